"""The entry point of `plan`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from lleap.exact.loading import KERNEL
from lleap.execution.context import Execution
from lleap.execution.route import refuse_overlong_des
from lleap.execution.stopping import Stopwatch
from lleap.execution.study import ModelSource
from lleap.execution.tolerance import Tolerances, read_figure, read_tolerances
from lleap.execution.workers.executors import AnyExecutor
from lleap.formats import load
from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.model.settling import overridden
from lleap.studies.compare.compare import compare
from lleap.studies.plan.findings import read_plan
from lleap.studies.plan.planned import finished_model
from lleap.studies.plan.problem import Problem
from lleap.studies.plan.results import Plan
from lleap.studies.plan.search import Search
from lleap.studies.plan.trial import Trial

_USUAL_QUANTILES = (0.9, 0.5, 0.75, 0.99)
_SEARCH_SHARE, _SOLVER_SHARE = 2 / 3, 1 / 2  # of the time allowed
_USUAL_TOLERANCE, _OF_A_CHANGE = 0.01, 0.15


def plan(
    model: ModelSource,
    *,
    period: float | None = None,
    delay_quantile: float | str | Sequence[float | str] | None = None,
    exact_lots: bool = False,
    tolerance: Tolerances | None = None,
    max_seconds: float = 120,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> Plan:
    """Plan the runs of every process in each `period` at the least cost, and set the plan against the model's policies.

    A linear program allows each process the `delay_quantile` of its simulated delays. By default it tries 0.9 and
    three others, and the best plan as simulated is kept. With `exact_lots`, one mixed-integer program takes mean delays
    and true lot costs, for at most half of `max_seconds`. `tolerance` is for the last comparison, as in `compare`.
    The result's `model` has the plan as schedules: look at `is_better` before you use it.
    """
    execution = Execution(seed, workers, confidence, progress, executor, max_seconds=max_seconds)
    quantiles, report, max_seconds = _quantiles(delay_quantile, exact_lots), execution.progress, execution.max_seconds
    written = overridden(model if isinstance(model, Model) else load(model), set)
    study = execution.study(written, metrics or "total_cost", None, ["total_cost", "fill_rate"])
    names = study.metric_names
    read_tolerances(tolerance or (), names)
    refuse_overlong_des(study)
    problem = Problem(study.model, period)
    if study.random:
        KERNEL.prepare()
    study.compile_draws()
    with Stopwatch(_SEARCH_SHARE * max_seconds) as stopwatch:
        search = Search(written, problem, study.seed, stopwatch.should_stop, exact_lots=exact_lots)
        seconds = (_SOLVER_SHARE if exact_lots else _SEARCH_SHARE) * max_seconds
        found = search.follow(quantiles, seconds, lambda share: report(share / 2))
    if found is None and stopwatch.reason == "interrupted":
        raise KeyboardInterrupt
    if found is None:
        raise ModelError("Time ran out before the first plan. Allow more with max_seconds, or give a longer period.")
    planned = finished_model(found.best.model)
    compared = compare(
        written,
        planned,
        tolerance=tolerance or _usual_tolerance(names, found.policies, found.best.trial),
        truth="des",
        max_seconds=1e-9 if stopwatch.reason == "interrupted" else max(max_seconds - stopwatch.seconds, 1e-9),
        metrics=names,
        seed=study.seed,
        workers=workers,
        executor=executor,
        confidence=confidence,
        progress=lambda share: report(0.5 + share / 2),
    )
    result = read_plan(execution, study, problem, found, planned, compared)
    status = compared.status if found.is_whole and stopwatch.reason != "interrupted" else stopwatch.reason
    return replace(result, status=status, seconds=stopwatch.seconds + compared.seconds)


def _quantiles(given: object, exact_lots: bool) -> list[float | None]:
    written = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    shares = [read_figure("delay_quantile", each) for each in written]
    if outside := [share for share in shares if not 0 <= share <= 1]:
        raise ModelError(f"delay_quantile is {outside[0]:g}. Give a share from 0 to 1, such as 0.9.")
    return list(dict.fromkeys(shares)) or ([None] if exact_lots else list(_USUAL_QUANTILES))


def _usual_tolerance(names: list[str], policies: Trial, planned: Trial) -> dict[str, float | str]:
    """A large saving or loss need not be known as closely as a small one."""
    cost = max(_USUAL_TOLERANCE * policies.cost, _OF_A_CHANGE * abs(planned.cost - policies.cost))
    return dict.fromkeys(names, "5%") | {"total_cost": cost or "1%", "fill_rate": 0.03}
