"""The table of calendars, and how much of the time a calendar is open."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial

from lleap.formats.importing.network.book import BookTable
from lleap.formats.importing.network.facts import weekday_named
from lleap.formats.importing.network.names import alike
from lleap.formats.tables.cells import Cell, CellError, is_missing, text_in
from lleap.formats.tables.dates import Dates
from lleap.formats.tables.table import Spot
from lleap.model.calendars import Calendar, open_spells
from lleap.model.errors import PlacedError, shown
from lleap.model.timing import A_MONDAY

_SEVERAL = re.compile(r"\s*(?:[;\n]|,(?! ?\d{4}\s*(?:$|[,;.]|to ))|\band\b)\s*")  # but not the comma of "May 3, 2027"
_RANGE = re.compile(r"\s*(?:\.\.+|\u2013|\s-\s|\sto\s)\s*")
_SHIFT = re.compile(r"(\d\d?)(?:[:.](\d\d))?\s*(?:-|\u2013|to)\s*(\d\d?)(?:[:.](\d\d))?")
_DAYS = {"weekdays": "Mon-Fri", "all": "Mon-Sun", "daily": "Mon-Sun"}


def read_calendars(table: BookTable) -> tuple[dict[str, Calendar], dict[str, Spot]]:
    """The rows of one calendar add up, so each holiday may have its own."""
    written, spots = dict[str, dict[str, list[str]]](), dict[str, Spot]()
    dates = table.dates_among(partial(_dates_in, table))
    spelt: dict[str, str] = {}
    for row, typed in table.keyed("calendar", fill_down=True):
        name = spelt.setdefault(alike(typed), typed)
        spots.setdefault(name, table.spot(row, "calendar"))
        fields = written.setdefault(name, {})
        closed = partial(_closed, dates, table.under(row, "closed_until"))
        for column, read in (("days", _days), ("hours", _hours), ("closed", closed)):
            if not is_missing(table.under(row, column)):
                fields.setdefault(column, []).extend(table.read(row, table.columns[column], read) or ())
        if is_missing(table.under(row, "closed")) and not is_missing(table.under(row, "closed_until")):
            table.fault(row, "closed_until", "there is a last closed day, and no first. Give that under closed.")
    calendars = {}
    for name, fields in written.items():
        try:
            calendars[name] = Calendar(**{key: tuple(dict.fromkeys(texts)) for key, texts in fields.items() if texts})
        except PlacedError as error:
            table.faults.add(spots[name], error.faults[0].sentence("the calendar"))
            calendars[name] = Calendar()
    return calendars, spots


def open_share(calendar: Calendar, start: datetime, days: float, *, whole_days: bool = False) -> float:
    """Of the days from the start."""
    end = start + timedelta(days=days)
    spells = open_spells(calendar, start.date() - timedelta(days=1), end.date(), whole_days=whole_days)
    return sum(max((min(shut, end) - max(opens, start)) / (end - start), 0.0) for opens, shut in spells)


def working_share(calendar: Calendar, days: float) -> float:
    """The open share of a working day or, for a span of a week or more, of an ordinary week."""
    share = open_share(Calendar(days=calendar.days, hours=calendar.hours), A_MONDAY, 7)
    return 1.0 if days < 1 else share if days >= 7 else share * 7 / len(calendar.days)


def _pieces(cell: Cell) -> list[str]:
    return [piece.strip("\"' ") for piece in _SEVERAL.split(text_in(cell).strip("[]")) if piece]


def _days(cell: Cell) -> list[str]:
    found = []
    for piece in _pieces(cell):
        for spell in re.sub(r"\s*(?:-|\u2013|\.\.|\bto\b)\s*", "-", _DAYS.get(piece.lower(), piece)).split():
            ends = [weekday_named(end) for end in spell.split("-", 1)]
            if None in ends:
                raise CellError(f"{shown(piece)} is not a day. Write Mon-Fri, or a list such as Mon, Wed.")
            found.append("-".join(map(str, ends)))
    return found


def _hours(cell: Cell) -> list[str]:
    found = []
    for piece in _pieces(cell):
        if not (shift := _SHIFT.fullmatch(piece)) or max(int(shift[1]), int(shift[3])) > 24:
            raise CellError(f"{shown(piece)} is not a shift. Write it like 06:00-14:00.")
        found.append("{:02}:{:02}-{:02}:{:02}".format(*(int(number or 0) for number in shift.groups())))
    return found


def _closed(dates: Dates, until: Cell, cell: Cell) -> list[str]:
    spells = [_RANGE.split(piece, maxsplit=1) for piece in _pieces(cell)]
    if not is_missing(until) and spells:
        spells[-1] = [spells[-1][0], text_in(until)]
    found = []
    for spell in spells:
        ends = [dates.read(end) for end in spell]
        if ends[-1] < ends[0]:
            raise CellError(f"{shown('..'.join(spell))} ends before it begins. Put the earlier date first.")
        found.append("..".join(f"{end:%Y-%m-%d}" for end in ends))
    return found


def _dates_in(table: BookTable) -> Iterator[Cell]:
    for row in table.rows:
        for column in ("closed", "closed_until"):
            yield from (end for piece in _pieces(table.under(row, column)) for end in _RANGE.split(piece))
