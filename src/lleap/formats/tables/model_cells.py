"""What a cell of a model may hold: a number, a date, `$name`, a distribution, or names from another table."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import partial
from typing import Any

from lleap.formats.tables.cells import BLANK_FORECAST, Cell, CellError, is_missing, text_in, unquoted
from lleap.formats.tables.changing_cells import is_changing, read_changing
from lleap.formats.tables.dates import looks_like_date
from lleap.formats.tables.expressions import is_expression, read_expression
from lleap.formats.tables.layout import DATE_COLUMNS, SECTIONS
from lleap.formats.tables.model_tables import ModelTable
from lleap.formats.tables.numbers import looks_like_number
from lleap.model.errors import MOST_FAULTS, shown, suggestion
from lleap.model.time_words import UNITS

_STAND_IN = 1.0  # for a cell with a fault, so that the rest of the model can still be checked
_DURATION = re.compile(r"([-+]?[\d.,][\d.,' ]{0,40}?)\s*([a-z][a-z ]*)", re.IGNORECASE)
_ISO_DATE = re.compile(r"\d{4}-\d\d?-\d")
_LISTED = re.compile(r'\s*"(?:[^"\\]|\\.)*"\s*|[^,;\n]+')


class ModelCells:
    """Reads a model's cells, checking references against the `names` of each section."""

    def __init__(self, names: Mapping[str, Collection[str]], samples: ModelTable, series: ModelTable) -> None:
        self._names = names
        self._samples: dict[str, list[tuple[Any, Any]]] = {}
        self._series: dict[str, dict[str, Any]] = {}
        self.unused_series: dict[str, int] = {}
        for row, name in samples.filled_down("sample"):
            value, weight = (self.value(samples, row, each) for each in ("value", "weight"))
            if value is not None:
                self._samples.setdefault(name, []).append((value, weight))
        for row, name in series.filled_down("series"):
            self.unused_series.setdefault(name, row)
            self._add_step(series, row, self._series.setdefault(name, {"over_time": {}}))

    def reference(self, table: ModelTable, row: int, column: str) -> str | None:
        name, section = table.name(row, table.columns.get(column)), SECTIONS[column]
        if name is None:
            table.complain_blank(row, table.columns.get(column), column)
        elif name not in self._names[section]:
            table.fault(row, column, self._unknown(table, name, section))
            return None
        return name

    def references(self, table: ModelTable, row: int, column: str) -> list[str]:
        """A cell with one name, or several with commas or semicolons between. One that has such a mark is in quotes."""
        text, section = text_in(table.under(row, column)), SECTIONS[column]
        if unquoted(text) in self._names[section] or not re.search(r"[,;\n\[]", text):
            return [self.reference(table, row, column) or text]
        inside = text[1:-1] if text[0] + text[-1] == "[]" else text
        names = [unquoted(name.strip()) for name in _LISTED.findall(inside) if name.strip()]
        if unknown := [name for name in names if name not in self._names[section]]:
            table.fault(row, column, self._unknown(table, unknown[0], section))
        return names

    def time(self, table: ModelTable, row: int) -> Any:
        """Under the heading Date, a number is a date too, as a spreadsheet counts them."""
        place = table.columns.get("time")
        if place is not None and "date" in table.heading(place).lower() and looks_like_number(table.cell(row, place)):
            return table.date(row, place) or 0.0
        if isinstance(time := self.needed(table, row, "time"), Mapping):
            table.fault(row, "time", "this must be a number, a date or a $parameter.")
            return _STAND_IN
        return time

    def needed(self, table: ModelTable, row: int, column: str) -> Any:
        if (value := self.value(table, row, column)) is None:
            table.fault(row, column, f"the {column} is blank, and a blank is not 0. Give one.")
        return _STAND_IN if value is None else value

    def value(self, table: ModelTable, row: int, column: str) -> Any:
        cell = table.under(row, column)
        if column in DATE_COLUMNS and not looks_like_number(cell) and looks_like_date(cell):
            return table.date(row, table.columns[column]) or _STAND_IN
        return self.value_at(table, row, table.columns.get(column))

    def value_at(self, table: ModelTable, row: int, place: int | None) -> Any:
        if isinstance(cell := table.cell(row, place), float):
            return cell
        if is_missing(cell):
            return None
        value = table.read(row, place, partial(self.parsed, table))
        return _STAND_IN if value is None else value

    def numbers(self, table: ModelTable, cell: Cell) -> Any:
        """A list in one cell, or a history."""
        if is_expression(text := text_in(cell)):
            return self.parsed(table, cell)
        by_commas = ";" not in text
        if by_commas and re.search(r"\d,\d", text):
            raise CellError(
                f"{shown(text)} could be read in two ways. Put a space after each comma, or use semicolons."
            )
        pieces = [piece.strip() for piece in text.strip("[]").split("," if by_commas else ";")]
        if any(map(is_missing, pieces)):
            raise CellError(BLANK_FORECAST)
        return [self._number(table, piece, by_commas and len(pieces) > 1) for piece in pieces]

    def parsed(self, table: ModelTable, cell: Cell, among_commas: bool = False) -> Any:
        if is_changing(text := text_in(cell)):
            return read_changing(text, partial(self.parsed, table), self._series_named)
        if not is_expression(text):
            return self._number(table, text, among_commas)
        value = read_expression(text, partial(self._number, table))
        with suppress(AttributeError, KeyError, TypeError, ValueError):
            ((kind, body),) = (entry for entry in value.items() if entry[0] != "shift")
            if list(body) == ["sample"] and kind in ("empirical", "discrete"):
                return {**value, kind: self._sample(kind, str(body["sample"]))}
        return value

    def _add_step(self, table: ModelTable, row: int, series: dict[str, Any]) -> None:
        if (time := self.time(table, row)) in series["over_time"]:
            table.fault(row, "time", "the series has this time above. Keep one.")
        series["over_time"][time] = self.needed(table, row, "value")
        if (repeat := self.value(table, row, "repeat")) is not None and series.setdefault("repeat", repeat) != repeat:
            table.fault(row, "repeat", "the series has another repeat above. Give it once.")

    def _series_named(self, text: str) -> Any:
        if (name := unquoted(text)) not in self._series:
            remedy = suggestion(name, self._series, "Add it there, or write over_time(0: 70, 304: 150).")
            raise CellError(f"{shown(name)} is not a series in the table over_time. {remedy}")
        self.unused_series.pop(name, None)
        return deepcopy(self._series[name])

    def _sample(self, kind: str, name: str) -> Any:
        if name not in self._samples:
            raise CellError(
                f"{shown(name)} is not among the samples. {suggestion(name, self._samples, 'Add it there.')}"
            )
        entries = self._samples[name]
        if any((weight is None) == (kind == "discrete") for _, weight in entries):
            raise CellError("discrete needs a weight for every value of the sample, and empirical for none.")
        if kind == "discrete" and len(dict(entries)) < len(entries):
            raise CellError("the sample has a value twice. Keep one, with the sum of their weights.")
        return dict(entries) if kind == "discrete" else [value for value, _ in entries]

    def _number(self, table: ModelTable, text: str, among_commas: bool) -> float | str:
        """`$5` is five dollars, unless there is such a parameter."""
        name = unquoted(text)
        if name.startswith("$") and name[1:] in self._names["parameters"]:
            return name
        if name.startswith("$") and not looks_like_number(text):
            raise CellError(self._unknown(table, name[1:], "parameters"))
        if text in self._names["parameters"] and not looks_like_number(text):
            raise CellError(f"{shown(text)} is not a number. For the parameter, put $ before its name.")
        if (duration := _DURATION.fullmatch(text)) and duration[2].lower().split()[-1] in UNITS:
            return f"{table.numbers.read(duration[1], among_commas=among_commas)} {duration[2]}"
        if _ISO_DATE.match(text):
            return text
        return table.numbers.read(text, among_commas=among_commas)

    def _unknown(self, table: ModelTable, name: str, section: str) -> str:
        remedy = "Add it there."
        if len(table.faults.found) < MOST_FAULTS:  # to search thousands of names for each would take minutes
            remedy = suggestion(name, self._names[section], remedy)
        return f"{shown(name)} is not among the {section}. {remedy}"
