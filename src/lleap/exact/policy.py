"""A policy: how much it orders, and from whom."""

import numpy as np

from lleap.exact.agenda import spend
from lleap.exact.grid import SLACK, before, whole
from lleap.exact.layout import StepState
from lleap.exact.packing import NONE, Record, Table
from lleap.exact.process import order
from lleap.exact.stock import position
from lleap.jit.compiling import kernel, small_kernel


@kernel
def review(state: StepState, policy: Record) -> None:
    policy.alerted = 0
    shares, time = state.shares[policy.first : policy.end], policy.alerted_at
    counted = before(state, time, state.warmup)
    while before(state, time, state.horizon):
        units = _shortfall(state, policy)
        if units <= 0 or not _share_out(state, shares, units):
            return
        policy.orders += not counted
        counted = True
        for share in shares:
            if share.runs > 0:
                index = state.outputs[share.output].process
                process = state.processes[index]
                if policy.watches_stock:
                    share.first_awaited, share.awaited = process.started + process.ordered, share.runs
                    policy.missing += share.runs
                order(state, index, share.runs, time)
        if len(shares) == 1:  # several sources may each round a fraction of a unit away
            return


@small_kernel
def _shortfall(state: StepState, policy: Record) -> float:
    part = state.parts[policy.part]
    level: float = part.stock if policy.watches_stock else position(state, part)
    if policy.missing > 0 or level > (policy.target - 1 if policy.is_base_stock else policy.reorder_point):
        return 0.0
    if not policy.has_quantity:
        return float(policy.target - level)
    if policy.watches_stock or policy.quantity == 0:
        return float(policy.quantity)
    return float((whole((policy.reorder_point - level) / policy.quantity) + 1) * policy.quantity)


@small_kernel
def _share_out(state: StepState, shares: Table, units: float) -> bool:
    """Set each source's runs, giving each to the one furthest behind its share. False if none can supply."""
    total = 0.0
    for share in shares:
        share.runs = 0.0
        share.weight = share.weight if state.outputs[share.output].size > 0 else 0.0
        total += share.weight
    if total > 0 and len(shares) == 1:
        shares[0].runs = np.ceil(units / state.outputs[shares[0].output].size - SLACK)
        return True
    while total > 0 and units > SLACK:
        spend(state)
        best = NONE
        for index in range(len(shares)):
            if shares[index].weight > 0 and (best == NONE or shares[index].behind > shares[best].behind + SLACK):
                best = index
        for share in shares:
            share.behind += share.weight / total
        shares[best].behind -= 1
        shares[best].runs += 1
        units -= state.outputs[shares[best].output].size
    return total > 0
