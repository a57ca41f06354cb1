"""Orders sweep upstream: demands place them, and policies pass them on through the bill of materials.

A position changes only when something is claimed or ordered, so this sweep never waits for the material's.
"""

import numpy as np

from lleap.compiled import kernel, small_kernel
from lleap.leap.demands import order_time
from lleap.leap.grid import MOST_EFFORT, SLACK, TooLongError, before, bucket_of, whole
from lleap.leap.packing import NONE, Floats, Record
from lleap.leap.sweep.layout import BASE_STOCK, BATCHES, UP_TO, Curves, Grid, Network
from lleap.sampling.draws import draw

_WITHOUT_LIMIT = 1e15  # what a pushing process wants


@kernel
def place_orders(network: Network, grid: Grid, curves: Curves, key: int) -> None:
    """Fill `wanted` and `placed_at` for every demand, and `order_time`."""
    all_units, mean_time = curves.scratch, curves.order_time
    all_units[:] = 0.0
    mean_time[:] = 0.0
    for index in range(len(network.demands)):
        wanted, placed_at = curves.wanted[len(network.processes) + index], curves.placed_at[index]
        wanted[:] = 0.0
        placed_at[:] = 0.0
        _bin_orders(network, grid, network.demands[index], key, wanted, placed_at)
        for k in range(len(wanted)):
            all_units[k] += wanted[k]
            mean_time[k] += placed_at[k]
            placed_at[k] /= max(wanted[k], 1.0)
        for k in range(1, len(wanted)):
            wanted[k] += wanted[k - 1]
    for k in range(1, len(mean_time)):
        mean_time[k] = mean_time[k] / all_units[k] if all_units[k] > 0 else grid.times[k - 1]


@kernel
def _bin_orders(network: Network, grid: Grid, demand: Record, key: int, units: Floats, moments: Floats) -> None:
    """Add each order's units, and its units times its time, to its bucket."""
    listed = demand.end_listed - demand.first_listed
    quantity = network.sources[demand.size]
    quantities = network.arguments[quantity.first : quantity.end]
    until = min(demand.until, grid.horizon)
    time, total, placed, order = 0.0, 0.0, 0.0, 0
    while demand.gap != NONE or order < listed:
        if demand.gap == NONE:
            time = network.arguments[demand.first_listed + order]
        else:
            time = order_time(demand, network.sources[demand.gap], network.arguments, key, order, time)
        if order > MOST_EFFORT:
            raise TooLongError
        if not before(grid, time, until):
            break
        if demand.quantities_listed:
            total += network.arguments[demand.end_listed + order]
        else:
            total += draw(quantity.kind, quantities, key ^ quantity.key, order)
        size = whole(total + 0.5) - placed
        k = bucket_of(grid, time)
        units[k] += size
        moments[k] += size * time
        placed += size
        order += 1
    demand.orders = order


@kernel
def explode_orders(network: Network, grid: Grid, curves: Curves) -> None:
    """Fill `claimed` for every line and `wanted` for every process, downstream first."""
    for index in range(len(network.parts) - 1, -1, -1):
        part = network.parts[index]
        claims = curves.scratch
        claims[:] = 0.0
        for line in range(part.first_line, part.end_line):
            claimed = curves.claimed[line]
            _add_up_line(network, curves, network.lines[line], claimed)
            for k in range(len(claims)):
                claims[k] += claimed[k]
        if part.supplier >= 0:
            _review(grid, curves, part, network.processes[part.supplier], claims, curves.wanted[part.supplier])


@small_kernel
def _add_up_line(network: Network, curves: Curves, line: Record, claimed: Floats) -> None:
    claimed[:] = 0.0
    for claimant in network.claimants[line.first : line.end]:
        wanted, units = curves.wanted[claimant.row], claimant.units
        for k in range(len(claimed)):
            claimed[k] += units * wanted[k]


@small_kernel
def _review(grid: Grid, curves: Curves, part: Record, supplier: Record, claims: Floats, runs: Floats) -> None:
    units, stock, target = supplier.units, part.stock, part.target
    if part.policy == BASE_STOCK:
        for k in range(len(runs)):
            runs[k] = max(np.ceil((target - stock + claims[k]) / units), 0.0)
    elif part.policy in (UP_TO, BATCHES):
        ordered = 0.0
        for k in range(1, len(runs)):
            position = stock + ordered * units - claims[k]
            if position <= part.reorder_point and part.policy == UP_TO:
                ordered += max(np.ceil((target - position) / units), 0.0)
            elif position <= part.reorder_point and target > 0:
                batches = whole((part.reorder_point - position) / target) + 1
                ordered += np.ceil(batches * target / units - SLACK)
            runs[k] = ordered
    else:
        runs[:] = _WITHOUT_LIMIT if supplier.pushes else 0.0
    runs[0] = 0.0
    if part.order_cost > 0:
        for k in range(1, len(runs)):
            part.orders += runs[k] > runs[k - 1] and not before(grid, curves.order_time[k], grid.warmup)
