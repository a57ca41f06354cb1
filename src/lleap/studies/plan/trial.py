"""Runs of the policies or of a plan on the ground truth, with common random numbers."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.execution.ground_truth import TruthCourse
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.replication import ARRIVED, ENDED, ORDERED, STARTED, Stopped
from lleap.model.settling import is_random, settle
from lleap.sampling.replications import draw_replications
from lleap.studies.plan.problem import Problem
from lleap.studies.plan.timing import Lots

_STREAM = 2**33  # which no other study draws from, so that the last comparison has fresh luck
_WORK = 1_200_000  # for one trial: some tenths of a nominal second
_WORK_OF_A_RUN = 1_000  # beside its own, for starting it and reading its log
_FEWEST_RUNS, _MOST_RUNS = 8, 200


@dataclass(frozen=True)
class Trial:
    """The means over the runs of one plan. `score` adds the assumed prices of shortage to the `cost`.

    `left` is the worth of what is in stock and under way at the horizon, less that of what customers are owed.
    """

    cost: float
    score: float
    left: float
    lots: dict[str, Lots]


class PlanTrials:
    """Simulates the policies and the plans. The first plan decides how many runs every plan gets."""

    def __init__(self, problem: Problem, seed: int, should_stop: Callable[[], bool]) -> None:
        self._problem = problem
        self._seed = seed
        self._should_stop = should_stop
        self._runs = 0
        self._shortage, self._left = _shortage_prices(problem), _prices_of_what_is_left(problem)

    def of_policies(self) -> Trial | None:
        """None if told to stop."""
        return self._trial(self._problem.model, 0)[0]

    def of_plan(self, model: Model) -> Trial | None:
        trial, self._runs = self._trial(settle(model), self._runs)
        return trial

    def _trial(self, model: Model, runs: int) -> tuple[Trial | None, int]:
        course = TruthCourse(model, [Tally("cost"), *self._shortage, *self._left], self._should_stop, logged=True)
        luck = draw_replications(model, self._seed, _STREAM, range(_MOST_RUNS))
        tallies, lots = list[Floats](), list[Floats]()
        with suppress(Stopped):
            for run in range(_MOST_RUNS):
                course.begin(luck[run : run + 1])
                course.advance(math.inf)
                tallies.append(course.tallies())
                lots.append(finished_lots(course.take_log()))
                runs = runs or _affordable_runs(model, course.work())
                if len(tallies) == runs:
                    return self._summary(model, np.mean(tallies, axis=0), np.hstack(lots)), runs
        return None, runs

    def _summary(self, model: Model, means: Floats, lots: Floats) -> Trial:
        (cost,), short, left = np.split(means, [1, 1 + len(self._shortage)])
        lots = lots[:, np.argsort(lots[0], kind="stable")]
        edges = np.searchsorted(lots[0], np.arange(1, len(model.processes)))
        of_processes = dict(zip(model.processes, np.hsplit(lots[1:], edges), strict=False))
        return Trial(
            float(cost),
            float(cost + short @ list(self._shortage.values())),
            float(left @ list(self._left.values())),
            {name: Lots(*of_processes[name]) for name in self._problem.recipes},
        )


def finished_lots(log: Floats) -> Floats:
    """A column for each lot that has arrived: the place of its process, and then the fields of `Lots`.

    A lot has queued since its last run was ordered. If that run was pushed, it has not queued at all.
    """
    kinds, owners, times, firsts, counts = log.T
    owners = owners.astype(np.intp)
    numbered = np.zeros(owners.max(initial=0) + 1)
    np.maximum.at(numbered, owners, firsts + counts)
    numbers = firsts + (numbered.cumsum() - numbered)[owners]  # so that no two processes share one

    def in_order(kind: int) -> Integers:
        rows = np.flatnonzero(kinds == kind)
        return rows[np.argsort(numbers[rows], kind="stable")]

    orders, starts, ends, arrivals = map(in_order, (ORDERED, STARTED, ENDED, ARRIVED))
    first, runs = numbers[arrivals], counts[arrivals]
    began, ended = (times[rows[np.searchsorted(numbers[rows], first)]] for rows in (starts, ends))
    place = np.searchsorted(numbers[orders] + counts[orders], first + runs)
    is_ordered = np.append(numbers[orders], np.inf)[place] < first + runs
    queued = np.where(is_ordered, began - np.append(times[orders], 0)[place], 0)
    return np.array([owners[arrivals], runs, queued, ended - began, times[arrivals] - ended, began])


def _shortage_prices(problem: Problem) -> dict[Tally, float]:
    prices = {}
    for name, price in problem.assumed.items():
        prices[Tally("lost", demands=(name,))] = price
        prices[Tally("late_time", demands=(name,))] = price / problem.periods.length
    return prices


def _prices_of_what_is_left(problem: Problem) -> dict[Tally, float]:
    values, model = problem.values, problem.model
    prices = {Tally("stock", part=name): values[name] for name in model.parts}
    for name, recipe in problem.recipes.items():
        prices[Tally("under_way", process=name)] = sum(units * values[part] for part, units in recipe.outputs.items())
    return prices | {Tally("backlog", demands=(name,)): -values[each.part] for name, each in model.demands.items()}


def _affordable_runs(model: Model, work: int) -> int:
    return min(max(_WORK // (work + _WORK_OF_A_RUN), _FEWEST_RUNS), _MOST_RUNS) if is_random(model) else 1
