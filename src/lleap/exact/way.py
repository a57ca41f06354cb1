"""The Python side of steps: allocates their memory and calls their kernel."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.exact.grid import MOST_LOTS, SLACK, TooLongError
from lleap.exact.layout import NODE, OutOfNodesError, OutOfServersError, StepState
from lleap.exact.packing import Packed
from lleap.exact.replicate import replicate
from lleap.exact.rows import StepRows
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.sampling.buckets import StockPaths

_MOST_BUCKETS = 2**22  # none takes memory, but they must stay far wider than the rounding of the clock
_ROUNDING = 1e-11  # of the horizon: what a long chain of cycles may have built up
_MOST_NODES = 2**23
_MOST_SERVERS = 2**14
_PATH_POINTS = 2000
_EVENT, _TICK, _CELL = 120e-9, 8e-9, 0.3e-9  # nominal seconds


@dataclass(frozen=True)
class StepWorkload:
    """The `Workload` of steps.

    Only `single_runs`, which are events by the pace of their server, get cheaper in a wide bucket.
    """

    des_events: float
    shortest_cycle: float
    single_runs: Mapping[float, float]
    other_seconds: float

    def seconds(self, bucket: float, grain: float) -> float:
        events = sum(count / max(pace * bucket / MOST_LOTS, 1) for pace, count in self.single_runs.items())
        return self.other_seconds + _EVENT * events


class Steps:
    """Leaps by steps. `nodes` and `servers` are the room that replications have needed so far."""

    def __init__(self, model: Model, tallies: Sequence[Tally], slot: float) -> None:
        self.packed = Packed(StepRows(model, tallies), list(model.parameters))
        self.parts = list(model.parts)
        self.horizon, self.warmup, self.slot = float(model.horizon), float(model.warmup), slot
        self.smallest_bucket = self.horizon / _MOST_BUCKETS
        self.nodes, self.servers = 1024, 4

    def workspace(self, bucket: float, grain: float, *, traced: bool = False) -> "_Workspace":
        """Poisson clocks are always drawn tick by tick, so the grain does not matter."""
        buckets = math.ceil(self.horizon / bucket - SLACK)
        edges = bucket * np.arange(0, buckets, math.ceil(buckets / _PATH_POINTS), dtype=np.float64)
        return _Workspace(self, bucket, np.append(edges, self.horizon) if traced else edges[:0])


class _Workspace:
    def __init__(self, way: Steps, bucket: float, path_times: Floats) -> None:
        self._way = way
        self._bucket = bucket
        self._path_times = path_times
        self._state = self._new_state()

    def replicate(self, patches: Integers, keys: Integers, values: Floats) -> None:
        way = self._way
        while True:
            try:
                return replicate(self._state, way.packed.cells, way.packed.patch_cells, patches, keys, values)
            except OutOfNodesError:
                way.nodes = 2 * len(self._state.nodes)
            except OutOfServersError:
                way.servers = 2 * self._state.free_at.shape[1]
            if way.nodes > _MOST_NODES or way.servers > _MOST_SERVERS:
                raise TooLongError
            self._state = self._new_state()

    def release(self) -> None:
        """Its memory is too small to be worth keeping."""

    def workload(self) -> StepWorkload:
        state, horizon = self._state, self._way.horizon
        processes = state.processes
        claims = (processes["end_input"] - processes["first_input"]) * (1 - processes["pushes"])
        handled = processes["lots"] * (1 + claims)
        events = float(handled.sum() + state.demands["orders"].sum() + 1)
        cycles = state.arguments[state.sources["first"][processes["cycle_time"]]]
        paces = np.where(processes["has_rate"], processes["rate"], 1 / np.where(cycles > 0, cycles, np.inf))
        single_runs: defaultdict[float, float] = defaultdict(float)
        for process in np.flatnonzero(processes["runs_singly"]):
            single_runs[float(paces[process])] += float(handled[process])
        ticks = float((processes["rate"] * processes["clocks"]).sum()) * horizon
        seconds = _EVENT * (events - sum(single_runs.values())) + _TICK * ticks + _CELL * len(state.cells)
        # Up to the usual gap between events, every bucket merges some, and their differences need not shrink.
        return StepWorkload(events, horizon / events / 8, single_runs, seconds)

    def stock_paths(self) -> StockPaths:
        return StockPaths(self._path_times, dict(zip(self._way.parts, self._state.paths.T, strict=True)))

    def _new_state(self) -> StepState:
        way, tables = self._way, self._way.packed.copy()
        nodes, servers = way.nodes, way.servers
        parts, processes = len(tables["parts"]), len(tables["processes"])
        owners = processes + len(tables["demands"])
        return StepState(
            **tables,
            nodes=np.zeros(nodes, NODE),
            events=np.zeros((nodes, 2), np.int64),
            reviews=np.zeros((len(tables["policies"]), 2), np.int64),
            awake=np.zeros(owners, np.int64),
            woken=np.zeros(owners, np.int64),
            unsettled=np.zeros(parts, np.int64),
            waiting=np.zeros(processes, np.int64),
            free_at=np.zeros((len(tables["pools"]), servers)),
            tick_at=np.zeros((processes, servers)),
            ticks=np.zeros((processes, servers), np.int64),
            paths=np.zeros((len(self._path_times), parts)),
            path_times=self._path_times,
            per_bucket=1 / self._bucket,
            bucket=self._bucket,
            slack=max(SLACK * self._bucket, _ROUNDING * way.horizon),
            horizon=way.horizon,
            warmup=way.warmup,
            slot=way.slot,
        )
