"""Small models on which quantiles, differences, indices and outages are known in closed form."""

import numpy as np
from scipy import stats

import lleap

# A Poisson server makes 2 a day, and each takes `lead` to arrive: a count that is Poisson, and times that are gamma.
WORKSHOP = lleap.Model(
    horizon=100,
    parameters={"rate": 2, "lead": 2.3},
    parts={"a": {}},
    processes={"make": {"outputs": {"a": 1}, "rate": {"poisson": "$rate"}, "lead_time": "$lead"}},
    metrics=["produced:a", "time_to_produce:a:180"],
)
OUTPUT = stats.poisson(2 * 97.7)
TIME = stats.gamma(180, loc=2.3, scale=1 / 2)  # later than the horizon in one run of eight

# The output is the lesser of the ore and what the server can get through: whole numbers, in three clumps.
QUARRY = lleap.Model(
    horizon=100,
    parameters={"rate": {"integers": [1, 3]}, "lead": {"uniform": [5, 25]}, "ore": {"integers": [100, 250]}},
    parts={"ore": {"stock": "$ore"}, "stone": {}},
    processes={"cut": {"inputs": {"ore": 1}, "outputs": {"stone": 1}, "rate": "$rate", "lead_time": "$lead"}},
    metrics=["produced:stone"],
)
_COUNTS = np.arange(252)
_AT_LEAST = stats.randint(100, 251).sf(_COUNTS - 1) * np.mean(
    [stats.uniform(5, 20).cdf(100 - _COUNTS / rate) for rate in (1, 2, 3)], axis=0
)
STONE = stats.rv_discrete(values=(_COUNTS[:-1], -np.diff(_AT_LEAST)))

# One order of a Poisson size. What is left is held for a day, and what is short is lost.
NEWSVENDOR = lleap.Model(
    horizon=1,
    parameters={"stock": 10, "unused": 0},
    parts={"paper": {"stock": "$stock", "holding_cost": 1}},
    demands={"d": {"part": "paper", "at": [0], "quantity": {"poisson": 10}, "unmet": "lost", "lost_cost": 4}},
    metrics=["total_cost"],
)


def papers_short(stock: int) -> float:
    return stats.poisson(10).expect(lambda units: (units - stock) * (units > stock))


def newsvendor_cost(stock: int) -> float:
    return stock - 10 + papers_short(stock) + 4 * papers_short(stock)


# The cost is price * units + a Poisson count, and nothing reads `idle`.
PURCHASE = lleap.Model(
    horizon=10,
    parameters={"units": {"integers": [1, 9]}, "price": {"uniform": [1, 3]}, "idle": {"uniform": [0, 1]}},
    parts={"a": {"policy": "to_order"}, "b": {"policy": "to_order"}},
    processes={
        "buy_a": {"outputs": {"a": 1}, "lead_time": 1, "cost": "$price"},
        "buy_b": {"outputs": {"b": 1}, "lead_time": 1, "cost": 1},
    },
    demands={
        "for_a": {"part": "a", "at": [1], "quantity": "$units"},
        "for_b": {"part": "b", "at": [1], "quantity": {"poisson": 6}},
    },
    metrics=["total_cost"],
)
_UNITS, _PRICE, _BOTH, _CHANCE = 2**2 * 20 / 3, 5**2 / 3, 20 / 3 / 3, 6
_VARIANCE = _UNITS + _PRICE + _BOTH + _CHANCE
INDICES = {
    "units": (_UNITS / _VARIANCE, (_UNITS + _BOTH) / _VARIANCE),
    "price": (_PRICE / _VARIANCE, (_PRICE + _BOTH) / _VARIANCE),
    "idle": (0, 0),
}
CHANCE = _CHANCE / _VARIANCE
