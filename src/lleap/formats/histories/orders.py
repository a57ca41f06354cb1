"""A demand's orders, from a table that has a row for each order, or a row for each part."""

import re
from datetime import datetime
from typing import NamedTuple

from lleap.formats.histories.reference import Orders
from lleap.formats.histories.table_cache import TableCache
from lleap.formats.tables.cells import folded, is_missing, text_in
from lleap.formats.tables.columns import columns_among, what_it_holds
from lleap.formats.tables.dates import MONTHS, looks_like_date
from lleap.formats.tables.table import Spot, Table
from lleap.model.errors import listed, refusal, shown

TIMES = ("date", "orderdate", "time", "datetime", "timestamp", "day", "week", "month", "period", "at", "duedate")
QUANTITIES = ("quantity", "qty", "orderquantity", "orderqty", "quantityordered", "qtyordered", "units", "demand")
_PARTS = re.compile(
    "(part|item|material|product|article|component|model|sku)(number|num|no|nr|id|code|name|description)?"
    "|stockcode|pn|upc|ean|gtin|description|artikel(nummer)?"
)
_COUNTED = ("day", "week", "month")


class Order(NamedTuple):
    """One order. `spot` is its quantity's cell, if the table has those, and a blank quantity is None."""

    time: float | datetime
    quantity: float | None
    spot: Spot | None


def orders_in_row(cache: TableCache, table: Table, reference: Orders) -> list[Order]:
    row, periods, header = cache.row(table, reference), cache.periods(table), table.header
    if header is None or row == header:
        raise refusal(f"needs dates or times as headings, and {table.sheet.label} has none. Add them.")
    table.numeric = periods
    dates = table.dates_among(lambda: (table.cell(header, column) for column in periods))
    times = [
        table.read(header, column, dates.read)
        if looks_like_date(table.heading(column))
        else table.amount(header, column)
        for column in periods
    ]
    return [_order(table, time, row, column) for time, column in zip(times, periods, strict=True) if time is not None]


def orders_in_columns(
    cache: TableCache, table: Table, reference: Orders, has_quantity: bool, time_unit: str
) -> list[Order]:
    """`has_quantity` says that the demand has its own."""
    when = _column(cache, table, reference.time, "time", TIMES)
    units = None if has_quantity else _column(cache, table, reference.quantity, "quantity", QUANTITIES)
    if reference.where is None:
        _refuse_several_parts(table)
    rows, orders = cache.rows(table, reference), []
    are_dates = "date" in table.heading(when).lower() or any(looks_like_date(table.cell(row, when)) for row in rows)
    table.numeric = [*([] if are_dates else [when]), *([] if units is None else [units])]
    year = None if are_dates else _year_column(table, when, time_unit)
    for row in rows:
        time = table.date(row, when) if are_dates else _counted_time(table, row, when, year)
        if time is not None:
            orders.append(Order(time, None, None) if units is None else _order(table, time, row, units))
        elif is_missing(table.cell(row, when)) and reference.blanks is None:
            table.complain(row, when, 'the time is blank. Give one, or leave such orders out with "blanks: skip".')
    return orders


def _year_column(table: Table, when: int, time_unit: str) -> int | None:
    """The column of years beside one of months or weeks. Without it, those must be the model's unit."""
    counted, years = folded(table.heading(when)), columns_among(table, ["year", "yr", "fiscalyear"])
    if years and counted in ("week", "month"):
        return years[0]
    if years and years[0] != when and len(set(map(text_in, table.column(years[0])))) > 1:
        raise refusal(f"would mix the years of {table.sheet.label}. Join its columns into dates, like 2026-04-30.")
    if counted in _COUNTED and (unit := folded(time_unit).removesuffix("s")) != counted:
        remedy = f"Set time_unit to {counted}, or give dates."
        raise refusal(f"counts {counted}s in {table.sheet.label}, and the model {unit}s. {remedy}")
    return None


def _counted_time(table: Table, row: int, when: int, year: int | None) -> float | datetime | None:
    if year is None or is_missing(table.cell(row, when)):
        return table.amount(row, when)
    years, count = text_in(table.cell(row, year)), text_in(table.cell(row, when))
    try:
        if len(years) != 4:
            raise ValueError(years)
        if folded(table.heading(when)) == "week":
            return datetime.fromisocalendar(int(years), int(count), 1)
        return datetime(int(years), MONTHS.get(count.lower()) or int(count), 1)
    except (ValueError, OverflowError):
        table.complain(row, when, f"{shown(count)} of the year {shown(years)} is no date. Give both, like 4 and 2026.")
        return None


def _order(table: Table, time: float | datetime, row: int, column: int) -> Order:
    return Order(time, table.amount(row, column), Spot(table, row, column))


def _column(cache: TableCache, table: Table, name: str | None, key: str, usual: tuple[str, ...]) -> int:
    if name is not None:
        return cache.column(table, name)
    if len(found := columns_among(table, usual)) != 1:
        raise refusal(f"needs {shown(key)}, to say which column of {table.sheet.label} that is. {what_it_holds(table)}")
    return found[0]


def _refuse_several_parts(table: Table) -> None:
    for column, heading in enumerate(table.headings):
        names = filter(None, map(text_in, table.column(column))) if _PARTS.fullmatch(folded(heading)) else ()
        if len(parts := list(dict.fromkeys(names))) > 1:
            choice = f"where: {{{table.heading(column)}: {parts[0]}}}"
            raise refusal(
                f"would mix orders for {listed(parts)}. Choose with {shown(choice)}, or all with where: {{}}."
            )
