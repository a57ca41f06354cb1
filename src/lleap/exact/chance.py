"""Times and draws, made just as the DES makes them."""

import numpy as np

from lleap.exact.agenda import new_node, spend
from lleap.exact.records import NetworkRecord, ProcessRecord, SourceRecord
from lleap.jit.compiling import as_variable, kernel, share_with_kernels, small_kernel
from lleap.jit.lanes import LANES, as_integers, counting_from
from lleap.jit.structs import as_array, store_lanes
from lleap.sampling import luck, ticks
from lleap.sampling.bulk_draws import draw_lanes, is_drawn_in_lanes
from lleap.sampling.draws import CONSTANT, draw, slot_counter
from lleap.sampling.ticks import Clock

AHEAD, ROWS = 2 * LANES, 5

share_with_kernels(luck.mean_gap, luck.server_key, *ticks.SHARED)


@small_kernel
def clock_of(network: NetworkRecord) -> Clock:
    return Clock(network.coarse, network.fine, network.round_time)


@kernel
def _draw_ahead(network: NetworkRecord, source: SourceRecord, place: int, first: int, step: int) -> None:
    """Eight draws at once. One at a time, most of a run would be spent waiting for logarithms."""
    counters = as_integers(counting_from(0) * step) + first
    values = draw_lanes(source.kind, as_array(source.arguments), network.key ^ source.key, counters)
    store_lanes(source.ahead, place, ticks.ticks(clock_of(network), values) if source.is_time else values)


@small_kernel
def next_draw(network: NetworkRecord, source: SourceRecord) -> float:
    """The next in a source's sequence. A time is in ticks."""
    if source.kind == CONSTANT:
        return source.fixed
    place = source.count & (AHEAD - 1)
    if not place:
        _refill(network, source)
    source.count += 1
    return source.ahead[place]


@kernel
def _refill(network: NetworkRecord, source: SourceRecord) -> None:
    for place in range(0, AHEAD, LANES):
        _draw_ahead(network, source, place, source.count + place, as_variable(1))
    spend(network)


@kernel
def server_time(network: NetworkRecord, source: SourceRecord, server: int, use: int) -> float:
    if source.kind == CONSTANT:
        return source.fixed
    _draw_ahead(network, source, as_variable(0), slot_counter(server, use), as_variable(1))
    return source.ahead[0]


@small_kernel
def lot_time(network: NetworkRecord, source: SourceRecord) -> float:
    """The ticks for a lot. A draw goes by its time slot and its rank there."""
    return source.fixed if source.kind == CONSTANT else _drawn_lot_time(network, source)


@kernel
def _drawn_lot_time(network: NetworkRecord, source: SourceRecord) -> float:
    """Each of the first ranks has a row for eight slots, and the last row is for eight ranks in one slot."""
    slot = int(network.now / network.slot)
    rank = source.count * (slot == source.slot)
    source.slot, source.count = slot, rank + 1
    counter = slot_counter(slot, rank)
    if not is_drawn_in_lanes(source.kind):
        value = draw(source.kind, as_array(source.arguments), network.key ^ source.key, counter)
        return ticks.ticks(clock_of(network), value)
    row, lane, step = rank, slot & (LANES - 1), 1
    if rank >= ROWS - 1:
        row, lane, step = ROWS - 1, rank & (LANES - 1), slot_counter(0, 1)
    first = counter - lane * step
    if source.rows[row] != first:
        source.rows[row] = first
        _draw_ahead(network, source, row * LANES, first, step)
    return source.ahead[row * LANES + lane]


@small_kernel
def poisson_end(network: NetworkRecord, process: ProcessRecord, after: float, runs: float) -> float:
    """The time of completion number `runs` from `after` on, by the process's first Poisson clock that is free.

    A clock is a node with the `time` of its last completion. All but the first have their number as its `owner`.
    """
    if process.clocks.time > network.now:
        return _on_further_clock(network, process, after, runs)
    time = process.clocks.time
    while runs > 0 and time <= network.horizon:
        time += next_draw(network, process.poisson)
        runs -= time >= after
    process.clocks.time = time if runs <= 0 else np.inf
    return process.clocks.time


@kernel
def _on_further_clock(network: NetworkRecord, process: ProcessRecord, after: float, runs: float) -> float:
    server, clock = 0, process.clocks
    while clock.time > network.now:
        if not clock.next:
            added = new_node(network)
            added.time, added.owner = 0.0, 0
            clock.next = added
        server, clock = server + 1, clock.next
    source, time, lane = process.further_poisson, clock.time, LANES
    source.key = process.poisson.key ^ luck.server_key(server)
    while runs > 0 and time <= network.horizon:
        if lane == LANES:
            _draw_ahead(network, source, as_variable(0), clock.owner, as_variable(1))
            spend(network)
            lane = 0
        time, lane = time + source.ahead[lane], lane + 1
        clock.owner += 1
        runs -= time >= after
    clock.time = time if runs <= 0 else np.inf
    return clock.time
