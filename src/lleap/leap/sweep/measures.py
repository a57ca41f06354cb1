"""Metrics, read from a replication's tallies."""

import numpy as np

from lleap.compiled import kernel
from lleap.leap import packing
from lleap.leap.demands import of_demands
from lleap.leap.grid import time_left
from lleap.leap.packing import Floats, Record
from lleap.leap.sweep.layout import Grid, Network


@kernel
def measure(network: Network, grid: Grid, values: Floats) -> None:
    """Write each metric's value. A time that was never reached is infinite."""
    window = grid.horizon - grid.warmup
    for index in range(len(network.metrics)):
        metric = network.metrics[index]
        kind, part = metric.kind, network.parts[metric.part]
        if kind == packing.PRODUCED:
            values[index] = part.supplied - part.before_warmup
        elif kind == packing.STOCK:
            values[index] = _stock(network, grid, part)[0]
        elif kind == packing.MEAN_STOCK:
            values[index] = _stock(network, grid, part)[1] / window
        elif kind in (packing.TIME_TO_PRODUCE, packing.TIME_TO_DELIVER):
            values[index] = metric.time if metric.reached else np.inf
        elif kind in (packing.TOTAL_COST, packing.COST_RATE):
            values[index] = _cost(network, grid) / (window if kind == packing.COST_RATE else 1.0)
        else:
            values[index] = of_demands(
                kind, network.demands, network.measured_demands[metric.first : metric.end], window
            )


@kernel
def _stock(network: Network, grid: Grid, part: Record) -> tuple[float, float]:
    """The units on hand at the horizon, and their integral over the window."""
    units, area = part.supplied, part.stock * time_left(grid, 0.0) + part.stock_time
    for line in range(part.first_line, part.end_line):
        for index in range(network.lines[line].first, network.lines[line].end):
            claimant = network.claimants[index]
            if claimant.row < len(network.processes):
                process = network.processes[claimant.row]
                units -= claimant.units * process.runs
                area -= claimant.units * process.run_time
            else:
                demand = network.demands[claimant.row - len(network.processes)]
                units -= demand.taken
                area -= demand.taken_time
    return units, max(area, 0.0)


@kernel
def _cost(network: Network, grid: Grid) -> float:
    cost = 0.0
    for part in network.parts:
        cost += part.order_cost * part.orders
        if part.holding_cost > 0:
            cost += part.holding_cost * _stock(network, grid, part)[1]
    for process in network.processes:
        cost += process.cost * process.runs_in_window
    for demand in network.demands:
        cost += demand.backlog_cost * demand.late_time
    return cost
