"""Draws made in lanes are the draws that the DES makes singly."""

import numba
import numpy as np
import pytest
from scipy import stats
from test_draws import CASES, DRAWS, LARGEST_GAP, gap

from lleap import Distribution
from lleap.jit.lanes import LANES, as_integers, counting_from
from lleap.sampling.bulk_draws import draw_lanes, poisson_counts
from lleap.sampling.des_draws import fill
from lleap.sampling.draws import KINDS, bits_at

KEY = -12345


@numba.njit
def in_lanes(kind, arguments, out):
    for start in range(0, len(out), LANES):
        drawn = draw_lanes(kind, arguments, KEY, as_integers(counting_from(start)))
        for lane in range(LANES):
            out[start + lane] = drawn[lane]


@numba.njit
def counts(mean, step, out):
    for start in range(0, len(out), LANES):
        drawn = poisson_counts(mean + step * counting_from(0), bits_at(KEY, counting_from(start)))
        for lane in range(LANES):
            out[start + lane] = drawn[lane]


EXTREMES = [
    {"gamma": {"mean": 1, "sd": 30}},
    {"gamma": {"mean": 1, "sd": 1}},
    {"gamma": {"mean": 1e6, "sd": 1}},
    {"gamma": {"mean": 3, "sd": 0}},
    {"normal": {"mean": 0.1, "sd": 5}},
]


@pytest.mark.parametrize("written", [written for written, _ in CASES] + EXTREMES, ids=str)
def test_lanes_agree_with_single_draws(written):
    distribution = Distribution.model_validate(written)
    kind, arguments = KINDS[distribution.kind], np.array(distribution.arguments, float)
    single, bulk = np.empty((2, DRAWS))
    fill(kind, arguments, KEY, 0, single)
    in_lanes(kind, arguments, bulk)
    np.testing.assert_allclose(bulk, single, rtol=1e-11, atol=1e-290)


@pytest.mark.parametrize("mean", [0, 0.01, 3, 40, 64, 65, 5000])
def test_counts_follow_poissons_law(mean):
    drawn = np.empty(DRAWS)
    counts(float(mean), 0.0, drawn)
    assert gap(drawn, stats.poisson(mean)) < LARGEST_GAP
    assert gap(drawn, stats.poisson(1.01 * mean + 0.04)) > LARGEST_GAP


def test_each_lane_has_its_own_mean():
    drawn = np.empty(LANES * DRAWS)
    counts(0.5, 20.0, drawn)
    for lane in range(LANES):
        assert gap(drawn[lane::LANES], stats.poisson(0.5 + 20 * lane)) < LARGEST_GAP
