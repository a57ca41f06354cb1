"""A table of forecast or sales, long or wide, as units in each period for each item at a location."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lleap.formats.importing.network.book import BookTable
from lleap.formats.importing.network.names import Key, Notes, Register, part_name
from lleap.formats.importing.network.periods import PeriodGrid, grid_of, looks_like_period, period_reader
from lleap.formats.tables.cells import Cell, CellError, folded, is_missing, text_in
from lleap.formats.tables.dates import MONTHS
from lleap.formats.tables.table import Spot
from lleap.model.errors import shown
from lleap.model.timing import first_of_month

Units = NDArray[np.float64]
_BY_WEEK = 7
_LEAST_DAYS = 3  # with fewer dates, gaps say nothing of the periods


@dataclass
class PeriodUnits:
    """`units` has NaN where nothing is given. `cell` says where a period stands, or should."""

    grid: PeriodGrid
    units: dict[Key, Units] = field(default_factory=dict)
    spots: dict[Key, Spot] = field(default_factory=dict)
    columns: dict[int, int] = field(default_factory=dict)
    """Of each period, in a wide table."""

    def cell(self, key: Key, period: int) -> Spot:
        return self.spots[key]._replace(column=self.columns.get(period))


def read_series(table: BookTable, register: Register, start: datetime | None, notes: Notes) -> PeriodUnits | None:
    if not table.rows:
        return None
    if "date" in table.columns and "quantity" in table.columns:
        return _long(table, register, notes)
    for column in ("date", "quantity"):
        table.columns.pop(column, None)
    return _wide(table, register, start, notes)


def _wide(table: BookTable, register: Register, start: datetime | None, notes: Notes) -> PeriodUnits | None:
    dates = _dated_headings(table) or _bare_months(table, start, notes)
    if not dates:
        remedy = "Give it the columns date and quantity, or a column for each period, such as Jan-27 or 2027-W05."
        if table.title == "forecast":
            remedy += " Months with no year need the setting start_date."
        table.complain(table.header, None, f"there are no periods. {remedy}")
        return None
    table.numeric = table.periods = list(dates)
    if not (grid := _grid(table, {date: Spot(table, table.header, place) for place, date in dates.items()}, True)):
        return None
    series, numbers = PeriodUnits(grid), _Numbers(table)
    for place, date in dates.items():
        if series.columns.setdefault(grid.period_of(date), place) != place:
            table.complain(table.header, place, f"there are two columns for {date:%Y-%m-%d}. Keep one.")
    for row, key in register.keys(table, fill_down=True):
        units = np.full(grid.size, np.nan)
        units[list(series.columns)] = [numbers.read(row, place) for place in series.columns.values()]
        if key in series.units:
            notes.count(f"Several rows of {table.title} are added up, for {{}}.", part_name(key))
            other = series.units[key]
            units = np.where(np.isnan(units), other, units + np.nan_to_num(other))
        series.units[key] = units
        series.spots.setdefault(key, table.spot(row, "item"))
    return series


def _long(table: BookTable, register: Register, notes: Notes) -> PeriodUnits | None:
    at, numbers = table.columns["date"], _Numbers(table)
    rows = {cell: row for row in reversed(table.rows) if not is_missing(cell := table.cell(row, at))}
    read = period_reader(list(rows), table.dates_among(lambda: iter(rows)).read)
    dates = {cell: date for cell, row in rows.items() if (date := table.read(row, at, read))}
    spots = {date: Spot(table, rows[cell], at) for cell, date in dates.items()}
    if not spots:
        table.complain_blank(table.rows[0], at, "date")
    if not spots or not (grid := _grid(table, spots, table.title == "forecast")):
        return None
    series, periods = PeriodUnits(grid), {cell: grid.period_of(date) for cell, date in dates.items()}
    sums: dict[Key, dict[int, float]] = {}
    for row, key in register.keys(table, fill_down=True):
        if (period := periods.get(table.cell(row, at))) is None:
            if is_missing(table.cell(row, at)):
                table.complain_blank(row, at, "date")
        elif not math.isnan(units := numbers.read(row, table.columns["quantity"])):
            if key not in sums:
                sums[key], series.spots[key] = {}, table.spot(row, "item")
            if period in sums[key] and table.title == "forecast":
                notes.count("Several rows of forecast for one period are added up, for {}.", part_name(key))
            sums[key][period] = sums[key].get(period, 0.0) + units
        elif table.title == "forecast":
            table.fault(row, "quantity", "the forecast is blank, and a blank is not 0. Give a number.")
        else:
            sums.setdefault(key, {}).setdefault(period, math.nan)
            series.spots.setdefault(key, table.spot(row, "item"))
    for key, own in sums.items():
        series.units[key] = np.zeros(grid.size)
        series.units[key][list(own)] = list(own.values())
        if len(own) < grid.size and table.title == "forecast":
            told = (
                f"The forecast has no row for some {grid.word}s of {{}}. They count as 0: if that is wrong, add rows."
            )
            notes.count(told, part_name(key), warn=grid.days != 1)
    if table.title == "sales" and any(len(own) < grid.size for own in sums.values()):
        notes.assumptions.append(f"A {grid.word} with no row in sales had none.")
    return series


class _Numbers:
    """Reads each distinct cell once, as most of a large table is a few small numbers."""

    def __init__(self, table: BookTable) -> None:
        self._table = table
        self._known: dict[Cell, float] = {}

    def read(self, row: int, place: int) -> float:
        table = self._table
        if (cell := table.cell(row, place)) in self._known:
            return self._known[cell]
        if is_missing(cell):
            number: float | None = math.nan
        elif text_in(cell) in ("-", "\u2013"):  # an accountant's zero
            number = 0.0
        else:
            number = table.number(row, place) if table.title == "sales" else table.amount(row, place)
        if number is None:
            return 0.0
        self._known[cell] = number
        return number


def _dated_headings(table: BookTable) -> dict[int, datetime]:
    assert table.header is not None
    cells = {place: cell for place, cell in enumerate(table.sheet.rows[table.header]) if looks_like_period(cell)}
    read = period_reader(list(cells.values()), table.dates_among(lambda: iter(cells.values())).read)
    return {place: date for place in cells if (date := table.read(table.header, place, read))}


def _bare_months(table: BookTable, start: datetime | None, notes: Notes) -> dict[int, datetime]:
    """A forecast begins with the last such month up to the start, and sales end with the last before it."""
    months = {place: MONTHS[word] for place, each in enumerate(table.headings) if (word := folded(each)) in MONTHS}
    if not months or (start is None and table.title == "forecast"):
        return {}
    numbers, start = list(months.values()), start or datetime.now()
    later = list(_months_later(numbers))
    if table.title == "forecast":
        back = (start.month - numbers[0]) % 12
    else:
        back = (start.month - 1 - numbers[-1]) % 12 + 1 + later[-1]
    dates = {place: first_of_month(start, count - back) for place, count in zip(months, later, strict=True)}
    notes.assumptions.append(f"The months of {table.title} have no year, and begin in {min(dates.values()):%B %Y}.")
    return dates


def _months_later(numbers: list[int]) -> Iterator[int]:
    count = 0
    for place, number in enumerate(numbers):
        count += place and (number - numbers[place - 1] - 1) % 12 + 1
        yield count


def _grid(table: BookTable, spots: dict[datetime, Spot], is_complete: bool) -> PeriodGrid | None:
    """`is_complete` if every period must be there. Days may be missing, as weekends often are."""
    dates = sorted(spots)

    def complain(date: datetime, problem: str) -> None:
        table.faults.add(spots[date], problem)

    try:
        grid = grid_of(dates)
    except CellError as error:
        complain(dates[0], str(error))
        return None
    if len(dates) == 1 and not grid.months:
        complain(dates[0], "there is one date, which does not show how long a period is. Add the next.")
        return None
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)]
    if is_complete and grid.days == 1 and sorted(gaps)[len(gaps) // 2] > _LEAST_DAYS:
        usual = max(gaps, key=gaps.count)
        odd = next((date for date, gap in zip(dates[1:], gaps, strict=True) if _differ(gap, usual)), dates[1])
        complain(odd, "the periods differ in length. Make them all days, all weeks or all months.")
        return None
    if is_complete and grid.days != 1 and len(dates) < grid.size:
        lacking = next(period for period, date in enumerate(dates) if grid.period_of(date) != period)
        when = shown(f"{grid.begin(lacking):%Y-%m-%d}")
        remedy = "Add it, or make the periods all days, all weeks or all months."
        complain(dates[lacking], f"the {grid.word} of {when} is missing before this one. {remedy}")
        return None
    return grid


def _differ(gap: int, usual: int) -> bool:
    return gap != usual if usual <= _BY_WEEK else abs(gap - usual) > _LEAST_DAYS


def regridded(units: Units, edges: list[float], onto: list[float]) -> Units:
    """The units between other edges, taken as even within each period."""
    so_far: Units = np.interp(onto, edges, np.concatenate([[0.0], np.cumsum(units)]))
    return so_far[1:] - so_far[:-1]
