"""Arithmetic on amounts of which only the range is known, to tell what a `calc` can come to.

An amount is kept as a weighted sum of unknowns (affine arithmetic). Plain intervals would not see that
`$s + $gap` is never below `$s`. What is not linear, such as a product of two unknowns, is an unknown of its own.
"""

import math
import sys
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

Interval: TypeAlias = tuple[float, float]

TINY = sys.float_info.min
_HUGE = 1e150  # so that no product overflows
_NOISE = 1e-13  # of the terms of a sum
_MOST_TERMS = 32


class Unknown(NamedTuple):
    """`ends` are all that it can reach. `usual` is the same, but with unbounded draws at their means."""

    key: int
    ends: Interval
    usual: Interval


class Range(NamedTuple):
    """`constant` plus each unknown times its weight, which lies within `ends`, and usually within `usual`."""

    terms: tuple[tuple[Unknown, float], ...]
    constant: float
    ends: Interval
    usual: Interval


def exactly(number: float) -> Range:
    return Range((), number, (number, number), (number, number))


def unknown(key: int, ends: Interval, usual: Interval) -> Range:
    """Those with the same key are the same."""
    ends, usual = (_limited(ends[0]), _limited(ends[1])), (_limited(usual[0]), _limited(usual[1]))
    return exactly(ends[0]) if ends[0] == ends[1] else Range(((Unknown(key, ends, usual), 1.0),), 0.0, ends, usual)


def added(one: Range, other: Range) -> Range:
    weights = dict(one.terms)
    for each, weight in other.terms:
        weights[each] = _sum(weights.get(each, 0.0), weight)
    terms = tuple(sorted((each, weight) for each, weight in weights.items() if weight))
    constant = _sum(one.constant, other.constant)
    ends = _overlap(_sums(one.ends, other.ends), _reach(constant, [(each.ends, weight) for each, weight in terms]))
    usual = _overlap(_sums(one.usual, other.usual), _reach(constant, [(each.usual, weight) for each, weight in terms]))
    return Range(terms, constant, ends, usual) if len(terms) <= _MOST_TERMS else unknown(hash(repr(terms)), ends, usual)


def subtracted(one: Range, other: Range) -> Range:
    return added(one, _scaled(other, -1.0))


def _scaled(amount: Range, factor: float) -> Range:
    terms = tuple((each, _product(weight, factor)) for each, weight in amount.terms if factor)
    ends, usual = (_products(each, (factor, factor)) for each in (amount.ends, amount.usual))
    return Range(terms, _product(amount.constant, factor), ends, usual)


def _multiplied(one: Range, other: Range) -> Range:
    if not (one.terms and other.terms):
        return _scaled(one, other.constant) if one.terms else _scaled(other, one.constant)
    return _opaque("*", _products, *sorted((one, other)))


def _divided(one: Range, other: Range) -> Range:
    if other.ends[0] <= 0 <= other.ends[1]:
        raise ZeroDivisionError
    return _multiplied(one, _opaque("/", lambda ends: (1 / (ends[1] or TINY), 1 / (ends[0] or TINY)), other))


def _greater(one: Range, other: Range) -> Range:
    """As the first that varies plus an excess, so that it is seen never to be below that one."""
    one, other = (one, other) if one.terms else (other, one)
    excess = _opaque("max", lambda ends: (max(ends[0], 0.0), max(ends[1], 0.0)), subtracted(other, one))
    ends, usual = ((max(a[0], b[0]), max(a[1], b[1])) for a, b in ((one.ends, other.ends), (one.usual, other.usual)))
    return added(one, excess)._replace(ends=ends, usual=usual) if ends[0] < ends[1] else exactly(ends[0])


def _rounded(amount: Range) -> Range:
    """As the amount plus an error, so that it keeps its order with another that is larger by 1 or more."""
    whole = _opaque("round", lambda ends: (_nearest(ends[0]), _nearest(ends[1])), amount)
    if not whole.terms:
        return whole
    error = unknown(whole.terms[0][0].key, (-0.5, 0.5), (-0.5, 0.5))
    return added(amount, error)._replace(ends=whole.ends, usual=whole.usual)


ACTIONS: Mapping[str, Callable[..., Range]] = {
    "+": added,
    "-": subtracted,
    "*": _multiplied,
    "/": _divided,
    "max": _greater,
    "min": lambda one, other: _scaled(_greater(_scaled(one, -1.0), _scaled(other, -1.0)), -1.0),
    "negate": lambda amount: _scaled(amount, -1.0),
    "round": _rounded,
}
"""For `arithmetic.evaluate`. A divisor that can be zero raises `ZeroDivisionError`."""


def _opaque(action: str, rule: Callable[..., Interval], *amounts: Range) -> Range:
    key = hash(repr((action, amounts)))  # of the text, as -1.0 and -2.0 have one hash
    return unknown(key, rule(*(each.ends for each in amounts)), rule(*(each.usual for each in amounts)))


def _reach(constant: float, terms: list[tuple[Interval, float]]) -> Interval:
    total = constant, constant
    for ends, weight in terms:
        total = _sums(total, _products(ends, (weight, weight)))
    return total


def _overlap(one: Interval, other: Interval) -> Interval:
    low, high = max(one[0], other[0]), min(one[1], other[1])
    return min(low, high), high


def _sums(one: Interval, other: Interval) -> Interval:
    return _sum(one[0], other[0]), _sum(one[1], other[1])


def _products(one: Interval, other: Interval) -> Interval:
    corners = [_product(a, b) for a in one for b in other]
    return min(corners), max(corners)


def _sum(a: float, b: float) -> float:
    """Binary error must not take 1 - 0.9 - 0.1 below zero."""
    return 0.0 if abs(a + b) < _NOISE * abs(a) else _limited(a + b)


def _product(a: float, b: float) -> float:
    """What is above zero stays so."""
    return math.copysign(min(max(abs(a * b), TINY), _HUGE), a * b) if a and b else 0.0


def _nearest(number: float) -> float:
    return float(math.floor(number + 0.5 + min(_NOISE * abs(number), 0.1)))


def _limited(number: float) -> float:
    return min(max(number, -_HUGE), _HUGE)
