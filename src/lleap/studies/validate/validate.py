"""The entry point of `validate`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from lleap.analysis.formulas.formula import formula_for
from lleap.arrays import Floats
from lleap.execution.context import Execution
from lleap.execution.engines import Engines
from lleap.execution.means import name_means, ratio_warnings, unreached_warnings
from lleap.execution.results import Status
from lleap.execution.route import refuse_overlong_des
from lleap.execution.study import ModelSource, Study
from lleap.execution.tolerance import Tolerance, Tolerances, read_tolerances
from lleap.execution.workers.executors import AnyExecutor
from lleap.mlmc.problem import TRUTH
from lleap.model.arguments import whole_number
from lleap.model.hooks import Hooks
from lleap.model.metrics import parse_metric
from lleap.studies.validate.view import ValidationView
from lleap.validation.doubts import doubts
from lleap.validation.estimate_buckets import estimate_buckets
from lleap.validation.exact_check import check_exact, count_simpy_cost
from lleap.validation.findings import MetricQuestion, examine
from lleap.validation.paths import Paths, des_paths, engine_paths, telling_paths
from lleap.validation.results import BucketBias, ExactCheck, StockPath, Validation, Verdict
from lleap.validation.sampling import Ladder, Schedule, Series, plan_runs, quick_runs
from lleap.validation.tested_engines import open_engines, read_engines

_MOST_RUNS = 10**6  # each run's values are kept, for every bucket
_SIMPYS_SHARE = 0.5  # of the time allowed, for one run; and of the progress shown


def validate(
    model: ModelSource,
    *,
    tolerance: Tolerances = "1%",
    runs: int | None = None,
    engine: str | Sequence[str] | None = None,
    max_seconds: float = 120,
    trace: bool = False,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    hooks: Hooks | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> Validation:
    """Check the exact engine against SimPy, and measure each time-bucket engine's bias, on a model, file or example.

    `engine` limits the test to some of "exact", "leap" and "bucket": a name or a list.
    `tolerance` is the bias that a verdict allows, written as for `estimate`. `runs` is the number of DES runs;
    None takes as many as are quick, and a model with no chance in it takes one. `trace` records the stock of a
    few parts over one run on every engine. `hooks` are your own functions, which only the DES calls, so that what
    they change counts as bias. The other options are `estimate`'s.

    Running out of time, or Ctrl-C, ends the work with the answer so far: look at the result's `status`.
    """
    runs = None if runs is None else whole_number("runs", runs, 2, _MOST_RUNS)
    names = read_engines(engine)
    execution = Execution(seed, workers, confidence, progress, executor, hooks, max_seconds)
    study, stopwatch = execution.study(model, metrics, set), execution.stopwatch
    formula = None if study.hooks else formula_for(study.model, study.metrics)
    if formula and not metrics and formula.metrics.keys().isdisjoint(metric.name for metric in study.metrics):
        telling = [parse_metric(study.model, name) for name in list(formula.metrics)[:1]]
        study = replace(study, metrics=(*study.metrics, *telling))
    refuse_overlong_des(study)
    tolerances = read_tolerances(tolerance, study.metric_names)
    with execution:
        all_tested, left_out = open_engines(execution, study, names)
        exact = execution.engines(study.on("exact"), None) if study.is_exact else None
        simpy = execution.engines(study.on("des"), None)
        execution.enter_context(stopwatch)
        simpy_cost = count_simpy_cost(simpy, exact) if exact else all_tested[0].engines.cost([TRUTH])
        if exact and exact.des.runs and all_tested and not engine and simpy_cost > _SIMPYS_SHARE * max_seconds:
            left_out = {"exact": _too_slow(simpy_cost)} | left_out
        check, checked, shown = None, None, 0.0
        if exact and "exact" in names and "exact" not in left_out:
            shown = _SIMPYS_SHARE if all_tested else 1.0
            wanted = _simpy_runs(simpy_cost, runs, max_seconds, has_buckets=bool(all_tested)) if study.random else 1
            check, checked = check_exact(simpy, exact, wanted, lambda done: execution.progress(shown * done))
        leap = next((tested.engines for tested in all_tested if tested.name == "leap"), None)
        used = estimate_buckets(study, tolerances, leap)
        ladders: list[Ladder] = []
        if exact and checked and not all_tested:
            truth, is_complete = checked, checked.done == checked.wanted
            traced = _exact_paths(simpy, exact, stopwatch.should_stop) if trace else ()
        else:
            des = exact if exact and not _is_faulty(check) else simpy
            truth, ladders = plan_runs(des, all_tested, simpy_cost, [*chain(*used.values())], runs)
            schedule = Schedule(
                truth, ladders, lambda done: execution.progress(shown + (1 - shown) * done), stopwatch.should_stop
            )
            schedule.start()
            on_des = des_paths(des, stopwatch.should_stop) if trace else {}
            schedule.finish()
            is_complete = schedule.is_complete
        questions = _questions(study, truth, tolerances)
        verdicts, rungs = _findings(questions, ladders, (exact or simpy).cost([TRUTH]) if truth.done else truth.cost)
        if ladders:
            traced = _bucket_paths(study, on_des, ladders, verdicts)
    columns = _des_columns(study, truth, questions)
    means = name_means(study, *columns)
    warnings = [*study.warnings, *doubts(study, questions, all_tested, rungs), *unreached_warnings(means)]
    warnings += ratio_warnings(study, columns[0])
    is_unreliable = _is_faulty(check) or (is_complete and any(rung.telescopes is False for rung in rungs))
    status: Status = "unreliable" if is_unreliable else "done" if is_complete else stopwatch.reason
    return Validation(
        verdicts=verdicts,
        rungs=rungs,
        left_out=left_out,
        metrics=means,
        runs=truth.done,
        **execution.facts(study, ValidationView(), status, warnings),
        formula=formula,
        estimate_buckets=used,
        exact=check,
        _paths=traced if trace else None,
    )


def _simpy_runs(cost: float, runs: int | None, max_seconds: float, *, has_buckets: bool) -> int:
    """Where there are buckets, the runs asked for and most of the time are for them."""
    if not has_buckets:
        return runs or quick_runs(cost)
    return int(min(runs or _MOST_RUNS, quick_runs(cost), max(_SIMPYS_SHARE**2 * max_seconds / cost, 2)))


def _is_faulty(check: ExactCheck | None) -> bool:
    return check is not None and check.equal is False


def _too_slow(seconds: float) -> str:
    return (
        f"One run of SimPy, to set beside it, would take about {seconds:,.0f} seconds. "
        "To check it, allow more time or shorten the horizon."
    )


def _questions(study: Study, truth: Series, tolerances: Sequence[Tolerance]) -> list[MetricQuestion]:
    random, unit = study.random, study.model.time_unit
    return [
        MetricQuestion(metric.name, index, truth.pooled_values(index)[0], tolerance, study.confidence, random, unit)
        for index, (metric, tolerance) in enumerate(zip(study.metrics, tolerances, strict=True))
    ]


def _findings(
    questions: Sequence[MetricQuestion], ladders: Sequence[Ladder], des_cost: float
) -> tuple[tuple[Verdict, ...], tuple[BucketBias, ...]]:
    checks = 2 * len(questions) * sum(len(ladder.buckets) for ladder in ladders)
    found = [examine(question, ladder, des_cost, checks) for ladder in ladders for question in questions]
    return tuple(verdict for verdict, _ in found), tuple(rung for _, rungs in found for rung in rungs)


def _bucket_paths(
    study: Study, traced: Paths, ladders: Sequence[Ladder], verdicts: Sequence[Verdict]
) -> tuple[StockPath, ...]:
    """Each engine runs at the widest bucket that suits every metric, or else at its smallest."""
    if not traced:
        return ()
    others = []
    for ladder in ladders:
        bucket = min(each.bucket or ladder.buckets[-1] for each in verdicts if each.engine == ladder.tested.name)
        others.append(engine_paths(ladder.tested, bucket))
    return telling_paths(study, traced, others)


def _exact_paths(simpy: Engines, exact: Engines, should_stop: Callable[[], bool]) -> tuple[StockPath, ...]:
    traced, other = des_paths(simpy, should_stop), des_paths(exact, should_stop, "exact")
    return telling_paths(simpy.study, traced, [other]) if traced and other else ()


def _des_columns(study: Study, truth: Series, questions: Sequence[MetricQuestion]) -> Floats:
    """The mean, standard error, half-width and spread of each quantity, as four rows."""
    columns = np.zeros((4, study.quantities))
    columns[0] = [truth.values(index).mean() if truth.done else math.nan for index in range(study.quantities)]
    columns[0] = study.columns.ratios.pooled(columns[0])
    for question in questions:
        found, own = question.des_mean(), truth.values(question.index)
        columns[:, question.index] = *found, own.std(ddof=1) if truth.done > 1 else found.stderr
    return columns
