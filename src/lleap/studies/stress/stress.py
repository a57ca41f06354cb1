"""The entry point of `stress`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from lleap.execution.context import Execution
from lleap.execution.means import range_of, ratio_warnings
from lleap.execution.requirements import read_requirement
from lleap.execution.results import Figure
from lleap.execution.single_bucket import choose_bucket, single_route, tracking_warnings
from lleap.execution.study import ModelSource, Study
from lleap.execution.tolerance import read_tolerances
from lleap.execution.workers.executors import AnyExecutor
from lleap.model.hooks import Hooks
from lleap.studies.stress.question import StressQuestion, read_question
from lleap.studies.stress.results import UNKNOWN, Outage, Stress
from lleap.studies.stress.stages import StressTest, needs_of
from lleap.studies.stress.trials import TrialMeans, with_outages
from lleap.studies.stress.view import VIEW


def stress(
    model: ModelSource,
    *,
    outage: float | None = None,
    start: float | None = None,
    require: str | None = None,
    tolerance: float | str = "0.2%",
    max_seconds: float = 120,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    hooks: Hooks | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> Stress:
    """Take down each process in turn, rank them by the loss, and find the longest outage that each can bear.

    A process is down from `start`, by default the end of the warm-up, for `outage`, by default a tenth of the time
    left. `require` is the service to keep, such as `"fill_rate>=0.9"`; by default, within 5% of normal. The loss is
    in the first of `metrics`, or else in the required metric. `tolerance` is the half-width wanted for it, and a
    relative one is of the normal level. The figures are the DES's, even where the leap makes most of the runs, unless
    the result says that it is not `anchored`. The other options are `estimate`'s.
    """
    execution = Execution(seed, workers, confidence, progress, executor, hooks, max_seconds)
    stated = None if require is None else read_requirement(require)
    study = execution.study(model, metrics, set, [stated.metric] if stated else [])
    question = read_question(study, start, outage, stated, ranks_by_first=bool(metrics))
    wanted = read_tolerances(tolerance, study.metric_names)[question.ranking]
    stressed = with_outages(study, question.start)
    route = single_route(stressed)
    with execution:
        engines = execution.engines(stressed, route.engine)
        with execution.stopwatch as stopwatch:
            rung = choose_bucket(study, engines, needs_of(study, question, wanted), execution.max_seconds)
            test = StressTest(study, engines, rung, question, wanted)
            is_complete = test.follow(execution.progress)
    untried = [place for place in range(len(study.model.processes)) if place not in test.changes]
    outages = tuple(_outage(study, question, test, place, rung.is_anchored) for place in [*test.ranked(), *untried])
    normal = _normal(study, test.normal)
    warnings = [*study.warnings, *route.notes, *study.stated_risks.warnings(), *tracking_warnings(study, rung)]
    if outage is not None and outage > question.most:
        warnings.append(f"The horizon cuts the outage to {question.most:g}. Lengthen it to see all of {outage:g}.")
    warnings += _doubts(study, test, normal, outages, len(untried))
    return Stress(
        **execution.facts(study, VIEW, "converged" if is_complete else stopwatch.reason, warnings),
        metric=study.metrics[question.ranking].name,
        start=question.start,
        outage=question.outage,
        require=str(test.requirement),
        normal=normal,
        outages=outages,
        bucket=rung.bucket or None,
        des_runs=rung.des_runs(engines),
        mismatch=rung.mismatch(study),
        anchored=rung.is_anchored,
    )


def _normal(study: Study, found: TrialMeans | None) -> dict[str, Figure]:
    normal = {}
    for place, metric in enumerate(study.metrics):
        figure, (least, most) = _figure(found, place), range_of(metric)
        value, low, high = (min(max(each, least), most) for each in (figure.value, figure.low, figure.high))
        normal[metric.name] = Figure(value=value, low=low, high=high)
    return normal


def _outage(study: Study, question: StressQuestion, test: StressTest, process: int, is_anchored: bool) -> Outage:
    change = test.changes.get(process)
    confirmed = change if is_anchored else test.confirmed.get(process)
    longest, harm = test.longest.get(process, UNKNOWN), -1 if question.best_when_high else 1
    return Outage(
        process=list(study.model.processes)[process],
        loss=_figure(change, test.loss_column(change), harm),
        confirmed=_figure(confirmed, test.loss_column(change), harm) if confirmed else None,
        longest=longest,
        outlasts=longest.value == question.most,
        changes={metric.name: _figure(change, place) for place, metric in enumerate(study.metrics)},
        runs=change.runs if change else 0,
    )


def _figure(found: TrialMeans | None, metric: int, sign: int = 1) -> Figure:
    if found is None:
        return UNKNOWN
    value, reach = sign * float(found.value[metric]) + 0.0, float(found.reach[metric])
    return Figure(value=value, low=value - reach, high=value + reach)


def _doubts(
    study: Study, test: StressTest, normal: Mapping[str, Figure], outages: Sequence[Outage], untried: int
) -> list[str]:
    doubts, rule = [], test.requirement
    if test.normal and not rule.is_met(normal[rule.metric].low, normal[rule.metric].high, test.unreached()):
        doubts.append(f"Even with no outage, {rule} is not sure to be met. Ask for less, or mend the model first.")
    if untried:
        doubts.append(f"{untried:,} of the processes were not tried, and the worst may be among them. Allow more time.")
    doubts += [
        f"For {outage.process}, the DES finds another loss than the leap. Trust the confirmed one."
        for outage in outages
        if (des := outage.confirmed) and _are_apart(des, outage.loss)
    ]
    unreached = [found.value for found in (test.normal, *test.changes.values()) if found]
    doubts += [
        f"{study.metrics[place].name} is not reached in some runs, which count as the horizon. So its loss is too low."
        for place, column in study.columns.unreached.items()
        if any(shares[column] > 0 for shares in unreached)
    ]
    return doubts + _ratio_doubts(study, test)


def _ratio_doubts(study: Study, test: StressTest) -> list[str]:
    """As they stand with no outage, or else with the worst that raises any."""
    doubts = ratio_warnings(study, test.normal.value) if test.normal else []
    names = list(study.model.processes)
    for process in test.ranked():
        found = ratio_warnings(study, test.changes[process].stressed)
        doubts = doubts or [f"With {names[process]} down: {each}" for each in found]
    required = study.metrics[study.metric_names.index(test.requirement.metric)]
    if required.declared.left_out and any(study.model.demands[name].unmet == "lost" for name in required.demands):
        doubts.append(f"Units that are lost never wait, so {test.requirement} does not see them. Require a fill rate.")
    return doubts


def _are_apart(des: Figure, leap: Figure) -> bool:
    slack = 0.02 * abs(leap.value)
    return des.low > leap.high + slack or des.high < leap.low - slack
