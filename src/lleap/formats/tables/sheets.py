"""A file as sheets of cells: one for a CSV file, and one for each tab of a workbook."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from lleap.formats import limits
from lleap.formats.tables.cells import NO_STORED_VALUE, Cell, folded
from lleap.formats.tables.delimited import delimited_rows
from lleap.formats.text import UnreadableError, read_bytes, text_of
from lleap.model.errors import ModelError, printable, shown, suggestion

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
DELIMITED = (".csv", ".tsv", ".txt")

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_SECONDS = 300
_TOO_LARGE = (
    f"it holds over {limits.MOST_CELLS:,} cells, or needs more memory than it may have. "
    "Delete any stray cells far from the tables, and the sheets that are not in use."
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A CSV file, or a workbook's tab (no `delimiter`). Messages call it `label`. Rows may differ in length."""

    label: str
    name: str
    rows: list[list[Cell]]
    delimiter: str | None = None
    visible: bool = True


def read_sheets(file: Path, wanted: Collection[str] | None = None) -> list[Sheet]:
    """Read a file by its content, as some systems call text `.xls`. Sheets not `wanted` have no rows."""
    try:
        if os.path.exists(file) and not os.path.isfile(file):  # noqa: PTH110, PTH113 (Path's may raise)
            raise UnreadableError("this is not a file. Name a CSV file or a workbook.")
        raw = read_bytes(file)
        if raw.startswith(_SIGNATURES):
            return _workbook(file, wanted)
        text = text_of(raw, or_windows=True)
        if text.lstrip()[:100].lower().startswith(("<html", "<?xml", "<!doctype", "<table", "mime-version")):
            raise UnreadableError("this is a web page or XML. Open it in a spreadsheet program, and save it as .xlsx.")
        return [Sheet(str(file), file.stem, *delimited_rows(text))]
    except UnreadableError as error:
        row = "" if error.line is None else f", row {error.line}"
        raise ModelError(f"{printable(str(file))}{row}: {error.problem}") from None


def sheets_named(file: Path, name: str | None) -> list[Sheet]:
    """The sheet of that name or, with no name, all that are visible and not empty."""
    sheets = read_sheets(file, None if name is None else [name])
    chosen = [each for each in sheets if (each.visible if name is None else folded(each.name) == folded(name))]
    if name is not None and not chosen:
        raise ModelError(f"{file}: there is no sheet {shown(name)}. {suggestion(name, [each.name for each in sheets])}")
    if not (chosen := [each for each in chosen if any(map(any, each.rows))]):
        raise ModelError(f"{file}: {'the file' if name is None else f'the sheet {shown(name)}'} is empty.")
    return chosen


def _workbook(file: Path, wanted: Collection[str] | None) -> list[Sheet]:
    asked = {
        "path": str(file),
        "sheets": None if wanted is None else list(map(folded, wanted)),
        "memory": limits.MOST_WORKBOOK_MEMORY,
        "unpacked": limits.MOST_UNPACKED_BYTES,
        "cells": limits.MOST_CELLS,
        "no_value": NO_STORED_VALUE,
    }
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py"))]
    try:
        done = subprocess.run(command, input=json.dumps(asked).encode(), capture_output=True, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise UnreadableError(f"the workbook cannot be read in {_MOST_SECONDS} seconds. Save it as CSV.") from None
    answer = _TOO_LARGE if done.returncode else pickle.loads(done.stdout)
    if isinstance(answer, str):
        raise UnreadableError(f"the workbook cannot be read: {answer}")
    return [Sheet(f"{file}, sheet {shown(name)}", name, rows or [], None, visible) for name, visible, rows in answer]
