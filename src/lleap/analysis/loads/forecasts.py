"""The units that forecasts expect, over time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads.opening import Names, Opening
from lleap.analysis.loads.profiles import Profile, between, edges_at, product, so_far
from lleap.arrays import Floats, Integers
from lleap.model.laws import Number
from lleap.sampling.forecasts import period_edges


class _Layout(NamedTuple):
    """From each of the `edges`, the rate is a `factor` of the units of one of the `periods`.

    Each period has one of the `lengths`, and hands its units to one of the `heirs`: itself, unless it is all closed.
    """

    lengths: Floats
    heirs: Integers
    edges: Floats
    periods: Integers
    factors: Floats


class ForecastRates:
    """Thousands of forecasts may differ only in their values, so the rest is worked out once."""

    def __init__(self, opening: Opening, horizon: float) -> None:
        self._opening, self._horizon = opening, horizon
        self._edges: dict[Number, Floats] = {}
        self._layouts: dict[object, _Layout] = {}

    def edges(self, per: Number) -> Floats:
        """Of the periods, from the one that holds time 0 to the one that holds the horizon."""
        if per not in self._edges:
            self._edges[per] = np.array(period_edges(self._opening.timetables, per, self._horizon))
        return self._edges[per]

    def of(self, per: Number, values: Sequence[float], calendars: Names, start: float, end: float) -> Profile:
        if (key := (per, calendars, start, end)) not in self._layouts:
            self._layouts[key] = self._layout(*key)
        layout = self._layouts[key]
        units = np.bincount(layout.heirs, by_period(values, layout.lengths), len(layout.lengths))
        return Profile(layout.edges, units[layout.periods] * layout.factors)

    def _layout(self, per: Number, calendars: Names, start: float, end: float) -> _Layout:
        bounds, is_up = self.edges(per), self._opening.share(calendars, 1.0)
        # What lies outside the horizon is taken to be open.
        inside, lengths = np.clip(bounds, 0, self._horizon), np.diff(bounds)
        is_up = Profile(is_up.edges, np.sign(is_up.rates))
        open_times = np.diff(np.interp(inside, is_up.edges, so_far(*is_up))) + lengths - np.diff(inside)
        has_time = open_times > 1e-6 * lengths
        shape = product(is_up, between(start, end, self._horizon))
        edges = np.union1d(shape.edges, edges_at(bounds.tolist(), self._horizon))
        periods = bounds.searchsorted(edges[:-1], "right") - 1
        factors = shape.on(edges) / np.where(has_time, open_times, np.inf)[periods]
        return _Layout(lengths, heirs_of(has_time), edges, periods, factors)


def by_period(values: Sequence[float], lengths: Floats) -> Floats:
    """Past the last value, its rate holds."""
    given = min(len(values), len(lengths))
    return np.concatenate([values[:given], lengths[given:] * (values[given - 1] / lengths[given - 1])])


def heirs_of(has_orders: np.ndarray) -> Integers:
    """The first period from each that has orders. After the last of those, units go to a place past the end."""
    count = len(has_orders)
    return np.minimum.accumulate(np.where(has_orders, np.arange(count), count)[::-1])[::-1]
