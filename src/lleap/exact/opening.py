"""Opening a replication once its parameters are in place: the clock, the times in ticks, and the first events."""

import numpy as np

from lleap.exact.agenda import book, enrol, new_node, new_note, schedule, wake
from lleap.exact.allotment import rank_claimants
from lleap.exact.chance import clock_of, next_draw
from lleap.exact.demand import MOST_LOTS, draw_order, take_over
from lleap.exact.forecast import next_forecast_time
from lleap.exact.heap import empty
from lleap.exact.notes import add_receipt
from lleap.exact.outside import keep_hours
from lleap.exact.records import (
    ARRIVAL,
    DEPARTURE,
    OUTAGE_START,
    DemandRecord,
    NetworkRecord,
    NoWindowError,
    PolicyRecord,
    ProcessRecord,
    SourceRecord,
    Timetable,
)
from lleap.exact.rules import book_look
from lleap.exact.shelf import keep_shelf
from lleap.exact.stock import alert, count_coming, keep_room
from lleap.exact.timelines import next_open, open_timelines, time_of_integral
from lleap.exact.turns import RANK
from lleap.jit.compiling import as_variable, kernel, small_kernel
from lleap.jit.structs import NOTHING, as_array
from lleap.sampling.draws import CONSTANT
from lleap.sampling.luck import mean_gap
from lleap.sampling.ticks import clock_for, fixed_ticks, is_inexact, split_for, steps, ticks


@kernel
def open_network(network: NetworkRecord) -> None:
    _set_clock(network)
    empty(network.events)
    empty(network.turns)
    open_timelines(network)
    for pool in network.pools:
        pool.free = pool.servers
    for part in network.parts:
        part.unclaimed = part.opening_stock = part.stock
        rank_claimants(part)
        if part.shelf:
            part.unclaimed -= part.shelf.owed
            part.shelf.life = _fixed(network, part.shelf.life) if part.shelf.life < np.inf else np.inf
            keep_shelf(network, part)
    for process in network.processes:
        _open_quantities(process)
        _open_timing(network, process)
        _open_orders(network, process)
    for policy in network.policies:
        _open_policy(network, policy)
    for demand in network.demands:
        _open_demand(network, demand)
    for place in range(len(network.disruptions)):
        disruption = network.disruptions[place]
        lasts = disruption.duration.kind != CONSTANT or disruption.duration.fixed > 0
        if lasts and next_draw(network, disruption.chance) < disruption.probability:
            book(network, as_variable(OUTAGE_START), place, next_draw(network, disruption.start))
    for place in range(len(network.hours)):
        if len(network.hours[place].processes):
            keep_hours(network, place)
    for place in range(len(network.shipments)):
        first = _fixed(network, network.shipments[place].first)
        book(network, as_variable(DEPARTURE), place, first)
        for process in network.shipments[place].processes:
            process.extras.next_departure = first
    for order in network.waiting:
        if order.units > 0:
            take_over(network, order)


@small_kernel
def _set_clock(network: NetworkRecord) -> None:
    if network.warmup >= network.horizon:
        raise NoWindowError
    span = min(network.horizon, network.most_span)
    clock = clock_for(network.denominators, network.clock_times, network.clock_rates, span)
    network.coarse, network.fine, network.round_time = clock
    network.horizon, network.warmup = _fixed(network, network.horizon), _fixed(network, network.warmup)
    network.slot = max(ticks(clock, network.slot), 1.0)
    network.bucket *= clock.coarse * clock.fine
    for source in network.times:
        source.fixed = _fixed(network, source.fixed)


@kernel
def _fixed(network: NetworkRecord, time: float) -> float:
    return fixed_ticks(clock_of(network), time)


@kernel
def _split(quantities: list[float]) -> float:
    return split_for(as_array(quantities))


@small_kernel
def _is_zero(source: SourceRecord) -> bool:
    return not source or (source.kind == CONSTANT and source.fixed == 0)


@kernel
def _open_quantities(process: ProcessRecord) -> None:
    for need in process.inputs:
        need.split = 1.0 if need.size == np.floor(need.size) else _split(need.given)
        need.size = steps(need.size, need.split)
        need.is_whole = need.split == 1 and need.size == np.floor(need.size) and need.size > 0
    for output in process.outputs:
        sizes = output.sizes
        output.split = _split(sizes)
        for outcome in range(len(sizes)):
            sizes[outcome] = steps(sizes[outcome], output.split)
            output.largest = max(output.largest, sizes[outcome])
        output.size = sizes[0]
        output.is_whole = output.split == 1 and output.size == np.floor(output.size) and not process.outcome
    for outcome in range(1, len(process.chances)):
        process.chances[outcome] += process.chances[outcome - 1]
    process.min_lot = max(process.min_lot, 1.0)
    process.down = process.lot_size < process.min_lot or (process.has_rate and process.rate == 0)


@kernel
def _open_timing(network: NetworkRecord, process: ProcessRecord) -> None:
    if _is_zero(process.setup_time):
        process.setup_time = NOTHING
    if process.has_rate:
        process.one_cycle = _fixed(network, mean_gap(process.rate))
    elif process.cycle_time:
        process.one_cycle = process.cycle_time.fixed
    if process.poisson:
        process.poisson.arguments[0] = process.further_poisson.arguments[0] = mean_gap(process.rate)
        process.clocks = new_node(network)
        process.clocks.time, process.clocks.owner = 0.0, 0
    is_drawn = bool(process.poisson) or (bool(process.cycle_time) and process.cycle_time.kind != CONSTANT)
    process.is_inexact = not is_drawn and is_inexact(clock_of(network), process.one_cycle)
    process.has_cycle = process.has_rate or bool(process.cycle_time) or bool(process.setup_time)
    process.may_pause &= process.has_cycle
    process.has_plain_cycle = not (is_drawn or process.is_inexact or bool(process.setup_time))
    if process.runs_singly and process.one_cycle > 0:
        process.together = max(np.ceil(network.bucket / (MOST_LOTS * process.one_cycle) - 1e-9), 1.0)
    if network.has_uncertain_priority:
        process.rank = 0.0
        for other in network.processes:
            process.rank += RANK * (other.priority > process.priority)


@kernel
def _open_orders(network: NetworkRecord, process: ProcessRecord) -> None:
    if process.schedule:
        _read_timetable(network, process.schedule)
        enrol(network.streams, len(network.demands) + process.place)
    if process.opening_runs:
        _read_timetable(network, process.opening_runs)
        for place in range(len(process.opening_runs.times)):
            time, runs = process.opening_runs.times[place], process.opening_runs.sizes[place]
            process.under_way += runs
            if runs > 0:
                _send_opening_lot(network, process, time, runs)
        for output in process.outputs:
            count_coming(process, output)
        keep_room(network, process)
    wake(network, process)


@kernel
def _send_opening_lot(network: NetworkRecord, process: ProcessRecord, time: float, runs: float) -> None:
    lot = new_node(network)
    lot.kind, lot.process, lot.first, lot.units = ARRIVAL, process, -runs, runs
    if process.extras:
        lot.note = new_note(network)
        if process.extras.is_tracked:
            lot.note.receipt = add_receipt(network, process.extras, time, runs)
    if time <= network.horizon:
        schedule(network, time, lot)


@kernel
def _read_timetable(network: NetworkRecord, timetable: Timetable) -> None:
    """Give the entries their values and sort them by time. Constants come sorted, so that is quick."""
    times, sizes = timetable.times, timetable.sizes
    for place in range(len(times)):
        times[place] = _fixed(network, times[place])
    for source in timetable.drawn_times:
        times[source.place] = next_draw(network, source)
    for source in timetable.drawn_sizes:
        sizes[source.place] = next_draw(network, source)
    for entry in range(len(times)):
        time, size, place = times[entry], sizes[entry], entry
        while place > 0 and times[place - 1] > time:
            times[place], sizes[place] = times[place - 1], sizes[place - 1]
            place -= 1
        times[place], sizes[place] = time, size


@kernel
def _open_policy(network: NetworkRecord, policy: PolicyRecord) -> None:
    if policy.is_base_stock:
        policy.reorder_point = policy.target - 1
    if _is_zero(policy.period):
        policy.period = NOTHING
    split, sources = _split(policy.weights), 0
    for place in range(len(policy.shares)):
        share = policy.shares[place]
        share.weight = steps(policy.weights[place], split) if share.output.size > 0 else 0.0
        if share.weight > 0:
            policy.sole, sources = share, sources + 1
    if sources > 1:
        policy.sole = NOTHING
    if sources == 0:
        policy.reorder_point = -np.inf
    elif policy.rules:
        rules, policy.reorder_point = policy.rules, np.inf
        rules.period, policy.period = policy.period, NOTHING
        rules.upcoming = _fixed(network, rules.upcoming)
        rules.last_review = next_open(rules.hours, rules.upcoming)
        book_look(network, policy)
    alert(network, policy)


@kernel
def _open_demand(network: NetworkRecord, demand: DemandRecord) -> None:
    demand.until = min(next_draw(network, demand.last), network.horizon) if demand.last else network.horizon
    demand.split = _split(demand.amounts)
    quantity, gap = demand.quantity, demand.gap
    if quantity and quantity.kind == CONSTANT:
        demand.has_whole_quantity = quantity.fixed == np.floor(quantity.fixed)
    extras = demand.extras
    if extras:
        extras.opens = demand.upcoming = _fixed(network, extras.opens)
    if extras and extras.forecast:
        demand.upcoming = next_forecast_time(network, extras, extras.opens)
    elif extras and extras.rates and demand.first:
        demand.upcoming = next_draw(network, demand.first)
    elif extras and extras.rates:  # a steady stream has its first order when its rate is first above zero
        total = next_draw(network, extras.totals) if extras.totals else 0.0
        demand.upcoming = time_of_integral(network, extras.rates, extras.opens, total)
    elif not gap:
        _read_timetable(network, demand.listed)
        demand.upcoming = demand.listed.times[0] if len(demand.listed.times) else np.inf
    elif demand.gap_is_rate and demand.rate == 0:
        return
    else:
        if demand.gap_is_rate:
            gap.arguments[0], gap.fixed = mean_gap(demand.rate), _fixed(network, mean_gap(demand.rate))
        demand.is_inexact = gap.kind == CONSTANT and is_inexact(clock_of(network), gap.fixed)
        if demand.first:
            demand.upcoming = next_draw(network, demand.first)
        elif gap.kind != CONSTANT:
            demand.upcoming += next_draw(network, gap)
    time = draw_order(network, demand)
    if time < np.inf:
        schedule(network, time, demand.event)
