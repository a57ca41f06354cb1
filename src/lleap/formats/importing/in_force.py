"""The rows of a bill of materials that do not count: those out of date, and those of another plant or version."""

import re
from collections.abc import Iterable
from datetime import date

from lleap.formats.importing.roles import Export
from lleap.formats.tables.cells import text_in

_OF_THE_PARENT = ("alternativebom", "altbom", "bomalternative", "bomversion", "bomrevision", "bomrev", "versioncode")
_OF_EITHER_PART = ("alternative", "plant", "site", "version", "revision", "rev")
_NO_DATE = re.compile(r"[-0./: ]+|(12\D31|31\D12)\D99")
_FIRST_REAL_YEAR = 1971  # systems fill an empty date with their day zero


def out_of_date(table: Export, as_of: date) -> set[int]:
    rows = set()
    for row in table.rows:
        start, end = (_day(table, row, role) for role in ("start_date", "end_date"))
        if (start and start > as_of) or (end and end < as_of):
            rows.add(row)
    return rows


def other_versions(table: Export, links: Iterable[tuple[int, str, str]]) -> dict[int, int]:
    """Of rows with their parents and children, those not in their parent's first version, with the telling column."""
    links, others = list(links), dict[int, int]()
    for column in table.free((*_OF_THE_PARENT, *_OF_EITHER_PART)):
        versions = {row: text_in(table.cell(row, column)) for row, _, _ in links if row not in others}
        firsts, of_links, split = dict[str, str](), dict[tuple[str, str], str](), set()
        for row, parent, child in links:
            if version := versions.get(row):
                firsts.setdefault(parent, version)
                # Unless it repeats a part, the column may be about the child.
                if of_links.setdefault((parent, child), version) != version:
                    split.add(parent)
        is_of_parent = column in table.free(_OF_THE_PARENT)
        for row, parent, _ in links:
            if (is_of_parent or parent in split) and versions.get(row) and versions[row] != firsts[parent]:
                others[row] = column
    return others


def _day(table: Export, row: int, role: str) -> date | None:
    column = table.roles.get(role)
    if column is None or _NO_DATE.fullmatch(text_in(table.cell(row, column))):
        return None
    moment = table.date(row, column)
    return moment.date() if moment and moment.year >= _FIRST_REAL_YEAR else None
