"""`watch: stock`, the one policy that looks at the material and so feeds back into it."""

import numpy as np

from lleap.compiled import as_variable, kernel, small_kernel
from lleap.leap.grid import SLACK, before, bucket_of
from lleap.leap.packing import Record
from lleap.leap.sweep.flow import taken_by
from lleap.leap.sweep.layout import WATCH_STOCK, Curves, Grid, Network
from lleap.leap.sweep.lots import send_lots, start_lots
from lleap.sampling.draws import CONSTANT


@kernel
def buckets_without_feedback(network: Network, grid: Grid) -> int:
    """How far each process can be swept at a stretch: no order may arrive in the stretch that placed it."""
    shortest = 2 * grid.horizon + 2 * grid.bucket
    for part in network.parts:
        if part.policy == WATCH_STOCK:
            lead_time = network.sources[network.processes[part.supplier].lead_time]
            shortest = min(shortest, network.arguments[lead_time.first] if lead_time.kind == CONSTANT else 0.0)
    return max(int(shortest / grid.bucket), 1)


@kernel
def restock(network: Network, grid: Grid, curves: Curves, key: int, index: int, first: int, end: int) -> None:
    """Place the orders that the part's stock called for in buckets `first` to `end`."""
    part = network.parts[index]
    process = network.processes[part.supplier]
    for k in range(max(first, part.awaited_bucket), end):
        on_hand = curves.supply[index, k] - _used(network, grid, curves, part, k)
        if on_hand > part.reorder_point or k < part.awaited_bucket or part.target <= 0:
            continue
        most = curves.supply[index, k] - _used(network, grid, curves, part, k - 1)
        share = max(most - part.reorder_point, 0.0) / max(most - on_hand, 1.0)
        time = grid.times[k - 1] + share * (grid.times[k] - grid.times[k - 1])
        if share > 0 and not part.feeds_server:  # then stock falls as orders come, and not steadily
            time = max(curves.order_time[k], curves.arrived_at[index, k])
        time = max(time, part.awaited_time)
        curves.lot_runs[0], curves.lot_times[0] = np.ceil(part.target / process.units - SLACK), time
        lots = start_lots(grid, curves, process, as_variable(1))
        send_lots(network, grid, curves, key, process, lots, end)
        part.orders += 0 if before(grid, time, grid.warmup) else lots
        part.awaited_time = min(curves.lot_times[0], grid.horizon + grid.bucket)
        part.awaited_bucket = max(bucket_of(grid, part.awaited_time), end)


@small_kernel
def _used(network: Network, grid: Grid, curves: Curves, part: Record, k: int) -> float:
    units = 0.0
    for line in network.lines[part.first_line : part.end_line]:
        for claimant in network.claimants[line.first : line.end]:
            units += claimant.units * taken_by(network, grid, curves, claimant.row, k)
    return units
