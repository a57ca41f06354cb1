"""A model's calendars as times on its clock."""

from datetime import timedelta
from functools import cached_property, reduce

from lleap.model.calendars import common_spells, open_spells
from lleap.model.changing import OverTime
from lleap.model.model import Model
from lleap.model.parameters import parameter_spans
from lleap.model.spans import span_of
from lleap.model.structure import breakdowns_of, calendars_of, stopped_by
from lleap.model.timing import A_MONDAY, moment_at, time_at

Edges = tuple[float, ...]
"""The times of an opening, a closing, the next opening and so on."""

_MARGIN = timedelta(days=2)  # a shift may run into the next day


class Timetables:
    """What is the same in every replication. `last` is the latest that the horizon can be."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.start = model.start_date or A_MONDAY
        self._found: dict[tuple[tuple[str, ...], bool], Edges | None] = {}

    @cached_property
    def last(self) -> float:
        horizon = self.model.horizon
        return span_of(horizon, parameter_spans(self.model)).high if isinstance(horizon, str) else horizon

    def edges(self, names: tuple[str, ...], *, whole_days: bool = False) -> Edges | None:
        """When these calendars are all open, from time 0 to past the horizon. None if they always are."""
        if names and (names, whole_days) not in self._found:
            edges = self.between(names, 0.0, self.last, whole_days=whole_days)
            is_always_open = bool(edges) and edges[0] == 0 and edges[1] > self.last
            self._found[names, whole_days] = None if is_always_open else edges
        return self._found.get((names, whole_days))

    def between(self, names: tuple[str, ...], first: float, last: float, *, whole_days: bool = False) -> Edges:
        """The same from `first` to a little past `last`."""
        unit, calendars = self.model.time_unit, self.model.calendars
        begin, end = moment_at(first, self.start, unit) - _MARGIN, moment_at(last, self.start, unit) + _MARGIN
        each = (open_spells(calendars[name], begin.date(), end.date(), whole_days=whole_days) for name in names)
        spells = ([time_at(moment, self.start, unit) for moment in spell] for spell in reduce(common_spells, each))
        return tuple(time for opens, closes in spells if closes > first for time in (max(opens, first), closes))

    @cached_property
    def pausing(self) -> set[str]:
        """The processes whose cycles may pause or change pace, so that their ends are not known when they start."""
        model, stopped = self.model, stopped_by(self.model)
        interrupted = {name for key, each in model.disruptions.items() if each.interrupts for name in stopped[key]}
        return {
            name
            for name, process in model.processes.items()
            if not (process.unlimited and process.setup_time == 0)
            and (
                name in interrupted
                or isinstance(process.rate, OverTime)
                or breakdowns_of(model, process)
                or (model.calendars and self.edges(calendars_of(model, process)) is not None)
            )
        }


def step_owner(owner: str, step: int) -> str:
    """Each step of a value that changes has draws of its own."""
    return f"{owner}\n{step}"
