"""The entry point of `compare`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from lleap.execution.attempt import Attempt
from lleap.execution.context import Execution
from lleap.execution.estimating import is_anchored, run_estimator, strategy_for
from lleap.execution.goals import goal_for
from lleap.execution.outcomes import doubts_about, status_of
from lleap.execution.probes import find_jumps
from lleap.execution.requirements import read_requirement
from lleap.execution.route import choose_route
from lleap.execution.study import ModelSource, Study
from lleap.execution.tolerance import Tolerances, read_tolerances
from lleap.execution.workers.executors import AnyExecutor
from lleap.mlmc.problem import TRUTH
from lleap.model.arguments import one_of
from lleap.model.errors import ModelError, listed, shown
from lleap.model.hooks import Hooks
from lleap.model.laws import spelt
from lleap.model.reading import read_text
from lleap.studies.compare.contrasts import Contrasts
from lleap.studies.compare.findings import Findings
from lleap.studies.compare.results import Comparison, Scenario
from lleap.studies.compare.scenarios import Variant, read_variants, together
from lleap.studies.compare.view import VIEW


def compare(
    model: ModelSource,
    other: ModelSource | None = None,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    minimise: str | None = None,
    maximise: str | None = None,
    require: str | Sequence[str] = (),
    tolerance: Tolerances = "1%",
    truth: Literal["des", "extrapolate"] | None = None,
    method: Literal["mlmc", "mc"] = "mlmc",
    max_seconds: float = 60,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    hooks: Hooks | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> Comparison:
    """Estimate how each metric differs between scenarios: two models, or the grid of values in `vary`.

    `tolerance` is the half-width wanted for a difference, and a relative one is of the first scenario's mean, or of
    the difference if that is larger.
    With a metric to `minimise` or `maximise`, the result names the best scenario of those that meet what you
    `require`, such as `"fill_rate>=0.95"`. The metrics are the first model's. The other options are `estimate`'s.
    """
    one_of("truth", truth or "des", ("des", "extrapolate"))
    one_of("method", method, ("mlmc", "mc"))
    execution = Execution(seed, workers, confidence, progress, executor, hooks, max_seconds)
    if minimise is not None and maximise is not None:
        raise ModelError("Both minimise and maximise are given. Keep one, and make the other a requirement.")
    objective = maximise if minimise is None else minimise
    requirements = [read_requirement(each) for each in (require if isinstance(require, list | tuple) else [require])]
    needed = [*([] if objective is None else [objective]), *(each.metric for each in requirements)]
    if not isinstance(objective, str | None):
        raise ModelError(f'The objective is {shown(objective)}. Give the name of a metric, such as "total_cost".')
    variants = read_variants(model, other, vary, set)
    first = execution.study(variants[0].model, metrics, None, needed)
    studies = [first, *(_study_of(execution, first, variant) for variant in variants[1:])]
    study, places = together(studies, variants)
    study = study.on("des" if method == "mc" else None)
    aim = None if objective is None else study.metric_names.index(read_text(objective))
    tolerances, route = read_tolerances(tolerance, study.metric_names), choose_route(study, truth, method, "leap")
    with execution:
        engines = execution.engines(study, route.engine, with_des=truth != "extrapolate")
        contrasts, attempt = Contrasts(study, engines, aim), Attempt(strategy_for(study, route, truth))
        goal = contrasts.goal(goal_for(study, tolerances, route.hides_risks), requirements)
        with execution.stopwatch as stopwatch:
            goal = replace(goal, jumps=contrasts.jumps(find_jumps(engines)))
            outcome = run_estimator(execution, engines, goal, route, truth, attempt, sampler=contrasts)
    reading = Findings(study, contrasts, goal, outcome)
    meets = [reading.meets(place, requirements) for place in range(len(study.scenarios))]
    scenarios = [_scenario(each, reading, place, meets[place]) for each, place in zip(variants, places, strict=True)]
    best, left = (None, []) if aim is None else reading.choose(aim, 1 if maximise is None else -1, meets)
    best_name = None if best is None else variants[places.index(best)].name
    hopeful = [each.name for one in left for each, place in zip(variants, places, strict=True) if place == one]
    of_each = [[*each.warnings, *reading.warnings(place)] for each, place in zip(studies, places, strict=True)]
    notes = [*route.notes, *attempt.notes, *doubts_about(outcome), *_sameness(scenarios, places)]
    status, warnings = status_of(study, outcome, stopwatch), [*_merged(of_each, scenarios), *notes]
    return Comparison(
        **execution.facts(studies[places.index(best or 0)], VIEW, status, warnings),
        differences=scenarios[-1].differences,
        scenarios=tuple(scenarios),
        minimise=minimise and read_text(minimise),
        maximise=maximise and read_text(maximise),
        require=tuple(map(str, requirements)),
        best=best_name,
        contenders=tuple(name for name in hopeful if name != best_name),
        truth="des" if is_anchored(outcome, truth) else "extrapolate",
        runs=sum(level.runs for level in outcome.levels),
        des_runs=sum(level.runs for level in outcome.levels if level.rungs[0] == TRUTH),
    )


def _study_of(execution: Execution, first: Study, variant: Variant) -> Study:
    try:
        return execution.study(variant.model, first.metric_names)
    except ModelError as error:
        raise ModelError(f"In {variant.name}: {error}") from None


def _scenario(variant: Variant, reading: Findings, place: int, meets: bool | None) -> Scenario:
    values = {name: value if isinstance(value, float) else spelt(value) for name, value in variant.varied.items()}
    return Scenario(
        name=variant.name, set=values, metrics=reading.means(place), differences=reading.differences(place), meets=meets
    )


def _merged(of_each: Sequence[Sequence[str]], scenarios: Sequence[Scenario]) -> list[str]:
    """Each warning once, with the scenarios that it concerns unless that is all."""
    merged = []
    for warning in dict.fromkeys(each for warnings in of_each for each in warnings):
        names = [scenario.name for scenario, warnings in zip(scenarios, of_each, strict=True) if warning in warnings]
        merged.append(warning if len(names) == len(scenarios) else f"In {listed(names)}: {warning}")
    return merged


def _sameness(scenarios: Sequence[Scenario], places: Sequence[int]) -> list[str]:
    if not any(places):
        return ["The scenarios are one and the same model, so they differ by exactly zero."]
    others = [scenario.differences for scenario, place in zip(scenarios, places, strict=True) if place]
    return [
        f"{name} was the same in every scenario, run for run. Its intervals allow for rare runs in which it is not."
        for name in others[0]
        if all(each[name].sd == 0 == each[name].value < each[name].high for each in others)
    ]
