"""What may or may not happen in a run, or may happen at any time: disruptions, and orders at drawn times."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from lleap.analysis.means import mean_of, parameter_means
from lleap.arrays import Floats
from lleap.model.errors import Place, printable
from lleap.model.laws import resolve
from lleap.model.model import Model
from lleap.model.values import Distribution, Value
from lleap.sampling.quantiles import quantile

_RANKS = np.concatenate([np.geomspace(1e-9, 1e-2, 211)[:-1], np.linspace(1e-2, 1 - 1e-9, 397)])


@dataclass(frozen=True, eq=False)
class Occasion:
    """It has the `probability` of its `switch`, and comes at its `start` unless a `timer` draws one of the `times`."""

    owner: Place
    probability: float
    switch: Place | None
    start: float
    timer: Place | None
    times: Floats
    duration: float
    horizon: float

    @property
    def words(self) -> str:
        name = printable(str(self.owner[1]))
        return f"The disruption {name}" if self.owner[0] == "disruptions" else f"An order of {name}, in a run,"

    @property
    def within(self) -> float:
        """The chance that its time is before the horizon."""
        return self.rank_at(self.horizon) if self.timer else 1.0

    @property
    def chance(self) -> float:
        return self.probability * self.within

    def rank_at(self, time: float) -> float:
        """The chance that its timer draws an earlier one."""
        earlier = int(np.searchsorted(self.times, time))
        return float(_RANKS[earlier - 1]) if earlier else 0.0

    def time_at(self, rank: float) -> float:
        return float(np.interp(rank, _RANKS, self.times)) if self.timer else self.start


def occasions_of(model: Model) -> list[Occasion]:
    """Those of a settled model that are not sure to come at a known time, and yet may come."""
    return [each for each in _occasions(model) if (each.switch or each.timer) and each.chance > 0]


def _occasions(model: Model) -> Iterator[Occasion]:
    means = parameter_means(model)

    def occasion(place: Place, time: Value, probability: float = 1.0, duration: float = 0.0) -> Occasion:
        if isinstance(time, str):
            place, time = ("parameters", time[1:]), model.parameters[time[1:]]
        timer, times = (place, _quantiles(time, means)) if isinstance(time, Distribution) else (None, _RANKS[:0])
        switch = (*owner, "probability") if probability < 1 else None
        horizon = mean_of(model.horizon, means)
        return Occasion(owner, probability, switch, mean_of(time, means), timer, times, duration, horizon)

    for name, each in model.disruptions.items():
        owner: Place = "disruptions", name
        yield occasion((*owner, "start"), each.start, mean_of(each.probability, means), mean_of(each.duration, means))
    for name, demand in model.demands.items():
        owner = "demands", name
        times: dict[Place, Value | None] = {(*owner, "at", index): time for index, time in enumerate(demand.at or ())}
        for place, time in (times | {(*owner, "first"): demand.first}).items():
            if isinstance(time, str | Distribution):
                yield occasion(place, time)


def _quantiles(law: Distribution, means: Mapping[str, float]) -> Floats:
    given = [np.array(resolve(number, means)) for number in law.arguments]
    return resolve(law.shift, means) + quantile(law.kind, given, _RANKS)
