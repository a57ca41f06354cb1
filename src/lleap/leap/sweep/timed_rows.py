"""The rows of the tables in `layout.TIMED_TYPES`."""

import math
from collections.abc import Iterable
from functools import cached_property

from lleap.analysis.means import mean_of, parameter_means
from lleap.leap.sweep.layout import PACED
from lleap.leap.sweep.packing import NONE, Patch, Row, Rows, cell_of, cells_of, span
from lleap.leap.sweep.timed_scope import has_rules, is_stream, values_of
from lleap.leap.sweep.timelines import Timelines
from lleap.model.changing import Cover, OverTime
from lleap.model.laws import Number
from lleap.model.model import Model
from lleap.model.network import Demand, Forecast, Policy, Process
from lleap.model.structure import levels_of, quantities_of
from lleap.model.values import Distribution, Value
from lleap.sampling.draws import EXPONENTIAL
from lleap.sampling.forecast_draws import POISSON_NOISE
from lleap.sampling.keys import source_key
from lleap.sampling.timetables import step_owner


class TimedRows:
    """Adds them to `rows`. Each public method gives what refers to them in the row of their owner."""

    def __init__(self, model: Model, rows: Rows) -> None:
        self._model, self._rows = model, rows
        self.timelines = Timelines(model)

    def of_demand(self, name: str, demand: Demand, claimant: int) -> Row:
        """With the fields that `order_times` reads."""
        self._gate(demand.calendar, claimant)
        row = {"forecast": self._forecast(name, demand, demand.forecast) if demand.forecast else NONE, "stream": NONE}
        if not is_stream(demand):
            return row | ({"gap": NONE} if demand.forecast else self._rows.gaps(name, demand))
        rates = demand.rate if isinstance(demand.rate, OverTime) else None
        if rates or demand.forecast:
            is_poisson = rates is None or rates.is_poisson
            gap = self._rows.source("every", name, 1.0, EXPONENTIAL) if is_poisson else self._rows.source("", "", 1.0)
            row |= {"gap": gap, "starts_with_gap": is_poisson and demand.first is None}
        else:
            row |= self._rows.gaps(name, demand)
        origin = 0.0 if demand.at is not None else demand.from_ if demand.first is None else demand.first
        assert isinstance(origin, float)
        assert not isinstance(demand.quantity, tuple)
        stream = {
            "spell": self.timelines.stream(demand, origin),
            "first_pace": self._numbers(values_of(rates or 1.0))["first"],
            "first_size": self._steps("quantity", name, demand.quantity)["first"],
            "awaits_pace": demand.first is None,
        }
        return row | {"stream": self._rows.add("streams", stream), "first_at": 0, "last_order": 0}

    def of_process(self, name: str, process: Process, claimant: int, rate: Number) -> Row:
        """`rate` is that of its server, if it has one and that does not change."""
        terms = dict.fromkeys(("gate", "rates", "lead_times", "prices"), NONE)
        terms["working_days"] = self._hours(process.lead_time_calendar, whole_days=True)
        rates = process.rate if isinstance(process.rate, OverTime) else None
        if process.unlimited:
            terms["gate"] = self._gate(process.calendar, claimant)
        elif rates or self.timelines.hours(process.calendar) != NONE:
            terms["rates"] = self._reader(rates, self._numbers(values_of(rates or rate)), process.calendar)
        if isinstance(process.lead_time, OverTime):
            terms["lead_times"] = self._reader(process.lead_time, self._steps("lead_time", name, process.lead_time))
        if isinstance(process.cost, OverTime):
            terms["prices"] = self._reader(process.cost, self._numbers(values_of(process.cost)))
        if set(terms.values()) == {NONE}:
            return {"terms": NONE}
        row = {"terms": self._rows.add("terms", terms | {"rate_changes": rates is not None})}
        return row if terms["rates"] == NONE else row | {"service": PACED}

    def of_policy(self, part: str, policy: Policy | None) -> int:
        if policy is None or not has_rules(policy):
            return NONE
        first_reader = len(self._rows.tables["readers"])
        target = next(each for each in (policy.base_stock, policy.order_up_to, policy.quantity) if each is not None)
        row = {
            "period": self._rows.source("review_every", part, policy.review_every or 0.0),
            "upcoming": policy.first_review,
            "hours": self._hours(policy.calendar),
            "reorder_point": self._level(part, policy.reorder_point, -math.inf),
            "target": self._level(part, target, isinstance(policy.quantity, Cover)),
            "has_cover": any(isinstance(level, Cover) for level in levels_of(policy)),
            **cells_of(policy, "min_order multiple"),
        }
        return self._rows.add(
            "rules", row | {"first_reader": first_reader, "end_reader": len(self._rows.tables["readers"])}
        )

    def _level(self, part: str, level: Number | OverTime | Cover | None, least: float) -> int:
        if isinstance(level, OverTime):
            row: Row = {"steps": self._reader(level, self._rows.arguments(values_of(level)))}
        elif isinstance(level, Cover):
            plus = Patch(level.plus, is_signed=True) if isinstance(level.plus, str) else level.plus
            outlook = self.timelines.outlook(part)
            row = {"steps": NONE, "near": outlook, "far": outlook, "cover": level.cover, "plus": plus}
        else:
            return NONE
        return self._rows.add("levels", row | {"least": least})

    def _forecast(self, name: str, demand: Demand, forecast: Forecast) -> int:
        periods = len(self.timelines.grids.of(demand).ends)
        row = {
            "periods": self.timelines.periods(demand),
            "period": -1,
            **span("value", self._numbers(forecast.values[:periods])),
            **span("order", self.timelines.orders(demand)),
            "law": self._numbers([0.0, 0.0])["first"],
            "size_key": source_key("quantity", name),
            "noise": cell_of(demand, "noise", absent=POISSON_NOISE),
            "order_size": mean_of(quantities_of(demand)[0], self._means),
        }
        if error := forecast.error:
            row |= {"own_key": source_key("error", name), "group_key": source_key("group", error.group or "")}
            row |= cells_of(error, "cv persistence common" if error.group else "cv persistence")
        return self._rows.add("forecasts", row)

    @cached_property
    def _means(self) -> dict[str, float]:
        return parameter_means(self._model)

    def _gate(self, calendar: str | None, claimant: int) -> int:
        hours = self._hours(calendar)
        return NONE if hours == NONE else self._rows.add("gates", {"row": claimant, "hours": hours})

    def _hours(self, calendar: str | None, *, whole_days: bool = False) -> int:
        place = self.timelines.hours(calendar, whole_days=whole_days)
        return NONE if place == NONE else self._rows.add("readers", {"place": place})

    def _reader(self, value: OverTime | None, steps: Row, calendar: str | None = None) -> int:
        return self._rows.add("readers", {"place": self.timelines.steps(value, calendar), **steps})

    def _numbers(self, values: Iterable[Value]) -> Row:
        """Never below zero. A Poisson rate stands for its mean."""
        numbers = (each.arguments[0] if isinstance(each, Distribution) else each for each in values)
        return self._rows.extend("arguments", [{"argument": number} for number in numbers])

    def _steps(self, field: str, owner: str, value: Value | OverTime) -> Row:
        changes = isinstance(value, OverTime)
        sources = [
            self._rows.source(field, step_owner(owner, place) if changes else owner, each)
            for place, each in enumerate(values_of(value))
        ]
        return self._rows.extend("steps", [{"source": source} for source in sources])
