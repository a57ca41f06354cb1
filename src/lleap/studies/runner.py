"""A study's engines, built once in each process that makes its runs."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lleap.des import Simulator
from lleap.des.hooked_simulator import HookedSimulator
from lleap.mlmc.problem import TRUTH, Floats, Job
from lleap.model.metrics import USERS
from lleap.model.parameters import has_chance_within
from lleap.sampling.buckets import BucketEngine
from lleap.sampling.replications import Replications, draw_replications
from lleap.studies.bucket_engines import build
from lleap.studies.stand_ins import StandIns, engine_metrics
from lleap.studies.study import Study

Draw: TypeAlias = Callable[[Study, Job], Replications]
"""Gives a job other luck than its own. It must survive pickling, and give a part of a job that part's luck."""


class Task(NamedTuple):
    """With `beside_des` the buckets share the DES's luck, as they do anyway in a job that has the DES."""

    job: Job
    beside_des: bool = False
    draw: Draw | None = None


class Sampled(NamedTuple):
    """`values` is (rungs, blocks, points, quantities), and `events` the work that the DES counted."""

    values: Floats
    events: int


class Runner:
    """Threads may share one. Building it imports and compiles what the buckets need."""

    def __init__(self, study: Study, engine: str | None, should_stop: Callable[[], bool] = lambda: False) -> None:
        self.study = study
        self.engine = engine
        self.leap = build(engine, study.model, engine_metrics(study)) if engine else None
        self._should_stop = should_stop
        self._coupled: BucketEngine | StandIns | None = self.leap
        self._one_at_a_time = threading.Lock()  # the DES learns what hooks read, and threads would not speed it
        self._others = [Runner(other, engine, should_stop) for other in study.others]
        if engine and self.leap:
            self.leap.compile()
            if study.hooks and any(metric.kind == USERS for metric in study.metrics):
                self._coupled = StandIns(study, study.hooks, engine, self.leap)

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
        if study.hooks is None:
            return Simulator(study.model, study.metrics)
        return HookedSimulator(study.model, study.metrics, study.hooks, study.knobs)

    def prepare_des(self) -> None:
        """Compile the draws that the DES will make, if it makes any."""
        if any(has_chance_within(each.model) for each in self.study.scenarios):
            from lleap.sampling.draws import prepare_draws

            prepare_draws()

    def replications(self, job: Job) -> Replications:
        return draw_replications(self.study.model, self.study.seed, job.stream, job.blocks, job.points)

    def run(self, task: Task) -> Sampled | None:
        """None if told to stop."""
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
        replications = task.draw(self.study, job) if task.draw else self.replications(job)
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
