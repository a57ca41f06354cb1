"""Sobol indices of a model on which they are known in closed form."""

import math

import pytest
from known_questions import CHANCE, INDICES, PURCHASE, WORKSHOP

import lleap
from lleap.leap.engine import Leap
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
    assert (found.bucket is not None, found.des_runs >= 16, found.mismatch) == (True, True, {"total_cost": 0})


def test_they_are_not_if_the_chance_within_a_run_is_never_redrawn(monkeypatch):
    monkeypatch.setattr(Replications, "with_other_chance", lambda same: same)
    assert misses(lleap.sensitivity(PURCHASE, tolerance=0.02, **SURE)) >= 4


def test_parameters_beyond_the_sobol_table_get_the_same_indices():
    fields = {name: getattr(PURCHASE, name) for name in PURCHASE.model_fields_set}
    parameters = {f"p{number}": {"uniform": [0, 1]} for number in range(64)} | dict(PURCHASE.parameters)
    assert misses(lleap.sensitivity(lleap.Model(**fields | {"parameters": parameters}), tolerance=0.15, **SURE)) == 0


def test_with_hooks_the_des_makes_the_runs():
    hooks = lleap.Hooks(lead_time={"buy_a": lambda state: state.plain})
    found = lleap.sensitivity(PURCHASE, hooks=hooks, tolerance=0.25, **SURE)
    assert (misses(found), found.bucket) == (0, None)


def test_a_leap_that_strays_is_reported(monkeypatch):
    run = Leap._run
    monkeypatch.setattr(Leap, "_run", lambda *given: (leaps := run(*given))._replace(values=leaps.values / 2))
    found = lleap.sensitivity(PURCHASE, tolerance=0.2, seed=1, workers=1)
    assert found.mismatch["total_cost"] == pytest.approx(1 / 4)
    assert "follows the DES poorly on total_cost" in found.warnings[-1]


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
