"""Numbers as people write them: `1.234,5`, `1 200`, `95%`, `$4.50`, `(3)`."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property

from lleap.formats.tables.cells import AmbiguityError, Cell, CellError, refuse_failure, text_in
from lleap.model.errors import shown

_PLAIN = re.compile(r"-?\d{1,18}(\.(\d{1,2}|\d{4,30}))?", re.ASCII)
_WITH_SYMBOLS = re.compile(
    r"(?P<before>[^\d.,]{0,8})(?P<digits>[\d.,][\d.,' ]{0,60}?)(?P<power>[eE][-+]?\d{1,3})?(?P<after>[^\d.,]{0,8})",
    re.ASCII,
)
_CURRENCIES = re.compile(r"USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|BRL|MXN|kr|zł|(US|[RCA])\$")
_TO_ASCII = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\u2212": "-"})
# The groups of two are India's.
_BY_MARK = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{other} '])(\d\d\2)*(\d{{3}}\2)*\d{{3}})(\{mark}\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}


class NumberReader:
    """Reads the numbers of one table.

    `1,000` and `1.000` could each be one or a thousand. They go by the stated `mark`, or else by the table's other
    numbers if those agree. Failing that, a point is a decimal point in a file whose cells are parted by commas.
    """

    def __init__(self, others: Callable[[], Iterable[Cell]], mark: str | None, by_commas: bool, setting: str) -> None:
        self._others = others
        self._stated = mark
        self._by_commas = by_commas
        self._setting = setting

    def read(self, cell: Cell, *, among_commas: bool = False) -> float:
        """`among_commas` is for one in a list that commas divide, where a point is a decimal point."""
        if isinstance(cell, float):
            return cell
        text = text_in(cell)
        if self._stated != "," and _PLAIN.fullmatch(text):
            return float(text)
        if not (readings := _readings(text)):
            refuse_failure(text)
            raise CellError(f"{shown(text)} is not a number. Write it like 1200.5, with no unit.")
        if among_commas and "," not in text and "." in readings:
            return readings["."]
        if self._stated and self._stated not in readings:
            raise CellError(
                f'{shown(text)} does not fit the decimal mark, which is set to "{self._stated}". Change one.'
            )
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        return readings[self._stated or self._mark_for(text, readings)]

    def _mark_for(self, text: str, readings: dict[str, float]) -> str:
        if len(self._marks_seen) == 1:
            return next(iter(self._marks_seen))
        if self._by_commas and "." in text and not self._marks_seen:
            return "."
        raise AmbiguityError(
            f"{shown(text)} could be {shown(readings['.'])} or {shown(readings[','])}. "
            f'Set {self._setting} to "." for the first, or to "," for the second.'
        )

    @cached_property
    def _marks_seen(self) -> set[str]:
        texts = {cell for cell in self._others() if isinstance(cell, str) and ("," in cell or "." in cell)}
        return {mark for text in texts if len(readings := _readings(text_in(text))) == 1 for mark in readings}


def looks_like_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_readings(text_in(cell))))


def is_sum_of(total: Cell, cells: Iterable[Cell]) -> bool:
    """Whether the cells add up to the total under either decimal mark, up to rounding."""
    last, *others = (
        dict.fromkeys(".,", cell) if isinstance(cell, float) else _readings(text_in(cell)) for cell in (total, *cells)
    )
    return any(math.isclose(last[mark], sum(each.get(mark, 0) for each in others), rel_tol=1e-4) for mark in last)


def _readings(text: str) -> dict[str, float]:
    """Its value under each decimal mark that it fits."""
    parts = _WITH_SYMBOLS.fullmatch(_CURRENCIES.sub("$", text.translate(_TO_ASCII)).removeprefix("'"))
    if not parts or not any(map(str.isdigit, digits := parts["digits"].strip())):
        return {}
    signs = f"{parts['before']}#{parts['after']}".replace(" ", "")
    signs = "".join(sign for sign in signs if unicodedata.category(sign) != "Sc" or sign == "\xa2")  # cents change it
    if (bare := signs.replace("#%", "#")) not in ("#", "+#", "-#", "#-", "(#)"):
        return {}
    scale = (1 if bare in ("#", "+#") else -1) * (1 if bare == signs else Decimal("0.01"))
    return {
        mark: float(scale * Decimal(re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + (parts["power"] or "")))
        for mark, pattern in _BY_MARK.items()
        if pattern.fullmatch(digits)
    }
