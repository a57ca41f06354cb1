"""Demands whose pace or quantity changes, or that have a calendar, spell by spell.

Each order has a mark, which is its time in a stream that begins at 0 and keeps a pace of 1. A spell uses up marks at
its own pace. Orders that fall in a closed spell use up theirs too, as in the DES.
"""

from lleap.exact.records import TooLongError
from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import LANES, Lanes, as_integers, ceil, counting_from, first_true, floor
from lleap.jit.rings import Ring, fill, ring
from lleap.leap.sweep.clocks import add_counts
from lleap.leap.sweep.curves import point_of, time_of
from lleap.leap.sweep.forecast import enter_next_period
from lleap.leap.sweep.grid import MOST_EFFORT, before, whole
from lleap.leap.sweep.layout import CROWD, Curves, Grid, SweepTables
from lleap.leap.sweep.order_lists import add_orders, order_times
from lleap.leap.sweep.packing import NONE, Record
from lleap.sampling.bulk_draws import draw_lanes
from lleap.sampling.draws import CONSTANT

_NO_MARKS = 1e-9  # less is rounding


@kernel
def place_stream(network: SweepTables, grid: Grid, curves: Curves, key: int, index: int, first: int, end: int) -> None:
    """Write each bucket's units into `wanted`, and its units times their time into `placed_at`."""
    demand = network.demands[index]
    stream, until = network.streams[demand.stream], min(demand.until, grid.horizon)
    units, moments = ring(curves.wanted, len(network.processes) + index), ring(curves.placed_at, index)
    while True:
        spell = network.spells[stream.spell]
        if not before(grid, spell.start, until) or point_of(grid, spell.start) >= end:
            return
        stream.opens, stream.closes = spell.start, min(network.spells[stream.spell + 1].start, until)
        stream.size = NONE if spell.size == NONE else stream.first_size + spell.size
        stream.pace = _pace(network, demand, stream, spell, key)
        is_even = stream.size == NONE or network.sources[network.steps[stream.size].source].kind == CONSTANT
        pace = stream.pace if is_even else 0.0
        stream.is_crowded = demand.poisson_rate * pace * grid.bucket >= CROWD
        # Poisson orders have no memory, so those that are counted need use up no marks.
        is_counted = demand.poisson_rate * pace * grid.grain >= CROWD
        marks = 0.0 if is_counted else stream.pace * (stream.closes - stream.opens)
        if demand.steady_rate * pace * grid.bucket >= 1:
            _count_steady(network, grid, demand, stream, first, end, units, moments)
        elif stream.pace > 0 or demand.orders > 0 or not stream.awaits_pace:
            _list(network, grid, demand, stream, key, marks, first, end, units, moments)
        if is_counted and stream.size != NONE:
            _count_poisson(network, grid, demand, stream, key, first, end, units, moments, ring(curves.scratch, 0))
        if point_of(grid, stream.closes) >= end:
            return
        stream.mark += marks
        stream.spell += 1
        stream.spells += 1
        stream.open_time += stream.closes - stream.opens if stream.size != NONE else 0.0


@small_kernel
def _pace(network: SweepTables, demand: Record, stream: Record, spell: Record, key: int) -> float:
    if demand.forecast == NONE:
        return float(network.arguments[stream.first_pace + spell.step])
    forecast = network.forecasts[demand.forecast]
    while forecast.period < spell.step:
        enter_next_period(network, forecast, key)
    return float(forecast.mean / forecast.order_size) if spell.size != NONE and forecast.order_size > 0 else 0.0


@kernel
def _list(
    network: SweepTables,
    grid: Grid,
    demand: Record,
    stream: Record,
    key: int,
    marks: float,
    first: int,
    end: int,
    units: Ring,
    moments: Ring,
) -> None:
    """Order by order. One that falls on the spell's end belongs to the next spell, whatever the pace of that."""
    reach = max(marks - max(stream.pace * grid.slack, _NO_MARKS), _NO_MARKS)
    per_mark = 1 / stream.pace if stream.pace > 0 else 0.0
    while stream.next_mark - stream.mark < reach:
        found = order_times(network, demand, key, counting_from(demand.orders))
        offsets = min(found - stream.mark, reach)
        times = min(stream.opens + max(offsets, 0.0) * per_mark, stream.closes)
        points = max(point_of(grid, times), first)
        placed = first_true((offsets >= reach) | (points >= end))
        stream.next_mark = found[min(placed, LANES - 1)]
        if placed == 0:
            return
        stream.listed += placed
        if stream.listed > MOST_EFFORT:
            raise TooLongError
        if stream.size != NONE:
            step = network.steps[stream.size]
            law, counters = network.sources[step.source], as_integers(counting_from(step.draws))
            drawn = draw_lanes(law.kind, network.arguments[law.first : law.end], key ^ law.key, counters)
            times = _middle(grid, stream, points) if stream.is_crowded else times
            add_orders(demand, placed, drawn, points, times, units, moments)
            step.draws += placed
        demand.orders += placed
        demand.last_order = found[placed - 1]
        if placed < LANES:
            return


@kernel
def _count_steady(
    network: SweepTables, grid: Grid, demand: Record, stream: Record, first: int, end: int, units: Ring, moments: Ring
) -> None:
    rate, pace, opens = demand.steady_rate, stream.pace, stream.opens
    marks = pace * (stream.closes - opens) - max(pace * grid.slack, _NO_MARKS)
    most = ceil((stream.mark + marks) * rate)
    for k in _points_of(grid, stream, first, end):
        orders = min(floor((stream.mark + pace * (time_of(grid, float(k)) + grid.slack - opens)) * rate) + 1, most)
        if orders > demand.orders and stream.size != NONE:
            time = opens + max((demand.orders + orders - 1) / (2 * rate) - stream.mark, 0.0) / pace
            _add_equal_orders(network, demand, stream, orders - demand.orders, k, time, units, moments)
        demand.orders = max(demand.orders, orders)


@kernel
def _count_poisson(
    network: SweepTables,
    grid: Grid,
    demand: Record,
    stream: Record,
    key: int,
    first: int,
    end: int,
    units: Ring,
    moments: Ring,
    counts: Ring,
) -> None:
    """A span of the grain may lie in several spells, so each spell has a key of its own."""
    points, rate = _points_of(grid, stream, first, end), demand.poisson_rate * stream.pace
    fill(counts, points.start // LANES * LANES, points.stop, 0.0)
    key ^= network.sources[demand.gap].key ^ ((stream.spells + 1) << 40)
    add_counts(grid, key, rate, stream.opens, stream.closes, points.start, points.stop, counts)
    for k in points:
        _add_equal_orders(network, demand, stream, counts[k], k, _middle(grid, stream, float(k)), units, moments)
        stream.counted += counts[k]


@small_kernel
def _points_of(grid: Grid, stream: Record, first: int, end: int) -> range:
    return range(max(int(point_of(grid, stream.opens)), first), min(int(point_of(grid, stream.closes)) + 1, end))


@small_kernel
def _add_equal_orders(
    network: SweepTables, demand: Record, stream: Record, orders: float, k: int, time: float, units: Ring, moments: Ring
) -> None:
    quantity = max(network.arguments[network.sources[network.steps[stream.size].source].first], 0.0)
    size = whole(demand.asked + orders * quantity + 0.5) - whole(demand.asked + 0.5)
    demand.asked += orders * quantity
    units[k] += size
    moments[k] += size * time


@small_kernel
def _middle(grid: Grid, stream: Record, points: Lanes) -> Lanes:
    """The middle of the part of each bucket that lies in the spell."""
    ends = min(time_of(grid, points), stream.closes)
    return (min(max(time_of(grid, points - 1), stream.opens), ends) + ends) / 2
