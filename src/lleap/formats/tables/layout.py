"""The tables that a model is laid out in, and their columns."""

from collections.abc import Mapping
from typing import NamedTuple

from lleap.formats.tables.cells import folded
from lleap.model.fields import Numeric
from lleap.model.frozen import Reads, Word, marks_of
from lleap.model.network import Demand, Disruption, Network, Part, Policy, Process


class TableLayout(NamedTuple):
    """A table's `columns`, the first of which says whose row it is, and `others`: aliases for headings."""

    columns: tuple[str, ...]
    others: Mapping[str, str]

    def by_heading(self) -> dict[str, str]:
        return {folded(heading): column for heading, column in (*self.others.items(), *((c, c) for c in self.columns))}


def _fields(kind: type[Part | Policy | Process | Demand | Disruption], *elsewhere: str) -> tuple[str, ...]:
    return tuple(field for field in kind.model_fields if field not in elsewhere)


POLICY_COLUMNS = {"order_quantity" if field == "quantity" else field: field for field in _fields(Policy)}
_UNITS = {"units": "quantity", "qty": "quantity"}
_OF_A_PART = {"quantity": "order_quantity", "order_qty": "order_quantity", "on_hand": "stock"}
_OF_A_PROCESS = ("inputs", "outputs", "outcomes", "schedule", "under_way")

TABLES = {
    "settings": TableLayout(("setting", "value"), {"name": "setting", "key": "setting"}),
    "parameters": TableLayout(("name", "value"), {"parameter": "name"}),
    "parts": TableLayout(("name", *_fields(Part), *POLICY_COLUMNS), {"part": "name", **_OF_A_PART}),
    "resources": TableLayout(("name", "servers"), {"resource": "name"}),
    "processes": TableLayout(("name", *_fields(Process, *_OF_A_PROCESS)), {"process": "name"}),
    "inputs": TableLayout(("process", "part", "quantity"), _UNITS),
    "outputs": TableLayout(("process", "part", "quantity", "outcome", "probability"), _UNITS),
    "demands": TableLayout(("name", *_fields(Demand, "at"), "orders"), {"demand": "name"}),
    "disruptions": TableLayout(("name", *_fields(Disruption)), {"disruption": "name"}),
    "sources": TableLayout(("part", "process", "share"), {}),
    "schedules": TableLayout(("process", "time", "runs"), {}),
    "under_way": TableLayout(("process", "time", "runs"), {}),
    "orders": TableLayout(("demand", "time", "quantity"), {"date": "time", **_UNITS}),
    "correlations": TableLayout(("first", "second", "correlation"), {"coefficient": "correlation"}),
    "samples": TableLayout(("sample", "value", "weight"), {}),
}
USUAL = ("settings", "parameters", "parts", "processes", "inputs", "outputs", "demands", "disruptions")
PLANS = {"schedules": "schedule", "under_way": "under_way"}

_MARKS = {field: mark for kind in (Part, Policy, Process, Demand, Disruption) for field, mark in marks_of(kind).items()}
_NAMING = {field: mark.names for field, mark in _MARKS.items() if isinstance(mark, Reads) and mark.names}
_SECTION_OF = {"part": "parts", "process": "processes", "resource": "resources", "demand": "demands"}

SECTIONS = _SECTION_OF | {field: _SECTION_OF[noun] for field, noun in _NAMING.items() if noun in _SECTION_OF}
"""For each column that names something, the section in which that stands."""
LABEL_COLUMNS = tuple(field for field, mark in _MARKS.items() if isinstance(mark, Reads) and mark.is_label)
NAME_COLUMNS = ("name", "sample", "outcome", "setting", *SECTIONS, *LABEL_COLUMNS)
WORD_COLUMNS = ("policy", *(field for field, mark in _MARKS.items() if isinstance(mark, Word)))
NOTE_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")

_SETTINGS = {field: mark for field, mark in marks_of(Network).items() if field not in TABLES}
NUMBER_SETTINGS = ("format", *(field for field, mark in _SETTINGS.items() if isinstance(mark, Numeric)))
SETTINGS = tuple(dict.fromkeys((*NUMBER_SETTINGS, *_SETTINGS, "decimal_mark", "date_order")))
BY_TITLE = {folded(title): name for name in TABLES for title in (name, name.removesuffix("s"))}
BY_TITLE["process"] = "processes"
