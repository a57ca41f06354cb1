"""What a run of each process takes, gives and costs in server time, with every uncertain number at its mean."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from lleap.analysis.loads.forecasts import ForecastRates
from lleap.analysis.loads.opening import Opening
from lleap.analysis.loads.profiles import Profile, constant, stepped
from lleap.analysis.means import mean_of, parameter_means, written_mean
from lleap.model.calc import is_calc
from lleap.model.changing import OverTime
from lleap.model.fields import PERIODS
from lleap.model.laws import Number, mentions
from lleap.model.model import Model
from lleap.model.network import Forecast, Process, Shipment
from lleap.model.structure import names_in, pulls, resource_of, sources
from lleap.model.values import Distribution, Value

ROUNDING = 1e-9


class Recipes:
    """A model at its means. Every study starts with one, so nothing is worked out until it is asked for."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.means = parameter_means(model) if model.parameters else {}
        self.horizon = self.mean(model.horizon)

    @cached_property
    def net(self) -> dict[str, dict[str, float]]:
        """By process, the units of each part that a run adds on average. It is 0 for a tool that is given back."""
        return {name: self._net_outputs(process) for name, process in self.model.processes.items()}

    @cached_property
    def makers(self) -> dict[str, dict[str, float]]:
        """By part, the units that a run of each process adds, if any."""
        return self._by_part(1)

    @cached_property
    def takers(self) -> dict[str, dict[str, float]]:
        """By part, the units that a run of each process uses up, if any."""
        return self._by_part(-1)

    @cached_property
    def sources(self) -> dict[str, Mapping[str, Number]]:
        return sources(self.model)

    @cached_property
    def pushers(self) -> set[str]:
        return {name for name, process in self.model.processes.items() if not pulls(self.model, process)}

    @cached_property
    def opening(self) -> Opening:
        return Opening(self.model, self.horizon)

    @cached_property
    def forecasts(self) -> ForecastRates:
        return ForecastRates(self.opening, self.horizon)

    @cached_property
    def carriers(self) -> dict[str, Shipment]:
        """By the process that each carries."""
        return {name: each for each in self.model.shipments.values() for name in names_in(each.carries)}

    def mean(self, value: Value | OverTime) -> float:
        """One that changes is averaged over the horizon."""
        if isinstance(value, float):
            return value if value > 0 else 0.0
        if isinstance(value, OverTime):
            return self.over_time(value).total() / self.horizon
        return mean_of(value, self.means)

    def over_time(self, value: Value | OverTime, *, signed: bool = False) -> Profile:
        """Its mean at each time. Only one that is `signed` goes below zero."""
        mean = written_mean if signed else mean_of
        if not isinstance(value, OverTime):
            return constant(mean(value, self.means), self.horizon)
        steps = {written_mean(time, self.means): mean(each, self.means) for time, each in value.over_time.items()}
        return stepped(steps, self.mean(value.repeat or 0.0), self.horizon)

    def law(self, value: Value | OverTime | None) -> Distribution | None:
        """What a value is drawn from, at each use or once as a parameter."""
        if isinstance(value, OverTime):
            return next(filter(None, map(self.law, value.over_time.values())), None)
        while isinstance(value, str) and not is_calc(value):
            value = self.model.parameters[value[1:]]
        if isinstance(value, str):  # it is as uncertain as what it is worked out from, but has no law of its own
            is_drawn = any(self.law(f"${name}") for name in mentions(value))
            return Distribution(kind="empirical", arguments=(self.mean(value),)) if is_drawn else None
        return None if value is None or isinstance(value, float) else value

    def taken(self, name: str) -> list[str]:
        return [part for part, units in self.net[name].items() if units < 0]

    def made(self, name: str) -> list[str]:
        return [part for part, units in self.net[name].items() if units > 0]

    def mean_outputs(self, process: Process) -> dict[str, float]:
        if not process.outcomes:
            return {part: self.mean(units) for part, units in process.outputs.items()}
        total = sum(self.mean(outcome.probability) for outcome in process.outcomes) or 1.0
        outputs: dict[str, float] = defaultdict(float)
        for outcome in process.outcomes:
            for part, units in outcome.outputs.items():
                outputs[part] += self.mean(outcome.probability) / total * self.mean(units)
        return dict(outputs)

    def time_per_run(self, process: Process) -> float:
        """The server time of a run in a full lot."""
        if process.unlimited:
            return 0.0
        for_lot = self.mean(process.setup_time) + self.mean(process.cycle_time or 0.0)
        for_run = 0.0 if process.rate is None else ratio(1, self.mean(process.rate))
        return for_run + ratio(for_lot, self.mean(process.lot_size or 1.0))

    def lead_time(self, name: str) -> float:
        """From the end of a cycle to arrival, with closed days, and the wait for a shipment and its passage."""
        process = self.model.processes[name]
        time = self.mean(process.lead_time)
        if process.lead_time_calendar is not None:
            time /= self.opening.mean_share((process.lead_time_calendar,), whole_days=True) or 1.0
        if (shipment := self.carriers.get(name)) is not None:
            time += self.mean(shipment.every) / 2 + self.mean(shipment.lead_time)
        return time

    def period(self, forecast: Forecast) -> Number:
        return forecast.per if forecast.per in PERIODS else self.mean(forecast.per)

    def servers(self, process: Process) -> float:
        if process.resource is not None:
            return self.mean(resource_of(self.model, process.resource).servers)
        return 1.0 if process.servers is None else self.mean(process.servers)

    def capacity(self, process: Process) -> float:
        """The most runs for each unit of time, while nothing disrupts it."""
        return ratio(self.servers(process), self.time_per_run(process))

    def _net_outputs(self, process: Process) -> dict[str, float]:
        net = {part: -self.mean(units) for part, units in process.inputs.items()}
        for part, units in self.mean_outputs(process).items():
            left = net.get(part, 0.0) + units
            net[part] = left if abs(left) > ROUNDING * units else 0.0  # chances seldom add up to exactly 1
        return net

    def _by_part(self, sign: int) -> dict[str, dict[str, float]]:
        found: dict[str, dict[str, float]] = {part: {} for part in self.model.parts}
        for name, net in self.net.items():
            for part, units in net.items():
                if sign * units > 0:
                    found[part][name] = sign * units
        return found


def ratio(top: float, bottom: float) -> float:
    return top and (top / bottom if bottom else math.inf)


def is_poisson(rate: Value | OverTime | None) -> bool:
    return isinstance(rate, Distribution) or (isinstance(rate, OverTime) and rate.is_poisson)
