"""The leap, as Python sees it."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from lleap.leap.grid import SLACK
from lleap.leap.layout import MOST_DRAWS, UNLIMITED, Curves, Floats, Grid, Network
from lleap.leap.sweep import replicate
from lleap.leap.tables import Tables
from lleap.leap.workload import Workload
from lleap.model.metrics import Metric
from lleap.model.network import Model
from lleap.sampling.buckets import Leaps, StockPaths
from lleap.sampling.keys import slot_width
from lleap.sampling.replications import Replications

_MOST_CELLS = 2**24  # 128 MB of curves for each thread
_FEWEST_POINTS = 2**11  # however large the network
_PATIENCE = 0.02  # seconds in the kernel between looks at whether to stop


class Leap:
    """The leap on one settled model, for which `missing_features` is empty. Threads may share it."""

    def __init__(self, model: Model, metrics: Sequence[Metric]) -> None:
        self.horizon = float(model.horizon)
        self.slot = float(slot_width(model))
        self._warmup = float(model.warmup)
        self._tables = Tables(model, metrics)
        network = self._tables.network()
        parts, processes, demands = len(network.parts), len(network.processes), len(network.demands)
        claimants = processes + demands
        self._rows = (*[claimants] * 3, len(network.lines), *[parts] * 3, *[processes] * 2, demands)
        self._metrics = len(metrics)

    @property
    def smallest_bucket(self) -> float:
        """Below this the curves would take too much memory."""
        return self.horizon / max(_MOST_CELLS / (sum(self._rows) + 7), _FEWEST_POINTS)

    def compile(self) -> None:
        """Compile the kernel, or load it from the cache, ahead of work that is timed."""
        nothing = Replications((), np.empty(0, np.int64), np.empty((0, self._tables.parameters)))
        self.run(nothing, self.horizon)

    def workload(self, replications: Replications) -> Workload:
        """The counts of the middle one of these replications, by the size of the DES's work."""
        found = []
        for index in range(len(replications)):
            network = self._tables.network()
            bucket = max(self.slot, self.smallest_bucket)
            grid = self._grid(bucket, bucket)
            self._run(network, self._curves(len(grid.times)), replications[index : index + 1], grid, lambda: False)
            found.append(Workload.read(network, self.horizon))
        return sorted(found, key=lambda workload: workload.des_events)[len(found) // 2]

    def run(
        self,
        replications: Replications,
        bucket: float,
        grain: float | None = None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> Leaps | None:
        """Run each replication, or return None if told to stop.

        Two runs see the same Poisson clocks if they have the same `grain`, which must divide their buckets.
        With a grain of 0 they see the DES's.
        """
        grid = self._grid(float(bucket), float(bucket if grain is None else grain))
        return self._run(self._tables.network(), self._curves(len(grid.times)), replications, grid, should_stop)

    def run_coupled(
        self, replications: Replications, buckets: Sequence[float], beside_des: bool, should_stop: Callable[[], bool]
    ) -> list[Leaps] | None:
        found = []
        for bucket in buckets:
            if (leaps := self.run(replications, bucket, 0 if beside_des else min(buckets), should_stop)) is None:
                return None
            found.append(leaps)
        return found

    def stock_paths(self, replications: Replications, bucket: float) -> StockPaths:
        network, grid = self._tables.network(), self._grid(bucket, 0.0)
        curves = self._curves(len(grid.times))
        self._run(network, curves, replications[:1], grid, lambda: False)
        servers = np.flatnonzero(network.processes["capacity"] != UNLIMITED)
        taken = curves.granted
        begun = np.floor(curves.finished[servers] + SLACK) + (network.processes["rate"][servers, None] > 0)
        taken[servers] = np.minimum(taken[servers], begun)
        stock = {}
        for name, part, supply in zip(self._tables.parts, network.parts, curves.supply, strict=True):
            lines = network.lines[part["first_line"] : part["end_line"]]
            claimants = network.claimants[lines["first"][0] : lines["end"][-1]] if len(lines) else network.claimants[:0]
            stock[name] = (supply - claimants["units"] @ taken[claimants["row"]])[1:]
        return StockPaths(grid.times[1:], stock)

    def _curves(self, points: int) -> Curves:
        rows = (np.zeros((rows, points)) for rows in self._rows)
        return Curves(*rows, *np.zeros((2, points)), *np.zeros((2, 2 * points + MOST_DRAWS)))

    def _run(
        self, network: Network, curves: Curves, replications: Replications, grid: Grid, should_stop: Callable[[], bool]
    ) -> Leaps | None:
        fixed = (network, grid, curves, self._tables.cells, self._tables.patch_cells)
        patches, keys = self._tables.patches(replications.parameters), replications.keys
        values = np.empty((len(keys), self._metrics))
        done, stride = 0, 1
        while done == 0 or done < len(keys):
            if should_stop():
                return None
            some, started = slice(done, done + stride), time.perf_counter()
            replicate(*fixed, patches[some], keys[some], values[some])
            done += stride
            stride = math.ceil(stride * _PATIENCE / max(time.perf_counter() - started, 1e-5))
        unreached = np.isinf(values)
        values[unreached] = self.horizon
        return Leaps(values, unreached)

    def _grid(self, bucket: float, grain: float) -> Grid:
        times: Floats = bucket * np.arange(-1, math.ceil(self.horizon / bucket - SLACK) + 1, dtype=np.float64)
        times[0], times[-1] = 0, self.horizon
        return Grid(times, bucket, 1 / bucket, SLACK * bucket, self.horizon, self._warmup, self.slot, grain)
