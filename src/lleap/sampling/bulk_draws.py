"""Vectorised versions of `draws`. They agree with the single ones up to rounding.

Where a method may reject a draw, lanes make its first try, and the few that fail are drawn again singly.
"""

import math

import numpy as np

from lleap.arrays import Floats
from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import (
    LANES,
    Lanes,
    any_of,
    as_floats,
    as_integers,
    first_lanes,
    first_true,
    floor,
    pick,
    same_bits,
    spread,
    where,
    with_lane,
)
from lleap.sampling import draws
from lleap.sampling.draws import EDGES, bits_at, unit

_FRACTION_BITS = 52
_ROOT_OF_HALF = np.array(math.sqrt(0.5)).view(np.uint64)[()]
_ONE = np.array(1.0).view(np.uint64)[()]
_LOG_2 = math.log(2)
_LOG_SERIES = np.array([2 / odd for odd in range(19, 0, -2)])
_EXP_SERIES = np.array([1 / math.factorial(power) for power in range(13, -1, -1)])
_MOST_INVERTED = 64  # for a larger mean, rejection is quicker


@small_kernel
def _polynomial(coefficients: Floats, x: Lanes) -> Lanes:
    """An even number of coefficients, the highest first. Odd and even powers are summed apart, to halve the wait."""
    square, odd, even = x * x, spread(coefficients[0]), spread(coefficients[1])
    for index in range(2, len(coefficients), 2):
        odd, even = odd * square + coefficients[index], even * square + coefficients[index + 1]
    return odd * x + even


@kernel
def _log(x: Lanes) -> Lanes:
    """Numba has no vector log. With x = m * 2**e and m near 1, log m is the series of 2 atanh((m - 1) / (m + 1))."""
    exponent = ((same_bits(x) + (_ONE - _ROOT_OF_HALF)) >> _FRACTION_BITS) - (_ONE >> _FRACTION_BITS)
    near_one = same_bits(same_bits(x) - (exponent << _FRACTION_BITS))
    ratio = (near_one - 1) / (near_one + 1)
    return as_floats(exponent) * _LOG_2 + ratio * _polynomial(_LOG_SERIES, ratio * ratio)


@kernel
def _exp(x: Lanes) -> Lanes:
    """For x below 700."""
    x = max(x, -700.0)
    doublings = floor(x * (1 / _LOG_2) + 0.5)
    near_one = _polynomial(_EXP_SERIES, x - doublings * _LOG_2)
    return same_bits(same_bits(near_one) + (as_integers(doublings) << _FRACTION_BITS))


@small_kernel
def exponentials(mean: float, bits: Lanes) -> Lanes:
    return -mean * _log(unit(bits))


@kernel
def _normals(bits: Lanes) -> Lanes:
    layer = bits & 255
    points = (2 * unit(bits) - 1) * pick(EDGES, layer)
    failed = abs(points) >= pick(EDGES, layer + 1)
    while any_of(failed):
        lane = first_true(failed)
        points = with_lane(points, lane, draws.normal_at_edge(bits[lane]))
        failed &= ~first_lanes(lane + 1)
    return points


@small_kernel
def _gammas(shape: float, bits: Lanes) -> Lanes:
    centre = (shape + 1 if shape < 1 else shape) - 1 / 3
    normal = _normals(bits_at(bits, 2))
    root = 1 + normal * (1 / math.sqrt(9 * centre))
    cube = max(root * root * root, 1e-300)
    failed = (root <= 0) | (_log(unit(bits_at(bits, 3))) >= normal * normal / 2 + centre * (1 - cube + _log(cube)))
    values = centre * cube
    if shape < 1:
        values *= _exp(_log(unit(bits)) * (1 / shape))
    while any_of(failed):
        lane = first_true(failed)
        values = with_lane(values, lane, draws.gamma(shape, bits[lane]))
        failed &= ~first_lanes(lane + 1)
    return values


@small_kernel
def _inverted_poisson(mean: float, chances: Lanes) -> Lanes:
    counts, count, term = spread(0.0), 0.0, math.exp(-mean)
    left = chances - term
    while any_of(left > 0) and term > 0:
        counts += where(left > 0, 1.0, 0.0)
        count += 1
        term *= mean / count
        left -= term
    return counts


@kernel
def draw_lanes(kind: int, arguments: Floats, key: int, counters: Lanes) -> Lanes:
    """`draws.draw` for each of the counters."""
    first = arguments[0]
    values = spread(first)
    if kind == draws.CONSTANT:
        return max(values, 0.0)
    bits = bits_at(key, counters)
    if kind == draws.NORMAL:
        values += max(arguments[1], 0.0) * _normals(bits)
    elif kind == draws.EXPONENTIAL:
        values = exponentials(first, bits)
    elif kind == draws.UNIFORM:
        values += unit(bits) * (arguments[1] - first)
    elif kind == draws.LOGNORMAL and first > 0 and arguments[1] > 0:
        variance = math.log1p((arguments[1] / first) ** 2)
        values *= _exp(math.sqrt(variance) * _normals(bits) - variance / 2)
    elif kind == draws.POISSON and first < draws.MOST_INVERTED:
        values = _inverted_poisson(max(first, 0.0), unit(bits))
    elif kind == draws.GAMMA and first > 0 and arguments[1] > 0:
        values = _gammas((first / arguments[1]) ** 2, bits) * (arguments[1] ** 2 / first)
    else:
        for lane in range(LANES):
            values = with_lane(values, lane, draws.draw_any(kind, arguments, bits[lane]))
    return max(values, 0.0)


@small_kernel
def is_drawn_in_lanes(kind: int) -> bool:
    """For the other kinds, `draws.draw` gives the very same numbers, and one costs an eighth."""
    return kind in (draws.NORMAL, draws.EXPONENTIAL, draws.UNIFORM, draws.LOGNORMAL, draws.GAMMA)


@kernel
def poisson_counts(means: Lanes, bits: Lanes) -> Lanes:
    """By inversion up to a larger mean than `draws.poisson`, so these are not its draws."""
    large = means > _MOST_INVERTED
    counts, count = spread(0.0), 0.0
    term = _exp(0.0 - means)
    left = where(large, 0.0, unit(bits) - term)
    while any_of(left > 0) and count < 4 * _MOST_INVERTED:  # rounding may leave a crumb for ever
        counts += where(left > 0, 1.0, 0.0)
        count += 1
        term *= means * (1 / count)
        left -= term
    for lane in range(LANES if any_of(large) else 0):
        if large[lane]:
            counts = with_lane(counts, lane, draws.poisson(means[lane], bits[lane]))
    return counts
