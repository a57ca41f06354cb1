"""A part during one replication."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lleap.des.allotment import ClaimLine, Waitlist

if TYPE_CHECKING:
    from lleap.des.agenda import Agenda, Sleeper
    from lleap.des.material import Output
    from lleap.des.policy import PolicyState
    from lleap.des.process import ProcessState
    from lleap.des.tallies import Milestone
    from lleap.des.trace import Trace


class PartState:
    """A part's stock on hand, and whom to notify of a change.

    `unclaimed` is the stock less the open claims, and may be negative. `reserved` is the room kept for runs
    under way. `pushers` take what is unclaimed. Rivals wait on a list instead, `for_stock` or `for_room`, but
    those that share servers are `neighbours`: any change may move them in their queue.
    """

    __slots__ = (
        "agenda", "capacity", "for_room", "for_stock", "least_made", "line", "makers", "milestones", "moment",
        "name", "neighbours", "observed", "policy", "produced", "pushers", "reserved", "stock", "timed", "trace",
        "unclaimed",
    )  # fmt: skip

    def __init__(self, name: str, stock: int, capacity: int | None, agenda: Agenda) -> None:
        self.name = name
        self.stock = self.unclaimed = stock
        self.capacity = capacity
        self.agenda = agenda
        self.line = ClaimLine(self)
        self.produced = self.reserved = 0
        self.least_made = 1  # the room that any run needs: none, if one may add only a fraction
        self.policy: PolicyState | None = None
        self.makers: list[Output] = []
        self.pushers: list[ProcessState] = []
        self.neighbours: list[Sleeper] = []
        self.for_stock: Waitlist | None = None
        self.for_room: Waitlist | None = None
        self.milestones: list[Milestone] = []
        self.trace: Trace | None = None
        self.observed = False  # whether `report` has anyone to tell
        self.timed = False  # whether a metric reads `stock_time`
        self.moment = 0

    def stock_waitlist(self) -> Waitlist:
        self.for_stock = self.for_stock or Waitlist(lambda: self.unclaimed > 0)
        return self.for_stock

    def room_waitlist(self, capacity: int) -> Waitlist:
        def any_left() -> bool:
            return capacity - self.stock - self.reserved >= self.least_made

        self.for_room = self.for_room or Waitlist(any_left)
        return self.for_room

    def position(self) -> int:
        """The inventory position. Runs that are ordered or under way count with their first outcome."""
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
            self.agenda.wake(process)

    def report(self, change: int) -> None:
        policy = self.policy
        if policy is not None and (change < 0 or policy.hears_of_arrivals):
            policy.alert()
        waitlist = self.for_room if change < 0 else self.for_stock
        if waitlist is not None:
            waitlist.reopen()
        if self.neighbours:
            self.wake_neighbours()
        if self.trace is not None:
            self.trace.note("stock", self.name, self.stock)
