"""Each exact formula against the DES, on the model that `check` finds it for."""

import re
import runpy
from pathlib import Path

import pytest
import queueing_models as models
from typer.testing import CliRunner

import lleap
from lleap.analysis.means import variance_of
from lleap.cli.commands import app


def changed(model, **fields):
    return lleap.Model(**{**dict(model), **fields})


def with_process(model, name, **fields):
    return changed(model, processes={**model.processes, name: {**dict(model.processes[name]), **fields}})


EXACT = {
    "a Jackson network with several servers": models.job_shop((1, 1), (0.6, 1), servers=2),
    "queues in series, with transport": models.series((1, 1), [(0.5, 1), (0.6, 1)], lead_time={"uniform": [0, 2]}),
    "M/G/1": with_process(models.series((1, 1), [(0.3, 2)]), "s0", setup_time={"triangular": [0, 0.1, 0.8]}),
    "two machines": models.line([(1, 1), (0.8, 1)], 2),
    "a stopped queue": models.line([(1, 1), (1.1, 0.3)], 1),
    "a stopped queue, backwards": models.line([(0.9, 0), (1, 1)], 1),
    "a loop with a delay": with_process(models.loops([[(1, 1), (0.5, 1)]], [4]), "s0.0", lead_time=1.5),
    "a loop of two classes": models.loops([[(1, 1), (0.7, 1)]] * 2, [3, 1]),
    "one kanban cell": models.kanban([1], 3, 0.6),
    "three products": models.products([0.3, 0.2, 0.1], [2, 1, 0]),
}


def gaps(model, formula):
    """In standard errors, by metric."""
    found = lleap.simulate(model, runs=24, metrics=list(formula.metrics), seed=1, workers=1).metrics
    return [abs(found[name].value - value) / (found[name].stderr or 1e-9) for name, value in formula.metrics.items()]


@pytest.mark.slow
@pytest.mark.parametrize("name", EXACT)
def test_an_exact_formula_is_within_four_standard_errors(name):
    formula = lleap.check(EXACT[name]).formula
    assert formula.exact
    assert max(gaps(EXACT[name], formula)) < 4


@pytest.mark.slow
def test_the_bound_catches_one_place_too_few():
    assert max(gaps(EXACT["two machines"], lleap.check(models.line([(1, 1), (0.8, 1)], 1)).formula)) > 4


def test_costs_by_hand():
    """At a load of a half with a target of 2, the stock is 5/4, the backlog 1/4, and half a run is under way."""
    model = lleap.Model(
        horizon=10,
        parts={"a": {"holding_cost": 4, "policy": {"base_stock": 2, "order_cost": 2}}},
        processes={"make": {"outputs": {"a": 1}, "rate": {"poisson": 1}, "cost": 6, "transit_cost": 10}},
        demands={"sales": {"part": "a", "rate": {"poisson": 0.5}, "backlog_cost": 8}},
    )
    assert lleap.check(model).formula.metrics["total_cost"] == pytest.approx(10 * (5 + 1 + 3 + 5 + 2))


@pytest.mark.parametrize(
    ("written", "variance"),
    [
        ({"uniform": [1, 7]}, 3),
        ({"integers": [1, 6]}, 35 / 12),
        ({"triangular": [0, 0, 6]}, 2),
        ({"poisson": 3}, 3),
        ({"normal": {"mean": 0, "sd": 1}}, 0.5 - 1 / 6.283185307),
        ({"lognormal": {"mean": 5, "sd": 2}}, 4),
        ({"discrete": {0: 3, 4: 1}}, 3),
    ],
)
def test_variances(written, variance):
    assert variance_of(lleap.Distribution(**written), {}) == pytest.approx(variance)


APPROXIMATE = [
    models.series((1, 0.5), [(0.5, 1)]),
    models.job_shop((1, 1), (0.5, 2)),
    models.line([(1, 1)] * 3, 1),
    models.loops([[(1, 1)] * 2, [(2, 1)] * 2], [1, 1]),
    lleap.load("kanban-cells"),
]


def test_approximations_say_so():
    assert [lleap.check(model).formula.exact for model in APPROXIMATE] == [False] * len(APPROXIMATE)


STOCKED = models.products([0.5], [2])


@pytest.mark.parametrize(
    "model",
    [
        "bike-shop",
        "push",
        "lost-sales",
        "multi-echelon",
        with_process(STOCKED, "s0", lead_time=1),
        with_process(STOCKED, "s0", lot_size=2),
        with_process(STOCKED, "s0", rate=1),
        with_process(STOCKED, "s0", mode="push"),
        with_process(models.products([0.2, 0.3], [1, 1]), "s0", priority=1),
        with_process(EXACT["two machines"], "s1", inputs={"p0": 2}),
        with_process(EXACT["two machines"], "s1", servers=2),
        with_process(EXACT["a loop with a delay"], "s0.1", outputs={"p0.0": 0.5}),
        changed(STOCKED, disruptions={"fault": {"process": "s0", "duration": 1, "every": 9}}),
        changed(STOCKED, parts={"p0": {"stock": 900, "policy": {"base_stock": 2}}}),
        changed(STOCKED, demands={"d": {"part": "p0", "rate": {"poisson": 0.2}, "first": 1000}}),
        changed(STOCKED, demands={"d": {"part": "p0", "rate": {"poisson": 0.2}, "quantity": 2}}),
    ],
)
def test_of_other_models_nothing_is_said(model):
    assert "formula" not in lleap.check(model).to_dict()


def test_check_and_validate_print_it():
    checked = CliRunner().invoke(app, ["check", "make-to-stock"]).output
    assert re.search(r"mean_backlog:item +0\.838861", checked)  # 0.8 ** 8 / 0.2
    validated = CliRunner().invoke(app, ["validate", "pallet-loop", "--runs", "4", "--seed", "1"]).output
    assert re.search(r"produced:at_load +4,570\.46 +4,\d{3} \(", validated)
    assert lleap.check(models.products([1.0], [3])).formula.metrics == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "winners"),
    [
        ("flow_line_or_parallel", [1, 0]),
        ("common_or_separate", [1]),
        ("unusual_tasks", [0, 1]),
        ("two_workers", [1, 1]),
    ],
)
def test_in_the_examples_formula_and_simulation_find_the_same_larger(script, winners, capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / f"{script}.py"))
    rows = re.findall(r"([\d.]+) +([\d.]+) to ([\d.]+)$", capsys.readouterr().out, re.MULTILINE)
    formulas, simulated = [float(row[0]) for row in rows], [(float(row[1]) + float(row[2])) / 2 for row in rows]
    for figures in formulas, simulated:
        assert [int(second > first) for first, second in zip(figures[::2], figures[1::2], strict=True)] == winners
