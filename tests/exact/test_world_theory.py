"""Forecasts, breakdowns, dual sourcing and shelf life against theory, and what must hold on any network."""

import math
from itertools import product

import numpy as np
import pytest
from equality import any_features, any_world, never
from random_networks import Network, random_models
from random_worlds import shelf_life
from scipy.stats import poisson

import lleap
from lleap.exact.engine import ExactCourse
from lleap.model.frozen import unchecked_copy
from lleap.model.metrics import Tally
from lleap.sampling.replications import draw_replications

SURE = {"confidence": 0.99994, "seed": 1, "workers": 1}  # four standard errors
RUNS = 20_000


def samples(demands, horizon, **more):
    """The units of each demand in each run."""
    own = {name: {"part": "a", "unmet": "lost"} | each for name, each in demands.items()}
    metrics = [f"lost:{name}" for name in own]
    model = lleap.Model(horizon=horizon, parts={"a": {}}, demands=own, metrics=metrics, **more)
    return lleap.simulate(model, engine="exact", runs=RUNS, seed=1, workers=1).samples()[metrics].to_numpy()


def has_mean(values, right):
    return abs(values.mean() - right) <= 4 * values.std() / math.sqrt(len(values))


@pytest.mark.parametrize(
    ("fields", "variance"),
    [({"every": 1}, 400), ({"every": 1, "noise": 0.4}, 10 * (0.4 * 40) ** 2 + 1 / 12), ({"quantity": 5}, 5 * 400)],
    ids=["Poisson orders", "gamma orders", "a stream"],
)
@pytest.mark.parametrize("cv", [0, 0.3])
def test_a_periods_mean_and_variance(fields, variance, cv):
    units = samples({"d": {"forecast": {"per": 10, "values": [400], "error": {"cv": cv}}} | fields}, 10)[:, 0]
    noise = variance * (1 + cv**2) if "noise" in fields else variance
    assert has_mean(units, 400)
    assert has_mean((units - 400) ** 2, noise + (400 * cv) ** 2)


def test_errors_persist_and_are_shared():
    error = {"cv": 0.5, "persistence": 0.6, "group": "g", "common": 0.3}
    demand = {"every": 1, "noise": 0, "forecast": {"per": 1, "values": [1e6], "error": error}}
    first, both = (samples({"d": demand, "e": demand}, horizon) for horizon in (1, 2))
    variance = math.log(1.25)
    one, other, later = ((np.log(each / 1e6) + variance / 2) for each in (*first.T, (both - first)[:, 0]))
    assert has_mean(later**2, variance)
    assert has_mean(one * later, 0.6 * variance)
    assert has_mean(one * other, 0.3 * variance)


def test_a_stream_keeps_its_units_under_a_calendar():
    demand = {"calendar": "week", "forecast": {"per": "week", "values": [50]}}
    assert has_mean(samples({"d": demand}, 2, calendars={"week": {"days": "Mon-Fri"}}), 20)


def test_a_poisson_stream_follows_its_rate():
    units = samples({"d": {"rate": {"poisson": {"over_time": {0: 1, 2: 0, 3: 5}, "repeat": 4}}}}, 9)
    assert has_mean(units, 15)
    assert has_mean((units - 15) ** 2, 15)


@pytest.mark.parametrize("rate", [2, {"poisson": 2}], ids=str)
def test_breakdowns_leave_the_share_that_is_up(rate):
    make = {"outputs": {"a": 1}, "rate": rate, "servers": 3}
    make["breakdowns"] = {"up": {"exponential": 9}, "down": {"exponential": 3}}
    model = lleap.Model(horizon=550, warmup=50, parts={"a": {}}, processes={"make": make}, metrics=["produced:a"])
    found = lleap.estimate(model, **SURE).metrics["produced:a"]
    assert found.low <= 500 * 2 * 3 * 0.75 <= found.high


def dual_sourcing(near, whole):
    expedite = {"source": "fly", "up_to": near}
    policy = {"base_stock": whole, "review_every": 1, "expedite": expedite}
    return lleap.Model(
        horizon=1020,
        warmup=20,
        parts={"a": {"stock": whole, "holding_cost": 5, "policy": policy}},
        processes={
            "sail": {"outputs": {"a": 1}, "lead_time": 3},
            "fly": {"outputs": {"a": 1}, "lead_time": 1, "cost": 20},
        },
        demands={"shop": {"part": "a", "every": 1, "quantity": {"integers": [0, 4]}, "backlog_cost": 495}},
        metrics=["cost_rate"],
    )


def dual_index_cost(near, whole):
    """By its Markov chain. Only the last two regular orders are not yet near, and the rest of the gap is overshoot."""
    gap = whole - near
    states = [(older, newer) for older in range(gap + 1) for newer in range(gap + 1 - older)]
    moves, costs = np.zeros((len(states), len(states))), np.zeros(len(states))
    for (place, (older, newer)), demand in product(enumerate(states), range(5)):
        flown, left = max(demand - (gap - newer), 0), whole - older - newer - demand
        moves[place, states.index((newer, demand - flown))] += 1 / 5
        costs[place] += (20 * flown + 5 * max(left, 0) + 495 * max(-left, 0)) / 5
    return np.linalg.matrix_power(moves, 256)[0] @ costs


def test_the_best_dual_index_costs_a_little_more_than_the_optimum():
    """Over all policies the least cost is 23.07, as published for this standard case."""
    cost, near, whole = min(
        (dual_index_cost(near, near + gap), near, near + gap) for near in range(8) for gap in range(9)
    )
    found = lleap.estimate(dual_sourcing(near, whole), tolerance="0.3%", **SURE).metrics["cost_rate"]
    assert found.low <= cost <= found.high
    assert 23.07 < cost < 1.03 * 23.07


def test_a_perishable_item_agrees_with_its_markov_chain():
    """Each day's order tops up to 6 and comes the next day, with a life of 2. A state is the units of each age."""
    level, chances = 6, poisson.pmf(range(40), 2.5)
    states = [(old, new) for old in range(level + 1) for new in range(level + 1 - old)]
    moves, expired, lost = np.zeros((len(states), len(states))), np.zeros(len(states)), np.zeros(len(states))
    for (place, (old, new)), (demand, chance) in product(enumerate(states), enumerate(chances)):
        old_left, new_left = max(old - demand, 0), max(new - max(demand - old, 0), 0)
        moves[place, states.index((new_left, level - old_left - new_left))] += chance
        expired[place] += chance * old_left
        lost[place] += chance * max(demand - old - new, 0)
    steady = np.linalg.matrix_power(moves, 1024)[0]
    model = lleap.Model(
        horizon=1019.5,
        warmup=19.5,
        parts={"a": {"shelf_life": 2, "policy": {"base_stock": level, "review_every": 1, "first_review": 0.25}}},
        processes={"buy": {"outputs": {"a": 1}, "lead_time": 0.75}},
        demands={"shop": {"part": "a", "every": 1, "quantity": {"poisson": 2.5}, "unmet": "lost"}},
        metrics=["expired", "lost"],
    )
    found = lleap.estimate(model, **SURE).metrics
    assert found["expired"].low <= 1000 * steady @ expired <= found["expired"].high
    assert found["lost"].low <= 1000 * steady @ lost <= found["lost"].high


@pytest.mark.parametrize("chance", [False, True])
def test_units_are_conserved_with_expiry(chance):
    expired = 0
    for seed, model in random_models(lambda each: [*any_world(each), shelf_life], range(25), chance=chance):
        model = unchecked_copy(model, {"warmup": 0.0})
        luck = draw_replications(model, seed, 0, range(1))
        for name, part in model.parts.items():
            sizes = {key: each.inputs.get(name, 0) for key, each in model.processes.items()}
            if (
                isinstance(part.stock, str)
                or part.stock < 0
                or any(isinstance(n, str) or n % 1 for n in sizes.values())
            ):
                continue
            sold = tuple(key for key, each in model.demands.items() if each.part == name)
            tallies = [Tally(kind, name) for kind in ("stock", "produced", "expired")] + [
                Tally("delivered", demands=sold)
            ]
            course = ExactCourse(model, [*tallies, *(Tally("started", process=key) for key in sizes)], never)
            course.begin(luck)
            course.advance(99)
            stock, produced, gone, delivered, *started = course.tallies()
            assert stock == math.floor(part.stock + 0.5) + produced - gone - delivered - np.dot(
                started, [*sizes.values()]
            )
            expired += gone
    assert expired > 0


@pytest.mark.parametrize("seed", [seed for seed, _ in random_models(any_features, range(20), chance=True)])
def test_an_open_calendar_a_multiple_of_one_and_an_endless_life_change_nothing(seed):
    network = Network(seed, chance=True)
    for feature in any_features(network.random):
        feature(network)
    plain = network.model()
    network.more |= {"calendars": {"always": {"days": "Mon-Sun", "hours": ["00:00-12:00", "12:00-00:00"]}}}
    for process in network.processes.values():
        process |= {"calendar": "always", "lead_time_calendar": "always"}
    for demand in network.demands.values():
        demand["calendar"] = "always"
    for part in network.parts.values():
        part["shelf_life"] = 1e9
        if isinstance(part.get("policy"), dict):
            part["policy"] = part["policy"] | {"calendar": "always", "multiple": 1, "min_order": 1}
    before, after = (
        lleap.simulate(each, engine="exact", runs=3, seed=1).samples() for each in (plain, network.model())
    )
    assert before.equals(after)
