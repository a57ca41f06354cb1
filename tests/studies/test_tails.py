"""Quantiles and chances of models whose distributions are known."""

import json
import math

import pytest
from known_questions import OUTPUT, TIME, WORKSHOP
from study_cases import answer, make_the_des_costly, stopping_after

import lleap

COUNT, WHEN = WORKSHOP.metrics
# Four standard errors, so that a right answer fails about once in 16,000.
SURE = {"confidence": 0.99994, "chance_tolerance": 0.04, "seed": 1, "workers": 1}


def holds(figure, truth):
    return figure.low <= truth <= figure.high


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"truth": "extrapolate"}, {"method": "mc"}], ids=str)
def test_quantiles_and_chances_are_those_of_theory(options):
    found = lleap.estimate(WORKSHOP, quantile=[0.2, 0.5], at_most={COUNT: 190, WHEN: [90, 100]}, **SURE, **options)
    count, when = found.metrics.values()
    assert found.status == "converged"
    assert [holds(count.quantiles[share], OUTPUT.ppf(share)) for share in (0.2, 0.5)] == [True, True]
    assert [holds(when.quantiles[share], TIME.ppf(share)) for share in (0.2, 0.5)] == [True, True]
    assert holds(count.at_most["190"], OUTPUT.cdf(190))
    assert holds(when.at_most["90"], TIME.cdf(90))
    assert count.at_most["190"].high - count.at_most["190"].low <= 0.08 + 0.03 * ("truth" in options)
    assert count.quantiles["0.5"].value % 1 == 0
    # Taken as the horizon, the runs that never get there would make this 1.
    assert holds(when.at_most["100"], TIME.cdf(100))
    assert when.at_most["100"].high < 0.95


def test_a_quantile_among_the_failures_is_not_the_horizon():
    found = lleap.estimate(WORKSHOP, metrics=WHEN, quantile=0.95, at_most=120, seed=1, workers=1)
    assert found.metrics[WHEN].quantiles["0.95"] == lleap.Figure(value=math.inf, low=math.inf, high=math.inf)
    assert json.loads(json.dumps(found.to_dict()))["metrics"][WHEN]["quantiles"]["0.95"]["value"] is None
    assert sum("0.95 quantile" in each or "120 is past the horizon" in each for each in found.warnings) == 2


def test_a_model_without_chance_has_exact_figures():
    metrics = ["produced:P8", "time_to_produce:P8:9999"]
    made, never = lleap.estimate("push", metrics=metrics, quantile=0.05, at_most=[356, 357]).metrics.values()
    assert made.quantiles[0.05] == lleap.Figure(value=357, low=357, high=357)
    assert [each.value for each in (*made.at_most.values(), *never.at_most.values())] == [0, 1, 0, 0]


def test_figures_stand_under_the_numbers_as_written():
    found = lleap.estimate("push", quantile=["0.50", "5%"], at_most=["3e2", 400.0])
    mean = found.metrics["produced:P8"]
    assert (list(mean.quantiles), list(mean.at_most)) == (["5%", "0.50"], ["3e2", "400"])
    assert mean.at_most[300] is mean.at_most["3e2"]
    assert found.table().loc["produced:P8", "at_most 400 low"] == 1


def test_a_study_with_quantiles_resumes_to_the_same_answer(tmp_path, monkeypatch):
    make_the_des_costly(monkeypatch)
    options = {"quantile": 0.3, "at_most": 190, "chance_tolerance": 0.05, "seed": 1, "workers": 1}
    with stopping_after(9):
        assert lleap.estimate(WORKSHOP, checkpoint=tmp_path / "kept", **options).status != "converged"
    resumed = lleap.estimate(WORKSHOP, checkpoint=tmp_path / "kept", **options)
    assert answer(resumed) == answer(lleap.estimate(WORKSHOP, **options))
    with pytest.raises(lleap.ModelError, match="the values of at_most differ"):
        lleap.estimate(WORKSHOP, checkpoint=tmp_path / "kept", **options | {"at_most": 191})
    with pytest.raises(lleap.ModelError, match="quantiles or chances are asked of no metric"):
        lleap.estimate(WORKSHOP, checkpoint=tmp_path / "kept")


def test_with_no_time_the_figures_are_unknown():
    found = lleap.estimate(WORKSHOP, quantile=0.5, max_seconds=1e-9)
    assert (found.status, math.isnan(found.metrics[COUNT].quantiles["0.5"].value)) == ("out_of_time", True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantile": 95}, "quantile is 95. Give a share between 0 and 1"),
        ({"quantile": [0]}, "quantile is 0. Give a share"),
        ({"at_most": "many"}, 'at_most is "many". Give a number'),
        ({"at_most": "produced:b=3"}, 'Did you mean "produced:a"'),
        ({"at_most": 3, "chance_tolerance": 2}, "chance_tolerance is 2"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.estimate(WORKSHOP, **options)
