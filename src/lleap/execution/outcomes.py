"""A study's status, means and warnings, from the estimator's result."""

import math

import numpy as np

from lleap.arrays import Floats
from lleap.execution.means import empty_ratios, name_means
from lleap.execution.results import Mean, Status
from lleap.execution.stopping import Stopwatch
from lleap.execution.study import Study
from lleap.mlmc.estimator import EstimatorResult


def status_of(study: Study, outcome: EstimatorResult, stopwatch: Stopwatch) -> Status:
    if outcome.verdict == "met":
        values = outcome.interval.value[: len(study.scenarios) * study.quantities] if outcome.interval else None
        rows = () if values is None else values.reshape(len(study.scenarios), -1)
        return "unreliable" if any(empty_ratios(study, row) for row in rows) else "converged"
    if outcome.verdict == "biased" or (outcome.verdict == "unsure" and stopwatch.reason == "out_of_time"):
        return "unreliable"
    return stopwatch.reason


def means_of(study: Study, outcome: EstimatorResult) -> dict[str, Mean]:
    return name_means(study, *columns_of(outcome, study.quantities))


def columns_of(outcome: EstimatorResult, quantities: int) -> Floats:
    """The value, standard error, half-width, spread and bias of each quantity, as five rows."""
    if now := outcome.interval:
        return np.array(
            [now.value, now.stderr, now.half_width, now.spread if outcome.sds is None else outcome.sds, now.bias]
        )
    unknown = np.full(quantities, math.nan)
    value = outcome.levels[0].term.mean if outcome.levels else unknown
    error = np.zeros(quantities) if outcome.verdict == "met" else unknown
    return np.array([value, error, error, error, np.zeros(quantities)])


def sameness_warnings(study: Study, outcome: EstimatorResult) -> list[str]:
    runs = sum(level.runs for level in outcome.levels)
    now = outcome.interval
    empty = empty_ratios(study, now.value) if now else []
    return [
        f"{metric.name} was the same in all {runs:,} runs. Its interval allows for rare runs that differ."
        for place, metric in enumerate(study.metrics)
        if now and now.constant[place] and place not in empty
    ]


def doubts_about(outcome: EstimatorResult) -> list[str]:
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
