"""`new`, `convert`, `schema` and `import`, and tables as results."""

import json
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import lleap
from lleap.cli.commands import app


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bom.csv").write_text("Parent,Child,Qty\na,b,2\n")
    Path("h.csv").write_text("Days\n4\n")
    Path("m.yaml").write_text("horizon: 9\nparts: {=1+1: }\nparameters: {a: {empirical: {file: h.csv, column: Days}}}")
    lleap.save("push", "tables")
    lleap.save("push", "m.xlsx")


def lleap_says(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def contents():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "new m.yaml",
        "new tables",
        "convert m.yaml ./m.yaml",
        "convert m.yaml .",
        "convert m.yaml h.csv",
        "run m.xlsx --table m.xlsx",
        "run m.yaml --trace h.csv",
        "estimate tables --table tables/parts.csv",
        "estimate push --table t.csv --checkpoint t.csv",
        "estimate m.yaml --checkpoint h.csv",
        "compare push m.xlsx --table m.xlsx",
        "import bom bom.csv -o bom.csv",
        "import bom bom.csv --items m.xlsx -o m.xlsx",
    ],
)
def test_no_input_is_overwritten(line):
    before = contents()
    assert lleap_says(line).exit_code == 2
    assert {file: content for file, content in contents().items() if file in before} == before


@pytest.mark.parametrize("model", ["tables", "m.xlsx"])
def test_commands_take_tables(model):
    assert json.loads(lleap_says(f"estimate {model} --json").stdout)["metrics"]["produced:P8"]["value"] == 357


def test_results_as_a_workbook_keep_numbers_and_text_apart():
    Path("n.yaml").write_text("horizon: 9\nparts: {=1+1: {stock: 4}}\nmetrics: [stock:=1+1]")
    lleap_says("run n.yaml --table t.xlsx --trace trace.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook("t.xlsx").active[2][:2]] == ["stock:=1+1", 4]
    assert {cell.data_type for cell in openpyxl.load_workbook("trace.xlsx").active[2] if cell.value == "=1+1"} == {"s"}


def test_an_import_writes_its_assumptions_into_the_model():
    answer = json.loads(lleap_says("import bom bom.csv --column quantity=3 -o b.yaml --json").stdout)
    assert answer["size"] == {"parts": 2, "processes": 2, "demands": 1, "arcs": 1}
    assert f"# {answer['assumptions'][0]}\n" in Path("b.yaml").read_text()
    assert lleap.load("b.yaml").processes["make_a"].inputs == {"b": 2}


def test_converting_says_when_comments_stay_behind():
    lleap_says("new p.yaml")
    assert "Comments" in lleap_says("convert p.yaml p.json").stdout
    assert "Comments" not in lleap_says("convert p.json p.ods").stdout


def test_the_schema_is_printed_and_a_model_may_point_to_it():
    assert json.loads(lleap_says("schema").stdout) == lleap.schema()
    Path("s.json").write_text('{"$schema": "schema.json", "horizon": 1, "parts": {"a": {}}}')
    assert lleap_says("check s.json").exit_code == 0
