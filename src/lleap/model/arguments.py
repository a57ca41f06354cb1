"""Checks on the arguments of public functions."""

import math
from numbers import Real

from lleap.model.errors import ModelError, shown


def positive_number(option: str, value: object, *, may_be_infinite: bool = False) -> float:
    if isinstance(value, Real) and float(value) > 0 and (may_be_infinite or math.isfinite(value)):
        return float(value)
    raise ModelError(f"{option} is {shown(value)}. Give a number above zero.")
