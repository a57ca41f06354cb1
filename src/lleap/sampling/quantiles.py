"""Inverse distribution functions, which turn evenly spread points into values of parameters."""

from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats
from lleap.model.laws import LEAST_SHAPE

LISTING_KINDS = ("discrete", "empirical")
_LARGE_MEAN = 1e7  # of a Poisson law


def quantile(kind: str, given: Sequence[Floats], chance: Floats) -> Floats:
    """The value at each chance in (0, 1), for a distribution with the `given` arguments.

    Unless its kind is in LISTING_KINDS, `chance` may have a row for each of several distributions.
    """
    match kind:
        case "uniform":
            return given[0] + chance * (given[1] - given[0])
        case "integers":
            low, high = np.floor(given[0] + 0.5), np.floor(given[1] + 0.5)
            return np.asarray(low + np.floor(chance * (high - low + 1)))
        case "triangular":
            low, mode, high = given
            rising = low + np.sqrt(np.maximum(chance * (high - low) * (mode - low), 0))
            falling = high - np.sqrt(np.maximum((1 - chance) * (high - low) * (high - mode), 0))
            return np.where(chance * (high - low) < mode - low, rising, falling)
        case "exponential":
            return np.asarray(-np.maximum(given[0], 0) * np.log1p(-chance))
        case "discrete":
            return _pick(given[: len(given) // 2], given[len(given) // 2 :], chance)
        case "empirical":
            return _pick(given, [np.array(1.0)] * len(given), chance)
        case "poisson":
            return _poisson(np.maximum(given[0], 0), chance)
        case "weibull":
            return np.asarray(np.maximum(given[1], 0) * (-np.log1p(-chance)) ** (1 / np.maximum(given[0], LEAST_SHAPE)))
        case "pert":
            return _pert(given[0], given[1], given[2], chance)
        case "negative_binomial":
            return _negative_binomial(np.maximum(given[0], 0), np.maximum(given[1], 0), chance)
        case _:
            return _by_mean_and_sd(kind, given[0], np.maximum(given[1], 0), chance)


def _poisson(mean: Floats, chance: Floats) -> Floats:
    """SciPy's search grows slow with the mean, and gives NaN from 3e10. The Cornish-Fisher expansion takes over."""
    from scipy.special import ndtri
    from scipy.stats import poisson

    is_large = mean >= _LARGE_MEAN
    z, sd = ndtri(chance), np.sqrt(np.maximum(mean, _LARGE_MEAN))
    expanded = np.ceil(mean + (sd * z + (z**2 - 1) / 6 - z * (z**2 + 2) / (72 * sd) - 0.5))
    searched: Floats = poisson.ppf(chance, np.where(is_large, 0, mean))
    return np.where(is_large, expanded, searched)


def _pert(low: Floats, mode: Floats, high: Floats, chance: Floats) -> Floats:
    from scipy.special import betaincinv

    width = np.maximum(high - low, 0)
    peak = np.clip((mode - low) / np.where(width > 0, width, 1), 0, 1)
    return np.asarray(low + width * betaincinv(1 + 4 * peak, 5 - 4 * peak, chance))


def _negative_binomial(mean: Floats, sd: Floats, chance: Floats) -> Floats:
    """By bisection below Cantelli's bound. SciPy's own search can take minutes where the law is very skewed."""
    from scipy.special import betainc

    positive = np.maximum(mean, 1e-30)
    variance = np.maximum(sd * sd, positive * (1 + 1e-7))  # all but Poisson, at the least
    successes, share = positive**2 / (variance - positive), positive / variance
    enough = np.ceil(mean + np.sqrt(variance * chance / (1 - chance)))
    too_few = np.full_like(enough, -1.0)
    for _ in range(int(enough.max(initial=0) + 1).bit_length()):
        middle = np.ceil((too_few + enough) / 2)
        is_enough = betainc(successes, middle + 1, share) >= chance
        too_few, enough = np.where(is_enough, too_few, middle), np.where(is_enough, middle, enough)
    return np.where(mean > 0, enough, 0.0)


def rising_quantile(kind: str, given: Sequence[Floats], chance: Floats) -> Floats:
    """`quantile`, but it rises with the chance even where a discrete law's numbers differ from run to run."""
    if kind not in LISTING_KINDS or not any(number.ndim for number in given):
        return quantile(kind, given, chance)
    table = np.array(np.broadcast_arrays(chance, *given)[1:])
    values, weights = np.split(table, 2) if kind == "discrete" else (table, np.ones_like(table))
    order = np.argsort(values, axis=0)
    return _pick(list(np.take_along_axis(values, order, 0)), list(np.take_along_axis(weights, order, 0)), chance)


def _pick(values: Sequence[Floats], weights: Sequence[Floats], chance: Floats) -> Floats:
    if any(number.ndim for number in (*values, *weights)):
        table = np.array(np.broadcast_arrays(chance, *values, *weights)[1:])
        reached = np.cumsum(np.maximum(table[len(values) :], 0), axis=0)
        picked = np.minimum((reached <= chance * reached[-1]).sum(axis=0), len(values) - 1)
        return np.asarray(table[picked, np.arange(len(chance))])
    order = np.argsort(values)  # a rising function keeps more of the points' evenness
    reached = np.cumsum(np.array(weights)[order])
    return np.asarray(np.array(values)[order][np.searchsorted(reached, chance * reached[-1], side="right")])


def _by_mean_and_sd(kind: str, mean: Floats, sd: Floats, chance: Floats) -> Floats:
    from scipy.special import gammaincinv, ndtri

    if kind == "normal":
        return np.asarray(mean + sd * ndtri(chance))
    with np.errstate(all="ignore"):  # a mean or sd of zero is replaced below
        if kind == "lognormal":
            variance = np.log1p((sd / mean) ** 2)
            drawn = mean * np.exp(np.sqrt(variance) * ndtri(chance) - variance / 2)
        else:
            drawn = gammaincinv((mean / sd) ** 2, chance) * sd**2 / mean
    return np.where((mean > 0) & (sd > 0), drawn, np.maximum(mean, 0))
