"""Each source of chance in a settled model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from lleap.analysis.chances.draw_counts import DrawCounts
from lleap.analysis.means import mean_of, parameter_means
from lleap.model.errors import Place
from lleap.model.fields import values_in
from lleap.model.model import Model
from lleap.model.settling import has_random_forecast
from lleap.model.values import Distribution, Value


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
    for place, value, _ in values_in(model):
        if not isinstance(value, Distribution) or place[0] == "parameters":
            continue
        if "over_time" in place[2:] or (place[0] == "demands" and model.demands[str(place[1])].forecast):
            yield ChanceSource("other", place, value, math.inf)
        elif place[-1] == "rate":
            yield ChanceSource("orders" if place[0] == "demands" else "work", place, value, counts.at(place))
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
