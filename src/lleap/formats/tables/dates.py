"""Dates as people write them: `2026-04-03`, `03/04/2026`, `3-Apr-26`, `Jan-98`."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property, lru_cache

from lleap.formats.tables.cells import AmbiguityError, Cell, CellError, refuse_failure, text_in
from lleap.model.errors import shown

ORDERS = ("dmy", "mdy", "ymd")

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:length]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)}
_CLOCK = re.compile(
    r"[ t,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(?:z|utc|[-+]\d\d(?::?\d\d)?)?$", re.ASCII
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_WEEK = re.compile(r"(\d{4})-?w(\d\d)", re.ASCII)
_FIELDS = re.compile(r"([a-z]+|\d+)(?:st|nd|rd|th)?[-/., ]+([a-z]+|\d+)(?:st|nd|rd|th)?(?:[-/., ]+(\d+))?\.?", re.ASCII)
_DAY_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's count of days
_SERIALS = 20_000, 2_958_466  # from 1954 to the end of 9999
_LONGEST = 60


class Dates:
    """Reads the dates of one column. `03/04/2026` goes by the stated `order`, or else by the one that fits all."""

    def __init__(self, others: Callable[[], Iterable[Cell]], order: str | None, setting: str) -> None:
        self._others = others
        self._stated = order
        self._setting = setting

    def read(self, cell: Cell) -> datetime:
        """A number is `20260403`, or a spreadsheet's count of days."""
        if isinstance(cell, datetime):
            return cell
        text = text_in(cell)
        readings = _readings(text)
        with suppress(ValueError):
            if not readings and _SERIALS[0] <= float(text) < _SERIALS[1]:
                return _DAY_ZERO + timedelta(seconds=round(float(text) * 86_400))
        if not readings:
            refuse_failure(text)
            raise CellError(f"{shown(text)} is not a date. Write it like 2026-04-30.")
        if self._stated:
            if self._stated not in readings:
                raise CellError(f'{shown(text)} does not fit the order of dates, which is set to "{self._stated}".')
            return readings[self._stated]
        usual = {order: date for order, date in readings.items() if order != "ymd"} or readings
        if "ymd" in readings and readings["ymd"] not in usual.values() and self._may_begin_with_year:
            order = min(usual, key=lambda order: order not in self._fitting)
            if order not in self._fitting:
                return readings["ymd"]
            raise AmbiguityError(
                f"{shown(text)} could be {readings['ymd']:%Y-%m-%d} or {usual[order]:%Y-%m-%d}. "
                f"Set {self._setting} to ymd for the first, or to {order} for the second."
            )
        if len(fitting := {date for order, date in usual.items() if order in self._fitting}) == 1:
            return fitting.pop()
        if len(set(usual.values())) == 1:
            return next(iter(usual.values()))
        if re.match(r"\d+\.", text) and self._fitting >= {"dmy", "mdy"}:  # no country puts the month first with points
            return usual["dmy"]
        raise AmbiguityError(
            f"{shown(text)} could be {usual['dmy']:%Y-%m-%d} or {usual['mdy']:%Y-%m-%d}. "
            f"Set {self._setting} to dmy for the first, or to mdy for the second."
        )

    @cached_property
    def _all_readings(self) -> dict[str, dict[str, datetime]]:
        texts = {text_in(cell) for cell in self._others() if isinstance(cell, str)}
        return {text: readings for text in texts if (readings := _readings(text))}

    @cached_property
    def _fitting(self) -> set[str]:
        return set(ORDERS).intersection(*self._all_readings.values())

    @cached_property
    def _may_begin_with_year(self) -> bool:
        """Most dates with a short year can be read so, and few are meant so. Those that are lie closer together."""
        if "ymd" not in self._fitting or not self._all_readings:
            return False
        dates = {order: [each[order] for each in self._all_readings.values()] for order in self._fitting}
        spans = {order: max(own) - min(own) for order, own in dates.items()}
        own, others = spans.pop("ymd"), min(spans.values(), default=timedelta.max)
        return own < others or (own == others and any(re.match(r"\d\d-\d\d-", text) for text in self._all_readings))


def looks_like_date(cell: Cell) -> bool:
    return isinstance(cell, datetime) or bool(_readings(text_in(cell)))


@lru_cache(maxsize=2**14)
def _readings(text: str) -> dict[str, datetime]:
    """The date under each order that the text fits. A time zone is dropped."""
    if len(text) > _LONGEST:
        return {}
    text, since_midnight = _WEEKDAY.sub("", text.lower()), timedelta()
    if clock := _CLOCK.search(text):
        hours = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        since_midnight = timedelta(hours=hours, minutes=int(clock[2]), seconds=float(clock[3] or 0))
        text = text[: clock.start()]
    found = {}
    for order in ORDERS:
        with suppress(ValueError, KeyError, OverflowError):
            found[order] = _day(text, order) + since_midnight
    return found


def _day(text: str, order: str) -> datetime:
    if week := _WEEK.fullmatch(text):
        return datetime.fromisocalendar(int(week[1]), int(week[2]), 1)
    if re.fullmatch(r"(19|20|99)\d{6}", text):
        return datetime(int(text[:4]), int(text[4:6]), int(text[6:]))
    if not (found := _FIELDS.fullmatch(text)):
        raise ValueError(text)
    first, second, third = found.groups()
    if third is None:  # a month
        year, month = (first, second) if len(first) == 4 and first.isdigit() else (second, first)
        if month.isdigit() and (len(year) != 4 or re.search(r"[., ]", text)):
            raise ValueError(text)
        return datetime(_year(year), _month(month), 1)
    if first.isalpha():
        order = "mdy"
    elif len(first) == 4:
        order = "ymd"
    elif second.isalpha() and (order == "mdy" or len(third) == 4):
        order = "dmy"
    fields = dict(zip(order, found.groups(), strict=True))
    return datetime(_year(fields["y"]), _month(fields["m"]), int(fields["d"]))


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (0 if len(digits) == 4 else 1900 if int(digits) >= 69 else 2000)


def _month(word: str) -> int:
    return int(word) if word.isdigit() else MONTHS[word]
