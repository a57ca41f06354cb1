"""For each feature, on random networks, the leap approaches the DES as its bucket shrinks."""

import numpy as np
import pytest
from random_networks import FEATURES, random_models

from lleap.des.simulator import Simulator
from lleap.leap.engine import Leap
from lleap.model.metrics import choose_metrics
from lleap.sampling.replications import draw_replications

SEEDS = range(25)


def distances(features, buckets, *, chance, stream=0):
    """For each network and bucket, the largest gap between a metric and the DES's, as a share of one plus its size."""
    found = []
    for seed, model in random_models(features, SEEDS, chance=chance):
        metrics = choose_metrics(model, None)
        (luck,) = draw_replications(model, seed, 0, range(1))
        truth, leap = np.array(Simulator(model, metrics).run(luck).values), Leap(model, metrics)
        same = draw_replications(model, seed, stream, range(1))
        values = [leap.run(same, max(bucket, leap.smallest_bucket), 0).values[0] for bucket in buckets]
        found.append((np.abs(values - truth) / (1 + np.abs(truth))).max(axis=1))
    assert len(found) > len(SEEDS) / 2
    return np.array(found)


def any_features(generator):
    return [feature for feature in FEATURES if generator.random() < 0.3]


@pytest.mark.slow
@pytest.mark.parametrize("chance", [False, True], ids=["deterministic", "with the same luck"])
@pytest.mark.parametrize(
    "features",
    [[], *([feature] for feature in FEATURES), any_features],
    ids=["plain", *(feature.__name__ for feature in FEATURES), "mixed"],
)
def test_the_leap_approaches_the_des(features, chance):
    assert distances(features, [2**-15], chance=chance).max() < 0.01


@pytest.mark.parametrize("features", [[], any_features], ids=["plain", "mixed"])
def test_at_a_wide_bucket_it_does_not(features):
    assert distances(features, [16], chance=True).mean() > 0.1


def test_with_other_luck_it_does_not():
    assert np.median(distances(any_features, [2**-13], chance=True, stream=1)) > 0.1


@pytest.mark.parametrize("features", [[], any_features], ids=["plain", "mixed"])
def test_stock_is_never_negative_and_ends_as_the_metric_says(features):
    for seed, model in random_models(features, SEEDS, chance=False):
        metrics = choose_metrics(model, [f"stock:{name}" for name in model.parts])
        leap, luck = Leap(model, metrics), draw_replications(model, seed, 0, range(1))
        paths = leap.stock_paths(luck, 0.3)
        assert paths.times[-1] == model.horizon
        assert min(path.min() for path in paths.stock.values()) >= 0
        assert [paths.stock[name][-1] for name in model.parts] == leap.run(luck, 0.3).values[0].tolist()
