"""The state of the exact engine. Each record has what the model says, and then what changes in a replication.

Times are ticks once a replication has opened. Counts are whole floats, so that they can be infinite.
An `area` is the integral of a level from the warm-up until `since`.
"""

from __future__ import annotations

from lleap.jit.packing import Struct

ARRIVAL, CYCLE_END, CYCLE_END_IN_TURN, ORDERS_DUE, REVIEW_DUE, OUTAGE_START, OUTAGE_END = range(7)
WORK_DUE, ARRIVAL_IN_TURN, HOURS_EDGE, LOOK_DUE, DEMAND_OPENS, EXPIRY, DEPARTURE = range(7, 14)
"""The kinds of event."""

STOCK_CHANGED, LOST = 6, 7
"""The kinds of entry that a log has for a trace, beside those of `model.replication`."""

TALLY_CODES = (
    "produced", "stock", "stock_time", "busy_time", "server_time", "ordered", "under_way", "started", "lots",
    "produced_at", "delivered_at", "cost", "window",
    "delivered", "lost", "backlog_time", "on_time", "promised", "waited", "served", "backlog", "late_time", "orders",
    "unserved", "unserved_time", "expired",
)  # fmt: skip


class Node(Struct):
    """An event, or an entry in a queue. `owner` is a place among the streams, policies or disruptions.

    A lot is `units` runs from number `first` on, with `extra` lead time. An open order was placed at `time` and is
    due at `extra`. A claim is `units` for a `claimant`. An event's `twin` is another for the same instant.
    The lot of a process with extras has a `note`.
    """

    next: Node
    twin: Node
    kind: int
    time: float
    units: float
    process: ProcessRecord
    first: float
    extra: float
    claimant: ClaimantRecord
    owner: int
    note: LotNote


class LotNote(Struct):
    """What a lot of a process with extras carries. Each of its `ages` is a `time` of expiry for `units` of runs.

    A cycle that may pause has `time` left, and then `work` at a rate that changes. Until the next `change` that would
    take `needed` ticks, of which it has `done` some. Its stretch of work began when the process had `worked` so long.
    """

    next: LotNote
    lead_time: float
    shipping: float
    ages: Node
    receipt: Node
    server: Node
    time: float
    work: float
    rate: float
    change: float
    needed: float
    done: float
    worked: float
    is_working: bool
    is_mending: bool


class Heap(Struct):
    """Nodes by their keys. Lanes whose key is the least are `leaving` together. Both sets of lanes are bits.

    The heap's root stays `vacant` after a pop, as a push mostly follows.
    """

    least: float
    least_in_lanes: float
    least_in_heap: float
    free_lanes: int
    leaving: int
    lane_keys: list[float]
    lane_nodes: list[Node]
    keys: list[float]
    nodes: list[Node]
    size: int
    vacant: bool


class Roll(Struct):
    """A set of numbers that are taken out in order, as bits. No word before `first` has any."""

    words: list[int]
    first: int
    count: int


class SourceRecord(Struct):
    """A constant, whose value is `fixed`, or a distribution, whose draws are made `ahead` of their use.

    For a lot's time, `count` is the rank in the `slot`, and `rows` says which draws each row of `ahead` holds.
    """

    kind: int
    fixed: float
    count: int
    ahead: list[float]
    is_time: bool
    slot: int
    rows: list[int]
    key: int
    arguments: list[float]
    place: int


class Timetable(Struct):
    """Listed times with their sizes. The `drawn_times` and `drawn_sizes` each fill in their `place`."""

    times: list[float]
    sizes: list[float]
    drawn_times: list[SourceRecord]
    drawn_sizes: list[SourceRecord]
    next: int


class StepsRecord(Struct):
    """A value that changes: each of the `values` holds from its time. With a `repeat`, cycles begin at `origin`."""

    times: list[float]
    values: list[SourceRecord]
    repeat: float
    origin: float


class HoursRecord(Struct):
    """A calendar's `edges`, an opening first, and the open time `before` each spell. It holds its `processes` down."""

    edges: list[float]
    before: list[float]
    processes: list[ProcessRecord]
    is_closed: bool


class ShelfRecord(Struct):
    """The `units` of a part in batches by `time` of expiry, from `oldest` to `newest` by `next` and back by `twin`.

    Those that arrive keep any `inherited` expiry, and first go to what is `owed`.
    """

    life: float
    issues_newest: bool
    expiry_cost: float
    owed: float
    units: float
    inherited: float
    oldest: Node
    newest: Node
    expired: float


class PartRecord(Struct):
    """`unclaimed` is the stock less open claims, and `coming` what open runs will give. `reserved` is room for those.

    `pushers` hear of every arrival. `neighbours` hear of every change, as it may give or cost them room or a turn.
    It `is_watched` if a change of its stock concerns more than its claims and its pushers.
    """

    stock: float
    unclaimed: float
    coming: float
    area: float
    since: float
    produced: float
    policy: PolicyRecord
    is_watched: bool
    pushers: list[ProcessRecord]
    tiers: list[TierRecord]
    is_unsettled: bool
    next_unsettled: PartRecord
    neighbours: list[ProcessRecord]
    shelf: ShelfRecord
    borrowers: list[PolicyRecord]
    milestones: list[TallyRecord]
    unranked: list[ClaimantRecord]
    capacity: float
    reserved: float
    holding_cost: float
    opening_stock: float
    produced_earlier: float
    place: int


class TierRecord(Struct):
    """The claims of one priority on one part, of whose units stock does not reach `short`.

    Their order is kept only if there is no `sole` claimant: those that are short from `head` to `tail`, and below
    the top tier those before them in `covered`, newest first.
    """

    claimed: float
    short: float
    is_top: bool
    sole: ClaimantRecord
    head: Node
    tail: Node
    covered: Node
    until_pruned: int


class ClaimantRecord(Struct):
    """A demand, or one input of a process, of which a run takes `size / split` units. `used` have been taken."""

    part: PartRecord
    tier: TierRecord
    allotted: float
    size: float
    is_whole: bool
    process: ProcessRecord
    demand: DemandRecord
    split: float
    used: float
    given: list[float]
    priority: float
    not_yet_met: float
    is_lacking: bool
    starved_time: float


class OutputRecord(Struct):
    """A run gives `sizes[outcome] / split` units, and `carry / split` is owed. A policy counts on the first `size`.

    It `alerts` that policy at each arrival if fewer units may come than were counted on, or if the policy has rules.
    """

    part: PartRecord
    size: float
    is_whole: bool
    coming: float
    alerts: bool
    split: float
    carry: float
    largest: float
    reserved: float
    sizes: list[float]


class ShareRecord(Struct):
    """One source of a policy. Under `watch: stock` the policy waits for `awaited` runs from number `first_awaited`."""

    process: ProcessRecord
    output: OutputRecord
    policy: PolicyRecord
    weight: float
    behind: float
    runs: float
    first_awaited: float
    awaited: float


class LevelRecord(Struct):
    """A policy's level: the `steps`, and on top of those any `cover`."""

    steps: StepsRecord
    has_cover: bool
    cover: float
    least: float


class OutlookRecord(Struct):
    """A `Shape`. Its times are not in ticks."""

    times: list[float]
    totals: list[float]


class RulesRecord(Struct):
    """What a policy has beyond constant levels. Its `pipelines` are the makers other than the `fast` one."""

    reorder_point: LevelRecord
    target: LevelRecord
    quantity: LevelRecord
    up_to: LevelRecord
    changing_levels: list[LevelRecord]
    outlook: OutlookRecord
    expected_units: float
    hours: HoursRecord
    period: SourceRecord
    upcoming: float
    last_review: float
    min_order: float
    multiple: float
    keep: float
    lenders: list[ShareRecord]
    fast: ShareRecord
    pipelines: list[ShareRecord]


class PolicyRecord(Struct):
    """`sole` is its source if only one can supply. `missing` counts the awaited runs that have not arrived.

    One with `rules` has an infinite reorder point between reviews, so that every change alerts it.
    """

    part: PartRecord
    reorder_point: float
    is_alerted: bool
    watches_stock: bool
    period: SourceRecord
    place: int
    rules: RulesRecord
    target: float
    has_quantity: bool
    quantity: float
    sole: ShareRecord
    orders: float
    missing: float
    next_review: float
    is_base_stock: bool
    order_cost: float
    shares: list[ShareRecord]
    weights: list[float]


class PoolRecord(Struct):
    """A process's own servers, or a resource. Only one that several processes share lists its `users`.

    It `is_stirred` if the first of them for a free server may have changed.
    Servers that break down are `machines`: nodes with the `units` of time until they fail, whose `owner` counts the
    failures, and whose `kind` says whether they are taken.
    """

    free: float
    servers: float
    users: list[ProcessRecord]
    is_stirred: bool
    up: SourceRecord
    down: SourceRecord
    machines: Node


class ShipmentRecord(Struct):
    processes: list[ProcessRecord]
    first: float
    gap: SourceRecord
    lead_time: SourceRecord
    capacity: float
    vehicles: float
    cost: float
    is_due: bool
    following: float
    vehicles_used: float


class ProcessExtras(Struct):
    """What few processes have. It has `pauses` reasons to pause, and meanwhile its lots are `parked`.

    Each of its `receipts` has the `time` at which a lot is expected, and its `units` of runs until it comes.
    """

    rates: StepsRecord
    lead_times: StepsRecord
    prices: StepsRecord
    working_days: HoursRecord
    keeps_age: bool
    spent: float

    efforts: SourceRecord
    pauses: int
    paused_since: float
    paused_for: float
    parked: Node
    lots: float
    broken: float

    is_carried: bool
    volume: float
    is_stirred: bool
    next_stirred: ProcessRecord
    next_to_load: Node
    loaded: float
    shipping: float

    next_departure: float
    mean_cycle: SourceRecord
    mean_shipping: SourceRecord
    mean_lead_times: StepsRecord
    is_tracked: bool
    receipts: Node


class ProcessRecord(Struct):
    """Runs are `ordered`, and then `under_way` from their start until they arrive. `down` counts what stops it.

    `lacking` is the input that last ran out. Lots that arrive in the order sent queue behind each other up to
    `last_sent`, so that only the first is in the heap. In a shared pool, `ready` runs queue from `oldest_ready` on.
    It `is_watched` if its lots are timed, logged or observed, and `together` is how many single runs a bucket joins.
    """

    is_awake: bool
    next_awake: ProcessRecord
    pool: PoolRecord
    down: int
    pushes: bool
    has_rivals: bool
    is_watched: bool
    extras: ProcessExtras
    ordered: float
    under_way: float
    started: float
    lots: float
    lot_size: float
    min_lot: float
    together: float
    inputs: list[ClaimantRecord]
    lacking: ClaimantRecord
    outputs: list[OutputRecord]
    limited_outputs: list[OutputRecord]
    has_cycle: bool
    has_plain_cycle: bool
    one_cycle: float
    lead_time: SourceRecord
    lead_time_per_run: SourceRecord
    last_sent: Node
    outcome: SourceRecord
    watchers: list[ShareRecord]
    ends_in_order: bool
    arrives_in_order: bool
    feeds_policy: bool

    setup_time: SourceRecord
    cycle_time: SourceRecord
    has_rate: bool
    rate: float
    is_inexact: bool
    poisson: SourceRecord
    further_poisson: SourceRecord
    clocks: Node
    chances: list[float]

    priority: float
    rank: float
    turn: float
    ticket: Node
    is_queued: bool
    ready: float
    oldest_ready: Node
    newest_ready: Node

    place: int
    runs_singly: bool
    may_pause: bool
    hours: HoursRecord
    schedule: Timetable
    opening_runs: Timetable
    cost: float
    lot_cost: float
    transit_cost: float
    started_earlier: float
    lots_earlier: float
    busy: float
    busy_area: float
    busy_since: float
    transit_area: float
    transit_since: float
    account: AccountRecord


class AccountRecord(Struct):
    """Where a process's time has gone: `times` by state. It has been in `state`, and `busy` by this share, `since`."""

    times: list[float]
    state: int
    busy: float
    broken: float
    is_closed: bool
    since: float
    lacking: float
    is_touched: bool
    next_touched: ProcessRecord


class GridRecord(Struct):
    """A `ForecastGrid`."""

    ends: list[float]
    lengths: list[float]
    sizes: list[float]
    order_times: list[float]
    order_periods: list[int]


class ForecastRecord(Struct):
    """In its current `period`, the true `mean` has an error of `level` standard deviations."""

    grid: GridRecord
    values: list[float]
    is_stream: bool
    order_size: float
    noise: float
    cv: float
    persistence: float
    common: float
    own_key: int
    group_key: int
    size_key: int
    period: int
    order: int
    carried: float
    level: float
    mean: float


class DemandExtras(Struct):
    """What few demands have. It orders from `opens` on, and `totals` are the gaps of a Poisson stream of rate 1."""

    opens: float
    hours: HoursRecord
    rates: StepsRecord
    totals: SourceRecord
    quantities: StepsRecord
    forecast: ForecastRecord
    serves_at: float


class WaitingRecord(Struct):
    """An order that waits at time 0."""

    demand: DemandRecord
    time: float
    units: float
    allowed: SourceRecord


class DemandRecord(Struct):
    """Its next order is of `next_units`, allowed `next_allowed` ticks. Open orders queue from `head` to `tail`."""

    claimant: ClaimantRecord
    event: Node
    loses: bool
    is_watched: bool
    extras: DemandExtras
    gap: SourceRecord
    is_inexact: bool
    until: float
    upcoming: float
    quantity: SourceRecord
    has_whole_quantity: bool
    split: float
    asked: float
    due: SourceRecord
    next_units: float
    next_allowed: float
    next_orders: float
    head: Node
    tail: Node
    is_awake: bool
    next_awake: DemandRecord
    orders: float
    delivered: float
    lost: float
    promised: float
    on_time: float
    served: float
    waited: float
    late_time: float
    backlog: float
    area: float
    since: float

    gap_is_rate: bool
    rate: float
    first: SourceRecord
    last: SourceRecord
    listed: Timetable
    amounts: list[float]
    milestones: list[TallyRecord]
    backlog_cost: float
    lost_cost: float
    stockout_cost: float
    place: int


class DisruptionRecord(Struct):
    processes: list[ProcessRecord]
    interrupts: bool
    probability: float
    chance: SourceRecord
    start: SourceRecord
    duration: SourceRecord
    up_time: SourceRecord


class TallyRecord(Struct):
    """`kind` is a place in `TALLY_CODES`. A time-to tally has `missing` units to go."""

    kind: int
    part: PartRecord
    process: ProcessRecord
    demands: list[DemandRecord]
    missing: float
    reached_at: float


class NetworkRecord(Struct):
    """The root. Nothing but events needs attention before `next_stop`, and the run may end once none are `unknown`.

    `due_now` are the events for the next pass of this instant, and `ending` the cycle ends that must keep their order.
    The `streams` that order in step 2 are the demands, and then the processes with their schedules.
    """

    now: float
    next_stop: float
    horizon: float
    warmup: float
    effort: int
    most_effort: int
    key: int
    coarse: float
    fine: float
    round_time: float
    slot: float
    bucket: float
    events: Heap
    recent_times: list[float]
    recent_events: list[Node]
    turns: Heap
    streams: Roll
    reviews: Roll
    due_now: Node
    ending: Node
    free_node: Node
    woken: ProcessRecord
    to_serve: DemandRecord
    unsettled: PartRecord
    touched: ProcessRecord
    is_shipping: bool
    stirred: ProcessRecord
    free_note: LotNote
    starts: float
    unknown: int
    is_in_window: bool

    parts: list[PartRecord]
    processes: list[ProcessRecord]
    demands: list[DemandRecord]
    policies: list[PolicyRecord]
    pools: list[PoolRecord]
    disruptions: list[DisruptionRecord]
    shipments: list[ShipmentRecord]
    hours: list[HoursRecord]
    steps: list[StepsRecord]
    grids: list[GridRecord]
    waiting: list[WaitingRecord]
    tallies: list[TallyRecord]
    times: list[SourceRecord]
    has_uncertain_priority: bool
    most_span: float
    denominators: list[float]
    clock_times: list[float]
    clock_rates: list[float]

    node_cells: list[int]
    used_cells: int
    log: list[float]
    logged: int
    is_traced: bool
    look_shares: list[float]
    levels: list[float]
    looks: int


class OutOfRoomError(Exception):
    """The caller should begin the replication again, with more nodes and a longer log."""


class TooLongError(Exception):
    """A kernel gives up: it has more work than can be left uninterrupted, or counts beyond a float's."""


class NoWindowError(Exception):
    """The warm-up came out no shorter than the horizon."""
