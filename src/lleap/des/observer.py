"""Samples stock, backlog and the use of time. Unlike a trace, its memory does not grow with the horizon."""

from functools import partial

import numpy as np

from lleap.arrays import Floats
from lleap.des.chain import SupplyChain
from lleap.des.time_shares import Timekeeper
from lleap.model.replication import Observation, look_shares


class Observer:
    """Makes an `Observation`. Its caller advances the chain to each of the `look_times`, and has it `look`."""

    def __init__(self, chain: SupplyChain, *, may_end_early: bool) -> None:
        self.look_times: list[float] = np.unique(np.floor(chain.setting.horizon * look_shares(may_end_early))).tolist()
        self._chain = chain
        self._timekeeper = Timekeeper(chain)
        self._levels: dict[float, Floats] = {}
        self._opening = {name: inventory.stock for name, inventory in chain.inventories.items()}
        self._produced = dict.fromkeys(chain.inventories, 0)
        for name, inventory in chain.inventories.items():
            inventory.on_change.append(partial(self._note_change, name))

    def look(self, time: float) -> None:
        stock = [inventory.stock for inventory in self._chain.inventories.values()]
        backlog = [customer.backlog for customer in self._chain.customers.values()]
        self._levels[time] = np.array(stock + backlog, float)

    def observation(self, end: float) -> Observation:
        """With a last look at the `end` of the replication."""
        self.look(end)
        chain = self._chain
        growth = {name: inventory.stock - self._opening[name] for name, inventory in chain.inventories.items()}
        piled = {name: units / self._produced[name] for name, units in growth.items() if units > 0}
        times = np.array(list(self._levels)) / chain.setting.clock.unit
        stock, backlog = np.hsplit(np.array(list(self._levels.values())), [len(chain.inventories)])
        return Observation(self._timekeeper.shares(end), piled, times, stock, backlog)

    def _note_change(self, part: str, units: int) -> None:
        self._produced[part] += max(units, 0)
