"""However a model's tables were saved, they give the same model or a message with the cause."""

from datetime import datetime

import pytest
import xlsxwriter
from odf import opendocument
from odf.table import TableCell
from table_cases import MODEL, TABLES, as_folder, as_workbook, changed

import lleap
from lleap.formats.tables.writers import write_workbook


def refusal(path):
    with pytest.raises(lleap.ModelError) as caught:
        lleap.load(path)
    return str(caught.value).replace(f"{path.parent}/", "").replace(f"{path.name}/", "")


def each_table(change):
    return {name: change(rows) for name, rows in TABLES.items()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_delimiters_and_line_ends(tmp_path, encoding, delimiter, line_end):
    assert lleap.load(as_folder(tmp_path, encoding=encoding, delimiter=delimiter, line_end=line_end)) == MODEL


LAYOUTS = {
    "a title": lambda rows: [["Plant 7, as of March"], [], *rows],
    "empty rows": lambda rows: [rows[0], [], *(each for row in rows[1:] for each in (row, [""] * len(row)))],
    "empty columns": lambda rows: [["", row[0], "", *row[1:], ""] for row in rows],
    "other headings": lambda rows: [[f" {each.replace('_', ' ').upper()} " for each in rows[0]], *rows[1:]],
    "numbers as text": lambda rows: [[f" {cell} " for cell in row] for row in rows],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "notes": lambda rows: [[*rows[0], "Notes"], *([*row, "ask Finance"] for row in rows[1:]), ["# a comment"]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    tables = each_table(LAYOUTS[layout])
    assert lleap.load(as_folder(tmp_path, tables)) == lleap.load(as_workbook(tmp_path / "m.xlsx", tables)) == MODEL


@pytest.mark.parametrize(
    ("stock", "cost", "other_cost", "chance"),
    [
        ("12,500", "0.25", "1.5", "95%"),
        ("12.500", "0,25", "1,5", "95 %"),
        ("12 500", "$0.25", "$1.50", "0.95"),
        ("12'500", "0,25 €", "EUR 1,50", "0,95"),
        ("12.500,00", "£0,25", "1,500", ",95"),
        ("1.25E4", "'0.25", "+1.5", "9.5e-1"),
    ],
)
def test_numbers_as_people_write_them(tmp_path, stock, cost, other_cost, chance):
    tables = changed(parts={12500: stock, 0.25: cost, 1.5: other_cost}, disruptions={0.95: chance})
    assert lleap.load(as_folder(tmp_path, tables, delimiter=";")) == MODEL


@pytest.mark.parametrize(("mark", "stock"), [(".", 1000), (",", 1)])
def test_a_number_that_could_be_either_asks_for_the_setting(tmp_path, mark, stock):
    tables = {"settings": [["setting", "value"], ["horizon", 9]], "parts": [["name", "stock"], ["a", "1,000"]]}
    assert refusal(as_folder(tmp_path, tables)) == (
        'parts.csv, row 2, column B (stock): "1,000" could be 1000 or 1. '
        'Set the setting decimal_mark to "." for the first, or to "," for the second.'
    )
    tables["settings"].append(["Decimal mark", mark])
    assert lleap.load(as_folder(tmp_path, tables)).parts["a"].stock == stock


@pytest.mark.parametrize(("order", "month"), [("dmy", 4), ("mdy", 3)])
def test_so_does_a_date(tmp_path, order, month):
    tables = TABLES | {"settings": [*TABLES["settings"], ["start date", "03/04/2026"]]}
    assert "could be 2026-04-03 or 2026-03-04. Set the setting date_order" in refusal(as_folder(tmp_path, tables))
    tables["settings"].append(["date_order", order])
    assert lleap.load(as_folder(tmp_path, tables)).start_date == datetime(2026, month, 7 - month)


def test_leading_zeros_that_only_a_format_shows_are_kept(tmp_path):
    def pad(book):
        for cell in (book["parts"]["A2"], book["inputs"]["B2"], book["outputs"]["B2"]):
            cell.value, cell.number_format = 123, "00000"

    assert lleap.load(as_workbook(tmp_path / "m.xlsx", touch_up=pad)) == MODEL


def test_a_formula_counts_by_its_stored_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "m.xlsx") as book:
        for name, rows in TABLES.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("parts").write_formula("B2", "=125*100", None, 12500)
    assert lleap.load(tmp_path / "m.xlsx") == MODEL


@pytest.mark.parametrize(("cell", "cause"), [("=125*100", "has no stored value"), ("#REF!", "has failed, with #REF!")])
def test_a_formula_without_a_value_is_not_taken_for_a_blank(tmp_path, cell, cause):
    told = refusal(as_workbook(tmp_path / "m.xlsx", changed(parts={12500: cell})))
    assert told.startswith(f'm.xlsx, sheet "parts", row 2, column B (stock): the formula {cause}')


def test_all_faults_come_at_once_with_sheet_row_and_column(tmp_path):
    tables = changed(
        parts={12500: "lots", 1.5: -1},
        inputs={"00123": "0123"},
        processes={"$lead": "$laed"},
        parameters={"triangular(12, 15, 30)": "triangular(12, 15)"},
    )
    told = refusal(as_workbook(tmp_path / "m.xlsx", tables))
    assert sorted(line.split(": ")[0].removeprefix("m.xlsx, sheet ") for line in told.split("\n")) == [
        '"inputs", row 2, column B (part)',
        '"parameters", row 2, column B (value)',
        '"parts", row 2, column B (stock)',
        '"parts", row 3, column C (holding_cost)',
        '"processes", row 2, column C (lead_time)',
    ]
    assert 'Did you mean "00123"?' in told


def test_a_misspelt_column_or_table_is_not_passed_over(tmp_path):
    assert 'Did you mean "stock"?' in refusal(as_workbook(tmp_path / "a.xlsx", changed(parts={"stock": "stok"})))
    tables = {name.replace("demands", "demnds"): rows for name, rows in TABLES.items()}
    assert "Call it demands" in refusal(as_workbook(tmp_path / "b.xlsx", tables))


def test_fences_round_a_pasted_table_are_no_parts(tmp_path):
    file = as_folder(tmp_path) / "parts.csv"
    file.write_bytes(b"```csv\n" + file.read_bytes() + b"```\n")
    assert lleap.load(tmp_path) == MODEL


def test_a_comma_outside_quotes_is_not_read_as_two_cells(tmp_path):
    (as_folder(tmp_path) / "inputs.csv").write_text("process,part,quantity\nmake,00123,2,5\n")
    assert "inputs.csv, row 2: there are 4 cells under 3 headings" in refusal(tmp_path)


def test_orders_may_have_dates(tmp_path):
    orders = [["demand", "date", "quantity"], ["d", datetime(2026, 3, 2), 4], ["", datetime(2026, 3, 9, 12), 6]]
    tables = TABLES | {"demands": [["name", "part"], ["d", "00123"]], "orders": orders}
    demand = lleap.load(as_workbook(tmp_path / "m.xlsx", tables)).demands["d"]
    assert (demand.at, demand.quantity) == ((0, 7.5), (4, 6))


def test_a_heading_may_name_the_models_own_unit(tmp_path):
    tables = changed(
        processes={"lead_time": "Lead Time (days)", "rate": "Rate (units/day)"}, parts={"stock": "On Hand"}
    )
    assert lleap.load(as_folder(tmp_path, tables)) == MODEL
    in_weeks = changed(processes={"lead_time": "Lead Time (weeks)"})
    assert 'does not convert from "weeks"' in refusal(as_folder(tmp_path, in_weeks))


@pytest.mark.parametrize(("name", "other"), [("demands", "Customers"), ("inputs", "Process Inputs"), ("inputs", "BOM")])
def test_a_table_under_another_name_is_not_passed_over(tmp_path, name, other):
    tables = {other if each == name else each: rows for each, rows in TABLES.items()}
    for path in (as_workbook(tmp_path / "m.xlsx", tables), as_folder(tmp_path, tables)):
        assert f"looks like the table of {name}" in refusal(path)


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    tables = changed(processes={2: ""})
    xlsx = as_workbook(tmp_path / "m.xlsx", tables, lambda book: book["processes"].merge_cells("C2:C3"))
    write_workbook(tables, ods := tmp_path / "m.ods")
    book = opendocument.load(ods)
    cell = next(each for each in book.getElementsByType(TableCell) if str(each) == "$lead")
    cell.setAttribute("numberrowsspanned", 2)
    book.save(ods)
    assert [lleap.load(each).processes["make"].lead_time for each in (xlsx, ods)] == ["$lead", "$lead"]


def test_a_workbook_with_sheets_of_ones_own_is_not_replaced(tmp_path):
    file = as_workbook(tmp_path / "m.xlsx", TABLES | {"budget": [["a", 1]]})
    with pytest.raises(lleap.ModelError, match='holds "budget", which would be lost'):
        lleap.save(MODEL, file)
