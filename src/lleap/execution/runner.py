"""A study's engines, built once in each process that makes its runs."""

import threading
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Floats
from lleap.des.hooked_simulator import HookedSimulator
from lleap.des.simulator import Simulator
from lleap.execution.bucket_engines import build
from lleap.execution.stand_ins import StandIns, engine_metrics
from lleap.execution.study import Study
from lleap.mlmc.problem import TRUTH, Job
from lleap.model.metric_kinds import USERS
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
        self._twin = next((each for each in earlier if study.template and each.study.template is study.template), None)
        self.leap: BucketEngine | None = self._twin.leap if self._twin else None
        if engine and not self.leap:
            self.leap = build(engine, study.engine_model, engine_metrics(study), study.slot)
            self.leap.compile()
        self._coupled: BucketEngine | StandIns | None = self.leap
        if engine and self.leap and study.hooks and any(metric.kind == USERS for metric in study.metrics):
            self._coupled = StandIns(study, study.hooks, engine, self.leap)
        self._one_at_a_time = threading.Lock()  # the DES learns what hooks read, and threads would not speed it
        self._others: list[Runner] = []
        for other in study.others:
            self._others.append(Runner(other, engine, should_stop, self.scenarios))

    @property
    def suits_threads(self) -> bool:
        """Whether runs on the buckets are compiled code, which lets other threads run."""
        return self.engine == "leap" and self._coupled is self.leap

    @property
    def scenarios(self) -> list["Runner"]:
        return [self, *self._others]

    @cached_property
    def simulator(self) -> Simulator:
        study = self.study
        if self._twin:
            return self._twin.simulator
        if study.hooks is None:
            return Simulator(study.engine_model, study.metrics, study.slot)
        return HookedSimulator(study.engine_model, study.metrics, study.hooks, study.knobs, study.slot)

    def run(self, task: Task) -> Sampled | None:
        """Run the task on every scenario. None if stopped."""
        if not self._others:
            return self._run_alone(task)
        found = []
        for runner in self.scenarios:
            if (sampled := runner._run_alone(task)) is None:
                return None
            found.append(sampled)
        return Sampled(np.concatenate([each.values for each in found], axis=-1), sum(each.events for each in found))

    def _run_alone(self, task: Task) -> Sampled | None:
        job = task.job
        replications = task.draw(self.study, job) if task.draw else self.study.replications(job)
        rows, events = [], 0
        if job.rungs[0] == TRUTH:
            if (des := self._run_des(replications)) is None:
                return None
            rows, events = [des.values], des.events
        if buckets := job.rungs[len(rows) :]:
            assert self._coupled is not None
            found = self._coupled.run_coupled(replications, buckets, task.beside_des or bool(rows), self._should_stop)
            if found is None:
                return None
            rows += [self._quantities(*leaps) for leaps in found]
        return Sampled(np.array(rows).reshape(len(job.rungs), len(job.blocks), len(job.points), -1), events)

    def _run_des(self, replications: Replications) -> Sampled | None:
        runs, should_stop = [], self._should_stop
        with self._one_at_a_time:
            for luck in replications:
                if should_stop() or (run := self.simulator.run(luck, should_stop=should_stop)) is None:
                    return None
                runs.append(run)
        values, unreached = np.array([run.values for run in runs]), np.array([run.unreached for run in runs])
        return Sampled(self._quantities(values, unreached), sum(run.work for run in runs))

    def _quantities(self, values: Floats, unreached: NDArray[np.bool_]) -> Floats:
        return np.concatenate([values, unreached[:, self.study.timed]], axis=1)
