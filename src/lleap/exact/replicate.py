"""One replication from start to end, and the kernel that Python calls."""

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.exact import layout
from lleap.exact.agenda import NODE_BITS, RANK_BITS, alert, free_node, join_reviews, pop, wake
from lleap.exact.allotment import allot
from lleap.exact.demand import open_demand, place_orders, serve
from lleap.exact.grid import time_left
from lleap.exact.layout import StepState
from lleap.exact.measures import measure
from lleap.exact.outside import begin_outage, end_outage, follow_schedule, open_disruption, open_process, read_list
from lleap.exact.packing import NONE, reset
from lleap.exact.policy import review
from lleap.exact.process import arrive, send, start_lot
from lleap.exact.turns import take_turn, wait_for_turn
from lleap.jit.compiling import entry_kernel, small_kernel
from lleap.jit.reference import by_reference


@entry_kernel
def replicate(
    state: StepState, blank_cells: Integers, patch_cells: Integers, patches: Integers, keys: Integers, values: Floats
) -> None:
    """Run a replication for each key. `patches` is (keys, patch cells) and `values` (keys, tallies)."""
    state = by_reference(state)
    clock = state.clock[0]
    for replication in range(len(keys)):
        reset(state.cells, blank_cells, patch_cells, patches[replication])
        clock.key = keys[replication]
        _open(state)
        # These loops stand here because Numba optimises a kernel's code again for each caller above it.
        while True:
            while clock.events and state.events[0, 0] >> RANK_BITS == clock.bucket:
                _handle_event(state)
            _settle(state)
            if not clock.events or (clock.unmet == 0 and len(state.paths) == 0):
                break
            clock.bucket = state.events[0, 0] >> RANK_BITS
            clock.opens_at = max(clock.bucket - 2, 0) * state.bucket
            _trace(state, clock.opens_at)
        _trace(state, np.inf)
        measure(state, values[replication])


@small_kernel
def _open(state: StepState) -> None:
    state.clock[0].bucket = 1
    state.awake[:] = 0
    for part in state.parts:
        part.unclaimed = part.stock
        part.stock_time = part.stock * time_left(state, 0.0)
    for index in range(len(state.policies)):
        alert(state, index, 0.0)
    for index in range(len(state.processes)):
        open_process(state, index)
    for index in range(len(state.demands)):
        read_list(state, state.listed[state.demands[index].first_listed : state.demands[index].end_listed])
        open_demand(state, index)
    for index in range(len(state.disruptions)):
        open_disruption(state, index)


@small_kernel
def _handle_event(state: StepState) -> None:
    """Steps 1 and 2 of an instant."""
    clock = state.clock[0]
    index = pop(state.events, clock.events) & ((1 << NODE_BITS) - 1)
    clock.events -= 1
    node = state.nodes[index]
    kind, owner, units, time, first, extra = node.kind, node.owner, node.units, node.time, node.first, node.extra
    free_node(state, index)
    clock.passing_at = max(clock.passing_at, time)
    if kind == layout.ARRIVAL:
        if state.processes[owner].last_arrival == index:
            state.processes[owner].last_arrival = 0
        arrive(state, owner, units, first, time)
    elif kind == layout.CYCLE_END:
        if state.processes[owner].pool != NONE:
            state.free_at[state.processes[owner].pool, node.server] = time
        wake(state, owner, 0.0)
        send(state, owner, units, first, time, extra)
    elif kind == layout.ORDERS:
        place_orders(state, owner)
    elif kind == layout.REVIEW:
        join_reviews(state, owner)
    elif kind == layout.SCHEDULE:
        follow_schedule(state, owner)
    elif kind == layout.OUTAGE_START:
        begin_outage(state, owner, time)
    else:
        end_outage(state, owner, units, time)


@small_kernel
def _settle(state: StepState) -> None:
    """Steps 3 and 4, until nothing changes."""
    clock = state.clock[0]
    while clock.reviews or clock.unsettled or clock.woken:
        while clock.reviews:
            index = pop(state.reviews, clock.reviews)
            clock.reviews -= 1
            review(state, state.policies[index])
        while clock.unsettled:
            clock.unsettled -= 1
            allot(state, state.parts[state.unsettled[clock.unsettled]])
        while clock.woken or clock.waiting:
            if not clock.woken:
                take_turn(state)
                continue
            clock.woken -= 1
            owner = state.woken[clock.woken]
            state.awake[owner] = 0
            if owner >= len(state.processes):
                serve(state, owner - len(state.processes))
            elif state.processes[owner].has_rivals:
                wait_for_turn(state, owner)
            else:
                while start_lot(state, owner):
                    pass


@small_kernel
def _trace(state: StepState, until: float) -> None:
    clock = state.clock[0]
    while clock.traced < len(state.paths) and state.path_times[clock.traced] <= until:
        for index in range(len(state.parts)):
            state.paths[clock.traced, index] = state.parts[index].stock
        clock.traced += 1
