"""Checks on the arguments of public functions."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

from lleap.model.errors import ModelError, shown, suggestion


def positive_number(option: str, value: object, *, may_be_infinite: bool = False) -> float:
    if isinstance(value, Real) and float(value) > 0 and (may_be_infinite or math.isfinite(value)):
        return float(value)
    raise ModelError(f"{option} is {shown(value)}. Give a number above zero.")


def whole_number(option: str, value: object, lowest: int, highest: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise ModelError(f"{option} is {shown(value)}. Give a whole number from {lowest} to {highest:,}.")
    return int(value)


def one_of(option: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ModelError(f"{option} is {shown(value)}, which is not known. {suggestion(str(value), choices)}")
