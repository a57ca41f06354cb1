"""Small models on which quantiles, differences, indices and outages are known in closed form."""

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
