"""A part's stock and inventory position, and whom to notify of a change."""

import numpy as np

from lleap.exact.agenda import alert, wake
from lleap.exact.grid import SLACK, before, time_left, whole
from lleap.exact.layout import StepState
from lleap.exact.packing import DELIVERED_AT, NONE, PRODUCED_AT, Record
from lleap.jit.compiling import as_variable, kernel, small_kernel


@kernel
def receive(state: StepState, index: int, units: float, time: float) -> None:
    part = state.parts[index]
    part.changed_at = max(part.changed_at, time)
    if part.unclaimed < 0:
        unsettle(state, index)
    part.stock += units
    part.unclaimed += units
    part.stock_time += units * time_left(state, time)
    part.produced += 0.0 if before(state, time, state.warmup) else units
    for process in state.links[part.first_pusher : part.end_pusher]:
        wake(state, process, time)
    if part.timed:
        count_towards(state, as_variable(PRODUCED_AT), index, units, time)
    if part.observed:
        report(state, part, time)


@small_kernel
def remove(state: StepState, part: Record, units: float, time: float) -> None:
    part.stock -= units
    part.stock_time -= units * time_left(state, time)
    if part.observed:
        report(state, part, time)


@kernel
def report(state: StepState, part: Record, time: float) -> None:
    if part.policy != NONE:
        alert(state, part.policy, time)
    for process in state.links[part.first_neighbour : part.end_neighbour]:
        wake(state, process, time)


@small_kernel
def unsettle(state: StepState, index: int) -> None:
    """Have the part allotted again, once this bucket's claims are all in."""
    if not state.parts[index].unsettled:
        state.parts[index].unsettled = 1
        state.unsettled[state.clock[0].unsettled] = index
        state.clock[0].unsettled += 1


@small_kernel
def position(state: StepState, part: Record) -> float:
    units: float = part.unclaimed
    for maker in state.links[part.first_maker : part.end_maker]:
        output = state.outputs[maker]
        process = state.processes[output.process]
        units += whole(output.carry + (process.ordered + process.under_way) * output.size)
    return units


@kernel
def runs_that_fit(state: StepState, index: int) -> float:
    """How many more runs an output's part has room for, whatever their outcomes."""
    output = state.outputs[index]
    part = state.parts[output.part]
    if part.capacity == np.inf or output.largest <= 0:
        return np.inf
    room = part.capacity - part.stock
    for maker in state.links[part.first_maker : part.end_maker]:
        other = state.outputs[maker]
        if maker != index:
            room -= whole(other.carry + state.processes[other.process].under_way * other.largest)
    runs = np.ceil((room + 1 - output.carry) / output.largest - SLACK) - 1
    return max(float(runs - state.processes[output.process].under_way), 0.0)


@kernel
def count_towards(state: StepState, kind: int, subject: int, units: float, time: float) -> None:
    """Count units of a part, or for a demand, towards the timed tallies that cover it."""
    for tally in state.tallies:
        if tally.kind != kind or tally.count <= 0:
            continue
        covers = tally.subject == subject
        if kind == DELIVERED_AT:
            for demand in state.links[tally.first : tally.end]:
                covers |= demand == subject
        if covers and units > 0:
            tally.count -= units
            tally.reached_at = max(tally.reached_at, time)
            state.clock[0].unmet -= tally.count <= 0
