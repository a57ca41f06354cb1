"""Reads the rows of a CSV file, detecting its delimiter."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from typing import Literal

from lleap.formats.limits import MOST_CELLS, MOST_ROWS, too_many
from lleap.formats.tables.cells import Cell
from lleap.formats.tables.numbers import looks_like_number
from lleap.formats.text import UnreadableError

_DELIMITERS = "\t;|,"  # the comma loses a tie, as it may be a decimal mark
_SAMPLE_ROWS = 200
_SAMPLE_LENGTH = 2**20
_HINT = re.compile(r'"?sep=(.)"?[;,]*\n', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # left by pasting from a page
_MARKED_AS_TEXT = re.compile(r"""'([-=+@'\d].*)|="([^"]*)\"""", re.DOTALL)
_NO_DELIMITER = "\0"  # no text holds one


def delimited_rows(text: str) -> tuple[list[list[Cell]], str]:
    """The rows, and the delimiter. That is empty if there is one column."""
    text = _FENCE.sub("", text) if "```" in text else text
    if hint := _HINT.match(text):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = _delimiter_of(text[:_SAMPLE_LENGTH])
    if text.count("\n") > MOST_ROWS:
        raise UnreadableError(too_many("rows", MOST_ROWS))
    if text.count(delimiter or "\n") > MOST_CELLS:
        raise UnreadableError(too_many("cells", MOST_CELLS))
    try:
        rows = _rows(text, delimiter, csv.QUOTE_MINIMAL)
    except UnreadableError:
        if delimiter != "\t":
            raise
        rows = _rows(text, delimiter, csv.QUOTE_NONE)  # databases write tabs, and quotes as they come
    if "'" in text or '="' in text:
        rows = [list(map(_unmarked, row)) for row in rows]
    return list(map(list, rows)), delimiter


def _rows(text: str, delimiter: str, quoting: Literal[0, 3]) -> list[list[str]]:
    """Parse strictly, or a quote that never closes would swallow the rows below it."""
    reader = csv.reader(
        io.StringIO(text),
        delimiter=delimiter or _NO_DELIMITER,
        quoting=quoting,
        strict=True,
        skipinitialspace=f'{delimiter} "' in text,
    )
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        problem = 'a cell begins with a quote that does not close where the cell ends. Write 2" pipe as "2"" pipe".'
        raise UnreadableError(problem, len(rows) + 1) from None
    return rows


def _delimiter_of(sample: str) -> str:
    lines = [line for line in sample.split("\n")[:_SAMPLE_ROWS] if line.strip()]
    if len(lines) > 1 and not set(lines[0]) & set(_DELIMITERS) and all(map(looks_like_number, lines[1:])):
        return ""
    scores = {delimiter: _regularity(sample, delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else ""


def _regularity(sample: str, delimiter: str) -> int:
    """A point for each row that it splits, and another for each that it splits into the usual number of cells."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        for row in islice(csv.reader(io.StringIO(sample), delimiter=delimiter), _SAMPLE_ROWS):
            widths[len(row)] += len(row) > 1
    return widths.total() + max(widths.values(), default=0)


def _unmarked(cell: str) -> str:
    """Spreadsheets are told that `007` is text by `'007` or `="007"`."""
    found = _MARKED_AS_TEXT.fullmatch(cell)
    return cell if found is None else found[1] or found[2]
