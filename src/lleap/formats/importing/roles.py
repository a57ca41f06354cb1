"""Recognises the role of each column (parent, quantity, stock, ...) in a table exported from an ERP system."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from lleap.formats.importing.staggered import unstaggered
from lleap.formats.limits import MOST_ARCS, too_many
from lleap.formats.tables.cells import folded, text_in
from lleap.formats.tables.columns import column_named, column_number, columns_among, header_above_values, widest_row
from lleap.formats.tables.sheets import Sheet, sheets_named
from lleap.formats.tables.summaries import without_summaries
from lleap.formats.tables.table import Faults, Notation, Table, find_header
from lleap.model.errors import ModelError, shown, suggestion


def _names(*stems: str) -> tuple[str, ...]:
    endings = ("partnumber", "partno", "itemnumber", "itemno", "number", "no", "id", "code", "sku", "part", "item", "")
    return tuple(stem + ending for stem in stems for ending in (*endings, "pn", "material", "name") if stem + ending)


def _split(**headings: str) -> dict[str, tuple[str, ...]]:
    return {role: tuple(words.split()) for role, words in headings.items()}


ANY_PART = (*_names("part", "material", "item", "product", "article"), "sku", "pn", "number", "artikel", "id", "name")
OF_A_BILL = {
    "parent": (
        *_names("parent", "assembly", "parentassembly", "productassembly", "finishedgood", "usedin", "baugruppe"),
        *_names("nexthigherassy", "nexthigherassembly", "nha", "usedon", "assy", "father", "header", "top", "fg"),
        "productionbomno",
    ),
    "child": (*_names("child", "component", "childcomponent", "ingredient", "komponente"), "bomlinescomponent"),
    **_split(
        quantity="qtyper quantityper perassemblyqty qtyperassembly quantityperassembly qtyperparent qtyperunit"
        " quantityperunit unitqty unitquantity qtyassy qtyperassy bomlinesquantity compqty componentqty"
        " componentquantity quantity qty qtyrequired requiredqty requiredquantity quantityrequired qtyreq bomqty usage"
        " menge anzahl",
        base_quantity="basequantity baseqty batchsize batchquantity batchqty basismenge",
        level="level bomlevel lvl lev explosionlevel indent indentlevel depth outline wbs stufe",
        start_date="startdate startingdate validfrom effectivefrom efffrom effectivedate effectivestartdate fromdate"
        " datein start",
        end_date="enddate validto validuntil effectiveto effectiveenddate effectiveuntil todate end expirydate"
        " expirationdate expiry expires obsoletedate disabledate discontinuedate endingdate inactivedate effthru effto"
        " effectivethru effectivethrough dateout",
    ),
}
OF_ITEMS = {"item": (*ANY_PART, *_names("component"))} | _split(
    stock="stock onhand qtyonhand quantityonhand onhandqty onhandquantity stockonhand instock inventory openingstock"
    " bestand",
    lead_time="leadtime leadtimedays leadtimeindays leaddays leadtimeweeks averageleadtime lt daystomanufacture",
    cost="unitcost cost standardcost stdcost purchaseprice standardprice unitprice price",
    reorder_point="reorderpoint reorderlevel rop orderpoint",
    order_quantity="orderquantity orderqty reorderquantity reorderqty lotsize eoq",
)
_OTHER_WORDS = {
    "assembly": "parent",
    "component": "child",
    "qty": "quantity",
    "end": "end_date",
    "start": "start_date",
    "part": "item",
}
_ROLES = {folded(role): role for role in (*OF_A_BILL, *OF_ITEMS)} | _OTHER_WORDS
_HOLD_NUMBERS = ("quantity", "base_quantity", "stock", "lead_time", "cost", "reorder_point", "order_quantity")


def role_named(word: str) -> str:
    if folded(word) not in _ROLES:
        raise ModelError(f"{shown(word)} is not a role of a column. {suggestion(word, [*OF_A_BILL, *OF_ITEMS])}")
    return _ROLES[folded(word)]


def loosely(name: str) -> str:
    """The same for names that differ only in case or leading zeros."""
    return name.lstrip("0").casefold()


class Export(Table):
    """The best-fitting sheet of an exported file. `rivals` are those that fit as well.

    `roles` has the indices of the columns that are `given` or recognised.
    """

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

        sheets = list(map(unstaggered, sheets_named(file, sheet)))
        chosen = max(sheets, key=fit)
        self.rivals = [each.name for each in sheets if each is not chosen and fit(each) == fit(chosen) > 1]
        self.given = given
        header = find_header(chosen, score) if fit(chosen) > 1 else _header(chosen, given, fit(chosen))
        super().__init__(chosen, header, notation, faults)
        if len(self.rows) > MOST_ARCS:
            raise ModelError(f"{chosen.label}: {too_many('rows', MOST_ARCS)}")
        self.rows = without_summaries(chosen.rows, self.rows)
        self.check_widths()
        self.roles = {role: self._given(role, name) for role, name in given.items()}
        for role, names in usual.items():
            self.recognise(role, names)
        if folded(self.heading(self.roles.get("quantity", self.width))) == "bomlinesquantity":  # as Odoo exports it
            self.recognise("base_quantity", ["quantity"])
        self.numeric = [place for role, place in self.roles.items() if role in _HOLD_NUMBERS]

    def unused(self) -> list[int]:
        return [place for place in range(self.width) if place not in self.roles.values()]

    def texts(self, place: int) -> list[str]:
        return [text for text in map(text_in, self.column(place)) if text]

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
    """Guess the header's row, where the headings are unusual or absent."""
    numbers = [column_number(name) for role, name in given.items() if role in _HOLD_NUMBERS]
    if numbers and all(numbers):
        return header_above_values(sheet, numbers[0] - 1)
    row = widest_row(sheet)
    has_numbers = any(isinstance(cell, float) or str(cell).strip()[:1].isdigit() for cell in sheet.rows[row])
    return None if has_numbers and not has_a_heading else row
