"""The kinds of field: how each is read and which numbers it can take."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, TypeAlias, get_args

from lleap.model import spans
from lleap.model.errors import Fault, Place, refuse_any, shown
from lleap.model.frozen import Frozen, Reads
from lleap.model.reading import is_list, list_of, mapping_of, read_label, read_name, read_number_key
from lleap.model.spans import Limit
from lleap.model.values import Distribution, Number, Value, mentions, read_fixed, read_rate, read_value


@dataclass(frozen=True)
class Numeric(Reads):
    """Marks a field that holds numbers. Constants are checked here; parameters need the whole model."""

    limit: Limit = spans.NOT_NEGATIVE

    def __call__(self, written: object) -> Any:
        held = self.read(written)
        refuse_any(
            Fault(place, problem)
            for place, value in _values_at((), held)
            if not mentions(value) and (problem := self.limit.problem(value, {}))
        )
        return held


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


Label: TypeAlias = Annotated[str, Reads(read_label)]
Name: TypeAlias = Annotated[str, Reads(read_name)]
Amount: TypeAlias = Annotated[Number, Numeric(read_fixed)]
Signed: TypeAlias = Annotated[Number, Numeric(read_fixed, spans.ANY)]
Positive: TypeAlias = Annotated[Number, Numeric(read_fixed, spans.POSITIVE)]
AtLeastOne: TypeAlias = Annotated[Number, Numeric(read_fixed, spans.AT_LEAST_ONE)]
Probability: TypeAlias = Annotated[Number, Numeric(read_fixed, spans.PROBABILITY)]
Servers: TypeAlias = Annotated[Number, Numeric(read_fixed, spans.SERVERS)]
Runs: TypeAlias = Annotated[Number, Numeric(read_fixed, spans.RUNS)]
Rate: TypeAlias = Annotated[Value, Numeric(read_rate)]
Time: TypeAlias = Annotated[Value, Numeric(read_value)]
Gap: TypeAlias = Annotated[Value, Numeric(read_value, spans.GAP)]
Times: TypeAlias = Annotated[tuple[Value, ...], Numeric(_read_times)]
Quantities: TypeAlias = Annotated[Value | tuple[Value, ...], Numeric(_read_quantities)]
Units: TypeAlias = Annotated[Mapping[str, Number], Numeric(_read_units)]
Plan: TypeAlias = Annotated[Mapping[Number, Number], Numeric(_read_plan)]
Source: TypeAlias = Annotated[str | Mapping[str, Number], Numeric(_read_source)]
Pools: TypeAlias = Annotated[Mapping[str, Number], Numeric(_read_pools, spans.SERVERS)]
Parameters: TypeAlias = Annotated[Mapping[str, Value], Numeric(read_parameters, spans.ANY)]


def values_in(owner: Frozen, place: Place = ()) -> Iterator[tuple[Place, Value, Limit]]:
    """Every number, `$name` and distribution given in an object or below it, with its place and its limit."""
    given = owner.model_fields_set
    for name, limit in _limits(type(owner)).items():
        if name not in given:
            continue
        held = getattr(owner, name)
        if limit is not None:
            yield from ((at, value, limit) for at, value in _values_at((*place, name), held))
        elif isinstance(held, Frozen):
            yield from values_in(held, (*place, name))
        elif isinstance(held, Mapping | tuple):
            for key, entry in held.items() if isinstance(held, Mapping) else enumerate(held):
                if isinstance(entry, Frozen):
                    yield from values_in(entry, (*place, name, key))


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


@cache
def _limits(kind: type[Frozen]) -> dict[str, Limit | None]:
    limits = {}
    for name, field in kind.model_fields.items():
        if_optional = [mark for choice in get_args(field.annotation) for mark in get_args(choice)]
        marks = [mark for mark in (*field.metadata, *if_optional) if isinstance(mark, Numeric)]
        limits[name] = marks[0].limit if marks else None
    return limits
