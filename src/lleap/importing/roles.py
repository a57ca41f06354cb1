"""Which column of an export plays which role."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from lleap.formats.limits import MOST_ARCS, too_many
from lleap.formats.tables.cells import folded
from lleap.formats.tables.columns import column_named, column_number, columns_among, header_above_values, widest_row
from lleap.formats.tables.sheets import Sheet, sheets_named
from lleap.formats.tables.table import Faults, Notation, Table, find_header
from lleap.model.errors import ModelError, shown, suggestion


def _names(*stems: str) -> tuple[str, ...]:
    endings = ("partnumber", "partno", "itemnumber", "itemno", "number", "no", "id", "code", "sku", "part", "item", "")
    return tuple(stem + ending for stem in stems for ending in (*endings, "pn", "material", "name") if stem + ending)


ANY_PART = (*_names("part", "material", "item", "product", "article"), "sku", "pn", "number", "artikel", "id", "name")
OF_A_BILL = {
    "parent": _names("parent", "assembly", "parentassembly", "productassembly", "finishedgood", "usedin", "baugruppe"),
    "child": _names("child", "component", "childcomponent", "ingredient", "komponente"),
    "quantity": (
        *("qtyper", "quantityper", "perassemblyqty", "qtyperassembly", "quantityperassembly", "qtyperparent"),
        *("qtyperunit", "quantityperunit", "componentqty", "componentquantity", "quantity", "qty", "qtyrequired"),
        *("requiredqty", "requiredquantity", "quantityrequired", "qtyreq", "bomqty", "usage", "menge", "anzahl"),
    ),
    "level": (
        "level",
        "bomlevel",
        "lvl",
        "lev",
        "explosionlevel",
        "indent",
        "indentlevel",
        "depth",
        "outline",
        "wbs",
        "stufe",
    ),
    "start_date": (
        "startdate",
        "validfrom",
        "effectivefrom",
        "effectivedate",
        "effectivestartdate",
        "fromdate",
        "start",
    ),
    "end_date": (
        *("enddate", "validto", "validuntil", "effectiveto", "effectiveenddate", "effectiveuntil", "todate", "end"),
        *("expirydate", "expirationdate", "expiry", "expires", "obsoletedate", "disabledate", "discontinuedate"),
    ),
}
OF_ITEMS = {
    "item": (*ANY_PART, *_names("component")),
    "stock": (
        "stock",
        "onhand",
        "qtyonhand",
        "quantityonhand",
        "onhandqty",
        "onhandquantity",
        "stockonhand",
        "instock",
        "inventory",
        "openingstock",
        "bestand",
    ),
    "lead_time": (
        "leadtime",
        "leadtimedays",
        "leadtimeindays",
        "leaddays",
        "leadtimeweeks",
        "averageleadtime",
        "lt",
        "daystomanufacture",
    ),
    "cost": ("unitcost", "cost", "standardcost", "stdcost", "purchaseprice", "standardprice", "unitprice", "price"),
    "reorder_point": ("reorderpoint", "reorderlevel", "rop", "orderpoint"),
    "order_quantity": ("orderquantity", "orderqty", "reorderquantity", "reorderqty", "lotsize", "eoq"),
}
_OTHER_WORDS = {
    "assembly": "parent",
    "component": "child",
    "qty": "quantity",
    "end": "end_date",
    "start": "start_date",
    "part": "item",
}
_ROLES = {folded(role): role for role in (*OF_A_BILL, *OF_ITEMS)} | _OTHER_WORDS
_HOLD_NUMBERS = ("quantity", "stock", "lead_time", "cost", "reorder_point", "order_quantity")


def role_named(word: str) -> str:
    if folded(word) not in _ROLES:
        raise ModelError(f"{shown(word)} is not a role of a column. {suggestion(word, [*OF_A_BILL, *OF_ITEMS])}")
    return _ROLES[folded(word)]


class Export(Table):
    """The sheet of a file that fits best. `roles` has the places of the columns that are `given` or recognised."""

    def __init__(
        self,
        file: Path,
        sheet: str | None,
        usual: Mapping[str, Sequence[str]],
        given: Mapping[str, str],
        notation: Notation,
        faults: Faults,
    ) -> None:
        known = {name: role for role, names in usual.items() for name in names}
        known |= {name: "any" for name in ANY_PART if name not in known}
        known |= {folded(name): role for role, name in given.items() if not column_number(name)}

        def score(texts: Sequence[str]) -> int:
            return len({known[text] for text in texts if text in known})

        def fit(each: Sheet) -> int:
            header = find_header(each, score)
            return 0 if header is None else score([folded(str(cell)) for cell in each.rows[header]])

        chosen = max(sheets_named(file, sheet), key=fit)
        super().__init__(
            chosen,
            find_header(chosen, score) if fit(chosen) > 1 else _header(chosen, given, fit(chosen)),
            notation,
            faults,
        )
        if len(self.rows) > MOST_ARCS:
            raise ModelError(f"{chosen.label}: {too_many('rows', MOST_ARCS)}")
        self.drop_totals()
        self.check_widths()
        self.roles = {role: self._given(role, name) for role, name in given.items()}
        for role, names in usual.items():
            self.recognise(role, names)
        self.numeric = [place for role, place in self.roles.items() if role in _HOLD_NUMBERS]

    def free(self, headings: Sequence[str]) -> list[int]:
        """The columns with such a heading that have no role yet."""
        return [place for place in columns_among(self, headings) if place not in self.roles.values()]

    def recognise(self, role: str, headings: Sequence[str]) -> None:
        if role not in self.roles and (places := self.free(headings)):
            self.roles[role] = places[0]

    def column_shown(self, place: int) -> str:
        return shown(self.heading(place)) if self.heading(place) else f"column {place + 1}"

    def roles_told(self) -> str:
        roles = sorted(self.roles.items(), key=lambda pair: pair[1])
        return f"In {self.sheet.label}, {', '.join(f'{role} is {self.column_shown(place)}' for role, place in roles)}."

    def _given(self, role: str, name: str) -> int:
        if isinstance(found := column_named(self, name), str):
            raise ModelError(f"{self.sheet.label}: for {role}, {found}")
        return found


def _header(sheet: Sheet, given: Mapping[str, str], has_a_heading: int) -> int | None:
    """Where the headings are not the usual ones, or there are none."""
    numbers = [column_number(name) for role, name in given.items() if role in _HOLD_NUMBERS]
    if numbers and all(numbers):
        return header_above_values(sheet, numbers[0] - 1)
    row = widest_row(sheet)
    has_numbers = any(isinstance(cell, float) or str(cell).strip()[:1].isdigit() for cell in sheet.rows[row])
    return None if has_numbers and not has_a_heading else row
