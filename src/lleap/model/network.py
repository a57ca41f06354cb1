"""A supply chain as immutable objects. One definition serves every engine."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, model_validator

from lleap.model.values import Distribution, Number, Value


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Policy(_Frozen):
    base_stock: Number | None = None
    reorder_point: Number | None = None
    quantity: Number | None = None
    order_up_to: Number | None = None
    review_every: Value | None = None
    order_cost: Number = 0
    watch: Literal["position", "stock"] = "position"
    source: str | Mapping[str, Number] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_word(cls, written: Any) -> Any:
        return {"base_stock": 0} if written == "to_order" else written


class Part(_Frozen):
    stock: Number = 0
    capacity: Number | None = None
    holding_cost: Number = 0
    policy: Policy | None = None


class Outcome(_Frozen):
    probability: Number
    outputs: Mapping[str, Number] = {}


class Process(_Frozen):
    inputs: Mapping[str, Number] = {}
    outputs: Mapping[str, Number] = {}
    rate: Number | Distribution | None = None
    cycle_time: Value | None = None
    setup_time: Value = 0
    servers: Number | None = None
    resource: str | None = None
    lead_time: Value = 0
    lot_size: Number | None = None
    min_lot: Number = 1
    lead_time_per_run: Value = 0
    cost: Number = 0
    lot_cost: Number = 0
    transit_cost: Number = 0
    priority: Number = 0
    mode: Literal["push", "pull"] | None = None
    outcomes: tuple[Outcome, ...] = ()
    schedule: Mapping[Number, Number] | None = None
    under_way: Mapping[Number, Number] = {}

    @property
    def unlimited(self) -> bool:
        """Whether any number of runs may be in their cycle at once."""
        return self.rate is None and self.cycle_time is None

    @property
    def expected_outputs(self) -> Mapping[str, Number]:
        """The outputs that a policy counts on."""
        return self.outcomes[0].outputs if self.outcomes else self.outputs


class Demand(_Frozen):
    part: str
    every: Value | None = None
    rate: Number | Distribution | None = None
    at: tuple[Value, ...] | None = None
    first: Value | None = None
    until: Value | None = None
    quantity: Value | tuple[Value, ...] = 1
    unmet: Literal["backlog", "lost"] = "backlog"
    due: Value = 0
    priority: Number = 0
    backlog_cost: Number = 0
    lost_cost: Number = 0


class Disruption(_Frozen):
    process: str | None = None
    resource: str | None = None
    start: Value = 0
    duration: Value
    probability: Number = 1
    every: Value | None = None


class Model(_Frozen):
    format: Literal[1] = 1
    name: str = ""
    time_unit: str = "day"
    horizon: Number
    warmup: Number = 0
    parameters: Mapping[str, Value] = {}
    parts: Mapping[str, Part]
    resources: Mapping[str, Number] = {}
    processes: Mapping[str, Process] = {}
    demands: Mapping[str, Demand] = {}
    disruptions: Mapping[str, Disruption] = {}
    metrics: tuple[str, ...] = ()
