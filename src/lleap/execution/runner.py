"""A study's engines, built once in each process that makes its runs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from lleap.arrays import Floats
from lleap.execution.bucket_engines import build
from lleap.execution.ground_truth import GroundTruth
from lleap.execution.stand_ins import StandIns, engine_metrics
from lleap.execution.study import Study
from lleap.mlmc.problem import TRUTH, Job
from lleap.model.metric_kinds import USERS
from lleap.model.replication import Stopped
from lleap.sampling.buckets import BucketEngine
from lleap.sampling.replications import Replications

Draw: TypeAlias = Callable[[Study, Job], Replications]
"""Replaces a job's random draws. It must survive pickling, and give a part of a job that part's draws."""


class Task(NamedTuple):
    """A job for a worker. With `beside_des`, buckets share the DES's random numbers even if the job has no DES."""

    job: Job
    beside_des: bool = False
    draw: Draw | None = None


class Sampled(NamedTuple):
    """A task's result: `values` is (rungs, blocks, points, quantities), and `events` the DES's counted work."""

    values: Floats
    events: int


class Runner:
    """Makes runs of a study and its other scenarios. Threads may share one.

    Building it compiles what the buckets need. Scenarios with the same template use the engines of the first.
    """

    def __init__(
        self,
        study: Study,
        engine: str | None,
        should_stop: Callable[[], bool] = lambda: False,
        earlier: Sequence["Runner"] = (),
    ) -> None:
        self.study = study
        self.engine = engine
        self._should_stop = should_stop
        twin = next((each for each in earlier if study.template and each.study.template is study.template), None)
        self.truth: GroundTruth = twin.truth if twin else GroundTruth(study)
        self.leap: BucketEngine | None = twin.leap if twin else None
        if engine and not self.leap:
            self.leap = build(engine, study.engine_model, engine_metrics(study), study.slot)
            self.leap.compile()
        self._coupled: BucketEngine | StandIns | None = self.leap
        if engine and self.leap and study.hooks and any(metric.kind == USERS for metric in study.metrics):
            self._coupled = StandIns(study, study.hooks, engine, self.leap)
        self._others: list[Runner] = []
        for other in study.others:
            self._others.append(Runner(other, engine, should_stop, self.scenarios))

    def suits_threads(self, rungs: Sequence[float]) -> bool:
        """Whether runs on all these rungs are compiled code, which lets other threads run."""
        leaps = self.engine == "leap" and self._coupled is self.leap
        return all(self.study.is_exact if rung == TRUTH else leaps for rung in rungs)

    @property
    def scenarios(self) -> list["Runner"]:
        return [self, *self._others]

    def run(self, task: Task) -> Sampled | None:
        """Run the task on every scenario. None if stopped."""
        if not self._others:
            return self.run_alone(task)
        found = []
        for runner in self.scenarios:
            if (sampled := runner.run_alone(task)) is None:
                return None
            found.append(sampled)
        return Sampled(np.concatenate([each.values for each in found], axis=-1), sum(each.events for each in found))

    def run_alone(self, task: Task) -> Sampled | None:
        job = task.job
        replications = task.draw(self.study, job) if task.draw else self.study.replications(job)
        rows, events = [], 0
        if job.rungs[0] == TRUTH:
            try:
                readings, events = self.truth.run_all(replications, self._should_stop)
            except Stopped:
                return None
            rows = [self.study.columns.rows(readings)]
        if buckets := job.rungs[len(rows) :]:
            assert self._coupled is not None
            found = self._coupled.run_coupled(replications, buckets, task.beside_des or bool(rows), self._should_stop)
            if found is None:
                return None
            rows += map(self.study.columns.rows, found)
        return Sampled(np.array(rows).reshape(len(job.rungs), len(job.blocks), len(job.points), -1), events)
