"""The types that a field may have: how each is read, its dimension, and the numbers that it can take."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import ConfigDict, with_config
from typing_extensions import TypeAliasType, TypedDict

from lleap.model import spans
from lleap.model.changing import Cover, OverTime, or_changing, read_changing_rate, read_level
from lleap.model.clock_reading import DIAL, Role, TimeText, awaits_clock, on_clock, read_key, time_for
from lleap.model.errors import Fault, Place, refusal, refuse_any, shown
from lleap.model.frozen import Frozen, Reads, marks_of
from lleap.model.laws import Number, mentions
from lleap.model.reading import (
    FrozenMap,
    is_blank,
    is_list,
    is_written_calc,
    list_of,
    mapping_of,
    read_label,
    read_name,
    read_number_key,
    read_switch,
)
from lleap.model.remarks import remark_on, remarked
from lleap.model.spans import Limit
from lleap.model.time_words import Duration, duration_in
from lleap.model.values import Distribution, Value, read_fixed, read_value

Dimension: TypeAlias = Literal["time", "rate", "count", "amount", "money", "none"]
"""The clock's tick divides each time and the inverse of each rate. A count is rounded, and an amount is not."""

_CHANGES = {
    "over_time": "a demand's rate and quantity, a process's rate, lead_time and cost, and a policy's levels",
    "cover": "a policy's levels",
}
_STEPS, _LEVELS = ("over_time",), ("over_time", "cover")


@dataclass(frozen=True)
class Numeric(Reads):
    """Marks a field that holds numbers. Constants are checked here; parameters need the whole model.

    `keys` is the dimension of a mapping's keys, where those are numbers too. `role` says whether a value may be a date
    as well as a duration. The reader of a mapping with such `keys` puts them on the clock itself, as does that of a
    section `by_name`. `changes_by` says which of `over_time` and `cover` it takes.
    """

    dimension: Dimension
    limit: Limit = spans.NOT_NEGATIVE
    keys: Dimension | None = None
    key_limit: Limit | None = None
    role: Role = None
    by_name: bool = False
    changes_by: tuple[str, ...] = ()

    def _require_change(self, key: str) -> None:
        if key not in self.changes_by:
            raise refusal(f"cannot take {shown(key)}. That is for {_CHANGES[key]}.")

    def __call__(self, written: object) -> Any:
        timed = written
        if type(written) is not float and not (self.keys or self.names or self.by_name):
            if isinstance(written, dict) and (key := next(filter(written.__contains__, _CHANGES), None)):
                self._require_change(key)
            timed = on_clock(written, self.role or ("duration" if self.dimension == "time" else None))
            if timed is not written and DIAL.get() is None and awaits_clock(timed):
                return timed
        held = self.read(timed)
        if type(held) is float and self.limit.low <= held <= self.limit.high and not self.limit.whole:
            return held  # most values, so spare them the rest
        if self.keys and DIAL.get() is None and awaits_clock(held):
            return held
        refuse_any(
            Fault(place, problem)
            for place, value, limit in _values_at((), held, self.limit, self.key_limit)
            if not mentions(value) and (problem := limit.problem(value, {}))
        )
        return remarked(held, remark_on(written)) if isinstance(held, tuple) else held


@with_config(ConfigDict(extra="forbid"))
class PoissonRate(TypedDict):
    poisson: Number | OverTime


_WrittenRate = TypeAliasType("Rate", Number | PoissonRate)  # type: ignore[misc]

PERIODS = ("week", "month")

_read_times = list_of(read_value, "[0, 7, 14]")
_read_units = mapping_of(read_name, read_fixed, "{part: units}")
_read_shares = mapping_of(read_name, read_fixed, "{north: 0.7, south: 0.3}")
_read_list_of_names = list_of(read_name, "[north, south]")
_PERIOD_WORDS = {"week": "week", "weekly": "week", "month": "month", "monthly": "month"}
_PLAIN_PERIODS = {"day": "1 day", "daily": "1 day", "hour": "1 hour", "hourly": "1 hour"}


def read_parameter(written: object) -> Any:
    """It may be a date or a duration. Apart from a model, as when it is to be set, that stays as it was written."""
    timed = on_clock(written, "any moment")
    return timed if DIAL.get() is None and awaits_clock(timed) else read_value(timed)


read_parameters = mapping_of(read_name, read_parameter, "{name: value}")


def _read_schedule(written: object) -> Mapping[Number, Number]:
    return mapping_of(_read_due_time, read_fixed, "{time: runs}")(written)


def _read_due_time(written: object) -> Number:
    return _time_key(time_for(written, "moment"))


def _time_key(timed: object) -> Number:
    return timed if isinstance(timed, TimeText) else read_number_key(timed)


def _timed_rows(written: object, example: str) -> list[tuple[Number, Number]]:
    """Unlike the keys of other mappings, two may come to one time."""
    rows = mapping_of(lambda key: key, read_fixed, example)(written)
    return [(read_key(_read_any_time, key), count) for key, count in rows.items()]


def _read_any_time(written: object) -> Number:
    return _time_key(time_for(written, "any moment"))


def _added_up(rows: Iterable[tuple[Number, Number]]) -> Mapping[Number, Number]:
    totals: dict[Number, Number] = {}
    for time, count in rows:
        if (before := totals.get(time)) is None:
            totals[time] = count
        elif isinstance(before, float) and isinstance(count, float):
            totals[time] = before + count
        else:
            raise refusal(f"has two entries at time {shown(time)}, and a parameter cannot be added to. Make them one.")
    return FrozenMap(totals)


def _read_under_way(written: object) -> Mapping[Number, Number]:
    rows = _timed_rows(written, "{time: runs}")
    past = {time for time, _ in rows if isinstance(time, float) and time < 0}
    if not past:
        return remarked(_added_up(rows), remark_on(written))  # type: ignore[no-any-return]
    held = _added_up((0.0 if time in past else time, runs) for time, runs in rows)
    dates = "a date" if len(past) == 1 else f"{len(past):,} dates"
    remark = f"has {dates} before the start, so those runs arrive at time 0. If they will be later, give a new date."
    return remarked(held, remark)  # type: ignore[no-any-return]


def _read_quantities(written: object) -> Any:
    return _read_times(written) if is_list(written) else or_changing(read_value)(written)


def _read_names(written: object) -> str | tuple[str, ...]:
    """A list of one is held as its name."""
    names = tuple(dict.fromkeys(_read_list_of_names(written))) if is_list(written) else (read_name(written),)
    if not names:
        raise refusal("is empty. Give a name, or a list of names.")
    return names[0] if len(names) == 1 else names


def _read_waiting(written: object) -> Number | Mapping[Number, Number]:
    if isinstance(written, Mapping) and not is_written_calc(written):
        return _added_up(_timed_rows(written, "{time: units}")) or 0.0
    return read_fixed(written)


@dataclass(frozen=True)
class _Period(Numeric):
    """`1 month` is the calendar's month where there is a calendar."""

    def __call__(self, written: object) -> Any:
        word, dial = written.strip().lower() if isinstance(written, str) else "", DIAL.get()
        if word in _PERIOD_WORDS:
            return _PERIOD_WORDS[word]
        if dial and dial.start and duration_in(word) == Duration(Fraction(1), "month"):
            return "month"
        if word.isalpha() and word not in _PLAIN_PERIODS:
            raise refusal(f"cannot be {shown(written)}. Write week, month, or a length of time such as 14 days.")
        return super().__call__(_PLAIN_PERIODS.get(word, written))


def _read_amounts(written: object) -> tuple[Number, ...]:
    if isinstance(written, Mapping) and ("file" in written or "sheet" in written):
        raise refusal("names a file, which only a model that is loaded from a file can do. Give the values as a list.")
    if not (amounts := list_of(_read_amount, "[300, 280, 410]")(written)):
        raise refusal("is empty. Give the units for each period, such as [300, 280, 410].")
    return amounts


def _read_amount(written: object) -> Number:
    if is_blank(written) or str(written) in ("nan", "<NA>", ""):
        raise refusal("is blank, and a blank is not 0. Give the units for that period.")
    return read_fixed(written)


def _read_source(written: object) -> str | Mapping[str, Number]:
    return _read_shares(written) if isinstance(written, Mapping) or is_list(written) else read_name(written)


Label: TypeAlias = Annotated[str, Reads(read_label, is_label=True)]
PartName: TypeAlias = Annotated[str, Reads(read_name, names="part")]
ProcessName: TypeAlias = Annotated[str, Reads(read_name, names="process")]
ResourceName: TypeAlias = Annotated[str, Reads(read_name, names="resource")]
CalendarName: TypeAlias = Annotated[str, Reads(read_name, names="calendar")]
ProcessNames: TypeAlias = Annotated[str | tuple[str, ...], Reads(_read_names, names="process")]
ResourceNames: TypeAlias = Annotated[str | tuple[str, ...], Reads(_read_names, names="resource")]
Switch: TypeAlias = Annotated[bool, Reads(read_switch, written=bool | Literal["yes", "no"])]

Count: TypeAlias = Annotated[Number, Numeric(read_fixed, "count")]
Stock: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.STOCK)]
PositiveCount: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.AT_LEAST_ONE)]
Level: TypeAlias = Annotated[Number | OverTime | Cover, Numeric(read_level, "count", changes_by=_LEVELS)]
SignedLevel: TypeAlias = Annotated[
    Number | OverTime | Cover, Numeric(read_level, "count", spans.ANY, changes_by=_LEVELS)
]
PositiveLevel: TypeAlias = Annotated[
    Number | OverTime | Cover, Numeric(read_level, "count", spans.AT_LEAST_ONE, changes_by=_LEVELS)
]
Size: TypeAlias = Annotated[Number, Numeric(read_fixed, "none")]
PositiveSize: TypeAlias = Annotated[Number, Numeric(read_fixed, "none", spans.POSITIVE)]
Servers: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.SERVERS)]
Runs: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.RUNS)]
Money: TypeAlias = Annotated[Number, Numeric(read_fixed, "money")]
Priority: TypeAlias = Annotated[Number, Numeric(read_fixed, "none", spans.ANY)]
Probability: TypeAlias = Annotated[Number, Numeric(read_fixed, "none", spans.PROBABILITY)]
Rate: TypeAlias = Annotated[
    Value | OverTime, Numeric(read_changing_rate, "rate", written=_WrittenRate | OverTime, changes_by=_STEPS)
]
ChangingMoney: TypeAlias = Annotated[Number | OverTime, Numeric(or_changing(read_fixed), "money", changes_by=_STEPS)]
ChangingTime: TypeAlias = Annotated[Value | OverTime, Numeric(or_changing(read_value), "time", changes_by=_STEPS)]
Period: TypeAlias = Annotated[Number, _Period(read_fixed, "time", spans.POSITIVE, written=float | str)]
Time: TypeAlias = Annotated[Value, Numeric(read_value, "time")]
Gap: TypeAlias = Annotated[Value, Numeric(read_value, "time", spans.GAP)]
FixedTime: TypeAlias = Annotated[Number, Numeric(read_fixed, "time")]
PositiveTime: TypeAlias = Annotated[Number, Numeric(read_fixed, "time", spans.POSITIVE)]
Moment: TypeAlias = Annotated[Value, Numeric(read_value, "time", role="moment")]
FixedMoment: TypeAlias = Annotated[Number, Numeric(read_fixed, "time", role="moment")]
Opening: TypeAlias = Annotated[Number, Numeric(read_fixed, "time", role="opening")]
Horizon: TypeAlias = Annotated[Number, Numeric(read_fixed, "time", spans.POSITIVE, role="moment")]

Times: TypeAlias = Annotated[tuple[Value, ...], Numeric(_read_times, "time", role="moment")]
Quantities: TypeAlias = Annotated[
    Value | OverTime | tuple[Value, ...], Numeric(_read_quantities, "amount", changes_by=_STEPS)
]
Units: TypeAlias = Annotated[Mapping[str, Number], Numeric(_read_units, "amount", names="part")]
Timetable: TypeAlias = Annotated[Mapping[Number, Number], Numeric(_read_schedule, "count", keys="time")]
Arrivals: TypeAlias = Annotated[Mapping[Number, Number], Numeric(_read_under_way, "count", keys="time")]
Waiting: TypeAlias = Annotated[
    Number | Mapping[Number, Number], Numeric(_read_waiting, "count", keys="time", key_limit=spans.ANY)
]
Amounts: TypeAlias = Annotated[tuple[Number, ...], Numeric(_read_amounts, "amount")]
Source: TypeAlias = Annotated[str | Mapping[str, Number], Numeric(_read_source, "none", names="process")]
Parameters: TypeAlias = Annotated[Mapping[str, Value], Numeric(read_parameters, "none", spans.ANY, by_name=True)]


def rounding_of(owner: Frozen, field: str) -> tuple[bool, bool]:
    """Whether engines round a field's numbers to whole ones, halves up, and whether those may be below zero."""
    mark = marks_of(type(owner))[field]
    assert isinstance(mark, Numeric)
    return mark.dimension == "count", mark.limit is spans.ANY


def fields_in(owner: Frozen, place: Place = (), *, constants: bool = True) -> Iterator[tuple[Place, Reads, Any]]:
    """Each field of an object or below it that is not zero or empty, with its place, its mark and what it holds.

    Without `constants`, fields that hold one plain number are passed over, which saves most of the time.
    """
    marks = marks_of(type(owner))
    for name, held in vars(owner).items():
        if not held or (type(held) is float and not constants) or not isinstance(mark := marks[name], Reads):
            continue
        yield (*place, name), mark, held
        if isinstance(held, float | str) or (isinstance(mark, Numeric) and name != "resources"):
            continue
        if isinstance(held, Frozen):
            yield from fields_in(held, (*place, name), constants=constants)
        elif isinstance(held, Mapping | tuple):
            for key, entry in held.items() if isinstance(held, Mapping) else enumerate(held):
                if isinstance(entry, Frozen):
                    yield from fields_in(entry, (*place, name, key), constants=constants)


def values_in(owner: Frozen, *, constants: bool = True) -> Iterator[tuple[Place, Value, Limit]]:
    """The numbers, `$name`s and distributions in those fields, each with its place and its limit."""
    return values_among(fields_in(owner, constants=constants))


def values_among(fields: Iterable[tuple[Place, Reads, Any]]) -> Iterator[tuple[Place, Value, Limit]]:
    for place, mark, held in fields:
        if isinstance(mark, Numeric):
            yield from _values_at(place, held, mark.limit, mark.key_limit)


def values_of(owner: Frozen, dimension: Dimension) -> Iterator[Value]:
    """The values of one dimension in an object or below it."""
    for _, mark, held in fields_in(owner):
        if not isinstance(mark, Numeric):
            continue
        if isinstance(held, Cover):
            yield from [held.cover] if dimension == "time" else []
        elif isinstance(held, OverTime):
            yield from [*held.over_time, held.repeat or 0.0] if dimension == "time" else []
            yield from held.over_time.values() if mark.dimension == dimension else []
        else:
            if mark.keys == dimension and isinstance(held, Mapping):
                yield from held
            if mark.dimension == dimension:
                entries = held.values() if isinstance(held, Mapping) else held if isinstance(held, tuple) else [held]
                yield from filter(_is_value, entries)


def _values_at(
    place: Place, held: Any, limit: Limit, key_limit: Limit | None = None
) -> Iterator[tuple[Place, Value, Limit]]:
    if _is_value(held):
        yield place, held, limit
    elif isinstance(held, tuple):
        yield from (((*place, index), value, limit) for index, value in enumerate(held))
    elif isinstance(held, Mapping):
        for key, value in held.items():
            if _is_value(key):
                yield place, key, key_limit or limit
            if _is_value(value):
                yield (*place, key if isinstance(key, str) else shown(key)), value, limit
    elif isinstance(held, OverTime):
        yield from _values_at((*place, "over_time"), held.over_time, limit, spans.ANY)
        yield from _values_at((*place, "repeat"), held.repeat, spans.POSITIVE)
    elif isinstance(held, Cover):
        yield (*place, "cover"), held.cover, spans.NOT_NEGATIVE
        yield (*place, "plus"), held.plus, spans.ANY


def _is_value(held: object) -> bool:
    """No name begins with `$`, so that tells a parameter from the name of a part or a process."""
    return held.startswith("$") if isinstance(held, str) else isinstance(held, float | Distribution)
