"""Quantiles hold at any scale."""

import numpy as np
import pytest
from scipy import special

from lleap.sampling.quantiles import quantile

CHANCES = np.array([2.0**-53, *np.linspace(0.001, 0.999, 50), 1 - 2.0**-53])


def at(kind, *numbers):
    return quantile(kind, [np.array(number, float) for number in numbers], CHANCES)


@pytest.mark.parametrize("mean", [3, 9.9e6, 1e7, 1e9, 3e10, 1e13])
def test_a_poisson_quantile_is_the_least_count_that_reaches_its_chance(mean):
    counts, chances = at("poisson", mean)[1:-1], CHANCES[1:-1]
    assert (special.pdtr(counts, mean) >= chances).all()
    assert (np.where(counts, special.pdtr(counts - 1, mean), 0) < chances).all()


def test_each_run_may_have_a_poisson_mean_of_its_own():
    means = np.array([0, 3, 3e10])
    assert quantile("poisson", [means], np.full(3, 0.5)).tolist() == means.tolist()


@pytest.mark.parametrize("scale", [1e-12, 1, 3e10, 1e18])
@pytest.mark.parametrize("kind", ["poisson", "exponential", "uniform", "triangular", "normal", "lognormal", "gamma"])
def test_quantiles_are_finite_and_in_order(kind, scale):
    shapes = {"poisson": [[1]], "exponential": [[1]], "uniform": [[1, 2]], "triangular": [[1, 1, 2]]}
    for numbers in shapes.get(kind, [[1, 0], [1, 1e-9], [1, 1], [1, 1e3]]):
        values = at(kind, *(scale * number for number in numbers))
        assert np.isfinite(values).all()
        assert (np.diff(values) >= 0).all()
