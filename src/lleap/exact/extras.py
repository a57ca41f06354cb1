"""The records for what few models have: calendars, values that change, forecasts, buying rules and shelf life."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

from lleap.analysis.cover import Shape, outlook_of, shapes_of
from lleap.analysis.mean_delays import MeanDelays, mean_delays
from lleap.analysis.means import mean_of, parameter_means
from lleap.exact.cells import field_cell, number_cell, source_record, with_fields
from lleap.exact.records import (
    DemandExtras,
    DemandRecord,
    ForecastRecord,
    GridRecord,
    HoursRecord,
    LevelRecord,
    OutlookRecord,
    OutputRecord,
    PartRecord,
    ProcessExtras,
    ProcessRecord,
    RulesRecord,
    ShareRecord,
    ShelfRecord,
    ShipmentRecord,
    SourceRecord,
    StepsRecord,
    WaitingRecord,
)
from lleap.model.changing import Cover, OverTime
from lleap.model.laws import Number
from lleap.model.model import Model
from lleap.model.network import Demand, Forecast, Policy, Process, Shipment
from lleap.model.structure import (
    calendars_of,
    levels_of,
    names_in,
    perishable_parts,
    quantities_of,
    units_owed,
    waiting_orders,
)
from lleap.model.values import Distribution, Value
from lleap.sampling.draws import CONSTANT
from lleap.sampling.forecast_draws import POISSON_NOISE
from lleap.sampling.forecasts import ForecastGrids
from lleap.sampling.keys import source_key
from lleap.sampling.timetables import Timetables, step_owner

_UNIT_GAPS = Distribution(kind="exponential", arguments=(1,))


def has_rules(policy: Policy) -> bool:
    has_terms = policy.min_order or policy.multiple != 1 or policy.first_review or policy.calendar
    is_changing = any(isinstance(level, OverTime | Cover) for level in levels_of(policy))
    return bool(has_terms or is_changing or policy.expedite or policy.borrow)


class Extras:
    """Adds them to a network's plain records. Its lists are those that the network must open."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._timetables = Timetables(model)
        self._forecast_grids = ForecastGrids(self._timetables)
        self._hours: dict[tuple[tuple[str, ...], bool], HoursRecord | None] = {}
        self._grids: dict[int, GridRecord] = {}
        self._outlooks: dict[int, OutlookRecord] = {}
        self.carried = {name for each in model.shipments.values() for name in names_in(each.carries)}
        self.times: list[SourceRecord] = []
        self.steps: list[StepsRecord] = []
        self.shipments: list[ShipmentRecord] = []
        self.waiting: list[WaitingRecord] = []

    @property
    def all_hours(self) -> list[HoursRecord]:
        return [each for each in self._hours.values() if each]

    @property
    def grids(self) -> list[GridRecord]:
        return list(self._grids.values())

    def time(self, field: str, owner: str, value: Value) -> SourceRecord:
        source = source_record(field, owner, value, is_time=True)
        if source.kind == CONSTANT:
            self.times.append(source)
        return source

    def link(
        self,
        parts: Mapping[str, PartRecord],
        processes: Mapping[str, ProcessRecord],
        demands: Mapping[str, DemandRecord],
        outputs: Mapping[tuple[str, str], OutputRecord],
    ) -> None:
        model, perishable, delays = self._model, perishable_parts(self._model), mean_delays(self._model)
        self._parts, self._processes, self._outputs = parts, processes, outputs
        for name, process in model.processes.items():
            self._add_to_process(name, process, processes[name], delays.get(name))
        for name, part in model.parts.items():
            if name in perishable or units_owed(part):
                shelf = ShelfRecord(issues_newest=part.issue == "newest", owed=units_owed(part), inherited=math.inf)
                life = field_cell(part, "shelf_life", absent=math.inf)
                parts[name].shelf, parts[name].is_watched = with_fields(shelf, part, "expiry_cost", life=life), True
            if part.policy and has_rules(part.policy):
                parts[name].policy.rules, parts[name].is_watched = self._rules(name, part.policy), True
        for name, demand in model.demands.items():
            self._add_to_demand(name, demand, demands[name])
        self.shipments += [self._shipment(name, each) for name, each in model.shipments.items()]
        dues = {name: each.due for name, each in model.demands.items() if each.waiting}
        allowed = {name: self.time("due when waiting", name, due) for name, due in dues.items()}
        self.waiting += [
            WaitingRecord(
                demand=demands[name], time=time, units=number_cell(units, is_whole=True), allowed=allowed[name]
            )
            for time, name, units in waiting_orders(model)
        ]

    def _hours_of(self, names: tuple[str, ...], *, whole_days: bool = False) -> Any:
        if names and (names, whole_days) not in self._hours:
            edges = self._timetables.edges(names, whole_days=whole_days)
            hours = HoursRecord(edges=list(edges or ()), before=[0.0] * (len(edges or ()) // 2 + 1), processes=[])
            self._hours[names, whole_days] = None if edges is None else hours
        return self._hours.get((names, whole_days))

    def _steps(self, value: Value | OverTime, owner: str, make: Callable[[str, Any], SourceRecord]) -> StepsRecord:
        if isinstance(value, OverTime):
            times = [number_cell(time, is_signed=True) for time in value.over_time]
            values = [make(step_owner(owner, place), each) for place, each in enumerate(value.over_time.values())]
            self.steps.append(StepsRecord(times=times, values=values, repeat=number_cell(value.repeat or 0)))
            return self.steps[-1]
        return StepsRecord(times=[0.0], values=[make(owner, value)])

    def _if_changing(self, value: object, owner: str, make: Callable[[str, Any], SourceRecord]) -> Any:
        return self._steps(value, owner, make) if isinstance(value, OverTime) else None

    def _add_to_process(self, name: str, process: Process, record: ProcessRecord, delays: MeanDelays | None) -> None:
        if hours := self._hours_of(calendars_of(self._model, process)):
            record.hours = hours
            hours.processes.append(record)
        may_pause = name in self._timetables.pausing
        fields = {
            "rates": self._if_changing(process.rate, name, _mean),
            "lead_times": self._if_changing(process.lead_time, name, partial(self.time, "lead_time")),
            "prices": self._if_changing(process.cost, name, _mean),
            "working_days": self._hours_of(names_in(process.lead_time_calendar), whole_days=True),
            "keeps_age": process.keeps_age,
            "is_carried": name in self.carried,
        }
        if delays:
            time = partial(self.time, "delay")
            fields |= {"mean_cycle": time(name, delays.cycle), "mean_shipping": time(name, delays.shipping)}
            fields["mean_lead_times"] = self._steps(delays.lead_time, name, time)
        if not (may_pause or any(fields.values())):
            return
        record.extras = with_fields(ProcessExtras(**fields), process, "volume")
        record.may_pause, record.runs_singly = may_pause, False
        record.has_rivals |= name in self.carried
        record.ends_in_order &= not may_pause
        if may_pause and _is_poisson(process.rate):
            record.extras.efforts = source_record("work", name, _UNIT_GAPS)

    def _rules(self, name: str, policy: Policy) -> RulesRecord:
        def level(value: Number | OverTime | Cover | None, least: float) -> Any:
            if value is None:
                return None
            steps = self._steps(value.plus if isinstance(value, Cover) else value, name, _signed)
            record = LevelRecord(steps=steps, least=least, has_cover=isinstance(value, Cover))
            record.cover = number_cell(value.cover) if isinstance(value, Cover) else 0.0
            if isinstance(value, OverTime | Cover):
                rules.changing_levels.append(record)
            return record

        rules = with_fields(RulesRecord(changing_levels=[]), policy, "min_order multiple")
        rules.hours, rules.upcoming = self._hours_of(names_in(policy.calendar)), field_cell(policy, "first_review")
        rules.reorder_point = level(policy.reorder_point, -math.inf)
        rules.target = level(policy.order_up_to if policy.base_stock is None else policy.base_stock, 0)
        rules.quantity = level(policy.quantity, isinstance(policy.quantity, Cover))
        if any(isinstance(each, Cover) for each in levels_of(policy)):
            rules.expected_units, shape = self._shapes[name]
            if id(shape) not in self._outlooks:
                self._outlooks[id(shape)] = OutlookRecord(times=list(shape.times), totals=list(shape.totals))
            rules.outlook = self._outlooks[id(shape)]
        for maker in self._makers[name]:
            self._outputs[maker, name].alerts = True
        if policy.borrow:
            rules.keep = field_cell(policy.borrow, "keep")
            rules.lenders = [self._share(each, name) for each in names_in(policy.borrow.sources)]
            for sister in (lender.process.inputs[0].part for lender in rules.lenders):
                sister.borrowers, sister.is_watched = (
                    [*getattr(sister, "borrowers", ()), self._parts[name].policy],
                    True,
                )
        if policy.expedite:
            rules.fast, rules.up_to = self._share(policy.expedite.source, name), level(policy.expedite.up_to, -math.inf)
            rules.pipelines = [self._share(each, name) for each in self._makers[name] if each != policy.expedite.source]
            for share in rules.pipelines:
                share.process.extras.is_tracked = True
        return rules

    def _share(self, process: str, part: str) -> ShareRecord:
        output, policy = self._outputs[process, part], self._parts[part].policy
        return ShareRecord(process=self._processes[process], output=output, policy=policy)

    @cached_property
    def _makers(self) -> dict[str, list[str]]:
        makers: dict[str, list[str]] = {part: [] for part in self._parts}
        for process, part in self._outputs:
            makers[part].append(process)
        return makers

    @cached_property
    def _shapes(self) -> dict[str, tuple[float, Shape]]:
        return shapes_of(outlook_of(self._timetables))

    @cached_property
    def _means(self) -> dict[str, float]:
        return parameter_means(self._model)

    def _add_to_demand(self, name: str, demand: Demand, record: DemandRecord) -> None:
        fields = {
            "opens": field_cell(demand, "from_"),
            "hours": self._hours_of(names_in(demand.calendar)),
            "rates": self._if_changing(demand.rate, name, _mean),
            "quantities": self._if_changing(demand.quantity, name, partial(source_record, "quantity")),
            "forecast": demand.forecast and self._forecast(name, demand, demand.forecast),
        }
        if any(fields.values()):
            record.extras = DemandExtras(**fields)
            if _is_poisson(demand.rate) or (demand.forecast and demand.every is None):
                record.extras.totals = source_record("every", name, _UNIT_GAPS)

    def _forecast(self, name: str, demand: Demand, forecast: Forecast) -> ForecastRecord:
        grid, error = self._forecast_grids.of(demand), forecast.error
        if id(grid) not in self._grids:
            self._grids[id(grid)] = GridRecord(**{field: list(each) for field, each in grid._asdict().items()})
        record = ForecastRecord(
            grid=self._grids[id(grid)],
            values=[number_cell(value) for value in forecast.values[: len(grid.ends)]],
            is_stream=demand.every is None,
            order_size=mean_of(quantities_of(demand)[0], self._means),
            noise=field_cell(demand, "noise", absent=POISSON_NOISE),
            size_key=source_key("quantity", name),
            period=-1,
            order=-1,
        )
        if error:
            keys = {"own_key": source_key("error", name), "group_key": source_key("group", error.group or "")}
            with_fields(record, error, "cv persistence common" if error.group else "cv persistence", **keys)
        return record

    def _shipment(self, name: str, shipment: Shipment) -> ShipmentRecord:
        record = ShipmentRecord(
            processes=[self._processes[each] for each in names_in(shipment.carries)],
            gap=self.time("departures", name, shipment.every),
            lead_time=self.time("shipping", name, shipment.lead_time),
            capacity=field_cell(shipment, "capacity", absent=math.inf),
        )
        return with_fields(record, shipment, "first vehicles cost")


def _is_poisson(rate: Value | OverTime | None) -> bool:
    return rate.is_poisson if isinstance(rate, OverTime) else isinstance(rate, Distribution)


def _mean(_: str, value: Value) -> SourceRecord:
    """Of a constant or a Poisson rate."""
    return source_record("", "", value.arguments[0] if isinstance(value, Distribution) else value)


def _signed(_: str, value: Number) -> SourceRecord:
    return SourceRecord(kind=CONSTANT, fixed=number_cell(value, is_signed=True))
