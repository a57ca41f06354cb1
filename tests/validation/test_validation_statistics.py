"""The statistics of a validation, on numbers whose answers are known."""

import math

import numpy as np
import pytest

from lleap.report.words import duration
from lleap.validation.paths import thinned
from lleap.validation.results import StockPath
from lleap.validation.sampling import default_runs
from lleap.validation.statistics import fitted_rate, guarded_mean, rate_with_interval, same_mean, shape, unseen_jumps


def coverage(interval, studies=1000):
    """Of a gap that is 1 in one run in 20 and otherwise 0, so that 16 runs often show none."""
    gaps = 1.0 * (np.random.default_rng(1).random((studies, 16)) < 0.05)
    return np.mean([abs(each.mean() - 0.05) <= interval(each) for each in gaps])


def test_the_interval_covers_a_rare_gap_that_students_misses():
    least = 0.95 - 3 * math.sqrt(0.95 * 0.05 / 1000)  # 3 standard errors
    assert coverage(lambda gaps: guarded_mean(gaps, 0.95, unseen_jump=1).half_width) > least
    assert coverage(lambda gaps: 2.131 * gaps.std(ddof=1) / 4) < least


def test_runs_that_all_match_allow_for_three_jumps():
    assert guarded_mean(np.zeros(3000), 0.95, unseen_jump=10).half_width == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize(("converges", "jump"), [(True, 1), (False, 50)])
def test_only_an_engine_that_converges_borrows_its_jump_from_a_wider_bucket(converges, jump):
    gaps = [np.array([0.0, 4.0]), np.zeros(2)]
    assert unseen_jumps(gaps, [8, 2], 0, largest=50, converges=converges) == [0, jump]


def test_the_moments_of_a_jump_in_one_run_of_four():
    assert shape(np.array([0.0, 0, 0, 4]), 0, random=True) == pytest.approx((4, 1, 4, 7 / 3))


def test_a_variance_that_rests_on_one_run_is_not_fitted():
    assert not shape(np.arange(1000) // 999.0, 0, random=True).is_clear
    assert shape(np.arange(1000) % 2.0, 0, random=True).is_clear


def test_forty_checks_on_skewed_runs_raise_few_false_alarms_and_catch_a_shift():
    first, second = np.random.default_rng(2).lognormal(0, 2, (2, 300, 40, 64))
    alarms = [not all(same_mean(gaps, 40) for gaps in study) for study in first - second]
    assert np.mean(alarms) < 0.01 + 3 * math.sqrt(0.01 / 300)  # 3 standard errors
    assert same_mean(np.random.default_rng(3).normal(0.5, 1, 400), 40) is False  # 10 standard errors off


def test_too_few_runs_pass_no_check():
    assert same_mean(np.ones(8), 40) is None


def test_a_rate_is_not_moved_by_a_bucket_that_levels_off():
    assert fitted_rate([(1, 3), (2, 12), (4, 48), (8, 192), (16, 200)]) == pytest.approx(2)
    assert math.isnan(fitted_rate([(1, 3), (2, 12)]))


def test_four_points_give_a_rate_but_no_interval():
    """All their slopes fall on one side of the true one with a chance of 2 / 4!, which is over 5%."""
    points = [(1, 1), (2, 2.1), (4, 3.9), (8, 8.2), (16, 15)]
    four, five = (rate_with_interval(points[:count], np.zeros((count, count)), 0.95) for count in (4, 5))
    assert (round(four.value), math.isnan(four.low), math.isnan(four.high)) == (1, True, True)
    assert (five.low, five.high) == pytest.approx((math.log2(15 / 8.2), math.log2(8.2 / 3.9)))


@pytest.mark.parametrize(("shared", "is_told", "holds"), [(0, False, True), (0.1, True, True), (0.1, False, False)])
def test_a_rates_interval_allows_for_scatter_and_for_an_error_that_the_points_share(shared, is_told, holds):
    random, logs = np.random.default_rng(1), np.arange(7.0)
    covariance, held = is_told * shared**2 * np.outer(logs, logs), 0
    for _ in range(1000):
        sizes = np.exp((1 + shared * random.normal()) * logs + 0.05 * random.normal(size=7))
        rate = rate_with_interval(list(zip(np.exp(logs), sizes, strict=True)), covariance, 0.95)
        held += rate.low <= 1 <= rate.high
    assert (held > 950 - 3 * math.sqrt(1000 * 0.95 * 0.05)) == holds


@pytest.mark.parametrize(
    ("des_cost", "for_rare_events", "runs"),
    [(1e-4, 0, 256), (0.04, 0, 64), (20, 0, 16), (0.01, 500, 500), (1, 500, 30)],
)
def test_the_runs_follow_from_the_work(des_cost, for_rare_events, runs):
    assert default_runs(des_cost, for_rare_events) == runs


def test_thinning_keeps_the_ends_a_peak_and_a_stock_out():
    stock = np.full(100_000, 5.0)
    stock[[31_415, 77_777]] = 9, 0
    path = thinned(StockPath("a", "des", None, np.arange(100_000.0), stock))
    assert len(path.times) <= 1200
    assert {(0, 5), (31_415, 9), (77_777, 0), (99_999, 5)} < set(zip(path.times, path.stock, strict=True))


def test_only_a_known_unit_takes_a_plural():
    assert [duration(2, "day"), duration(1, "day"), duration(0.5, "h")] == ["2 days", "1 day", "0.5 h"]
