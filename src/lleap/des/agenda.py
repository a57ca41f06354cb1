"""The event list and the clock. The steps of an instant are numbered as in docs/reference/rules.md."""

from collections.abc import Callable, Iterator
from heapq import heappop
from typing import TYPE_CHECKING, Any, Protocol

from simpy import Environment, Event
from simpy.events import NORMAL

from lleap.des.allotment import ClaimLine, Turns

if TYPE_CHECKING:
    from lleap.des.policy import PolicyState

Action = tuple[Callable[[Any], None], Any]
Order = tuple[int, Callable[[], None]]
"""A rank, and what places the order."""

_EFFORT_BETWEEN_CHECKS = 1000


class Stopped(Exception):  # noqa: N818
    """The caller has asked this replication to stop."""


class Sleeper(Protocol):
    """A demand or a process, which does nothing until a change that concerns it wakes it."""

    awake: bool

    def act(self) -> None: ...


class Agenda:
    """What is due later, and what still needs attention in this instant. Times are whole steps.

    SimPy rings one alarm for all that falls due together, which is one pass through the steps of an instant.
    The alarm is the same event each time, because making events is most of what SimPy costs.
    """

    __slots__ = (
        "_alarm", "_callbacks", "_check_at", "_due", "_env", "_should_stop", "after_instant", "before_repeat",
        "effort", "horizon", "lines", "now", "orders", "passes", "policies", "reviews", "turns", "woken",
    )  # fmt: skip

    def __init__(self, horizon: int, should_stop: Callable[[], bool] | None) -> None:
        self.now = 0
        self.horizon = horizon
        self.orders: list[Order] = []
        self.policies: list[PolicyState] = []
        self.reviews: list[int] = []  # a heap of places in `policies`
        self.lines: list[ClaimLine] = []
        self.woken: list[Sleeper] = []
        self.turns = Turns()
        self.after_instant: Callable[[], None] | None = None
        self.before_repeat: Callable[[], None] = lambda: None
        self.effort = self.passes = 0
        self._check_at = 0
        self._should_stop = should_stop
        self._env = Environment()
        self._due: dict[int, list[Action]] = {0: []}
        self._callbacks: list[Callable[[Any], None]] = [self._pass]
        self._alarm = self._env.timeout(0)
        self._alarm.callbacks = self._callbacks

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
            self._env.schedule(self._alarm, NORMAL, time - self.now)

    def order_at(self, time: int, order: Order) -> None:
        """Place the order in step 2 at `time`, after those of lower rank. Nothing is ordered at the horizon."""
        if time < self.horizon:
            self.at(time, self.orders.append, order)

    def wake(self, sleeper: Sleeper) -> None:
        if not sleeper.awake:
            sleeper.awake = True
            self.woken.append(sleeper)

    def spend(self, effort: int = 1) -> None:
        """Count about a microsecond of work for each unit, and now and then ask whether to go on."""
        self.effort += effort
        if self.effort > self._check_at:
            self._check_at = self.effort + _EFFORT_BETWEEN_CHECKS
            if self._should_stop is not None and self._should_stop():
                raise Stopped

    def _pass(self, alarm: Event) -> None:
        """Steps 1 to 4. They share one function because it runs for nearly every event."""
        alarm.callbacks = self._callbacks  # SimPy takes them from an event that has rung
        now: int = self._env.now  # type: ignore[assignment]  # SimPy only adds, so whole steps stay whole
        self.now = now
        self.passes += 1

        actions = self._due.pop(now)
        self.effort += len(actions)
        for action, argument in actions if self.effort <= self._check_at else self._with_checks(actions):
            action(argument)

        if self.orders:
            self.orders.sort()
            for _, place in self.orders:
                place()
            self.orders.clear()

        reviews, woken = self.reviews, self.woken
        while True:  # steps 3 and 4, until nothing changes
            while reviews:
                self.policies[heappop(reviews)].review()
            while self.lines:
                self.lines.pop().allot()
            while woken or (self.turns.waiting and self.turns.take()):
                sleeper = woken.pop()
                sleeper.awake = False
                sleeper.act()
            if not reviews:
                break

        if now in self._due:
            self.before_repeat()
        elif self.after_instant is not None:
            self.after_instant()

    def _with_checks(self, actions: list[Action]) -> Iterator[Action]:
        """The same actions, with their effort spent one by one: there may be millions."""
        self.effort -= len(actions)
        for action in actions:
            self.spend()
            yield action
