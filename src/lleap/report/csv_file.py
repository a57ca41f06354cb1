"""Tables as CSV files."""

from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(table: "pd.DataFrame", file: TextIO) -> None:
    """A name that a spreadsheet would take for a formula gets an apostrophe, which marks it as text."""
    names = table["name"].map(lambda name: f"'{name}" if name.startswith(_FORMULA_STARTS) else name)
    table.assign(name=names).to_csv(file, index=False, float_format="%.15g", lineterminator="\n")
