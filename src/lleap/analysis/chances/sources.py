"""Each source of chance in a settled model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lleap.analysis.chances.draw_counts import DrawCounts
from lleap.analysis.means import mean_of, parameter_means
from lleap.model.errors import Place
from lleap.model.fields import values_in
from lleap.model.laws import resolve
from lleap.model.model import Model
from lleap.model.settling import has_random_forecast
from lleap.model.values import Distribution, Value
from lleap.sampling.quantiles import quantile

_CHANCES = np.geomspace(1e-9, 0.3, 200)  # that a server fails in a run, as far as that is rare
_NEVER = 1e3  # times a server's work


@dataclass(frozen=True)
class ChanceSource:
    """The `value` at a `place`, which a run `draws` about so many times.

    A "law" is a distribution. "orders" and "work" are the Poisson rates of a demand and of a process. An "outage" and
    an "outcome" are probabilities, whose mean is `chance`. A law of a disruption has that disruption's `chance`.
    No constant can stand in for "other" chance, such as a forecast's. Its `draws` are endless, so it is never tried.
    """

    kind: Literal["law", "orders", "work", "outage", "outcome", "other"]
    place: Place
    value: Value
    draws: float = 1.0
    chance: float = 1.0

    @property
    def is_parameter(self) -> bool:
        return self.place[0] == "parameters"


def sources_of(model: Model) -> list[ChanceSource]:
    """The parameters come first, in the model's order."""
    return list(_sources(model, DrawCounts(model), parameter_means(model)))


def _sources(model: Model, counts: DrawCounts, means: dict[str, float]) -> Iterator[ChanceSource]:
    for name, value in model.parameters.items():
        yield ChanceSource("law", ("parameters", name), value)
    happens = {name: min(mean_of(each.probability, means), 1.0) for name, each in model.disruptions.items()}
    for name, disruption in model.disruptions.items():
        if 0 < happens[name] < 1:
            yield ChanceSource(
                "outage", ("disruptions", name, "probability"), disruption.probability, 1.0, happens[name]
            )
    # A forecast's stream has the rate that its mean quantity calls for, so a constant there would change that too.
    fixed = {("demands", name, "quantity") for name, demand in model.demands.items() if demand.forecast}
    for place, value, _ in values_in(model, constants=False):
        if not isinstance(value, Distribution) or place[0] == "parameters":
            continue
        if "over_time" in place[2:] or place[:3] in fixed:
            yield ChanceSource("other", place, value, math.inf)
        elif place[-1] == "rate":
            yield ChanceSource("orders" if place[0] == "demands" else "work", place, value, counts.at(place))
        elif place[2:] == ("breakdowns", "up"):
            yield _failures(place, value, counts, means)
        else:
            chance = happens[str(place[1])] if place[0] == "disruptions" else 1.0
            yield ChanceSource("law", place, value, counts.at(place), chance)
    for name, demand in model.demands.items():
        if has_random_forecast(demand):
            yield ChanceSource("other", ("demands", name, "forecast"), 0.0, math.inf)
    for name, process in model.processes.items():
        weights = [mean_of(outcome.probability, means) for outcome in process.outcomes]
        for index, weight in enumerate(weights):
            if 0 < weight < sum(weights):
                place = "processes", name, "outcomes", index, "probability"
                probability = process.outcomes[index].probability
                yield ChanceSource("outcome", place, probability, counts.at(place), weight / sum(weights))


def _failures(place: Place, law: Distribution, counts: DrawCounts, means: dict[str, float]) -> ChanceSource:
    """A rare breakdown is tried as one that comes in the middle of a server's work, or else never."""
    servers, work = counts.wear(place)
    numbers = [np.array(resolve(number, means)) for number in law.arguments]
    is_early = quantile(law.kind, numbers, _CHANCES) + resolve(law.shift, means) < work
    if not is_early.any() or is_early.all():
        return ChanceSource("law", place, law, counts.at(place))
    chance = float(_CHANCES[is_early.sum()])
    early_or_never = Distribution(kind="discrete", arguments=(work / 2, _NEVER * work, chance, 1 - chance))
    return ChanceSource("law", place, early_or_never, servers)
