"""Handing each batch to the workers that suit it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from lleap.execution.runner import Runner, Sampled, Task
from lleap.execution.workers.crew import Crew
from lleap.execution.workers.executors import AnyExecutor, UsersExecutor
from lleap.execution.workers.parts import count_parts, cut, join
from lleap.execution.workers.processes import Processes
from lleap.execution.workers.threads import Threads
from lleap.mlmc.problem import TRUTH, Batches, Job

_TASKS_A_WORKER = 8  # in a job, so that few wait long for the last


class Dispatcher:
    """Sends all work to the user's executor, or else compiled code to threads and Python code to processes."""

    def __init__(
        self,
        runner: Runner,
        executor: AnyExecutor | None,
        should_stop: Callable[[], bool],
        are_processes_worthwhile: Callable[[], bool],
    ) -> None:
        self._runner = runner
        self._threads = Threads(runner, should_stop) if executor is None else None
        self._others: Crew
        if executor is None:
            # Without the leap to load, a helper starts in a third of the time.
            engine = None if runner.engine == "leap" and runner.suits_threads([1.0]) else runner.engine
            self._others = Processes(runner, engine, should_stop, are_processes_worthwhile)
        else:
            self._others = UsersExecutor(runner, executor, should_stop)

    def run(self, batches: Batches, cost: float, like: Task) -> Iterator[Sampled]:
        """`cost` is that of one run, and each task is `like` that one but for its job. Ends early if told to stop."""
        rungs = batches.job.rungs
        if self._threads and self._runner.suits_threads(rungs):
            yield from self._share(self._threads, batches, cost, like)
        elif not self._threads or rungs == (TRUTH,) or not self._runner.suits_threads([rungs[-1]]):
            yield from self._share(self._others, batches, cost, like)
        else:
            alone = Batches(replace(batches.job, rungs=(TRUTH,)), batches.runs)
            for des, batch in zip(self._share(self._others, alone, cost, like), batches, strict=False):
                if (leaps := self._runner.run(Task(replace(batch, rungs=rungs[1:]), True, like.draw))) is None:
                    return
                yield Sampled(np.concatenate([des.values, leaps.values]), des.events)

    def close(self) -> None:
        self._others.close()
        if self._threads:
            self._threads.close()

    def _share(self, crew: Crew, batches: Batches, cost: float, like: Task) -> Iterator[Sampled]:
        first = next(iter(batches))
        most = self._most_parts(crew, first, len(batches), cost)
        tasks = (like._replace(job=part) for batch in batches for part in cut(batch, most))
        count = sum(count_parts(batch, most) for batch in batches) if most > 1 else len(batches)
        results = crew.run(tasks, count, first.runs * cost / most)
        for batch in batches:
            parts = [part for part in islice(results, count_parts(batch, most)) if part is not None]
            if len(parts) < count_parts(batch, most):
                return
            yield join(batch, parts)

    def _most_parts(self, crew: Crew, batch: Job, batches: int, cost: float) -> int:
        leap = self._runner.leap if batch.rungs != (TRUTH,) else None
        # The paper's scheme draws for a whole batch at once, so its parts would have other luck.
        if crew.size == 1 or (leap and self._runner.engine == "bucket"):
            return 1
        affordable = min(int(batch.runs * cost / crew.least_task), batch.runs // (leap.least_batch if leap else 1))
        return max(min(math.ceil(_TASKS_A_WORKER * crew.size / batches), affordable), 1)
