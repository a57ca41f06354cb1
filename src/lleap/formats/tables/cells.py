"""Single cells of a table: their types, and reading them as text or names."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import TypeAlias
from unicodedata import normalize

from lleap.model.errors import shown

Cell: TypeAlias = str | float | datetime
"""An empty one is "". Every cell of a CSV file is text."""

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
TOTALS = ("total", "totals", "grandtotal", "subtotal", "sum")
NO_STORED_VALUE = "#UNCALCULATED"
BLANK_FORECAST = "the forecast is blank, and a blank is not 0. Give the units for this period."

_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_FAILED = re.compile(r"#(REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|N/A|SPILL!|CALC!|ERROR!|UNCALCULATED|##+)|Err:\d{3}")
_ROUNDED_OFF = re.compile(r"\d([.,]\d+)?E\+\d\d")
_MISSING = ("", "na", "n/a", "nan", "null", "none", "\\n")


class CellError(Exception):
    """What is wrong with a cell. The caller adds its place."""


class AmbiguityError(CellError):
    """A cell with two readings. One setting mends all such cells, so it is reported once."""


def text_in(cell: Cell) -> str:
    """A cell's text, without the padding that exports add."""
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else normalize("NFC", cell.strip().strip(_INVISIBLE).strip())
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return repr(cell).removesuffix(".0")


def first_text(cells: Iterable[Cell]) -> str:
    return next(filter(None, map(text_in, cells)))


@lru_cache(maxsize=4096)
def folded(heading: str) -> str:
    """A heading without case or punctuation, so that `Lead Time` matches `lead_time`."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def is_missing(cell: Cell) -> bool:
    """Whether a number or a date is absent. A dash is not, as accountants write it for zero."""
    return isinstance(cell, str) and text_in(cell).lower() in _MISSING


def is_comment(text: str) -> bool:
    """`#10 screw` is a name."""
    return text == "#" or text.startswith("# ")


def refuse_failure(text: str) -> None:
    if text == NO_STORED_VALUE:
        raise CellError("the formula has no stored value. Open the workbook in a spreadsheet program, and save it.")
    if _FAILED.fullmatch(text):
        raise CellError(f"the formula has failed, with {text}. Mend it, or clear the cell.")


def name_in(cell: Cell) -> str:
    """Read a name, keeping leading zeros. One that a spreadsheet has mangled is refused."""
    text, remedy = text_in(cell), "Format the column as text, and enter the name again."
    if isinstance(cell, datetime):
        raise CellError(f"the date {text} stands where a name belongs. {remedy}")
    if _ROUNDED_OFF.fullmatch(text) or (isinstance(cell, float) and abs(cell) >= 1e15):
        raise CellError(f"{shown(text)} is a long number that has lost its last digits. {remedy}")
    if "\n" in text or "\t" in text:
        raise CellError(f"{shown(text)} has a line break or a tab, which a name cannot. Remove it.")
    refuse_failure(text)
    return unquoted(text)


def unquoted(text: str) -> str:
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def cell_for(name: str, *, quoted: bool = False) -> str:
    """Text that `name_in` reads as this name. In quotes, as in JSON, if it would be taken for anything else."""
    is_odd = name != text_in(name) or not name.isprintable() or "  " in name or name.startswith(('"', '="')) or not name
    is_taken = is_comment(name) or folded(name) in TOTALS or _FAILED.fullmatch(name) or _ROUNDED_OFF.fullmatch(name)
    return json.dumps(name).replace("  ", " \\u0020") if quoted or is_odd or is_taken else name
