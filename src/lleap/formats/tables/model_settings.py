"""The table of settings: a row for each key at the top of a model."""

import re
from collections.abc import Iterator
from typing import Any

from lleap.formats.tables.cells import folded, text_in, unquoted
from lleap.formats.tables.layout import NUMBER_SETTINGS, SETTINGS
from lleap.formats.tables.model_cells import ModelCells
from lleap.formats.tables.model_tables import ModelTable
from lleap.formats.tables.sheets import Sheet
from lleap.formats.tables.table import NOTATION_READERS, Faults, Notation, Spot
from lleap.model.errors import ModelError, Place, PlacedError, shown, suggestion

_KNOWN = {folded(name): name for name in SETTINGS} | {"metric": "metrics"}


def stated_notation(sheet: Sheet) -> Notation:
    """Read the decimal mark, date order and time unit, on which reading the other cells depends."""
    table, stated = ModelTable("settings", sheet, Notation(), Faults()), {}
    for row, setting, text in _rows(table) if table.is_sound else ():
        if setting == "time_unit" and text:
            stated[setting] = text
        if setting in NOTATION_READERS and text:
            try:
                stated[setting] = NOTATION_READERS[setting](text.lower().strip('"'))
            except PlacedError as error:
                raise ModelError(f"{table.spot(row, 'value')}: {error.faults[0].sentence(setting)}") from None
    return Notation(stated.get("decimal_mark"), stated.get("date_order"), time_unit=stated.get("time_unit", "day"))


def read_settings(table: ModelTable, cells: ModelCells, spots: dict[Place, Spot]) -> dict[str, Any]:
    """Read the settings, and add their cells to `spots`. Metrics may have a row each, or share a cell."""
    settings: dict[str, Any] = {}
    for row, setting, text in _rows(table):
        if not text:
            continue
        if setting == "metrics":
            for metric in [unquoted(text)] if text[0] == '"' else filter(None, re.split(r"\s*[,;\n]\s*", text)):
                settings.setdefault(setting, []).append(metric)
                spots[setting, len(settings[setting]) - 1] = table.spot(row, "value")
            continue
        if (setting,) in spots:
            table.fault(row, "setting", f"{setting} is set twice. Keep one.")
        spots[setting,] = table.spot(row, "value")
        if setting in NUMBER_SETTINGS:
            settings[setting] = cells.value(table, row, "value")
        elif setting == "start_date":
            settings[setting] = table.date(row, table.columns["value"])
        else:
            settings[setting] = text.lower().strip('"') if setting in NOTATION_READERS else unquoted(text)
    return {setting: value for setting, value in settings.items() if value is not None}


def _rows(table: ModelTable) -> Iterator[tuple[int, str, str]]:
    for row, name in table.filled_down("setting"):
        if folded(name) in _KNOWN:
            yield row, _KNOWN[folded(name)], text_in(table.under(row, "value"))
        else:
            table.fault(row, "setting", f"{shown(name)} is not a setting. {suggestion(name, SETTINGS)}")
