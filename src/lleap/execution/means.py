"""Turning arrays of estimates into a `Mean` for each metric."""

import math
from collections.abc import Mapping

import numpy as np

from lleap.arrays import Floats
from lleap.execution.results import Mean
from lleap.execution.study import Study
from lleap.model.metric_kinds import USERS
from lleap.model.metrics import Metric


def name_means(
    study: Study, value: Floats, stderr: Floats, half_width: Floats, sd: Floats, bias: Floats | None = None
) -> dict[str, Mean]:
    """Each metric's `Mean`. Intervals are cut to the values that it can take, which loses no coverage."""
    unreached = dict(zip(study.timed, np.clip(value[len(study.metrics) :], 0, 1).tolist(), strict=True))
    means = {}
    for index, metric in enumerate(study.metrics):
        centre, reach = value[index], half_width[index]
        low, centre, high = np.clip([centre - reach, centre, centre + reach], *range_of(metric)).tolist()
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


def range_of(metric: Metric) -> tuple[float, float]:
    return -math.inf if metric.kind == USERS else 0, 1 if metric.declared.unit == "share" else math.inf


def unreached_warnings(means: Mapping[str, Mean]) -> list[str]:
    return [
        f"{name} was not reached in {100 * mean.unreached:.3g}% of runs, which count as the horizon in its mean. "
        "Lengthen the horizon to see when it is."
        for name, mean in means.items()
        if mean.unreached > 0
    ]
