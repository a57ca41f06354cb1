"""The loop over instants, and the kernel that Python calls."""

from pathlib import Path

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.exact import records, rules
from lleap.exact.agenda import call_next, enrol, release, schedule, wake_demand
from lleap.exact.allotment import allot
from lleap.exact.chance import clock_of
from lleap.exact.demand import place_orders, serve
from lleap.exact.heap import pop
from lleap.exact.measures import has_lost_count, measure, open_window
from lleap.exact.observing import book_time, look, next_look, update_accounts
from lleap.exact.opening import open_network
from lleap.exact.outside import follow_schedule, keep_hours, switch_outage
from lleap.exact.policy import review
from lleap.exact.process import arrive, arrive_with_note, end_cycle, ready_runs, start_lot
from lleap.exact.records import NetworkRecord, Node, ProcessRecord, TooLongError
from lleap.exact.shipping import call_departure, ship
from lleap.exact.stock import expire
from lleap.exact.turns import is_anyone_waiting, next_in_turn, note_turn, wait_for_turn
from lleap.exact.watching import touch
from lleap.exact.work import go_on_working
from lleap.jit.compiling import cache_file, entry_kernel, kernel, small_kernel
from lleap.jit.structs import NOTHING, reader_at
from lleap.sampling.ticks import ticks

EFFORT_IN_A_CALL = 400_000  # orders and lots: some hundredths of a second, in which nothing can interrupt the kernel
MOST_EFFORT = 50_000_000  # beyond that, in one instant

_network_at = reader_at(NetworkRecord)


@entry_kernel
def replicate(
    cells: Integers,
    blank_cells: Integers,
    patches: Integers,
    parameters: Floats,
    keys: Integers,
    until: float,
    progress: Integers,
    values: Floats,
) -> bool:
    """Run a replication for each key and row of `parameters`, and write a row of `values`. False if it only paused.

    `progress` has the replications that are done, and whether the next is open. With a finite time `until`, the
    first is run so far and left open. A row of `patches` is a cell, its parameter, and whether it is whole and signed.
    """
    network, effort = _network_at(cells, 0), EFFORT_IN_A_CALL
    while progress[0] < len(keys):
        replication = progress[0]
        if not progress[1]:
            _reset(cells, blank_cells, patches, parameters[replication])
            network.key, network.most_effort = keys[replication], MOST_EFFORT
            open_network(network)
            progress[1], effort = 1, effort - len(cells) // 64
        end = min(ticks(clock_of(network), min(until, 1e30)), network.horizon)
        network.effort, network.most_effort = 0, effort + MOST_EFFORT
        if not _run(network, end, effort):
            return False
        effort -= network.effort
        if not network.bucket and has_lost_count(network):
            raise TooLongError
        _close(network, end)
        measure(network, end, values[replication])
        if until < np.inf:
            break
        progress[0], progress[1] = replication + 1, 0
    return True


def compile_kernel() -> None:
    """Or load it from the cache."""
    replicate(*_no_work())


def kernel_file() -> Path | None:
    """Where the cache keeps it for this machine."""
    return cache_file(replicate, *_no_work())


def _no_work() -> tuple[Integers, Integers, Integers, Floats, Integers, float, Integers, Floats]:
    cells, no_rows = np.zeros(2, np.int64), np.empty((0, 1))
    return cells, cells, np.empty((0, 4), np.int64), no_rows, cells[:0], np.inf, cells, no_rows


@small_kernel
def _reset(cells: Integers, blank_cells: Integers, patches: Integers, parameters: Floats) -> None:
    for cell in range(len(cells)):
        cells[cell] = blank_cells[cell]
    for patch in patches:
        value = parameters[patch[1]] if patch[3] else max(parameters[patch[1]], 0.0)
        cells[patch[0]] = np.float64(np.floor(value + 0.5) if patch[2] else value).view(np.int64)


@small_kernel
def _run(network: NetworkRecord, end: float, effort: int) -> bool:
    """Simulate the instants up to and including `end`. False if it paused, for the effort or for a full log."""
    events = network.events
    network.next_stop = 0.0
    while network.unknown:
        time = 0.0 if network.woken else events.least  # only the opening leaves processes woken
        if time >= network.next_stop and not _prepare_for(network, time, end):
            break
        if network.effort > effort or 2 * network.logged > len(network.log):
            return False
        network.now = time
        while True:
            _handle_events(network)
            while network.streams.count:
                _place_stream(network, call_next(network.streams))
            _settle(network)
            if not (network.due_now or (network.is_shipping and ship(network))):
                break
        if network.touched:
            update_accounts(network)
    return True


@kernel
def _prepare_for(network: NetworkRecord, time: float, end: float) -> bool:
    """Do what falls before the next instant: looks, the warm-up's end, the horizon. False if it lies past `end`."""
    while next_look(network) < time and next_look(network) <= end:
        look(network, next_look(network))
    if time > end:
        return False
    if time >= network.warmup and not network.is_in_window:
        open_window(network)
    if time == network.horizon and network.now < time:
        for process in network.processes:
            process.down += 1
    network.next_stop = min(end, min(next_look(network), np.inf if network.is_in_window else network.warmup))
    return True


@small_kernel
def _handle_events(network: NetworkRecord) -> None:
    """Step 1 of a pass."""
    events = network.events
    while True:
        if network.due_now:
            node = network.due_now
            network.due_now = node.twin
        elif events.least <= network.now:
            node = pop(events)
            network.due_now = node.twin
        elif network.ending:
            node = network.ending
            network.ending = node.next
            node.kind = records.CYCLE_END_IN_TURN if node.kind == records.CYCLE_END else node.kind
        else:
            return
        kind = node.kind
        if kind == records.ORDERS_DUE:
            enrol(network.streams, node.owner)
            if node.owner >= len(network.demands):
                release(network, node)
            continue
        if kind == records.ARRIVAL:
            if node.next:
                schedule(network, node.next.time, node.next)
            elif node == node.process.last_sent:
                node.process.last_sent = NOTHING
        elif kind > records.CYCLE_END_IN_TURN:
            _handle_other(network, node)
            continue
        elif kind == records.CYCLE_END and node.process.ends_in_order:
            _put_in_order(network, node)
            continue
        elif not end_cycle(network, node):
            continue
        if not node.process.extras:
            arrive(network, node)
        elif node.process.extras.keeps_age:  # with outcomes or fractions, the order decides which units get which age
            node.kind = records.ARRIVAL_IN_TURN
            _put_in_order(network, node)
        else:
            arrive_with_note(network, node)


@kernel
def _handle_other(network: NetworkRecord, node: Node) -> None:
    kind, owner = node.kind, node.owner
    if kind == records.WORK_DUE:
        go_on_working(network, node)
        return
    if kind == records.ARRIVAL_IN_TURN:
        arrive_with_note(network, node)
        return
    release(network, node)
    if kind == records.REVIEW_DUE:
        enrol(network.reviews, owner)
    elif kind == records.LOOK_DUE:
        rules.look(network, network.policies[owner])
    elif kind == records.HOURS_EDGE:
        keep_hours(network, owner)
    elif kind == records.DEMAND_OPENS:
        wake_demand(network, network.demands[owner])
    elif kind == records.EXPIRY:
        expire(network, network.parts[owner])
    elif kind == records.DEPARTURE:
        call_departure(network, owner)
    else:
        switch_outage(network, owner, kind == records.OUTAGE_START)


@kernel
def _put_in_order(network: NetworkRecord, lot: Node) -> None:
    """Lots whose cycles end together draw their lead times in the order in which they started."""
    if not network.ending or network.ending.first >= lot.first:
        lot.next, network.ending = network.ending, lot
        return
    before = network.ending
    while before.next and before.next.first < lot.first:
        before = before.next
    lot.next, before.next = before.next, lot


@small_kernel
def _place_stream(network: NetworkRecord, place: int) -> None:
    """Step 2."""
    if place < len(network.demands):
        place_orders(network, network.demands[place])
    else:
        follow_schedule(network, network.processes[place - len(network.demands)])


@small_kernel
def _settle(network: NetworkRecord) -> None:
    """Steps 3 and 4, until nothing changes."""
    while True:
        while network.reviews.count:
            policy = network.policies[call_next(network.reviews)]
            if policy.rules:
                rules.review_by_rules(network, policy)
            else:
                review(network, policy)
        while network.unsettled:
            part = network.unsettled
            part.is_unsettled, network.unsettled = False, part.next_unsettled
            allot(network, part)
        while network.to_serve:
            demand = network.to_serve
            demand.is_awake, network.to_serve = False, demand.next_awake
            serve(network, demand)
        _start_lots(network)
        if not network.reviews.count:
            return


@small_kernel
def _start_lots(network: NetworkRecord) -> None:
    """Processes without rivals start all that they can. Then the rivals take turns, a lot at a time."""
    while True:
        process = network.woken
        if process:
            process.is_awake, network.woken = False, process.next_awake
            if process.is_watched:
                touch(network, process)
            if process.has_rivals:
                wait_for_turn(network, process)
                continue
        elif is_anyone_waiting(network):
            process = next_in_turn(network)
            if not process:
                continue
        else:
            return
        while process.pool.free > 0 and not process.down:
            runs = ready_runs(process, process.lot_size if process.together == 1 else _most_together(network, process))
            if runs < process.min_lot:
                break
            start_lot(network, process, runs)
            if process.has_rivals:
                note_turn(network, process, runs)
                break


@small_kernel
def _most_together(network: NetworkRecord, process: ProcessRecord) -> float:
    """The single runs that a bucket joins, as far as they end by the horizon."""
    return max(min(process.together, float(np.floor((network.horizon - network.now) / process.one_cycle))), 1.0)


@kernel
def _close(network: NetworkRecord, end: float) -> None:
    """Bring the window and the observation up to `end`, or to the instant at which all was known."""
    end = end if network.unknown else network.now
    if len(network.look_shares):
        look(network, end)
    if end >= network.warmup and not network.is_in_window:
        open_window(network)
    for process in network.processes:
        if process.account:
            book_time(process, end)
