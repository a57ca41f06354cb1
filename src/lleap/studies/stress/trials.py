"""Runs with one process down, beside the same runs with none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.study import Study
from lleap.mlmc.interval import interval, range_per_gap
from lleap.mlmc.jumps import Jumps
from lleap.mlmc.level import LevelRuns
from lleap.mlmc.linearising import linearised
from lleap.mlmc.problem import TRUTH, Goal, Job
from lleap.model.frozen import unchecked_copy
from lleap.model.laws import Number
from lleap.model.network import Disruption
from lleap.model.reading import FrozenMap
from lleap.model.replication import Stopped
from lleap.sampling.replications import Replications

_TRIALS, _NORMAL, _CONFIRMING, _NORMAL_CORRECTION = 1, 2, 3, 4  # streams
_COARSER = 4  # times the bucket
_ROUNDING = 1e-11
_MOST_AT_ONCE = 2**16


def with_outages(study: Study, start: Number) -> Study:
    """Each process gets a disruption whose length is a parameter of its own, and zero unless it is `Down`.

    So one engine serves every trial, and is built once.
    """
    model, prefix = study.model, "outage "
    while any(name.startswith(prefix) for name in [*model.parameters, *model.disruptions]):
        prefix += "_"
    names = {f"{prefix}{place}": process for place, process in enumerate(model.processes)}
    added = {name: Disruption(process=process, start=start, duration=1) for name, process in names.items()}
    added = {name: unchecked_copy(each, {"duration": f"${name}"}) for name, each in added.items()}
    lengths = dict.fromkeys(names, 0.0)
    sections = {
        "parameters": FrozenMap({**model.parameters, **lengths}),
        "disruptions": FrozenMap({**model.disruptions, **added}),
    }
    return replace(study, template=unchecked_copy(model, sections), free_values=lengths)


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
    """Means over the quantities, with the half-widths of their intervals. `errors` are their variances by level.

    For a change, `stressed` are the means with the outage, in the same runs.
    """

    value: Floats
    reach: Floats
    errors: Floats
    runs: int
    stressed: Floats


@dataclass(frozen=True)
class OutageTrial:
    """The runs behind the baseline, if nothing is `down`, or else behind what an outage adds to it.

    The first of the `levels` is one rung, and a second is the DES less that rung. For an outage their quantities are
    the baseline's, those with the outage, and the changes.
    """

    down: Down | None
    levels: tuple[LevelRuns, ...]


class OutageTrials:
    """Makes runs with and without an outage, with common random numbers. Raises `Stopped` if told to stop.

    The baseline, the changes and the correction of each have their own streams, so their errors are independent.
    """

    def __init__(self, study: Study, engines: Engines, bucket: float, jumps: Jumps) -> None:
        self._study, width = study, study.quantities
        unasked = np.full(3 * width, np.inf)
        changes = {2 * width + place: (width + place, place) for place in range(width)}
        self._goals = {
            width: Goal(unasked[:width], unasked[:width], study.confidence, ratios=study.columns.ratios, jumps=jumps),
            3 * width: Goal(
                unasked,
                unasked,
                study.confidence,
                reference=np.arange(3 * width) % width,
                ratios=study.columns.ratios.side_by_side(2, width, changes),
                jumps=replace(Jumps.unforeseen(np.tile(jumps.steps, 3)), is_steady=np.tile(jumps.is_steady, 3)),
            ),
        }
        self._engines = engines
        self._bucket = bucket
        self._normal: dict[Job, Floats] = {}

    def begin(self, down: Down | None, runs: int) -> OutageTrial:
        return OutageTrial(down, (self._level(down, (self._bucket,), _TRIALS if down else _NORMAL, runs),))

    def corrected(self, trial: OutageTrial, runs: int) -> OutageTrial:
        """The trial with a second level, from `runs` of the DES beside the leap."""
        stream = _CONFIRMING if trial.down else _NORMAL_CORRECTION
        return OutageTrial(trial.down, (trial.levels[0], self._level(trial.down, (TRUTH, self._bucket), stream, runs)))

    def narrow(self, trial: OutageTrial, metric: int) -> None:
        """Double the level that narrows the metric's interval most for its cost."""
        work = [level.runs * self._engines.cost(level.rungs) for level in trial.levels]
        self.double(trial, int(np.argmax(self.found(trial.levels).errors[:, metric] / work)))

    def double(self, trial: OutageTrial, place: int) -> None:
        level = trial.levels[place]
        self._grow(level, trial.down, level.runs + min(level.runs, _MOST_AT_ONCE))

    def confirmed(self, trial: OutageTrial, runs: int) -> TrialMeans:
        """The means, corrected by the few `runs` that a slow DES can make.

        If the correction never varied, a coarser bucket shows how large a jump it may have missed.
        """
        first, correction = self.corrected(trial, runs).levels
        coarser = self._level(trial.down, (self._bucket, _COARSER * self._bucket), correction.stream, 4 * runs)
        first_view, _, coarser = linearised([first, correction, coarser], self._goal(first).ratios)
        varied = coarser.term.reach > _ROUNDING * np.abs(first_view.term.mean)
        return self.found([first, correction], np.where(varied, range_per_gap(coarser), np.inf))

    def found(
        self, levels: Sequence[LevelRuns], per_gap: Floats | None = None, means: Floats | None = None
    ) -> TrialMeans:
        """The means of the baseline, or of the change in a trial. `means` replace those of the levels."""
        quantities, goal = self._study.quantities, self._goal(levels[0])
        value = goal.ratios.pooled(np.sum([level.term.mean for level in levels], axis=0) if means is None else means)
        reach, errors = np.zeros(len(value)), np.zeros((len(levels), len(value)))
        if self._study.random:
            found = interval(linearised(levels, goal.ratios), goal, reach, per_gap)
            reach, errors = found.half_width, found.errors
        last, stressed = slice(-quantities, None), value[: 2 * quantities][-quantities:]
        return TrialMeans(value[last], reach[last], errors[:, last], levels[0].runs, stressed)

    def _goal(self, level: LevelRuns) -> Goal:
        return self._goals[len(level.term.mean)]

    def _level(self, down: Down | None, rungs: tuple[float, ...], stream: int, runs: int) -> LevelRuns:
        width = self._study.quantities * (3 if down else 1)
        level = LevelRuns(rungs, stream, width, even=False, ratios=self._goals[width].ratios)
        self._grow(level, down, runs)
        return level

    def _grow(self, level: LevelRuns, down: Down | None, runs: int) -> None:
        job = Job(level.rungs, level.stream, range(level.runs, runs))
        if down is None:
            level.add(job, self._values(job))
            return
        if job not in self._normal:
            self._normal[job] = self._values(job)
        normal = self._normal[job]
        change, rounding = self._values(job, down) - normal, _ROUNDING * np.abs(normal)
        change = np.where(np.abs(change) > rounding, change, 0.0)
        # Rounding must not pass for a correction that has varied, which would be charged for no jump.
        change = np.where(np.abs(change - change[0]) > rounding, change, change[0])
        level.add(job, np.concatenate([normal, normal + change, change], axis=-1))

    def _values(self, job: Job, down: Down | None = None) -> Floats:
        if (values := self._engines.values(job, draw=down)) is None:
            raise Stopped
        return values
