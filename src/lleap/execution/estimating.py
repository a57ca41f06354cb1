"""Choosing and running the estimator's strategy, for `estimate` and `compare`."""

from dataclasses import replace

from lleap.execution.attempt import Attempt, Strategy
from lleap.execution.checkpoint import Checkpoint
from lleap.execution.context import Execution
from lleap.execution.engines import Engines
from lleap.execution.extrapolation import Extrapolation
from lleap.execution.route import Route
from lleap.execution.stand_ins import NoStandInError
from lleap.execution.study import Study
from lleap.mlmc.curve import fewest_runs
from lleap.mlmc.estimator import Estimator, EstimatorResult
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Goal, Sampler
from lleap.mlmc.state import EstimatorState

_DES_SHARE = 0.5  # of the time allowed, for the fewest DES runs that an estimate can do with


def strategy_for(study: Study, route: Route, truth: str | None) -> Strategy:
    if route.engine is None:
        return "plain" if study.random else "once"
    return "extrapolating" if truth == "extrapolate" else "to_truth"


def _extrapolate_if_slow(attempt: Attempt, route: Route, engines: Engines, goal: Goal, max_seconds: float) -> None:
    if attempt.plan != "to_truth" or route.engine != "leap" or route.needs_des:
        return
    runs = max(LEAST_RUNS, fewest_runs(goal.risks, goal.confidence))
    if runs * engines.cost([TRUTH]) > _DES_SHARE * max_seconds:
        attempt.plan = "extrapolating"
        attempt.notes.append(
            f"The DES is too slow on this model for {max_seconds:g} seconds, so the answer is extrapolated. "
            'To anchor it, ask for the truth "des" and allow more time.'
        )


def run_estimator(
    execution: Execution,
    engines: Engines,
    goal: Goal,
    route: Route,
    truth: str | None,
    attempt: Attempt,
    *,
    sampler: Sampler | None = None,
    kept: Checkpoint | None = None,
) -> EstimatorResult:
    """Run or resume an attempt. A `sampler` derives the goal's quantities from those of the engines."""
    if truth is None:
        _extrapolate_if_slow(attempt, route, engines, goal, execution.max_seconds)
    engines.des = attempt.des
    earlier = [each.state for each in kept.attempts[:-1]] if kept else []
    after_batch = kept.after_batch if kept else lambda: None
    estimator = Estimator(sampler or engines, goal, execution.progress, attempt.state, after_batch, earlier)
    if attempt.plan == "once":
        outcome = estimator.once()
    elif attempt.plan == "plain":
        outcome = estimator.plain()
    elif attempt.plan == "extrapolating":
        seconds = _DES_SHARE * execution.max_seconds
        outcome = Extrapolation(engines, sampler or engines, goal, attempt, seconds).run(estimator)
    else:
        try:
            outcome = estimator.to_truth(engines.buckets())
        except NoStandInError as reason:
            attempt.plan, attempt.state = "plain", EstimatorState(next_stream=earlier[-1].next_stream if earlier else 1)
            attempt.notes.append(f"The DES ran alone, because {reason}.")
            return run_estimator(execution, engines, goal, route, truth, attempt, sampler=sampler, kept=kept)
    if outcome.cut_short and route.needs_des:  # the engine alone, blind to hooks, has answered another question
        return replace(outcome, interval=None, levels=(), cut_short=False)
    return outcome


def is_anchored(outcome: EstimatorResult, truth: str | None) -> bool:
    return outcome.levels[-1].rungs[0] == TRUTH if outcome.levels else truth != "extrapolate"
