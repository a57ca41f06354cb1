"""Turns the units that a policy wants into runs of its sources."""

from collections.abc import Mapping, Sequence
from math import ceil, floor
from typing import NamedTuple

from lleap.des.effort import Effort
from lleap.des.inventory import Inventory
from lleap.des.materials import Output
from lleap.des.producer import Producer
from lleap.sampling.ticks import split_for, steps

_NOTHING = 1e-9  # units


class Supplier(NamedTuple):
    """A process that a policy orders from, with the output that it is wanted for and its share of the runs."""

    producer: Producer
    output: Output
    weight: float


def suppliers_of(inventory: Inventory, shares: Mapping[Producer, float]) -> list[Supplier]:
    """Those of a part's sources that have a share, and yield some of it, with the values drawn."""
    split = split_for(list(shares.values()))
    return [
        Supplier(producer, output, steps(share, split))
        for producer, share in shares.items()
        for output in producer.outputs
        if share and output.inventory is inventory and output.size
    ]


class Sourcing:
    """Gives each run to the supplier that is furthest behind its share of the runs so far."""

    def __init__(self, suppliers: Sequence[Supplier], effort: Effort) -> None:
        self.suppliers = suppliers
        self._effort = effort
        self._behind = [0.0] * len(suppliers)
        self._yields = [each.output.size / each.output.split for each in suppliers]
        self._weights = [each.weight for each in suppliers]
        self._total_weight = self._round_yield = 0.0
        for weight, units in zip(self._weights, self._yields, strict=True):
            self._total_weight += weight
            self._round_yield += weight * units

    def runs_for(self, units: int) -> list[tuple[Producer, int]]:
        if len(self.suppliers) == 1:
            producer, output, _ = self.suppliers[0]
            return [(producer, ceil(units * output.split / output.size))]
        counts = self._share_out(units)
        return [(each.producer, runs) for each, runs in zip(self.suppliers, counts, strict=True) if runs]

    def _share_out(self, wanted: float) -> list[int]:
        # The choices repeat once each supplier has had its weight in runs, so whole rounds need no walk.
        rounds = floor(wanted / self._round_yield) if all(weight % 1 == 0 for weight in self._weights) else 0
        counts = [rounds * int(weight) for weight in self._weights]
        wanted -= rounds * self._round_yield
        while wanted > _NOTHING:
            chosen = self._behind.index(max(self._behind))
            self._behind = [lag + weight for lag, weight in zip(self._behind, self._weights, strict=True)]
            self._behind[chosen] -= self._total_weight
            counts[chosen] += 1
            wanted -= self._yields[chosen]
            self._effort.spend()
        return counts
