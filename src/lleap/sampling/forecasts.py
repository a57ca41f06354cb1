"""A forecast's periods, and the times of its orders."""

import math
from datetime import datetime, timedelta
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from lleap.arrays import Floats
from lleap.model.laws import Number
from lleap.model.network import Demand
from lleap.model.timing import first_of_month, moment_at, time_at
from lleap.sampling.timetables import Timetables

_ROUNDING = 1e-9


class ForecastGrid(NamedTuple):
    """The periods up to the horizon, by their `ends` and `lengths`.

    A period's units are shared among its `sizes`: its orders at a fixed gap, or else its open time, including what
    falls before the start or after the horizon. `order_times` are those that are placed, each in its period.
    """

    ends: tuple[float, ...]
    lengths: tuple[float, ...]
    sizes: tuple[float, ...]
    order_times: tuple[float, ...] = ()
    order_periods: tuple[int, ...] = ()


class ForecastGrids:
    """Demands that differ only in their values share a grid."""

    def __init__(self, timetables: Timetables) -> None:
        self._timetables = timetables
        self._found: dict[object, ForecastGrid] = {}

    def of(self, demand: Demand) -> ForecastGrid:
        assert demand.forecast is not None
        key = demand.forecast.per, demand.every, demand.first, demand.from_, demand.calendar
        if key not in self._found:
            self._found[key] = grid_of(self._timetables, demand, demand.forecast.per, self._timetables.last)
        return self._found[key]


def period_edges(timetables: Timetables, per: Number, last: float) -> list[float]:
    """From the beginning of the period that holds time 0 to the end of the one that holds `last`."""
    start, unit = timetables.start, timetables.model.time_unit
    if per == "month":
        edges = (time_at(first_of_month(start, later), start, unit) for later in count())
    elif per == "week":
        monday = _midnight(start) - timedelta(days=start.weekday())
        edges = (time_at(monday + timedelta(weeks=later), start, unit) for later in count())
    else:
        edges = (later * float(per) for later in count())
    found = [next(edges)]
    while found[-1] <= last:
        found.append(next(edges))
    return found


def grid_of(timetables: Timetables, demand: Demand, per: Number, last: float) -> ForecastGrid:
    edges = np.array(period_edges(timetables, per, last))
    opening = np.array(timetables.between((demand.calendar,), edges[0], edges[-1])) if demand.calendar else None
    ends, lengths = tuple(edges[1:].tolist()), tuple(np.diff(edges).tolist())
    if demand.every is None:
        return ForecastGrid(ends, lengths, lengths if opening is None else _open_times(opening, edges))
    gap, origin = _constant(demand.every), _constant(demand.from_ if demand.first is None else demand.first)
    numbers = np.arange(*(math.ceil((edge - origin) / gap - _ROUNDING) for edge in (edges[0], edges[-1])))
    nominal = origin + numbers * gap
    times = nominal if opening is None else _moved(timetables, nominal, opening)
    periods = np.searchsorted(edges, nominal + _ROUNDING * gap, "right") - 1
    sizes = np.bincount(periods[np.isfinite(times)], minlength=len(ends))[: len(ends)].astype(float)
    is_placed = np.isfinite(times) & (numbers >= 0) & (times >= _constant(demand.from_))
    placed = (tuple(each[is_placed].tolist()) for each in (times, periods))
    return ForecastGrid(ends, lengths, tuple(sizes.tolist()), *placed)


def _open_times(opening: Floats, edges: Floats) -> tuple[float, ...]:
    spans = np.diff(opening, prepend=0) * (np.arange(len(opening)) % 2)
    so_far = np.interp(edges, opening, spans.cumsum()) if len(opening) else np.zeros(len(edges))
    return tuple(np.diff(so_far).tolist())


def _moved(timetables: Timetables, times: Floats, opening: Floats) -> Floats:
    """Each that falls while the calendar is closed goes to that day's next opening, or else to infinity."""
    if not len(times):
        return times
    start, unit = timetables.start, timetables.model.time_unit
    first = _midnight(moment_at(times[0], start, unit))
    midnights = (time_at(first + timedelta(days=later), start, unit) for later in count())
    day_ends = np.array([*takewhile(lambda time: time <= times[-1] + _ROUNDING, midnights), 0.0])
    day_ends[-1] = time_at(first + timedelta(days=len(day_ends) - 1), start, unit)
    places = np.searchsorted(opening, times + _ROUNDING, "right")
    moved = np.where(places % 2, times, np.append(opening, np.inf)[places])
    return np.where(moved < day_ends[np.searchsorted(day_ends, times + _ROUNDING, "right")], moved, np.inf)


def _midnight(moment: datetime) -> datetime:
    return datetime(moment.year, moment.month, moment.day)


def _constant(value: object) -> float:
    assert isinstance(value, float), "the checks refuse a forecast's uncertain times"
    return value
