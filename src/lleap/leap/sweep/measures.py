"""Metrics, read from the finished curves."""

import numpy as np

from lleap.compiled import kernel, small_kernel
from lleap.leap import packing
from lleap.leap.demands import count_delivery, of_demands
from lleap.leap.grid import bucket_of, time_left
from lleap.leap.packing import Floats, Record
from lleap.leap.sweep.curves import in_window, midpoint
from lleap.leap.sweep.flow import taken_by
from lleap.leap.sweep.layout import UNLIMITED, Curves, Grid, Network


@kernel
def measure(network: Network, grid: Grid, curves: Curves, values: Floats) -> None:
    """Write each metric's value. A time that was never reached is infinite."""
    for index in range(len(network.demands)):
        if network.demands[index].measured:
            _tally_deliveries(network, grid, curves, index)
    servers_tallied = False
    window = grid.horizon - grid.warmup
    for index in range(len(network.metrics)):
        metric = network.metrics[index]
        kind = metric.kind
        if kind in (packing.STOCK, packing.MEAN_STOCK, packing.TOTAL_COST, packing.COST_RATE) and not servers_tallied:
            _tally_servers(network, grid, curves)
            servers_tallied = True
        if kind == packing.PRODUCED:
            values[index] = _produced(grid, curves, metric.part)
        elif kind == packing.STOCK:
            values[index] = _stock(network, grid, curves, metric.part)[0]
        elif kind == packing.MEAN_STOCK:
            values[index] = _stock(network, grid, curves, metric.part)[1] / window
        elif kind in (packing.TIME_TO_PRODUCE, packing.TIME_TO_DELIVER):
            values[index] = _time_to(network, grid, curves, metric)
        elif kind in (packing.TOTAL_COST, packing.COST_RATE):
            values[index] = _cost(network, grid, curves) / (window if kind == packing.COST_RATE else 1.0)
        else:
            values[index] = of_demands(
                kind, network.demands, network.measured_demands[metric.first : metric.end], window
            )


@kernel
def _tally_deliveries(network: Network, grid: Grid, curves: Curves, index: int) -> None:
    """Match orders with deliveries, first come first served."""
    demand, row = network.demands[index], len(network.processes) + index
    wanted, granted, placed_at = curves.wanted[row], curves.granted[row], curves.placed_at[index]
    served, k = 0.0, 1
    for order in range(1, len(wanted)):
        while served < wanted[order]:
            while k < len(granted) and granted[k] <= served:
                k += 1
            if k == len(granted):
                units, time = wanted[order] - served, np.inf
            else:
                units = min(granted[k], wanted[order]) - served
                time = max(placed_at[order], curves.freed[row, k])
                demand.taken += units
                demand.taken_time += units * time_left(grid, time)
                demand.delivered += units if in_window(grid, k) else 0.0
            count_delivery(grid, demand, units, placed_at[order], placed_at[order] + demand.due, time)
            served += units


@kernel
def _tally_servers(network: Network, grid: Grid, curves: Curves) -> None:
    for row in range(len(network.processes)):
        process = network.processes[row]
        if process.service != UNLIMITED:
            for k in range(1, len(grid.times)):
                runs = taken_by(network, grid, curves, row, k) - process.runs
                process.runs += runs
                process.run_time += runs * time_left(grid, midpoint(grid, k))
                process.runs_in_window += runs if in_window(grid, k) else 0.0


@small_kernel
def _produced(grid: Grid, curves: Curves, index: int) -> float:
    return float(curves.supply[index, -1] - curves.supply[index, bucket_of(grid, grid.warmup) - 1])


@kernel
def _stock(network: Network, grid: Grid, curves: Curves, index: int) -> tuple[float, float]:
    """The units on hand at the horizon, and their integral over the window."""
    part, supply = network.parts[index], curves.supply[index]
    earlier, later, arrived_at = supply[:-1], supply[1:], curves.arrived_at[index, 1:]
    units, area = supply[-1], part.stock * time_left(grid, 0.0)
    for k in range(len(later)):
        area += (later[k] - earlier[k]) * time_left(grid, arrived_at[k])
    for line in network.lines[part.first_line : part.end_line]:
        for claimant in network.claimants[line.first : line.end]:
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
def _cost(network: Network, grid: Grid, curves: Curves) -> float:
    cost = 0.0
    for index in range(len(network.parts)):
        part = network.parts[index]
        cost += part.order_cost * part.orders
        if part.holding_cost > 0:
            cost += part.holding_cost * _stock(network, grid, curves, index)[1]
    for process in network.processes:
        cost += process.cost * process.runs_in_window
    for demand in network.demands:
        cost += demand.backlog_cost * demand.late_time
    return cost


@kernel
def _time_to(network: Network, grid: Grid, curves: Curves, metric: Record) -> float:
    k, last = 1, len(grid.times) - 1
    if _count(network, curves, metric, last) < metric.count:
        return np.inf
    while k < last:
        middle = (k + last) // 2
        k, last = (middle + 1, last) if _count(network, curves, metric, middle) < metric.count else (k, middle)
    time, streaming = 0.0, False
    if metric.kind == packing.TIME_TO_PRODUCE:
        time, streaming = curves.arrived_at[metric.part, k], network.parts[metric.part].smooth != 0
    for index in network.measured_demands[metric.first : metric.end]:
        row = len(network.processes) + index
        if curves.granted[row, k] > curves.granted[row, k - 1]:
            waited = curves.freed[row, k] > 0
            time = max(time, curves.freed[row, k] if waited else curves.placed_at[index, k])
            streaming |= waited and network.parts[network.demands[index].part].smooth != 0
    had, has = _count(network, curves, metric, k - 1), _count(network, curves, metric, k)
    if not streaming or k < 2 or has - had == 1:
        return time
    # A stream that ends within the bucket ran at the pace of the bucket before.
    width = grid.times[k] - grid.times[k - 1]
    pace = max((has - had) / width, (had - _count(network, curves, metric, k - 2)) / grid.bucket)
    return float(grid.times[k - 1] + (metric.count - had) / pace)


@small_kernel
def _count(network: Network, curves: Curves, metric: Record, k: int) -> float:
    if metric.kind == packing.TIME_TO_PRODUCE:
        return float(curves.supply[metric.part, k] - curves.supply[metric.part, 0])
    units = 0.0
    for index in network.measured_demands[metric.first : metric.end]:
        units += curves.granted[len(network.processes) + index, k]
    return units
