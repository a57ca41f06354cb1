"""Customers' orders, and the runs that they call for upstream (equation 11)."""

import numpy as np

from lleap.arrays import Floats
from lleap.leap.paper.network import SLACK, Symbols, nearest_whole
from lleap.leap.paper.recipes import Matrix, matrix
from lleap.model.changing import unchanging
from lleap.model.network import Demand
from lleap.model.structure import review_order, sources


class CustomerOrders:
    """The demands of a network. No two are for the same part."""

    def __init__(self, network: Symbols) -> None:
        self._network = network
        demands = list(network.model.demands.values())
        self.parts = network.rows(demand.part for demand in demands)
        self._streams = [_Repeated(network, each) if each.at is None else _Listed(network, each) for each in demands]
        self._downstream_first = self._made_to_order()
        self.held_back = self._held_back(demands)
        """(demands, processes): the units that each run still owed keeps from a demand of lower priority."""

    def placed_by(self, time: float) -> tuple[Floats, float]:
        """The units that each demand has ordered so far, and a time before which none orders again."""
        placed, quiet_until = np.empty((len(self._streams), self._network.replications)), np.inf
        for row, stream in zip(placed, self._streams, strict=True):
            row[:], following = stream.placed_by(time)
            quiet_until = min(quiet_until, following)
        return nearest_whole(placed), quiet_until

    def project(self, placed: Floats) -> Floats:
        """Equation 11: the runs of each process that these orders call for, net of the initial stock."""
        network = self._network
        lacking = -network.initial_stock
        lacking[self.parts] += placed
        runs = np.zeros_like(network.top_rate)
        for part, process in self._downstream_first:
            needed = np.maximum(np.ceil(lacking[part] / network.given[process][part] - SLACK), runs[process])
            for used, units in network.taken[process].items():
                lacking[used] += units * (needed - runs[process])
            runs[process] = needed
        return runs

    def _held_back(self, demands: list[Demand]) -> Matrix:
        network = self._network
        rows = {network.parts[demand.part]: row for row, demand in enumerate(demands)}
        columns = []
        for process, taken, pulled in zip(network.processes.values(), network.taken, network.pulled, strict=True):
            rivals = {rows[part]: units for part, units in taken.items() if pulled and part in rows}
            priority = float(process.priority)
            columns.append({row: units for row, units in rivals.items() if priority > float(demands[row].priority)})
        return matrix(columns, len(demands))

    def _made_to_order(self) -> list[tuple[int, int]]:
        network = self._network
        columns = {name: column for column, name in enumerate(network.processes)}
        suppliers = sources(network.model)
        pairs = [(part, min(suppliers[part])) for part in review_order(network.model)]
        return [(network.parts[part], columns[process]) for part, process in pairs if process in columns]


class _Repeated:
    """Orders of one size, at a fixed gap."""

    def __init__(self, network: Symbols, demand: Demand) -> None:
        assert not isinstance(demand.quantity, tuple)
        self._first, self._quantity, every, rate = network.table(
            [demand.first, unchanging(demand.quantity), demand.every, unchanging(demand.rate)]
        )
        self._gap = every if demand.rate is None else 1 / np.maximum(rate, 1e-300)
        orders = np.ceil((_end_of_orders(network, demand) - self._first) / self._gap - SLACK)
        self._orders = np.maximum(orders, 0)

    def placed_by(self, time: float) -> tuple[Floats, float]:
        count = np.clip(np.floor((time - self._first) / self._gap + SLACK) + 1, 0, self._orders)
        following = self._first + (count - SLACK) * self._gap
        return count * self._quantity, float(following.min(where=count < self._orders, initial=np.inf))


class _Listed:
    """Orders at listed times."""

    def __init__(self, network: Symbols, demand: Demand) -> None:
        times = network.table(demand.at or ())
        quantities = network.table(
            demand.quantity if isinstance(demand.quantity, tuple) else [unchanging(demand.quantity)]
        )
        self._quantities = quantities * (times < _end_of_orders(network, demand))
        self._times = times * (1 - 1e-12)  # an edge that rounding puts just before an order still sees it

    def placed_by(self, time: float) -> tuple[Floats, float]:
        placed = self._times <= time
        return self._quantities.sum(axis=0, where=placed), float(self._times.min(where=~placed, initial=np.inf))


def _end_of_orders(network: Symbols, demand: Demand) -> Floats:
    (until,) = network.table([network.horizon if demand.until is None else demand.until])
    return np.asarray(np.minimum(until, network.horizon))
