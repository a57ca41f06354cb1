"""A fast path for the commonest process, a single server."""

from typing import Any

from lleap.des.material import Input
from lleap.des.policy import StockPolicyState
from lleap.des.process import ProcessState
from lleap.des.timing import Span
from lleap.model.features import CORE
from lleap.model.network import Process
from lleap.model.values import Distribution

SUPPORTED = CORE
"""A model with any other feature takes no shortcuts."""

_MOST_BOOKED = 32  # each holds an event, and memory must not grow with the stock


def is_machine(process: Process) -> bool:
    """Whether one server of its own starts one run at a time, from whole units and with a fixed lead time."""
    return (
        not process.unlimited
        and process.resource is None
        and process.servers in (None, 1)
        and process.lot_size in (None, 1)
        and all(not isinstance(units, str) and units % 1 == 0 for units in process.inputs.values())
        and not isinstance(process.lead_time, Distribution)
        and process.lead_time_per_run == 0
    )


class MachineState(ProcessState):
    """A process that `is_machine` and has no rivals.

    When a run starts, its arrival is already known. So the end of its cycle needs an event only if another
    run waits for it, and `_free_at` stands in for the count of free servers. Where nothing could tell the
    difference, it needs none even then: the runs that wait are booked together, back to back.
    """

    __slots__ = ("_free_at", "_lead", "_most_booked", "_watched", "_worked")

    cycle: Span

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._free_at = self._worked = 0
        self._lead = self.lead_time(0, 1)
        self._most_booked = 1
        self._watched: list[tuple[Input, int]] = []  # with the least stock that its policy lets pass

    def book_ahead_if_unseen(self) -> None:
        """Allow booking ahead if nothing would notice that runs take their inputs, and count as started, early."""
        if self.observed or not all(map(self._leaves_unseen, self.inputs)):
            return
        if self.pushes and any(output.part.policy for output in self.outputs):
            return  # runs that nobody ordered raise the position as they start
        self._most_booked = _MOST_BOOKED
        for need in self.inputs:
            if isinstance(need.part.policy, StockPolicyState):
                self._watched.append((need, need.part.policy.reorder_point + 1))

    def busy_time(self) -> int:
        return self._worked - max(self._free_at - self.agenda.now, 0)

    def act(self) -> None:
        most = self._most_booked
        for need, least in self._watched:
            runs = (need.part.stock - least) // need.size
            if runs < most:
                most = runs if runs > 0 else 1
        if self.down or not (runs := self.ready_runs(most)):
            return
        agenda = self.agenda
        if self._free_at <= agenda.now:
            self._book(runs)
            # Even a cycle of no length holds the server until the next pass.
            if self._free_at > agenda.now and (runs < most or not self.ready_runs(1)):
                return
        self.awake = True  # so that nothing wakes it before then
        agenda.at(self._free_at, agenda.woken.append, self)

    def _book(self, runs: int) -> None:
        """Start one run now, and each of the others as the last one ends, if that is before the horizon."""
        agenda = self.agenda
        end = agenda.now
        first = run = self.started
        while run < first + runs and end < agenda.horizon:
            end += self.cycle(end, 1)
            agenda.at(end + self._lead, self._arrive, (run, 1, 0))
            run += 1
        runs = run - first
        for need in self.inputs:
            need.take(runs * need.size)
        self._free_at = end
        self.started = self.lots = run
        self.under_way += runs
        self.ordered = self.ordered - runs if runs < self.ordered else 0
        if self.observed:
            self._worked += end - agenda.now
            self._report_start(runs)

    def _leaves_unseen(self, need: Input) -> bool:
        """Whether nothing depends on when it takes this input, as long as stock stays above a reorder point."""
        part = need.part
        if part.timed or not need.tier.is_top:
            return False
        if self.pushes:
            return need.is_alone() and part.policy is None
        return need.is_alone() or not isinstance(part.policy, StockPolicyState)
