"""What a demand is expected to order in each period."""

import math
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads import Flows, ratio
from lleap.arrays import Floats
from lleap.model.network import Demand
from lleap.model.values import Distribution
from lleap.studies.plan.periods import Periods

_POINTS_IN_A_PERIOD = 8
_MOST_ORDERS = 10**6  # beyond which they count as an even flow


class Forecast(NamedTuple):
    """Expected orders by period. `not_due` units may stay open to its end; `delay` is an order's mean time into it."""

    ordered: Floats
    not_due: Floats
    delay: Floats


def forecast(demand: Demand, flows: Flows, periods: Periods) -> Forecast:
    times, units = _orders(demand, flows, periods)
    places = periods.holding(times)
    ordered = periods.sums(places, units)
    due = periods.sums(periods.holding(times + flows.mean(demand.due)), units)
    into_period = periods.sums(places, units * np.maximum(times - places * periods.length, 0))
    return Forecast(ordered, np.maximum(np.cumsum(ordered - due), 0), into_period / np.maximum(ordered, 1e-300))


def _orders(demand: Demand, flows: Flows, periods: Periods) -> tuple[Floats, Floats]:
    end = periods.horizon if demand.until is None else min(flows.mean(demand.until), periods.horizon)
    sizes = demand.quantity if isinstance(demand.quantity, tuple) else (demand.quantity,)
    if demand.at is not None:
        times, counts = np.array([flows.mean(time) for time in demand.at]), np.ones(len(demand.at))
    else:
        times, counts = _stream(demand, flows, periods, end)
    units = np.array([flows.mean(size) for size in sizes]) * counts
    in_order = np.argsort(times, kind="stable")
    times, units = times[in_order], np.where(times < end, units, 0)[in_order]
    if not any(isinstance(size, Distribution) for size in sizes) and (counts == 1).all():
        units = np.diff(np.floor(units.cumsum() + 0.5 + 1e-9), prepend=0)  # as fractions are carried forward
    return times, units


def _stream(demand: Demand, flows: Flows, periods: Periods, end: float) -> tuple[Floats, Floats]:
    """Times, and the orders expected at each."""
    gap = ratio(1, flows.mean(demand.rate or 0.0)) if demand.every is None else flows.mean(demand.every)
    first = flows.mean(demand.first or 0.0)
    if first >= end or gap == math.inf:
        return np.empty(0), np.empty(0)
    is_random = isinstance(demand.every, Distribution) or isinstance(demand.rate, Distribution)
    if not is_random and (end - first) / gap <= _MOST_ORDERS:
        times = first + gap * np.arange(math.ceil((end - first) / gap - 1e-9))
        return times, np.ones(len(times))
    edges = np.clip(
        np.arange(_POINTS_IN_A_PERIOD * len(periods) + 1) * periods.length / _POINTS_IN_A_PERIOD, first, end
    )
    return np.append(first, (edges[1:] + edges[:-1]) / 2), np.append(demand.first is not None, np.diff(edges) / gap)
