"""A network that calls hooks. It is made of subclasses, so that a model without hooks pays nothing for them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from lleap.des.agenda import Stopped
from lleap.des.calls import MappingView, as_amount, failure, quoted
from lleap.des.layout import Layout
from lleap.des.network import NetworkState
from lleap.des.part import PartState
from lleap.des.policy import PolicyState, StockPolicyState
from lleap.des.process import PricedProcessState, ProcessState
from lleap.des.timing import Span
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks, hook_label
from lleap.model.network import Policy
from lleap.model.reading import LARGEST
from lleap.sampling.keys import source_key
from lleap.sampling.luck import Luck

_REMEDIES = {
    "lead_time": f"Return a time from 0 to {LARGEST:g}, or state.plain for the model's own.",
    "cost": f"Return a cost from 0 to {LARGEST:g} for each run, or state.plain for the model's own.",
    "order": "Return the units to order, 0 for none, or state.plain for the policy's own.",
}


class HookedNetwork(NetworkState):
    """One replication with users' hooks, which may keep what they like in `memory`."""

    def __init__(
        self,
        layout: Layout,
        luck: Luck,
        should_stop: Callable[[], bool] | None,
        hooks: Hooks,
        parameters: Mapping[str, float],
    ) -> None:
        self.hooks = hooks
        self.key = luck.key
        self.parameters = parameters
        self.should_stop = should_stop
        self.memory: dict[str, Any] = {}
        self.calls = 0
        super().__init__(layout, luck, should_stop)
        for name in hooks.lead_time:
            self.processes[name].lead_time = self._lead_time(name, self.processes[name].lead_time)
        for name, process in self.processes.items():
            if isinstance(process, PricedProcessState):
                process.price = self._price(name)
        for name in hooks.order:
            if isinstance(policy := self.parts[name].policy, _RuleState):
                policy.rule = _Hook(self, "order", name).call
                policy.part.observed = True

    def work(self) -> int:
        return super().work() + self.calls

    def _process_kind(self, name: str) -> type[ProcessState]:
        return PricedProcessState if name in self.hooks.cost else super()._process_kind(name)

    def _policy_kind(self, part: str, policy: Policy) -> type[PolicyState]:
        if part not in self.hooks.order:
            return super()._policy_kind(part, policy)
        return _StockRuleState if policy.watch == "stock" else _RuleState

    def _lead_time(self, name: str, plain: Span) -> Span:
        call, scale = _Hook(self, "lead_time", name).call, self._timing.scale

        def lead_time(now: int, runs: int) -> int:
            steps = plain(now, runs)
            usual = steps / scale.unit
            time = call(usual, runs)
            return steps if time == usual else scale.nearest(time)

        return lead_time

    def _price(self, name: str) -> Callable[[int], float]:
        call, plain = _Hook(self, "cost", name).call, self.numbers.real(self.model.processes[name].cost)
        return lambda runs: call(plain, runs)


class _RuleState(PolicyState):
    """A policy whose `order` hook decides the units. The hook may order when nothing has run low."""

    rule: Callable[[float, int], float]
    hears_of_arrivals = True
    _last_seen: tuple[int, int, int] | None = None

    def alert(self) -> None:
        PolicyState.alert(self)  # whatever a policy that watches stock would let pass

    def review(self) -> None:
        if self._next_review is None:
            self.alerted = False
            if self._levels() != self._last_seen:
                self._ask()
                self._last_seen = self._levels()
            return
        self._ask()
        self.alerted = True  # so that no change brings a second call in one review
        if (time := self._next_review(self._agenda.now + 1)) < self._agenda.horizon:
            self._agenda.at(time, self._join_reviews)

    def _levels(self) -> tuple[int, int, int]:
        return self.part.stock, self.part.unclaimed, self.part.position()

    def _ask(self) -> None:
        plain = float(max(self._shortfall(), 0))
        wanted = self.rule(plain, 0)
        if wanted == plain:
            super().review()
        elif units := self._numbers.whole(wanted):
            self._overrule(units)

    def _overrule(self, units: int) -> None:
        self.orders += 1
        self._buy(units)


class _StockRuleState(_RuleState, StockPolicyState):
    def _overrule(self, units: int) -> None:
        """The policy keeps track of one order, so from now on it waits for this one."""
        self._awaited.clear()
        self._missing = 0
        super()._overrule(units)


class _Hook:
    """One user's function in one replication."""

    def __init__(self, network: HookedNetwork, kind: str, name: str) -> None:
        self.network = network
        self.name = name
        self.plain = 0.0
        self.lot = 0
        self._kind = kind
        self._function = getattr(network.hooks, kind)[name]
        self._state = _State(self)

    @cached_property
    def rng(self) -> np.random.Generator:
        keys = self.network.key, source_key(f"{self._kind} hook", self.name)
        return np.random.default_rng([key % 2**64 for key in keys])

    def call(self, plain: float, lot: int) -> float:
        network = self.network
        if network.should_stop is not None and network.should_stop():  # each time, as the function may be slow
            raise Stopped
        network.calls += 1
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
    """`lleap.State`, read off the live network so that a call copies nothing."""

    __slots__ = ("_hook", "_network")

    def __init__(self, hook: _Hook) -> None:
        self._hook = hook
        self._network = hook.network

    def __repr__(self) -> str:
        return f"State(time={self.time:g}, name={self.name!r}, plain={self.plain:g}, lot={self.lot})"

    @property
    def time(self) -> float:
        return self._network.agenda.now / self._network.unit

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
        return MappingView("part", self._network.parts, attrgetter("stock"))

    @property
    def position(self) -> Mapping[str, int]:
        return MappingView("part", self._network.parts, PartState.position)

    @property
    def backlog(self) -> Mapping[str, int]:
        return MappingView("part", self._network.parts, lambda part: max(-part.unclaimed, 0))

    @property
    def waiting(self) -> Mapping[str, int]:
        return MappingView("process", self._network.processes, attrgetter("ordered"))

    @property
    def under_way(self) -> Mapping[str, int]:
        return MappingView("process", self._network.processes, attrgetter("under_way"))

    @property
    def parameters(self) -> Mapping[str, float]:
        return self._network.parameters

    @property
    def rng(self) -> np.random.Generator:
        return self._hook.rng

    @property
    def memory(self) -> dict[str, Any]:
        return self._network.memory
