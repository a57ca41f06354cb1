"""Numbers, names and tables as plain text."""

import math
import textwrap
from collections.abc import Sequence
from typing import Protocol

from rich.cells import cell_len

from lleap.model.errors import printable

_COLUMNS = 100
_ROUNDING = 1e-9


class Bounded(Protocol):
    @property
    def value(self) -> float: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...


def decimals_for(half_width: float) -> int | None:
    """Enough to show two digits of a half-width. None if there is no width to go by."""
    return max(1 - math.floor(math.log10(half_width)), 0) if 0 < half_width < math.inf else None


def number(value: float, decimals: int | None = None) -> str:
    if math.isnan(value):
        return "unknown"
    return f"{value:z,.10g}" if decimals is None else f"{value:z,.{min(decimals, 12)}f}"


def figures_of(figure: Bounded, sign: str = "") -> tuple[str, str, str]:
    """The value and the ends of its interval, with the digits that its width allows. `sign` is "+" for a change."""
    reaches = [reach for reach in (figure.high - figure.value, figure.value - figure.low) if math.isfinite(reach)]
    is_whole = all(each % 1 == 0 for each in (figure.value, figure.low, figure.high) if math.isfinite(each))
    decimals = 0 if is_whole else decimals_for(max(reaches, default=0))
    value, low, high = (
        (sign if each > 0 else "") + number(each, decimals) for each in (figure.value, figure.low, figure.high)
    )
    return value, low, high


def span(figure: Bounded, unit: str = "") -> str:
    """The interval alone. Either end may be open."""
    _, low, high = (each + unit for each in figures_of(figure))
    if math.isfinite(figure.low) and math.isfinite(figure.high):
        return f"{low} to {high}"
    return (
        f"{low} or more" if math.isfinite(figure.low) else f"up to {high}" if math.isfinite(figure.high) else "unknown"
    )


def with_interval(figure: Bounded, sign: str = "") -> str:
    value, low, high = figures_of(figure, sign)
    return value if low == high else f"{value} ({low} to {high})"


def rough(value: float) -> str:
    """Three digits, with no exponent."""
    return number(value, decimals_for(abs(value) / 10))


def brief(value: float) -> str:
    """Exact or rough, whichever is shorter. Ten digits suit a table of results, and not a sentence."""
    return min(number(value), rough(value), key=len)


def short(value: float, digits: int = 3) -> str:
    """A few digits in at most nine columns, for tables whose numbers differ widely in size. A dash if not known."""
    if math.isnan(value):
        return "-"
    if value and not 1e-4 <= abs(value) < 1e6:
        return f"{value:.{digits - 1}e}"
    return number(value, 0) if abs(value) >= 10**digits - 0.5 else f"{value:z.{digits}g}"


def wrapped(text: str, label: str = "") -> list[str]:
    """Lines that fit a terminal, indented past the label. A name is never broken, unless at a space."""
    lines = textwrap.wrap(printable(text), _COLUMNS - len(label), break_long_words=False, break_on_hyphens=False)
    return [(" " * len(label) if index else label) + line for index, line in enumerate(lines)]


def share(value: float) -> str:
    """A whole percentage, which says 0% or 100% only if that is so."""
    text = f"{value:.0%}"
    if _ROUNDING < value < 1 - _ROUNDING:
        return {"0%": "<1%", "100%": ">99%"}.get(text, text)
    return text


def clipped(name: str, most: int) -> str:
    """Shorten a name in the middle, as names often differ only at their ends."""
    name = printable(name)
    return name if len(name) <= most else f"{name[: (most - 1) // 2]}\N{HORIZONTAL ELLIPSIS}{name[-(most // 2) :]}"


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
