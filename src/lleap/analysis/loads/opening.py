"""When calendars are open: exactly, and as an even share of the time in which only shutdowns stand out."""

from datetime import timedelta
from functools import cached_property

import numpy as np

from lleap.analysis.loads.profiles import Profile, constant, edges_at
from lleap.arrays import Floats
from lleap.model.frozen import unchecked_copy
from lleap.model.model import Model
from lleap.model.timing import moment_at, time_at
from lleap.sampling.timetables import Timetables

_SHUTDOWN = 4.5  # days; a long weekend is shorter
_MOST_TIMES = 100_000
_ROUNDING = 1e-9

Names = tuple[str, ...]
"""Calendars that must all be open. With none, it is never closed."""


class Opening:
    """A model's calendars up to a horizon."""

    def __init__(self, model: Model, horizon: float) -> None:
        self.timetables = Timetables(unchecked_copy(model, {"horizon": horizon}))
        self._horizon = horizon
        self._shutdowns: dict[Names, list[tuple[float, float]]] = {(): []}
        self._shares: dict[Names, Profile] = {(): constant(1.0, horizon)}
        self._met: dict[object, float] = {}

    @cached_property
    def day(self) -> float:
        start = self.timetables.start
        return time_at(start + timedelta(days=1), start, self.timetables.model.time_unit)

    def is_open(self, names: Names, times: Floats, *, whole_days: bool = False) -> np.ndarray:
        if (edges := self.timetables.edges(names, whole_days=whole_days)) is None:
            return np.ones(len(times), bool)
        return np.asarray(np.searchsorted(edges, times + _ROUNDING, "right") % 2 == 1)

    def next_open(self, names: Names, times: Floats) -> Floats:
        """The first time from each at which they are open, or infinity."""
        if (edges := self.timetables.edges(names)) is None:
            return times
        places = np.searchsorted(edges, times + _ROUNDING, "right")
        return np.where(places % 2, times, np.append(edges, np.inf)[places])

    def open_by(self, names: Names, times: Floats, *, whole_days: bool = False) -> Floats:
        """The open time from 0 to each of these."""
        edges = self.timetables.edges(names, whole_days=whole_days)
        return times if edges is None else _open_by(np.array(edges), times)

    def after(self, names: Names, times: Floats, lengths: Floats | float, *, whole_days: bool = False) -> Floats:
        """When so much open time has passed since each of these. It is infinite if that is well past the horizon."""
        if (listed := self.timetables.edges(names, whole_days=whole_days)) is None:
            return times + lengths
        edges = np.array(listed)
        closings, by_closings = np.append(edges[1::2], np.inf), _open_by(edges, edges[1::2])
        wanted = _open_by(edges, times) + lengths
        spell = np.searchsorted(by_closings, wanted - _ROUNDING)
        ends = closings[spell] - np.maximum(np.append(by_closings, 0)[spell] - wanted, 0)
        return np.where(np.greater(lengths, 0), np.maximum(ends, times), times)

    def mean_share(self, names: Names, *, whole_days: bool = False) -> float:
        return float(self.open_by(names, np.array([self._horizon]), whole_days=whole_days)[0]) / self._horizon

    def mean_spell(self, names: Names) -> float:
        spells = np.searchsorted((self.timetables.edges(names) or (0.0,))[::2], self._horizon)
        return self.mean_share(names) * self._horizon / max(int(spells), 1)

    def share_met(self, names: Names, first: float, gap: float, *, whole_days: bool = False) -> float:
        """The share of the times at a fixed gap that find them open. It can be all of them, or none."""
        if not names or first >= self._horizon:
            return 1.0
        if not gap or self._horizon - first > _MOST_TIMES * gap:
            return self.mean_share(names, whole_days=whole_days)
        if (key := (names, first, gap, whole_days)) not in self._met:
            times = np.arange(first, self._horizon - _ROUNDING * min(gap, self._horizon - first), gap)
            self._met[key] = float(self.is_open(names, times, whole_days=whole_days).mean())
        return self._met[key]

    def share(self, names: Names, mean: float | None = None) -> Profile:
        """Zero in shutdowns, and even between them, so that no night or weekend looks like an outage.

        It comes to the open time in all, or else to this `mean`.
        """
        if names not in self._shares:
            ends = np.ravel(self.shutdowns(names))
            edges = edges_at(ends.tolist(), self._horizon)
            is_up = Profile(edges, np.where(np.searchsorted(ends, edges[:-1], "right") % 2, 0.0, 1.0))
            self._shares[names] = Profile(edges, is_up.rates * self._horizon / (is_up.total() or 1.0))
        edges, rates = self._shares[names]
        return Profile(edges, rates * (self.mean_share(names) if mean is None else mean))

    def shutdowns(self, names: Names) -> list[tuple[float, float]]:
        """The long stretches of closed dates. Ten working days of five to a week are two weeks."""
        if names not in self._shutdowns:
            has_dates = any(self.timetables.model.calendars[name].closed for name in names)
            self._shutdowns[names] = self._find_shutdowns(names) if has_dates else []
        return self._shutdowns[names]

    @cached_property
    def _usual(self) -> Timetables:
        """As if no date were closed."""
        model = self.timetables.model
        calendars = {name: unchecked_copy(each, {"closed": ()}) for name, each in model.calendars.items()}
        return Timetables(unchecked_copy(model, {"calendars": calendars}))

    def _find_shutdowns(self, names: Names) -> list[tuple[float, float]]:
        horizon, week = self._horizon, 7 * self.day
        usual = np.array(self._usual.between(names, 0.0, max(horizon, week)))
        if (edges := self.timetables.edges(names)) is None or not len(usual):
            return []
        closes, opens = np.minimum([0.0, *edges, horizon], horizon).reshape(-1, 2).T
        lost = (_open_by(usual, opens) - _open_by(usual, closes)) * week / _open_by(usual, np.array([week]))
        lost = np.minimum(lost, opens - closes)
        found = []
        for place in np.flatnonzero(lost >= _SHUTDOWN * self.day).tolist():
            after = int(np.searchsorted(usual, closes[place] + _ROUNDING, "right"))
            missed = closes[place] if after % 2 else self._midnight(usual[after])
            start = min(max(missed, closes[place]), opens[place] - lost[place])
            found.append((round(float(start), 9), round(float(start + lost[place]), 9)))
        return found

    def _midnight(self, time: float) -> float:
        start, unit = self.timetables.start, self.timetables.model.time_unit
        moment = moment_at(time, start, unit).replace(hour=0, minute=0, second=0, microsecond=0)
        return time_at(moment, start, unit)


def _open_by(edges: Floats, times: Floats) -> Floats:
    if not len(edges):
        return np.zeros(len(times))
    spells = np.diff(edges, prepend=0) * (np.arange(len(edges)) % 2)
    return np.asarray(np.interp(times, edges, spells.cumsum()))
