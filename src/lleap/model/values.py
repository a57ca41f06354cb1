"""The values that a field may hold, which are constants, parameters and distributions, and their readers."""

from collections.abc import Iterable, Mapping
from typing import Any

from typing_extensions import TypeAliasType

from lleap.model.errors import Fault, PlacedError, nearest, refusal, shown, suggestion
from lleap.model.laws import ARGUMENT_KEYS, FORMS, Law, Number, mentions, read_numbers, spelt
from lleap.model.reading import is_list, is_written_calc, mapping_of, read_at, read_number, read_number_key
from lleap.model.spans import argument_problem


class Distribution(Law):
    """A distribution, built as a file gives it: `Distribution(uniform=[1, 2])`."""

    @classmethod
    def _before_read(cls, fields: dict[str, Any]) -> dict[str, Any]:
        if "kind" in fields:
            return fields
        shift = {"shift": fields["shift"]} if "shift" in fields else {}
        fields = {key: body for key, body in fields.items() if key != "shift"}
        if shift and not fields:
            raise refusal("has a shift, but no distribution. Write {poisson: 6, shift: 1}.")
        if len(fields) == 2 and not shift and (slip := [key for key in fields if nearest(key, ["shift"])]):
            raise PlacedError([Fault((), f'has an unknown key {shown(slip[0])}. Did you mean "shift"?', slip[0])])
        if len(fields) != 1:
            raise refusal(f"has {len(fields)} keys, but a distribution has one: write {{uniform: [1, 2]}}.")
        ((kind, body),) = fields.items()
        if kind not in FORMS:
            problem = f"names {shown(kind)}, which is not a distribution. {suggestion(kind, [*FORMS, 'calc'])}"
            raise PlacedError([Fault((), problem, kind)])
        return {"kind": kind, "arguments": read_at(kind, lambda written: _arguments(kind, written), body), **shift}

    def _faults(self) -> Iterable[Fault]:
        if not _has_right_count(self):
            count = len(self.arguments)
            yield Fault((self.kind,), f"has {count} number{'' if count == 1 else 's'}. {_how_to_write(self.kind)}")
        elif not mentions(self) and (problem := argument_problem(self, {})):
            yield Fault((), problem)


Value = TypeAliasType("Value", Number | Distribution)


def read_value(written: object) -> Value:
    """A number, `$name` or a distribution."""
    if isinstance(written, Distribution):
        return written
    if isinstance(written, Mapping) and not is_written_calc(written):
        return Distribution(**{str(key): body for key, body in written.items()})
    if isinstance(written, list | tuple):
        raise refusal("is a list, but must be a number or a distribution such as {uniform: [1, 2]}.")
    return read_number(written)


def read_fixed(written: object) -> Number:
    """A number or `$name`, where a distribution would have no occasion to be drawn."""
    if isinstance(written, Mapping | Distribution) and not is_written_calc(written):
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
    if isinstance(rate, Distribution) and rate.shift:
        raise refusal(
            f"is {spelt(rate)}, but a Poisson rate is a stream, and has no draws to shift. "
            "For gaps with a least length, give every or cycle_time as {exponential: mean, shift: least}."
        )
    return rate


_read_weights = mapping_of(read_number_key, read_number, FORMS["discrete"])


def _arguments(kind: str, body: Any) -> tuple[Number, ...]:
    form = FORMS[kind]
    if form.startswith("[") and is_list(body):
        return read_numbers(body)
    if form == "mean" and (is_written_calc(body) or not isinstance(body, Mapping | list | tuple)):
        return (read_number(body),)
    if form.startswith("{") and isinstance(body, Mapping):
        if kind != "discrete":
            return _by_key(kind, body)
        weights = _read_weights(body)
        return (*weights, *weights.values())
    if isinstance(body, Mapping) and "file" in body:
        raise refusal("names a file, which only a model that is loaded from a file can do. Give the values as a list.")
    raise refusal(f"is {shown(body)}. {_how_to_write(kind)}")


def _by_key(kind: str, body: Mapping[object, object]) -> tuple[Number, ...]:
    keys = ARGUMENT_KEYS[kind]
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
