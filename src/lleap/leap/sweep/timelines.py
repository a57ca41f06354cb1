"""Lays out what is known of time before any replication: open hours, changing values, and a forecast's periods."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lleap.analysis.cover import Outlook, outlook_of
from lleap.arrays import Floats, Integers
from lleap.leap.sweep.layout import SPELL
from lleap.leap.sweep.packing import NONE, Table
from lleap.model.changing import OverTime
from lleap.model.model import Model
from lleap.model.network import Demand
from lleap.model.structure import names_in
from lleap.sampling.forecasts import ForecastGrids
from lleap.sampling.timetables import Timetables

_ROUNDING = 1e-9

_Layer = tuple[Floats, Integers]  # rising times, and the step that holds from each on
_CONSTANT: _Layer = np.zeros(1), np.zeros(1, np.int64)


class Timelines:
    """Each method returns the first row of a timeline in `spells`. Equal timelines are laid out once."""

    def __init__(self, model: Model) -> None:
        self._timetables = Timetables(model)
        self.grids = ForecastGrids(self._timetables)
        self._tables: list[Table] = [np.zeros(0, SPELL)]
        self._rows = 0
        self._found: dict[Hashable, int] = {}
        self._first_orders: dict[int, int] = {}
        self._order_times: list[float] = []
        self.shortest_spell = math.inf

    def tables(self) -> dict[str, Table]:
        return {"spells": np.concatenate(self._tables), "order_times": np.array(self._order_times, float)}

    def hours(self, calendar: str | None, *, whole_days: bool = False) -> int:
        """NONE if it is always open."""
        if self._timetables.edges(names_in(calendar), whole_days=whole_days) is None:
            return NONE
        return self.steps(None, calendar, whole_days=whole_days)

    def steps(self, value: object, calendar: str | None = None, *, whole_days: bool = False) -> int:
        """The steps of a value, which need not change, within the hours of a calendar."""

        def lay_out() -> Table:
            starts, steps, opening = _merged(0.0, self._changes(value), self._opening(calendar, whole_days=whole_days))
            spells, is_open = _spells(starts), opening != NONE
            spells["step"][:-1] = np.where(is_open, steps, NONE)
            spells["total"][1:-1] = np.cumsum(np.diff(starts) * is_open[:-1])
            spells["opens"][:-1] = np.minimum.accumulate(np.where(is_open, starts, np.inf)[::-1])[::-1]
            return spells

        return self._once(("steps", _times_of(value), calendar, whole_days), lay_out)

    def stream(self, demand: Demand, origin: float) -> int:
        """From `origin` on, the steps of its rate or the periods of its forecast, and the steps of its quantity."""
        ends = self.grids.of(demand).ends if demand.forecast else ()

        def lay_out() -> Table:
            paces = (np.array([0, *ends[:-1]], float), np.arange(len(ends))) if ends else self._changes(demand.rate)
            window = np.array([-1.0, float(demand.from_)]), np.array([NONE, 0])
            layers = paces, self._changes(demand.quantity), self._opening(demand.calendar), window
            starts, steps, sizes, opening, begun = _merged(origin, *layers)
            spells = _spells(starts)
            spells["step"][:-1], spells["size"][:-1] = steps, np.where((opening == NONE) | (begun == NONE), NONE, sizes)
            return spells

        changes = ends, _times_of(demand.rate), _times_of(demand.quantity)
        return self._once(("stream", origin, demand.from_, demand.calendar, changes), lay_out)

    def periods(self, demand: Demand) -> int:
        grid = self.grids.of(demand)

        def lay_out() -> Table:
            spells = _spells(np.subtract(grid.ends, grid.lengths))
            spells["step"][:-1] = np.searchsorted(grid.order_periods, np.arange(len(grid.ends)), "right")
            spells["total"][:-1], spells["length"][:-1] = grid.sizes, grid.lengths
            return spells

        return self._once(("periods", id(grid)), lay_out)

    def orders(self, demand: Demand) -> dict[str, int]:
        """The rows of `order_times` for a forecast with a fixed gap."""
        grid = self.grids.of(demand)
        if id(grid) not in self._first_orders:
            self._first_orders[id(grid)] = len(self._order_times)
            self._order_times += grid.order_times
        return {"first": self._first_orders[id(grid)], "end": self._first_orders[id(grid)] + len(grid.order_times)}

    def outlook(self, part: str) -> int:
        """The units that are expected to be asked of a part with a cover."""

        def lay_out() -> Table:
            times, totals = np.array(self._outlook.times), np.array(self._outlook.totals[part])
            spells, widths = _spells(times[:-1]), np.diff(times)
            spells["total"][:-1] = totals[:-1]
            spells["pace"][:-1] = np.diff(totals) / np.where(widths > 0, widths, np.inf)
            return spells

        return self._once(("outlook", part), lay_out)

    def are_open(self, calendar: str | None, times: Floats) -> NDArray[np.bool_]:
        return np.asarray(_at(self._opening(calendar), times) != NONE)

    @cached_property
    def _outlook(self) -> Outlook:
        return outlook_of(self._timetables)

    def _once(self, key: Hashable, lay_out: Callable[[], Table]) -> int:
        if key not in self._found:
            self._found[key] = self._rows
            self._tables.append(lay_out())
            self._rows += len(self._tables[-1])
        return self._found[key]

    def _opening(self, calendar: str | None, *, whole_days: bool = False) -> _Layer:
        if (edges := self._timetables.edges(names_in(calendar), whole_days=whole_days)) is None:
            return _CONSTANT
        self._note(edges[1:])  # the first spell may be cut by time 0
        return np.array([-1.0, *edges]), np.where(np.arange(len(edges) + 1) % 2, 0, NONE)

    def _changes(self, value: object) -> _Layer:
        if not isinstance(value, OverTime):
            return _CONSTANT
        written, last = np.array(list(value.over_time), float), self._timetables.last
        times, steps = np.sort(written), np.argsort(written, kind="stable")
        if value.repeat:
            origin, repeat = min(times[0], 0.0), float(value.repeat)
            cycles = np.arange(math.floor(-origin / repeat), math.floor((last - origin) / repeat) + 1)
            times, steps = np.add.outer(cycles * repeat, [origin, *times[1:]]).ravel(), np.tile(steps, len(cycles))
        self._note(times)
        return times, steps

    def _note(self, changes: Sequence[float] | Floats) -> None:
        self.shortest_spell = float(np.diff(changes).min(initial=self.shortest_spell))


def _times_of(value: object) -> Hashable:
    return (tuple(value.over_time), value.repeat) if isinstance(value, OverTime) else None


def _at(layer: _Layer, times: Floats) -> Integers:
    return layer[1][np.maximum(np.searchsorted(layer[0], times + _ROUNDING, "right") - 1, 0)]


def _merged(origin: float, *layers: _Layer) -> list[Table]:
    """The times from `origin` on at which any layer changes, and then each layer's steps at those."""
    times = np.unique(np.maximum(np.concatenate([[origin], *(times for times, _ in layers)]), origin))
    starts = times[np.diff(times, prepend=-np.inf) > _ROUNDING]
    return [starts, *(_at(layer, starts) for layer in layers)]


def _spells(starts: Floats) -> Table:
    """With one more that never comes, so that a search needs no bound."""
    spells = np.zeros(len(starts) + 1, SPELL)
    spells["start"], spells["total"][-1] = [*starts, np.inf], np.inf
    return spells
