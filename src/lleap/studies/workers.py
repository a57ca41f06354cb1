"""Sharing work among threads or processes. Results keep their order, so no answer depends on who made it."""

import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

_PATIENCE = 0.05  # seconds between looks at whether to stop


def in_order(
    executor: Executor,
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    ahead: int,
    should_stop: Callable[[], bool],
) -> Iterator[Result]:
    """The result of each task in turn, with at most `ahead` of them under way. Ends early if told to stop."""
    waiting = iter(tasks)
    under_way: deque[Future[Result]] = deque()
    while not should_stop():
        while len(under_way) < ahead and (task := next(waiting, None)) is not None:
            with _sheltered_from_interrupts():
                under_way.append(executor.submit(work, task))
        if not under_way:
            return
        if wait([under_way[0]], _PATIENCE).done:
            yield under_way.popleft().result()


def can_be_sent(cargo: object) -> bool:
    """Whether it can be pickled for a worker process, as lambdas and closures can."""
    from loky.backend.reduction import dumps

    try:
        dumps(cargo)
    except Exception:  # what a user's object raises on refusing is up to it
        return False
    return True


def ignore_interrupts() -> None:
    """A terminal sends Ctrl-C to the workers too, but it is for the study to decide what follows."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _sheltered_from_interrupts() -> Iterator[None]:
    """Workers started in here inherit a mask that keeps Ctrl-C from them while they are still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
