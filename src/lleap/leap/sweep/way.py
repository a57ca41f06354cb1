"""The memory for sweeps, and the calls into their kernel."""

import math
from collections.abc import Sequence

import numpy as np

from lleap.leap.grid import SLACK
from lleap.leap.packing import Floats, Integers, Packed
from lleap.leap.sweep.layout import MOST_DRAWS, STEADY, UNLIMITED, Curves, Grid, Network
from lleap.leap.sweep.replicate import replicate
from lleap.leap.sweep.rows import SweepRows
from lleap.leap.sweep.workload import SweepWorkload
from lleap.model.metrics import Metric
from lleap.model.network import Model
from lleap.sampling.buckets import StockPaths

_MOST_CELLS = 2**24  # 128 MB of curves for each thread
_FEWEST_POINTS = 2**11  # however large the network


class Sweeps:
    def __init__(self, model: Model, metrics: Sequence[Metric], slot: float) -> None:
        rows = SweepRows(model, metrics)
        self.packed = Packed(rows, list(model.parameters))
        self.parts = list(rows.parts)
        self.horizon, self.warmup, self.slot = float(model.horizon), float(model.warmup), slot
        parts, processes, demands, lines = (
            len(rows.tables[name]) for name in ("parts", "processes", "demands", "lines")
        )
        self.curve_rows = (*[processes + demands] * 3, lines, *[parts] * 3, *[processes] * 2, demands)
        self.smallest_bucket = self.horizon / max(_MOST_CELLS / (sum(self.curve_rows) + 7), _FEWEST_POINTS)

    def workspace(self, bucket: float, grain: float, *, traced: bool = False) -> "_Workspace":
        return _Workspace(self, bucket, grain)


class _Workspace:
    def __init__(self, way: Sweeps, bucket: float, grain: float) -> None:
        times: Floats = bucket * np.arange(-1, math.ceil(way.horizon / bucket - SLACK) + 1, dtype=np.float64)
        times[0], times[-1] = 0, way.horizon
        self._way = way
        self._network = Network(**way.packed.copy())
        self._grid = Grid(times, bucket, 1 / bucket, SLACK * bucket, way.horizon, way.warmup, way.slot, grain)
        self._curves = Curves(
            *(np.zeros((rows, len(times))) for rows in way.curve_rows),
            *np.zeros((2, len(times))),
            *np.zeros((2, 2 * len(times) + MOST_DRAWS)),
        )

    def replicate(self, patches: Integers, keys: Integers, values: Floats) -> None:
        packed = self._way.packed
        replicate(self._network, self._grid, self._curves, packed.cells, packed.patch_cells, patches, keys, values)

    def workload(self) -> SweepWorkload:
        return SweepWorkload.read(self._network, self._way.horizon)

    def stock_paths(self) -> StockPaths:
        network, curves, processes = self._network, self._curves, self._network.processes
        servers = np.flatnonzero(processes["service"] != UNLIMITED)
        begun = np.floor(curves.finished[servers] + SLACK) + (processes["rate"][servers, None] > 0)
        taken = curves.granted.copy()
        taken[servers] = np.minimum(taken[servers], begun)
        # Nothing starts at the horizon.
        taken[: len(processes), -1] = np.select(
            [processes["service"] == UNLIMITED, processes["service"] == STEADY],
            [processes["runs"], np.minimum(taken[: len(processes), -1], np.ceil(curves.finished[:, -1] - SLACK))],
            taken[: len(processes), -1],
        )
        stock = {}
        for name, part, supply in zip(self._way.parts, network.parts, curves.supply, strict=True):
            stock[name] = supply[1:].copy()
            for line in network.lines[part["first_line"] : part["end_line"]]:
                claimants = network.claimants[line["first"] : line["end"]]
                stock[name] -= claimants["units"] @ taken[claimants["row"], 1:]
        return StockPaths(self._grid.times[1:], stock)
