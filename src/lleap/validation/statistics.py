"""Intervals, moments, tests and convergence rates for one metric. `noise` is the size of rounding errors."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from lleap.arrays import Floats
from lleap.mlmc.interval import jumps_per_error

_FALSE_ALARMS = 0.01  # the most that a whole study's telescoping checks may raise on sound engines
_CLEAR = 3  # standard errors
_FEWEST_POINTS = 3


class Measured(NamedTuple):
    mean: float
    stderr: float
    half_width: float

    @property
    def is_clear(self) -> bool:
        """Whether its size is known well enough to fit a rate to."""
        return abs(self.mean) > max(_CLEAR * self.stderr, self.half_width)


class LevelShape(NamedTuple):
    """A level's moments. The kurtosis of a normal distribution is 3."""

    runs: int
    mean: float
    variance: float
    kurtosis: float

    @property
    def is_clear(self) -> bool:
        """Whether the variance is known well enough to fit a rate to."""
        return self.variance > 0 and self.runs > _CLEAR**2 * max(self.kurtosis - 1, 2)


def differences(minuend: Floats, subtrahend: Floats, noise: float) -> Floats:
    """Run by run, as far as both go."""
    runs = min(len(minuend), len(subtrahend))
    found = minuend[:runs] - subtrahend[:runs]
    return np.where(np.abs(found) > noise, found, 0.0)


def reach(samples: Floats) -> float:
    """The distance from the mean to the farthest sample."""
    return float(np.abs(samples - samples.mean()).max()) if len(samples) else 0.0


def certain_mean(samples: Floats) -> Measured:
    """The mean of a deterministic model."""
    return Measured(float(samples[0]), 0.0, 0.0) if len(samples) else Measured(math.nan, math.nan, math.nan)


def guarded_mean(samples: Floats, confidence: float, unseen_jump: float) -> Measured:
    """Student's interval, charged as the estimator's is for one more jump: the largest seen, or `unseen_jump`."""
    runs = len(samples)
    if runs < 2:
        return Measured(float(samples[0]) if runs else math.nan, math.nan, math.nan)
    mean, tail = float(samples.mean()), (1 + confidence) / 2
    jump = max(reach(samples), unseen_jump)
    charge = jumps_per_error(confidence) * jump / runs
    stderr = math.sqrt(samples.var(ddof=1) / runs + charge**2)
    return Measured(mean, stderr, stderr * float(stdtrit(runs - 1, tail)))


def largest_jump(truth: Floats, noise: float) -> float:
    """What a rare run is taken to differ by, with nothing else to go on: the sd of a run, or else its size."""
    if len(truth) < 2:
        return math.nan
    return float(truth.std(ddof=1)) if np.ptp(truth) > noise else abs(float(truth[0])) or 1.0


def unseen_jumps(
    gaps: Sequence[Floats], buckets: Sequence[float], noise: float, largest: float, converges: bool
) -> list[float]:
    """For each bucket's gaps from the truth, widest first: zero if they varied, and so show their own jumps.

    If the engine `converges`, gaps that never varied borrow the range of the last that did, in proportion to the
    bucket. Otherwise nothing says that a small bucket makes small jumps.
    """
    jumps, per_bucket = [], math.inf
    for samples, bucket in zip(gaps, buckets, strict=True):
        varied = reach(samples) > noise
        jumps.append(0.0 if varied else min(per_bucket * bucket, largest))
        if varied and converges:
            per_bucket = float(np.ptp(samples)) / bucket
    return jumps


def shape(samples: Floats, noise: float, random: bool) -> LevelShape:
    runs = len(samples)
    if runs == 0:
        return LevelShape(0, math.nan, math.nan, math.nan)
    mean = float(samples.mean())
    if np.ptp(samples) <= noise:
        return LevelShape(runs, mean, math.nan if random and runs == 1 else 0.0, math.nan)
    kurtosis = float((((samples - mean) / samples.std()) ** 4).mean())
    return LevelShape(runs, mean, float(samples.var(ddof=1)), kurtosis)


def same_mean(gaps: Floats, checks: int) -> bool | None:
    """Whether two independent samples, with these gaps between them, pass as one of `checks` checks.

    If they share a distribution the gaps are symmetric. Then sum / sqrt(sum of squares) exceeds x with a chance
    below 2 exp(-x^2 / 2), however skewed the runs are (Hoeffding's inequality, over the signs). It cannot exceed
    sqrt(runs), so with too few runs there is no check, and the answer is None.
    """
    limit = 2 * math.log(2 * checks / _FALSE_ALARMS)
    if len(gaps) <= limit:
        return None
    return bool(gaps.sum() ** 2 <= limit * (gaps**2).sum())


class Rate(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def fitted_rate(points: Sequence[tuple[float, float]]) -> float:
    """The power of the bucket that sizes go as, from (bucket, size) points; NaN if they are too few.

    It is the median slope between two points (Theil and Sen), since the widest buckets often level off.
    """
    return float(np.median(_slopes(points))) if len(points) >= _FEWEST_POINTS else math.nan


def rate_with_interval(points: Sequence[tuple[float, float]], covariance: Floats, confidence: float) -> Rate:
    """`covariance` is that of the sizes' logarithms.

    Sen's interval allows for the points' scatter about a line, and at 95% needs five of them. It is widened by the
    error that the runs leave in a slope, as points from the same runs can lie neatly on a wrong line.
    """
    rate, rank = fitted_rate(points), _sens_rank(len(points), confidence)
    if math.isnan(rate) or rank < 0:
        return Rate(rate)
    slopes, across = _slopes(points), np.log([bucket for bucket, _ in points])
    weights = (across - across.mean()) / (len(across) * across.var())
    noise = float(ndtri((1 + confidence) / 2)) * math.sqrt(max(weights @ covariance @ weights, 0))
    return Rate(rate, rate - math.hypot(rate - slopes[rank], noise), rate + math.hypot(slopes[-1 - rank] - rate, noise))


def _slopes(points: Sequence[tuple[float, float]]) -> list[float]:
    return sorted(math.log(y1 / y2) / math.log(x1 / x2) for (x1, y1), (x2, y2) in combinations(points, 2))


def _sens_rank(points: int, confidence: float) -> int:
    """How many slopes to leave out at each end, or -1 if even all of them span too little.

    The slopes below the true one are as many as the inversions of a random permutation.
    """
    chances = np.ones(1)
    for size in range(2, points + 1):
        chances = np.convolve(chances, np.ones(size) / size)
    return int((chances.cumsum() <= (1 - confidence) / 2).sum()) - 1
