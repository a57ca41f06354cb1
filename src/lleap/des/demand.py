"""A demand during one replication: its orders, from being placed to being delivered or lost."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lleap.des.allotment import Claimant

if TYPE_CHECKING:
    from lleap.des.part import PartState
    from lleap.des.tallies import Milestone
    from lleap.des.trace import Trace


class DemandState:
    """A demand's open orders, and the totals that its metrics need.

    Totals run from time 0, except those that depend on when an order was placed or due. They cover the
    window: `promised` and `on_time` for the fill rate, `served` and `waited` for the mean wait, and lateness.
    """

    __slots__ = (
        "_agenda", "_claimant", "_late_time", "_loses", "_moment", "_open", "_times_allowed", "_warmup", "awake",
        "backlog", "delivered", "lost", "milestones", "name", "observed", "on_time", "orders", "promised", "served",
        "trace", "waited",
    )  # fmt: skip

    def __init__(
        self, name: str, part: PartState, priority: float, times_allowed: Iterator[int], warmup: int, *, loses: bool
    ) -> None:
        self.name = name
        self.awake = False
        self.observed = False  # whether it is traced, or a metric reads `backlog_time`
        self.milestones: list[Milestone] = []
        self.trace: Trace | None = None
        self.orders = self.backlog = self.delivered = self.lost = 0
        self.promised = self.on_time = self.served = self.waited = 0
        self._agenda = part.agenda
        self._claimant = Claimant(part, self, priority)
        self._loses = loses
        self._times_allowed = times_allowed
        self._warmup = warmup
        self._open: deque[tuple[int, int, int]] = deque()  # units, time placed, time due
        self._moment = self._late_time = 0

    def backlog_time(self) -> int:
        """The integral of its waiting units up to now."""
        return self.backlog * self._agenda.now - self._moment

    def late_time(self) -> int:
        """The integral, over the window up to now, of its units that are past due."""
        now, warmup = self._agenda.now, self._warmup
        return self._late_time + sum(units * max(now - max(due, warmup), 0) for units, _, due in self._open)

    def place(self, units: int) -> None:
        agenda = self._agenda
        now = agenda.now
        due = now + next(self._times_allowed)
        self.orders += 1
        if not units:
            return
        if now >= self._warmup and due <= agenda.horizon:
            self.promised += units
        if self._loses:
            taken = self._claimant.take_at_once(units)
            self.lost += units - taken
            self._count_delivery(taken, now, due)
        else:
            self._open.append((units, now, due))
            if self.observed:
                self._change_backlog(units)
            self._claimant.claim(units)
            agenda.wake(self)

    def act(self) -> None:
        """Take all that is allotted to it, for its oldest orders."""
        left = self._claimant.allotted
        if not left:
            return
        self._claimant.take(left)
        if self.observed:
            self._change_backlog(-left)
        while True:
            units, placed, due = self._open.popleft()
            if units > left:
                self._open.appendleft((units - left, placed, due))
                units = left
            self._count_delivery(units, placed, due)
            left -= units
            if not left:
                return
            self._agenda.spend()

    def _change_backlog(self, units: int) -> None:
        self.backlog += units
        self._moment += units * self._agenda.now
        if self.trace is not None:
            self.trace.note("backlog", self.name, self.backlog)

    def _count_delivery(self, units: int, placed: int, due: int) -> None:
        now, warmup = self._agenda.now, self._warmup
        self.delivered += units
        if now > due and now > warmup:
            self._late_time += units * (now - (due if due > warmup else warmup))
        if placed >= warmup:
            self.served += units
            if now > placed:
                self.waited += units * (now - placed)
            if now <= due <= self._agenda.horizon:
                self.on_time += units
        if self.milestones:
            for milestone in self.milestones:
                milestone.count(units)
