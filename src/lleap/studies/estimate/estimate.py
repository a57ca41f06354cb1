"""The entry point of `estimate`."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from lleap.execution.attempt import Attempt
from lleap.execution.bucket_engines import BUCKET_ENGINES
from lleap.execution.checkpoint import Checkpoint
from lleap.execution.context import Execution
from lleap.execution.estimating import is_anchored, run_estimator, strategy_for
from lleap.execution.goals import goal_for
from lleap.execution.means import ratio_warnings, unreached_warnings
from lleap.execution.outcomes import columns_of, doubts_about, means_of, sameness_warnings, status_of
from lleap.execution.probes import find_jumps
from lleap.execution.route import choose_route
from lleap.execution.study import ModelSource
from lleap.execution.tolerance import Tolerances, read_tolerances
from lleap.execution.workers.executors import AnyExecutor
from lleap.formats.checkpoint_file import CheckpointFile
from lleap.model.arguments import one_of
from lleap.model.hooks import Hooks
from lleap.studies.estimate.findings import checkpoint_notes, levels_of, saving_of
from lleap.studies.estimate.results import Estimate
from lleap.studies.estimate.tails import Points, read_asked, risks_of, tail_warnings, with_tails
from lleap.studies.estimate.view import VIEW


def estimate(
    model: ModelSource,
    *,
    tolerance: Tolerances = "1%",
    quantile: Points | None = None,
    at_most: Points | None = None,
    chance_tolerance: float | str = 0.01,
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
    `quantile` asks for quantiles, and `at_most` for the chances of at most some values: a number, a list, or a
    mapping by metric. `chance_tolerance` is the half-width for such a chance, and for the rank of a quantile.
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
    execution = Execution(seed, workers, confidence, progress, executor, hooks, max_seconds)
    study = execution.study(model, metrics, set).on("des" if method == "mc" else None)
    asked = read_asked(study, quantile, at_most)
    risks = risks_of(study, asked, chance_tolerance)
    with execution:
        kept = None
        if checkpoint is not None:
            file = CheckpointFile(checkpoint)
            kept = Checkpoint(file, execution.enter_context(file.held()), study, truth, method, engine, risks)
        study, wanted_truth = (kept.study, kept.truth) if kept else (study, truth)
        route = choose_route(study, wanted_truth, method, engine)
        goal = goal_for(study, read_tolerances(tolerance, study.metric_names), route.hides_risks, risks)
        engines = execution.engines(study, route.engine, with_des=wanted_truth != "extrapolate")
        plan = strategy_for(study, route, wanted_truth)
        attempt = kept.take_up(engines, goal, plan) if kept else Attempt(plan)
        with execution.stopwatch as stopwatch:
            goal = replace(goal, jumps=find_jumps(engines))
            outcome = run_estimator(execution, engines, goal, route, wanted_truth, attempt, kept=kept)
            if kept:
                kept.save()
    means = with_tails(study, means_of(study, outcome), asked, outcome)
    notes = [*route.notes, *attempt.notes, *(checkpoint_notes(kept, engines, goal, outcome) if kept else ())]
    doubts = [*sameness_warnings(study, outcome), *doubts_about(outcome), *unreached_warnings(means)]
    doubts += ratio_warnings(study, columns_of(outcome, study.quantities)[0])
    too_rare = study.stated_risks.warnings(outcome.runs)
    warnings = [*study.warnings, *notes, *too_rare, *doubts, *tail_warnings(study, means)]
    return Estimate(
        **execution.facts(study, VIEW, status_of(study, outcome, stopwatch), warnings),
        metrics=means,
        truth="des" if is_anchored(outcome, wanted_truth) else "extrapolate",
        method=method,
        engine=engine,
        levels=levels_of(study, outcome, engines),
        saving=saving_of(outcome, goal, engines) if route.engine or (study.is_exact and study.random) else 1.0,
        resumed=kept.stored_runs if kept else 0,
    )
