"""What a cell says of an item, a location or a lane: a number, a time, days of cover, a distribution or a name."""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from lleap.analysis.means import mean_of, variance_of
from lleap.formats.importing.network.book import BookTable
from lleap.formats.importing.network.layout import HOLDS, WORDS
from lleap.formats.tables.cells import Cell, CellError, folded, is_missing, name_in, text_in
from lleap.formats.tables.dates import looks_like_date
from lleap.formats.tables.expressions import is_expression, read_expression
from lleap.formats.tables.numbers import looks_like_number
from lleap.formats.tables.table import Spot
from lleap.model.calendars import DAYS
from lleap.model.errors import PlacedError, shown, suggestion
from lleap.model.values import read_value

DAYS_IN = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365 / 12, "year": 365.0}
_SHORT = {"min": "minute", "h": "hour", "hr": "hour", "d": "day", "w": "week", "wk": "week", "mo": "month", "y": "year"}
_A_TIME = re.compile(
    r"(?:in |per |a |/ ?)?(working |business |work ?|calendar )?([a-z]+?)s?(?: of)?(?: cover| supply)?"
)
_WITH_A_UNIT = re.compile(r"(.*?[\d)])\s*([a-z/][a-z/ ]*)", re.IGNORECASE)
_REPEATS = {"daily": "1 day", "weekly": "1 week", "fortnightly": "2 weeks", "monthly": "1 month"}
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SCALES = re.compile(r"000|\b10+\b|thousand|million|^k\b|^[km][$€£]")
_OTHER_WORDS = {
    "backorder": "backlog",
    "backorders": "backlog",
    "lostsales": "lost",
    "fifo": "oldest",
    "lifo": "newest",
}
_MOST_SHARE = {"holding_rate": 2.0, "forecast_error": 5.0, "noise": 5.0, "service_level": 0.99999}


class Fact(NamedTuple):
    """A value as a model would take it, and its cell. A time may be in `working` days, and a rate `per` some days."""

    value: Any
    spot: Spot
    working: bool = False
    per: float | None = None

    def is_from(self, title: str) -> bool:
        return isinstance(self.spot.table, BookTable) and self.spot.table.title == title

    def fault(self, problem: str) -> None:
        self.spot.table.faults.add(self.spot, problem)


Facts: TypeAlias = dict[str, Fact]


def stated(facts: Mapping[str, Fact], *columns: str) -> dict[str, Any]:
    return {column: facts[column].value for column in columns if column in facts}


def value_of(facts: Mapping[str, Fact], column: str, default: Any = None) -> Any:
    return facts[column].value if column in facts else default


def weekday_named(text: str) -> str | None:
    word = text.lower().rstrip(".")
    return next((day for day, name in zip(DAYS, _WEEKDAYS, strict=True) if word[1:] and name.startswith(word)), None)


class FactReader:
    """Reads cells by what their column holds. Times come out in the model's unit, of which a day is `day`."""

    def __init__(self, day: float) -> None:
        self.day = day
        self.means: dict[str, float] = {}
        """Of the parameters."""

    def row(self, table: BookTable, row: int, but: Collection[str] = ()) -> Facts:
        found = (
            (column, self.cell(table, row, place, column, table.units[column]))
            for column, place in table.columns.items()
            if column in HOLDS and column not in but
        )
        return {column: fact for column, fact in found if fact}

    def cell(self, table: BookTable, row: int, place: int, column: str, unit: str = "") -> Fact | None:
        cell = table.cell(row, place)
        if not text_in(cell) if HOLDS[column] in ("name", "word") else is_missing(cell):
            return None
        return table.read(row, place, partial(self._fact, Spot(table, row, place), column, unit))

    def mean(self, value: Any) -> float:
        return value if isinstance(value, float) else mean_of(read_value(value), self.means)

    def variance(self, value: Any) -> float:
        return 0.0 if isinstance(value, float) else variance_of(read_value(value), self.means)

    def drawn(self, spot: Spot, cell: Cell) -> Any:
        """A number, `$name` or a distribution."""
        if not is_expression(text := text_in(cell)):
            return self._number(spot, cell)
        written = read_expression(text, partial(self._number, spot))
        try:
            self.mean(written)
        except PlacedError as error:
            raise CellError(error.faults[0].sentence("the cell")) from None
        except KeyError as error:
            raise CellError(self._no_parameter(error.args[0])) from None
        return written

    def moment(self, spot: Spot, cell: Cell, unit: str = "") -> Any:
        """A date, a day of the week, or a time from the start."""
        text = text_in(cell)
        if day := weekday_named(text):
            return day
        if looks_like_date(cell) or (re.fullmatch(r"4\d{4}|5[0-4]\d{3}", text) and self.day <= 1):  # a day's serial
            assert spot.column is not None
            return spot.table.dates_among(partial(spot.table.column, spot.column)).read(cell)
        return self._time(spot, cell, unit).value

    def _fact(self, spot: Spot, column: str, unit: str, cell: Cell) -> Fact:
        kind = HOLDS[column]
        if kind in ("name", "word"):
            return Fact(name_in(cell) if kind == "name" else _word(cell, WORDS[column]), spot)
        if kind == "moment":
            return Fact(self.moment(spot, cell, unit), spot)
        if isinstance(cell, datetime):
            raise CellError(f"the date {text_in(cell)} stands where a number belongs. Enter the number again.")
        if kind == "time":
            return self._time(spot, _REPEATS.get(text_in(cell).lower(), cell), unit)
        if kind == "rate":
            cell, unit = _split(cell, re.sub(r"^(units|pcs) ?", "", unit))
            return Fact(self._amount(spot, cell), spot, per=_days_in(unit)[0] if unit else None)
        if _SCALES.search(unit) or (kind == "number" and re.search("hour|day|week|month|year", unit)):
            raise CellError(f"lleap does not convert from {shown(unit)}. Give plain numbers, and take that out.")
        if kind == "level":
            return Fact(self._level(spot, cell, unit, signed=column in ("reorder_point", "expedite_up_to")), spot)
        if kind == "share":
            return Fact(self._share(spot, cell, unit, _MOST_SHARE.get(column, 1.0)), spot)
        return Fact(self._number(spot, cell) if kind == "signed" else self._amount(spot, cell), spot)

    def _time(self, spot: Spot, cell: Cell, unit: str) -> Fact:
        cell, unit = _split(cell, unit)
        days, working = _days_in(unit) if unit else (1 / self.day, False)
        value = self.drawn(spot, cell) if is_expression(text_in(cell)) else self._amount(spot, cell)
        return Fact(_scaled(value, days * self.day), spot, working)

    def _level(self, spot: Spot, cell: Cell, unit: str, *, signed: bool) -> Any:
        if (text := text_in(cell)).startswith("{"):
            written = read_expression(text, partial(self._number, spot))
            if "cover" not in written or not set(written) <= {"cover", "plus"}:
                raise CellError(f"{shown(text)} is not a level. Write units, 21 days, or {{cover: 21, plus: 5}}.")
            plus = {"plus": self._number(spot, str(written["plus"]), True)} if "plus" in written else {}
            return {"cover": self._time(spot, str(written["cover"]), "").value, **plus}
        if cover := re.fullmatch(r"cover\s*\((.*)\)", text, re.IGNORECASE):
            return {"cover": self._time(spot, cover[1], "").value}
        cell, unit = _split(cell, unit)
        if unit in ("", "units", "unit", "pcs", "ea", "each", "qty"):
            return self._number(spot, cell) if signed else self._amount(spot, cell)
        return {"cover": self._time(spot, cell, "" if unit == "cover" else unit).value}

    def _share(self, spot: Spot, cell: Cell, unit: str, most: float) -> Any:
        if not re.fullmatch(r"%? ?((per|a|/) ?(year|annum)|p\.?a\.?|annual|yearly|cv)?", unit):
            raise CellError(f"lleap does not convert from {shown(unit)}. Give a plain share, and take that out.")
        share = self._amount(spot, cell)
        # A workbook stores 25% as 0.25, whatever the heading says.
        if isinstance(share, float) and "%" in unit and "%" not in text_in(cell) and share >= 1:
            share /= 100
        if self.mean(share) > most:
            raise CellError(f"{shown(text_in(cell))} is too large for this share. Write it like 20% or 0.2.")
        return share

    def _amount(self, spot: Spot, cell: Cell) -> Any:
        number = self._number(spot, cell)
        if not 0 <= self.mean(number) <= 1e15:
            raise CellError(f"{shown(number)} is {'too large' if self.mean(number) > 0 else 'below zero'}. Change it.")
        return number

    def _number(self, spot: Spot, cell: Cell, among_commas: bool = False) -> Any:
        if isinstance(cell, str) and (text := text_in(cell)).startswith("$"):
            if text[1:] in self.means:
                return text
            if not looks_like_number(text):
                raise CellError(self._no_parameter(text[1:]))
        return spot.table.numbers.read(cell, among_commas=among_commas)

    def _no_parameter(self, name: str) -> str:
        return f"{shown(name)} is not among the parameters. {suggestion(name, self.means, 'Add it there.')}"


def _word(cell: Cell, choices: Iterable[str]) -> str:
    known = {folded(choice): choice for choice in choices}
    word = folded(text_in(cell))
    if (word := _OTHER_WORDS.get(word, word)) not in known:
        remedy = f"{suggestion(text_in(cell), known.values())} Or begin the heading with # to have it left out."
        raise CellError(f"{shown(text_in(cell))} is not known here. {remedy}")
    return known[word]


def _split(cell: Cell, unit: str) -> tuple[Cell, str]:
    """A unit in the cell takes the place of the heading's."""
    found = _WITH_A_UNIT.fullmatch(text_in(cell)) if isinstance(cell, str) and not cell.startswith("$") else None
    return (found[1], found[2].lower()) if found else (cell, unit)


def _days_in(unit: str) -> tuple[float, bool]:
    """The days in a unit of time, and whether they are working days."""
    found = _A_TIME.fullmatch(unit)
    if not found or (word := _SHORT.get(found[2], found[2])) not in DAYS_IN:
        raise CellError(f"{shown(unit)} is not a unit of time. Write hours, days, weeks or months.")
    return DAYS_IN[word], word == "day" and found[1] not in (None, "calendar ")


def _scaled(value: Any, factor: float) -> Any:
    if abs(factor - 1) < 1e-12:
        return value
    if isinstance(value, float):
        return float(f"{value * factor:.15g}")
    if isinstance(value, list):
        return [_scaled(each, factor) for each in value]
    if isinstance(value, Mapping) and "discrete" in value:
        return {"discrete": {_scaled(time, factor): weight for time, weight in value["discrete"].items()}}
    if isinstance(value, Mapping) and not {"poisson", "integers", "negative_binomial", "weibull"} & set(value):
        return {key: _scaled(each, factor) for key, each in value.items()}
    raise CellError("this cannot be turned into the model's unit of time. Give it in that unit.")
