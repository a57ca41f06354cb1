"""A planner's workbook, or folder of tables, of items at locations."""

import os
from collections.abc import Mapping
from pathlib import Path

from lleap.formats.importing.imported import Imported
from lleap.formats.importing.network.book import book_sheets
from lleap.formats.importing.network.building import network_of
from lleap.formats.loading import collector_paused
from lleap.model.errors import ModelError, shown


def import_network(book: str | os.PathLike[str], *, set: Mapping[str, object] | None = None) -> Imported:
    """Make a model of a planner's tables: items, locations, lanes, forecast or sales, stock and open orders.

    `book` is a workbook, or a folder with a file for each table. Each part is named `ITEM@LOCATION`. `set` takes the
    place of rows in the table of settings, as in `{"start_date": "2027-03-01"}`.
    """
    if not isinstance(book, str | os.PathLike) or book == "":
        raise ModelError(f"The book is {shown(book)}. Give the path of a workbook, or of a folder of CSV files.")
    with collector_paused():
        return network_of(Path(book), *book_sheets(Path(book)), set or {})
