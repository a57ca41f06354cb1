"""A settled model as the linked records of the exact engine."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lleap.exact.agenda import RECENT
from lleap.exact.chance import AHEAD, ROWS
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
    SourceRecord,
    TallyRecord,
    TierRecord,
    Timetable,
)
from lleap.exact.support import runs_singly
from lleap.exact.turns import RANK
from lleap.jit.lanes import LANES
from lleap.jit.packing import Blank
from lleap.jit.structs import Record
from lleap.model.fields import rounding_of
from lleap.model.frozen import Frozen
from lleap.model.laws import Number
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.network import Demand, Disruption, Policy, Process
from lleap.model.replication import STATES
from lleap.model.structure import all_outputs, outcomes_of, pulls, review_order, shared_resources, sources, with_rivals
from lleap.model.values import Distribution, Value
from lleap.sampling.draws import CONSTANT, EXPONENTIAL, kernel_form
from lleap.sampling.keys import source_key
from lleap.sampling.luck import UNIT
from lleap.sampling.ticks import FixedTimes, numbers_in

_MANY = 40  # processes and demands
_OF_LOTS = ("setup_time", "cycle_time", "lead_time", "lead_time_per_run")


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
        self._times: list[SourceRecord] = []
        self._pools: list[PoolRecord] = []
        self._claimants: dict[str, list[ClaimantRecord]] = {name: [] for name in model.parts}
        self._outputs: dict[tuple[str, str], OutputRecord] = {}
        self._parts = {name: self._part(name, place) for place, name in enumerate(model.parts)}
        self._resources = {name: self._pool(_field(model, "resources", n)) for name, n in model.resources.items()}
        self._processes = {name: self._process(name, place) for place, name in enumerate(model.processes)}
        self._demands = {name: self._demand(name, place) for place, name in enumerate(model.demands)}
        shares = sources(model)
        policies = [self._policy(name, place, shares[name]) for place, name in enumerate(review_order(model))]
        disruptions = [self._disruption(name, each) for name, each in model.disruptions.items()]
        for name, part in self._parts.items():
            _rank(part, self._claimants[name])
            part.is_watched |= bool(part.neighbours)
        fixed, recent = FixedTimes.of(model), RECENT if len(model.processes) + len(model.demands) > _MANY else 0
        self.network = NetworkRecord(
            horizon=_number(model.horizon),
            warmup=_number(model.warmup),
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
            times=self._times,
            has_uncertain_priority=not self._rank_processes(),
            denominators=list(fixed.denominators),
            clock_times=[_number(name, is_signed=True) for name in fixed.times],
            clock_rates=[_number(name, is_signed=True) for name in fixed.rates],
            most_span=fixed.most_span,
            is_traced=watch.trace,
        )

    def _part(self, name: str, place: int) -> PartRecord:
        part = self._model.parts[name]
        record = PartRecord(place=place, pushers=[], neighbours=[], milestones=[], is_watched=self._watch.trace)
        return _with(record, part, "stock holding_cost", capacity=_field(part, "capacity", absent=math.inf))

    def _pool(self, servers: float | Blank) -> PoolRecord:
        self._pools.append(PoolRecord(servers=servers, users=[]))
        return self._pools[-1]

    def _time(self, field: str, owner: str, value: Value | None) -> SourceRecord | None:
        if value is None:
            return None
        source = _source(field, owner, value, is_time=True)
        if source.kind == CONSTANT:
            self._times.append(source)
        return source

    def _claimant(self, part: str, owner: Process | Demand, **fields: Any) -> ClaimantRecord:
        self._claimants[part].append(_with(ClaimantRecord(part=self._parts[part], **fields), owner, "priority"))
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
            schedule=_plan(process.schedule or {}),
            opening_runs=_plan(process.under_way),
            watchers=[],
        )
        record.ticket = Node(process=record)
        self._add_timing(record, name, process)
        self._add_outputs(record, name, process)
        record.inputs = [
            self._claimant(part, process, process=record, size=_number(size), given=[_number(size)])
            for part, size in process.inputs.items()
        ]
        for need in record.inputs if pushes else ():
            (need.part.neighbours if record.pool.users or watch.shares else need.part.pushers).append(record)
        return _with(record, process, "priority min_lot cost lot_cost transit_cost")

    def _add_timing(self, record: ProcessRecord, name: str, process: Process) -> None:
        if process.resource is not None and not process.unlimited:
            record.pool = self._resources[process.resource]
            if process.resource in self._shared:
                record.pool.users.append(record)
        else:
            record.pool = self._pool(math.inf if process.unlimited else _field(process, "servers", absent=1))
        rate = process.rate.arguments[0] if isinstance(process.rate, Distribution) else process.rate
        vars(record).update(
            lot_size=_field(process, "lot_size", absent=math.inf if process.unlimited else 1),
            setup_time=self._time("setup_time", name, process.setup_time or None),
            cycle_time=self._time("cycle_time", name, process.cycle_time),
            lead_time=self._time("lead_time", name, process.lead_time),
            lead_time_per_run=self._time("lead_time_per_run", name, process.lead_time_per_run or None),
            has_rate=rate is not None,
            rate=_number(rate or 0),
            arrives_in_order=not isinstance(process.lead_time, Distribution),
            ends_in_order=isinstance(process.lead_time, Distribution) and record.pool.servers != 1,
            runs_singly=runs_singly(process),
            together=1,
            poisson=None,
        )
        if isinstance(process.rate, Distribution):
            record.poisson, record.further_poisson = (_gaps("clock 0", name, process.rate) for _ in range(2))

    def _add_outputs(self, record: ProcessRecord, name: str, process: Process) -> None:
        outcomes = outcomes_of(process)
        record.outputs, record.limited_outputs = [], []
        for part in all_outputs(process):
            sizes = [_number(outputs.get(part, 0)) for _, outputs in outcomes]
            output = self._outputs[name, part] = OutputRecord(part=self._parts[part], sizes=sizes)
            record.outputs.append(output)
            if self._model.parts[part].capacity is not None:
                record.limited_outputs.append(output)
                output.part.neighbours.append(record)
        record.feeds_policy = any(self._model.parts[part].policy for part in all_outputs(process))
        if process.outcomes:
            record.outcome, record.chances = _source("outcomes", name, UNIT), [_number(p) for p, _ in outcomes]

    def _demand(self, name: str, place: int) -> DemandRecord:
        demand = self._model.demands[name]
        listed = demand.quantity if isinstance(demand.quantity, tuple) else ()
        rate = demand.rate.arguments[0] if isinstance(demand.rate, Distribution) else demand.rate
        record = DemandRecord(
            place=place,
            event=Node(kind=ORDERS_DUE, owner=place),
            loses=demand.unmet == "lost",
            is_watched=self._watch.log,
            gap=self._time("every", name, demand.every) if demand.rate is None else _gaps("every", name, demand.rate),
            gap_is_rate=rate is not None,
            rate=_number(rate or 0),
            first=self._time("first", name, demand.first),
            last=self._time("until", name, demand.until),
            due=self._time("due", name, demand.due),
            quantity=None if isinstance(demand.quantity, tuple) else _source("quantity", name, demand.quantity),
            listed=None if demand.at is None else _timetable(name, demand.at, listed or [0.0] * len(demand.at)),
            amounts=[_number(each, is_signed=True) for each in dict.fromkeys(numbers_in(_as_tuple(demand.quantity)))],
            milestones=[],
        )
        record.claimant = self._claimant(demand.part, demand, demand=record)
        return _with(record, demand, "backlog_cost lost_cost")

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
            target=_field(policy, "base_stock") or _field(policy, "order_up_to"),
            weights=[_number(weight) for weight in shares.values()],
        )
        record.shares = [
            ShareRecord(process=self._processes[each], output=self._outputs[each, name], policy=record)
            for each in shares
        ]
        for share in record.shares if record.watches_stock else ():
            share.process.watchers.append(share)
            part.is_watched = True
        return _with(record, policy, "reorder_point quantity order_cost")

    def _disruption(self, name: str, disruption: Disruption) -> DisruptionRecord:
        users = (key for key, each in self._model.processes.items() if each.resource == disruption.resource)
        return DisruptionRecord(
            processes=[self._processes[key] for key in (users if disruption.process is None else [disruption.process])],
            probability=_number(disruption.probability),
            chance=_source("probability", name, UNIT),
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


def _rank(part: PartRecord, claimants: Sequence[ClaimantRecord]) -> None:
    """Give the part its tiers."""
    if any(isinstance(claimant.priority, Blank) for claimant in claimants):
        part.unranked = list(claimants)
        part.tiers = [TierRecord(is_top=not place) for place in range(len(claimants))]
        return
    tiers: dict[float, TierRecord] = {}
    for claimant in sorted(claimants, key=lambda claimant: -claimant.priority):
        if claimant.priority in tiers:
            vars(tiers[claimant.priority]).pop("sole", None)
        claimant.tier = tiers.setdefault(claimant.priority, TierRecord(is_top=not tiers, sole=claimant))
    part.tiers = list(tiers.values())


def _number(number: Number, *, is_whole: bool = False, is_signed: bool = False) -> Any:
    if isinstance(number, str):
        return Blank((number, is_whole, is_signed))
    number = number if is_signed else max(number, 0)
    return math.floor(number + 0.5) if is_whole else number


def _field(owner: Frozen, field: str, number: Number | None = None, *, absent: float = 0) -> Any:
    """A field's number, or a `number` from within it, rounded as the field's declaration says."""
    if number is None and (number := getattr(owner, field)) is None:
        return absent
    is_whole, is_signed = rounding_of(owner, field)
    return _number(number, is_whole=is_whole, is_signed=is_signed)


def _with(record: Record, owner: Frozen, fields: str, **others: Any) -> Record:
    vars(record).update({field: _field(owner, field) for field in fields.split()}, **others)
    return record


def _as_tuple(quantity: Value | tuple[Value, ...]) -> tuple[Value, ...]:
    return quantity if isinstance(quantity, tuple) else (quantity,)


def _source(field: str, owner: str, value: Value, place: int = 0, *, is_time: bool = False) -> SourceRecord:
    """A constant, or a distribution under the key that the DES gives it."""
    if not isinstance(value, Distribution):
        return SourceRecord(kind=CONSTANT, fixed=_number(value))
    kind, numbers = kernel_form(value)
    arguments = [_number(number, is_signed=True) for number in numbers]
    source = SourceRecord(kind=kind, key=source_key(field, owner), arguments=arguments, place=place)
    source.is_time, source.rows = is_time, [-1] * ROWS if field in _OF_LOTS else []
    source.ahead = [0.0] * (ROWS * LANES if field in _OF_LOTS else AHEAD)
    return source


def _gaps(field: str, owner: str, rate: Value) -> SourceRecord:
    """Their mean is filled in when a replication opens."""
    kind = EXPONENTIAL if isinstance(rate, Distribution) else CONSTANT
    return SourceRecord(kind=kind, key=source_key(field, owner), arguments=[0.0], is_time=True, ahead=[0.0] * AHEAD)


def _plan(plan: Mapping[Number, Number]) -> Timetable | None:
    return _timetable("", list(plan), list(plan.values()), is_whole=True) if plan else None


def _timetable(owner: str, times: Sequence[Value], sizes: Sequence[Value], *, is_whole: bool = False) -> Timetable:
    entries = list(range(len(times)))
    if all(isinstance(time, float) for time in times):
        entries.sort(key=lambda entry: times[entry])  # type: ignore[arg-type, return-value]
    timetable = Timetable(times=[], sizes=[], drawn_times=[], drawn_sizes=[])
    for place, entry in enumerate(entries):
        for field, value, numbers, drawn in (
            ("at", times[entry], timetable.times, timetable.drawn_times),
            ("quantity", sizes[entry], timetable.sizes, timetable.drawn_sizes),
        ):
            if isinstance(value, Distribution):
                drawn.append(_source(f"{field} {entry}", owner, value, place, is_time=field == "at"))
            numbers.append(
                0 if isinstance(value, Distribution) else _number(value, is_whole=is_whole and field != "at")
            )
    return timetable
