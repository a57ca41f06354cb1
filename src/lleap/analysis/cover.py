"""The units that are expected to be asked of each part over time, for levels in days of cover."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads.explosion import Explosion
from lleap.analysis.loads.recipes import Recipes, ratio
from lleap.arrays import Floats
from lleap.model.changing import Cover, OverTime
from lleap.model.laws import resolve
from lleap.model.network import Demand, Forecast
from lleap.model.parameters import parameter_spans
from lleap.model.spans import span_of
from lleap.model.structure import levels_of
from lleap.model.values import Value
from lleap.sampling.forecasts import grid_of, period_edges
from lleap.sampling.timetables import Timetables

_MOST_ORDERS = 1_000_000  # at a fixed gap; more are as good as a stream
_DIGITS = 12


class Outlook(NamedTuple):
    """For each part with a cover, the `totals` of the units expected by each of the `times`.

    Between two times they come evenly, and after the last as before it. A listed order has its time twice.
    """

    times: list[float]
    totals: dict[str, Floats]


class Shape(NamedTuple):
    """An outlook in which 1 unit is expected in all, with only the times at which its pace changes."""

    times: tuple[float, ...]
    totals: tuple[float, ...]


def shapes_of(outlook: Outlook) -> dict[str, tuple[float, Shape]]:
    """For each part, its units in all and its shape. Thousands of parts may follow one calendar, and share a shape."""
    times, known, found = np.array(outlook.times), dict[bytes, Shape](), {}
    widths = np.diff(times)
    for part, totals in outlook.totals.items():
        shares = totals / (size := totals[-1] or 1.0)
        if (key := shares.round(_DIGITS).tobytes()) not in known:
            paces = np.diff(shares) / np.where(widths > 0, widths, np.nan)
            is_straight = np.isclose(paces[1:], paces[:-1], rtol=1e-10, atol=0)
            kept = np.concatenate([[True], ~is_straight, [True]])
            known[key] = Shape(tuple(times[kept].tolist()), tuple(shares[kept].tolist()))
        found[part] = float(size), known[key]
    return found


def outlook_of(timetables: Timetables) -> Outlook:
    """Uncertain parameters stand at their means, as a policy cannot know how they came out."""
    model = timetables.model
    covers = {
        name: found
        for name, part in model.parts.items()
        if part.policy and (found := [level.cover for level in levels_of(part.policy) if isinstance(level, Cover)])
    }
    if not covers:
        return Outlook([], {})
    spans, recipes = parameter_spans(model), Recipes(model)
    last = timetables.last + max(span_of(cover, spans).high for each in covers.values() for cover in each)
    columns = _Columns(timetables, recipes, last)
    asked: dict[str, Floats] = defaultdict(lambda: np.zeros(len(columns.widths)))
    for demand in model.demands.values():
        asked[demand.part] += columns.units(demand)
    runs = Explosion(recipes, list(asked), ()).runs(asked, {}, columns=len(columns.widths))
    needs = {
        part: sum((runs[name] * units for name, units in recipes.takers[part].items()), asked[part]) for part in covers
    }
    return Outlook(columns.times.tolist(), {part: np.append(0.0, each.cumsum()) for part, each in needs.items()})


class _Columns:
    """Spans of time in which no demand's mean rate changes."""

    def __init__(self, timetables: Timetables, recipes: Recipes, last: float) -> None:
        self._timetables, self._recipes, self._last = timetables, recipes, last
        demands = recipes.model.demands.values()
        periods = {demand.forecast.per for demand in demands if demand.forecast}
        self._edges = {per: np.array(period_edges(timetables, per, last)) for per in periods}
        self._open: dict[object, Floats] = {}
        self._sizes: dict[object, tuple[float, ...]] = {}
        changes = {time for demand in demands for time in self._changes(demand)}
        for demand in demands:
            self._open_edges(demand)
        changes.update(*(edges.tolist() for edges in (*self._edges.values(), *self._open.values())))
        listed = {recipes.mean(time) for demand in demands for time in demand.at or ()}
        edges = {0.0, last, last + 1, *(time for time in changes | listed if 0 < time < last)}
        self.times = np.sort([*edges, *(time for time in listed if time <= last)])
        self.widths = np.diff(self.times)
        self._middles = self.times[:-1] + self.widths / 2

    def units(self, demand: Demand) -> Floats:
        mean = self._recipes.mean
        begin, end = self._window(demand)
        if demand.at is not None:
            units, sizes = np.zeros(len(self.widths)), demand.quantity
            for index, time in enumerate(map(mean, demand.at)):
                if begin <= time < end and time <= self._last and self._is_open(demand, np.array([time]))[0]:
                    size = sizes[index] if isinstance(sizes, tuple) else sizes
                    units[np.searchsorted(self.times, time)] += self._at(size, np.array([time]))[0]
            return units
        assert not isinstance(demand.quantity, tuple)
        if demand.forecast:
            rates = self._forecast_rates(demand, demand.forecast)
        else:
            orders = ratio(1, mean(demand.every)) if demand.every is not None else self._at(demand.rate or 0.0)
            rates = orders * self._at(demand.quantity) * self._is_open(demand, self._middles)
        return np.asarray(rates * self.widths * ((begin <= self._middles) & (self._middles < end)))

    def _window(self, demand: Demand) -> tuple[float, float]:
        mean = self._recipes.mean
        return mean(demand.from_), math.inf if demand.until is None else mean(demand.until)

    def _forecast_rates(self, demand: Demand, forecast: Forecast) -> Floats:
        """Even within a period, but one that is closed throughout passes its units on."""
        edges = self._edges[forecast.per]
        lengths, values = np.diff(edges), np.array([*map(self._recipes.mean, forecast.values[: len(edges) - 1])])
        units = np.append(values, values[-1] * (lengths[len(values) :] / lengths[len(values) - 1]))
        if demand.calendar:
            if (key := (forecast.per, demand.calendar, demand.every, demand.first, demand.from_)) not in self._sizes:
                self._sizes[key] = grid_of(self._timetables, demand, forecast.per, self._last).sizes
            for period in np.flatnonzero(np.equal(self._sizes[key][:-1], 0)):
                units[period : period + 2] = 0, units[period] + units[period + 1]
        periods = np.minimum(np.searchsorted(edges, self._middles, "right"), len(units)) - 1
        return np.asarray((units / lengths)[periods])

    def _is_open(self, demand: Demand, times: Floats) -> Floats:
        edges = self._open_edges(demand)
        return (
            np.ones(len(times))
            if edges is None
            else np.asarray(np.searchsorted(edges, times + 1e-9, "right") % 2, float)
        )

    def _open_edges(self, demand: Demand) -> Floats | None:
        """When its orders begin and cease to be placed. One at a fixed gap stands for the time until the next."""
        if demand.calendar is None or demand.forecast:
            return None
        if (key := (demand.calendar, demand.every, demand.first, demand.from_)) not in self._open:
            edges, mean = np.array(self._timetables.between((demand.calendar,), 0.0, self._last)), self._recipes.mean
            if isinstance(demand.every, float | str) and self._last < _MOST_ORDERS * mean(demand.every):
                times = np.arange(mean(demand.first or demand.from_), self._last + 1, mean(demand.every))
                is_placed = np.searchsorted(edges, times + 1e-9, "right") % 2
                edges = times[np.diff(is_placed, prepend=0) != 0]
            self._open[key] = edges
        return self._open[key]

    def _at(self, value: Value | OverTime, times: Floats | None = None) -> Floats:
        """Its mean at these times, or in each column."""
        times = self._middles if times is None else times
        if not isinstance(value, OverTime):
            return np.full(len(times), self._recipes.mean(value))
        keys, means, repeat = self._steps(value)
        phases = (times - min(keys[0], 0)) % repeat + min(keys[0], 0) if repeat else times
        return np.asarray(means[np.maximum(np.searchsorted(keys, phases, "right") - 1, 0)])

    def _steps(self, value: OverTime) -> tuple[Floats, Floats, float]:
        recipes = self._recipes
        keys = np.array([resolve(time, recipes.means) for time in value.over_time])
        order, means = np.argsort(keys, kind="stable"), np.array([*map(recipes.mean, value.over_time.values())])
        return keys[order], means[order], recipes.mean(value.repeat or 0.0)

    def _changes(self, demand: Demand) -> Iterator[float]:
        yield from self._window(demand)
        for value in (demand.rate, demand.quantity):
            if isinstance(value, OverTime):
                keys, _, repeat = self._steps(value)
                cycles = np.arange(math.ceil(self._last / repeat) + 2) * repeat if repeat else np.zeros(1)
                yield from np.add.outer(cycles, np.append(keys, min(keys[0], 0))).ravel().tolist()
