"""The fields of a model, each declared once with its type, its default and its description.

The JSON Schema, the tables' columns, the clock's tick and the engines' rounding all follow from these lines.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from lleap.model import fields as types, spans
from lleap.model.calendars import Calendar
from lleap.model.changing import OverTime
from lleap.model.clock_reading import Dial, reading_by, with_start
from lleap.model.correlations import Correlations, correlation_faults
from lleap.model.errors import Fault, listed, refusal, refuse_any, shown, suggestion
from lleap.model.fields import Count, Gap, Money, Numeric, Priority, Probability, Rate, Runs, Time, Timetable, Units
from lleap.model.frozen import Built, Frozen, Reads, Word, reader_of
from lleap.model.laws import Number
from lleap.model.reading import FrozenMap, list_of, mapping_of, read_at, read_name, read_number, read_text
from lleap.model.time_words import read_start
from lleap.model.values import Distribution, read_fixed

_EMPTY: Mapping[Any, Any] = FrozenMap()
_POLICIES = "to_order, {base_stock: S}, {reorder_point: r, quantity: Q} or {reorder_point: s, order_up_to: S}"
_RULES = (["base_stock"], ["reorder_point", "quantity"], ["reorder_point", "order_up_to"])


def _given(owner: Frozen, *fields: str) -> list[str]:
    return [field for field in fields if getattr(owner, field) is not None]


def _at_most_one(owner: Frozen, *fields: str) -> Iterable[Fault]:
    if len(given := _given(owner, *fields)) > 1:
        yield Fault((), f"has {listed(given)}, which exclude each other. Keep one.", given[-1])


def _exactly_one(owner: Frozen, *fields: str) -> Iterable[Fault]:
    yield from _at_most_one(owner, *fields)
    if not _given(owner, *fields):
        yield Fault((), f"lacks {listed(fields, 'or')}. Add one of them.")


def _named(kind: type[Built]) -> Reads:
    return Reads(mapping_of(read_name, reader_of(kind), "{name: {...}}"))


def _one(kind: type[Built]) -> Reads:
    return Reads(reader_of(kind))


class Expedite(Frozen):
    """The dual-index rule: before its ordinary order, a policy lifts its near position from a quicker source."""

    source: types.ProcessName = Field(description="the quicker process")
    up_to: types.SignedLevel = Field(description="the near position to order up to")


class Borrow(Frozen):
    """Orders what a part lacks from the spare stock of sister parts."""

    sources: types.ProcessNames = Field(description="processes from sister parts, in the order to try them")
    keep: Count = Field(default=0.0, description="the units that each sister keeps")


class Policy(Frozen):
    """When a part is ordered, how much of it, and from which process."""

    base_stock: types.Level | None = Field(default=None, description="order up to this position")
    reorder_point: types.SignedLevel | None = Field(default=None, description="order at this position or below")
    quantity: types.PositiveLevel | None = Field(
        default=None, description="order multiples of this, at the reorder point"
    )
    order_up_to: types.Level | None = Field(default=None, description="order up to this, at the reorder point")
    review_every: Gap | None = Field(default=None, description="the time between reviews; continuous if absent")
    order_cost: Money = Field(default=0.0, description="for each order")
    watch: Annotated[Literal["position", "stock"], Word()] = Field(
        default="position", description="what is held against the reorder point"
    )
    source: types.Source | None = Field(default=None, description="the process to order from, or shares by process")
    first_review: types.FixedMoment = Field(default=0.0, description="the time of the first periodic review")
    calendar: types.CalendarName | None = Field(default=None, description="it orders only while this is open")
    min_order: Count = Field(default=0.0, description="the fewest units in an ordinary order")
    multiple: types.PositiveCount = Field(default=1.0, description="an ordinary order is raised to a multiple of this")
    expedite: Annotated[Expedite, _one(Expedite)] | None = Field(default=None, description="{source, up_to}")
    borrow: Annotated[Borrow, _one(Borrow)] | None = Field(default=None, description="{sources, keep}")

    def _faults(self) -> Iterable[Fault]:
        rule = _given(self, "base_stock", "reorder_point", "quantity", "order_up_to")
        if rule not in _RULES:
            yield Fault((), f"has {listed(rule) or 'no rule'}, but must be one of {_POLICIES}.")
        elif self.watch == "stock" and self.quantity is None:
            yield Fault(("watch",), 'is "stock", which needs a reorder_point and a quantity. Give those.')
        if self.source == {}:
            yield Fault(("source",), "is empty. Name a process, or leave the key out.")
        if self.first_review and self.review_every is None:
            yield Fault(("first_review",), 'shifts periodic reviews, and there are none. Add "review_every".')


def _read_policy(written: object) -> Policy:
    if not isinstance(written, str):
        return reader_of(Policy)(written)
    if written != "to_order":
        raise refusal(f"cannot be {shown(written)}. {suggestion(written, ['to_order'], f'Write {_POLICIES}.')}")
    return Policy(base_stock=0)


_PolicyField = Annotated[Policy, Reads(_read_policy, written=Literal["to_order"] | Policy)]


class Part(Frozen):
    """An item at a place."""

    stock: types.Stock = Field(default=0.0, description="units on hand at time 0, or below zero units owed")
    capacity: Count | None = Field(default=None, description="the most units on hand and under way")
    holding_cost: Money = Field(default=0.0, description="for each unit on hand and unit of time")
    policy: _PolicyField | None = Field(default=None, description="the rule that replenishes it")
    shelf_life: types.PositiveTime | None = Field(default=None, description="from a unit's arrival until it expires")
    issue: Annotated[Literal["oldest", "newest"], Word()] = Field(default="oldest", description="which units go first")
    expiry_cost: Money = Field(default=0.0, description="for each unit that expires")
    item: types.Label = Field(default="", description="what it is, wherever it is")
    location: types.Label = Field(default="", description="where it is")
    unit_value: Money = Field(default=0.0, description="what a unit is worth")


class Outcome(Frozen):
    """One of the things that a run may yield."""

    probability: Probability = Field(description="the chance of this outcome, such as 0.95")
    outputs: Units = Field(default=_EMPTY, description="what the run then yields")


_read_outcomes = list_of(reader_of(Outcome), "[{probability: 0.9, outputs: {good: 1}}, {probability: 0.1}]")
_Outcomes = Annotated[tuple[Outcome, ...], Reads(_read_outcomes)]


class Breakdowns(Frozen):
    """Each server fails by itself, and its lot pauses until it is mended."""

    up: Gap = Field(description="the working time between failures")
    down: Time = Field(description="the time to mend it")


_BreakdownsField = Annotated[Breakdowns, _one(Breakdowns)]


class Resource(Frozen):
    """A pool of servers. One that has only servers is held as their number."""

    servers: types.Servers = Field(default=1.0, description="how many lots can be in their cycle at once")
    calendar: types.CalendarName | None = Field(default=None, description="it works only while this is open")
    breakdowns: _BreakdownsField | None = Field(default=None, description="{up, down}")


def _read_resource(written: object) -> Number | Resource:
    if not isinstance(written, Mapping | Resource):
        return read_fixed(written)
    resource = reader_of(Resource)(written)
    return resource if resource.calendar or resource.breakdowns else resource.servers


_Pools = Annotated[
    Mapping[str, Number | Resource],
    Numeric(mapping_of(read_name, _read_resource, "{press: 2}"), "count", spans.SERVERS, by_name=True),
]


class Process(Frozen):
    """Turns parts into parts: making, buying and transport alike."""

    inputs: Units = Field(default=_EMPTY, description="the units of each part that a run takes")
    outputs: Units = Field(default=_EMPTY, description="the units of each part that a run yields")
    rate: Rate | None = Field(default=None, description="runs for each server and unit of time")
    cycle_time: Time | None = Field(default=None, description="the time that a lot of any size holds a server")
    setup_time: Time = Field(default=0.0, description="added to each lot's cycle")
    servers: types.Servers | None = Field(default=None, description="how many lots can be in their cycle at once")
    resource: types.ResourceName | None = Field(default=None, description="a pool of servers, in place of its own")
    lead_time: types.ChangingTime = Field(default=0.0, description="from the end of the cycle to arrival")
    lot_size: Runs | None = Field(default=None, description="the most runs that start together")
    min_lot: Runs = Field(default=1.0, description="the fewest runs that start together")
    lead_time_per_run: Time = Field(default=0.0, description="added for each run in the lot")
    cost: types.ChangingMoney = Field(default=0.0, description="for each run")
    lot_cost: Money = Field(default=0.0, description="for each lot")
    transit_cost: Money = Field(default=0.0, description="for each run and unit of time from start to arrival")
    priority: Priority = Field(default=0.0, description="higher goes first, for stock and for a shared resource")
    mode: Annotated[Literal["push", "pull"], Word()] | None = Field(
        default=None, description="whether it starts whenever it can, or only runs that were ordered"
    )
    outcomes: _Outcomes = Field(default=(), description="in place of outputs, drawn for each run")
    schedule: Timetable | None = Field(default=None, description="runs that a plan orders, by time")
    under_way: types.Arrivals = Field(
        default=_EMPTY, description="runs started before time 0, by their time of arrival"
    )
    calendar: types.CalendarName | None = Field(default=None, description="it starts and works only while this is open")
    lead_time_calendar: types.CalendarName | None = Field(default=None, description="its lead time counts open days")
    breakdowns: _BreakdownsField | None = Field(default=None, description="{up, down}, for each of its own servers")
    volume: types.Size = Field(default=1.0, description="the room that a run takes in a shipment")
    keeps_age: types.Switch = Field(default=False, description="whether its output expires when its input would have")

    @property
    def unlimited(self) -> bool:
        """Whether any number of runs may be in their cycle at once."""
        return self.rate is None and self.cycle_time is None

    @property
    def expected_outputs(self) -> Mapping[str, Number]:
        """The outputs that a policy counts on."""
        return self.outcomes[0].outputs if self.outcomes else self.outputs

    def _faults(self) -> Iterable[Fault]:
        yield from _at_most_one(self, "rate", "cycle_time")
        yield from _at_most_one(self, "servers", "resource")
        if self.outputs and self.outcomes:
            yield Fault((), 'has "outputs" and "outcomes". Put the outputs in each outcome.', "outputs")
        if self.breakdowns and self.resource:
            yield Fault(
                ("breakdowns",), f"are of its own servers, and it has none. Put them on {shown(self.resource)}."
            )
        elif self.breakdowns and self.unlimited:
            yield Fault(("breakdowns",), "need servers that can fail. Give the process a rate or a cycle_time.")
        if self.keeps_age and len(self.inputs) != 1:
            problem = f"needs exactly one input to take the age from, and there are {len(self.inputs)}."
            yield Fault(("keeps_age",), f"{problem} Leave it out, and give the output a shelf_life.")


class ForecastError(Frozen):
    """A lognormal factor of mean 1 on each period of a forecast."""

    cv: types.Size = Field(description="the factor's standard deviation")
    persistence: Probability = Field(default=0.0, description="the correlation from one period to the next")
    group: Annotated[str, Reads(read_name)] | None = Field(default=None, description="demands that err together")
    common: Probability = Field(default=0.0, description="the share of the variance that the group has in common")

    def _faults(self) -> Iterable[Fault]:
        if self.common and self.group is None:
            yield Fault(("common",), 'is shared with a group, and there is none. Add "group", with any name.')


class Forecast(Frozen):
    """The units that a demand is expected to order in each period."""

    per: types.Period = Field(description="the length of a period, or week or month")
    values: types.Amounts = Field(description="the units in each period")
    error: Annotated[ForecastError, _one(ForecastError)] | None = Field(
        default=None, description="{cv, persistence, group, common}"
    )


class Demand(Frozen):
    """A stream of customer orders."""

    part: types.PartName = Field(description="the part that customers order")
    every: Gap | None = Field(default=None, description="the time between orders")
    rate: Rate | None = Field(default=None, description="orders for each unit of time")
    at: types.Times | None = Field(default=None, description="the times of the orders")
    first: types.Moment | None = Field(default=None, description="the time of the first order")
    until: types.Moment | None = Field(default=None, description="no orders from this time on")
    quantity: types.Quantities = Field(default=1.0, description="units in an order")
    unmet: Annotated[Literal["backlog", "lost"], Word()] = Field(
        default="backlog", description="what becomes of units that stock does not cover"
    )
    due: Time = Field(default=0.0, description="the time allowed for a delivery to be on time")
    priority: Priority = Field(default=0.0, description="higher goes first")
    backlog_cost: Money = Field(default=0.0, description="for each unit and unit of time past due")
    lost_cost: Money = Field(default=0.0, description="for each unit lost")
    from_: types.Opening = Field(default=0.0, description="no orders before this time")
    calendar: types.CalendarName | None = Field(default=None, description="it orders and is served only while open")
    forecast: Annotated[Forecast, _one(Forecast)] | None = Field(default=None, description="{per, values, error}")
    noise: types.Size | None = Field(default=None, description="the cv of a forecast's orders, in place of Poisson")
    waiting: types.Waiting = Field(default=0.0, description="units that wait at time 0, or units by time ordered")
    stockout_cost: Money = Field(default=0.0, description="once for each unit that is not delivered when due")
    price: Money = Field(default=0.0, description="for each unit delivered")

    @classmethod
    def _before_read(cls, fields: dict[str, Any]) -> dict[str, Any]:
        if "from" not in fields:
            return fields
        if "from_" in fields:
            raise refusal('has "from" and "from_", which are one field. Keep one.')
        return {"from_" if key == "from" else key: written for key, written in fields.items()}

    def _faults(self) -> Iterable[Fault]:
        if self.forecast is None:
            yield from _exactly_one(self, "every", "rate", "at")
        else:
            yield from list(_at_most_one(self, "forecast", "rate", "at")) or self._forecast_faults()
        if self.noise is not None and (self.forecast is None or self.every is None):
            yield Fault(
                ("noise",), 'is of the orders of a "forecast" with a fixed "every". Add those, or leave it out.'
            )
        yield from _at_most_one(self, "at", "first")
        if not isinstance(self.quantity, tuple):
            return
        if self.at is None:
            yield Fault(("quantity",), 'is a list, which needs "at". To draw from it, write {empirical: [...]}.')
        elif len(self.at) != len(self.quantity):
            problem = f'lists {len(self.quantity)}, but "at" lists {len(self.at)}. Give one for each time.'
            yield Fault(("quantity",), problem)

    def _forecast_faults(self) -> Iterable[Fault]:
        if self.every is None:
            if self.first is not None:
                yield Fault(("first",), 'needs "every", as these orders come at random. Add that, or write "from".')
            if isinstance(self.quantity, OverTime):
                yield Fault(("quantity",), "cannot change over time beside a forecast. Put the change in its values.")
        elif self.quantity != 1:
            problem = 'is set by the forecast where there is an "every". Leave one of the two out.'
            yield Fault(("quantity",), problem)
        for field in ("every", "first"):
            if isinstance(getattr(self, field), Distribution):
                remedy = 'Give a number, or leave out "every" to have orders come at random.'
                yield Fault((field,), f"cannot be a distribution beside a forecast. {remedy}")


class Disruption(Frozen):
    """A spell in which a process, or all that use a resource, start nothing."""

    process: types.ProcessNames | None = Field(default=None, description="the process or processes that start nothing")
    resource: types.ResourceNames | None = Field(
        default=None, description="the pool or pools whose processes start nothing"
    )
    start: types.Moment = Field(default=0.0, description="when it first begins")
    duration: Time = Field(description="how long the disruption lasts")
    probability: Probability = Field(default=1.0, description="that it happens at all in a run")
    every: Time | None = Field(default=None, description="the up time before it comes again")
    interrupts: types.Switch = Field(default=False, description="whether lots in their cycle pause too")

    def _faults(self) -> Iterable[Fault]:
        return _exactly_one(self, "process", "resource")


class Shipment(Frozen):
    """Departures that the runs of several processes wait for, and share."""

    carries: types.ProcessNames = Field(description="the processes that start only at its departures")
    every: Gap = Field(description="the time between departures")
    first: types.FixedMoment = Field(default=0.0, description="the time of the first departure")
    capacity: types.PositiveSize | None = Field(default=None, description="the volume that a vehicle holds")
    vehicles: Count = Field(default=1.0, description="the most at one departure")
    cost: Money = Field(default=0.0, description="for each vehicle used")
    lead_time: Time = Field(default=0.0, description="drawn for each departure, and added to each process's own")

    def _faults(self) -> Iterable[Fault]:
        if self.capacity is None and isinstance(self.vehicles, float) and self.vehicles > 1:
            yield Fault(("vehicles",), 'has no effect, as one vehicle holds any volume. Add "capacity".')


def _read_format(written: object) -> int:
    version = read_number(written)
    if version != 1:
        remedy = "Upgrade lleap." if isinstance(version, float) and version > 1 else "Write 1."
        raise refusal(f"is {shown(version)}, but this version of lleap reads only format 1. {remedy}")
    return 1


_Format = Annotated[Literal[1], Reads(_read_format, is_label=True)]
_Date = Annotated[datetime, Reads(read_start, written=str, is_label=True)]
_Metrics = Annotated[tuple[str, ...], Reads(list_of(read_text, "[fill_rate, total_cost]"), is_label=True)]


class Network(Frozen):
    """The fields of a `Model`, before they are checked against each other."""

    format: _Format = Field(default=1, description="the version of the file format")
    name: types.Label = Field(default="", description="a title for results")
    time_unit: types.Label = Field(default="day", description="the unit of every time and rate")
    start_date: _Date | None = Field(default=None, description="the date at time 0, such as 2026-04-30")
    horizon: types.Horizon = Field(description="the time to simulate, such as 365")
    warmup: types.FixedMoment = Field(default=0.0, description="counts, averages and costs begin here")
    parameters: types.Parameters = Field(
        default=_EMPTY, description="numbers to vary, or distributions drawn once for each run; used as $name"
    )
    parts: Annotated[Mapping[str, Part], _named(Part)] = Field(
        description="items at places, such as {pump: {stock: 40}}"
    )
    resources: _Pools = Field(default=_EMPTY, description="pools of servers that processes share")
    processes: Annotated[Mapping[str, Process], _named(Process)] = Field(
        default=_EMPTY, description="making, buying and transport"
    )
    demands: Annotated[Mapping[str, Demand], _named(Demand)] = Field(
        default=_EMPTY, description="streams of customer orders"
    )
    disruptions: Annotated[Mapping[str, Disruption], _named(Disruption)] = Field(
        default=_EMPTY, description="strikes, outages and breakdowns"
    )
    calendars: Annotated[Mapping[str, Calendar], _named(Calendar)] = Field(
        default=_EMPTY, description="working days and hours, such as {plant: {days: Mon-Fri}}"
    )
    shipments: Annotated[Mapping[str, Shipment], _named(Shipment)] = Field(
        default=_EMPTY, description="trucks and containers that processes share"
    )
    correlations: Correlations = Field(default=(), description="between uncertain parameters, such as [[a, b, 0.6]]")
    currency: types.Label = Field(default="", description="the unit of money, such as EUR")
    metrics: _Metrics = Field(default=(), description="what to measure, such as fill_rate, total_cost or produced:PART")

    def __init__(self, /, **fields: Any) -> None:
        fields = with_start(fields)
        with reading_by(Dial.of(fields)):
            super().__init__(**fields)

    @field_validator("correlations")
    @classmethod
    def _fit_the_parameters(cls, correlations: Correlations, read: ValidationInfo) -> Correlations:
        if correlations and "parameters" in read.data:
            refuse_any(correlation_faults(correlations, read.data["parameters"]))
        return correlations

    @classmethod
    def _before_read(cls, fields: dict[str, Any]) -> dict[str, Any]:
        # First and alone, as a newer format would bury the cause under keys that this one lacks.
        read_at("format", _read_format, fields.get("format", 1))
        return fields
