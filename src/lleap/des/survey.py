"""A network that notes how long each lot took."""

from collections import deque
from typing import Any

from lleap.des.network import NetworkState
from lleap.des.process import Lot, ProcessState


class SurveyedProcess(ProcessState):
    """Logs in `finished` each lot that arrives: its runs, and the clock at its order, start, end and arrival."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.finished: list[list[int]] = []
        self._orders: deque[tuple[int, int]] = deque()  # how many runs had been ordered with it, and when
        self._open: dict[int, list[int]] = {}

    def order(self, runs: int) -> None:
        super().order(runs)
        self._orders.append((self.started + self.ordered, self.agenda.now))

    def start(self, runs: int) -> None:
        orders, now = self._orders, self.agenda.now
        while orders and orders[0][0] < self.started + runs:
            orders.popleft()
        self._open[self.started] = [runs, orders[0][1] if orders else now, now, now]
        super().start(runs)

    def _end_cycle(self, lot: Lot) -> None:
        self._open[lot[0]][-1] = self.agenda.now
        super()._end_cycle(lot)

    def _arrive(self, lot: Lot) -> None:
        if times := self._open.pop(lot[0], None):
            self.finished.append([*times, self.agenda.now])
        super()._arrive(lot)


class SurveyedNetwork(NetworkState):
    processes: dict[str, SurveyedProcess]  # type: ignore[assignment]

    def _process_kind(self, name: str) -> type[ProcessState]:
        return SurveyedProcess
