"""Times in words: as dates where the model has a start date, and else in its unit."""

from contextlib import suppress
from datetime import datetime, timedelta

from lleap.model.errors import ModelError, printable
from lleap.model.model import Model
from lleap.model.timing import moment_at

_BRIEF = timedelta(days=3)  # a stretch for which the time of day matters


def date_at(model: Model, time: float) -> datetime | None:
    """None if the model has no dates, or none for this time."""
    with suppress(ModelError, OverflowError, ValueError):  # a unit of unknown length, or a time past the year 9999
        if model.start_date is not None:
            moment = moment_at(time, model.start_date, model.time_unit) + timedelta(seconds=30)
            return moment.replace(second=0, microsecond=0)
    return None


def moment(model: Model, time: float) -> str:
    date = date_at(model, time)
    return f"{printable(model.time_unit)} {figure(time)}" if date is None else date.date().isoformat()


def stretch(model: Model, start: float, end: float) -> str:
    first, last = date_at(model, start), date_at(model, end)
    if first is None or last is None:
        return f"{printable(model.time_unit)} {figure(start)} to {figure(end)}"
    if last - first < _BRIEF and any(each.hour or each.minute for each in (first, last)):
        return f"{first.isoformat(' ', 'minutes')} to {last.isoformat(' ', 'minutes')}"
    return f"{first.date()} to {last.date()}"


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 1000 else f"{number:.4g}"
