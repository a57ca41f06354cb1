"""What policies expect: the units that will be asked of each part, and the mean time that each source takes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads.explosion import Explosion
from lleap.analysis.loads.recipes import Recipes, ratio
from lleap.analysis.means import delay_of, mean_of, parameter_means
from lleap.arrays import Floats
from lleap.model.changing import Cover, OverTime
from lleap.model.frozen import unchecked_copy
from lleap.model.laws import resolve
from lleap.model.model import Model
from lleap.model.network import Demand, Forecast
from lleap.model.parameters import parameter_spans
from lleap.model.reading import FrozenMap
from lleap.model.spans import span_of
from lleap.model.structure import all_outputs, levels_of, names_in
from lleap.model.values import Distribution, Value
from lleap.sampling.forecasts import period_edges
from lleap.sampling.timetables import Timetables

_MOST_ORDERS = 100_000  # that are looked at for the share which a calendar lets through


class Outlook(NamedTuple):
    """For each part with a cover, the `totals` of the units expected by each of the `times`.

    Between two times they come evenly, and after the last as before it. A listed order has its time twice.
    """

    times: list[float]
    totals: dict[str, list[float]]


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
    return Outlook(columns.times.tolist(), {part: [0.0, *np.cumsum(each).tolist()] for part, each in needs.items()})


class _Columns:
    """Spans of time in which no demand's mean rate changes."""

    def __init__(self, timetables: Timetables, recipes: Recipes, last: float) -> None:
        self._timetables, self._recipes, self._last = timetables, recipes, last
        demands = recipes.model.demands.values()
        periods = {demand.forecast.per for demand in demands if demand.forecast}
        self._edges = {per: np.array(period_edges(timetables, per, last)) for per in periods}
        self._shares_open: dict[object, float] = {}
        changes = {time for demand in demands for time in self._changes(demand)}
        changes.update(*(edges.tolist() for edges in self._edges.values()))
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
                if begin <= time < end and time <= self._last:
                    size = sizes[index] if isinstance(sizes, tuple) else sizes
                    units[np.searchsorted(self.times, time)] += self._at(size, np.array([time]))[0]
            return units
        assert not isinstance(demand.quantity, tuple)
        if demand.forecast:
            rates = self._forecast_rates(demand.forecast)
        else:
            orders = ratio(1, mean(demand.every)) if demand.every is not None else self._at(demand.rate or 0.0)
            rates = orders * self._at(demand.quantity) * self._share_open(demand)
        return np.asarray(rates * self.widths * ((begin <= self._middles) & (self._middles < end)))

    def _window(self, demand: Demand) -> tuple[float, float]:
        mean = self._recipes.mean
        return mean(demand.from_), math.inf if demand.until is None else mean(demand.until)

    def _forecast_rates(self, forecast: Forecast) -> Floats:
        edges = self._edges[forecast.per]
        rates = np.array([*map(self._recipes.mean, forecast.values[: len(edges) - 1])])
        rates /= np.diff(edges)[: len(rates)]
        return np.asarray(rates[np.minimum(np.searchsorted(edges, self._middles, "right") - 1, len(rates) - 1)])

    def _share_open(self, demand: Demand) -> float:
        """Of its orders. Those at a fixed gap may all fall on open days, or all on closed ones."""
        key = demand.calendar, demand.every, demand.first, demand.from_
        if key not in self._shares_open:
            edges, last = self._timetables.edges(names_in(demand.calendar)), self._timetables.last
            times = np.linspace(0, last, _MOST_ORDERS, endpoint=False) if edges is not None else np.empty(0)
            if demand.every is not None and not isinstance(demand.every, Distribution) and edges is not None:
                gap = max(self._recipes.mean(demand.every), last / _MOST_ORDERS)
                times = np.arange(self._recipes.mean(demand.first or demand.from_), last, gap)
            is_open = np.searchsorted(edges or (), times + 1e-9, "right") % 2
            self._shares_open[key] = float(is_open.mean()) if len(times) else 1.0
        return self._shares_open[key]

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


def mean_delays(model: Model) -> Mapping[str, float | OverTime]:
    """From a run's start to its arrival, for each maker of a part whose policy expedites."""
    parts = {name for name, part in model.parts.items() if part.policy and part.policy.expedite}
    if not parts:
        return {}
    means, found = parameter_means(model), dict[str, float | OverTime]()
    carried = {name: each for each in model.shipments.values() for name in names_in(each.carries)}
    for name, process in model.processes.items():
        if parts.isdisjoint(all_outputs(process)):
            continue
        rest, lead = delay_of(unchecked_copy(process, {"lead_time": 0.0}), means), process.lead_time
        rest += mean_of(carried[name].lead_time, means) if name in carried else 0.0
        if isinstance(lead, OverTime):
            steps = FrozenMap({time: rest + mean_of(each, means) for time, each in lead.over_time.items()})
            found[name] = unchecked_copy(lead, {"over_time": steps})
        else:
            found[name] = rest + mean_of(lead, means)
    return found
