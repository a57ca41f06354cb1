"""The nominal cost of a replication of the paper's scheme."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

import numpy as np

from lleap.arrays import Floats
from lleap.leap.paper.network import Symbols
from lleap.leap.paper.orders import CustomerOrders
from lleap.leap.paper.production import bucket_count, queue_shape

# Nominal nanoseconds in a bucket, for one replication of a large batch. A wrong weight costs only time.
_ROW, _BATCH, _DRAW, _PRODUCT = 8, 6, 50, 0.1
_MOST_PASSES = 64  # for loops of material, where each pass tightens the bound


class PaperWorkload:
    """The scheme's `Workload`, averaged over the replications."""

    shortest_cycle = math.inf  # material waits a bucket at every stage, so the bias shows at every size of bucket

    def __init__(self, network: Symbols) -> None:
        self._network = network
        orders = CustomerOrders(network)
        called_for = orders.project(orders.placed_by(network.horizon)[0])
        self.des_events = float(_most_runs(network, called_for).sum(axis=0).mean())

    def seconds(self, bucket: float, grain: float) -> float:
        """Nominal seconds for one replication, without NumPy's fixed cost for each step of a batch."""
        network = self._network
        processes = len(network.processes)
        rows = len(network.parts) + network.inputs.rows.size + len(network.model.demands)
        step = _ROW * rows + _BATCH * processes * queue_shape(network, bucket)[1] + _PRODUCT * network.uses.size
        draws = len(network.poisson) * bucket_count(network.horizon, grain or bucket)
        return 1e-9 * float(step * bucket_count(network.horizon, bucket) + _DRAW * draws)


def _most_runs(network: Symbols, called_for: Floats) -> Floats:
    """The runs that capacity, orders and the supply of inputs allow over the whole horizon."""
    runs = np.minimum(network.top_rate * network.horizon, np.where(network.pulled[:, None], called_for, np.inf))
    stock, inputs = network.initial_stock.copy(), network.inputs
    stock[network.refilled] = np.inf
    supply, users = stock.copy(), Counter(part for taken in network.taken for part in taken)
    for process in _upstream_first(network):
        for part, units in network.taken[process].items():
            runs[process] = np.minimum(runs[process], supply[part] * (1 / (users[part] * units)))
        for part, units in network.given[process].items():
            supply[part] += units * runs[process]
    for _ in range(min(len(network.processes), _MOST_PASSES)):
        allowed = inputs.least((stock + network.makes @ runs)[inputs.rows] * inputs.even_share)
        if (allowed >= runs).all():
            break
        runs = np.minimum(runs, allowed)
    return runs


def _upstream_first(network: Symbols) -> Iterator[int]:
    """The processes that no loop feeds."""
    order: TopologicalSorter[int] = TopologicalSorter()
    for process, (taken, given) in enumerate(zip(network.taken, network.given, strict=True)):
        order.add(process, *(~part for part in taken))  # parts are the negative nodes
        for part in given:
            order.add(~part, process)
    with suppress(CycleError):
        order.prepare()
    while ready := order.get_ready():
        yield from (node for node in ready if node >= 0)
        order.done(*ready)
