"""The leap sees the DES's luck, and approaches it as the bucket shrinks."""

import math

import numpy as np
import pytest

import lleap
from lleap.des.simulator import Simulator
from lleap.leap.engine import Leap
from lleap.model.metrics import choose_metrics
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications


class Engines:
    def __init__(self, source):
        self.model = settle(source if isinstance(source, lleap.Model) else lleap.load(source))
        metrics = choose_metrics(self.model, None)
        self.leap = Leap(self.model, metrics)
        self.simulator = Simulator(self.model, metrics)

    def luck(self, runs, stream=0):
        return draw_replications(self.model, 1, stream, range(runs))

    def des(self, replications):
        return np.array([self.simulator.run(luck).values for luck in replications])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "coarse"),
    [("push-uncertain", 16), ("pull-poisson", 10), ("rq-poisson", 1), ("bike-shop", 4)],
)
def test_the_distance_to_the_des_shrinks_with_the_bucket(example, coarse):
    engines = Engines(example)
    luck = engines.luck(10)
    truth = engines.des(luck)
    far, near = (
        np.sqrt(np.mean((engines.leap.run(luck, bucket, 0).values - truth) ** 2, axis=0))
        for bucket in (coarse, coarse / 64)
    )
    assert np.all(near < far / 8)  # what an order of one half gives, the least for paths with jumps


@pytest.mark.slow
def test_a_queue_keeps_no_bias_at_a_fine_bucket():
    engines, runs = Engines("make-to-stock"), 10
    luck = engines.luck(runs)
    truth = engines.des(luck)
    difference = engines.leap.run(luck, 1 / 128, 0).values - truth
    assert np.all(np.abs(difference.mean(axis=0)) < 4 * difference.std(axis=0, ddof=1) / math.sqrt(runs))
    assert np.all(difference.std(axis=0) < truth.std(axis=0) / 10)


@pytest.mark.slow
def test_without_shared_luck_the_distance_stays():
    engines = Engines("pull-poisson")
    truth = engines.des(engines.luck(10))
    distance = np.std(engines.leap.run(engines.luck(10, stream=1), 10 / 64, 0).values - truth)
    assert distance > np.std(truth) / 2


@pytest.mark.parametrize("grain", [0, 1.25])
def test_a_rung_has_one_distribution_whichever_pair_it_is_in(grain):
    engines, runs = Engines("pull-poisson"), 1500
    coarse_half = engines.leap.run(engines.luck(runs), 10, grain).values
    fine_half = engines.leap.run(engines.luck(runs), 10).values
    for power in (1, 2):
        difference = (coarse_half - 380) ** power - (fine_half - 380) ** power
        assert 0 < abs(difference.mean()) < 4 * difference.std() / math.sqrt(runs)


def test_daily_orders_and_whole_lead_times_are_exact_at_a_bucket_of_one(real_chains):
    engines = Engines(real_chains / "willems-01.yaml")
    luck = engines.luck(5)
    assert engines.leap.run(luck, 1).values == pytest.approx(engines.des(luck))


def test_random_lead_times_are_shared_with_the_des():
    stage = {"stock": 8, "holding_cost": 1, "policy": {"base_stock": 8}}
    model = lleap.Model(
        horizon=300,
        parts={"depot": stage, "shop": stage},
        processes={
            "buy": {"outputs": {"depot": 1}, "lead_time": {"normal": {"mean": 4, "sd": 1}}},
            "ship": {"inputs": {"depot": 1}, "outputs": {"shop": 1}, "lead_time": {"uniform": [1, 5]}},
        },
        demands={"sales": {"part": "shop", "every": 1, "quantity": {"gamma": {"mean": 2, "sd": 1}}}},
        metrics=["fill_rate", "total_cost"],
    )
    engines = Engines(model)
    luck = engines.luck(20)
    truth = engines.des(luck)
    assert np.all(np.std(engines.leap.run(luck, 1 / 256).values - truth, axis=0) < np.std(truth, axis=0) / 10)


def test_a_replication_leaves_nothing_behind_for_the_next():
    engines = Engines("pull-poisson")
    luck = engines.luck(6)
    alone = [engines.leap.run(luck[index : index + 1], 5, 0).values[0] for index in range(6)]
    assert np.array_equal(engines.leap.run(luck, 5, 0).values, alone)
