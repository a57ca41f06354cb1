"""The arrays that the kernels work on.

A record holds what the model says and, after that, what one replication has tallied so far. Every field is
eight bytes wide, so that all tables can lie in one buffer that is reset and given its parameters at once.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Table: TypeAlias = NDArray[Any]
Record: TypeAlias = Any

NO_POLICY, BASE_STOCK, UP_TO, BATCHES, WATCH_STOCK = range(5)
MOST_DRAWS = 8  # lead times for a server's runs in one bucket, so that work does not grow with the volume
UNLIMITED, STEADY, POISSON_CLOCK = range(3)
METRIC_KINDS = (
    "produced", "stock", "mean_stock", "time_to_produce", "time_to_deliver", "delivered",
    "lost", "fill_rate", "mean_backlog", "mean_wait", "total_cost", "cost_rate",
)  # fmt: skip
(
    PRODUCED, STOCK, MEAN_STOCK, TIME_TO_PRODUCE, TIME_TO_DELIVER, DELIVERED,
    LOST, FILL_RATE, MEAN_BACKLOG, MEAN_WAIT, TOTAL_COST, COST_RATE,
) = range(len(METRIC_KINDS))  # fmt: skip


def _record(integers: str, floats: str = "") -> np.dtype[np.void]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields, align=True)


# A constant or a distribution. `first` and `end` point into `arguments`, as all such pairs point into a table.
SOURCE = _record("kind first end key")
# `smooth` is set where units arrive one by one from a server, and not in lots.
PART = _record(
    "supplier policy first_line end_line smooth feeds_server awaited_bucket",
    "stock holding_cost reorder_point target order_cost awaited_time orders",
)
# The claimants of one part that have one priority. A part's lines stand highest first.
LINE = _record("first end pointer", "covered")
# `row` is the claimant's in `wanted`, `granted` and `freed`: processes come first, then demands.
# `takes_stream` is set for a server on a smooth part: it begins on the first arrival, not at their mean time.
CLAIMANT = _record("row takes_stream", "units allotted")
PROCESS = _record(
    "part capacity pushes inputs lead_time clock_key ticks slot rank",
    "units rate cost next_tick lots runs runs_in_window run_time",
)
DEMAND = _record(
    "part gap quantity first_listed end_listed quantities_listed starts_with_gap gap_is_rate measured",
    "first until due backlog_cost orders delivered delivered_in_window delivered_time"
    " due_in_window on_time waiting_time late_time served waited",
)
METRIC = _record("kind part first end", "count")


class Network(NamedTuple):
    """Views of one buffer, `cells`. Parts stand upstream first."""

    cells: Integers
    parts: Table
    lines: Table
    claimants: Table
    processes: Table
    demands: Table
    metrics: Table
    sources: Table
    arguments: Floats
    measured_demands: Integers


class Grid(NamedTuple):
    """Bucket k covers (times[k - 1], times[k]].

    times[0] and times[1] are both 0: a curve holds at 0 what was so before the start, and at 1 what the first
    instant made of it. The last bucket may be short. Poisson clocks are drawn as counts for spans of `grain`,
    or tick by tick if that is 0.
    """

    times: Floats
    bucket: float
    per_bucket: float  # 1 / bucket, since division is slow
    slack: float  # times closer than this are one instant
    horizon: float
    warmup: float
    slot: float
    grain: float


class Curves(NamedTuple):
    """Each row has a value for every point of the grid. Counts are cumulative; times belong to their bucket."""

    wanted: Floats  # (claimant rows): runs ordered of a process, or units by a demand
    granted: Floats  # (claimant rows): how many of those stock covers
    freed: Floats  # (claimant rows): when those that had been waiting were covered, or 0
    claimed: Floats  # (lines): units
    supply: Floats  # (parts): opening stock and arrivals; ahead of the sweep, each bucket's own arrivals
    arrived_at: Floats  # (parts): mean time of the arrivals; ahead of the sweep, units times time
    first_at: Floats  # (parts): time of the first arrival, for a smooth part
    arriving: Floats  # (processes): `finished`, a lead time later
    finished: Floats  # (processes): cycles ended, with the fraction of the one under way
    placed_at: Floats  # (demands): mean time of the orders
    order_time: Floats  # one row: the same over all demands, which is when policies react
    scratch: Floats  # one row
    lot_runs: Floats  # the lots at hand: room for two a bucket, and for MOST_DRAWS
    lot_times: Floats
