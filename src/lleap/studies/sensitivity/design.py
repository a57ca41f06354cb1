"""Sobol indices, from pairs of runs that differ in one factor.

A factor is an uncertain parameter, or all the chance within a run. The estimators are those of Saltelli and others
("Variance based sensitivity analysis of model output"): theirs for the first order, and Jansen's for the total.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from lleap.arrays import Floats
from lleap.execution.study import Study
from lleap.mlmc.interval import jumps_per_error
from lleap.mlmc.problem import Job
from lleap.sampling.replications import Replications

BLOCKS = 32


@dataclass(frozen=True)
class Redrawn:
    """A job's luck, with a second draw for the parameters at these `places`, and for the `chance` within a run."""

    places: range
    chance: bool

    def __call__(self, study: Study, job: Job) -> Replications:
        drawn = study.replications(job, redrawn=self.places)
        return drawn.with_other_chance() if self.chance else drawn


def one_at_a_time(parameters: int, has_chance: bool) -> list[Redrawn]:
    """A design for each factor. The chance within a run comes last."""
    designs = [Redrawn(range(place, place + 1), False) for place in range(parameters)]
    return [*designs, Redrawn(range(0), True)] if has_chance else designs


class Sums:
    """The running sums behind the indices, kept by block, since only whole blocks are independent."""

    def __init__(self, factors: int, metrics: int) -> None:
        self.pairs = 0
        self._centre: Floats | None = None
        self._variances = np.zeros((BLOCKS, metrics))
        self._effects = np.zeros((2, factors, BLOCKS, metrics))
        self._largest = np.zeros(metrics)

    @property
    def varies(self) -> Floats:
        return np.asarray(self._largest > 0)

    def add(self, base: Floats, other: Floats, mixed: Floats) -> None:
        """Each is (blocks, points, metrics). `mixed` has a run for each factor: the base, with the other's factor."""
        if self._centre is None:
            self._centre = (base + other).mean(axis=(0, 1)) / 2  # any will do, and one near the mean adds least noise
        gaps, changes = _beyond_rounding(other, base), _beyond_rounding(mixed, base)
        self._variances += (gaps**2 / 2).sum(axis=1)
        self._effects[0] += ((other - self._centre) * changes).sum(axis=2)
        self._effects[1] += (changes**2 / 2).sum(axis=2)
        self._largest = np.maximum(self._largest, (gaps**2 / 2).max(axis=(0, 1)))
        self.pairs += base.shape[0] * base.shape[1]

    def indices(self, confidence: float) -> tuple[Floats, Floats]:
        """Values and half-widths, shaped (first and total, factors, metrics). NaN for a metric that never varied.

        Each is a ratio of means, so its error is that of effect - index * variance. As for any mean here, the
        interval also allows for one more jump as large as the largest seen.
        """
        whole = np.where(self.varies, self._variances.sum(axis=0), np.nan)
        values = self._effects.sum(axis=2) / whole
        sampled = BLOCKS * (self._effects - values[:, :, None] * self._variances).var(axis=2, ddof=1)
        errors = np.sqrt(sampled + (jumps_per_error(confidence) * self._largest) ** 2) / whole
        return values, stdtrit(BLOCKS - 1, (1 + confidence) / 2) * errors


def _beyond_rounding(values: Floats, base: Floats) -> Floats:
    return np.where(np.abs(values - base) > 1e-11 * np.abs(base), values - base, 0.0)
