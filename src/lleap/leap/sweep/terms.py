"""Lead times and costs that depend on when a lot starts."""

from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import LANES, floor
from lleap.jit.rings import ring, store
from lleap.leap.sweep.grid import SLACK, before
from lleap.leap.sweep.layout import Curves, Grid, SweepTables
from lleap.leap.sweep.lots import add_drawn_lead_times, book_arrivals, lots_at_hand
from lleap.leap.sweep.packing import NONE, Record
from lleap.leap.sweep.servers import taken_by
from lleap.leap.sweep.spells import after_open, spell_at, value_at
from lleap.sampling.draws import CONSTANT, draw, slot_counter


@kernel
def send_lots_on_terms(
    network: SweepTables, grid: Grid, curves: Curves, key: int, process: Record, lots: int, first: int
) -> None:
    """As `send_lots`, for a lead time that changes or counts working days."""
    if lots == 0:
        return
    terms, source = network.terms[process.terms], network.sources[process.lead_time]
    (lot_runs, lot_times), starts = lots_at_hand(curves), ring(curves.lots, 2)
    store(lot_runs, lots, 0.0)
    store(lot_times, lots, lot_times[lots - 1])
    for lot in range(lots):
        starts[lot] = lot_times[lot]
    if source.kind != CONSTANT:
        add_drawn_lead_times(network, grid, curves, key, process, lots)
    for lot in range(lots):
        start, lead_time = starts[lot], max(network.arguments[source.first], 0.0)
        if lot_runs[lot] > 0:
            if terms.lead_times != NONE:
                lead_time = _lead_time_at(network, grid, key, network.readers[terms.lead_times], start)
            elif source.kind != CONSTANT:
                lead_time = lot_times[lot] - start
            lot_times[lot] = start + lead_time
            if terms.working_days != NONE:
                lot_times[lot] = after_open(network, grid, network.readers[terms.working_days], start, lead_time)
    book_arrivals(network, grid, curves, process, lots, first, 0.0)


@small_kernel
def _lead_time_at(network: SweepTables, grid: Grid, key: int, reader: Record, time: float) -> float:
    """Each step has draws of its own, keyed by the lot's slot and its rank there."""
    step = network.steps[reader.first + spell_at(network, grid, reader, time).step]
    source, slot = network.sources[step.source], int(floor(time / grid.slot + SLACK))
    rank = step.draws if slot == step.slot else 0
    step.slot, step.draws = slot, rank + 1
    return draw(source.kind, network.arguments[source.first : source.end], key ^ source.key, slot_counter(slot, rank))


@kernel
def charge_lots(network: SweepTables, grid: Grid, curves: Curves, terms: Record, lots: int) -> None:
    lot_runs, lot_times = lots_at_hand(curves)
    for lot in range(lots):
        if lot_runs[lot] > 0 and not before(grid, lot_times[lot], grid.warmup):
            terms.spent += lot_runs[lot] * value_at(network, grid, network.readers[terms.prices], lot_times[lot])


@kernel
def charge_runs(network: SweepTables, grid: Grid, curves: Curves, row: int, first: int, end: int) -> None:
    """Of a server's runs in a bucket, the last may start as the bucket ends and the price changes."""
    terms, times = network.terms[network.processes[row].terms], ring(curves.times, 0)
    prices = network.readers[terms.prices]
    for start in range(first, end, LANES):
        taken = taken_by(network, grid, curves, row, start)
        for k in range(start, min(start + LANES, end)):
            runs, terms.charged = taken[k - start] - terms.charged, taken[k - start]
            if runs > 0 and not before(grid, times[k], grid.warmup):
                terms.spent += (runs - 1) * value_at(network, grid, prices, (times[k - 1] + times[k]) / 2)
                terms.spent += value_at(network, grid, prices, times[k])
