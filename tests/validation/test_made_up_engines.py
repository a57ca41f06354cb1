"""`validate` on engines whose bias, variance, cost and faults are known.

The DES's answer is the parameter `x`. The buckets on offer are 32, 16 and so on down to 0.25.
"""

import math
import signal
from dataclasses import dataclass

import numpy as np
import pytest

from lleap import Model
from lleap.model.readout import Readings
from lleap.studies.validate.validate import validate

BUCKETS = [32, 16, 8, 4, 2, 1, 0.5, 0.25]


@dataclass
class MadeUp:
    """Gives x + error(bucket, u, company). `u` is uniform on 0 to 1, and `company` the finest rung, 0 for the DES."""

    error: object
    horizon = 256.0
    slot = 1.0
    least_batch = 1
    smallest_bucket = 0.25
    des_events = 100
    shortest_cycle = math.inf

    def compile(self):
        pass

    def workload(self, replications):
        return self

    def seconds(self, bucket, grain):
        return 1e-6 / bucket

    def run_coupled(self, replications, buckets, beside_des, should_stop):
        if should_stop():
            return None
        x, u = replications.parameters.T if replications.names else np.full((2, len(replications)), [[100], [0.5]])
        values = [x + self.error(bucket, u, 0 if beside_des else min(buckets)) for bucket in buckets]
        return [Readings(each[:, None], np.zeros((len(each), 1), bool), np.empty((len(each), 0))) for each in values]


@pytest.fixture
def validated(monkeypatch):
    def run(error, random=True, **options):
        monkeypatch.setattr("lleap.execution.runner.build", lambda *_: MadeUp(error))
        parameters = {"x": {"discrete": {90: 1, 110: 1}}, "u": {"uniform": [0, 1]}} if random else {"x": 100}
        part = {"stock": "$x", "holding_cost": "$u" if random else 0}
        model = Model(horizon=256, parameters=parameters, parts={"a": part}, metrics=["stock:a"])
        return validate(model, **{"seed": 1, "workers": 1, "runs": 100, "engine": "leap"} | options)

    return run


def first_order(bucket, u, company):
    """A bias of bucket / 2, with a variance of bucket^2 / 12."""
    return bucket * u


def test_a_known_bias_variance_and_kurtosis_are_found(validated):
    result = validated(first_order)
    assert [rung.bucket for rung in result.rungs] == BUCKETS
    for rung in result.rungs:
        stderr = rung.bucket / math.sqrt(12 * 100)
        assert abs(rung.bias - rung.bucket / 2) < 4 * stderr
        assert rung.high - rung.low == pytest.approx(2 * 1.98 * stderr, rel=0.2)  # 4 standard errors of an sd
    for rung in result.rungs[1:]:  # A level is -bucket * u. Each bound is 4 standard errors.
        error = 4 / math.sqrt(rung.level_runs)
        assert rung.level_mean / rung.bucket == pytest.approx(-0.5, abs=error / math.sqrt(12))
        assert rung.level_variance / rung.bucket**2 == pytest.approx(1 / 12, rel=error * math.sqrt(0.8))
        assert rung.kurtosis == pytest.approx(1.8, abs=error * 1.15)
    assert (result.status, result.warnings, {rung.telescopes for rung in result.rungs}) == ("done", (), {True})


@pytest.mark.parametrize("order", [0.5, 1, 2])
def test_the_order_is_fitted(validated, order):
    (verdict,) = validated(lambda bucket, u, _: bucket**order * u).verdicts
    assert (verdict.bias_rate, verdict.cost_rate) == pytest.approx((order, 1))
    assert verdict.variance_rate == pytest.approx(2 * order, abs=0.05)  # 5 standard errors


def test_a_rate_has_an_interval_that_holds_it_and_tells_it_from_another(validated):
    (verdict,) = validated(first_order, confidence=0.999).verdicts
    assert verdict.bias_rate_low == pytest.approx(1) == verdict.bias_rate_high  # the same runs, in proportion
    assert 1.5 < verdict.variance_rate_low < 2 < verdict.variance_rate_high < 2.5


def test_only_the_edges_of_a_row_of_like_buckets_are_listed(validated):
    result = validated(lambda bucket, *_: -100 if bucket >= 8 else 7 * (bucket == 4), random=False)
    assert [(rung.bucket, rung.bias) for rung in result.rungs] == [(8, -100), (4, 7), (2, 0), (0.25, 0)]
    assert "are not listed" in " ".join(result._view.lines(result))


def test_noise_alone_is_not_fitted(validated):
    (verdict,) = validated(lambda bucket, u, _: bucket * (u - 0.5)).verdicts
    assert (math.isnan(verdict.bias_rate), verdict.exact_up_to) == (True, None)


def test_the_verdict_names_the_widest_bucket_within_the_tolerance(validated):
    (verdict,) = validated(first_order, tolerance="1.5%").verdicts
    assert (verdict.outcome, verdict.bucket) == ("within", 2)
    assert verdict.text == "Buckets up to 2 days keep stock:a within 1.5%."


def test_the_verdict_rests_on_the_far_end_of_the_interval(validated):
    at_two = validated(first_order).rungs[4]
    (verdict,) = validated(first_order, tolerance=(at_two.bias + at_two.high) / 2).verdicts
    assert verdict.bucket == 1
    assert verdict.text.endswith("For 2 days the runs are too few to tell.")


def test_a_wide_bucket_that_is_right_by_accident_does_not_count(validated):
    result = validated(lambda bucket, *_: 0 if bucket == 8 else bucket, random=False, tolerance=1)
    assert (result.runs, result.rungs[2].within, result.verdicts[0].bucket) == (1, True, 1)


@pytest.mark.parametrize(
    ("error", "outcome", "text"),
    [
        (lambda bucket, u, _: 5 + u, "outside", "No bucket keeps stock:a within 1, down to 0.25 days."),
        (lambda bucket, u, _: u / bucket, "outside", "No bucket can be trusted to keep stock:a within 1: the smallest"),
        (lambda bucket, u, _: 200 * (u - 0.5), "unsure", "The runs are too few to tell whether even a bucket of 0.25"),
    ],
)
def test_a_verdict_says_when_it_has_no_bucket(validated, error, outcome, text):
    (verdict,) = validated(error, tolerance=1).verdicts
    assert (verdict.outcome, verdict.bucket) == (outcome, None)
    assert verdict.text.startswith(text)


def test_a_few_matching_runs_prove_nothing_of_a_random_model(validated):
    (few,), (many,) = (validated(lambda *_: 0, runs=runs, tolerance=0.5).verdicts for runs in (16, 200))
    assert (few.outcome, many.outcome, many.exact_up_to) == ("unsure", "within", 32)
    assert validated(lambda *_: 0, random=False, tolerance=1e-6).verdicts[0].bucket == 32


def test_a_jump_that_only_the_levels_meet_widens_the_interval(validated):
    """A bias of 10, from one run in ten. The engine hides it from the DES's few runs, as chance often would."""
    result = validated(lambda bucket, u, company: 0.01 * u + 100 * (u < 0.1) * (bucket == 32 and company > 0), runs=4)
    assert result.rungs[0].low < 10 < result.rungs[0].high
    assert result.rungs[1].high < 0.1


@pytest.mark.parametrize("random", [True, False])
@pytest.mark.parametrize(
    "error",
    [
        lambda bucket, u, company: 20.0 * (bucket == 4 and company == 2),
        lambda bucket, u, company: 20.0 * (bucket == 4 and company == 0),
    ],
    ids=["beside a finer bucket", "beside the DES"],
)
def test_a_broken_coupling_is_caught_where_it_is(validated, error, random):
    result = validated(error, random)
    assert [rung.bucket for rung in result.rungs if not rung.telescopes] == [4]
    assert result.status == "unreliable"
    assert "fails the telescoping check" in result.warnings[0]


@pytest.mark.parametrize("share", [0, 0.2])
def test_ctrl_c_gives_the_answer_so_far(validated, share):
    result = validated(first_order, progress=lambda done: done > share and signal.raise_signal(signal.SIGINT))
    assert result.status == "interrupted"
    assert result.runs < 100
    assert math.isnan(result.rungs[0].high) == (share == 0)
