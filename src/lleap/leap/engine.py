"""The leap, as Python sees it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lleap.leap import layout
from lleap.leap.grid import SLACK
from lleap.leap.layout import Curves, Floats, Grid
from lleap.leap.sweep import replicate
from lleap.leap.tables import Tables
from lleap.model.metrics import Metric
from lleap.model.network import Model
from lleap.sampling.keys import slot_width
from lleap.sampling.replications import Replications

_MOST_CELLS = 2**25  # 256 MB of curves for each thread
_STEPS_BETWEEN_CHECKS = 2**22  # some tens of milliseconds


@dataclass(frozen=True)
class Leaps:
    """`values` and `unreached` are (replications, metrics); `events` is what the DES would handle in each."""

    values: Floats
    unreached: np.ndarray
    events: Floats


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
        self._rows = (claimants, claimants, claimants, len(network.lines), parts, parts, processes, demands)
        self._metrics = len(metrics)
        self._width = parts + claimants + len(network.claimants)
        self._clocks = int(np.count_nonzero(network.processes["capacity"] == layout.POISSON_CLOCK))

    @property
    def smallest_bucket(self) -> float:
        """Below this the curves would take too much memory."""
        return self.horizon * (sum(self._rows) + 3) / _MOST_CELLS

    def steps(self, bucket: float, grain: float | None = None) -> float:
        """The work of one replication, counted so that a step takes about a nanosecond."""
        counts = self._clocks * self.horizon / (grain or bucket)
        return self._width * (self.horizon / bucket + 30) + 20 * counts

    def learn_work(self, leaps: Leaps) -> None:
        pass

    def shortest_cycle(self, replications: Replications) -> float:
        """The mean cycle time of the fastest server, or infinity if there is none."""
        network = self._tables.network()
        patches = self._tables.patches(replications.parameters).view(np.float64)
        network.cells.view(np.float64)[self._tables.patch_cells] = patches.mean(axis=0)
        fastest = float(network.processes["rate"].max(initial=0))
        return 1 / fastest if fastest > 0 else math.inf

    def compile(self) -> None:
        """Compile the kernel, or load it from the cache, ahead of work that is timed."""
        nothing = Replications((), np.empty(0, np.int64), np.empty((0, self._tables.parameters)))
        self.run(nothing, self.horizon)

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
        times = np.arange(-1, math.ceil(self.horizon / bucket - SLACK) + 1) * float(bucket)
        times[0], times[-1] = 0, self.horizon
        spans = float(bucket if grain is None else grain)
        grid = Grid(times, float(bucket), self.horizon, self._warmup, self.slot, spans)
        curves = Curves(*(np.zeros((rows, len(times))) for rows in self._rows), *np.zeros((2, len(times))))
        tables, keys = self._tables, replications.keys
        fixed = (tables.network(), grid, curves, tables.cells, tables.patch_cells)
        patches = tables.patches(replications.parameters)
        values, events = np.empty((len(keys), self._metrics)), np.empty(len(keys))
        stride = math.ceil(_STEPS_BETWEEN_CHECKS / self.steps(bucket, grain))
        for start in range(0, max(len(keys), 1), stride):
            if should_stop():
                return None
            some = slice(start, start + stride)
            replicate(*fixed, patches[some], keys[some], values[some], events[some])
        unreached = np.isinf(values)
        values[unreached] = self.horizon
        return Leaps(values, unreached, events)
