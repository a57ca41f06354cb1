"""The search for the longest outage that meets a requirement. A longer one is taken to do no less harm."""

import math
from collections.abc import Callable
from typing import NamedTuple

from lleap.execution.results import Figure

_CLOSE = 0.04  # of the length, for the ends of the search


class Margin(NamedTuple):
    """By how much a requirement is met, and the half-width of that."""

    value: float
    reach: float

    def at(self, side: int) -> float:
        return self.value + side * self.reach


def longest_outage(known: dict[float, Margin], measure: Callable[[float], Margin], most: float, step: float) -> Figure:
    """`known` has the margins for some lengths, zero among them. Those that it adds are multiples of `step`.

    The value is a length that was borne, the low end one that surely was, and the high end one that surely was not,
    or else `most`.
    """
    if most not in known:
        known[most] = measure(most)
    for side in (0, -1, 1):
        while (length := _next_length(known, side, step)) is not None:
            known[length] = measure(length)
    return Figure(value=_bracket(known, 0)[0], low=_bracket(known, -1)[0], high=_bracket(known, 1)[1])


def _bracket(known: dict[float, Margin], side: int) -> tuple[float, float]:
    """The first length that fails, and the one before it. They are equal if none fails, or the very first does."""
    lengths = sorted(known)
    failed = next((place for place, length in enumerate(lengths) if known[length].at(side) < 0), None)
    return (lengths[-1], lengths[-1]) if failed is None else (lengths[max(failed - 1, 0)], lengths[failed])


def _next_length(known: dict[float, Margin], side: int, step: float) -> float | None:
    """A little past the likely crossing, towards the farther end, so that a good guess ends the search."""
    borne, failed = _bracket(known, side)
    width, close = failed - borne, max(step, _CLOSE * borne)
    if width <= close:
        return None
    before, after = known[borne].at(side), known[failed].at(side)
    guess = borne + width * before / (before - after)
    guess += math.copysign(0.45 * close, borne + width / 2 - guess)
    guess = min(max(guess, borne + width / 8), failed - width / 8)
    steps = min(max(round(guess / step), math.floor(borne / step + 1e-6) + 1), math.ceil(failed / step - 1e-6) - 1)
    return steps * step if borne < steps * step < failed else None
