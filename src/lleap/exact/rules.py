"""Policies with more than constant levels: calendars, covers, minimum orders, borrowing and expediting."""

import numpy as np

from lleap.exact.agenda import book, release, spend
from lleap.exact.chance import next_draw
from lleap.exact.notes import expected_after
from lleap.exact.policy import review
from lleap.exact.process import order
from lleap.exact.records import (
    LOOK_DUE,
    LevelRecord,
    NetworkRecord,
    PolicyRecord,
    ProcessRecord,
    RulesRecord,
    ShareRecord,
)
from lleap.exact.stock import alert
from lleap.exact.timelines import count_up_to, is_open, next_change, next_edge, next_open, value_at
from lleap.jit.compiling import as_variable, kernel

_ROUNDING = 1e-9


@kernel
def review_by_rules(network: NetworkRecord, policy: PolicyRecord) -> None:
    rules, now = policy.rules, network.now
    policy.is_alerted = False
    if now >= network.horizon or (rules.last_review != now if rules.period else not is_open(rules.hours, now)):
        return
    policy.target, policy.quantity = _level(network, rules, rules.target), _level(network, rules, rules.quantity)
    policy.reorder_point = policy.target - 1 if policy.is_base_stock else _level(network, rules, rules.reorder_point)
    for lender in rules.lenders:
        _place(network, lender, _runs_to_borrow(rules, lender))
    if rules.fast and rules.fast.output.size > 0:
        lack = _level(network, rules, rules.up_to) - _near_position(network, policy)
        _place(network, rules.fast, np.ceil(lack * rules.fast.output.split / rules.fast.output.size))
    review(network, policy)
    policy.reorder_point = np.inf


@kernel
def look(network: NetworkRecord, policy: PolicyRecord) -> None:
    """A periodic review has come, or a level or the calendar has changed."""
    policy.rules.last_review = network.now
    alert(network, policy)
    book_look(network, policy)


@kernel
def book_look(network: NetworkRecord, policy: PolicyRecord) -> None:
    rules, now, unit = policy.rules, network.now, network.coarse * network.fine
    if rules.period:
        while next_open(rules.hours, rules.upcoming) <= now:
            rules.upcoming += next_draw(network, rules.period)
            spend(network)
    else:
        rules.upcoming = next_edge(rules.hours, now) if rules.hours else np.inf
        for level in rules.changing_levels:
            change = now - now % unit + unit if level.has_cover else next_change(level.steps, now)
            rules.upcoming = min(rules.upcoming, change)
    book(network, as_variable(LOOK_DUE), policy.place, next_open(rules.hours, rules.upcoming))


@kernel
def _level(network: NetworkRecord, rules: RulesRecord, level: LevelRecord) -> float:
    if not level:
        return 0.0
    units = value_at(level.steps, network.now).fixed
    if level.has_cover:
        time = network.now / (network.coarse * network.fine)
        units += rules.expected_units * (_share_by(rules, time + level.cover) - _share_by(rules, time)) + _ROUNDING
    return float(np.floor(max(units, level.least) + 0.5))


@kernel
def _share_by(rules: RulesRecord, time: float) -> float:
    times, totals = rules.outlook.times, rules.outlook.totals
    place = min(count_up_to(times, time + _ROUNDING), len(times) - 1) - 1
    share = (time - times[place]) / (times[place + 1] - times[place])
    return totals[place] + (totals[place + 1] - totals[place]) * share


@kernel
def _place(network: NetworkRecord, share: ShareRecord, runs: float) -> None:
    if runs > 0:
        spend(network)
        share.policy.orders += 1
        order(network, share.process, runs)


@kernel
def _runs_to_borrow(rules: RulesRecord, lender: ShareRecord) -> float:
    need, output, lack = lender.process.inputs[0], lender.output, -lender.output.part.unclaimed
    if lack <= 0 or need.size == 0 or output.size == 0:
        return 0.0
    for each in rules.lenders:
        lack -= each.output.coming
    spare = np.floor((need.part.unclaimed - rules.keep) * need.split / need.size)
    return float(min(np.ceil(lack * output.split / output.size), spare))


@kernel
def _of_new_order(network: NetworkRecord, process: ProcessRecord) -> float:
    """It starts at the next departure, if it is carried, and when its calendar is open."""
    return expected_after(network, process, next_open(process.hours, max(network.now, process.extras.next_departure)))


@kernel
def _near_position(network: NetworkRecord, policy: PolicyRecord) -> float:
    """The position without the runs that are expected later than one ordered now from the fast source."""
    near, latest = policy.part.unclaimed + policy.part.coming, _of_new_order(network, policy.rules.fast.process)
    for share in policy.rules.pipelines:
        process, output, extras = share.process, share.output, share.process.extras
        later = process.ordered if _of_new_order(network, process) > latest else 0.0
        while extras.receipts and extras.receipts.units == 0:
            extras.receipts = release(network, extras.receipts)
        receipt = extras.receipts
        while receipt:
            later += receipt.units if receipt.time > latest else 0.0
            while receipt.next and receipt.next.units == 0:
                receipt.next = release(network, receipt.next)
            receipt = receipt.next
        runs = process.ordered + process.under_way - later
        near -= output.coming - np.floor((output.carry + runs * output.size) / output.split)
    return near
