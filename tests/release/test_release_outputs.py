"""Whatever reads the release's JSON and tables can read today's. Additions are free."""

import pytest
from release_data import recorded
from release_outputs import COMMANDS, begins_with, frames, output_of, shape, shape_breaks

OUTPUTS = recorded("outputs")


@pytest.mark.parametrize("case", OUTPUTS)
def test_json_keys_and_csv_headers_hold(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released, now = OUTPUTS[case], output_of(case)
    assert shape_breaks(released["json"], now["json"]) == []
    for file, header in released["headers"].items():
        assert begins_with(now["headers"][file], header), file


def test_every_released_command_with_json_has_a_case():
    lines = [f"lleap {COMMANDS[case]}" for case in OUTPUTS]
    for flag in recorded("commands"):
        if flag.endswith(" --json"):
            assert any(line.startswith(flag.removesuffix("--json")) for line in lines), flag


def test_pandas_tables_hold():
    now = frames()
    for name, released in recorded("tables").items():
        assert now[name]["index"] == released["index"], name
        assert begins_with(now[name]["columns"], released["columns"]), name


@pytest.mark.parametrize(
    ("level", "found"),
    [
        ({"runs": 9, "work": 1, "more": True}, []),
        ({"runs": 9}, ["$.levels[].work is gone"]),
        ({"runs": 9.0, "work": 0.5}, ["$.levels[].runs was integer and is number"]),
        ({"runs": 9, "work": "0.5"}, ["$.levels[].work was number and is string"]),
        ({"runs": 9, "work": None}, ["$.levels[].work was number and is null"]),
    ],
)
def test_a_changed_key_is_noticed(level, found):
    released = shape({"levels": [{"runs": 4, "work": 0.5}], "warnings": ["Few runs."]})
    assert shape_breaks(released, shape({"levels": [level], "warnings": []})) == found


def test_a_changed_column_is_noticed():
    assert begins_with(["low", "high", "more"], ["low", "high"])
    assert not begins_with(["low", "more", "high"], ["low", "high"])
    assert not begins_with(["low"], ["low", "high"])
