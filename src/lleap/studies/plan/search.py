"""The search for a plan: for each delay quantile, solve and simulate in turn until the plan settles or cycles."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from lleap.model.model import Model
from lleap.studies.plan.formulation import Formulation, Solution
from lleap.studies.plan.planned import planned_model
from lleap.studies.plan.problem import Problem
from lleap.studies.plan.results import Ending
from lleap.studies.plan.rounding import Runs, whole_runs
from lleap.studies.plan.terms import MeasuredDelays, Terms
from lleap.studies.plan.trial import PlanTrials, Trial

_MOST_TURNS = 8
_SETTLED = 0.005  # of the objective and of the simulated cost


@dataclass(frozen=True)
class Turn:
    """One iteration: a program solved and its plan simulated. `ending` says why it was its quantile's last."""

    quantile: float | None
    number: int
    terms: dict[str, Terms]
    solution: Solution
    runs: Runs
    model: Model
    trial: Trial
    ending: Ending


@dataclass(frozen=True)
class SearchResult:
    """Every iteration, and the trial of the model's own `policies`. It `is_whole` unless it was stopped."""

    policies: Trial
    turns: list[Turn]
    exact_lots: bool
    is_whole: bool

    @property
    def best(self) -> Turn:
        """Of equal plans, the last is the one whose objective has its own measures."""
        return min(reversed(self.turns), key=lambda turn: turn.trial.score)

    @property
    def left_undone(self) -> float:
        return self.policies.left - self.best.trial.left


class Search:
    """Runs the iterations, reusing solutions and trials between quantiles."""

    def __init__(
        self, written: Model, problem: Problem, seed: int, should_stop: Callable[[], bool], *, exact_lots: bool
    ) -> None:
        self._written, self._problem, self._exact_lots = written, problem, exact_lots
        self._trials = PlanTrials(problem, seed, should_stop)
        self._should_stop = should_stop
        self._solutions: dict[tuple[Terms, ...], Solution | None] = {}
        self._tried: dict[object, Trial | None] = {}
        self._is_whole = True

    def follow(
        self, quantiles: Sequence[float | None], seconds: float, report: Callable[[float], None]
    ) -> SearchResult | None:
        """The solver has so many seconds in all. None if there was no time for one plan."""
        began, turns = time.perf_counter(), list[Turn]()
        if (policies := self._trials.of_policies()) is None:
            return None
        for done, quantile in enumerate(quantiles):
            report(done / len(quantiles))
            share = (done + 1) / len(quantiles) if self._exact_lots else 1
            turns += self._turns(policies, quantile, began + share * seconds)
        return SearchResult(policies, turns, self._exact_lots, self._is_whole) if turns else None

    def _turns(self, policies: Trial, quantile: float | None, deadline: float) -> Iterator[Turn]:
        """Exact lots are solved once, from what the policies showed."""
        measures, plans, last = MeasuredDelays(self._problem), list[object](), None
        for number in range(1, _MOST_TURNS + 1):
            measures.note(last.trial if last else policies)
            terms = measures.terms(quantile, _order_sizes(last.runs) if last else {})
            if (solution := self._solved(terms, deadline)) is None:
                break
            runs = whole_runs(self._problem, terms, solution)
            model = planned_model(self._written, self._problem, terms, runs)
            plan = tuple((own, any(own) and terms[name].offset) for name, own in runs.items())
            if plan not in self._tried:
                self._tried[plan] = self._trials.of_plan(model)
            if (trial := self._tried[plan]) is None:
                break
            is_settled = self._exact_lots or plan in plans[-1:] or (last and _is_near(last, solution, trial))
            is_last = number == _MOST_TURNS
            ending: Ending = "settled" if is_settled else "cycle" if plan in plans else "limit" if is_last else None
            last = Turn(quantile, number, terms, solution, runs, model, trial, ending)
            yield last
            if last.ending:
                return
            plans.append(plan)
        self._is_whole = False

    def _solved(self, terms: dict[str, Terms], deadline: float) -> Solution | None:
        key = tuple(each._replace(delay=0) for each in terms.values())
        if key not in self._solutions and not self._should_stop():
            formulation = Formulation(self._problem, terms, exact_lots=self._exact_lots)
            self._solutions[key] = formulation.solve(deadline - time.perf_counter(), self._should_stop)
        return self._solutions.get(key)


def _order_sizes(runs: Runs) -> dict[str, float]:
    return {name: sum(own) / sum(map(bool, own)) for name, own in runs.items() if any(own)}


def _is_near(last: Turn, solution: Solution, trial: Trial) -> bool:
    pairs = (last.solution.objective, solution.objective), (last.trial.score, trial.score)
    return all(math.isclose(*pair, rel_tol=_SETTLED) for pair in pairs)
