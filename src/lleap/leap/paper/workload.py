"""The nominal cost of a replication of the paper's scheme."""

import math

import numpy as np

from lleap.arrays import Floats
from lleap.leap.paper.network import Symbols
from lleap.leap.paper.orders import CustomerOrders
from lleap.leap.paper.production import bucket_count, queue_shape

# Nominal nanoseconds in a bucket, for one replication of a large batch. A wrong weight costs only time.
_ROW, _BATCH, _DRAW, _PRODUCT = 8, 6, 50, 0.1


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
        rows = len(network.parts) + network.inputs.size + len(network.model.demands)
        step = _ROW * rows + _BATCH * processes * queue_shape(network, bucket)[1] + _PRODUCT * network.uses.size
        draws = len(network.poisson) * bucket_count(network.horizon, grain or bucket)
        return 1e-9 * (step * bucket_count(network.horizon, bucket) + _DRAW * draws)


def _most_runs(network: Symbols, called_for: Floats) -> Floats:
    """The runs that capacity, orders and the supply of inputs allow over the whole horizon."""
    runs = np.minimum(network.top_rate * network.horizon, np.where(network.pulled[:, None], called_for, np.inf))
    for _ in network.processes:
        supply = network.initial_stock + network.makes @ runs
        supply[network.refilled] = np.inf
        runs = np.minimum(runs, (supply[network.inputs] * network.even_share).min(axis=0))
    return runs
