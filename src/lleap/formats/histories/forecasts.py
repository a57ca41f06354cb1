"""A forecast's values, from a row or a column of a table. Each keeps its place, so none may be missing."""

from contextlib import suppress
from datetime import datetime
from itertools import pairwise

from lleap.formats.tables.cells import BLANK_FORECAST, CellError, is_missing
from lleap.formats.tables.dates import looks_like_date
from lleap.formats.tables.table import Table
from lleap.model.errors import refusal
from lleap.model.time_words import date_text


def forecast_values(table: Table, cells: list[tuple[int, int]], *, is_whole_column: bool) -> list[float]:
    if not cells:
        raise refusal(f"finds no values in {table.sheet.label}. Give it the units for each period.")
    for cell in cells:
        if is_missing(table.cell(*cell)):
            table.complain(*cell, BLANK_FORECAST)
    if is_whole_column and table.width == 1:  # there, a blank cell is an empty row, which a table passes over
        for (row, column), (below, _) in pairwise(cells):
            if below > row + 1 and not any(table.sheet.rows[row + 1]):
                table.complain(row + 1, column, BLANK_FORECAST)
    return [table.amount(*cell) or 0.0 for cell in cells]


def dates_beside(table: Table, cells: list[tuple[int, int]], *, by_row: bool) -> list[datetime]:
    """The headings of a row's values, or the first column of dates beside a column's. Empty if there are none."""
    if by_row:
        labels = [] if table.header is None else [table.cell(table.header, column) for _, column in cells]
    else:
        dated = (column for column in range(table.width) if looks_like_date(table.cell(cells[0][0], column)))
        column = next(dated, None)
        labels = [table.cell(row, column) for row, _ in cells]
    with suppress(CellError):
        if all(map(looks_like_date, labels)):
            return list(map(table.dates_among(lambda: iter(labels)).read, labels))
    return []


def misplaced(dates: list[datetime], start: datetime | None) -> str:
    """The values go by their order. Last year's may well serve, but those of the model's own dates should line up."""
    if start is None or len(dates) < 2:
        return ""
    gap = abs(dates[1] - dates[0])
    if 28 <= gap.days <= 31:
        ahead: float = 12 * (dates[0].year - start.year) + dates[0].month - start.month
    else:
        ahead = (dates[0] - start) / gap if gap else 0
    if dates == sorted(dates) and (abs(ahead) < 1 or dates[-1] < start):
        return ""
    return (
        f"are taken in their order, so that of {date_text(dates[0])} is for the period that holds {date_text(start)}. "
        "If that is not meant, make the table begin with that period, or change the start_date."
    )
