"""The window, and the tallies that are read from the state."""

import numpy as np

from lleap.arrays import Floats
from lleap.exact.records import TALLY_CODES, DemandRecord, NetworkRecord, PartRecord, ProcessRecord, TallyRecord
from lleap.exact.timelines import open_until
from lleap.jit.compiling import kernel, small_kernel

_OF_PROCESSES, _TIMES_TO, _COST, _OF_DEMANDS = map(TALLY_CODES.index, ("busy_time", "produced_at", "cost", "delivered"))
_LATE_TIME, _UNSERVED, _UNSERVED_TIME = map(TALLY_CODES.index, ("late_time", "unserved", "unserved_time"))
_EXPIRED = TALLY_CODES.index("expired")


@kernel
def open_window(network: NetworkRecord) -> None:
    """Forget what came before the warm-up. Call it before the events of that instant."""
    network.is_in_window, warmup = True, network.warmup
    for part in network.parts:
        part.produced_earlier, part.area, part.since = part.produced, 0.0, warmup
        if part.shelf:
            part.shelf.expired = 0.0
    for shipment in network.shipments:
        shipment.vehicles_used = 0.0
    for policy in network.policies:
        policy.orders = 0.0
    for demand in network.demands:
        demand.delivered = demand.lost = demand.promised = demand.area = 0.0
        demand.since = warmup
    for process in network.processes:
        process.started_earlier, process.lots_earlier = process.started, process.lots
        process.busy_area = process.transit_area = 0.0
        process.busy_since = process.transit_since = warmup
        if process.extras:
            process.extras.spent = 0.0
        if process.account:
            process.account.since = warmup
            for state in range(len(process.account.times)):
                process.account.times[state] = 0.0
            for need in process.inputs:
                need.starved_time = 0.0


@kernel
def measure(network: NetworkRecord, end: float, values: Floats) -> None:
    """Write each tally from the warm-up to `end`, then the horizon and the work. A time never reached is infinite."""
    unit = network.coarse * network.fine
    end = max(end, network.warmup)
    for place in range(len(network.tallies)):
        values[place] = _value(network, network.tallies[place], end, unit)
    work = 0.0
    for process in network.processes:
        work += process.lots * (1 + len(process.inputs))
    for demand in network.demands:
        work += demand.orders
    values[-2], values[-1] = network.horizon / unit, work


@kernel
def has_lost_count(network: NetworkRecord) -> bool:
    """Whether a count that decides something is beyond a float's. A stock that large decides nothing."""
    largest = 0.0
    for part in network.parts:
        largest = max(largest, max(part.produced + part.coming, -part.unclaimed))
        largest = max(largest, part.capacity if part.capacity <= 2 * part.opening_stock else 0.0)
    for policy in network.policies:
        largest = max(largest, policy.target if policy.rules else policy.reorder_point)
    for process in network.processes:
        largest = max(largest, process.started + process.ordered)
    for demand in network.demands:
        largest = max(largest, demand.delivered + demand.lost)
    return largest >= 2.0**53


@small_kernel
def _value(network: NetworkRecord, tally: TallyRecord, end: float, unit: float) -> float:
    """The tuples are in the order of the codes."""
    kind, part, process, window = tally.kind, tally.part, tally.process, (end - network.warmup) / unit
    if kind < _OF_PROCESSES:
        return (part.produced - part.produced_earlier, part.stock, _stock_time(part, end) / unit)[kind]
    if kind < _TIMES_TO:
        open_time = (open_until(process.hours, end) - open_until(process.hours, network.warmup)) / unit
        times = (process.busy_area + process.busy * (end - process.busy_since)) / unit, open_time * process.pool.servers
        return (*times, process.ordered, process.under_way, process.started, process.lots)[kind - _OF_PROCESSES]
    if kind < _COST:
        return tally.reached_at / unit if tally.missing <= 0 else np.inf
    if kind < _OF_DEMANDS:
        return _cost(network, end, unit) if kind == _COST else window
    if kind == _EXPIRED:
        return _expired(network, part)
    total = 0.0
    for each in tally.demands:
        if kind >= _UNSERVED:
            units, time = _unserved(network, each, end)
            total += time / unit if kind == _UNSERVED_TIME else units
            continue
        total += (
            each.delivered, each.lost, (each.area + each.backlog * (end - each.since)) / unit, each.on_time,
            each.promised, each.waited / unit, each.served, each.backlog, 0.0, each.orders,
        )[kind - _OF_DEMANDS]  # fmt: skip
        total += _late_time(network, each, end) / unit if kind == _LATE_TIME else 0.0
    return total


@kernel
def _expired(network: NetworkRecord, part: PartRecord) -> float:
    """With no part, those of all."""
    if part:
        return part.shelf.expired if part.shelf else 0.0
    total = 0.0
    for each in network.parts:
        total += each.shelf.expired if each.shelf else 0.0
    return total


@small_kernel
def _stock_time(part: PartRecord, end: float) -> float:
    return part.area + part.stock * (end - part.since)


@small_kernel
def _transit_time(process: ProcessRecord, end: float) -> float:
    return process.transit_area + process.under_way * (end - process.transit_since)


@kernel
def _late_time(network: NetworkRecord, demand: DemandRecord, end: float) -> float:
    late, waiting = demand.late_time, demand.head
    while waiting:
        late += waiting.units * max(end - max(waiting.extra, network.warmup), 0.0)
        waiting = waiting.next
    return late


@kernel
def _unserved(network: NetworkRecord, demand: DemandRecord, end: float) -> tuple[float, float]:
    units, time, waiting = 0.0, 0.0, demand.head
    while waiting:
        if waiting.time >= network.warmup:
            units += waiting.units
            time += waiting.units * (end - waiting.time)
        waiting = waiting.next
    return units, time


@small_kernel
def _cost(network: NetworkRecord, end: float, unit: float) -> float:
    cost = 0.0
    for part in network.parts:
        cost += part.holding_cost * (_stock_time(part, end) / unit)
        cost += part.shelf.expiry_cost * part.shelf.expired if part.shelf else 0.0
    for policy in network.policies:
        cost += policy.order_cost * policy.orders
    for process in network.processes:
        cost += process.cost * (process.started - process.started_earlier)
        cost += process.extras.spent if process.extras else 0.0
        cost += process.lot_cost * (process.lots - process.lots_earlier)
        cost += process.transit_cost * (_transit_time(process, end) / unit)
    for demand in network.demands:
        if demand.backlog_cost:
            cost += demand.backlog_cost * (_late_time(network, demand, end) / unit)
        cost += demand.lost_cost * demand.lost
        cost += demand.stockout_cost * (demand.lost if demand.loses else demand.promised - demand.on_time)
    for shipment in network.shipments:
        cost += shipment.cost * shipment.vehicles_used
    return cost
