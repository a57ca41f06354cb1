"""Engines are built once, and then take a row of parameter values for each replication."""

from dataclasses import replace

import numpy as np
import pytest
from random_networks import Network, parameters, periodic_review, schedules

import lleap
from lleap.execution import runner
from lleap.execution.context import Execution
from lleap.execution.runner import Runner, Task
from lleap.mlmc.problem import TRUTH, Job
from lleap.model.settling import settle


def shop(horizon=30):
    return lleap.Model(
        horizon=horizon,
        parameters={"target": 3, "same": "$target", "lead": 1, "days": 30, "rate": {"uniform": [1, 2]}},
        parts={"a": {"stock": "$same", "policy": {"base_stock": "$target"}}},
        processes={"buy": {"outputs": {"a": 1}, "lead_time": "$lead"}},
        demands={"orders": {"part": "a", "rate": {"poisson": "$rate"}}},
    )


@pytest.fixture
def built(monkeypatch):
    """The engines, as they are built."""
    made = []
    for name in ("build", "GroundTruth"):
        make = getattr(runner, name)
        monkeypatch.setattr(runner, name, lambda *given, name=name, make=make: made.append(name) or make(*given))
    return made


@pytest.mark.parametrize(
    "study",
    [
        lambda **options: lleap.compare(shop(), vary={"target": [1, 2, 3], "lead": [1, 2]}, tolerance="20%", **options),
        lambda **options: lleap.sensitivity(shop(), tolerance=0.3, **options),
        lambda **options: lleap.stress(shop(), tolerance="20%", **options),
    ],
    ids=["compare", "sensitivity", "stress"],
)
def test_a_study_builds_each_engine_once(study, built):
    study(seed=1, workers=1)
    assert sorted(built) == ["GroundTruth", "build"]


def test_a_varied_horizon_keeps_the_leap(built):
    model = shop(horizon="$days")
    result = lleap.compare(model, vary={"days": [10, 20]}, tolerance="20%", seed=1, workers=1)
    assert built.count("build") == 2
    assert not any("alone" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(20))
def test_free_values_give_what_constants_give(seed):
    network = Network(seed, chance=True)
    for feature in (periodic_review, schedules, parameters):
        feature(network)
    network.more["parameters"] = {"stock": 1, "delay": 1, "price": 1}
    written = lleap.Model(parts=network.parts, processes=network.processes, demands=network.demands, **network.more)
    values, job = {"stock": 6.5, "delay": 0.7, "price": 3.0}, Job((TRUTH, 0.25), 0, range(3))
    study = Execution(seed, workers=1).study(written, None, values)
    free = replace(study, template=settle(written, free=values), free_values=values)
    constant, found = (Runner(each, "leap").run(Task(job)).values for each in (study, free))
    np.testing.assert_allclose(found, constant, rtol=1e-12)
