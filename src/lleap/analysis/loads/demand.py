"""What demands and schedules order, in all and over time. Nothing else in the loads reads their times or rates."""

import math
from typing import cast

import numpy as np

from lleap.analysis.loads.profiles import Profile, constant, edges_at, stepped
from lleap.analysis.loads.recipes import ROUNDING, Recipes, ratio
from lleap.model.network import Demand, Process
from lleap.model.values import Value

SHORTEST_WINDOW, _LONGEST_WINDOW = 1 / 53, 1 / 12  # of the horizon: a week and a month in a year


def is_steady(demand: Demand) -> bool:
    """Whether it has one rate from time 0 to the horizon."""
    return demand.at is None and not demand.first and demand.until is None and demand.forecast is None


def order_count(recipes: Recipes, demand: Demand) -> float:
    if demand.at is not None:
        return len(demand.at)
    if demand.forecast is not None and demand.every is None:
        return ratio(units_ordered(recipes, demand), recipes.mean(cast(Value, demand.quantity)))
    first, end, rate = _span(recipes, demand)
    return (end - first) and (end - first) * rate


def units_ordered(recipes: Recipes, demand: Demand) -> float:
    if demand.at is not None or isinstance(demand.quantity, tuple):
        return sum(units for _, units in _listed(recipes, demand))
    if demand.forecast is not None:
        return units_over_time(recipes, demand).total()
    return recipes.mean(demand.quantity) * order_count(recipes, demand)


def units_over_time(recipes: Recipes, demand: Demand) -> Profile:
    """The units that it orders for each unit of time."""
    if demand.at is not None or isinstance(demand.quantity, tuple):
        return _spread(_listed(recipes, demand), recipes.horizon)
    if demand.forecast is not None:
        per = recipes.mean({"week": 7.0, "month": 30.4}.get(str(demand.forecast.per), demand.forecast.per))
        steps = {place * per: recipes.mean(units) / per for place, units in enumerate(demand.forecast.values)}
        return stepped(steps, 0.0, recipes.horizon)
    first, end, rate = _span(recipes, demand)
    edges, units = edges_at([first, end], recipes.horizon), rate * recipes.mean(demand.quantity)
    return Profile(edges, np.array([units if first <= edge < end else 0.0 for edge in edges.tolist()[:-1]]))


def runs_scheduled(recipes: Recipes, process: Process) -> float:
    return sum(runs for _, runs in _scheduled(recipes, process))


def runs_over_time(recipes: Recipes, process: Process) -> Profile:
    """The runs that its schedule orders for each unit of time."""
    return _spread(_scheduled(recipes, process), recipes.horizon)


def _end(recipes: Recipes, demand: Demand) -> float:
    return recipes.horizon if demand.until is None else min(recipes.horizon, recipes.mean(demand.until))


def _span(recipes: Recipes, demand: Demand) -> tuple[float, float, float]:
    """From when and until when orders come, and how often. One at a fixed gap stands for the time until the next."""
    first, end = recipes.mean(demand.first or 0.0), _end(recipes, demand)
    rate = recipes.mean(demand.rate or 0.0) if demand.every is None else ratio(1, recipes.mean(demand.every))
    if (
        first < end < recipes.horizon
        and 0 < (end - first) * rate < 2**53
        and not recipes.law(demand.every or demand.rate)
    ):
        end = min(first + math.ceil((end - first) * rate - ROUNDING) / rate, recipes.horizon)
    return first, max(first, end), rate


def _listed(recipes: Recipes, demand: Demand) -> list[tuple[float, float]]:
    """The times and units of those in `at` that are placed."""
    times, end = demand.at or (), _end(recipes, demand)
    sizes = demand.quantity if isinstance(demand.quantity, tuple) else (demand.quantity,) * len(times)
    orders = zip(map(recipes.mean, times), map(recipes.mean, sizes), strict=True)
    return [(time, units) for time, units in orders if time < end]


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
