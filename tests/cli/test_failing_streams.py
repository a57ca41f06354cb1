"""A standard stream that fails gives no traceback, and loses no file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")]


def in_a_shell(words, folder, **streams):
    # Without PYTHONUNBUFFERED, as for most users, a write may fail as late as Python's exit.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = ["sh", "-c", f'exec "$0" -m lleap {words}', sys.executable]
    return subprocess.run(command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True, **streams)


@pytest.mark.parametrize(
    "words", ["--help >/dev/full", "schema >/dev/full", "check push --json >/dev/full", "examples >&-"]
)
def test_standard_output_that_cannot_be_written_is_said_in_a_line(words, tmp_path):
    done = in_a_shell(words, tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith("Standard output cannot be written")


def test_the_files_are_written_all_the_same(tmp_path):
    assert in_a_shell("run push --table table.csv >/dev/full 2>&1", tmp_path).returncode == 2
    assert "357" in (tmp_path / "table.csv").read_text()


def test_a_reader_that_has_gone_is_no_cause_for_complaint(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        done = in_a_shell("run push --table table.csv", tmp_path, stdout=pipe)
    assert (done.returncode, done.stderr) == (1, "")
    assert "357" in (tmp_path / "table.csv").read_text()


@pytest.mark.parametrize("errors", ["2>/dev/full", "2>&-"])
def test_standard_error_changes_neither_the_answer_nor_the_exit_code(errors, tmp_path):
    assert json.loads(in_a_shell(f"check push --json {errors}", tmp_path, stdout=subprocess.PIPE).stdout)
    assert in_a_shell(f"check absent.yaml {errors}", tmp_path).returncode == 2
