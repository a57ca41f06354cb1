"""Tables as CSV files."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from lleap.report.files import replacing

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """A name that a spreadsheet would take for a formula gets an apostrophe, which marks it as text."""
    text = table.map(_as_text).rename(columns=_as_text)
    with replacing(path) as file:
        text.to_csv(file, index=False, float_format="%.15g", lineterminator="\n")


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
