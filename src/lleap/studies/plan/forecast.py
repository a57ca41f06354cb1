"""What a demand is expected to order in each period."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads import Flows, ratio
from lleap.analysis.loads.demand import listed_orders
from lleap.analysis.loads.forecasts import by_period, heirs_of
from lleap.analysis.loads.profiles import Profile, constant, so_far
from lleap.arrays import Floats
from lleap.model.changing import OverTime
from lleap.model.network import Demand
from lleap.model.settling import has_random_forecast
from lleap.model.structure import names_in
from lleap.model.values import Distribution, Value
from lleap.sampling.forecasts import ForecastGrid, ForecastGrids
from lleap.studies.plan.periods import Periods

_POINTS_IN_A_PERIOD = 8
_MOST_ORDERS = 10**6  # beyond which they count as an even flow


class ExpectedOrders(NamedTuple):
    """Expected orders by period. `not_due` units may stay open to its end; `delay` is an order's mean time into it."""

    ordered: Floats
    not_due: Floats
    delay: Floats


def forecast(demand: Demand, flows: Flows, periods: Periods, grids: ForecastGrids) -> ExpectedOrders:
    times, units = _orders(demand, flows, periods, grids)
    waiting = demand.waiting.items() if isinstance(demand.waiting, Mapping) else [(0.0, demand.waiting)]
    if demand.waiting:
        times = np.append([float(time) for time, _ in waiting], times)
        units = np.append([flows.mean(count) for _, count in waiting], units)
    places = periods.holding(np.maximum(times, 0))
    ordered = periods.sums(places, units)
    due = periods.sums(periods.holding(np.maximum(times + flows.mean(demand.due), 0)), units)
    into_period = periods.sums(places, units * np.maximum(times - places * periods.length, 0))
    return ExpectedOrders(ordered, np.maximum(np.cumsum(ordered - due), 0), into_period / np.maximum(ordered, 1e-300))


def _orders(demand: Demand, flows: Flows, periods: Periods, grids: ForecastGrids) -> tuple[Floats, Floats]:
    end = periods.horizon if demand.until is None else min(flows.mean(demand.until), periods.horizon)
    sizes = demand.quantity if isinstance(demand.quantity, tuple) else (demand.quantity,)
    is_sure = not any(_is_drawn(size) for size in sizes)
    if demand.forecast is not None:
        times, units = _forecast_orders(demand, flows, periods, grids.of(demand), end)
        is_sure = not has_random_forecast(demand)
    elif demand.at is not None or isinstance(demand.quantity, tuple):
        times, units = np.reshape(listed_orders(flows, demand), (-1, 2)).T
    else:
        times, counts = _stream(demand, flows, periods, end)
        units = flows.over_time(demand.quantity).at(times) * counts
        is_sure &= bool((counts == 1).all())
    in_order = np.argsort(times, kind="stable")
    times, units = times[in_order], np.where(times < end, units, 0)[in_order]
    if is_sure:
        units = np.diff(np.floor(units.cumsum() + 0.5 + 1e-9), prepend=0)  # as fractions are carried forward
    return times, units


def _forecast_orders(
    demand: Demand, flows: Flows, periods: Periods, grid: ForecastGrid, end: float
) -> tuple[Floats, Floats]:
    """Times, and the units expected at each."""
    assert demand.forecast is not None
    sizes = np.array(grid.sizes)
    units = by_period([*map(flows.mean, demand.forecast.values)], np.array(grid.lengths))
    shares = np.bincount(heirs_of(sizes > 0), units, len(sizes))[: len(sizes)] / np.where(sizes > 0, sizes, np.inf)
    if demand.every is not None:
        return np.array(grid.order_times), shares[list(grid.order_periods)]
    times, lengths = _slices(demand, flows, periods, flows.mean(demand.from_), end, grid.ends)
    return times, lengths * shares[np.minimum(np.searchsorted(grid.ends, times, "right"), len(shares) - 1)]


def _stream(demand: Demand, flows: Flows, periods: Periods, end: float) -> tuple[Floats, Floats]:
    """Times, and the orders expected at each."""
    gap = ratio(1, flows.mean(demand.rate or 0.0)) if demand.every is None else flows.mean(demand.every)
    opens, calendars = flows.mean(demand.from_), names_in(demand.calendar)
    first = opens if demand.first is None else flows.mean(demand.first)
    if first >= end or gap == math.inf:
        return np.empty(0), np.empty(0)
    rates = flows.over_time(demand.rate) if demand.rate is not None else constant(1 / gap, flows.horizon)
    if not _is_drawn(demand.every or demand.rate) and (end - first) / gap <= _MOST_ORDERS:
        if isinstance(demand.rate, OverTime):
            times = _at_whole_integrals(rates, first)
        else:
            times = first + gap * np.arange(math.ceil((end - first) / gap - 1e-9))
        times = times[(times >= opens) & flows.opening.is_open(calendars, times)]
        return times, np.ones(len(times))
    changes = rates.edges.tolist()
    if isinstance(demand.quantity, OverTime):
        changes += flows.over_time(demand.quantity).edges.tolist()
    times, lengths = _slices(demand, flows, periods, max(first, opens), end, changes)
    is_forced = demand.first is not None and first >= opens and flows.opening.is_open(calendars, np.array([first]))[0]
    return np.append(first, times), np.append(is_forced, lengths * rates.at(times))


def _at_whole_integrals(rates: Profile, first: float) -> Floats:
    """A steady stream's next order comes when the integral of its rate reaches 1."""
    totals = so_far(*rates)
    wanted = np.arange(np.interp(first, rates.edges, totals), totals[-1] - 1e-9)[1:]
    step = np.maximum(np.searchsorted(totals, wanted - 1e-9) - 1, 0)
    return np.append(first, rates.edges[step] + (wanted - totals[step]) / rates.rates[step])


def _slices(
    demand: Demand, flows: Flows, periods: Periods, start: float, end: float, changes: Sequence[float]
) -> tuple[Floats, Floats]:
    """The middles of short stretches in which nothing changes, and the time in each for which the demand is open."""
    points = np.arange(_POINTS_IN_A_PERIOD * len(periods) + 1) * periods.length / _POINTS_IN_A_PERIOD
    edges = np.unique(np.clip(np.append(points, changes), min(start, end), end))
    return (edges[1:] + edges[:-1]) / 2, np.diff(flows.opening.open_by(names_in(demand.calendar), edges))


def _is_drawn(value: Value | OverTime | None) -> bool:
    steps = value.over_time.values() if isinstance(value, OverTime) else [value]
    return any(isinstance(each, Distribution) for each in steps)
