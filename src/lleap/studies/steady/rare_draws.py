"""How many draws a run needs before it has met the rare values that matter."""

import numpy as np

from lleap.analysis.means import mean_of
from lleap.des.network import NetworkState
from lleap.model.laws import weighted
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

    def unmet(self, network: NetworkState) -> list[str]:
        """The processes and demands that have had too few. One that had none may never run."""
        processes, demands = network.processes.items(), network.demands.items()
        few = [
            name
            for name, each in processes
            if each.lots and (each.lots < self._lots[name] or each.started < self._runs[name])
        ]
        return few + [name for name, each in demands if 0 < each.orders < self._orders[name]]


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
