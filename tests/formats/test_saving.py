"""Every form holds the whole model, and writing loses nothing that was there."""

import errno
import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import jsonschema
import openpyxl
import pytest
import yaml
from hypothesis import given, settings, strategies as st
from random_networks import FEATURES, random_models
from table_cases import MODEL, as_folder

import lleap
from lleap.formats import example_names, example_text
from lleap.formats.plain import plain_model
from lleap.formats.starter import write_starter

FORMS = ("m.yaml", "m.json", "m.xlsx", "m.xls", "m.ods", "tables")
TRAPS = (
    *("007", "NO", "null", "~", "1e3", "1.10", "12:30", "<<", "=1+1", "-1", "@a", "'a", '"a"', "# a", "Total", " a "),
    *("a,b", "a;b", "a  b", "#REF!", "1E+15", "2026-01-01", "name", "N/A", "<r>a</r>", "_x0041_", "a\u2028b", "{a}"),
)
NAMES = st.sampled_from(TRAPS) | st.text(st.characters(min_codepoint=32, codec="utf-8"), min_size=1, max_size=6)
SIZES = st.sampled_from([1.234, 1000.0, 0.1 + 0.2, 1e-7]) | st.floats(1e-9, 1e15)


@st.composite
def odd_models(draw):
    names = NAMES.filter(lambda name: name.strip() and name[0] != "$").map(lleap.model.reading.read_text)
    part, other, process, knob = draw(st.lists(names, min_size=4, max_size=4, unique=True))
    numbers = SIZES | st.just(f"${knob}")
    times = st.one_of(
        numbers,
        st.builds(lambda mean: {"exponential": mean}, numbers),
        st.builds(lambda ends: {"triangular": sorted(ends)}, st.lists(SIZES, min_size=3, max_size=3)),
        st.builds(lambda mean, sd: {"gamma": {"mean": mean, "sd": sd}}, numbers, numbers),
        st.builds(lambda each, times: {"empirical": each * times}, st.lists(numbers, min_size=1), st.integers(1, 90)),
        st.builds(lambda weights: {"discrete": weights}, st.dictionaries(numbers, SIZES, min_size=1)),
    )
    at = draw(st.lists(times, max_size=3))
    return lleap.Model(
        name=draw(NAMES),
        time_unit=draw(names),
        start_date=draw(st.none() | st.datetimes().map(lambda each: each.replace(year=2024, microsecond=0))),
        horizon=draw(SIZES),
        parameters={knob: draw(SIZES)},
        parts={part: {"stock": draw(numbers), "policy": "to_order"}, other: {"holding_cost": draw(numbers)}},
        resources={other: 2},
        processes={
            process: {
                "inputs": {other: draw(numbers)},
                "outputs": {part: 1},
                "cycle_time": draw(times),
                "resource": other,
                "schedule": draw(st.none() | st.dictionaries(numbers, st.just(2), max_size=2)),
            }
        },
        demands={knob: {"part": part, "at": at, "quantity": draw(times | st.just(at or 1)), "due": draw(times)}},
        metrics=[f"stock:{part}"],
    )


def through_every_form(model, folder):
    """Each file is converted into the next. As text, the order of entries counts too."""
    source = model
    for form in FORMS:
        lleap.save(source, folder / form)
        source = folder / form
        again = lleap.load(source)
        assert (again, json.dumps(plain_model(again))) == (model, json.dumps(plain_model(model))), form


@pytest.mark.slow
@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(odd_models())
def test_odd_names_and_numbers_survive_every_form(model):
    with TemporaryDirectory() as folder:
        through_every_form(model, Path(folder))


def test_every_trap_of_a_name_survives_every_form(tmp_path):
    through_every_form(lleap.Model(horizon=1, parts={name: {} for name in TRAPS}), tmp_path)


@pytest.mark.parametrize("feature", FEATURES)
def test_every_feature_survives_every_form_and_fits_the_schema(feature, tmp_path):
    _, model = next(random_models([feature], range(9), chance=True))
    through_every_form(model, tmp_path)
    jsonschema.validate(json.loads((tmp_path / "m.json").read_text()), lleap.schema())


def test_the_starter_is_one_sound_model_in_every_form_and_has_comments(tmp_path):
    for form in FORMS:
        write_starter(tmp_path / form)
        assert lleap.formats.loading.read_model(tmp_path / form).has_notes
    (model,) = {lleap.load(tmp_path / form) for form in FORMS}
    assert lleap.check(model).warnings == ()


def test_a_name_is_never_written_as_a_formula(tmp_path):
    model = lleap.Model(horizon=1, parts={"=1+1": {}})
    lleap.save(model, tmp_path / "m.xlsx")
    lleap.save(model, tmp_path / "tables")
    cell = openpyxl.load_workbook(tmp_path / "m.xlsx")["parts"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert (tmp_path / "tables" / "parts.csv").read_text(encoding="utf-8").split("\n")[1].startswith("'=1+1,")


@pytest.mark.parametrize("form", FORMS)
def test_the_input_is_never_overwritten_under_any_name(form, tmp_path):
    lleap.save(MODEL, tmp_path / form)
    (link := tmp_path / f"link-{form}").symlink_to(tmp_path / form)
    with pytest.raises(lleap.ModelError, match="which is an input"):
        lleap.save(tmp_path / form, link)


def test_a_folder_with_other_files_is_left_alone(tmp_path):
    (as_folder(tmp_path) / "letter.txt").write_text("kept")
    with pytest.raises(lleap.ModelError, match=r'holds "letter\.txt", which would be lost'):
        lleap.save(lleap.load("push"), tmp_path)
    assert lleap.load(tmp_path) == MODEL


@pytest.mark.parametrize("form", FORMS)
def test_a_full_disk_leaves_the_old_file_and_no_other(form, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    lleap.save(MODEL, tmp_path / form)
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", fail)
        patch.setattr("pathlib.Path.write_text", fail)
        with pytest.raises(lleap.ModelError, match="No space left"):
            lleap.save("push", tmp_path / form)
    assert (lleap.load(tmp_path / form), os.listdir(tmp_path)) == (MODEL, [form])  # noqa: PTH208


@pytest.mark.parametrize("name", example_names())
def test_the_schema_takes_the_examples(name):
    jsonschema.validate(json.loads(json.dumps(yaml.safe_load(example_text(name)))), lleap.schema())


@pytest.mark.parametrize("part", [{"stok": 1}, {"stock": "many"}, {"stock": {"uniform": [1, 2]}}, {"policy": "jit"}])
def test_the_schema_refuses_slips(part):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"horizon": 1, "parts": {"a": part}}, lleap.schema())


@pytest.mark.parametrize("kind", ["Model", "Part", "Policy", "Process", "Outcome", "Demand", "Disruption"])
def test_the_schema_has_every_field(kind):
    shape = lleap.schema()["definitions"].get(kind.lower(), lleap.schema())
    assert set(shape["properties"]) >= set(getattr(lleap, kind).model_fields)
