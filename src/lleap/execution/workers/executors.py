"""Running tasks on the user's executor. Only its `submit` is used, and it is never shut down."""

import os
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TypeAlias

from lleap.execution.runner import Runner, Sampled, Task
from lleap.execution.workers import cluster, remote
from lleap.execution.workers.crew import PATIENCE
from lleap.execution.workers.remote import Reply
from lleap.model.errors import ModelError, shown

AnyExecutor: TypeAlias = Executor | cluster.Client

_AHEAD = 4  # bundles for each worker that has been heard from, which also finds those that have not
_MOST_WORKERS = 1024
_BUNDLES_A_SECOND = 50  # nominal; Dask takes some milliseconds of this process for each
_MOST_BUNDLED_RUNS = 2**18
_LONG_SILENCE = 5.0  # seconds


@dataclass
class _Bundle:
    tasks: list[Task]
    future: Future[Reply]
    reply: Reply | None = None


def check_executor(given: object) -> None:
    if given is not None and (isinstance(given, type) or not callable(getattr(given, "submit", None))):
        raise ModelError(
            f"executor is {shown(given)}. Give one from concurrent.futures, such as ProcessPoolExecutor(), "
            "or a Dask Client."
        )


class UsersExecutor:
    least_task = 0.03

    def __init__(self, runner: Runner, given: AnyExecutor, should_stop: Callable[[], bool]) -> None:
        self._runner = runner
        self._should_stop = should_stop
        self._client = given if isinstance(given, cluster.Client) else None
        self._executor = given.get_executor(pure=False) if isinstance(given, cluster.Client) else given
        self._key = uuid.uuid4().hex
        self._heard_from: set[str] = set()
        self._last_heard = time.monotonic()
        self._held: deque[_Bundle] = deque()
        remote.own_runners[os.getpid(), self._key] = runner
        if self._client:
            cluster.require_workers(self._client, should_stop)

    @property
    def size(self) -> int:
        return max(len(self._heard_from), 2)

    def run(self, tasks: Iterable[Task], count: int, cost: float) -> Iterator[Sampled | None]:
        self.close()  # cancel what an abandoned job left
        waiting, held = iter(tasks), self._held
        while (count or held) and not self._should_stop():
            # If even the last is done, replies come first: the executor may run each task as it is submitted.
            if count and len(held) < _AHEAD * self.size and not (held and held[-1].future.done()):
                bundle = self._next_bundle(waiting, count, cost)
                held.append(_Bundle(bundle, self._submit(None, bundle)))
                count -= len(bundle)
            elif reply := held[0].reply:
                held.popleft()
                yield from reply.opened()
            else:
                self._listen()

    def close(self) -> None:
        while self._held:
            with suppress(Exception):  # a cluster that is gone has nothing to cancel
                self._held.pop().future.cancel()

    def _next_bundle(self, waiting: Iterator[Task], count: int, cost: float) -> list[Task]:
        """The more workers, the more tasks go together, as long as there are enough to go round."""
        first = next(waiting)
        wanted = int(self.size / _BUNDLES_A_SECOND / cost)
        most = min(wanted, count // (2 * self.size), _MOST_BUNDLED_RUNS // first.job.runs)
        return [first, *islice(waiting, max(most - 1, 0))]

    def _submit(self, parcel: bytes | None, tasks: list[Task]) -> Future[Reply]:
        try:
            return self._executor.submit(*remote.request(self._key, parcel, tasks))
        except Exception as error:  # each kind of executor has its own
            raise remote.failure(error) from error

    def _listen(self) -> None:
        """Wait a little for replies, and send the study wherever it is asked for."""
        unanswered = [bundle for bundle in self._held if bundle.reply is None]
        wait([bundle.future for bundle in unanswered], PATIENCE, FIRST_COMPLETED)
        for bundle in unanswered:
            if bundle.future.done() and not self._should_stop():  # Ctrl-C may have broken the workers too
                self._read(bundle)
                self._last_heard = time.monotonic()
        if self._client and time.monotonic() - self._last_heard > _LONG_SILENCE:
            cluster.require_workers(self._client, self._should_stop)
            self._last_heard = time.monotonic()

    def _read(self, bundle: _Bundle) -> None:
        if error := CancelledError() if bundle.future.cancelled() else bundle.future.exception():
            raise remote.failure(error) from error
        reply = bundle.future.result()
        if len(self._heard_from) < _MOST_WORKERS:
            self._heard_from.add(reply.worker)
        if reply.results or reply.fault:
            bundle.reply = reply
        else:
            bundle.future = self._submit(self._parcel, bundle.tasks)

    @cached_property
    def _parcel(self) -> bytes:
        try:
            return remote.packed(self._runner.study, self._runner.engine)
        except Exception as error:
            raise ModelError(
                f"The hooks cannot be sent to the executor's workers: {error}. "
                "Keep only what can be pickled in them, or leave out the executor."
            ) from error
