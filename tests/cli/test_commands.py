"""The command as users and scripts meet it."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from lleap.cli.commands import app

LINE = """\
horizon: 3
parts:
  NAME: {stock: 1, policy: to_order}
processes:
  buy: {outputs: {NAME: 1}, lead_time: 1}
demands:
  sales: {part: NAME, at: [1], quantity: 3}
metrics: [delivered]
"""


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lleap(*words):
    return CliRunner().invoke(app, words, catch_exceptions=False)


def python(*words, **environment):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, env=os.environ | environment)


def write_line(name):
    Path("line.yaml").write_text(LINE.replace("NAME", json.dumps(name)), encoding="utf-8")


@pytest.mark.parametrize(("command", "status"), [("run", "done"), ("estimate", "converged")])
def test_json_is_one_object_with_the_promised_fields(command, status):
    done = lleap(command, "push", "--json", "--seed", "7")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["status"], answer["seed"], answer["warnings"]) == (0, status, 7, [])
    assert answer["seconds"] > 0
    assert answer["metrics"]["produced:P8"].items() >= {"value": 357, "stderr": 0, "low": 357, "high": 357}.items()


def test_check_names_the_bottleneck():
    assert json.loads(lleap("check", "push", "--json").stdout)["bottleneck"] == "make_P8"


def test_a_missed_tolerance_exits_with_3_and_still_answers():
    done = lleap("estimate", "push-uncertain", "--method", "mc", "--tolerance", "0.01", "--max-seconds", "1")
    assert done.exit_code == 3
    assert "Out of time" in done.stdout
    assert "produced:P8" in done.stdout


def test_no_time_at_all_gives_no_number():
    words = ("estimate", "push-uncertain", "--max-seconds", "1e-9")
    assert json.loads(lleap(*words, "--json").stdout)["metrics"]["produced:P8"]["value"] is None
    assert "unknown" in lleap(*words).stdout


@pytest.mark.parametrize("command", ["check", "run", "estimate", "validate"])
def test_a_bad_model_exits_with_2_and_names_file_line_value_and_remedy(command):
    Path("line.yaml").write_text(LINE.replace("part: NAME", "part: NAMES"))
    done = lleap(command, "line.yaml", "--json")
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.startswith("line.yaml, line 7:")
    assert '"NAMES"' in done.stderr
    assert 'Did you mean "NAME"?' in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("run", "nothing.yaml"), "no such file"),
        (("run", "bike-shop", "--set", "bike_target"), "name=value"),
        (("run", "bike-shop", "--set", "bike_targt=3"), 'Did you mean "bike_target"?'),
        (("run", "bike-shop", "--set", "bike_target=many"), '"many"'),
        (("run", "push", "--metric", "produced:P80"), 'Did you mean "P8"?'),
        (("run", "push", "--trace", "nowhere/trace.csv"), "cannot be written"),
        (("run", "push", "--trace", "push.yaml"), "must end in .csv"),
        (("estimate", "push", "--tolerance", "tight"), '"tight"'),
        (("examples", "psh"), 'Did you mean "push"?'),
    ],
)
def test_bad_options_exit_with_2(words, message):
    done = lleap(*words)
    assert done.exit_code == 2
    assert message in done.stderr


def test_the_trace_is_a_tidy_table():
    write_line("a")
    assert lleap("run", "line.yaml", "--trace", "trace.csv").exit_code == 0
    header, *rows = Path("trace.csv").read_text().splitlines()
    assert header == "run,time,kind,name,value"
    assert {
        "1,0,stock,a,1",
        "1,1,stock,a,0",
        "1,1,backlog,sales,2",
        "1,1,starts,buy,2",
        "1,2,backlog,sales,0",
    } < set(rows)


def test_a_failed_run_leaves_an_earlier_trace_alone():
    Path("trace.csv").write_text("kept")
    assert lleap("run", "push", "--trace", "trace.csv", "--runs", "0").exit_code == 2
    assert [file.read_text() for file in Path().iterdir()] == ["kept"]


def test_a_name_is_never_a_formula_in_the_trace():
    write_line("=1+1")
    lleap("run", "line.yaml", "--trace", "trace.csv")
    assert "1,0,stock,'=1+1,1" in Path("trace.csv").read_text()


def test_a_name_is_never_markup_in_the_terminal():
    write_line("[red]x")
    assert "stock:[red]x" in lleap("run", "line.yaml", "--metric", "stock:[red]x").stdout
    assert "\x1b" not in lleap("run", "\x1b[2J.yaml").stderr


def test_a_terminal_that_lacks_a_letter_still_gets_the_answer():
    write_line("Gehäuse")
    done = python("-m", "lleap", "run", "line.yaml", "--metric", "stock:Gehäuse", PYTHONIOENCODING="ascii")
    assert "stock:Geh\\xe4use" in done.stdout


def test_a_printed_example_is_a_model():
    Path("mine.yaml").write_text(lleap("examples", "push").stdout)
    assert "357" in lleap("run", "mine.yaml").stdout


@pytest.mark.parametrize("words", [("--help",), ("validate", "--help"), ("check", "pull-poisson")])
def test_help_and_check_import_neither_numba_nor_scipy_stats_nor_plotly(words):
    done = python("-X", "importtime", "-m", "lleap", *words)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"numba", "scipy.stats", "plotly"}


@pytest.mark.slow
def test_compiling_is_announced_once_and_then_cached(tmp_path):
    first, second = (python("-m", "lleap", "run", "rq-poisson", LLEAP_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert (first.stderr.count("Compiling"), second.stderr, second.returncode) == (1, "", 0)


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_is_no_obstacle(tmp_path):
    (tmp_path / "file").touch()
    done = python("-m", "lleap", "run", "rq-poisson", LLEAP_CACHE_DIR=str(tmp_path / "file"))
    assert done.returncode == 0
    assert "LLEAP_CACHE_DIR" in done.stderr


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
def test_ctrl_c_in_a_terminal_ends_the_bar_and_the_workers_with_an_answer():
    terminal, its_end = os.openpty()
    words = [
        "estimate",
        "push-uncertain",
        "--method",
        "mc",
        "--tolerance",
        "0.01",
        "--workers",
        "2",
        "--json",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "lleap", *words],
        stdout=subprocess.PIPE,
        stderr=its_end,
        start_new_session=True,
        env=os.environ | {"TERM": "xterm"},
    ) as study:
        os.close(its_end)
        shown = b""
        while b"0:00:07" not in shown:  # on the bar's clock; the workers have been started by then
            shown += os.read(terminal, 4096)
        os.killpg(study.pid, signal.SIGINT)
        answer = json.loads(study.stdout.read())
        shown += os.read(terminal, 2**16)
    os.close(terminal)
    assert (study.returncode, answer["status"]) == (3, "interrupted")
    assert answer["metrics"]["produced:P8"]["stderr"] > 0
    assert b"Estimating" in shown
    assert b"Traceback" not in shown


def test_an_estimate_on_the_papers_scheme_does_not_speak_of_the_leap():
    words = ("estimate", "push-uncertain", "--engine", "bucket", "--truth", "extrapolate", "--tolerance", "10%")
    assert 'Extrapolated from the engine "bucket"' in lleap(*words, "--seed", "1").stdout


@pytest.mark.parametrize("words", ["estimate", "convert push", "import bom"])
def test_a_missing_argument_is_named(words):
    done = CliRunner().invoke(app, words.split(), catch_exceptions=False)
    assert (done.exit_code, "Missing argument" in done.stderr) == (2, True)
