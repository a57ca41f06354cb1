"""Draws and parameters follow their distributions, as SciPy has them."""

import math

import numpy as np
import pytest
from scipy import stats

from lleap import Distribution, Model
from lleap.model.settling import settle
from lleap.sampling.keys import slot_width
from lleap.sampling.luck import Luck
from lleap.sampling.replications import _reverse_bits, _sobol, draw_replications

DRAWS = 200_000
# By the inequality of Dvoretzky, Kiefer and Wolfowitz, a right sampler passes this gap once in a million.
LARGEST_GAP = math.sqrt(math.log(2e6) / (2 * DRAWS))

CASES = [
    ({"uniform": [2, 5]}, stats.uniform(2, 3)),
    ({"integers": [3, 6]}, stats.randint(3, 7)),
    ({"triangular": [1, 2, 5]}, stats.triang(0.25, 1, 4)),
    ({"exponential": 3}, stats.expon(scale=3)),
    ({"poisson": 2.5}, stats.poisson(2.5)),
    ({"poisson": 10}, stats.poisson(10)),
    ({"poisson": 900}, stats.poisson(900)),
    ({"normal": {"mean": 20, "sd": 2}}, stats.norm(20, 2)),
    (
        {"lognormal": {"mean": 2, "sd": 1}},
        stats.lognorm(math.sqrt(math.log(1.25)), scale=2 / math.sqrt(1.25)),
    ),
    ({"gamma": {"mean": 6, "sd": 2}}, stats.gamma(9, scale=2 / 3)),
    ({"gamma": {"mean": 1, "sd": 2}}, stats.gamma(0.25, scale=4)),
    ({"discrete": {7: 1, 2: 3}}, stats.rv_discrete(values=([2, 7], [0.75, 0.25]))),
    ({"empirical": [4, 1, 4]}, stats.rv_discrete(values=([1, 4], [1 / 3, 2 / 3]))),
]


def gap(values, law):
    points, counts = np.unique(values, return_counts=True)
    return np.abs(np.cumsum(counts) / len(values) - law.cdf(points)).max()


def drawn(written, count=DRAWS, owner="a"):
    distribution = Distribution.model_validate(written)
    return np.fromiter(Luck(1, {}).sequence("quantity", owner, distribution), float, count)


def parameters(written, blocks, points=range(1)):
    model = settle(Model(horizon=1, parts={"a": {}}, parameters=written))
    replications = draw_replications(model, 1, 0, blocks, points)
    return dict(zip(replications.names, replications.parameters.T, strict=True))


@pytest.mark.parametrize(("written", "law"), CASES)
def test_draws_follow_their_distribution(written, law):
    assert gap(drawn(written), law) < LARGEST_GAP


@pytest.mark.parametrize(("written", "law"), CASES)
def test_parameters_follow_their_distribution(written, law):
    assert gap(parameters({"x": written}, range(DRAWS))["x"], law) < LARGEST_GAP


def test_the_check_tells_a_nearby_distribution_apart():
    assert gap(drawn({"normal": {"mean": 20, "sd": 2}}), stats.norm(20, 2.1)) > LARGEST_GAP


def test_the_normal_has_its_far_tail():
    count = 3_000_000
    beyond = np.sum(np.abs(drawn({"normal": {"mean": 10, "sd": 1}}, count) - 10) > 3.8)
    expected = 2 * stats.norm.sf(3.8) * count
    assert abs(beyond - expected) < 4 * math.sqrt(expected)


def test_draws_below_zero_count_as_zero():
    values = drawn({"normal": {"mean": 0, "sd": 1}})
    assert values.min() == 0
    assert abs(np.mean(values == 0) - 0.5) < 4 * 0.5 / math.sqrt(DRAWS)


def test_sources_and_neighbouring_draws_are_uncorrelated():
    one, other = (drawn({"uniform": [0, 1]}, owner=owner) for owner in "ab")
    for first, second in ((one, other), (one[1:], one[:-1])):
        assert abs(np.corrcoef(first, second)[0, 1]) < 4 / math.sqrt(DRAWS)


def test_a_parameter_may_depend_on_another():
    written = {
        "x": {"uniform": [0, "$top"]},
        "top": {"uniform": [1, 3]},
        "y": {"discrete": {"$top": 1, 0: 1}},
    }
    values = parameters(written, range(DRAWS))
    assert np.all(values["x"] < values["top"])
    for name in "xy":
        assert abs(values[name].mean() - 1) < 4 * values[name].std() / math.sqrt(DRAWS)


def test_a_block_of_points_fills_every_cell_once():
    values = parameters({"x": {"uniform": [0, 1]}, "y": {"uniform": [0, 1]}}, range(1), range(256))
    x, y = values.values()
    assert len(set(np.floor(256 * x))) == 256
    assert len(set(zip(np.floor(16 * x), np.floor(16 * y), strict=True))) == 256


def test_a_replication_is_the_same_however_it_is_batched():
    written = {f"x{index}": {"uniform": [0, 1]} for index in range(70)}
    whole, part = parameters(written, range(4), range(8)), parameters(written, range(2, 3), range(5, 8))
    assert all(np.array_equal(whole[name][21:24], part[name]) for name in written)


@pytest.mark.parametrize(
    ("horizon", "gaps", "width"), [(365, [1], 1), (3650, [30, 100], 10), (800, [30, 100], 2.5), (300, [], 1)]
)
def test_slots_divide_the_gaps_between_orders(horizon, gaps, width):
    demands = {f"d{every}": {"part": "a", "every": every} for every in gaps}
    assert slot_width(Model(horizon=horizon, parts={"a": {}}, demands=demands)) == width


def test_the_sobol_points_are_scipys():
    points = stats.qmc.Sobol(64, scramble=False, bits=32).random_base2(16).T * 2**32
    assert np.array_equal(_reverse_bits(_sobol(64, range(2**16))), points)
