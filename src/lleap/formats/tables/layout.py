"""The tables that a model is laid out in, and their columns."""

from collections.abc import Mapping
from typing import NamedTuple

from lleap.formats.tables.cells import folded
from lleap.model.network import Demand, Disruption, Part, Policy, Process


class Layout(NamedTuple):
    """The first column says what a row belongs to. `others` are further headings for some columns."""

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
    "settings": Layout(("setting", "value"), {"name": "setting", "key": "setting"}),
    "parameters": Layout(("name", "value"), {"parameter": "name"}),
    "parts": Layout(("name", *_fields(Part), *POLICY_COLUMNS), {"part": "name", **_OF_A_PART}),
    "resources": Layout(("name", "servers"), {"resource": "name"}),
    "processes": Layout(("name", *_fields(Process, *_OF_A_PROCESS)), {"process": "name"}),
    "inputs": Layout(("process", "part", "quantity"), _UNITS),
    "outputs": Layout(("process", "part", "quantity", "outcome", "probability"), _UNITS),
    "demands": Layout(("name", *_fields(Demand, "at"), "orders"), {"demand": "name"}),
    "disruptions": Layout(("name", *_fields(Disruption)), {"disruption": "name"}),
    "sources": Layout(("part", "process", "share"), {}),
    "schedules": Layout(("process", "time", "runs"), {}),
    "under_way": Layout(("process", "time", "runs"), {}),
    "orders": Layout(("demand", "time", "quantity"), {"date": "time", **_UNITS}),
    "samples": Layout(("sample", "value", "weight"), {}),
}
USUAL = ("settings", "parameters", "parts", "processes", "inputs", "outputs", "demands", "disruptions")
PLANS = {"schedules": "schedule", "under_way": "under_way"}

NAME_COLUMNS = ("name", "part", "process", "resource", "source", "demand", "sample", "outcome", "setting")
SECTIONS = {
    "part": "parts",
    "process": "processes",
    "resource": "resources",
    "demand": "demands",
    "source": "processes",
}
WORD_COLUMNS = ("policy", "watch", "mode", "unmet")
NOTE_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")

NUMBER_SETTINGS = ("format", "horizon", "warmup")
SETTINGS = (*NUMBER_SETTINGS, "name", "time_unit", "start_date", "metrics", "decimal_mark", "date_order")

BY_TITLE = {folded(title): name for name in TABLES for title in (name, name.removesuffix("s"))} | {
    "process": "processes"
}
