"""The units in a table of items, which stand in a heading or in a column of their own."""

import re
from collections.abc import Callable

from lleap.formats.importing.roles import Export
from lleap.formats.tables.cells import folded, text_in
from lleap.formats.tables.columns import with_unit
from lleap.model.errors import shown

_DAYS_IN = {
    "minutes": ("min|mins|minutes?", 1 / 1440),
    "hours": ("h|hrs?|hours?", 1 / 24),
    "days": ("d|days?", 1.0),
    "weeks": ("w|wks?|weeks?", 7.0),
    "months": ("mo|mos|mths?|months?", 30.0),
}
_NO_COUNT = re.compile(r"[$€£¥%]|\b(usd|eur|gbp|chf|value|cover|days?|weeks?|wks?|months?)\b")
_MANY = re.compile(r"(?:per|/) ?(1[,. ]?0{2,3}|10)\b|\b(000)'?s?\b")


def is_count(heading: str) -> bool:
    """Whether a heading counts units, and not dollars or days of cover."""
    return not _NO_COUNT.search(with_unit(heading)[1])


def scale_of(table: Export, role: str) -> tuple[Callable[[int], float], list[str]]:
    """What each row's number is to be multiplied by, and what that assumes."""
    heading = table.heading(table.roles[role]).lower()
    if role == "lead_time":
        return _days(table, heading)
    if role == "cost" and (columns := table.free(["priceunit", "costunit", "per", "priceper", "costper"])):
        told = f"That cost is divided by {table.column_shown(columns[0])}, where that is a number."
        return lambda row: 1 / _units_priced(table, row, columns[0]), [told]
    if not (many := _MANY.search(heading)):
        return lambda _: 1.0, []
    if many[1] and role == "cost":
        units = int(re.sub(r"\D", "", many[1]))
        return lambda _: 1 / units, [f"That cost is for {units:,} units."]
    return lambda _: 1000.0, [f"That {role} is in thousands."]


def _days(table: Export, heading: str) -> tuple[Callable[[int], float], list[str]]:
    if not (columns := table.free(["leadtimeunit", "leadtimeunits", "leadtimeuom", "ltunit", "ltuom", "timeunit"])):
        words = re.findall(
            "[a-z]+", with_unit(heading)[1] or folded(heading).removeprefix("leadtime").removeprefix("in")
        )
        unit = next(filter(None, map(_time_unit, [*words, *re.findall("week|month|hour", heading)])), "days")
        turned = "" if unit == "days" else ", and is turned into days"
        return lambda _: _DAYS_IN[unit][1], [f"That lead_time is in {unit}{turned}."]

    def in_row(row: int) -> float:
        text = text_in(table.cell(row, columns[0]))
        if not (own := _time_unit(text.lower())):
            table.complain(row, columns[0], f"{shown(text)} is no unit of time. Give hours, days, weeks or months.")
        return _DAYS_IN[own or "days"][1]

    return in_row, [f"That lead_time is turned into days by {table.column_shown(columns[0])}."]


def _time_unit(word: str) -> str | None:
    return next((unit for unit, (spellings, _) in _DAYS_IN.items() if re.fullmatch(spellings, word)), None)


def _units_priced(table: Export, row: int, column: int) -> float:
    return (text_in(table.cell(row, column))[:1].isdigit() and table.amount(row, column)) or 1
