"""The answer is printed whatever befalls its files, and a file is whole or absent."""

import errno
import json
import os
from pathlib import Path

import pytest
from typer.testing import CliRunner

from lleap.cli.commands import app

FILES = ("--table", "table.csv", "--trace", "trace.csv", "--report", "page.html")


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    return CliRunner().invoke(app, ["run", "push", *words])


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def files():
    return sorted(file.name for file in Path().iterdir())


def test_json_stays_one_object_beside_the_files():
    answer = json.loads(run("--json", *FILES).stdout)
    assert (answer["bottleneck"], answer["observed_runs"]) == ("make_P8", 1)
    assert answer["processes"]["make_P4"]["busy"] == pytest.approx(500 / 8 / 200)
    assert files() == ["page.html", "table.csv", "trace.csv"]


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt(), 130), (MemoryError(), 1)])
def test_a_report_that_is_never_drawn_loses_nothing_else(error, code, monkeypatch):
    monkeypatch.setattr("lleap.report.study_view.runs_for_pictures", raising(error))
    Path("page.html").write_text("kept")
    done = run(*FILES)
    assert (done.exit_code, Path("page.html").read_text()) == (code, "kept")
    assert "357" in done.stdout
    assert "page.html" not in done.stdout
    assert files() == ["page.html", "table.csv", "trace.csv"]


def test_a_full_disk_is_blamed_on_the_file_that_met_it_and_leaves_no_half(monkeypatch):
    def write_half(table, file, **_):
        file.write("half")
        if "metric" in table:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr("pandas.DataFrame.to_csv", write_half)
    done = run(*FILES)
    assert (done.exit_code, files()) == (2, ["page.html", "trace.csv"])
    assert done.stderr.startswith("table.csv cannot be written: No space left")
    assert "357" in done.stdout


def test_an_error_of_the_work_is_blamed_on_no_file(monkeypatch):
    monkeypatch.setattr("lleap.simulate", raising(OSError(errno.EMFILE, os.strerror(errno.EMFILE))))
    done = run(*FILES)
    assert (type(done.exception), done.stderr, files()) == (OSError, "", [])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--report", "nowhere/page.html", "--table", "table.csv"), "nowhere/page.html cannot be written"),
        (("--report", "page.html", "--table", "nowhere/table.csv"), "nowhere/table.csv cannot be written"),
        (("--table", "same.csv", "--trace", "./same.csv"), "same.csv is named for the table and the trace"),
    ],
)
def test_a_bad_path_is_refused_before_any_work(words, message, monkeypatch):
    monkeypatch.setattr("lleap.simulate", raising(AssertionError("The work began.")))
    done = run(*words)
    assert (done.exit_code, done.stdout, files()) == (2, "", [])
    assert done.stderr.startswith(message)
