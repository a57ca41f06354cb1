"""The fields of a model, each declared once with its type, its default and its description.

The JSON Schema, the tables' columns, the clock's tick and the engines' rounding all follow from these lines.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from lleap.model import fields as types
from lleap.model.errors import Fault, listed, refusal, shown, suggestion
from lleap.model.fields import Count, Gap, Money, Priority, Probability, Rate, Runs, Time, Timetable, Units
from lleap.model.frozen import Built, Frozen, Reads, Word, reader_of
from lleap.model.laws import Number
from lleap.model.reading import FrozenMap, list_of, mapping_of, read_at, read_date, read_name, read_number, read_text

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


class Policy(Frozen):
    """When a part is ordered, how much of it, and from which process."""

    base_stock: Count | None = Field(default=None, description="order up to this position")
    reorder_point: types.SignedCount | None = Field(default=None, description="order at this position or below")
    quantity: types.PositiveCount | None = Field(
        default=None, description="order multiples of this, at the reorder point"
    )
    order_up_to: Count | None = Field(default=None, description="order up to this, at the reorder point")
    review_every: Gap | None = Field(default=None, description="the time between reviews; continuous if absent")
    order_cost: Money = Field(default=0.0, description="for each order")
    watch: Annotated[Literal["position", "stock"], Word()] = Field(
        default="position", description="what is held against the reorder point"
    )
    source: types.Source | None = Field(default=None, description="the process to order from, or shares by process")

    def _faults(self) -> Iterable[Fault]:
        rule = _given(self, "base_stock", "reorder_point", "quantity", "order_up_to")
        if rule not in _RULES:
            yield Fault((), f"has {listed(rule) or 'no rule'}, but must be one of {_POLICIES}.")
        elif self.watch == "stock" and self.quantity is None:
            yield Fault(("watch",), 'is "stock", which needs a reorder_point and a quantity. Give those.')
        if self.source == {}:
            yield Fault(("source",), "is empty. Name a process, or leave the key out.")


def _read_policy(written: object) -> Policy:
    if not isinstance(written, str):
        return reader_of(Policy)(written)
    if written != "to_order":
        raise refusal(f"cannot be {shown(written)}. {suggestion(written, ['to_order'], f'Write {_POLICIES}.')}")
    return Policy(base_stock=0)


_PolicyField = Annotated[Policy, Reads(_read_policy, written=Literal["to_order"] | Policy)]


class Part(Frozen):
    """An item at a place."""

    stock: Count = Field(default=0.0, description="units on hand at time 0")
    capacity: Count | None = Field(default=None, description="the most units on hand and under way")
    holding_cost: Money = Field(default=0.0, description="for each unit on hand and unit of time")
    policy: _PolicyField | None = Field(default=None, description="the rule that replenishes it")


class Outcome(Frozen):
    """One of the things that a run may yield."""

    probability: Probability = Field(description="the chance of this outcome, such as 0.95")
    outputs: Units = Field(default=_EMPTY, description="what the run then yields")


_read_outcomes = list_of(reader_of(Outcome), "[{probability: 0.9, outputs: {good: 1}}, {probability: 0.1}]")
_Outcomes = Annotated[tuple[Outcome, ...], Reads(_read_outcomes)]


class Process(Frozen):
    """Turns parts into parts: making, buying and transport alike."""

    inputs: Units = Field(default=_EMPTY, description="the units of each part that a run takes")
    outputs: Units = Field(default=_EMPTY, description="the units of each part that a run yields")
    rate: Rate | None = Field(default=None, description="runs for each server and unit of time")
    cycle_time: Time | None = Field(default=None, description="the time that a lot of any size holds a server")
    setup_time: Time = Field(default=0.0, description="added to each lot's cycle")
    servers: types.Servers | None = Field(default=None, description="how many lots can be in their cycle at once")
    resource: types.ResourceName | None = Field(default=None, description="a pool of servers, in place of its own")
    lead_time: Time = Field(default=0.0, description="from the end of the cycle to arrival")
    lot_size: Runs | None = Field(default=None, description="the most runs that start together")
    min_lot: Runs = Field(default=1.0, description="the fewest runs that start together")
    lead_time_per_run: Time = Field(default=0.0, description="added for each run in the lot")
    cost: Money = Field(default=0.0, description="for each run")
    lot_cost: Money = Field(default=0.0, description="for each lot")
    transit_cost: Money = Field(default=0.0, description="for each run and unit of time from start to arrival")
    priority: Priority = Field(default=0.0, description="higher goes first, for stock and for a shared resource")
    mode: Annotated[Literal["push", "pull"], Word()] | None = Field(
        default=None, description="whether it starts whenever it can, or only runs that were ordered"
    )
    outcomes: _Outcomes = Field(default=(), description="in place of outputs, drawn for each run")
    schedule: Timetable | None = Field(default=None, description="runs that a plan orders, by time")
    under_way: Timetable = Field(default=_EMPTY, description="runs started before time 0, by their time of arrival")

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


class Demand(Frozen):
    """A stream of customer orders."""

    part: types.PartName = Field(description="the part that customers order")
    every: Gap | None = Field(default=None, description="the time between orders")
    rate: Rate | None = Field(default=None, description="orders for each unit of time")
    at: types.Times | None = Field(default=None, description="the times of the orders")
    first: Time | None = Field(default=None, description="the time of the first order")
    until: Time | None = Field(default=None, description="no orders from this time on")
    quantity: types.Quantities = Field(default=1.0, description="units in an order")
    unmet: Annotated[Literal["backlog", "lost"], Word()] = Field(
        default="backlog", description="what becomes of units that stock does not cover"
    )
    due: Time = Field(default=0.0, description="the time allowed for a delivery to be on time")
    priority: Priority = Field(default=0.0, description="higher goes first")
    backlog_cost: Money = Field(default=0.0, description="for each unit and unit of time past due")
    lost_cost: Money = Field(default=0.0, description="for each unit lost")

    def _faults(self) -> Iterable[Fault]:
        yield from _exactly_one(self, "every", "rate", "at")
        yield from _at_most_one(self, "at", "first")
        if not isinstance(self.quantity, tuple):
            return
        if self.at is None:
            yield Fault(("quantity",), 'is a list, which needs "at". To draw from it, write {empirical: [...]}.')
        elif len(self.at) != len(self.quantity):
            problem = f'lists {len(self.quantity)}, but "at" lists {len(self.at)}. Give one for each time.'
            yield Fault(("quantity",), problem)


class Disruption(Frozen):
    """A spell in which a process, or all that use a resource, start nothing."""

    process: types.ProcessName | None = Field(default=None, description="the process that starts nothing")
    resource: types.ResourceName | None = Field(default=None, description="the pool whose processes start nothing")
    start: Time = Field(default=0.0, description="when it first begins")
    duration: Time = Field(description="how long the disruption lasts")
    probability: Probability = Field(default=1.0, description="that it happens at all in a run")
    every: Time | None = Field(default=None, description="the up time before it comes again")

    def _faults(self) -> Iterable[Fault]:
        return _exactly_one(self, "process", "resource")


def _read_format(written: object) -> int:
    version = read_number(written)
    if version != 1:
        remedy = "Upgrade lleap." if isinstance(version, float) and version > 1 else "Write 1."
        raise refusal(f"is {shown(version)}, but this version of lleap reads only format 1. {remedy}")
    return 1


_Format = Annotated[Literal[1], Reads(_read_format, is_label=True)]
_Date = Annotated[datetime, Reads(read_date, written=str, is_label=True)]
_Metrics = Annotated[tuple[str, ...], Reads(list_of(read_text, "[fill_rate, total_cost]"), is_label=True)]


class Network(Frozen):
    """The fields of a `Model`, before they are checked against each other."""

    format: _Format = Field(default=1, description="the version of the file format")
    name: types.Label = Field(default="", description="a title for results")
    time_unit: types.Label = Field(default="day", description="the unit of every time and rate")
    start_date: _Date | None = Field(default=None, description="the date at time 0, such as 2026-04-30")
    horizon: types.PositiveTime = Field(description="the time to simulate, such as 365")
    warmup: types.FixedTime = Field(default=0.0, description="counts, averages and costs begin here")
    parameters: types.Parameters = Field(
        default=_EMPTY, description="numbers to vary, or distributions drawn once for each run; used as $name"
    )
    parts: Annotated[Mapping[str, Part], _named(Part)] = Field(
        description="items at places, such as {pump: {stock: 40}}"
    )
    resources: types.Pools = Field(default=_EMPTY, description="pools of servers that processes share")
    processes: Annotated[Mapping[str, Process], _named(Process)] = Field(
        default=_EMPTY, description="making, buying and transport"
    )
    demands: Annotated[Mapping[str, Demand], _named(Demand)] = Field(
        default=_EMPTY, description="streams of customer orders"
    )
    disruptions: Annotated[Mapping[str, Disruption], _named(Disruption)] = Field(
        default=_EMPTY, description="strikes, outages and breakdowns"
    )
    metrics: _Metrics = Field(default=(), description="what to measure, such as fill_rate, total_cost or produced:PART")

    @classmethod
    def _before_read(cls, fields: dict[str, Any]) -> dict[str, Any]:
        # First and alone, as a newer format would bury the cause under keys that this one lacks.
        read_at("format", _read_format, fields.get("format", 1))
        return fields
