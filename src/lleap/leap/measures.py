"""Metrics, read from the finished curves."""

import numpy as np

from lleap.compiled import kernel, small_kernel
from lleap.leap import layout
from lleap.leap.flow import taken_by
from lleap.leap.grid import before, bucket_of, in_window, midpoint, time_left
from lleap.leap.layout import Curves, Floats, Grid, Network, Record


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
        if kind in (layout.STOCK, layout.MEAN_STOCK, layout.TOTAL_COST, layout.COST_RATE) and not servers_tallied:
            _tally_servers(network, grid, curves)
            servers_tallied = True
        if kind == layout.PRODUCED:
            values[index] = _produced(grid, curves, metric.part)
        elif kind == layout.STOCK:
            values[index] = _stock(network, grid, curves, metric.part)[0]
        elif kind == layout.MEAN_STOCK:
            values[index] = _stock(network, grid, curves, metric.part)[1] / window
        elif kind in (layout.TIME_TO_PRODUCE, layout.TIME_TO_DELIVER):
            values[index] = _time_to(network, grid, curves, metric)
        elif kind in (layout.TOTAL_COST, layout.COST_RATE):
            values[index] = _cost(network, grid, curves) / (window if kind == layout.COST_RATE else 1.0)
        else:
            values[index] = _of_demands(network, metric, window)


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
            demand.delivered_in_window += units if time < np.inf and in_window(grid, k) else 0.0
            _book(grid, demand, units, placed_at[order], time)
            served += units


@small_kernel
def _book(grid: Grid, demand: Record, units: float, placed: float, delivered: float) -> None:
    due, left = placed + demand.due, time_left(grid, delivered)
    counted = not before(grid, placed, grid.warmup)
    demand.waiting_time += units * (time_left(grid, placed) - left)
    demand.late_time += units * max(time_left(grid, due) - left, 0.0)
    if counted and not before(grid, grid.horizon, due):
        demand.due_in_window += units
        demand.on_time += 0.0 if before(grid, due, delivered) else units
    if delivered < np.inf:
        demand.delivered += units
        demand.delivered_time += units * left
        if counted:
            demand.served += units
            demand.waited += units * (delivered - placed)


@kernel
def _tally_servers(network: Network, grid: Grid, curves: Curves) -> None:
    for row in range(len(network.processes)):
        process = network.processes[row]
        if process.capacity != layout.UNLIMITED:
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
                units -= demand.delivered
                area -= demand.delivered_time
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


@small_kernel
def _of_demands(network: Network, metric: Record, window: float) -> float:
    above, below = 0.0, 0.0
    for index in network.measured_demands[metric.first : metric.end]:
        demand = network.demands[index]
        if metric.kind == layout.DELIVERED:
            above, below = above + demand.delivered_in_window, 1.0
        elif metric.kind == layout.FILL_RATE:
            above, below = above + demand.on_time, below + demand.due_in_window
        elif metric.kind == layout.MEAN_BACKLOG:
            above, below = above + demand.waiting_time, window
        elif metric.kind == layout.MEAN_WAIT:
            above, below = above + demand.waited, below + demand.served
    return above / below if below > 0 else (1.0 if metric.kind == layout.FILL_RATE else 0.0)


@kernel
def _time_to(network: Network, grid: Grid, curves: Curves, metric: Record) -> float:
    k, last = 1, len(grid.times) - 1
    if _count(network, curves, metric, last) < metric.count:
        return np.inf
    while k < last:
        middle = (k + last) // 2
        k, last = (middle + 1, last) if _count(network, curves, metric, middle) < metric.count else (k, middle)
    time, streaming = 0.0, False
    if metric.kind == layout.TIME_TO_PRODUCE:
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
    if metric.kind == layout.TIME_TO_PRODUCE:
        return float(curves.supply[metric.part, k] - curves.supply[metric.part, 0])
    units = 0.0
    for index in network.measured_demands[metric.first : metric.end]:
        units += curves.granted[len(network.processes) + index, k]
    return units
