"""Turning arrays of estimates into a `Mean` for each metric."""

import math
from collections.abc import Mapping

import numpy as np

from lleap.analysis.means import mean_of, parameter_means
from lleap.arrays import Floats
from lleap.execution.results import Mean
from lleap.execution.study import Study
from lleap.model.metric_kinds import USERS
from lleap.model.metrics import Metric

_MANY_LEFT_OUT, _SOME_LEFT_OUT = 0.1, 0.01  # of the units ordered
_LONGER = 1.02


def name_means(
    study: Study, value: Floats, stderr: Floats, half_width: Floats, sd: Floats, bias: Floats | None = None
) -> dict[str, Mean]:
    """Each metric's `Mean`. Intervals are cut to the values that it can take, which loses no coverage."""
    unreached = {place: float(np.clip(value[column], 0, 1)) for place, column in study.columns.unreached.items()}
    empty = empty_ratios(study, value) if study.random else []
    means = {}
    for index, metric in enumerate(study.metrics):
        centre, reach = value[index], half_width[index]
        low, centre, high = np.clip([centre - reach, centre, centre + reach], *range_of(metric)).tolist()
        if index in empty:
            low, high = 0.0, 1.0 if metric.declared.unit == "share" else _horizon(study)
        means[metric.name] = Mean(
            value=centre,
            stderr=float(stderr[index]),
            low=low,
            high=high,
            sd=float(sd[index]),
            bias=0.0 if bias is None else float(bias[index]),
            unreached=unreached.get(index, 0.0),
        )
    return means


def empty_ratios(study: Study, value: Floats) -> list[int]:
    """The places of the pooled metrics that have had nothing to count in any run."""
    return [
        place for place, above in study.columns.above.items() if place < len(study.metrics) and value[above + 1] <= 0
    ]


def ratio_warnings(study: Study, value: Floats) -> list[str]:
    """Of ratios that count nothing, and of waits that leave out much."""
    empty, warnings = empty_ratios(study, value), []
    for place, column in study.columns.so_far.items():
        served, ordered = (value[study.columns.above[each] + 1] for each in (place, column))
        share = 1 - served / ordered if ordered > 0 else 0.0
        if share >= _MANY_LEFT_OUT or (share >= _SOME_LEFT_OUT and value[column] > _LONGER * value[place]):
            warnings.append(
                f"{study.metrics[place].name} leaves out {100 * share:.3g}% of the units, which still wait at the "
                f"horizon. With their waits so far it is {value[column]:.3g}. "
                "Lengthen the horizon, or see mean_backlog."
            )
    return warnings + [
        f"{study.metrics[place].name} had nothing to count in any run, so its value says nothing. "
        "Check that orders come, fall due and are served between the warm-up and the horizon."
        for place in empty
    ]


def _horizon(study: Study) -> float:
    return mean_of(study.model.horizon, parameter_means(study.model))


def range_of(metric: Metric) -> tuple[float, float]:
    return -math.inf if metric.kind == USERS else 0, 1 if metric.declared.unit == "share" else math.inf


def unreached_warnings(means: Mapping[str, Mean]) -> list[str]:
    return [
        f"{name} was not reached in {100 * mean.unreached:.3g}% of runs, which count as the horizon in its mean. "
        "Lengthen the horizon to see when it is."
        for name, mean in means.items()
        if mean.unreached > 0
    ]
