"""Inverse distribution functions, which turn evenly spread points into values of parameters."""

from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats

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
