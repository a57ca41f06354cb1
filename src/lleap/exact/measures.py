"""Tallies, read from the state at the horizon."""

import numpy as np

from lleap.arrays import Floats
from lleap.exact import packing
from lleap.exact.demand_rules import count_delivery, of_demands
from lleap.exact.layout import StepState
from lleap.exact.packing import Record
from lleap.jit.compiling import kernel, small_kernel


@kernel
def measure(state: StepState, values: Floats) -> None:
    """Write each tally. A time that was never reached is infinite."""
    for demand in state.demands:
        node = demand.head
        while node:
            waiting = state.nodes[node]
            count_delivery(state, demand, waiting.units, waiting.time, waiting.extra, np.inf)
            node = waiting.next
    for index in range(len(state.tallies)):
        values[index] = _value(state, state.tallies[index], state.horizon - state.warmup)


@small_kernel
def _value(state: StepState, tally: Record, window: float) -> float:
    kind = tally.kind
    if kind == packing.PRODUCED:
        return float(state.parts[tally.subject].produced)
    if kind == packing.STOCK:
        return float(state.parts[tally.subject].stock)
    if kind == packing.STOCK_TIME:
        return max(float(state.parts[tally.subject].stock_time), 0.0)
    if kind in (packing.PRODUCED_AT, packing.DELIVERED_AT):
        return float(tally.reached_at if tally.count <= 0 else np.inf)
    if kind == packing.BUSY_TIME:
        return float(state.processes[tally.subject].busy_time)
    if kind == packing.SERVER_TIME:
        return float(window * state.pools[state.processes[tally.subject].pool].servers)
    if kind in (packing.COST, packing.WINDOW):
        return _cost(state) if kind == packing.COST else window
    return of_demands(kind, state.demands, state.links[tally.first : tally.end])


@small_kernel
def _cost(state: StepState) -> float:
    cost = 0.0
    for part in state.parts:
        cost += part.holding_cost * max(part.stock_time, 0.0)
    for policy in state.policies:
        cost += policy.order_cost * policy.orders
    for process in state.processes:
        cost += process.charged + process.transit_cost * process.transit_time
    for demand in state.demands:
        cost += demand.backlog_cost * demand.late_time + demand.lost_cost * demand.lost
    return cost
