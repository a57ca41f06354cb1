"""Awkward models with exact answers. `validation/hostile_study.py` counts their coverage over many seeds."""

import math

import pytest
from hostile_cases import cases, from_stock, to_order
from study_cases import make_the_des_costly

import lleap
from lleap.analysis import resolution
from lleap.analysis.chances.sources import sources_of
from lleap.analysis.chances.stated import StatedRisks
from lleap.execution import engines, goals, probes
from lleap.model.settling import settle

SURE = {"confidence": 0.99994, "seed": 1, "workers": 1}  # four standard errors
CASES = {case.name: case for case in cases()}
LONG = ("stock for a lead time of minutes", "waits that end only if served")


def figure_of(case, **options):
    loose = {"tolerance": "2%"} if case.study != "stress" else {}
    found = getattr(lleap, case.study)(*case.models, **SURE | loose | case.options | options)
    if case.study == "stress":
        return found, found.outages[0].longest
    return found, next(iter((found.differences if case.best else found.metrics).values()))


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG)) for name in CASES])
def test_the_interval_holds_the_exact_answer(name):
    case = CASES[name]
    found, figure = figure_of(case)
    assert found.status == "converged"
    assert figure.low - 1e-9 <= case.right <= figure.high + 1e-9
    assert case.best is None or case.best in (found.best, *found.contenders)


@pytest.mark.slow
def test_without_probes_a_far_tail_is_missed(monkeypatch):
    """One run in 3,000 is late, and the holding cost makes the first runs vary."""
    sales = {"at": [0], "due": 8, "backlog_cost": 1e6}
    model = to_order("total_cost", {"lead_time": {"exponential": 1}, "cost": 1000, "transit_cost": 1}, sales)
    monkeypatch.setattr(goals, "_SPARE_WORK", 0)

    def misses():
        found = (lleap.estimate(model, tolerance="10%", **SURE | {"seed": seed}) for seed in range(3))
        return sum(each.metrics["total_cost"].high < 1001 + 1e6 * math.exp(-8) for each in found)

    assert misses() == 0
    monkeypatch.setattr(probes, "_MANY_DRAWS", 0)
    assert misses() == 3


def test_a_constant_is_not_converged_while_a_jump_could_break_the_tolerance():
    """One run in ten million costs 1e10 more, which doubles the mean."""
    fire = {"fire": {"process": "buy", "duration": 100, "probability": 1e-7}}
    sales = {"at": [0], "due": 1, "backlog_cost": 1e8}
    model = to_order("total_cost", {"lead_time": 1, "cost": 1000}, sales, disruptions=fire)
    found = lleap.estimate(model, max_seconds=0.5, seed=1)
    assert found.status != "converged"
    assert found.metrics["total_cost"].high >= 2000


def test_a_constant_that_nothing_can_move_is_cheap_and_narrow():
    model = to_order("delivered", {"lead_time": {"uniform": [1, 2]}}, {"every": 10, "first": 0})
    found = lleap.estimate(model, tolerance=0.01, seed=1)
    assert (found.status, found.metrics["delivered"].value) == ("converged", 40)
    assert found.levels[0].runs < 12_000


def test_a_scenario_that_is_never_short_is_shown_so():
    found, _ = figure_of(CASES["never short, or sometimes"], confidence=0.95, tolerance="1%")
    assert found.scenarios[0].metrics["fill_rate"].low >= 0.99


@pytest.mark.slow
def test_sensitivity_meets_a_rare_tail():
    """Being late, in one run of 3,000, makes a variance of 2e6 / e**8 = 671, and the price makes one of 300."""
    parameters = {"lead": {"exponential": 1}, "price": {"uniform": [0, 60]}}
    sales = {"at": [0], "due": 8, "backlog_cost": 1000}
    model = to_order("total_cost", {"lead_time": "$lead", "cost": "$price"}, sales, parameters=parameters)
    share, tail = lleap.sensitivity(model, tolerance=0.3, **SURE).indices["total_cost"]["lead"].total, 2e6 / math.e**8
    assert share.low <= tail / (tail + 300) <= share.high


def test_a_stress_test_meets_a_rare_value():
    found = lleap.stress(*CASES["a rare lead time, empirical"].models, outage=5, tolerance="2%", **SURE)
    assert found.normal["mean_wait"].low <= 30.66 <= found.normal["mean_wait"].high


def test_a_few_runs_say_what_they_may_have_missed():
    found = lleap.simulate(*CASES["a rare lead time, discrete"].models, runs=100, seed=1)
    assert "Make 1,667 runs" in found.warnings[-1]


@pytest.mark.parametrize(
    ("name", "chance"),
    [
        ("a rare lead time, empirical", 0.003),
        ("a rare lead time, empirical parameter", 0.003),
        ("an uncertain probability", 0.003),
        ("a rare huge order", 10 * 1e-4),
        ("a rare customer", 1e-3),
        ("a rare outcome, at once", 5e-4),
        ("a flood in 1,000 years", 400 / 365_000),
    ],
)
def test_the_rarest_stated_chance_in_a_run(name, chance):
    model = settle(*CASES[name].models)
    assert min(StatedRisks(model, sources_of(model), True).chances.values()) == pytest.approx(chance, rel=0.08)


def test_a_lead_time_is_drawn_once_for_each_order():
    """3,650 units in lots of 730."""
    parts = {"item": {"stock": 800, "policy": {"reorder_point": 100, "quantity": 730}}}
    model = to_order("fill_rate", {"lead_time": {"exponential": 1}}, {"every": 0.1}, parts=parts, horizon=365)
    assert [source.draws for source in sources_of(settle(model))] == pytest.approx([5])


def test_a_long_history_with_no_outlier_states_no_risk():
    model = settle(to_order("mean_wait", {"lead_time": {"empirical": list(range(2000))}}))
    assert StatedRisks(model, sources_of(model), True).least_runs == 0


@pytest.mark.parametrize("name", ["a short lead time", "due just after the lead time"])
def test_exact_runs_catch_a_delay_that_was_not_foreseen(name, monkeypatch):
    monkeypatch.setattr(resolution, "_RESOLVED", math.inf)
    monkeypatch.setattr(resolution, "_BLIND", math.inf)
    found, figure = figure_of(CASES[name])
    assert figure.low <= CASES[name].right <= figure.high
    assert found.truth == "des"


def test_an_extrapolation_that_can_be_neither_resolved_nor_checked_is_unreliable(monkeypatch):
    make_the_des_costly(monkeypatch)
    monkeypatch.setattr(engines, "_EXACT_SETUP", 100)
    found = lleap.estimate(from_stock("fill_rate", 1, 1e-5, {"rate": {"poisson": 5}}), truth="extrapolate", seed=1)
    assert (found.status, found.truth) == ("unreliable", "extrapolate")
    assert "may be far outside the interval" in " ".join(found.warnings)
