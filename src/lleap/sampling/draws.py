"""Counter-based random draws, compiled. They depend only on a key and a counter, so any engine can repeat them.

NumPy's generators cannot serve here: one costs microseconds to seed, and a replication has thousands of
sources, each of which the leap reads out of order. Bits come from the SplitMix64 mix of Steele, Lea and Flood.
"""

import math
from typing import get_args

import numpy as np

from lleap.arrays import Floats
from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import Lanes, as_floats, as_integers
from lleap.model.laws import LEAST_SHAPE, Kind, Law, Number, numbers_of

KINDS = {kind: code for code, kind in enumerate(get_args(Kind))}
UNIFORM, INTEGERS, TRIANGULAR, EXPONENTIAL, POISSON, NORMAL, LOGNORMAL, GAMMA, DISCRETE, EMPIRICAL = range(10)
WEIBULL, PERT, NEGATIVE_BINOMIAL = range(10, 13)
SHIFTED = 16  # added to the code of a kind, whose last argument is then its shift
CONSTANT = -1
MOST_INVERTED = 40.0  # for a Poisson mean. Inversion suits lanes, where it beats rejection up to about here

_STEP = np.uint64(0x9E3779B97F4A7C15)
_TAIL = 3.6541528853610088


def kernel_form(law: Law) -> tuple[int, tuple[Number, ...]]:
    """The kind and the arguments that the kernels take for a distribution."""
    return KINDS[law.kind] + (SHIFTED if law.shift else 0), numbers_of(law)


def _ziggurat_edges() -> Floats:
    """The right edges of 256 layers of equal area under the normal curve (Marsaglia and Tsang)."""
    height = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    edges = [area / height, _TAIL]
    while len(edges) < 256:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


EDGES = _ziggurat_edges()


@small_kernel
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@small_kernel
def _next(bits: np.uint64) -> np.uint64:
    return _mix(bits + _STEP)


@small_kernel
def bits_at(key: int | Lanes, counter: int | Lanes) -> Lanes:
    return _mix(as_integers(key) + as_integers(counter) * _STEP)


@small_kernel
def unit(bits: Lanes) -> Lanes:
    """A number strictly between 0 and 1, from the top 52 bits."""
    return (as_floats(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@small_kernel
def _normal(bits: np.uint64) -> float:
    layer = bits & np.uint64(255)
    point: float = (2 * unit(bits) - 1) * EDGES[layer]
    return point if abs(point) < EDGES[layer + np.uint64(1)] else normal_at_edge(bits)


@kernel
def normal_at_edge(bits: np.uint64) -> float:
    """The one draw in 70 that does not fall well inside its layer."""
    while True:
        layer = np.int64(bits & np.uint64(255))
        point: float = (2 * unit(bits) - 1) * EDGES[layer]
        if abs(point) < EDGES[layer + 1]:
            return point
        while layer == 0:
            bits = _next(bits)
            beyond = -math.log(unit(bits)) / _TAIL
            bits = _next(bits)
            if -2 * math.log(unit(bits)) > beyond * beyond:
                return math.copysign(_TAIL + beyond, point)
        bottom, top = math.exp(-(EDGES[layer] ** 2) / 2), math.exp(-(EDGES[layer + 1] ** 2) / 2)
        bits = _next(bits)
        if bottom + unit(bits) * (top - bottom) < math.exp(-point * point / 2):
            return point
        bits = _next(bits)


@kernel
def gamma(shape: float, bits: np.uint64) -> float:
    """With scale 1, by the method of Marsaglia and Tsang."""
    scale = 1.0
    if shape < 1:
        scale = math.exp(math.log(unit(bits)) / shape)
        shape += 1
    centre = shape - 1 / 3
    spread = 1 / math.sqrt(9 * centre)
    counter = 0
    while True:
        counter += 2
        normal = _normal(bits_at(bits, counter))
        root = 1 + spread * normal
        if root > 0:
            cube, square = root * root * root, normal * normal
            chance = unit(bits_at(bits, counter + 1))
            if chance < 1 - 0.0331 * square * square or math.log(chance) < square / 2 + centre * (
                1 - cube + math.log(cube)
            ):
                return scale * centre * cube


@kernel
def poisson(mean: float, bits: np.uint64) -> float:
    """By inversion for a small mean, else by Hörmann's transformed rejection."""
    if mean < MOST_INVERTED:
        term = math.exp(-mean)
        left = unit(bits) - term
        count = 0.0
        while left > 0 and term > 0:
            count += 1
            term *= mean / count
            left -= term
        return count
    width = 0.931 + 2.53 * math.sqrt(mean)
    bend = -0.059 + 0.02483 * width
    while True:
        centred = unit(bits) - 0.5
        bits = _next(bits)
        chance = unit(bits)
        bits = _next(bits)
        margin = 0.5 - abs(centred)
        count = float(np.floor((2 * bend / margin + width) * centred + mean + 0.43))
        if margin >= 0.07 and chance <= 0.9277 - 3.6224 / (width - 2):
            return count
        if count >= 0 and (margin >= 0.013 or chance <= margin):
            hat = (1.1239 + 1.1328 / (width - 3.4)) / (bend / (margin * margin) + width)
            if math.log(chance * hat) <= count * math.log(mean) - mean - math.lgamma(count + 1):
                return count


@small_kernel
def exponential(mean: float, bits: np.uint64) -> float:
    return -mean * math.log(unit(bits))


@kernel
def _discrete(arguments: Floats, chance: float) -> float:
    size = len(arguments) // 2
    total = 0.0
    for index in range(size):
        total += max(arguments[size + index], 0.0)
    left = chance * total
    for index in range(size - 1):
        left -= max(arguments[size + index], 0.0)
        if left < 0:
            return float(arguments[index])
    return float(arguments[size - 1])


@kernel
def _pert(low: float, mode: float, high: float, bits: np.uint64) -> float:
    """A beta draw is one gamma draw's share of two."""
    if high <= low:
        return low
    peak = min(max((mode - low) / (high - low), 0.0), 1.0)
    below, above = gamma(1 + 4 * peak, bits), gamma(5 - 4 * peak, _next(bits))
    return low + (high - low) * (below / (below + above))


@kernel
def _negative_binomial(mean: float, sd: float, bits: np.uint64) -> float:
    """A Poisson count whose mean is a gamma draw."""
    if mean <= 0:
        return 0.0
    scale = sd * sd / mean - 1 if sd > 0 else 0.0
    return poisson(gamma(mean / scale, bits) * scale if scale > 1e-9 else mean, _next(bits))


@small_kernel
def draw_any(kind: int, arguments: Floats, bits: np.uint64) -> float:
    """For any kind but a constant and a plain normal."""
    return _shifted(kind - SHIFTED, arguments, bits) if kind >= SHIFTED else _unshifted(kind, arguments, bits)


@kernel
def _shifted(kind: int, arguments: Floats, bits: np.uint64) -> float:
    shift: float = arguments[len(arguments) - 1]
    if kind == NORMAL:
        return float(arguments[0] + max(arguments[1], 0.0) * _normal(bits)) + shift
    value = _unshifted(kind, arguments[: len(arguments) - 1], bits)
    return (max(value, 0.0) if kind in (EXPONENTIAL, LOGNORMAL, GAMMA) else value) + shift


@kernel
def _unshifted(kind: int, arguments: Floats, bits: np.uint64) -> float:
    chance: float = unit(bits)
    first: float = arguments[0]
    if kind == EXPONENTIAL:
        return exponential(first, bits)
    if kind == POISSON:
        return poisson(max(first, 0.0), bits)
    if kind == DISCRETE:
        return _discrete(arguments, chance)
    if kind == EMPIRICAL:
        return float(arguments[int(chance * len(arguments))])
    second: float = arguments[1]
    if kind == UNIFORM:
        return first + chance * (second - first)
    if kind == INTEGERS:
        low, high = np.floor(first + 0.5), np.floor(second + 0.5)
        return float(low + np.floor(chance * (high - low + 1)))
    if kind == TRIANGULAR:
        last: float = arguments[2]
        if chance * (last - first) < second - first:
            return first + math.sqrt(max(chance * (last - first) * (second - first), 0.0))
        return last - math.sqrt(max((1 - chance) * (last - first) * (last - second), 0.0))
    if kind == WEIBULL:
        return max(second, 0.0) * math.exp(math.log(-math.log(chance)) / max(first, LEAST_SHAPE))
    if kind == PERT:
        return _pert(first, second, arguments[2], bits)
    if kind == NEGATIVE_BINOMIAL:
        return _negative_binomial(first, second, bits)
    if first <= 0 or second <= 0:
        return first
    if kind == LOGNORMAL:
        variance = math.log1p((second / first) ** 2)
        return first * math.exp(math.sqrt(variance) * _normal(bits) - variance / 2)
    return gamma((first / second) ** 2, bits) * second * second / first


@small_kernel
def draw(kind: int, arguments: Floats, key: int, counter: int) -> float:
    """Draw number `counter` of the source `key`, never below zero."""
    value: float = arguments[0]
    if kind == NORMAL:
        value += max(arguments[1], 0.0) * _normal(bits_at(key, counter))
    elif kind != CONSTANT:
        value = draw_any(kind, arguments, bits_at(key, counter))
    return max(value, 0.0)


@small_kernel
def slot_counter(slot: Lanes, rank: Lanes) -> Lanes:
    return (rank << 24) + slot
