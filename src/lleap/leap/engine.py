"""The leap as a `BucketEngine`: chooses sweeps or steps, and runs replications in batches."""

import math
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.exact.records import TooLongError
from lleap.leap.sweep.grid import MOST_EFFORT
from lleap.leap.sweep.scope import can_sweep
from lleap.model.errors import ModelError
from lleap.model.metrics import Metric, Tally
from lleap.model.model import Model
from lleap.model.readout import Readings, Readout
from lleap.model.replication import ShouldStop, Stopped
from lleap.sampling.buckets import StockPaths, Workload
from lleap.sampling.keys import slot_width
from lleap.sampling.replications import Replications

_CHECK_INTERVAL = 0.02  # seconds in the kernel between looks at whether to stop


class BucketWorkspace(Protocol):
    """One thread's memory for replications at one bucket."""

    def replicate(self, patches: Any, keys: Integers, tallies: Floats, should_stop: ShouldStop) -> None: ...

    def release(self) -> None:
        """Leave the memory to a later workspace."""

    def workload(self) -> Workload:
        """The work of the last replication."""

    def stock_paths(self) -> StockPaths:
        """Stock in the last replication, if the workspace is traced."""


class Way(Protocol):
    """A way to leap: by sweeps or by steps."""

    smallest_bucket: float

    def patches(self, parameters: Floats) -> Any:
        """The same rows, as its workspaces take them."""

    def workspace(self, bucket: float, grain: float, *, traced: bool = False) -> BucketWorkspace: ...


class Leap:
    """The leap on one settled model, for which `missing_features` is empty. Threads may share it."""

    least_batch = 1

    def __init__(self, model: Model, metrics: Sequence[Metric], slot: Fraction | None = None) -> None:
        self.horizon = float(model.horizon)
        self.slot = float(slot or slot_width(model))
        self._readout = Readout(metrics)
        self._parameters = len(model.parameters)
        self._last_timing = math.inf, self.horizon, self.horizon  # seconds for a replication, its bucket, its grain
        self._way = _way_for(model, metrics)(model, self._readout.tallies, self.slot)
        self.smallest_bucket = self._way.smallest_bucket

    def compile(self) -> None:
        nothing = Replications((), np.empty(0, np.int64), np.empty((0, self._parameters)))
        self.run(nothing, self.horizon)

    def workload(self, replications: Replications) -> Workload:
        """The work of the median replication, by `des_events`."""
        bucket = max(self.slot, self.smallest_bucket)
        workspace, found = self._way.workspace(bucket, bucket), []
        for index in range(len(replications)):
            self._run_one(workspace, replications[index : index + 1])
            found.append(workspace.workload())
        workspace.release()
        return sorted(found, key=lambda workload: workload.des_events)[len(found) // 2]

    def run(self, replications: Replications, bucket: float, grain: float | None = None) -> Readings:
        """Simulate at one bucket. Poisson counts are drawn for spans of `grain`, which must divide the bucket.

        So calls with one grain share their Poisson clocks. A grain of 0 gives the DES's.
        """
        patches = self._way.patches(replications.parameters)
        leaps = self._run(
            patches, replications.keys, float(bucket), float(bucket if grain is None else grain), lambda: False
        )
        assert leaps is not None
        return leaps

    def run_coupled(
        self, replications: Replications, buckets: Sequence[float], beside_des: bool, should_stop: Callable[[], bool]
    ) -> list[Readings] | None:
        found, patches = [], self._way.patches(replications.parameters)
        for bucket in buckets:
            grain = 0.0 if beside_des else float(min(buckets))
            if (leaps := self._run(patches, replications.keys, float(bucket), grain, should_stop)) is None:
                return None
            found.append(leaps)
        return found

    def stock_paths(self, replications: Replications, bucket: float) -> StockPaths:
        workspace = self._way.workspace(float(bucket), 0.0, traced=True)
        self._run_one(workspace, replications[:1])
        return workspace.stock_paths()

    def _run_one(self, workspace: BucketWorkspace, replications: Replications) -> None:
        patches = self._way.patches(replications.parameters)
        _replicate(workspace, patches, replications.keys, np.empty((1, len(self._readout.tallies))), lambda: False)

    def _run(
        self, patches: Any, keys: Integers, bucket: float, grain: float, should_stop: Callable[[], bool]
    ) -> Readings | None:
        workspace, done = self._way.workspace(bucket, grain), 0
        tallies = np.empty((len(keys), len(self._readout.tallies)))
        while done == 0 or done < len(keys):
            if should_stop():
                return None
            seconds, timed_bucket, timed_grain = self._last_timing
            # Work grows at most as the grain shrinks. Of ticks, which a grain of 0 draws singly, there is no telling.
            share = min(bucket / timed_bucket, grain / timed_grain if timed_grain else 1, 1)
            stride = max(int(share * _CHECK_INTERVAL / seconds), 1)
            some, started = slice(done, done + stride), time.perf_counter()
            try:
                _replicate(workspace, patches[some], keys[some], tallies[some], should_stop)
            except Stopped:
                return None
            if len(keys):
                self._last_timing = max(time.perf_counter() - started, 1e-5) / len(keys[some]), bucket, grain
            done += stride
        workspace.release()
        return self._readout.read(tallies, self.horizon)


def _replicate(
    workspace: BucketWorkspace, patches: Any, keys: Integers, tallies: Floats, should_stop: ShouldStop
) -> None:
    try:
        workspace.replicate(patches, keys, tallies, should_stop)
    except TooLongError:
        raise ModelError(
            f"One run takes over {MOST_EFFORT:,} orders or lots, or an instant never ends with the values "
            "drawn. Check the horizon, rates and gaps, and count in larger units if they are meant."
        ) from None


def _way_for(model: Model, metrics: Sequence[Metric]) -> Callable[[Model, Sequence[Tally], float], Way]:
    if can_sweep(model, metrics):
        from lleap.leap.sweep.way import Sweeps

        return Sweeps
    from lleap.leap.steps import Steps

    return Steps
