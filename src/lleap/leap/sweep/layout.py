"""The kernels' tables and curves. A record holds what the model says, then one replication's tallies."""

import math
from typing import NamedTuple, TypeAlias

from lleap.arrays import Floats, Integers
from lleap.leap.sweep.demand_rules import GAP_FIELDS, TALLIES
from lleap.leap.sweep.grid import SLACK
from lleap.leap.sweep.packing import Table, record

NO_POLICY, BASE_STOCK, UP_TO, BATCHES, WATCH_STOCK = range(5)
CROWD = 16  # so many Poisson orders in a bucket are taken to come at its middle, and a count can stand for them
UNLIMITED, STEADY, POISSON_CLOCK, PACED = range(4)

Timed: TypeAlias = bool | None
"""None for a model that has no rows in `TIMED_TYPES`. Numba then compiles nothing behind `timed is not None`."""

TYPES = {
    # `unknown` counts the tallies that may still change, and `swept` the points so far.
    "progress": record("unknown swept"),
    # Parts that are swept together. With `feedback` they wait on each other, through a policy that watches stock.
    "groups": record("first end feedback"),
    # `smooth` is set where units arrive one by one from a server, and not in lots.
    # `row` is the part's in `supply` and its times. Parts that nothing reads once they are allotted share row 0.
    # `island` is the row in `order_time`, for processes and demands too. With `has_own_time` the row is the part's.
    # `measured` is set where a metric needs the stock over time.
    "parts": record(
        "supplier row island policy first_line end_line smooth feeds_server measured awaited_point has_own_time rules",
        "stock holding_cost reorder_point target order_cost awaited_time orders supplied before_warmup stock_time",
    ),
    # The claimants of one part that have one priority. A part's lines stand highest first.
    "lines": record("first end pointer", "covered"),
    # `row` is the claimant's in `wanted`, `granted` and `freed`: processes come first, then demands.
    # `opens` is set in the first line that the sweep finds it in.
    # `takes_stream` is set for a server on a smooth part: it begins on the first arrival, not at their mean time.
    "claimants": record("row opens takes_stream", "units allotted"),
    # While a process is down, the runs that it is granted stay at `held`.
    "processes": record(
        "part island service pushes inputs lead_time clock_key measured ticks terms",
        "units rate cost down_at down_for"
        " held last_tick slot rank arrived arrived_earlier lots runs runs_in_window run_time",
    ),
    # The two rates are of streams of equal orders. Each is 0 if the demand is not such.
    "demands": record(
        f"{GAP_FIELDS} part island size first_listed end_listed quantities_listed measured oldest forecast stream",
        f"{TALLIES} until due backlog_cost stockout_cost steady_rate poisson_rate orders last_order asked"
        " taken taken_time",
    ),
    "tallies": record("kind part first end reached", "count time"),
    "sources": record("kind first end key"),
    "arguments": record("", "argument"),
    "measured_demands": record("demand"),
}

# A timeline is a row for each spell, which no replication changes. It ends with one whose `start` is infinite.
# - Of a calendar or a changing value: the `step` in force, or NONE while it is closed; the `total` open time before it;
#   and when it next `opens`.
# - Of a stream: the `step` of its pace, and that of its `size` or NONE where no orders are placed.
# - Of a forecast's periods: the orders up to its end as `step`, its `length`, and its orders or open time as `total`.
# - Of a part's outlook: the `total` units that are expected before it, and their `pace` in it.
SPELL = record("step size", "start total opens length pace")

# Calendars, forecasts, changing values and buying rules. What refers to a row that it lacks holds NONE.
TIMED_TYPES = {
    # A `place` in a timeline, whose steps are rows of `arguments` if they are numbers, and else of `steps`.
    "readers": record("place first end"),
    "steps": record("source slot draws"),
    # `first_order` is in `order_times`, and `law` is two `arguments` for a size to be drawn with.
    "forecasts": record(
        "periods period first_value end_value first_order end_order law size_key own_key group_key",
        "noise order_size cv persistence common level carried mean fraction",
    ),
    # A stream that `awaits_pace` has its first order when its pace is first above zero.
    # The spell at hand begins at `mark`, and has the step `size`, `opens`, `closes`, `pace` and `is_crowded`.
    "streams": record(
        "spell first_pace first_size awaits_pace size is_crowded spells listed",
        "mark next_mark opens closes pace counted open_time",
    ),
    # Of a policy. It looks again when any of its readers changes. The next `look` is `upcoming`, moved to an opening.
    "rules": record(
        "period hours reorder_point target first_reader end_reader has_cover looks",
        "min_order multiple upcoming look seen",
    ),
    # Read by `steps`, or else a cover, with two places in the part's outlook.
    "levels": record("steps near far", "cover plus least"),
    # Of a process. `offered` is what stock covers, where `granted` is lowered to what it could take.
    "terms": record("gate rates rate_changes lead_times working_days prices", "offered charged spent"),
    # The calendar of a demand, or of a process without servers. `row` is the claimant's.
    "gates": record("row hours", "offered"),
}


class SweepTables(NamedTuple):
    """The tables, as views of one buffer, `cells`. Parts stand upstream first."""

    cells: Integers
    progress: Table
    groups: Table
    parts: Table
    lines: Table
    claimants: Table
    processes: Table
    demands: Table
    tallies: Table
    sources: Table
    arguments: Floats
    measured_demands: Integers
    readers: Table
    steps: Table
    forecasts: Table
    streams: Table
    rules: Table
    levels: Table
    terms: Table
    gates: Table
    # Not in `cells`, and shared by all threads:
    spells: Table
    order_times: Floats


class Grid(NamedTuple):
    """The time grid. Point 0 is the instant 0, and point k ends bucket k. The last bucket may be short.

    A curve holds at point -1 what was so before the start. Poisson clocks are drawn as counts for spans of
    `grain`, or tick by tick if that is 0.
    """

    points: int
    stretch: int  # the points that are swept at a time, a power of two
    first_counted: int  # the point whose bucket holds the end of the warm-up
    bucket: float
    per_bucket: float  # 1 / bucket, since division is slow
    slack: float  # times closer than this are one instant
    horizon: float
    warmup: float
    slot: float
    grain: float


def count_points(horizon: float, bucket: float) -> int:
    return math.ceil(horizon / bucket - SLACK) + 1


def stretch_for(points: int, ends_early: bool) -> int:
    """The points in a stretch: few enough for the cache, and for an early end soon after the times are met."""
    return min(max(1 << (points // 16 if ends_early else points - 1).bit_length(), 16), 512)


class Curves(NamedTuple):
    """The curves, each a ring buffer. Counts are cumulative, and times belong to their bucket."""

    # As long as a stretch and the longest delay:
    wanted: Floats  # (claimant rows): runs ordered of a process, or units by a demand
    claimed: Floats  # (lines): units
    placed_at: Floats  # (demands): mean time of the orders
    finished: Floats  # (processes): cycles ended, with the fraction of the one under way
    due_units: Floats  # (parts + 1): ahead of the sweep, the units of each bucket's lots
    due_moments: Floats  # (parts + 1): the same, times their times
    # As long as two stretches:
    granted: Floats  # (claimant rows): how much of `wanted` stock covers
    freed: Floats  # (claimant rows): when those that had been waiting were covered, or 0
    supply: Floats  # (part rows): opening stock and arrivals
    arrived_at: Floats  # (part rows): mean time of the arrivals
    first_at: Floats  # (part rows): time of the first arrival, for a smooth part
    times: Floats  # one row: each point's
    order_time: Floats  # (islands, then parts): `placed_at` over all its demands, which is when policies react
    order_units: Floats  # (islands): the units of those orders
    scratch: Floats  # two rows
    # With room for MOST_LOTS in each bucket of a stretch:
    lots: Floats  # three rows: the runs and the times of the lots at hand, and room to keep their starts
