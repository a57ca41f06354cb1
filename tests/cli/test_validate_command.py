"""`lleap validate` in the terminal, as JSON and as a page."""

import json
from pathlib import Path

import pytest
from report_cases import NAMES, Page
from typer.testing import CliRunner

from lleap.cli.commands import app
from lleap.report.text import short


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def validate(*words):
    return CliRunner().invoke(app, ["validate", *words], catch_exceptions=False)


def write_line(name="nail", **more):
    cut = {"inputs": {"steel": 1}, "outputs": {name: 1}, "rate": 2, "lead_time": 1}
    model = {"name": name, "horizon": 16, "parts": {"steel": {"stock": 99}, name: {}}, "processes": {"cut": cut}}
    Path("line.json").write_text(json.dumps(model | more))


@pytest.mark.slow
def test_the_verdict_comes_first_and_every_line_fits():
    done = validate("bike-shop", "--runs", "8", "--seed", "1", "--tolerance", "total_cost=1e9")
    lines = done.stdout.splitlines()
    assert (done.exit_code, lines[0], lines[2][:5]) == (0, "Bike shop", "exact")
    assert "leap:   Buckets up to 32 days keep total_cost within 1e+09." in lines
    assert "bucket: Left out. It lacks" in done.stdout
    assert max(map(len, lines)) <= 100


def test_the_engine_may_be_repeated():
    write_line()
    answer = json.loads(validate("line.json", "--json", "--engine", "bucket", "--engine", "exact").stdout)
    assert (answer["exact"]["equal"], [verdict["engine"] for verdict in answer["verdicts"]]) == (True, ["bucket"])


def test_json_is_one_object_with_the_promised_fields():
    write_line()
    answer = json.loads(validate("line.json", "--json", "--seed", "7", "--report", "line.html").stdout)
    assert (answer["status"], answer["seed"], answer["runs"]) == ("done", 7, 1)
    assert answer["metrics"]["produced:nail"]["value"] == 30  # two a day, a day late
    assert {"seconds", "warnings", "verdicts", "rungs", "left_out"} < answer.keys()


@pytest.mark.parametrize("model", ["push", "pull-poisson"])
def test_no_time_at_all_gives_no_verdict_and_exits_with_3(model):
    done = validate(model, "--max-seconds", "1e-9", "--report", "none.html")
    assert done.exit_code == 3
    assert "too few to tell" in done.stdout
    assert "Out of time after" in done.stdout
    assert "The work ended before a run was traced." in Page.read("none.html").texts["p"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--runs", "1"), "runs is 1"),
        (("--tolerance", "tight"), '"tight"'),
        (("--max-seconds", "0"), "above zero"),
        (("--report", "nowhere/page.html"), "cannot be written"),
        (("--report", "folder.html"), "it is a folder"),
        (("--report", "page.pdf"), "must end in .html"),
    ],
)
def test_bad_options_exit_with_2_before_any_work(words, message, monkeypatch):
    monkeypatch.setattr("lleap.validation.sampling.Schedule.start", lambda _: pytest.fail("The work began."))
    Path("folder.html").mkdir()
    Path("kept.html").write_text("kept")
    done = validate("push", "--report", "kept.html", *words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert (len(list(Path().iterdir())), Path("kept.html").read_text()) == (2, "kept")


def test_the_page_stands_alone_with_the_verdict_first_and_the_method_last():
    write_line()
    validate("line.json", "--report", "line.html", "--seed", "7")
    page = Page.read("line.html")
    assert page.texts["h2"] == ["Verdict", "produced:nail", "Cost", "One run on each engine", "Method"]
    assert "Equal to SimPy" in Path("line.html").read_text()
    assert "seed 7. lleap " in page.texts["p"][-1]
    assert page.links == ["data:,"]
    assert [len(script) > 10**6 for script in page.texts["script"]] == [True, False]  # plotly's, and the page's
    assert [trace["name"].split(",")[0] for trace in page.plots[-1]["data"]] == ["DES", "leap", "bucket"]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_the_terminal_and_the_page(name):
    write_line(name, time_unit=name)
    done = validate("line.json", "--report", "line.html")
    page = Page.read("line.html")
    assert done.stdout.startswith(f"{name}\n")
    assert f'produced:{name} on the engine "leap"' in done.stdout
    assert page.texts["title"] == page.texts["h1"] == [name]
    assert name in page.texts["figcaption"]
    assert len(page.texts["script"]) == 2
    assert "<" not in json.dumps(page.plots)  # plotly would obey a tag
    label = page.plots[-1]["layout"]["xaxis"]["title"]["text"]
    assert label.replace("&lt;", "<").replace("&gt;", ">") == f"time ({name})"


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (-0.012345, "-0.0123"), (999.7, "1,000"), (22619.4, "22,619"), (-3.41e7, "-3.41e+07")],
)
def test_a_number_in_a_table_is_short(value, text):
    assert short(value) == text
