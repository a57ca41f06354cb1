"""Building a `Plan` from the search and the final comparison."""

import math
from collections.abc import Iterator

import numpy as np

from lleap.arrays import Floats
from lleap.execution.context import Execution
from lleap.execution.study import Study
from lleap.model.errors import listed
from lleap.model.model import Model
from lleap.studies.compare.results import Comparison
from lleap.studies.plan.periods import periods_for_room
from lleap.studies.plan.problem import Pool, Problem
from lleap.studies.plan.results import Iteration, Plan
from lleap.studies.plan.search import SearchResult, Turn
from lleap.studies.plan.view import VIEW

_FAR_OFF = 1.25
_NOTICEABLE = 0.1  # of the saving


def read_plan(
    execution: Execution, study: Study, problem: Problem, found: SearchResult, planned: Model, compared: Comparison
) -> Plan:
    """Where a shortage costs nothing, a plan could be cheap by doing nothing. So there it must serve as well."""
    best, (own, of_plan) = found.best, compared.scenarios
    is_cheaper = compared.differences["total_cost"].high < -max(found.left_undone, 0) * (1 + 1e-9)
    of_its_own = execution.study(planned, list(own.metrics))
    is_better = is_cheaper and not (problem.assumed and compared.differences["fill_rate"].high < 0)
    cost = found.policies.cost
    first = Iteration(quantile=None, number=0, objective=math.nan, simulated=cost, ending=None, is_kept=False)
    warnings = [each for each in study.warnings if each in of_its_own.warnings]
    warnings += _warnings(problem, found, is_better if compared.runs else None)
    return Plan(
        **execution.facts(of_its_own, VIEW, compared.status, warnings),
        is_better=is_better,
        metrics=of_plan.metrics,
        policies=own.metrics,
        differences=compared.differences,
        left_undone=found.left_undone,
        runs=compared.des_runs,
        period=problem.periods.length,
        delay_quantile=best.quantile,
        exact_lots=found.exact_lots,
        objective=best.solution.objective,
        gap=best.solution.gap,
        delays={name: best.terms[name].delay for name in planned.processes if name in best.terms},
        iterations=(first, *(_iteration(turn, turn is best) for turn in found.turns)),
        _model=planned,
        _starts=problem.periods.starts,
        _runs=best.runs,
        _loads={pool.name: (_load(problem, pool, best), pool.time) for pool in problem.pools},
    )


def _load(problem: Problem, pool: Pool, turn: Turn) -> Floats:
    return np.asarray(sum(np.nan_to_num(problem.run_times(name), posinf=0) * turn.runs[name] for name in pool.users))


def _iteration(turn: Turn, is_kept: bool) -> Iteration:
    return Iteration(
        quantile=turn.quantile,
        number=turn.number,
        objective=turn.solution.objective,
        simulated=turn.trial.cost,
        ending=turn.ending,
        is_kept=is_kept,
    )


def _warnings(problem: Problem, found: SearchResult, is_better: bool | None) -> Iterator[str]:
    """`is_better` is None if the comparison was not made."""
    best, policies = found.best, found.policies
    if problem.assumed:
        yield (
            f"A shortage costs nothing for {listed(problem.assumed, most=3)}, so the program meets that demand as soon "
            "as it can, at any cost. Give a backlog_cost or a lost_cost to have it weighed."
        )
    if missed := [name for name in problem.assumed if best.solution.short[name].any()]:
        yield f"No plan with these delays, capacities and periods meets all of {listed(missed, most=3)} in time."
    if is_better and found.left_undone > _NOTICEABLE * (policies.cost - best.trial.cost):
        yield (
            f"The plan provides for nothing past the horizon, and ends behind the policies by goods worth about "
            f"{found.left_undone:,.0f}. That much of the saving is only put off."
        )
    if best.trial.cost > _FAR_OFF * best.solution.objective:
        yield (
            f"The program expected a cost of {best.solution.objective:,.0f}, and the DES finds {best.trial.cost:,.0f}. "
            "It does not see chance, lots that are not full, or who is served first."
        )
    if cramped := [
        part
        for part, period in periods_for_room(problem.model, problem.flows).items()
        if period < problem.periods.length
    ]:
        yield f"{listed(cramped)} has no room for two periods' need, which holds the plan back. Shorten the period."
    if heirs := [
        name for name, each in problem.recipes.items() if each.process.keeps_age and problem.keeps.keys() & each.outputs
    ]:
        yield (
            f"The program does not see how long units have waited before {listed(heirs, most=3)} takes them, so more "
            "may expire than it expects. The figures are the DES's, which does see it."
        )
    if problem.mean(problem.model.warmup):
        yield "The program minimises the costs from time 0, but all figures leave out the warm-up."
    if best.solution.gap > 1e-3:
        yield f"The solver ran out of time. Its best plan is within {best.solution.gap:.1%} of the program's optimum."
    has_lots = any(each.lot_time and each.lot_size > 1 for each in problem.recipes.values())
    has_lots |= any(each.fixed_cost for each in best.terms.values())
    if is_better is False and has_lots and not found.exact_lots:
        yield "A linear program cannot save on lots and orders. Try --exact-lots, or a longer period."
