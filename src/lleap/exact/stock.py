"""A part's units: coming, going and counted on, and who must hear of it."""

import numpy as np

from lleap.exact.agenda import book, enrol, spend, unsettle, wake
from lleap.exact.chance import next_draw
from lleap.exact.records import (
    REVIEW_DUE,
    STOCK_CHANGED,
    NetworkRecord,
    OutputRecord,
    PartRecord,
    PolicyRecord,
    ProcessRecord,
)
from lleap.exact.shelf import keep_shelf, take_expired
from lleap.exact.watching import count_towards, write_log
from lleap.jit.compiling import as_variable, kernel, small_kernel
from lleap.sampling.draws import CONSTANT


@small_kernel
def change_stock(network: NetworkRecord, part: PartRecord, units: float) -> None:
    part.area += part.stock * (network.now - part.since)
    part.since = network.now
    part.stock += units
    if part.is_watched:
        _report(network, part, units)


@small_kernel
def receive(network: NetworkRecord, part: PartRecord, units: float) -> None:
    if part.unclaimed < 0:
        unsettle(network, part)
    part.unclaimed += units
    part.produced += units
    change_stock(network, part, units)
    for process in part.pushers:
        if process.pool.free > 0:
            wake(network, process)


@kernel
def expire(network: NetworkRecord, part: PartRecord) -> None:
    units = take_expired(network, part.shelf)
    if units > 0:
        part.unclaimed -= units
        change_stock(network, part, -units)
        unsettle(network, part)
        if part.policy:
            alert(network, part.policy)


@kernel
def _report(network: NetworkRecord, part: PartRecord, units: float) -> None:
    if part.shelf:
        keep_shelf(network, part)
    wake_neighbours(network, part)
    if units > 0:
        count_towards(network, part.milestones, units)
        for policy in part.borrowers:
            alert(network, policy)
    if part.policy and (part.policy.rules or (units <= 0 and part.policy.watches_stock)):
        alert(network, part.policy)
    if network.is_traced:
        write_log(network, STOCK_CHANGED, part.place, 0.0, part.stock)


@small_kernel
def wake_neighbours(network: NetworkRecord, part: PartRecord) -> None:
    """But not those that lack another part, for which nothing changes."""
    for process in part.neighbours:
        if not process.lacking or process.lacking.part == part or process.is_watched:
            wake(network, process)


@small_kernel
def level_of(policy: PolicyRecord) -> float:
    """What it holds against its reorder point. While it waits for its own order, no level is too low."""
    if policy.watches_stock:
        return np.inf if policy.missing > 0 else policy.part.stock
    return policy.part.unclaimed + policy.part.coming


@small_kernel
def alert(network: NetworkRecord, policy: PolicyRecord) -> None:
    """Call it when the level may have fallen. If that is low, the policy reviews at its first chance."""
    if not policy.is_alerted and level_of(policy) <= policy.reorder_point:
        policy.is_alerted = True
        if policy.period:
            _await_review(network, policy)
        else:
            enrol(network.reviews, policy.place)


@kernel
def _await_review(network: NetworkRecord, policy: PolicyRecord) -> None:
    period = policy.period
    if period.kind == CONSTANT:
        policy.next_review = np.floor(network.now / period.fixed) * period.fixed
    while policy.next_review < network.now:
        policy.next_review += next_draw(network, period)
        spend(network)
    if policy.next_review == network.now:
        enrol(network.reviews, policy.place)
    else:
        book(network, as_variable(REVIEW_DUE), policy.place, policy.next_review)


@small_kernel
def count_coming(process: ProcessRecord, output: OutputRecord) -> None:
    """Bring the part's position up to date with the process's open runs."""
    coming = (process.ordered + process.under_way) * output.size
    if not output.is_whole:
        coming = np.floor((output.carry + coming) / output.split)
    output.part.coming += coming - output.coming
    output.coming = coming


@kernel
def keep_room(network: NetworkRecord, process: ProcessRecord) -> None:
    """For the runs that are under way, whatever their outcomes."""
    for output in process.limited_outputs:
        reserved = np.floor((output.carry + process.under_way * output.largest) / output.split)
        output.part.reserved += reserved - output.reserved
        output.reserved = reserved
        wake_neighbours(network, output.part)


@small_kernel
def runs_that_fit(process: ProcessRecord, output: OutputRecord) -> float:
    """How many more runs an output's part has room for."""
    if output.largest <= 0:
        return np.inf
    room = output.part.capacity - output.part.stock - output.part.reserved + output.reserved
    runs: float = np.ceil(((room + 1) * output.split - output.carry) / output.largest) - 1
    return max(runs - process.under_way, 0.0)
