"""Results as CSV files and workbooks."""

import math
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lleap.formats.files import replacing
from lleap.formats.tables.cells import FORMULA_STARTS, Cell
from lleap.formats.tables.writers import write_workbook

if TYPE_CHECKING:
    import pandas as pd


def write_table(table: "pd.DataFrame", path: Path) -> None:
    """In CSV, a name that a spreadsheet would take for a formula gets an apostrophe, which marks it as text."""
    if path.suffix.lower() == ".xlsx":
        rows: list[Any] = [table.columns, *table.astype(object).where(table.notna(), "").itertuples(index=False)]
        write_workbook({"results": [list(map(_cell, row)) for row in rows]}, path)
        return
    text = table.map(_as_text).rename(columns=_as_text)
    with replacing(path) as file:
        text.to_csv(file, index=False, float_format="%.15g", lineterminator="\n")


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


def _cell(held: object) -> Cell:
    is_number = isinstance(held, Real) and not isinstance(held, bool) and math.isfinite(held)
    return float(f"{held:.15g}") if is_number else str(held)
