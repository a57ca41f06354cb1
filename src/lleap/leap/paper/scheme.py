"""The state of the network at one size of bucket, and the step that advances it.

The methods are those of `SchemeState`, an instance of which is called a rung.

    Algorithms 3 and 6    plan, then advance. Hybrid control is the same step
    Algorithm 1           _consume, at the rates of `feasible_runs` (equations 4 and 5)
    Algorithm 2           _produce, from production.py
    Algorithm 4           _manage_inventory, with `back_order` (equation 10 and the rule after it)
    Algorithm 5           _take_orders and _flags, from orders.py (equation 11)
    equation 12           coupling.py

Arrays have a row for each part, process or demand, and a column for each replication.
"""

import numpy as np

from lleap.arrays import Flags, Floats
from lleap.leap.paper.network import SLACK, Symbols
from lleap.leap.paper.orders import CustomerOrders
from lleap.leap.paper.production import ProductionQueue, bucket_count


def feasible_runs(network: Symbols, stock: Floats, wanted: Floats, started: Floats) -> Floats:
    """Equations 4 to 6: the runs `wanted` where all inputs suffice, and else the whole runs in an even share.

    It is the running total that is made whole. Otherwise a run that was begun in part, in a bucket shorter
    than its cycle, might never be finished.
    """
    suffices = stock + SLACK >= network.uses @ wanted
    inputs = network.inputs
    share = inputs.least(stock[inputs.rows] * inputs.even_share)
    whole = np.maximum(np.floor(started + share + SLACK) - started, 0)
    return np.where(inputs.least(suffices[inputs.rows]), wanted, np.minimum(whole, wanted))


def back_order(network: Symbols, stock: Floats) -> Floats:
    """Equation 10, or the rule after it, which also makes up the shortfall. `stock` is of the refilled parts."""
    return np.where(stock <= network.safety_stock + SLACK, network.refill - network.tops_up * stock, 0)


class SchemeState:
    """Replications at one size of bucket. Between steps it stands at `time`, the edge of a bucket."""

    def __init__(self, network: Symbols, orders: CustomerOrders, bucket: float, generator: np.random.Generator) -> None:
        self.bucket = bucket
        self.time = 0.0
        self.stock = network.initial_stock.copy()
        self.produced = np.zeros_like(self.stock)
        self.delivered = np.zeros((len(orders.parts), network.replications))
        self.started = np.zeros_like(network.top_rate)
        self._network = network
        self._orders = orders
        self._queue = ProductionQueue(network, bucket, generator)
        self._buckets = bucket_count(network.horizon, bucket)
        self._buckets_done = 0
        self._next_supply = np.full_like(network.order_delay, np.inf)
        self._quiet_until = 0.0
        self._settle_edge()

    @property
    def length(self) -> float:
        """The length of the coming bucket: Algorithm 3, lines 11 to 13."""
        return self.bucket if self._buckets_done + 1 < self._buckets else self._network.horizon - self.time

    def plan(self) -> Floats:
        """The runs of each process in the coming bucket (equation 6), or their mean if it is Poisson."""
        wanted = self._network.top_rate * self.length * self._flags()
        return feasible_runs(self._network, self.stock, wanted, self.started)

    def advance(self, runs: Floats) -> None:
        """Start these runs, and go to the end of the bucket."""
        self._consume(runs)
        self._produce()
        self._buckets_done += 1
        self.time = self._buckets_done * self.bucket if self._buckets_done < self._buckets else self._network.horizon
        self._settle_edge()

    def _flags(self) -> Flags:
        """Algorithm 5, kept for each process and not for each part. A process that pushes is always flagged."""
        return np.asarray((self.started + SLACK < self._called_for) | ~self._network.pulled[:, None])

    def _consume(self, runs: Floats) -> None:
        if len(self._network.poisson):
            runs = feasible_runs(self._network, self.stock, runs, self.started)  # a draw may exceed the stock
        self.stock = np.maximum(self.stock - self._network.uses @ runs, 0)  # only rounding is cut off
        self.started += runs
        self._queue.add(runs)

    def _produce(self) -> None:
        arrived = self._network.makes @ self._queue.complete(self.length)
        self.stock += arrived
        self.produced += arrived

    def _settle_edge(self) -> None:
        if len(self._next_supply):
            self._manage_inventory()
        if self.time >= self._quiet_until:
            self._take_orders()
        if len(self.delivered):
            self._deliver()

    def _manage_inventory(self) -> None:
        network = self._network
        quantity = back_order(network, self.stock[network.refilled])
        arrives = self._next_supply <= self.time + SLACK * self.bucket
        orders = np.isinf(self._next_supply) & (quantity > 0)
        np.add(self.time, network.order_delay, out=self._next_supply, where=orders)
        if arrives.any():
            self.stock[network.refilled] += quantity * arrives
            self.produced[network.refilled] += quantity * arrives
            self._next_supply[arrives] = np.inf

    def _take_orders(self) -> None:
        self._ordered, self._quiet_until = self._orders.placed_by(self.time)
        self._called_for = self._orders.project(self._ordered)

    def _deliver(self) -> None:
        """Demands take what is not kept for runs of a higher priority."""
        parts = self._orders.parts
        kept = self._orders.held_back @ np.maximum(self._called_for - self.started, 0)
        handed = np.maximum(np.minimum(self._ordered - self.delivered, self.stock[parts] - kept), 0)
        self.stock[parts] -= handed
        self.delivered += handed
