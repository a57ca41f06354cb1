"""What an estimate reports besides its means: its levels, its saving and what its checkpoint held."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from lleap.execution.attempt import Attempt
from lleap.execution.checkpoint import Checkpoint
from lleap.execution.engines import Engines
from lleap.execution.outcomes import means_of
from lleap.execution.results import Mean
from lleap.execution.study import Study
from lleap.mlmc.estimator import Estimator, EstimatorResult
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Goal
from lleap.mlmc.ratios import NO_RATIOS
from lleap.studies.estimate.results import Level


def levels_of(study: Study, outcome: EstimatorResult, engines: Engines) -> tuple[Level, ...]:
    works = [level.runs * engines.cost(level.rungs) for level in outcome.levels]
    return tuple(
        Level(
            bucket=level.rungs[0] or None,
            coarser=level.rungs[1] if len(level.rungs) > 1 else None,
            runs=level.runs,
            work=work / sum(works),
            means=dict(zip(study.metric_names, level.term.mean.tolist(), strict=False)),
            sds=dict(zip(study.metric_names, np.sqrt(level.term.variance).tolist(), strict=False)),
        )
        for level, work in zip(outcome.levels, works, strict=True)
    )


def saving_of(outcome: EstimatorResult, goal: Goal, engines: Engines) -> float:
    """The work of plain Monte Carlo on SimPy, over this study's. Accuracy beyond the tolerance earns nothing."""
    if (now := outcome.interval) is None:
        return math.nan
    if len(outcome.levels) == 1 and outcome.levels[0].rungs == (TRUTH,) and not engines.study.is_exact:
        return 1.0
    half_width = np.maximum(np.maximum(now.half_width, goal.tolerance(now.value)), 1e-300)
    runs = float(((ndtri((1 + goal.confidence) / 2) * now.spread / half_width) ** 2).max())
    for curve, risk in zip(outcome.curves, goal.risks, strict=False):
        half_width = np.maximum(curve.chances.half_width, curve.tolerance(risk))
        runs = max(runs, float(((curve.chances.multiplier * curve.chances.spread / half_width) ** 2).max()))
    return max(runs, LEAST_RUNS, goal.least_corrections) * engines.truth_cost(on_simpy=True) / outcome.work


def checkpoint_notes(kept: Checkpoint, engines: Engines, goal: Goal, outcome: EstimatorResult) -> list[str]:
    """What earlier attempts found, and whether the file could be written."""
    notes = []
    for place, attempt in enumerate(kept.attempts[:-1]):
        means = "; ".join(f"{name} {_spelt(mean)}" for name, mean in _means(kept.study, attempt, engines, goal).items())
        use = "pooled with the levels here" if place in outcome.pooled else "kept, but left out of this answer"
        cause = (
            "at a looser tolerance, which suited other buckets" if attempt.outgrown else "before the engines changed"
        )
        if attempt.averages_ratios:
            cause = "by a version that took the mean of each run's ratio, where this one pools the runs"
        notes.append(
            f"{attempt.state.runs:,} of the checkpoint's runs were made {cause}. "
            f"They give an estimate of their own, which is {use}: {means}."
        )
    return [*notes, *kept.warnings()]


def _means(study: Study, attempt: Attempt, engines: Engines, goal: Goal) -> dict[str, Mean]:
    if attempt.averages_ratios:
        study = replace(study, metrics=tuple(replace(metric, is_pooled=False) for metric in study.metrics))
        absolute, relative = goal.absolute[: study.quantities], goal.relative[: study.quantities]
        goal = replace(goal, absolute=absolute, relative=relative, ratios=NO_RATIOS, jumps=None)
    return means_of(study, Estimator(engines, goal, state=attempt.state).so_far())


def _spelt(mean: Mean) -> str:
    value = "unknown" if math.isnan(mean.value) else f"{mean.value:.6g}"
    return value if math.isnan(mean.low) else f"{value} ({mean.low:.6g} to {mean.high:.6g})"
