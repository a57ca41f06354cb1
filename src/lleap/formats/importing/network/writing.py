"""Writes a planner's tables, for a starter or an example, as a workbook or a folder."""

import re
from collections.abc import Mapping
from pathlib import Path

from lleap.formats.files import drafting_folder
from lleap.formats.importing.network.layout import BOOK
from lleap.formats.tables.cells import Cell
from lleap.formats.tables.delimited import delimited_rows
from lleap.formats.tables.writers import WRITERS, write_workbook
from lleap.model.errors import ModelError

_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")


def write_book(tables: Mapping[str, str], path: Path) -> None:
    """`tables` holds CSV text by title."""
    texts = {title: tables[title] for title in BOOK if title in tables}
    if path.suffix.lower() in WRITERS:
        sheets = {title: [list(map(_typed, row)) for row in delimited_rows(text)[0]] for title, text in texts.items()}
        write_workbook(sheets, path)
    elif path.suffix[1:2].isalpha():
        endings = ", ".join(WRITERS)
        raise ModelError(f"{path}: a network is several tables. End the name in one of {endings}, or name a folder.")
    else:
        with drafting_folder(path) as draft:
            for title, text in texts.items():
                (draft / f"{title}.csv").write_text(text, encoding="utf-8-sig", newline="")


def _typed(cell: Cell) -> Cell:
    return float(cell) if isinstance(cell, str) and _NUMBER.fullmatch(cell) else cell
