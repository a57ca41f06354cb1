"""Tallies, read from the tables once the horizon is swept."""

import numpy as np

from lleap.arrays import Floats
from lleap.jit.compiling import kernel
from lleap.leap.sweep import packing
from lleap.leap.sweep.demand_rules import of_demands
from lleap.leap.sweep.grid import time_left
from lleap.leap.sweep.layout import Grid, SweepTables
from lleap.leap.sweep.packing import Record


@kernel
def measure(network: SweepTables, grid: Grid, values: Floats) -> None:
    """Write each tally. A time that was never reached is infinite."""
    for index in range(len(network.tallies)):
        tally = network.tallies[index]
        kind, part = tally.kind, network.parts[tally.part]
        if kind == packing.PRODUCED:
            values[index] = part.supplied - part.before_warmup
        elif kind == packing.STOCK:
            values[index] = _stock(network, grid, part)[0]
        elif kind == packing.STOCK_TIME:
            values[index] = _stock(network, grid, part)[1]
        elif kind in (packing.PRODUCED_AT, packing.DELIVERED_AT):
            values[index] = tally.time if tally.reached else np.inf
        elif kind in (packing.COST, packing.WINDOW):
            values[index] = _cost(network, grid) if kind == packing.COST else grid.horizon - grid.warmup
        else:
            values[index] = of_demands(kind, network.demands, network.measured_demands[tally.first : tally.end])


@kernel
def _stock(network: SweepTables, grid: Grid, part: Record) -> tuple[float, float]:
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
def _cost(network: SweepTables, grid: Grid) -> float:
    cost = 0.0
    for part in network.parts:
        cost += part.order_cost * part.orders
        if part.holding_cost > 0:
            cost += part.holding_cost * _stock(network, grid, part)[1]
    for process in network.processes:
        cost += process.cost * process.runs_in_window
    for demand in network.demands:
        cost += demand.backlog_cost * demand.late_time + demand.stockout_cost * (demand.promised - demand.on_time)
    for terms in network.terms:
        cost += terms.spent
    return cost
