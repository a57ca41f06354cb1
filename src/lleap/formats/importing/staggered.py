"""An indented list with a column for each level: `Level 0`, `Level 1`, `Level 2`."""

import re
from dataclasses import replace

from lleap.formats.tables.cells import Cell, folded, text_in
from lleap.formats.tables.sheets import Sheet
from lleap.formats.tables.table import find_header

_LEVEL = re.compile(r"(?:level|lvl|l)(\d\d?)")


def unstaggered(sheet: Sheet) -> Sheet:
    """Rewrite such a sheet with one column of levels and one of names. Any other stays as it is."""
    header = find_header(sheet, lambda texts: max(sum(bool(_LEVEL.fullmatch(text)) for text in texts) - 1, 0))
    if header is None:
        return sheet
    found = enumerate(_LEVEL.fullmatch(folded(text_in(cell))) for cell in sheet.rows[header])
    levels = {place: level[1] for place, level in found if level}
    filled = [
        [place for place in levels if place < len(cells) and text_in(cells[place])]
        for cells in sheet.rows[header + 1 :]
    ]
    if any(len(places) > 1 for places in filled):
        return sheet

    def rewritten(cells: list[Cell], *new: Cell) -> list[Cell]:
        changes = dict.fromkeys(levels, "") | dict(zip(levels, new, strict=False))
        return [changes.get(place, cell) for place, cell in enumerate([*cells, *[""] * (max(levels) + 1 - len(cells))])]

    rows = [
        rewritten(cells, levels[places[0]], cells[places[0]]) if places else cells
        for cells, places in zip(sheet.rows[header + 1 :], filled, strict=True)
    ]
    return replace(sheet, rows=[*sheet.rows[:header], rewritten(sheet.rows[header], "Level", "Name"), *rows])
