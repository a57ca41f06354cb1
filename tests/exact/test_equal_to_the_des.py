"""The exact engine gives the DES's result in every replication, to the last bit."""

import pytest
from equality import any_features, any_world, differing
from random_networks import BEYOND_THE_LEAP, FEATURES
from random_worlds import WORLDS

import lleap
from lleap.exact import building
from lleap.formats import example_names


@pytest.mark.parametrize("chance", [False, True], ids=["deterministic", "random"])
@pytest.mark.parametrize("feature", FEATURES + BEYOND_THE_LEAP + WORLDS)
def test_with_each_feature(feature, chance):
    assert differing([feature], range(3), chance=chance) == {}


@pytest.mark.parametrize("chance", [False, True], ids=["deterministic", "random"])
@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, 200), marks=pytest.mark.slow)], ids=["few", "many"]
)
@pytest.mark.parametrize("features", [any_features, any_world])
def test_with_many_at_once(features, chance, seeds):
    assert differing(features, seeds, chance=chance) == {}


def test_an_engine_that_reviews_in_another_order_is_noticed(monkeypatch):
    order = building.review_order
    monkeypatch.setattr(building, "review_order", lambda model: order(model)[::-1])
    assert len(differing(any_features, range(50), chance=False)) >= 3


@pytest.mark.slow
@pytest.mark.parametrize("example", example_names())
def test_on_the_examples(example):
    des, exact = (lleap.simulate(example, engine=engine, seed=1, workers=1) for engine in ("des", "exact"))
    assert des.samples().equals(exact.samples())


def test_with_cycles_of_no_length_on_servers_that_break_down():
    make = {"outputs": {"a": 1}, "cycle_time": {"integers": [0, 3]}, "servers": 4, "schedule": {0: 60}}
    make["breakdowns"] = {"up": 2.5, "down": {"integers": [1, 3]}}
    model = lleap.Model(horizon=30, parts={"a": {}}, processes={"make": make}, metrics=["mean_stock:a"])
    des, exact = (lleap.simulate(model, engine=engine, runs=20, seed=1, workers=1) for engine in ("des", "exact"))
    assert des.samples().equals(exact.samples())
