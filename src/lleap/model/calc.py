"""How a `{calc: ...}` is held, and its value.

It is held as text that begins with `$$`. So it passes for a parameter wherever one may stand, and yet is none, as
no name begins with `$`. `settle` takes it out of the fields, so that no engine meets one.
"""

import decimal
import math
from collections.abc import Callable, Mapping
from decimal import Decimal

from lleap.model.arithmetic import Program, evaluate, names_used, parse, quoted, rewritten

HELD_AS = "$$calc("

# In decimals, 0.1 * 30 is a whole number. Nothing raises: the checks have refused a divisor that can be zero.
_DECIMALS = decimal.Context(prec=34, Emin=-400, Emax=400, traps=[])
_ACTIONS: Mapping[str, Callable[..., Decimal]] = {
    "+": _DECIMALS.add,
    "-": _DECIMALS.subtract,
    "*": _DECIMALS.multiply,
    "/": _DECIMALS.divide,
    "min": _DECIMALS.min,
    "max": _DECIMALS.max,
    "negate": _DECIMALS.minus,
    "round": lambda amount: _DECIMALS.add(_decimal(float(amount)), Decimal("0.5")).to_integral(decimal.ROUND_FLOOR),
}


def calc_of(text: str) -> str:
    return f"{HELD_AS}{text})"


def is_calc(value: object) -> bool:
    return isinstance(value, str) and value.startswith(HELD_AS)


def text_of(calc: str) -> str:
    return calc[len(HELD_AS) : -1]


def program_of(calc: str) -> Program:
    return parse(text_of(calc))


def value_of(calc: str, parameters: Mapping[str, float]) -> float:
    """With the parameters at the values given. It is 0 where it has no value."""
    value = float(evaluate(program_of(calc), _decimal, lambda name: _decimal(parameters[name]), _ACTIONS))
    return value + 0.0 if math.isfinite(value) else 0.0


def with_knobs(calc: str, knobs: Mapping[str, float | str]) -> float | str:
    """With numbers or other parameters for the `$name`s that `knobs` has. If no name is left, that is a number."""
    filled = calc_of(rewritten(text_of(calc), lambda name: _term(knobs.get(f"${name}", f"${name}"))))
    return filled if names_used(program_of(filled)) else value_of(filled, {})


def plus(first: float | str, second: float | str) -> float | str:
    """The sum of two constants, parameters or calcs."""
    if isinstance(first, str) or isinstance(second, str):
        return calc_of(f"{_term(first)} + {_term(second)}")
    return first + second


def _term(number: float | str) -> str:
    if not isinstance(number, str):
        return repr(float(number)).removesuffix(".0")
    return f"({text_of(number)})" if is_calc(number) else f"${quoted(number[1:])}"


def _decimal(number: float) -> Decimal:
    return Decimal(repr(float(number)))
