"""Finding a model's tables in a workbook or a folder, and their columns."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import partial
from pathlib import Path

from lleap.formats.limits import MOST_ARCS, MOST_PARTS, too_many
from lleap.formats.tables.cells import TOTALS, Cell, first_text, folded, is_comment, text_in
from lleap.formats.tables.columns import widest_row, with_unit
from lleap.formats.tables.later_tables import is_later_title, is_period, is_table_of
from lleap.formats.tables.layout import BY_TITLE, LATER_COLUMNS, NAME_COLUMNS, NOTE_COLUMNS, PLANS, TABLES, WORD_COLUMNS
from lleap.formats.tables.sheets import DELIMITED, Sheet, read_sheets
from lleap.formats.tables.summaries import without_last_totals
from lleap.formats.tables.table import Faults, Notation, Spot, Table, find_header
from lleap.model.errors import ModelError, listed, shown, suggestion

_REMEDY = (
    "lleap new writes a starter, lleap import bom reads a bill of materials, "
    "and lleap import network reads items, locations and lanes."
)
_OPTIONAL_TABLES = ("processes", "inputs", "outputs", "demands", "disruptions")
_MOST_BYTES_PEEKED = 10**6


class ModelTable(Table):
    """One table of a model, checked against its layout. `columns` maps the names that it has to indices.

    `periods` are the columns of a wide forecast.
    """

    def __init__(self, name: str, sheet: Sheet, notation: Notation, faults: Faults) -> None:
        known = TABLES[name].by_heading()
        header = find_header(sheet, partial(_as_header, name, known))
        super().__init__(sheet, header, notation, faults)
        rows = [row for row in self.rows if not is_comment(first_text(sheet.rows[row]))]
        self.has_notes = len(rows) < len(self.rows)
        self.rows = rows
        self.columns: dict[str, int] = {}
        self.periods: list[int] = []
        if name not in ("settings", "parameters"):
            self.rows = without_last_totals(sheet.rows, self.rows)
        faults_before = len(faults.found)
        self._find_columns(name, known)
        self.is_sound = len(faults.found) == faults_before
        texts = (*NAME_COLUMNS, *WORD_COLUMNS, *(("first", "second") if name == "correlations" else ()))
        self.numeric = [place for each, place in self.columns.items() if each not in texts] + self.periods

    def spot(self, row: int, column: str) -> Spot:
        return Spot(self, row, self.columns.get(column))

    def fault(self, row: int, column: str, problem: str) -> None:
        self.complain(row, self.columns.get(column), problem)

    def under(self, row: int, column: str) -> Cell:
        return self.cell(row, self.columns.get(column))

    def has_any(self, row: int, *columns: str) -> bool:
        return any(text_in(self.under(row, column)) for column in columns)

    def filled_down(self, column: str) -> Iterator[tuple[int, str]]:
        """Each row with its name in that column. A blank stands for the name above, as in a merged cell."""
        owner = None
        for row in self.rows:
            if owner := self.name(row, self.columns[column]) or owner:
                yield row, owner
            else:
                self.complain_blank(row, self.columns[column], column)

    def _find_columns(self, name: str, known: dict[str, str]) -> None:
        first = TABLES[name].columns[0]
        if self.header is None:
            if self.rows:
                self.complain(None, None, f"there is no header. Add a row with {listed(TABLES[name].columns)}.")
            return
        self.check_widths()
        for place in range(self.width if self.sheet.delimiter is None else len(self.headings)):
            heading = self.heading(place)
            bare, unit = with_unit(heading)
            if unit and folded(bare) in known and not heading.startswith("#"):
                heading = bare
                self._check_unit(place, unit)
            column = known.get(folded(heading))
            # The first release read `#stock` as stock, and left out `#price`, which it did not know.
            is_note = is_comment(heading) or (heading.startswith("#") and _is_later(name, folded(heading), column))
            if name == "forecasts" and is_period(heading):
                self.periods.append(place)
            elif column and not is_note:
                if self.columns.setdefault(column, place) != place:
                    self.complain(self.header, place, f"there are two columns for {column}. Keep one.")
            elif folded(heading) in NOTE_COLUMNS or heading.startswith("#") or _sums_periods(name, heading):
                self.has_notes |= any(map(text_in, self.column(place)))
            elif heading:
                remedy = f"{suggestion(heading, TABLES[name].columns)} Begin a heading with # to have it left out."
                self.complain(self.header, place, f"{name} has no such column. {remedy}")
            elif filled := [row for row in self.rows if text_in(self.cell(row, place))]:
                self.complain(filled[0], place, 'the column has no heading. Give it one: "note" has it left out.')
        if first not in self.columns:
            self.complain(self.header, None, f"the header lacks {shown(first)}. Add that column.")

    def _check_unit(self, place: int, unit: str) -> None:
        own = re.escape(self._notation.time_unit.lower().removesuffix("s"))
        if not re.fullmatch(rf"(units?|pcs|[$€£]|usd|eur|gbp)? ?((/|per |in )? ?{own}s?)?", unit):
            remedy = f"Give the numbers for one unit and by the {self._notation.time_unit}, and leave out the brackets."
            self.complain(self.header, place, f"lleap does not convert from {shown(unit)}. {remedy}")


def _as_header(name: str, known: dict[str, str], headings: Sequence[str]) -> float:
    """How well a row fits. A title above the header may have such words as Item and Location."""
    columns = {known[each]: each for each in headings if each in known}
    later = sum(_is_later(name, heading, column) for column, heading in columns.items())
    return 100 * (TABLES[name].columns[0] in columns) + len(columns) - later + later / 100


def _is_later(name: str, heading: str, column: str | None) -> bool:
    return column in LATER_COLUMNS or bool(TABLES[name].needs) or (heading == "date" and name in PLANS)


def _sums_periods(name: str, heading: str) -> bool:
    return name == "forecasts" and folded(heading) in TOTALS


def table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise ModelError(f"{folder}: the folder cannot be read: {error.strerror}.") from None
    return [file for file in files if file.suffix.lower() in DELIMITED and not file.name.startswith((".", "~"))]


def is_table(file: Path) -> bool:
    """By its name alone."""
    return file.suffix.lower() in DELIMITED and folded(file.stem) in BY_TITLE


def users_own(sheets: list[Sheet], path: Path) -> list[Sheet]:
    """Those of a workbook or a folder that are no tables of the model there."""
    titled = [sheet for sheet in sheets if folded(sheet.name) in BY_TITLE]
    return [
        sheet
        for sheet in sheets
        if sheet not in titled
        or (is_later_title(sheet.name) and not is_table_of(BY_TITLE[folded(sheet.name)], sheet, titled, path))
    ]


def folder_sheets(folder: Path) -> list[Sheet]:
    """Only those that are named like tables have rows."""
    return [_csv_sheet(file) for file in table_files(folder)]


def _csv_sheet(file: Path) -> Sheet:
    try:
        return read_sheets(file)[0] if is_table(file) else Sheet(str(file), file.stem, [])
    except ModelError:
        if not is_later_title(file.stem) or _begins_like_its_table(file):
            raise
    return Sheet(str(file), file.stem, [])


def _begins_like_its_table(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as stream:
        top = stream.read(2_000).decode("latin-1").replace("\0", "").lstrip("\xef\xbb\xbf\xfe\xff")
        rows: list[list[Cell]] = [list(re.split(r"[,;\t|]", line.replace('"', ""))) for line in top.splitlines()]
        return is_table_of(BY_TITLE[folded(file.stem)], Sheet("", "", rows), [], file)
    return False


def model_sheets(path: Path) -> dict[str, Sheet]:
    """A model's sheets by table name. Others are ignored, unless one looks like a misnamed table."""
    sheets = folder_sheets(path) if path.is_dir() else read_sheets(path, BY_TITLE)
    own, found = users_own(sheets, path), dict[str, Sheet]()
    for sheet in sheets:
        if sheet not in own and found.setdefault(name := BY_TITLE[folded(sheet.name)], sheet) is not sheet:
            raise ModelError(f"{sheet.label}: this is a second table of {name}, after {found[name].label}. Keep one.")
    lacking = [name for name in TABLES if name not in found]
    for sheet in (sheet for sheet in sheets if folded(sheet.name) not in BY_TITLE):
        slips = get_close_matches(sheet.name.lower(), lacking, 1, 0.85)
        if slips and TABLES[slips[0]].needs:
            peeked = [] if sheet.name.startswith("#") else _peeked(path, [sheet.name])
            slips = [slips[0] for each in peeked if is_table_of(slips[0], each, list(found.values()), path)]
        if slips:
            raise ModelError(f"{sheet.label}: a model has no such table. Call it {slips[0]}, or something unlike that.")
    if needed := [name for name in ("settings", "parts") if name in lacking]:
        what = listed(f"{name}.csv" if path.is_dir() else name for name in needed)
        whole = "this is a folder without" if path.is_dir() else "the workbook has no sheet for"
        raise ModelError(f"{path}: {whole} {what}, so it is not a model. {_REMEDY}")
    others = [sheet.name for sheet in own if not sheet.name.startswith("#")]
    if others and (missed := [name for name in _OPTIONAL_TABLES if name in lacking]):
        _refuse_misnamed(_peeked(path, others), missed)
    return found


def _peeked(path: Path, names: list[str]) -> list[Sheet]:
    """Read the user's own small tables, skipping any that are unreadable."""
    files = [file for file in table_files(path) if file.stem in names] if path.is_dir() else [path]
    sheets = []
    for file in files:
        with suppress(ModelError, OSError):
            sheets += read_sheets(file, names) if file.stat().st_size <= _MOST_BYTES_PEEKED else []
    return [sheet for sheet in sheets if sheet.rows]


def _refuse_misnamed(sheets: list[Sheet], lacking: list[str]) -> None:
    """The model would run without such a table, and give a wrong answer."""
    for sheet in sheets:
        headings = {folded(text_in(cell)) for cell in sheet.rows[widest_row(sheet)]} - {"", *NOTE_COLUMNS}
        for name in lacking:
            columns = set(map(TABLES[name].by_heading().get, headings))
            fits = (
                columns.isdisjoint([None, *LATER_COLUMNS]) and TABLES[name].columns[0] in columns and len(columns) > 1
            )
            if fits or (name == "inputs" and folded(sheet.name) in ("bom", "billofmaterials")):
                remedy = f"Call it {name}, or begin its name with # to have it left out."
                raise ModelError(f"{sheet.label}: this looks like the table of {name}, which the model lacks. {remedy}")


def refuse_too_large(path: Path, tables: dict[str, ModelTable]) -> None:
    if len(tables["parts"].rows) > MOST_PARTS:
        raise ModelError(f"{path}: {too_many('parts', MOST_PARTS)}")
    if len(tables["inputs"].rows) > MOST_ARCS:
        raise ModelError(f"{path}: {too_many('arcs', MOST_ARCS)}")
