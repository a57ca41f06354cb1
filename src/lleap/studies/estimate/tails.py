"""Quantiles and tail probabilities: reading the options, and computing the figures."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from lleap.execution.means import range_of
from lleap.execution.results import Figure, Figures, Mean
from lleap.execution.study import Study
from lleap.execution.tolerance import check_metric_name, read_figure, read_share
from lleap.mlmc.curve import Bounds, Curve
from lleap.mlmc.estimator import EstimatorResult
from lleap.mlmc.histogram import snapped
from lleap.mlmc.problem import Risk
from lleap.model.errors import ModelError
from lleap.model.metrics import Metric

Points: TypeAlias = float | str | Sequence[float | str] | Mapping[str, float | str | Sequence[float | str]]

_UNKNOWN = math.nan, math.nan, math.nan
_MOST_POINTS = 1000


class Asked(NamedTuple):
    """The quantiles and thresholds asked of one metric, keyed by the text that the user wrote."""

    shares: dict[str, float]
    thresholds: dict[str, float]


def read_asked(study: Study, quantiles: Points | None, at_most: Points | None) -> dict[int, Asked]:
    """By the metric's place. A number without a metric's name is for every metric."""
    names = study.metric_names
    shares, thresholds = _read("quantile", quantiles, names, read_share), _read("at_most", at_most, names, read_figure)
    return {place: Asked(*pair) for place, pair in enumerate(zip(shares, thresholds, strict=True)) if any(pair)}


def risks_of(study: Study, asked: Mapping[int, Asked], tolerance: float | str) -> list[Risk]:
    half_width = read_share("chance_tolerance", tolerance)
    failed = study.columns.unreached
    return [
        Risk(place, failed.get(place), tuple(each.shares.values()), _sorted(each.thresholds.values()), half_width)
        for place, each in asked.items()
    ]


def with_tails(
    study: Study, means: dict[str, Mean], asked: Mapping[int, Asked], outcome: EstimatorResult
) -> dict[str, Mean]:
    curves = dict(zip(asked, outcome.curves, strict=False))
    found = dict(means)
    for place, (shares, thresholds) in asked.items():
        metric = study.metrics[place]
        mean, curve = means[metric.name], curves.get(place)
        if curve:
            blur = _blur(curve, mean)
            quantiles = [_within_range(metric, curve.quantile(share, blur)) for share in shares.values()]
            chances = [curve.chance(threshold, blur) for threshold in thresholds.values()]
        elif outcome.verdict == "met":  # every run is the same
            value = math.inf if mean.unreached else mean.value
            quantiles = [(value,) * 3] * len(shares)
            met = snapped(np.array(value)) <= snapped(np.array([*thresholds.values()], float))
            chances = [(float(each),) * 3 for each in met]
        else:
            quantiles, chances = [_UNKNOWN] * len(shares), [_UNKNOWN] * len(thresholds)
        found[metric.name] = replace(mean, quantiles=_figures(shares, quantiles), at_most=_figures(thresholds, chances))
    return found


def tail_warnings(study: Study, means: Mapping[str, Mean]) -> list[str]:
    horizon, warnings = study.model.horizon, []
    for name, mean in means.items():
        warnings += [
            f"{name} is reached by the horizon in too few runs to have a {text} quantile. Lengthen the horizon."
            for text, figure in mean.quantiles.items()
            if figure.value == math.inf and mean.unreached
        ]
        warnings += [
            f"{text} is past the horizon, so the chance that {name} is at most that leaves out the runs which would "
            "get there in between. Lengthen the horizon."
            for text in mean.at_most
            if mean.unreached and isinstance(horizon, float) and read_figure("at_most", text) > horizon
        ]
    return warnings


def _read(
    option: str, given: Points | None, metrics: Sequence[str], reader: Callable[[str, object], float]
) -> list[dict[str, float]]:
    found: dict[str, dict[str, float]] = {name: {} for name in metrics}
    entries = [] if given is None else _entries(given)
    if len(entries) > _MOST_POINTS:
        raise ModelError(f"{option} lists {len(entries):,} numbers. Give at most {_MOST_POINTS:,}.")
    for name, written in entries:
        check_metric_name(option, name, metrics)
        number = reader(option, written)
        for each in [name] if name else metrics:
            found[each][written.strip() if isinstance(written, str) else repr(number).removesuffix(".0")] = number
    return [dict(sorted(numbers.items(), key=lambda entry: entry[1])) for numbers in found.values()]


def _entries(given: object) -> list[tuple[str, object]]:
    if isinstance(given, Mapping):
        return [(str(name), each) for name, numbers in given.items() for _, each in _entries(numbers)]
    if isinstance(given, str):
        name, _, number = given.rpartition("=")
        return [(name, number)]
    return [entry for each in given for entry in _entries(each)] if isinstance(given, Iterable) else [("", given)]


def _sorted(numbers: Iterable[float]) -> tuple[float, ...]:
    return tuple(sorted(set(numbers)))


def _blur(curve: Curve, mean: Mean) -> float:
    """Many runs may share one value. If every bucket misses it by a little, no difference between buckets shows that.

    So an extrapolation takes values to be off by as much as their mean may be. Whole numbers cannot be off by a little.
    """
    if np.all(curve.edges[1:] == np.round(curve.edges[1:])):
        return math.floor(mean.bias)
    return mean.bias if mean.bias > 1e-9 * abs(mean.value) else 0.0


def _within_range(metric: Metric, bounds: Bounds) -> Bounds:
    value, low, high = (float(f"{each:.10g}") for each in np.clip(bounds, *range_of(metric)))
    return value, low, high


def _figures(texts: Iterable[str], found: Sequence[Bounds]) -> Figures:
    return Figures(
        (text, Figure(value=value, low=low, high=high)) for text, (value, low, high) in zip(texts, found, strict=True)
    )
