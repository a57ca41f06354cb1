"""The clock, and the order of events in one instant."""

from collections.abc import Callable
from heapq import heappop
from typing import TYPE_CHECKING, Any, Protocol

from simpy import Environment, Event, Timeout

from lleap.des.allotment import Line, Turns

if TYPE_CHECKING:
    from lleap.des.policy import PolicyState

Action = tuple[Callable[[Any], None], Any]

_EFFORT_BETWEEN_CHECKS = 1000


class Stopped(Exception):  # noqa: N818
    """The caller has asked this replication to stop."""


class Sleeper(Protocol):
    """A demand or a process, which does nothing until a change that concerns it wakes it."""

    awake: bool

    def act(self) -> None: ...


class Agenda:
    """What is due later, and what still needs attention in this instant. Times are whole steps.

    All that falls due together shares one SimPy event, which is one pass through the steps of an instant.
    """

    __slots__ = (
        "_check_at", "_due", "_env", "_should_stop", "after_instant", "before_repeat", "effort", "horizon",
        "lines", "now", "orders", "reviews", "turns", "woken",
    )  # fmt: skip

    def __init__(self, horizon: int, should_stop: Callable[[], bool] | None) -> None:
        self.now = 0
        self.horizon = horizon
        self.orders: list[tuple[int, Callable[[], None]]] = []
        self.reviews: list[tuple[int, PolicyState]] = []
        self.lines: list[Line] = []
        self.woken: list[Sleeper] = []
        self.turns = Turns()
        self.after_instant: Callable[[], None] | None = None
        self.before_repeat: Callable[[], None] = lambda: None
        self.effort = 0
        self._check_at = 0
        self._should_stop = should_stop
        self._env = Environment()
        self._due: dict[int, list[Action]] = {}

    def run(self) -> None:
        """Simulate up to and including the horizon."""
        self._env.run()

    def at(self, time: int, action: Callable[[Any], None], argument: Any = None) -> None:
        """Call `action(argument)` in step 1 of the next pass at `time`."""
        due = self._due
        if time in due:
            due[time].append((action, argument))
        elif time <= self.horizon:
            due[time] = [(action, argument)]
            Timeout(self._env, time - self.now).callbacks.append(self._pass)

    def order_at(self, time: int, rank: int, place: Callable[[], None]) -> None:
        """Call `place` in step 2 at `time`, after those of lower rank. Nothing is ordered at the horizon."""
        if time < self.horizon:
            self.at(time, self.orders.append, (rank, place))

    def wake(self, sleeper: Sleeper) -> None:
        if not sleeper.awake:
            sleeper.awake = True
            self.woken.append(sleeper)

    def spend(self, effort: int = 1) -> None:
        """Count a microsecond or two of work, and now and then ask whether to go on."""
        self.effort += effort
        if self.effort > self._check_at:
            self._check_at = self.effort + _EFFORT_BETWEEN_CHECKS
            if self._should_stop is not None and self._should_stop():
                raise Stopped

    def _pass(self, _: Event) -> None:
        now: int = self._env.now  # type: ignore[assignment]  # SimPy only adds, so whole steps stay whole
        self.now = now
        for action, argument in self._due.pop(now):
            action(argument)
            self.effort += 1
            if self.effort > self._check_at:  # as in `spend`, without the price of a call for each event
                self.spend()
        if self.orders:
            self._place_orders()
        self._settle()
        if now in self._due:
            self.before_repeat()
        elif self.after_instant is not None:
            self.after_instant()

    def _place_orders(self) -> None:
        for _, place in sorted(self.orders):
            place()
        self.orders.clear()

    def _settle(self) -> None:
        """Steps 3 and 4, until nothing changes."""
        reviews, lines, woken, turns = self.reviews, self.lines, self.woken, self.turns
        while True:
            while reviews:
                heappop(reviews)[1].review()
            while lines:
                lines.pop().allot()
            while woken or (turns.waiting and turns.take()):
                sleeper = woken.pop()
                sleeper.awake = False
                sleeper.act()
            if not reviews:
                return
