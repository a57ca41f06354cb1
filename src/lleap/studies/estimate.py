"""The main job: each metric's mean, to a tolerance, by the cheapest honest means."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from lleap.mlmc.estimator import Estimator, Outcome
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Goal
from lleap.mlmc.state import State
from lleap.model.hooks import Hooks
from lleap.studies.attempt import Attempt, Plan
from lleap.studies.bucket_engines import BUCKET_ENGINES
from lleap.studies.checkpoint import Checkpoint, opened
from lleap.studies.means import unreached_warnings
from lleap.studies.outcomes import checkpoint_notes, doubts_about, levels_of, means_of, saving_of, status_of
from lleap.studies.results import Estimate
from lleap.studies.risks import RUNS_FOR_UNNAMED_RISKS, runs_for_rare_risks
from lleap.studies.route import Route, choose_route
from lleap.studies.sampler import Engines
from lleap.studies.stand_ins import NoStandInError
from lleap.studies.stopping import Stopwatch
from lleap.studies.study import ModelSource, Study, one_of, positive_number, prepare, reporter
from lleap.studies.tolerance import Tolerances, read_tolerances
from lleap.studies.workers.executors import AnyExecutor, check_executor

_DES_SHARE = 0.5  # of the time allowed, for the fewest DES runs that an estimate can do with


def estimate(
    model: ModelSource,
    *,
    tolerance: Tolerances = "1%",
    truth: Literal["des", "extrapolate"] | None = None,
    method: Literal["mlmc", "mc"] = "mlmc",
    engine: Literal["leap", "bucket"] = "leap",
    max_seconds: float = 60,
    checkpoint: str | os.PathLike[str] | None = None,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    hooks: Hooks | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> Estimate:
    """Estimate the mean of each metric of a model, a file or an example.

    `tolerance` is the half-width wanted: `2`, `"0.5%"`, a mapping by metric, or a list such as
    `["1%", "fill_rate=0.002"]`. With `truth="des"` the answer has no bias; `"extrapolate"` runs no DES and
    widens the interval by the bias that it estimates; None takes the DES if that fits in `max_seconds`.
    `method="mc"` is plain Monte Carlo on the DES, and `engine` is the one below the DES otherwise.
    `checkpoint` is a file that keeps the study as it goes. If it exists, the study goes on from there.
    `metrics` replaces the model's list, and `set` the values of parameters.
    `hooks` are your own functions, for the DES to call; with them the truth is always the DES.
    `executor` makes the runs in place of the `workers`: any from `concurrent.futures`, or a Dask `Client`.
    `progress` is called with the share of the work done.

    Running out of time, or Ctrl-C, ends the work with the answer so far: look at the result's `status`.
    """
    one_of("truth", truth or "des", ("des", "extrapolate"))
    one_of("method", method, ("mlmc", "mc"))
    one_of("engine", engine, BUCKET_ENGINES)
    max_seconds = positive_number("max_seconds", max_seconds, may_be_infinite=True)
    check_executor(executor)
    study = prepare(model, metrics, set, seed, workers, confidence, hooks)
    report, stopwatch = reporter(progress), Stopwatch(max_seconds, may_hang=study.hooks is not None)
    with ExitStack() as stack:
        kept = None if checkpoint is None else stack.enter_context(opened(checkpoint, study, truth, method, engine))
        study, wanted_truth = (kept.study, kept.truth) if kept else (study, truth)
        route = choose_route(study, wanted_truth, method, engine)
        least_runs, risks = runs_for_rare_risks(study.model)
        goal = _goal(study, tolerance, least_runs, RUNS_FOR_UNNAMED_RISKS if route.needs_des else 0)
        engines = stack.enter_context(Engines(study, stopwatch.should_stop, route.engine, executor))
        if wanted_truth != "extrapolate":
            engines.runner.prepare_des()
        plan = _plan(study, route, wanted_truth)
        attempt = kept.take_up(engines, goal, plan) if kept else Attempt(plan)
        with stopwatch:
            may_give_way = wanted_truth is None and plan == "to_truth" and engine == "leap" and not route.needs_des
            if may_give_way and _des_is_too_slow(engines, max_seconds, attempt.notes):
                attempt.plan = "extrapolating"
            outcome = _pursue(attempt, engines, goal, report, kept)
            if kept:
                kept.save()
    if outcome.cut_short and route.needs_des:
        # The engine is blind to hooks and to what it approximates, so without the DES it has answered another question.
        outcome = replace(outcome, interval=None, levels=(), cut_short=False)
    means = means_of(study, outcome)
    notes = [*route.notes, *attempt.notes, *(checkpoint_notes(kept, engines, goal, outcome) if kept else ())]
    anchored = outcome.levels[-1].rungs[0] == TRUTH if outcome.levels else wanted_truth != "extrapolate"
    return Estimate(
        metrics=means,
        status=status_of(outcome, stopwatch),
        seed=study.seed,
        seconds=stopwatch.seconds,
        confidence=study.confidence,
        warnings=(*study.warnings, *notes, *risks, *doubts_about(study, outcome), *unreached_warnings(means)),
        truth="des" if anchored else "extrapolate",
        method=method,
        engine=engine,
        levels=levels_of(study, outcome, engines),
        saving=saving_of(outcome, goal, engines) if route.engine else 1.0,
        _study=study,
        resumed=kept.stored_runs if kept else 0,
    )


def _plan(study: Study, route: Route, truth: str | None) -> Plan:
    if route.engine is None:
        return "plain" if study.random else "once"
    return "extrapolating" if truth == "extrapolate" else "to_truth"


def _des_is_too_slow(engines: Engines, max_seconds: float, notes: list[str]) -> bool:
    if LEAST_RUNS * engines.cost([TRUTH]) <= _DES_SHARE * max_seconds:
        return False
    notes.append(
        f"The DES is too slow on this model for {max_seconds:g} seconds, so the answer is extrapolated. "
        'To anchor it, ask for the truth "des" and allow more time.'
    )
    return True


def _pursue(
    attempt: Attempt, engines: Engines, goal: Goal, report: Callable[[float], None], kept: Checkpoint | None
) -> Outcome:
    engines.des = attempt.des
    earlier = [each.state for each in kept.attempts[:-1]] if kept else []
    estimator = Estimator(engines, goal, report, attempt.state, kept.after_batch if kept else lambda: None, earlier)
    if attempt.plan == "once":
        return estimator.once()
    if attempt.plan == "plain":
        return estimator.plain()
    if attempt.plan == "extrapolating":
        return estimator.extrapolating(engines.buckets())
    try:
        return estimator.to_truth(engines.buckets())
    except NoStandInError as reason:
        attempt.plan, attempt.state = "plain", State(next_stream=earlier[-1].next_stream if earlier else 1)
        attempt.notes.append(f"The DES ran alone, because {reason}.")
        return _pursue(attempt, engines, goal, report, kept)


def _goal(study: Study, tolerance: Tolerances, least_runs: int, least_corrections: int) -> Goal:
    tolerances = read_tolerances(tolerance, [metric.name for metric in study.metrics])
    absolute, relative = np.array([*tolerances, *[(math.inf, 0)] * len(study.timed)], float).T
    return Goal(absolute, relative, study.confidence, least_runs, least_corrections)
