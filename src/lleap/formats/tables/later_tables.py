"""Tells the tables that came after the first release from users' own sheets of the same names."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from lleap.formats.tables.cells import Cell, folded, text_in
from lleap.formats.tables.columns import with_unit
from lleap.formats.tables.dates import MONTHS, looks_like_date
from lleap.formats.tables.layout import BY_TITLE, NOTE_COLUMNS, TABLES
from lleap.formats.tables.sheets import DELIMITED, WORKBOOKS, Sheet
from lleap.formats.tables.table import ROWS_ABOVE_A_HEADER

_MAY_REFER = re.compile(r"file|sheet|\.[A-Za-z]")
_KEY = re.compile(r"""\b(file|sheet)["']?\s*[=:]\s*["']?([^,;)}"']+)""")


def is_later_title(title: str) -> bool:
    return folded(title) in BY_TITLE and bool(TABLES[BY_TITLE[folded(title)]].needs)


def is_period(heading: str) -> bool:
    """Whether it heads a column of a wide forecast."""
    return heading.isdecimal() or heading.lower() in MONTHS or looks_like_date(heading)


def is_table_of(name: str, sheet: Sheet, others: Sequence[Sheet], home: Path) -> bool:
    """Whether the sheet has that table's headings, and no history in the model's `others` refers to it."""
    fitting = [cells for cells in sheet.rows[:ROWS_ABOVE_A_HEADER] if _has_headings(name, cells)]
    if not fitting:
        return False
    if name == "calendars" and None in _columns(name, fitting[0]) and not _name_calendars(others):
        return False  # Its headings are common words, and a calendar that nothing names changes nothing.
    texts = (cell for other in others for cells in other.rows for cell in cells if isinstance(cell, str))
    return not any(_refers(text, sheet, home) for text in filter(_MAY_REFER.search, texts))


def _columns(name: str, cells: Iterable[Cell]) -> set[str | None]:
    headings = [text for text in map(text_in, cells) if text and text[0] != "#" and folded(text) not in NOTE_COLUMNS]
    known = TABLES[name].by_heading()
    return {known.get(folded(with_unit(heading)[0])) for heading in headings}


def _has_headings(name: str, cells: Sequence[Cell]) -> bool:
    columns = _columns(name, cells) - {None}
    if name == "forecasts" and columns == {"demand"}:
        return any(map(is_period, map(text_in, cells)))
    return len(columns) > 1 and columns.issuperset(TABLES[name].needs)


def _name_calendars(sheets: Sequence[Sheet]) -> bool:
    for sheet in sheets:
        name = BY_TITLE[folded(sheet.name)]
        for columns in (_columns(name, cells) for cells in sheet.rows[:ROWS_ABOVE_A_HEADER]):
            if "name" in columns and not columns.isdisjoint(["calendar", "lead_time_calendar"]):
                return True
    return False


def _refers(text: str, sheet: Sheet, home: Path) -> bool:
    keys = {key: value.strip() for key, value in _KEY.findall(text)}
    if not keys and text.strip().lower().endswith((*DELIMITED, *WORKBOOKS)):
        keys = {"file": text.strip()}  # as under `orders`
    if "file" in keys:
        file = Path(keys["file"].replace("\\", "/"))
        if home.is_dir():
            return file.stem == sheet.name and (home / file).parent.resolve() == home.resolve()
        if file.name != home.name:
            return False
    return bool(keys) and folded(keys.get("sheet", sheet.name)) == folded(sheet.name)
