"""From dates to a model's clock."""

from calendar import monthrange
from datetime import datetime, timedelta

from lleap.model.errors import Fault, PlacedError, listed, shown

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}


def time_at(moment: datetime, start: datetime, time_unit: str) -> float:
    """A date's time. Months are calendar months, so each first is a whole time if the start is a first too."""
    unit = time_unit.strip().lower().removesuffix("s")
    if unit in _SECONDS:
        return (moment - start) / timedelta(seconds=_SECONDS[unit])
    if unit not in _MONTHS:
        choices = listed([*_SECONDS, *_MONTHS], "or", 8)
        problem = f"is {shown(time_unit)}, whose length is not known, and the orders have dates. Choose {choices}."
        raise PlacedError([Fault(("time_unit",), problem)])
    months = 12 * (moment.year - start.year) + moment.month - start.month + _of_month(moment) - _of_month(start)
    return months / _MONTHS[unit]


def _of_month(moment: datetime) -> float:
    return (moment - datetime(moment.year, moment.month, 1)) / timedelta(monthrange(moment.year, moment.month)[1])
