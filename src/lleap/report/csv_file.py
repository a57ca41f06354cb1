"""Tables as CSV files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from lleap.model.errors import ModelError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is whole. A bad path fails before any work is done."""
    if path.suffix.lower() != ".csv":
        raise ModelError(f"{path}: a CSV table is written here, so the name must end in .csv.")
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise ModelError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
    finally:
        if draft.exists():
            draft.unlink()


def write_csv(table: "pd.DataFrame", file: TextIO) -> None:
    """A name that a spreadsheet would take for a formula gets an apostrophe, which marks it as text."""
    names = table["name"].map(lambda name: f"'{name}" if name.startswith(_FORMULA_STARTS) else name)
    table.assign(name=names).to_csv(file, index=False, float_format="%.15g", lineterminator="\n")
