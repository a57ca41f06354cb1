"""A process: its orders, and its lots from start to arrival."""

import numpy as np

from lleap.exact.agenda import new_node, release, schedule, spend, wake
from lleap.exact.allotment import claim, take, take_allotted
from lleap.exact.chance import clock_of, lot_time, next_draw, poisson_end
from lleap.exact.notes import note_start, noted_delay
from lleap.exact.records import ARRIVAL, CYCLE_END, ClaimantRecord, NetworkRecord, Node, ProcessRecord, TooLongError
from lleap.exact.stock import alert, count_coming, keep_room, receive, runs_that_fit
from lleap.exact.watching import note_runs
from lleap.exact.work import begin_work
from lleap.jit.compiling import as_variable, kernel, small_kernel
from lleap.jit.structs import NOTHING
from lleap.model.replication import ARRIVED, ENDED, ORDERED, STARTED
from lleap.sampling.ticks import fixed_ticks, landed


@small_kernel
def units_for(need: ClaimantRecord, runs: float) -> float:
    """What the first `runs` runs of the process take in all."""
    return float(np.ceil(runs * need.size / need.split))


@small_kernel
def order(network: NetworkRecord, process: ProcessRecord, runs: float) -> None:
    earlier = process.started + process.ordered
    process.ordered += runs
    for output in process.outputs:
        count_coming(process, output)
    for need in process.inputs:
        units = runs * need.size if need.is_whole else units_for(need, earlier + runs) - units_for(need, earlier)
        if units > 0:
            claim(network, need, units)
    wake(network, process)
    if process.is_watched:
        note_runs(network, process, as_variable(ORDERED), earlier, runs)


@small_kernel
def units_at_hand(process: ProcessRecord, need: ClaimantRecord) -> float:
    return need.allotted + max(need.part.unclaimed, 0.0) if process.pushes else need.allotted


@small_kernel
def ready_runs(process: ProcessRecord, most: float) -> float:
    """The runs, up to `most`, that lack nothing but a server."""
    runs = most if process.pushes else min(most, process.ordered)
    if runs == 0 or (process.lacking and units_at_hand(process, process.lacking) < process.lacking.size):
        return 0.0
    process.lacking = NOTHING
    for need in process.inputs:
        units = units_at_hand(process, need)
        if not need.is_whole:
            runs = min(runs, _runs_from_fractions(process, need, units))
        elif units < need.size:
            process.lacking = need  # or each arrival would have all the other inputs counted again
            return 0.0
        elif units < runs * need.size:
            runs = units if need.size == 1 else np.floor(units / need.size)
    for output in process.limited_outputs:
        runs = min(runs, runs_that_fit(process, output))
    return runs


@kernel
def _runs_from_fractions(process: ProcessRecord, need: ClaimantRecord, units: float) -> float:
    if need.size == 0:
        return np.inf
    units += need.used
    runs: float = np.floor(units * need.split / need.size)
    if units_for(need, runs) > units:
        runs -= 1
    elif units_for(need, runs + 1) <= units:
        runs += 1
    return max(runs - process.started, 0.0)


@small_kernel
def start_lot(network: NetworkRecord, process: ProcessRecord, runs: float) -> None:
    """With a bucket, more runs than a lot holds stand for as many single ones."""
    spend(network)
    lot = new_node(network)
    lot.process, lot.first, lot.units, lot.extra = process, process.started, runs, 0.0
    if process.extras:
        note_start(network, lot)
    if process.is_watched:
        note_runs(network, process, as_variable(STARTED), lot.first, runs)
    process.started += runs
    process.lots += 1
    process.ordered = max(process.ordered - runs, 0.0)
    process.under_way += runs
    for need in process.inputs:
        if need.is_whole and not process.pushes:
            take_allotted(network, need, runs * need.size)
        else:
            _take_input(network, process, need, runs)
    if process.pushes and process.feeds_policy:
        for output in process.outputs:
            count_coming(process, output)
    if len(process.limited_outputs):
        keep_room(network, process)
    if process.lead_time_per_run:
        lot.extra = runs * lot_time(network, process.lead_time_per_run)
    if not process.has_cycle:
        if runs == np.inf:
            raise TooLongError
        _send(network, lot, _delay(network, lot))
        return
    process.pool.free -= 1
    if process.extras and process.may_pause:
        begin_work(network, lot)
        return
    end = _cycle_end(network, process, runs)
    if runs > process.lot_size:
        _stagger(network, lot, end)
    lot.kind = CYCLE_END
    if end == network.now:
        lot.twin, network.due_now = network.due_now, lot
    elif end <= network.horizon:
        schedule(network, end, lot)
    else:
        release(network, lot)


@small_kernel
def _take_input(network: NetworkRecord, process: ProcessRecord, need: ClaimantRecord, runs: float) -> None:
    units = runs * need.size
    if not need.is_whole:
        units = units_for(need, process.started) - need.used
        need.used += units
    if units > 0:
        take(network, need, units)


@small_kernel
def _cycle_end(network: NetworkRecord, process: ProcessRecord, runs: float) -> float:
    if process.has_plain_cycle and runs == 1:
        return network.now + process.one_cycle
    cycle = lot_time(network, process.setup_time) if process.setup_time else 0.0
    if process.poisson:
        return poisson_end(network, process, network.now + cycle, runs)
    if process.cycle_time:
        cycle += lot_time(network, process.cycle_time) * (runs if runs > process.lot_size else 1.0)
    elif process.has_rate:
        cycle += process.one_cycle if runs == 1 else fixed_ticks(clock_of(network), runs / max(process.rate, 1e-30))
    return landed(clock_of(network), network.now + cycle, cycle) if process.is_inexact else network.now + cycle


@kernel
def _stagger(network: NetworkRecord, lot: Node, end: float) -> None:
    """Single runs that a bucket has joined are sent at the mean of their ends, and what is left of the lot is empty."""
    process, runs, now = lot.process, lot.units, network.now
    later = np.floor((min(end, network.horizon) - now) * (runs - 1) / (2 * runs))  # the mean start, from now
    process.lots += runs - 1
    process.transit_area -= runs * later
    for need in process.inputs:
        need.part.area += runs * need.size / need.split * later
    sent = new_node(network)
    sent.process, sent.first, sent.units = process, lot.first, runs
    _send(network, sent, end - later - now + lot_time(network, process.lead_time) + lot.extra / runs)
    lot.units = 0.0


@small_kernel
def end_cycle(network: NetworkRecord, lot: Node) -> bool:
    """Free its server and send it on, unless it arrives at once: then return true."""
    process = lot.process
    process.pool.free += 1
    process.pool.is_stirred = True
    wake(network, process)
    if process.is_watched:
        note_runs(network, process, as_variable(ENDED), lot.first, lot.units)
    if lot.units == 0:
        release(network, lot)
        return False
    delay = _delay(network, lot)
    if delay > 0:
        _send(network, lot, delay)
    return delay == 0


@small_kernel
def _delay(network: NetworkRecord, lot: Node) -> float:
    return noted_delay(network, lot) if lot.process.extras else lot_time(network, lot.process.lead_time) + lot.extra


@small_kernel
def _send(network: NetworkRecord, lot: Node, delay: float) -> None:
    process, time = lot.process, network.now + delay
    lot.kind, lot.time, lot.next = ARRIVAL, time, NOTHING
    last = process.last_sent
    if delay == 0:
        lot.twin, network.due_now = network.due_now, lot
    elif time > network.horizon:
        release(network, lot)
    elif not process.arrives_in_order:
        schedule(network, time, lot)
    elif last and time >= last.time:
        last.next = process.last_sent = lot
    else:
        process.last_sent = last if last else lot
        schedule(network, time, lot)


@small_kernel
def arrive(network: NetworkRecord, lot: Node) -> None:
    process, first, runs = lot.process, lot.first, lot.units
    release(network, lot)
    if process.is_watched:
        note_runs(network, process, as_variable(ARRIVED), first, runs)
    process.under_way -= runs
    if process.outcome:
        _draw_outcomes(network, process, runs)
    for output in process.outputs:
        units = runs * output.size
        if not output.is_whole:
            output.carry += 0.0 if process.outcome else units
            units = np.floor(output.carry / output.split)
            output.carry -= units * output.split
        if units > 0:
            receive(network, output.part, units)
        if output.part.policy:
            count_coming(process, output)
            if output.alerts:
                alert(network, output.part.policy)
    if len(process.limited_outputs):
        keep_room(network, process)
    if len(process.watchers):
        _count_awaited(network, process, first, runs)


@kernel
def arrive_with_note(network: NetworkRecord, lot: Node) -> None:
    """Runs that keep different ages arrive as lots of their own."""
    process, note, first, end = lot.process, lot.note, lot.first, lot.first + lot.units
    age = note.ages
    if note.receipt:
        note.receipt.units = 0.0
    note.next, network.free_note = network.free_note, note
    release(network, lot)
    while first < end:
        some = new_node(network)
        some.process, some.first, some.units = process, first, age.units if age else end - first
        first += some.units
        _hand_down(process, age.time if age else np.inf)
        arrive(network, some)
        if age:
            age = release(network, age)
    _hand_down(process, np.inf)


@kernel
def _hand_down(process: ProcessRecord, expiry: float) -> None:
    for output in process.outputs:
        if output.part.shelf:
            output.part.shelf.inherited = expiry


@kernel
def _draw_outcomes(network: NetworkRecord, process: ProcessRecord, runs: float) -> None:
    edges, last = process.chances, len(process.chances) - 1
    while runs > 0:
        spend(network)
        point, outcome = next_draw(network, process.outcome) * edges[last], 0
        while outcome < last and edges[outcome] <= point:
            outcome += 1
        for output in process.outputs:
            output.carry += output.sizes[outcome]
        runs -= 1


@kernel
def _count_awaited(network: NetworkRecord, process: ProcessRecord, first: float, runs: float) -> None:
    """Others may order from the same process and lots may overtake, so a policy counts the runs of its own order."""
    for share in process.watchers:
        own = min(share.first_awaited + share.awaited, first + runs) - max(share.first_awaited, first)
        if own > 0:
            share.policy.missing -= own
            alert(network, share.policy)
