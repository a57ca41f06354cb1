"""The tables of a planner's workbook, their columns, and what each column holds."""

from typing import Literal, NamedTuple, TypeAlias

from lleap.formats.importing.roles import ANY_PART, OF_A_BILL, OF_ITEMS
from lleap.formats.tables.cells import folded

Holds: TypeAlias = Literal["name", "word", "units", "signed", "level", "time", "moment", "share", "number", "rate"]


def _words(**texts: str) -> dict[str, tuple[str, ...]]:
    return {key: tuple(text.split()) for key, text in texts.items()}


_BY_KIND: dict[Holds, str] = {
    "name": "calendar from resource error_group shipment",
    "word": "policy watch issue unmet use",
    "units": "min_order multiple keep lot_size min_lot servers vehicles",
    "signed": "stock priority",
    "level": "base_stock reorder_point order_quantity order_up_to safety_stock expedite_up_to",
    "time": "shelf_life review_every lead_time lead_time_sd every due setup_time cycle_time",
    "moment": "first first_review",
    "share": "holding_rate service_level forecast_error error_persistence error_common noise",
    "number": "unit_value price volume holding_cost order_cost expiry_cost backlog_cost lost_cost stockout_cost cost"
    " capacity shipment_cost share",
    "rate": "rate",
}
HOLDS = {column: kind for kind, columns in _BY_KIND.items() for column in columns.split()}
WORDS = _words(
    policy="none to_order", watch="position stock", issue="oldest newest", unmet="backlog lost", use="expedite borrow"
)

OF_A_SHIPMENT = ("every", "first", "capacity", "vehicles", "shipment_cost")
OF_MAKING = ("resource", "rate", "cycle_time", "setup_time", "lot_size", "min_lot")
_OF_LANES_ALONE = (*OF_A_SHIPMENT, "shipment", "share", "use")
OF_A_PART = tuple(column for column in HOLDS if column not in (*_OF_LANES_ALONE, "servers"))
"""What may be said of an item at a location, of an item, of a location, or of all."""

_OTHER_HEADINGS = _words(
    location="loc locationid locationcode locationname site warehouse depot dc store branch plant",
    date="period month week day weekstarting weekcommencing duedate deliverydate arrival arrivaldate eta orderdate",
    quantity="qty units forecast sales demand openqty openquantity",
    to="tolocation destination shipto",
    unit_value="value unitcost standardcost stdcost",
    price="unitprice salesprice sellingprice",
    min_order="moq minorderqty minorderquantity minimumorder minimumorderquantity",
    multiple="ordermultiple packsize casepack",
    review_every="reviewperiod review",
    lead_time="transittime lt",
    base_stock="targetstock",
    reorder_point="rop reorderlevel min",
    order_up_to="max",
    order_quantity="orderqty reorderqty reorderquantity eoq",
    forecast_error="cv errorcv",
    error_persistence="persistence",
    error_common="common",
) | {"item": ANY_PART[:-2], "stock": OF_ITEMS["stock"], "from": ("fromlocation", "source", "supplier", "origin")}
IN_DAYS_OF_COVER = ("cover", "daysofcover", "dayscover", "daysofsupply", "weeksofcover", "weekscover")


class BookLayout(NamedTuple):
    """A table's other `titles`, the `keys` that it needs, its further `columns`, and headings that only it has."""

    titles: str
    keys: tuple[str, ...]
    columns: tuple[str, ...] = ()
    headings: dict[str, tuple[str, ...]] = {}  # noqa: RUF012

    def by_heading(self) -> dict[str, tuple[str, int]]:
        """For each folded heading its column, and its rank among the headings for that column."""
        known = {}
        for others in (_OTHER_HEADINGS, self.headings):
            for column in (*self.keys, *self.columns):
                for rank, heading in enumerate((column, *others.get(column, ()))):
                    known[folded(heading)] = column, rank
        if "base_stock" in self.columns:
            known |= dict.fromkeys(IN_DAYS_OF_COVER, ("base_stock", 0))
        return known | {folded(column): (column, 0) for column in (*self.keys, *self.columns)}


_DATED = ("location", "date", "quantity")
_OF_A_LANE = ("item", "lead_time", "lead_time_sd", "cost", "calendar", "min_order", "multiple", "order_cost")
_OF_ITEMS = tuple(column for column in OF_A_PART if column not in ("cost", "stock"))
_OF_PLACES = tuple(column for column in OF_A_PART if column not in ("lead_time", "lead_time_sd", "cost", "stock"))
BOOK = {
    "settings": BookLayout("setting", ("setting", "value"), (), _words(setting="name key")),
    "parameters": BookLayout("parameter", ("parameter", "value"), (), _words(parameter="name")),
    "items": BookLayout(
        "item itemmaster products skus", ("item",), _OF_ITEMS, _words(unit_value="cost") | {"item": ANY_PART}
    ),
    "locations": BookLayout(
        "location sites warehouses",
        ("location",),
        _OF_PLACES,
        {"location": (*_OTHER_HEADINGS["location"], "id", "code", "name")},
    ),
    "lanes": BookLayout(
        "lane routes", ("from", "to"), (*_OF_A_LANE, *_OF_LANES_ALONE), _words(cost="unitcost costperunit")
    ),
    "item_locations": BookLayout(
        "itemlocation itemslocations skulocations",
        ("item",),
        ("location", *OF_A_PART),
        {"order_quantity": ("quantity",)},
    ),
    "stock": BookLayout(
        "stocks inventory onhand", ("item", "stock"), ("location",), _words(stock="quantity qty units")
    ),
    "forecast": BookLayout("forecasts", ("item",), _DATED),
    "sales": BookLayout("saleshistory history", ("item",), _DATED),
    "open_orders": BookLayout("openorder purchaseorders intransit", ("item", "quantity"), ("location", "date", "from")),
    "back_orders": BookLayout("backorder backlog", ("item", "quantity"), ("location", "date")),
    "bom": BookLayout(
        "boms billofmaterials",
        ("item", "component"),
        ("quantity", "base_quantity", "location", "lead_time", "cost", *OF_MAKING),
        {
            "item": OF_A_BILL["parent"],
            "component": (*OF_A_BILL["child"], "input"),
            "quantity": OF_A_BILL["quantity"],
            "base_quantity": OF_A_BILL["base_quantity"],
        },
    ),
    "calendars": BookLayout(
        "calendar",
        ("calendar",),
        ("days", "hours", "closed", "closed_until"),
        _words(
            calendar="name",
            days="workingdays opendays",
            hours="shifts workinghours",
            closed="closedfrom holidays",
            closed_until="closedto",
        ),
    ),
    "resources": BookLayout(
        "resource",
        ("resource",),
        ("location", "servers", "calendar", *OF_MAKING[1:]),
        _words(resource="name", servers="machines"),
    ),
}
TITLES = {folded(title): name for name, layout in BOOK.items() for title in (name, *layout.titles.split())}
