"""The Python side of sweeps: allocates their memory and calls their kernel."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.jit.lanes import LANES
from lleap.jit.rings import OutOfRingError, new_rings
from lleap.leap.sweep.grid import MOST_LOTS, SLACK
from lleap.leap.sweep.layout import STEADY, TIMED_TYPES, UNLIMITED, Curves, Grid, SweepTables, count_points, stretch_for
from lleap.leap.sweep.packing import Packed
from lleap.leap.sweep.replicate import replicate
from lleap.leap.sweep.rows import SweepRows
from lleap.leap.sweep.workload import SweepWorkload
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.sampling.buckets import StockPaths

_MOST_CELLS = 2**24  # 128 MB for each thread, should the rings have to span the horizon
_FEWEST_POINTS = 2**11  # however large the network


class Sweeps:
    """Leaps by sweeps. `spares` keeps memory by its stretch, as fresh memory takes longer to touch than to sweep."""

    def __init__(self, model: Model, tallies: Sequence[Tally], slot: float) -> None:
        rows = SweepRows(model, tallies)
        self.packed = Packed(rows, list(model.parameters))
        self.parts = list(rows.parts)
        self.timelines, self.shortest_spell = rows.timed.timelines.tables(), rows.timed.timelines.shortest_spell
        self.timed = any(rows.tables[name] for name in TIMED_TYPES) or None
        self.horizon, self.warmup, self.slot = float(model.horizon), float(model.warmup), slot
        self.ends_early = all(tally.count is not None for tally in tallies)
        self.spares: defaultdict[int, list[tuple[SweepTables, Curves]]] = defaultdict(list)
        parts, processes, demands, lines = (
            len(rows.tables[name]) for name in ("parts", "processes", "demands", "lines")
        )
        self.long_rows = (processes + demands, lines, demands, processes, parts + 1, parts + 1)
        islands = len(set(rows.islands.values()))
        self.short_rows = (*[processes + demands] * 2, *[parts + 1] * 3, 1, rows.time_rows, islands, 2)
        traced_rows = 5 * processes + 4 * demands + 3 * parts + lines + rows.time_rows + islands + 6
        self.smallest_bucket = self.horizon / max(_MOST_CELLS / traced_rows, _FEWEST_POINTS)

    def patches(self, parameters: Floats) -> Integers:
        return self.packed.patches(parameters)

    def workspace(self, bucket: float, grain: float, *, traced: bool = False) -> "_Workspace":
        return _Workspace(self, bucket, grain, traced)


class _Workspace:
    """One thread's memory. If traced, it sweeps the horizon in one stretch and gives each part a row."""

    def __init__(self, way: Sweeps, bucket: float, grain: float, traced: bool) -> None:
        points = count_points(way.horizon, bucket)
        stretch = max(1 << points.bit_length(), 2 * LANES) if traced else stretch_for(points, way.ends_early)
        counts = points, stretch, count_points(way.warmup, bucket) - 1
        self._grid = Grid(*counts, bucket, 1 / bucket, SLACK * bucket, way.horizon, way.warmup, way.slot, grain)
        self._way = way
        self._blank_cells = way.packed.cells
        if traced:
            tables = way.packed.copy()
            tables["parts"]["row"] = np.arange(len(way.parts))
            tables["progress"]["unknown"] += 1
            self._blank_cells = tables["cells"]
        try:
            self._network, self._curves = way.spares[stretch].pop()
        except IndexError:
            self._network = SweepTables(**way.packed.copy(), **way.timelines)
            self._curves = self._new_curves(2 * stretch)

    def replicate(self, patches: Integers, keys: Integers, values: Floats, _: object = None) -> None:
        model = self._way.timed, self._blank_cells, self._way.packed.patch_cells
        while True:
            try:
                return replicate(self._network, self._grid, self._curves, *model, patches, keys, values)
            except OutOfRingError:
                self._curves = self._new_curves(2 * (self._curves.wanted.shape[1] - LANES))

    def release(self) -> None:
        self._way.spares[self._grid.stretch].append((self._network, self._curves))

    def workload(self) -> SweepWorkload:
        return SweepWorkload(self._network, self._grid, self._way.ends_early, self._way.shortest_spell)

    def stock_paths(self) -> StockPaths:
        network, grid, processes = self._network, self._grid, self._network.processes
        curves = Curves(*(rings[:, : grid.points] for rings in self._curves))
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
        for name, part in zip(self._way.parts, network.parts, strict=True):
            stock[name] = curves.supply[part["row"]].copy()
            for line in network.lines[part["first_line"] : part["end_line"]]:
                claimants = network.claimants[line["first"] : line["end"]]
                stock[name] -= claimants["units"] @ taken[claimants["row"]]
        return StockPaths(curves.times[0].copy(), stock)

    def _new_curves(self, length: int) -> Curves:
        way, stretch = self._way, self._grid.stretch
        lots = new_rings([3], 2 * MOST_LOTS * stretch)
        return Curves(*new_rings(way.long_rows, length), *new_rings(way.short_rows, 2 * stretch), *lots)
