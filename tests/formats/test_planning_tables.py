"""Calendars, forecasts, shipments and values that change, as a planner types them into tables."""

import json
import pickle
import re
from datetime import datetime

import jsonschema
import pytest
import yaml
from random_networks import random_models
from random_worlds import WORLDS, further_values
from table_cases import MODEL, TABLES, as_folder, as_workbook
from test_saving import FORMS, TRAPS, through_every_form

import lleap
from lleap.formats.plain import plain_model
from lleap.model.frozen import Frozen
from lleap.model.reading_warnings import reading_warnings
from lleap.model.settling import settle

EVERYTHING = """
start_date: 2027-01-06
horizon: 2027-07-01
warmup: 1 week
currency: EUR
parameters: {k: 2, lead: 2 weeks}
calendars:
  plant: {days: Mon-Fri, hours: ["06:00-14:00", "14:00-22:00"], closed: [2027-08-02..2027-08-15, 2027-12-24]}
  dock: {days: "Mon, Wed"}
  always: {}
resources:
  lathe: {servers: $k, calendar: plant, breakdowns: {up: {exponential: 40 hours}, down: $k}}
  crew: {calendar: dock}
  oven: 2
parts:
  a:
    stock: -3
    shelf_life: $lead
    issue: newest
    expiry_cost: 2
    item: "007"
    location: north
    unit_value: 4.5
    policy:
      reorder_point: {cover: 1 week, plus: -2}
      order_up_to: {cover: $lead, plus: $k}
      review_every: 1 week
      first_review: 2027-01-11
      calendar: dock
      min_order: 10
      multiple: 5
      expedite: {source: air, up_to: {over_time: {0: 3, $k: 5}, repeat: $lead}}
      borrow: {sources: [lend, "lend, too"], keep: $k}
  b: {policy: {base_stock: {over_time: {0: 70, 2027-03-01: 150}, repeat: 1 year}}}
processes:
  sea:
    outputs: {a: 1}
    volume: 0.5
    lead_time: {over_time: {0: 3, 9: {uniform: [1 week, 9]}}}
    lead_time_calendar: dock
  air: {outputs: {a: 1}, cost: {over_time: {0: 1.5, 30: 2}}, under_way: {2027-01-08: 4}}
  lend: {inputs: {b: 1}, outputs: {a: 1}, keeps_age: true}
  "lend, too": {inputs: {b: 1}, outputs: {a: 1}}
  make: {outputs: {b: 1}, rate: {poisson: {over_time: {0: 9, 50: 12}}}, calendar: plant, breakdowns: {up: 9, down: 1}}
shipments:
  ship: {carries: [sea, air], every: 7, first: 2027-01-07, capacity: 67, vehicles: 2, cost: 4200, lead_time: 36 hours}
demands:
  north:
    part: a
    every: 1
    noise: 0
    from: 2027-01-11
    calendar: dock
    forecast: {per: month, values: [300, 0, $k], error: {cv: 0.3, persistence: 0.6, group: pumps, common: 0.5}}
    waiting: {2027-01-01: 4, 0: $k}
    stockout_cost: 3
    price: 9
  south: {part: b, rate: {over_time: {0: 1, 9: 2}}, quantity: {over_time: {0: {poisson: 2}}}, waiting: 5}
disruptions:
  strike: {process: [make, air], start: 2027-02-01, duration: 3 days, interrupts: true}
  flood: {resource: [lathe, oven], duration: 1}
"""


@pytest.fixture
def everything(tmp_path):
    (tmp_path / "all.yaml").write_text(EVERYTHING)
    return lleap.load(tmp_path / "all.yaml")


@pytest.mark.slow
def test_every_field_survives_every_form(everything, tmp_path):
    through_every_form(everything, tmp_path)
    jsonschema.validate(json.loads((tmp_path / "m.json").read_text()), lleap.schema())


def test_so_do_random_networks(tmp_path):
    # These come settled, and a settled calc is a parameter that no file can name.
    models = list(random_models([each for each in WORLDS if each is not further_values], range(6), chance=True))
    assert models
    for _, model in models:
        lleap.save(model, tmp_path / "tables")
        assert lleap.load(tmp_path / "tables") == model


def test_the_schema_takes_dates_and_units():
    class DatesAsText(yaml.SafeLoader):
        pass

    DatesAsText.add_constructor("tag:yaml.org,2002:timestamp", DatesAsText.construct_scalar)
    written = json.loads(json.dumps(yaml.load(EVERYTHING, DatesAsText)))
    jsonschema.validate(written, lleap.schema())
    written["demands"]["north"]["forecast"]["values"] = {"file": "plan.csv", "row": "a"}
    jsonschema.validate(written, lleap.schema())


def test_that_model_has_every_later_field(everything):
    def used(held):
        if isinstance(held, Frozen):
            yield from ((type(held).__name__, name) for name in held.model_fields_set)
        inner = dict(held) if isinstance(held, Frozen | dict) else {}
        yield from (each for entry in inner.values() for each in used(entry))

    core = {name.split(".")[1].split("=")[0] for name in lleap.model.features.CORE}
    kinds = [kind for kind in vars(lleap.model.network).values() if isinstance(kind, type) and issubclass(kind, Frozen)]
    fields = {(kind.__name__, name) for kind in kinds for name in kind.model_fields if name not in core}
    assert {each for each in fields - set(used(everything)) if each[0] not in ("Network", "Distribution")} == set()


def test_it_can_be_copied_and_settled(everything):
    assert pickle.loads(pickle.dumps(everything)) == lleap.Model(**dict(everything)) == everything
    assert hash(everything.model_copy(deep=True)) == hash(everything)
    assert lleap.Model(**everything.model_dump()) == everything
    assert "$" not in json.dumps(plain_model(settle(everything, {"k": 3})))


@pytest.mark.parametrize("form", ["m.xlsx", "tables"])
def test_odd_names_survive_in_lists(form, tmp_path):
    names = [*TRAPS, "[a]"]
    model = lleap.Model(
        horizon=9,
        parts={"a": {}},
        calendars={name: {} for name in names},
        processes={name: {"schedule": {}, "calendar": name} for name in names},
        shipments={names[0]: {"carries": names, "every": 1}},
        disruptions={
            "all": {"process": names, "duration": 1},
            **{name: {"process": name, "duration": 1} for name in names},
        },
        demands={name: {"part": "a", "forecast": {"per": 1, "values": [1] * (n + 1)}} for n, name in enumerate(names)},
    )
    lleap.save(model, tmp_path / form)
    assert lleap.load(tmp_path / form) == model


def rows(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]


TYPED = {
    "settings": rows("setting | value \n start date | 13/01/2027 \n horizon | 13/03/2027"),
    "parts": rows("name | base stock | shelf life \n a | cover(3 weeks, plus=5) | 1,5 weeks"),
    "processes": rows("name | lead time | cost \n buy | uniform(1 week, 10 days) | over_time(price) \n air | 1 | 2"),
    "outputs": rows("process | part | quantity \n buy | a | 1"),
    "demands": rows("name | part | every \n d | a | 1"),
    "calendars": rows(
        "name | days | hours | closed \n plant | Monday-Friday | 6:00-14:00 | 24/12/2027 \n | | 14-22 | "
    ),
    "shipments": rows("name | carries | every | capacity \n truck | buy | 1 week | 9 \n | air | | "),
    "forecast": rows("demand | Dec-26 | Jan-27 | Feb-27 | Total \n d | | 310 | 280 | 590"),
    "over_time": rows("series | date | value \n price | 13/01/2027 | 4 \n | 20/01/2027 | 5"),
    "under_way": rows("process | date | runs \n buy | 15/01/2027 | 1 \n | 15/01/2027 | 2 \n | 01/01/2027 | 4"),
    "waiting": rows("demand | date | quantity \n d | 11/01/2027 | 3 \n d | 2027-01-11 | 4"),
}
TYPED["settings"].append(["date order", "dmy"])


def typed(folder, **changes):
    return lleap.load(as_folder(folder, TYPED | {name: rows(text) for name, text in changes.items()}))


@pytest.mark.parametrize("form", [as_folder, as_workbook])
def test_tables_as_a_planner_types_them(form, tmp_path):
    assert lleap.load(form(tmp_path if form is as_folder else tmp_path / "m.xlsx", TYPED)) == lleap.Model(
        start_date="2027-01-13",
        horizon=59,
        parts={"a": {"shelf_life": 10.5, "policy": {"base_stock": {"cover": 21, "plus": 5}}}},
        processes={
            "buy": {
                "outputs": {"a": 1},
                "lead_time": {"uniform": [7, 10]},
                "cost": {"over_time": {0: 4, 7: 5}},
                "under_way": {2: 3, 0: 4},
            },
            "air": {"lead_time": 1, "cost": 2},
        },
        demands={
            "d": {"part": "a", "every": 1, "forecast": {"per": "month", "values": [310, 280]}, "waiting": {-2: 7}}
        },
        calendars={"plant": {"days": "Mon-Fri", "hours": "06:00-14:00, 14:00-22:00", "closed": "2027-12-24"}},
        shipments={"truck": {"carries": ["buy", "air"], "every": 7, "capacity": 9}},
    )


def test_a_spreadsheets_own_dates_and_truths(tmp_path):
    tables = TYPED | {
        "forecast": [["demand", datetime(2027, 1, 11), datetime(2027, 1, 18)], ["d", 7, 8]],
        "calendars": [["name", "closed"], ["c", datetime(2027, 5, 1)]],
        "disruptions": [
            ["name", "process", "start", "duration", "interrupts"],
            ["x", "buy; air", datetime(2027, 1, 14), 1, True],
        ],
    }
    written = plain_model(lleap.load(as_workbook(tmp_path / "m.xlsx", tables)))
    assert written["demands"]["d"]["forecast"] == {"per": "week", "values": [7, 8]}
    assert written["calendars"] == {"c": {"closed": ["2027-05-01"]}}
    assert written["disruptions"]["x"] == {"process": ["buy", "air"], "start": 1, "duration": 1, "interrupts": True}


@pytest.mark.parametrize(
    ("table", "per", "values"),
    [
        ("demand | date | qty \n d | 2027-02-28 | 2 \n | 2027-01-31 | 1 \n | 2026-12-31 | 9", "month", (1, 2)),
        ("demand | 2027-W02 | 2027-W03 \n d | 1 | 2", "week", (1, 2)),
        ("demand | 2026-12-30 | 2027-01-13 | 2027-01-27 \n d | 9 | 1 | 2", 14, (1, 2)),
        ("demand | Dec | Jan | Feb \n d | 9 | 1 | 2", "month", (1, 2)),
        ("demand | week | units \n d | 1 | 1 \n d | 2 | 2", "week", (1, 2)),
    ],
)
def test_a_forecast_is_lined_up_with_the_start(table, per, values, tmp_path):
    assert typed(tmp_path, forecast=table).demands["d"].forecast == lleap.Forecast(per=per, values=values)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"forecast": "demand | Jan-27 | Feb-27 \n d | 1 | "}, "row 2, column C (Feb-27): the forecast is blank"),
        (
            {"forecast": "demand | Jan-27 | Feb-27 \n d | 1 | -1"},
            "row 2, column C (Feb-27): demands.d.forecast.values[2]",
        ),
        ({"forecast": "demand | Feb-27 | Mar-27 \n d | 1 | 1"}, "begins after the period that holds the start"),
        ({"forecast": "demand | Feb-26 | Mar-26 \n d | 1 | 1"}, "ends before the period that holds the start"),
        ({"forecast": "demand | Jan-27 | Feb-27 | Apr-27 \n d | 1 | 1 | 1"}, "(Apr-27): the period before this one is"),
        ({"forecast": "demand | Jan-27 | Feb-27 \n d | 1 | 1 \n d | 1 | 1"}, "has this period in row 2 too"),
        ({"forecast": "demand | 2027-01-10 | 2027-01-17 \n d | 1 | 1"}, "none begins on 2027-01-10"),
        ({"forecast": "demand | 1 | 2 \n d | 1 | 1"}, "Give dates, or the demand a forecast_per"),
        ({"forecast": "demand | Jan-27 | Feb-27 \n e | 1 | 1"}, '"e" is not among the demands'),
        ({"demands": "name | part | forecast_cv \n d | a | -1"}, "column C (forecast_cv): demands.d.forecast.error.cv"),
        ({"demands": "name | part | calendar \n d | a | plnt"}, 'not among the calendars. Did you mean "plant"?'),
        ({"calendars": "name | days \n c | Mon-Fry"}, 'column B (days): days has "Mon-Fry", which is not a day'),
        ({"calendars": "name | closed \n c | Aug-27"}, '"Aug-27" is not one day'),
        ({"calendars": "name | days | hours \n c | Mon-Fri | 6-22 \n | Sat | 6-12"}, "has other hours on some days"),
        ({"shipments": "name | carries | every \n t | buy, bye | 1"}, '"bye" is not among the processes'),
        ({"shipments": "name | carries | evry \n t | buy | 1"}, 'Did you mean "every"?'),
        (
            {"waiting": "demand | date | quantity \n d | 2027-01-15 | 1"},
            "row 2, column B (date): demands.d.waiting has",
        ),
        ({"processes": "name \n buy \n air"}, "nothing uses this series. Write over_time(price)"),
        ({"processes": "name | cost \n buy | over_time(prise) \n air | 1"}, 'Did you mean "price"?'),
        ({"parts": "name | base_stock \n a | cover(1,5)"}, "Write cover(21)"),
        ({"parts": "name | stock \n a | 2 weeks"}, "column B (stock): parts.a.stock is"),
        ({"shipmnts": "name | carries \n t | buy", "shipments": "mine"}, "Call it shipments"),
    ],
)
def test_a_fault_names_its_cell(changes, message, tmp_path):
    with pytest.raises(lleap.ModelError, match=re.escape(message)):
        typed(tmp_path, **changes)


@pytest.mark.parametrize(
    ("cell", "rate"),
    [
        ("over_time(0: 7, 2027-01-20 12:00: 1.5, repeat=4 weeks)", {"over_time": {0: 7, 7.5: 1.5}, "repeat": 28}),
        ("Poisson(over_time(0: 0,5; 7: 2))", {"over_time": {0: {"poisson": 0.5}, 7: {"poisson": 2}}}),
        ("over_time(0: poisson(1), 7: poisson(2))", {"over_time": {0: {"poisson": 1}, 7: {"poisson": 2}}}),
    ],
)
def test_steps_in_one_cell(cell, rate, tmp_path):
    model = typed(tmp_path, demands=f"name | part | rate \n d | a | {cell}", forecast="mine")
    assert plain_model(model)["demands"]["d"]["rate"] == rate


OWN = {
    "Forecast": [["month", "demand"], ["2027-01", 5]],
    "forecast 2": [["a", "b"], [1, 2]],
    "Calendar": [["name", "days", "country"], ["Easter", 2, "DE"]],
    "Shipments": [["date", "quantity"], ["2027-01-01", 5]],
    "overtime": [["name", "hours"], ["Jo", 5]],
    "waiting": [["what", "for"]],
}


@pytest.mark.parametrize("form", ["m.xlsx", "tables"])
def test_a_users_own_sheets_and_notes_are_left_alone(form, tmp_path):
    parts = [
        [*row, *notes] for row, notes in zip(TABLES["parts"], (["#item", "# location"], *[["x", "y"]] * 2), strict=True)
    ]
    demands = [[*row, note] for row, note in zip(TABLES["demands"], ("#price", "ask Jo"), strict=True)]
    tables = (
        TABLES
        | OWN
        | {"parts": [["Item", "list", "Location", "Rome", "Calendar", "2027", "Issue"], *parts], "demands": demands}
    )
    (tmp_path / "tables").mkdir()
    path = (as_folder if form == "tables" else as_workbook)(tmp_path / form, tables)
    assert lleap.load(path) == MODEL
    with pytest.raises(lleap.ModelError, match=r"(?i)forecast.*would be lost"):
        lleap.save(MODEL, path)


@pytest.mark.parametrize(("form", "cell"), [(as_folder, "file: forecast.csv"), (as_workbook, "sheet: forecast")])
def test_so_is_one_with_the_headings_if_a_history_refers_to_it(form, cell, tmp_path):
    tables = TABLES | {
        "demands": [["name", "part", "orders"], ["d", "00123", f"{{{cell}, quantity: qty}}"]],
        "forecast": [["demand", "date", "qty"], ["d", "2027-01-04", 5]],
    }
    demand = lleap.load(form(tmp_path if form is as_folder else tmp_path / "m.xlsx", tables)).demands["d"]
    assert (demand.at, demand.forecast) == ((0,), None)


def with_history(folder, demand, table, start="2027-02-01"):
    (folder / "h.csv").write_text(table)
    (folder / "h.yaml").write_text(
        f"start_date: {start}\nhorizon: 9 weeks\nparts: {{a: }}\ndemands: {{d: {{part: a, {demand}}}}}"
    )
    return lleap.load(folder / "h.yaml")


BY_ROW = "forecast: {per: month, values: {file: h.csv, row: a}}"
BY_COLUMN = "forecast: {per: month, values: {file: h.csv, column: units}}"
SALES = "date,quantity\n2027-01-29,1\n2027-01-29,2\n2027-01-31,4\n2027-02-02,8\n"


@pytest.mark.parametrize(
    ("demand", "table", "warnings"),
    [
        (BY_ROW, "part,2027-02,2027-03\na,3,0\n", 0),
        (BY_ROW, "part,1998-02,1998-03\na,3,0\n", 0),
        (BY_ROW, "part,2027-01,2027-02\na,3,0\n", 1),
        (BY_COLUMN, "month,units\n2027-03,3\n2027-04,0\n", 1),
        (BY_COLUMN, "units\n3\n0\n", 0),
    ],
)
def test_a_forecast_from_a_history(demand, table, warnings, tmp_path):
    model = with_history(tmp_path, demand, table)
    assert (model.demands["d"].forecast.values, len(list(reading_warnings(model)))) == ((3, 0), warnings)


@pytest.mark.parametrize(
    ("demand", "table"),
    [(BY_ROW, "part,1,2,3\na,3,,1\n"), (BY_COLUMN, "units\n3\n\n1\n"), (BY_COLUMN, "month,units\n1,3\n2,NA\n")],
)
def test_a_blank_in_it_is_refused(demand, table, tmp_path):
    with pytest.raises(lleap.ModelError, match=r"h\.csv, row [23], column .*the forecast is blank"):
        with_history(tmp_path, demand, table)


def test_earlier_orders_wait_or_are_counted(tmp_path):
    waits = with_history(tmp_path, "orders: {file: h.csv, earlier: waiting}", SALES)
    assert waits.demands["d"] == lleap.Demand(part="a", at=[1], quantity=[8], waiting={-3: 3, -1: 4})
    assert not list(reading_warnings(waits))
    (warning,) = reading_warnings(with_history(tmp_path, "orders: h.csv", SALES))
    assert warning.startswith("demands.d.orders has 3 rows before the start, which are left out.")


@pytest.mark.parametrize(
    ("demand", "table"), [(BY_ROW, "part,1,2\na,3,1\n"), ("orders: {file: h.csv, earlier: waiting}", SALES)]
)
def test_converting_keeps_those_references(demand, table, tmp_path):
    model = with_history(tmp_path, demand, table)
    for form in FORMS[::5]:
        lleap.save(tmp_path / "h.yaml", tmp_path / form)
        assert lleap.load(tmp_path / form) == model
    assert "h.csv" in (tmp_path / "tables" / "demands.csv").read_text(encoding="utf-8")
