"""The tables and the curves. A record holds what the model says, then what one replication has tallied."""

from typing import NamedTuple

from lleap.leap.demands import GAP_FIELDS, TALLIES
from lleap.leap.packing import Floats, Integers, Table, record

NO_POLICY, BASE_STOCK, UP_TO, BATCHES, WATCH_STOCK = range(5)
MOST_DRAWS = 8  # lead times for a server's runs in one bucket, so that work does not grow with the volume
UNLIMITED, STEADY, POISSON_CLOCK = range(3)

TYPES = {
    # `smooth` is set where units arrive one by one from a server, and not in lots.
    "parts": record(
        "supplier policy first_line end_line smooth feeds_server awaited_bucket",
        "stock holding_cost reorder_point target order_cost awaited_time orders",
    ),
    # The claimants of one part that have one priority. A part's lines stand highest first.
    "lines": record("first end pointer", "covered"),
    # `row` is the claimant's in `wanted`, `granted` and `freed`: processes come first, then demands.
    # `takes_stream` is set for a server on a smooth part: it begins on the first arrival, not at their mean time.
    "claimants": record("row takes_stream", "units allotted"),
    "processes": record(
        "part service pushes inputs lead_time clock_key ticks slot rank",
        "units rate cost next_tick lots runs runs_in_window run_time",
    ),
    "demands": record(
        f"{GAP_FIELDS} part size first_listed end_listed quantities_listed measured",
        f"{TALLIES} until due backlog_cost orders taken taken_time",
    ),
    "metrics": record("kind part first end", "count"),
    "sources": record("kind first end key"),
    "arguments": record("", "argument"),
    "measured_demands": record("demand"),
}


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
