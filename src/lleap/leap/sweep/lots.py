"""Lots keep their own times, and are not smeared over a bucket. So where they fall on the grid, nothing is lost."""

import numpy as np

from lleap.compiled import kernel
from lleap.leap.grid import SLACK, before, bucket_of, time_left, whole
from lleap.leap.packing import Record
from lleap.leap.sweep.layout import MOST_DRAWS, UNLIMITED, Curves, Grid, Network
from lleap.sampling.draws import CONSTANT, draw, slot_counter


@kernel
def list_lots(grid: Grid, curves: Curves, row: int, first: int, end: int) -> int:
    """Put in `lot_runs` and `lot_times` what a process without servers starts, and return how many lots that is.

    A bucket has at most two: the runs that had been waiting for inputs, and those just ordered.
    """
    wanted, had = curves.wanted[row, first - 1 : end], curves.granted[row, first - 1 : end]
    granted, freed = curves.granted[row, first:end], curves.freed[row, first:end]
    order_time, lot_runs, lot_times, slack = (
        curves.order_time[first:end],
        curves.lot_runs,
        curves.lot_times,
        grid.slack,
    )
    lots = np.uint64(0)
    for k in range(len(granted)):
        runs, time = granted[k] - had[k], order_time[k]
        waited = min(granted[k], wanted[k]) - had[k]
        if waited > 0 and freed[k] < time - slack:
            lot_runs[lots], lot_times[lots] = waited, freed[k]
            lots += np.uint64(1)
            runs -= waited
        elif waited > 0:
            time = freed[k]
        lot_runs[lots], lot_times[lots] = runs, time
        lots += np.uint64(runs > 0)
    return np.int64(lots)  # type: ignore[return-value]


@kernel
def list_runs(grid: Grid, curves: Curves, process: Record, row: int, k: int) -> int:
    """The same for the runs that a server finished in bucket `k`, in a few lots if they are many."""
    had, has = curves.finished[row, k - 1], curves.finished[row, k]
    runs, width = whole(has) - whole(had), grid.times[k] - grid.times[k - 1]
    lots = min(int(runs), MOST_DRAWS)
    pace = max(has - had, process.rate * width)
    for lot in range(lots):
        size = np.ceil(runs / (lots - lot))
        middle_run = whole(has) - runs + (size + 1) / 2
        curves.lot_runs[lot] = size
        curves.lot_times[lot] = grid.times[k - 1] + width * min((middle_run - had) / pace, 1.0)
        runs -= size
    return lots


@kernel
def start_lots(grid: Grid, curves: Curves, process: Record, lots: int) -> int:
    """Tally the listed lots as started, and return how many were: nothing starts at the horizon."""
    lot_runs, lot_times = curves.lot_runs, curves.lot_times
    while lots > 0 and not before(grid, lot_times[lots - 1], grid.horizon):
        lots -= 1
    runs, run_time, runs_in_window = 0.0, 0.0, 0.0
    for lot in range(lots):
        runs += lot_runs[lot]
        run_time += lot_runs[lot] * time_left(grid, lot_times[lot])
        runs_in_window += 0.0 if before(grid, lot_times[lot], grid.warmup) else lot_runs[lot]
    process.lots += lots
    process.runs += runs
    process.run_time += run_time
    process.runs_in_window += runs_in_window
    return lots


@kernel
def send_lots(network: Network, grid: Grid, curves: Curves, key: int, process: Record, lots: int, first: int) -> None:
    """Add lead times to `lot_times`, and book the arrivals, in bucket `first` at the earliest."""
    source = network.sources[process.lead_time]
    kind, arguments, key = source.kind, network.arguments[source.first : source.end], key ^ source.key
    lot_runs, lot_times = curves.lot_runs[:lots], curves.lot_times[:lots]
    if kind == CONSTANT:
        lead_time = max(arguments[0], 0.0)
        for lot in range(len(lot_times)):
            lot_times[lot] += lead_time
    else:
        last_slot, rank, slots, one_by_one = (
            process.slot,
            process.rank,
            1 / grid.slot,
            process.service != UNLIMITED,
        )
        for lot in range(len(lot_times)):
            slot = int(lot_times[lot] * slots + SLACK)
            rank = rank if slot == last_slot else 0
            lot_times[lot] += draw(kind, arguments, key, slot_counter(slot, rank))
            last_slot, rank = slot, rank + (int(lot_runs[lot]) if one_by_one else 1)
        process.slot, process.rank = last_slot, rank
    units, moments, units_per_run = (
        curves.supply[process.part],
        curves.arrived_at[process.part],
        process.units,
    )
    latest, last = grid.horizon + grid.slack, len(units) - 1
    for lot in range(len(lot_times) if first <= last else 0):
        if lot_times[lot] <= latest:
            k = np.uint64(min(max(bucket_of(grid, lot_times[lot]), first), last))
            units[k] += lot_runs[lot] * units_per_run
            moments[k] += lot_runs[lot] * units_per_run * lot_times[lot]
