"""Lots, from start to arrival. Each keeps its own time, so one that falls on the grid is exact."""

from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import (
    LANES,
    any_of,
    as_integers,
    ceil,
    first_lanes,
    floor,
    last,
    running_max,
    running_sum,
    shifted,
    spread,
    total,
    where,
    zip_back,
    zip_front,
)
from lleap.jit.rings import OutOfRingError, Ring, add_at, length_of, load, load_previous, ring, store
from lleap.leap.sweep.curves import point_of
from lleap.leap.sweep.grid import MOST_LOTS, SLACK, before, time_left, whole
from lleap.leap.sweep.layout import UNLIMITED, Curves, Grid, SweepTables
from lleap.leap.sweep.packing import Record
from lleap.sampling.bulk_draws import draw_lanes
from lleap.sampling.draws import CONSTANT, slot_counter


@small_kernel
def lots_at_hand(curves: Curves) -> tuple[Ring, Ring]:
    """The runs and the times of the listed lots."""
    return ring(curves.lots, 0), ring(curves.lots, 1)


@small_kernel
def lots_due(network: SweepTables, grid: Grid, curves: Curves, index: int) -> tuple[Ring, Ring]:
    """A part's `due_units` and `due_moments`. With one stretch it leaves them empty, so parts can share them."""
    row = network.parts[index].row if grid.points <= grid.stretch else index
    return ring(curves.due_units, row), ring(curves.due_moments, row)


@kernel
def list_lots(grid: Grid, curves: Curves, process: Record, row: int, first: int, end: int) -> int:
    """List what a process without servers starts, and return how many lots that is.

    A bucket has at most two: the runs that had been waiting for inputs, and those just ordered. Closing the gaps
    between lots would take longer than handling them, so some of the lots listed have no runs.
    """
    wanted, granted, freed = ring(curves.wanted, row), ring(curves.granted, row), ring(curves.freed, row)
    order_time, times = ring(curves.order_time, process.island), ring(curves.times, 0)
    lot_runs, lot_times = lots_at_hand(curves)
    lots = 0
    for k in range(first, end, LANES):
        if granted[min(k + LANES, end) - 1] <= granted[k - 1]:
            continue
        had, ordered_at = load_previous(granted, k), load(order_time, k)
        runs = where(first_lanes(end - k), load(granted, k) - had, 0.0)
        waited = min(runs, load_previous(wanted, k) - had)
        apart = (waited > 0) & (waited < runs) & (load(freed, k) < ordered_at - grid.slack)
        time = where((waited > 0) & ~apart, load(freed, k), where(runs > 0, ordered_at, load(times, k)))
        if any_of(apart):
            waited, waited_time = where(apart, waited, 0.0), where(apart, load(freed, k), time)
            store(lot_runs, lots, zip_front(waited, runs - waited))
            store(lot_times, lots, zip_front(waited_time, time))
            store(lot_runs, lots + LANES, zip_back(waited, runs - waited))
            store(lot_times, lots + LANES, zip_back(waited_time, time))
            lots += 2 * min(end - k, LANES)
        else:
            store(lot_runs, lots, runs)
            store(lot_times, lots, time)
            lots += min(end - k, LANES)
    return lots


@kernel
def list_runs(curves: Curves, process: Record, row: int, first: int, end: int) -> int:
    """The same for the runs that a server finished, in a few lots a bucket if they are many."""
    finished, times, (lot_runs, lot_times) = ring(curves.finished, row), ring(curves.times, 0), lots_at_hand(curves)
    lots = 0
    for k in range(first, end):
        had, has = finished[k - 1], finished[k]
        runs, width = whole(has) - whole(had), times[k] - times[k - 1]
        for lots_left in range(int(min(runs, MOST_LOTS)), 0, -1):
            size = ceil(runs / lots_left)
            middle_run = whole(has) - runs + (size + 1) / 2
            share = min((middle_run - had) / max(has - had, process.rate * width), 1.0)
            lot_runs[lots], lot_times[lots] = size, times[k - 1] + width * share
            runs -= size
            lots += 1
    return lots


@kernel
def start_lots(grid: Grid, curves: Curves, process: Record, lots: int) -> int:
    """Tally the listed lots as started, and return how many were: nothing starts at the horizon."""
    lot_runs, lot_times = lots_at_hand(curves)
    while lots > 0 and not before(grid, lot_times[lots - 1], grid.horizon):
        lots -= 1
    started = all_runs = run_time = runs_in_window = spread(0.0)
    for lot in range(0, lots, LANES):
        runs, times = where(first_lanes(lots - lot), load(lot_runs, lot), 0.0), load(lot_times, lot)
        started += min(runs, 1.0)
        all_runs += runs
        run_time += runs * time_left(grid, times)
        runs_in_window += where(before(grid, times, grid.warmup), 0.0, runs)
    if lots:
        process.lots += total(started)
        process.runs += total(all_runs)
        process.run_time += total(run_time)
        process.runs_in_window += total(runs_in_window)
    return lots


@kernel
def send_lots(
    network: SweepTables, grid: Grid, curves: Curves, key: int, process: Record, lots: int, first: int
) -> None:
    """Add lead times to the lots' times, and book the arrivals, at point `first` at the earliest."""
    if lots == 0:
        return
    source, (lot_runs, lot_times) = network.sources[process.lead_time], lots_at_hand(curves)
    store(lot_runs, lots, 0.0)
    store(lot_times, lots, lot_times[lots - 1])
    lead_time = max(network.arguments[source.first], 0.0)
    if source.kind != CONSTANT:
        add_drawn_lead_times(network, grid, curves, key, process, lots)
        lead_time = 0.0
    book_arrivals(network, grid, curves, process, lots, first, lead_time)


@small_kernel
def book_arrivals(
    network: SweepTables, grid: Grid, curves: Curves, process: Record, lots: int, first: int, lead_time: float
) -> None:
    """The listed lots arrive `lead_time` after their times."""
    lot_runs, lot_times = lots_at_hand(curves)
    units, moments = lots_due(network, grid, curves, process.part)
    latest, last_point, units_per_run = grid.horizon + grid.slack, grid.points - 1, process.units
    for lot in range(0, lots if first <= last_point else 0, LANES):
        times = load(lot_times, lot) + lead_time
        store(lot_times, lot, times)
        points = where(times <= latest, min(max(point_of(grid, times), first), last_point), first)
        if any_of(points >= first + length_of(units)):
            raise OutOfRingError
        sizes = where(times <= latest, load(lot_runs, lot) * units_per_run, 0.0)
        add_at(units, points, sizes)
        add_at(moments, points, sizes * min(times, latest))


@small_kernel
def add_drawn_lead_times(
    network: SweepTables, grid: Grid, curves: Curves, key: int, process: Record, lots: int
) -> None:
    """A draw is keyed by the lot's slot and by its rank there. Each of a server's runs takes up a rank."""
    source, (lot_runs, lot_times) = network.sources[process.lead_time], lots_at_hand(curves)
    arguments, per_slot = network.arguments[source.first : source.end], 1 / grid.slot
    slots, next_ranks = spread(process.slot), spread(process.rank)
    for lot in range(0, lots, LANES):
        runs, times = load(lot_runs, lot), load(lot_times, lot)
        steps = min(runs, 1.0) if process.service == UNLIMITED else runs
        earlier, slots = slots, floor(times * per_slot + SLACK)
        counted = last(next_ranks) + running_sum(steps)
        next_ranks = counted - running_max(where(abs(slots - shifted(earlier, slots)) > 0, counted - steps, 0.0))
        counters = slot_counter(as_integers(slots), as_integers(next_ranks - steps))
        store(lot_times, lot, times + draw_lanes(source.kind, arguments, key ^ source.key, counters))
    process.slot, process.rank = slots[LANES - 1], next_ranks[LANES - 1]


@kernel
def receive_lots(network: SweepTables, grid: Grid, curves: Curves, index: int, first: int, end: int) -> None:
    part, (due_units, due_moments) = network.parts[index], lots_due(network, grid, curves, index)
    supply, arrived_at = ring(curves.supply, part.row), ring(curves.arrived_at, part.row)
    supplied = spread(part.supplied)
    for k in range(first, end, LANES):
        units, moments = load(due_units, k), load(due_moments, k)
        store(due_units, k, where(first_lanes(end - k), 0.0, units))
        store(due_moments, k, where(first_lanes(end - k), 0.0, moments))
        store(arrived_at, k, moments / max(units, 1.0))
        supplied = last(supplied) + running_sum(units)
        store(supply, k, supplied)
