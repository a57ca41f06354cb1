"""Wherever a path is given, one that the system cannot use is refused in a line."""

import json
import os
from pathlib import Path

import pytest
from typer.testing import CliRunner

import lleap
from lleap.cli.commands import app

STEMS = {
    "nul": "a\0b",
    "long name": "n" * 300,
    "long folder": "n" * 300 + "/a",
    "long path": "a/" * 3000 + "a",
    "no encoding": "a\ud800",
    "loop": "loop/a",
    "under a file": "bill.csv/a",
}
COMMANDS = [
    "check {}.yaml",
    "check {}.xlsx",
    "check {}",
    "compare push {}.yaml",
    "run push --report {}.html",
    "run push --table {}.csv",
    "run push --table {}.xlsx",
    "run push --trace {}.csv",
    "estimate push --checkpoint {}.json",
    "estimate push --checkpoint {}.json --table table.csv",
    "plan plan-peak --output {}.yaml",
    "new {}.yaml",
    "new {}",
    "convert push {}.json",
    "convert push {}.xlsx",
    "convert push {}",
    "convert history.json {}.yaml",
    "import bom {}.csv -o model.yaml",
    "import bom bill.csv --items {}.csv -o model.yaml",
    "import bom bill.csv -o {}.yaml",
    "import willems {}.xls --chain 1 -o model.yaml",
]
CALLS = {
    "load": lambda stem: lleap.load(f"{stem}.yaml"),
    "save": lambda stem: lleap.save(lleap.load("push"), f"{stem}.xlsx"),
    "save a folder": lambda stem: lleap.save(lleap.load("push"), stem),
    "convert": lambda stem: lleap.save("history.json", f"{stem}.yaml"),
    "report": lambda stem: lleap.simulate("push").report(f"{stem}.html"),
    "checkpoint": lambda stem: lleap.estimate("push", checkpoint=f"{stem}.json"),
    "bom": lambda stem: lleap.import_bom(f"{stem}.csv"),
    "items": lambda stem: lleap.import_bom("bill.csv", items=f"{stem}.csv"),
    "willems": lambda stem: lleap.import_willems(f"{stem}.xls", chain=1),
}
pytestmark = pytest.mark.skipif(os.name != "posix", reason="other systems have other limits")


def with_history(name, file):
    demand = {"part": "a", "every": 1, "quantity": {"empirical": {"file": file, "column": "Quantity"}}}
    Path(name).write_text(json.dumps({"horizon": 5, "parts": {"a": {}}, "demands": {"d": demand}}))
    return name


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("loop").symlink_to("loop")
    Path("bill.csv").write_text("Parent,Child,Quantity\nbike,wheel,2\n")
    with_history("history.json", "bill.csv")


@pytest.mark.parametrize("stem", [stem for stem in STEMS if stem not in ("nul", "no encoding")])  # no shell gives these
@pytest.mark.parametrize("command", COMMANDS)
def test_in_a_command(command, stem):
    before = set(Path().iterdir())
    done = CliRunner().invoke(app, [word.format(STEMS[stem]) for word in command.split()], catch_exceptions=False)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert STEMS[stem][0] in done.stderr
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("stem", STEMS)
def test_of_a_history(stem):
    with pytest.raises(lleap.ModelError, match=r"^model\.json"):
        lleap.load(with_history("model.json", f"{STEMS[stem]}.csv"))


@pytest.mark.parametrize("stem", STEMS)
@pytest.mark.parametrize("call", CALLS)
def test_in_python(call, stem):
    with pytest.raises(lleap.ModelError) as caught:
        CALLS[call](STEMS[stem])
    assert str(caught.value).isprintable()


@pytest.mark.parametrize("words", ["run push --report a.html", "estimate push --checkpoint a.html"])
def test_a_link_to_itself(words):
    Path("a.html").symlink_to("a.html")
    done = CliRunner().invoke(app, [*words.split(), "--table", "b.csv"], catch_exceptions=False)
    assert (done.exit_code, Path("a.html").is_symlink()) == (2, True)
    assert "a.html cannot be written" in done.stderr
