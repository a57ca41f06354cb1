"""Who goes first among processes that vie for unclaimed stock, for room or for a shared server."""

import numpy as np

from lleap.exact.agenda import free_node, new_node, wake
from lleap.exact.grid import before
from lleap.exact.layout import StepState
from lleap.exact.packing import NONE, Record
from lleap.exact.process import free_server, ready_runs, start_lot
from lleap.jit.compiling import as_variable, kernel, small_kernel


@kernel
def wait_for_turn(state: StepState, index: int) -> None:
    process, clock = state.processes[index], state.clock[0]
    if process.shares_pool:
        runs = ready_runs(state, process)
        # Runs that nothing limits would all be ready from time 0, and keep the server for good.
        _note_ready(state, process, process.lot_size if runs == np.inf else runs)
    if not process.waiting:
        process.waiting = 1
        state.waiting[clock.waiting] = index
        clock.waiting += 1


@kernel
def take_turn(state: StepState) -> None:
    """Let the waiting process whose turn it is start one lot, or leave the list if it cannot."""
    clock = state.clock[0]
    place, best = 0, NONE
    for entry in range(clock.waiting):
        index = state.waiting[entry]
        if state.processes[index].shares_pool:
            index = _first_for_pool(state, state.pools[state.processes[index].pool])
        if index == NONE or best == NONE or _goes_before(state, index, best):
            place, best = entry, index
        if index == NONE:
            break
    runs = 0.0 if best == NONE else start_lot(state, best)
    if runs == 0:
        state.processes[state.waiting[place]].waiting = 0
        clock.waiting -= 1
        state.waiting[place] = state.waiting[clock.waiting]
        return
    process = state.processes[best]
    if process.pushes:
        clock.starts += 1
        process.turn = clock.starts + 1
    if process.shares_pool:
        _forget_oldest(state, process, runs)
    wake(state, best, 0.0)


@small_kernel
def _goes_before(state: StepState, index: int, other_index: int) -> bool:
    """By priority; then those that pull; then the one that started least recently; then the first in the file."""
    one, other = state.processes[index], state.processes[other_index]
    if one.priority != other.priority:
        return bool(one.priority > other.priority)
    return bool(one.turn < other.turn or (one.turn == other.turn and index < other_index))


@kernel
def _first_for_pool(state: StepState, pool: Record) -> int:
    """The process that gets a server: by priority, then the run that has been ready longest."""
    best, longest = NONE, 0.0
    for index in state.links[pool.first : pool.end]:
        process = state.processes[index]
        if process.down or process.ready < process.min_lot:
            continue
        since = state.nodes[process.oldest_ready].time
        by_time = best != NONE and process.priority == state.processes[best].priority
        by_time = by_time and (before(state, since, longest) or before(state, longest, since))
        if best == NONE or (since < longest if by_time else _goes_before(state, index, best)):
            best, longest = index, since
    return best if best != NONE and free_server(state, state.processes[best]) != NONE else NONE


@small_kernel
def _note_ready(state: StepState, process: Record, runs: float) -> None:
    if runs > process.ready:
        node = new_node(state, as_variable(0), runs - process.ready, state.clock[0].passing_at)
        if process.oldest_ready:
            state.nodes[process.newest_ready].next = node
        else:
            process.oldest_ready = node
        process.newest_ready = node
    elif runs < process.ready:
        left, node, last = runs, process.oldest_ready, 0
        while left > 0:
            state.nodes[node].units = min(state.nodes[node].units, left)
            left -= state.nodes[node].units
            last, node = node, state.nodes[node].next
        while node:
            node = free_node(state, node)
        state.nodes[last].next = 0
        process.oldest_ready, process.newest_ready = process.oldest_ready if last else 0, last
    process.ready = runs


@small_kernel
def _forget_oldest(state: StepState, process: Record, runs: float) -> None:
    runs = min(runs, process.ready)
    process.ready -= runs
    while runs > 0:
        oldest = state.nodes[process.oldest_ready]
        share = min(runs, oldest.units)
        runs -= share
        oldest.units -= share
        if oldest.units == 0:
            process.oldest_ready = free_node(state, process.oldest_ready)
