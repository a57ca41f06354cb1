"""Allocation of scarce stock and of shared servers.

Claims stand in one `ClaimLine` for each part. Stock is allotted to them from the front, but stays on hand until
its claimant takes it, so a more urgent claim can still get it. What nobody claims goes by `Turns`.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import deque
from collections.abc import Callable
from heapq import heappop, heappush
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lleap.des.agenda import Sleeper
    from lleap.des.part import PartState
    from lleap.des.process import ProcessState, Servers

_SHORTEST_PRUNED = 32


class Claimant:
    """One demand's or process's claims on one part. `allotted` is what it may take now."""

    __slots__ = ("allotted", "owner", "part", "tier")

    def __init__(self, part: PartState, owner: Sleeper, priority: float) -> None:
        self.part = part
        self.owner = owner
        self.tier = part.line.join(self, priority)
        self.allotted = 0

    def is_alone(self) -> bool:
        """Whether nobody else draws on the part."""
        return self.tier.sole is self and len(self.part.line.tiers) == 1

    def claim(self, units: int) -> None:
        """Join the line, behind every claim of the same or a higher priority."""
        part, tier = self.part, self.tier
        tier.claimed += units
        part.unclaimed -= units
        if part.unclaimed >= 0 and tier.is_top and not tier.short:
            self.allotted += units
        else:
            tier.append(self, units)
            part.line.unsettle()
        policy = part.policy
        if policy is not None and not policy.alerted:
            policy.alert()
        if part.neighbours:
            part.wake_neighbours()

    def take(self, units: int) -> None:
        """Take allotted units, and beyond them what nobody claims."""
        part, allotted = self.part, self.allotted
        if units <= allotted:
            self.allotted = allotted - units
            self.tier.claimed -= units
        else:
            part.unclaimed -= units - allotted
            if allotted:
                self.allotted = 0
                self.tier.claimed -= allotted
        part.stock -= units
        if part.timed:
            part.moment -= units * part.agenda.now
        if part.observed:
            part.report(-units)

    def take_at_once(self, wanted: int) -> int:
        """Take what stock covers after the claims ahead, without joining the line. Returns the units."""
        part = self.part
        left = part.stock
        for tier in part.line.tiers:
            left -= tier.claimed
            if tier is self.tier:
                break
        units = wanted if wanted < left else left
        if units <= 0:
            return 0
        self.take(units)
        if part.unclaimed < 0:
            part.line.unsettle()
        return units


class Tier:
    """The claims of one priority on one part, in the order placed.

    Stock does not reach `short` of the units `claimed`. Their order matters only between claimants, so
    none is kept for a `sole` one. Otherwise `uncovered` holds the claims that are short, and `covered`
    those before them, in case a higher tier needs their stock.
    """

    __slots__ = ("_agenda", "_prune_at", "claimed", "covered", "is_top", "priority", "short", "sole", "uncovered")

    def __init__(self, priority: float, first: Claimant) -> None:
        self.priority = priority
        self.is_top = True
        self.sole: Claimant | None = first
        self.claimed = 0
        self.short = 0
        self.uncovered: deque[tuple[Claimant, int]] = deque()
        self.covered: list[tuple[Claimant, int]] = []
        self._agenda = first.part.agenda
        self._prune_at = _SHORTEST_PRUNED

    def append(self, claimant: Claimant, units: int) -> None:
        self.short += units
        if self.sole is None:
            if self.uncovered and self.uncovered[-1][0] is claimant:
                units += self.uncovered.pop()[1]
            self.uncovered.append((claimant, units))

    def cover(self, units: int) -> None:
        """Allot more units, to the oldest claims that lack them."""
        self.short -= units
        claimant = self.sole
        if claimant is not None:
            claimant.allotted += units
            if not claimant.owner.awake:
                self._agenda.wake(claimant.owner)
            return
        while units:
            claimant, share = self.uncovered.popleft()
            if share > units:
                self.uncovered.appendleft((claimant, share - units))
                share = units
            units -= share
            claimant.allotted += share
            self._agenda.wake(claimant.owner)
            self._agenda.spend()
            if not self.is_top:
                self._remember(claimant, share)

    def uncover(self, units: int) -> None:
        """Withdraw allotted units, from the newest claims that have them."""
        self.short += units
        if self.sole is not None:
            self.sole.allotted -= units
            self._agenda.wake(self.sole.owner)
            return
        while units:
            claimant, held = self.covered.pop()
            held = min(held, claimant.allotted)  # the rest was taken: claimants take their oldest first
            share = min(held, units)
            if held > share:
                self.covered.append((claimant, held - share))
            if share:
                units -= share
                claimant.allotted -= share
                self.uncovered.appendleft((claimant, share))
                self._agenda.wake(claimant.owner)
                self._agenda.spend()

    def _remember(self, claimant: Claimant, units: int) -> None:
        covered = self.covered
        if covered and covered[-1][0] is claimant:
            units += covered.pop()[1]
        covered.append((claimant, units))
        if len(covered) > self._prune_at:
            covered[:] = _not_yet_taken(covered)
            self._prune_at = 2 * len(covered) + _SHORTEST_PRUNED


def _not_yet_taken(covered: list[tuple[Claimant, int]]) -> list[tuple[Claimant, int]]:
    left = {claimant: claimant.allotted for claimant, _ in covered}
    kept = []
    for claimant, units in reversed(covered):
        if held := min(units, left[claimant]):
            left[claimant] -= held
            kept.append((claimant, held))
    return kept[::-1]


class ClaimLine:
    """The claims on one part: by priority, then in the order placed."""

    __slots__ = ("_part", "_unsettled", "eager", "tiers")

    def __init__(self, part: PartState) -> None:
        self._part = part
        self._unsettled = False
        self.eager = True  # whether arrivals may be allotted before step 4
        self.tiers: list[Tier] = []

    def join(self, claimant: Claimant, priority: float) -> Tier:
        """The tier of this priority. Every claimant must join before the first claim."""
        tiers = self.tiers
        place = bisect_left(tiers, -priority, key=lambda tier: -tier.priority)
        if place < len(tiers) and tiers[place].priority == priority:
            tiers[place].sole = None
        else:
            tiers.insert(place, Tier(priority, claimant))
            if len(tiers) > 1:
                tiers[max(place, 1)].is_top = False
        return tiers[place]

    def supply(self, units: int) -> None:
        """Allot units that have arrived. If one tier lacks them all, the rest of the line needs no look."""
        if self.eager:
            for tier in self.tiers:
                if tier.short:
                    if tier.short < units:
                        break
                    tier.cover(units)
                    return
        self.unsettle()

    def unsettle(self) -> None:
        """Allot again in step 4, when this instant's claims are all in."""
        if not self._unsettled:
            self._unsettled = True
            self._part.agenda.lines.append(self)

    def allot(self) -> None:
        """Give each claim what stock covers after all claims ahead of it."""
        self._unsettled = False
        left = self._part.stock
        for tier in self.tiers:
            due = tier.claimed if tier.claimed < left else left
            left -= due
            change = due - (tier.claimed - tier.short)
            if change > 0:
                tier.cover(change)
            elif change < 0:
                tier.uncover(-change)


Turn = tuple[float, int, int]
"""Minus the priority; 0 to pull, else the number of the last start from 1; the place in the file."""


class Turns:
    """Lets processes that vie for unclaimed stock, for room or for a server start one lot at a time.

    Higher priority goes first; then those that pull; then the one that started least recently; then the
    first in the file.
    """

    __slots__ = ("_starts", "waiting")

    def __init__(self) -> None:
        self.waiting: list[tuple[Turn, ProcessState]] = []
        self._starts = 1

    def enter(self, process: ProcessState) -> None:
        """Note that what the process can start may have changed."""
        queue = process.servers.queue
        if queue is None:
            if process.servers.free:
                heappush(self.waiting, (process.turn, process))
            return
        queue.update(process)
        if (first := queue.first()) is not None:
            heappush(self.waiting, (first.turn, first))

    def take(self) -> bool:
        """Start the lot whose turn it is, if there is one. Its process is woken again."""
        while self.waiting:
            turn, process = heappop(self.waiting)
            queue = process.servers.queue
            if turn != process.turn or (queue is not None and queue.first() is not process):
                continue
            if runs := process.next_lot():
                if process.pushes:
                    self._starts += 1
                    process.turn = turn[0], self._starts, turn[2]
                if queue is not None:
                    queue.note_start(process, runs)
                process.start(runs)
                process.agenda.wake(process)
            elif process.held_by is not None:
                process.held_by.add(process)
            process.agenda.spend()
            while process.callers:
                process.callers.pop().call_next()
            if runs:
                return True
        return False


class Waitlist:
    """The processes that one part holds up, for want of unclaimed stock or of room.

    When some comes free they are called one at a time, in turn, while `any_left`. The rest sleep on, so a
    unit costs no more for having many that want it. One that is passed over waits for the next change.
    """

    __slots__ = ("_any_left", "_listed", "_passed_over", "_uncalled")

    def __init__(self, any_left: Callable[[], bool]) -> None:
        self._any_left = any_left
        self._listed: set[ProcessState] = set()
        self._uncalled: list[tuple[Turn, ProcessState]] = []
        self._passed_over: list[tuple[Turn, ProcessState]] = []

    def add(self, process: ProcessState) -> None:
        if process not in self._listed:
            self._listed.add(process)
            self._passed_over.append((process.turn, process))

    def reopen(self) -> None:
        if self._listed:
            while self._passed_over:
                heappush(self._uncalled, self._passed_over.pop())
            self.call_next()

    def call_next(self) -> None:
        while self._uncalled and self._any_left():
            turn, process = heappop(self._uncalled)
            if turn == process.turn:
                self._listed.remove(process)
                process.callers.append(self)
                heappush(process.agenda.turns.waiting, (turn, process))
                return
            heappush(self._uncalled, (process.turn, process))  # it has started since, so its turn is later


class ServerQueue:
    """The processes that wait for a shared server: by priority, then the run that has been ready longest."""

    __slots__ = ("_entries", "_ready", "_servers", "_waiting")

    def __init__(self, servers: Servers) -> None:
        self._servers = servers
        self._ready: dict[ProcessState, _ReadyRuns] = {}
        self._entries: dict[ProcessState, tuple[float, int, Turn, ProcessState]] = {}
        self._waiting: list[tuple[float, int, Turn, ProcessState]] = []

    def first(self) -> ProcessState | None:
        """The process that gets a server now."""
        return self._waiting[0][-1] if self._waiting and self._servers.free else None

    def update(self, process: ProcessState) -> None:
        if process not in self._ready:
            self._ready[process] = _ReadyRuns()
        ready = self._ready[process]
        # Runs that nothing limits would all be ready from time 0 and keep the server for good.
        runs = process.lot_size if process.unbounded else process.ready_runs()
        ready.resize(runs, process.agenda.now)
        if (entry := self._entries.pop(process, None)) is not None:
            del self._waiting[bisect_left(self._waiting, entry)]
        if runs >= process.min_lot and not process.down:
            entry = self._entries[process] = process.turn[0], ready.since, process.turn, process
            insort(self._waiting, entry)

    def note_start(self, process: ProcessState, runs: int) -> None:
        self._ready[process].remove_oldest(runs)


class _ReadyRuns:
    """When each of a process's ready runs became ready."""

    __slots__ = ("_groups", "_runs")

    def __init__(self) -> None:
        self._groups: deque[tuple[int, int]] = deque()
        self._runs = 0

    @property
    def since(self) -> int:
        return self._groups[0][0]

    def resize(self, runs: int, now: int) -> None:
        while self._runs > runs:
            now, dropped = self._groups.pop()
            self._runs -= dropped
        if runs > self._runs:
            self._groups.append((now, runs - self._runs))
            self._runs = runs

    def remove_oldest(self, runs: int) -> None:
        self._runs -= runs
        while runs > 0:
            since, size = self._groups.popleft()
            runs -= size
            if runs < 0:
                self._groups.appendleft((since, -runs))
