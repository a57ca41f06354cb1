"""Days, hours and closures as people write them, each read into one spelling."""

import re
from datetime import date, datetime, time
from typing import Any

from lleap.model.errors import PlacedError, refusal, shown
from lleap.model.reading import is_blank, is_list
from lleap.model.time_words import date_in

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
BETWEEN_ENTRIES = re.compile(r"\s*(?:[,;\n&+]|\band\b)\s*", re.IGNORECASE)
BETWEEN_DATES = re.compile(r"\s*(?:\.{2,3}|[\u2013\u2014\u2026]|\s(?:to|through|-)\s)\s*", re.IGNORECASE)

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NUMBERS = {name[:length]: day for day, name in enumerate(_NAMES) for length in range(2, 10)} | {"weds": 2}
_GROUPS = {"weekday": "mon-fri", "weekend": "sat-sun", "daily": "mon-sun", "all": "mon-sun", "every day": "mon-sun"}
_TO = re.compile(r"\s*(?:\.{2,3}|[-\u2013\u2014]|\b(?:to|through|thru)\b)\s*")
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)?\s*(am|pm|h)?", re.ASCII)
_DAY = 24 * 60


def read_days(written: object) -> tuple[str, ...]:
    days: set[int] = set()
    for entry in _entries(written):
        text = str(entry).lower()
        for piece in re.split(r"[\s/]+", _TO.sub("-", _GROUPS.get(text.removesuffix("s"), text))):
            ends = [_NUMBERS.get(name.removesuffix("."), -1) for name in piece.split("-")]
            if -1 in ends or len(ends) > 2:
                remedy = "Write Mon-Fri, or a list such as Mon, Wed."
                raise refusal(f"has {shown(str(entry))}, which is not a day. {remedy}")
            days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    if not days:
        raise refusal("is empty, so the calendar is never open. Give days such as Mon-Fri, or leave the key out.")
    return tuple(DAYS[day] for day in sorted(days))


def days_text(days: tuple[str, ...]) -> str:
    is_a_range = len(days) > 2 and DAYS.index(days[-1]) - DAYS.index(days[0]) == len(days) - 1
    return f"{days[0]}-{days[-1]}" if is_a_range else ", ".join(days)


def read_hours(written: object) -> tuple[str, ...]:
    if isinstance(written, list) and not written:
        raise refusal("is empty, so the calendar is never open. Give hours such as 06:00-14:00, or leave the key out.")
    shifts = sorted({_shift(str(entry)) for entry in _entries(written)})
    return () if shifts == ["00:00-24:00"] else tuple(shifts)


def read_closed(written: object) -> tuple[str, ...]:
    spells = sorted({_closure(entry) for entry in _entries(written)})
    return tuple(str(first) if first == last else f"{first}..{last}" for first, last in spells)


def _entries(written: Any) -> list[Any]:
    listed = [each for each in (written if is_list(written) else [written]) if not is_blank(each)]
    pieces = (BETWEEN_ENTRIES.split(each.strip()) if isinstance(each, str) else [each] for each in listed)
    return [piece for each in pieces for piece in each if not isinstance(piece, str) or piece]


def _shift(text: str) -> str:
    ends = [_minutes(end) for end in _TO.split(text.lower())]
    if len(ends) != 2 or -1 in ends or ends[0] == _DAY:
        raise refusal(f"has {shown(text)}, which is not a shift. Write it like 06:00-14:00, or 22:00-06:00.")
    # Taken at its word, 9-5 would be a shift of twenty hours.
    begin, end = ends[0], ends[1] or _DAY
    if end <= begin <= _DAY // 2 and not re.search(r"^0|am|-\s*0|^\d\d:\d\d-\d\d:", text.lower()):
        raise refusal(f"has {shown(text)}, which would run through the night. Use 24 hours, like 09:00-17:00.")
    if "pm" in text.lower() and not re.match(r"[\d:. ]+[ap]m", text.lower()) and begin + _DAY // 2 < end:
        raise refusal(f"has {shown(text)}, which could begin at either time of day. Use 24 hours, like 14:00-22:00.")
    return f"{begin // 60:02}:{begin % 60:02}-{end // 60:02}:{end % 60:02}"


def _minutes(text: str) -> int:
    """Since midnight, or -1."""
    if not (found := _CLOCK.fullmatch(text)):
        return -1
    hours, minutes = int(found[1]), int(found[2] or 0)
    if found[3] in ("am", "pm"):
        return (hours % 12 + 12 * (found[3] == "pm")) * 60 + minutes if 1 <= hours <= 12 else -1
    return hours * 60 + minutes if hours * 60 + minutes <= _DAY else -1


def _closure(entry: Any) -> tuple[date, date]:
    ends = BETWEEN_DATES.split(entry) if isinstance(entry, str) else [entry]
    told = shown(str(entry))
    moments = [moment for moment in map(_whole_date, ends) if moment]
    if len(moments) != len(ends) or len(ends) > 2:
        raise refusal(f"has {told}. Write a date or a range, such as 2027-12-24 or 2027-08-02..2027-08-15.")
    if any(moment.time() != time() for moment in moments):
        raise refusal(f"has {told}, but only whole days can be closed. Leave out the time, or use a disruption.")
    if moments[-1] < moments[0]:
        raise refusal(f"has {told}, which ends before it begins. Put the earlier date first.")
    return moments[0].date(), moments[-1].date()


def _whole_date(written: Any) -> datetime | None:
    """A month alone would close only its first day."""
    try:
        return None if isinstance(written, str) and written.count("-") < 2 else date_in(written)
    except PlacedError:
        return None
