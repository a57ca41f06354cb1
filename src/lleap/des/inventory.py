"""A part's stock, and who gets it when it is scarce."""

import math
from bisect import bisect_left, insort
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from heapq import heappop, heappush

from lleap.des.effort import Effort
from lleap.des.setting import Setting
from lleap.des.shelf import Shelf
from lleap.model.network import Part

Place = tuple[float, int]
"""A place in the line of claims: minus the priority, then a serial number."""


@dataclass(slots=True)
class Claim:
    """What is left of an order for a part: the units that it `holds` on the shelf, and those that it `lacks`."""

    claimant: "Claimant"
    place: Place
    holds: int = 0
    lacks: int = 0


class Inventory:
    """The stock of one part, and the line of claims on it.

    Once stock is allotted, the claims at the front of the line hold units and those at the back lack them. The
    one in between may do both. An inventory joins `to_allot` when that may have ceased to be so.
    """

    def __init__(
        self, name: str, stock: int, capacity: int | None, to_allot: dict["Inventory", None], effort: Effort
    ) -> None:
        self.name = name
        self.stock = max(stock, 0)
        self.shelf: Shelf | None = None  # if its units can expire
        self.unclaimed = stock  # below zero if the claims exceed the stock
        self.capacity = capacity
        self.reserved = 0  # the room kept for runs under way
        self.supplies: list[Callable[[], int]] = []  # the units that each maker's open runs should bring
        self.makers: list[str] = []
        self.on_change: list[Callable[[int], None]] = []  # of the stock, by these units
        self.on_claim: list[Callable[[int], None]] = []
        self.on_reserve: list[Callable[[int], None]] = []
        self.on_expiry: list[Callable[[int], None]] = []
        self._owed = max(-stock, 0)  # an opening claim, which takes the first units to come
        self._to_allot = to_allot
        self._effort = effort
        self._holding: list[tuple[Place, Claim]] = []  # sorted
        self._lacking: list[tuple[Place, Claim]] = []  # a heap
        self._held = 0
        self._claimed: defaultdict[float, int] = defaultdict(int)  # by priority
        self._serial = 0

    def position(self) -> int:
        """The inventory position: stock and what is on order, less what is claimed."""
        position = self.unclaimed
        for supply in self.supplies:
            position += supply()
        return position

    def let_expire(self, part: Part, setting: Setting) -> None:
        self._env, self.shelf = setting.env, Shelf(part, self._discard, setting)
        if self.stock:
            self.shelf.put(self.stock, self.shelf.expiry_of(math.inf))

    def receive(self, units: int, expiry: float = math.inf) -> None:
        """`expiry` is what the units have inherited, if anything."""
        self.unclaimed += units
        self._to_allot[self] = None
        self._change(units)
        if self.shelf and units and (expiry := self.shelf.expiry_of(expiry)) <= self._env.now:
            self._discard(units)
            return
        if self._owed and (paid := min(self._owed, units)):
            self._owed -= paid
            self._change(-paid)
            units -= paid
        if self.shelf and units:
            self.shelf.put(units, expiry)

    def reserve(self, units: int) -> None:
        """Keep this much more room."""
        self.reserved += units
        for listener in self.on_reserve:
            listener(units)

    def claim(self, claimant: "Claimant", units: int) -> None:
        """Join the line, behind every claim of the same or a higher priority."""
        claims = claimant.claims
        if not claims or claims[-1].place[1] != self._serial:  # or else nobody came between, and its last one grows
            self._serial += 1
            claims.append(Claim(claimant, (-claimant.priority, self._serial)))
        self._add_lack(claims[-1], units)
        self._claimed[claimant.priority] += units
        self.unclaimed -= units
        self._to_allot[self] = None
        for listener in self.on_claim:
            listener(units)

    def take(self, claimant: "Claimant", units: int) -> None:
        """Hand over units: those that the claimant holds, oldest claim first, and then what nobody claims."""
        left = units
        while left and claimant.holds:
            claim = claimant.claims[0]
            share = min(left, claim.holds)
            self._release(claim, share)
            self._claimed[claimant.priority] -= share
            left -= share
            if not (claim.holds or claim.lacks):
                claimant.claims.popleft()
        self.unclaimed -= left
        self._hand_over(units)

    def take_at_once(self, priority: float, wanted: int) -> int:
        """Hand over what the claims of this priority or a higher one leave, up to `wanted`. Returns the units."""
        ahead = sum(units for level, units in self._claimed.items() if level >= priority)
        units = max(min(wanted, self.stock - ahead), 0)
        if units:
            self.unclaimed -= units
            self._to_allot[self] = None
            self._hand_over(units)
        return units

    def allot(self) -> None:
        """Give each claim what the stock covers after all the claims ahead of it."""
        while self._held > self.stock:
            self._withdraw(self._held - self.stock)
        while self._lacking:
            place, claim = self._lacking[0]
            if self._held == self.stock:
                if not self._holding or self._holding[-1][0] <= place:
                    return
                self._withdraw(claim.lacks)
            self._grant(claim, min(claim.lacks, self.stock - self._held))
            if not claim.lacks:
                heappop(self._lacking)
            self._effort.spend()

    def _grant(self, claim: Claim, units: int) -> None:
        if not claim.holds:
            insort(self._holding, (claim.place, claim))
        claim.lacks -= units
        claim.holds += units
        claim.claimant.holds += units
        self._held += units
        claim.claimant.wake()

    def _withdraw(self, most: int) -> None:
        """Take units back from the last claim that holds any."""
        _, claim = self._holding[-1]
        units = min(most, claim.holds)
        self._release(claim, units)
        self._add_lack(claim, units)
        claim.claimant.wake()

    def _release(self, claim: Claim, units: int) -> None:
        claim.holds -= units
        claim.claimant.holds -= units
        self._held -= units
        if not claim.holds:
            del self._holding[bisect_left(self._holding, (claim.place,))]

    def _add_lack(self, claim: Claim, units: int) -> None:
        if not claim.lacks:
            heappush(self._lacking, (claim.place, claim))
        claim.lacks += units

    def _hand_over(self, units: int) -> None:
        if self.shelf:
            self.shelf.take(units)
        self._change(-units)

    def _discard(self, units: int) -> None:
        self.unclaimed -= units
        self._to_allot[self] = None
        self._change(-units)
        for listener in self.on_expiry:
            listener(units)

    def _change(self, units: int) -> None:
        self.stock += units
        for listener in self.on_change:
            listener(units)


class Claimant:
    """One demand's or process's claims on one part, oldest first. It is woken when what it `holds` is changed."""

    def __init__(self, priority: float, wake: Callable[[], None]) -> None:
        self.priority = priority
        self.wake = wake
        self.claims: deque[Claim] = deque()
        self.holds = 0
