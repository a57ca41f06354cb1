"""`watch: stock`, the one policy that looks at the material and so feeds back into it."""

from lleap.jit.compiling import as_variable, kernel, small_kernel
from lleap.jit.lanes import LANES, Lanes, ceil, first_lanes, first_true, spread
from lleap.jit.rings import load, ring
from lleap.leap.sweep.curves import point_of
from lleap.leap.sweep.grid import SLACK, before
from lleap.leap.sweep.layout import WATCH_STOCK, Curves, Grid, SweepTables
from lleap.leap.sweep.lots import lots_at_hand, send_lots, start_lots
from lleap.leap.sweep.packing import Record
from lleap.leap.sweep.servers import taken_by
from lleap.sampling.draws import CONSTANT


@kernel
def end_without_feedback(network: SweepTables, grid: Grid, group: Record, first: int, end: int) -> int:
    """How far the group can be swept at once: no order may arrive in the points that placed it."""
    for index in range(group.first, group.end if group.feedback else group.first):
        part = network.parts[index]
        if part.policy == WATCH_STOCK:
            source = network.sources[network.processes[part.supplier].lead_time]
            lead_time = min(network.arguments[source.first], grid.horizon) if source.kind == CONSTANT else 0.0
            end = min(end, max(first, part.awaited_point) + max(int(lead_time * grid.per_bucket), 1))
    return end


@kernel
def restock(network: SweepTables, grid: Grid, curves: Curves, key: int, part: Record, first: int, end: int) -> None:
    """Place the order that the part's stock called for, if it did, between points `first` and `end`."""
    supply = ring(curves.supply, part.row)
    for k in range(max(first, part.awaited_point), end if part.target > 0 else first, LANES):
        on_hand = load(supply, k) - _used(network, grid, curves, part, k)
        lane = first_true(first_lanes(end - k) & (on_hand <= part.reorder_point))
        if lane < LANES:
            time = _time_of_order(network, grid, curves, part, on_hand[lane], k + lane)
            process, (lot_runs, lot_times) = network.processes[part.supplier], lots_at_hand(curves)
            lot_runs[0], lot_times[0] = ceil(part.target / process.units - SLACK), time
            lots = start_lots(grid, curves, process, as_variable(1))
            send_lots(network, grid, curves, key, process, lots, end)
            part.orders += 0 if before(grid, time, grid.warmup) else lots
            part.awaited_time = min(lot_times[0], grid.horizon + grid.bucket)
            part.awaited_point = max(int(point_of(grid, part.awaited_time)), end)
            return


@small_kernel
def _time_of_order(network: SweepTables, grid: Grid, curves: Curves, part: Record, on_hand: float, k: int) -> float:
    times = ring(curves.times, 0)
    most = ring(curves.supply, part.row)[k] - _used(network, grid, curves, part, k - 1)[0]
    share = max(most - part.reorder_point, 0.0) / max(most - on_hand, 1.0)
    time = times[k - 1] + share * (times[k] - times[k - 1])
    if share > 0 and not part.feeds_server:  # then stock falls as orders come, and not steadily
        time = max(ring(curves.order_time, part.island)[k], ring(curves.arrived_at, part.row)[k])
    return float(max(time, part.awaited_time))


@kernel
def _used(network: SweepTables, grid: Grid, curves: Curves, part: Record, k: int) -> Lanes:
    units = spread(0.0)
    for line in range(part.first_line, part.end_line):
        for index in range(network.lines[line].first, network.lines[line].end):
            claimant = network.claimants[index]
            units += claimant.units * taken_by(network, grid, curves, claimant.row, k)
    return units
