"""A cache of the tables that a model refers to, so that each is read and indexed once."""

from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path

from lleap.formats.histories.periods import periods_in
from lleap.formats.histories.reference import Reference
from lleap.formats.tables.cells import folded, text_in
from lleap.formats.tables.columns import column_named, column_number, header_above_values, widest_row
from lleap.formats.tables.sheets import Sheet, sheets_named
from lleap.formats.tables.summaries import without_summaries
from lleap.formats.tables.table import Faults, Notation, Table, find_header
from lleap.model.errors import ModelError, PlacedError, listed, refusal, shown, suggestion


class TableCache:
    """Finds the tables, rows and columns that references name. A bad one raises; bad cells go to `faults`."""

    def __init__(self) -> None:
        self.faults = Faults()
        self._sheets = cache(_sheets_or_error)
        self._table = cache(self._new_table)
        self._header = cache(_header)
        self._index = cache(_index)
        self._picks = cache(_picks)
        self.periods = cache(periods_in)

    def table(self, file: Path, reference: Reference, usual: Collection[str] = ()) -> Table:
        """`usual` are headings that may mark the header, besides those that the reference names."""
        sheets = self._sheets(file, reference.sheet)
        if isinstance(sheets, str):
            raise refusal(f"cannot be read: {sheets}")
        names, by_row = tuple(reference.columns()), reference.row is not None
        if len(sheets) > 1:
            fitting = [each for each in sheets if names and _header_with(each, names[:1]) is not None]
            if len(fitting) != 1:
                raise refusal(f'could be in {listed((each.name for each in sheets), "or")}. Say which, with "sheet".')
            sheets = fitting
        header = self._header(sheets[0], () if by_row else (*names, *usual))
        return self._table(sheets[0], header, Notation(reference.decimal_mark, reference.date_order))

    def column(self, table: Table, name: str) -> int:
        if isinstance(found := column_named(table, name), str):
            raise _fault_in(table, found)
        return found

    def rows(self, table: Table, reference: Reference) -> Sequence[int]:
        """The rows that `where` picks, ignoring case."""
        chosen = table.rows
        for name, value in (reference.where or {}).items():
            column = self.column(table, name)
            found = self._picks(table, column).get(value.strip().casefold(), [])
            chosen = found if chosen is table.rows else sorted(set(chosen).intersection(found))
            if not chosen:
                index = self._index(table, (column,))
                remedy = "Change one condition." if found else suggestion(value, index, "Check its spelling.")
                raise _fault_in(table, f"no row is left with {shown(value)} under {shown(name)}. {remedy}")
        return chosen

    def row(self, table: Table, reference: Reference) -> int:
        """The row that has the reference's name to the left of the values."""
        name, periods = str(reference.row).strip(), self.periods(table)
        index = self._index(table, tuple(range(periods[0] if periods else table.width)))
        found = index.get(name, [])
        if reference.where:
            found = sorted(set(found).intersection(self.rows(table, reference)))
        if not found and table.header is not None and table.headings[: periods[0] if periods else 1].count(name):
            return table.header  # there is no header
        if not found:
            raise _fault_in(table, f"no row begins with {shown(name)}. {suggestion(name, index, 'Give such a name.')}")
        if len(found) > 1:
            rows = f"rows {found[0] + 1} and {found[1] + 1}"
            raise _fault_in(table, f'{shown(name)} is in {rows}. Keep one, or choose with "where".')
        return found[0]

    def _new_table(self, sheet: Sheet, header: int | None, notation: Notation) -> Table:
        table = Table(sheet, header, notation, self.faults)
        table.rows = without_summaries(sheet.rows, table.rows)
        table.check_widths()
        return table


def _fault_in(table: Table, problem: str) -> PlacedError:
    return refusal(f"cannot be read: {table.sheet.label}: {problem}")


def _sheets_or_error(file: Path, sheet: str | None) -> list[Sheet] | str:
    try:
        return sheets_named(file, sheet)
    except ModelError as error:
        return str(error)


def _header_with(sheet: Sheet, names: Sequence[str]) -> int | None:
    """A short number is taken for the place of a column, and not for a heading."""
    headings = (name for name in names if not 0 < column_number(name) <= len(sheet.rows[widest_row(sheet)]))
    wanted = set(map(folded, headings)) - {""}
    return find_header(sheet, lambda texts: len(wanted.intersection(texts)) * (1 + sum(map(bool, texts)) / 1000))


def _header(sheet: Sheet, names: Sequence[str]) -> int | None:
    if (header := _header_with(sheet, names)) is not None:
        return header
    number = column_number(names[0]) if names else 0
    return header_above_values(sheet, number - 1) if number else widest_row(sheet)


def _index(table: Table, columns: Sequence[int]) -> dict[str, list[int]]:
    index: dict[str, list[int]] = {}
    for row in table.rows:
        for text in {text_in(table.cell(row, column)) for column in columns}:
            index.setdefault(text, []).append(row)
    return index


def _picks(table: Table, column: int) -> dict[str, list[int]]:
    picks: dict[str, list[int]] = {}
    for row in table.rows:
        picks.setdefault(text_in(table.cell(row, column)).casefold(), []).append(row)
    blanks = picks.get("", [])
    if blanks and blanks[0] != table.rows[0] and len(picks) - 1 + len(blanks) == len(table.rows):
        problem = "the cell is blank, and may or may not mean the name above it. Fill in the column."
        table.complain(blanks[0], column, problem)
    return picks
