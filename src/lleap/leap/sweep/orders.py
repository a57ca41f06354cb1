"""Orders sweep upstream: policies pass them on through the bill of materials.

A position changes only when something is claimed or ordered, so this sweep never waits for the material's.
"""

from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import LANES, ceil, first_lanes, total, where
from lleap.jit.rings import Ring, fill, load, load_previous, ring, store
from lleap.leap.sweep.allotment import has_sole_claimant
from lleap.leap.sweep.grid import SLACK, before, whole
from lleap.leap.sweep.layout import BASE_STOCK, BATCHES, UP_TO, Curves, Grid, SweepTables, Timed
from lleap.leap.sweep.packing import NONE, Record
from lleap.leap.sweep.reviews import review_by_rules, time_claims

_WITHOUT_LIMIT = 1e15  # what a pushing process wants


@kernel
def explode_orders(
    network: SweepTables, grid: Grid, curves: Curves, timed: Timed, key: int, first: int, end: int
) -> None:
    """Fill `claimed` for every line and `wanted` for every process, downstream first."""
    for index in range(len(network.parts) - 1, -1, -1):
        part = network.parts[index]
        reviews = part.policy in (BASE_STOCK, UP_TO, BATCHES)
        if reviews or not has_sole_claimant(network, part):
            for line in range(part.first_line, part.end_line):
                _add_up_line(network, curves, line, first, end)
        if part.supplier < 0:
            continue
        supplier, runs = network.processes[part.supplier], ring(curves.wanted, part.supplier)
        if timed is not None and part.has_own_time:
            time_claims(network, curves, part, first, end)
            if part.rules != NONE:
                review_by_rules(network, grid, curves, key, part, _all_claims(curves, part, first, end), first, end)
                continue
        if reviews:
            _review(part, supplier.units, _all_claims(curves, part, first, end), runs, first, end)
        else:
            fill(runs, first, end, _WITHOUT_LIMIT if supplier.pushes else 0.0)
        for k in range(first, end if part.order_cost > 0 else first, LANES):
            counts = first_lanes(end - k) & ~before(grid, load(ring(curves.order_time, part.island), k), grid.warmup)
            part.orders += total(where(counts & (load(runs, k) > load_previous(runs, k)), 1.0, 0.0))


@small_kernel
def _add_up_line(network: SweepTables, curves: Curves, line: int, first: int, end: int) -> None:
    claimed = ring(curves.claimed, line)
    fill(claimed, first, end, 0.0)
    for index in range(network.lines[line].first, network.lines[line].end):
        claimant = network.claimants[index]
        _add(claimed, claimant.units, ring(curves.wanted, claimant.row), first, end)


@small_kernel
def _all_claims(curves: Curves, part: Record, first: int, end: int) -> Ring:
    if part.end_line - part.first_line == 1:
        return ring(curves.claimed, part.first_line)
    claims = ring(curves.scratch, 0)
    fill(claims, first, end, 0.0)
    for line in range(part.first_line, part.end_line):
        _add(claims, 1.0, ring(curves.claimed, line), first, end)
    return claims


@small_kernel
def _add(sums: Ring, factor: float, curve: Ring, first: int, end: int) -> None:
    for k in range(first, end, LANES):
        store(sums, k, load(sums, k) + factor * load(curve, k))


@small_kernel
def _review(part: Record, units: float, claims: Ring, runs: Ring, first: int, end: int) -> None:
    """`units` is what one run makes."""
    stock, target, reorder_point = part.stock, part.target, part.reorder_point
    if part.policy == BASE_STOCK:
        for k in range(first, end, LANES):
            missing = max(target - stock + load(claims, k), 0.0)
            store(runs, k, missing if units == 1 else ceil(missing / units))
        return
    ordered = runs[first - 1]
    for start in range(first, end, LANES):
        store(runs, start, ordered)
        if stock + ordered * units - claims[start + LANES - 1] > reorder_point:
            continue
        for k in range(start, start + LANES):
            position = stock + ordered * units - claims[k]
            if position <= reorder_point and part.policy == UP_TO:
                ordered += max(ceil((target - position) / units), 0.0)
            elif position <= reorder_point and target > 0:
                ordered += ceil((whole((reorder_point - position) / target) + 1) * target / units - SLACK)
            runs[k] = ordered
