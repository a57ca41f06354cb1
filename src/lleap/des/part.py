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
        "agenda", "capacity", "line", "makers", "milestones", "moment", "name", "neighbours", "observed",
        "policy", "produced", "pushers", "stock", "timed", "trace", "unclaimed",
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
        self.observed = False  # whether `report` has anyone to tell
        self.timed = False  # whether a metric reads `stock_time`
        self.moment = 0

    def position(self) -> int:
        """It counts on the first outcome of each run that is ordered or under way."""
        position = self.unclaimed
        for output in self.makers:
            process = output.process
            position += (output.carry + (process.ordered + process.under_way) * output.size) // output.split
        return position

    def stock_time(self) -> int:
        """The integral of stock up to now. Summing each change times its time saves tracking the last."""
        return self.stock * self.agenda.now - self.moment

    def receive(self, units: int) -> None:
        if self.unclaimed < 0:
            self.line.supply(units)
        self.stock += units
        self.unclaimed += units
        self.produced += units
        if self.pushers:
            for process in self.pushers:
                if not process.awake and process.servers.free:
                    self.agenda.wake(process)
        if self.timed:
            self.moment += units * self.agenda.now
        if self.observed:
            for milestone in self.milestones:
                milestone.count(units)
            self.report(units)

    def wake_neighbours(self) -> None:
        for process in self.neighbours:
            if not process.awake and (process.servers.free or process.servers.queue is not None):
                self.agenda.wake(process)

    def report(self, change: int) -> None:
        policy = self.policy
        if policy is not None and (change < 0 or policy.hears_of_arrivals):
            policy.alert()
        if self.neighbours:
            self.wake_neighbours()
        if self.trace is not None:
            self.trace.note("stock", self.name, self.stock)
