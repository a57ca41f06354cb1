"""A settled model as the linked records of the exact engine."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lleap.exact.agenda import RECENT
from lleap.exact.cells import (
    field_cell,
    gaps_record,
    number_cell,
    plan_record,
    source_record,
    timetable_record,
    with_fields,
)
from lleap.exact.extras import Extras, has_rules
from lleap.exact.records import (
    ORDERS_DUE,
    TALLY_CODES,
    AccountRecord,
    ClaimantRecord,
    DemandRecord,
    DisruptionRecord,
    Heap,
    NetworkRecord,
    Node,
    OutputRecord,
    PartRecord,
    PolicyRecord,
    PoolRecord,
    ProcessRecord,
    Roll,
    ShareRecord,
    TallyRecord,
    TierRecord,
)
from lleap.exact.support import runs_singly
from lleap.exact.turns import RANK
from lleap.jit.lanes import LANES
from lleap.jit.packing import Blank
from lleap.model.changing import OverTime
from lleap.model.laws import Number
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.network import Demand, Disruption, Policy, Process, Resource
from lleap.model.replication import STATES
from lleap.model.structure import (
    all_outputs,
    outcomes_of,
    perishable_parts,
    pulls,
    quantities_of,
    resource_of,
    review_order,
    shared_resources,
    sources,
    stopped_by,
    with_rivals,
)
from lleap.model.values import Distribution, Value
from lleap.sampling.luck import UNIT
from lleap.sampling.ticks import FixedTimes, numbers_in

_MANY = 40  # processes and demands


class Watch(NamedTuple):
    """What a replication keeps besides its tallies. A trace needs the log."""

    log: bool = False
    trace: bool = False
    shares: bool = False


class Builder:
    """Makes `network`. Each use of a parameter is a `Blank` of its `$name`, and whether it is whole and signed."""

    def __init__(self, model: Model, tallies: Sequence[Tally], watch: Watch) -> None:
        self._model, self._watch = model, watch
        self._shared, self._rivals = shared_resources(model), with_rivals(model)
        self._extras = extras = Extras(model)
        self._pools: list[PoolRecord] = []
        self._claimants: dict[str, list[ClaimantRecord]] = {name: [] for name in model.parts}
        self._outputs: dict[tuple[str, str], OutputRecord] = {}
        self._parts = {name: self._part(name, place) for place, name in enumerate(model.parts)}
        self._resources = {name: self._servers(f"pool\n{name}", resource_of(model, name)) for name in model.resources}
        self._processes = {name: self._process(name, place) for place, name in enumerate(model.processes)}
        self._demands = {name: self._demand(name, place) for place, name in enumerate(model.demands)}
        shares = sources(model)
        policies = [self._policy(name, place, shares[name]) for place, name in enumerate(review_order(model))]
        disruptions = [
            self._disruption(name, model.disruptions[name], each) for name, each in stopped_by(model).items()
        ]
        extras.link(self._parts, self._processes, self._demands, self._outputs)
        perishable = perishable_parts(model)
        for name, part in self._parts.items():
            _rank(part, self._claimants[name], keeps_allotted=name not in perishable)
            part.is_watched |= bool(part.neighbours)
        fixed, recent = FixedTimes.of(model), RECENT if len(model.processes) + len(model.demands) > _MANY else 0
        self.network = NetworkRecord(
            horizon=number_cell(model.horizon),
            warmup=number_cell(model.warmup),
            events=_heap(0),
            recent_times=[0.0] * recent,
            recent_events=[None] * recent,
            turns=_heap(len(self._rivals) + 1),
            streams=Roll(words=[0] * ((len(model.demands) + len(model.processes)) // 64 + 1)),
            reviews=Roll(words=[0] * (len(policies) // 64 + 1)),
            starts=2 * len(model.processes),
            parts=list(self._parts.values()),
            processes=list(self._processes.values()),
            demands=list(self._demands.values()),
            policies=policies,
            pools=self._pools,
            disruptions=disruptions,
            tallies=[self._tally(tally) for tally in tallies],
            times=extras.times,
            shipments=extras.shipments,
            hours=extras.all_hours,
            steps=extras.steps,
            grids=extras.grids,
            waiting=extras.waiting,
            has_uncertain_priority=not self._rank_processes(),
            denominators=list(fixed.denominators),
            clock_times=[number_cell(name, is_signed=True) for name in fixed.times],
            clock_rates=[number_cell(name, is_signed=True) for name in fixed.rates],
            most_span=fixed.most_span,
            is_traced=watch.trace,
        )

    def _part(self, name: str, place: int) -> PartRecord:
        part = self._model.parts[name]
        record = PartRecord(place=place, pushers=[], neighbours=[], milestones=[], is_watched=self._watch.trace)
        return with_fields(record, part, "stock holding_cost", capacity=field_cell(part, "capacity", absent=math.inf))

    def _pool(self, servers: float | Blank) -> PoolRecord:
        self._pools.append(PoolRecord(servers=servers, users=[]))
        return self._pools[-1]

    def _servers(self, name: str, owner: Process | Resource) -> PoolRecord:
        pool = self._pool(field_cell(owner, "servers", absent=1))
        if owner.breakdowns:
            pool.up, pool.down = (self._time(field, name, getattr(owner.breakdowns, field)) for field in ("up", "down"))
        return pool

    def _time(self, field: str, owner: str, value: Value | None) -> Any:
        return None if value is None else self._extras.time(field, owner, value)

    def _claimant(self, part: str, owner: Process | Demand, **fields: Any) -> ClaimantRecord:
        self._claimants[part].append(with_fields(ClaimantRecord(part=self._parts[part], **fields), owner, "priority"))
        return self._claimants[part][-1]

    def _process(self, name: str, place: int) -> ProcessRecord:
        process, watch = self._model.processes[name], self._watch
        pushes = not pulls(self._model, process)
        record = ProcessRecord(
            place=place,
            pushes=pushes,
            turn=place + len(self._model.processes) * pushes,
            has_rivals=name in self._rivals,
            is_watched=any(watch) or process.transit_cost != 0,
            account=AccountRecord(times=[0.0] * len(STATES)) if watch.shares else None,
            schedule=plan_record(process.schedule or {}),
            opening_runs=plan_record(process.under_way),
            watchers=[],
        )
        record.ticket = Node(process=record)
        self._add_timing(record, name, process)
        self._add_outputs(record, name, process)
        record.inputs = [
            self._claimant(part, process, process=record, size=number_cell(size), given=[number_cell(size)])
            for part, size in process.inputs.items()
        ]
        for need in record.inputs if pushes else ():
            hears_all = record.pool.users or watch.shares or name in self._extras.carried
            (need.part.neighbours if hears_all else need.part.pushers).append(record)
        record.cost = 0.0 if isinstance(process.cost, OverTime) else field_cell(process, "cost")
        return with_fields(record, process, "priority min_lot lot_cost transit_cost")

    def _add_timing(self, record: ProcessRecord, name: str, process: Process) -> None:
        if process.resource is not None and not process.unlimited:
            record.pool = self._resources[process.resource]
            if process.resource in self._shared:
                record.pool.users.append(record)
        else:
            record.pool = self._pool(math.inf) if process.unlimited else self._servers(name, process)
        rate, lead_time = (
            _mean_rate(process.rate),
            0.0 if isinstance(process.lead_time, OverTime) else process.lead_time,
        )
        vars(record).update(
            lot_size=field_cell(process, "lot_size", absent=math.inf if process.unlimited else 1),
            setup_time=self._time("setup_time", name, process.setup_time or None),
            cycle_time=self._time("cycle_time", name, process.cycle_time),
            lead_time=self._time("lead_time", name, lead_time),
            lead_time_per_run=self._time("lead_time_per_run", name, process.lead_time_per_run or None),
            has_rate=rate is not None,
            rate=number_cell(rate or 0),
            arrives_in_order=not isinstance(process.lead_time, Distribution),
            ends_in_order=isinstance(process.lead_time, Distribution) and record.pool.servers != 1,
            runs_singly=runs_singly(process),
            together=1,
            poisson=None,
        )
        if isinstance(process.rate, Distribution):
            record.poisson, record.further_poisson = (gaps_record("clock 0", name, process.rate) for _ in range(2))

    def _add_outputs(self, record: ProcessRecord, name: str, process: Process) -> None:
        outcomes = outcomes_of(process)
        record.outputs, record.limited_outputs = [], []
        for part in all_outputs(process):
            sizes = [number_cell(outputs.get(part, 0)) for _, outputs in outcomes]
            output = self._outputs[name, part] = OutputRecord(part=self._parts[part], sizes=sizes)
            output.alerts = bool(process.outcomes) or process.keeps_age
            record.outputs.append(output)
            if self._model.parts[part].capacity is not None:
                record.limited_outputs.append(output)
                output.part.neighbours.append(record)
        record.feeds_policy = any(self._model.parts[part].policy for part in all_outputs(process))
        if process.outcomes:
            record.outcome, record.chances = (
                source_record("outcomes", name, UNIT),
                [number_cell(p) for p, _ in outcomes],
            )

    def _demand(self, name: str, place: int) -> DemandRecord:
        demand = self._model.demands[name]
        listed = demand.quantity if isinstance(demand.quantity, tuple) else ()
        rate, quantity = _mean_rate(demand.rate), demand.quantity
        steady = None if isinstance(demand.rate, OverTime) else demand.rate
        record = DemandRecord(
            place=place,
            event=Node(kind=ORDERS_DUE, owner=place),
            loses=demand.unmet == "lost",
            is_watched=self._watch.log,
            gap=self._time("every", name, demand.every) if steady is None else gaps_record("every", name, steady),
            gap_is_rate=rate is not None,
            rate=number_cell(rate or 0),
            first=self._time("first", name, demand.first),
            last=self._time("until", name, demand.until),
            due=self._time("due", name, demand.due),
            quantity=None if isinstance(quantity, tuple | OverTime) else source_record("quantity", name, quantity),
            listed=None if demand.at is None else timetable_record(name, demand.at, listed or [0.0] * len(demand.at)),
            amounts=[number_cell(each, is_signed=True) for each in dict.fromkeys(numbers_in(quantities_of(demand)))],
            milestones=[],
        )
        record.claimant = self._claimant(demand.part, demand, demand=record)
        return with_fields(record, demand, "backlog_cost lost_cost stockout_cost")

    def _policy(self, name: str, place: int, shares: Mapping[str, Number]) -> PolicyRecord:
        policy, part = self._model.parts[name].policy, self._parts[name]
        assert isinstance(policy, Policy)
        record = part.policy = PolicyRecord(
            part=part,
            place=place,
            is_base_stock=policy.base_stock is not None,
            has_quantity=policy.quantity is not None,
            watches_stock=policy.watch == "stock",
            period=self._time("review_every", name, policy.review_every),
            weights=[number_cell(weight) for weight in shares.values()],
        )
        record.shares = [
            ShareRecord(process=self._processes[each], output=self._outputs[each, name], policy=record)
            for each in shares
        ]
        for share in record.shares if record.watches_stock else ():
            share.process.watchers.append(share)
            part.is_watched = True
        if has_rules(policy):
            return with_fields(record, policy, "order_cost")
        record.target = field_cell(policy, "base_stock") or field_cell(policy, "order_up_to")
        return with_fields(record, policy, "reorder_point quantity order_cost")

    def _disruption(self, name: str, disruption: Disruption, stopped: Sequence[str]) -> DisruptionRecord:
        return DisruptionRecord(
            processes=[self._processes[each] for each in stopped],
            interrupts=disruption.interrupts,
            probability=number_cell(disruption.probability),
            chance=source_record("probability", name, UNIT),
            start=self._time("start", name, disruption.start),
            duration=self._time("duration", name, disruption.duration),
            up_time=self._time("up time", name, disruption.every),
        )

    def _tally(self, tally: Tally) -> TallyRecord:
        part, process = self._parts.get(tally.part or ""), self._processes.get(tally.process or "")
        demands = [self._demands[name] for name in tally.demands]
        kind = TALLY_CODES.index(tally.name)
        record = TallyRecord(kind=kind, part=part, process=process, demands=demands, missing=tally.count or 0)
        counted: Sequence[PartRecord | DemandRecord] = [part] if part else demands
        for each in counted if tally.count else ():
            each.milestones.append(record)
            each.is_watched = True
        if process and tally.name == "busy_time":
            process.is_watched = True
        return record

    def _rank_processes(self) -> bool:
        """False if their priorities are not all known yet."""
        priorities = [process.priority for process in self._processes.values()]
        if any(isinstance(priority, Blank) for priority in priorities):
            return False
        ranks = {priority: RANK * rank for rank, priority in enumerate(sorted(set(priorities), reverse=True))}
        for process in self._processes.values():
            process.rank = ranks[process.priority]
        return True


def _heap(size: int) -> Heap:
    return Heap(
        lane_keys=[0.0] * LANES, lane_nodes=[None] * LANES, keys=[0.0] * (2 * size + 3), nodes=[None] * (size + 3)
    )


def _mean_rate(rate: Value | OverTime | None) -> Number | None:
    """One that changes is looked up by time, and here only stands for some rate."""
    if isinstance(rate, OverTime):
        return 1.0
    return rate.arguments[0] if isinstance(rate, Distribution) else rate


def _rank(part: PartRecord, claimants: Sequence[ClaimantRecord], *, keeps_allotted: bool) -> None:
    """Give the part its tiers. Unless even the first can lose what it was allotted, that is the top."""
    if any(isinstance(claimant.priority, Blank) for claimant in claimants):
        part.unranked = list(claimants)
        part.tiers = [TierRecord(is_top=keeps_allotted and not place) for place in range(len(claimants))]
        return
    tiers: dict[float, TierRecord] = {}
    for claimant in sorted(claimants, key=lambda claimant: -claimant.priority):
        if claimant.priority in tiers:
            vars(tiers[claimant.priority]).pop("sole", None)
        claimant.tier = tiers.setdefault(
            claimant.priority, TierRecord(is_top=keeps_allotted and not tiers, sole=claimant)
        )
    part.tiers = list(tiers.values())
