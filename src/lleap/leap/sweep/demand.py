"""Demands place their orders, in bulk."""

from lleap.exact.records import TooLongError
from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import (
    LANES,
    Lanes,
    as_integers,
    ceil,
    counting_from,
    first_true,
    floor,
    last,
    running_sum,
    shifted,
    spread,
    where,
)
from lleap.jit.rings import Ring, fill, load, load_previous, ring, store
from lleap.leap.sweep.clocks import add_counts
from lleap.leap.sweep.curves import point_of, time_of
from lleap.leap.sweep.forecast import list_forecast_orders
from lleap.leap.sweep.grid import MOST_EFFORT, before, whole
from lleap.leap.sweep.layout import CROWD, Curves, Grid, SweepTables, Timed
from lleap.leap.sweep.order_lists import add_orders, listed_values, order_times
from lleap.leap.sweep.packing import NONE, Record
from lleap.leap.sweep.streams import place_stream
from lleap.sampling.bulk_draws import draw_lanes
from lleap.sampling.draws import CONSTANT, EXPONENTIAL


@kernel
def place_orders(
    network: SweepTables, grid: Grid, curves: Curves, timed: Timed, key: int, first: int, end: int
) -> None:
    """Fill `wanted` and `placed_at` for every demand, and `order_time`."""
    for island in range(len(curves.order_units)):
        fill(ring(curves.order_units, island), first, end, 0.0)
        fill(ring(curves.order_time, island), first, end, 0.0)
    for index in range(len(network.demands)):
        demand = network.demands[index]
        wanted, placed_at = ring(curves.wanted, len(network.processes) + index), ring(curves.placed_at, index)
        all_units, mean_time = ring(curves.order_units, demand.island), ring(curves.order_time, demand.island)
        fill(wanted, first, end, 0.0)
        fill(placed_at, first, end, 0.0)
        _find_rates(network, demand)
        if timed is not None and demand.stream != NONE:
            place_stream(network, grid, curves, key, index, first, end)
        elif timed is not None and demand.forecast != NONE:
            list_forecast_orders(network, grid, demand, key, first, end, wanted, placed_at)
        elif demand.steady_rate * grid.bucket >= 1 or demand.poisson_rate * grid.grain >= CROWD:
            _count_orders(network, grid, demand, key, first, end, wanted, placed_at)
        else:
            _list_orders(network, grid, demand, key, first, end, wanted, placed_at)
        earlier = spread(wanted[first - 1])
        for k in range(first, end, LANES):
            units, moments = load(wanted, k), load(placed_at, k)
            store(all_units, k, load(all_units, k) + units)
            store(mean_time, k, load(mean_time, k) + moments)
            store(placed_at, k, moments / max(units, 1.0))
            earlier = last(earlier) + running_sum(units)
            store(wanted, k, earlier)
    for island in range(len(curves.order_units)):
        all_units, mean_time = ring(curves.order_units, island), ring(curves.order_time, island)
        for k in range(first, end, LANES):
            units, opens = load(all_units, k), load_previous(ring(curves.times, 0), k)
            store(mean_time, k, where(units > 0, load(mean_time, k) / max(units, 1.0), opens))


@small_kernel
def _find_rates(network: SweepTables, demand: Record) -> None:
    if demand.gap != NONE and network.sources[demand.size].kind == CONSTANT:
        gap = network.sources[demand.gap]
        given = network.arguments[gap.first]
        rate = max(given, 0.0) if demand.gap_is_rate or given <= 0 else 1 / given
        demand.steady_rate = rate if gap.kind == CONSTANT else 0.0
        demand.poisson_rate = rate if gap.kind == EXPONENTIAL else 0.0


@kernel
def _count_orders(
    network: SweepTables, grid: Grid, demand: Record, key: int, first: int, end: int, units: Ring, moments: Ring
) -> None:
    """Write each bucket's units, and its units times their time, with work that does not grow with the rate."""
    steady, poisson = demand.steady_rate, demand.poisson_rate
    opens, closes = demand.first_at, min(demand.until, grid.horizon)
    if not before(grid, opens, closes):
        return
    if poisson > 0:
        add_counts(grid, key ^ network.sources[demand.gap].key, poisson, opens, closes, first, end, units)
        if not demand.starts_with_gap and first <= point_of(grid, opens) < end:
            units[int(point_of(grid, opens))] += 1
    quantity = max(network.arguments[network.sources[demand.size].first], 0.0)
    orders = spread(demand.orders)
    for k in range(first, end, LANES):
        points, earlier = counting_from(k), orders
        if poisson > 0:
            orders = last(earlier) + running_sum(load(units, k))
            times = _middle(grid, demand, points)
        else:
            orders = floor((time_of(grid, points) + grid.slack - opens) * steady) + 1
            orders = max(min(orders, ceil((closes - grid.slack - opens) * steady)), 0.0)
            times = opens + (shifted(earlier, orders) + orders - 1) / (2 * steady)
        sizes = whole(orders * quantity + 0.5) - whole(shifted(earlier, orders) * quantity + 0.5)
        store(units, k, sizes)
        store(moments, k, sizes * times)
    demand.orders = orders[LANES - 1]


@kernel
def _list_orders(
    network: SweepTables, grid: Grid, demand: Record, key: int, first: int, end: int, units: Ring, moments: Ring
) -> None:
    """The same, order by order."""
    quantity = network.sources[demand.size]
    quantities = network.arguments[quantity.first : quantity.end]
    until, crowded = min(demand.until, grid.horizon), demand.poisson_rate * grid.bucket >= CROWD
    placed = LANES
    while placed == LANES:
        orders = counting_from(demand.orders)
        times: Lanes = min(order_times(network, demand, key, orders), grid.horizon)
        points = max(point_of(grid, times), first)
        placed = first_true(~before(grid, times, until) | (points >= end))
        if placed == 0:
            return
        if demand.orders > MOST_EFFORT:
            raise TooLongError
        if demand.quantities_listed:
            drawn = listed_values(network, demand, orders, demand.end_listed)
        else:
            drawn = draw_lanes(quantity.kind, quantities, key ^ quantity.key, as_integers(orders))
        add_orders(demand, placed, drawn, points, _middle(grid, demand, points) if crowded else times, units, moments)
        demand.orders += placed
        demand.last_order = times[placed - 1]


@small_kernel
def _middle(grid: Grid, demand: Record, points: Lanes) -> Lanes:
    """The middle of the time in each bucket for which the demand is open."""
    ends = min(time_of(grid, points), demand.until)
    return (min(max(time_of(grid, points - 1), demand.first_at), ends) + ends) / 2
