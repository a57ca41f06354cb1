"""The commands for risks, comparisons, indices and outages: what they print, and what they write."""

import csv
import json
from pathlib import Path

import pytest
from report_cases import NAMES, Page, command, shop

import lleap
from lleap.execution.results import Figures
from lleap.studies.estimate.tails_view import tail_sentences, tail_tables

INF = float("inf")
# Ten are made in the ten days, at a rate of 1.
LINE = """
horizon: 10
parameters: {rate: 1, lead: 0}
parts: {a: {}}
processes: {make: {outputs: {a: 1}, rate: $rate, lead_time: $lead}}
metrics: ["produced:a"]
"""


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("plotly.offline.get_plotlyjs", lambda: "")
    Path("line.yaml").write_text(LINE)


def answer(*words):
    done = command(*words, "--json", "--seed", "1")
    assert done.exit_code == 0
    return json.loads(done.stdout)


def said(*words):
    return " ".join(command(*words, "--seed", "1").output.split())


def test_quantiles_and_chances_stand_under_the_words_typed():
    words = ("estimate", "line.yaml", "--quantile", "0.05", "--at-most", "9", "--at-most", "300")
    mean = answer(*words)["metrics"]["produced:a"]
    assert mean["quantiles"] == {"0.05": {"value": 10, "low": 10, "high": 10}}
    assert [(text, chance["value"]) for text, chance in mean["at_most"].items()] == [("9", 0), ("300", 1)]
    assert (
        "In 95% of runs, the output of a is at least 10. The chance that the output of a is at most 9 is 0%."
        in said(*words)
    )


@pytest.mark.parametrize(
    ("share", "bounds", "sentence", "cells"),
    [
        ("0.9", (61.2, 60, 62.5), "In 90% of runs, {} is at most 61.2 days (60.0 to 62.5).", ["61.2", "60.0 to 62.5"]),
        ("0.9", (99, 97, INF), "In 90% of runs, {} is at most 99 days (97 or more).", ["99", "97 or more"]),
        ("1%", (3, -INF, 4), "In 99% of runs, {} is at least 3 days (up to 4).", ["3", "up to 4"]),
        ("0.9", (INF, 97, INF), "In over 10% of runs, {} is past the horizon.", ["past the horizon", "97 or more"]),
        ("0.9", (INF,) * 3, "In over 10% of runs, {} is past the horizon.", ["past the horizon", ""]),
    ],
)
def test_a_quantile_is_put_as_a_promise_and_an_open_end_as_such(share, bounds, sentence, cells):
    quantiles = Figures({share: lleap.Figure(**dict(zip(("value", "low", "high"), bounds, strict=True)))})
    means = {"time_to_deliver:a:5": lleap.Mean(value=0, low=0, high=0, stderr=0, sd=0, quantiles=quantiles)}
    assert tail_sentences(means, "day") == [sentence.format("the time to deliver 5 units of a")]
    assert tail_tables(means, 0.95)[0][1] == [f"{share} quantile", *cells]


def test_a_difference_is_the_other_less_the_first():
    Path("other.yaml").write_text(LINE.replace("rate: 1", "rate: 3"))
    difference = answer("compare", "line.yaml", "other.yaml")["differences"]["produced:a"]
    assert [difference[key] for key in ("value", "stderr", "low", "high")] == [20, 0, 20, 20]
    sentence = "With line.yaml in place of other.yaml, the output of a falls by 20."
    assert sentence in said("compare", "other.yaml", "line.yaml")


def test_several_names_make_a_grid_and_the_best_is_named():
    grid = ("compare", "line.yaml", "--vary", "rate=1,2", "--vary", "lead=0,4")
    words = (*grid, "--minimise", "produced:a", "--require", "produced:a>=11")
    assert [each["metrics"]["produced:a"]["value"] for each in answer(*words)["scenarios"]] == [10, 6, 20, 12]
    assert "The best scenario is rate=2, lead=4: the output of a is 12, the lowest of those" in said(*words)


def test_a_distribution_may_be_one_of_the_values():
    found = answer("compare", "line.yaml", "--vary", "rate=1,{integers: [2, 2]}", "--tolerance", "1")
    assert found["differences"]["produced:a"]["value"] == 10


def test_the_only_uncertain_parameter_has_all_the_variance():
    words = ("sensitivity", "line.yaml", "--set", "rate={integers: [1, 4]}")
    index = answer(*words)["indices"]["produced:a"]["rate"]
    assert [index[kind]["low"] <= 1 <= index[kind]["high"] for kind in ("first", "total")] == [True, True]
    assert "The figures come from the DES" in said(*words)


def test_an_outage_costs_what_would_have_been_made():
    words = ("stress", "line.yaml", "--outage", "2", "--start", "3", "--require", "produced:a>=6")
    (outage,) = answer(*words)["outages"]
    assert (outage["loss"]["value"], outage["confirmed"]["value"]) == (2, 2)
    assert outage["longest"]["low"] <= 4 <= outage["longest"]["high"] < 4.3
    assert "Down for 2 days, make hurts most" in said(*words)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("compare line.yaml --vary rate", "Write it as name=a,b,c"),
        ("compare line.yaml --vary rate=1,,2", "Write it as name=a,b,c"),
        ("compare line.yaml --vary rate=1,2 --vary rate=3,4", "twice"),
        ("compare line.yaml missing.yaml", "missing.yaml"),
        ("sensitivity line.yaml", "Nothing in the model is uncertain"),
        ("stress line.yaml --start 11", "before the horizon"),
        ("estimate line.yaml --quantile 95", "between 0 and 1"),
    ],
)
def test_bad_input_exits_with_2(words, message):
    done = command(*words.split())
    assert (done.exit_code, message in done.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize("name", [NAMES[0], *NAMES[-2:]])
@pytest.mark.parametrize(
    "words",
    [
        "estimate --tolerance 20% --quantile 0.5 --chance-tolerance 0.2",
        "compare --vary target=3,6 --tolerance 20%",
        "sensitivity --tolerance 0.3",
        "stress --tolerance 20%",
    ],
    ids=lambda words: words.split()[0],
)
def test_a_name_stays_text_in_the_terminal_the_table_and_the_page(words, name):
    done = command(*words.split(), shop(name), "--report", "page.html", "--table", "table.csv", "--seed", "1")
    page = Page.read("page.html")
    cells = [cell for row in csv.reader(Path("table.csv").read_text().splitlines()) for cell in row]
    assert f"mean_stock:{name}" in done.stdout
    assert name in page.texts["p"][0]
    assert (len(page.texts["script"]), "<" in json.dumps(page.plots)) == (1, False)
    assert any(name in cell for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)
