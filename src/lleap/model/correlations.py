"""Correlations between uncertain parameters: how they are written, their groups, and their checks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from pydantic import Field

from lleap.arrays import Floats
from lleap.model import spans
from lleap.model.calc import is_calc
from lleap.model.errors import Fault, listed, refusal, shown, suggestion
from lleap.model.fields import Numeric
from lleap.model.frozen import Frozen, Reads, reader_of
from lleap.model.graphs import by_depth, find_circle, loops_of
from lleap.model.laws import Number, mentions, spelt
from lleap.model.reading import is_list, list_of, read_at, read_name, read_text
from lleap.model.values import Distribution, Value, read_fixed

_FORM = "[demand, price, 0.6]"
_SLACK = 1e-10  # so that a matrix on the edge, such as one with a 1 in it, passes
_MOST_NARROWED = 40  # parameters, among which the fewest that clash are sought
_COEFFICIENT = spans.Limit("from -1 to 1", low=-1, high=1)


def _read_parameter(written: object) -> str:
    return f"${read_name(read_text(written).removeprefix('$'))}"


_Parameter: TypeAlias = Annotated[str, Numeric(_read_parameter, "none", spans.ANY)]


class Correlation(Frozen):
    """Between the normal scores of two uncertain parameters. They are held as `$name`, and so count as used."""

    first: _Parameter = Field(description="one parameter")
    second: _Parameter = Field(description="the other")
    coefficient: Annotated[Number, Numeric(read_fixed, "none", _COEFFICIENT)] = Field(description="from -1 to 1")

    @property
    def names(self) -> tuple[str, str]:
        return self.first[1:], self.second[1:]


def _read_correlation(written: Any) -> Correlation:
    if isinstance(written, Correlation) or (isinstance(written, Mapping) and "coefficient" in written):
        return reader_of(Correlation)(written)
    if not is_list(written):
        raise refusal(f"is {shown(written)}, but must be a list within the list: write [{_FORM}].")
    if len(entries := list(written)) != len(Correlation.model_fields):
        raise refusal(f"has {len(entries)} entries, but must have two parameters and a number, as in {_FORM}.")
    first, second = (read_at(index, _read_parameter, entries[index]) for index in (0, 1))
    return Correlation(first=first, second=second, coefficient=entries[2])


Correlations: TypeAlias = Annotated[
    tuple[Correlation, ...],
    Reads(list_of(_read_correlation, f"[{_FORM}]"), written=tuple[tuple[str, str, Number], ...]),
]


class CorrelatedGroup(NamedTuple):
    """Parameters that are linked by correlations, directly or through others. A pair that is not given has 0."""

    names: list[str]
    matrix: Floats


def groups_of(names: Sequence[str], coefficients: Mapping[tuple[str, str], float]) -> list[CorrelatedGroup]:
    """The groups, and the names in each, are in the order of `names`."""
    links: dict[str, dict[str, float]] = {}
    for (first, second), coefficient in coefficients.items():
        if coefficient:
            links.setdefault(first, {})[second] = links.setdefault(second, {})[first] = coefficient
    order, groups = {name: place for place, name in enumerate(names)}, []
    for members in sorted(loops_of(links), key=lambda loop: min(map(order.__getitem__, loop))):
        places = {name: place for place, name in enumerate(sorted(members, key=order.__getitem__))}
        matrix = np.eye(len(places))
        for name, place in places.items():
            matrix[place, [places[other] for other in links[name]]] = list(links[name].values())
        groups.append(CorrelatedGroup(list(places), matrix))
    return groups


def lower_root(matrix: Floats) -> Floats:
    """Cholesky's factor, also of a singular matrix. Raises `ValueError` with the size of a corner that has none."""
    root = np.zeros_like(matrix)
    for column in range(len(matrix)):
        rest = matrix[column:, column] - (root[column:, :column] * root[column, :column]).sum(axis=1)
        if rest[0] > _SLACK:
            root[column:, column] = rest / np.sqrt(rest[0])
        elif rest[0] < -_SLACK:
            raise ValueError(column + 1)
        elif (is_left := rest**2 > _SLACK).any():
            raise ValueError(column + 1 + int(is_left.argmax()))
    return root


def correlation_faults(correlations: Sequence[Correlation], parameters: Mapping[str, Value]) -> list[Fault]:
    """Placed within the list. Faults of the parameters themselves are left to the model's other checks."""
    needs = {name: mentions(value) for name, value in parameters.items()}
    named = [*needs.values(), *(mentions(each.coefficient) for each in correlations)]
    if any(name not in parameters for names in named for name in names) or find_circle(needs):
        return []
    known: dict[str, spans.Span] = {}
    for name in by_depth(needs):
        known[name] = spans.span_of(parameters[name], known)
    if faults := list(_pair_faults(correlations, parameters, known)):
        return faults
    coefficients = {each.names: spans.span_of(each.coefficient, known).low for each in correlations}
    return [fault for group in groups_of(list(parameters), coefficients) for fault in _matrix_faults(group)]


def _pair_faults(
    correlations: Sequence[Correlation], parameters: Mapping[str, Value], known: spans.Spans
) -> Iterator[Fault]:
    seen: dict[frozenset[str], int] = {}
    for index, each in enumerate(correlations):
        for name in dict.fromkeys(each.names):
            if problem := _name_problem(name, parameters):
                yield Fault((index,), f"names {shown(name)}, which {problem}")
        if each.first == each.second:
            yield Fault((index,), f"names {shown(each.names[0])} twice. Name two different parameters.")
        elif (earlier := seen.setdefault(frozenset(each.names), index)) != index:
            yield Fault((index,), f"gives {listed(each.names)} again, as entry {earlier + 1} does. Keep one.")
        if spans.span_of(each.coefficient, known).source is not None:
            yield Fault(
                (index,), f"has the coefficient {spelt(each.coefficient)}, which is uncertain. Give a constant."
            )
        elif problem := _COEFFICIENT.problem(each.coefficient, known):
            yield Fault((index, "coefficient"), problem)


def _name_problem(name: str, parameters: Mapping[str, Value]) -> str | None:
    if name not in parameters:
        return f"is not a parameter. {suggestion(name, parameters, 'Add it under parameters.')}"
    if isinstance(value := parameters[name], Distribution):
        return None
    if mentions(value) or is_calc(value):
        return f"is {spelt(value)}, and has no draw of its own. Name a parameter that has a distribution."
    return f"is the constant {spelt(value)}. Give it a distribution, or leave the pair out."


def _matrix_faults(group: CorrelatedGroup) -> Iterator[Fault]:
    if not (places := list(range(_impossible_corner(group.matrix)))):
        return
    for place in list(places) if len(places) <= _MOST_NARROWED else ():
        fewer = [each for each in places if each != place]
        places = fewer if _impossible_corner(group.matrix[np.ix_(fewer, fewer)]) else places
    remedy = "Make them weaker"
    if not group.matrix[np.ix_(places, places)].all():
        remedy += ", or give the missing pairs, which count as 0"
    names = listed(group.names[place] for place in places)
    yield Fault((), f"between {names} cannot all hold, as no correlation matrix has them. {remedy}.")


def _impossible_corner(matrix: Floats) -> int:
    try:
        lower_root(matrix)
    except ValueError as error:
        return int(error.args[0])
    return 0
