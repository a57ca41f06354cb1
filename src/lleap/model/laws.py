"""Numbers and probability distributions as plain data. `values.Distribution` adds reading and checks."""

from collections.abc import Mapping
from typing import Annotated, Literal, TypeAlias

from pydantic import Field, StringConstraints
from typing_extensions import TypeAliasType

from lleap.model.arithmetic import names_used
from lleap.model.calc import is_calc, plus, program_of, text_of, value_of
from lleap.model.errors import shown
from lleap.model.frozen import Frozen, Reads, Word
from lleap.model.reading import list_of, read_number

Number = TypeAliasType("Number", float | Annotated[str, StringConstraints(pattern=r"^(\$.|calc\()")])
"""A constant, `$name` for a parameter, or a calc."""

Kind: TypeAlias = Literal[
    "uniform", "integers", "triangular", "exponential", "poisson",
    "normal", "lognormal", "gamma", "discrete", "empirical",
    "weibull", "pert", "negative_binomial",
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
    "weibull": "{shape: 1.5, scale: 10}",
    "pert": "[low, mode, high]",
    "negative_binomial": "{mean: 10, sd: 5}",
}
ARGUMENT_KEYS = dict.fromkeys(("normal", "lognormal", "gamma", "negative_binomial"), ("mean", "sd")) | {
    "weibull": ("shape", "scale")
}
"""For the kinds whose arguments are written by name."""
RANGED = ("uniform", "integers", "triangular", "pert")
"""The kinds whose arguments go from the lowest value to the highest."""
LEAST_SHAPE = 0.1  # of a Weibull law, below which its draws outgrow any count
read_numbers = list_of(read_number, "[1, 2]")


class Law(Frozen):
    """An unchecked distribution. `arguments` are in the file's order; `discrete` has values, then weights."""

    kind: Annotated[Kind, Word()] = Field(description='such as "uniform"')
    arguments: Annotated[tuple[Number, ...], Reads(read_numbers)] = Field(description="its numbers")
    shift: Annotated[Number, Reads(read_number)] = Field(default=0.0, description="added to each draw")


def resolve(number: Number, parameters: Mapping[str, float]) -> float:
    """What a constant, `$name` or a calc stands for in one replication."""
    if not isinstance(number, str):
        return number
    try:
        return parameters[number[1:]]
    except KeyError:
        if not is_calc(number):
            raise
    return value_of(number, parameters)


def numbers_of(value: Number | Law) -> tuple[Number, ...]:
    """All that a value is made of. A shift comes last."""
    if isinstance(value, float | int | str):  # far quicker than a test for a pydantic type
        return (value,)
    return (*value.arguments, value.shift) if value.shift else value.arguments


def mentions(value: Number | Law) -> list[str]:
    """The names of the parameters in a value."""
    if isinstance(value, float):
        return []
    names = []
    for number in (value,) if isinstance(value, str) else numbers_of(value):
        if isinstance(number, str):
            names += names_used(program_of(number)) if is_calc(number) else [number[1:]]
    return names


def listed_pairs(distribution: Law) -> list[tuple[Number, Number]]:
    """The values of a discrete or empirical distribution as they are written, each with its weight."""
    arguments = distribution.arguments
    if distribution.kind == "empirical":
        return [(value, 1.0) for value in arguments]
    return list(zip(arguments, arguments[len(arguments) // 2 :], strict=False))


def weighted(distribution: Law) -> list[tuple[Number, Number]]:
    """The same values as they are drawn, which is with the shift."""
    pairs, shift = listed_pairs(distribution), distribution.shift
    return [(plus(value, shift), weight) for value, weight in pairs] if shift else pairs


def spelt(value: Number | Law) -> str:
    """A value much as a file gives it, for messages."""
    if isinstance(value, str):
        return f"{{calc: {shown(text_of(value))}}}" if is_calc(value) else value
    if not isinstance(value, Law):
        return shown(value)
    return f"{{{value.kind}: {_spelt_arguments(value)}{f', shift: {spelt(value.shift)}' if value.shift else ''}}}"


def _spelt_arguments(law: Law) -> str:
    if law.kind in ("discrete", "empirical"):
        return "..."
    numbers = [spelt(number) for number in law.arguments]
    if keys := ARGUMENT_KEYS.get(law.kind):
        return f"{{{keys[0]}: {numbers[0]}, {keys[1]}: {numbers[1]}}}"
    return numbers[0] if len(numbers) == 1 else f"[{', '.join(numbers)}]"
