"""The adapter between the simulation engines and the estimator."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lleap.analysis.effort import poisson_completions
from lleap.arrays import Floats
from lleap.execution.runner import Draw, Runner, Task
from lleap.execution.study import Study
from lleap.execution.workers.dispatch import Dispatcher
from lleap.execution.workers.executors import AnyExecutor
from lleap.leap.sweep.timed_scope import TIMED
from lleap.mlmc.problem import TRUTH, Batches, Buckets, Job, split
from lleap.model.features import features
from lleap.model.metric_kinds import USERS
from lleap.sampling.buckets import BucketEngine, Workload

# Fixed weights, in nominal seconds. Only their ratios matter, and a wrong one costs time but never accuracy.
_EVENT, _DES_SETUP = 8e-6, 3e-4
_EXACT_EVENT, _EXACT_SETUP = 30e-9, 1e-6
_TIMED_EVENTS = 3.0  # so much longer does an event of the exact engine take with calendars, forecasts and the like
_COMPLETION = 10e-9  # a draw of a Poisson server, which makes them whether or not it is busy
_STAND_IN = 5e-6  # a call of a user's metric on the leap's numbers
_WORTH_PROCESSES = 0.5  # less would be done before they had started

_PROBE_STREAM = 2**32
_FEWEST_BUCKETS = 8
_MOST_RESOLVING_BUCKETS = 2**15  # a cycle shorter than such a bucket is too small a share of the horizon to tell


@dataclass
class DesCount:
    """The runs of the DES so far, from which the cost of the next is counted."""

    runs: int = 0
    events: int = 0


class Engines(AbstractContextManager["Engines"]):
    """A study's engines as a `Sampler`: runs jobs on the workers and counts their cost.

    Building it imports and compiles what it will need, so that none of that is timed. Use it in a `with` block.
    """

    def __init__(
        self, study: Study, should_stop: Callable[[], bool], engine: str | None, executor: AnyExecutor | None = None
    ) -> None:
        self.spreads_points = _share_dimensions([list(each.model.parameters) for each in study.scenarios])
        self.spreads_truth = self.spreads_points and study.is_exact
        self.study = study
        self.des = DesCount()
        self._closed = False
        self.should_stop = should_stop
        self.runner = Runner(study, engine, lambda: self._closed or should_stop())
        self._leap = self.runner.leap
        self.least_batch = self._leap.least_batch if self._leap else 1
        self._users_metrics = sum(metric.kind == USERS for metric in study.metrics)
        self._bucket_costs: dict[tuple[float, float], float] = {}
        self._runs_in_python: Counter[tuple[float, ...]] = Counter()
        self._dispatcher = Dispatcher(self.runner, executor, should_stop, self._are_processes_worthwhile)
        study.replications(Job((), _PROBE_STREAM, range(1)))

    def __exit__(self, *_: object) -> None:
        self._closed = True
        self._dispatcher.close()

    @property
    def leap(self) -> BucketEngine:
        assert self._leap is not None
        return self._leap

    @cached_property
    def _workloads(self) -> list[Workload]:
        probe = Job((), _PROBE_STREAM, range(3))
        return [each.leap.workload(each.study.replications(probe)) for each in self.runner.scenarios if each.leap]

    def buckets(self) -> Buckets:
        leaps = [each.leap for each in self.runner.scenarios if each.leap]
        slot, horizon = self.leap.slot, min(leap.horizon for leap in leaps)
        coarsest = slot * 2.0 ** math.floor(math.log2(horizon / _FEWEST_BUCKETS / slot))
        cycle = max(min(each.shortest_cycle for each in self._workloads), horizon / _MOST_RESOLVING_BUCKETS)
        return Buckets(coarsest, min(slot / 4, cycle / 2), max(leap.smallest_bucket for leap in leaps))

    def plain_bucket(self) -> float:
        """The default bucket: a slot, or for less bias the smallest bucket that costs no more."""
        leap = self.leap
        bucket = max(leap.slot, leap.smallest_bucket)
        while bucket / 2 >= leap.smallest_bucket and self.cost([bucket / 2]) <= self.cost([bucket]):
            bucket /= 2
        return bucket

    def cost(self, rungs: Sequence[float]) -> float:
        grain = min(rungs)
        return sum(self._bucket_cost(rung, grain) if rung else self.truth_cost() for rung in rungs)

    def can_run(self, buckets: Sequence[float]) -> bool:
        return not buckets or (self._leap is not None and min(buckets) >= self._leap.smallest_bucket)

    def sample(self, job: Job) -> Floats:
        """Run a job in this process, before the timing starts, and without counting it."""
        sampled = self.runner.run(Task(job))
        assert sampled is not None
        return sampled.values

    def run(self, batches: Batches, *, beside_des: bool = False, draw: Draw | None = None) -> Iterator[Floats]:
        rungs = batches.job.rungs
        if not self.runner.suits_threads(rungs):
            self._runs_in_python[rungs] += batches.job.runs
        for values, events in self._dispatcher.run(batches, self.cost(rungs), Task(batches.job, beside_des, draw)):
            if rungs[0] == TRUTH:
                self.des.runs += values.shape[1] * values.shape[2]
                self.des.events += events
            yield values

    def values(self, job: Job, *, beside_des: bool = False, draw: Draw | None = None) -> Floats | None:
        """Run a whole job. Returns (rungs, blocks, points, quantities), or None if stopped."""
        batches = split(job, self)
        found = list(self.run(batches, beside_des=beside_des, draw=draw))
        return np.concatenate(found, axis=2 if job.points.start else 1) if len(found) == len(batches) else None

    def _are_processes_worthwhile(self) -> bool:
        known = self.des.runs or self._leap
        work = sum(runs * self.cost(rungs) for rungs, runs in self._runs_in_python.items())
        return bool(known) and work > _WORTH_PROCESSES

    def _bucket_cost(self, bucket: float, grain: float) -> float:
        if (bucket, grain) not in self._bucket_costs:
            calls = self._users_metrics * _STAND_IN
            self._bucket_costs[bucket, grain] = sum(each.seconds(bucket, grain) + calls for each in self._workloads)
        return self._bucket_costs[bucket, grain]

    @cached_property
    def _slowdown(self) -> float:
        return 1.0 if TIMED.isdisjoint(features(self.study.model)) else _TIMED_EVENTS

    @cached_property
    def _completions(self) -> float:
        return sum(
            poisson_completions(each.model) for each in self.study.scenarios if len(each.timed) < len(each.metrics)
        )

    def truth_cost(self, *, on_simpy: bool = False) -> float:
        is_exact = self.study.is_exact and not on_simpy
        event, setup = (_EXACT_EVENT, _EXACT_SETUP) if is_exact else (_EVENT, _DES_SETUP)
        event *= self._slowdown if is_exact else 1
        setup = setup * len(self.runner.scenarios) + _COMPLETION * self._completions
        if self.des.runs:
            return setup + event * self.des.events / self.des.runs
        # With nothing to go by, take a run to be long, so that the first ones can be stopped between.
        unknown = 1e-3 if is_exact else 0.1
        return setup + event * sum(each.des_events for each in self._workloads) if self._leap else unknown


def truth_seconds(events: float, is_exact: bool) -> float:
    """The nominal cost of a run of the ground truth."""
    return _EXACT_SETUP + _EXACT_EVENT * events if is_exact else _DES_SETUP + _EVENT * events


def _share_dimensions(parameters: list[list[str]]) -> bool:
    """Sobol points go by a parameter's place. Where scenarios differ in that, only draws by name keep them in step."""
    longest = max(parameters, key=len)
    return bool(longest) and all(names == longest[: len(names)] for names in parameters)
