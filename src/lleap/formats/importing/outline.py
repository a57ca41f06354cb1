"""How deep each row of an indented list is: by level numbers, by `1.2.3`, or by what leads its name."""

import re
from typing import NamedTuple

from lleap.formats.importing.roles import Export
from lleap.formats.tables.cells import text_in
from lleap.model.errors import shown

_INDENT = re.compile(r"[-.>\s\xb7\u2026\u2500-\u257f]*")  # the last are the lines of a drawn tree
_SPACES = re.compile(r"\s*")
_SIZE = re.compile(r"\s*[-.]\d+(\.\d+)?[^\d.]")  # as in ".25 washer"
_LEVEL = re.compile(r"[-.+*>_\s\xb7\u2026]*(?:0*\.+)?(?:l|level ?)?(\d{1,6})(?:[.,]0+)?[.\s]*", re.IGNORECASE)
_OUTLINE = re.compile(r"\d{1,6}([.,]\d{1,6})*\.?")
_MARKS = re.compile(r"[-.+*>_\s\xb7\u2026]*")


class Depths(NamedTuple):
    """The depth of each row. With `counted`, a child is exactly one deeper than its parent."""

    of: dict[int, int]
    counted: bool


def is_outline(table: Export, column: int) -> bool:
    texts = table.texts(column)
    # SAP's level ".1" may have become 0.1.
    return all(map(_OUTLINE.fullmatch, texts)) and any(len(_steps(text)) > 1 and _steps(text)[0] for text in texts)


def indents_in(table: Export) -> dict[int, str]:
    """The spaces or marks before the name in each row."""
    texts = {row: cell if isinstance(cell := table.cell(row, table.roles["child"]), str) else "" for row in table.rows}
    has_marks = any(_lead(_INDENT, text).strip() and not _SIZE.match(text) for text in texts.values())
    return {row: _lead(_INDENT if has_marks else _SPACES, text) for row, text in texts.items()}


def depths_in(table: Export, rows: list[int], indents: dict[int, str]) -> Depths:
    if (column := table.roles.get("level")) is None:
        return Depths({row: len(indents[row].replace("\t", "    ").replace("\u2026", "...")) for row in rows}, False)
    texts = {row: text_in(table.cell(row, column)) for row in rows}
    if is_outline(table, column):
        _check_order(table, column, texts)
        return Depths({row: len(_steps(text)) for row, text in texts.items()}, True)
    if all(map(_MARKS.fullmatch, texts.values())):
        return Depths({row: len(text.replace("\u2026", "...")) for row, text in texts.items()}, False)
    depths = {}
    for row, text in texts.items():
        if level := _LEVEL.fullmatch(text):
            depths[row] = int(level[1])
        elif row == rows[0] and not text:
            depths[row] = 0
        else:
            table.complain(row, column, f"the level is {shown(text)}. Give a whole number, or one like 1.2.3.")
    return Depths(depths, True)


def _lead(pattern: re.Pattern[str], text: str) -> str:
    return found[0] if (found := pattern.match(text)) else ""


def _steps(number: str) -> list[str]:
    """`1.0` is `1`, and `0` stands above all."""
    steps = [step.lstrip("0") for step in re.split("[.,]", number)]
    while steps and not steps[-1]:
        steps.pop()
    return steps


def _check_order(table: Export, column: int, numbers: dict[int, str]) -> None:
    """A spreadsheet turns 1.10 into 1.1, so zeros at the end of a step cannot be told."""
    above: list[str] = []
    for row, number in numbers.items():
        steps = [step.rstrip("0") for step in _steps(number)]
        if (not number and above) or steps[:-1] != above[: max(len(steps) - 1, 0)]:
            table.complain(row, column, f"{shown(number)} does not follow its parent. Sort the rows by this column.")
        above = steps
