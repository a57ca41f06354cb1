"""The interface of a pool of workers, and the loop that keeps one busy."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from typing import Protocol, TypeVar

from lleap.execution.runner import Sampled, Task

Result = TypeVar("Result")

PATIENCE = 0.05  # seconds between looks at whether to stop


class Crew(Protocol):
    least_task: float
    """Nominal seconds. Handing out a smaller task would take too much of its time."""

    @property
    def size(self) -> int:
        """How many tasks can run at once, as far as is known."""

    def run(self, tasks: Iterable[Task], count: int, cost: float) -> Iterator[Sampled | None]:
        """The results of `count` tasks of about `cost` each. Ends early, or gives None, if told to stop."""

    def close(self) -> None: ...


def in_order(
    start: Callable[[Task], Future[Result]], tasks: Iterable[Task], ahead: int, should_stop: Callable[[], bool]
) -> Iterator[Result]:
    """The result of each task in turn, with at most `ahead` of them held. `start` may do the whole task itself."""
    waiting = iter(tasks)
    held: deque[Future[Result]] = deque()
    while not should_stop():
        if held and held[0].done():
            yield held.popleft().result()
        elif len(held) < ahead and (task := next(waiting, None)) is not None:
            held.append(start(task))
        elif held:
            wait([held[0]], PATIENCE)
        else:
            return
