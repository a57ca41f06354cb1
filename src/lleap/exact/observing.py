"""What an observed replication keeps: where each process's time goes, and the levels at some times."""

import numpy as np

from lleap.exact.process import units_at_hand, units_for
from lleap.exact.records import NetworkRecord, ProcessRecord
from lleap.exact.stock import runs_that_fit
from lleap.exact.timelines import is_open
from lleap.jit.compiling import kernel, small_kernel
from lleap.model.replication import STATES

BUSY, STARVED, BLOCKED, DOWN, NO_ORDERS, NO_SERVER, BELOW_MIN_LOT = range(len(STATES))


@kernel
def update_accounts(network: NetworkRecord) -> None:
    """After an instant, for the processes that it touched."""
    while network.touched:
        process = network.touched
        account = process.account
        account.is_touched, network.touched = False, account.next_touched
        book_time(process, network.now)
        account.state = _idle_reason(process)
        awaits_orders = account.state in (NO_ORDERS, BELOW_MIN_LOT)
        account.is_closed = not is_open(process.hours, network.now)
        if process.pool.servers < np.inf:
            account.busy = process.busy / max(process.pool.servers, 1.0)
            account.broken = process.extras.broken / max(process.pool.servers, 1.0) if process.extras else 0.0
        elif process.under_way and (awaits_orders or (process.pushes and account.state != DOWN)):
            account.state = BUSY  # with no servers to fill, it is busy while runs are under way


@kernel
def book_time(process: ProcessRecord, until: float) -> None:
    account = process.account
    time, account.since = 0.0 if account.is_closed else until - account.since, until
    idle = time * max(1 - account.busy - account.broken, 0.0)
    account.times[DOWN] += time * account.broken
    account.times[BUSY] += time * account.busy
    account.times[account.state] += idle
    if account.state == STARVED:
        for need in process.inputs:
            need.starved_time += idle / account.lacking if need.is_lacking else 0.0


@small_kernel
def _idle_reason(process: ProcessRecord) -> int:
    """The first reason why its smallest lot cannot start."""
    runs, account = process.min_lot, process.account
    if process.down or process.pool.servers == 0:
        return DOWN
    if not process.pushes and process.ordered < runs:
        return BELOW_MIN_LOT if process.ordered else NO_ORDERS
    account.lacking = 0.0
    for need in process.inputs:
        units = runs * need.size if need.is_whole else units_for(need, process.started + runs) - need.used
        need.is_lacking = units_at_hand(process, need) < units
        account.lacking += need.is_lacking
    if account.lacking:
        return STARVED
    for output in process.limited_outputs:
        if runs_that_fit(process, output) < runs:
            return BLOCKED
    return NO_SERVER


@small_kernel
def next_look(network: NetworkRecord) -> float:
    if network.looks >= len(network.look_shares):
        return np.inf
    return float(np.floor(network.horizon * network.look_shares[network.looks]))


@kernel
def look(network: NetworkRecord, time: float) -> None:
    """Write a row of `levels`: the time, the stock of each part and the backlog of each demand."""
    at = network.looks * (1 + len(network.parts) + len(network.demands))
    network.looks += 1
    network.levels[at] = time
    for part in network.parts:
        network.levels[at + 1 + part.place] = part.stock
    for demand in network.demands:
        network.levels[at + 1 + len(network.parts) + demand.place] = demand.backlog
