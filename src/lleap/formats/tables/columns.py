"""Finding columns in someone else's table, by a heading or by a number."""

import re
from collections.abc import Sequence

from lleap.formats.tables.cells import folded, is_missing, text_in
from lleap.formats.tables.dates import looks_like_date
from lleap.formats.tables.numbers import looks_like_number
from lleap.formats.tables.sheets import Sheet
from lleap.formats.tables.table import ROWS_ABOVE_A_HEADER, Table
from lleap.model.errors import listed, shown, suggestion

_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
_MOST_CELLS_SHOWN = 16


def column_named(table: Table, name: str) -> int | str:
    """A column's index, or a sentence on why there is none. A number counts from 1, unless it is a heading."""
    found = [place for place, heading in enumerate(table.headings) if heading == name] or [
        place for place, heading in enumerate(table.headings) if heading and folded(heading) == folded(name)
    ]
    if len(found) > 1:
        return f"{len(found)} columns are headed {shown(name)}. Give its number: {found[0] + 1} or {found[1] + 1}."
    if found or 1 <= column_number(name) <= table.width:
        return found[0] if found else column_number(name) - 1
    if column_number(name) or not any(table.headings):
        return f"there is no column {shown(name)}. {what_it_holds(table)}"
    return f"there is no column {shown(name)}. {suggestion(name, filter(None, table.headings))}"


def column_number(name: str) -> int:
    return int(name) if re.fullmatch(r"\d{1,5}", name, re.ASCII) else 0


def columns_among(table: Table, usual: Sequence[str]) -> list[int]:
    """The columns with these folded headings, in that order, ignoring units in brackets."""
    headings = [{folded(heading), folded(with_unit(heading)[0])} for heading in table.headings]
    return list(dict.fromkeys(place for name in usual for place, each in enumerate(headings) if name in each))


def with_unit(heading: str) -> tuple[str, str]:
    """`Lead Time (Days)` is `Lead Time` and `days`."""
    unit = _UNIT.search(heading[:200])
    return (heading[: unit.start()].strip(), unit[1].strip().lower()) if unit else (heading, "")


def header_above_values(sheet: Sheet, column: int) -> int | None:
    """The last row that has a word in this column, above its first number or date."""
    header = None
    for row, cells in enumerate(sheet.rows[:ROWS_ABOVE_A_HEADER]):
        cell = cells[column] if column < len(cells) else ""
        if looks_like_number(cell) or looks_like_date(cell) or text_in(cell)[:1].isdigit():
            break
        if not is_missing(cell):
            header = row
    return header


def widest_row(sheet: Sheet) -> int:
    """The first of the top rows that have most cells filled. Where nothing else tells, that is the header."""
    filled = [sum(bool(text_in(cell)) for cell in cells) for cells in sheet.rows[:ROWS_ABOVE_A_HEADER]]
    return next(row for row, count in enumerate(filled) if count >= max(filled) - (max(filled) > 3))


def what_it_holds(table: Table) -> str:
    if any(table.headings):
        return f"The headings are {listed(filter(None, table.headings), most=_MOST_CELLS_SHOWN)}."
    row = widest_row(table.sheet)
    cells = enumerate(table.sheet.rows[row][:_MOST_CELLS_SHOWN], 1)
    return f"Row {row + 1} holds {', '.join(f'{place}: {shown(text_in(cell)[:24])}' for place, cell in cells)}."
