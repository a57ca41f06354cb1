"""A network that notes the times of every order and run, in steps of the clock."""

import math
from typing import Any

from lleap.des.demand import DemandState
from lleap.des.network import NetworkState
from lleap.des.process import Lot, ProcessState


class LoggedProcess(ProcessState):
    """Logs the times of each run that has started, until told to `forget` it. A time yet to come is NaN."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.starts: list[float] = []
        self.ends: list[float] = []
        self.arrivals: list[float] = []
        self._forgotten = 0

    def forget(self, runs: int) -> None:
        del self.starts[:runs], self.ends[:runs], self.arrivals[:runs]
        self._forgotten += runs

    def start(self, runs: int) -> None:
        self.starts += [self.agenda.now] * runs
        self.ends += [self.agenda.now if self.cycle is None else math.nan] * runs
        self.arrivals += [math.nan] * runs
        super().start(runs)

    def _end_cycle(self, lot: Lot) -> None:
        self.ends[lot[0] - self._forgotten] = self.agenda.now
        super()._end_cycle(lot)

    def _arrive(self, lot: Lot) -> None:
        first = lot[0] - self._forgotten
        self.arrivals[first : first + lot[1]] = [self.agenda.now] * lot[1]
        super()._arrive(lot)


class LoggedDemand(DemandState):
    """Logs when each order was placed and each unit delivered."""

    def __init__(self, *arguments: Any, loses: bool) -> None:
        super().__init__(*arguments, loses=loses)
        self.placed: list[float] = []
        self.deliveries: list[float] = []

    def place(self, units: int) -> None:
        self.placed.append(self._agenda.now)
        super().place(units)

    def _count_delivery(self, units: int, placed: int, due: int) -> None:
        self.deliveries += [self._agenda.now] * units
        super()._count_delivery(units, placed, due)


class LoggedNetwork(NetworkState):
    """Logs its processes and demands. Servers must take one run at a time, with none under way at the start."""

    processes: dict[str, LoggedProcess]  # type: ignore[assignment]
    demands: dict[str, LoggedDemand]  # type: ignore[assignment]

    _demand_kind = LoggedDemand

    def _process_kind(self, name: str) -> type[ProcessState]:
        return LoggedProcess
