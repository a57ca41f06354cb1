"""The one rule for the clock and for rounding, which the DES and the exact engine share.

Time is counted in ticks, and a fractional quantity in steps, such that the numbers in the model are whole. Whole
floats add without error up to 2**53, so binary error decides neither an instant nor a rounding. The functions
here are plain arithmetic: the DES calls them as they are, and the exact engine compiles them.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from lleap.arrays import Floats
from lleap.model.fields import values_of
from lleap.model.laws import Number
from lleap.model.model import Model
from lleap.model.values import Distribution, Value

Real = TypeVar("Real", float, Floats)

MOST_STEPS = 2.0**46  # below this, a number of 15 digits is within half a step of the fraction that it stands for
_LEAST_SPAN, _SPAN_IN_SHORTEST = 2.0**20, 2.0**32
_MOST_TICKS = 2.0**52
_FLOAT_ERROR = 6e-15  # spreadsheets write 1/3 with 15 digits
_LARGEST_DENOMINATOR = 1e6
_USUAL_DIVISIONS = (1440.0, 7.0, 1e6)  # of a unit of time, for the times that hooks choose
_MOST_ROUND_TIMES = 2.0**22
_MOST_SLACK, _MOST_SHIFT = 2.0**18, 2.0**-20  # in ticks, and as a share of a cycle


class Clock(NamedTuple):
    """The ticks of one replication. Fixed times are whole in `coarse` steps to a unit of time, of `fine` ticks each.

    `round_time` is the ticks between the simplest times, such as tenths, on which chains of inexact cycles land.
    """

    coarse: float
    fine: float
    round_time: float

    @property
    def unit(self) -> float:
        """The ticks in a unit of time."""
        return self.coarse * self.fine


class FixedTimes(NamedTuple):
    """What a model's clock must divide: the `denominators` of its constants, and parameters as times or rates.

    A horizon beyond `most_span` is so far off that no run of events gets there, and does not make the ticks coarser.
    """

    denominators: tuple[float, ...]
    times: tuple[str, ...]
    rates: tuple[str, ...]
    most_span: float

    @classmethod
    def of(cls, model: Model) -> "FixedTimes":
        times = set(numbers_in(values_of(model, "time")))
        rates = {rate for rate in values_of(model, "rate") if not isinstance(rate, Distribution)}
        of_times = sorted({fraction_of(abs(time))[1] for time in times if not isinstance(time, str)})
        of_rates = sorted({fraction_of(rate)[0] for rate in rates if not isinstance(rate, str)})
        of_named = [tuple(sorted(each for each in numbers if isinstance(each, str))) for numbers in (times, rates)]
        lengths = [time for time in times - {model.horizon} if not isinstance(time, str) and time > 0]
        shortest = min([*lengths, *(1 / rate for rate in rates if not isinstance(rate, str) and rate)], default=1.0)
        return cls(
            (*of_times, *of_rates), of_named[0], of_named[1], max(_LEAST_SPAN, _SPAN_IN_SHORTEST * min(shortest, 2**10))
        )


def numbers_in(values: Iterable[Value]) -> Iterator[Number]:
    """The constants and parameters that these values can come out as."""
    for value in values:
        if not isinstance(value, Distribution):
            yield value
        elif value.kind == "discrete":
            yield from value.arguments[: len(value.arguments) // 2]
        elif value.kind not in ("integers", "poisson", "exponential", "weibull", "negative_binomial"):
            yield from value.arguments  # a range or a deviation of zero leaves a constant
        if isinstance(value, Distribution) and value.shift:
            yield value.shift


def clock_for(denominators: Any, times: Any, rates: Any, span: float) -> Clock:
    """The clock for a `FixedTimes` with its parameters' values. It resolves `span`, the horizon, as a float does."""
    coarse = rounder = 1.0
    for denominator in denominators:
        coarse = _widened(coarse, denominator, MOST_STEPS / span)
        rounder = coarse if coarse * span <= _MOST_ROUND_TIMES else rounder
    for time in times:
        coarse = _widened(coarse, fraction_of(abs(time))[1], MOST_STEPS / span)
        rounder = coarse if coarse * span <= _MOST_ROUND_TIMES else rounder
    for rate in rates:
        coarse = _widened(coarse, fraction_of(abs(rate))[0], MOST_STEPS / span)
    for division in _USUAL_DIVISIONS:
        coarse = _widened(coarse, division, MOST_STEPS / span)
    fine = math.ldexp(1.0, math.frexp(_MOST_TICKS / (span * coarse))[1] - 1)
    return Clock(coarse, fine, coarse * fine / rounder)


def ticks(clock: Clock, time: Real) -> Real:
    """A time that is not below zero, in whole ticks."""
    return _nearest(steps(time, clock.coarse) * clock.fine)


def fixed_ticks(clock: Clock, time: float) -> float:
    """The same for a time that is not drawn for each use. If it is above zero, it takes at least a tick."""
    return max(ticks(clock, min(time, 1e30)), 1.0) if time > 0 else 0.0


def is_inexact(clock: Clock, duration: float) -> bool:
    """Whether a fixed cycle or gap, in ticks, had to be rounded. Its ends should then be `landed`."""
    return duration % clock.fine != 0


def landed(clock: Clock, end: float, duration: float) -> float:
    """The end of an inexact cycle or gap, moved onto a round time if only rounding can have kept it off that."""
    near = _nearest(end / clock.round_time) * clock.round_time
    return near if abs(near - end) <= min(_MOST_SLACK, duration * _MOST_SHIFT) else end


def split_for(quantities: Sequence[float] | Floats) -> float:
    """The steps to a unit in which all these quantities are whole, as far as that can be."""
    split = 1.0
    for quantity in quantities:
        split = _widened(split, fraction_of(abs(quantity))[1], MOST_STEPS)
    return split


def steps(number: Real, split: float) -> Real:
    """A number that is not below zero, times `split`: whole if only binary error keeps it from that."""
    scaled = number * split
    error = _nearest(scaled) - scaled
    return scaled + error * (abs(error) <= _FLOAT_ERROR * scaled)  # no branch, so that it takes arrays


def fraction_of(number: float) -> tuple[float, float]:
    """The short decimal or simple fraction that a float stands for, in lowest terms; (0, 0) if it looks drawn."""
    if number >= _MOST_TICKS:
        return number, 1.0
    scale = 1.0
    while scale <= 1e18 and (scale == 1 or number * scale < 1e14):
        digits = _nearest(number * scale)
        if digits / scale == number:
            common = math.gcd(int(digits), int(scale))
            return digits / common, scale / common
        scale *= 10
    above, below, last_above, last_below, rest = 1.0, 0.0, 0.0, 1.0, number
    while below <= _LARGEST_DENOMINATOR and rest < _MOST_TICKS:  # the convergents of its continued fraction
        whole = float(int(rest))
        above, below, last_above, last_below = whole * above + last_above, whole * below + last_below, above, below
        if below <= _LARGEST_DENOMINATOR and abs(above / below - number) <= _FLOAT_ERROR * number:
            return above, below
        rest = 1 / max(rest - whole, 1e-300)
    return 0.0, 0.0


def _widened(common: float, denominator: float, most: float) -> float:
    """The least common multiple, unless that is above `most` or there is no denominator."""
    if not 1 < denominator <= most or common > MOST_STEPS:
        return common
    multiple = common * (denominator / math.gcd(int(common), int(denominator)))
    return multiple if multiple <= min(most, MOST_STEPS) else common


def _nearest(number: Real) -> Real:
    """Rounded to a whole number. Unlike `round`, it takes arrays too and gives a float."""
    return number + _MOST_TICKS - _MOST_TICKS


SHARED = (clock_for, ticks, fixed_ticks, is_inexact, landed, split_for, steps, fraction_of, _widened, _nearest)
"""What the exact engine compiles."""
