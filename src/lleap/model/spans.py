"""The range (span) that a value can take, and whether a field's limits allow all of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from lleap.model import ranges
from lleap.model.arithmetic import evaluate
from lleap.model.calc import is_calc, program_of, value_of
from lleap.model.errors import shown
from lleap.model.frozen import unchecked_copy
from lleap.model.laws import LEAST_SHAPE, RANGED, Law, Number, listed_pairs, mentions, numbers_of, spelt
from lleap.model.ranges import TINY, Interval, Range
from lleap.model.reading import LARGEST

# A tail with a chance of less than one in a billion counts as out of reach.
_SDS = 6
_MEANS = 21


class Span(NamedTuple):
    """The least and the most that a value can be. For an uncertain parameter, `source` is what it is drawn from.

    `centre` is the span of the mean of one that is not `bounded`. For a calc of uncertain parameters, `form` says how
    it moves with them, and `source` is a law that always gives the calc.
    """

    low: float
    high: float
    bounded: bool = True
    source: Law | None = None
    centre: Interval | None = None
    form: Range | None = None

    @property
    def floor(self) -> float:
        """The least value where, as in times and quantities, an unbounded draw below zero counts as zero."""
        if self.bounded or self.low + self.high < 0:
            return self.low
        is_moved = self.form or (self.source and self.source.shift)  # so its ends say little of its mean
        return self.low if is_moved and self.usual[0] < 0 else max(self.low, 0.0)

    @property
    def usual(self) -> Interval:
        """Two tails seldom meet, so in a comparison an unbounded value is judged by its mean."""
        return self.centre or (self.low, self.high)

    @property
    def as_range(self) -> Range:
        """It goes by the identity of the span, which all the names of one parameter share."""
        return self.form or ranges.unknown(id(self), (self.low, self.high), self.usual)


Spans: TypeAlias = Mapping[str, Span]


def span_of(value: Number | Law, parameters: Spans) -> Span:
    if isinstance(value, str):
        return _span_of_calc(value, parameters) if is_calc(value) else parameters[value[1:]]
    if not isinstance(value, Law):
        return Span(value, value)
    span = _before_shift(value, parameters)
    if not value.shift:
        return span
    shift = span_of(value.shift, parameters)
    bounded, centre = span.bounded and shift.bounded, (span.usual[0] + shift.usual[0], span.usual[1] + shift.usual[1])
    return Span(span.low + shift.low, span.high + shift.high, bounded, value, None if bounded else centre)


def _before_shift(law: Law, parameters: Spans) -> Span:
    if law.kind in RANGED:
        ends = [law.arguments[0], law.arguments[-1]]
    elif law.kind in ("discrete", "empirical"):
        ends = [each for each, weight in listed_pairs(law) if span_of(weight, parameters).high > 0] or [0.0]
    elif law.kind == "weibull":
        return _of_weibull(law, *(span_of(number, parameters) for number in law.arguments))
    else:
        mean, sd = span_of(law.arguments[0], parameters), span_of(law.arguments[-1], parameters)
        low, high = _tails(law.kind, mean.floor, sd.high)[0], _tails(law.kind, mean.high, sd.high)[1]
        return Span(low, high, False, law, mean.usual)
    spans = [span_of(end, parameters) for end in ends]
    return Span(min(span.floor for span in spans), max(span.high for span in spans), source=law)


def _of_weibull(law: Law, shape: Span, scale: Span) -> Span:
    power = 1 / max(shape.low, LEAST_SHAPE)
    low = max(scale.floor * math.exp(-_MEANS * power), TINY) if scale.floor > 0 else 0.0
    means = [math.gamma(1 + 1 / max(each, LEAST_SHAPE)) for each in shape.usual]
    centre = scale.usual[0] * min(means), scale.usual[1] * max(means)
    return Span(low, max(scale.high, 0.0) * _MEANS**power, False, law, centre)


def _span_of_calc(calc: str, parameters: Spans) -> Span:
    """One that `calc_problem` refuses counts as 1, so that the other checks can go on."""
    spans = {name: parameters[name] for name in mentions(calc)}
    try:
        form = _range_of(calc, parameters)
    except ZeroDivisionError:
        return Span(1.0, 1.0)
    if all(span.source is None for span in spans.values()):
        value = value_of(calc, {name: span.low for name, span in spans.items()})
        return Span(value, value)
    low, high = (float(f"{end:.14g}") if abs(end) > 1e-300 else end for end in form.ends)  # less binary error
    span = Span(max(low, -LARGEST), min(high, LARGEST), source=Law(kind="empirical", arguments=(calc,)), form=form)
    return span if all(each.bounded for each in spans.values()) else span._replace(bounded=False, centre=form.usual)


def _range_of(calc: str, parameters: Spans) -> Range:
    return evaluate(program_of(calc), ranges.exactly, lambda name: parameters[name].as_range, ranges.ACTIONS)


def calc_problem(value: Number | Law, parameters: Spans) -> str | None:
    """Why a calc in the value can be without a result, if one can."""
    for calc in numbers_of(value):
        if not (isinstance(calc, str) and is_calc(calc)):
            continue
        told = f"{'has' if isinstance(value, Law) else 'is'} {spelt(calc)}{where(calc, parameters)}"
        try:
            low, high = _range_of(calc, parameters).usual
        except ZeroDivisionError:
            if mentions(calc):
                return f"{told}, but what it divides by can be 0. Keep that away from 0, as in 1 / max($a, 0.1)."
            return f"{told}, which divides by 0. Change it."
        if max(-low, high) > LARGEST:
            return f"{told}, but must be at most {LARGEST:g} in size."
    return None


def _tails(kind: str, mean: float, sd: float) -> tuple[float, float]:
    if kind == "normal":
        return mean - _SDS * sd, mean + _SDS * sd
    if mean <= 0:
        return 0.0, 0.0
    if kind == "exponential":
        return TINY, _MEANS * mean
    if kind == "poisson":
        reach = _SDS * math.sqrt(mean)
        return (0.0 if mean < _MEANS else max(mean - reach, 1.0)), mean + reach + _SDS
    if kind == "negative_binomial":
        variance = max(sd * sd, mean)
        reach = _SDS * math.sqrt(variance)
        return (0.0 if mean < reach + _MEANS else mean - reach), mean + reach + _MEANS * variance / mean
    if kind == "gamma":
        return max(mean - _SDS * sd, TINY), mean + max(_SDS * sd, _MEANS * sd * sd / mean)
    variance = math.log1p(min((sd / mean) * (sd / mean), 1e100))
    median, factor = mean * math.exp(-variance / 2), math.exp(_SDS * math.sqrt(variance))
    return max(median / factor, TINY), median * factor


def can_stay_zero(value: Number | Law, parameters: Spans) -> bool:
    """Whether there can be a replication in which the value is zero each time it is used."""
    if not isinstance(value, Law):
        return span_of(value, parameters).low <= 0
    if any(isinstance(number, str) for number in numbers_of(value)):
        least = tuple(span_of(number, parameters).floor for number in value.arguments)
        value = unchecked_copy(value, {"arguments": least, "shift": span_of(value.shift, parameters).floor})
    return span_of(value, {}).high <= 0


def can_exceed(first: Number, second: Number, parameters: Spans) -> bool:
    """Whether `first` can be above `second`. A parameter cannot cross one that bounds its draws."""
    one, other = span_of(first, parameters), span_of(second, parameters)
    if first == second or _bound(one, -1) == second or _bound(other, 0) == first:
        return False
    if one.usual[1] <= other.usual[0] or not (one.form or other.form):
        return one.usual[1] > other.usual[0]
    return ranges.subtracted(one.as_range, other.as_range).usual[1] > 0


def _bound(span: Span, end: int) -> Number | None:
    if span.source is None or span.source.kind not in RANGED or span.source.shift:
        return None
    return span.source.arguments[end]


def argument_problem(distribution: Law, parameters: Spans) -> str | None:
    """Why the distribution's own numbers do not fit together, if they do not."""
    if problem := calc_problem(distribution, parameters):
        return problem
    if distribution.kind in RANGED:
        rule = _broken_order(distribution, parameters)
    elif distribution.kind in ("discrete", "empirical"):
        rule = weights_problem([weight for _, weight in listed_pairs(distribution)], "weights", parameters)
    elif distribution.kind == "weibull":
        rule = _broken_weibull(*(span_of(number, parameters) for number in distribution.arguments))
    else:
        rule = _broken_moments(distribution, parameters)
    return rule and f"is {spelt(distribution)}{where(distribution, parameters)}, but {rule}."


def _broken_weibull(shape: Span, scale: Span) -> str | None:
    if shape.usual[0] < LEAST_SHAPE:
        return f"its shape must be {LEAST_SHAPE} or more"
    return "its scale must be 0 or more" if scale.floor < 0 else None


def _broken_order(distribution: Law, parameters: Spans) -> str | None:
    if any(can_exceed(*pair, parameters) for pair in pairwise(distribution.arguments)):
        return "its numbers must go from low to high"
    ends = [span_of(number, parameters) for number in distribution.arguments]
    if distribution.kind == "integers" and any(end.low == end.high and end.low % 1 for end in ends):
        return "its ends must be whole numbers"
    return None


def _broken_moments(distribution: Law, parameters: Spans) -> str | None:
    mean, sd = (span_of(distribution.arguments[end], parameters) for end in (0, -1))
    if distribution.kind != "normal" and mean.floor < 0:
        return "its mean must be 0 or more"
    if sd.floor < 0:
        return "its sd must be 0 or more"
    if distribution.kind in ("lognormal", "gamma", "negative_binomial") and mean.high == 0 < sd.high:
        return "its mean must be above 0 unless its sd is 0"
    if distribution.kind == "negative_binomial":
        together = set(mentions(distribution.arguments[0])) & set(mentions(distribution.arguments[1]))
        pairs = zip(mean.usual, sd.usual, strict=True) if together else [(mean.usual[1], sd.usual[0])]
        if any(spread * spread < size * (1 - 1e-9) for size, spread in pairs):
            return "its sd must be at least the square root of its mean. For counts that vary less, use poisson"
    return None


def weights_problem(weights: list[Number], noun: str, parameters: Spans) -> str | None:
    spans = [span_of(weight, parameters) for weight in weights]
    if (least := min(span.floor for span in spans)) < 0:
        return f"its {noun} must be 0 or more, not {shown(least)}"
    return None if any(span.high > 0 for span in spans) else f"one of its {noun} must be above 0"


def where(value: Number | Law, parameters: Spans) -> str:
    """A clause that gives the spans of the parameters in a value. Empty if it has none."""
    told = []
    for name in list(dict.fromkeys(mentions(value)))[:3]:
        low, high = parameters[name].low, parameters[name].high
        told.append(f"${name} is {shown(low)}" if low == high else f"${name} spans {low:.6g} to {high:.6g}")
    return f", where {' and '.join(told)}" if told else ""


@dataclass(frozen=True)
class Limit:
    """The numbers that a field can take. `rule` completes "must be". It may bind only values that are `drawn`."""

    rule: str
    low: float = 0.0
    high: float = math.inf
    whole: bool = False
    drawn: bool = False

    def problem(self, value: Number | Law, parameters: Spans) -> str | None:
        """Why the field cannot take the value, if it cannot."""
        if isinstance(value, str) and (problem := calc_problem(value, parameters)):
            return problem
        if self.low == -math.inf:
            return None
        span = span_of(value, parameters)
        if isinstance(value, Law):
            return self._problem_with_draws(value, span, parameters)
        if self.drawn and span.source is None:
            return None
        fractional = self.whole and span.low == span.high and span.low % 1
        if self.low <= span.floor and span.high <= self.high and not fractional:
            return None
        told = f"is {spelt(value)}{where(value, parameters)}"
        if span.source is None:
            result = f", which comes to {shown(span.low)}" if is_calc(value) else ""
            return f"{told}{result}, but must be {self.rule}."
        reached = span.floor if span.floor < self.low else span.high
        if span.form:
            return (
                f"{told}. That can reach {round(reached, 12):.6g}, but must be {self.rule}. Limit it with min or max."
            )
        remedy = "Narrow its distribution." if span.bounded else "Give it a bounded distribution."
        told = f"is {spelt(value)}, which is {spelt(span.source)}"
        return f"{told} and can reach {round(reached, 12):.6g}, but must be {self.rule}. {remedy}"

    def _problem_with_draws(self, value: Law, span: Span, parameters: Spans) -> str | None:
        is_cut = value.kind == "normal"
        least = span_of(value.arguments[0], parameters).floor if is_cut else span.low
        if value.shift:
            least = (least if is_cut else _before_shift(value, parameters).low) + span_of(value.shift, parameters).floor
        told = f"is {spelt(value)}{where(value, parameters)}"
        if least < 0:
            what = "has a mean of" if is_cut else "can reach"
            return f"{told} and {what} {shown(least)}, but must be 0 or more."
        if self.low > 0 and can_stay_zero(value, parameters):
            return f"{told} and can be 0 every time, but must be {self.rule}."
        return None


ANY = Limit("a number", low=-math.inf)
NOT_NEGATIVE = Limit("0 or more")
STOCK = Limit("0 or more, unless it is a constant", drawn=True)
POSITIVE = Limit("above 0", low=TINY)
GAP = Limit("above 0, or one instant would never end", low=TINY)
AT_LEAST_ONE = Limit("1 or more", low=1)
PROBABILITY = Limit("from 0 to 1", high=1)
SERVERS = Limit("a whole number, 0 or more", whole=True)
RUNS = Limit("a whole number, 1 or more", low=1, whole=True)
