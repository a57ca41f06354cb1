"""Plugs users' hooks into a supply chain, and shows them its state."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from operator import attrgetter
from typing import Any

import numpy as np

from lleap.des.calls import MappingView, as_amount, failure, quoted
from lleap.des.chain import SupplyChain
from lleap.des.inventory import Inventory
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks, State, hook_label
from lleap.model.reading import LARGEST
from lleap.sampling.keys import source_key
from lleap.sampling.ticks import ticks

_REMEDIES = {
    "lead_time": f"Return a time from 0 to {LARGEST:g}, or state.plain for the model's own.",
    "cost": f"Return a cost from 0 to {LARGEST:g} for each run, or state.plain for the model's own.",
    "order": "Return the units to order, 0 for none, or state.plain for the policy's own.",
}


def plug_in(hooks: Hooks, chain: SupplyChain, parameters: Mapping[str, float], memory: dict[str, Any]) -> None:
    """Give each hook to its producer or buyer, in a chain that has yet to run."""
    hook = partial(_Hook, chain, parameters, memory)
    for name, function in hooks.lead_time.items():
        chain.producers[name].lead_time_hook = hook("lead_time", name, function).lead_time
    for name, function in hooks.cost.items():
        chain.producers[name].price_hook = hook("cost", name, function).call
    for buyer in chain.buyers:
        if (name := buyer.inventory.name) in hooks.order:
            buyer.order_hook = hook("order", name, hooks.order[name]).order


class _Hook:
    """One user's function in one replication."""

    def __init__(
        self,
        chain: SupplyChain,
        parameters: Mapping[str, float],
        memory: dict[str, Any],
        kind: str,
        name: str,
        function: Callable[[State], float],
    ) -> None:
        self.chain = chain
        self.parameters = parameters
        self.memory = memory
        self.name = name
        self.plain = 0.0
        self.lot = 0
        self._kind = kind
        self._function = function
        self._state = _State(self)

    @cached_property
    def rng(self) -> np.random.Generator:
        keys = self.chain.setting.luck.key, source_key(f"{self._kind} hook", self.name)
        return np.random.default_rng([key % 2**64 for key in keys])

    def lead_time(self, plain: float, runs: int) -> float:
        """From ticks to ticks. The plain time comes back as it was, which rounding twice would not ensure."""
        clock = self.chain.setting.clock
        time = self.call(plain / clock.unit, runs)
        return plain if time == self.plain else ticks(clock, time)

    def order(self, plain: int) -> int | None:
        """The units to order, or None to leave it to the policy."""
        units = self.call(float(plain), 0)
        return None if units == self.plain else self.chain.setting.count(units)

    def call(self, plain: float, lot: int) -> float:
        self.chain.setting.effort.check()  # each time, as the function may be slow
        self.plain, self.lot = plain, lot
        try:
            returned = self._function(self._state)
        except Exception as error:
            raise failure(hook_label(self._kind, self.name), self._when(), error) from error
        if (amount := as_amount(returned)) is None:
            label = hook_label(self._kind, self.name)
            raise ModelError(f"{label} returned {quoted(returned)} {self._when()}. {_REMEDIES[self._kind]}")
        return amount

    def _when(self) -> str:
        return f"at time {self._state.time:g}"


class _State:
    """`lleap.State`, read off the live chain so that a call copies nothing."""

    __slots__ = ("_chain", "_hook")

    def __init__(self, hook: _Hook) -> None:
        self._hook = hook
        self._chain = hook.chain

    def __repr__(self) -> str:
        return f"State(time={self.time:g}, name={self.name!r}, plain={self.plain:g}, lot={self.lot})"

    @property
    def time(self) -> float:
        return self._chain.env.now / self._chain.setting.clock.unit

    @property
    def name(self) -> str:
        return self._hook.name

    @property
    def plain(self) -> float:
        return self._hook.plain

    @property
    def lot(self) -> int:
        return self._hook.lot

    @property
    def stock(self) -> Mapping[str, int]:
        return MappingView("part", self._chain.inventories, attrgetter("stock"))

    @property
    def position(self) -> Mapping[str, int]:
        return MappingView("part", self._chain.inventories, Inventory.position)

    @property
    def backlog(self) -> Mapping[str, int]:
        return MappingView("part", self._chain.inventories, lambda part: max(-part.unclaimed, 0))

    @property
    def waiting(self) -> Mapping[str, int]:
        return MappingView("process", self._chain.producers, attrgetter("ordered"))

    @property
    def under_way(self) -> Mapping[str, int]:
        return MappingView("process", self._chain.producers, attrgetter("under_way"))

    @property
    def parameters(self) -> Mapping[str, float]:
        return self._hook.parameters

    @property
    def rng(self) -> np.random.Generator:
        return self._hook.rng

    @property
    def memory(self) -> dict[str, Any]:
        return self._hook.memory
