"""From the search and the last comparison to a `Plan`."""

import math
from collections.abc import Iterator

import numpy as np

from lleap.mlmc.problem import Floats
from lleap.model.errors import listed
from lleap.model.network import Model
from lleap.studies.comparing.results import Comparison
from lleap.studies.planning.problem import Pool, Problem
from lleap.studies.planning.results import Iteration, Plan
from lleap.studies.planning.search import Found, Turn
from lleap.studies.study import Study, prepare

_NOTICEABLE = 0.1  # of the saving


def read_plan(study: Study, problem: Problem, found: Found, planned: Model, compared: Comparison) -> Plan:
    """Where a shortage costs nothing, a plan could be cheap by doing nothing. So there it must serve as well."""
    best, (own, of_plan) = found.best, compared.scenarios
    is_cheaper = compared.differences["total_cost"].high < 0
    is_better = is_cheaper and not (problem.assumed and compared.differences["fill_rate"].high < 0)
    cost = found.policies.cost
    first = Iteration(quantile=None, number=0, objective=math.nan, simulated=cost, ending=None, is_kept=False)
    return Plan(
        status=compared.status,
        seed=study.seed,
        seconds=compared.seconds,
        confidence=study.confidence,
        warnings=(*study.warnings, *_warnings(problem, found, is_better)),
        is_better=is_better,
        metrics=of_plan.metrics,
        policies=own.metrics,
        differences=compared.differences,
        runs=compared.runs,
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
        _study=prepare(planned, list(own.metrics), None, study.seed, study.workers, study.confidence),
    )


def _load(problem: Problem, pool: Pool, turn: Turn) -> Floats:
    times = [problem.recipes[name].server_time for name in pool.users]
    return np.asarray(np.dot(times, np.array([turn.runs[name] for name in pool.users], float)))


def _iteration(turn: Turn, is_kept: bool) -> Iteration:
    return Iteration(
        quantile=turn.quantile,
        number=turn.number,
        objective=turn.solution.objective,
        simulated=turn.trial.cost,
        ending=turn.ending,
        is_kept=is_kept,
    )


def _warnings(problem: Problem, found: Found, is_better: bool) -> Iterator[str]:
    best, policies = found.best, found.policies
    if problem.assumed:
        yield (
            f"A shortage costs nothing for {listed(problem.assumed, most=3)}, so the program meets that demand as soon "
            "as it can, at any cost. Give a backlog_cost or a lost_cost to have it weighed."
        )
    if missed := [name for name in problem.assumed if best.solution.short[name].any()]:
        yield f"No plan with these delays, capacities and periods meets all of {listed(missed, most=3)} in time."
    if is_better and (unused := policies.left - best.trial.left) > _NOTICEABLE * (policies.cost - best.trial.cost):
        yield (
            f"The plan provides for nothing past the horizon, where the policies leave goods worth about {unused:,.0f} "
            "more. The saving does not allow for that."
        )
    if problem.mean(problem.model.warmup):
        yield "The program minimises the costs from time 0, but all figures leave out the warm-up."
    if best.solution.gap > 1e-3:
        yield f"The solver ran out of time. Its best plan is within {best.solution.gap:.1%} of the program's optimum."
    if not (found.exact_lots or is_better) and any(each.fixed_cost for each in best.terms.values()):
        yield "A linear program cannot save on the costs of lots and orders. Try --exact-lots, or a longer period."
