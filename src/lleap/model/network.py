"""A supply chain as immutable objects. One definition serves every engine."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from lleap.model.errors import Fault, listed, refusal, shown, suggestion
from lleap.model.fields import (
    Amount,
    AtLeastOne,
    Gap,
    Label,
    Name,
    Parameters,
    Plan,
    Pools,
    Positive,
    Probability,
    Quantities,
    Rate,
    Runs,
    Servers,
    Signed,
    Source,
    Time,
    Times,
    Units,
)
from lleap.model.frozen import Built, Frozen, Reads, reader_of
from lleap.model.reading import (
    FrozenMap,
    list_of,
    mapping_of,
    one_of,
    read_at,
    read_date,
    read_name,
    read_number,
    read_text,
)
from lleap.model.values import Number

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

    base_stock: Amount | None = None
    reorder_point: Signed | None = None
    quantity: AtLeastOne | None = None
    order_up_to: Amount | None = None
    review_every: Gap | None = None
    order_cost: Amount = 0.0
    watch: Annotated[Literal["position", "stock"], Reads(one_of("position", "stock"))] = "position"
    source: Source | None = None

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


class Part(Frozen):
    """An item at a place."""

    stock: Amount = 0.0
    capacity: Amount | None = None
    holding_cost: Amount = 0.0
    policy: Annotated[Policy, Reads(_read_policy)] | None = None


class Outcome(Frozen):
    """One of the things that a run may yield."""

    probability: Probability = Field(description="the chance of this outcome, such as 0.95")
    outputs: Units = _EMPTY


_read_outcomes = list_of(reader_of(Outcome), "[{probability: 0.9, outputs: {good: 1}}, {probability: 0.1}]")


class Process(Frozen):
    """Turns parts into parts: making, buying and transport alike."""

    inputs: Units = _EMPTY
    outputs: Units = _EMPTY
    rate: Rate | None = None
    cycle_time: Time | None = None
    setup_time: Time = 0.0
    servers: Servers | None = None
    resource: Name | None = None
    lead_time: Time = 0.0
    lot_size: Runs | None = None
    min_lot: Runs = 1.0
    lead_time_per_run: Time = 0.0
    cost: Amount = 0.0
    lot_cost: Amount = 0.0
    transit_cost: Amount = 0.0
    priority: Signed = 0.0
    mode: Annotated[Literal["push", "pull"], Reads(one_of("push", "pull"))] | None = None
    outcomes: Annotated[tuple[Outcome, ...], Reads(_read_outcomes)] = ()
    schedule: Plan | None = None
    under_way: Plan = _EMPTY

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

    part: Name = Field(description="the part that customers order")
    every: Gap | None = None
    rate: Rate | None = None
    at: Times | None = None
    first: Time | None = None
    until: Time | None = None
    quantity: Quantities = 1.0
    unmet: Annotated[Literal["backlog", "lost"], Reads(one_of("backlog", "lost"))] = "backlog"
    due: Time = 0.0
    priority: Signed = 0.0
    backlog_cost: Amount = 0.0
    lost_cost: Amount = 0.0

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

    process: Name | None = None
    resource: Name | None = None
    start: Time = 0.0
    duration: Time = Field(description="how long the disruption lasts")
    probability: Probability = 1.0
    every: Time | None = None

    def _faults(self) -> Iterable[Fault]:
        return _exactly_one(self, "process", "resource")


def _read_format(written: object) -> int:
    version = read_number(written)
    if version != 1:
        remedy = "Upgrade lleap." if isinstance(version, float) and version > 1 else "Write 1."
        raise refusal(f"is {shown(version)}, but this version of lleap reads only format 1. {remedy}")
    return 1


class Model(Frozen):
    """A whole network and the time to simulate it for. Building one checks it, and raises `ModelError`."""

    format: Annotated[Literal[1], Reads(_read_format)] = 1
    name: Label = ""
    time_unit: Label = "day"
    start_date: Annotated[datetime, Reads(read_date)] | None = None
    horizon: Positive = Field(description="the time to simulate, such as 365")
    warmup: Amount = 0.0
    parameters: Parameters = _EMPTY
    parts: Annotated[Mapping[str, Part], _named(Part)] = Field(description="such as {pump: {stock: 40}}")
    resources: Pools = _EMPTY
    processes: Annotated[Mapping[str, Process], _named(Process)] = _EMPTY
    demands: Annotated[Mapping[str, Demand], _named(Demand)] = _EMPTY
    disruptions: Annotated[Mapping[str, Disruption], _named(Disruption)] = _EMPTY
    metrics: Annotated[tuple[str, ...], Reads(list_of(read_text, "[fill_rate, total_cost]"))] = ()

    @classmethod
    def _understood(cls, fields: dict[str, Any]) -> dict[str, Any]:
        # First and alone, as a newer format would bury the cause under keys that this one lacks.
        read_at("format", _read_format, fields.get("format", 1))
        return fields

    def _faults(self) -> Iterable[Fault]:
        from lleap.model.checks import model_faults  # It imports this module.

        return model_faults(self)
