"""Detects a loop of events that take no time, in which the clock would never advance."""

from collections.abc import Sequence

from lleap.des.network import NetworkState
from lleap.model.errors import ModelError

_LEAST_EFFORT = 20_000
_EFFORT_FOR_EACH_PROCESS = 50
_MOST_STRIKES = 6
_MOST_NAMES = 5


class EndlessInstantError(ModelError):
    """The `processes` kept starting at one instant."""

    processes: Sequence[str] = ()


class EndlessGuard:
    """Samples the network at intervals of effort while one instant goes on, pass after pass.

    An instant that will end is using something up: stock, a shortfall, room or runs. It is a strike
    when the same processes start again while none of these has fallen over two intervals running.
    """

    def __init__(self, network: NetworkState) -> None:
        self._network = network
        self._interval = _LEAST_EFFORT + _EFFORT_FOR_EACH_PROCESS * len(network.processes)
        self._instant = self._sample_at = -1

    def check(self) -> None:
        agenda = self._network.agenda
        if agenda.now != self._instant:
            self._begin(agenda.now)
        elif agenda.effort >= self._sample_at:
            self._sample_at = agenda.effort + self._interval
            self._sample()

    def _begin(self, instant: int) -> None:
        self._instant = instant
        self._sample_at = self._network.agenda.effort + self._interval
        self._strikes = 0
        self._reserves: list[int] = []
        self._falling: set[int] = set()
        self._lots: dict[str, int] = {}
        self._active: set[str] = set()

    def _sample(self) -> None:
        reserves = self._read_reserves()
        falling = {index for index, before in enumerate(self._reserves) if reserves[index] < before}
        lots = {name: process.lots for name, process in self._network.processes.items()}
        active = [name for name, before in self._lots.items() if lots[name] > before]
        if falling.isdisjoint(self._falling) and not self._active.isdisjoint(active):
            # Nothing falling at all is stronger evidence, and such a loop may be filling the memory.
            self._strikes += 1 if falling else _MOST_STRIKES // 2
            if self._strikes >= _MOST_STRIKES:
                raise self._error(active)
        self._reserves, self._falling, self._lots = reserves, falling, lots
        self._active.update(active)

    def _read_reserves(self) -> list[int]:
        parts, processes = self._network.parts.values(), self._network.processes.values()
        return [
            *(part.stock for part in parts),
            *(max(part.policy.reorder_point - part.unclaimed, 0) for part in parts if part.policy),
            *(part.capacity - part.stock for part in parts if part.capacity is not None),
            *(process.ordered for process in processes),
            *(process.under_way for process in processes),
        ]

    def _error(self, processes: list[str]) -> ModelError:
        names = ", ".join(f"processes.{name}" for name in processes[:_MOST_NAMES])
        more = " and others" if len(processes) > _MOST_NAMES else ""
        error = EndlessInstantError(
            f"{names}{more} would start without end at time {self._instant / self._network.unit:g}, because "
            "lots take no time there. Keep a cycle time or a lead time, and any parameter in it, above zero."
        )
        error.processes = processes
        return error
