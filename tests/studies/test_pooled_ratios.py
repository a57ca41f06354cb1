"""Ratios count every unit once, whichever run it fell in, in every study and on every level."""

import math

import pytest
from study_cases import answer, make_the_des_costly, stopping_after

import lleap

SURE = {"confidence": 0.99994, "seed": 1, "workers": 1}  # four standard errors
# One order, of 1 or of 19, meets a stock of 1. So 1 unit in 10 is on time, where a run's own share averages 10 / 19.
MARKET = {
    "horizon": 64,
    "parameters": {"size": {"discrete": {1: 1, 19: 1}}, "stock": 1},
    "parts": {"a": {"stock": "$stock"}},
    "demands": {"sales": {"part": "a", "at": [1], "quantity": "$size", "unmet": "lost"}},
    "metrics": ["fill_rate"],
}
# Orders of days 0 to 9 wait 10 days. Those of days 10 to 19 still wait at the horizon, for 9.5 down to 0.5 days.
CUT_SHORT = {
    "horizon": 19.5,
    "parameters": {"lead": 10},
    "parts": {"a": {"policy": "to_order"}},
    "processes": {"buy": {"outputs": {"a": 1}, "lead_time": "$lead"}},
    "demands": {"sales": {"part": "a", "every": 1, "first": 0, "quantity": {"integers": [1, 1]}}},
    "metrics": ["mean_wait"],
}


def covers(figure, right, widest):
    return figure.low <= right <= figure.high < figure.low + widest


@pytest.mark.parametrize("engine", ["des", "exact", "leap"])
def test_a_run_pools_its_mean_and_keeps_each_runs_own_value(engine):
    found = lleap.simulate(lleap.Model(**MARKET), engine=engine, runs=2000, **SURE)
    assert covers(found.metrics["fill_rate"], 0.1, 0.04)
    assert sorted(set(found.samples()["fill_rate"])) == pytest.approx([1 / 19, 1])
    assert found.metrics["fill_rate"].sd == pytest.approx(9 / 19, rel=0.01)
    # By the delta method, a run adds (1 - 0.1 * size) / 10, which is 0.09 or -0.09.
    assert found.metrics["fill_rate"].stderr == pytest.approx(0.09 / math.sqrt(2000), rel=0.2)


@pytest.mark.parametrize("options", [{}, {"method": "mc", "tolerance": "20%"}, {"truth": "extrapolate"}], ids=str)
def test_an_estimate_pools(options):
    found = lleap.estimate(lleap.Model(**MARKET), at_most=0.5, chance_tolerance=0.05, **SURE | options)
    assert covers(found.metrics["fill_rate"], 0.1, 0.05)
    assert covers(found.metrics["fill_rate"].at_most[0.5], 0.5, 0.11)


def test_the_levels_add_up_to_the_pooled_ratio(monkeypatch):
    make_the_des_costly(monkeypatch)
    sales = {"part": "a", "rate": {"poisson": "$rate"}}
    parts = {"a": {"stock": 3, "policy": {"base_stock": 3}}}
    buy = {"outputs": {"a": 1}, "lead_time": 1}
    fields = {"parameters": {"rate": {"discrete": {0.5: 1, 4: 1}}}, "parts": parts, "processes": {"buy": buy}}
    model = lleap.Model(**MARKET | fields | {"warmup": 1, "demands": {"sales": sales}})
    found = lleap.estimate(model, tolerance="3%", **SURE)
    on_time = sum(rate * math.exp(-rate) * (1 + rate + rate**2 / 2) for rate in (0.5, 4))
    assert len(found.levels) > 1
    assert covers(found.metrics["fill_rate"], on_time / 4.5, 0.03)
    assert sum(level.means["fill_rate"] for level in found.levels) == pytest.approx(found.metrics["fill_rate"].value)


def test_a_pooled_ratio_resumes_exactly(tmp_path):
    model, options = lleap.Model(**MARKET), {"tolerance": "0.05%", "seed": 1}
    with stopping_after(2):
        assert lleap.estimate(model, checkpoint=tmp_path / "a.json", **options).status != "converged"
    resumed = lleap.estimate(model, checkpoint=tmp_path / "a.json", **options)
    assert answer(resumed) == answer(lleap.estimate(model, **options))


def test_a_comparison_pools_each_scenario():
    found = lleap.compare(lleap.Model(**MARKET), vary={"stock": [1, 5]}, require="fill_rate>=0.5", **SURE)
    assert covers(found.differences["fill_rate"], 0.3 - 0.1, 0.01)
    assert [each.meets for each in found.scenarios] == [False, False]


def test_a_validation_pools():
    found = lleap.validate(lleap.Model(**MARKET), engine="leap", runs=2000, **SURE)
    assert covers(found.metrics["fill_rate"], 0.1, 0.04)


def test_a_stress_test_pools():
    """The stock is made in time, unless its process is down."""
    made = {"parts": {"a": {}}, "processes": {"make": {"outputs": {"a": 1}, "schedule": {0: 1}}}}
    found = lleap.stress(lleap.Model(**MARKET | made), outage=5, tolerance="2%", **SURE)
    assert covers(found.normal["fill_rate"], 0.1, 0.01)
    assert covers(found.outages[0].loss, 0.1, 0.01)


def test_empty_runs_add_no_variance_to_share_out():
    """Half of an order is on time or a quarter, and half the runs have none. Only the stock moves the ratio."""
    parameters = {"size": {"discrete": {0: 1, 4: 1}}, "stock": {"discrete": {1: 1, 2: 1}}}
    found = lleap.sensitivity(lleap.Model(**MARKET | {"parameters": parameters}), **SURE).indices["fill_rate"]
    assert covers(found["stock"].total, 1, 0.05)
    assert covers(found["size"].first, 0, 0.05)


def test_a_ratio_with_nothing_to_count_is_unreliable():
    sales = MARKET["demands"]["sales"] | {"at": [100]}
    found = lleap.estimate(lleap.Model(**MARKET | {"demands": {"sales": sales}}), seed=1)
    assert (found.status, found.metrics["fill_rate"].low, found.metrics["fill_rate"].high) == ("unreliable", 0, 1)
    assert "nothing to count" in found.warnings[-1]


STUDIES = {
    "des": lleap.simulate,
    "exact": lambda model: lleap.simulate(model, engine="exact", runs=2),
    "leap": lambda model: lleap.simulate(model, engine="leap", bucket=0.5, runs=2),
    "estimate": lleap.estimate,
    "compare": lambda model: lleap.compare(model, vary={"lead": [0, 10]}),
    "validate": lambda model: lleap.validate(model, engine="exact", runs=2),
    "stress": lambda model: lleap.stress(model, tolerance="5%"),
    "sensitivity": lleap.sensitivity,
}


@pytest.mark.parametrize("study", STUDIES)
def test_a_wait_that_leaves_out_many_units_says_so(study):
    (warning,) = (each for each in STUDIES[study](lleap.Model(**CUT_SHORT)).warnings if "leaves out" in each)
    assert "mean_wait leaves out 50% of the units" in warning
    assert "With their waits so far it is 7.5." in warning


def test_a_scenario_that_serves_nobody_neither_wins_nor_meets_a_limit_on_waits():
    model = lleap.Model(**CUT_SHORT)
    found = lleap.compare(model, vary={"lead": [1, 50]}, minimise="mean_wait", require="mean_wait<=2", seed=1)
    assert (found.best, [each.meets for each in found.scenarios]) == ("lead=1", [True, False])
    assert lleap.compare(model, vary={"lead": [1, 50]}, minimise="mean_wait", seed=1).best == "lead=1"
