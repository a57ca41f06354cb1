"""Threads, for compiled code."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from lleap.execution.runner import Runner, Sampled, Task
from lleap.execution.workers.crew import in_order

_AHEAD = 4  # tasks for each thread, so that a slow one does not leave the others idle


class Threads:
    least_task = 0.005

    def __init__(self, runner: Runner, should_stop: Callable[[], bool]) -> None:
        self.size = runner.study.workers
        self._runner = runner
        self._should_stop = should_stop
        self._pool = ThreadPoolExecutor(self.size)

    def run(self, tasks: Iterable[Task], count: int, cost: float) -> Iterator[Sampled | None]:
        run = self._runner.run
        if min(count, self.size) == 1:
            return map(run, tasks)
        return in_order(lambda task: self._pool.submit(run, task), tasks, _AHEAD * self.size, self._should_stop)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
