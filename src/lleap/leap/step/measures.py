"""Metrics, read from the state at the horizon."""

import numpy as np

from lleap.compiled import kernel, small_kernel
from lleap.leap import packing
from lleap.leap.demands import count_delivery, of_demands
from lleap.leap.packing import Floats, Record
from lleap.leap.step.layout import State


@kernel
def measure(state: State, values: Floats) -> None:
    """Write each metric's value. A time that was never reached is infinite."""
    for demand in state.demands:
        node = demand.head
        while node:
            waiting = state.nodes[node]
            count_delivery(state, demand, waiting.units, waiting.time, waiting.extra, np.inf)
            node = waiting.next
    for index in range(len(state.metrics)):
        values[index] = _value(state, state.metrics[index], state.horizon - state.warmup)


@small_kernel
def _value(state: State, metric: Record, window: float) -> float:
    kind = metric.kind
    if kind == packing.PRODUCED:
        return float(state.parts[metric.subject].produced)
    if kind == packing.STOCK:
        return float(state.parts[metric.subject].stock)
    if kind == packing.MEAN_STOCK:
        return max(float(state.parts[metric.subject].stock_time), 0.0) / window
    if kind in (packing.TIME_TO_PRODUCE, packing.TIME_TO_DELIVER):
        return float(metric.reached_at if metric.count <= 0 else np.inf)
    if kind == packing.UTILISATION:
        process = state.processes[metric.subject]
        return float(process.busy_time / (window * max(state.pools[process.pool].servers, 1.0)))
    if kind in (packing.TOTAL_COST, packing.COST_RATE):
        return _cost(state) / (window if kind == packing.COST_RATE else 1.0)
    return of_demands(kind, state.demands, state.links[metric.first : metric.end], window)


@small_kernel
def _cost(state: State) -> float:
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
