"""External events other than demand: schedules, runs under way at the start, and disruptions."""

from lleap.exact.agenda import book, is_due, spend, wake
from lleap.exact.chance import next_draw
from lleap.exact.grid import before, time_left, whole
from lleap.exact.layout import ARRIVAL, OUTAGE_END, OUTAGE_START, SCHEDULE, StepState
from lleap.exact.packing import NONE, Table
from lleap.exact.process import order
from lleap.jit.compiling import as_variable, kernel
from lleap.sampling.draws import CONSTANT


@kernel
def read_list(state: StepState, entries: Table) -> None:
    """Give the entries their values and sort them by time. Constants come sorted, so this is quick."""
    for entry in range(len(entries)):
        time, size = next_draw(state, entries[entry].time_source), next_draw(state, entries[entry].size_source)
        place = entry
        while place > 0 and entries[place - 1].time > time:
            entries[place].time, entries[place].size = entries[place - 1].time, entries[place - 1].size
            place -= 1
        entries[place].time, entries[place].size = time, size


@kernel
def open_process(state: StepState, index: int) -> None:
    process = state.processes[index]
    process.min_lot = max(process.min_lot, 1.0)
    process.down = process.lot_size < process.min_lot or (process.has_rate and process.rate == 0)
    for output in state.outputs[process.first_output : process.end_output]:
        output.size = state.amounts[output.first]
        for amount in state.amounts[output.first : output.end]:
            output.largest = max(output.largest, amount)
    read_list(state, state.listed[process.first_listed : process.end_listed])
    if process.first_listed < process.end_listed:
        book(state, as_variable(SCHEDULE), index, 0.0, state.listed[process.first_listed].time)
    under_way = state.listed[process.first_under_way : process.end_under_way]
    read_list(state, under_way)
    for entry in under_way:
        runs = whole(entry.size + 0.5)
        process.under_way += runs
        process.transit_time += runs * time_left(state, 0.0)
        node = book(state, as_variable(ARRIVAL), index, runs, entry.time)
        state.nodes[node].first = -runs
    wake(state, index, 0.0)


@kernel
def follow_schedule(state: StepState, index: int) -> None:
    process = state.processes[index]
    for entry in state.listed[process.first_listed : process.end_listed]:
        if not is_due(state, entry.time):
            book(state, as_variable(SCHEDULE), index, 0.0, entry.time)
            return
        if before(state, entry.time, state.horizon):
            order(state, index, whole(entry.size + 0.5), entry.time)
        process.first_listed += 1


@kernel
def open_disruption(state: StepState, index: int) -> None:
    disruption = state.disruptions[index]
    if next_draw(state, disruption.chance) < disruption.probability:
        book(state, as_variable(OUTAGE_START), index, 0.0, next_draw(state, disruption.start))


@kernel
def begin_outage(state: StepState, index: int, time: float) -> None:
    """An outage that also ends in this bucket holds back all of the bucket's starts until its end."""
    disruption = state.disruptions[index]
    duration = next_draw(state, disruption.duration)
    spend(state)
    for process in state.links[disruption.first : disruption.end]:
        state.processes[process].down += 1
    book(state, as_variable(OUTAGE_END), index, duration, time + duration)


@kernel
def end_outage(state: StepState, index: int, duration: float, time: float) -> None:
    disruption = state.disruptions[index]
    for number in state.links[disruption.first : disruption.end]:
        process = state.processes[number]
        process.down -= 1
        if duration > 0:
            process.ready_at = max(process.ready_at, time)
        wake(state, number, 0.0)
    if disruption.up_time != NONE:
        up_time = next_draw(state, disruption.up_time)
        if duration + up_time > 0 or state.sources[disruption.duration].kind != CONSTANT:
            book(state, as_variable(OUTAGE_START), index, 0.0, time + up_time)
