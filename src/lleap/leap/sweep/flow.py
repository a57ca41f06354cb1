"""Material sweeps downstream: each process starts what it was granted, and its output arrives."""

import numpy as np

from lleap.compiled import kernel, small_kernel
from lleap.leap.grid import SLACK, whole
from lleap.leap.packing import Floats, Record
from lleap.leap.sweep.curves import between, read
from lleap.leap.sweep.layout import STEADY, UNLIMITED, Curves, Grid, Network
from lleap.leap.sweep.lots import list_lots, list_runs, send_lots, start_lots
from lleap.sampling.draws import bits_at, exponential, poisson


@kernel
def supply_part(network: Network, grid: Grid, curves: Curves, key: int, index: int, first: int, end: int) -> None:
    """Fill the part's `supply` and `arrived_at` in buckets `first` to `end`. Its inputs must be allotted."""
    part = network.parts[index]
    row = part.supplier
    if row >= 0:
        process = network.processes[row]
        if process.service == UNLIMITED:
            lots = start_lots(grid, curves, process, list_lots(grid, curves, row, first, end))
            send_lots(network, grid, curves, key, process, lots, first)
        else:
            _run_server(grid, curves, key, process, row, first, end)
            if part.smooth:
                _delay(network, grid, curves, process, row, first, end)
                _receive_stream(grid, curves, part, process, first, end)
                return
            for k in range(first, end):
                send_lots(network, grid, curves, key, process, list_runs(grid, curves, process, row, k), k)
    supply, arrived_at = curves.supply[index, first:end], curves.arrived_at[index, first:end]
    total = curves.supply[index, first - 1]
    for k in range(len(supply)):
        arrived_at[k] /= max(supply[k], 1.0)
        total += supply[k]
        supply[k] = total


@small_kernel
def _run_server(grid: Grid, curves: Curves, key: int, process: Record, row: int, first: int, end: int) -> None:
    capacity = curves.scratch[first:end]
    starts, ends = grid.times[first - 1 : end], grid.times[first:end]
    if process.service == STEADY:
        rate = process.rate
        for k in range(len(capacity)):
            capacity[k] = rate * (ends[k] - starts[k])
    else:
        _count_ticks(grid, key ^ process.clock_key, process, first, capacity)
    wanted, had = curves.wanted[row, first - 1 : end], curves.granted[row, first - 1 : end]
    granted, freed = curves.granted[row, first:end], curves.freed[row, first:end]
    order_time, finished = curves.order_time[first:end], curves.finished[row, first:end]
    whole_ticks = process.service != STEADY
    for k in range(len(capacity)):
        # What came in this bucket can use only the part of it that was left by then.
        since = max(freed[k], starts[k]) if wanted[k] > had[k] else order_time[k]
        share = (ends[k] - since) / max(ends[k] - starts[k], 1e-300)
        usable = capacity[k] * share
        finished[k] = min(had[k] + (np.floor(usable + 0.5) if whole_ticks else usable), granted[k])
    done = curves.finished[row, first - 1]
    for k in range(len(capacity)):
        done = min(done + capacity[k], finished[k])
        finished[k] = done
    process.lots = done


@kernel
def _count_ticks(grid: Grid, key: int, process: Record, first: int, counts: Floats) -> None:
    """The ticks of a server's clock in each bucket from `first` on."""
    counts[:] = 0.0
    if process.rate <= 0:
        return
    if grid.grain == 0:
        gap, tick, drawn = 1 / process.rate, process.next_tick, process.ticks
        if drawn == 0:
            tick, drawn = exponential(gap, bits_at(key, 0)), 1
        for k in range(len(counts)):
            while tick <= grid.times[first + k]:
                counts[k] += 1
                tick += exponential(gap, bits_at(key, drawn))
                drawn += 1
        process.next_tick, process.ticks = tick, drawn
        return
    spans = round(grid.bucket / grid.grain)
    for k in range(max(first, 2), first + len(counts)):
        for span in range((k - 2) * spans, (k - 1) * spans):
            length = min(grid.grain, grid.horizon - span * grid.grain)
            if length > 0:
                counts[k - first] += poisson(process.rate * length, bits_at(key, span))


@small_kernel
def _delay(network: Network, grid: Grid, curves: Curves, process: Record, row: int, first: int, end: int) -> None:
    """arriving(t) = finished(t - lead time)"""
    finished = curves.finished[row]
    lead_time = min(max(network.arguments[network.sources[process.lead_time].first], 0.0), grid.horizon)
    shift = int(lead_time * grid.per_bucket)
    share = 1 - (lead_time * grid.per_bucket - shift)
    begins = min(max(first, shift + 2), end)
    curves.arriving[row, first:begins] = 0.0
    arriving, earlier = curves.arriving[row, begins:end], finished[max(begins - shift - 2, 0) :]
    for k in range(len(arriving)):
        arriving[k] = between(earlier[k], earlier[k + 1], earlier[k + 2], share)
    if end == len(grid.times):
        curves.arriving[row, end - 1] = read(grid, finished, grid.horizon - lead_time)


@small_kernel
def _receive_stream(grid: Grid, curves: Curves, part: Record, process: Record, first: int, end: int) -> None:
    """A run arrives as its curve passes a whole number, and the curve's pace tells when that was."""
    index, stock, units, per_bucket = process.part, part.stock, process.units, grid.per_bucket
    curves.supply[index, 1] = stock
    first = max(first, 2)
    step = 1.0 if process.service == STEADY else 0.5  # a tick falls anywhere in its share of a bucket
    earlier = curves.arriving[part.supplier, first - 2 :]
    supply, starts, ends = curves.supply[index, first:end], grid.times[first - 1 :], grid.times[first:]
    first_at, arrived_at = curves.first_at[index, first:end], curves.arrived_at[index, first:end]
    for k in range(len(supply)):
        had, has, width = earlier[k + 1], earlier[k + 2], ends[k] - starts[k]
        gap = width / max(has - had, (had - earlier[k]) * width * per_bucket, SLACK)
        supply[k] = stock + units * whole(has)
        first_at[k] = min(starts[k] + gap * max(whole(had) + step - had, 0.0), ends[k])
        arrived_at[k] = min(first_at[k] + gap * max(whole(has) - whole(had) - 1, 0.0) / 2, ends[k])


@small_kernel
def taken_by(network: Network, grid: Grid, curves: Curves, row: int, k: int) -> float:
    """The runs that a process has started, or the units that a demand has received, by point `k`."""
    granted: float = curves.granted[row, k]
    if row >= len(network.processes) or network.processes[row].service == UNLIMITED:
        return granted
    if network.processes[row].rate <= 0:
        return 0.0
    finished = curves.finished[row, k]
    if k == len(grid.times) - 1 and network.processes[row].service == STEADY:
        return min(granted, float(np.ceil(finished - SLACK)))  # nothing starts at the horizon
    return min(granted, whole(finished) + 1)
