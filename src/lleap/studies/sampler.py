"""The engines, as the estimator sees them: rungs that give samples at a counted cost."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from lleap.des import Simulator
from lleap.des.hooked_simulator import HookedSimulator
from lleap.mlmc.problem import TRUTH, Batches, Buckets, Floats, Job
from lleap.model.metrics import USERS
from lleap.model.parameters import is_random
from lleap.sampling.buckets import BucketEngine, Workload
from lleap.sampling.replications import Replications, draw_replications
from lleap.studies.bucket_engines import build
from lleap.studies.des_runs import DesRuns, run_des, run_in_worker, start_worker
from lleap.studies.stand_ins import StandIns, engine_metrics
from lleap.studies.study import Study
from lleap.studies.workers import can_be_sent, in_order

# Fixed weights, in nominal seconds. Only their ratios matter, and a wrong one costs time but never accuracy.
_EVENT = 4e-6
_DES_SETUP = 1e-4
_STAND_IN = 5e-6  # a call of a user's metric on the leap's numbers
_WORTH_PROCESSES = 2.0  # starting them takes about a second

_PROBE_STREAM = 2**32
_FEWEST_BUCKETS = 8
_MOST_RESOLVING_BUCKETS = 2**15  # a cycle shorter than such a bucket is too small a share of the horizon to tell


@dataclass
class DesCount:
    """The runs of the DES so far, from which the cost of the next is counted."""

    runs: int = 0
    events: int = 0


class Engines:
    """Its quantities are the metrics, then for each time-to metric whether it was never reached.

    Building it imports and compiles what it will need, so that none of that is timed. Use it in a `with` block.
    """

    def __init__(self, study: Study, should_stop: Callable[[], bool], engine: str | None) -> None:
        self.spreads_points = bool(study.model.parameters)
        self._study = study
        self._should_stop = should_stop
        self.des = DesCount()
        self._threads = ThreadPoolExecutor(study.workers)
        self._processes: Any = None
        self._leap = build(engine, study.model, engine_metrics(study)) if engine else None
        self.least_batch = self._leap.least_batch if self._leap else 1
        self._users_metrics = sum(metric.kind == USERS for metric in study.metrics)
        self._stand_ins: StandIns | None = None
        if self._leap:
            self._leap.compile()
        if engine and study.hooks and self._users_metrics:
            self._stand_ins = StandIns(study, study.hooks, engine, self.leap)
        self.replications(Job((), _PROBE_STREAM, range(1)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)
        if self._processes is not None:
            self._processes.shutdown(kill_workers=True)

    @cached_property
    def simulator(self) -> Simulator:
        study = self._study
        if study.hooks is None:
            return Simulator(study.model, study.metrics)
        return HookedSimulator(study.model, study.metrics, study.hooks, study.knobs)

    @cached_property
    def _may_use_processes(self) -> bool:
        """A hook may hold what cannot be pickled. The answer is the same from this process alone."""
        return self._study.workers > 1 and can_be_sent(self._study.hooks)

    @property
    def leap(self) -> BucketEngine:
        assert self._leap is not None
        return self._leap

    @property
    def coupled(self) -> BucketEngine | StandIns:
        """What gives every metric on the buckets, the user's own too."""
        return self._stand_ins or self.leap

    def prepare_des(self) -> None:
        """Compile the draws that the DES will make, if it makes any."""
        if is_random(self._study.model.model_copy(update={"parameters": {}})):
            from lleap.sampling.draws import prepare_draws

            prepare_draws()

    @cached_property
    def workload(self) -> Workload:
        return self.leap.workload(self.replications(Job((), _PROBE_STREAM, range(3))))

    def buckets(self) -> Buckets:
        leap = self.leap
        coarsest = leap.slot * 2.0 ** math.floor(math.log2(leap.horizon / _FEWEST_BUCKETS / leap.slot))
        cycle = max(self.workload.shortest_cycle, leap.horizon / _MOST_RESOLVING_BUCKETS)
        return Buckets(coarsest, min(leap.slot / 4, cycle / 2), leap.smallest_bucket)

    def cost(self, rungs: Sequence[float]) -> float:
        calls = self._users_metrics * _STAND_IN
        return sum(self.workload.seconds(rung, min(rungs)) + calls if rung else self._des_cost() for rung in rungs)

    def replications(self, job: Job) -> Replications:
        return draw_replications(self._study.model, self._study.seed, job.stream, job.blocks, job.points)

    def can_run(self, buckets: Sequence[float]) -> bool:
        return not buckets or (self._leap is not None and min(buckets) >= self._leap.smallest_bucket)

    def sample(self, job: Job) -> Floats:
        des = run_des(self.simulator, self.replications(job)) if job.rungs[0] == TRUTH else None
        values = self._sample(job, des)
        assert values is not None
        return values

    def run(self, batches: Batches) -> Iterator[Floats]:
        jobs = list(batches)
        results: Iterator[Floats | None]
        if jobs[0].rungs[0] == TRUTH:
            results = map(self._counted, jobs, self._run_des(jobs))
        elif len(jobs) > 1 and self._study.workers > 1:
            results = in_order(self._threads, self._sample, jobs, 2 * self._study.workers, self._should_stop)
        else:
            results = map(self._sample, jobs)
        for values in results:
            if values is None:
                return
            yield values

    def _des_cost(self) -> float:
        if self.des.runs:
            return _DES_SETUP + _EVENT * self.des.events / self.des.runs
        # With nothing to go by, take a run to be long, so that the first ones can be stopped between.
        return _DES_SETUP + _EVENT * self.workload.des_events if self._leap else 0.1

    def _run_des(self, jobs: Sequence[Job]) -> Iterator[DesRuns]:
        elsewhere: Iterator[DesRuns | None] | None = None
        runs_in_all = self.des.runs + sum(job.runs for job in jobs)
        for index, job in enumerate(jobs):
            known = self.des.runs or self._leap
            worth_sharing = known and len(jobs) - index > 1 and runs_in_all * self._des_cost() > _WORTH_PROCESSES
            if not elsewhere and worth_sharing and self._may_use_processes:
                elsewhere = self._run_in_processes(jobs[index:])
            if elsewhere:
                runs = next(elsewhere, None)
            else:
                runs = run_des(self.simulator, self.replications(job), self._should_stop)
            if runs is None:
                return
            yield runs

    def _run_in_processes(self, jobs: Sequence[Job]) -> Iterator[DesRuns | None]:
        workers = self._study.workers
        if self._processes is None:
            from loky import ProcessPoolExecutor

            self._processes = ProcessPoolExecutor(workers, initializer=start_worker, initargs=(self.simulator,))
        batches = map(self.replications, jobs)
        return in_order(self._processes, run_in_worker, batches, 2 * workers, self._should_stop)

    def _counted(self, job: Job, des: DesRuns) -> Floats | None:
        if (values := self._sample(job, des)) is not None:
            self.des.runs += job.runs
            self.des.events += des.events
        return values

    def _sample(self, job: Job, des: DesRuns | None = None) -> Floats | None:
        rows = [self._quantities(des.values, des.unreached)] if des else []
        if buckets := job.rungs[len(rows) :]:
            found = self.coupled.run_coupled(self.replications(job), buckets, des is not None, self._should_stop)
            if found is None:
                return None
            rows += [self._quantities(*leaps) for leaps in found]
        return np.array(rows).reshape(len(job.rungs), len(job.blocks), len(job.points), -1)

    def _quantities(self, values: Floats, unreached: np.ndarray) -> Floats:
        return np.concatenate([values, unreached[:, self._study.timed]], axis=1)
