"""Policies with more than constant levels, review by review: periods, calendars, covers and minimum orders."""

import numpy as np

from lleap.exact.records import TooLongError
from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import LANES, ceil, floor, spread, where
from lleap.jit.rings import Ring, load, load_previous, ring, store
from lleap.leap.sweep.grid import MOST_EFFORT, before
from lleap.leap.sweep.layout import BASE_STOCK, BATCHES, Curves, Grid, SweepTables
from lleap.leap.sweep.packing import NONE, Record
from lleap.leap.sweep.spells import next_change, next_open, seek, value_at
from lleap.sampling.draws import CONSTANT, draw

_ROUNDING = 1e-9


@kernel
def time_claims(network: SweepTables, curves: Curves, part: Record, first: int, end: int) -> None:
    """Write the mean time of the claims on a part into its own row of `order_time`."""
    order_time, processes = ring(curves.order_time, part.island), len(network.processes)
    for k in range(first, end, LANES):
        units = moments = spread(0.0)
        for line in range(part.first_line, part.end_line):
            for index in range(network.lines[line].first, network.lines[line].end):
                row = network.claimants[index].row
                if row < processes:
                    times = ring(curves.order_time, network.processes[row].island)
                else:
                    times = ring(curves.placed_at, row - processes)
                wanted = ring(curves.wanted, row)
                claims = (load(wanted, k) - load_previous(wanted, k)) * network.claimants[index].units
                units, moments = units + claims, moments + claims * load(times, k)
        store(order_time, k, where(units > 0, moments / max(units, 1.0), load_previous(ring(curves.times, 0), k)))


@kernel
def review_by_rules(
    network: SweepTables, grid: Grid, curves: Curves, key: int, part: Record, claims: Ring, first: int, end: int
) -> None:
    """A bucket's claims come at their mean time, between its looks. Its orders leave their own in `order_time`."""
    rules, units = network.rules[part.rules], network.processes[part.supplier].units
    runs, times = ring(curves.wanted, part.supplier), ring(curves.times, 0)
    order_time, period = ring(curves.order_time, part.island), network.sources[rules.period]
    is_periodic = period.kind != CONSTANT or network.arguments[period.first] > 0
    if first == 0:
        rules.look = next_open(network, grid, rules.hours, rules.upcoming if is_periodic else 0.0)
    ordered, seen = runs[first - 1], rules.seen
    for k in range(first, end):
        had, moments, claimed_at = ordered, 0.0, order_time[k]
        while True:
            time, is_due = rules.look, rules.look <= times[k] + grid.slack
            if seen < claims[k] and not (is_due and before(grid, time, claimed_at)):
                seen = claims[k]
                if not is_periodic and (not is_due or before(grid, claimed_at, time)):
                    time, is_due = claimed_at, False
                    if before(grid, time, next_open(network, grid, rules.hours, time)):
                        continue
                elif not is_due:
                    break
            elif not is_due:
                break
            lack = _shortfall(network, grid, part, rules, part.stock + ordered * units - seen, time)
            if lack > 0 and before(grid, time, grid.horizon):
                lot = ceil(lack / units)
                ordered, moments = ordered + lot, moments + lot * time
                part.orders += 0 if before(grid, time, grid.warmup) else 1
            if is_due:
                _book_look(network, grid, key, rules, is_periodic)
        runs[k] = ordered
        if ordered > had:
            order_time[k] = moments / (ordered - had)
    rules.seen = seen
    for k in range(end, (end + LANES - 1) // LANES * LANES):
        runs[k] = ordered


@small_kernel
def _book_look(network: SweepTables, grid: Grid, key: int, rules: Record, is_periodic: bool) -> None:
    """The next periodic review, or else the next change of a level or of the calendar."""
    now, period = rules.look, network.sources[rules.period]
    if not is_periodic:
        rules.upcoming = np.inf
        for reader in range(rules.first_reader, rules.end_reader):
            rules.upcoming = min(rules.upcoming, next_change(network, grid, network.readers[reader], now))
        if rules.has_cover:
            rules.upcoming = min(rules.upcoming, floor(now + grid.slack) + 1)
    while True:
        if is_periodic:
            gap = draw(period.kind, network.arguments[period.first : period.end], key ^ period.key, rules.looks)
            rules.upcoming += gap
        rules.looks += 1
        if rules.looks > MOST_EFFORT:
            raise TooLongError
        rules.look = next_open(network, grid, rules.hours, rules.upcoming)
        if not is_periodic or before(grid, now, rules.look):
            return


@small_kernel
def _shortfall(network: SweepTables, grid: Grid, part: Record, rules: Record, position: float, time: float) -> float:
    reorder_point = part.reorder_point
    if rules.reorder_point != NONE:
        reorder_point = _level(network, grid, network.levels[rules.reorder_point], time)
    if part.policy != BASE_STOCK and position > reorder_point:
        return 0.0
    target = part.target if rules.target == NONE else _level(network, grid, network.levels[rules.target], time)
    lack = target - position
    if part.policy == BATCHES:
        lack = (floor((reorder_point - position) / target) + 1) * target if target > 0 else 0.0
    if lack <= 0:
        return 0.0
    lack = max(lack, rules.min_order)
    return float(ceil(lack / rules.multiple) * rules.multiple if rules.multiple > 1 else lack)


@kernel
def _level(network: SweepTables, grid: Grid, level: Record, time: float) -> float:
    if level.steps != NONE:
        units = value_at(network, grid, network.readers[level.steps], time)
    else:
        level.near = seek(network, level.near, time + _ROUNDING)
        level.far = seek(network, level.far, time + level.cover + _ROUNDING)
        expected = _expected_by(network.spells[level.far], time + level.cover)
        units = level.plus + (expected - _expected_by(network.spells[level.near], time) + _ROUNDING)
    return float(floor(max(units, level.least) + 0.5))


@small_kernel
def _expected_by(spell: Record, time: float) -> float:
    return float(spell.total + spell.pace * (time - spell.start))
