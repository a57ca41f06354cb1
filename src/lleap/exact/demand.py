"""A demand: its orders, from being placed to being delivered or lost."""

import numpy as np

from lleap.exact.agenda import book, free_node, is_due, new_node, spend, wake
from lleap.exact.allotment import claim, take, take_at_once
from lleap.exact.chance import next_draw
from lleap.exact.demand_rules import count_delivery, order_time
from lleap.exact.grid import before, whole
from lleap.exact.layout import ORDERS, StepState
from lleap.exact.packing import DELIVERED_AT, NONE, Record
from lleap.exact.stock import count_towards
from lleap.jit.compiling import as_variable, kernel, small_kernel


@kernel
def open_demand(state: StepState, index: int) -> None:
    demand = state.demands[index]
    demand.until_at = min(next_draw(state, demand.until), state.horizon)
    demand.first_at = next_draw(state, demand.first)
    _find_next_order(state, demand)
    if before(state, demand.next_at, demand.until_at):
        book(state, as_variable(ORDERS), index, 0.0, demand.next_at)


@kernel
def _find_next_order(state: StepState, demand: Record) -> None:
    if demand.gap == NONE:
        entry = demand.first_listed + demand.orders
        demand.next_at = state.listed[entry].time if entry < demand.end_listed else np.inf
        return
    gap, key = state.sources[demand.gap], state.clock[0].key
    demand.next_at = order_time(demand, gap, state.arguments, key, demand.orders, demand.next_at)


@kernel
def place_orders(state: StepState, index: int) -> None:
    """Place all of this bucket's orders."""
    demand = state.demands[index]
    while before(state, demand.next_at, demand.until_at):
        if not is_due(state, demand.next_at):
            book(state, as_variable(ORDERS), index, 0.0, demand.next_at)
            return
        spend(state)
        if demand.quantities_listed:
            demand.asked += state.listed[demand.first_listed + demand.orders].size
        else:
            demand.asked += next_draw(state, demand.size)
        units, due = whole(demand.asked + 0.5), demand.next_at + next_draw(state, demand.due)
        demand.asked -= units
        if units > 0:
            _place(state, index, units, demand.next_at, due)
        demand.orders += 1
        _find_next_order(state, demand)


@small_kernel
def _place(state: StepState, index: int, units: float, time: float, due: float) -> None:
    demand = state.demands[index]
    if demand.loses:
        taken = take_at_once(state, state.claimants[demand.claimant], units, time)
        _deliver(state, index, taken, time, due, time)
        if not before(state, time, state.warmup):
            demand.lost += units - taken
            demand.promised += 0.0 if before(state, state.horizon, due) else units - taken
        return
    node = new_node(state, index, units, time)
    state.nodes[node].extra = due
    if demand.head:
        state.nodes[demand.tail].next = node
    else:
        demand.head = node
    demand.tail = node
    claim(state, demand.claimant, units, time)
    wake(state, len(state.processes) + index, 0.0)


@kernel
def serve(state: StepState, index: int) -> None:
    """Take all that is allotted to the demand, for its oldest orders."""
    demand = state.demands[index]
    claimant = state.claimants[demand.claimant]
    while claimant.allotted > 0:
        spend(state)
        oldest = state.nodes[demand.head]
        units, time = min(oldest.units, claimant.allotted), max(oldest.time, demand.woken_at)
        take(state, claimant, units, time)
        _deliver(state, index, units, oldest.time, oldest.extra, time)
        oldest.units -= units
        if oldest.units == 0:
            demand.head = free_node(state, demand.head)


@kernel
def _deliver(state: StepState, index: int, units: float, placed: float, due: float, time: float) -> None:
    demand = state.demands[index]
    count_delivery(state, demand, units, placed, due, time)
    demand.delivered += 0.0 if before(state, time, state.warmup) else units
    if demand.timed:
        count_towards(state, as_variable(DELIVERED_AT), index, units, time)
