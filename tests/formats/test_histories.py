"""Lead times, quantities and orders that come from tables."""

from datetime import datetime

import pytest
from table_cases import as_workbook

import lleap
from lleap.formats.loading import parse_value

WIDE = "Part,Jan-98,Feb-98,Mar-98,Apr-98,Total\n0071,2,0,,,2\n0072,1,,3,4,8\n"
LONG = "Date,Item,Qty\n2026-03-09,a,6\n2026-03-02,a,4\n2026-03-01,b,9\n"


@pytest.fixture
def load(tmp_path):
    def load(table, demand, top="horizon: 30"):
        (tmp_path / "h.csv").write_text(table, encoding="utf-8")
        (tmp_path / "m.yaml").write_text(f"{top}\nparts: {{a: }}\ndemands:\n  d: {{part: a, {demand}}}\n")
        return lleap.load(tmp_path / "m.yaml")

    return load


def drawn(how):
    return f"every: 1, quantity: {{empirical: {{file: h.csv, {how}}}}}"


@pytest.mark.parametrize(
    ("table", "how", "values"),
    [
        ("Order,Days\nA,4\nB,\nC,0\nD,n/a\nE,6.5\n", "column: days", (4, 0, 6.5)),
        ("Receipts\n\nOrder;Lead Time\nA;4,5\nB;6\nTotal;10,5\n", "column: lead_time", (4.5, 6)),
        ("Days\n4,5\n6\n", "column: Days", (4.5, 6)),
        ("A,4\nB,6\n", "column: 2", (4, 6)),
        ("Order,Days\nA,4\nB,6\n", "column: 2", (4, 6)),
        ("Week,21029627,7\n1,5,2\n2,8,3\n", "column: 21029627", (5, 8)),
        (LONG, "column: Qty, where: {Item: a}", (6, 4)),
        (WIDE, "row: 0071", (2, 0)),
        (WIDE, "row: 0072", (1, 3, 4)),
        ("Site,Days\nn,4\nn,6\nn Total,10\nTotal Oil,1\nSubtotal,1\nAverage,3.7\nMax,6\n", "column: Days", (4, 6, 1)),
        ("Buyer,Days\nMax,4\nMax,6\n", "column: Days", (4, 6)),
        ("Order,Days\nA,4\nB,6\n,10\n", "column: Days", (4, 6)),
        ("Order,Days\nA,4\nB,6\nC,10\n", "column: Days", (4, 6, 10)),
        ("Site,Days\nnorth,4\nNorth,6\nsouth,9\n", "column: Days, where: {Site: north}", (4, 6)),
        ("Part,Price,Jan,Feb,Mar,Q1,Apr,YTD\na,99,1,2,3,6,4,10\n", "row: a", (1, 2, 3, 4)),
        ("Part,Price,W1,W2\na,99,1,2\n", "row: a", (1, 2)),
        ("Part,Dec-25,Total 2025,Jan-26,2026\na,1,1,2,2\n", "row: a", (1, 2)),
        ("a,1,2\nb,3,4\n", "row: a", (1, 2)),
        ("Part,Price,2026-01,2026-02\na,99,3,4\n", "row: a", (3, 4)),
    ],
)
def test_a_blank_is_missing_and_a_zero_is_not(load, table, how, values):
    assert load(table, drawn(how)).demands["d"].quantity == lleap.Distribution(empirical=values)


@pytest.mark.parametrize(
    ("table", "how", "times", "quantities"),
    [
        (LONG, "where: {Item: a}", (0, 7), (4, 6)),
        (LONG, "where: {}", (0, 1, 8), (9, 4, 6)),
        ("Year,Month,Qty\n2025,Dec,1\n2026,1,7\n", "", (0, 31), (1, 7)),
        ("Year,Week,Qty\n2025,52,1\n2026,1,7\n", "", (0, 7), (1, 7)),
        ("date,qty\n13-03-26,1\n15-03-26,7\n", "", (0, 2), (1, 7)),
        ("date,qty\n26-01-05,1\n26-01-12,7\n", "date_order: ymd", (0, 7), (1, 7)),
        ("time,quantity\n2.5,1\n4,7\n", "", (2.5, 4), (1, 7)),
        ("Wann;Menge\n13/03/2026;1\n01/04/2026;7\n", "time: Wann, quantity: Menge", (0, 19), (1, 7)),
        ("date,qty\n03/04/2026,1\n04/04/2026,7\n", "date_order: mdy", (0, 31), (1, 7)),
        ("date,qty\n2026-03-01,\n2026-03-03,7\n", "blanks: skip", (2,), (7,)),
    ],
)
def test_orders_from_columns(load, table, how, times, quantities):
    demand = load(table, f"orders: {{file: h.csv, {how}}}").demands["d"]
    assert (demand.at, demand.quantity) == (times, quantities)


def test_the_start_date_sets_the_clock_and_leaves_out_earlier_orders(load):
    model = load(LONG, "orders: {file: h.csv, where: {}}", "horizon: 9\ntime_unit: week\nstart_date: 2026-03-02")
    assert (model.start_date, model.demands["d"].at) == (datetime(2026, 3, 2), (0, 1))


def test_a_row_of_months_may_be_blank_only_after_the_horizon(load):
    demand = load(WIDE, "orders: {file: h.csv, row: 0071}", "horizon: 2\ntime_unit: month").demands["d"]
    assert (demand.at, demand.quantity) == ((0, 1), (2, 0))
    with pytest.raises(lleap.ModelError, match=r"row 2, column D \(Mar-98\): the quantity is blank"):
        load(WIDE, "orders: {file: h.csv, row: 0071}", "horizon: 3\ntime_unit: month")


@pytest.mark.parametrize(
    ("table", "demand", "cause"),
    [
        ("Days\n4\n", drawn("column: Dais"), r'line 4: demands\.d\.quantity\.empirical .* Did you mean "Days"'),
        ("Days\n4\nsoon\n-1\n", drawn("column: Days"), r'row 3, column A \(Days\): "soon" is not .*\n.*row 4.*below'),
        ("Order,Days\nA,\n", drawn("column: Days"), "finds only blanks"),
        (WIDE, drawn("row: 71"), 'no row begins with "71". Did you mean "0071"'),
        (WIDE + "0071,1,1,1,1,4\n", drawn("row: 0071"), "is in rows 2 and 4"),
        (WIDE, drawn(""), 'needs either "column" or "row"'),
        (LONG, "orders: h.csv", 'would mix orders for "a" and "b"'),
        (LONG, "orders: other.csv", r"other\.csv: the file cannot be read"),
        (LONG, "orders: h.csv, every: 1", 'excludes "every"'),
        ("date,qty\n03/04/2026,1\n", "orders: h.csv", "Set the setting date_order"),
    ],
)
def test_refusals_name_the_cause(load, table, demand, cause):
    with pytest.raises(lleap.ModelError, match=cause):
        load(table, demand)


@pytest.mark.parametrize("form", ["m.json", "m.xlsx", "tables"])
@pytest.mark.parametrize("demand", ["orders: h.csv", drawn("column: qty")])
def test_converting_keeps_the_reference_and_its_notation(load, tmp_path, form, demand):
    model = load("time;qty\n1;1,500\n", demand, 'horizon: 9.125\ndecimal_mark: ","')
    (tmp_path / "elsewhere").mkdir()
    lleap.save(tmp_path / "m.yaml", copy := tmp_path / "elsewhere" / form)
    assert lleap.load(copy) == model
    (tmp_path / "h.csv").write_text("time;qty\n1;2,500\n")
    quantity = lleap.load(copy).demands["d"].quantity
    assert getattr(quantity, "arguments", quantity) == (2.5,)


def test_a_workbook_may_hold_its_own_history(tmp_path):
    tables = {
        "settings": [["setting", "value"], ["horizon", 9]],
        "parameters": [["name", "value"], ["lead", "empirical(sheet=Receipts, column=Days)"]],
        "parts": [["name"], ["a"]],
        "Receipts": [["Order", "Days"], ["A", 4], ["B", 6]],
    }
    assert lleap.load(as_workbook(tmp_path / "m.xlsx", tables)).parameters["lead"].arguments == (4, 6)


def test_a_value_on_the_command_line_may_be_a_history(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "h.csv").write_text("Days\n4\n6\n")
    assert parse_value("{empirical:{file:h.csv,column:Days}}", "lead").arguments == (4, 6)


def test_real_car_parts(load, real_chains):
    table = (real_chains / "carparts.csv").read_text()
    name, *months = table.split("\n")[1].split(",")
    assert "" in months
    known = tuple(float(month) for month in months if month)
    assert load(table, drawn(f"row: {name}")).demands["d"].quantity.arguments == known


@pytest.mark.parametrize(
    ("table", "demand", "cause"),
    [
        ("date,qty\n26-01-05,1\n26-01-12,7\n", "orders: h.csv", "could be 2026-01-05 or 2005-01-26"),
        ("Month,Qty\n1,1\n2,7\n", "orders: h.csv", "counts months .* the model days"),
        ("Year,Period,Qty\n2025,1,1\n2026,1,7\n", "orders: h.csv", "would mix the years"),
        ("Date,StockCode,Qty\n2026-01-05,a,1\n2026-01-06,b,7\n", "orders: h.csv", 'mix orders for "a" and "b"'),
        ("Part,Feb-26,Mrz-26,Apr-26\na,1,2,3\n", drawn("row: a"), r"\(Mrz-26\): this heading stands among dates"),
        ("Part,Feb-26,Mar-26 (fc)\na,1,2\n", drawn("row: a"), "stands among dates"),
        ("Site,Days\nn,4\n,6\ns,9\n", drawn("column: Days, where: {Site: n}"), "row 3.*mean the name above"),
    ],
)
def test_what_could_be_misread_is_refused(load, table, demand, cause):
    with pytest.raises(lleap.ModelError, match=cause):
        load(table, demand)


def test_a_setting_may_be_typed_as_in_a_cell():
    assert parse_value("uniform(1,3)", "x") == lleap.Distribution(uniform=[1, 3])
