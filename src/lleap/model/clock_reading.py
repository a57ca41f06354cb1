"""Puts the dates and durations in a field on the model's clock, before the field's own reader sees them.

An object that is built apart from a model has no clock. It holds such a field as it was written, with each date and
duration as a `TimeText`, and is read again when a model takes it in.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, Literal, TypeAlias

from lleap.model.errors import Fault, PlacedError, refusal, shown
from lleap.model.reading import FrozenMap, Held, Reader, is_blank, is_list, list_of, read_at
from lleap.model.time_words import Duration, date_in, date_text, duration_in, read_start
from lleap.model.timing import KNOWN_UNITS, LENGTHS, time_at, unit_of

Role: TypeAlias = Literal["duration", "moment", "any moment", "opening"] | None
"""What a number may be written as. A `moment` is not before time 0, and an `opening` that is, is at 0."""

_LENGTHS_WITHIN = ("repeat", "cover")
_SPREADS = ("sd", "scale", "exponential", "poisson")
_AS_PARAMETER = "$the time "
_NO_TIMES = ("plus", "shape", "calc", "kind", "file", "sheet", "row", "column", "where")


class TimeText(str):
    """A date or a duration that waits for a model's clock."""

    __slots__ = ()


@dataclass(frozen=True)
class Dial:
    """What a model's clock counts, and from when."""

    start: datetime | None
    time_unit: str

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Dial":
        """From a model's fields as written, whose faults are left for their own readers to tell."""
        start = None if is_blank(fields.get("start_date")) else datetime.min
        with suppress(PlacedError):
            start = start and read_start(fields["start_date"])
        return cls(start, str(fields.get("time_unit", "day")))

    def time_of(self, written: datetime | Duration) -> float:
        told = shown(date_text(written) if isinstance(written, datetime) else str(written))
        if (unit := unit_of(self.time_unit)) is None:
            remedy = f"Make the time_unit {KNOWN_UNITS}, or give a plain number."
            raise refusal(f"is {told}, but the length of the time_unit {shown(self.time_unit)} is not known. {remedy}")
        if isinstance(written, Duration):
            return float(written.amount * LENGTHS[written.unit] / LENGTHS[unit])
        if self.start is None:
            raise refusal(f"is the date {told}, but the model has no start_date. Add one: the date at time 0.")
        return time_at(written, self.start, unit)


DIAL: ContextVar[Dial | None] = ContextVar("dial", default=None)
"""That of the model which is being built."""


@contextmanager
def reading_by(dial: Dial) -> Iterator[None]:
    token = DIAL.set(dial)
    try:
        yield
    finally:
        DIAL.reset(token)


def on_clock(written: Any, role: Role, keys: Role = None) -> Any:
    """`role` is that of the values, and `keys` that of the keys if it is a timetable."""
    if type(written) in (float, int) or (isinstance(written, str) and written.isdecimal()):
        return written
    if isinstance(written, Mapping):
        return _timetable(written, keys, role) if keys else _mapping(written, role)
    if not isinstance(written, str) and hasattr(written, "arguments") and awaits_clock(written):
        return _mapping(dict(written), role)  # a distribution that was built apart
    if role is None:
        return written
    if not is_list(written):
        return time_for(written, role)
    items = written if isinstance(written, tuple) else tuple(written)
    if all(isinstance(item, float) for item in items):
        return items
    return list_of(partial(on_clock, role=role), "")(items)


def time_for(written: Any, role: Role) -> Any:
    """The time of a date or a duration. Anything else is returned as it is."""
    if role is None or type(written) in (float, int) or (found := date_in(written) or duration_in(written)) is None:
        return written
    text, dial = date_text(found) if isinstance(found, datetime) else str(found), DIAL.get()
    if role == "duration" and isinstance(found, datetime):
        raise refusal(f"is the date {text}, but must be a length of time, such as 14 or 2 weeks.")
    if dial is None:
        return TimeText(text)
    if (time := dial.time_of(found)) >= 0 or role == "any moment" or isinstance(found, Duration):
        return time
    if role == "opening":
        return 0.0
    assert dial.start is not None
    raise refusal(f"is {text}, which is before the start_date, {date_text(dial.start)}. Change one of them.")


def read_key(read: Reader[Held], key: object) -> Held:
    try:
        return read(key)
    except PlacedError as error:
        raise PlacedError([Fault((), f"has a key that {error.faults[0].problem}", str(key))]) from None


def awaits_clock(held: Any) -> bool:
    """Whether there is a `TimeText` in a value or in an object."""
    if isinstance(held, str):
        return isinstance(held, TimeText)
    if isinstance(held, tuple | dict):
        inner = (*held, *held.values()) if isinstance(held, dict) else held
    elif hasattr(held, "__pydantic_fields_set__"):
        inner = tuple(getattr(held, name) for name in held.__pydantic_fields_set__)
    else:
        return False
    return any(awaits_clock(each) for each in inner if type(each) is not float)


def as_parameters(held: Any) -> Any:
    return _each_text(held, lambda text: f"{_AS_PARAMETER}{text}" if isinstance(text, TimeText) else text)


def as_time_texts(held: Any) -> Any:
    return _each_text(
        held, lambda text: TimeText(text[len(_AS_PARAMETER) :]) if text.startswith(_AS_PARAMETER) else text
    )


def _each_text(held: Any, change: Callable[[str], str]) -> Any:
    if isinstance(held, Mapping):
        return {_each_text(key, change): _each_text(entry, change) for key, entry in held.items()}
    if isinstance(held, tuple):
        return tuple(_each_text(each, change) for each in held)
    return change(held) if isinstance(held, str) else held


def with_start(fields: dict[str, Any]) -> dict[str, Any]:
    """With no `start_date`, time 0 is the midnight before the earliest dated order."""
    if is_blank(fields.get("start_date")) and (dates := order_dates(fields.get("demands"))):
        return fields | {"start_date": min(dates).replace(hour=0, minute=0, second=0, microsecond=0)}
    return fields


def order_dates(demands: object) -> list[datetime]:
    """The dates under `at`, in a model's demands as they were written."""
    dates = []
    for demand in demands.values() if isinstance(demands, Mapping) else ():
        times: Any = demand.get("at") if isinstance(demand, Mapping) else getattr(demand, "at", None)
        for time in times if is_list(times) and not isinstance(times, Iterator) else ():
            if type(time) is not float:
                with suppress(PlacedError):
                    dates.append(date_in(time))
    return [each for each in dates if each is not None]


def _mapping(written: Mapping[Any, Any], role: Role) -> Mapping[Any, Any]:
    """A distribution, `over_time` or a cover."""
    return FrozenMap({key: read_at(str(key), partial(_entry, key, role), body) for key, body in written.items()})


def _entry(key: object, role: Role, body: Any) -> Any:
    if key == "over_time":
        return on_clock(body, role, "any moment")
    if key == "discrete":
        return on_clock(body, None, role)
    if key in _NO_TIMES:
        return body
    return on_clock(body, "duration" if key in _LENGTHS_WITHIN or (role and key in _SPREADS) else role)


def _timetable(written: Mapping[Any, Any], keys: Role, role: Role) -> Mapping[Any, Any]:
    entries = {}
    for spelt, entry in written.items():
        if (key := read_key(partial(time_for, role=keys), spelt)) in entries:
            raise PlacedError([Fault((), f"has the time {shown(key)} twice. Keep one.", str(spelt))])
        entries[key] = read_at(str(spelt), partial(on_clock, role=role), entry)
    return FrozenMap(entries)
