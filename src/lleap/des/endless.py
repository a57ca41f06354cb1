"""Detects a loop of events that take no time, in which the clock would never advance."""

from collections.abc import Sequence

from lleap.des.chain import SupplyChain
from lleap.model.errors import ModelError

_LEAST_EFFORT = 60_000
_EFFORT_FOR_EACH_PROCESS = 150
_MOST_STRIKES = 6
_MOST_NAMES = 5


class EndlessInstantError(ModelError):
    """The `processes` kept starting at one instant."""

    processes: Sequence[str] = ()


class EndlessGuard:
    """Samples the chain at intervals of effort while one instant goes on, pass after pass.

    An instant that will end is using something up: stock, a shortfall, room or runs. It is a strike
    when the same processes start again while none of these has fallen over two intervals running.
    """

    def __init__(self, chain: SupplyChain) -> None:
        self._chain = chain
        self._effort = chain.setting.effort
        self._interval = _LEAST_EFFORT + _EFFORT_FOR_EACH_PROCESS * len(chain.producers)
        self._instant = -1.0
        self._sample_at = 0

    def check(self) -> None:
        """Call it before each further pass. Raises `EndlessInstantError`."""
        if (now := self._chain.env.now) != self._instant:
            self._begin(now)
        elif self._effort.spent >= self._sample_at:
            self._sample_at = self._effort.spent + self._interval
            self._sample()

    def _begin(self, instant: float) -> None:
        self._instant = instant
        self._sample_at = self._effort.spent + self._interval
        self._strikes = 0
        self._reserves: list[int] = []
        self._falling: set[int] = set()
        self._lots: dict[str, int] = {}
        self._active: set[str] = set()

    def _sample(self) -> None:
        reserves = self._read_reserves()
        falling = {index for index, before in enumerate(self._reserves) if reserves[index] < before}
        lots = {name: producer.lots for name, producer in self._chain.producers.items()}
        active = [name for name, before in self._lots.items() if lots[name] > before]
        if falling.isdisjoint(self._falling) and not self._active.isdisjoint(active):
            # Nothing falling at all is stronger evidence, and such a loop may be filling the memory.
            self._strikes += 1 if falling else _MOST_STRIKES // 2
            if self._strikes >= _MOST_STRIKES:
                raise self._error(active)
        self._reserves, self._falling, self._lots = reserves, falling, lots
        self._active.update(active)

    def _read_reserves(self) -> list[int]:
        parts, producers = self._chain.inventories.values(), self._chain.producers.values()
        return [
            *(part.stock for part in parts),
            *(max(buyer.reorder_point - buyer.inventory.unclaimed, 0) for buyer in self._chain.buyers),
            *(part.capacity - part.stock for part in parts if part.capacity is not None),
            *(producer.ordered for producer in producers),
            *(producer.under_way for producer in producers),
        ]

    def _error(self, processes: list[str]) -> ModelError:
        names = ", ".join(f"processes.{name}" for name in processes[:_MOST_NAMES])
        more = " and others" if len(processes) > _MOST_NAMES else ""
        time = self._instant / self._chain.setting.clock.unit
        error = EndlessInstantError(
            f"{names}{more} would start without end at time {time:g}, because "
            "lots take no time there. Keep a cycle time or a lead time, and any parameter in it, above zero."
        )
        error.processes = processes
        return error
