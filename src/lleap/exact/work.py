"""Cycles that may pause or change pace: for a calendar, an interruption, a breakdown or a rate that changes."""

import numpy as np

from lleap.exact.agenda import new_node, schedule, spend, wake
from lleap.exact.chance import clock_of, lot_time, next_draw, server_time
from lleap.exact.records import (
    CYCLE_END_IN_TURN,
    WORK_DUE,
    LotNote,
    NetworkRecord,
    Node,
    PoolRecord,
    ProcessExtras,
    ProcessRecord,
)
from lleap.exact.timelines import NO_WORK, next_change, value_at
from lleap.exact.watching import touch
from lleap.jit.compiling import as_variable, kernel, small_kernel
from lleap.jit.structs import NOTHING
from lleap.sampling.ticks import fixed_ticks, ticks

_NO_RATE_YET = -1.0


@kernel
def hold_down(network: NetworkRecord, process: ProcessRecord, change: int, interrupts: bool) -> None:
    """Add a reason to start nothing, or with -1 take one away."""
    process.down += change
    process.pool.is_stirred = True
    wake(network, process)
    if not (interrupts and process.may_pause):
        return
    extras = process.extras
    if not extras.pauses:
        extras.paused_since = network.now
    extras.pauses += change
    if not extras.pauses:
        extras.paused_for += network.now - extras.paused_since
        while extras.parked:
            lot = extras.parked
            extras.parked = lot.next
            lot.twin, network.due_now = network.due_now, lot
    _note_pace(network, process)


@kernel
def begin_work(network: NetworkRecord, lot: Node) -> None:
    process, note, extras = lot.process, lot.note, lot.process.extras
    note.time = lot_time(network, process.setup_time) if process.setup_time else 0.0
    note.time += lot_time(network, process.cycle_time) if process.cycle_time else 0.0
    work = 0.0 if extras.efforts else lot.units
    for _ in range(int(lot.units) if extras.efforts else 0):
        work += next_draw(network, extras.efforts)
        spend(network)
    if process.has_rate and not extras.rates:
        time = min(work / max(process.rate, 1e-30), 1e30)
        note.time += ticks(clock_of(network), time) if extras.efforts else fixed_ticks(clock_of(network), time)
    note.work, note.change = work if extras.rates else 0.0, _NO_RATE_YET
    note.is_working = note.is_mending = False
    note.server = NOTHING
    if process.pool.up:
        note.server = _take_machine(network, process.pool)
    extras.lots += 1
    _note_pace(network, process)
    go_on_working(network, lot)


@kernel
def go_on_working(network: NetworkRecord, lot: Node) -> None:
    """Until it must wait out a repair, a pause or a stretch of work. If it is done, its cycle ends in step 1."""
    process, note, extras, server = lot.process, lot.note, lot.process.extras, lot.note.server
    _end_stretch(network, process, note)
    lot.kind = WORK_DUE
    while note.time > 0 or _has_work_left(network, extras, note):
        spend(network)
        if server and server.units == 0:
            server.owner += 1
            server.units = server_time(network, process.pool.up, int(server.first), server.owner)
            span = server_time(network, process.pool.down, int(server.first), server.owner)
            if span == 0:
                continue
            note.is_mending, extras.broken = True, extras.broken + 1
            _note_pace(network, process)
        elif extras.pauses:
            lot.next, extras.parked = extras.parked, lot
            return
        else:
            span = note.time if note.time > 0 else min(note.needed - note.done, note.change - network.now)
            span = min(span, server.units) if server else span
            note.is_working, note.worked = True, _worked(network, extras)
        if network.now + span <= network.horizon:
            schedule(network, network.now + span, lot)
        return
    if server:
        server.kind = 0
    extras.lots -= 1
    _note_pace(network, process)
    lot.kind, lot.twin, network.due_now = CYCLE_END_IN_TURN, network.due_now, lot


@small_kernel
def _end_stretch(network: NetworkRecord, process: ProcessRecord, note: LotNote) -> None:
    if note.is_mending:
        process.extras.broken -= 1
        _note_pace(network, process)
    elif note.is_working:
        done = _worked(network, process.extras) - note.worked
        if note.server:
            note.server.units -= done
        if note.time > 0:
            note.time -= done
        else:
            note.done += done
    note.is_working = note.is_mending = False


@kernel
def _has_work_left(network: NetworkRecord, extras: ProcessExtras, note: LotNote) -> bool:
    """At a rate that changes. It takes up the rate that holds now."""
    if note.change != _NO_RATE_YET and (note.done >= note.needed or network.now >= note.change):
        left = note.work - note.done / (network.coarse * network.fine) * note.rate
        note.work = 0.0 if note.done >= note.needed or (note.done > 0 and left < NO_WORK) else left
        note.change = _NO_RATE_YET
    if note.work > 0 and note.change == _NO_RATE_YET:
        note.rate, note.change = value_at(extras.rates, network.now).fixed, next_change(extras.rates, network.now)
        note.needed = fixed_ticks(clock_of(network), note.work / note.rate) if note.rate > 0 else np.inf
        note.done = 0.0
    return note.work > 0


@small_kernel
def _worked(network: NetworkRecord, extras: ProcessExtras) -> float:
    """The time from 0 in which the process was not paused."""
    return (extras.paused_since if extras.pauses else network.now) - extras.paused_for


@kernel
def _note_pace(network: NetworkRecord, process: ProcessRecord) -> None:
    """Its `busy` servers are those whose lots advance."""
    working = 0.0 if process.extras.pauses else process.extras.lots - process.extras.broken
    if working != process.busy:
        process.busy_area += process.busy * (network.now - process.busy_since)
        process.busy, process.busy_since = working, network.now
    touch(network, process)


@kernel
def _take_machine(network: NetworkRecord, pool: PoolRecord) -> Node:
    """The free one with the lowest number, which is its `first`."""
    machine, last, number = pool.machines, pool.machines, 0
    while machine and machine.kind:
        machine, last, number = machine.next, machine, number + 1
    if not machine:
        machine = new_node(network)
        machine.first, machine.owner = number, 0
        machine.units = server_time(network, pool.up, number, as_variable(0))
        if last:
            last.next = machine
        else:
            pool.machines = machine
    machine.kind = 1
    return machine
