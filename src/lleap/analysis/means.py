"""Means and variances of a model's values, for rough figures that need no simulation."""

import math
from collections.abc import Mapping
from statistics import NormalDist

from lleap.model.changing import Cover, OverTime
from lleap.model.graphs import by_depth
from lleap.model.laws import LEAST_SHAPE, RANGED, resolve, weighted
from lleap.model.model import Model
from lleap.model.network import Process
from lleap.model.parameters import parameter_needs
from lleap.model.values import Distribution, Value


def parameter_means(model: Model) -> dict[str, float]:
    means: dict[str, float] = {}
    for name in by_depth(parameter_needs(model)):
        means[name] = written_mean(model.parameters[name], means)
    return means


def written_mean(value: Value, parameters: Mapping[str, float]) -> float:
    """The mean before any cut at zero, with the parameters at the values given."""
    if not isinstance(value, Distribution):
        return resolve(value, parameters)
    if value.kind in ("discrete", "empirical"):
        pairs = [(resolve(each, parameters), resolve(weight, parameters)) for each, weight in weighted(value)]
        return sum(each * weight for each, weight in pairs) / (sum(weight for _, weight in pairs) or 1)
    numbers = [resolve(number, parameters) for number in value.arguments]
    if value.kind == "weibull":
        mean = numbers[1] * math.gamma(1 + 1 / max(numbers[0], LEAST_SHAPE))
    elif value.kind == "pert":
        mean = (numbers[0] + 4 * numbers[1] + numbers[2]) / 6
    else:
        mean = sum(numbers) / len(numbers) if value.kind in RANGED else numbers[0]
    return mean + resolve(value.shift, parameters)


def mean_of(value: Value | OverTime | Cover, parameters: Mapping[str, float]) -> float:
    """The mean of a time or a quantity, for which a draw below zero counts as zero. Steps count alike."""
    if isinstance(value, OverTime):
        return sum(mean_of(each, parameters) for each in value.over_time.values()) / len(value.over_time)
    if isinstance(value, Cover):
        return mean_of(value.plus, parameters)
    mean = written_mean(value, parameters)
    if isinstance(value, Distribution) and value.kind == "normal":
        sd = resolve(value.arguments[1], parameters)
        if sd > 0:
            return mean * NormalDist().cdf(mean / sd) + sd * NormalDist().pdf(mean / sd)
    return max(mean, 0.0)


def variance_of(value: Value | OverTime, parameters: Mapping[str, float]) -> float:
    """The variance of a time or a quantity, cut at zero as in `mean_of`."""
    if not isinstance(value, Distribution):
        return 0.0
    mean, numbers = mean_of(value, parameters), [resolve(number, parameters) for number in value.arguments]
    if value.kind in ("discrete", "empirical"):
        pairs = [(resolve(each, parameters), resolve(weight, parameters)) for each, weight in weighted(value)]
        return sum((each - mean) ** 2 * weight for each, weight in pairs) / (sum(weight for _, weight in pairs) or 1)
    if value.kind in ("uniform", "integers"):
        width = numbers[1] - numbers[0]
        return (width * width if value.kind == "uniform" else width * (width + 2)) / 12
    written = written_mean(value, parameters)
    if value.kind == "normal" and numbers[1] > 0:
        return max(mean * (written - mean) + numbers[1] ** 2 * NormalDist().cdf(written / numbers[1]), 0.0)
    own = max(written - resolve(value.shift, parameters), 0.0)  # the mean before the shift
    if value.kind == "triangular":
        return math.fsum((each - sum(numbers) / 3) ** 2 for each in numbers) / 12
    if value.kind == "pert":
        return (numbers[2] + 4 * numbers[1] - 5 * numbers[0]) * (5 * numbers[2] - 4 * numbers[1] - numbers[0]) / 252
    if value.kind == "weibull":
        return max(numbers[1] ** 2 * math.gamma(1 + 2 / max(numbers[0], LEAST_SHAPE)) - own * own, 0.0)
    return {"exponential": own * own, "poisson": own}.get(value.kind, numbers[-1] ** 2)


def delay_of(process: Process, parameters: Mapping[str, float]) -> float:
    """The mean time from the start of a run to its arrival."""
    times = process.setup_time, process.cycle_time or 0.0, process.lead_time, process.lead_time_per_run
    rate = mean_of(process.rate or 0.0, parameters)
    return sum(mean_of(time, parameters) for time in times) + (1 / rate if rate else 0.0)


def longest_delay(model: Model) -> float:
    means = parameter_means(model)
    return max((delay_of(process, means) for process in model.processes.values()), default=0.0)
