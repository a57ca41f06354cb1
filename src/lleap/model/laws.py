"""Numbers and probability distributions as plain data. `values.Distribution` adds reading and checks."""

from collections.abc import Mapping
from typing import Annotated, Literal, TypeAlias

from pydantic import Field, StringConstraints
from typing_extensions import TypeAliasType

from lleap.model.errors import shown
from lleap.model.frozen import Frozen, Reads, Word
from lleap.model.reading import list_of, read_number

Number = TypeAliasType("Number", float | Annotated[str, StringConstraints(pattern=r"^\$.")])
"""A constant, or `$name` for a parameter."""

Kind: TypeAlias = Literal[
    "uniform", "integers", "triangular", "exponential", "poisson",
    "normal", "lognormal", "gamma", "discrete", "empirical",
]  # fmt: skip

FORMS = {
    "uniform": "[low, high]",
    "integers": "[low, high]",
    "triangular": "[low, mode, high]",
    "exponential": "mean",
    "poisson": "mean",
    "normal": "{mean: 10, sd: 2}",
    "lognormal": "{mean: 10, sd: 2}",
    "gamma": "{mean: 10, sd: 2}",
    "discrete": "{value: weight, ...}",
    "empirical": "[value, ...]",
}
read_numbers = list_of(read_number, "[1, 2]")


class Law(Frozen):
    """An unchecked distribution. `arguments` are in the file's order; `discrete` has values, then weights."""

    kind: Annotated[Kind, Word()] = Field(description='such as "uniform"')
    arguments: Annotated[tuple[Number, ...], Reads(read_numbers)] = Field(description="its numbers")


def resolve(number: Number, parameters: Mapping[str, float]) -> float:
    """The number that a constant or `$name` stands for in one replication."""
    return parameters[number[1:]] if isinstance(number, str) else number


def mentions(value: Number | Law) -> list[str]:
    """The names of the parameters in a value."""
    numbers = value.arguments if isinstance(value, Law) else (value,)
    return [number[1:] for number in numbers if isinstance(number, str)]


def weighted(distribution: Law) -> list[tuple[Number, Number]]:
    """The values of a discrete or empirical distribution, each with its weight."""
    arguments = distribution.arguments
    if distribution.kind == "empirical":
        return [(value, 1.0) for value in arguments]
    return list(zip(arguments, arguments[len(arguments) // 2 :], strict=False))


def spelt(value: Number | Law) -> str:
    """A value much as a file gives it, for messages."""
    if not isinstance(value, Law):
        return value if isinstance(value, str) else shown(value)
    if value.kind in ("discrete", "empirical"):
        return f"{{{value.kind}: ...}}"
    numbers = [spelt(number) for number in value.arguments]
    if "sd" in FORMS[value.kind]:
        return f"{{{value.kind}: {{mean: {numbers[0]}, sd: {numbers[1]}}}}}"
    return f"{{{value.kind}: {numbers[0] if len(numbers) == 1 else '[' + ', '.join(numbers) + ']'}}}"
