"""Sobol indices of a model on which they are known in closed form."""

import math

import numpy as np
import pytest
from known_questions import CHANCE, INDICES, PURCHASE, WORKSHOP
from two_levels import count_the_des_at, leave_out_the_correction, printed, use_the_leap

import lleap
from lleap.sampling.replications import Replications

SURE = {"confidence": 0.99994, "seed": 1, "workers": 1}  # four standard errors


def misses(found):
    pairs = [(found.indices["total_cost"][name], truths) for name, truths in INDICES.items()]
    return sum(
        not figure.low <= truth <= figure.high
        for index, truths in [*pairs, (found.chance["total_cost"], (CHANCE, CHANCE))]
        for figure, truth in zip((index.first, index.total), truths, strict=True)
    )


def test_the_indices_are_those_of_theory():
    found = lleap.sensitivity(PURCHASE, tolerance=0.01, **SURE)
    assert (found.status, misses(found), list(found.indices["total_cost"])) == ("converged", 0, list(INDICES))
    assert (found.table()["total high"] - found.table()["total"]).max() <= 0.01
    assert (found.anchored, found.mismatch) == (True, {"total_cost": 0})


def test_a_cheap_study_runs_on_the_des_alone(monkeypatch):
    count_the_des_at(monkeypatch, 1e-4)
    found = lleap.sensitivity(PURCHASE, tolerance=0.1, **SURE)
    assert (misses(found), found.bucket, found.des_runs >= found.runs) == (0, None, True)
    assert "The figures come from the DES." in printed(found)


def capped(costs):
    """It cuts off the dear runs, where the parameters matter most, so chance has too large a share."""
    return np.minimum(costs, 22)


def test_the_des_corrects_a_biased_leap(monkeypatch):
    use_the_leap(monkeypatch, capped)
    found = lleap.sensitivity(PURCHASE, tolerance=0.02, **SURE)
    assert (found.status, misses(found), found.anchored, found.warnings[1:]) == ("converged", 0, True, ())
    assert (found.table()["total high"] - found.table()["total"]).max() <= 0.02
    assert f"corrected by {found.des_runs:,} runs of the DES" in printed(found)


def test_without_the_correction_that_leap_misses(monkeypatch):
    use_the_leap(monkeypatch, capped)
    leave_out_the_correction(monkeypatch)
    assert misses(lleap.sensitivity(PURCHASE, tolerance=0.02, **SURE)) >= 2


@pytest.mark.slow
def test_a_correction_that_never_varied_is_charged_for_a_jump(monkeypatch):
    """By the rule of three at this confidence, n pairs leave 9.7 / n of a term's spread, about the variance."""
    use_the_leap(monkeypatch)
    count_the_des_at(monkeypatch, 1e-3)
    found = lleap.sensitivity(PURCHASE, tolerance=0.02, **SURE)
    assert (found.status, misses(found)) == ("converged", 0)
    assert 6 * 9.7 / 0.02 < found.des_runs < found.runs / 4


def test_a_leap_that_shows_nothing_is_left_out(monkeypatch):
    use_the_leap(monkeypatch, np.zeros_like)
    found = lleap.sensitivity(PURCHASE, tolerance=0.1, **SURE)
    assert (misses(found), found.bucket) == (0, None)


def test_they_are_not_if_the_chance_within_a_run_is_never_redrawn(monkeypatch):
    monkeypatch.setattr(Replications, "with_other_chance", lambda same: same)
    assert misses(lleap.sensitivity(PURCHASE, tolerance=0.02, **SURE)) >= 4


def test_parameters_beyond_the_sobol_table_get_the_same_indices():
    fields = {name: getattr(PURCHASE, name) for name in PURCHASE.model_fields_set}
    parameters = {f"p{number}": {"uniform": [0, 1]} for number in range(64)} | dict(PURCHASE.parameters)
    assert misses(lleap.sensitivity(lleap.Model(**fields | {"parameters": parameters}), tolerance=0.15, **SURE)) == 0


@pytest.mark.slow
def test_with_hooks_the_des_makes_the_runs():
    hooks = lleap.Hooks(lead_time={"buy_a": lambda state: state.plain})
    found = lleap.sensitivity(PURCHASE, hooks=hooks, tolerance=0.25, **SURE)
    assert (misses(found), found.bucket) == (0, None)


def test_a_des_that_is_too_slow_only_checks_the_leap(monkeypatch):
    """The least correction is 32 pairs of 6 runs, and it may have half of the time."""
    use_the_leap(monkeypatch, lambda values: values / 2)
    count_the_des_at(monkeypatch, 1)
    found = lleap.sensitivity(PURCHASE, tolerance=0.2, seed=1, workers=1)
    assert (found.anchored, found.des_runs, found.mismatch["total_cost"]) == (False, 16, pytest.approx(1 / 4))
    assert "the figures are the leap's" in found.warnings[-2]
    assert "Allow over 384 s" in found.warnings[-2]
    assert "follows the DES poorly on total_cost" in found.warnings[-1]
    assert "The figures come from the leap alone" in printed(found)


def test_with_no_parameters_all_is_chance():
    found = lleap.sensitivity(WORKSHOP, metrics="produced:a", tolerance=0.1, seed=1)
    assert (found.indices, found.chance["produced:a"].total.value) == ({"produced:a": {}}, 1)


def test_a_metric_that_never_varies_has_no_indices():
    found = lleap.sensitivity(PURCHASE, metrics="lost", seed=1)
    assert (found.status, math.isnan(found.indices["lost"]["units"].first.value)) == ("converged", True)
    assert "no variance to share out" in found.warnings[-1]


def test_with_no_time_it_says_so():
    found = lleap.sensitivity(PURCHASE, max_seconds=1e-9)
    assert (found.status, found.runs, found.warnings[-1][:12]) == ("out_of_time", 0, "Too few runs")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [("push", {}, "Nothing in the model is uncertain"), (PURCHASE, {"tolerance": 2}, "a share between 0 and 1")],
)
def test_bad_input_is_named(model, options, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.sensitivity(model, **options)
