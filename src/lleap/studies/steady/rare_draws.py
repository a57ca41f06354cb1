"""How many draws a run needs before it has met the rare values that matter."""

import math
from collections.abc import Mapping
from itertools import accumulate
from operator import mul

import numpy as np

from lleap.analysis.means import mean_of
from lleap.model.laws import listed_pairs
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
    moments, shift = _moments(value), float(value.shift)
    second, fourth = (sum(math.comb(n, k) * moments[k] * shift ** (n - k) for k in range(n + 1)) for n in (2, 4))
    return max(fourth / second / second, 1.0) if second > 0 else 1.0


def _moments(law: Distribution) -> list[float]:
    """The means of its powers 0 to 4, before any shift. A law with no far tail counts as a constant."""
    if law.kind in ("discrete", "empirical"):
        sizes, weights = np.array(listed_pairs(law), float).T
        return [float(np.average(sizes**power, weights=weights)) for power in range(5)]
    first, second = float(law.arguments[0]), float(law.arguments[-1])
    if law.kind == "weibull":
        return [second**power * math.gamma(1 + power / first) for power in range(5)]
    if law.kind == "lognormal" and first:
        spread = min(1 + (second / first) ** 2, 1e30)
        return [first**power * spread ** math.comb(power, 2) for power in range(5)]
    if law.kind == "negative_binomial" and first:
        f1, f2, f3, f4 = accumulate((first + k * (second * second / first - 1) for k in range(4)), mul)  # factorial
        return [1.0, f1, f2 + f1, f3 + 3 * f2 + f1, f4 + 6 * f3 + 7 * f2 + f1]
    return [(mean_of(law, {}) - float(law.shift)) ** power for power in range(5)]
