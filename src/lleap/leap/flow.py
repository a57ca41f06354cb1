"""Material sweeps downstream: each process starts what it was granted, and its output arrives."""

import numpy as np

from lleap.compiled import kernel, small_kernel
from lleap.leap.grid import SLACK, before, bucket_of, midpoint, read, time_left, whole
from lleap.leap.layout import STEADY, UNLIMITED, Curves, Floats, Grid, Network, Record
from lleap.sampling.draws import CONSTANT, bits_at, draw, exponential, poisson, slot_counter

_MOST_DRAWS = 8  # for one server's runs in one bucket, so that the work does not grow with the volume


@kernel
def supply_part(
    network: Network, grid: Grid, curves: Curves, key: int, index: int, first: int, end: int
) -> None:
    """Fill the part's `supply` and `arrived_at` in buckets `first` to `end`. Its inputs must be allotted."""
    part = network.parts[index]
    supply, arrived_at = curves.supply[index], curves.arrived_at[index]
    if part.supplier >= 0:
        process = network.processes[part.supplier]
        if process.capacity == UNLIMITED:
            _start_lots(network, grid, curves, key, part.supplier, first, end)
        else:
            _run_server(grid, curves, key, process, part.supplier, first, end)
            if part.smooth:
                _delay(network, grid, curves, index, first, end)
                return
            _send_runs(network, grid, curves, key, part.supplier, first, end)
    total = supply[first - 1]
    for k in range(first, end):
        arrived_at[k] /= max(supply[k], 1.0)
        total += supply[k]
        supply[k] = total


@small_kernel
def _start_lots(
    network: Network, grid: Grid, curves: Curves, key: int, row: int, first: int, end: int
) -> None:
    """At most two lots a bucket: the runs that had been waiting for inputs, and those just ordered."""
    process = network.processes[row]
    wanted, granted, freed = curves.wanted[row], curves.granted[row], curves.freed[row]
    for k in range(first, end):
        runs = granted[k] - granted[k - 1]
        waited = min(granted[k], wanted[k - 1]) - granted[k - 1]
        while runs > 0:
            size, time = runs, curves.order_time[k]
            if waited > 0:
                size = waited if before(grid, freed[k], time) else runs
                time = max(freed[k], grid.times[k - 1])
            start_lot(network, grid, curves, key, process, size, time, k)
            runs -= size
            waited = 0.0


@small_kernel
def start_lot(
    network: Network, grid: Grid, curves: Curves, key: int, process: Record, runs: float, time: float, k: int
) -> float:
    """Start a lot that needs no server, and return when it arrives. It lands in bucket `k` at the earliest."""
    if not before(grid, time, grid.horizon):
        return np.inf
    process.lots += 1
    process.runs += runs
    process.run_time += runs * time_left(grid, time)
    process.runs_in_window += 0.0 if before(grid, time, grid.warmup) else runs
    return _send(network, grid, curves, key, process, runs, time, k, 1)


@small_kernel
def _send(
    network: Network,
    grid: Grid,
    curves: Curves,
    key: int,
    process: Record,
    runs: float,
    time: float,
    k: int,
    lots: int,
) -> float:
    source = network.sources[process.lead_time]
    counter = 0
    if source.kind != CONSTANT:
        slot = int(time / grid.slot + SLACK)
        rank = process.rank if slot == process.slot else 0
        process.slot, process.rank = slot, rank + lots
        counter = slot_counter(slot, rank)
    arrival = time + draw(
        source.kind, network.arguments[source.first : source.end], key ^ source.key, counter
    )
    if not before(grid, grid.horizon, arrival) and k < len(grid.times):
        k = min(max(bucket_of(grid, arrival), k), len(grid.times) - 1)
        curves.supply[process.part, k] += runs * process.units
        curves.arrived_at[process.part, k] += runs * process.units * arrival
    return arrival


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


@kernel
def _send_runs(
    network: Network, grid: Grid, curves: Curves, key: int, row: int, first: int, end: int
) -> None:
    """Give the runs that a server finished their own lead times, as if they had ended evenly spaced."""
    process, finished = network.processes[row], curves.finished[row]
    for k in range(first, end):
        runs = whole(finished[k]) - whole(finished[k - 1])
        pieces = min(int(runs), _MOST_DRAWS)
        step = (grid.times[k] - grid.times[k - 1]) / max(pieces, 1)
        for piece in range(pieces):
            size = np.ceil(runs / (pieces - piece))
            time = midpoint(grid, k) + (piece - (pieces - 1) / 2) * step
            _send(network, grid, curves, key, process, size, time, k, int(size))
            runs -= size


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
