"""Trial runs that show what jumps a model's rare events make, before a study can have met any."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lleap.analysis.chances.extremes import FEW_DRAWS, Extreme, all_at_once, extremes_of, template_for, values_for
from lleap.analysis.chances.sources import ChanceSource
from lleap.analysis.chances.steps import StepSizes
from lleap.analysis.effort import expected_events
from lleap.arrays import Flags, Floats
from lleap.execution.engines import Engines, truth_seconds
from lleap.execution.ground_truth import GroundTruth
from lleap.execution.runner import Runner, Task
from lleap.execution.study import Study
from lleap.mlmc.jumps import Jumps
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Job
from lleap.mlmc.ratios import beyond_rounding
from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.model.replication import Stopped
from lleap.sampling.replications import Replications

_STREAM = 2**33
_MANY_DRAWS = 2_000  # among which no single one tells
_BUDGETS = (_MANY_DRAWS, 0.03), (FEW_DRAWS, 1.0)  # nominal seconds, for the sources with up to so many draws
_STATED_BUDGET = 2.0
_SIMPYS_SHARE = 0.1  # of a budget; a study there has few runs, and should not wait long for its first
_MOST_SOURCES = 300  # the table of their values grows as their square


class _Found(NamedTuple):
    changes: dict[Extreme, Floats]
    is_steady: Flags


def find_jumps(engines: Engines) -> Jumps:
    """For the quantities of all scenarios, side by side. An event that they share is one event."""
    runners, width = engines.runner.scenarios, engines.study.quantities
    steps = np.concatenate([_steps(each.study) for each in runners])
    try:
        found = [_probe(engines, each) for each in runners]
    except Stopped:
        return replace(Jumps.unforeseen(steps), is_unknown=True)
    events = {extreme: row for row, extreme in enumerate(dict.fromkeys(key for each in found for key in each.changes))}
    changes = np.zeros((len(events), len(runners), width))
    for place, each in enumerate(found):
        for extreme, change in each.changes.items():
            changes[events[extreme], place] = change
    chances, is_steady = np.array([each.chance for each in events]), np.concatenate([each.is_steady for each in found])
    return Jumps(chances, changes.reshape(len(events), len(steps)), steps, is_steady)


def runs_to_meet(engines: Engines, jumps: Jumps, bucket: float) -> int:
    """The fewest runs that meet the stated risks, and each rare event that adds much to a metric's variance."""
    study, ratios = engines.study, engines.study.columns.ratios
    if not len(jumps.chances) or (pilot := engines.values(Job((bucket,), _STREAM, range(LEAST_RUNS)))) is None:
        return study.stated_risks.least_runs
    means = pilot[0, :, 0].mean(axis=0)
    variances = ratios.linear(pilot[0, :, 0], means).var(axis=0)
    variances[len(study.metrics) :] = np.inf
    runs = study.stated_risks.affordable(jumps.runs_to_meet(ratios.pooled(means), variances, ratios))
    return max(runs, study.stated_risks.least_runs)


def _steps(study: Study) -> Floats:
    steps, sizes = np.ones(study.quantities), StepSizes(study.model)
    steps[: len(study.metrics)] = [sizes.of(metric) for metric in study.metrics]
    steps[list(study.columns.so_far.values())] = steps[list(study.columns.so_far)]
    return steps


def _probe(engines: Engines, runner: Runner) -> _Found:
    study, nothing = runner.study, _Found({}, np.zeros(runner.study.quantities, bool))
    if study.hooks is not None:  # they may read or replace any value
        return nothing
    tried, extremes, bucket = _affordable(engines, study)
    if not extremes:
        return nothing
    extremes += all_at_once(tried)
    try:
        runs = _run(runner, tried, values_for(study.model, tried, extremes), bucket, engines.should_stop)
    except ModelError:  # an extreme can make an instant endless
        return nothing
    changes = beyond_rounding(runs[1:] - runs[0], np.abs(runs[0]))
    has_bursts = any(each.kind == "orders" or each.place[-1] == "every" for each in tried)  # which no trial has
    is_whole = len(tried) == len(study.sources) and not has_bursts
    rare = (place for place in np.flatnonzero(changes.any(axis=1)) if extremes[place].chance)
    is_steady = np.logical_and(is_whole, ~changes.any(axis=0))
    return _Found({extremes[each]: changes[each] / extremes[each].draws for each in rare}, is_steady)


def _affordable(engines: Engines, study: Study) -> tuple[list[ChanceSource], list[Extreme], float]:
    """The sources to try, their extremes and the rung. Parameters are always among them, so that they stay usual."""
    parameters = [each for each in study.sources if each.is_parameter]
    others = [each for each in study.sources if not each.is_parameter and 0 < each.draws <= _MANY_DRAWS]
    if len(parameters) > _MOST_SOURCES or not (parameters or others):
        return [], [], TRUTH
    bucket = engines.plain_bucket() if engines.runner.engine == "leap" else TRUTH
    scenarios = len(engines.runner.scenarios)
    stated = [each for each in others if each.place[0] == "disruptions" and each.place[-1] in ("probability", "start")]
    choices = [*(([each for each in others if each.draws <= most], budget) for most, budget in _BUDGETS)]
    for some, budget in [*choices, (stated, _STATED_BUDGET), ([], _STATED_BUDGET)]:
        if len(tried := [*parameters, *some]) > _MOST_SOURCES:
            continue
        rung, extremes = TRUTH if some else bucket, extremes_of(study.model, tried)
        cost = engines.cost([rung]) if rung else scenarios * _truth_cost(study.model, study.is_exact)
        if len(extremes) * cost <= budget * (1 if rung or study.is_exact else _SIMPYS_SHARE):
            return tried, extremes, rung
    return [], [], TRUTH


def _truth_cost(model: Model, is_exact: bool) -> float:
    return truth_seconds(expected_events(model)[0], is_exact)


def _run(
    runner: Runner, tried: Sequence[ChanceSource], values: Floats, bucket: float, should_stop: Callable[[], bool]
) -> Floats:
    """All the runs have one key, so that the sources which are not tried draw alike in each."""
    study, runs = runner.study, len(values)
    keys = np.repeat(study.replications(Job((), _STREAM, range(1))).keys, runs)
    if all(each.is_parameter for each in tried):
        luck = Replications(tuple(study.model.parameters), keys, values).with_constants(study.free_values)
        sampled = runner.run_alone(Task(Job((bucket,), _STREAM, range(runs)), draw=lambda *_: luck))
        if sampled is None:
            raise Stopped
        return sampled.values[0, :, 0]
    template = template_for(study.model, tried, values[0])
    truth = GroundTruth(replace(study, template=template, free_values={}, others=()))
    readings, _ = truth.run_all(Replications(tuple(template.parameters), keys, values), should_stop)
    return study.columns.rows(readings)
