"""The draws of one replication, made just as the DES makes them."""

import numpy as np

from lleap.exact.grid import MOST_EFFORT, SLACK, TooLongError, before
from lleap.exact.layout import OutOfServersError, StepState
from lleap.jit.compiling import kernel, small_kernel
from lleap.sampling.draws import CONSTANT, bits_at, draw, exponential, slot_counter


@kernel
def _draw(state: StepState, index: int, counter: int) -> float:
    source = state.sources[index]
    return draw(source.kind, state.arguments[source.first : source.end], state.clock[0].key ^ source.key, counter)


@kernel
def next_draw(state: StepState, index: int) -> float:
    source = state.sources[index]
    source.count += 1
    if source.kind == CONSTANT:
        return max(float(state.arguments[source.first]), 0.0)
    return _draw(state, index, source.count - 1)


@small_kernel
def keyed_draw(state: StepState, index: int, time: float) -> float:
    """The draw for a lot, by its time slot and its rank there."""
    source = state.sources[index]
    if source.kind == CONSTANT:
        return max(float(state.arguments[source.first]), 0.0)
    slot = max(int(time / state.slot + SLACK), source.slot)  # times go back within a bucket, but keys must not
    rank = source.rank if slot == source.slot else 0
    source.slot, source.rank = slot, rank + 1
    return _draw(state, index, slot_counter(slot, rank))


@kernel
def end_on_tick(state: StepState, index: int, start: float, after: float, runs: float) -> float:
    """The time of tick number `runs` from `after` on, by the process's first clock that is free at `start`."""
    process, tick_at, ticks = state.processes[index], state.tick_at[index], state.ticks[index]
    server = 0
    while server < process.clocks and before(state, start, tick_at[server]):
        server += 1
    if server == process.clocks:
        if server == len(ticks):
            raise OutOfServersError
        tick_at[server], ticks[server] = 0.0, 0
        process.clocks += 1
    # Only so many clocks have the DES's keys. The others have the right distribution, but luck of their own.
    named = min(server, process.end_clock_key - process.first_clock_key - 1)
    key = state.clock[0].key ^ state.links[process.first_clock_key + named] ^ ((server - named) << 40)
    time, count, gap = tick_at[server], ticks[server], 1 / process.rate
    while runs > 0 and time <= state.horizon:
        time += exponential(gap, bits_at(key, count))
        count += 1
        runs -= time >= after
        if count > MOST_EFFORT:
            raise TooLongError
    tick_at[server], ticks[server] = time, count
    return float(time if runs <= 0 else np.inf)
