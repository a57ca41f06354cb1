"""The nominal cost of a replication by sweeps."""

import math
from collections import defaultdict

import numpy as np

from lleap.leap.sweep import layout
from lleap.leap.sweep.layout import CROWD, Grid, SweepTables, count_points, stretch_for
from lleap.leap.sweep.packing import NONE, Record
from lleap.sampling.draws import CONSTANT

# Nominal nanoseconds, fitted to the examples. A wrong weight costs time, but never accuracy.
_STEP, _STRETCH, _FEEDBACK, _ORDER, _LOT, _COUNT, _TICK = 0.9, 40, 110, 20, 8, 10, 3
_TIMED_STEP, _TIMED_LOT, _LOOK, _SPELL, _PERIOD = 4, 5, 12, 40, 60


class SweepWorkload:
    """The `Workload` of sweeps, read from the tables after a replication that lasted `time`.

    `loops` has the parts and the shortest lead time of each group with feedback, and `orders` the orders of
    demands by their steady and Poisson rates.
    """

    def __init__(self, network: SweepTables, grid: Grid, ends_early: bool, shortest_spell: float) -> None:
        processes, demands = network.processes, network.demands
        unlimited = processes["service"] == layout.UNLIMITED
        clocked = processes["service"] == layout.POISSON_CLOCK
        fastest = float(processes["rate"].max(initial=0))
        self.horizon, self.ends_early = grid.horizon, ends_early
        self.time = min(int(network.progress["swept"][0]) * grid.bucket, grid.horizon)
        self.orders: defaultdict[tuple[float, float], float] = defaultdict(float)
        for demand in demands:
            rates, count = _orders_of(network, demand)
            self.orders[rates] += count
        self.looks = int(network.rules["looks"].sum())
        self.fixed = _timed_work(network)
        self.timed_width = len(network.rules) + len(network.gates) + int((processes["service"] == layout.PACED).sum())
        self.timed_processes = int(
            (network.terms["working_days"] != NONE).sum() + (network.terms["lead_times"] != NONE).sum()
        )
        self.width = len(network.parts) + len(processes) + len(demands) + len(network.claimants)
        self.loops = [_loop(network, first, end) for first, end, feedback in network.groups.tolist() if feedback]
        self.lots = float(processes["lots"][unlimited].sum())
        self.lot_processes = int(unlimited.sum())
        self.clocks = int(clocked.sum())
        self.ticks = float(processes["rate"][clocked].sum()) * self.time
        review_gap = self.time / max(int(network.rules["looks"].max(initial=0)), 1) if self.looks else math.inf
        self.shortest_cycle = min(1 / fastest if fastest > 0 else math.inf, shortest_spell, review_gap)
        self.des_events = (
            sum(self.orders.values()) + self.looks + float((processes["lots"] * (1 + processes["inputs"])).sum())
        )

    def seconds(self, bucket: float, grain: float) -> float:
        points = count_points(self.horizon, bucket)
        stretch = stretch_for(points, self.ends_early)
        stretches = math.ceil(count_points(self.time, bucket) / stretch)
        points = min(stretches * stretch, points)
        time = min(points * bucket, self.horizon)
        sweeps = self.width * (_STEP * points + _STRETCH * stretches)
        sweeps += sum(_FEEDBACK * parts * time / max(bucket, lead_time) for parts, lead_time in self.loops)
        sweeps += self.fixed + points * (_TIMED_STEP * self.timed_width + _TIMED_LOT * self.timed_processes)
        clocks = _COUNT * self.clocks * time / grain if grain else _TICK * self.ticks
        orders = sum(
            _COUNT * time / grain if poisson * grain >= CROWD else _ORDER * count
            for (steady, poisson), count in self.orders.items()
            if steady * bucket < 1
        )
        return 1e-9 * (sweeps + clocks + orders + _LOT * min(self.lots, points * self.lot_processes))


def _orders_of(network: SweepTables, demand: Record) -> tuple[tuple[float, float], float]:
    """Its steady and Poisson rates, as means over its open time, and its orders."""
    steady, poisson, orders = (float(demand[field]) for field in ("steady_rate", "poisson_rate", "orders"))
    if demand["stream"] == NONE:
        return (steady, poisson), orders
    stream = network.streams[demand["stream"]]
    orders += float(stream["counted"])
    sizes = network.steps["source"][stream["first_size"]]
    rate = orders / stream["open_time"] if stream["open_time"] and network.sources["kind"][sizes] == CONSTANT else 0.0
    return (float(rate) if steady else 0.0, float(rate) if poisson else 0.0), orders


def _timed_work(network: SweepTables) -> float:
    """What takes as long at any bucket."""
    periods, looks = (network.forecasts["period"] + 1).sum(), network.rules["looks"].sum()
    return float(_PERIOD * periods + _LOOK * looks + _SPELL * network.streams["spells"].sum())


def _loop(network: SweepTables, first: int, end: int) -> tuple[int, float]:
    parts = network.parts[first:end]
    sources = network.sources[network.processes["lead_time"][parts["supplier"][parts["policy"] == layout.WATCH_STOCK]]]
    return end - first, float(np.where(sources["kind"] == CONSTANT, network.arguments[sources["first"]], 0).min())
