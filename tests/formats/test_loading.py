"""Reading files as people save them, and saying where they go wrong."""

import json
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings, strategies as st

from lleap.formats import example_names, example_text, load, parse_value, syntax
from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.model.network import Part
from lleap.model.values import Distribution
from lleap.studies.check.check import check

PUMPS = """\
name: Pompes à eau
horizon: 365
parts:
  casting: {stock: 300}
  pump:
    stock: 40
processes:
  assemble:
    inputs:
      casting: 2
    outputs: {pump: 1}
    rate: 8
    schedule: {10: 5}
metrics:
  - produced:pump
  - stock:casting
"""
REAL_CHAINS = sorted((Path(__file__).parents[3] / "shared").glob("*/*.yaml"))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["libyaml", "python"])
def _either_parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr(syntax, "_LOADER", yaml.BaseLoader)


def read(content, name="pumps.yaml"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load(name)


def complaint(content, name="pumps.yaml"):
    with pytest.raises(ModelError) as caught:
        read(content, name)
    return str(caught.value)


def test_a_message_has_the_file_the_line_the_value_and_the_remedy():
    assert complaint(PUMPS.replace("casting: 2", "castng: 2")) == (
        'pumps.yaml, line 10: processes.assemble.inputs names "castng", which is not a part. Did you mean "casting"?'
    )


@pytest.mark.usefixtures("_either_parser")
@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("stock: 40", "stok: 40", 6, 'parts.pump has an unknown key "stok". Did you mean "stock"?'),
        ("stock: 40", "capacity: -40", 6, "parts.pump.capacity is -40, but must be 0 or more."),
        ("stock: 40", "stock: .inf", 6, "must be finite"),
        ("stock: 40", "stock: 1e999", 6, "must be finite"),
        ("stock: 40", "stock: yes", 6, 'is "yes", not a number'),
        ("stock: 40", "stock: '40'", 6, "Remove the quotes"),
        ("stock: 40", "stock: 12:30", 6, 'is "12:30", not a number'),
        ("stock: 40", "stock: 1,000", 6, 'is "1,000", not a number'),
        ("stock: 40", "capacity:", 6, "parts.pump.capacity is empty"),
        ("stock: 300", "stock: 1,300", 4, "without a comma"),
        ("stock: 300", "stock:300", 4, "Put a space after the colon"),
        ("  pump:", "  casting:", 5, 'parts has the key "casting" twice, first on line 4'),
        ("{10: 5}", "{10: 5, 10.0: 6}", 13, "has the key 10 twice"),
        ("rate: 8", "rate: 8\n    cycle_time: 2", 13, "exclude each other"),
        ("stock:casting", "stock:castings", 16, "metrics[2]"),
        ("horizon: 365", "format: 2\nlater: 1", 2, "reads only format 1. Upgrade lleap."),
        ("    rate: 8", "\trate: 8", 12, "Use spaces in place of tabs"),
        ("{stock: 300}", "{stock: 300", 5, "that begins on line 4"),
        ("rate: 8", "rate: !!python/name:os.getcwd ''", 12, "is a YAML tag"),
        ("rate: 8", "rate: *fast", 12, "*fast refers to nothing"),
        ("{stock: 300}", "&loop {stock: *loop}", 4, "*loop refers to nothing"),
        ("{stock: 300}", "{<<: 5}", 4, "can merge only a mapping"),
        ("{stock: 300}", "{{stock: 300}}", 4, "doubled braces"),
        ("metrics:", "---\nmetrics:", 15, "a second document"),
        ("rate: 8", "rate: 8\x07", 12, "control character"),
    ],
)
def test_each_fault_is_found_on_its_line(old, new, line, message):
    told = complaint(PUMPS.replace(old, new))
    assert told.startswith(f"pumps.yaml, line {line}: ")
    assert message in told
    assert "\n" not in told


def test_several_faults_come_at_once_in_the_order_of_the_file():
    broken = PUMPS.replace("rate: 8", "rate: fast").replace("name:", "nmae:").replace("300", "many")
    places = [line.split(":")[0] for line in complaint(broken).splitlines()]
    assert places == ["pumps.yaml, line 1", "pumps.yaml, line 4", "pumps.yaml, line 12"]


@pytest.mark.usefixtures("_either_parser")
def test_names_keep_their_spelling_and_numbers_are_decimal():
    names = ["NO", "010", "10", "12:30", "1e3", "1.10", "true", "null", "2026-01-01"]
    parts = "".join(f"  {name}: {{stock: 010, capacity: 1e3}}\n" for name in names)
    demands = "".join(f"  {name}:\n    part: {name}\n    every: .5\n" for name in names)
    model = read(f"horizon: 1_000\nparts:\n{parts}demands:\n{demands}")
    assert model.horizon == 1000
    assert model.parts == dict.fromkeys(names, Part(stock=10, capacity=1000))
    assert [demand.part for demand in model.demands.values()] == names
    assert {type(name) for name in (*model.parts, model.demands["NO"].part)} == {str}


def test_an_accent_is_the_same_however_it_was_typed():
    model = read("horizon: 1\nparts: {pie\u0300ce: {}}\ndemands: {d: {part: pi\xe8ce, every: 1}}")
    assert list(model.parts) == [model.demands["d"].part] == ["pi\xe8ce"]


def test_a_blank_section_is_empty_and_null_is_absent():
    model = read("horizon: 1\nparts:\n  a:\n  b: {capacity: null}\nprocesses:\n  p:\n    schedule:\ndemands:\n")
    assert model == Model(horizon=1, parts={"a": {}, "b": {}}, processes={"p": {"schedule": {}}})


def test_own_keys_win_a_merge_and_then_the_first_merged():
    model = read("""
horizon: 1
parts:
  a: &a {stock: 1, capacity: 5}
  b: &b {stock: 2, capacity: 6, holding_cost: 3}
  c: {stock: 4, <<: [*a, *b]}
  d: *a
""")
    assert model.parts["c"] == Part(stock=4, capacity=5, holding_cost=3)
    assert model.parts["d"] == model.parts["a"]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_change_nothing(encoding, ending):
    saved = PUMPS.replace("\n", ending)
    assert read(saved.encode(encoding)) == read(PUMPS)
    assert "line 12:" in complaint(saved.replace("rate: 8", "rate: -8").encode(encoding))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "pumps.yaml: the file is empty."),
        ("# to do\n---\n", "pumps.yaml: the file is empty."),
        ("part,stock\npump,40\n", "but must be a mapping"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08\xff", "this is not a text file"),
        (PUMPS.encode("cp1252"), "line 1: the byte 0xe0 is not UTF-8. Save the file as UTF-8."),
    ],
)
def test_a_file_that_is_no_model(content, message):
    assert message in complaint(content)


def test_an_alias_bomb_is_refused_unexpanded():
    lines = ["a0: &a0 [x, x]", *(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]" for n in range(60))]
    assert "aliases repeat more than" in complaint("\n".join(lines))


@pytest.mark.parametrize("name", ["deep.yaml", "deep.json"])
@pytest.mark.parametrize("depth", [50, 50_000])
def test_deep_nesting_is_refused(name, depth):
    assert "nested more than" in complaint("[" * depth + "]" * depth, name)


@pytest.mark.parametrize("name", ["pumps.json", "pumps.txt"])
def test_json_means_the_same_as_yaml(name):
    text = PUMPS.replace("eau", 'eau \U0001f4a7 "[1]", \\')
    assert read(json.dumps(yaml.safe_load(text), indent="\t"), name) == read(text)


@pytest.mark.parametrize(
    ("second_line", "message"),
    [
        ('"horizon": 2', 'the model has the key "horizon" twice, first on line 1'),
        ('"warmup": NaN', "must be finite"),
        ('"warmup": true', 'warmup is "true", not a number'),
        ('"warmup": "0"', "Remove the quotes"),
        ('"warmup": 0,', "not valid JSON"),
    ],
)
def test_json_faults_have_lines(second_line, message):
    told = complaint('{"horizon": 1, "parts": {"a": {}},\n' + second_line + "}", "pumps.json")
    assert told.startswith("pumps.json, line 2: ")
    assert message in told


@pytest.mark.parametrize("name", example_names())
def test_an_example_loads_by_name(name):
    assert load(name) == load(f"{name}.yaml") == read(example_text(name))


def test_a_file_wins_over_an_example_but_a_folder_does_not():
    assert read(PUMPS, "push.yaml").horizon == 365
    Path("push").mkdir()
    assert load("push").horizon == 200


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("pump.yaml", 'pump.yaml: there is no such file or example. Did you mean "pumps.yaml"?'),
        ("push_uncertain", 'Did you mean the example "push-uncertain"?'),
        ("elsewhere/push.yaml", "no such file"),
        ("x" * 5000, "choose an example: "),
        (".", "this is a folder"),
        (None, "Give the path of a file"),
    ],
    ids=["misspelt", "example", "no folder", "too long", "folder", "none"],
)
def test_a_path_that_leads_to_no_file(path, message):
    read(PUMPS)
    with pytest.raises(ModelError) as caught:
        load(path)
    assert message in str(caught.value)


def test_a_value_typed_for_a_parameter_is_read_as_in_a_file():
    assert parse_value("1e3", "lead") == 1000
    assert parse_value("{uniform: [1, 2]}", "lead") == Distribution(uniform=[1, 2])
    assert parse_value("{uniform:[1,2]}", "lead") == Distribution(uniform=[1, 2])
    for text in ("", "soon", "{uniform: [1", "{poisson: 1, poisson: 2}"):
        with pytest.raises(ModelError, match="The new value of lead"):
            parse_value(text, "lead")


def test_a_damaged_file_gives_a_model_or_a_message():
    scraps = [*"{}[]:,-$&*!'\n 0", "", "null", "1e-320", "{poisson: 0}", "[]", "{}", "$rate1", "<<: "]

    @settings(max_examples=200, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from(example_names()), st.floats(0, 1), st.integers(0, 4), st.sampled_from(scraps))
    def damage(name, where, length, scrap):
        text = example_text(name)
        start = int(where * len(text))
        try:
            told = check(read(text[:start] + scrap + text[start + length :])).size["parts"] > 0
        except ModelError as error:
            told = str(error).startswith("pumps.yaml, line ")
        assert told

    damage()


@pytest.mark.skipif(not REAL_CHAINS, reason="the real supply chains are not beside this checkout")
@pytest.mark.parametrize("path", REAL_CHAINS, ids=lambda path: path.stem)
def test_real_chains_load_with_few_warnings(path):
    assert len(check(path).warnings) <= 3
