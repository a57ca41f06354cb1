"""From the estimator's outcome to the parts of an `Estimate`."""

import math

import numpy as np
from scipy.special import ndtri

from lleap.mlmc.estimator import Estimator, Outcome
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Floats, Goal
from lleap.studies.checkpoint import Checkpoint
from lleap.studies.means import name_means
from lleap.studies.results import Level, Mean, Status
from lleap.studies.sampler import Engines
from lleap.studies.stopping import Stopwatch
from lleap.studies.study import Study


def status_of(outcome: Outcome, stopwatch: Stopwatch) -> Status:
    if outcome.verdict == "met":
        return "converged"
    if outcome.verdict == "biased" or (outcome.verdict == "unsure" and stopwatch.reason == "out_of_time"):
        return "unreliable"
    return stopwatch.reason


def means_of(study: Study, outcome: Outcome) -> dict[str, Mean]:
    return name_means(study, *columns_of(outcome, study.quantities))


def columns_of(outcome: Outcome, quantities: int) -> Floats:
    """The value, standard error, half-width, spread and bias of each quantity, as five rows."""
    if now := outcome.interval:
        return np.array([now.value, now.stderr, now.half_width, now.spread, now.bias])
    unknown = np.full(quantities, math.nan)
    value = outcome.levels[0].term.mean if outcome.levels else unknown
    error = np.zeros(quantities) if outcome.verdict == "met" else unknown
    return np.array([value, error, error, error, np.zeros(quantities)])


def sameness_warnings(study: Study, outcome: Outcome) -> list[str]:
    runs = sum(level.runs for level in outcome.levels)
    return [
        f"{metric.name} was the same in all {runs:,} runs. Its interval allows for rare runs that differ by up "
        "to one unit, and not for larger ones."
        for metric, constant in zip(study.metrics, outcome.interval.constant if outcome.interval else (), strict=False)
        if constant
    ]


def doubts_about(outcome: Outcome) -> list[str]:
    if outcome.interval is None:
        return [] if outcome.verdict == "met" else ["Too few runs ended to give an interval. Allow more time."]
    doubts = []
    if outcome.cut_short:
        doubts.append("The work ended before the buckets' bias was measured. The interval holds only a guess at it.")
    if outcome.verdict == "unsure":
        doubts.append("The interval is narrow, but the runs are too few to vouch for rare events. Allow more time.")
    if outcome.verdict == "biased":
        doubts.append('Even the smallest bucket leaves too much bias. Ask for the truth "des".')
    return doubts


def levels_of(study: Study, outcome: Outcome, engines: Engines) -> tuple[Level, ...]:
    names = [metric.name for metric in study.metrics]
    works = [level.runs * engines.cost(level.rungs) for level in outcome.levels]
    return tuple(
        Level(
            bucket=level.rungs[0] or None,
            coarser=level.rungs[1] if len(level.rungs) > 1 else None,
            runs=level.runs,
            work=work / sum(works),
            means=dict(zip(names, level.term.mean.tolist(), strict=False)),
            sds=dict(zip(names, np.sqrt(level.term.variance).tolist(), strict=False)),
        )
        for level, work in zip(outcome.levels, works, strict=True)
    )


def saving_of(outcome: Outcome, goal: Goal, engines: Engines) -> float:
    """Accuracy beyond the tolerance was not asked for, and earns nothing."""
    if (now := outcome.interval) is None:
        return math.nan
    if len(outcome.levels) == 1 and outcome.levels[0].rungs == (TRUTH,):
        return 1.0
    half_width = np.maximum(np.maximum(now.half_width, goal.tolerance(now.value)), 1e-300)
    runs = float(((ndtri((1 + goal.confidence) / 2) * now.spread / half_width) ** 2).max())
    for curve, risk in zip(outcome.curves, goal.risks, strict=False):
        half_width = np.maximum(curve.chances.half_width, curve.tolerance(risk))
        runs = max(runs, float(((curve.chances.multiplier * curve.chances.spread / half_width) ** 2).max()))
    return max(runs, LEAST_RUNS, goal.least_corrections) * engines.cost([TRUTH]) / outcome.work


def checkpoint_notes(kept: Checkpoint, engines: Engines, goal: Goal, outcome: Outcome) -> list[str]:
    """What earlier attempts found, and whether the file could be written."""
    notes = []
    for place, attempt in enumerate(kept.attempts[:-1]):
        found = Estimator(engines, goal, state=attempt.state).so_far()
        means = "; ".join(f"{name} {_spelt(mean)}" for name, mean in means_of(kept.study, found).items())
        use = "pooled with the levels here" if place in outcome.pooled else "kept, but left out of this answer"
        cause = (
            "at a looser tolerance, which suited other buckets" if attempt.outgrown else "before the engines changed"
        )
        notes.append(
            f"{attempt.state.runs:,} of the checkpoint's runs were made {cause}. "
            f"They give an estimate of their own, which is {use}: {means}."
        )
    return [*notes, *kept.warnings()]


def _spelt(mean: Mean) -> str:
    value = "unknown" if math.isnan(mean.value) else f"{mean.value:.6g}"
    return value if math.isnan(mean.low) else f"{value} ({mean.low:.6g} to {mean.high:.6g})"
