"""Order times and delivery tallies of a demand."""

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.jit.compiling import small_kernel
from lleap.jit.lanes import Lanes, total, where
from lleap.leap.sweep.grid import Times, before, time_left
from lleap.leap.sweep.packing import DELIVERED, Record, Table
from lleap.sampling.draws import CONSTANT, bits_at, draw, exponential

GAP_FIELDS = "gap gap_is_rate starts_with_gap"
TALLIES = "first_at delivered lost promised on_time served waited unserved unserved_time waiting_time late_time"


@small_kernel
def order_time(demand: Record, gap: Record, arguments: Floats, key: int, order: int, previous: float) -> float:
    """The time of order number `order`, for a demand that has a gap or a rate."""
    given = arguments[gap.first : gap.end]
    if demand.gap_is_rate and given[0] <= 0:
        return np.inf
    if gap.kind == CONSTANT:
        return float(demand.first_at + (order / given[0] if demand.gap_is_rate else order * max(given[0], 0.0)))
    counter = order + demand.starts_with_gap - 1
    if counter < 0:
        return float(demand.first_at)
    if demand.gap_is_rate:
        return previous + exponential(1 / given[0], bits_at(key ^ gap.key, counter))
    return previous + draw(gap.kind, given, key ^ gap.key, counter)


@small_kernel
def count_delivery(times: Times, demand: Record, units: Lanes, placed: Lanes, due: Lanes, time: Lanes) -> None:
    """Tally all but `delivered` and `lost`. `time` is infinite for units that never came."""
    left = time_left(times, time)
    demand.waiting_time += total(units * (time_left(times, placed) - left))
    demand.late_time += total(units * max(time_left(times, due) - left, 0.0))
    ordered = where(before(times, placed, times.warmup), 0.0, units)
    promised = where(before(times, times.horizon, due), 0.0, ordered)
    demand.promised += total(promised)
    demand.on_time += total(where(before(times, due, time), 0.0, promised))
    demand.served += total(where(time < np.inf, ordered, 0.0))
    demand.waited += total(ordered * where(time < np.inf, time - placed, 0.0))
    demand.unserved += total(where(time < np.inf, 0.0, ordered))
    demand.unserved_time += total(ordered * where(time < np.inf, 0.0, times.horizon - placed))


@small_kernel
def of_demands(kind: int, demands: Table, covered: Integers) -> float:
    """A tally of demand, other than a time, over the demands that it covers."""
    tally = 0.0
    for index in covered:
        each = demands[index]
        # In the order of `TALLY_CODES`.
        own = each.delivered, each.lost, each.waiting_time, each.on_time, each.promised, each.waited, each.served
        tally += (*own, each.unserved, each.unserved_time)[kind - DELIVERED]
    return tally
