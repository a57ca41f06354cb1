"""A calc, a shift, the further laws and correlations, in every form of file."""

import json

import jsonschema
import pytest
from value_cases import calc, shop

import lleap
from lleap import Distribution

FORMS = ("m.yaml", "m.json", "m.xlsx", "m.xls", "m.ods", "tables")
LONG = list(range(400))


def tables(folder, **files):
    files = {"settings": "setting,value\nhorizon,9\n", "parts": "name\np\n"} | files
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return lleap.load(folder)


@pytest.mark.parametrize("form", FORMS)
def test_they_come_back_as_written(form, tmp_path):
    more = {
        "long": {"empirical": LONG, "shift": 0.5},
        "longer": {"discrete": dict.fromkeys(LONG, 1), "shift": calc("$gap / 2")},
        "lines": calc("1 +\n$gap"),
        "007": {"uniform": [0, 1]},
    }
    model = shop(parameters={**shop().parameters, **more}, correlations=[["007", "lead time", calc("-$rho")]])
    for each in (shop(), model):
        lleap.save(each, path := tmp_path / f"{len(each.parameters)}{form}")
        assert lleap.load(path) == each


def test_a_calc_is_saved_as_written(tmp_path):
    lleap.save(shop(), tmp_path / "m.yaml")
    text = (tmp_path / "m.yaml").read_text("utf-8")
    assert "top: {calc: $s + $gap}" in text
    assert "correlations: [[sales, lead time, $rho], [s, sales, -0.25]]" in text


def test_python_can_rebuild_a_model():
    assert lleap.Model(**dict(shop())) == shop().model_copy(update={"warmup": 0}) == shop()


def test_the_schema_has_them(tmp_path):
    lleap.save(shop(), tmp_path / "m.json")
    written, validator = (
        json.loads((tmp_path / "m.json").read_text("utf-8")),
        jsonschema.Draft7Validator(lleap.schema()),
    )
    validator.validate(written)
    for bad in ({"shift": 1}, {"poisson": 1, "exponential": 1}, {"calc": "1", "shift": 1}, {"weibull": {"shape": 1}}):
        assert not validator.is_valid(written | {"parameters": {"x": bad}})
    assert not validator.is_valid(written | {"correlations": [["a", "b"]]})


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("poisson(6, shift=1)", {"poisson": 6, "shift": 1}),
        ("Weibull(1,5; 10; shift = 0,5)", {"weibull": {"shape": 1.5, "scale": 10}, "shift": 0.5}),
        ("weibull(scale=10, shape=2)", {"weibull": {"shape": 2, "scale": 10}}),
        ("negative binomial(4, 3)", {"negative_binomial": {"mean": 4, "sd": 3}}),
        ("discrete(5: 3, 9: 1, shift=$k)", {"discrete": {5: 3, 9: 1}, "shift": "$k"}),
    ],
)
def test_cells_as_people_type_them(cell, value, tmp_path):
    assert tables(tmp_path, parameters=f'name;value\nk;1\nx;"{cell}"\n').parameters["x"] == Distribution(**value)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"parameters": "name,value\nx,calc(2 * k)\n"}, r"row 2, column B .* Put \$ before"),
        ({"parameters": "name,value\nx,poisson(calc(2))\n"}, "Write that in braces"),
        (
            {"correlations": "first,second,correlation\na,b,0.5\n"},
            r'correlations\.csv.*row 2.* "a", which is not a par',
        ),
        ({"correlations": "first,second,correlation\na,b,\n"}, "the correlation is blank"),
    ],
)
def test_a_fault_names_its_cell(files, words, tmp_path):
    with pytest.raises(lleap.ModelError, match=words):
        tables(tmp_path, **files)


def test_a_users_own_sheet_of_correlations_is_left_alone(tmp_path):
    assert tables(tmp_path, correlations="item,price,sales\nprice,1,0.3\n").correlations == ()


def test_a_history_may_be_shifted(tmp_path):
    (tmp_path / "receipts.csv").write_text("Days\n3\n5\n", encoding="utf-8")
    text = "horizon: 9\nparts: {p: {}}\nparameters: {x: {empirical: {file: receipts.csv, column: Days}, shift: 2}}\n"
    (tmp_path / "m.yaml").write_text(text, encoding="utf-8")
    assert lleap.load(tmp_path / "m.yaml").parameters["x"] == Distribution(empirical=[3, 5], shift=2)
