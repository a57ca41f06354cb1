"""Every study takes a calc, a shift and correlations, or refuses by name."""

import pytest
from value_cases import calc, shop

import lleap
from lleap.execution.context import Execution
from lleap.studies.compare.scenarios import read_variants, together

QUICK = {"seed": 1, "workers": 1}
SURE = {"confidence": 0.99994, **QUICK}  # four standard errors
NORMAL = {"normal": {"mean": 10, "sd": 1}}


def purchase(cost, parameters, **more):
    """One run, so the total cost is its cost."""
    processes = {"buy": {"outputs": {"a": 1}, "cost": cost, "lead_time": 1}}
    parts = {"a": {"policy": {"base_stock": 1}}}
    return lleap.Model(
        horizon=4, parameters=parameters, parts=parts, processes=processes, metrics=["total_cost"], **more
    )


def queue(cycle_time):
    return lleap.Model(
        horizon=200,
        parts={"a": {"policy": "to_order"}},
        processes={"make": {"outputs": {"a": 1}, "cycle_time": cycle_time}},
        demands={"d": {"part": "a", "rate": {"poisson": calc("1 / 2")}}},
        metrics=["mean_wait"],
    )


def test_the_des_and_the_exact_engine_agree_to_the_last_bit():
    des, exact = (lleap.simulate(shop(), engine=engine, runs=50, **QUICK).samples() for engine in ("des", "exact"))
    assert des.equals(exact)


def planners(number):
    """`number` gives what stands for each multiple of the parameter x, which is always 2."""
    levels = {"reorder_point": {"cover": number(2), "plus": number(1)}, "quantity": {"over_time": {0: 4, 9: number(4)}}}
    lead_time = {"over_time": {0: {"pert": [0, 1, number(2)], "shift": number(0.5)}, 12: number(1)}, "repeat": 20}
    breakdowns = {
        "up": {"weibull": {"shape": number(1), "scale": 3}},
        "down": {"exponential": 1, "shift": number(0.25)},
    }
    forecast = {"per": 10, "values": [number(10), 30, number(20)], "error": {"cv": number(0.125)}}
    return lleap.Model(
        horizon=30,
        parameters={"x": {"uniform": [2, 2]}},
        parts={"a": {"stock": 5, "holding_cost": 1, "shelf_life": number(3), "policy": levels}},
        processes={"make": {"outputs": {"a": 1}, "rate": 5, "lead_time": lead_time, "breakdowns": breakdowns}},
        demands={"d": {"part": "a", "every": 1, "forecast": forecast, "waiting": number(1)}},
        metrics=["fill_rate", "total_cost", "expired"],
    )


@pytest.mark.parametrize("engine", ["des", "exact"])
def test_a_calc_in_the_planners_fields_is_as_good_as_its_number(engine):
    with_calcs, with_numbers = planners(lambda each: calc(f"{each} * $x")), planners(lambda each: 2 * each)
    expected = lleap.simulate(with_numbers, engine="des", runs=20, **QUICK).samples()
    assert lleap.simulate(with_calcs, engine=engine, runs=20, **QUICK).samples().equals(expected)
    assert lleap.estimate(with_calcs, tolerance="20%", **QUICK).status == "converged"


def test_an_estimate_has_the_covariance():
    model = purchase(calc("$x * $y"), {"x": NORMAL, "y": NORMAL}, correlations=[["x", "y", 0.6]])
    found = lleap.estimate(model, tolerance=0.05, **SURE).table().loc["total_cost"]
    assert 100 < found["low"] <= 100.6 <= found["high"]


@pytest.mark.parametrize("x", [NORMAL, 10], ids=["uncertain", "constant"])
def test_scenarios_that_share_a_template_get_their_own_calcs(x):
    parameters = {"x": x, "k": 1, "alias": "$k", "twice": calc("2 * $alias"), "other": calc("1 + 1")}
    model = purchase(calc("$x * $k + $other"), parameters)
    model = model.model_copy(update={"parts": {"a": {"policy": {"base_stock": "$twice"}}}})
    variants = read_variants(model, None, {"k": [1, 2, 3]}, None)
    execution = Execution(1, 1, 0.95, None, None, None, 60)
    study, _ = together([execution.study(each.model) for each in variants], variants)
    for each in study.scenarios:
        assert (each.template is None) == (x == 10)
        assert list(each.engine_model.parameters) == [*each.model.parameters, *each.free_values]
    found = lleap.compare(model, vary={"k": [1, 2, 3]}, tolerance="0.2%", **SURE)
    costs = [each.metrics["total_cost"].value for each in found.scenarios]
    assert costs == pytest.approx([24, 88, 192], rel=0.005)


def test_a_coefficient_can_be_varied():
    model = purchase(calc("$x * $y"), {"x": NORMAL, "y": NORMAL, "r": 0}, correlations=[["x", "y", "$r"]])
    found = lleap.compare(model, vary={"r": [0, 0.8]}, tolerance=0.05, **SURE)
    change = found.scenarios[1].differences["total_cost"]
    assert 0 < change.low <= 0.8 <= change.high


def test_correlated_parameters_are_one_factor_and_derived_ones_none():
    """The variance of x + y is 3, and that of z is 1."""
    parameters = {"x": NORMAL, "z": NORMAL, "y": NORMAL, "sum": calc("$x + $y")}
    found = lleap.sensitivity(purchase(calc("$sum + $z"), parameters, correlations=[["x", "y", 0.5]]), **SURE)
    indices = found.indices["total_cost"]
    assert list(indices) == ["x & y", "z"]
    for index, share in zip(indices.values(), (0.75, 0.25), strict=True):
        assert all(figure.low <= share <= figure.high for figure in (index.first, index.total))
    assert [each for each in found.warnings if "parameters" in each or "factor" in each] == [
        '"x" and "y" are correlated, so they count as one factor. Its indices are those of knowing them all, '
        "and cannot be split among them."
    ]


def test_steady_knows_that_a_shifted_exponential_is_not_one():
    """By Pollaczek and Khinchine, the wait is 1 + 0.5 * 1.25 / (2 * 0.5). Without the shift's effect it would be 2."""
    model = queue({"exponential": 0.5, "shift": 0.5})
    assert lleap.check(model).formula is None
    found = lleap.steady(model, tolerance="3%", **SURE).table().loc["mean_wait"]
    assert found["low"] <= 1.625 <= found["high"] < 2


def test_the_papers_scheme_refuses_a_shift_by_name():
    with pytest.raises(lleap.ModelError, match=r"shift \(make\)"):
        lleap.simulate(queue({"uniform": [0, 1], "shift": 1}), engine="bucket", **QUICK)


def test_a_hook_reads_a_derived_parameter():
    hooks = lleap.Hooks(metrics={"gap": lambda run: run.parameters["top"] - run.parameters["s"]})
    assert set(lleap.simulate(shop(), hooks=hooks, metrics="gap", runs=5, **QUICK).samples()["gap"]) == {5}


STUDIES = {
    "check": lleap.check,
    "leap": lambda model: lleap.simulate(model, engine="leap", **QUICK),
    "estimate": lambda model: lleap.estimate(model, tolerance="20%", **QUICK),
    "compare": lambda model: lleap.compare(model, vary={"gap": [5, 7]}, tolerance="20%", **QUICK),
    "sensitivity": lambda model: lleap.sensitivity(model, tolerance=0.3, **QUICK),
    "stress": lambda model: lleap.stress(model, tolerance="20%", max_seconds=1, **QUICK),
    "plan": lambda model: lleap.plan(model, **QUICK),
    "validate": lambda model: lleap.validate(model, runs=8, **QUICK),
}


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_each_study_takes_them_all(study):
    assert not [each for each in STUDIES[study](shop()).warnings if "$(" in each or "$$" in each or "alone" in each]
