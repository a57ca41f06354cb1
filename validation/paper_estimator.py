"""The paper's own multilevel estimator (its Section 5): independent samples, halved buckets and no DES.

Work is counted in steps of one run. Variances and the bias come from one pilot, whose work is not counted.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np
from paper_common import Case, slope

from lleap.arrays import Floats
from lleap.leap.paper.production import bucket_count


@dataclass(frozen=True)
class Result:
    """`values` has one estimate for each repeat. `plain_work` is that of Monte Carlo on the finest level."""

    tolerance: float
    values: Floats
    samples: list[int]
    work: float
    plain_work: float


class Ladder:
    """Levels 0 to `finest`, from a bucket of `coarsest`. The rates a, b and g are those of Section 5."""

    def __init__(self, case: Case, coarsest: float, finest: int, pilot_runs: int) -> None:
        self.buckets = [coarsest / 2**level for level in range(finest + 1)]
        self._case = case
        self._streams = count(1)
        pilot = case.run(self.buckets, pilot_runs)
        terms = np.diff(pilot, axis=0, prepend=0)
        self._variances = terms.var(axis=1, ddof=1)
        self._plain_variance = float(pilot[-1].var(ddof=1))
        self._steps = np.array([bucket_count(case.engine.horizon, bucket) for bucket in self.buckets])
        self._costs = self._steps + np.append(0, self._steps[:-1])
        means, buckets = abs(terms[1:].mean(axis=1)), np.array(self.buckets[1:])
        self.a = slope(buckets, means)
        self.b = slope(buckets, self._variances[1:])
        self.g = -slope(buckets, self._costs[1:])
        # Equation 18 at first order, where the bias left equals the last difference. The median shrugs off the
        # coarsest levels, which are not yet linear, and the finest, which are noisy.
        self._bias_per_day = float(np.median(means / buckets))

    def estimate(self, tolerance: float, repeats: int) -> Result:
        """Half of the squared tolerance goes to the bias, and half to the variance."""
        allowed = tolerance**2 / 2
        levels = 1 + math.ceil(math.log2(self.buckets[0] * self._bias_per_day / math.sqrt(allowed)))
        if not 1 <= levels <= len(self.buckets):
            raise ValueError(f"A tolerance of {tolerance:g} needs {levels} levels; the pilot has {len(self.buckets)}.")
        variances, costs = self._variances[:levels], self._costs[:levels]
        samples = np.ceil(np.sqrt(variances / costs) * np.sqrt(variances * costs).sum() / allowed).astype(int)
        values = np.sum([self._term(level, runs, repeats) for level, runs in enumerate(samples)], axis=0)
        plain_work = self._plain_variance / allowed * self._steps[levels - 1]
        return Result(tolerance, values, samples.tolist(), float(samples @ costs), float(plain_work))

    def _term(self, level: int, runs: int, repeats: int) -> Floats:
        """One term of equation 21, for each repeat."""
        pair = self._case.run(self.buckets[max(level - 1, 0) : level + 1], runs * repeats, next(self._streams))
        return np.asarray(np.diff(pair, axis=0, prepend=0)[-1].reshape(repeats, runs).mean(axis=1))
