"""Scenarios on the same luck, and the choice among them."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from known_questions import NEWSVENDOR, WORKSHOP, newsvendor_cost, papers_short

import lleap

SURE = {"confidence": 0.99994, "seed": 1, "workers": 1}  # four standard errors
SHOP = {
    "horizon": 60,
    "parameters": {"lead": {"uniform": [2, 5]}, "size": {"uniform": [3, 6]}, "target": 20},
    "parts": {"a": {"stock": 20, "holding_cost": 1, "policy": {"base_stock": "$target"}}},
    "processes": {"buy": {"outputs": {"a": 1}, "lead_time": {"gamma": {"mean": "$lead", "sd": 1}}}},
    "demands": {"sales": {"part": "a", "every": 1, "quantity": {"poisson": "$size"}}},
    "metrics": ["fill_rate:a", "mean_stock:a"],
}


def test_a_model_differs_from_itself_by_exactly_zero():
    found = lleap.compare("bike-shop", "bike-shop", tolerance="10%", seed=1)
    assert found.status == "converged"
    assert {(each.value, each.stderr, each.low, each.high) for each in found.differences.values()} == {(0, 0, 0, 0)}
    assert [scenario.name for scenario in found.scenarios] == ["first", "second"]


@pytest.mark.slow
@pytest.mark.parametrize(("gap", "options"), [(1, {}), (1, {"truth": "extrapolate"}), (0.7, {"method": "mc"})], ids=str)
def test_adding_a_part_does_not_reshuffle_the_others(gap, options):
    """The new part comes first everywhere. A gap of 0.7 between its orders calls for narrower slots."""
    added = {
        "parameters": {"other": {"uniform": [1, 2]}},
        "parts": {"b": {"policy": "to_order"}},
        "processes": {"fetch": {"outputs": {"b": 1}, "lead_time": {"exponential": "$other"}}},
        "demands": {"spares": {"part": "b", "every": gap, "quantity": {"poisson": 1}}},
    }
    larger = SHOP | {section: entries | SHOP[section] for section, entries in added.items()}
    found = lleap.compare(lleap.Model(**SHOP), lleap.Model(**larger), tolerance="20%", seed=1, workers=1, **options)
    assert found.scenarios[0].metrics["fill_rate:a"].sd > 0.1
    assert [(each.value, each.sd) for each in found.differences.values()] == [(0, 0), (0, 0)]
    assert all(each.low < 0 < each.high for each in found.differences.values())


@pytest.mark.parametrize("options", [{}, {"truth": "extrapolate"}, {"method": "mc"}], ids=str)
def test_a_difference_is_that_of_theory_and_within_a_tolerance_of_the_first_mean(options):
    found = lleap.compare(WORKSHOP, vary={"rate": [2, 2.2]}, metrics="produced:a", **SURE, **options)
    difference = found.differences["produced:a"]
    assert difference.low <= 0.2 * 97.7 <= difference.high
    assert 0.01 * 19.54 < difference.high - difference.value <= 0.01 * found.scenarios[0].metrics["produced:a"].value


@pytest.mark.slow
def test_common_luck_needs_far_fewer_runs_than_separate_estimates():
    """On one clock the difference is Poisson(19.54), and apart it has the variance of both counts: 21 times that."""
    options = {"metrics": "produced:a", "method": "mc", "seed": 1, "workers": 1}
    together = lleap.compare(WORKSHOP, vary={"rate": [2, 2.2]}, tolerance=1.2, **options)
    apart = [lleap.estimate(WORKSHOP, set={"rate": rate}, tolerance=1.2 / 2**0.5, **options) for rate in (2, 2.2)]
    assert sum(each.levels[0].runs for each in apart) > 10 * 2 * together.runs


def test_the_best_scenario_is_the_newsvendors():
    stocks = [8, 10, 13, 16]
    found = lleap.compare(NEWSVENDOR, vary={"stock": stocks}, minimise="total_cost", tolerance=0.4, **SURE)
    assert min(stocks, key=newsvendor_cost) == 13
    assert (found.best, found.contenders) == ("stock=13", ())
    for stock, scenario in zip(stocks, found.scenarios, strict=True):
        difference = scenario.differences["total_cost"]
        assert difference.low <= newsvendor_cost(stock) - newsvendor_cost(8) <= difference.high


def test_scenarios_that_cannot_be_told_from_the_best_are_named():
    """12 and 13 differ by 0.04, which so loose a tolerance cannot see, and `unused` changes nothing."""
    vary = {"stock": [6, 12, 13], "unused": [0, 1]}
    found = lleap.compare(NEWSVENDOR, vary=vary, minimise="total_cost", tolerance=2, **SURE)
    assert sorted([found.best, *found.contenders]) == [f"stock={n}, unused={m}" for n in (12, 13) for m in (0, 1)]


@pytest.mark.parametrize(
    ("options", "best", "meets"),
    [
        ({"minimise": "total_cost", "require": "lost<=0.13"}, "stock=16", [False, False, True, True]),
        ({"maximise": "delivered", "require": ["total_cost<7", "lost <= 1"]}, "stock=16", [False, True, True, False]),
        ({"minimise": "total_cost", "require": "total_cost<=1"}, None, [False] * 4),
    ],
)
def test_requirements_rule_scenarios_out(options, best, meets):
    assert [round(papers_short(stock), 2) for stock in (8, 13, 16)] == [2.46, 0.32, 0.05]
    found = lleap.compare(NEWSVENDOR, vary={"stock": [8, 13, 16, 20]}, tolerance="3%", **options, **SURE)
    assert (found.best, [scenario.meets for scenario in found.scenarios]) == (best, meets)


def test_a_scenario_on_the_edge_of_a_requirement_is_left_open():
    rule = f"lost<={papers_short(13)}"
    found = lleap.compare(
        NEWSVENDOR, vary={"stock": [13, 16]}, minimise="total_cost", require=rule, tolerance="10%", **SURE
    )
    assert (found.best, found.contenders, found.scenarios[0].meets) == ("stock=16", ("stock=13",), None)


def test_models_without_chance_differ_exactly():
    line = {"horizon": 10, "parameters": {"rate": 1}, "parts": {"a": {}}}
    model = lleap.Model(**line, processes={"make": {"outputs": {"a": 1}, "rate": "$rate"}})
    found = lleap.compare(model, vary={"rate": [1, 3, 2]}, maximise="produced:a")
    assert [(each.differences["produced:a"].low, each.set) for each in found.scenarios] == [
        (0, {"rate": 1}),
        (20, {"rate": 3}),
        (10, {"rate": 2}),
    ]
    assert (found.best, found.contenders, found.runs) == ("rate=3", (), 1)
    assert found.table().loc[("rate=2", "produced:a"), "value"] == 20


def test_any_workers_give_one_answer():
    options = {"vary": {"target": [20, 25]}, "tolerance": "3%", "seed": 1}
    with ThreadPoolExecutor(2) as executor:
        found = [
            lleap.compare(lleap.Model(**SHOP), **options, **more) for more in ({"workers": 1}, {"executor": executor})
        ]
    assert found[0].scenarios == found[1].scenarios


def test_with_no_time_no_scenario_is_named_the_best():
    found = lleap.compare(NEWSVENDOR, vary={"stock": [8, 13]}, minimise="total_cost", max_seconds=1e-9)
    assert (found.status, found.best, len(found.contenders)) == ("out_of_time", None, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "only one scenario"),
        ({"vary": {"stok": [1, 2]}}, 'Did you mean "stock"'),
        ({"vary": {"stock": 5}}, "Give a list of values"),
        ({"vary": {"stock": [1, {"uniform": [-2, 1]}]}}, "With stock={uniform"),
        ({"vary": {"stock": range(11), "unused": range(11)}}, "121 scenarios"),
        ({"vary": {"stock": [1, 2]}, "set": {"stock": 3}}, "both set and varied"),
        ({"vary": {"stock": [1, 2]}, "require": "lost=3"}, "Write a metric, >= or <="),
        ({"vary": {"stock": [1, 2]}, "minimise": "costs"}, "no known kind"),
        ({"vary": {"stock": [1, 2]}, "minimise": "lost", "maximise": "lost"}, "Keep one"),
        ({"other": "push", "metrics": "stock:paper"}, 'In second: .*"paper", which is not a part'),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.compare(NEWSVENDOR, **options)
