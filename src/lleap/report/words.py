"""Metrics, durations and lists in the words that a manager would use."""

import re
from collections.abc import Sequence

from lleap.model.metric_kinds import kind_of

_MOST_IN_A_ROW = 5
# Any other unit is the user's own word, in a language or an abbreviation that may not take an "s".
_REGULAR_UNITS = ("second", "minute", "hour", "shift", "day", "week", "month", "quarter", "year", "period")


def duration(length: float, unit: str) -> str:
    return f"{length:g} {units_word(unit, length)}".rstrip()


def units_word(unit: str, length: float) -> str:
    return f"{unit}s" if length != 1 and unit in _REGULAR_UNITS else unit


def metric_words(name: str) -> str:
    """A metric's name in prose. A user's own keeps its name."""
    kind, subject, count = kind_of(name), name.partition(":")[2], ""
    if kind.takes_count:
        subject, _, count = subject.rpartition(":")
    return re.sub(r"\[(.*?)]", r"\1" if subject else "", kind.words).format(name=subject, count=count, metric=name)


def opening(words: str) -> str:
    """Capitalise the first letter, and leave the rest as it is."""
    return words[:1].upper() + words[1:]


def in_a_row(items: Sequence[str], joint: str = "and") -> str:
    """`a, b and c`, with a count in place of the end of a long list. Items that hold commas get semicolons."""
    words = [*items[: _MOST_IN_A_ROW - 1], f"{len(items) - _MOST_IN_A_ROW + 1:,} more"]
    *others, last = (words if len(items) > _MOST_IN_A_ROW else items) or [""]
    comma, before_last = ("; ", "; ") if any(", " in item for item in items) else (", ", " ")
    return f"{comma.join(others)}{before_last}{joint} {last}" if others else last
