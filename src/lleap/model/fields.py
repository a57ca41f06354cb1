"""The types that a field may have: how each is read, its dimension, and the numbers that it can take."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import ConfigDict, with_config
from typing_extensions import TypeAliasType, TypedDict

from lleap.model import spans
from lleap.model.changing import Cover, OverTime, or_changing, read_changing_rate, read_level
from lleap.model.errors import Fault, Place, refuse_any, shown
from lleap.model.frozen import Frozen, Reads, marks_of
from lleap.model.laws import Number, mentions
from lleap.model.reading import is_list, list_of, mapping_of, read_label, read_name, read_number_key, read_switch
from lleap.model.spans import Limit
from lleap.model.values import Distribution, Value, read_fixed, read_value

Dimension: TypeAlias = Literal["time", "rate", "count", "amount", "money", "none"]
"""The clock's tick divides each time and the inverse of each rate. A count is rounded, and an amount is not."""


@dataclass(frozen=True)
class Numeric(Reads):
    """Marks a field that holds numbers. Constants are checked here; parameters need the whole model.

    `keys` is the dimension of a mapping's keys, where those are numbers too.
    """

    dimension: Dimension
    limit: Limit = spans.NOT_NEGATIVE
    keys: Dimension | None = None
    key_limit: Limit | None = None

    def __call__(self, written: object) -> Any:
        held = self.read(written)
        refuse_any(
            Fault(place, problem)
            for place, value, limit in _values_at((), held, self.limit, self.key_limit)
            if not mentions(value) and (problem := limit.problem(value, {}))
        )
        return held


@with_config(ConfigDict(extra="forbid"))
class PoissonRate(TypedDict):
    poisson: Number


_WrittenRate = TypeAliasType("Rate", Number | PoissonRate)  # type: ignore[misc]

PERIODS = ("week", "month")

_read_times = list_of(read_value, "[0, 7, 14]")
_read_units = mapping_of(read_name, read_fixed, "{part: units}")
_read_shares = mapping_of(read_name, read_fixed, "{north: 0.7, south: 0.3}")
_read_plan = mapping_of(read_number_key, read_fixed, "{time: runs}")
_read_list_of_names = list_of(read_name, "[north, south]")
read_parameters = mapping_of(read_name, read_value, "{name: value}")


def _read_quantities(written: object) -> Any:
    return _read_times(written) if is_list(written) else or_changing(read_value)(written)


def _read_names(written: object) -> str | tuple[str, ...]:
    """A list of one is held as its name."""
    names = tuple(dict.fromkeys(_read_list_of_names(written))) if is_list(written) else (read_name(written),)
    return names[0] if len(names) == 1 else names


def _read_waiting(written: object) -> Number | Mapping[Number, Number]:
    return _read_plan(written) if isinstance(written, Mapping) else read_fixed(written)


def _read_period(written: object) -> Number:
    return str(written) if isinstance(written, str) and written in PERIODS else read_fixed(written)


def _read_source(written: object) -> str | Mapping[str, Number]:
    return _read_shares(written) if isinstance(written, Mapping) or is_list(written) else read_name(written)


Label: TypeAlias = Annotated[str, Reads(read_label, is_label=True)]
PartName: TypeAlias = Annotated[str, Reads(read_name, names="part")]
ProcessName: TypeAlias = Annotated[str, Reads(read_name, names="process")]
ResourceName: TypeAlias = Annotated[str, Reads(read_name, names="resource")]
CalendarName: TypeAlias = Annotated[str, Reads(read_name, names="calendar")]
ProcessNames: TypeAlias = Annotated[str | tuple[str, ...], Reads(_read_names, names="process")]
ResourceNames: TypeAlias = Annotated[str | tuple[str, ...], Reads(_read_names, names="resource")]
Switch: TypeAlias = Annotated[bool, Reads(read_switch)]

Count: TypeAlias = Annotated[Number, Numeric(read_fixed, "count")]
Stock: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.STOCK)]
PositiveCount: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.AT_LEAST_ONE)]
Level: TypeAlias = Annotated[Number | OverTime | Cover, Numeric(read_level, "count")]
SignedLevel: TypeAlias = Annotated[Number | OverTime | Cover, Numeric(read_level, "count", spans.ANY)]
PositiveLevel: TypeAlias = Annotated[Number | OverTime | Cover, Numeric(read_level, "count", spans.AT_LEAST_ONE)]
Size: TypeAlias = Annotated[Number, Numeric(read_fixed, "none")]
PositiveSize: TypeAlias = Annotated[Number, Numeric(read_fixed, "none", spans.POSITIVE)]
Servers: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.SERVERS)]
Runs: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.RUNS)]
Money: TypeAlias = Annotated[Number, Numeric(read_fixed, "money")]
Priority: TypeAlias = Annotated[Number, Numeric(read_fixed, "none", spans.ANY)]
Probability: TypeAlias = Annotated[Number, Numeric(read_fixed, "none", spans.PROBABILITY)]
Rate: TypeAlias = Annotated[Value | OverTime, Numeric(read_changing_rate, "rate", written=_WrittenRate | OverTime)]
ChangingMoney: TypeAlias = Annotated[Number | OverTime, Numeric(or_changing(read_fixed), "money")]
ChangingTime: TypeAlias = Annotated[Value | OverTime, Numeric(or_changing(read_value), "time")]
Period: TypeAlias = Annotated[Number, Numeric(_read_period, "time", spans.POSITIVE, written=float | str)]
Time: TypeAlias = Annotated[Value, Numeric(read_value, "time")]
Gap: TypeAlias = Annotated[Value, Numeric(read_value, "time", spans.GAP)]
FixedTime: TypeAlias = Annotated[Number, Numeric(read_fixed, "time")]
PositiveTime: TypeAlias = Annotated[Number, Numeric(read_fixed, "time", spans.POSITIVE)]

Times: TypeAlias = Annotated[tuple[Value, ...], Numeric(_read_times, "time")]
Quantities: TypeAlias = Annotated[Value | OverTime | tuple[Value, ...], Numeric(_read_quantities, "amount")]
Units: TypeAlias = Annotated[Mapping[str, Number], Numeric(_read_units, "amount", names="part")]
Timetable: TypeAlias = Annotated[Mapping[Number, Number], Numeric(_read_plan, "count", keys="time")]
Waiting: TypeAlias = Annotated[
    Number | Mapping[Number, Number], Numeric(_read_waiting, "count", keys="time", key_limit=spans.ANY)
]
Amounts: TypeAlias = Annotated[tuple[Number, ...], Numeric(list_of(read_fixed, "[300, 280, 410]"), "amount")]
Source: TypeAlias = Annotated[str | Mapping[str, Number], Numeric(_read_source, "none", names="process")]
Parameters: TypeAlias = Annotated[Mapping[str, Value], Numeric(read_parameters, "none", spans.ANY)]


def rounding_of(owner: Frozen, field: str) -> tuple[bool, bool]:
    """Whether engines round a field's numbers to whole ones, halves up, and whether those may be below zero."""
    mark = marks_of(type(owner))[field]
    assert isinstance(mark, Numeric)
    return mark.dimension == "count", mark.limit is spans.ANY


def fields_in(owner: Frozen, place: Place = ()) -> Iterator[tuple[Place, Reads, Any]]:
    """Each field of an object or below it that is not zero or empty, with its place, its mark and what it holds."""
    marks = marks_of(type(owner))
    for name, held in vars(owner).items():
        if not held or not isinstance(mark := marks[name], Reads):
            continue
        yield (*place, name), mark, held
        if isinstance(held, Frozen) and not isinstance(mark, Numeric):
            yield from fields_in(held, (*place, name))
        elif isinstance(held, Mapping | tuple) and (not isinstance(mark, Numeric) or name == "resources"):
            for key, entry in held.items() if isinstance(held, Mapping) else enumerate(held):
                if isinstance(entry, Frozen):
                    yield from fields_in(entry, (*place, name, key))


def values_in(owner: Frozen, *, constants: bool = True) -> Iterator[tuple[Place, Value, Limit]]:
    """The numbers, `$name`s and distributions in those fields, each with its place and its limit.

    Without `constants`, fields that hold one plain number are passed over, which saves most of the time.
    """
    for place, mark, held in fields_in(owner):
        if (constants or type(held) is not float) and isinstance(mark, Numeric):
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
