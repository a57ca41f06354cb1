"""A demand's next orders, one in each lane: their times, and their place in the buckets."""

import numpy as np

from lleap.jit.compiling import small_kernel
from lleap.jit.lanes import LANES, Lanes, as_integers, first_lanes, pick, running_sum, shifted, spread, where
from lleap.jit.rings import Ring, add_at
from lleap.leap.sweep.grid import whole
from lleap.leap.sweep.layout import SweepTables
from lleap.leap.sweep.packing import NONE, Record
from lleap.sampling.bulk_draws import draw_lanes, exponentials
from lleap.sampling.draws import CONSTANT, bits_at


@small_kernel
def add_orders(
    demand: Record, placed: int, amounts: Lanes, points: Lanes, times: Lanes, units: Ring, moments: Ring
) -> None:
    """Add those in the first `placed` lanes, in whole units whose running total is that of the amounts."""
    asked = demand.asked + running_sum(where(first_lanes(placed), amounts, 0.0))
    sizes = where(first_lanes(placed), whole(asked + 0.5) - whole(shifted(demand.asked, asked) + 0.5), 0.0)
    add_at(units, points, sizes)
    add_at(moments, points, sizes * times)
    demand.asked = asked[LANES - 1]


@small_kernel
def order_times(network: SweepTables, demand: Record, key: int, orders: Lanes) -> Lanes:
    """The times of these orders, which must be the next ones. Those that never come are infinite."""
    if demand.gap == NONE:
        listed = orders < demand.end_listed - demand.first_listed
        return where(listed, listed_values(network, demand, orders, demand.first_listed), np.inf)
    gap = network.sources[demand.gap]
    given = network.arguments[gap.first : gap.end]
    if demand.gap_is_rate and given[0] <= 0:
        return spread(np.inf)
    if gap.kind == CONSTANT:
        return demand.first_at + (orders / given[0] if demand.gap_is_rate else orders * max(given[0], 0.0))
    counters = orders + (demand.starts_with_gap - 1)
    if demand.gap_is_rate:
        gaps = exponentials(1 / given[0], bits_at(key ^ gap.key, counters))
    else:
        gaps = draw_lanes(gap.kind, given, key ^ gap.key, as_integers(counters))
    return demand.last_order + running_sum(where(counters < 0, demand.first_at, gaps))


@small_kernel
def listed_values(network: SweepTables, demand: Record, orders: Lanes, start: int) -> Lanes:
    if demand.end_listed == demand.first_listed:
        return spread(0.0)
    return pick(network.arguments, as_integers(start + min(orders, demand.end_listed - demand.first_listed - 1)))
