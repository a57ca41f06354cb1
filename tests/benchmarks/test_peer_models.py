"""The peers simulate lleap's model, and the rival's interval is honest."""

import agreement
import numpy as np
import push_sobol
import pytest
from push_parameters import RANGES
from push_sobol import Design

POINTS = agreement.trial_points(within=2, wide=5)


@pytest.fixture(scope="module")
def truths():
    return agreement.true_counts(POINTS)


@pytest.mark.parametrize("name", ["textbook", "baseline", "cimba"])
def test_a_peer_gives_the_count_of_the_des(name, truths):
    if name == "cimba":
        pytest.importorskip("cimba", reason='cimba is not installed: pip install ".[peers]"')
    agreement.require_agreement(name, getattr(agreement, name), POINTS, truths)


def test_a_peer_that_stops_at_the_rounded_horizon_is_caught(truths, monkeypatch):
    monkeypatch.setattr("push_textbook.LAST_INSTANT", 300)
    with pytest.raises(SystemExit, match="where lleap's DES makes"):
        agreement.require_agreement("textbook", agreement.textbook, POINTS, truths)


def test_the_cheapest_design_of_independent_points_is_plain_monte_carlo():
    # The sd is 1, and t(0.975, n - 1) / sqrt(n) first falls below 0.5 at n = 18. Longer rows only lose degrees.
    pilot = np.random.default_rng(1).normal(size=(20_000, 8))
    assert push_sobol.cheapest_design(pilot, 0.5) == Design(scrambles=18, length=1)


def test_a_power_of_two_of_sobol_points_takes_both_leads_equally_often():
    column = list(RANGES).index("lead1")
    means = push_sobol.run_design(lambda points: points[:, column], Design(3, 16), np.random.default_rng(1)).mean(
        axis=1
    )
    assert means.tolist() == [1.5] * 3


def test_scrambles_are_added_until_the_half_width_is_reached():
    # The product's mean is 2 * 500, as rate5 and stock2 are independent. Two half-widths are four standard errors.
    value, half_width = push_sobol.estimate(lambda points: points[:, 0] * points[:, 1], Design(4, 16), 10, seed=1)
    assert half_width <= 10
    assert abs(value - 1_000) < 2 * half_width
