"""The periods of a forecast or of sales: how they are written, and how long they are."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from lleap.formats.tables.cells import Cell, CellError, text_in
from lleap.formats.tables.dates import looks_like_date
from lleap.model.errors import shown
from lleap.model.timing import first_of_month

_YEAR = r"(?P<year>(?:19|20)\d\d)"
_COUNT = r"(?P<kind>w|wk|cw|kw|week|q|m)[-. ]?(?P<count>\d\d?)"
_SPELLINGS = [re.compile(each) for each in (rf"{_YEAR}[-/. ]?{_COUNT}", rf"{_COUNT}[-/., ]+{_YEAR}")]
_SIX_DIGITS = re.compile(rf"{_YEAR}(?P<count>\d\d)")
_MOST_PERIODS = 20_000


class PeriodGrid(NamedTuple):
    """Periods that follow each other, each of some `months` or else of some `days`."""

    first: datetime
    size: int
    months: int = 0
    days: int = 0

    @property
    def length(self) -> float:
        """In days."""
        return self.days or self.months * 365.25 / 12

    @property
    def end(self) -> datetime:
        return self.begin(self.size)

    @property
    def word(self) -> str:
        if self.months:
            return {1: "month", 3: "quarter", 12: "year"}.get(self.months, f"{self.months} months")
        return {1: "day", 7: "week"}.get(self.days, f"{self.days} days")

    def begin(self, period: int) -> datetime:
        if self.months:
            return first_of_month(self.first, period * self.months)
        return self.first + timedelta(days=period * self.days)

    def period_of(self, moment: datetime) -> int:
        if self.months:
            return (_month_count(moment) - _month_count(self.first)) // self.months
        return (moment - self.first).days // self.days

    def edges(self) -> list[float]:
        """As counts of days."""
        return [self.begin(period).toordinal() for period in range(self.size + 1)]


def looks_like_period(cell: Cell) -> bool:
    text = text_in(cell).lower()
    is_serial = bool(re.fullmatch(r"[3-5]\d{4}", text))
    return looks_like_date(cell) or is_serial or any(each.fullmatch(text) for each in (*_SPELLINGS, _SIX_DIGITS))


def period_reader(cells: Sequence[Cell], read_date: Callable[[Cell], datetime]) -> Callable[[Cell], datetime]:
    """Reads the midnight at which a period begins. `202703` is a month, unless another such number is past 12."""
    counts = [int(found["count"]) for cell in cells if (found := _SIX_DIGITS.fullmatch(text_in(cell)))]
    unnamed = "w" if max(counts, default=0) > 12 else "m"

    def read(cell: Cell) -> datetime:
        text = text_in(cell).lower()
        found = next(filter(None, (each.fullmatch(text) for each in (*_SPELLINGS, _SIX_DIGITS))), None)
        if not found:
            return datetime.fromordinal(read_date(cell).toordinal())
        year, count, kind = int(found["year"]), int(found["count"]), found.groupdict().get("kind", unnamed)
        with suppress(ValueError):
            if kind in ("m", "q"):
                return datetime(year, count if kind == "m" else 3 * count - 2, 1)
            return datetime.fromisocalendar(year, count, 1)
        raise CellError(f"{year} has no such period as {shown(text_in(cell))}. Write it like 2027-W05 or 2027-02.")

    return read


def grid_of(dates: Sequence[datetime]) -> PeriodGrid:
    """The longest periods that fit these sorted dates. Each date of a month must be its first, its last or one day."""
    first, last = dates[0], dates[-1]
    months = [_month_count(date) for date in dates]
    days_of_month = {date.day for date in dates}
    is_monthly = len(days_of_month) == 1 or all((date + timedelta(days=1)).day == 1 for date in dates)
    if is_monthly and all(date.day == 1 for date in dates[:1] if len(dates) == 1):
        step = gcd(*(later - earlier for earlier, later in pairwise(months)))
        step = step if step in (3, 12) and first.day == 1 and first.month % 3 == 1 else 1
        return PeriodGrid(first_of_month(first), (months[-1] - months[0]) // step + 1, months=step)
    step = gcd(*((later - earlier).days for earlier, later in pairwise(dates)))
    step = step if step and step % 7 == 0 and (step == 7 or (last - first).days == step * (len(dates) - 1)) else 1
    if (size := (last - first).days // step + 1) > _MOST_PERIODS:
        raise CellError(f"the dates run from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Correct the one that is far off.")
    return PeriodGrid(first, size, days=step)


def _month_count(moment: datetime) -> int:
    return 12 * moment.year + moment.month
