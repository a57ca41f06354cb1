"""What a second worker gains on a long estimate."""

import math
import statistics
from collections.abc import Iterator
from typing import Any

from tables import Row
from timing import FEW_ROUNDS, converged

import lleap

_LEAST_SECONDS = 10
_AIM_SECONDS = 12  # a little over, so that few rounds fall short and are run again


def rows() -> Iterator[Row]:
    for what, example, tolerance, options in (
        ("bound by the DES (push-uncertain, --method mc)", "push-uncertain", 25, {"method": "mc"}),
        ("bound by the leap (pull-poisson, --truth extrapolate)", "pull-poisson", 2, {"truth": "extrapolate"}),
    ):
        measured = _gain(lleap.load(example), tolerance, options)
        yield Row(f"two workers against one, on {_LEAST_SECONDS} seconds or more {what}", measured, "at least", 1.7)


def _gain(model: lleap.Model, tolerance: float, options: dict[str, Any]) -> float:
    """The tolerance is tightened until one worker needs long enough. A seed gives the same work to any workers."""
    gains = []
    for seed in range(1, FEW_ROUNDS + 1):
        while (alone := converged(model, tolerance=tolerance, seed=seed, **options).seconds) < _LEAST_SECONDS:
            tolerance *= math.sqrt(alone / _AIM_SECONDS) ** 0.9  # gently: finer buckets can cost more than the square
        gains.append(alone / converged(model, tolerance=tolerance, seed=seed, workers=2, **options).seconds)
    return statistics.median(gains)
