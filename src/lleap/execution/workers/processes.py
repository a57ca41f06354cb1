"""Helper processes, for Python code. This process works beside them, so nothing waits for them to start."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any

from lleap.execution.runner import Runner, Sampled, Task
from lleap.execution.workers import remote
from lleap.execution.workers.crew import in_order
from lleap.execution.workers.helpers import interrupts_blocked, serve
from lleap.execution.workers.remote import Reply
from lleap.model.errors import ModelError

_KEY = "the only study"
_QUEUED = 3  # tasks for each helper, to last while this process is busy with one of its own
_AHEAD = 8  # tasks for each worker


class Processes:
    """A pool of helpers that each build `engine`. They start once `are_worth_starting` says so."""

    least_task = 0.015

    def __init__(
        self,
        runner: Runner,
        engine: str | None,
        should_stop: Callable[[], bool],
        are_worth_starting: Callable[[], bool],
    ) -> None:
        self.size = runner.study.workers
        self._runner = runner
        self._engine = engine
        self._should_stop = should_stop
        self._are_worth_starting = are_worth_starting
        self._may_start = self.size > 1
        self._pool: Any = None
        self._greeting: Future[bool] = Future()

    def run(self, tasks: Iterable[Task], count: int, cost: float) -> Iterator[Sampled | None]:
        sent: list[Future[Reply]] = []
        left = count

        def start(task: Task) -> Future[Reply]:
            nonlocal sent, left
            sent, left = [future for future in sent if not future.done()], left - 1
            helpers = self.size - 1
            # Near the end the queue is kept short, so that all finish together.
            if left and self._are_ready() and len(sent) < helpers * min(_QUEUED, 2 + left // (2 * self.size)):
                sent.append(self._pool.submit(*remote.request(_KEY, None, [task])))
                return sent[-1]
            return self._run_here(task)

        try:
            for reply in in_order(start, tasks, _AHEAD * self.size, self._should_stop):
                yield from reply.opened()
        except BrokenExecutor as error:
            raise remote.failure(error) from error

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)

    def _run_here(self, task: Task) -> Future[Reply]:
        """An error waits its turn, so that the first in the order of the runs is the one that is told."""
        future: Future[Reply] = Future()
        try:
            future.set_result(Reply("here", [self._runner.run(task)]))
        except Exception as error:
            future.set_exception(error)
        return future

    def _are_ready(self) -> bool:
        """Start the helpers when due. If the hooks cannot reach them, they are never ready and no run is sent."""
        if self._may_start and self._are_worth_starting():
            self._may_start = False
            with suppress(Exception):
                self._start(remote.packed(self._runner.study, self._engine))
        return self._greeting.done() and not self._greeting.exception() and self._greeting.result()

    def _start(self, parcel: bytes) -> None:
        from multiprocessing import resource_tracker

        from loky import ProcessPoolExecutor

        self._pool = ProcessPoolExecutor(self.size - 1, initializer=_init_helper, initargs=(os.getpid(), parcel))
        if os.name == "posix":
            resource_tracker.ensure_running()  # the first helper would start it, which unblocks Ctrl-C
        with interrupts_blocked():
            self._greeting = self._pool.submit(_has_the_study)


def _init_helper(parent: int, parcel: bytes) -> None:
    serve(parent)
    with suppress(ModelError):
        if runner := remote.keep(_KEY, parcel):
            runner.study.compile_draws()


def _has_the_study() -> bool:
    return remote.keep(_KEY, None) is not None
