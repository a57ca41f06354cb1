"""Dates and durations as they are written: `2027-03-01`, `36 hours`, and Python's own types."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from lleap.model.errors import PlacedError, refusal, shown
from lleap.model.reading import read_date
from lleap.model.timing import LENGTHS

_SHORT = {
    "second": "s sec secs",
    "minute": "min mins",
    "hour": "h hr hrs",
    "day": "d",
    "week": "w wk wks",
    "month": "mo mos",
    "year": "y yr yrs",
}
UNITS = {word: unit for unit in LENGTHS for word in (unit, f"{unit}s", *_SHORT.get(unit, "").split())}
_DURATION = re.compile(r"([-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:e[-+]?\d\d?)?)\s*([a-z][a-z ]*(?:\d+ ?[a-z]+)?)")
_DATE = re.compile(r"(\d{4})-(\d\d?)(?:-(\d\d?)(?:[T ]+(\d.*))?)?", re.ASCII)
_LOCAL_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}", re.ASCII)


class Duration(NamedTuple):
    """A length of time in a unit of its own."""

    amount: Fraction
    unit: str

    def __str__(self) -> str:
        return f"{repr(float(self.amount)).removesuffix('.0')} {self.unit}{'' if self.amount == 1 else 's'}"


def duration_in(written: Any) -> Duration | None:
    """None if it is not meant as one."""
    if isinstance(written := _native(written), timedelta):
        seconds = Fraction(written // timedelta(microseconds=1), 10**6)
        unit = next((unit for unit in ("day", "hour", "minute") if seconds % LENGTHS[unit] == 0), "second")
        return Duration(seconds / LENGTHS[unit], unit)
    if not (isinstance(written, str) and written[-1:].isalpha() and (found := _DURATION.fullmatch(written.lower()))):
        return None
    if found[2] in UNITS:
        return Duration(Fraction(found[1]), UNITS[found[2]])
    if found[2].startswith(("work", "business")):
        remedy = "Write plain days. To count only working days in a lead time, add a lead_time_calendar."
    elif any(map(str.isdigit, found[2])):
        remedy = "Give one number and one unit, such as 26 hours."
    else:
        remedy = "Give a number, with no unit or with seconds, minutes, hours, days, weeks, months or years."
    raise refusal(f"is {shown(written)}, whose unit is not known. {remedy}")


def date_in(written: Any) -> datetime | None:
    """None if it is not meant as one. A time zone is dropped."""
    if isinstance(written, str) and not _DATE.fullmatch(written):
        if _LOCAL_DATE.fullmatch(written):
            raise refusal(f"is {shown(written)}. Write a date with the year first and dashes, like 2026-04-30.")
        return None
    if not isinstance(written := _native(written), str | date):
        return None
    text = written if isinstance(written, str) else written.isoformat()
    try:
        if (found := _DATE.fullmatch(text)) is None:
            raise ValueError(text)
        clock = re.sub(r"^(\d):", r"0\1:", found[4] or "00:00")
        day = f"{found[1]}-{found[2]:0>2}-{found[3] or 1:0>2}"
        return datetime.fromisoformat(f"{day} {clock}").replace(tzinfo=None)
    except ValueError:
        raise refusal(f"is {shown(text)}, but there is no such date. Write it like 2026-04-30 14:00.") from None


def read_start(written: object) -> datetime:
    """Any ISO date, or whatever else a date may be in other fields."""
    with suppress(PlacedError):
        return read_date(written)
    with suppress(PlacedError):
        written = date_in(written) or written
    return read_date(written)


def date_text(moment: datetime) -> str:
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def _native(written: Any) -> Any:
    """NumPy's dates and durations as Python's."""
    kind = type(written).__name__
    if kind in ("datetime64", "timedelta64"):
        written = written.astype(f"{kind}[us]").item()
        if written is None:
            raise refusal("is missing (NaT). Give a time, or leave the key out.")
    return written
