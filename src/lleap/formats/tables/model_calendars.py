"""The table of calendars. One may take several rows, as for a shift or a holiday each."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from lleap.formats.tables.cells import Cell, CellError, is_missing, text_in
from lleap.formats.tables.dates import Dates, looks_like_date
from lleap.formats.tables.model_tables import ModelTable
from lleap.formats.tables.table import Spot
from lleap.model.calendar_words import BETWEEN_DATES, BETWEEN_ENTRIES, read_closed, read_days, read_hours
from lleap.model.errors import Place, PlacedError, shown
from lleap.model.time_words import date_text


def read_calendars(table: ModelTable, spots: dict[Place, Spot]) -> dict[str, dict[str, Any]]:
    """Read the rows, and add their cells to `spots`."""
    closures = (table.under(row, "closed") for row in table.rows)
    ends = [end for cell in closures for entry in _ranges(cell) for end in entry]
    readers: dict[str, Callable[[Cell], tuple[str, ...]]] = {
        "days": lambda cell: read_days(_bare(cell)),
        "hours": lambda cell: read_hours(_bare(cell)),
        "closed": partial(_closed, table.dates_among(lambda: iter(ends))),
    }
    calendars: dict[str, dict[str, Any]] = {}
    hours_by_days: dict[str, dict[tuple[str, ...], set[str]]] = {}
    for row, name in table.filled_down("name"):
        spots.setdefault(("calendars", name), Spot(table, row))
        calendar, own = calendars.setdefault(name, {}), dict[str, tuple[str, ...]]()
        for column, reader in readers.items():
            if not is_missing(table.under(row, column)):
                own[column] = table.read(row, table.columns[column], partial(_placed, column, reader)) or ()
                spots.setdefault(("calendars", name, column), table.spot(row, column))
        for column, entries in own.items():
            if entries:
                calendar.setdefault(column, []).extend(entries)
        by_days = hours_by_days.setdefault(name, {})
        if own.get("days"):
            by_days[own["days"]] = by_days.pop(own["days"], set())  # so that it is the last
        if by_days:
            by_days[next(reversed(by_days))].update(own.get("hours", ()))
    for name, by_days in hours_by_days.items():
        if len({frozenset(hours) for hours in by_days.values()}) > 1:
            problem = f"{shown(name)} has other hours on some days, and a calendar has the same on all its days."
            table.faults.add(spots["calendars", name, "days"], f"{problem} List all its days in one cell.")
    return calendars


def _placed(column: str, reader: Callable[[Cell], tuple[str, ...]], cell: Cell) -> tuple[str, ...]:
    try:
        return reader(cell)
    except PlacedError as error:
        raise CellError(error.faults[0].sentence(column)) from None


def _bare(cell: Cell) -> str:
    """Without the brackets and quotes of a list that was copied from YAML."""
    return text_in(cell).strip("[]").replace('"', "").replace("'", "")


def _ranges(cell: Cell) -> list[list[Cell]]:
    if isinstance(cell, datetime) or looks_like_date(cell):  # `Dec 24, 2027` is one
        return [[cell]]
    return [list(BETWEEN_DATES.split(entry)) for entry in BETWEEN_ENTRIES.split(_bare(cell)) if entry]


def _closed(dates: Dates, cell: Cell) -> tuple[str, ...]:
    texts = []
    for ends in _ranges(cell):
        for end in ends:
            if isinstance(end, str) and looks_like_date(end) and not _has_a_day(end):
                raise CellError(f"{shown(end)} is not one day. Write a date, or a range like 2027-08-02..2027-08-15.")
        texts.append("..".join(date_text(dates.read(end)) for end in ends))
    return read_closed(texts)


def _has_a_day(text: str) -> bool:
    """A month or a week alone would close only its first day."""
    return text.isdecimal() or len("".join(each if each.isalnum() else " " for each in text).split()) > 2
