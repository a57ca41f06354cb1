"""`estimate` against figures from theory and from an independent simulation, within four standard errors."""

import csv
import math
from pathlib import Path

import pytest
from study_cases import make_the_des_costly

import lleap
from lleap.formats.starter import write_starter

with (Path(__file__).parents[1] / "known_answers.csv").open() as file:
    KNOWN = list(csv.DictReader(file))

PAPER = {
    "push-uncertain": (0.3, {"produced:P8": (401.53, 0.03, 132.5)}),
    "pull-uncertain": (
        1,
        {"delivered:P13": (3558.6, 0.1, 25), "time_to_deliver:P13:500": (584.00, 0.05, 31)},
    ),
    "pull-poisson": (1, {"time_to_deliver:P13:300": (394.5, 0.2, 32)}),
}


def agrees(mean, value, stderr=0.0):
    return abs(mean.value - value) <= 4 * math.hypot(mean.stderr, stderr) + mean.bias


@pytest.mark.parametrize("truth", ["des", "extrapolate"])
@pytest.mark.parametrize("example", PAPER)
def test_the_papers_uncertain_models(example, truth):
    tolerance, figures = PAPER[example]
    result = lleap.estimate(example, tolerance=tolerance, truth=truth, seed=1, max_seconds=math.inf)
    assert (result.status, result.truth) == ("converged", truth)
    assert any(level.bucket for level in result.levels)
    for name, (value, stderr, _) in figures.items():
        assert agrees(result.metrics[name], value, stderr)
        assert result.metrics[name].high - result.metrics[name].low <= 2 * tolerance


@pytest.mark.parametrize("example", PAPER)
def test_the_spread_between_runs_of_the_papers_models(example):
    runs = 1000
    result = lleap.simulate(example, engine="leap", bucket=0.625, runs=runs, seed=1)
    for name, (_, _, sd) in PAPER[example][1].items():
        stderr = sd * math.sqrt((result.samples()[name].kurt() + 2) / (4 * runs))
        assert abs(result.metrics[name].sd - sd) <= 4 * math.hypot(stderr, 0.29)  # the figures are rounded


def test_a_coarse_leap_alone_fails_the_same_check():
    result = lleap.simulate("push-uncertain", engine="leap", bucket=32, runs=50_000, seed=1)
    assert not agrees(result.metrics["produced:P8"], 401.53, 0.03)


@pytest.mark.parametrize("example", sorted({row["model"] for row in KNOWN}))
def test_models_with_exact_answers(example):
    rows = [row for row in KNOWN if row["model"] == example]
    tolerance = ["2%", *(["mean_backlog:item=8%"] if example == "make-to-stock.yaml" else [])]
    result = lleap.estimate(example, tolerance=tolerance, seed=1, max_seconds=math.inf)
    assert result.status == "converged"
    assert all(agrees(result.metrics[row["metric"]], float(row["value"])) for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chain", "truth"),
    [("01", "des"), ("03", "des"), ("10", "des"), ("10", "extrapolate"), ("21", "extrapolate")],
)
def test_real_supply_chains(real_chains, chain, truth, monkeypatch):
    make_the_des_costly(monkeypatch)
    name = f"willems-{chain}.yaml"
    result = lleap.estimate(real_chains / name, tolerance="0.5%", truth=truth, seed=1, max_seconds=math.inf)
    assert any(level.bucket for level in result.levels)
    with (real_chains / "answers.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["model"] == name]
    assert len(rows) == 2
    assert all(agrees(result.metrics[row["metric"]], float(row["value"]), float(row["stderr"])) for row in rows)


@pytest.mark.slow
def test_under_hooks_steps_whose_finest_bucket_costs_no_more_are_used_at_it(tmp_path, monkeypatch):
    """Coarse buckets follow this model badly, so a pilot on those alone would leave all the work to the DES."""
    make_the_des_costly(monkeypatch)
    write_starter(tmp_path / "starter.yaml")
    hooks = lleap.Hooks(metrics={"own": lambda run: run.metric("total_cost")})
    answer = lleap.estimate(tmp_path / "starter.yaml", tolerance="1%", hooks=hooks, seed=1, workers=1)
    assert answer.status == "converged"
    assert answer.levels[0].runs > 5 * answer.levels[-1].runs
