"""The range (span) that a value can take, and whether a field's limits allow all of it."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from lleap.model.errors import shown
from lleap.model.laws import Law, Number, mentions, spelt, weighted

# A tail with a chance of less than one in a billion counts as out of reach.
_SDS = 6
_MEANS = 21
_TINY = sys.float_info.min


@dataclass(frozen=True)
class Span:
    """The least and the most that a value can be. For a parameter, `source` is what it is drawn from."""

    low: float
    high: float
    bounded: bool = True
    source: Law | None = None

    @property
    def floor(self) -> float:
        """The least value where, as in times and quantities, an unbounded draw below zero counts as zero."""
        return self.low if self.bounded or self.low + self.high < 0 else max(self.low, 0.0)


Spans: TypeAlias = Mapping[str, Span]


def span_of(value: Number | Law, parameters: Spans) -> Span:
    if isinstance(value, str):
        return parameters[value[1:]]
    if not isinstance(value, Law):
        return Span(value, value)
    if value.kind in ("uniform", "integers", "triangular"):
        ends = [value.arguments[0], value.arguments[-1]]
    elif value.kind in ("discrete", "empirical"):
        ends = [each for each, weight in weighted(value) if span_of(weight, parameters).high > 0] or [0.0]
    else:
        mean, sd = span_of(value.arguments[0], parameters), span_of(value.arguments[-1], parameters)
        low, high = _tails(value.kind, mean.floor, sd.high)[0], _tails(value.kind, mean.high, sd.high)[1]
        return Span(low, high, bounded=False, source=value)
    spans = [span_of(end, parameters) for end in ends]
    return Span(min(span.floor for span in spans), max(span.high for span in spans), source=value)


def _tails(kind: str, mean: float, sd: float) -> tuple[float, float]:
    if kind == "normal":
        return mean - _SDS * sd, mean + _SDS * sd
    if mean <= 0:
        return 0.0, 0.0
    if kind == "exponential":
        return _TINY, _MEANS * mean
    if kind == "poisson":
        reach = _SDS * math.sqrt(mean)
        return (0.0 if mean < _MEANS else max(mean - reach, 1.0)), mean + reach + _SDS
    if kind == "gamma":
        return max(mean - _SDS * sd, _TINY), mean + max(_SDS * sd, _MEANS * sd * sd / mean)
    variance = math.log1p(min((sd / mean) * (sd / mean), 1e100))
    median, factor = mean * math.exp(-variance / 2), math.exp(_SDS * math.sqrt(variance))
    return max(median / factor, _TINY), median * factor


def can_stay_zero(value: Number | Law, parameters: Spans) -> bool:
    """Whether there can be a replication in which the value is zero each time it is used."""
    if not isinstance(value, Law):
        return span_of(value, parameters).low <= 0
    least = {name: Span(parameters[name].floor, parameters[name].floor) for name in mentions(value)}
    return span_of(value, least).high <= 0


def can_exceed(first: Number, second: Number, parameters: Spans) -> bool:
    """Whether `first` can be above `second`. A parameter cannot cross one that bounds its draws."""
    one, other = span_of(first, parameters), span_of(second, parameters)
    if first == second or _bound(one, -1) == second or _bound(other, 0) == first:
        return False
    # Two tails seldom meet, so an unbounded parameter is judged by its mean.
    one, other = (_centre(span, parameters) for span in (one, other))
    return one.high > other.low


def _bound(span: Span, end: int) -> Number | None:
    if span.source is None or span.source.kind not in ("uniform", "integers", "triangular"):
        return None
    return span.source.arguments[end]


def _centre(span: Span, parameters: Spans) -> Span:
    while not span.bounded and span.source is not None:
        span = span_of(span.source.arguments[0], parameters)
    return span


def argument_problem(distribution: Law, parameters: Spans) -> str | None:
    """Why the distribution's own numbers do not fit together, if they do not."""
    if distribution.kind in ("uniform", "integers", "triangular"):
        rule = _broken_order(distribution, parameters)
    elif distribution.kind in ("discrete", "empirical"):
        rule = weights_problem([weight for _, weight in weighted(distribution)], "weights", parameters)
    else:
        rule = _broken_moments(distribution, parameters)
    return rule and f"is {spelt(distribution)}{where(distribution, parameters)}, but {rule}."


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
    if distribution.kind in ("lognormal", "gamma") and mean.high == 0 < sd.high:
        return "its mean must be above 0 unless its sd is 0"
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
        if span.source is None:
            return f"is {spelt(value)}{where(value, parameters)}, but must be {self.rule}."
        reached = span.floor if span.floor < self.low else span.high
        remedy = "Narrow its distribution." if span.bounded else "Give it a bounded distribution."
        told = f"is {spelt(value)}, which is {spelt(span.source)}"
        return f"{told} and can reach {round(reached, 12):.6g}, but must be {self.rule}. {remedy}"

    def _problem_with_draws(self, value: Law, span: Span, parameters: Spans) -> str | None:
        least = span.low if span.bounded else span_of(value.arguments[0], parameters).floor
        told = f"is {spelt(value)}{where(value, parameters)}"
        if least < 0:
            what = "can reach" if span.bounded else "has a mean of"
            return f"{told} and {what} {shown(least)}, but must be 0 or more."
        if self.low > 0 and can_stay_zero(value, parameters):
            return f"{told} and can be 0 every time, but must be {self.rule}."
        return None


ANY = Limit("a number", low=-math.inf)
NOT_NEGATIVE = Limit("0 or more")
STOCK = Limit("0 or more, unless it is a constant", drawn=True)
POSITIVE = Limit("above 0", low=_TINY)
GAP = Limit("above 0, or one instant would never end", low=_TINY)
AT_LEAST_ONE = Limit("1 or more", low=1)
PROBABILITY = Limit("from 0 to 1", high=1)
SERVERS = Limit("a whole number, 0 or more", whole=True)
RUNS = Limit("a whole number, 1 or more", low=1, whole=True)
