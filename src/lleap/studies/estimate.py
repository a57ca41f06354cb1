"""The main job: each metric's mean, to a tolerance, by the cheapest honest means."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from lleap.mlmc.estimator import Estimator, Outcome
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Goal
from lleap.mlmc.state import State
from lleap.model.hooks import Hooks
from lleap.sampling.replications import prepare_sobol
from lleap.studies.attempt import Attempt, Plan
from lleap.studies.bucket_engines import BUCKET_ENGINES
from lleap.studies.checkpoint import Checkpoint, opened
from lleap.studies.means import name_means, unreached_warnings
from lleap.studies.results import Estimate, Level, Mean, Status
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
        if route.engine:
            prepare_sobol(study.model)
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
    means = _means(study, outcome)
    notes = [*route.notes, *attempt.notes, *(_of_checkpoint(kept, engines, goal, outcome) if kept else ())]
    anchored = outcome.levels[-1].rungs[0] == TRUTH if outcome.levels else wanted_truth != "extrapolate"
    return Estimate(
        metrics=means,
        status=_status(outcome, stopwatch),
        seed=study.seed,
        seconds=stopwatch.seconds,
        confidence=study.confidence,
        warnings=(*study.warnings, *notes, *risks, *_doubts(study, outcome), *unreached_warnings(means)),
        truth="des" if anchored else "extrapolate",
        method=method,
        engine=engine,
        levels=_levels(study, outcome, engines),
        saving=_saving(outcome, goal, engines) if route.engine else 1.0,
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


def _of_checkpoint(kept: Checkpoint, engines: Engines, goal: Goal, outcome: Outcome) -> list[str]:
    """What earlier attempts found, and whether the file could be written."""
    notes = []
    for place, attempt in enumerate(kept.attempts[:-1]):
        found = Estimator(engines, goal, state=attempt.state).so_far()
        means = "; ".join(f"{name} {_spelt(mean)}" for name, mean in _means(kept.study, found).items())
        use = "pooled with the levels here" if place in outcome.pooled else "kept, but left out of this answer"
        cause = (
            "at a looser tolerance, which suited other buckets" if attempt.outgrown else "before the engines changed"
        )
        notes.append(
            f"{attempt.state.runs:,} of the checkpoint's runs were made {cause}. "
            f"They give an estimate of their own, which is {use}: {means}."
        )
    return [*notes, *kept.warnings()]


def _spelt(mean: Mean) -> str:
    value = "unknown" if math.isnan(mean.value) else f"{mean.value:.6g}"
    return value if math.isnan(mean.low) else f"{value} ({mean.low:.6g} to {mean.high:.6g})"


def _goal(study: Study, tolerance: Tolerances, least_runs: int, least_corrections: int) -> Goal:
    tolerances = read_tolerances(tolerance, [metric.name for metric in study.metrics])
    absolute, relative = np.array([*tolerances, *[(math.inf, 0)] * len(study.timed)], float).T
    return Goal(absolute, relative, study.confidence, least_runs, least_corrections)


def _status(outcome: Outcome, stopwatch: Stopwatch) -> Status:
    if outcome.verdict == "met":
        return "converged"
    if outcome.verdict == "biased" or (outcome.verdict == "unsure" and stopwatch.reason == "out_of_time"):
        return "unreliable"
    return stopwatch.reason


def _means(study: Study, outcome: Outcome) -> dict[str, Mean]:
    if now := outcome.interval:
        return name_means(study, now.value, now.stderr, now.half_width, now.spread, now.bias)
    unknown = np.full(study.quantities, math.nan)
    value = outcome.levels[0].term.mean if outcome.levels else unknown
    error = np.zeros_like(value) if outcome.verdict == "met" else unknown
    return name_means(study, value, error, error, error)


def _doubts(study: Study, outcome: Outcome) -> list[str]:
    now = outcome.interval
    if now is None:
        return [] if outcome.verdict == "met" else ["Too few runs ended to give an interval. Allow more time."]
    runs = sum(level.runs for level in outcome.levels)
    doubts = [
        f"{metric.name} was the same in all {runs:,} runs. Its interval allows for rare runs that differ by up "
        "to one unit, and not for larger ones."
        for metric, constant in zip(study.metrics, now.constant, strict=False)
        if constant
    ]
    if outcome.cut_short:
        doubts.append("The work ended before the buckets' bias was measured. The interval holds only a guess at it.")
    if outcome.verdict == "unsure":
        doubts.append("The interval is narrow, but the runs are too few to vouch for rare events. Allow more time.")
    if outcome.verdict == "biased":
        doubts.append('Even the smallest bucket leaves too much bias. Ask for the truth "des".')
    return doubts


def _levels(study: Study, outcome: Outcome, engines: Engines) -> tuple[Level, ...]:
    names = [metric.name for metric in study.metrics]
    works = [level.runs * engines.cost(level.rungs) for level in outcome.levels]
    return tuple(
        Level(
            bucket=level.rungs[0] or None,
            coarser=level.rungs[1] if len(level.rungs) > 1 else None,
            runs=level.runs,
            work=work / sum(works),
            means=dict(zip(names, level.term.mean.tolist(), strict=False)),
            sds=dict(zip(names, np.sqrt(level.term.variance).tolist(), strict=False)),
        )
        for level, work in zip(outcome.levels, works, strict=True)
    )


def _saving(outcome: Outcome, goal: Goal, engines: Engines) -> float:
    """Accuracy beyond the tolerance was not asked for, and earns nothing."""
    if (now := outcome.interval) is None:
        return math.nan
    if len(outcome.levels) == 1 and outcome.levels[0].rungs == (TRUTH,):
        return 1.0
    half_width = np.maximum(np.maximum(now.half_width, goal.tolerance(now.value)), 1e-300)
    runs = float(((ndtri((1 + goal.confidence) / 2) * now.spread / half_width) ** 2).max())
    return max(runs, LEAST_RUNS, goal.least_corrections) * engines.cost([TRUTH]) / outcome.work
