"""What the scheme refuses, and that what it says of its limit is so."""

import numpy as np
import pytest
from bucket_cases import Scheme, line, step

import lleap
from lleap.leap.paper.support import approximated_features, missing_features

TO_ORDER = {"policy": "to_order"}
WATCHED = {"reorder_point": 0, "quantity": 5, "watch": "stock"}
BUY = {"outputs": {"raw": 1}, "lead_time": 2}


def missing(model, metric="stock:good"):
    scheme = Scheme(model, metric)
    return missing_features(scheme.model, scheme.metrics)


def shop(raw=None, good=TO_ORDER, buy=None, make=None, demand=None, **more):
    processes = {
        "make": {**step("raw", "good", 1), **(make or {})},
        **({"buy": {**BUY, **buy}} if buy is not None else {}),
    }
    fields = {
        "horizon": 200,
        "parts": {"raw": raw or {"stock": 500}, "good": good},
        "processes": processes,
        "demands": {"shop": {"part": "good", "every": 1, **(demand or {})}},
    }
    return lleap.Model(**{**fields, **more})


@pytest.mark.parametrize("example", ["push", "pull", "push-uncertain", "pull-uncertain", "pull-poisson"])
def test_it_takes_the_papers_examples(example):
    scheme = Scheme(example)
    assert missing_features(scheme.model, scheme.metrics) == approximated_features(scheme.model) == []


@pytest.mark.parametrize(
    ("changes", "feature"),
    [
        ({"warmup": 5}, "warmup (the model)"),
        ({"disruptions": {"strike": {"process": "make", "duration": 3}}}, "disruptions (strike)"),
        ({"good": {"capacity": 5}}, "capacity (good)"),
        ({"good": {"policy": {"base_stock": 5}}}, "a base stock above zero (good)"),
        ({"good": {"policy": {"base_stock": 0, "review_every": 5}}}, "review_every (good)"),
        ({"good": {"policy": WATCHED}}, "a reorder point on a part that is made (make)"),
        ({"make": {"servers": 2}}, "servers (make)"),
        ({"make": {"lot_size": 2}}, "lot_size (make)"),
        ({"make": {"schedule": {}}}, "schedule (make)"),
        ({"make": {"under_way": {1: 2}}}, "under_way (make)"),
        ({"make": {"rate": None}}, "unlimited capacity (make)"),
        ({"make": {"rate": None, "cycle_time": 1}}, "cycle_time (make)"),
        ({"make": {"mode": "push"}}, "pushing into a part with a policy (make)"),
        ({"make": {"inputs": {"raw": 1.5}}}, "inputs or outputs that are not whole numbers (make)"),
        ({"make": {"lead_time": {"exponential": 1}}}, "a lead time that is neither fixed nor uniform (make)"),
        ({"demand": {"unmet": "lost"}}, "lost sales (shop)"),
        ({"demand": {"quantity": {"poisson": 1}}}, "random orders (shop)"),
        ({"demands": {name: {"part": "good", "every": 2} for name in "ab"}}, "several demands for one part (good)"),
        (
            {"raw": {"policy": {"reorder_point": 0, "quantity": 5}}, "buy": {}},
            "a fixed quantity without watch: stock (raw)",
        ),
        ({"raw": {"policy": WATCHED}, "buy": {"outputs": {"raw": 2}}}, "back orders in packs (buy)"),
        (
            {"raw": {"policy": WATCHED}, "buy": {"lead_time": {"uniform": [1, 2]}}},
            "a random delay of back orders (buy)",
        ),
    ],
)
def test_it_names_what_the_paper_lacks(changes, feature):
    assert missing(shop(**changes)) == [feature]


def test_it_names_the_metrics_that_it_lacks():
    assert missing(shop(), "fill_rate") == ["the metric fill_rate (fill_rate)"]
    assert missing("pull", "time_to_deliver:P4:30") == ["the time to deliver a spare part (time_to_deliver:P4:30)"]
    with pytest.raises(lleap.ModelError, match=r'"bucket" lacks .* the metric fill_rate'):
        lleap.simulate(shop(), engine="bucket")


def network(parts, processes, horizon=400, **more):
    return lleap.Model(horizon=horizon, parts=parts, processes=processes, **more)


APPROXIMATED = {
    "order_up_to (raw)": (
        shop({"policy": {"reorder_point": 30, "order_up_to": 31}}, buy={"lead_time": 20}),
        "produced:raw",
    ),
    "a part that several processes use (raw)": (
        network(
            {"raw": {"stock": 40}, "a": TO_ORDER, "b": {}},
            {"one": step("raw", "a", 1), "two": step("raw", "b", 1)},
            200,
            demands={"shop": {"part": "a", "at": [0], "quantity": 40}},
        ),
        "produced:a",
    ),
    "a random lead time at a fixed rate (make)": (
        line(horizon=200, stock=1, lead_time={"uniform": [0, 100]}),
        "time_to_produce:good:1",
    ),
    "a demand and a process of equal priority (raw)": (
        shop(
            {"stock": 50},
            demands={
                "final": {"part": "good", "at": [0], "quantity": 50},
                "spare": {"part": "raw", "at": [1], "quantity": 50},
            },
        ),
        "delivered:final",
    ),
    "cycles that are long beside the horizon (make)": (line(rate=0.25), "produced:good"),
    "loops (b)": (
        network({"a": {"stock": 1}, "b": {}}, {"go": step("a", "b", 2, lead_time=1), "back": step("b", "a", 2)}, 100),
        "produced:b",
    ),
    "back orders that last fewer than 100 runs (raw)": (shop({"policy": WATCHED}, buy={}), "produced:good"),
}


@pytest.mark.parametrize("feature", APPROXIMATED)
def test_each_approximated_feature_leaves_a_gap_that_smaller_buckets_do_not_close(feature):
    model, metric = APPROXIMATED[feature]
    scheme = Scheme(model, metric)
    assert missing(model, metric) == []
    assert approximated_features(scheme.model) == [feature]
    truth = lleap.simulate(model, metrics=metric, runs=50 if "random" in feature else 1, seed=1, workers=1)
    (mean,) = truth.metrics.values()
    coarse, fine = scheme.run([1 / 4, 1 / 8])[:, 0, 0]
    assert abs(2 * fine - coarse - mean.value) > 0.05 * mean.value + 4 * mean.stderr


def random_tree(generator):
    """Six processes that lead to part 0, of which those nearest to it pull."""
    pulling = generator.integers(7)
    parts = {f"p{index}": {"stock": int(generator.integers(4))} for index in range(6)}
    processes = {}
    for index in range(6):
        parts[f"p{index}"] |= TO_ORDER if index < pulling else {}
        parts[f"raw{index}"] = {"stock": int(generator.integers(200, 900))}
        processes[f"make{index}"] = {
            "inputs": {f"raw{index}": 1},
            "outputs": {f"p{index}": int(generator.integers(1, 3))},
            "rate": int(generator.integers(10, 20)) + 0.5,
            "lead_time": round(generator.uniform(0, 3), 1),
        }
        if index:
            processes[f"make{generator.integers(index)}"]["inputs"][f"p{index}"] = int(generator.integers(1, 3))
    return network(parts, processes, 80, demands={"shop": {"part": "p0", "every": 13, "quantity": 45}})


@pytest.mark.parametrize("seed", range(6))
def test_with_nothing_listed_the_limit_is_within_one_percent_of_the_horizon(seed):
    model = random_tree(np.random.default_rng(seed))
    scheme = Scheme(model, "time_to_deliver:p0:40", "time_to_deliver:p0:80")
    assert missing_features(scheme.model, scheme.metrics) == approximated_features(scheme.model) == []
    truth = lleap.simulate(model, metrics=[metric.name for metric in scheme.metrics], workers=1)
    assert all(mean.unreached == 0 for mean in truth.metrics.values())
    assert scheme.values(1 / 64) == pytest.approx([mean.value for mean in truth.metrics.values()], abs=0.8)
