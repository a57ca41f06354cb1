"""Finds and drops the rows that sum up others: totals, subtotals, averages."""

import re
from collections.abc import Sequence

from lleap.formats.tables.cells import TOTALS, Cell, first_text, folded, text_in
from lleap.formats.tables.numbers import is_sum_of, looks_like_number

STATISTICS = ("average", "avg", "mean", "median", "max", "maximum", "min", "minimum", "count", "stdev", "stddev")

_WORD = "total|subtotal|sum|average|count|max|min"
_OF_A_GROUP = re.compile(rf"(?:{_WORD}):? (?:for |of )?(.+)|(.+) (?:{_WORD}):?", re.IGNORECASE)


def without_last_totals(cells: Sequence[Sequence[Cell]], rows: Sequence[int]) -> list[int]:
    """Drop only the totals at the end, as in a model's tables every other row is meant."""
    kept = list(rows)
    while kept and folded(label := first_text(cells[kept[-1]])) in TOTALS and _stands_alone(label, cells[kept[-1]]):
        kept.pop()
    return kept


def without_summaries(cells: Sequence[Sequence[Cell]], rows: Sequence[int]) -> list[int]:
    """Drop summary rows. A statistic must come last, and a subtotal after its group, so a part `Max` stays."""
    kept, seen = list[int](), set[str]()
    for row in rows:
        label = first_text(cells[row])
        group = _OF_A_GROUP.fullmatch(label) if " " in label else None
        name = group and (group[1] or group[2])
        is_of_group = bool(name and kept and (name in seen or name in map(text_in, cells[kept[-1]])))
        if not ((is_of_group or folded(label) in TOTALS) and _stands_alone(label, cells[row])):
            kept.append(row)
            seen.add(label)
    while kept and _is_last_statistic(cells, kept):
        kept.pop()
    return kept[:-1] if _ends_in_bare_sum(cells, kept) else kept


def _stands_alone(label: str, cells: Sequence[Cell]) -> bool:
    others = [cell for cell in cells if text_in(cell)][1:]
    return not label.startswith('"') and all(map(looks_like_number, others))


def _is_last_statistic(cells: Sequence[Sequence[Cell]], rows: Sequence[int]) -> bool:
    label = first_text(cells[rows[-1]])
    is_one = folded(label).removeprefix("grand") in STATISTICS and _stands_alone(label, cells[rows[-1]])
    return is_one and all(first_text(cells[row]) != label for row in rows[:-1])


def _ends_in_bare_sum(cells: Sequence[Sequence[Cell]], rows: Sequence[int]) -> bool:
    """Whether the last row has only numbers, one its column's sum, and a blank where no other row has."""
    if len(rows) < 3:
        return False
    last = {column: cell for column, cell in enumerate(cells[rows[-1]]) if text_in(cell)}

    def above(column: int) -> list[Cell]:
        return [cells[row][column] if column < len(cells[row]) else "" for row in rows[:-1]]

    blanks = (column for column in range(len(cells[rows[0]])) if column not in last)
    return (
        all(map(looks_like_number, last.values()))
        and any(all(map(text_in, above(column))) for column in blanks)
        and any(is_sum_of(cell, above(column)) for column, cell in last.items())
    )
