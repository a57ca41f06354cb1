"""Taking a goal to the estimator, by the plan that the model and the time allow."""

from collections.abc import Callable
from dataclasses import replace

from lleap.mlmc.curve import fewest_runs
from lleap.mlmc.estimator import Estimator, Outcome
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Goal, Sampler
from lleap.mlmc.state import State
from lleap.model.errors import listed
from lleap.model.means import longest_delay
from lleap.studies.attempt import Attempt, Plan
from lleap.studies.checkpoint import Checkpoint
from lleap.studies.route import Route
from lleap.studies.sampler import Engines
from lleap.studies.stand_ins import NoStandInError
from lleap.studies.study import Study

_BLIND = 16  # times the longest delay, for a bucket
_OF_VOLUME = ("produced", "delivered", "utilisation", "time_to_produce", "time_to_deliver")
_DES_SHARE = 0.5  # of the time allowed, for the fewest DES runs that an estimate can do with


def plan_for(study: Study, route: Route, truth: str | None) -> Plan:
    if route.engine is None:
        return "plain" if study.random else "once"
    return "extrapolating" if truth == "extrapolate" else "to_truth"


def extrapolate_if_slow(attempt: Attempt, route: Route, engines: Engines, goal: Goal, max_seconds: float) -> None:
    """For a study that has left the truth open."""
    if attempt.plan != "to_truth" or route.engine != "leap" or route.needs_des:
        return
    runs = max(LEAST_RUNS, fewest_runs(goal.risks, goal.confidence))
    if runs * engines.cost([TRUTH]) > _DES_SHARE * max_seconds:
        attempt.plan = "extrapolating"
        attempt.notes.append(
            f"The DES is too slow on this model for {max_seconds:g} seconds, so the answer is extrapolated. "
            'To anchor it, ask for the truth "des" and allow more time.'
        )


def pursue(
    attempt: Attempt,
    engines: Engines,
    sampler: Sampler,
    goal: Goal,
    report: Callable[[float], None],
    kept: Checkpoint | None = None,
) -> Outcome:
    """`sampler` is the engines, or something that works out the goal's quantities from theirs."""
    engines.des = attempt.des
    earlier = [each.state for each in kept.attempts[:-1]] if kept else []
    estimator = Estimator(sampler, goal, report, attempt.state, kept.after_batch if kept else lambda: None, earlier)
    if attempt.plan == "once":
        return estimator.once()
    if attempt.plan == "plain":
        return estimator.plain()
    if attempt.plan == "extrapolating":
        return _unless_blind(estimator.extrapolating(engines.buckets()), engines.runner.study, attempt)
    try:
        return estimator.to_truth(engines.buckets())
    except NoStandInError as reason:
        attempt.plan, attempt.state = "plain", State(next_stream=earlier[-1].next_stream if earlier else 1)
        attempt.notes.append(f"The DES ran alone, because {reason}.")
        return pursue(attempt, engines, sampler, goal, report, kept)


def _unless_blind(outcome: Outcome, study: Study, attempt: Attempt) -> Outcome:
    """Buckets far above every delay all see the same wrong thing, so their differences show no bias."""
    finest = outcome.levels[-1].rungs[0] if outcome.verdict == "met" else 0.0
    for each in study.scenarios:
        loses = any(demand.unmet == "lost" for demand in each.model.demands.values())
        exposed = [metric.name for metric in each.metrics if loses or metric.kind not in _OF_VOLUME]
        if exposed and 0 < _BLIND * (delay := longest_delay(each.model)) < finest:
            attempt.notes.append(
                f"The smallest bucket is {finest:.3g} and the longest delay {delay:.3g}, so {listed(exposed)} may be "
                "far outside the interval. Shorten the horizon."
            )
            return replace(outcome, verdict="biased")
    return outcome


def fit_to_show(outcome: Outcome, route: Route) -> Outcome:
    """An engine is blind to hooks and to what it approximates, so without the DES it has answered another question."""
    if outcome.cut_short and route.needs_des:
        return replace(outcome, interval=None, levels=(), cut_short=False)
    return outcome


def is_anchored(outcome: Outcome, truth: str | None) -> bool:
    return outcome.levels[-1].rungs[0] == TRUTH if outcome.levels else truth != "extrapolate"
