"""The estimator on made-up rungs whose true mean is known."""

import json
import math

import numpy as np
import pytest

from lleap.mlmc import estimator as estimator_module
from lleap.mlmc.estimator import Estimator
from lleap.mlmc.interval import Interval
from lleap.mlmc.level import Moments
from lleap.mlmc.problem import TRUTH, Buckets, Goal
from lleap.mlmc.records import read_state, state_record
from lleap.mlmc.state import EstimatorState

BUCKETS = Buckets(coarsest=8, resolving=1, smallest=2**-8)
SEEDS = 200
# Of 200 intervals that each cover 95% of the time, fewer than this do so under once in 10,000.
FEWEST_COVERING = 0.95 * SEEDS - 4 * math.sqrt(SEEDS * 0.95 * 0.05)


class Rungs:
    """The truth is normal(100, 10). A rung adds a bias and a noise that shrink with its bucket."""

    spreads_points = False
    least_batch = 1
    spreads_truth = False

    def __init__(self, seed, bias=lambda bucket: bucket, noise=0.5, jump=(0, 0), spread=10, most_jobs=math.inf):
        self.random = np.random.default_rng(seed)
        self.bias, self.noise, self.jump, self.spread, self.jobs_left = bias, noise, jump, spread, most_jobs

    def cost(self, rungs):
        return sum(1e-6 / rung if rung else 1e-3 for rung in rungs)

    def run(self, jobs):
        for job in jobs:
            self.jobs_left -= 1
            if self.jobs_left < 0:
                return
            truth, noise = self.random.normal(size=(2, len(job.blocks), 1, 1))
            chance, size = self.jump
            truth = 100 + self.spread * truth + size * (self.random.random(truth.shape) < chance)
            yield np.array([truth + (rung and self.bias(rung) + self.noise * rung * noise) for rung in job.rungs])


def goal(tolerance, least_runs=0):
    return Goal(np.array([tolerance]), np.zeros(1), 0.95, least_runs)


def covering(study, mean=100, **rungs):
    intervals = [study(Rungs(seed, **rungs)).interval for seed in range(SEEDS)]
    return sum(abs(now.value[0] - mean) <= now.half_width[0] for now in intervals)


STUDIES = {
    "plain": lambda rungs: Estimator(rungs, goal(3)).plain(),
    "to truth": lambda rungs: Estimator(rungs, goal(0.5)).to_truth(BUCKETS),
    "extrapolating": lambda rungs: Estimator(rungs, goal(0.5)).extrapolating(BUCKETS),
}


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_intervals_cover_the_mean(study):
    assert covering(STUDIES[study]) >= FEWEST_COVERING


@pytest.mark.slow
def test_intervals_that_ignore_the_bias_do_not(monkeypatch):
    monkeypatch.setattr(estimator_module, "remaining_bias", lambda levels: np.zeros(1))
    assert covering(STUDIES["extrapolating"]) < FEWEST_COVERING


def test_intervals_that_are_a_third_too_narrow_do_not(monkeypatch):
    monkeypatch.setattr(Interval, "half_width", property(lambda now: now.multiplier * now.stderr * 2 / 3))
    assert covering(STUDIES["to truth"]) < FEWEST_COVERING


def test_the_truth_removes_a_bias_that_no_bucket_would():
    assert covering(STUDIES["to truth"], bias=lambda bucket: 7 + bucket) >= FEWEST_COVERING


def test_a_rare_jump_is_covered_when_its_chance_is_known():
    def study(rungs):
        return Estimator(rungs, goal(1, least_runs=500)).plain()

    assert covering(study, mean=101, jump=(0.01, 100), spread=0.1) >= FEWEST_COVERING


@pytest.mark.parametrize("study", STUDIES)
def test_the_tolerance_is_met(study):
    outcome = STUDIES[study](Rungs(1))
    assert outcome.verdict == "met"
    assert outcome.interval.half_width[0] <= (3 if study == "plain" else 0.5)


def test_the_ladder_is_far_cheaper_than_the_truth_alone():
    plain_work = (1.96 * 10 / 0.5) ** 2 * 1e-3
    outcome = STUDIES["to truth"](Rungs(1))
    assert outcome.work < plain_work / 20
    assert outcome.levels[-1].rungs[0] == TRUTH
    assert outcome.levels[-1].runs >= 16


def test_runs_are_shared_by_the_root_of_variance_over_cost():
    rungs = Rungs(1)
    levels = Estimator(rungs, goal(0.02)).to_truth(BUCKETS).levels
    shares = [level.runs / math.sqrt(level.term.variance[0] / rungs.cost(level.rungs)) for level in levels]
    shares = [share for share, level in zip(shares, levels, strict=True) if level.runs > 100]
    assert len(shares) > 1
    assert max(shares) / min(shares) < 2


def test_rungs_that_do_not_follow_the_truth_are_dropped():
    outcome = Estimator(Rungs(1, noise=5000), goal(1)).to_truth(BUCKETS)
    assert [level.rungs for level in outcome.levels] == [(TRUTH,)]


def test_a_costly_pilot_is_cut_down_and_not_given_up():
    class SharingTheFinestDraws(Rungs):
        def cost(self, rungs):
            return super().cost(rungs) + (len(rungs) * 1e-6 / min(rungs) if min(rungs) else 0)

    outcome = STUDIES["to truth"](SharingTheFinestDraws(1))
    assert len(outcome.levels) > 1


def test_a_bias_that_will_not_shrink_is_not_passed_off():
    outcome = STUDIES["extrapolating"](Rungs(1, bias=math.log2))
    assert outcome.verdict == "biased"


def test_a_quantity_that_never_varies_gets_the_rule_of_three():
    outcome = Estimator(Rungs(1, spread=0), goal(1)).plain()
    runs = outcome.levels[0].runs
    assert 300 <= runs < 400
    assert outcome.interval.half_width[0] == pytest.approx(-math.log(0.05) / runs * 100)  # its own size


@pytest.mark.parametrize("study", ["to truth", "extrapolating"])
def test_a_study_stopped_at_any_point_gives_an_interval_that_holds_the_mean(study):
    assert STUDIES[study](Rungs(1, most_jobs=0)).interval is None
    for jobs in range(1, 9):
        outcome = STUDIES[study](Rungs(1, most_jobs=jobs))
        assert outcome.verdict == "stopped"
        assert abs(outcome.interval.value[0] - 100) < 2 * outcome.interval.half_width[0]


def test_moments_merge_without_losing_digits():
    moments = Moments(1)
    for batch in ([1, 2], [3], [4, 10]):
        moments.add(1e9 + np.array(batch, float)[:, None])
    assert (moments.mean[0] - 1e9, moments.variance[0], moments.reach[0]) == pytest.approx((4, 12.5, 6))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["to_truth", "extrapolating"])
def test_a_state_read_back_after_every_batch_ends_the_same(method, monkeypatch):
    monkeypatch.setattr("lleap.mlmc.problem._JOB_COST", 5e-6)  # so that even the pilot takes several batches
    whole, rungs, records = EstimatorState(), Rungs(1), [state_record(EstimatorState())]
    getattr(Estimator(Rungs(1), goal(0.4), state=whole), method)(BUCKETS)
    while rungs.jobs_left != 1:
        rungs.jobs_left, state = 1, read_state(json.loads(json.dumps(records[-1], allow_nan=False)), 1)
        getattr(Estimator(rungs, goal(0.4), state=state), method)(BUCKETS)
        records.append(state_record(state))
    assert records[-1] == state_record(whole)
    assert any(record["unfinished"] and not record["levels"] for record in records)
    assert any(record["next_level"] for record in records) == (method == "extrapolating")


def after_other_rungs(rungs, earlier_tolerance=0.7, earlier_jump=(0, 0)):
    """A study that follows one on rungs with another bias, and with luck of their own."""
    earlier, others = (
        EstimatorState(),
        Rungs(rungs.random.integers(2**32), bias=lambda bucket: -3 * bucket, jump=earlier_jump),
    )
    Estimator(others, goal(earlier_tolerance), state=earlier).to_truth(BUCKETS)
    return Estimator(rungs, goal(0.5), earlier=[earlier]).to_truth(BUCKETS)


@pytest.mark.slow
def test_pooled_intervals_cover_the_mean():
    assert covering(after_other_rungs) >= FEWEST_COVERING


def test_pooling_meets_the_tolerance_with_fewer_new_runs():
    alone, pooled = STUDIES["to truth"](Rungs(1)), after_other_rungs(Rungs(1), earlier_tolerance=0.55)
    assert pooled.interval.half_width[0] <= 0.5
    assert pooled.levels[0].runs < alone.levels[0].runs / 2


def test_an_earlier_estimate_of_another_truth_is_not_pooled():
    outcome = after_other_rungs(Rungs(1), earlier_jump=(1, 5))
    assert (outcome.pooled, outcome.interval.half_width[0] <= 0.5) == ([], True)
    assert abs(outcome.interval.value[0] - 100) < 4 * outcome.interval.stderr[0]
