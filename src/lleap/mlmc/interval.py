"""Confidence intervals for a sum of levels.

A sample variance alone is too hopeful: a few runs miss what is rare, and stopping as soon as the interval is
narrow favours the studies that missed it. So each level is also charged for one jump that it has not seen.
If n runs show no jump, the chance of one is below 3/n with 95% confidence; the jump is taken to be as large
as the largest seen, or as a rare event is known to make. The charge fades as 1/n, and soon costs nothing.

Where rare jumps make the variance, a study that met few of them has both too low a mean and too narrow an interval.
Wilson's interval for a count allows for that with a term of the order of one jump, and the half-width here gains one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

from lleap.arrays import Floats
from lleap.mlmc.level import LevelRuns
from lleap.mlmc.problem import Goal

_ROUNDING = 1e-11  # differences below this share of a value are the arithmetic's
_OUTLYING = 5  # standard deviations
_BIAS_MARGIN = 1.5  # covers any order of convergence down to 0.74


@dataclass(frozen=True)
class Interval:
    """A confidence interval for each quantity. Both kinds of `errors` are variances, shaped (levels, quantities)."""

    value: Floats
    errors: Floats
    doubted_errors: Floats
    multiplier: Floats
    bias: Floats
    spread: Floats
    constant: NDArray[np.bool_]

    @property
    def stderr(self) -> Floats:
        return np.asarray(np.sqrt(self.errors.sum(axis=0)))

    @property
    def half_width(self) -> Floats:
        return self.multiplier * self.stderr + self.bias

    @property
    def doubted_half_width(self) -> Floats:
        """The half-width if each level whose variance rests on one run were twice as wide as it seems."""
        return np.asarray(self.multiplier * np.sqrt(self.doubted_errors.sum(axis=0)) + self.bias)


def interval(levels: Sequence[LevelRuns], goal: Goal, bias: Floats, per_gap: Floats | None = None) -> Interval:
    """The levels must be `linearised`, and have two blocks or more.

    A difference that never varied has the jumps of its reference. `per_gap` is the `range_per_gap` of a difference
    between coarser rungs, which is not among the levels.
    """
    confidence, reference = goal.confidence, goal.reference
    value = np.sum([level.term.mean for level in levels], axis=0)
    noise = _ROUNDING * np.abs(value)
    spread = spread_of(levels)
    constant = spread <= noise
    tail = (1 + confidence) / 2
    sampled = np.array([level.sampling_variance() for level in levels])
    reach = np.array([level.term.reach for level in levels])
    runs = np.array([[level.runs] for level in levels])
    largest = np.where(constant, _jumps_of_constants(goal, value, spread), spread)
    jumps = _jumps(levels, reach, noise, largest, per_gap)
    if reference is not None:
        jumps = np.where(constant, jumps[:, reference], jumps)
    if goal.jumps and len(goal.jumps.chances):
        jumps[0] = np.maximum(jumps[0], goal.jumps.unseen(levels[0].runs, value, spread, goal.ratios))
    is_skewed = reach**2 > _OUTLYING**2 * np.array([level.term.variance for level in levels])
    errors = sampled + (jumps_per_error(confidence) * jumps / runs) ** 2 + is_skewed * np.sqrt(sampled) * reach / runs
    rests_on_one_run = (reach > noise) & (reach**2 > np.array([level.term.squares for level in levels]) / 2)
    shares = sampled / np.maximum(errors.sum(axis=0), 1e-300)
    freedom = np.array([[level.blocks - 1] for level in levels])
    degrees = 1 / np.maximum((shares**2 / freedom).sum(axis=0), 1e-9)  # Welch and Satterthwaite
    doubted = np.where(rests_on_one_run, 4 * errors, errors)
    return Interval(value, errors, doubted, stdtrit(degrees, tail), bias, spread, constant)


def joined(parts: Sequence[Interval]) -> Interval:
    """The quantities of several intervals on the same levels, side by side."""
    if len(parts) == 1:
        return parts[0]
    return Interval(
        *(np.concatenate(each, axis=-1) for each in zip(*(vars(part).values() for part in parts), strict=True))
    )


def jumps_per_error(confidence: float) -> float:
    """Alone, this many unseen jumps in a standard error give the interval of the rule of three."""
    return -math.log(1 - confidence) / float(ndtri((1 + confidence) / 2))


def spread_of(levels: Sequence[LevelRuns]) -> Floats:
    """The standard deviation of one run on the finest rung. Variances telescope as means do."""
    variance = np.sum([level.finer.variance - level.coarser.variance for level in levels], axis=0)
    largest = np.max([level.finer.variance for level in levels], axis=0)
    return np.asarray(np.sqrt(np.where(variance > 0, variance, largest)))


def _jumps_of_constants(goal: Goal, value: Floats, spread: Floats) -> Floats:
    """A ratio's is weighted as a run that counts in it: many times over, if most runs are empty."""
    jumps = goal.jumps.of_constants(value) if goal.jumps else np.where(value == 0, 1.0, np.abs(value))
    if ratios := goal.ratios:
        below = ratios.above[ratios.plus] + 1
        jumps[ratios.targets] *= 1 + (spread[below] / np.where(value[below] > 0, value[below], np.inf)) ** 2
    return jumps


def _jumps(
    levels: Sequence[LevelRuns], reach: Floats, noise: Floats, largest: Floats, per_gap: Floats | None
) -> Floats:
    """The size of the jump that each level has not seen.

    A level that never varied borrows the range of the last difference that did, in proportion to the gaps
    between their buckets: as buckets shrink, so does either the size of a jump or its chance. With nothing to
    borrow it takes `largest`.
    """
    jumps = np.where(reach > noise, reach, largest)
    per_gap = np.full_like(largest, np.inf) if per_gap is None else per_gap
    for index, level in enumerate(levels[1:], 1):
        gap, varied = level.rungs[1] - level.rungs[0], reach[index] > noise
        jumps[index] = np.where(varied, reach[index], np.minimum(per_gap * gap, largest))
        per_gap = np.where(varied, range_per_gap(level), per_gap)
    return jumps


def range_per_gap(level: LevelRuns) -> Floats:
    return np.asarray((level.term.highest - level.term.lowest) / (level.rungs[1] - level.rungs[0]))


def remaining_bias(levels: Sequence[LevelRuns]) -> Floats:
    """What finer rungs would still add, if each of the last two levels halves the bucket."""
    return bias_beyond(levels[-2].term.mean, levels[-1].term.mean, levels[-1].sampling_variance())


def bias_beyond(before: Floats, last: Floats, variance_of_last: Floats) -> Floats:
    """Bound the remaining bias, which at first order equals the last difference.

    The one before guards against a last one that is small by accident (Giles, "Multilevel Monte Carlo methods").
    """
    return np.asarray(_BIAS_MARGIN * np.maximum(np.abs(last) + np.sqrt(variance_of_last), np.abs(before) / 2))


def stalled(levels: Sequence[LevelRuns]) -> NDArray[np.bool_]:
    """Whether the last difference is clearly no smaller than the one before, as convergence would have it."""
    last, before = (np.abs(level.term.mean) for level in (levels[-1], levels[-2]))
    noise = np.sqrt(levels[-1].sampling_variance() + levels[-2].sampling_variance())
    return np.asarray(last - 2 * noise > 0.8 * before)
