"""What a cell of a model may hold: a number, `$name`, a distribution, or the name of something in another table."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from lleap.formats.tables.cells import Cell, CellError, is_missing, text_in, unquoted
from lleap.formats.tables.expressions import is_expression, read_expression
from lleap.formats.tables.layout import SECTIONS
from lleap.formats.tables.model_tables import ModelTable
from lleap.formats.tables.numbers import looks_like_number
from lleap.model.errors import MOST_FAULTS, shown, suggestion

_STAND_IN = 1.0  # for a cell with a fault, so that the rest of the model can still be checked


class ModelCells:
    """Reads a model's cells, checking references against the `names` of each section."""

    def __init__(self, names: Mapping[str, Collection[str]], samples: ModelTable) -> None:
        self._names = names
        self._samples: dict[str, list[tuple[Any, Any]]] = {}
        for row, name in samples.filled_down("sample"):
            value, weight = (self.value(samples, row, each) for each in ("value", "weight"))
            if value is not None:
                self._samples.setdefault(name, []).append((value, weight))

    def reference(self, table: ModelTable, row: int, column: str) -> str | None:
        name, section = table.name(row, table.columns.get(column)), SECTIONS[column]
        if name is None:
            table.complain_blank(row, table.columns.get(column), column)
        elif name not in self._names[section]:
            table.fault(row, column, self._unknown(table, name, section))
            return None
        return name

    def needed(self, table: ModelTable, row: int, column: str) -> Any:
        if (value := self.value(table, row, column)) is None:
            table.fault(row, column, f"the {column} is blank, and a blank is not 0. Give one.")
        return _STAND_IN if value is None else value

    def value(self, table: ModelTable, row: int, column: str) -> Any:
        if isinstance(cell := table.under(row, column), float):
            return cell
        if is_missing(cell):
            return None
        value = table.read(row, table.columns[column], partial(self.parsed, table))
        return _STAND_IN if value is None else value

    def parsed(self, table: ModelTable, cell: Cell) -> Any:
        if not is_expression(text := text_in(cell)):
            return self._number(table, text, False)
        value = read_expression(text, partial(self._number, table))
        with suppress(AttributeError, KeyError, TypeError, ValueError):
            ((kind, body),) = (entry for entry in value.items() if entry[0] != "shift")
            if list(body) == ["sample"] and kind in ("empirical", "discrete"):
                return {**value, kind: self._sample(kind, str(body["sample"]))}
        return value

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
        return table.numbers.read(text, among_commas=among_commas)

    def _unknown(self, table: ModelTable, name: str, section: str) -> str:
        remedy = "Add it there."
        if len(table.faults.found) < MOST_FAULTS:  # to search thousands of names for each would take minutes
            remedy = suggestion(name, self._names[section], remedy)
        return f"{shown(name)} is not among the {section}. {remedy}"
