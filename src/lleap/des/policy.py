"""An inventory policy during one replication: its reviews, order sizes and sources."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from heapq import heappush
from itertools import accumulate

from lleap.des.agenda import Agenda
from lleap.des.material import Output
from lleap.des.part import PartState
from lleap.des.process import Lot, ProcessState
from lleap.des.timing import Timing, advancing
from lleap.model.network import Policy
from lleap.model.values import Distribution


class Sourcing:
    """Turns units into whole runs, each for the source furthest behind its share of the runs so far."""

    def __init__(self, shares: Sequence[tuple[Output, Fraction]], agenda: Agenda) -> None:
        self.outputs = [output for output, _ in shares]
        self._agenda = agenda
        common = math.lcm(*(share.denominator for _, share in shares))
        self._weights = [int(share * common) for _, share in shares]
        self._behind = [0] * len(shares)
        self._split = math.lcm(*(output.split for output in self.outputs))
        self._sizes = [output.size * self._split // output.split for output in self.outputs]

    def runs_for(self, units: int) -> list[tuple[ProcessState, int]]:
        counts = self._share_out(units * self._split)
        return [(output.process, runs) for output, runs in zip(self.outputs, counts, strict=True) if runs]

    def _share_out(self, wanted: int) -> list[int]:
        # The choices repeat once each source has had its weight in runs, so whole rounds need no walk.
        round_size = sum(weight * size for weight, size in zip(self._weights, self._sizes, strict=True))
        rounds, wanted = divmod(wanted, round_size)
        counts = [rounds * weight for weight in self._weights]
        while wanted > 0:
            source = self._behind.index(max(self._behind))
            self._behind = [lag + weight for lag, weight in zip(self._behind, self._weights, strict=True)]
            self._behind[source] -= sum(self._weights)
            counts[source] += 1
            wanted -= self._sizes[source]
            self._agenda.spend()
        return counts


class PolicyState:
    """Orders when the position is at `reorder_point` or below: up to `target`, or in multiples of `quantity`.

    It is reviewed only after a change that may call for an order, and then at its next review time.
    """

    __slots__ = (
        "_agenda", "_first_source", "_next_review", "_numbers", "_rank", "_sourcing", "alerted", "orders", "part",
        "quantity", "reorder_point", "target",
    )  # fmt: skip

    hears_of_arrivals = False

    def __init__(
        self, part: PartState, policy: Policy, shares: Sequence[tuple[Output, Fraction]], timing: Timing
    ) -> None:
        """Create policies in the order in which they review."""
        self.part = part
        self.orders = 0
        self.alerted = False
        self._agenda = agenda = part.agenda
        self._rank = len(agenda.policies)
        agenda.policies.append(self)
        self._first_source = shares[0][0]
        self._sourcing = Sourcing(shares, agenda) if len(shares) > 1 else None
        self._next_review = _review_times(part.name, policy, timing)
        self._numbers = timing.numbers
        field = timing.numbers.field
        self.quantity: int | None = field(policy, "quantity")
        self.target: int = field(policy, "base_stock") or field(policy, "order_up_to") or 0
        self.reorder_point: int = self.target - 1 if policy.reorder_point is None else field(policy, "reorder_point")

    def alert(self) -> None:
        """Note that the part may have run low."""
        if self.alerted:
            return
        self.alerted = True
        agenda = self._agenda
        time = agenda.now if self._next_review is None else self._next_review(agenda.now)
        if time >= agenda.horizon:
            return
        if time == agenda.now:
            heappush(agenda.reviews, self._rank)
        else:
            agenda.at(time, self._join_reviews)

    def review(self) -> None:
        self.alerted = False
        units = self._shortfall()
        if units > 0:
            self.orders += 1
            self._buy(units)
            # Several sources may each round a fraction of a unit away.
            while self._sourcing is not None and (units := self._shortfall()) > 0:
                self._buy(units)

    def _buy(self, units: int) -> None:
        if self._sourcing is None:
            output = self._first_source
            self._order(output.process, -(-units * output.split // output.size))
        else:
            for process, runs in self._sourcing.runs_for(units):
                self._order(process, runs)

    def _join_reviews(self, _: None) -> None:
        heappush(self._agenda.reviews, self._rank)

    def _shortfall(self) -> int:
        position = self.part.position()
        if position > self.reorder_point:
            return 0
        if self.quantity is None:
            return self.target - position
        return self.quantity and ((self.reorder_point - position) // self.quantity + 1) * self.quantity

    def _order(self, process: ProcessState, runs: int) -> None:
        process.order(runs)


class StockPolicyState(PolicyState):
    """Watches units on hand, and has one order out at a time."""

    __slots__ = ("_awaited", "_missing")

    def __init__(
        self, part: PartState, policy: Policy, shares: Sequence[tuple[Output, Fraction]], timing: Timing
    ) -> None:
        super().__init__(part, policy, shares, timing)
        self._awaited: dict[ProcessState, tuple[int, int]] = {}  # the first of its runs, and how many
        self._missing = 0
        for output, _ in shares:
            output.process.watchers.append(self)

    def alert(self) -> None:
        if not self._missing and self.part.stock <= self.reorder_point:
            super().alert()

    def note_arrival(self, process: ProcessState, lot: Lot) -> None:
        """Count the runs of its own order: others may order from the same process, and lots may overtake."""
        first, runs = self._awaited.get(process, (0, 0))
        own = min(first + runs, lot[0] + lot[1]) - max(first, lot[0])
        if own > 0:
            self._missing -= own
            if not self._missing:
                self.alert()

    def _shortfall(self) -> int:
        if self._missing or self.part.stock > self.reorder_point:
            return 0
        return self.target - self.part.stock if self.quantity is None else self.quantity

    def _order(self, process: ProcessState, runs: int) -> None:
        self._awaited[process] = process.started + process.ordered, runs
        self._missing += runs
        process.order(runs)


def _review_times(part: str, policy: Policy, timing: Timing) -> Callable[[int], int] | None:
    """A function from a time to the first review at or after it; None for continuous review."""
    every = policy.review_every
    if isinstance(every, Distribution):
        gaps = advancing(timing.sequence("review_every", part, every), f"parts.{part}.policy.review_every")
        return _first_not_before(accumulate(gaps), timing.agenda)
    period = timing.fixed(every or 0)
    return (lambda now: now + -now % period) if period else None


def _first_not_before(times: Iterator[int], agenda: Agenda) -> Callable[[int], int]:
    time = 0

    def first(now: int) -> int:
        nonlocal time
        while time < now:
            time = next(times)
            agenda.spend()
        return time

    return first
