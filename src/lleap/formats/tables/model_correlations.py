"""The table of correlations: a row for each pair of parameters."""

from typing import Any

from lleap.formats.tables.model_cells import ModelCells
from lleap.formats.tables.model_tables import ModelTable
from lleap.formats.tables.table import Spot
from lleap.model.errors import Place


def read_correlations(table: ModelTable, cells: ModelCells, spots: dict[Place, Spot]) -> list[list[Any]]:
    """Read the rows, and add their cells to `spots`."""
    found: list[list[Any]] = []
    spots["correlations",] = Spot(table)
    for row, first in table.filled_down("first"):
        if (second := table.name(row, table.columns.get("second"))) is None:
            table.complain_blank(row, table.columns.get("second"), "second")
            continue
        spots["correlations", len(found)] = Spot(table, row)
        spots["correlations", len(found), "coefficient"] = table.spot(row, "correlation")
        found.append([first, second, cells.needed(table, row, "correlation")])
    return found
