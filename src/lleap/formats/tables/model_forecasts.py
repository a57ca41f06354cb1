"""The table of forecasts: long, with a row for each period, or wide, with a column for each."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from lleap.formats.tables.cells import BLANK_FORECAST, Cell, folded, is_missing, text_in
from lleap.formats.tables.dates import MONTHS, looks_like_date
from lleap.formats.tables.model_cells import ModelCells
from lleap.formats.tables.model_tables import ModelTable
from lleap.formats.tables.table import Spot
from lleap.model.clock_reading import Dial, reading_by
from lleap.model.errors import PlacedError, shown
from lleap.model.frozen import marks_of
from lleap.model.network import Forecast
from lleap.model.time_words import date_text
from lleap.model.timing import A_MONDAY, first_of_month


class _Entry(NamedTuple):
    """A period, by its date or its number, with the cell that names it and the cell of its units."""

    period: datetime | int
    label: Spot
    units: Spot


class _UnusableError(Exception):
    """What is wrong with one demand's forecast, and where."""


class ForecastTable:
    """Lines each demand's periods up with the model's start."""

    def __init__(self, table: ModelTable, cells: ModelCells, root: dict[str, Any]) -> None:
        self._table, self._cells, self._root, self._dial = table, cells, root, Dial.of(root)
        self._periods = list(self._headings())
        if table.periods and len(table.columns) > 1:
            remedy = "Give a column for each period, or the columns period and quantity."
            table.complain(table.header, None, f"the table is both wide and long. {remedy}")

    def fill(self, forecast: dict[str, Any], rows: list[int]) -> list[Spot]:
        """Give it `values`, and a `per` if it has none. Returns the cell of each value."""
        table = self._table
        if table.periods:
            entries = [_Entry(period, at, at._replace(row=row)) for row in rows for period, at in self._periods]
        else:
            entries = [entry for row in rows for entry in self._long_entry(row)]
        try:
            spots = self._lined_up(forecast, entries) if len(entries) >= len(rows) * max(len(table.periods), 1) else []
        except _UnusableError as error:
            table.faults.add(*error.args)
            spots = []
        forecast.setdefault("per", 1.0)
        forecast["values"] = [self._units(spot) for spot in spots] or [1.0]
        return spots

    def _units(self, spot: Spot) -> Any:
        assert spot.row is not None
        if (value := self._cells.value_at(self._table, spot.row, spot.column)) is None:
            self._table.faults.add(spot, BLANK_FORECAST)
        return 1.0 if value is None else value

    def _headings(self) -> Iterator[tuple[datetime | int, Spot]]:
        table, header = self._table, self._table.header or 0
        dates = table.dates_among(lambda: (table.cell(header, column) for column in table.periods))
        latest = None
        for column in table.periods:
            period: datetime | int | None
            if month := MONTHS.get(table.heading(column).lower()):
                # The first is the last such month by the start, and each other the next after the one before.
                since = latest or first_of_month(self._dial.start or A_MONDAY, -12)
                period = latest = first_of_month(since, (month - since.month - 1) % 12 + 1)
            elif (period := _count_in(table.cell(header, column))) is None:
                period = table.read(header, column, dates.read)
            if period is not None:
                yield period, Spot(table, header, column)

    def _long_entry(self, row: int) -> Iterator[_Entry]:
        table, column = self._table, self._table.columns["period"]
        period: datetime | int | None = _count_in(table.cell(row, column))
        if is_missing(table.cell(row, column)):
            table.complain_blank(row, column, "period")
        elif (period := table.date(row, column) if period is None else period) is not None:
            yield _Entry(period, Spot(table, row, column), table.spot(row, "quantity"))

    def _lined_up(self, forecast: dict[str, Any], entries: list[_Entry]) -> list[Spot]:
        dates = [entry.period for entry in entries if isinstance(entry.period, datetime)]
        counts = [entry.period for entry in entries if isinstance(entry.period, int)]
        if dates and counts:
            raise _UnusableError(entries[0].label, "some periods are dates and some are numbers. Make them all dates.")
        places = (
            self._by_date(forecast, dates, entries[0].label) if dates else self._by_count(forecast, counts, entries)
        )
        placed: dict[int, _Entry] = {}
        for place, entry in zip(places, entries, strict=True):
            if (other := placed.setdefault(place, entry)) is not entry:
                twin = f"row {(other.units.row or 0) + 1}" if other.units.row != entry.units.row else "another column"
                raise _UnusableError(
                    entry.units, f"the demand has this period in {twin} too. Keep one, or add them up."
                )
        first, last = placed[min(placed)], placed[max(placed)]
        if min(placed) > 0 or max(placed) < 0:
            edge, entry = ("begins after", first) if min(placed) > 0 else ("ends before", last)
            remedy = "Give the units for that period too, or change the start_date."
            raise _UnusableError(entry.label, f"the forecast {edge} the period that holds the start. {remedy}")
        if (gap := next((place for place in range(len(placed) + 1) if place not in placed), 0)) < max(placed):
            after = placed[min(place for place in placed if place > gap)]
            raise _UnusableError(after.label, "the period before this one is missing, and a gap is not 0. Add it.")
        return [placed[place].units for place in range(gap)]

    def _by_count(self, forecast: dict[str, Any], counts: list[int], entries: list[_Entry]) -> list[int]:
        label = entries[0].label
        heading = folded(self._table.heading(label.column or 0))
        if heading == "month" and self._dial.start and self._dial.start.month != 1:
            raise _UnusableError(label, "this could count from January or from the start. Give dates, like 2027-03.")
        if "per" not in forecast and heading not in ("day", "week", "month"):
            raise _UnusableError(
                label, "the length of a period is not known. Give dates, or the demand a forecast_per."
            )
        if min(counts) > 1:
            raise _UnusableError(label, "periods are counted from 1, the one that holds the start. Or give dates.")
        forecast.setdefault("per", heading)
        return [count - min(counts) for count in counts]

    def _by_date(self, forecast: dict[str, Any], dates: list[datetime], label: Spot) -> list[int]:
        if (start := self._dial.start) is None:
            raise _UnusableError(label, "this is a date, but the model has no start_date. Add one to the settings.")
        if "per" not in forecast:
            forecast["per"] = _period_of(sorted(set(dates)), label)
        try:
            with reading_by(self._dial):
                written = forecast["per"]
                is_parameter = isinstance(written, str) and written.startswith("$")
                per = _read_per(self._root["parameters"].get(written[1:]) if is_parameter else written)
                times = [self._dial.time_of(date) for date in dates]
        except PlacedError as error:
            raise _UnusableError(label, error.faults[0].sentence("the period")) from None
        if per == "month":
            return [12 * (date.year - start.year) + date.month - start.month for date in dates]
        if per == "week":
            return [(date.date() - start.date() + timedelta(start.weekday())).days // 7 for date in dates]
        if not isinstance(per, float):
            raise _UnusableError(label, "periods with dates need a constant length. Give the forecast_per as a number.")
        if odd := [date for date, time in zip(dates, times, strict=True) if abs(time / per - round(time / per)) > 1e-9]:
            told = f"periods of {shown(per)} run from the start_date, and none begins on {date_text(odd[0])}"
            raise _UnusableError(label, f"{told}. Change the start_date, or set forecast_per to week or month.")
        return [round(time / per) for time in times]


def _read_per(written: object) -> Any:
    mark = marks_of(Forecast)["per"]
    assert callable(mark)
    return mark(written)


def _count_in(cell: Cell) -> int | None:
    """A larger number is a date, as a spreadsheet counts them."""
    text = text_in(cell)
    return (
        int(text) if text.isdecimal() and len(text) < 9 and not looks_like_date(cell) and int(text) < 20_000 else None
    )


def _period_of(dates: list[datetime], label: Spot) -> Any:
    if len(dates) < 2:
        raise _UnusableError(label, "one date does not tell how long a period is. Give the demand a forecast_per.")
    gap = min(later - earlier for earlier, later in pairwise(dates))
    is_monthly = len({date.day for date in dates}) == 1 or all((date + timedelta(1)).day == 1 for date in dates)
    if is_monthly and 28 <= gap.days <= 31:
        return "month"
    return "week" if gap == timedelta(weeks=1) and dates[0].weekday() == 0 else gap
