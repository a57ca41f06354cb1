"""Calling users' functions: what they may look up, and what they may return."""

import math
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Generic, TypeVar

import numpy as np

from lleap.model.errors import ModelError, shown, suggestion
from lleap.model.laws import Number, resolve
from lleap.model.reading import LARGEST

Held = TypeVar("Held")
Seen = TypeVar("Seen")


class _UnknownNameError(KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class MappingView(Mapping[str, Seen], Generic[Held, Seen]):
    """Reads one thing off each entry of a mapping, when it is asked for."""

    __slots__ = ("_entries", "_noun", "_read")

    def __init__(self, noun: str, entries: Mapping[str, Held], read: Callable[[Held], Seen]) -> None:
        self._noun = noun
        self._entries = entries
        self._read = read

    def __getitem__(self, name: str) -> Seen:
        if name not in self._entries:
            raise _UnknownNameError(f"{shown(name)} is not a {self._noun}. {suggestion(str(name), self._entries)}")
        return self._read(self._entries[name])

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return repr(dict(self))


def parameter_view(knobs: Mapping[str, Number], drawn: Mapping[str, float]) -> Mapping[str, float]:
    """Every parameter of one replication, with those that settling took out of the model."""
    every: dict[str, Number] = {**knobs, **{name: value for name, value in drawn.items() if name[0] != "$"}}
    return MappingView("parameter", every, lambda number: resolve(number, drawn))


def failure(label: str, when: str, error: Exception) -> ModelError:
    """For a function that raised `error`. Raise it from that one, so that its traceback shows."""
    if isinstance(error, _UnknownNameError | ModelError):
        return ModelError(f"{label} failed {when}: {error}")
    detail = f" ({error})" if str(error) else ""
    return ModelError(
        f"{label} raised {type(error).__name__}{detail} {when}. Mend the function; the traceback shows where."
    )


def as_amount(returned: object) -> float | None:
    """A time, a price or a quantity; None if it cannot be one."""
    returned = _unwrapped(returned)
    number = math.nan if isinstance(returned, bool) else _as_float(returned)
    return number if 0 <= number <= LARGEST else None


def as_metric(returned: object) -> float | None:
    """A metric may be negative, and true or false, whose mean is a probability."""
    number = _as_float(_unwrapped(returned))
    return number if math.isfinite(number) else None


def quoted(returned: object) -> str:
    returned = _unwrapped(returned)
    if returned is None or isinstance(returned, bool):
        return str(returned)
    if isinstance(returned, Real | Decimal):
        return shown(_as_float(returned))
    return f"a value of type {type(returned).__name__}"


def _unwrapped(returned: object) -> object:
    """Functions such as `np.where` give one number as an array with no dimensions."""
    return returned.item() if isinstance(returned, np.ndarray | np.generic) and not returned.ndim else returned


def _as_float(returned: object) -> float:
    try:
        return float(returned) if isinstance(returned, float | int | Real | Decimal) else math.nan
    except OverflowError:
        return math.inf
