"""The kernels' tables and workspace. A record holds what the model says, then the state of one replication.

Fields that end in `_time` are integrals over the window; those that end in `_at` are times on the clock.
A field such as `lead_time` or `gap` that names a source is an index into `sources`, or NONE.
"""

from typing import NamedTuple

from lleap.arrays import Floats, Integers
from lleap.exact.demand_rules import GAP_FIELDS, TALLIES
from lleap.exact.packing import Table, record

ARRIVAL, CYCLE_END, REVIEW, OUTAGE_START, OUTAGE_END, ORDERS, SCHEDULE = range(7)

# Fields marked (lists) are the ends of a linked list of nodes. Node 0 stands for none; it may be written.
TYPES = {
    "clock": record(
        "key bucket effort used_nodes free_node booked events reviews woken unsettled waiting starts unmet traced",
        "opens_at passing_at",
    ),
    "sources": record("kind first end key count slot rank"),
    "arguments": record("", "argument"),
    "amounts": record("", "amount"),
    "links": record("link"),
    # `pushers` hear of every arrival, and `neighbours` of every change: it may give or cost them room or a turn.
    "parts": record(
        "policy first_tier end_tier first_maker end_maker first_pusher end_pusher first_neighbour end_neighbour"
        " observed timed unsettled",
        "stock capacity holding_cost unclaimed changed_at produced stock_time",
    ),
    # The claims of one priority on one part. Stock does not reach those from `head` to `tail` (lists), `short`
    # units in all. Below the top tier, those before them are kept in `covered` (lists), newest first.
    "tiers": record("is_top head tail covered", "claimed short"),
    # `owner` counts the processes and then the demands. A run needs `size` units, and `used` have been taken.
    "claimants": record("part tier owner", "size allotted used"),
    # `first` to `end` in `amounts` holds the units for each outcome.
    "outputs": record("part process first end", "size largest carry"),
    "policies": record(
        "part first end is_base_stock has_quantity watches_stock period alerted",
        "reorder_point target quantity order_cost alerted_at next_review_at missing orders",
    ),
    "shares": record("policy output", "weight behind runs first_awaited awaited"),
    "pools": record("first end used", "servers"),
    # `oldest_ready` to `newest_ready` (lists) says when its runs became ready, if it shares a pool.
    "processes": record(
        "first_input end_input first_output end_output first_outcome end_outcome first_watcher end_watcher"
        " first_listed end_listed first_under_way end_under_way first_clock_key end_clock_key"
        " pushes has_rivals shares_pool needs_room has_cycle has_rate is_poisson runs_singly pool"
        " cycle_time setup_time lead_time lead_time_per_run outcome"
        " down stalled waiting turn clocks last_arrival last_bucket oldest_ready newest_ready",
        "priority rate lot_size min_lot cost lot_cost transit_cost"
        " ordered under_way started ready ready_at lots charged busy_time transit_time",
    ),
    # Its open orders stand from `head` to `tail` (lists).
    "demands": record(
        f"{GAP_FIELDS} claimant loses size due first until first_listed end_listed quantities_listed timed"
        " orders head tail",
        f"{TALLIES} backlog_cost lost_cost next_at until_at woken_at asked",
    ),
    "listed": record("time_source size_source", "time size"),
    "disruptions": record("first end start duration up_time chance", "probability"),
    "tallies": record("kind subject first end", "count reached_at"),
}
NODE = record("next kind owner server", "units time extra first")


class StepState(NamedTuple):
    """The tables of `TYPES`, which are views of `cells`, and then the workspace."""

    cells: Integers
    clock: Table
    sources: Table
    arguments: Floats
    amounts: Floats
    links: Integers
    parts: Table
    tiers: Table
    claimants: Table
    outputs: Table
    policies: Table
    shares: Table
    pools: Table
    processes: Table
    demands: Table
    listed: Table
    disruptions: Table
    tallies: Table

    nodes: Table
    events: Integers  # (room, 2): a heap of (bucket and step, order of booking and node)
    reviews: Integers  # (policies, 2): a heap too
    awake: Integers  # (processes and demands)
    woken: Integers  # the same, as a stack
    unsettled: Integers  # (parts): a stack
    waiting: Integers  # (processes): those that wait for a turn
    free_at: Floats  # (pools, servers)
    tick_at: Floats  # (processes, servers): each Poisson clock's latest tick
    ticks: Integers  # (processes, servers): its number
    paths: Floats  # (points, parts): stock at `path_times`, if asked for
    path_times: Floats

    per_bucket: float
    bucket: float
    slack: float
    horizon: float
    warmup: float
    slot: float


class OutOfNodesError(Exception):
    """`nodes` is full. Try again with more."""


class OutOfServersError(Exception):
    """`free_at` or `ticks` is full. Try again with more."""
