"""The program's lead time and cost for each process, from simulated lots."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from lleap.analysis.means import parameter_means, variance_of
from lleap.studies.plan.problem import Problem
from lleap.studies.plan.trial import Lots, Trial

_NORMAL_SPREAD = np.array([NormalDist().inv_cdf((place + 0.5) / 99) for place in range(99)])


class Terms(NamedTuple):
    """A process's timing and costs: a run is ordered `offset` into a period, and yields `lag` periods after its start.

    `cost` has the holding within those periods too, and `fixed_cost` is a run's share of lot and order costs.
    """

    delay: float
    lag: int
    offset: float
    cost: float
    fixed_cost: float


class MeasuredDelays:
    """The latest lots of each process. One that has not run keeps what it had, or else what the model suggests."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        means = parameter_means(problem.model)
        self._lots = {name: _guessed(problem, name, means) for name in problem.recipes}

    def note(self, trial: Trial) -> None:
        self._lots |= {name: lots for name, lots in trial.lots.items() if len(lots.runs)}

    def terms(self, quantile: float | None, order_sizes: Mapping[str, float]) -> dict[str, Terms]:
        """The terms at a quantile of each delay, or its mean. `order_sizes` are a plan's mean runs an order."""
        return {name: self._terms(name, quantile, order_sizes.get(name)) for name in self._lots}

    def _terms(self, name: str, quantile: float | None, order_size: float | None) -> Terms:
        problem, lots = self._problem, self._lots[name]
        recipe, period = problem.recipes[name], problem.periods.length
        # The program keeps a period's work within that period, and sees to the material. A longer wait is not its due.
        queued = 0 * lots.queued if recipe.process.unlimited else np.clip(period - lots.cycle, 0, lots.queued)
        delays = queued + lots.cycle + lots.lead
        wait, mean = (float(np.average(each, weights=lots.runs)) for each in (queued, delays))
        delay = mean if quantile is None else np.quantile(delays, quantile, weights=lots.runs, method="inverted_cdf")
        lag, (before, after) = problem.periods.needed_for(float(delay)), problem.holding_rates(name)
        can_wait = recipe.process.unlimited and before < after
        offset = problem.periods.round_down(lag * period - float(delay)) if can_wait else 0.0
        cost = problem.mean(recipe.process.cost) + problem.mean(recipe.process.transit_cost) * (mean - wait)
        cost += before * (offset + wait) + after * max(lag * period - offset - mean, 0)
        lot = float(lots.runs.mean())
        fixed = problem.mean(recipe.process.lot_cost) / lot
        fixed += sum(recipe.order_costs.values()) / (order_size or max(lot, _usual_order(problem, name)))
        return Terms(float(delay), lag, offset, cost, fixed)


def _usual_order(problem: Problem, name: str) -> float:
    """The runs in a period if this process alone met the need for its output."""
    needs = (problem.flows.needs[part] / units for part, units in problem.recipes[name].outputs.items())
    return max(max(needs, default=0) * problem.periods.length, 1)


def _guessed(problem: Problem, name: str, means: Mapping[str, float]) -> Lots:
    recipe, mean = problem.recipes[name], problem.mean
    process, order = recipe.process, _usual_order(problem, name)
    runs = max(min(order, recipe.lot_size), mean(process.min_lot), 1)
    per_run = 0 if process.rate is None else 1 / (mean(process.rate) or 1e-9)
    cycle = mean(process.setup_time) + mean(process.cycle_time or 0.0) + runs * per_run
    sd = math.sqrt(variance_of(process.lead_time, means) + runs**2 * variance_of(process.lead_time_per_run, means))
    lead = np.maximum(mean(process.lead_time) + runs * mean(process.lead_time_per_run) + sd * _NORMAL_SPREAD, 0)
    return Lots(
        np.full_like(lead, runs), np.linspace(0, order / runs * cycle, len(lead)), np.full_like(lead, cycle), lead
    )
