"""A part during one replication."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lleap.des.allotment import Line

if TYPE_CHECKING:
    from lleap.des.agenda import Agenda
    from lleap.des.material import Output
    from lleap.des.metrics import Milestone
    from lleap.des.policy import PolicyState
    from lleap.des.process import ProcessState
    from lleap.des.trace import Trace


class PartState:
    """Units on hand, and who must hear when they change.

    `unclaimed` is the stock less the open claims, and may be negative. `pushers` take what is unclaimed.
    `neighbours` must also hear of a fall: it makes room for them, or costs them their place in a queue.
    """

    __slots__ = (
        "_moment", "agenda", "capacity", "line", "makers", "milestones", "name", "neighbours", "observed",
        "policy", "produced", "pushers", "stock", "trace", "unclaimed",
    )  # fmt: skip

    def __init__(self, name: str, stock: int, capacity: int | None, agenda: Agenda) -> None:
        self.name = name
        self.stock = self.unclaimed = stock
        self.capacity = capacity
        self.agenda = agenda
        self.line = Line(self)
        self.produced = 0
        self.policy: PolicyState | None = None
        self.makers: list[Output] = []
        self.pushers: list[ProcessState] = []
        self.neighbours: list[ProcessState] = []
        self.milestones: list[Milestone] = []
        self.trace: Trace | None = None
        self.observed = False  # whether `_report` has anyone to tell
        self._moment = 0

    def position(self) -> int:
        position = self.unclaimed
        for output in self.makers:
            position += output.expected()
        return position

    def stock_time(self) -> int:
        """The integral of stock up to now. Summing each change times its time saves tracking the last."""
        return self.stock * self.agenda.now - self._moment

    def receive(self, units: int) -> None:
        agenda = self.agenda
        if self.unclaimed < 0:
            self.line.unsettle()
        self.stock += units
        self.unclaimed += units
        self.produced += units
        self._moment += units * agenda.now
        for process in self.pushers:
            if process.servers.free:
                agenda.wake(process)
        if self.observed:
            for milestone in self.milestones:
                milestone.count(units)
            self._report()

    def remove(self, units: int) -> None:
        self.stock -= units
        self._moment -= units * self.agenda.now
        if self.observed:
            self._report()

    def wake_neighbours(self) -> None:
        for process in self.neighbours:
            self.agenda.wake(process)

    def _report(self) -> None:
        if self.policy is not None:
            self.policy.alert()
        if self.neighbours:
            self.wake_neighbours()
        if self.trace is not None:
            self.trace.note("stock", self.name, self.stock)
