"""The paper's scheme as a `BucketEngine`."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from lleap.arrays import Floats
from lleap.leap.paper.coupling import advance_together
from lleap.leap.paper.measures import EdgeTallies
from lleap.leap.paper.network import Symbols, making_processes
from lleap.leap.paper.orders import CustomerOrders
from lleap.leap.paper.production import queue_shape
from lleap.leap.paper.scheme import SchemeState
from lleap.leap.paper.workload import PaperWorkload
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.readout import Readings, Readout
from lleap.sampling.buckets import StockPaths
from lleap.sampling.keys import slot_width
from lleap.sampling.replications import Replications

_MOST_CELLS = 2**24  # 128 MB for each thread
_MOST_SIDE_BY_SIDE = 1024  # replications; more would leave the processor's cache
_MOST_BUCKETS, _FEWEST_BUCKETS = 2**18, 2**11
_WORKING_COPIES = 8  # of an array, about, in the course of a step


class PaperScheme:
    """The scheme on one settled model, for which `missing_features` is empty. Threads may share it.

    Replications that are run together draw from one generator, seeded by all their keys. Of the DES's luck
    they share only the parameters.
    """

    least_batch = 256  # NumPy has a fixed cost for each step

    def __init__(self, model: Model, metrics: Sequence[Metric], slot: Fraction | None = None) -> None:
        self.horizon = float(model.horizon)
        self.slot = float(slot or slot_width(model))
        self._model = model
        self._readout = Readout(metrics)
        # With a smaller bucket, the queue of one replication might take too much memory.
        fitting = _MOST_CELLS / max(len(making_processes(model)), 1)
        self.smallest_bucket = self.horizon / min(max(fitting, _FEWEST_BUCKETS), _MOST_BUCKETS)

    def compile(self) -> None:
        """There is nothing to compile."""

    def workload(self, replications: Replications) -> PaperWorkload:
        return PaperWorkload(Symbols(self._model, replications))

    def run_coupled(
        self,
        replications: Replications,
        buckets: Sequence[float],
        beside_des: bool = False,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> list[Readings] | None:
        found = np.empty((len(buckets), len(replications), len(self._readout.tallies)))
        for some in self._pieces(replications, buckets):
            if (piece := self._run_piece(replications[some], buckets, should_stop)) is None:
                return None
            found[:, some] = piece
        return [self._readout.read(tallies, self.horizon) for tallies in found]

    def edges(self, replications: Replications, bucket: float) -> Iterator[SchemeState]:
        """The state of all these replications at time 0 and after each bucket. It changes in place."""
        network, generator = Symbols(self._model, replications), _generator(replications)
        rung = SchemeState(network, CustomerOrders(network), bucket, generator)
        yield rung
        for _ in advance_together(network, [rung], generator):
            yield rung

    def stock_paths(self, replications: Replications, bucket: float) -> StockPaths:
        rows = np.array([[rung.time, *rung.stock[:-1, 0]] for rung in self.edges(replications[:1], bucket)])
        return StockPaths(rows[:, 0], dict(zip(self._model.parts, rows.T[1:], strict=True)))

    def _pieces(self, replications: Replications, buckets: Sequence[float]) -> Iterator[slice]:
        """Consecutive replications, as many at a time as fit in memory."""
        most = max(min(_MOST_SIDE_BY_SIDE, _MOST_CELLS // (_WORKING_COPIES * len(self._model.parts))), 1)
        for first in range(0, len(replications), most):
            network = Symbols(self._model, replications[first : first + most])
            size = max(_MOST_CELLS // sum(_cells(network, bucket) for bucket in buckets), 1)
            end = first + network.replications
            yield from (slice(start, min(start + size, end)) for start in range(first, end, size))

    def _run_piece(
        self, replications: Replications, buckets: Sequence[float], should_stop: Callable[[], bool]
    ) -> list[Floats] | None:
        network, generator = Symbols(self._model, replications), _generator(replications)
        orders = CustomerOrders(network)
        rungs = [SchemeState(network, orders, float(bucket), generator) for bucket in buckets]
        measures = [EdgeTallies(network, self._readout.tallies, rung) for rung in rungs]
        for index in advance_together(network, rungs, generator):
            if should_stop():
                return None
            measures[index].observe()
            if all(each.all_reached() for each in measures):
                break
        return [each.results() for each in measures]


def _generator(replications: Replications) -> np.random.Generator:
    return np.random.default_rng(np.ascontiguousarray(replications.keys).view(np.uint32))


def _cells(network: Symbols, bucket: float) -> int:
    """About how many numbers one replication needs at this bucket."""
    depth, yielding = queue_shape(network, bucket)
    working = yielding * len(network.processes) + network.inputs.rows.size + len(network.parts)
    return depth * len(network.processes) + _WORKING_COPIES * working
