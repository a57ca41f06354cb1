"""The tables that a model is laid out in, and their columns."""

from collections.abc import Mapping
from typing import NamedTuple

from lleap.formats.tables.cells import folded
from lleap.model.features import CORE
from lleap.model.fields import Numeric
from lleap.model.frozen import Frozen, Reads, Word, marks_of
from lleap.model.network import (
    Borrow,
    Breakdowns,
    Demand,
    Disruption,
    Expedite,
    Forecast,
    ForecastError,
    Network,
    Part,
    Policy,
    Process,
    Resource,
    Shipment,
)


class TableLayout(NamedTuple):
    """A table's `columns`, the first of which says whose row it is, and `others`: aliases for headings.

    A table that `needs` headings came after the first release, so a user's own sheet may have its name.
    """

    columns: tuple[str, ...]
    others: Mapping[str, str]
    needs: tuple[str, ...] = ()

    def by_heading(self) -> dict[str, str]:
        return {folded(heading): column for heading, column in (*self.others.items(), *((c, c) for c in self.columns))}


_INNER: dict[tuple[str, ...], type[Frozen]] = {
    ("expedite",): Expedite,
    ("borrow",): Borrow,
    ("breakdowns",): Breakdowns,
    ("forecast",): Forecast,
    ("forecast", "error"): ForecastError,
}
NESTED = {
    f"{path[0]}_{field}": (*path, field)
    for path, kind in _INNER.items()
    for field in kind.model_fields
    if (*path, field) not in _INNER
}
"""The columns of fields within fields, such as `forecast_cv`, each with the keys that lead to it."""


def _fields(kind: type[Frozen], *elsewhere: str) -> tuple[str, ...]:
    fields = (field.removesuffix("_") for field in kind.model_fields if field not in elsewhere)
    return tuple(each for field in fields for each in (field, *(c for c, path in NESTED.items() if path[0] == field)))


POLICY_COLUMNS = {"order_quantity" if field == "quantity" else field: field for field in Policy.model_fields}
_POLICY = tuple("order_quantity" if field == "quantity" else field for field in _fields(Policy))
_UNITS = {"units": "quantity", "qty": "quantity"}
_DATED = {"date": "time"}
_OF_A_PART = {"quantity": "order_quantity", "order_qty": "order_quantity", "on_hand": "stock", "moq": "min_order"}
_OF_A_PROCESS = ("inputs", "outputs", "outcomes", "schedule", "under_way")
_FAILURES = {"mtbf": "breakdowns_up", "mttr": "breakdowns_down"}
_PERIODS = dict.fromkeys(("date", "day", "week", "month"), "period")

TABLES = {
    "settings": TableLayout(("setting", "value"), {"name": "setting", "key": "setting"}),
    "parameters": TableLayout(("name", "value"), {"parameter": "name"}),
    "parts": TableLayout(("name", *_fields(Part), *_POLICY), {"part": "name", **_OF_A_PART}),
    "resources": TableLayout(("name", *_fields(Resource)), {"resource": "name", **_FAILURES}),
    "processes": TableLayout(("name", *_fields(Process, *_OF_A_PROCESS)), {"process": "name", **_FAILURES}),
    "inputs": TableLayout(("process", "part", "quantity"), _UNITS),
    "outputs": TableLayout(("process", "part", "quantity", "outcome", "probability"), _UNITS),
    "demands": TableLayout(("name", *_fields(Demand, "at"), "orders"), {"demand": "name"}),
    "disruptions": TableLayout(("name", *_fields(Disruption)), {"disruption": "name"}),
    "calendars": TableLayout(("name", "days", "hours", "closed"), {"calendar": "name"}, ("name",)),
    "shipments": TableLayout(("name", *_fields(Shipment)), {"shipment": "name"}, ("name", "carries")),
    "forecasts": TableLayout(
        ("demand", "period", "quantity"),
        {**_PERIODS, **_UNITS, "value": "quantity", "forecast": "quantity"},
        ("demand", "period", "quantity"),
    ),
    "sources": TableLayout(("part", "process", "share"), {}),
    "schedules": TableLayout(("process", "time", "runs"), _DATED),
    "under_way": TableLayout(("process", "time", "runs"), _DATED),
    "orders": TableLayout(("demand", "time", "quantity"), _DATED | _UNITS),
    "waiting": TableLayout(("demand", "time", "quantity"), _DATED | _UNITS, ("demand", "quantity")),
    "over_time": TableLayout(
        ("series", "time", "value", "repeat"), {"name": "series", **_DATED}, ("series", "time", "value")
    ),
    "correlations": TableLayout(
        ("first", "second", "correlation"), {"coefficient": "correlation"}, ("first", "second")
    ),
    "samples": TableLayout(("sample", "value", "weight"), {}),
}
USUAL = ("settings", "parameters", "parts", "processes", "inputs", "outputs", "demands", "disruptions")
PLANS = {"schedules": "schedule", "under_way": "under_way"}

_FIRST_RELEASE = {"name", "order_quantity", "orders", *(each.split(".")[1].split("=")[0] for each in CORE)}
LATER_COLUMNS = {
    column
    for name in ("parts", "resources", "processes", "demands", "disruptions")
    for column in TABLES[name].columns
    if column not in _FIRST_RELEASE
}
"""Those of the first release's tables that it lacked. They are written only where they are used."""

_KINDS = (Part, Policy, Resource, Process, Demand, Disruption, Shipment)
_MARKS = {field.removesuffix("_"): mark for kind in _KINDS for field, mark in marks_of(kind).items()}
_MARKS |= {column: marks_of(_INNER[path[:-1]])[path[-1]] for column, path in NESTED.items()}
_NAMING = {field: mark.names for field, mark in _MARKS.items() if isinstance(mark, Reads) and mark.names}
_SECTION_OF = {
    "part": "parts",
    "process": "processes",
    "resource": "resources",
    "demand": "demands",
    "calendar": "calendars",
}

SECTIONS = _SECTION_OF | {field: _SECTION_OF[noun] for field, noun in _NAMING.items()}
"""For each column that names something, the section in which that stands."""
LISTS_OF_NAMES = {"disruptions": ("process", "resource"), "parts": ("borrow_sources",), "shipments": ("carries",)}
LABEL_COLUMNS = (
    "forecast_group",
    *(field for field, mark in _MARKS.items() if isinstance(mark, Reads) and mark.is_label),
)
NAME_COLUMNS = ("name", "sample", "series", "outcome", "setting", *SECTIONS, *LABEL_COLUMNS)
WORD_COLUMNS = ("policy", *(field for field, mark in _MARKS.items() if isinstance(mark, Word)))
SWITCH_COLUMNS = ("keeps_age", "interrupts")
DATE_COLUMNS = ("time", "value", *(field for field, mark in _MARKS.items() if isinstance(mark, Numeric) and mark.role))
"""Those in which a date may stand for a number."""
NOTE_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")

_SETTINGS = {field: mark for field, mark in marks_of(Network).items() if field not in TABLES}
NUMBER_SETTINGS = ("format", *(field for field, mark in _SETTINGS.items() if isinstance(mark, Numeric)))
SETTINGS = tuple(dict.fromkeys((*NUMBER_SETTINGS, *_SETTINGS, "decimal_mark", "date_order")))
BY_TITLE = {folded(title): name for name in TABLES for title in (name, name.removesuffix("s"))}
BY_TITLE["process"] = "processes"
