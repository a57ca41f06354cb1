"""The planning data that stay the same between iterations, with every uncertain number at its mean."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads import Flows
from lleap.arrays import Floats
from lleap.model.errors import ModelError, shown
from lleap.model.features import CORE, unsupported
from lleap.model.graphs import loops_of
from lleap.model.metrics import has_costs
from lleap.model.model import Model
from lleap.model.network import Disruption, Process
from lleap.model.structure import names_in
from lleap.model.value_features import MORE_VALUES
from lleap.studies.plan.downtime import share_up
from lleap.studies.plan.forecast import forecast
from lleap.studies.plan.periods import read_periods

SUPPORTED = MORE_VALUES | CORE


class Recipe(NamedTuple):
    """What one run of a process takes and gives. `order_costs` are those of the policies that it replaces, by part.

    `server_time` is a run's share of a full lot's, and `lot_time` what a lot takes however small it is.
    """

    process: Process
    inputs: dict[str, float]
    outputs: dict[str, float]
    order_costs: dict[str, float]
    server_time: float
    lot_size: float
    lot_time: float


class Pool(NamedTuple):
    """A resource, or the servers of one process. `time` is what they can work in each period."""

    name: str
    users: list[str]
    time: Floats


class Problem:
    """A model as planning data, `recipes` downstream first. `assumed` prices a unit short for demands that do not."""

    def __init__(self, model: Model, period: float | None) -> None:
        if lacking := unsupported(SUPPORTED, model):
            raise ModelError(f"plan lacks what this model uses: {'; '.join(lacking)}. Leave that out, or use compare.")
        if not has_costs(model):
            raise ModelError(
                "The model has no costs, so no plan is better than another. Give parts a holding_cost, processes a "
                "cost, and demands a backlog_cost or a lost_cost."
            )
        self.model, self.flows = model, Flows(model)
        self.mean = self.flows.mean
        self.periods = read_periods(model, self.flows, period)
        self.forecasts = {name: forecast(each, self.flows, self.periods) for name, each in model.demands.items()}
        if not any(each.ordered.any() for each in self.forecasts.values()):
            raise ModelError("Nothing is ordered before the horizon, so the cheapest plan is to stop. Add a demand.")
        self.holding = {name: self.mean(part.holding_cost) for name, part in model.parts.items()}
        self.recipes = _downstream_first({name: self._recipe(each) for name, each in model.processes.items()})
        if not self.recipes:
            raise ModelError("The model has no process to plan. Add one under processes.")
        self._outages: dict[tuple[str, str], list[Disruption]] = defaultdict(list)
        for each in model.disruptions.values():
            for name in names_in(each.process or each.resource):
                self._outages["own" if each.process else "pool", name].append(each)
        self.pools = self._pools()
        self.values = self._rolled_up(0)
        self.assumed = self._assumed_prices()

    def most_runs(self, name: str, offset: float) -> Floats:
        """By period, for a process that is ordered at this time into each."""
        process, periods = self.recipes[name].process, self.periods
        outages = [*self._outages["own", name], *self._outages["pool", str(process.resource)]]
        if process.unlimited:
            times = periods.starts + offset
            is_up = share_up(outages, self.flows, times, times + periods.length / 1e4) > 1e-3
            return np.where(is_up & (times < periods.horizon), math.inf, 0)
        time = self._time_up(outages) * max(self.recipes[name].lot_time / periods.length, 1)
        return np.where(time > 0, self.flows.capacity(process), 0) * time

    def holding_rates(self, name: str) -> tuple[float, float]:
        """The cost of holding a run's inputs, and its outputs, for a unit of time."""
        recipe = self.recipes[name]
        taken, given = (sum(self.holding[part] * units for part, units in side.items()) for side in recipe[1:3])
        return taken, given

    def _recipe(self, process: Process) -> Recipe:
        policies = {part: self.model.parts[part].policy for part in process.expected_outputs}
        return Recipe(
            process,
            {part: units for part, each in process.inputs.items() if (units := self.mean(each))},
            {part: units for part, units in self.flows.mean_outputs(process).items() if units},
            {part: self.mean(policy.order_cost) for part, policy in policies.items() if policy and policy.order_cost},
            self.flows.time_per_run(process),
            self.mean(process.lot_size) if process.lot_size else math.inf if process.unlimited else 1,
            0 if process.unlimited else self.mean(process.setup_time) + self.mean(process.cycle_time or 0.0),
        )

    def _pools(self) -> list[Pool]:
        users: dict[tuple[str, str], list[str]] = defaultdict(list)
        for name, recipe in self.recipes.items():
            if 0 < recipe.server_time < math.inf:
                users[("pool", pool) if (pool := recipe.process.resource) else ("own", name)].append(name)
        return [
            Pool(key[1], names, self.flows.servers(self.recipes[names[0]].process) * self._time_up(self._outages[key]))
            for key, names in users.items()
        ]

    def _time_up(self, outages: list[Disruption]) -> Floats:
        starts, lengths = self.periods.starts, self.periods.lengths
        return lengths * share_up(outages, self.flows, starts, starts + lengths)

    def _rolled_up(self, time: float) -> dict[str, float]:
        """A unit's cost from its cheapest source. With a `time`, from its dearest, in lots of one held for so long."""
        offers: dict[str, list[float]] = defaultdict(list)
        values = {part: holding * time for part, holding in self.holding.items()}
        for recipe in reversed(self.recipes.values()):
            process = recipe.process
            cost = self.mean(process.cost) + sum(values[part] * units for part, units in recipe.inputs.items())
            if time:
                cost += self.mean(process.lot_cost) + self.mean(process.transit_cost) * time
                cost += sum(recipe.order_costs.values())
            for part, units in recipe.outputs.items():
                offers[part].append(cost / (units if time else sum(recipe.outputs.values())))
                values[part] = max(offers[part]) + self.holding[part] * time if time else min(offers[part])
        return values

    def _assumed_prices(self) -> dict[str, float]:
        """High enough that any way of meeting the demand is cheaper than a period's delay."""
        dearest = self._rolled_up(self.periods.horizon)
        made = {part for recipe in self.recipes.values() for part in recipe.outputs}
        prices = {}
        for name, demand in self.model.demands.items():
            if not self.mean(demand.lost_cost if demand.unmet == "lost" else demand.backlog_cost):
                prices[name] = 2 * dearest[demand.part] or max(dearest.values()) or 1.0
                wanted, stock = self.forecasts[name].ordered.sum(), self.mean(self.model.parts[demand.part].stock)
                if demand.part not in made and wanted > stock:
                    raise ModelError(
                        f"No plan is feasible: demands.{name} has no cost of shortage and so must be met, but nothing "
                        f"supplies {shown(demand.part)}. Add a process, or give the demand a backlog_cost or lost_cost."
                    )
        return prices


def _downstream_first(recipes: dict[str, Recipe]) -> dict[str, Recipe]:
    """A process that moves no material is not planned."""
    graph: dict[str, list[str]] = defaultdict(list)
    for name, recipe in recipes.items():
        graph[f"process {name}"] += [f"part {part}" for part in recipe.outputs]
        for part in (*recipe.inputs, *recipe.outputs):
            graph[f"part {part}"] += [f"process {name}"] if part in recipe.inputs else []
    names = [node.removeprefix("process ") for loop in loops_of(graph) for node in loop if node.startswith("process ")]
    return {name: recipes[name] for name in names if recipes[name].inputs or recipes[name].outputs}
