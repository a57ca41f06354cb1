"""A process: its orders, and its lots from start to arrival."""

import numpy as np

from lleap.exact.agenda import alert, book, is_due, spend, wake
from lleap.exact.allotment import claim, take
from lleap.exact.chance import end_on_tick, keyed_draw, next_draw
from lleap.exact.grid import MOST_LOTS, SLACK, TooLongError, before, bucket_of, time_left, whole
from lleap.exact.layout import ARRIVAL, CYCLE_END, OutOfServersError, StepState
from lleap.exact.packing import NONE, Record
from lleap.exact.stock import receive, runs_that_fit
from lleap.jit.compiling import as_variable, kernel, small_kernel


@small_kernel
def _units(claimant: Record, runs: float) -> float:
    """What the first `runs` runs take in all."""
    return float(np.ceil(runs * claimant.size - SLACK))


@kernel
def order(state: StepState, index: int, runs: float, time: float) -> None:
    process = state.processes[index]
    earlier = process.started + process.ordered
    process.ordered += runs
    for need in range(process.first_input, process.end_input):
        units = _units(state.claimants[need], earlier + runs) - _units(state.claimants[need], earlier)
        if units > 0:
            claim(state, need, units, time)
    wake(state, index, time)


@kernel
def ready_runs(state: StepState, process: Record) -> float:
    """The runs that lack nothing but a server. Notes whether they make a lot."""
    runs: float = np.inf if process.pushes else process.ordered
    for need in state.claimants[process.first_input : process.end_input]:
        if need.size > 0:
            units = need.allotted + (max(state.parts[need.part].unclaimed, 0.0) if process.pushes else 0.0)
            runs = min(runs, whole((need.used + units) / need.size) - process.started)
    if process.needs_room:
        for output in range(process.first_output, process.end_output):
            runs = min(runs, runs_that_fit(state, output))
    process.stalled = runs < process.min_lot
    return runs


@kernel
def free_server(state: StepState, process: Record) -> int:
    """The server that could start its lot soonest within this bucket, or NONE. It may be one not yet used."""
    if process.pool == NONE:
        return 0
    pool, free_at = state.pools[process.pool], state.free_at[process.pool]
    best, ready = NONE, max(process.ready_at, state.clock[0].opens_at)
    for server in range(pool.used):
        if free_at[server] <= ready:
            return server
        if is_due(state, free_at[server]) and (best == NONE or free_at[server] < free_at[best]):
            best = server
    return int(pool.used if pool.used < pool.servers else best)


@kernel
def start_lot(state: StepState, index: int) -> float:
    """Start a lot, or several single runs, if that can be done in this bucket. Return the runs."""
    process = state.processes[index]
    ready = ready_runs(state, process)
    server = NONE if process.stalled or process.down else free_server(state, process)
    if server == NONE:
        return 0.0
    time = max(process.ready_at, state.clock[0].opens_at)
    if process.pool != NONE and server < state.pools[process.pool].used:
        time = max(time, state.free_at[process.pool, server])
    if not before(state, time, state.horizon):
        return 0.0
    lots = min(ready, _runs_together(state, process, time))
    runs = min(ready, process.lot_size * lots)
    if runs == np.inf:
        raise TooLongError
    spend(state)
    first = process.started
    end = _hold_server(state, index, server, runs, lots, time) if process.has_cycle else time
    # Lots that follow each other start, on average, this much after the first, and end as much before the last.
    stagger = (min(end, state.horizon) - time) * (lots - 1) / (2 * lots)
    _use_inputs(state, process, runs, lots, time + stagger)
    handling = runs / lots * keyed_draw(state, process.lead_time_per_run, time) - stagger
    takes_no_time = process.has_cycle and not before(state, time, end)
    if takes_no_time and process.pool != NONE:
        state.free_at[process.pool, server] = np.inf  # until the next pass, as in the DES
    if is_due(state, end) and not takes_no_time:
        send(state, index, runs, first, end, handling)
    else:
        node = book(state, as_variable(CYCLE_END), index, runs, end)
        state.nodes[node].first, state.nodes[node].extra, state.nodes[node].server = first, handling, server
    return runs


@small_kernel
def _runs_together(state: StepState, process: Record, time: float) -> float:
    """A server that makes many single runs in a bucket takes several at a time, so work does not grow with volume."""
    if not process.runs_singly:
        return 1.0
    cycle = state.arguments[state.sources[process.cycle_time].first]
    pace = process.rate if process.has_rate else (1 / cycle if cycle > 0 else 0.0)
    return max(float(min(np.ceil(pace * state.bucket / MOST_LOTS - SLACK), whole(pace * (state.horizon - time)))), 1.0)


@small_kernel
def _use_inputs(state: StepState, process: Record, runs: float, lots: float, time: float) -> None:
    process.started += runs
    process.ordered = max(process.ordered - runs, 0.0)
    process.under_way += runs
    process.lots += lots
    process.transit_time += runs * time_left(state, time)
    process.charged += 0.0 if before(state, time, state.warmup) else runs * process.cost + lots * process.lot_cost
    for need in state.claimants[process.first_input : process.end_input]:
        if need.size > 0:
            take(state, need, _units(need, process.started) - need.used, time)
    if process.needs_room:
        for output in state.outputs[process.first_output : process.end_output]:
            part = state.parts[output.part]
            for neighbour in state.links[part.first_neighbour : part.end_neighbour]:
                wake(state, neighbour, time)


@small_kernel
def _hold_server(state: StepState, index: int, server: int, runs: float, lots: float, time: float) -> float:
    """Return when the cycle ends."""
    process = state.processes[index]
    end = time + keyed_draw(state, process.setup_time, time) + lots * keyed_draw(state, process.cycle_time, time)
    if process.is_poisson:
        end = end_on_tick(state, index, time, end, runs)
    elif process.has_rate:
        end += runs / process.rate
    if process.pool != NONE:
        pool = state.pools[process.pool]
        if server == state.free_at.shape[1]:
            raise OutOfServersError
        pool.used = max(pool.used, server + 1)
        state.free_at[process.pool, server] = end
        process.busy_time += time_left(state, time) - time_left(state, end)
    return end


@kernel
def send(state: StepState, index: int, runs: float, first: float, time: float, handling: float) -> None:
    """Book the arrival of a lot whose cycle ends at `time`. Lots in a row that share a bucket arrive as one."""
    process = state.processes[index]
    arrival = time + keyed_draw(state, process.lead_time, time) + handling
    if before(state, state.horizon, arrival):
        return
    bucket, last = bucket_of(state, arrival), state.nodes[process.last_arrival]
    if process.last_arrival and bucket == process.last_bucket and last.first + last.units == first:
        last.units += runs
        last.time += (arrival - last.time) * runs / last.units
    else:
        process.last_arrival = book(state, as_variable(ARRIVAL), index, runs, arrival)
        process.last_bucket = bucket
        state.nodes[process.last_arrival].first = first


@kernel
def arrive(state: StepState, index: int, runs: float, first: float, time: float) -> None:
    """Receive a lot. `first` runs of the process started before it."""
    process = state.processes[index]
    outputs = state.outputs[process.first_output : process.end_output]
    process.under_way -= runs
    process.transit_time -= runs * time_left(state, time)
    for _ in range(int(runs) if process.outcome != NONE else 0):
        outcome = _draw_outcome(state, process)
        for output in outputs:
            output.carry += state.amounts[output.first + outcome]
    for output in outputs:
        if process.outcome == NONE:
            output.carry += runs * output.size
        units = whole(output.carry)
        output.carry -= units
        receive(state, output.part, units, time)
        if process.outcome != NONE and state.parts[output.part].policy != NONE:
            alert(state, state.parts[output.part].policy, time)
    for watcher in state.links[process.first_watcher : process.end_watcher]:
        share = state.shares[watcher]
        own = min(share.first_awaited + share.awaited, first + runs) - max(share.first_awaited, first)
        if own > 0:
            state.policies[share.policy].missing -= own
            alert(state, share.policy, time)


@small_kernel
def _draw_outcome(state: StepState, process: Record) -> int:
    spend(state)
    chances = state.amounts[process.first_outcome : process.end_outcome]
    total = 0.0
    for chance in chances:
        total += chance
    left, outcome = next_draw(state, process.outcome) * total, 0
    while outcome < len(chances) - 1 and left >= chances[outcome]:
        left -= chances[outcome]
        outcome += 1
    return outcome
