"""Stock, lead time, cost and reorder point, from tables with a row for each item."""

from collections.abc import Collection
from statistics import fmean

from lleap.formats.importing.item_units import is_count, scale_of
from lleap.formats.importing.roles import Export, loosely
from lleap.formats.tables.columns import what_it_holds
from lleap.model.errors import ModelError, listed

_COUNTS = ("stock", "reorder_point", "order_quantity")


class Items:
    """Collects `facts` about items, by role and then by part. Where two tables give one, the later wins."""

    def __init__(self, parts: Collection[str]) -> None:
        self.facts: dict[str, dict[str, float]] = {}
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self._parts = parts
        self._alike: dict[str, list[str]] = {}
        for part in parts:
            self._alike.setdefault(loosely(part), []).append(part)

    def of(self, role: str) -> dict[str, float]:
        return self.facts.setdefault(role, {})

    def add(self, table: Export) -> None:
        for role in _COUNTS:
            if role in table.roles and role not in table.given and not is_count(table.heading(table.roles[role])):
                heading = table.column_shown(table.roles.pop(role))
                self.warnings.append(f"In {table.sheet.label}, {heading} is not read, as it does not count units.")
        if "item" not in table.roles or len(table.roles) < 2:
            lack = "the item" if "item" not in table.roles else "a stock, lead_time, cost or reorder_point"
            remedy = "Say which, as in --column item=1 --column stock=5."
            raise ModelError(f"{table.sheet.label}: no column is known to be {lack}. {remedy} {what_it_holds(table)}")
        self.assumptions.append(table.roles_told())
        rows = self._rows_by_part(table)
        for role, column in table.roles.items():
            if role != "item":
                self._take(table, role, column, rows)

    def _rows_by_part(self, table: Export) -> dict[str, list[int]]:
        names = {row: name for row in table.rows if (name := table.name(row, table.roles["item"]))}
        exact, rows, loose = set(names.values()), dict[str, list[int]](), []
        for row, name in names.items():
            alike = self._alike.get(loosely(name), [])
            if name not in self._parts and len(alike) == 1 and alike[0] not in exact:
                loose.append(name)
                name = alike[0]
            if name in self._parts:
                rows.setdefault(name, []).append(row)
        if not rows:
            problem = f"none of its items, such as {listed(list(names.values())[:2])}, is in the bill of materials."
            table.complain(None, table.roles["item"], f"{problem} Name the right column with --column item=.")
        if loose:
            self.assumptions.append(f"Matched but for case or leading zeros: {listed(dict.fromkeys(loose))}.")
        if rows and (lacking := [part for part in self._parts if part not in rows]):
            self.warnings.append(f"{table.sheet.label} has no row for {listed(lacking)}.")
        return rows

    def _take(self, table: Export, role: str, column: int, rows: dict[str, list[int]]) -> None:
        (scale, told), several = scale_of(table, role), []
        for part, own in rows.items():
            if numbers := [number * scale(row) for row in own if (number := table.amount(row, column)) is not None]:
                if len(numbers if role == "stock" else set(numbers)) > 1:
                    several.append(part)
                number = sum(numbers) if role == "stock" else fmean([each for each in numbers if each] or [0])
                self.of(role)[part] = round(number, 9)
        if several:
            rule = "added up" if role == "stock" else "averaged, zeros aside"
            self.assumptions.append(f"The {role} in several rows is {rule}, for {listed(several)}.")
        self.assumptions += told
