"""DES runs of the policies or of a plan, with common random numbers."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from lleap.arrays import Floats
from lleap.des.agenda import Stopped
from lleap.des.layout import Layout
from lleap.des.simulator import play
from lleap.des.survey import SurveyedNetwork
from lleap.model.metrics import choose_metrics
from lleap.model.model import Model
from lleap.model.readout import Readout
from lleap.model.settling import is_random, settle
from lleap.sampling.replications import draw_replications
from lleap.studies.plan.problem import Problem

_STREAM = 2**33  # which no other study draws from, so that the last comparison has fresh luck
_WORK = 250_000  # for one trial: under a nominal second
_FEWEST_RUNS, _MOST_RUNS = 3, 100


class Lots(NamedTuple):
    """One process's finished lots: the runs in each, and the time before, in and after its cycle."""

    runs: Floats
    queued: Floats
    cycle: Floats
    lead: Floats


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

    def of_policies(self) -> Trial | None:
        """None if told to stop."""
        return self._trial(self._problem.model, 0)[0]

    def of_plan(self, model: Model) -> Trial | None:
        trial, self._runs = self._trial(settle(model), self._runs)
        return trial

    def _trial(self, model: Model, runs: int) -> tuple[Trial | None, int]:
        figures: list[tuple[float, float, float]] = []
        lots: dict[str, list[Floats]] = {name: [] for name in self._problem.recipes}
        with suppress(Stopped):
            for network, cost in self._replications(model):
                figures.append((cost, cost + self._shortage(network), self._left(network)))
                for name, own in lots.items():
                    own.append(_times(network, name))
                runs = runs or _affordable_runs(model, network.work())
                if len(figures) == runs:
                    cost, score, left = map(fmean, zip(*figures, strict=True))
                    return Trial(cost, score, left, {name: Lots(*np.hstack(own)) for name, own in lots.items()}), runs
        return None, runs

    def _replications(self, model: Model) -> Iterator[tuple[SurveyedNetwork, float]]:
        layout, readout = Layout(model), Readout(choose_metrics(model, ["total_cost"]))
        for luck in draw_replications(model, self._seed, _STREAM, range(_MOST_RUNS)):
            network = SurveyedNetwork(layout, luck, self._should_stop)
            for demand in network.demands.values():
                demand.observed = True
            yield network, play(network, readout, trace=False, observe=False).values[0]

    def _shortage(self, network: SurveyedNetwork) -> float:
        period, demands = self._problem.periods.length * network.unit, network.demands
        prices = self._problem.assumed.items()
        return sum(price * (demands[name].lost + demands[name].late_time() / period) for name, price in prices)

    def _left(self, network: SurveyedNetwork) -> float:
        values = self._problem.values
        coming = sum(
            network.processes[name].under_way * units * values[part]
            for name, recipe in self._problem.recipes.items()
            for part, units in recipe.outputs.items()
        )
        owed = sum(network.demands[name].backlog * values[each.part] for name, each in network.model.demands.items())
        return coming - owed + sum(part.stock * values[name] for name, part in network.parts.items())


def _affordable_runs(model: Model, work: int) -> int:
    return min(max(_WORK // max(work, 1), _FEWEST_RUNS), _MOST_RUNS) if is_random(model) else 1


def _times(network: SurveyedNetwork, process: str) -> Floats:
    unit = network.unit
    rows = [
        (runs, (began - ordered) / unit, (ended - began) / unit, (arrived - ended) / unit)
        for runs, ordered, began, ended, arrived in network.processes[process].finished
    ]
    return np.array(rows, float).reshape(-1, 4).T
