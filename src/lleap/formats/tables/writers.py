"""Writes rows of cells as CSV files and workbooks. Text is never written as a formula."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from lleap.formats.files import drafting
from lleap.formats.tables.cells import FORMULA_STARTS, Cell, text_in
from lleap.model.errors import ModelError, shown

Rows: TypeAlias = Sequence[Sequence[Cell]]

_MOST_ROWS = {".xlsx": 2**20, ".ods": 2**20, ".xls": 2**16}
_LONGEST_TEXT = 32_767
_NARROWEST, _WIDEST = 8, 60  # characters


def csv_text(rows: Rows) -> str:
    """An apostrophe marks as text what a spreadsheet would take for a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def write_workbook(sheets: Mapping[str, Rows], path: Path) -> None:
    """The first row of each sheet is its header."""
    suffix = path.suffix.lower()
    for name, rows in sheets.items():
        if len(rows) > _MOST_ROWS[suffix]:
            problem = f"{name} has {len(rows):,} rows, and such a sheet holds {_MOST_ROWS[suffix]:,}."
            raise ModelError(f"{path} cannot be written: {problem} Write CSV.")
        if long := next((c for row in rows for c in row if isinstance(c, str) and len(c) > _LONGEST_TEXT), None):
            raise ModelError(f"{path} cannot be written: {shown(long)} is too long for a cell. Shorten it.")
    content = io.BytesIO()
    WRITERS[suffix](sheets, content)
    with drafting(path) as draft:
        draft.write_bytes(content.getvalue())


def _csv_cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return text_in(cell)
    return f"'{cell}" if cell.startswith((*FORMULA_STARTS, "'")) else cell


def _xlsx(sheets: Mapping[str, Rows], content: io.BytesIO) -> None:
    from xlsxwriter import Workbook

    with Workbook(content, {"in_memory": True}) as book:
        bold, as_text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, width in enumerate(_widths(rows)):
                sheet.set_column(column, column, width, None if column else as_text)  # so that 007 can be typed
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, float) and float(f"{cell:.16g}") == cell:  # it writes no more digits
                        sheet.write_number(row, column, cell)
                    elif (text := cell if isinstance(cell, str) else text_in(cell)).startswith("<r>"):
                        sheet.write_rich_string(row, column, text[0], text[1], text[2:])  # or it would pass as XML
                    elif text:
                        sheet.write_string(row, column, text, None if row else bold)


def _xls(sheets: Mapping[str, Rows], content: io.BytesIO) -> None:
    import xlwt

    book, bold, plain = xlwt.Workbook("utf-8"), xlwt.easyxf("font: bold on"), xlwt.Style.default_style
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for column, width in enumerate(_widths(rows)):
            sheet.col(column).width = 256 * width
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, plain if row else bold)
    book.save(content)


def _ods(sheets: Mapping[str, Rows], content: io.BytesIO) -> None:
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = Table(name=name)
        for cells in rows:
            row = TableRow()
            for cell in cells:
                kind = (
                    {"valuetype": "float", "value": repr(cell)} if isinstance(cell, float) else {"valuetype": "string"}
                )
                row.addElement(element := TableCell(**(kind if cell != "" else {})))
                if cell != "":
                    element.addElement(P(text=text_in(cell)))
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    book.write(content)


def _widths(rows: Rows) -> list[int]:
    columns = zip(*(row for row in rows[:1000] if len(row) == len(rows[0])), strict=True)  # a comment may overflow
    return [min(max(_NARROWEST, *(len(text_in(cell)) + 2 for cell in column)), _WIDEST) for column in columns]


WRITERS: dict[str, Callable[[Mapping[str, Rows], io.BytesIO], None]] = {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}
