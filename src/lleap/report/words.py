"""Metrics as a manager would name them."""

from collections.abc import Sequence

_MOST_IN_A_ROW = 5
_OF_A_SUBJECT = {
    "produced": "the output of {}",
    "stock": "the final stock of {}",
    "mean_stock": "the average stock of {}",
    "utilisation": "the utilisation of {}",
    "delivered": "the quantity of {} delivered",
    "lost": "the quantity of {} lost",
    "fill_rate": "the fill rate of {}",
    "mean_backlog": "the average backlog of {}",
    "mean_wait": "the average wait for {}",
}
_OF_THE_WHOLE = {
    "delivered": "the quantity delivered",
    "lost": "the quantity lost",
    "fill_rate": "the fill rate",
    "mean_backlog": "the average backlog",
    "mean_wait": "the average wait",
    "total_cost": "the total cost",
    "cost_rate": "the cost rate",
}


def metric_words(name: str) -> str:
    """A user's own metric keeps its name."""
    kind, _, subject = name.partition(":")
    if kind in ("time_to_produce", "time_to_deliver"):
        part, _, count = subject.rpartition(":")
        return f"the time to {kind.removeprefix('time_to_')} {count} units{f' of {part}' if part else ''}"
    if subject:
        return _OF_A_SUBJECT[kind].format(subject) if kind in _OF_A_SUBJECT else f"the metric {name}"
    return _OF_THE_WHOLE.get(kind, f"the metric {name}")


def opening(words: str) -> str:
    """For the start of a sentence. Unlike `capitalize`, it leaves names as they are."""
    return words[:1].upper() + words[1:]


def in_a_row(items: Sequence[str], joint: str = "and") -> str:
    """`a, b and c`, with a count in place of the end of a long list. Items that hold commas get semicolons."""
    words = [*items[: _MOST_IN_A_ROW - 1], f"{len(items) - _MOST_IN_A_ROW + 1:,} more"]
    *others, last = (words if len(items) > _MOST_IN_A_ROW else items) or [""]
    comma = "; " if any(", " in item for item in items) else ", "
    return f"{comma.join(others)}{';' * (comma == '; ')} {joint} {last}" if others else last
