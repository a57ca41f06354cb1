"""Finds the planner's tables in a workbook or a folder, and the columns in each."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path

from lleap.formats.importing.item_units import is_count
from lleap.formats.importing.network.layout import BOOK, HOLDS, IN_DAYS_OF_COVER, TITLES
from lleap.formats.tables.cells import Cell, first_text, folded, is_comment, text_in
from lleap.formats.tables.columns import with_unit
from lleap.formats.tables.layout import NOTE_COLUMNS
from lleap.formats.tables.sheets import DELIMITED, WORKBOOKS, Sheet, read_sheets
from lleap.formats.tables.summaries import without_last_totals, without_summaries
from lleap.formats.tables.table import Faults, Notation, Spot, Table, find_header
from lleap.model.errors import ModelError, listed, printable, shown

STARTER = "lleap new --network BOOK.xlsx writes a starter."
_UNIT_AT_THE_END = re.compile(r"(.+?)(?:in|per)?(hours?|days?|weeks?|months?|cover)(?:ofcover|cover)?")
_COUNTED = ("quantity", "base_quantity", "value")
_EXTRACTS = ("forecast", "sales", "stock", "open_orders", "back_orders")
_MOST_SHOWN = 12


class BookTable(Table):
    """One of the planner's tables. `columns` has the index of each that it knows, and `units` what its heading adds."""

    def __init__(self, name: str, sheet: Sheet, notation: Notation, faults: Faults) -> None:
        self.title, self._known = name, BOOK[name].by_heading()
        super().__init__(sheet, find_header(sheet, self._score), notation, faults)
        rows = [row for row in self.rows if not is_comment(first_text(sheet.rows[row]))]
        if name not in ("settings", "parameters"):
            rows = (without_summaries if name in _EXTRACTS else without_last_totals)(sheet.rows, rows)
        self.rows = rows
        self.columns: dict[str, int] = {}
        self.units: dict[str, str] = {}
        self.periods: list[int] = []
        self.check_widths()
        self._find_columns()
        self.numeric = [
            place
            for column, place in self.columns.items()
            if column in _COUNTED or HOLDS.get(column, "name") not in ("name", "word", "moment")
        ]
        if self.rows and (lacking := [key for key in BOOK[name].keys if key not in self.columns]):
            remedy = "Add a row of headings." if self.header is None else "Add that heading, or rename one."
            self.complain(self.header, None, f"there is no column for {listed(lacking)}. {remedy}")

    def spot(self, row: int, column: str) -> Spot:
        return Spot(self, row, self.columns.get(column))

    def fault(self, row: int, column: str, problem: str) -> None:
        self.complain(row, self.columns.get(column), problem)

    def under(self, row: int, column: str) -> Cell:
        return self.cell(row, self.columns.get(column))

    def named(self, row: int, column: str) -> str | None:
        return self.name(row, self.columns.get(column))

    def keyed(self, column: str, *, fill_down: bool = False) -> Iterator[tuple[int, str]]:
        """Each row with its name in that column. With `fill_down` a blank is the name above, as in a merged cell."""
        above, place, names = None, self.columns.get(column), dict[Cell, str | None]()
        for row in self.rows:
            cell = self.cell(row, place)
            name = names[cell] = names.get(cell) or self.name(row, place)
            if above := name or (above if fill_down else None):
                yield row, above
            else:
                self.complain_blank(row, place, "place" if column in ("from", "to") else column)

    def unused(self) -> list[str]:
        """The headings of the columns that hold something, and were not read."""
        used = {*self.columns.values(), *self.periods}
        return [
            self.heading(place) or f"column {place + 1}"
            for place in range(self.width)
            if place not in used and not self.heading(place).startswith("#") and any(map(text_in, self.column(place)))
        ]

    def _score(self, headings: Sequence[str]) -> float:
        known = {found[0] for heading in headings if (found := self._known.get(heading))}
        return len(known) and len(known) + min(sum(map(bool, headings)), 99) / 100

    def _find_columns(self) -> None:
        ranks: dict[str, int] = {}
        for place, heading in enumerate(self.headings):
            if not (found := self._recognised(heading)):
                continue
            column, rank, unit = found
            if rank == ranks.get(column):
                self.complain(self.header, place, f"there are two columns for {column}. Keep one.")
            elif rank < ranks.get(column, rank + 1):
                ranks[column], self.columns[column], self.units[column] = rank, place, unit

    def _recognised(self, heading: str) -> tuple[str, int, str] | None:
        if heading.startswith("#") or not (found := column_of(heading, self._known.get)):
            return None
        is_of_units = found[0] == "quantity" or HOLDS.get(found[0]) in ("units", "signed")
        return None if is_of_units and not is_count(f"({found[2]})") else found


def column_of(heading: str, known: Callable[[str], tuple[str, int] | None]) -> tuple[str, int, str] | None:
    """A heading's column, its rank and its unit, as in `Lead time (weeks)` or `reorder_point_days`."""
    bare, unit = with_unit(heading)
    word = folded(bare)
    if not known(word) and (ending := _UNIT_AT_THE_END.fullmatch(word)):
        word, unit = ending[1], ending[2]
        if HOLDS.get((known(word) or ("",))[0]) not in ("time", "level", "rate"):
            return None
    if word in IN_DAYS_OF_COVER and not unit:
        unit = "weeks" if "week" in word else "days" if "day" in word else "cover"
    return (*found, unit or "%" * ("%" in bare)) if (found := known(word)) else None


def book_sheets(path: Path) -> tuple[dict[str, Sheet], list[str]]:
    """The sheets by the name of their table, and the names of the others."""
    if os.path.isdir(path):  # noqa: PTH112 (Path's may raise)
        sheets = [
            _only_sheet(file) if folded(file.stem) in TITLES else Sheet(str(file), file.name, [])
            for file in _book_files(path)
        ]
    else:
        sheets = read_sheets(path, TITLES)
        if sheets and sheets[0].delimiter is not None:
            raise ModelError(f"{path}: this is one table, and a network has several. Name their folder. {STARTER}")
    found, others = dict[str, Sheet](), list[Sheet]()
    for sheet in sheets:
        if not (name := TITLES.get(folded(sheet.name))):
            others += [] if sheet.name.startswith("#") else [sheet]
        elif found.setdefault(name, sheet) is not sheet:
            raise ModelError(f"{sheet.label}: this is a second table of {name}, after {found[name].label}. Keep one.")
    lacking = [folded(name) for name in BOOK if name not in found]
    for sheet in others:
        if slips := get_close_matches(folded(Path(sheet.name).stem), lacking, 1, 0.85):
            remedy = f"Call it {TITLES[slips[0]]}, or begin its name with # to have it left out."
            raise ModelError(f"{sheet.label}: a network has no such table. {remedy}")
    return found, [sheet.name for sheet in others]


def book_inputs(path: Path) -> list[Path]:
    """What an import reads, and so must not write over."""
    is_folder = os.path.isdir(path)  # noqa: PTH112
    return [path, *(file for file in (_book_files(path) if is_folder else ()) if folded(file.stem) in TITLES)]


def _book_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise ModelError(f"{printable(str(folder))}: the folder cannot be read: {error.strerror}.") from None
    return [file for file in files if file.suffix.lower() in (*DELIMITED, *WORKBOOKS) and file.name[0] not in ".~"]


def _only_sheet(file: Path) -> Sheet:
    sheets = [sheet for sheet in read_sheets(file) if sheet.visible and any(map(any, sheet.rows))]
    if len(sheets) > 1:
        raise ModelError(f"{file}: there are {len(sheets)} sheets, and a file in a folder holds one table. Keep one.")
    return (
        Sheet(sheets[0].label, file.stem, sheets[0].rows, sheets[0].delimiter) if sheets else Sheet("", file.stem, [])
    )


def not_used(tables: Sequence[BookTable], sheets: Sequence[str]) -> tuple[list[str], list[str]]:
    """What was passed over: notes among the assumptions, and the rest as warnings."""
    notes, warnings = [], []
    for table in tables:
        unused = table.unused()
        notes += [f"{shown(heading)} in {table.title}" for heading in unused if folded(heading) in NOTE_COLUMNS]
        if others := [heading for heading in unused if folded(heading) not in NOTE_COLUMNS]:
            free = [column for column in BOOK[table.title].columns if column not in table.columns]
            slips = [(each, near[0]) for each in others if (near := get_close_matches(each.lower(), free, 1, 0.8))]
            hint = f" For {shown(slips[0][0])}, did you mean {shown(slips[0][1])}?" if slips else ""
            columns = "column is" if len(others) == 1 else "columns are"
            these = "this" if len(others) == 1 else "these"
            warnings.append(
                f"In {table.sheet.label}, {these} {columns} not used: {listed(others, most=_MOST_SHOWN)}.{hint}"
            )
    if sheets:
        warnings.append(f"Not used, as a network has no such table: {listed(sheets, most=_MOST_SHOWN)}.")
    return [f"Notes are not used: {', '.join(notes)}."] if notes else [], warnings
