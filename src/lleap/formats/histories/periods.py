"""The columns of values, in a table that has a row for each part."""

import re

from lleap.formats.tables.cells import TOTALS, folded, is_missing, text_in
from lleap.formats.tables.dates import MONTHS, looks_like_date
from lleap.formats.tables.layout import NOTE_COLUMNS
from lleap.formats.tables.numbers import looks_like_number
from lleap.formats.tables.summaries import STATISTICS
from lleap.formats.tables.table import Table

_SUMMARIES = {*TOTALS, *STATISTICS, *NOTE_COLUMNS, "ytd"}
_LONGER_SPAN = re.compile(r"(\d{4}|\d\d)?([qh]\d|fy)?(\d{4}|\d\d)?")


def periods_in(table: Table) -> list[int]:
    """The columns headed by dates; or else by months or numbers; or else all after the names."""
    used = [place for place in range(table.width) if table.heading(place) or any(map(text_in, table.column(place)))]
    if dated := [place for place in used if looks_like_date(table.heading(place))]:
        _refuse_lookalikes(table, dated, [place for place in used if place > dated[0] and place not in dated])
        return dated
    places = [place for place in used[1:] if not _is_summary(table.heading(place))]
    if len(months := [place for place in places if folded(table.heading(place)) in MONTHS]) > 1:
        return [place for place in places if months[0] <= place <= months[-1] and not _is_span(table.heading(place))]
    counted = [place for place in places if is_missing(table.heading(place)) or _has_digit(table.heading(place))]
    return counted if len(counted) > 1 else places


def _refuse_lookalikes(table: Table, dated: list[int], others: list[int]) -> None:
    for place in others:
        heading = table.heading(place)
        may_be_one = (place < dated[-1] or _has_digit(heading)) and not (_is_summary(heading) or _is_span(heading))
        if may_be_one and any(map(looks_like_number, table.column(place))):
            remedy = "Write it like 2026-04, or begin it with # to have it left out."
            table.complain(table.header, place, f"this heading stands among dates, and is not one. {remedy}")


def _is_summary(heading: str) -> bool:
    words = {folded(heading), *re.findall("[a-z]+", heading.lower())}
    return heading.startswith("#") or not _SUMMARIES.isdisjoint(words)


def _is_span(heading: str) -> bool:
    return bool(heading and _LONGER_SPAN.fullmatch(folded(heading)))


def _has_digit(heading: str) -> bool:
    return any(map(str.isdigit, heading))
