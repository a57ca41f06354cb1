"""Working calendars, and the spells in which they are open."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Annotated, Any

from pydantic import Field

from lleap.model.calendar_words import DAYS as DAYS, read_closed, read_days, read_hours
from lleap.model.frozen import Frozen, Reads
from lleap.model.reading import Bare

Spell = tuple[datetime, datetime]

_Days = Annotated[tuple[str, ...], Reads(read_days, written=str | tuple[str, ...])]
_Hours = Annotated[tuple[str, ...], Reads(read_hours, written=str | tuple[str, ...])]
_Closed = Annotated[tuple[str, ...], Reads(read_closed, written=str | tuple[str, ...])]


class Calendar(Frozen):
    """The days and hours in which something is open. Each field holds texts in one standard spelling."""

    days: _Days = Field(default=DAYS, description="such as Mon-Fri")
    hours: _Hours = Field(default=(), description="such as 06:00-14:00")
    closed: _Closed = Field(default=(), description="dates, and ranges such as 2027-08-02..2027-08-15")

    @classmethod
    def _before_read(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """In YAML's braces, `days: Mon, Wed` makes a key of Wed, with no value."""
        joined: dict[str, Any] = {}
        for key, written in fields.items():
            last = next(reversed(joined), "")
            is_stray = isinstance(written, Bare) and not written and key not in cls.model_fields
            if is_stray and isinstance(joined.get(last), str):
                joined[last] += f", {key}"
            else:
                joined[key] = written
        return joined


def open_spells(calendar: Calendar, first: date, last: date, *, whole_days: bool = False) -> list[Spell]:
    """Those that belong to these days and the ones between, in order and apart."""
    closed, shifts = [_dates(text) for text in calendar.closed], [] if whole_days else calendar.hours
    hours = sorted(map(_shift, shifts)) or [(timedelta(), timedelta(days=1))]
    days = (first + timedelta(days=count) for count in range((last - first).days + 1))
    midnights = (
        datetime(day.year, day.month, day.day)
        for day in days
        if DAYS[day.weekday()] in calendar.days and not any(begin <= day <= end for begin, end in closed)
    )
    return _joined((midnight + begin, midnight + end) for midnight in midnights for begin, end in hours)


def common_spells(one: Sequence[Spell], other: Sequence[Spell]) -> list[Spell]:
    found, place = [], 0
    for begin, end in one:
        while place < len(other) and other[place][1] <= begin:
            place += 1
        for others_begin, others_end in (other[index] for index in range(place, len(other))):
            if others_begin >= end:
                break
            found.append((max(begin, others_begin), min(end, others_end)))
    return found


def _joined(spells: Iterable[Spell]) -> list[Spell]:
    found: list[Spell] = []
    for begin, end in spells:
        if found and begin <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((begin, end))
    return found


def _dates(text: str) -> tuple[date, date]:
    first, _, last = text.partition("..")
    return date.fromisoformat(first), date.fromisoformat(last or first)


def _shift(text: str) -> tuple[timedelta, timedelta]:
    """From the midnight before it begins."""
    numbers = [int(number) for number in re.split("[:-]", text)]
    begin, end = (timedelta(hours=hours, minutes=minutes) for hours, minutes in (numbers[:2], numbers[2:]))
    return begin, end if end > begin else end + timedelta(days=1)
