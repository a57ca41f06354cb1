"""How much work a replication is, counted and never timed, so that a seed gives one answer on any machine."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lleap.leap.sweep import layout
from lleap.leap.sweep.layout import Network
from lleap.sampling.draws import CONSTANT

# Nominal nanoseconds, fitted to the examples. A wrong weight costs time, but never accuracy.
_STEP, _STRETCH, _ORDER, _LOT, _TICK_COUNT, _TICK = 2.5, 40, 55, 15, 30, 8


@dataclass(frozen=True)
class SweepWorkload:
    """The counts of a typical replication. `des_events` is the lots, claims and orders that the DES would handle."""

    horizon: float
    width: int
    feedback_time: float
    orders: float
    lots: float
    lot_processes: int
    clocks: int
    ticks: float
    shortest_cycle: float
    des_events: float

    @classmethod
    def read(cls, network: Network, horizon: float) -> Self:
        """From the tallies that a replication has left in the tables."""
        processes, parts = network.processes, network.parts
        unlimited = processes["service"] == layout.UNLIMITED
        clocked = processes["service"] == layout.POISSON_CLOCK
        watched = network.sources[processes["lead_time"][parts["supplier"][parts["policy"] == layout.WATCH_STOCK]]]
        delays = np.where(watched["kind"] == CONSTANT, network.arguments[watched["first"]], 0)
        orders, fastest = float(network.demands["orders"].sum()), float(processes["rate"].max(initial=0))
        return cls(
            horizon=horizon,
            width=len(parts) + len(processes) + len(network.demands) + len(network.claimants),
            feedback_time=float(delays.min(initial=horizon)),
            orders=orders,
            lots=float(processes["lots"][unlimited].sum()),
            lot_processes=int(unlimited.sum()),
            clocks=int(clocked.sum()),
            ticks=float(processes["rate"][clocked].sum()) * horizon,
            shortest_cycle=1 / fastest if fastest > 0 else math.inf,
            des_events=orders + float((processes["lots"] * (1 + unlimited * processes["inputs"])).sum()),
        )

    def seconds(self, bucket: float, grain: float) -> float:
        """Nominal seconds for one leap."""
        buckets, stretches = self.horizon / bucket, self.horizon / max(bucket, self.feedback_time)
        sweeps = self.width * (_STEP * buckets + _STRETCH * stretches)
        clocks = _TICK_COUNT * self.clocks * self.horizon / grain if grain else _TICK * self.ticks
        return 1e-9 * (sweeps + clocks + _ORDER * self.orders + _LOT * min(self.lots, buckets * self.lot_processes))
