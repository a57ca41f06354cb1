"""Sobol indices, from pairs of runs that differ in one factor.

A factor is an uncertain parameter, a group of correlated ones, or all the chance within a run. The estimators are
those of Saltelli and others ("Variance based sensitivity analysis of model output"): theirs for the first order, and
Jansen's for the total.
An index is a ratio of two means, so the DES can correct the leap's by adding the mean of their difference to each.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from lleap.arrays import Floats
from lleap.execution.study import Study
from lleap.mlmc.interval import jumps_per_error
from lleap.mlmc.problem import Job
from lleap.sampling.replications import Replications

BLOCKS = 32
_NEGLIGIBLE = 1e-9  # of the largest term


@dataclass(frozen=True)
class Redrawn:
    """A job's luck, with a second draw for the factors at these `places`, and for the `chance` within a run."""

    places: range
    chance: bool

    def __call__(self, study: Study, job: Job) -> Replications:
        drawn = study.replications(job, redrawn=self.places)
        return drawn.with_other_chance() if self.chance else drawn


def one_at_a_time(factors: int, has_chance: bool) -> list[Redrawn]:
    """A design for each factor. The chance within a run comes last."""
    designs = [Redrawn(range(place, place + 1), False) for place in range(factors)]
    return [*designs, Redrawn(range(0), True)] if has_chance else designs


class Sums:
    """The running sums of one level: a rung, or the DES less the leap. They are by block, as blocks are independent."""

    def __init__(self, factors: int, metrics: int) -> None:
        self.pairs = 0
        self.variances = np.zeros((BLOCKS, metrics))
        self.effects = np.zeros((2, factors, BLOCKS, metrics))
        self.largest = np.zeros(metrics)
        self._squares = np.zeros(metrics)
        self._centres: Floats | None = None

    @property
    def spread(self) -> Floats:
        """The standard deviation of one pair's term in the variance."""
        mean = self.variances.sum(axis=0) / self.pairs
        return np.asarray(np.sqrt(np.maximum(self._squares / self.pairs - mean**2, 0)))

    def add(self, runs: Floats) -> None:
        """`runs` is (designs, rungs, blocks, points, metrics).

        The designs are the base, the other, and then for each factor the base with the other's factor.
        """
        base, other, mixed = runs[0], runs[1], runs[2:]
        if self._centres is None:  # any will do, and one near the mean adds least noise
            self._centres = (base + other).mean(axis=(1, 2), keepdims=True) / 2
        changes = _beyond_rounding(mixed, base)
        variances = _level_term(_beyond_rounding(other, base) ** 2 / 2)
        effects = _level_term(np.array([(other - self._centres) * changes, changes**2 / 2]))
        self.variances += variances.sum(axis=1)
        self.effects += effects.sum(axis=3)
        self._squares += (variances**2).sum(axis=(0, 1))
        self.largest = np.maximum(self.largest, np.abs(variances).max(axis=(0, 1)))
        if len(base) > 1:  # the DES and the leap may part in any one of the designs
            self.largest = np.maximum(self.largest, np.abs(effects).max(axis=(0, 1, 2, 3), initial=0))
        self.pairs += variances.shape[0] * variances.shape[1]


class Indices(NamedTuple):
    """`values` and half-widths are (first and total, factors, metrics). `errors` has their variances by level."""

    values: Floats
    reaches: Floats
    errors: Floats


def varies(levels: Sequence[Sums]) -> NDArray[np.bool_]:
    return np.asarray(np.any([level.largest > 0 for level in levels], axis=0))


def indices_of(levels: Sequence[Sums], confidence: float) -> Indices:
    """NaN for a metric that never varied, and for all until every level has runs.

    Each is a ratio of means, so its error is that of effect - index * variance. As in `mlmc.interval`, each level is
    charged for one more jump as large as the largest seen, and a correction that never varied for one of the spread.
    """
    if not all(level.pairs for level in levels):
        unknown = np.full_like(levels[0].effects[:, :, 0], np.nan)
        return Indices(unknown, unknown, np.array([unknown] * len(levels)))
    noise = _NEGLIGIBLE * np.max([level.largest for level in levels], axis=0)
    whole = sum(level.variances.sum(axis=0) / level.pairs for level in levels)
    whole = np.where(varies(levels), np.maximum(whole, noise), np.nan)  # a noisy correction can take it below zero
    values = sum(level.effects.sum(axis=2) / level.pairs for level in levels) / whole
    errors = []
    for level in levels:
        sampled = BLOCKS * (level.effects - values[:, :, None] * level.variances).var(axis=2, ddof=1)
        jump = np.where(level.largest > noise, level.largest, levels[0].spread)
        errors.append((sampled + (jumps_per_error(confidence) * jump) ** 2) / (level.pairs * whole) ** 2)
    return Indices(values, stdtrit(BLOCKS - 1, (1 + confidence) / 2) * np.sqrt(sum(errors)), np.array(errors))


def _level_term(terms: Floats) -> Floats:
    """From (..., rungs, blocks, points, metrics): the one rung, or the first less the second."""
    finer, *coarser = np.moveaxis(terms, -4, 0)
    return np.asarray(_beyond_rounding(finer, coarser[0]) if coarser else finer)


def _beyond_rounding(values: Floats, base: Floats) -> Floats:
    return np.where(np.abs(values - base) > 1e-11 * np.abs(base), values - base, 0.0)
