"""A short form of the coverage study in validation/, with a control that must fail."""

import math

import pytest
from coverage_study import Case, rare_hook, rare_outage, tally
from question_study import coverage, questions

import lleap
from lleap.execution import extrapolation, goals
from lleap.leap.engine import Leap

SEEDS = 50
FEWEST_COVERING = 0.95 * SEEDS - 4 * math.sqrt(SEEDS * 0.95 * 0.05)  # four standard errors below 95%


def covering(case, truth, seeds=SEEDS):
    return min(tally(case, truth, seeds, in_parallel=False).covered.values())


def queue():
    """M/M/1 at a load of one half: the mean number waiting or in service is 1."""
    model = lleap.Model(
        horizon=120,
        warmup=40,
        parts={"a": {"policy": "to_order"}},
        processes={"make": {"outputs": {"a": 1}, "rate": {"poisson": 2}}},
        demands={"d": {"part": "a", "rate": {"poisson": 1}}},
        metrics=["mean_backlog"],
    )
    return Case("queue", model, {"mean_backlog": 1}, {"tolerance": 0.04})


@pytest.mark.parametrize("truth", ["des", "extrapolate"])
def test_a_queue_is_covered(truth):
    assert covering(queue(), truth) >= FEWEST_COVERING


def test_a_rare_outage_is_covered():
    case = rare_outage()
    assert covering(Case(case.name, case.model, case.means, {"tolerance": "2%"}), "extrapolate") >= FEWEST_COVERING


def question(*words):
    (found,) = (each for each in questions() if all(word in each.name for word in words))
    return found


@pytest.mark.slow
@pytest.mark.parametrize("word", ["clumps", "10% up"])
def test_quantiles_chances_and_differences_are_covered(word):
    assert min(coverage(question("extrapolate", word), SEEDS, in_parallel=False).values()) * SEEDS >= FEWEST_COVERING


@pytest.mark.slow
def test_quantiles_and_chances_are_not_covered_by_a_leap_that_counts_three_too_many(monkeypatch):
    run = Leap._run
    monkeypatch.setattr(Leap, "_run", lambda *given: (leaps := run(*given))._replace(values=leaps.values + 3))
    monkeypatch.setattr(extrapolation, "is_contradicted", lambda *_: False)  # or exact runs would catch it
    assert min(coverage(question("extrapolate", "clumps"), SEEDS, in_parallel=False).values()) * SEEDS < FEWEST_COVERING


@pytest.mark.slow
def test_a_rare_hook_is_missed_without_its_floor_of_runs(monkeypatch):
    monkeypatch.setattr(goals, "RUNS_FOR_UNNAMED_RISKS", 0)
    assert covering(rare_hook(), "des") < FEWEST_COVERING


@pytest.mark.slow
def test_a_rare_hook_is_met_with_it():
    case = rare_hook()
    result = lleap.estimate(case.model, seed=1, max_seconds=math.inf, **case.options)
    mean = result.metrics["delivered"]
    assert result.levels[-1].runs >= 1000
    assert abs(mean.value - case.means["delivered"]) < 4 * mean.stderr
