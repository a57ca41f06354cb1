"""`validate` with the real engines, on models that can be worked by hand."""

import json

import pytest

from lleap import Hooks, Model, ModelError
from lleap.studies.validate.validate import validate

# Orders and deliveries fall on whole days, so the leap is exact at a bucket of one day.
SHOP = {
    "horizon": 256,
    "parts": {"tyre": {"stock": 6, "policy": {"base_stock": 6}}},
    "processes": {"buy": {"outputs": {"tyre": 1}, "lead_time": 3}},
    "demands": {"garages": {"part": "tyre", "every": 1, "quantity": {"poisson": 2}}},
    "metrics": ["fill_rate"],
}
LINE = {
    "horizon": 256,
    "parameters": {"speed": {"uniform": [0.5, 1]}},
    "parts": {"steel": {"stock": 1000}, "nail": {}},
    "processes": {"cut": {"inputs": {"steel": 1}, "outputs": {"nail": 1}, "rate": {"poisson": "$speed"}}},
}


@pytest.fixture(scope="module")
def push():
    return validate("push", tolerance="2%", trace=True)


def test_a_model_without_chance_takes_one_run_and_has_no_interval(push):
    assert (push.runs, push.status, push.metrics["produced:P8"].value, push.left_out) == (1, "done", 357, {})
    assert all(rung.low == rung.bias == rung.high and rung.telescopes for rung in push.rungs)


def test_the_papers_scheme_is_of_first_order_and_within_two_percent_at_two_days(push):
    leap, bucket = push.verdicts
    assert bucket.text == "Buckets up to 2 days keep produced:P8 within 2%."
    assert bucket.bias_rate == pytest.approx(1, abs=0.25)
    assert leap.bucket >= 2


def test_the_levels_of_a_model_without_chance_add_up(push):
    for _, rungs in push.table().groupby("engine"):
        assert rungs["bias"].iloc[0] + rungs["level_mean"].sum() == pytest.approx(rungs["bias"].iloc[-1])


def test_the_trace_has_every_engine_and_begins_with_the_measured_part(push):
    trace = push.trace()
    ends = trace.query("part == 'P8'").groupby("engine").last()
    assert (trace["part"][0], trace["part"].nunique(), set(ends["time"])) == ("P8", 6, {200})
    assert ends["stock"].to_dict() == pytest.approx({"des": 357, "leap": 357, "bucket": 357}, rel=0.02)


def test_matching_runs_are_called_exact_but_keep_an_interval():
    result = validate(Model(**SHOP), runs=16, seed=1)
    assert result.verdicts[0].exact_up_to == 1
    assert result.rungs[-1].low < result.rungs[-1].bias == 0 < result.rungs[-1].high
    assert "random orders (garages)" in result.left_out["bucket"]
    with pytest.raises(ValueError, match="trace=True"):
        result.trace()


def test_one_seed_gives_one_answer_whatever_the_workers_and_the_trace():
    one, two = (
        validate(Model(**LINE), runs=8, seed=3, workers=workers, trace=workers == 2).to_dict() | {"seconds": 0}
        for workers in (1, 2)
    )
    assert json.dumps(one, allow_nan=False) == json.dumps(two)
    assert ([verdict["engine"] for verdict in one["verdicts"]], one["status"]) == (["leap", "bucket"], "done")


def test_what_a_hook_changes_counts_as_bias():
    steady = Model(**SHOP | {"demands": {"garages": {"part": "tyre", "every": 1, "first": 1, "until": 200}}})
    hooks = Hooks(cost={"buy": lambda state: 2}, metrics={"gain": lambda run: 500 - run.metric("total_cost")})
    result = validate(steady, hooks=hooks, metrics=["gain", "delivered"], runs=8, tolerance=10, seed=1)
    sold = result.metrics["delivered"].value
    assert result.table().query("metric == 'gain' and engine == 'leap' and bucket == 1")["bias"].item() == 2 * sold
    assert [verdict.outcome for verdict in result.verdicts if verdict.engine == "leap"] == ["outside", "within"]
    assert any("Only the DES calls hooks" in warning for warning in result.warnings)


def test_a_metric_that_no_engine_has_leaves_nothing_to_validate():
    hooks = Hooks(metrics={"notes": lambda run: len(run.memory)})
    with pytest.raises(ModelError, match=r"(?s)reads the trace or the memory.*nothing to validate"):
        validate(Model(**SHOP), hooks=hooks)


def test_a_named_risk_that_the_runs_may_miss_gets_a_warning():
    rare = Model(**LINE | {"parameters": {"speed": {"discrete": {0.5: 1, 1: 99}}}})
    assert any("Ask for 500 runs" in warning for warning in validate(rare, runs=2, seed=1).warnings)


def test_a_share_of_zero_is_no_tolerance():
    result = validate(Model(**SHOP), metrics="lost", runs=4, seed=1)
    assert result.verdicts[0].outcome == "unsure"
    assert any("rests on only 4 runs" in warning for warning in result.warnings)
    assert any("lost has a mean of zero" in warning for warning in result.warnings)
