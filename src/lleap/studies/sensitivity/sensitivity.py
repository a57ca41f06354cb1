"""The entry point of `sensitivity`, which adds runs until the indices' intervals are narrow."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from lleap.analysis.rare_events import runs_for_rare_risks
from lleap.arrays import Floats
from lleap.execution.context import Execution
from lleap.execution.engines import Engines
from lleap.execution.results import Figure
from lleap.execution.single_bucket import choose_bucket, single_route, tracking_warnings
from lleap.execution.study import ModelSource, Study
from lleap.execution.tolerance import read_share
from lleap.execution.workers.executors import AnyExecutor
from lleap.mlmc.problem import Job
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks
from lleap.model.laws import mentions
from lleap.model.settling import has_chance_within
from lleap.studies.sensitivity.design import BLOCKS, Redrawn, Sums, one_at_a_time
from lleap.studies.sensitivity.results import Index, Sensitivity
from lleap.studies.sensitivity.view import VIEW

_LEAST_PAIRS = 256  # before a metric is taken never to vary
_MOST_POINTS = 2**16
_MOST_VALUES = 2**22  # held at once
_ROUND = 1.0  # nominal seconds, which are lost if the study stops within them
_DES_SHARE = 0.5  # of the time allowed
_NONE = Figure(value=0.0, low=0.0, high=0.0)


def sensitivity(
    model: ModelSource,
    *,
    tolerance: float | str = 0.02,
    max_seconds: float = 60,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    hooks: Hooks | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> Sensitivity:
    """Find the share of each metric's variance that is due to each uncertain parameter, and to chance within a run.

    `tolerance` is the half-width wanted for a share. The runs are the leap's, and a few of the DES show how well it
    follows. The other options are `estimate`'s.
    """
    half_width = read_share("tolerance", tolerance)
    execution = Execution(seed, workers, confidence, progress, executor, hooks, max_seconds)
    study = execution.study(model, metrics, set)
    if not study.random:
        raise ModelError(
            "Nothing in the model is uncertain, so there is no variance to share out. Give a parameter a "
            "distribution, such as {uniform: [4, 8]}, or see what one value does with compare."
        )
    route, (least_runs, too_rare) = single_route(study), runs_for_rare_risks(study.model)
    designs = one_at_a_time(len(study.model.parameters), study.hooks is not None or has_chance_within(study.model))
    sums = Sums(len(designs), study.quantities)
    with execution:
        engines = execution.engines(study, route.engine)
        with execution.stopwatch as stopwatch:
            rung, share_done = choose_bucket(study, engines, _DES_SHARE * execution.max_seconds), 0.0
            for job in _jobs(study, engines, rung.bucket, len(designs) + 2):
                if (values := _run(study, engines, job, designs)) is None:
                    break
                sums.add(values[0], values[1], values[2:])
                widest = np.nan_to_num(sums.indices(study.confidence)[1][..., : len(study.metrics)]).max()
                share_done = min(sums.pairs / max(least_runs, _LEAST_PAIRS), (half_width / max(widest, 1e-9)) ** 2)
                execution.progress(min(share_done, 1.0))
                if share_done >= 1:
                    break
    indices, chance = _named(study, sums)
    mismatch = rung.mismatch(study)
    warnings = [*study.warnings, *route.notes, *too_rare, *tracking_warnings(rung, mismatch), *_doubts(study, sums)]
    return Sensitivity(
        **execution.facts(study, VIEW, "converged" if share_done >= 1 else stopwatch.reason, warnings),
        indices=indices,
        chance=chance,
        bucket=rung.bucket or None,
        runs=sums.pairs * (len(designs) + 2),
        des_runs=rung.des_runs,
        mismatch=mismatch,
    )


def _jobs(study: Study, engines: Engines, bucket: float, designs: int) -> Iterator[Job]:
    """They double the points, as only such lengths are balanced, until one would take too long or too much memory."""
    for stream in count(1):
        done = 0
        while done < _MOST_POINTS:
            most = min(_ROUND / engines.cost([bucket]), _MOST_VALUES / study.quantities) / (BLOCKS * designs)
            step = min(done & -done or 1, 2 ** max(math.floor(math.log2(most)), 0))
            yield Job((bucket,), stream, range(BLOCKS), range(done, done + step))
            done += step


def _run(study: Study, engines: Engines, job: Job, designs: Sequence[Redrawn]) -> Floats | None:
    found = []
    for design in (Redrawn(range(0), False), Redrawn(range(len(study.model.parameters)), True), *designs):
        if (values := engines.values(job, draw=design)) is None:
            return None
        found.append(values[0])
    return np.array(found)


def _named(study: Study, sums: Sums) -> tuple[dict[str, dict[str, Index]], dict[str, Index]]:
    values, reaches = sums.indices(study.confidence)
    bounds = np.clip([values, values - reaches, values + reaches], 0, 1)
    indices, chance = {}, {}
    for metric, of_metric in zip(study.metrics, bounds.T.tolist(), strict=False):
        found = [Index(first=_figure(first), total=_figure(total)) for first, total in of_metric]
        by_name = zip(study.model.parameters, found, strict=False)
        indices[metric.name] = dict(sorted(by_name, key=lambda entry: -entry[1].total.value))
        chance[metric.name] = found[-1] if len(found) > len(study.model.parameters) else Index(first=_NONE, total=_NONE)
    return indices, chance


def _figure(bounds: list[float]) -> Figure:
    return Figure(value=bounds[0], low=bounds[1], high=bounds[2])


def _doubts(study: Study, sums: Sums) -> list[str]:
    if not sums.pairs:
        return ["Too few runs ended to give an index. Allow more time."]
    doubts = [
        f"{metric.name} was the same in every run, so it has no variance to share out."
        for metric, varies in zip(study.metrics, sums.varies, strict=False)
        if not varies
    ]
    doubts += [
        f"{study.metrics[place].name} is not reached in some runs, which count as the horizon."
        for place, varies in zip(study.timed, sums.varies[len(study.metrics) :], strict=True)
        if varies
    ]
    doubts += [
        f"{name} depends on other parameters. Its index is for its own luck, and the rest counts as theirs."
        for name, value in study.model.parameters.items()
        if mentions(value)
    ]
    return doubts
