"""The entry point of `steady`: regeneration where the model allows it, and batch means elsewhere."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lleap.exact.loading import KERNEL
from lleap.execution.context import Execution
from lleap.execution.means import range_of
from lleap.execution.stopping import Stopwatch
from lleap.execution.study import ModelSource, Study
from lleap.execution.tolerance import Tolerances, read_tolerances
from lleap.model.arguments import one_of
from lleap.model.errors import ModelError, listed
from lleap.report.words import opening
from lleap.studies.steady.cycles import Cycles
from lleap.studies.steady.instability import foreseen_drift
from lleap.studies.steady.long_run import LongRun
from lleap.studies.steady.monitor import Finding, Monitor
from lleap.studies.steady.orders import OrderBook
from lleap.studies.steady.question import SteadyQuestion, read_question
from lleap.studies.steady.results import Average, Method, SteadyState
from lleap.studies.steady.routes import obstacle_to_cycles
from lleap.studies.steady.view import VIEW

_UNKNOWN = Average(value=math.nan, low=math.nan, high=math.nan, stderr=math.nan)
_MOST_NAMED = 3


def steady(
    model: ModelSource,
    *,
    tolerance: Tolerances = "1%",
    method: Method | None = None,
    max_seconds: float = 60,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> SteadyState:
    """Estimate long-run averages from one run of the DES, which goes on past the horizon until they meet `tolerance`.

    Uncertain parameters must be fixed with `set`. With no `method`, the model and a pilot decide.
    One run uses one core, whatever the `workers`.
    Look at the result's `status`: it is `unreliable` if there is no steady state, or if the run did not reach one.
    """
    one_of("method", method or "weak", ("weak", "classical", "batch_means"))
    execution = Execution(seed, workers, confidence, progress, max_seconds=max_seconds)
    question = read_question(execution.study(model, metrics, set), bool(metrics))
    study, stopwatch = question.study, execution.stopwatch
    tolerances = read_tolerances(tolerance, study.metric_names)
    empty = _empty_result(execution, question)
    if reason := foreseen_drift(question):
        return replace(empty, no_steady_state=reason)
    run, cycles = _begin(question, method, stopwatch)
    with stopwatch:
        monitor = Monitor(question, run, cycles, tolerances)
        monitor.follow(execution.progress)
        found = None if monitor.endless else monitor.finding(may_fall_back=True)
    result = replace(empty, seconds=stopwatch.seconds, length=run.now, _history=monitor.history())
    if monitor.endless:
        return replace(result, no_steady_state=f"{_in_words(monitor.endless, 'grow')} without end.")
    doubts = list(_doubts(question, monitor, found, run.now))
    status = "converged" if monitor.has_converged else stopwatch.reason
    result = replace(
        result,
        status="unreliable" if doubts and status == "out_of_time" else status,
        warnings=(*result.warnings, *doubts, *_remarks(study, found, method), *_clock_limits(run, monitor)),
    )
    return result if found is None else _with_finding(result, found, cycles)


def _empty_result(execution: Execution, question: SteadyQuestion) -> SteadyState:
    study = question.study
    return SteadyState(
        **execution.facts(study, VIEW, "unreliable", (*study.warnings, *question.notes)),
        metrics={metric.name: _UNKNOWN for metric in study.metrics},
        method=None,
        no_steady_state=None,
        length=0.0,
        warmup=0.0,
    )


def _begin(question: SteadyQuestion, method: Method | None, stopwatch: Stopwatch) -> tuple[LongRun, Cycles | None]:
    study = question.study
    if (obstacle := obstacle_to_cycles(study.model, study.metrics)) and method in ("weak", "classical"):
        raise ModelError(f'The method "{method}" does not suit this model: {obstacle}. Leave the method out.')
    if study.random:
        KERNEL.prepare()
    study.compile_draws()
    logged = not obstacle and method != "batch_means"
    run = LongRun(question, stopwatch.should_stop, logged=logged)
    if method == "batch_means" or not logged:
        return run, None
    return run, Cycles(OrderBook(study.model, study.metrics, run.clock), method)


def _with_finding(result: SteadyState, found: Finding, cycles: Cycles | None) -> SteadyState:
    averages = {}
    for metric, value, stderr, reach in zip(result._study.metrics, *found.averages[:3], strict=True):
        low, value, high = np.clip([value - reach, value, value + reach], *range_of(metric)).tolist()
        averages[metric.name] = Average(value=value, low=low, high=high, stderr=float(stderr))
    result = replace(result, metrics=averages, method=found.method, warmup=found.warmup)
    if cycles is None or found.method == "batch_means":
        return result
    barriers = dict(zip(cycles.stages, cycles.barriers.tolist(), strict=True)) if found.method == "weak" else None
    return replace(result, cycles=cycles.count, classical_cycles=max(cycles.classical_count, 0), barriers=barriers)


def _doubts(question: SteadyQuestion, monitor: Monitor, found: Finding | None, now: float) -> Iterator[str]:
    if found is None or now < question.least_time:
        yield (
            f"The run got to time {now:,.0f}, and the slowest things in the model need {question.least_time:,.0f} or "
            "more. Allow more time, or use estimate with a warm-up."
        )
    elif monitor.drift.moving:
        yield f"{_in_words(monitor.drift.moving, 'keep')} drifting, so there may be no steady state."
    elif monitor.too_few_draws():
        yield f"The run is too short to have met the rare values of {listed(monitor.too_few_draws())}. Allow more time."
    elif (doubtful := monitor.doubtful(found.averages)).any():
        names = [metric.name for metric, is_so in zip(question.study.metrics, doubtful, strict=True) if is_so]
        yield f"The run saw too few ups and downs in {listed(names)} to trust the interval. Allow more time."


def _remarks(study: Study, found: Finding | None, method: str | None) -> Iterator[str]:
    if found and method not in (None, found.method):
        yield f'The method "{method}" found too few cycles, so these are batch means.'
    for metric, stderr in zip(study.metrics, found.averages.stderr if found and study.random else (), strict=False):
        if not stderr:
            yield f"{metric.name} never varied in this run. Its interval does not allow for rarer events."


def _clock_limits(run: LongRun, monitor: Monitor) -> Iterator[str]:
    if run.blurred:
        yield (
            f"The clock of so long a run may round the times of {listed(run.blurred)} by over 0.1%, and the intervals "
            "leave that out. Write them with fewer digits, or use estimate with a warm-up."
        )
    if monitor.has_met_horizon:
        yield "The run went as far as its clock can count, so more time would not help. Use estimate with a warm-up."


def _in_words(levels: list[str], verb: str) -> str:
    more = f" and {len(levels) - _MOST_NAMED:,} more" if len(levels) > _MOST_NAMED else ""
    words = (", " if more else " and ").join(levels[:_MOST_NAMED]) + more
    return f"{opening(words)} {verb}{'s' if len(levels) == 1 else ''}"
