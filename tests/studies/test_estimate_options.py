"""What `estimate` and `simulate` do with their options, and what they say of their answers."""

import math
import signal

import pytest
from study_cases import wait_for_helpers

import lleap
from lleap.execution import engines


def shop(**changes):
    fields = {
        "horizon": 10,
        "parts": {"a": {"policy": "to_order"}},
        "processes": {"buy": {"outputs": {"a": 1}, "lead_time": 1}},
        "demands": {"d": {"part": "a", "every": 1, "quantity": {"poisson": 3}}},
        "metrics": ["delivered"],
    }
    return lleap.Model(**fields | changes)


def without_time(result):
    return result.to_dict() | {"seconds": None}


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"truth": "des"}, {"truth": "extrapolate"}, {"method": "mc", "tolerance": 40}])
def test_one_seed_gives_one_answer_on_any_number_of_workers(options, monkeypatch):
    wait_for_helpers(monkeypatch)
    options = {"tolerance": 0.2} | options
    one, three = (lleap.estimate("push-uncertain", seed=5, workers=workers, **options) for workers in (1, 3))
    assert one.status == "converged"
    assert without_time(one) == without_time(three)


def test_a_drawn_seed_is_shown_and_repeats_the_answer():
    first, second = (lleap.estimate(shop()) for _ in range(2))
    assert first.seed != second.seed
    assert without_time(lleap.estimate(shop(), seed=first.seed)) == without_time(first)


def test_more_runs_begin_with_the_same_runs():
    few, many = (lleap.simulate(shop(), runs=runs, seed=3).samples() for runs in (3, 50))
    assert few.equals(many.head(3))


def test_the_interval_of_plain_runs_is_students():
    result = lleap.simulate(shop(), runs=5, seed=3, confidence=0.9)
    values, mean = result.samples()["delivered"], result.metrics["delivered"]
    assert mean.high - mean.value == pytest.approx(2.1318 * values.std() / math.sqrt(5), rel=1e-4)
    assert result.table().loc["delivered", "value"] == values.mean()


def test_one_run_of_a_random_model_claims_no_interval():
    assert lleap.simulate(shop(), seed=3).to_dict()["metrics"]["delivered"]["stderr"] is None


def test_a_model_without_chance_takes_one_run_of_the_des():
    result = lleap.estimate("push")
    assert [(level.bucket, level.runs) for level in result.levels] == [(None, 1)]
    assert result.metrics["produced:P8"] == lleap.Mean(value=357, stderr=0, low=357, high=357, sd=0)


def test_each_metric_may_have_its_own_tolerance():
    for tolerance in (["5%", "fill_rate:bike=0.002"], {"fill_rate:bike": 0.002, "total_cost": "5%"}):
        fill_rate, cost = lleap.estimate("bike-shop", tolerance=tolerance, seed=1).metrics.values()
        assert fill_rate.high - fill_rate.value <= 0.002
        assert cost.high - cost.value <= 0.05 * cost.value


def test_a_setting_replaces_a_parameter():
    model = shop(
        parameters={"size": {"uniform": [1, 9]}},
        demands={"d": {"part": "a", "every": 1, "quantity": "$size"}},
    )
    assert lleap.estimate(model, set={"size": 4}).metrics["delivered"].value == 40


def test_the_truth_runs_alone_where_the_leap_lacks_a_feature():
    model = shop(horizon="$end", parameters={"end": {"uniform": [9, 11]}})
    result = lleap.estimate(model, tolerance="5%", seed=1)
    assert [level.bucket for level in result.levels] == [None]
    assert result.warnings == ()
    with pytest.raises(lleap.ModelError, match="an uncertain horizon"):
        lleap.estimate(model, truth="extrapolate")


def test_the_default_truth_gives_way_only_when_the_exact_engine_cannot_fit():
    assert lleap.estimate("pull-uncertain", max_seconds=4, seed=1).truth == "des"
    fast = {"make": {"outputs": {"a": 1}, "rate": "$rate"}}
    model = lleap.Model(horizon=100, parameters={"rate": {"uniform": [1e6, 2e6]}}, parts={"a": {}}, processes=fast)
    result = lleap.estimate(model, max_seconds=30, seed=1)
    assert result.truth == "extrapolate"
    assert "too slow" in result.warnings[0]


def test_running_out_of_time_gives_the_answer_so_far():
    result = lleap.estimate(shop(), tolerance=1e-6, max_seconds=1, seed=1)
    mean = result.metrics["delivered"]
    assert result.status == "out_of_time"
    assert abs(mean.value - 30) < 4 * mean.stderr


def test_ctrl_c_gives_the_answer_so_far_and_then_works_as_before():
    before, calls = signal.getsignal(signal.SIGINT), iter(range(10**9))

    def interrupt_later(_):
        if next(calls) == 20:
            signal.raise_signal(signal.SIGINT)

    result = lleap.estimate(shop(), tolerance=1e-6, seed=1, progress=interrupt_later)
    assert result.status == "interrupted"
    assert abs(result.metrics["delivered"].value - 30) < 4 * result.metrics["delivered"].stderr
    assert signal.getsignal(signal.SIGINT) is before


def test_the_default_bucket_is_fine_where_that_costs_nothing():
    assert lleap.simulate("push", engine="leap").bucket == 0.5
    assert lleap.simulate("lost-sales", engine="leap").bucket < 0.001


def test_a_metric_that_stays_zero_on_the_leap_too_needs_few_runs_of_the_des(monkeypatch):
    monkeypatch.setattr(engines, "_EXACT_SETUP", 1e-2)
    result = lleap.estimate(shop(), metrics="lost", seed=1)
    leaps, des_runs = (level.runs for level in result.levels)
    assert (result.status, des_runs) == ("converged", 16)
    assert result.metrics["lost"].high == pytest.approx(-math.log(0.05) * 3 * math.hypot(1 / leaps, 1 / des_runs))


def test_a_metric_that_stays_zero_ends_with_a_bound():
    result = lleap.estimate(shop(), metrics="lost", method="mc", seed=1)
    assert result.status == "converged"
    assert result.metrics["lost"].high == pytest.approx(-math.log(0.05) * 3 / result.levels[0].runs)  # one order
    assert "the same in all" in result.warnings[-1]


def test_a_rare_outage_is_met():
    outage = {"fire": {"process": "buy", "duration": 100, "probability": 0.01}}
    model = shop(demands={"d": {"part": "a", "every": 1}}, disruptions=outage)
    mean = lleap.estimate(model, tolerance="5%", seed=1).metrics["delivered"]
    assert mean.value < 10
    assert abs(mean.value - 9.9) < 4 * mean.stderr


def test_the_share_of_runs_that_never_get_there_is_told():
    model = shop(
        parameters={"lead": {"uniform": [0, 40]}},
        processes={"buy": {"outputs": {"a": 1}, "lead_time": "$lead"}},
        demands={"d": {"part": "a", "at": [0]}},
    )
    result = lleap.estimate(model, metrics="time_to_deliver:a:1", seed=1)
    mean = result.metrics["time_to_deliver:a:1"]
    assert abs(mean.value - (0.25 * 5 + 0.75 * 10)) < 4 * mean.stderr
    assert abs(mean.unreached - 0.75) < 4 * math.sqrt(0.75 * 0.25 / result.levels[0].runs)
    assert "not reached" in result.warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": 0}, "tolerance is 0"),
        ({"tolerance": "nan"}, "half-width above zero"),
        ({"tolerance": "deliverd=2"}, 'Did you mean "delivered"'),
        ({"truth": "extrapolated"}, 'Did you mean "extrapolate"'),
        ({"truth": "extrapolate", "method": "mc"}, "cannot extrapolate"),
        ({"max_seconds": -1}, "max_seconds is -1"),
        ({"seed": -1}, "seed is -1"),
        ({"seed": 1.5}, "whole number"),
        ({"workers": 0}, "workers is 0"),
        ({"confidence": 95}, "such as 0.95"),
    ],
)
def test_bad_options_are_refused_with_their_value(options, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.estimate(shop(), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 0}, "runs is 0"),
        ({"bucket": 1}, "no buckets"),
        ({"engine": "leap", "bucket": 0}, "bucket is 0"),
        ({"engine": "leap", "bucket": 1e-12}, "too much memory"),
        ({"engine": "leap", "trace": True}, "Buckets cannot be traced"),
    ],
)
def test_bad_options_for_plain_runs_are_refused(options, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.simulate(shop(), **options)
