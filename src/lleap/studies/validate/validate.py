"""The entry point of `validate`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lleap.analysis.formulas.formula import formula_for
from lleap.execution.context import Execution
from lleap.execution.means import name_means, unreached_warnings
from lleap.execution.results import Mean, Status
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
from lleap.validation.findings import MetricQuestion, examine
from lleap.validation.paths import Paths, des_paths, engine_paths, telling_paths
from lleap.validation.results import BucketBias, StockPath, Validation, Verdict
from lleap.validation.sampling import Ladder, Schedule, Series, plan_ladders, plan_truth
from lleap.validation.tested_engines import open_engines

_MOST_RUNS = 10**6  # each run's values are kept, for every bucket


def validate(
    model: ModelSource,
    *,
    tolerance: Tolerances = "1%",
    runs: int | None = None,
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
    """Measure how far each time-bucket engine is from the DES on a model, a file or an example.

    `tolerance` is the bias that a verdict allows, written as for `estimate`. `runs` is the number of DES runs;
    None takes as many as are quick, and a model with no chance in it takes one. `trace` records the stock of a
    few parts over one run on every engine. `hooks` are your own functions, which only the DES calls, so that what
    they change counts as bias. The other options are `estimate`'s.

    Running out of time, or Ctrl-C, ends the work with the answer so far: look at the result's `status`.
    """
    runs = None if runs is None else whole_number("runs", runs, 2, _MOST_RUNS)
    execution = Execution(seed, workers, confidence, progress, executor, hooks, max_seconds)
    study, stopwatch = execution.study(model, metrics, set).on("des"), execution.stopwatch
    formula = None if study.hooks else formula_for(study.model, study.metrics)
    if formula and not metrics and formula.metrics.keys().isdisjoint(metric.name for metric in study.metrics):
        telling = [parse_metric(study.model, name) for name in list(formula.metrics)[:1]]
        study = replace(study, metrics=(*study.metrics, *telling))
    refuse_overlong_des(study)
    tolerances = read_tolerances(tolerance, study.metric_names)
    with execution:
        all_tested, left_out = open_engines(execution, study)
        des = execution.engines(study, None)
        execution.enter_context(stopwatch)
        truth = plan_truth(des, all_tested[0].engines.cost([TRUTH]), runs)
        ladders = plan_ladders(all_tested, truth)
        schedule = Schedule(truth, ladders, execution.progress)
        schedule.start()
        traced = des_paths(des, stopwatch.should_stop) if trace else {}
        schedule.finish()
        questions = _questions(study, truth, tolerances)
        verdicts, rungs = _findings(questions, ladders, des.cost([TRUTH]) if truth.done else truth.cost)
        paths = _paths(study, traced, ladders, verdicts) if trace else None
    means = _des_means(study, truth, questions)
    warnings = [*study.warnings, *doubts(study, questions, all_tested, rungs), *unreached_warnings(means)]
    status: Status = "unreliable" if any(rung.telescopes is False for rung in rungs) else "done"
    return Validation(
        verdicts=verdicts,
        rungs=rungs,
        left_out=left_out,
        metrics=means,
        runs=truth.done,
        **execution.facts(study, ValidationView(), status if schedule.is_complete else stopwatch.reason, warnings),
        formula=formula,
        _paths=paths,
    )


def _questions(study: Study, truth: Series, tolerances: Sequence[Tolerance]) -> list[MetricQuestion]:
    random, unit = study.random, study.model.time_unit
    return [
        MetricQuestion(metric.name, index, truth.values(index)[0], tolerance, study.confidence, random, unit)
        for index, (metric, tolerance) in enumerate(zip(study.metrics, tolerances, strict=True))
    ]


def _findings(
    questions: Sequence[MetricQuestion], ladders: Sequence[Ladder], des_cost: float
) -> tuple[tuple[Verdict, ...], tuple[BucketBias, ...]]:
    checks = 2 * len(questions) * sum(len(ladder.buckets) for ladder in ladders)
    found = [examine(question, ladder, des_cost, checks) for ladder in ladders for question in questions]
    return tuple(verdict for verdict, _ in found), tuple(rung for _, rungs in found for rung in rungs)


def _paths(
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


def _des_means(study: Study, truth: Series, questions: Sequence[MetricQuestion]) -> dict[str, Mean]:
    rows = []
    for question in questions:
        found = question.des_mean()
        rows.append((*found, question.truth.std(ddof=1) if truth.done > 1 else found.stderr))
    for index in range(len(questions), len(questions) + len(study.timed)):
        rows.append((truth.values(index).mean() if truth.done else math.nan, 0, 0, 0))
    return name_means(study, *np.array(rows, float).T)
