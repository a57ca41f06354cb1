"""The planning data that stay the same between iterations, with every uncertain number at its mean."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lleap.analysis.ages import lives_left
from lleap.analysis.loads import Flows
from lleap.analysis.loads.capacity import share_unbroken
from lleap.analysis.loads.demand import units_owed
from lleap.arrays import Floats
from lleap.model.changing import OverTime
from lleap.model.errors import ModelError, listed, shown
from lleap.model.graphs import loops_of
from lleap.model.metrics import has_costs
from lleap.model.model import Model
from lleap.model.network import Disruption, Process
from lleap.model.structure import calendars_of, names_in, perishable_parts
from lleap.sampling.forecasts import ForecastGrids
from lleap.studies.plan.downtime import share_up
from lleap.studies.plan.forecast import forecast
from lleap.studies.plan.order_sizes import OrderSizes, order_sizes
from lleap.studies.plan.periods import read_periods
from lleap.studies.plan.scope import refuse_unplannable
from lleap.studies.plan.shipments import fleet_of
from lleap.studies.plan.timing import Timing, has_timing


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
    orders: OrderSizes


class Pool(NamedTuple):
    """A resource, or the servers of one process. `time` is what they can work in each period."""

    name: str
    users: list[str]
    time: Floats


class Problem:
    """A model as planning data, `recipes` downstream first. `assumed` prices a unit short for demands that do not.

    `owed` are the opening stocks below zero. A perishable part `keeps` for so many periods.
    """

    def __init__(self, model: Model, period: float | None) -> None:
        refuse_unplannable(model)
        if not has_costs(model):
            raise ModelError(
                "The model has no costs, so no plan is better than another. Give parts a holding_cost, processes a "
                "cost, and demands a backlog_cost or a lost_cost."
            )
        self.model, self.flows = model, Flows(model)
        self.mean = self.flows.mean
        self.periods = read_periods(model, self.flows, period)
        grids = ForecastGrids(self.flows.opening.timetables)
        self.owed = units_owed(self.flows)
        self.forecasts = {name: forecast(each, self.flows, self.periods, grids) for name, each in model.demands.items()}
        if not any(each.ordered.any() for each in self.forecasts.values()):
            raise ModelError("Nothing is ordered before the horizon, so the cheapest plan is to stop. Add a demand.")
        self.holding = {name: self.mean(part.holding_cost) for name, part in model.parts.items()}
        self.recipes = _downstream_first({name: self._recipe(name) for name in model.processes})
        if not self.recipes:
            raise ModelError("The model has no process to plan. Add one under processes.")
        self._outages: dict[tuple[str, str], list[Disruption]] = defaultdict(list)
        for each in model.disruptions.values():
            for name in names_in(each.process or each.resource):
                self._outages["own" if each.process else "pool", name].append(each)
        self.timings = {
            name: Timing(self.flows, name, self.periods) for name in self.recipes if has_timing(self.flows, name)
        }
        self.fleets = {name: fleet_of(self.flows, each, self.periods) for name, each in model.shipments.items()}
        self._fleet_of = {name: fleet for fleet in self.fleets.values() for name in fleet.volumes}
        self.keeps = self._periods_kept()
        self.pools = self._pools()
        self.values = self._rolled_up(0)
        self.assumed = self._assumed_prices()

    def most_runs(self, name: str, offset: float) -> Floats:
        """By period, for a process that is ordered at this time into each."""
        process, periods = self.recipes[name].process, self.periods
        outages = [*self._outages["own", name], *self._outages["pool", str(process.resource)]]
        timing, lot_time = self.timings.get(name), self.recipes[name].lot_time
        if process.unlimited:
            times = (
                periods.starts + offset
                if timing is None
                else np.where(timing.is_closed, periods.horizon, timing.starts)
            )
            is_up = share_up(outages, self.flows, times, times + periods.length / 1e4) > 1e-3
            return np.where(is_up & (times < periods.horizon), math.inf, 0)
        time = self._time_up(outages, process, calendars_of(self.model, process))
        time *= np.maximum(lot_time / (periods.length if timing is None else np.maximum(timing.open_times, 1e-300)), 1)
        if isinstance(process.rate, OverTime):
            return self.flows.servers(process) / self.run_times(name) * time
        return np.where(time > 0, self.flows.capacity(process), 0) * time

    def run_times(self, name: str) -> Floats:
        """The server time of a run in each period. It is infinite while the rate is 0."""
        recipe, periods = self.recipes[name], self.periods
        if not isinstance(recipe.process.rate, OverTime):
            return np.full(len(periods), recipe.server_time)
        rates = self.flows.over_time(recipe.process.rate).mean_on(np.append(periods.starts, periods.horizon))
        with np.errstate(divide="ignore"):
            return recipe.lot_time / recipe.lot_size + 1 / rates

    def share_of_a_vehicle(self, name: str) -> float:
        """What a run adds to the cost of its shipment, if it has one."""
        fleet = self._fleet_of.get(name)
        return fleet.cost * fleet.volumes[name] / fleet.usual_load if fleet else 0.0

    def shortage_cost(self, name: str) -> Floats:
        """Of a unit that a demand loses, or that is late for a period. A stockout counts in each such period."""
        demand, lengths = self.model.demands[name], self.periods.lengths
        own = (
            self.mean(demand.lost_cost) + 0 * lengths
            if demand.unmet == "lost"
            else self.mean(demand.backlog_cost) * lengths
        )
        return own + self.mean(demand.stockout_cost)

    def price_of_owing(self) -> float:
        """For a unit and a period. It is above every other, as what a part owes at time 0 is served first."""
        dearest = 2 * max(self._rolled_up(self.periods.horizon).values())
        return 2 * max([dearest, *(float(self.shortage_cost(name).max()) for name in self.model.demands)]) or 1.0

    def holding_rates(self, name: str) -> tuple[float, float]:
        """The cost of holding a run's inputs, and its outputs, for a unit of time."""
        recipe = self.recipes[name]
        taken, given = (sum(self.holding[part] * units for part, units in side.items()) for side in recipe[1:3])
        return taken, given

    def _recipe(self, name: str) -> Recipe:
        process = self.model.processes[name]
        policies = {part: self.model.parts[part].policy for part in process.expected_outputs}
        return Recipe(
            process,
            {part: units for part, each in process.inputs.items() if (units := self.mean(each))},
            {part: units for part, units in self.flows.mean_outputs(process).items() if units},
            {part: self.mean(policy.order_cost) for part, policy in policies.items() if policy and policy.order_cost},
            self.flows.time_per_run(process),
            self.mean(process.lot_size) if process.lot_size else math.inf if process.unlimited else 1,
            0 if process.unlimited else self.mean(process.setup_time) + self.mean(process.cycle_time or 0.0),
            order_sizes(self.flows, name),
        )

    def _pools(self) -> list[Pool]:
        users: dict[tuple[str, str], list[str]] = defaultdict(list)
        for name, recipe in self.recipes.items():
            if 0 < recipe.server_time < math.inf:
                users[("pool", pool) if (pool := recipe.process.resource) else ("own", name)].append(name)
        pools = []
        for key, names in users.items():
            first, *others = (self.recipes[name].process for name in names)
            common = set(calendars_of(self.model, first)).intersection(
                *(calendars_of(self.model, each) for each in others)
            )
            time = self._time_up(self._outages[key], first, tuple(sorted(common)))
            pools.append(Pool(key[1], names, self.flows.servers(first) * time))
        return pools

    def _time_up(self, outages: list[Disruption], process: Process, calendars: tuple[str, ...]) -> Floats:
        starts, lengths = self.periods.starts, self.periods.lengths
        time = np.diff(self.flows.opening.open_by(calendars, np.append(starts, self.periods.horizon)))
        return (
            time
            * share_up(outages, self.flows, starts, starts + lengths)
            * share_unbroken(self.flows, process, calendars)
        )

    def _periods_kept(self) -> dict[str, int]:
        """For each part that can expire before the horizon, the whole periods in which a unit can be used."""
        periods = self.periods
        lives = lives_left(self.flows) if perishable_parts(self.model) else {}
        if short := [part for part, life in lives.items() if life < periods.length * (1 - 1e-9)]:
            life = min(lives[part] for part in short)
            remedy = f"Give a period of at most {life:.3g}." if life > 0 else "It expires on its way: see lleap check."
            raise ModelError(f"{listed(short, most=3)} would not keep for a period of {periods.length:g}. {remedy}")
        return {part: int(life / periods.length + 1e-9) for part, life in lives.items() if life < periods.horizon}

    def _rolled_up(self, time: float) -> dict[str, float]:
        """A unit's cost from its cheapest source. With a `time`, from its dearest, in lots of one held for so long."""
        offers: dict[str, list[float]] = defaultdict(list)
        values = {part: holding * time for part, holding in self.holding.items()}
        for name, recipe in reversed(self.recipes.items()):
            process = recipe.process
            cost = self.mean(process.cost) + sum(values[part] * units for part, units in recipe.inputs.items())
            if time:
                cost += self.mean(process.lot_cost) + self.mean(process.transit_cost) * time
                cost += sum(recipe.order_costs.values()) + (self._fleet_of[name].cost if name in self._fleet_of else 0)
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
            if not self.shortage_cost(name).any():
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
