"""A process during one replication: its orders, and its lots from start to arrival."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from lleap.des.allotment import ServerQueue, Turn, Waitlist
from lleap.model.errors import ModelError

if TYPE_CHECKING:
    from lleap.des.agenda import Agenda
    from lleap.des.material import Input, Outcomes, Output
    from lleap.des.timing import Span
    from lleap.des.trace import Trace

NO_LIMIT = 1 << 1100
"""More than any float in a model."""

_LOTS_BETWEEN_CHECKS = 100

Lot = tuple[int, int, int]
"""How many runs of its process started before it, its own runs, and what they add to its lead time."""


class Watcher(Protocol):
    def note_arrival(self, process: ProcessState, lot: Lot) -> None: ...


class Servers:
    """A process's own servers, or a pool. Only one that several processes share has a `queue`."""

    __slots__ = ("count", "free", "queue")

    def __init__(self, count: int, *, shared: bool = False) -> None:
        self.count = self.free = count
        self.queue = ServerQueue(self) if shared else None


class ProcessState:
    """A process's state. Runs are `ordered`, then `under_way` from their start until they arrive.

    A process has `rivals` if the order in which it and others start can matter. `down` counts the reasons
    why it may start nothing. With no `cycle`, a lot holds no server.
    """

    __slots__ = (
        "_busy_moment", "_transit_moment", "agenda", "awake", "busy", "callers", "checklist", "cycle",
        "down", "handling", "held_by", "inputs", "lead_time", "limited_outputs", "lot_size", "lots", "min_lot",
        "name", "observed", "ordered", "outcomes", "outputs", "pushes", "rivals", "servers", "started", "trace",
        "turn", "under_way", "watchers",
    )  # fmt: skip

    def __init__(
        self, name: str, agenda: Agenda, servers: Servers, turn: Turn, cycle: Span | None, lead_time: Span
    ) -> None:
        self.name = name
        self.agenda = agenda
        self.servers = servers
        self.turn = turn
        self.cycle = cycle
        self.lead_time = lead_time
        self.handling: Span | None = None
        self.pushes = self.rivals = self.awake = False
        self.observed = False  # whether it is traced or timed, or a metric depends on when its lots start
        self.lot_size = self.min_lot = 1
        self.inputs: list[Input] = []
        self.checklist: deque[Input] = deque()  # the inputs again, from the one that last ran out
        self.outputs: list[Output] = []
        self.limited_outputs: list[tuple[Output, int]] = []
        self.outcomes: Outcomes | None = None
        self.watchers: list[Watcher] = []
        self.held_by: Waitlist | None = None  # for what last limited `ready_runs`
        self.callers: list[Waitlist] = []
        self.trace: Trace | None = None
        self.down = self.ordered = self.under_way = self.busy = 0
        self.started = self.lots = 0
        self._busy_moment = self._transit_moment = 0

    @property
    def unbounded(self) -> bool:
        """Whether only its servers hold it back."""
        return self.pushes and not self.inputs and not self.limited_outputs

    def busy_time(self) -> int:
        """The integral of its busy servers up to now."""
        return self.busy * self.agenda.now - self._busy_moment

    def transit_time(self) -> int:
        """The integral of its runs under way up to now."""
        return self.under_way * self.agenda.now - self._transit_moment

    def order(self, runs: int) -> None:
        """Accept an order, and claim its inputs."""
        before = self.ordered
        self.ordered = before + runs
        for need in self.inputs:
            if need.split == 1:
                need.claim(runs * need.size)
            elif units := need.units_for(before + runs) - need.units_for(before):
                need.claim(units)
        self.agenda.wake(self)
        self.agenda.spend(1 + len(self.inputs))

    def ready_runs(self, most: int = NO_LIMIT) -> int:
        """The runs, up to `most`, that lack nothing but a server."""
        pushes = self.pushes
        if not pushes and self.ordered < most:
            most = self.ordered
        for need in self.checklist:
            units = need.allotted
            if pushes and need.part.unclaimed > 0:
                units += need.part.unclaimed
            runs = units // need.size if need.split == 1 else (units * need.split + need.spare) // need.size
            if runs < most:
                self.held_by = need.waitlist
                if not runs:
                    if need is not self.checklist[0]:  # or each arrival would have all the others counted again
                        self.checklist.rotate(-self.checklist.index(need))
                    return 0
                most = runs
        for output, capacity in self.limited_outputs:
            runs = output.runs_that_fit(capacity)
            if runs < most:
                self.held_by = output.waitlist
                if runs <= 0:
                    return 0
                most = runs
        return most

    def next_lot(self) -> int:
        """The size of the lot that it could start now, or 0."""
        if self.down or not self.servers.free:
            return 0
        runs = self.ready_runs(self.lot_size)
        return runs if runs >= self.min_lot else 0

    def act(self) -> None:
        if self.rivals:
            self.agenda.turns.enter(self)
            return
        while (self.ordered or self.pushes) and self.servers.free and not self.down:
            runs = self.ready_runs(self.lot_size)
            if runs < self.min_lot:
                return
            self.start(runs)
            if not self.lots % _LOTS_BETWEEN_CHECKS:
                self.agenda.spend(_LOTS_BETWEEN_CHECKS)

    def start(self, runs: int) -> None:
        agenda = self.agenda
        now = agenda.now
        for need in self.inputs:
            need.take(runs * need.size if need.split == 1 else need.use(runs))
        lot = self.started, runs, 0 if self.handling is None else self.handling(now, runs)
        self.started += runs
        self.lots += 1
        if self.ordered:
            self.ordered = self.ordered - runs if runs < self.ordered else 0
        self.under_way += runs
        if self.cycle is None:
            if runs == NO_LIMIT:
                raise self._endless()
            agenda.at(now + self.lead_time(now, runs) + lot[2], self._arrive, lot)
        else:
            self.servers.free -= 1
            if self.observed:
                self.busy += 1
                self._busy_moment += now
            agenda.at(now + self.cycle(now, runs), self._end_cycle, lot)
        if self.limited_outputs:
            for output, _ in self.limited_outputs:
                output.reserve()
                output.part.wake_neighbours()
        if self.observed:
            self._report_start(runs)

    def expect(self, time: int, runs: int) -> None:
        """Take over runs that started before time 0."""
        self.under_way += runs
        for output, _ in self.limited_outputs:
            output.reserve()
        self.agenda.at(time, self._arrive, (-runs, runs, 0))

    def refuse_if_endless(self) -> None:
        if self.unbounded and self.servers.count == NO_LIMIT and not self.down:
            raise self._endless()

    def _endless(self) -> ModelError:
        return ModelError(
            f"processes.{self.name} would start runs without end, as neither its inputs nor a capacity limit "
            "it with the values drawn. Give it a rate or a cycle_time, or give its output a policy."
        )

    def _report_start(self, runs: int) -> None:
        self._transit_moment += runs * self.agenda.now
        if self.trace is not None:
            self.trace.add_starts(self.name, runs)

    def _end_cycle(self, lot: Lot) -> None:
        agenda = self.agenda
        now = agenda.now
        self.servers.free += 1
        if self.observed:
            self.busy -= 1
            self._busy_moment -= now
        agenda.wake(self)
        if lead_time := self.lead_time(now, lot[1]) + lot[2]:
            agenda.at(now + lead_time, self._arrive, lot)
        else:
            self._arrive(lot)

    def _arrive(self, lot: Lot) -> None:
        runs = lot[1]
        self.under_way -= runs
        if self.observed:
            self._transit_moment -= runs * self.agenda.now
        if self.outcomes is not None:
            self.outcomes.give(runs, self.outputs)
        else:
            for output in self.outputs:
                if output.split == 1:
                    output.part.receive(runs * output.size)
                else:
                    output.give(runs * output.size)
        if self.limited_outputs:
            for output, _ in self.limited_outputs:
                output.reserve()
                if output.part.for_room is not None:  # a run may give less than was kept for it
                    output.part.for_room.reopen()
        if self.watchers:
            for policy in self.watchers:
                policy.note_arrival(self, lot)

    def __lt__(self, other: ProcessState) -> bool:
        """Heaps compare these only where one process is entered twice."""
        return False


class PricedProcessState(ProcessState):
    """A process with a cost hook, `price`, which gives the cost of a run in each lot."""

    price: Callable[[int], float]
    spent = 0.0

    def start(self, runs: int) -> None:
        super().start(runs)
        self.spent += runs * self.price(runs)
