"""A server works through what it was granted, and its output arrives as a stream."""

import numpy as np

from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import (
    LANES,
    Lanes,
    ceil,
    counting_from,
    floor,
    last,
    running_min,
    running_sum,
    shifted,
    spread,
    where,
)
from lleap.jit.rings import keep, load, load_around, load_previous, ring, store
from lleap.leap.sweep.allotment import has_sole_claimant
from lleap.leap.sweep.clocks import add_counts, add_ticks
from lleap.leap.sweep.curves import between, read
from lleap.leap.sweep.grid import SLACK, whole
from lleap.leap.sweep.layout import PACED, POISSON_CLOCK, STEADY, UNLIMITED, Curves, Grid, SweepTables
from lleap.leap.sweep.packing import Record


@kernel
def run_server(grid: Grid, curves: Curves, key: int, process: Record, row: int, first: int, end: int) -> None:
    """finished(t) = min(finished(t - bucket) + capacity, granted(t)), unrolled so that no lane waits for another."""
    wanted, granted, freed = ring(curves.wanted, row), ring(curves.granted, row), ring(curves.freed, row)
    finished, times = ring(curves.finished, row), ring(curves.times, 0)
    order_time = ring(curves.order_time, process.island)
    rate, steady = process.rate, process.service == STEADY
    done = spread(finished[first - 1])
    for k in range(first, end, LANES):
        starts, ends, had = load_previous(times, k), load(times, k), load_previous(granted, k)
        if steady and granted[k - 1] - done[0] >= rate * LANES * grid.bucket:  # busy throughout
            done += rate * (ends - times[k - 1])
        elif granted[min(k + LANES, end) - 1] > done[0] and rate > 0:
            # What came in this bucket can use only the part of it that was left by then.
            since = where(load_previous(wanted, k) > had, max(load(freed, k), starts), load(order_time, k))
            if steady:
                reach, usable = rate * (ends - times[k - 1]), rate * (ends - since)
            else:
                ticks = _ticks(grid, curves, key, process, k, min(k + LANES, end))
                reach, usable = running_sum(ticks), floor(ticks * (ends - since) / max(ends - starts, 1e-300) + 0.5)
            most = min(had + usable, load(granted, k))
            done = min(reach + min(done, running_min(shifted(np.inf, most - reach))), most)
        store(finished, k, done)
        done = last(done)
    process.lots = finished[end - 1]


@kernel
def _ticks(grid: Grid, curves: Curves, key: int, process: Record, first: int, end: int) -> Lanes:
    counts, key = ring(curves.scratch, 0), key ^ process.clock_key
    store(counts, first, 0.0)
    if grid.grain == 0:
        add_ticks(grid, key, process, first, end, counts)
    else:
        add_counts(grid, key, process.rate, 0.0, grid.horizon, first, end, counts)
    return load(counts, first)


@kernel
def receive_stream(network: SweepTables, grid: Grid, curves: Curves, part: Record, first: int, end: int) -> None:
    """arrived(t) = finished(t - lead time). A run arrives as that passes a whole number, and its pace tells when."""
    process, finished = network.processes[part.supplier], ring(curves.finished, part.supplier)
    supply, times = ring(curves.supply, part.row), ring(curves.times, 0)
    first_at, arrived_at = ring(curves.first_at, part.row), ring(curves.arrived_at, part.row)
    lead_time = min(max(network.arguments[network.sources[process.lead_time].first], 0.0), grid.horizon)
    shift = int(lead_time * grid.per_bucket)
    share = 1 - (lead_time * grid.per_bucket - shift)
    keep(finished, first - shift - 2 * LANES, end)
    stock, units, per_bucket, last_point = part.stock, process.units, grid.per_bucket, grid.points - 1
    step = 0.5 if process.service == POISSON_CLOCK else 1.0  # a tick falls anywhere in its share of a bucket
    timed = part.measured or part.row or part.end_line > part.first_line
    needs_mean = part.measured or part.row or not _feeds_one_server(network, part)
    had, has = spread(process.arrived_earlier), spread(process.arrived)
    for k in range(first, end, LANES):
        if finished[max(min(k + LANES, end) - 1 - shift, 0)] <= has[LANES - 1]:
            had = has = last(has)
            store(supply, k, stock + units * whole(has))
            continue
        ended = load_around(finished, k - shift)
        began = shifted(finished[k - shift - 1], ended)
        arrived = between(shifted(finished[k - shift - 2], began), began, ended, share)
        if k + LANES > last_point and end > last_point:
            arrived = where(counting_from(k) < last_point, arrived, read(grid, finished, grid.horizon - lead_time))
        earlier = shifted(had, shifted(has, arrived))
        had, has = shifted(has, arrived), arrived
        store(supply, k, stock + units * whole(has))
        if timed:
            starts, ends = load_previous(times, k), load(times, k)
            gap = (ends - starts) / max(max(has - had, (had - earlier) * (ends - starts) * per_bucket), SLACK)
            first_time = min(starts + gap * max(whole(had) + step - had, 0.0), ends)
            store(first_at, k, first_time)
            if needs_mean:
                store(arrived_at, k, min(first_time + gap * max(whole(has) - whole(had) - 1, 0.0) / 2, ends))
    lane = (end - first - 1) % LANES
    process.arrived_earlier, process.arrived = had[lane], has[lane]


@small_kernel
def _feeds_one_server(network: SweepTables, part: Record) -> bool:
    return has_sole_claimant(network, part) and bool(
        network.claimants[network.lines[part.first_line].first].takes_stream
    )


@small_kernel
def taken_by(network: SweepTables, grid: Grid, curves: Curves, row: int, k: int) -> Lanes:
    """The runs that a process has started, or the units that a demand has received, by the points from `k` on."""
    granted = load(ring(curves.granted, row), k)
    if row >= len(network.processes) or network.processes[row].service in (UNLIMITED, PACED):
        return granted
    if network.processes[row].rate <= 0:
        return spread(0.0)
    finished = load(ring(curves.finished, row), k)
    begun = whole(finished) + 1
    if network.processes[row].service == STEADY:  # nothing starts at the horizon
        begun = where(counting_from(k) < grid.points - 1, begun, ceil(finished - SLACK))
    return min(granted, begun)
