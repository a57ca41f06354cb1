"""One replication from start to end, and the kernel that Python calls.

The horizon is swept a stretch at a time, so that the curves at hand stay in the cache.
"""

from lleap.arrays import Floats, Integers
from lleap.jit.compiling import entry_kernel, kernel, small_kernel
from lleap.jit.lanes import LANES, counting_from
from lleap.jit.reference import by_reference
from lleap.jit.rings import fill, length_of, ring, store
from lleap.leap.sweep.allotment import allot, grant_all
from lleap.leap.sweep.curves import time_of
from lleap.leap.sweep.demand import place_orders
from lleap.leap.sweep.hours import hold_while_closed, run_paced_server
from lleap.leap.sweep.layout import (
    PACED,
    POISSON_CLOCK,
    STEADY,
    UNLIMITED,
    WATCH_STOCK,
    Curves,
    Grid,
    SweepTables,
    Timed,
)
from lleap.leap.sweep.lots import list_lots, list_runs, receive_lots, send_lots, start_lots
from lleap.leap.sweep.measures import measure
from lleap.leap.sweep.orders import explode_orders
from lleap.leap.sweep.outage import work_around_outage
from lleap.leap.sweep.packing import NONE, Record, reset
from lleap.leap.sweep.restock import end_without_feedback, restock
from lleap.leap.sweep.servers import receive_stream, run_server
from lleap.leap.sweep.tallies import tally_stock, tally_stretch
from lleap.leap.sweep.terms import charge_lots, charge_runs, send_lots_on_terms


@entry_kernel
def replicate(
    network: SweepTables,
    grid: Grid,
    curves: Curves,
    timed: Timed,
    blank_cells: Integers,
    patch_cells: Integers,
    patches: Integers,
    keys: Integers,
    values: Floats,
) -> None:
    """Run a replication for each key. `patches` is (keys, patch cells) and `values` (keys, tallies)."""
    network, grid, curves = by_reference(network), by_reference(grid), by_reference(curves)
    progress = network.progress[0]
    for replication in range(len(keys)):
        key = keys[replication]
        reset(network.cells, blank_cells, patch_cells, patches[replication])
        _open(network, curves)
        while progress.swept < grid.points and progress.unknown:
            first, end = progress.swept, min(progress.swept + grid.stretch, grid.points)
            _mark_times(grid, curves, first, end)
            place_orders(network, grid, curves, timed, key, first, end)
            explode_orders(network, grid, curves, timed, key, first, end)
            for group in network.groups:
                _sweep_group(network, grid, curves, timed, key, group, first, end)
            if timed is not None:
                for gate in network.gates:
                    if gate.row >= len(network.processes):
                        hold_while_closed(network, grid, curves, gate, first, end)
            tally_stretch(network, grid, curves, first, end)
            progress.swept = end
        if progress.swept < grid.points:
            _drop_lots(network, curves)
        measure(network, grid, values[replication])


@small_kernel
def _sweep_group(
    network: SweepTables, grid: Grid, curves: Curves, timed: Timed, key: int, group: Record, first: int, last: int
) -> None:
    while first < last:
        end = end_without_feedback(network, grid, group, first, last)
        for index in range(group.first, group.end):
            _supply(network, grid, curves, timed, key, index, first, end)
            allot(network, grid, curves, network.parts[index], first, end)
        for index in range(group.first, group.end if group.feedback else group.first):
            if network.parts[index].policy == WATCH_STOCK:
                restock(network, grid, curves, key, network.parts[index], first, end)
        first = end


@small_kernel
def _supply(
    network: SweepTables, grid: Grid, curves: Curves, timed: Timed, key: int, index: int, first: int, end: int
) -> None:
    """Material sweeps downstream: the part's supplier starts what it was granted, and its output arrives."""
    part = network.parts[index]
    row, supply = part.supplier, ring(curves.supply, part.row)
    supply[first - 1] = part.supplied
    if row < 0:
        fill(supply, first, end, part.stock)
        return
    process = network.processes[row]
    if process.inputs == 0:
        grant_all(curves, row, first, end)
    if process.down_for > 0:
        work_around_outage(grid, curves, key, process, row, first, end)
    elif process.service in (STEADY, POISSON_CLOCK):
        run_server(grid, curves, key, process, row, first, end)
    if timed is not None and process.terms != NONE:
        _work_on_terms(network, grid, curves, row, first, end)
    if part.smooth:
        receive_stream(network, grid, curves, part, first, end)
    else:
        if process.service == UNLIMITED:
            lots = start_lots(grid, curves, process, list_lots(grid, curves, process, row, first, end))
        else:
            lots = list_runs(curves, process, row, first, end)
        if timed is not None and process.terms != NONE:
            _send_on_terms(network, grid, curves, key, process, lots, first)
        else:
            send_lots(network, grid, curves, key, process, lots, first)
        receive_lots(network, grid, curves, index, first, end)
    part.supplied = supply[end - 1]
    if first < grid.first_counted <= end:
        part.before_warmup = supply[grid.first_counted - 1]
    if part.measured:
        tally_stock(grid, curves, part, first, end)


@kernel
def _work_on_terms(network: SweepTables, grid: Grid, curves: Curves, row: int, first: int, end: int) -> None:
    process = network.processes[row]
    terms = network.terms[process.terms]
    if terms.gate != NONE:
        hold_while_closed(network, grid, curves, network.gates[terms.gate], first, end)
    if process.service == PACED:
        run_paced_server(network, grid, curves, row, first, end)
    if terms.prices != NONE and process.service != UNLIMITED:
        charge_runs(network, grid, curves, row, first, end)


@kernel
def _send_on_terms(
    network: SweepTables, grid: Grid, curves: Curves, key: int, process: Record, lots: int, first: int
) -> None:
    terms = network.terms[process.terms]
    if terms.prices != NONE and process.service == UNLIMITED:
        charge_lots(network, grid, curves, terms, lots)
    if terms.lead_times == NONE and terms.working_days == NONE:
        send_lots(network, grid, curves, key, process, lots, first)
    else:
        send_lots_on_terms(network, grid, curves, key, process, lots, first)


@kernel
def _open(network: SweepTables, curves: Curves) -> None:
    """Write what was so before the start."""
    for part in network.parts:
        part.supplied = part.before_warmup = part.stock
    for row in range(len(curves.wanted)):
        ring(curves.wanted, row)[-1] = ring(curves.granted, row)[-1] = 0.0
    for row in range(len(curves.claimed)):
        ring(curves.claimed, row)[-1] = 0.0
    for row in range(len(curves.finished)):
        if network.processes[row].service != UNLIMITED:
            fill(ring(curves.finished, row), -2 * LANES, 0, 0.0)
    ring(curves.times, 0)[-1] = 0.0


@small_kernel
def _mark_times(grid: Grid, curves: Curves, first: int, end: int) -> None:
    times = ring(curves.times, 0)
    for k in range(first, end, LANES):
        store(times, k, time_of(grid, counting_from(k)))


@kernel
def _drop_lots(network: SweepTables, curves: Curves) -> None:
    """A replication that ended early leaves lots under way."""
    for index in range(len(network.parts)):
        if network.parts[index].supplier >= 0 and not network.parts[index].smooth:
            units, moments = ring(curves.due_units, index), ring(curves.due_moments, index)
            fill(units, 0, length_of(units), 0.0)
            fill(moments, 0, length_of(moments), 0.0)
