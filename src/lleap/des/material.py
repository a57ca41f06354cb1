"""What the runs of a process take and give, in whole units."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

from lleap.des.agenda import Agenda
from lleap.des.allotment import Claimant, Waitlist
from lleap.des.part import PartState
from lleap.des.process import ProcessState


class Input(Claimant):
    """An input of `size / split` units a run. The running total is rounded up; `spare / split` is left over."""

    __slots__ = ("size", "spare", "split", "waitlist")

    def __init__(self, part: PartState, process: ProcessState, priority: float, units: Fraction) -> None:
        super().__init__(part, process, priority)
        self.size, self.split = units.as_integer_ratio()
        self.spare = 0
        self.waitlist: Waitlist | None = None

    def units_for(self, runs: int) -> int:
        """The units that the next `runs` runs take."""
        return -((self.spare - runs * self.size) // self.split)

    def use(self, runs: int) -> int:
        """The same, for runs that start now."""
        units = self.units_for(runs)
        self.spare += units * self.split - runs * self.size
        return units


class Output:
    """An output of `sizes[outcome] / split` units a run. The total is rounded down; `carry / split` is owed."""

    __slots__ = ("carry", "largest", "part", "process", "reserved", "size", "sizes", "split", "waitlist")

    def __init__(self, part: PartState, process: ProcessState, units: Sequence[Fraction]) -> None:
        self.part = part
        self.process = process
        self.split = math.lcm(*(each.denominator for each in units))
        self.sizes = [each.numerator * self.split // each.denominator for each in units]
        self.size = self.sizes[0]
        self.largest = max(self.sizes)
        self.carry = self.reserved = 0
        self.waitlist: Waitlist | None = None

    def runs_that_fit(self, capacity: int) -> int:
        """How many more runs the part has room for, whatever their outcomes."""
        room = capacity - self.part.stock - self.part.reserved + self.reserved
        return ((room + 1) * self.split - 1 - self.carry) // self.largest - self.process.under_way

    def reserve(self) -> None:
        """Keep room for the runs that are under way now."""
        reserved = (self.carry + self.process.under_way * self.largest) // self.split
        self.part.reserved += reserved - self.reserved
        self.reserved = reserved

    def give(self, amount: int) -> None:
        """Hand over `amount / split` units."""
        units, self.carry = divmod(self.carry + amount, self.split)
        self.part.receive(units)


class Outcomes:
    """Draws how each run turns out."""

    def __init__(self, probabilities: Sequence[float], uniforms: Iterator[float], agenda: Agenda) -> None:
        *self._edges, self._total = accumulate(probabilities)
        self._uniforms = uniforms
        self._agenda = agenda

    def give(self, runs: int, outputs: Sequence[Output]) -> None:
        counts = [0] * (len(self._edges) + 1)
        for _ in range(runs):
            counts[bisect_right(self._edges, next(self._uniforms) * self._total)] += 1
            self._agenda.spend()
        for output in outputs:
            output.give(sum(count * size for count, size in zip(counts, output.sizes, strict=True)))
            if output.part.policy is not None:
                output.part.policy.alert()
