"""The tables of settings and parameters, and the model's time line."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from lleap.analysis.means import written_mean
from lleap.formats.importing.network.book import BookTable, column_of
from lleap.formats.importing.network.facts import DAYS_IN, Fact, FactReader, Facts, value_of
from lleap.formats.importing.network.layout import BOOK, OF_A_PART
from lleap.formats.importing.network.names import Notes
from lleap.formats.importing.network.periods import PeriodGrid
from lleap.formats.tables.cells import folded, is_missing, text_in, unquoted
from lleap.formats.tables.sheets import Sheet
from lleap.formats.tables.table import NOTATION_READERS, Faults, Notation, Spot
from lleap.model.calendars import DAYS
from lleap.model.errors import ModelError, PlacedError, listed, shown, suggestion
from lleap.model.timing import moment_at, time_at
from lleap.model.values import read_value

_LABELS = ("name", "time_unit", "currency")
_OWN = (*_LABELS, "start_date", "horizon", "warmup", "metrics", "format", *NOTATION_READERS)
_FOR_ALL = [column for column in OF_A_PART if column != "stock"]
_KNOWN = {heading: found for heading, found in BOOK["item_locations"].by_heading().items() if found[0] in _FOR_ALL}
_KNOWN |= {folded(name): (name, 0) for name in _OWN} | {"metric": ("metrics", 0), "start": ("start_date", 0)}
_UNITS = ("hour", "day", "week", "month")
_MOST_DAYS = 36_600


@dataclass
class BookSettings:
    """`own` are the model's, and `for_all` hold for each part unless another table says otherwise."""

    own: Facts = field(default_factory=dict)
    for_all: Facts = field(default_factory=dict)
    metrics: list[Fact] = field(default_factory=list)


@dataclass(frozen=True)
class TimeLine:
    """Time 0 is `start`, a day is `day` units of time, and the horizon is `days` after the start."""

    start: datetime
    unit: str
    day: float
    days: float

    def time(self, moment: Any) -> Any:
        """Of a date, or of the first such day of the week. A time stays as it is."""
        if moment in DAYS:
            ahead = (DAYS.index(moment) - self.start.weekday()) % 7
            moment = datetime.fromordinal(self.start.toordinal() + ahead)
        return time_at(moment, self.start, self.unit) if isinstance(moment, datetime) else moment

    def moment(self, time: float) -> datetime:
        return moment_at(time, self.start, self.unit)

    def next_of(self, moment: Any, every: float) -> Any:
        """A first time that is past comes round again, so that next week's import needs no new date."""
        time = self.time(moment)
        return (time % every if every else 0.0) if isinstance(time, float) and time < 0 else time


def settings_sheets(sheet: Sheet | None, changes: Mapping[str, object]) -> list[Sheet]:
    """The table, and then the changes as another."""
    rows: list[list[Any]] = [["setting", "value"]]
    for name, value in changes.items():
        text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        rows.append([str(name), float(value) if type(value) in (int, float) else text])  # type: ignore[arg-type]
    return [*([sheet] if sheet else []), Sheet("--set", "settings", rows)]


def notation_of(sheets: list[Sheet]) -> tuple[Notation, float]:
    """How cells are written, and the length of a day in the model's unit of time."""
    stated: dict[str, str] = {}
    for sheet in sheets:
        table = BookTable("settings", sheet, Notation(), Faults())
        for row, setting, _ in _rows(table) if {"setting", "value"} <= set(table.columns) else ():
            text, spot = text_in(table.under(row, "value")).lower().strip('"'), table.spot(row, "value")
            if setting == "time_unit":
                stated[setting] = text.removesuffix("s")
                if stated[setting] not in _UNITS:
                    raise ModelError(f"{spot}: the time_unit is {shown(text)}. Choose {listed(_UNITS, 'or')}.")
            elif setting in NOTATION_READERS:
                try:
                    stated[setting] = NOTATION_READERS[setting](text)
                except PlacedError as error:
                    raise ModelError(f"{spot}: {error.faults[0].sentence(setting)}") from None
    unit = stated.get("time_unit", "day")
    return Notation(stated.get("decimal_mark"), stated.get("date_order"), time_unit=unit), 1 / DAYS_IN[unit]


def read_parameters(table: BookTable, reader: FactReader) -> Facts:
    """Each may mention those above it."""
    parameters: Facts = {}
    for row, written in table.keyed("parameter"):
        name, spot = written.removeprefix("$"), table.spot(row, "value")
        if name in parameters:
            table.fault(row, "parameter", f"{shown(name)} is listed twice. Keep one.")
        value = table.read(row, spot.column, partial(reader.drawn, spot))
        parameters[name] = Fact(value, spot)
        reader.means[name] = 1.0 if value is None else written_mean(read_value(value), reader.means)
    return parameters


def read_book_settings(tables: list[BookTable], reader: FactReader) -> BookSettings:
    settings = BookSettings()
    for table in tables:
        seen: set[str] = set()
        for row, setting, unit in _rows(table):
            spot, text = table.spot(row, "value"), text_in(table.under(row, "value"))
            if setting == "metrics":
                settings.metrics = settings.metrics if setting in seen else []
                names = [unquoted(text)] if text[0] == '"' else filter(None, re.split(r"\s*[,;\n]\s*", text))
                settings.metrics += [Fact(name, spot) for name in names]
            elif setting in seen:
                table.fault(row, "setting", f"{setting} is set twice. Keep one.")
            elif setting in _FOR_ALL:
                if fact := reader.cell(table, row, table.columns["value"], setting, unit):
                    settings.for_all[setting] = fact
            elif (value := _own(table, spot, setting, unit, reader)) is not None:
                settings.own[setting] = Fact(value, spot)
            seen.add(setting)
    return settings


def time_line(
    own: Facts, forecast: PeriodGrid | None, sales: PeriodGrid | None, unit: str, reader: FactReader, notes: Notes
) -> tuple[TimeLine, dict[str, Any]]:
    """The time line, and the model's fields for it."""
    start, guessed = value_of(own, "start_date"), []
    if start is None:
        start = forecast.first if forecast else sales.end if sales else datetime.fromordinal(datetime.now().toordinal())
        where = "where the forecast begins" if forecast else "where the sales end" if sales else "today"
        guessed.append(f"The start_date, for which stock and orders hold, is {start:%Y-%m-%d}, {where}.")
    elif forecast and not forecast.first <= start < forecast.end:
        span = f"from {forecast.first:%Y-%m-%d} to {forecast.end - timedelta(days=1):%Y-%m-%d}"
        own["start_date"].fault(f"the forecast runs {span}, so it does not hold the start. Change one of them.")
    line = TimeLine(start, unit, reader.day, 0.0)
    times: dict[str, Any] = {name: line.time(own[name].value) for name in ("horizon", "warmup") if name in own}
    for name, time in times.items():
        if isinstance(time, float) and (time < 0 or (name == "horizon" and not time)):
            own[name].fault(f"the {name} is not after the start, which is {start:%Y-%m-%d}. Make it later.")
        elif reader.mean(time) / reader.day > _MOST_DAYS:
            own[name].fault(f"the {name} is over a hundred years after the start. Make it earlier.")
    if "horizon" not in times:
        times["horizon"] = line.time(forecast.end if forecast else start + timedelta(days=365))
        length = f"{line.moment(times['horizon']):%Y-%m-%d}, where the forecast ends" if forecast else "365 days"
        guessed.append(f"The horizon is {length}.")
    if guessed:
        notes.assumptions.append(" ".join(guessed))
    days = math.ceil(reader.mean(times["horizon"]) / reader.day - 1e-9)
    return TimeLine(start, unit, reader.day, days), {"start_date": start, **times}


def _rows(table: BookTable) -> Iterator[tuple[int, str, str]]:
    """Each row that has a value, with its setting and the unit in its name."""
    for row, name in table.keyed("setting", fill_down=True):
        if not (found := column_of(name, _KNOWN.get)):
            remedy = suggestion(name, (*_OWN, *_FOR_ALL), f"Choose {listed(_OWN[:7], 'or', 7)}, or a column of items.")
            table.fault(row, "setting", f"{shown(name)} is not a setting. {remedy}")
        elif text_in(table.under(row, "value")):
            yield row, found[0], found[2]


def _own(table: BookTable, spot: Spot, setting: str, unit: str, reader: FactReader) -> Any:
    assert spot.row is not None
    cell = table.cell(spot.row, spot.column)
    if setting == "start_date":
        return table.date(spot.row, spot.column)
    if setting in ("horizon", "warmup") and not is_missing(cell):
        return table.read(spot.row, spot.column, lambda cell: reader.moment(spot, cell, unit))
    return unquoted(text_in(cell)) if setting in ("name", "currency") else None
