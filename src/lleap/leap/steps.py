"""The leap by steps, for models that cannot be swept: the exact engine, with single runs and orders taken together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.exact.building import Watch
from lleap.exact.demand import MOST_LOTS
from lleap.exact.loading import KERNEL
from lleap.exact.records import TooLongError
from lleap.exact.replicate import EFFORT_IN_A_CALL, MOST_EFFORT
from lleap.exact.workspace import PackedModel, Workspace
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.replication import ShouldStop
from lleap.sampling.buckets import StockPaths
from lleap.sampling.replications import Replications

_MOST_BUCKETS = 2**22
_PATH_POINTS = 2000
_EVENT, _DRAW, _CELL = 30e-9, 6e-9, 0.3e-9  # nominal seconds


@dataclass(frozen=True)
class StepWorkload:
    """The `Workload` of steps. A bucket joins some of the `events` of each demand or process, by its `paces`."""

    des_events: float
    shortest_cycle: float
    events: Floats
    paces: Floats
    other_seconds: float

    def seconds(self, bucket: float, grain: float) -> float:
        return self.other_seconds + _EVENT * float((self.events / np.maximum(self.paces * bucket / MOST_LOTS, 1)).sum())


class Steps:
    def __init__(self, model: Model, tallies: Sequence[Tally], slot: float) -> None:
        KERNEL.load()
        self._model, self._tallies, self._slot = model, tallies, slot
        self._packed = PackedModel(model, tallies, slot, Watch())
        self.smallest_bucket = float(model.horizon) / _MOST_BUCKETS

    def patches(self, parameters: Floats) -> Floats:
        return parameters

    def workspace(self, bucket: float, grain: float, *, traced: bool = False) -> "_Steps":
        """Poisson clocks are always drawn tick by tick, so the grain does not matter."""
        if not traced:
            return _Steps(Workspace(self._packed, bucket), self._model, bucket)
        horizon = float(self._model.horizon)
        buckets = math.ceil(horizon / bucket - 1e-7)
        edges = np.append(bucket / horizon * np.arange(0, buckets, math.ceil(buckets / _PATH_POINTS)), 1)
        packed = PackedModel(self._model, [*self._tallies, Tally("window")], self._slot, Watch())  # never ends early
        return _Steps(Workspace(packed, bucket, edges), self._model, bucket)


class _Steps:
    def __init__(self, workspace: Workspace, model: Model, bucket: float) -> None:
        self._workspace, self._model, self._bucket = workspace, model, bucket

    def replicate(self, patches: Floats, keys: Integers, values: Floats, should_stop: ShouldStop) -> None:
        pauses = count(1)

        def has_had_enough() -> bool:
            if next(pauses) * EFFORT_IN_A_CALL > MOST_EFFORT * (self._workspace.done + 1):
                raise TooLongError
            return should_stop()

        values[:] = self._workspace.run(Replications((), keys, patches), has_had_enough)[:, : values.shape[1]]

    def release(self) -> None:
        """Its memory is too small to be worth keeping."""

    def workload(self) -> StepWorkload:
        workspace, horizon = self._workspace, float(self._model.horizon)
        processes, demands = workspace.packed.network.processes, workspace.packed.network.demands
        lots, orders = workspace.read(processes, "lots"), workspace.read(demands, "orders")
        cycles = workspace.read(processes, "one_cycle") / workspace.unit
        singly = np.array([process.runs_singly for process in processes], bool) & (cycles > 0)
        # A process that started a lot for most of the joined orders would start one for each single order.
        follows_orders = ~singly & (lots > MOST_LOTS / 4 * horizon / self._bucket)
        lots = np.where(follows_orders, np.maximum(lots, orders.sum()), lots)
        paces = np.where(singly, 1 / np.maximum(cycles, 1e-300), follows_orders * lots / horizon)
        events = np.append(lots * [1 + len(process.inputs) for process in processes], orders)
        rates = workspace.read([process for process in processes if process.poisson], "rate")
        seconds = _DRAW * (rates.sum() * horizon + orders.sum()) + _CELL * len(workspace.cells)
        # Up to the usual gap between events, every bucket joins some, and their differences need not shrink.
        total = float(events.sum() + 1)
        return StepWorkload(total, horizon / total, events, np.append(paces, orders / horizon), float(seconds))

    def stock_paths(self) -> StockPaths:
        levels = self._workspace.levels[: self._workspace.looks]
        return StockPaths(levels[:, 0] / self._workspace.unit, dict(zip(self._model.parts, levels.T[1:], strict=False)))
