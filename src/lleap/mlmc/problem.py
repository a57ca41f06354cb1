"""The estimator's inputs: its goal, and the interface of the sampler that runs its jobs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Flags, Floats
from lleap.mlmc.jumps import Jumps
from lleap.mlmc.ratios import NO_RATIOS, Ratios

TRUTH = 0.0
"""A rung is named by the width of its bucket, and the ground truth has none."""

_AGREEING_RUNS = 300  # before a quantity is taken never to vary: then under 1% of runs differ
_MOST_SPARE_RUNS = 10_000
_JOB_COST = 0.03


@dataclass(frozen=True)
class Job:
    """Runs to make: these points of these blocks on each rung, with common random numbers from `stream`.

    Blocks are independent of each other. The points of one block may be Sobol points.
    """

    rungs: tuple[float, ...]
    stream: int
    blocks: range
    points: range = range(1)

    @property
    def runs(self) -> int:
        return len(self.blocks) * len(self.points)


@dataclass(frozen=True)
class Batches:
    """A job cut into smaller ones of about `runs` each. The first few are a fair sample of the whole."""

    job: Job
    runs: int

    def __len__(self) -> int:
        return math.ceil(len(self._cut) / self._step)

    def __iter__(self) -> Iterator[Job]:
        step = self._step
        return (self._part(slice(at, at + step)) for at in range(0, len(self._cut), step))

    def after_first(self) -> "Batches | None":
        return Batches(self._part(slice(self._step, None)), self.runs) if len(self) > 1 else None

    @property
    def _cut(self) -> range:
        return self.job.points if self.job.points.start > 0 else self.job.blocks

    @property
    def _step(self) -> int:
        return math.ceil(self.runs / (self.job.runs // len(self._cut)))

    def _part(self, some: slice) -> Job:
        job = self.job
        return replace(job, points=job.points[some]) if job.points.start > 0 else replace(job, blocks=job.blocks[some])


class Sampler(Protocol):
    """What the estimator draws its samples from."""

    spreads_points: bool
    """Whether more points in a block are worth more than as many new blocks."""

    spreads_truth: bool
    """The same for the truth alone, whose runs must then be cheap, as it doubles them."""

    least_batch: int
    """Fewer runs than this in a job without the truth would waste time."""

    def cost(self, rungs: Sequence[float]) -> float:
        """Counted work for one run on all these rungs, in nominal seconds. It never reads a clock."""

    def run(self, batches: Batches) -> Iterator[Floats]:
        """Each batch's values in turn, shaped (rungs, blocks, points, quantities). Ends early if stopped."""


def split(job: Job, sampler: Sampler) -> Batches:
    """Batches small enough to share out and to stop between."""
    runs = max(int(_JOB_COST / sampler.cost(job.rungs)), 1 if TRUTH in job.rungs else sampler.least_batch)
    return Batches(job, runs)


@dataclass(frozen=True)
class Risk:
    """What is asked of a quantity's distribution: its quantiles at `shares`, and its chances of at most `thresholds`.

    `tolerance` is the half-width for a chance. A run in which the quantity `failed` is set counts as infinite.
    """

    quantity: int
    failed: int | None
    shares: tuple[float, ...]
    thresholds: tuple[float, ...]
    tolerance: float

    def tolerance_at(self, share: float) -> float:
        """Far out in a tail, the usual one would span the whole tail."""
        return min(self.tolerance, share / 3, (1 - share) / 3)


@dataclass(frozen=True)
class Goal:
    """For each quantity, the half-width wanted: `absolute` plus `relative` times its size.

    `least_runs` is for risks that are known to be rare, and that a short study would not meet.
    `least_corrections` is the same for the level with the truth, where the rungs below may be blind to them.

    A difference has a `reference`: the quantity that it is a change in, whose size counts if it is the larger.
    A quantity with a number in `marks` need only be told from that number. One that is `only_shown` has its tolerance
    only while it has not varied. `spare_work` is so little that the first level may as well spend it.
    """

    absolute: Floats
    relative: Floats
    confidence: float
    least_runs: int = 0
    least_corrections: int = 0
    risks: Sequence[Risk] = ()
    reference: NDArray[np.intp] | None = None
    marks: Floats | None = None
    only_shown: Flags | None = None
    spare_work: float = 0.0
    ratios: Ratios = NO_RATIOS
    jumps: Jumps | None = None

    def tolerance(self, value: Floats, constant: Flags | bool = False) -> Floats:
        size = np.abs(value) if self.reference is None else np.maximum(np.abs(value[self.reference]), np.abs(value))
        wanted = self.absolute + self.relative * size
        if self.only_shown is not None:
            wanted = np.where(self.only_shown > constant, np.inf, wanted)
        return wanted if self.marks is None else np.fmax(wanted, np.abs(value - self.marks) / 2)

    def numbers(self) -> list[float]:
        """The settings that the user may change when resuming."""
        of_risks = [number for risk in self.risks for number in (risk.tolerance, *risk.shares)]
        return [*self.absolute.tolist(), *self.relative.tolist(), self.confidence, *of_risks]

    def runs_on_first_level(self, constant: NDArray[np.bool_]) -> int:
        """The fewest, whatever the variance, given which quantities have never varied."""
        asked = np.isfinite(self.absolute)
        return max(self.least_runs, _AGREEING_RUNS if np.any(constant & asked) else 0)

    def spare_runs(self, cost: Floats | float) -> Floats:
        """For risks that nobody has named."""
        return np.asarray(np.minimum(np.floor(self.spare_work / cost), _MOST_SPARE_RUNS))


@dataclass(frozen=True)
class Buckets:
    """The rungs on offer: `coarsest` and its halvings down to `smallest`.

    Above `resolving`, differences between rungs may hide a bias, so extrapolation must start below it.
    """

    coarsest: float
    resolving: float
    smallest: float

    def down_to(self, finest: float) -> list[float]:
        halvings = math.floor(math.log2(self.coarsest / max(finest, self.smallest)) + 1e-9)
        return [self.coarsest / 2**halving for halving in range(halvings + 1)]
