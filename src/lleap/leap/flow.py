"""Material sweeps downstream: each process starts what it was granted, and its output arrives."""

import numpy as np

from lleap.compiled import kernel, small_kernel
from lleap.leap.grid import SLACK, read, whole
from lleap.leap.layout import STEADY, UNLIMITED, Curves, Floats, Grid, Network, Record
from lleap.leap.lots import list_lots, list_runs, send_lots, start_lots
from lleap.sampling.draws import bits_at, exponential, poisson


@kernel
def supply_part(
    network: Network, grid: Grid, curves: Curves, key: int, index: int, first: int, end: int
) -> None:
    """Fill the part's `supply` and `arrived_at` in buckets `first` to `end`. Its inputs must be allotted."""
    part = network.parts[index]
    row = part.supplier
    if row >= 0:
        process = network.processes[row]
        if process.capacity == UNLIMITED:
            lots = start_lots(grid, curves, process, list_lots(grid, curves, row, first, end))
            send_lots(network, grid, curves, key, process, lots, first)
        else:
            _run_server(grid, curves, key, process, row, first, end)
            if part.smooth:
                _delay(network, grid, curves, index, first, end)
                return
            for k in range(first, end):
                send_lots(network, grid, curves, key, process, list_runs(grid, curves, row, k), k)
    supply, arrived_at = curves.supply[index, first:end], curves.arrived_at[index, first:end]
    total = curves.supply[index, first - 1]
    for k in range(len(supply)):
        arrived_at[k] /= max(supply[k], 1.0)
        total += supply[k]
        supply[k] = total


@small_kernel
def _run_server(
    grid: Grid, curves: Curves, key: int, process: Record, row: int, first: int, end: int
) -> None:
    capacity = curves.scratch[first:end]
    starts, ends = grid.times[first - 1 : end], grid.times[first:end]
    if process.capacity == STEADY:
        rate = process.rate
        for k in range(len(capacity)):
            capacity[k] = rate * (ends[k] - starts[k])
    else:
        _count_ticks(grid, key ^ process.clock_key, process, first, capacity)
    wanted, had = curves.wanted[row, first - 1 : end], curves.granted[row, first - 1 : end]
    granted, freed = curves.granted[row, first:end], curves.freed[row, first:end]
    order_time, finished = curves.order_time[first:end], curves.finished[row, first:end]
    for k in range(len(capacity)):
        # What came in this bucket can use only the part of it that was left by then.
        since = max(freed[k], starts[k]) if wanted[k] > had[k] else order_time[k]
        share = (ends[k] - since) / max(ends[k] - starts[k], 1e-300)
        finished[k] = min(had[k] + capacity[k] * share, granted[k])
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
def _delay(network: Network, grid: Grid, curves: Curves, index: int, first: int, end: int) -> None:
    """arrived(t) = finished(t - lead time), in whole runs."""
    part = network.parts[index]
    process, finished = network.processes[part.supplier], curves.finished[part.supplier]
    lead_time = min(max(network.arguments[network.sources[process.lead_time].first], 0.0), grid.horizon)
    shift = int(lead_time / grid.bucket)
    rest, stock, units = lead_time / grid.bucket - shift, part.stock, process.units
    begins = min(max(first, shift + 1), end)
    curves.supply[index, first:begins] = stock
    supply = curves.supply[index, begins:end]
    later, earlier = finished[begins - shift :], finished[begins - shift - 1 :]
    for k in range(len(supply)):
        supply[k] = stock + units * whole(later[k] - rest * (later[k] - earlier[k]))
    if end == len(grid.times):
        curves.supply[index, end - 1] = stock + units * whole(read(grid, finished, grid.horizon - lead_time))
    arrived_at, starts, ends = (
        curves.arrived_at[index, first:end],
        grid.times[first - 1 :],
        grid.times[first:],
    )
    for k in range(len(arrived_at)):
        arrived_at[k] = (starts[k] + ends[k]) / 2


@small_kernel
def taken_by(network: Network, grid: Grid, curves: Curves, row: int, k: int) -> float:
    """The runs that a process has started, or the units that a demand has received, by point `k`."""
    granted: float = curves.granted[row, k]
    if row >= len(network.processes) or network.processes[row].capacity == UNLIMITED:
        return granted
    if network.processes[row].rate <= 0:
        return 0.0
    finished = curves.finished[row, k]
    # The next run starts as one ends, except at the horizon.
    return min(granted, whole(finished) + 1 if k < len(grid.times) - 1 else float(np.ceil(finished - SLACK)))
