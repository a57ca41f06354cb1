"""A part's units: coming, going and counted on, and who must hear of it."""

import numpy as np

from lleap.compiled import as_variable, kernel, small_kernel
from lleap.leap.grid import SLACK, before, time_left, whole
from lleap.leap.packing import NONE, TIME_TO_DELIVER, TIME_TO_PRODUCE, Record
from lleap.leap.step.agenda import alert, wake
from lleap.leap.step.layout import State


@kernel
def receive(state: State, index: int, units: float, time: float) -> None:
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
        count_towards(state, as_variable(TIME_TO_PRODUCE), index, units, time)
    if part.observed:
        report(state, part, time)


@small_kernel
def remove(state: State, part: Record, units: float, time: float) -> None:
    part.stock -= units
    part.stock_time -= units * time_left(state, time)
    if part.observed:
        report(state, part, time)


@kernel
def report(state: State, part: Record, time: float) -> None:
    if part.policy != NONE:
        alert(state, part.policy, time)
    for process in state.links[part.first_neighbour : part.end_neighbour]:
        wake(state, process, time)


@small_kernel
def unsettle(state: State, index: int) -> None:
    """Have the part allotted again, once this bucket's claims are all in."""
    if not state.parts[index].unsettled:
        state.parts[index].unsettled = 1
        state.unsettled[state.clock[0].unsettled] = index
        state.clock[0].unsettled += 1


@small_kernel
def position(state: State, part: Record) -> float:
    units: float = part.unclaimed
    for maker in state.links[part.first_maker : part.end_maker]:
        output = state.outputs[maker]
        process = state.processes[output.process]
        units += whole(output.carry + (process.ordered + process.under_way) * output.size)
    return units


@kernel
def runs_that_fit(state: State, index: int) -> float:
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
def count_towards(state: State, kind: int, subject: int, units: float, time: float) -> None:
    """Count units of a part, or for a demand, towards the time-to metrics that cover it."""
    for metric in state.metrics:
        if metric.kind != kind or metric.count <= 0:
            continue
        covers = metric.subject == subject
        if kind == TIME_TO_DELIVER:
            for demand in state.links[metric.first : metric.end]:
                covers |= demand == subject
        if covers and units > 0:
            metric.count -= units
            metric.reached_at = max(metric.reached_at, time)
            state.clock[0].unmet -= metric.count <= 0
