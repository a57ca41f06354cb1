"""Allocation of scarce stock: claims queue by priority, then in the order placed."""

from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import (
    LANES,
    Lanes,
    any_of,
    as_integers,
    first_lanes,
    floor,
    last,
    running_max,
    shifted,
    spread,
    where,
    with_lane,
)
from lleap.jit.rings import Ring, gather, keep, load, load_previous, ring, store
from lleap.leap.sweep.layout import Curves, Grid, SweepTables
from lleap.leap.sweep.packing import Record


@small_kernel
def has_sole_claimant(network: SweepTables, part: Record) -> bool:
    if part.end_line - part.first_line != 1:
        return False
    return bool(network.lines[part.first_line].end - network.lines[part.first_line].first == 1)


@kernel
def allot(network: SweepTables, grid: Grid, curves: Curves, part: Record, first: int, end: int) -> None:
    """Lower each claimant's `granted`, from point `first` to `end`, to what the part's supply covers."""
    left, alone = ring(curves.supply, part.row), has_sole_claimant(network, part)
    # Only demands stand in the lower lines. What they have taken is gone, whatever is claimed later.
    for number in range(part.end_line - 1, part.first_line - 1, -1):
        line, covered = network.lines[number], left
        if not alone:
            covered = ring(curves.scratch, 0)
            _cover(curves, part, line, number, left, covered, first, end)
            left = ring(curves.scratch, 1)
        if line.end - line.first == 1:
            _allot_to_one(curves, part, network.claimants[line.first], covered, first, end)
        else:
            _share(network, grid, curves, part, number, covered, first, end)


@small_kernel
def _cover(
    curves: Curves, part: Record, line: Record, number: int, left: Ring, covered: Ring, first: int, end: int
) -> None:
    """How much of the line's claims `left` covers. What then remains goes into the second row of `scratch`."""
    claimed, remains = ring(curves.claimed, number), ring(curves.scratch, 1)
    covered[first - 1] = line.covered
    so_far = spread(line.covered)
    for k in range(first, end, LANES):
        free = load(left, k)
        for higher in range(part.first_line, number):
            free -= load(ring(curves.claimed, higher), k)
        so_far = max(last(so_far), running_max(min(load(claimed, k), free)))
        store(covered, k, so_far)
        store(remains, k, load(left, k) - so_far)
    line.covered = covered[end - 1]


@small_kernel
def _allot_to_one(curves: Curves, part: Record, claimant: Record, covered: Ring, first: int, end: int) -> None:
    units, rings, opens = claimant.units, _rings_of(curves, part, claimant), claimant.opens != 0
    allotted = spread(covered[first - 1] if units == 1 else floor(covered[first - 1] / units))
    for k in range(first, end, LANES):
        earlier, allotted = allotted, load(covered, k) if units == 1 else floor(load(covered, k) / units)
        _grant(rings, opens, shifted(earlier, allotted), allotted, k, end)


@small_kernel
def _share(
    network: SweepTables, grid: Grid, curves: Curves, part: Record, number: int, covered: Ring, first: int, end: int
) -> None:
    """Find the bucket whose claims stock runs out among. Those keep the order of one instant."""
    line, claimed = network.lines[number], ring(curves.claimed, number)
    for index in range(line.first, line.end):
        if network.claimants[index].opens:
            grant_all(curves, network.claimants[index].row, first, end)
    if covered[first - 1] < claimed[first - 1]:
        keep(claimed, line.pointer - 1, (first | (grid.stretch - 1)) + 1)  # orders are written a stretch ahead
    for k in range(first, end, LANES):
        was_short = load_previous(covered, k) < load_previous(claimed, k)
        if not any_of(first_lanes(end - k) & (was_short | (load(covered, k) < load(claimed, k)))):
            continue
        lanes, pointer, pointers = min(end - k, LANES), line.pointer, spread(k)
        for lane in range(lanes):
            pointer = pointer if was_short[lane] else k + lane
            while pointer < k + lane and claimed[pointer] <= covered[k + lane]:
                pointer += 1
            pointers = with_lane(pointers, lane, pointer)
        line.pointer, among = pointer, as_integers(pointers)
        left = load(covered, k) - gather(claimed, among - 1)
        for index in range(line.first, line.end):
            claimant = network.claimants[index]
            rings = _rings_of(curves, part, claimant)
            earlier = gather(rings[0], among - 1)
            units = min(left, (gather(rings[0], among) - earlier) * claimant.units)
            left -= units
            allotted = earlier + (units if claimant.units == 1 else floor(units / claimant.units))
            _grant(rings, False, where(was_short, shifted(claimant.allotted, allotted), allotted), allotted, k, end)
            claimant.allotted = allotted[lanes - 1]


@small_kernel
def _rings_of(curves: Curves, part: Record, claimant: Record) -> tuple[Ring, Ring, Ring, Ring]:
    came_at = ring(curves.first_at, part.row) if claimant.takes_stream else ring(curves.arrived_at, part.row)
    row = claimant.row
    return ring(curves.wanted, row), ring(curves.granted, row), ring(curves.freed, row), came_at


@small_kernel
def _grant(rings: tuple[Ring, Ring, Ring, Ring], opens: bool, had: Lanes, allotted: Lanes, k: int, end: int) -> None:
    """`had` is what was allotted a point earlier. Beyond `end`, what other parts have granted must stay."""
    wanted, granted, freed, came_at = rings
    mine = first_lanes(LANES if opens else end - k)
    so_far, freed_so_far = (load(wanted, k), spread(0.0)) if opens else (load(granted, k), load(freed, k))
    lowered = where(mine, min(so_far, allotted), so_far)
    waited = mine & (had < min(lowered, load_previous(wanted, k)))
    store(granted, k, lowered)
    store(freed, k, where(waited, max(freed_so_far, load(came_at, k)), freed_so_far))


@kernel
def grant_all(curves: Curves, row: int, first: int, end: int) -> None:
    """Until a part says otherwise, a claimant is granted all that it wants."""
    wanted, granted, freed = ring(curves.wanted, row), ring(curves.granted, row), ring(curves.freed, row)
    for k in range(first, end, LANES):
        store(granted, k, load(wanted, k))
        store(freed, k, 0.0)
