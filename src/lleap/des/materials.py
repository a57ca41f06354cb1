"""What the runs of a process take and give. Amounts may be fractions, but stock moves in whole units."""

from collections.abc import Sequence
from math import ceil, floor

from lleap.des.inventory import Claimant, Inventory
from lleap.sampling.ticks import split_for, steps


class Input:
    """A part that each run takes `size / split` units of. The total so far is rounded up."""

    def __init__(self, inventory: Inventory, amount: float, claimant: Claimant) -> None:
        self.inventory = inventory
        self.claimant = claimant
        self.split = split_for([amount])
        self.size = steps(amount, self.split)
        self._used = 0
        self._claimed = 0  # from time 0, whether or not they have been used since

    def total_for(self, runs: int) -> int:
        """The units that the process's first `runs` runs take in all."""
        return ceil(runs * self.size / self.split)

    def claim_up_to(self, runs: int) -> None:
        """Claim what the first `runs` runs still need."""
        if (units := self.total_for(runs) - max(self._claimed, self._used)) > 0:
            self._claimed = self.total_for(runs)
            self.inventory.claim(self.claimant, units)

    def take_up_to(self, runs: int) -> None:
        """Take what the first `runs` runs still need."""
        if units := self.total_for(runs) - self._used:
            self._used += units
            self.inventory.take(self.claimant, units)

    def ages(self, first: int, runs: int) -> list[tuple[float, int]]:
        """The earliest expiry among the units that each of these runs is about to take, with the runs that have it."""
        shelf, found, units, end = self.inventory.shelf, [], self._used, first + runs
        for expiry, batch in shelf.in_order_of_issue() if shelf and self.total_for(end) > units else ():
            units += batch
            # A run that takes of two batches goes with the older.
            rounding = floor if shelf and shelf.issues_newest else ceil
            last = end if units >= self.total_for(end) else min(rounding(units * self.split / self.size), end)
            if last > first:
                found.append((expiry, last - first))
                first = last
            if first == end:
                break
        return found

    def runs_covered(self, most: int, *, pushes: bool) -> int:
        """How many runs from the first, up to `most`, the units used and those to be had are enough for."""
        units = self._used + self.claimant.holds
        if pushes and self.inventory.unclaimed > 0:
            units += self.inventory.unclaimed
        if self.total_for(most) <= units:
            return most
        runs = floor(units * self.split / self.size) + 1  # the division may have come out just too low
        while self.total_for(runs) > units:
            runs -= 1 + (runs >> 52)  # a step that a float can see
        return runs


class Output:
    """A part that each run gives `sizes[outcome] / split` units of. The total so far is rounded down."""

    def __init__(self, inventory: Inventory, amounts: Sequence[float]) -> None:
        self.inventory = inventory
        self.split = split_for(amounts)
        self.sizes = [steps(amount, self.split) for amount in amounts]
        self.size = self.sizes[0]  # the one that policies count on
        self.carry = 0.0  # made and not yet delivered, in the same steps
        self._largest = max(self.sizes)
        self._reserved = 0

    def expected_from(self, runs: int) -> int:
        return floor((self.carry + runs * self.size) / self.split)

    def deliver(self, expiry: float) -> None:
        """Hand over the whole units in `carry`."""
        units = floor(self.carry / self.split)
        self.carry -= units * self.split
        self.inventory.receive(units, expiry)

    def reserve_for(self, under_way: int) -> None:
        """Keep room for the largest outcome of each run under way."""
        before, self._reserved = self._reserved, floor((self.carry + under_way * self._largest) / self.split)
        self.inventory.reserve(self._reserved - before)

    def runs_that_fit(self, under_way: int) -> int:
        """How many more runs there is room for. The part must have a capacity."""
        inventory = self.inventory
        assert inventory.capacity is not None
        room = inventory.capacity - inventory.stock - (inventory.reserved - self._reserved)
        return ceil(((room + 1) * self.split - self.carry) / self._largest) - 1 - under_way
