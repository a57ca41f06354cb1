"""One term of the telescoping sum, and what its samples have shown. Memory does not grow with their number."""

import math
from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats
from lleap.mlmc.groups import Groups
from lleap.mlmc.histogram import Histogram
from lleap.mlmc.problem import TRUTH, Job, Risk
from lleap.mlmc.ratios import NO_RATIOS, Ratios

LEAST_RUNS = 16
_MOST_POINTS = 2**16


class Moments:
    """The count, mean, spread and range of each quantity."""

    def __init__(self, quantities: int) -> None:
        self.count = 0
        self.mean = np.zeros(quantities)
        self.squares = np.zeros(quantities)
        self.lowest = np.full(quantities, np.inf)
        self.highest = np.full(quantities, -np.inf)

    def add(self, samples: Floats) -> None:
        """Merge samples shaped (samples, quantities), by the update of Chan, Golub and LeVeque."""
        columns = np.ascontiguousarray(samples.T)
        mean, added = columns.sum(axis=1) / len(samples), len(samples)
        shift = mean - self.mean
        self.squares += ((columns - mean[:, None]) ** 2).sum(axis=1)
        self.squares += shift**2 * self.count * added / (self.count + added)
        self.count += added
        self.mean += shift * (added / self.count)
        self.lowest = np.minimum(self.lowest, columns.min(axis=1))
        self.highest = np.maximum(self.highest, columns.max(axis=1))

    @property
    def variance(self) -> Floats:
        return self.squares / max(self.count - 1, 1)

    @property
    def reach(self) -> Floats:
        """The distance from the mean to the farthest sample."""
        return np.asarray(np.maximum(self.highest - self.mean, self.mean - self.lowest))


class LevelRuns:
    """Running statistics of one level: a rung, or the difference between a finer rung and a coarser one.

    With `even` set (randomised quasi-Monte Carlo) it lengthens a fixed number of blocks, and its error comes from the
    differences between them. Otherwise each block is one independent run.
    """

    def __init__(
        self,
        rungs: tuple[float, ...],
        stream: int,
        quantities: int,
        even: bool,
        risks: Sequence[Risk] = (),
        ratios: Ratios = NO_RATIOS,
    ) -> None:
        self.rungs = rungs
        self.stream = stream
        self.even = even
        self.term = Moments(quantities)
        self.finer = Moments(quantities) if len(rungs) > 1 else self.term
        self.coarser = Moments(quantities)
        self.least_variance = np.zeros(quantities)
        self.blocks = 0
        self.points = 1
        self.block_sums = np.zeros((0, quantities))
        self.histograms = [Histogram(risk.quantity, risk.failed, risk.thresholds) for risk in risks]
        self.groups = Groups.empty(ratios.inputs, len(rungs)) if ratios else None
        self._between_blocks: Floats | None = None  # kept, since most levels are unchanged from one look to the next

    @property
    def runs(self) -> int:
        return self.term.count

    def next_job(self, growth: float) -> Job:
        """The job that multiplies the runs by about `growth`."""
        if self.runs == 0:
            # The first term holds most of the variance and costs least, so it can afford a surer error.
            cheap = len(self.rungs) == 1 and (self.even or TRUTH not in self.rungs)
            return Job(self.rungs, self.stream, range(LEAST_RUNS * (2 if cheap else 1)))
        if self.even and self.points < _MOST_POINTS:
            points = 2 ** math.ceil(math.log2(self.points * growth))  # only these lengths are balanced
            return Job(self.rungs, self.stream, range(self.blocks), range(self.points, min(points, _MOST_POINTS)))
        blocks = range(self.blocks, math.ceil(self.blocks * growth))
        return Job(self.rungs, self.stream, blocks, range(self.points))

    def add(self, job: Job, values: Floats) -> None:
        terms = values[0] - values[1] if len(self.rungs) > 1 else values[0]
        self.term.add(terms.reshape(job.runs, -1))
        if self.finer is not self.term:
            self.finer.add(values[0].reshape(job.runs, -1))
            self.coarser.add(values[1].reshape(job.runs, -1))
        for histogram in self.histograms:
            histogram.add(values.reshape(len(self.rungs), job.runs, -1))
        if self.groups:
            self.groups.add(values.reshape(len(self.rungs), job.runs, -1))
        if self.even and job.points.start > 0:
            self.block_sums += terms.sum(axis=1)
        elif self.even:
            self.block_sums = np.concatenate([self.block_sums, terms.sum(axis=1)])
        self.blocks, self.points = job.blocks.stop, job.points.stop
        self.forget_variance()

    def forget_variance(self) -> None:
        self._between_blocks = None

    def sampling_variance(self) -> Floats:
        """The variance of this level's mean, as its samples show it."""
        if not self.even:
            return np.maximum(self.term.variance, self.least_variance) / self.runs
        if self._between_blocks is None:
            self._between_blocks = (self.block_sums / self.points).var(axis=0, ddof=1) / self.blocks
        return self._between_blocks

    def finer_alone(self) -> "LevelRuns":
        """A level of independent runs on the finer rung only, which keeps the runs made so far."""
        alone = LevelRuns(self.rungs[:1], self.stream, len(self.least_variance), even=False)
        alone.term = alone.finer = self.finer
        alone.blocks = self.blocks
        alone.histograms = [histogram.finer_alone() for histogram in self.histograms]
        alone.groups = self.groups and self.groups.finer_alone()
        return alone
