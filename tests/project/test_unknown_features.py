"""A field or a metric that the model's types gain is refused by name, until each engine or study has learnt it."""

from fractions import Fraction

import pytest
from pydantic import Field

import lleap
from lleap.des import support as des_support
from lleap.des.layout import Layout
from lleap.des.setting import Setting
from lleap.exact import support as exact_support
from lleap.leap.sweep.scope import can_sweep
from lleap.model.features import CORE
from lleap.model.fields import FixedTime
from lleap.model.metric_kinds import KINDS, MetricKind
from lleap.model.metrics import choose_metrics
from lleap.sampling.luck import Luck

QUICK = {"seed": 1, "workers": 1}
STUDIES = {
    "check": lambda model: lleap.check(model),
    "des": lambda model: lleap.simulate(model, **QUICK),
    "leap": lambda model: lleap.simulate(model, engine="leap", **QUICK),
    "bucket": lambda model: lleap.simulate(model, engine="bucket", **QUICK),
    "estimate": lambda model: lleap.estimate(model, tolerance="20%", **QUICK),
    "extrapolate": lambda model: lleap.estimate(model, truth="extrapolate", **QUICK),
    "compare": lambda model: lleap.compare(model, vary={"target": [2, 4]}, tolerance="20%", **QUICK),
    "sensitivity": lambda model: lleap.sensitivity(model, tolerance=0.3, max_seconds=1, **QUICK),
    "stress": lambda model: lleap.stress(model, tolerance="20%", max_seconds=1, **QUICK),
    "steady": lambda model: lleap.steady(model, tolerance="20%", **QUICK),
    "plan": lambda model: lleap.plan(model, metrics=model.metrics, **QUICK),
    "validate": lambda model: lleap.validate(model, runs=4, **QUICK),
}


class Perishable(lleap.Part):
    best_before: FixedTime | None = Field(default=None, description="the age at which a unit is thrown away")


def shop(metric="mean_backlog", **more):
    return lleap.Model(
        horizon=20,
        parameters={"target": 3},
        parts={"a": Perishable(stock="$target", policy={"base_stock": "$target"}, holding_cost=1, **more)},
        processes={"make": {"outputs": {"a": 1}, "rate": {"poisson": 2}}},
        demands={"orders": {"part": "a", "rate": {"poisson": 1}, "backlog_cost": 3}},
        metrics=[metric],
    )


@pytest.fixture(autouse=True)
def _with_a_new_metric(monkeypatch):
    monkeypatch.setitem(KINDS, "spoilt", MetricKind("part", "spoilt", None, "what spoilt of {name}", better="low"))


@pytest.fixture
def _the_des_has_learnt_the_field(monkeypatch):
    monkeypatch.setattr(des_support, "SUPPORTED", des_support.SUPPORTED | {"part.best_before"})


@pytest.mark.parametrize("study", STUDIES)
def test_every_engine_and_study_refuses_a_new_field(study):
    with pytest.raises(lleap.ModelError, match=r"best_before \(a\)"):
        STUDIES[study](shop(best_before=0.4))


@pytest.mark.parametrize("study", STUDIES)
def test_every_engine_and_study_refuses_a_new_metric(study):
    with pytest.raises(lleap.ModelError, match=r"the metric spoilt \(spoilt:a\)"):
        STUDIES[study](shop("spoilt:a"))


@pytest.mark.usefixtures("_the_des_has_learnt_the_field")
@pytest.mark.parametrize("study", ["leap", "bucket", "extrapolate", "steady", "plan", "validate"])
def test_what_cannot_do_with_the_des_alone_still_refuses(study):
    with pytest.raises(lleap.ModelError, match=r"best_before \(a\)"):
        STUDIES[study](shop(best_before=0.4))


@pytest.mark.usefixtures("_the_des_has_learnt_the_field")
@pytest.mark.parametrize("study", ["estimate", "compare", "sensitivity", "stress"])
def test_the_others_run_the_des_alone_and_say_why(study):
    warnings = STUDIES[study](shop(best_before=0.4)).warnings
    assert any("The DES ran alone" in each and "best_before (a)" in each for each in warnings)


@pytest.mark.usefixtures("_the_des_has_learnt_the_field")
def test_formulas_and_loads_step_aside():
    assert lleap.check(shop()).formula is not None
    found = lleap.check(shop(best_before=0.4))
    assert found.formula is None
    assert any("best_before (a)" in warning for warning in found.warnings)


def test_the_sweeps_step_aside_for_what_only_the_steps_have_learnt(monkeypatch):
    monkeypatch.setattr(exact_support, "SUPPORTED", CORE | {"part.best_before"})
    plain, perishable = shop(), shop(best_before=0.4)
    assert can_sweep(plain, choose_metrics(plain))
    assert not can_sweep(perishable, choose_metrics(perishable))


def test_a_ratio_of_tallies_with_different_subjects_cannot_be_declared():
    with pytest.raises(TypeError, match="a part cannot use delivered"):
        MetricKind("part", "stock_time", "delivered", "the cover of {name}", better="high")


def test_the_clock_follows_from_the_declaration():
    model = lleap.Model(horizon=20, parts={"a": Perishable(best_before=1 / 11)})
    setting = Setting(Layout(model), Luck(1, {}), None)
    assert Fraction(setting.time(1 / 11)) / Fraction(setting.clock.unit) == Fraction(1, 11)
