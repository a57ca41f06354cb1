"""The estimator's state, which is of bounded size and can be resumed after any batch."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from lleap.arrays import Floats
from lleap.mlmc.ladder import Pilot
from lleap.mlmc.level import LevelRuns
from lleap.mlmc.problem import Batches, Job

_PROBED_RUNS = 4  # at least, on each level


@dataclass(frozen=True)
class Probe:
    """One of a level's first batches, which can be run again to see whether the rungs are still the same."""

    job: Job
    sums: Floats

    @classmethod
    def of(cls, job: Job, values: Floats) -> Self:
        return cls(job, values.sum(axis=(1, 2)))

    def matches(self, values: Floats) -> bool:
        """Another machine may round otherwise."""
        rounding = 1e-9 * np.abs(values).sum(axis=(1, 2))
        return bool(np.all(np.abs(values.sum(axis=(1, 2)) - self.sums) <= rounding))


@dataclass
class EstimatorState:
    """An estimator's progress. `smallest_bucket` is set if it extrapolates, and `started` once every level has run.

    `next_level` joins the levels when its own first job ends. `unfinished` is what is left of the job in progress, and
    `asked_for` the goal that called for that job.
    """

    next_stream: int = 1
    smallest_bucket: float | None = None
    pilot: Pilot | None = None
    levels: list[LevelRuns] = field(default_factory=list)
    started: bool = False
    next_level: LevelRuns | None = None
    unfinished: Batches | None = None
    asked_for: list[float] = field(default_factory=list)
    probes: list[Probe] = field(default_factory=list)
    work: float = 0.0
    foreseen_work: float = 0.0

    @property
    def runs(self) -> int:
        """Those on the levels, or the pilot's until there are any."""
        on_levels = sum(level.runs for level in self._every_level())
        return on_levels or (self.pilot.runs if self.pilot else 0)

    def add(self, batch: Job, values: Floats) -> None:
        """Take in the first batch of the unfinished job."""
        assert self.unfinished is not None
        self.unfinished = self.unfinished.after_first()
        if batch.points.start == 0 and batch.blocks.start < _PROBED_RUNS:
            self.probes.append(Probe.of(batch, values))
        if self.levels:
            next(level for level in self._every_level() if level.rungs == batch.rungs).add(batch, values)
        else:
            assert self.pilot is not None
            self.pilot = Pilot(self.pilot.buckets, np.concatenate([self.pilot.values, values[:, :, 0]], axis=1))

    def _every_level(self) -> list[LevelRuns]:
        return [*self.levels, self.next_level] if self.next_level else self.levels
