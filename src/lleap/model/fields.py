"""The types that a field may have: how each is read, its dimension, and the numbers that it can take."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import ConfigDict, with_config
from typing_extensions import TypeAliasType, TypedDict

from lleap.model import spans
from lleap.model.errors import Fault, Place, refuse_any, shown
from lleap.model.frozen import Frozen, Reads, marks_of
from lleap.model.laws import Number, mentions
from lleap.model.reading import is_list, list_of, mapping_of, read_label, read_name, read_number_key
from lleap.model.spans import Limit
from lleap.model.values import Distribution, Value, read_fixed, read_rate, read_value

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

    def __call__(self, written: object) -> Any:
        held = self.read(written)
        refuse_any(
            Fault(place, problem)
            for place, value in _values_at((), held)
            if not mentions(value) and (problem := self.limit.problem(value, {}))
        )
        return held


@with_config(ConfigDict(extra="forbid"))
class PoissonRate(TypedDict):
    poisson: Number


_WrittenRate = TypeAliasType("Rate", Number | PoissonRate)  # type: ignore[misc]

_read_times = list_of(read_value, "[0, 7, 14]")
_read_units = mapping_of(read_name, read_fixed, "{part: units}")
_read_shares = mapping_of(read_name, read_fixed, "{north: 0.7, south: 0.3}")
_read_plan = mapping_of(read_number_key, read_fixed, "{time: runs}")
_read_pools = mapping_of(read_name, read_fixed, "{press: 2}")
read_parameters = mapping_of(read_name, read_value, "{name: value}")


def _read_quantities(written: object) -> Value | tuple[Value, ...]:
    return _read_times(written) if is_list(written) else read_value(written)


def _read_source(written: object) -> str | Mapping[str, Number]:
    return _read_shares(written) if isinstance(written, Mapping) or is_list(written) else read_name(written)


Label: TypeAlias = Annotated[str, Reads(read_label, is_label=True)]
PartName: TypeAlias = Annotated[str, Reads(read_name, names="part")]
ProcessName: TypeAlias = Annotated[str, Reads(read_name, names="process")]
ResourceName: TypeAlias = Annotated[str, Reads(read_name, names="resource")]

Count: TypeAlias = Annotated[Number, Numeric(read_fixed, "count")]
SignedCount: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.ANY)]
PositiveCount: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.AT_LEAST_ONE)]
Servers: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.SERVERS)]
Runs: TypeAlias = Annotated[Number, Numeric(read_fixed, "count", spans.RUNS)]
Money: TypeAlias = Annotated[Number, Numeric(read_fixed, "money")]
Priority: TypeAlias = Annotated[Number, Numeric(read_fixed, "none", spans.ANY)]
Probability: TypeAlias = Annotated[Number, Numeric(read_fixed, "none", spans.PROBABILITY)]
Rate: TypeAlias = Annotated[Value, Numeric(read_rate, "rate", written=_WrittenRate)]
Time: TypeAlias = Annotated[Value, Numeric(read_value, "time")]
Gap: TypeAlias = Annotated[Value, Numeric(read_value, "time", spans.GAP)]
FixedTime: TypeAlias = Annotated[Number, Numeric(read_fixed, "time")]
PositiveTime: TypeAlias = Annotated[Number, Numeric(read_fixed, "time", spans.POSITIVE)]

Times: TypeAlias = Annotated[tuple[Value, ...], Numeric(_read_times, "time")]
Quantities: TypeAlias = Annotated[Value | tuple[Value, ...], Numeric(_read_quantities, "amount")]
Units: TypeAlias = Annotated[Mapping[str, Number], Numeric(_read_units, "amount", names="part")]
Timetable: TypeAlias = Annotated[Mapping[Number, Number], Numeric(_read_plan, "count", keys="time")]
Source: TypeAlias = Annotated[str | Mapping[str, Number], Numeric(_read_source, "none", names="process")]
Pools: TypeAlias = Annotated[Mapping[str, Number], Numeric(_read_pools, "count", spans.SERVERS)]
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
        if isinstance(mark, Numeric):
            continue
        if isinstance(held, Frozen):
            yield from fields_in(held, (*place, name))
        elif isinstance(held, Mapping | tuple):
            for key, entry in held.items() if isinstance(held, Mapping) else enumerate(held):
                if isinstance(entry, Frozen):
                    yield from fields_in(entry, (*place, name, key))


def values_in(owner: Frozen, *, constants: bool = True) -> Iterator[tuple[Place, Value, Limit]]:
    """The numbers, `$name`s and distributions in those fields, each with its place and its limit.

    Without `constants`, fields that hold one plain number are passed over, which saves most of the time.
    """
    for place, mark, held in fields_in(owner):
        if (constants or type(held) is not float) and isinstance(mark, Numeric):
            yield from ((at, value, mark.limit) for at, value in _values_at(place, held))


def values_of(owner: Frozen, dimension: Dimension) -> Iterator[Value]:
    """The values of one dimension in an object or below it."""
    for _, mark, held in fields_in(owner):
        if isinstance(mark, Numeric) and mark.keys == dimension:
            yield from held
        if isinstance(mark, Numeric) and mark.dimension == dimension:
            yield from held.values() if isinstance(held, Mapping) else held if isinstance(held, tuple) else [held]


def _values_at(place: Place, held: Any) -> Iterator[tuple[Place, Value]]:
    if _is_value(held):
        yield place, held
    elif isinstance(held, tuple):
        yield from (((*place, index), value) for index, value in enumerate(held))
    elif isinstance(held, Mapping):
        for key, value in held.items():
            if _is_value(key):
                yield place, key
            yield (*place, key if isinstance(key, str) else shown(key)), value


def _is_value(held: object) -> bool:
    """No name begins with `$`, so that tells a parameter from the name of a part or a process."""
    return held.startswith("$") if isinstance(held, str) else isinstance(held, float | Distribution)
