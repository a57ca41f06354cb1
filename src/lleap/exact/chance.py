"""Times and draws, made just as the DES makes them."""

import numpy as np

from lleap.exact.agenda import new_node, spend
from lleap.exact.records import NetworkRecord, ProcessRecord, SourceRecord
from lleap.jit.compiling import kernel, share_with_kernels, small_kernel
from lleap.jit.structs import as_array
from lleap.sampling import luck, ticks
from lleap.sampling.draws import CONSTANT, EXPONENTIAL, bits_at, draw, exponential, slot_counter
from lleap.sampling.ticks import Clock

share_with_kernels(luck.mean_gap, luck.server_key, *ticks.SHARED)


@small_kernel
def clock_of(network: NetworkRecord) -> Clock:
    return Clock(network.coarse, network.fine, network.round_time)


@kernel
def draw_number(network: NetworkRecord, source: SourceRecord, counter: int) -> float:
    key = network.key ^ source.key
    if source.kind == EXPONENTIAL:
        return max(exponential(source.arguments[0], bits_at(key, counter)), 0.0)
    return draw(source.kind, as_array(source.arguments), key, counter)


@small_kernel
def next_number(network: NetworkRecord, source: SourceRecord) -> float:
    source.count += 1
    return draw_number(network, source, source.count - 1)


@small_kernel
def next_time(network: NetworkRecord, source: SourceRecord) -> float:
    """The next in a source's sequence, in ticks."""
    return source.fixed if source.kind == CONSTANT else _next_drawn_time(network, source)


@kernel
def _next_drawn_time(network: NetworkRecord, source: SourceRecord) -> float:
    return ticks.ticks(clock_of(network), next_number(network, source))


@small_kernel
def lot_time(network: NetworkRecord, source: SourceRecord) -> float:
    """The ticks for a lot. A draw goes by its time slot and its rank there."""
    return source.fixed if source.kind == CONSTANT else _drawn_lot_time(network, source)


@kernel
def _drawn_lot_time(network: NetworkRecord, source: SourceRecord) -> float:
    slot = int(network.now / network.slot)
    rank = source.count if slot == source.slot else 0
    source.slot, source.count = slot, rank + 1
    return ticks.ticks(clock_of(network), draw_number(network, source, slot_counter(slot, rank)))


@kernel
def poisson_end(network: NetworkRecord, process: ProcessRecord, after: float, runs: float) -> float:
    """The time of completion number `runs` from `after` on, by the process's first Poisson clock that is free.

    A clock is a node with the `time` of its last completion, and their number as its `owner`.
    """
    server, clock = 0, process.clocks
    while clock.time > network.now:
        if not clock.next:
            added = new_node(network)
            added.time, added.owner = 0.0, 0
            clock.next = added
        server, clock = server + 1, clock.next
    key, mean = network.key ^ process.poisson.key ^ luck.server_key(server), process.poisson.arguments[0]
    time, count = clock.time, clock.owner
    while runs > 0 and time <= network.horizon:
        time += ticks.ticks(clock_of(network), exponential(mean, bits_at(key, count)))
        count += 1
        runs -= time >= after
        if not count & 7:
            spend(network)
    clock.time, clock.owner = time if runs <= 0 else np.inf, count
    return clock.time
