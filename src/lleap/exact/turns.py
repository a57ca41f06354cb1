"""Who goes first among rivals: processes that vie for unclaimed stock, for room or for a shared server."""

import numpy as np

from lleap.exact.agenda import new_node, release, wake
from lleap.exact.heap import pop, push
from lleap.exact.process import ready_runs
from lleap.exact.records import NetworkRecord, PoolRecord, ProcessRecord
from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.structs import NOTHING, unlinked

_nobody = unlinked(ProcessRecord)

RANK = 2.0**36
"""A process's key is its rank by priority times this, plus its `turn`: its place in the file if it pulls, and if it
pushes a later number, which each start renews."""


@small_kernel
def wait_for_turn(network: NetworkRecord, process: ProcessRecord) -> None:
    """Call it when what a rival can start may have changed."""
    pool, extras = process.pool, process.extras
    if extras and extras.is_carried:
        if not extras.is_stirred:
            extras.is_stirred, extras.next_stirred = True, network.stirred
            network.stirred, network.is_shipping = process, True
    elif len(pool.users):
        runs = ready_runs(process, np.inf)
        # Runs that nothing limits would all be ready from time 0, and keep the server for good.
        runs = process.lot_size if runs == np.inf else runs
        if runs != process.ready:
            note_ready(network, process, runs)
            pool.is_stirred = True
        if pool.is_stirred and pool.free > 0:
            pool.is_stirred = False
            _queue(network, _first_for(pool))
    elif pool.free > 0 and not process.down and ready_runs(process, process.min_lot) == process.min_lot:
        _queue(network, process)


@small_kernel
def _queue(network: NetworkRecord, process: ProcessRecord) -> None:
    if process and not process.is_queued:
        process.is_queued = True
        push(network.turns, process.rank + process.turn, process.ticket)


@small_kernel
def is_anyone_waiting(network: NetworkRecord) -> bool:
    return network.turns.least < np.inf


@kernel
def next_in_turn(network: NetworkRecord) -> ProcessRecord:
    """The waiting process whose turn it is. Not linked if its pool now has a better claimant, or no free server."""
    process = pop(network.turns).process
    process.is_queued = False
    if len(process.pool.users) and process.pool.free > 0:
        first = _first_for(process.pool)
        if first != process:
            _queue(network, first)
            return _nobody()
    return process


@kernel
def note_turn(network: NetworkRecord, process: ProcessRecord, runs: float) -> None:
    """After a rival has started these runs."""
    wake(network, process)
    process.pool.is_stirred = True
    if process.pushes:
        network.starts += 1
        process.turn = network.starts
    forget_ready(network, process, runs)


@kernel
def forget_ready(network: NetworkRecord, process: ProcessRecord, runs: float) -> None:
    """Take the runs that have started out of its queue."""
    runs = min(runs, process.ready)
    process.ready -= runs
    while runs > 0:
        oldest = process.oldest_ready
        share = min(runs, oldest.units)
        runs -= share
        oldest.units -= share
        if oldest.units == 0:
            process.oldest_ready = release(network, oldest)


@small_kernel
def _first_for(pool: PoolRecord) -> ProcessRecord:
    """The process that gets a server: by priority, then the run that has been ready longest, then by turn."""
    best = _nobody()
    for process in pool.users:
        if process.ready >= process.min_lot and not process.down and (not best or _goes_before(process, best)):
            best = process
    return best


@small_kernel
def _goes_before(one: ProcessRecord, other: ProcessRecord) -> bool:
    if one.rank != other.rank:
        return one.rank < other.rank
    since, others_since = one.oldest_ready.time, other.oldest_ready.time
    return since < others_since or (since == others_since and one.turn < other.turn)


@kernel
def note_ready(network: NetworkRecord, process: ProcessRecord, runs: float) -> None:
    """Runs that have become ready join its queue, and those that no longer are leave from the back."""
    if runs > process.ready:
        node = new_node(network)
        node.units, node.time = runs - process.ready, network.now
        if process.oldest_ready:
            process.newest_ready.next = node
        else:
            process.oldest_ready = node
        process.newest_ready = node
    else:
        left, node = runs, process.oldest_ready
        while left > 0:
            node.units = min(node.units, left)
            left -= node.units
            process.newest_ready, node = node, node.next
        while node:
            node = release(network, node)
        if runs > 0:
            process.newest_ready.next = NOTHING
        else:
            process.oldest_ready = NOTHING
    process.ready = runs
