"""A policy: how much it orders, and from whom."""

import numpy as np

from lleap.exact.agenda import spend
from lleap.exact.process import order
from lleap.exact.records import NetworkRecord, PolicyRecord, ShareRecord
from lleap.exact.stock import level_of
from lleap.jit.compiling import kernel, small_kernel

_NO_UNITS = 1e-9


@small_kernel
def review(network: NetworkRecord, policy: PolicyRecord) -> None:
    policy.is_alerted = False
    units = _shortfall(policy)
    if units <= 0 or network.now >= network.horizon:
        return
    spend(network)
    policy.orders += 1
    if policy.sole and policy.sole.output.size == policy.sole.output.split:
        _buy(network, policy.sole, units)
    else:
        _order_in_runs(network, policy, units)


@small_kernel
def _shortfall(policy: PolicyRecord) -> float:
    units = _lack(policy)
    if policy.rules and units > 0:
        multiple = max(policy.rules.multiple, 1.0)
        return float(np.ceil(max(units, policy.rules.min_order) / multiple) * multiple)
    return units


@small_kernel
def _lack(policy: PolicyRecord) -> float:
    level = level_of(policy)
    if level > policy.reorder_point:
        return 0.0
    if not policy.has_quantity:
        return policy.target - level
    if policy.watches_stock or policy.quantity == 0:
        return policy.quantity
    return float((np.floor((policy.reorder_point - level) / policy.quantity) + 1) * policy.quantity)


@small_kernel
def _buy(network: NetworkRecord, share: ShareRecord, runs: float) -> None:
    process = share.process
    if share.policy.watches_stock:
        share.first_awaited, share.awaited = process.started + process.ordered, runs
        share.policy.missing += runs
    order(network, process, runs)


@kernel
def _order_in_runs(network: NetworkRecord, policy: PolicyRecord, units: float) -> None:
    while units > 0:
        if policy.sole:
            policy.sole.runs = np.ceil(units * policy.sole.output.split / policy.sole.output.size)
        else:
            _share_out(network, policy, units)
        for share in policy.shares:
            if share.runs > 0:
                _buy(network, share, share.runs)
        units = 0.0 if policy.sole else _shortfall(policy)  # each source may round a fraction of a unit away


@small_kernel
def _share_out(network: NetworkRecord, policy: PolicyRecord, units: float) -> None:
    """Set each source's runs, giving each run to the one furthest behind its share."""
    weights, round_size, are_whole = 0.0, 0.0, True
    for share in policy.shares:
        weights += share.weight
        round_size += share.weight * (share.output.size / share.output.split)
        are_whole &= share.weight == np.floor(share.weight)
    # The choices repeat once each source has had its weight in runs, so whole rounds need no walk.
    rounds = np.floor(units / round_size) if are_whole else 0.0
    units -= rounds * round_size
    for share in policy.shares:
        share.runs = rounds * share.weight
    while units > _NO_UNITS:
        spend(network)
        best = policy.shares[0]
        for share in policy.shares:
            if share.weight > 0 and (best.weight == 0 or share.behind > best.behind):
                best = share
        for share in policy.shares:
            share.behind += share.weight
        best.behind -= weights
        best.runs += 1
        units -= best.output.size / best.output.split
