"""Working calendars, and the spells in which they are open."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Annotated

from pydantic import Field

from lleap.model.errors import refusal, shown
from lleap.model.frozen import Frozen, Reads
from lleap.model.reading import is_list, list_of, read_text

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_HOURS = re.compile(r"(\d\d):([0-5]\d)-(\d\d):([0-5]\d)", re.ASCII)

Spell = tuple[datetime, datetime]


def _texts(written: object, example: str) -> tuple[str, ...]:
    return list_of(lambda each: read_text(str(each)), example)(written if is_list(written) else [written])


def _read_days(written: object) -> tuple[str, ...]:
    days: set[str] = set()
    for text in _texts(written, "[Mon, Wed]"):
        first, _, last = text.partition("-")
        if not {first, last or first} <= set(DAYS):
            raise refusal(f"has {shown(text)}, which is not a day. Write Mon-Fri, or a list such as [Mon, Wed].")
        begin, end = DAYS.index(first), DAYS.index(last or first)
        days.update(DAYS[(begin + step) % 7] for step in range((end - begin) % 7 + 1))
    return tuple(day for day in DAYS if day in days)


def _read_hours(written: object) -> tuple[str, ...]:
    texts = _texts(written, '["06:00-14:00"]')
    for text in texts:
        if not _HOURS.fullmatch(text):
            raise refusal(f'has {shown(text)}, which is not a shift. Write it like "06:00-14:00".')
    return texts


def _read_closed(written: object) -> tuple[str, ...]:
    texts = _texts(written, "[2027-08-02..2027-08-15, 2027-12-24]")
    for text in texts:
        try:
            _dates(text)
        except ValueError:
            raise refusal(f"has {shown(text)}. Write a date or a range, such as 2027-08-02..2027-08-15.") from None
    return texts


class Calendar(Frozen):
    """The days and hours in which something is open. Each field holds texts in one standard spelling."""

    days: Annotated[tuple[str, ...], Reads(_read_days)] = Field(default=DAYS, description="such as Mon-Fri")
    hours: Annotated[tuple[str, ...], Reads(_read_hours)] = Field(default=(), description="such as 06:00-14:00")
    closed: Annotated[tuple[str, ...], Reads(_read_closed)] = Field(
        default=(), description="dates, and ranges such as 2027-08-02..2027-08-15"
    )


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
