"""The commonest process, which needs fewer events than the others."""

from typing import Any

from lleap.des.process import ProcessState
from lleap.des.timing import Span
from lleap.model.network import Process
from lleap.model.values import Distribution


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
    run is waiting for it, and `_free_at` stands in for the count of free servers.
    """

    __slots__ = ("_free_at", "_lead", "_worked")

    cycle: Span

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._free_at = self._worked = 0
        self._lead = self.lead_time(0, 1)

    def busy_time(self) -> int:
        return self._worked - max(self._free_at - self.agenda.now, 0)

    def act(self) -> None:
        agenda = self.agenda
        now = agenda.now
        while True:
            if self.down or not (self.ordered or self.pushes):
                return
            for need in self.inputs:
                if need.allotted < need.size and not (self.pushes and need.allotted + need.part.unclaimed >= need.size):
                    return
            if now < self._free_at:
                break
            for need in self.inputs:
                need.take(need.size)
            cycle = self.cycle(now, 1)
            self._free_at = end = now + cycle
            agenda.at(end + self._lead, self._arrive, (self.started, 1, 0))
            self.started += 1
            self.lots += 1
            self.under_way += 1
            if self.ordered:
                self.ordered -= 1
            if self.observed:
                self._worked += cycle
                self._report_start(1)
            if not cycle:  # it still holds the server until the next pass
                break
        self.awake = True  # so that nothing wakes it before then
        agenda.at(self._free_at, agenda.woken.append, self)
