"""Hooks in a study: the answer is the DES's, however little the leap knows of them."""

import threading

import pytest
from study_cases import wait_for_helpers

import lleap
from lleap import Hooks
from lleap.execution import engines, goals
from lleap.execution.stopping import Stopwatch

LINE = lleap.Model(
    horizon=20,
    parameters={"lead": {"integers": [2, 6]}},
    parts={"a": {}},
    processes={"make": {"outputs": {"a": 1}, "rate": 2, "lead_time": "$lead"}},
    metrics=["mean_stock:a"],
)
FIXED = lleap.Model(
    horizon=5,
    parts={"a": {"policy": "to_order"}},
    processes={"buy": {"outputs": {"a": 1}, "cost": 10}},
    demands={"d": {"part": "a", "at": [1]}},
    metrics=["total_cost"],
)
SLOWER = Hooks(lead_time={"make": lambda state: state.plain + 2})


def mean_stock(leads):
    """Unit k arrives at k / 2 + lead, and is held until 20. That sums to (20 - lead) * (19.5 - lead)."""
    return sum((20 - lead) * (19.5 - lead) / 20 for lead in leads) / len(leads)


def errors_from(mean, truth):
    return abs(mean.value - truth) / mean.stderr


@pytest.fixture(autouse=True)
def costly_des(monkeypatch):
    """Models small enough for a test would otherwise not be worth a leap."""
    monkeypatch.setattr(engines, "_DES_SETUP", 1e-2)
    monkeypatch.setattr(engines, "_WORTH_PROCESSES", float("inf"))


def test_the_estimate_follows_a_hook_that_the_leap_misses():
    truth = mean_stock(range(4, 9))
    result = lleap.estimate(LINE, hooks=SLOWER, tolerance=0.03, seed=1)
    leap_alone = lleap.estimate(LINE, truth="extrapolate", tolerance=0.03, seed=1)
    assert (result.status, result.truth) == ("converged", "des")
    assert len(result.levels) > 1
    assert result.levels[-1].runs >= 1000
    assert errors_from(result.metrics["mean_stock:a"], truth) < 4
    assert errors_from(leap_alone.metrics["mean_stock:a"], truth) > 50


@pytest.mark.parametrize("method", ["mlmc", "mc"])
def test_a_hook_that_changes_one_run_in_200_of_a_fixed_model_is_met(method):
    hooks = Hooks(cost={"buy": lambda state: state.plain + 200 * (state.rng.random() < 1 / 200)})
    result = lleap.estimate(FIXED, hooks=hooks, tolerance=1, method=method, seed=1)
    assert result.levels[-1].runs >= 1000
    assert result.metrics["total_cost"].sd > 0
    assert errors_from(result.metrics["total_cost"], 11) < 4


def test_a_few_runs_with_hooks_are_never_called_exact():
    hooks = Hooks(cost={"buy": lambda state: 1})
    assert lleap.simulate(FIXED, hooks=hooks).to_dict()["metrics"]["total_cost"]["stderr"] is None
    assert "others may differ" in lleap.simulate(FIXED, hooks=hooks, runs=2).warnings[0]
    assert lleap.simulate(FIXED, hooks=Hooks()).metrics["total_cost"].stderr == 0


def test_a_metric_of_built_in_metrics_runs_on_the_leap_too_and_may_be_negative():
    hooks = Hooks(metrics={"net": lambda run: run.metric("mean_stock:a") - 10 * run.parameters["lead"]})
    result = lleap.estimate(LINE, hooks=hooks, metrics=["net", "time_to_produce:a:30"], tolerance=0.05, seed=1)
    assert result.levels[0].bucket is not None
    assert result.metrics["net"].high < 0
    assert errors_from(result.metrics["net"], mean_stock(range(2, 7)) - 40) < 4
    assert errors_from(result.metrics["time_to_produce:a:30"], (17 + 18 + 19 + 20 + 20) / 5) < 4
    assert result.metrics["time_to_produce:a:30"].unreached > 0


def test_a_metric_without_a_stand_in_leaves_the_des_to_run_alone():
    hooks = Hooks(metrics={"lead": lambda run: len(run.memory) + run.parameters["lead"]})
    result = lleap.estimate(LINE, hooks=hooks, tolerance=1, seed=1)
    assert [level.bucket for level in result.levels] == [None]
    assert 'The DES ran alone, because hooks.metrics["lead"] has no value on the engine "leap"' in result.warnings[0]
    assert errors_from(result.metrics["lead"], 4) < 4


def test_a_fault_in_a_metric_is_reported_and_not_hidden_by_the_leap():
    with pytest.raises(lleap.ModelError, match="ZeroDivisionError"):
        lleap.estimate(LINE, hooks=Hooks(metrics={"broken": lambda run: 1 / 0}))


def test_whatever_would_leave_hooks_out_refuses_them_by_name():
    with pytest.raises(lleap.ModelError, match=r'extrapolation would leave out hooks.lead_time\["make"\]'):
        lleap.estimate(LINE, hooks=SLOWER, truth="extrapolate")
    with pytest.raises(lleap.ModelError, match=r'"leap" would leave out hooks.lead_time\["make"\]'):
        lleap.simulate(LINE, hooks=SLOWER, engine="leap")
    with pytest.raises(lleap.ModelError, match=r"hooks is a mapping. Give lleap.Hooks"):
        lleap.simulate(LINE, hooks={"lead_time": {}})


@pytest.mark.parametrize(("calls", "status", "known"), [(1, "out_of_time", False), (4000, "unreliable", True)])
def test_time_that_runs_out_before_the_des_has_had_its_runs_gives_no_converged_answer(
    calls, status, known, monkeypatch
):
    made = []
    monkeypatch.setattr(Stopwatch, "should_stop", lambda _: len(made) >= calls)
    hooks = Hooks(lead_time={"make": lambda state: made.append(1) or state.plain})
    result = lleap.estimate(LINE, hooks=hooks, tolerance=2, max_seconds=1e-3, seed=1)
    assert (result.status, result.truth) == (status, "des")
    assert (result.to_dict()["metrics"]["mean_stock:a"]["value"] is not None) == known


def test_closures_reach_workers_and_one_seed_gives_one_answer(monkeypatch):
    wait_for_helpers(monkeypatch)
    monkeypatch.setattr(goals, "RUNS_FOR_UNNAMED_RISKS", 100)
    delay, called_here = 2, []
    hooks = Hooks(
        lead_time={"make": lambda state: state.plain + delay * state.rng.random()},
        metrics={"made": lambda run: called_here.append(1) or run.metric("produced:a")},
    )
    one = lleap.estimate(LINE, hooks=hooks, seed=1, workers=1).to_dict()
    calls_alone = len(called_here)
    called_here.clear()
    two = lleap.estimate(LINE, hooks=hooks, seed=1, workers=2).to_dict()
    assert one | {"seconds": 0} == two | {"seconds": 0}
    assert len(called_here) < calls_alone  # this process makes some of the runs, and how many depends on the clock


def test_a_hook_that_cannot_be_pickled_runs_in_this_process(monkeypatch):
    monkeypatch.setattr(engines, "_WORTH_PROCESSES", 0)
    lock = threading.Lock()
    hooks = Hooks(cost={"buy": lambda state: 3 + lock.locked()})
    assert lleap.simulate(FIXED, hooks=hooks, runs=20, workers=2).metrics["total_cost"].value == 3
