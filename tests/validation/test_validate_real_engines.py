"""`validate` with the real engines, on models that can be worked by hand."""

import json

import pytest

from lleap import Hooks, Model, ModelError, estimate
from lleap.exact.engine import ExactEngine
from lleap.mlmc.problem import Job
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


def printed(result):
    return " ".join(" ".join(result._view.lines(result)).split())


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


@pytest.mark.slow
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
    result = validate(steady, hooks=hooks, metrics=["gain", "delivered"], runs=80, tolerance=10, seed=1)
    sold = result.metrics["delivered"].value
    assert result.table().query("metric == 'gain' and engine == 'leap'")["bias"].iloc[-1] == 2 * sold
    assert [verdict.outcome for verdict in result.verdicts if verdict.engine == "leap"] == ["outside", "within"]
    assert any("Only the DES calls hooks" in warning for warning in result.warnings)
    assert (result.exact, result.left_out["exact"]) == (None, "Only SimPy calls hooks.")
    assert "80 runs of the DES, made by SimPy." in printed(result)


def test_a_metric_that_no_engine_has_leaves_nothing_to_validate():
    hooks = Hooks(metrics={"notes": lambda run: len(run.memory)})
    with pytest.raises(ModelError, match=r"(?s)reads the trace or the memory.*nothing to validate"):
        validate(Model(**SHOP), hooks=hooks)


@pytest.mark.slow
def test_a_named_risk_that_the_runs_may_miss_gets_a_warning():
    rare = Model(**LINE | {"parameters": {"speed": {"discrete": {0.5: 1, 1: 99}}}})
    assert any("Ask for 500 runs" in warning for warning in validate(rare, runs=2, seed=1).warnings)


def test_the_exact_engine_comes_first_in_the_text_and_last_in_json(push):
    assert printed(push).startswith("exact: Equal to SimPy on every metric, in 1 run")
    assert "Equal to SimPy" in push._repr_html_()
    key, found = push.to_dict().popitem()
    assert (key, found["runs"], found["equal"], found["largest_difference"]) == ("exact", 1, True, 0)


@pytest.mark.parametrize(("error", "equal"), [(1e-10, True), (1e-8, False), (float("nan"), False)])
def test_one_wrong_value_of_the_exact_engine_is_named_and_its_runs_are_not_used(error, equal, monkeypatch):
    model, run_all = Model(**SHOP | {"horizon": 32}), ExactEngine.run_all
    options = {"metrics": ["delivered", "fill_rate"], "runs": 8, "seed": 1, "workers": 1}
    sound = validate(model, **options)
    third = sound._study.replications(Job((), 0, range(2, 3))).keys[0]

    def faulty(engine, replications, should_stop):
        readings, work = run_all(engine, replications, should_stop)
        readings.values[replications.keys == third, 1] += error
        return readings, work

    monkeypatch.setattr(ExactEngine, "run_all", faulty)
    result = validate(model, **options)
    assert (result.exact.equal, result.status) == (equal, "done" if equal else "unreliable")
    if not equal:
        assert printed(result).startswith("exact: NOT equal to SimPy. In run 3 of 8, fill_rate is ")
        assert "This is a fault in lleap. Use --method mc" in result.exact.text
        assert "made by SimPy" in printed(result)
        assert result.metrics == sound.metrics


def test_a_model_that_no_bucket_engine_takes_is_validated_on_the_exact_engine(tmp_path):
    model = Model(**SHOP | {"horizon": "$end", "parameters": {"end": {"uniform": [20, 40]}}})
    result = validate(model, runs=20, seed=1, trace=True)
    assert (result.status, result.exact.equal, result.exact.runs, result.runs) == ("done", True, 20, 20)
    assert (list(result.left_out), result.verdicts, len(result.table())) == (["leap", "bucket"], (), 0)
    assert set(result.trace()["engine"]) == {"des", "exact"}
    result.report(tmp_path / "page.html")


def test_the_engines_can_be_chosen():
    exact, bucket = validate("push", engine="exact"), validate("push", engine=["bucket"])
    assert (exact.exact.equal, exact.verdicts, exact.left_out) == (True, (), {})
    assert (bucket.exact, [verdict.engine for verdict in bucket.verdicts]) == (None, ["bucket"])
    assert "made by the exact engine. That was not checked against SimPy." in printed(bucket)
    with pytest.raises(ModelError, match='Did you mean "leap"'):
        validate("push", engine="lep")
    with pytest.raises(ModelError, match="nothing to validate"):
        validate(Model(**SHOP), engine="bucket")


@pytest.mark.slow
def test_a_run_that_simpy_could_not_finish_in_time_is_not_begun():
    flood = Model(horizon=256, parts={"sand": {}}, processes={"dig": {"outputs": {"sand": 1}, "rate": 10**4}})
    result = validate(flood, max_seconds=20, trace=True)
    assert (result.exact, result.metrics["produced:sand"].value) == (None, 2_560_000)
    assert result.left_out["exact"].startswith("One run of SimPy")
    assert result.trace().query("engine == 'des'")["stock"].max() == 2_560_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "tolerance"), [("bike-shop", "2%"), ("pull-poisson", "1%"), ("push-uncertain", "0.2%")]
)
def test_the_buckets_that_estimate_uses_are_named_and_tested(model, tolerance):
    result = validate(model, tolerance=tolerance, engine="leap", runs=4, seed=1)
    for truth, buckets in result.estimate_buckets.items():
        levels = estimate(model, tolerance=tolerance, truth=truth, seed=1).levels
        used = tuple(level.bucket for level in levels if level.bucket)
        assert buckets == (used if truth == "des" else used[: len(buckets)])
        assert {*buckets} <= {rung.bucket for rung in result.rungs}
    assert list(result.estimate_buckets) == ["des", "extrapolate"]


def test_a_share_of_zero_is_no_tolerance():
    result = validate(Model(**SHOP), metrics="lost", runs=4, seed=1)
    assert result.verdicts[0].outcome == "unsure"
    assert any("rests on only 4 runs" in warning for warning in result.warnings)
    assert any("lost has a mean of zero" in warning for warning in result.warnings)
