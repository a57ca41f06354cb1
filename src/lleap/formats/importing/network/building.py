"""From the planner's sheets to a model: read them, find each part's supply, then add demand and policies."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lleap.formats.importing.imported import Imported
from lleap.formats.importing.network.demands import Selling
from lleap.formats.importing.network.facts import Facts, stated
from lleap.formats.importing.network.names import part_name
from lleap.formats.importing.network.opening import open_share
from lleap.formats.importing.network.policies import Stocking
from lleap.formats.importing.network.processes import Channels
from lleap.formats.importing.network.reading import PlannersBook
from lleap.formats.importing.network.supply import Routes
from lleap.formats.tables.sheets import Sheet
from lleap.formats.tables.table import Spot
from lleap.model.errors import Fault, ModelError, Place, PlacedError, one_per_line, shown
from lleap.model.model import Model

_COLUMN_OF = {"quantity": "order_quantity", "cv": "forecast_error", "up_to": "expedite_up_to"}


def network_of(path: Path, sheets: Mapping[str, Sheet], unread: list[str], settings: Mapping[str, object]) -> Imported:
    book = PlannersBook(path, sheets, unread, settings)
    _refuse_never_open(book)
    routes = Routes(book)
    selling, sourcing = Selling(book), Channels(book, routes)
    stocking = Stocking(book, routes, sourcing.ways, selling.flows)
    book.faults.refuse_any()
    fields = {
        "name": path.absolute().stem,
        **stated(book.settings.own, "name", "currency"),
        "time_unit": book.line.unit,
        **book.times,
        "parameters": stated(book.parameters, *book.parameters),
        "calendars": book.calendars,
        "resources": sourcing.resources,
        "parts": stocking.parts,
        "processes": sourcing.processes,
        "shipments": sourcing.shipments,
        "demands": {part_name(key): demand for key, demand in selling.demands.items()},
        "metrics": [metric.value for metric in book.settings.metrics],
    }
    try:
        model = Model(**fields)
    except PlacedError as error:
        cells = sourcing.cells | stocking.cells | {(): book.settings.own, ("parameters",): book.parameters}
        told: dict[object, str] = {}
        for fault in error.faults:  # one cell may hold for a thousand parts
            spot = _spot_of(fault, cells, book)
            told.setdefault(spot or fault, f"{spot or path}: {fault.sentence()}")
        raise ModelError(one_per_line(list(told.values()))) from None
    assumptions, warnings = book.notes.told()
    return Imported(model, (*assumptions, *_on_costs(fields), *book.notes_unused), tuple(warnings))


def _refuse_never_open(book: PlannersBook) -> None:
    for name, calendar in book.calendars.items():
        if not open_share(calendar, book.line.start, max(book.line.days, 7)):
            problem = f"the calendar {shown(name)} is never open before the horizon. Give it more days, or close fewer."
            book.faults.add(book.calendar_spots[name], problem)
    book.faults.refuse_any()


def _on_costs(fields: Mapping[str, Any]) -> list[str]:
    if not any("unit_value" in part for part in fields["parts"].values()):
        return []
    return ["The total cost leaves out the price of the goods, unless the cost of a lane holds it."]


def _spot_of(fault: Fault, cells: Mapping[Place, Facts], book: PlannersBook) -> Spot | None:
    """The cell that a fault of the model came from."""
    place = fault.place
    if place[:1] == ("metrics",) and len(place) > 1 and isinstance(place[1], int):
        return book.settings.metrics[place[1]].spot
    if place[:1] == ("calendars",) and len(place) > 1:
        return book.calendar_spots.get(str(place[1]))
    if place[:1] == ("demands",):
        place = ("parts", *place[1:])
    facts = next(cells[place[:length]] for length in (2, 1, 0) if place[:length] in cells)
    columns = (_COLUMN_OF.get(str(step), str(step)) for step in reversed((*place, fault.key)))
    return next((facts[column].spot for column in columns if column in facts), None)
