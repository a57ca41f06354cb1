"""The search for the longest outage that meets a requirement. A longer one may do less harm than a shorter."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from lleap.execution.results import Figure

_CLOSE = 0.04  # of the length, for the ends of the search


class Margin(NamedTuple):
    """By how much a requirement is met, and the half-width of that."""

    value: float
    reach: float

    def at(self, side: int) -> float:
        return self.value + side * self.reach


Measure: TypeAlias = Callable[[float], Margin]


def longest_outage(
    known: dict[float, Margin], measure: Measure, glance: Measure, most: float, step: float, looks: int
) -> Figure:
    """`known` has the margins for some lengths, zero among them. Those that it adds are multiples of `step`.

    The value is a length that was borne, the low end one that surely was, and the high end one that surely was not,
    or else `most`. The lengths below are scanned with about so many `looks`, for which a `glance` will do.
    """
    if most not in known:
        known[most] = measure(most)
    while True:
        for side in (0, -1, 1):
            while (length := _next_length(known, side, step)) is not None:
                known[length] = measure(length)
        if (length := _unscanned(known, step, looks)) is None:
            return Figure(value=_bracket(known, 0)[0], low=_bracket(known, -1)[0], high=_bracket(known, 1)[1])
        known[length] = glance(length)


def _unscanned(known: dict[float, Margin], step: float, looks: int) -> float | None:
    """The middle of a wide gap below the length that was borne, or of one beside a dip in the margin."""
    borne = _bracket(known, 0)[0]
    lengths = sorted(length for length in known if length <= borne)
    gaps = [(low, high) for low, high in pairwise(lengths) if high - low > 1.01 * borne / looks]
    for before, length, after in zip(lengths, lengths[1:], lengths[2:], strict=False):
        if known[length].at(1) < min(known[before].value, known[after].value):
            gaps += [gap for gap in ((before, length), (length, after)) if gap[1] - gap[0] > _CLOSE * length]
    middles = ((low, round((low + high) / 2 / step) * step, high) for low, high in gaps)
    return next((middle for low, middle, high in middles if low + step / 4 < middle < high - step / 4), None)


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
