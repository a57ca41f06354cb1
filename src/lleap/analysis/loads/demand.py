"""What demands and schedules order, in all and over time. Nothing else in the loads reads their times or rates."""

import math
from collections.abc import Mapping
from itertools import compress

import numpy as np

from lleap.analysis.loads.profiles import Profile, between, constant, edges_at, product
from lleap.analysis.loads.recipes import ROUNDING, Recipes, ratio
from lleap.model.changing import OverTime
from lleap.model.laws import resolve
from lleap.model.network import Demand, Forecast, Process
from lleap.model.structure import names_in

SHORTEST_WINDOW, _LONGEST_WINDOW = 1 / 53, 1 / 12  # of the horizon: a week and a month in a year


def is_steady(demand: Demand) -> bool:
    """Whether it has one rate from time 0 to the horizon."""
    return demand.at is None and not (demand.first or demand.from_) and demand.until is None and _is_even(demand)


def order_count(recipes: Recipes, demand: Demand) -> float:
    if demand.at is not None:
        return len(demand.at)
    if _is_even(demand):
        first, end, rate = _span(recipes, demand)
        return (end - first) and (end - first) * rate
    if demand.forecast is not None and demand.every is None:
        return ratio(_forecast(recipes, demand, demand.forecast).total(), _sizes(recipes, demand).rates[0] or 1.0)
    return _orders(recipes, demand).total()


def units_ordered(recipes: Recipes, demand: Demand) -> float:
    """With those that wait at time 0."""
    if demand.at is not None or isinstance(demand.quantity, tuple):
        units = sum(units for _, units in listed_orders(recipes, demand))
    elif _is_even(demand):
        units = recipes.mean(demand.quantity) * order_count(recipes, demand)
    else:
        units = _stream(recipes, demand).total()
    return units + units_waiting(recipes, demand) if demand.waiting else units


def units_waiting(recipes: Recipes, demand: Demand) -> float:
    return sum(map(recipes.mean, demand.waiting.values() if isinstance(demand.waiting, Mapping) else [demand.waiting]))


def units_owed(recipes: Recipes) -> dict[str, float]:
    """By each part whose opening stock is below zero."""
    stocks = ((name, resolve(part.stock, recipes.means)) for name, part in recipes.model.parts.items())
    return {name: -units for name, units in stocks if units < 0 and not recipes.law(recipes.model.parts[name].stock)}


def units_over_time(recipes: Recipes, demand: Demand) -> Profile:
    """The units that it orders for each unit of time. Those that wait at time 0 are there to be worked off."""
    is_listed = demand.at is not None
    edges, rates = _spread(listed_orders(recipes, demand), recipes.horizon) if is_listed else _stream(recipes, demand)
    return Profile(edges, rates + units_waiting(recipes, demand) / recipes.horizon if demand.waiting else rates)


def share_placed(recipes: Recipes, demand: Demand) -> float:
    """The share of its stream of orders that its calendar lets through."""
    calendars, gap = names_in(demand.calendar), demand.every or demand.rate
    if gap is None or isinstance(gap, OverTime) or recipes.law(gap):
        return recipes.opening.mean_share(calendars)
    first, _, rate = _span(recipes, demand)
    return recipes.opening.share_met(calendars, first, ratio(1, rate), whole_days=demand.forecast is not None)


def listed_orders(recipes: Recipes, demand: Demand) -> list[tuple[float, float]]:
    """The times and units of those in `at` that are placed."""
    times, start, end = [*map(recipes.mean, demand.at or ())], recipes.mean(demand.from_), _end(recipes, demand)
    if isinstance(demand.quantity, tuple):
        sizes = [*map(recipes.mean, demand.quantity)]
    else:
        sizes = _sizes(recipes, demand).at(np.array(times)).tolist()
    orders = list(zip(times, sizes, strict=True))
    if demand.calendar is not None:
        is_open = recipes.opening.is_open((demand.calendar,), np.array(times))
        orders = [*compress(orders, is_open | [bool(recipes.law(time)) for time in demand.at or ()])] if times else []
    return [(time, units) for time, units in orders if start <= time < end]


def runs_scheduled(recipes: Recipes, process: Process) -> float:
    return sum(runs for _, runs in _scheduled(recipes, process))


def runs_over_time(recipes: Recipes, process: Process) -> Profile:
    """The runs that its schedule orders for each unit of time."""
    return _spread(_scheduled(recipes, process), recipes.horizon)


def _end(recipes: Recipes, demand: Demand) -> float:
    return recipes.horizon if demand.until is None else min(recipes.horizon, recipes.mean(demand.until))


def _is_even(demand: Demand) -> bool:
    """Whether its orders keep their rate and size for as long as they come."""
    is_changing = isinstance(demand.rate, OverTime) or isinstance(demand.quantity, OverTime)
    return demand.forecast is None and demand.calendar is None and not is_changing


def _span(recipes: Recipes, demand: Demand) -> tuple[float, float, float]:
    """From when and until when orders come, and how often. One at a fixed gap stands for the time until the next."""
    first, end = max(recipes.mean(demand.first or 0.0), recipes.mean(demand.from_)), _end(recipes, demand)
    rate = recipes.mean(demand.rate or 0.0) if demand.every is None else ratio(1, recipes.mean(demand.every))
    if (
        first < end < recipes.horizon
        and 0 < (end - first) * rate < 2**53
        and not isinstance(demand.rate, OverTime)
        and not recipes.law(demand.every or demand.rate)
    ):
        end = min(first + math.ceil((end - first) * rate - ROUNDING) / rate, recipes.horizon)
    return first, max(first, end), rate


def _stream(recipes: Recipes, demand: Demand) -> Profile:
    if demand.forecast is not None:
        return _forecast(recipes, demand, demand.forecast)
    return product(_orders(recipes, demand), _sizes(recipes, demand))


def _forecast(recipes: Recipes, demand: Demand, forecast: Forecast) -> Profile:
    first, end, _ = _span(recipes, demand)
    values = [*map(recipes.mean, forecast.values)]
    return recipes.forecasts.of(recipes.period(forecast), values, names_in(demand.calendar), first, end)


def _orders(recipes: Recipes, demand: Demand) -> Profile:
    first, end, rate = _span(recipes, demand)
    edges, within = between(first, end, recipes.horizon)
    if isinstance(demand.rate, OverTime):
        orders = product(Profile(edges, within), recipes.over_time(demand.rate))
    else:
        orders = Profile(edges, np.where(within, rate, 0.0))
    if demand.calendar is None:
        return orders
    return product(orders, recipes.opening.share((demand.calendar,), share_placed(recipes, demand)))


def _sizes(recipes: Recipes, demand: Demand) -> Profile:
    assert not isinstance(demand.quantity, tuple)
    return recipes.over_time(demand.quantity)


def _scheduled(recipes: Recipes, process: Process) -> list[tuple[float, float]]:
    plan = ((recipes.mean(time), recipes.mean(runs)) for time, runs in (process.schedule or {}).items())
    return [(time, runs) for time, runs in plan if time < recipes.horizon]


def _spread(orders: list[tuple[float, float]], horizon: float) -> Profile:
    """Each listed order stands for the time until the next.

    Two that happen to fall close together are no peak, so at uneven gaps those within a window go together.
    """
    times = sorted({time for time, _ in orders})
    if not times or not times[-1]:  # An order book at time 0 is there to be worked off.
        return constant(sum(size for _, size in orders) / horizon, horizon)
    gaps = np.diff(times)
    is_even = len(gaps) >= 3 and np.ptp(gaps) <= gaps.max() / 8  # as months are
    window = 0.0 if is_even else horizon * min(max(1 / len(times), SHORTEST_WINDOW), _LONGEST_WINDOW)
    starts, amounts = times[:1], [0.0]
    for time, size in sorted(orders):
        if time > starts[-1] + window * (1 - ROUNDING):
            starts.append(time)
            amounts.append(0.0)
        amounts[-1] += size
    # The last stands for as long as the one before. What then lies past the horizon cannot be called late.
    last = max(times[-1] + (gaps[-1] if len(gaps) else 0.0), starts[-1] + window)
    rates = np.array([0.0, *(amounts / np.diff([*starts, last])), 0.0])
    edges = edges_at([*starts, last], horizon)
    return Profile(edges, rates[np.searchsorted([*starts, last], edges[:-1], "right")])
