"""A sheet as a table: its header, its rows, and cells read with their faults noted in place."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, TypeVar

from lleap.formats.tables.cells import AmbiguityError, Cell, CellError, folded, is_missing, name_in, text_in
from lleap.formats.tables.dates import ORDERS, Dates
from lleap.formats.tables.numbers import NumberReader
from lleap.formats.tables.sheets import Sheet
from lleap.model.errors import ModelError, one_per_line, printable
from lleap.model.reading import one_of

Held = TypeVar("Held")

ROWS_ABOVE_A_HEADER = 50
MOST_FAULTS_SHOWN = 200

read_decimal_mark = one_of(".", ",")
read_date_order = one_of(*ORDERS)
NOTATION_READERS = {"decimal_mark": read_decimal_mark, "date_order": read_date_order}


@dataclass(frozen=True)
class Notation:
    """How the user says that numbers and dates are written. `as_options` if said on the command line."""

    decimal_mark: str | None = None
    date_order: str | None = None
    as_options: bool = False
    time_unit: str = "day"

    def spelt(self, setting: str) -> str:
        return f"--{setting.replace('_', '-')}" if self.as_options else f"the setting {setting}"


class Spot(NamedTuple):
    """A cell, row, column or whole table, counted from 0."""

    table: "Table"
    row: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        words = [self.table.sheet.label, *([] if self.row is None else [f"row {self.row + 1}"])]
        if self.column is not None:
            heading = printable(self.table.heading(self.column)[:40])
            words.append(f"column {letters(self.column)}{f' ({heading})' if heading else ''}")
        return ", ".join(words)


class Faults:
    """Collects the faults of tables, one for each cell at most, to report them together."""

    def __init__(self) -> None:
        self.found: dict[tuple[Spot, str], str] = {}

    def add(self, spot: Spot, problem: str) -> None:
        self.found.setdefault((spot, problem if spot.column is None else ""), problem)

    def told(self) -> list[str]:
        tables = list(dict.fromkeys(spot.table for spot, _ in self.found))
        keys = sorted(self.found, key=lambda key: (tables.index(key[0].table), key[0].row or 0, key[0].column or 0))
        return [f"{key[0]}: {self.found[key]}" for key in keys]

    def refuse_any(self) -> None:
        if self.found:
            raise ModelError(one_per_line(self.told(), MOST_FAULTS_SHOWN))


class Table:
    """A sheet with a header, whose cells are read as names, numbers or dates.

    `rows` are the non-empty ones below the `header`. Set `numeric`, the columns of numbers, before reading any. A blank
    or faulty cell reads as None, and a column of None is blank.
    """

    def __init__(self, sheet: Sheet, header: int | None, notation: Notation, faults: Faults) -> None:
        self.sheet = sheet
        self.header = header
        self.faults = faults
        self.headings = [] if header is None else [text_in(cell) for cell in sheet.rows[header]]
        self.numeric: Collection[int] = ()
        self._notation = notation
        self._asked: set[str] = set()
        self._dates: dict[int, Dates] = {}
        repeated = None if header is None else sheet.rows[header]  # as at the top of each page of a printout
        below = range(0 if header is None else header + 1, len(sheet.rows))
        self.rows = [row for row in below if (cells := sheet.rows[row]) != repeated and any(map(text_in, cells))]
        self.width = max(len(self.headings), max((len(sheet.rows[row]) for row in self.rows), default=0))
        self.numbers = NumberReader(
            lambda: (cell for column in self.numeric for cell in self.column(column)),
            notation.decimal_mark,
            sheet.delimiter == ",",
            notation.spelt("decimal_mark"),
        )

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def cell(self, row: int, column: int | None) -> Cell:
        cells = self.sheet.rows[row]
        return cells[column] if column is not None and column < len(cells) else ""

    def column(self, column: int) -> Iterator[Cell]:
        return (self.cell(row, column) for row in self.rows)

    def name(self, row: int, column: int | None) -> str | None:
        return self.read(row, column, name_in) or None

    def number(self, row: int, column: int | None) -> float | None:
        return None if is_missing(self.cell(row, column)) else self.read(row, column, self.numbers.read)

    def amount(self, row: int, column: int | None) -> float | None:
        number = self.number(row, column)
        if number is None or 0 <= number <= 1e18:
            return number
        self.complain(row, column, f"{number:g} is {'below zero' if number < 0 else 'too large'}. Change or clear it.")
        return None

    def date(self, row: int, column: int | None) -> datetime | None:
        if column is None or is_missing(self.cell(row, column)):
            return None
        if column not in self._dates:
            self._dates[column] = self.dates_among(lambda: self.column(column))
        return self.read(row, column, self._dates[column].read)

    def dates_among(self, cells: Callable[[], Iterator[Cell]]) -> Dates:
        return Dates(cells, self._notation.date_order, self._notation.spelt("date_order"))

    def read(self, row: int, column: int | None, reader: Callable[[Cell], Held]) -> Held | None:
        try:
            return reader(self.cell(row, column))
        except AmbiguityError as error:
            if (remedy := str(error).rpartition(" Set ")[2]) not in self._asked:
                self._asked.add(remedy)
                self.complain(row, column, str(error))
        except CellError as error:
            self.complain(row, column, str(error))
        return None

    def complain(self, row: int | None, column: int | None, problem: str) -> None:
        self.faults.add(Spot(self, row, column), problem)

    def complain_blank(self, row: int, column: int | None, what: str) -> None:
        self.complain(row, column, f"the {what} is blank. Give one, or delete the row.")

    def check_widths(self) -> None:
        """In a CSV file, a comma that is not in quotes moves the rest of its row one column to the right."""
        if self.sheet.delimiter is None or self.header is None:
            return
        width = len(self.headings)
        is_uneven = len(self.rows) == 1 or len({len(self.sheet.rows[row]) for row in self.rows}) > 1
        for row in self.rows:
            cells = self.sheet.rows[row]
            if len(cells) > width and (any(map(text_in, cells[width:])) or (is_uneven and _has_split_number(cells))):
                problem = f"there are {len(cells)} cells under {width} headings."
                self.complain(row, None, f'{problem} Put quotes round any cell that holds "{self.sheet.delimiter}".')


def find_header(sheet: Sheet, score: Callable[[Sequence[str]], float]) -> int | None:
    """The first of the top rows whose folded texts score best, if any scores at all."""
    scores = [score([folded(text_in(cell)) for cell in cells]) for cells in sheet.rows[:ROWS_ABOVE_A_HEADER]]
    return scores.index(max(scores)) if any(scores) else None


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A, B, ..., AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _has_split_number(cells: Sequence[Cell]) -> bool:
    return bool(re.search(r"(^|,)\d+,\d+(\.\d+)?,", ",".join(map(text_in, cells))))
