"""The DES against published figures, queueing theory and another simulation of real supply chains."""

import csv
import math
import statistics
from functools import cache
from pathlib import Path

import pytest
from des_cases import measure, simulator

from lleap.des.buyer import Buyer
from lleap.des.materials import Output
from lleap.formats import load
from lleap.sampling.luck import Luck

REAL = Path(__file__).parents[3] / "shared" / "real"
MOST_ERRORS = 4
REPLICATIONS = {"law-kelton.yaml": 100, "willems-01.yaml": 80, "willems-10.yaml": 10, "willems-21.yaml": 6}


def read_rows(path):
    with path.open(newline="") as file:
        return [pytest.param(row, id=f"{row['model']} {row['metric']}") for row in csv.DictReader(file)]


KNOWN_ROWS = read_rows(Path(__file__).parents[1] / "known_answers.csv")
ABSENT = pytest.param(None, marks=pytest.mark.skip(reason="the Willems chains may not be redistributed"))
REAL_ROWS = read_rows(REAL / "answers.csv") if (REAL / "answers.csv").exists() else [ABSENT]


def sample(source):
    """The values of each of a model's metrics over its replications."""
    model = load(source)
    engine = simulator(model, *model.metrics)
    values = [engine.run(Luck(key, {})).values for key in range(REPLICATIONS.get(Path(source).name, 20))]
    return dict(zip(model.metrics, zip(*values, strict=True), strict=True))


shared_sample = cache(sample)


def standard_errors(values, expected, error_of_expected=0.0):
    """How far the mean is from the expected value."""
    error = math.hypot(statistics.stdev(values) / math.sqrt(len(values)), error_of_expected)
    return abs(statistics.fmean(values) - expected) / error


def test_the_papers_push_system():
    assert measure(load("push"), "produced:P8") == 357
    assert measure(load("push").model_copy(update={"horizon": 300.0}), "time_to_produce:P8:500") == 271.375


def test_the_papers_pull_system():
    assert measure(load("pull"), "time_to_deliver:P13:300") == 332.625


@pytest.mark.slow
@pytest.mark.parametrize("row", KNOWN_ROWS)
def test_answers_known_from_theory(row):
    assert standard_errors(shared_sample(row["model"])[row["metric"]], float(row["value"])) < MOST_ERRORS


@pytest.mark.slow
@pytest.mark.parametrize("row", REAL_ROWS)
def test_real_supply_chains(row):
    values = shared_sample(REAL / row["model"])[row["metric"]]
    assert standard_errors(values, float(row["value"]), float(row["stderr"])) < MOST_ERRORS


def test_an_engine_that_reorders_one_unit_late_is_caught(monkeypatch):
    shortfall = Buyer.shortfall

    def late(policy):
        return shortfall(policy) if policy.inventory.position() < policy.reorder_point else 0

    monkeypatch.setattr(Buyer, "shortfall", late)
    assert standard_errors(sample("rq-poisson.yaml")["fill_rate:item"], 0.866633) > MOST_ERRORS


@pytest.mark.slow
def test_an_engine_that_blocks_one_place_early_is_caught(monkeypatch):
    fit = Output.runs_that_fit
    monkeypatch.setattr(Output, "runs_that_fit", lambda output, under_way: fit(output, under_way) - 1)
    assert standard_errors(sample("two-machine-blocking.yaml")["produced:done"], 4390.77) > MOST_ERRORS
