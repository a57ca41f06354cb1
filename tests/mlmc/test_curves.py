"""Quantiles and chances on made-up rungs whose true distribution is known."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from test_estimator import BUCKETS, Rungs

from lleap.mlmc import curve as curve_module
from lleap.mlmc.curve import curve
from lleap.mlmc.estimator import Estimator
from lleap.mlmc.histogram import Histogram
from lleap.mlmc.level import LevelRuns
from lleap.mlmc.problem import TRUTH, Goal, Job, Risk
from lleap.mlmc.records import read_state, state_record
from lleap.mlmc.state import EstimatorState

RISK = Risk(0, None, shares=(0.1,), thresholds=(105.0,), tolerance=0.03)
GOAL = Goal(np.array([5.0]), np.zeros(1), 0.95, risks=[RISK])


class WholeRungs(Rungs):
    def run(self, jobs):
        return map(np.floor, super().run(jobs))


TRUTHS = {
    Rungs: (stats.norm.ppf(0.1, 100, 10), stats.norm.cdf(105, 100, 10)),
    WholeRungs: (math.floor(stats.norm.ppf(0.1, 100, 10)), stats.norm.cdf(106, 100, 10)),
}
STUDIES = {
    "to truth": lambda rungs: Estimator(rungs, GOAL).to_truth(BUCKETS),
    "extrapolating": lambda rungs: Estimator(rungs, GOAL).extrapolating(BUCKETS),
}


def covering(study, kind, seeds, **rungs):
    curves = [study(kind(seed, **rungs)).curves[0] for seed in range(seeds)]
    quantile, chance = TRUTHS[kind]
    return (
        sum(low <= quantile <= high for _, low, high in (each.quantile(0.1) for each in curves)),
        sum(low <= chance <= high for _, low, high in (each.chance(105) for each in curves)),
    )


def level_of(*rungs, risk=RISK):
    """From a list of values for each rung."""
    level = LevelRuns((TRUTH, 1.0)[-len(rungs) :], 0, 1, even=False, risks=[risk])
    level.add(Job(level.rungs, 0, range(len(rungs[0]))), np.array(rungs, float)[:, :, None, None])
    return level


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "kind", "seeds"), [("to truth", Rungs, 100), ("to truth", WholeRungs, 100), ("extrapolating", Rungs, 25)]
)
def test_intervals_cover_the_quantile_and_the_chance(study, kind, seeds):
    """The bound is four standard errors below 95%."""
    assert min(covering(STUDIES[study], kind, seeds)) >= 0.95 * seeds - 4 * math.sqrt(seeds * 0.95 * 0.05)


def test_they_do_not_if_the_truth_has_no_say():
    class Deaf(Rungs):
        def run(self, jobs):
            return super().run(replace(job, rungs=tuple(rung or 1e-9 for rung in job.rungs)) for job in jobs)

    study = STUDIES["to truth"]
    assert max(covering(lambda rungs: study(Deaf(rungs.random, bias=lambda bucket: 3 + bucket)), Rungs, 10)) < 5


def test_a_jump_that_only_the_truth_has_is_covered_even_if_unseen(monkeypatch):
    """In 1% of runs the truth alone is far higher, and the sum of the other levels is sure."""
    below, same = level_of([0] * 10**5), level_of([0] * 100, [0] * 100)
    assert curve([below, same], 0, 0.95, False).chance(105)[1] == pytest.approx(1 + math.log(0.05) / 100, rel=1e-5)
    monkeypatch.setattr(curve_module, "jumps_per_error", lambda _: 0)
    assert curve([below, same], 0, 0.95, False).chance(105)[1] > 0.99


def test_the_terms_by_hand():
    first, second = level_of([100, 104, 106, 110]), level_of([104, 104, 107, 90], [106, 103, 108, 107])
    found = curve([first, second], 0, 0.95, False)
    place = list(found.edges).index(105)
    # Two of four are at most 105, and of the pairs two cross downwards. Both terms have a variance of 1/3.
    assert found.chances.value[place] == 1 / 2 + 2 / 4
    assert found.chances.errors[:, place] == pytest.approx(1 / 3 / 4 + (math.log(20) / 1.959964 / 4) ** 2)


def test_noisy_levels_give_rising_figures():
    found = Estimator(Rungs(1, noise=5, most_jobs=4), GOAL).to_truth(BUCKETS).curves[0]
    assert np.any(np.diff(found.chances.value) < 0)
    chances = np.array([found.chance(threshold) for threshold in np.linspace(50, 150, 200)])
    quantiles = np.clip([found.quantile(share) for share in np.linspace(0.01, 0.99, 200)], -1e9, 1e9)
    for figures in (chances, quantiles):
        assert np.all(np.diff(figures, axis=0) >= 0)
        assert np.all((figures[:, 1] <= figures[:, 0]) & (figures[:, 0] <= figures[:, 2]))


def test_a_value_that_every_bucket_just_misses_is_within_the_blur():
    found = curve([level_of([105.01] * 1000)], 0, 0.95, False)
    assert (found.chance(105)[2] < 0.01, found.chance(105, blur=0.02)[2]) == (True, 1)


def test_a_tally_stays_small_and_exact_at_its_edges():
    values = np.random.default_rng(0).standard_cauchy(200_000)
    tally = Histogram(0, None, (0.123,))
    for some in np.split(values, 20):
        tally.add(some[None, :, None])
    assert len(tally.edges) <= 4097
    assert 0 < tally.width < 0.2
    edges = np.array([-3 * tally.width, 0.123 + 1e-9, 8.0])
    assert tally.at_most(edges)[0].tolist() == [(values <= edge).sum() for edge in edges]


def test_rounding_does_not_carry_a_run_across_a_threshold():
    risk = Risk(0, None, (), (0.3,), 0.01)
    assert curve([level_of([0.1 + 0.2] * 9, risk=risk)], 0, 0.95, False).chance(0.3)[0] == 1


def test_tallies_are_read_back_whole():
    state = EstimatorState()
    found = Estimator(Rungs(1), GOAL, state=state).to_truth(BUCKETS)
    stored = read_state(json.loads(json.dumps(state_record(state), allow_nan=False)), 1)
    assert Estimator(Rungs(1), GOAL, state=stored).so_far().curves[0].quantile(0.1) == found.curves[0].quantile(0.1)
