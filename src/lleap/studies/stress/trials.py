"""Runs with one process down, beside the same runs with none."""

from dataclasses import dataclass, replace

import numpy as np

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.study import Study
from lleap.mlmc.interval import interval, range_per_gap
from lleap.mlmc.level import LevelRuns
from lleap.mlmc.problem import TRUTH, Job
from lleap.model.laws import Number
from lleap.model.network import Disruption
from lleap.model.reading import FrozenMap
from lleap.model.replication import Stopped
from lleap.sampling.replications import Replications

_TRIALS, _NORMAL, _CONFIRMING = 1, 2, 3  # streams
_COARSER = 4  # times the bucket
_ROUNDING = 1e-11


def with_outages(study: Study, start: Number) -> Study:
    """Each process gets a disruption whose length is a parameter of its own, and zero unless it is `Down`.

    So one engine serves every trial, and is built once.
    """
    model, prefix = study.model, "outage "
    while any(name.startswith(prefix) for name in [*model.parameters, *model.disruptions]):
        prefix += "_"
    names = {f"{prefix}{place}": process for place, process in enumerate(model.processes)}
    added = {name: Disruption(process=process, start=start, duration=1) for name, process in names.items()}
    added = {name: each.model_copy(update={"duration": f"${name}"}) for name, each in added.items()}
    lengths = dict.fromkeys(names, 0.0)
    sections = {
        "parameters": FrozenMap({**model.parameters, **lengths}),
        "disruptions": FrozenMap({**model.disruptions, **added}),
    }
    return replace(study, template=model.model_copy(update=sections), free_values=lengths)


@dataclass(frozen=True)
class Down:
    """A job's luck, with the process at this place down for this long."""

    process: int
    length: float

    def __call__(self, study: Study, job: Job) -> Replications:
        drawn = study.replications(job)
        drawn.parameters[:, self.process - len(study.model.processes)] = self.length
        return drawn


@dataclass(frozen=True)
class TrialMeans:
    """Means over the quantities, with the half-widths of their intervals."""

    value: Floats
    reach: Floats
    runs: int


class OutageTrials:
    """Makes runs with and without an outage, with common random numbers. Raises `Stopped` if told to stop."""

    def __init__(self, study: Study, engines: Engines, bucket: float) -> None:
        self._study = study
        self._engines = engines
        self._bucket = bucket
        self._normal: dict[Job, Floats] = {}

    def normal(self, level: LevelRuns | None, runs: int) -> LevelRuns:
        """Grow the baseline to `runs`. It has its own random stream, so its error is independent."""
        level = level or LevelRuns((self._bucket,), _NORMAL, self._study.quantities, even=False)
        job = Job(level.rungs, level.stream, range(level.runs, runs))
        level.add(job, self._values(job))
        return level

    def change(self, down: Down, level: LevelRuns | None, runs: int) -> LevelRuns:
        """Grow a trial to `runs`. Its quantities are the baseline's, then what the outage adds."""
        level = level or LevelRuns((self._bucket,), _TRIALS, 2 * self._study.quantities, even=False)
        return self._grown(level, down, runs)

    def anchored_normal(self, level: LevelRuns, paired: Floats) -> TrialMeans:
        """`paired` has runs of the DES and of the leap with the same luck."""
        runs, quantities = paired.shape[1], self._study.quantities
        correction = LevelRuns((TRUTH, self._bucket), 0, quantities, even=False)
        correction.add(Job(correction.rungs, 0, range(runs)), paired[:, :, None])
        coarser = LevelRuns((self._bucket, _COARSER * self._bucket), _NORMAL, quantities, even=False)
        return self._anchored(level, correction, self.normal(coarser, 4 * runs))

    def anchored_change(self, level: LevelRuns, down: Down, runs: int) -> TrialMeans:
        """The change, corrected by `runs` of the DES."""
        correction, coarser = (
            LevelRuns(rungs, _CONFIRMING, 2 * self._study.quantities, even=False)
            for rungs in ((TRUTH, self._bucket), (self._bucket, _COARSER * self._bucket))
        )
        return self._anchored(level, self._grown(correction, down, runs), self._grown(coarser, down, 4 * runs))

    def found(self, *levels: LevelRuns, per_gap: Floats | None = None) -> TrialMeans:
        """The means of the baseline, or of the change in a trial."""
        quantities, width = self._study.quantities, len(levels[0].term.mean)
        value, reach = np.sum([level.term.mean for level in levels], axis=0), np.zeros(width)
        if self._study.random:
            reach = interval(levels, self._study.confidence, reach, np.arange(width) % quantities, per_gap).half_width
        return TrialMeans(value[-quantities:], reach[-quantities:], levels[0].runs)

    def _anchored(self, level: LevelRuns, correction: LevelRuns, coarser: LevelRuns) -> TrialMeans:
        """If the correction never varied, a coarser bucket shows how large a jump it may have missed."""
        varied = coarser.term.reach > _ROUNDING * np.abs(level.term.mean)
        return self.found(level, correction, per_gap=np.where(varied, range_per_gap(coarser), np.inf))

    def _grown(self, level: LevelRuns, down: Down, runs: int) -> LevelRuns:
        job = Job(level.rungs, level.stream, range(level.runs, runs))
        if job not in self._normal:
            self._normal[job] = self._values(job)
        normal, stressed = self._normal[job], self._values(job, down)
        change = np.where(np.abs(stressed - normal) > _ROUNDING * np.abs(normal), stressed - normal, 0.0)
        level.add(job, np.concatenate([normal, change], axis=-1))
        return level

    def _values(self, job: Job, down: Down | None = None) -> Floats:
        if (values := self._engines.values(job, draw=down)) is None:
            raise Stopped
        return values
