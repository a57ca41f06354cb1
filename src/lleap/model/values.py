"""The values that a field may hold: constants, parameters and distributions."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, TypeAlias, get_args

from pydantic import Field

from lleap.model.errors import Fault, PlacedError, refusal, shown, suggestion
from lleap.model.frozen import Frozen, Reads
from lleap.model.reading import is_list, list_of, mapping_of, one_of, read_at, read_number, read_number_key

Number: TypeAlias = float | str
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
_read_numbers = list_of(read_number, "[1, 2]")


class Distribution(Frozen):
    """A distribution, built as a file gives it: `Distribution(uniform=[1, 2])`.

    `arguments` are in the file's order; `discrete` has its values, then their weights.
    """

    kind: Annotated[Kind, Reads(one_of(*get_args(Kind))), Field(description='such as "uniform"')]
    arguments: Annotated[tuple[Number, ...], Reads(_read_numbers), Field(description="its numbers")]

    @classmethod
    def _understood(cls, fields: dict[str, Any]) -> dict[str, Any]:
        if "kind" in fields:
            return fields
        if len(fields) != 1:
            raise refusal(f"has {len(fields)} keys, but a distribution has one: write {{uniform: [1, 2]}}.")
        ((kind, body),) = fields.items()
        if kind not in FORMS:
            problem = f"names {shown(kind)}, which is not a distribution. {suggestion(kind, FORMS)}"
            raise PlacedError([Fault((), problem, kind)])
        return {"kind": kind, "arguments": read_at(kind, lambda written: _arguments(kind, written), body)}

    def _faults(self) -> Iterable[Fault]:
        from lleap.model.spans import argument_problem  # It imports this module.

        if not _has_right_count(self):
            count = len(self.arguments)
            yield Fault((self.kind,), f"has {count} number{'s' * (count != 1)}. {_how_to_write(self.kind)}")
        elif not mentions(self) and (problem := argument_problem(self, {})):
            yield Fault((), problem)


Value: TypeAlias = Number | Distribution


def resolve(number: Number, parameters: Mapping[str, float]) -> float:
    """The number that a constant or `$name` stands for in one replication."""
    return parameters[number[1:]] if isinstance(number, str) else number


def mentions(value: Value) -> list[str]:
    """The names of the parameters in a value."""
    numbers = value.arguments if isinstance(value, Distribution) else (value,)
    return [number[1:] for number in numbers if isinstance(number, str)]


def weighted(distribution: Distribution) -> list[tuple[Number, Number]]:
    """The values of a discrete or empirical distribution, each with its weight."""
    arguments = distribution.arguments
    if distribution.kind == "empirical":
        return [(value, 1.0) for value in arguments]
    return list(zip(arguments, arguments[len(arguments) // 2 :], strict=False))


def spelt(value: Value) -> str:
    """A value much as a file gives it, for messages."""
    if not isinstance(value, Distribution):
        return value if isinstance(value, str) else shown(value)
    if value.kind in ("discrete", "empirical"):
        return f"{{{value.kind}: ...}}"
    numbers = [spelt(number) for number in value.arguments]
    if "sd" in FORMS[value.kind]:
        return f"{{{value.kind}: {{mean: {numbers[0]}, sd: {numbers[1]}}}}}"
    return f"{{{value.kind}: {numbers[0] if len(numbers) == 1 else '[' + ', '.join(numbers) + ']'}}}"


def read_value(written: object) -> Value:
    """A number, `$name` or a distribution."""
    if isinstance(written, Distribution):
        return written
    if isinstance(written, Mapping):
        return Distribution(**{str(key): body for key, body in written.items()})
    if isinstance(written, list | tuple):
        raise refusal("is a list, but must be a number or a distribution such as {uniform: [1, 2]}.")
    return read_number(written)


def read_fixed(written: object) -> Number:
    """A number or `$name`, where a distribution would have no occasion to be drawn."""
    if isinstance(written, Mapping | Distribution):
        raise refusal(
            "must be a number: only times and demand quantities take a distribution. "
            "If the number is uncertain, put the distribution under parameters and write $name here."
        )
    return read_number(written)


def read_rate(written: object) -> Value:
    rate = read_value(written)
    if isinstance(rate, Distribution) and rate.kind != "poisson":
        raise refusal(
            f"is {spelt(rate)}, but a rate is a number or {{poisson: rate}}. For an uncertain rate, use a "
            "$parameter; for random times, use cycle_time on a process or every on a demand."
        )
    return rate


_read_weights = mapping_of(read_number_key, read_number, FORMS["discrete"])


def _arguments(kind: str, body: Any) -> tuple[Number, ...]:
    form = FORMS[kind]
    if form.startswith("[") and is_list(body):
        return _read_numbers(body)
    if form == "mean" and not isinstance(body, Mapping | list | tuple):
        return (read_number(body),)
    if form.startswith("{") and isinstance(body, Mapping):
        if kind != "discrete":
            return _mean_and_sd(kind, body)
        weights = _read_weights(body)
        return (*weights, *weights.values())
    if isinstance(body, Mapping) and "file" in body:
        raise refusal("names a file, which only a model that is loaded from a file can do. Give the values as a list.")
    raise refusal(f"is {shown(body)}. {_how_to_write(kind)}")


def _mean_and_sd(kind: str, body: Mapping[object, object]) -> tuple[Number, ...]:
    keys = ("mean", "sd")
    for key in map(str, body):
        if key not in keys:
            problem = f"has an unknown key {shown(key)}. {suggestion(key, keys, _how_to_write(kind))}"
            raise PlacedError([Fault((), problem, key)])
    for key in keys:
        if key not in body:
            raise refusal(f"lacks {shown(key)}. {_how_to_write(kind)}")
    return tuple(read_at(key, read_number, body[key]) for key in keys)


def _has_right_count(distribution: Distribution) -> bool:
    count = len(distribution.arguments)
    if distribution.kind in ("discrete", "empirical"):
        return count > 0 and (distribution.kind == "empirical" or count % 2 == 0)
    return count == FORMS[distribution.kind].count(",") + 1


def _how_to_write(kind: str) -> str:
    return f"Write {{{kind}: {FORMS[kind]}}}."
