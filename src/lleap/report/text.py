"""Numbers, names and tables as plain text."""

import math
from collections.abc import Sequence

from rich.cells import cell_len


def printable(text: str) -> str:
    """Users' text with control characters spelt out, so that a terminal shows them and does not obey them."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def decimals_for(half_width: float) -> int | None:
    """Enough to show two digits of a half-width. None if there is no width to go by."""
    return max(1 - math.floor(math.log10(half_width)), 0) if 0 < half_width < math.inf else None


def number(value: float, decimals: int | None = None) -> str:
    if math.isnan(value):
        return "unknown"
    return f"{value:z,.10g}" if decimals is None else f"{value:z,.{min(decimals, 12)}f}"


def rough(value: float) -> str:
    """Three digits, with no exponent."""
    decimals = decimals_for(abs(value) / 10)
    return number(value, decimals)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines with the first column to the left and the others to the right. Nothing is ever cut short."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        rest = (gap + cell for gap, cell in zip(gaps[1:], row[1:], strict=True))
        lines.append("   ".join([row[0] + gaps[0], *rest]).rstrip())
    return lines
