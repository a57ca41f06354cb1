"""Between dates and a model's clock."""

from calendar import monthrange
from datetime import datetime, timedelta

from lleap.model.errors import Fault, PlacedError, listed, shown

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
LENGTHS = _SECONDS | {unit: months * 365 * 86_400 // 12 for unit, months in _MONTHS.items()}
"""In seconds, as durations. A year has 365 days, and a month a twelfth of those."""
KNOWN_UNITS = listed(LENGTHS, "or", len(LENGTHS))
A_MONDAY = datetime(2001, 1, 1)
"""Time 0 of a model with no `start_date`."""


def time_at(moment: datetime, start: datetime, time_unit: str) -> float:
    """A date's time. Months are calendar months, so each first is a whole time if the start is a first too."""
    if (unit := _unit(time_unit)) in _SECONDS:
        return (moment - start) / timedelta(seconds=_SECONDS[unit])
    months = 12 * (moment.year - start.year) + moment.month - start.month + _of_month(moment) - _of_month(start)
    return months / _MONTHS[unit]


def moment_at(time: float, start: datetime, time_unit: str) -> datetime:
    """The inverse of `time_at`."""
    if (unit := _unit(time_unit)) in _SECONDS:
        return start + timedelta(seconds=time * _SECONDS[unit])
    months, share = divmod(time * _MONTHS[unit] + _of_month(start), 1)
    first = first_of_month(start, int(months))
    return first + timedelta(days=share * monthrange(first.year, first.month)[1])


def first_of_month(moment: datetime, months_later: int = 0) -> datetime:
    year, month = divmod(12 * moment.year + moment.month - 1 + months_later, 12)
    return datetime(year, month + 1, 1)


def unit_of(time_unit: str) -> str | None:
    """Its key in `LENGTHS`, or None if its length is not known."""
    unit = time_unit.strip().lower().removesuffix("s")
    return unit if unit in LENGTHS else None


def _unit(time_unit: str) -> str:
    if unit := unit_of(time_unit):
        return unit
    problem = f"is {shown(time_unit)}, whose length is not known, and the model has dates. Choose {KNOWN_UNITS}."
    raise PlacedError([Fault(("time_unit",), problem)])


def _of_month(moment: datetime) -> float:
    return (moment - datetime(moment.year, moment.month, 1)) / timedelta(monthrange(moment.year, moment.month)[1])
