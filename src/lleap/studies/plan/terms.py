"""The program's lead time and cost for each process, from simulated lots."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from lleap.analysis.means import parameter_means, variance_of
from lleap.arrays import Floats
from lleap.studies.plan.problem import Problem
from lleap.studies.plan.timing import Lots
from lleap.studies.plan.trial import Trial

_NORMAL_SPREAD = np.array([NormalDist().inv_cdf((place + 0.5) / 99) for place in range(99)])


class Terms(NamedTuple):
    """A process's timing and costs: a run is ordered `offset` into a period, and yields `lag` periods after its start.

    `cost` has the holding within those periods too, and `fixed_cost` is a run's share of lot, order and vehicle costs.
    A process with a `Timing` has a lag and a cost for each period.
    """

    delay: float
    lag: int | tuple[int, ...]
    offset: float
    cost: float | tuple[float, ...]
    fixed_cost: float


class MeasuredDelays:
    """The latest lots of each process. One that has not run keeps what it had, or else what the model suggests."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        means = parameter_means(problem.model)
        self._lots = {name: _guessed(problem, name, means) for name in problem.recipes}

    def note(self, trial: Trial) -> None:
        timings = self._problem.timings
        for name, lots in trial.lots.items():
            if len(lots.runs):
                self._lots[name] = timings[name].plain(lots) if name in timings else lots

    def terms(self, quantile: float | None, order_sizes: Mapping[str, float]) -> dict[str, Terms]:
        """The terms at a quantile of each delay, or its mean. `order_sizes` are a plan's mean runs an order."""
        return {name: self._terms(name, quantile, order_sizes.get(name)) for name in self._lots}

    def _terms(self, name: str, quantile: float | None, order_size: float | None) -> Terms:
        problem, lots = self._problem, self._lots[name]
        recipe, timing = problem.recipes[name], problem.timings.get(name)
        period = problem.periods.length if timing is None else float(timing.open_times.max())
        # The program keeps a period's work within that period, and sees to the material. A longer wait is not its due.
        queued = 0 * lots.queued if recipe.process.unlimited else np.clip(period - lots.cycle, 0, lots.queued)
        delays = queued + lots.cycle + lots.lead
        wait, mean = (float(np.average(each, weights=lots.runs)) for each in (queued, delays))
        delay = _quantile(delays, quantile, lots)
        lot = float(lots.runs.mean())
        fixed = problem.mean(recipe.process.lot_cost) / lot + problem.share_of_a_vehicle(name)
        fixed += sum(recipe.order_costs.values()) / (order_size or max(lot, _usual_order(problem, name)))
        if timing is not None:
            work, cycle = (_quantile(each, quantile, lots) for each in (queued + lots.cycle, lots.cycle))
            mean_work = float(np.average(queued + lots.cycle, weights=lots.runs))
            allowed, usual = (
                timing.arrivals(work, cycle, delay - work),
                timing.arrivals(mean_work, cycle, mean - mean_work),
            )
            return _by_period(problem, name, allowed, usual, wait)._replace(fixed_cost=fixed)
        lag, (before, after) = problem.periods.needed_for(delay), problem.holding_rates(name)
        can_wait = recipe.process.unlimited and before < after
        offset = problem.periods.round_down(lag * period - delay) if can_wait else 0.0
        cost = problem.mean(recipe.process.cost) + problem.mean(recipe.process.transit_cost) * (mean - wait)
        cost += before * (offset + wait) + after * max(lag * period - offset - mean, 0)
        return Terms(delay, lag, offset, cost, fixed)


def _quantile(times: Floats, quantile: float | None, lots: Lots) -> float:
    if quantile is None:
        return float(np.average(times, weights=lots.runs))
    return float(np.quantile(times, quantile, weights=lots.runs, method="inverted_cdf"))


def _by_period(problem: Problem, name: str, allowed: Floats, usual: Floats, wait: float) -> Terms:
    """From the times of arrival that are `allowed` for, and those that are `usual`, after a `wait` for a server."""
    periods, timing, process = problem.periods, problem.timings[name], problem.recipes[name].process
    allowed, usual = np.minimum(allowed, 2 * periods.horizon), np.minimum(usual, periods.horizon)
    lags = [periods.needed_for(time) for time in (allowed - periods.starts).tolist()]
    (before, after), starts = problem.holding_rates(name), timing.starts + wait
    costs = problem.flows.over_time(process.cost).at(timing.starts) + before * (starts - periods.starts)
    costs += problem.mean(process.transit_cost) * np.maximum(usual - starts, 0)
    costs += after * np.maximum(periods.starts + np.multiply(lags, periods.length) - usual, 0)
    delays = (allowed - periods.starts)[~timing.is_closed & (allowed <= periods.horizon)]
    return Terms(float(delays.mean()) if len(delays) else periods.horizon, tuple(lags), 0.0, tuple(costs.tolist()), 0.0)


def _usual_order(problem: Problem, name: str) -> float:
    """The runs in a period if this process alone met the need for its output."""
    needs = (problem.flows.needs[part] / units for part, units in problem.recipes[name].outputs.items())
    return max(max(needs, default=0) * problem.periods.length, 1)


def _guessed(problem: Problem, name: str, means: Mapping[str, float]) -> Lots:
    recipe, mean = problem.recipes[name], problem.mean
    process, order = recipe.process, _usual_order(problem, name)
    runs = max(min(order, recipe.lot_size), mean(process.min_lot), 1)
    per_run = 0 if process.rate is None else 1 / (float(problem.flows.over_time(process.rate).rates.max()) or 1e-9)
    cycle = mean(process.setup_time) + mean(process.cycle_time or 0.0) + runs * per_run
    sd = math.sqrt(variance_of(process.lead_time, means) + runs**2 * variance_of(process.lead_time_per_run, means))
    lead = np.maximum(mean(process.lead_time) + runs * mean(process.lead_time_per_run) + sd * _NORMAL_SPREAD, 0)
    queued = np.linspace(0, order / runs * cycle, len(lead))
    return Lots(np.full_like(lead, runs), queued, np.full_like(lead, cycle), lead, np.zeros_like(lead))
