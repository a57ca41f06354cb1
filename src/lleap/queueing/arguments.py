"""Checks on the arguments of the formulas."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, TypeVar

from lleap.model.errors import ModelError, shown

Entry = TypeVar("Entry")


class OverloadError(ModelError):
    """Work arrives at least as fast as it can be done."""

    def __init__(self, subject: str, load: float) -> None:
        super().__init__(f"The load on {subject} is {load:.4g}, so there is no steady state. Keep it below 1.")


def amount(name: str, value: object) -> float:
    if isinstance(value, Real) and 0 <= float(value) < math.inf:
        return float(value)
    raise ModelError(f"{name} is {shown(value)}. Give a number, 0 or more.")


def share(name: str, value: object) -> float:
    if amount(name, value) > 1:
        raise ModelError(f"{name} is {shown(value)}. Give a share from 0 to 1.")
    return amount(name, value)


def count(name: str, value: object, least: int = 0, most: int = 10**6) -> int:
    if isinstance(value, Real) and least <= float(value) <= most and float(value).is_integer():
        return int(float(value))
    raise ModelError(f"{name} is {shown(value)}. Give a whole number from {least} to {most:,}.")


def entries(name: str, values: object, check: Callable[[str, Any], Entry], length: int | None = None) -> list[Entry]:
    if not isinstance(values, Iterable) or isinstance(values, str | Mapping):
        raise ModelError(f"{name} is {shown(values)}. Give a list.")
    found = [check(f"{name}[{place}]", value) for place, value in enumerate(values)]
    if len(found) != length and (length is not None or not found):
        raise ModelError(f"{name} lists {len(found)}. Give {'at least 1' if length is None else length}.")
    return found
