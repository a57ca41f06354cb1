"""A demand: its orders, from being placed to being delivered or lost."""

import numpy as np

from lleap.exact.agenda import book_to_horizon, new_node, release, schedule, spend, unsettle, wake_demand
from lleap.exact.allotment import claim, left_for, take_allotted
from lleap.exact.chance import clock_of, next_draw
from lleap.exact.forecast import forecast_amount, next_forecast_time
from lleap.exact.records import DEMAND_OPENS, LOST, DemandRecord, NetworkRecord, WaitingRecord
from lleap.exact.stock import alert, change_stock
from lleap.exact.timelines import is_open, next_edge, signed_ticks, time_of_integral, value_at
from lleap.exact.watching import count_towards, write_log
from lleap.jit.compiling import as_variable, kernel, small_kernel
from lleap.model.replication import DELIVERED, PLACED
from lleap.sampling.ticks import landed, steps

MOST_LOTS = 8
"""Of a server's single runs or a demand's orders in one bucket, so that work does not grow with the volume."""


@small_kernel
def draw_order(network: NetworkRecord, demand: DemandRecord) -> float:
    """Make the `upcoming` order the next, and return its time. With a bucket, those close behind it join it."""
    if demand.extras:
        return _draw_with_extras(network, demand)
    first = demand.upcoming
    if first >= demand.until:
        return np.inf
    demand.next_allowed = next_draw(network, demand.due)
    end, orders, units, later = min(first + network.bucket / MOST_LOTS, demand.until), 0.0, 0.0, 0.0
    while True:
        spend(network)
        orders, later = orders + 1, later + (demand.upcoming - first)
        units += demand.quantity.fixed if demand.has_whole_quantity else _draw_units(network, demand)
        _find_upcoming(network, demand)
        if demand.upcoming >= end:
            break
    demand.next_orders, demand.next_units = orders, units
    return first if orders == 1 else first + float(np.floor(later / orders))


@kernel
def _draw_with_extras(network: NetworkRecord, demand: DemandRecord) -> float:
    """A bucket joins none of these orders."""
    extras = demand.extras
    while demand.upcoming < demand.until:
        spend(network)
        time = demand.upcoming
        is_placed = bool(extras.forecast) or (time >= extras.opens and is_open(extras.hours, time))
        if is_placed:
            demand.next_allowed, demand.next_orders = next_draw(network, demand.due), 1.0
            if extras.forecast and not extras.forecast.is_stream:
                demand.next_units = _whole_units(demand, forecast_amount(network, extras.forecast))
            elif extras.quantities:
                demand.next_units = _whole_units(demand, next_draw(network, value_at(extras.quantities, time)))
            else:
                demand.next_units = _draw_units(network, demand)
        if extras.forecast:
            demand.upcoming = next_forecast_time(network, extras, time)
        elif extras.rates:
            total = next_draw(network, extras.totals) if extras.totals else 1.0
            demand.upcoming = time_of_integral(network, extras.rates, time, total)
        else:
            _find_upcoming(network, demand)
        if is_placed:
            return time
    return np.inf


@small_kernel
def _draw_units(network: NetworkRecord, demand: DemandRecord) -> float:
    amount = next_draw(network, demand.quantity) if demand.quantity else demand.listed.sizes[demand.listed.next]
    return _whole_units(demand, amount)


@small_kernel
def _whole_units(demand: DemandRecord, amount: float) -> float:
    """Whole units whose running total is that of the amounts, rounded with halves up."""
    if demand.asked == 0 and amount == np.floor(amount):
        return amount
    demand.asked += steps(amount, demand.split)
    units: float = np.floor(demand.asked / demand.split + 0.5)
    demand.asked -= units * demand.split
    return units


@small_kernel
def _find_upcoming(network: NetworkRecord, demand: DemandRecord) -> None:
    if demand.gap:
        gap = next_draw(network, demand.gap)
        time = demand.upcoming + gap
        demand.upcoming = landed(clock_of(network), time, gap) if demand.is_inexact else time
    else:
        listed = demand.listed
        listed.next += 1
        demand.upcoming = listed.times[listed.next] if listed.next < len(listed.times) else np.inf


@small_kernel
def place_orders(network: NetworkRecord, demand: DemandRecord) -> None:
    """Place those of this instant, and book the next."""
    time = network.now
    while time <= network.now:
        demand.orders += demand.next_orders
        if demand.next_units > 0:
            _place(network, demand, demand.next_units, network.now + demand.next_allowed)
        time = draw_order(network, demand)
    if time < np.inf:
        schedule(network, time, demand.event)


@small_kernel
def _place(network: NetworkRecord, demand: DemandRecord, units: float, due: float) -> None:
    claimant, part, now = demand.claimant, demand.claimant.part, network.now
    if due <= network.horizon:
        demand.promised += units
    if demand.is_watched:
        _note(network, demand, as_variable(PLACED), units)
    if demand.loses:
        taken = min(units, left_for(claimant))
        taken = max(taken, 0.0)
        demand.lost += units - taken
        if demand.is_watched and network.is_traced:
            _note(network, demand, as_variable(LOST), units - taken)
        if taken == 0:
            return
    elif part.unclaimed >= units and claimant.tier.is_top and not demand.head and not part.is_watched:
        taken = units  # nothing could take them from it before step 4
    else:
        _wait(network, demand, units, due)
        return
    part.unclaimed -= taken
    change_stock(network, part, -taken)
    if part.unclaimed < 0:
        unsettle(network, part)
    if part.policy:
        alert(network, part.policy)
    _deliver(network, demand, taken, now, due)


@small_kernel
def _wait(network: NetworkRecord, demand: DemandRecord, units: float, due: float) -> None:
    node = new_node(network)
    node.units, node.time, node.extra = units, network.now, due
    if demand.head:
        demand.tail.next = node
    else:
        demand.head = node
    demand.tail = node
    _change_backlog(network, demand, units)
    claim(network, demand.claimant, units)
    if demand.claimant.allotted > 0:
        wake_demand(network, demand)


@kernel
def take_over(network: NetworkRecord, order: WaitingRecord) -> None:
    """It counts as placed before any warm-up."""
    demand = order.demand
    if demand.is_watched:
        _note(network, demand, as_variable(PLACED), order.units)
    _wait(network, demand, order.units, signed_ticks(network, order.time) + next_draw(network, order.allowed))
    demand.tail.time = -1.0
    book_to_horizon(network, as_variable(DEMAND_OPENS), demand.place, 0.0)


@kernel
def _awaits_opening(network: NetworkRecord, demand: DemandRecord) -> bool:
    extras = demand.extras
    if is_open(extras.hours, network.now):
        return False
    if extras.serves_at <= network.now:
        extras.serves_at = next_edge(extras.hours, network.now)
        book_to_horizon(network, as_variable(DEMAND_OPENS), demand.place, extras.serves_at)
    return True


@small_kernel
def serve(network: NetworkRecord, demand: DemandRecord) -> None:
    """Take all that is allotted to the demand, for its oldest orders."""
    left = demand.claimant.allotted
    if left <= 0 or (demand.extras and _awaits_opening(network, demand)):
        return
    take_allotted(network, demand.claimant, left)
    _change_backlog(network, demand, -left)
    while left > 0 and demand.head:
        oldest = demand.head
        units = min(oldest.units, left)
        _deliver(network, demand, units, oldest.time, oldest.extra)
        left -= units
        oldest.units -= units
        if oldest.units == 0:
            demand.head = release(network, oldest)


@small_kernel
def _change_backlog(network: NetworkRecord, demand: DemandRecord, units: float) -> None:
    demand.area += demand.backlog * (network.now - demand.since)
    demand.since = network.now
    demand.backlog += units


@small_kernel
def _deliver(network: NetworkRecord, demand: DemandRecord, units: float, placed: float, due: float) -> None:
    now = network.now
    demand.delivered += units
    demand.late_time += units * max(now - max(due, network.warmup), 0.0)
    if placed >= network.warmup:
        demand.served += units
        demand.waited += units * (now - placed)
        demand.on_time += units if now <= due <= network.horizon else 0.0
    if demand.is_watched:
        _note(network, demand, as_variable(DELIVERED), units)


@kernel
def _note(network: NetworkRecord, demand: DemandRecord, kind: int, units: float) -> None:
    write_log(network, kind, demand.place, 0.0, units)
    if kind == DELIVERED:
        count_towards(network, demand.milestones, units)
