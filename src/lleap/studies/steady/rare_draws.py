"""How many draws a run needs before it has met the rare values that matter."""

from collections.abc import Mapping

import numpy as np

from lleap.analysis.means import mean_of
from lleap.model.laws import weighted
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.values import Distribution

_SIGHTINGS = 10


class RareDraws:
    def __init__(self, model: Model) -> None:
        self._lots, self._runs = dict[str, float](), dict[str, float]()
        for name, each in model.processes.items():
            times = each.cycle_time, each.setup_time, each.lead_time, each.lead_time_per_run
            self._lots[name] = _SIGHTINGS * max(map(rarity, times))
            chances = (mean_of(outcome.probability, {}) for outcome in each.outcomes)
            self._runs[name] = _SIGHTINGS / min(filter(None, chances), default=1)
        self._orders = {
            name: _SIGHTINGS * max(map(rarity, (each.every, each.quantity))) for name, each in model.demands.items()
        }

    def unmet(self, counts: Mapping[Tally, float]) -> list[str]:
        """The processes and demands that have had too few. One that had none may never run."""
        few = []
        for name in self._lots:
            lots, runs = (counts[Tally(kind, process=name)] for kind in ("lots", "started"))
            if lots and (lots < self._lots[name] or runs < self._runs[name]):
                few.append(name)
        return few + [
            name for name, least in self._orders.items() if 0 < counts[Tally("orders", demands=(name,))] < least
        ]


def rarity(value: object) -> float:
    """The fourth moment over the squared second. If one rare value makes up most of both, it comes once in so many."""
    if not isinstance(value, Distribution):
        return 1.0
    if value.kind == "lognormal" and (mean := float(value.arguments[0])):
        return (1 + (float(value.arguments[1]) / mean) ** 2) ** 4
    if value.kind not in ("discrete", "empirical"):
        return 1.0
    sizes, weights = np.array(weighted(value), float).T
    second, fourth = (np.average(sizes**power, weights=weights) for power in (2, 4))
    return float(fourth / second**2) if second else 1.0
