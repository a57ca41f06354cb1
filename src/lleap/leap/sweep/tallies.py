"""Updates the tallies from a stretch of the curves, before the ring buffers overwrite it."""

import numpy as np

from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import LANES, Lanes, any_of, first_lanes, shifted, spread, total, where
from lleap.jit.rings import keep, load, load_previous, ring
from lleap.leap.sweep import packing
from lleap.leap.sweep.demand_rules import count_delivery
from lleap.leap.sweep.grid import before, time_left
from lleap.leap.sweep.layout import UNLIMITED, Curves, Grid, SweepTables
from lleap.leap.sweep.packing import Record
from lleap.leap.sweep.servers import taken_by


@kernel
def tally_stock(grid: Grid, curves: Curves, part: Record, first: int, end: int) -> None:
    supply, arrived_at = ring(curves.supply, part.row), ring(curves.arrived_at, part.row)
    stock_time = spread(0.0)
    for k in range(first, end, LANES):
        units = where(first_lanes(end - k), load(supply, k) - load_previous(supply, k), 0.0)
        stock_time += where(units > 0, units * time_left(grid, load(arrived_at, k)), 0.0)
    part.stock_time += total(stock_time)


@kernel
def tally_stretch(network: SweepTables, grid: Grid, curves: Curves, first: int, end: int) -> None:
    for row in range(len(network.processes)):
        if network.processes[row].measured and network.processes[row].service != UNLIMITED:
            _tally_server(network, grid, curves, row, first, end)
    for index in range(len(network.demands)):
        if network.demands[index].measured:
            _tally_deliveries(network, grid, curves, index, first, end)
    for index in range(len(network.tallies)):
        tally = network.tallies[index]
        timed = tally.kind in (packing.PRODUCED_AT, packing.DELIVERED_AT)
        if timed and not tally.reached and _count(network, curves, tally, end - 1) >= tally.count:
            tally.reached, tally.time = 1, _time_to(network, grid, curves, tally, first, end - 1)
            network.progress[0].unknown -= 1


@small_kernel
def _tally_server(network: SweepTables, grid: Grid, curves: Curves, row: int, first: int, end: int) -> None:
    process, times = network.processes[row], ring(curves.times, 0)
    taken, run_time, runs_in_window = spread(process.runs), spread(0.0), spread(0.0)
    for k in range(first, end, LANES):
        earlier, taken = taken, taken_by(network, grid, curves, row, k)
        runs = where(first_lanes(end - k), taken - shifted(earlier, taken), 0.0)
        run_time += runs * time_left(grid, (load_previous(times, k) + load(times, k)) / 2)
        runs_in_window += where(before(grid, load(times, k), grid.warmup), 0.0, runs)
    process.runs = taken[(end - first - 1) % LANES]
    process.run_time += total(run_time)
    process.runs_in_window += total(runs_in_window)


@small_kernel
def _tally_deliveries(network: SweepTables, grid: Grid, curves: Curves, index: int, first: int, end: int) -> None:
    """Match deliveries with orders, first come first served."""
    demand, row, times = network.demands[index], len(network.processes) + index, ring(curves.times, 0)
    wanted, granted, freed = ring(curves.wanted, row), ring(curves.granted, row), ring(curves.freed, row)
    placed_at, order = ring(curves.placed_at, index), demand.oldest
    keep(wanted, order - 1, first + grid.stretch)
    for start in range(first, end, LANES):
        had, has, stop = load_previous(granted, start), load(granted, start), min(start + LANES, end)
        if not any_of(first_lanes(end - start) & ((had < load_previous(wanted, start)) | (has < load(wanted, start)))):
            units, placed = where(first_lanes(end - start), has - had, 0.0), load(placed_at, start)
            if any_of(units > 0):
                _deliver(grid, demand, units, placed, placed, load(times, start))
            order = stop
            continue
        for k in range(start, stop):
            while demand.taken < granted[k]:
                while wanted[order] <= demand.taken:
                    order += 1
                units_of_order = min(granted[k], wanted[order]) - demand.taken
                _deliver(grid, demand, units_of_order, placed_at[order], max(placed_at[order], freed[k]), times[k])
    demand.oldest = order
    for k in range(order, end if end == grid.points else 0):
        unserved = max(wanted[k] - max(wanted[k - 1], demand.taken), 0.0)
        count_delivery(grid, demand, unserved, placed_at[k], placed_at[k] + demand.due, np.inf)


@small_kernel
def _deliver(grid: Grid, demand: Record, units: Lanes, placed: Lanes, time: Lanes, bucket_end: Lanes) -> None:
    demand.taken += total(units)
    demand.taken_time += total(units * time_left(grid, time))
    demand.delivered += total(where(before(grid, bucket_end, grid.warmup), 0.0, units))
    count_delivery(grid, demand, units, placed, placed + demand.due, time)


@small_kernel
def _time_to(network: SweepTables, grid: Grid, curves: Curves, tally: Record, k: int, last: int) -> float:
    """When the tally reached its count, which must be between points `k` and `last`."""
    while k < last:
        middle = (k + last) // 2
        k, last = (middle + 1, last) if _count(network, curves, tally, middle) < tally.count else (k, middle)
    time, streaming = 0.0, False
    if tally.kind == packing.PRODUCED_AT:
        part = network.parts[tally.part]
        time, streaming = ring(curves.arrived_at, part.row)[k], part.smooth != 0
    for place in range(tally.first, tally.end):
        index = network.measured_demands[place]
        row = len(network.processes) + index
        granted, freed = ring(curves.granted, row), ring(curves.freed, row)
        if granted[k] > granted[k - 1]:
            time = max(time, freed[k] if freed[k] > 0 else ring(curves.placed_at, index)[k])
            streaming |= freed[k] > 0 and network.parts[network.demands[index].part].smooth != 0
    had, has = _count(network, curves, tally, k - 1), _count(network, curves, tally, k)
    if not streaming or k < 1 or has - had == 1:
        return time
    # A stream that ends within the bucket ran at the pace of the bucket before.
    start, end = ring(curves.times, 0)[k - 1], ring(curves.times, 0)[k]
    pace = max((has - had) / (end - start), (had - _count(network, curves, tally, k - 2)) / grid.bucket)
    return float(start + (tally.count - had) / pace)


@kernel
def _count(network: SweepTables, curves: Curves, tally: Record, k: int) -> float:
    if tally.kind == packing.PRODUCED_AT:
        part = network.parts[tally.part]
        return float(ring(curves.supply, part.row)[k] - part.stock)
    units = 0.0
    for place in range(tally.first, tally.end):
        units += ring(curves.granted, len(network.processes) + network.measured_demands[place])[k]
    return units
