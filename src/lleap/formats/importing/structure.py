"""Reads a bill of materials from rows of parent and child, or from an indented list."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from lleap.formats.importing.bill_columns import doubt_flat_list, settle_roles
from lleap.formats.importing.in_force import other_versions, out_of_date
from lleap.formats.importing.outline import depths_in, indents_in
from lleap.formats.importing.roles import Export, loosely
from lleap.formats.tables.cells import is_missing, text_in
from lleap.model.errors import ModelError, listed, shown
from lleap.model.graphs import find_circle

_DITTOS = ("-", "--", '"', "''", "\u2013", "\u2014", "\u3003", "ditto")


class BillLine(NamedTuple):
    """A row that puts a child into a parent. `listing` tells apart the places that list that parent's parts."""

    row: int
    parent: str
    child: str
    listing: int


@dataclass
class Structure:
    """Reads a bill of materials. After `read`, `bill` has each part with the units of each input."""

    table: Export
    as_of: date
    product: str | None
    unnamed: str
    bill: dict[str, dict[str, float]] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _marked_products: set[str] = field(default_factory=set)

    def read(self) -> None:
        table = self.table
        settle_roles(table)
        self.assumptions.append(table.roles_told())
        if ended := out_of_date(table, self.as_of):
            self.assumptions.append(f"Left out, as not in force on {self.as_of}: {_rows(len(ended))}.")
        if "parent" in table.roles:
            lines = self._paired()
            kept = self._first_versions([line for line in lines if line.row not in ended])
            self._add_up(self._without_repeats(kept))
            self._drop_unreached({line.child for line in set(lines).difference(kept)} - self._marked_products)
        else:
            self._add_up(self._first_listings(list(self._indented(ended))))
        self._mention_lookalikes()

    def _first_versions(self, lines: list[BillLine]) -> list[BillLine]:
        if others := other_versions(self.table, (line[:3] for line in lines)):
            parents = dict.fromkeys(line.parent for line in lines if line.row in others)
            self.warnings.append(
                f"By {self.table.column_shown(min(others.values()))}, there are several bills for {listed(parents)}. "
                "The first of each is used. For another, delete the rest."
            )
        return [line for line in lines if line.row not in others]

    def _name(self, row: int, role: str) -> str | None:
        name = self.table.name(row, self.table.roles[role])
        if name and name.startswith("$"):
            self.table.complain(row, self.table.roles[role], "a name cannot begin with $. Change it.")
        return None if role == "parent" and name and name.lower() in _DITTOS else name

    def _paired(self) -> list[BillLine]:
        """A blank parent is the one above, unless the row stands for a product."""
        table = self.table
        rows = [(row, self._name(row, "parent"), self._name(row, "child")) for row in table.rows]
        parents = {parent for _, parent, _ in rows}
        if self.product is not None:
            raise ModelError(f"{table.sheet.label}: it names each parent, so it needs no product. Leave that out.")
        lines = list(self._filled_down(rows, parents if rows and rows[0][1] is None else set()))
        graph: dict[str, list[str]] = {}
        for line in lines:
            graph.setdefault(line.parent, []).append(line.child)
        if find_circle(graph):
            lines = list(self._filled_down(rows, parents))
        linked = {line.row for line in lines}
        if filled := sum(parent is None and row in linked for row, parent, _ in rows):
            self.assumptions.append(f"A blank parent is the one above it, in {_rows(filled)}.")
        if tops := [child for row, _, child in rows if child is not None and row not in linked]:
            self._marked_products.update(tops)
            self.assumptions.append(f"A row with no parent stands for a product, and adds nothing: {_rows(len(tops))}.")
        return lines

    def _filled_down(self, rows: list[tuple[int, str | None, str | None]], tops: set[str | None]) -> Iterator[BillLine]:
        table, above, seen = self.table, None, Counter[str]()
        for row, parent, child in rows:
            above = parent or above
            is_top = parent is None and (child in tops or text_in(table.cell(row, table.roles.get("level"))) == "0")
            if child is None and not is_missing(table.cell(row, table.roles.get("quantity"))) and parent is None:
                table.complain_blank(row, table.roles["child"], "part")
            if child is not None and above is not None and not is_top:
                yield BillLine(row, above, child, seen[above])
                seen[child] += 1

    def _without_repeats(self, lines: list[BillLine]) -> list[BillLine]:
        """An export of all levels lists a subassembly's parts again for each place where it is used."""
        uses, kept, repeated = Counter(line.child for line in lines), [], []
        for parent, own in _grouped(lines, "parent").items():
            listings = list(_grouped(own, "listing").values())
            counts = Counter(map(self._content, own))
            if len(listings) > 1 and own[0].listing and all(self._agree(each, listings[0]) for each in listings):
                own = listings[0]
                repeated.append(parent)
            elif uses[parent] > 1 < len(counts) and all(count % uses[parent] == 0 for count in counts.values()):
                once = own[: len(own) // uses[parent]]
                sorted_once = sorted(own, key=self._content)[:: uses[parent]]
                own = once if self._agree(once, sorted_once) else sorted(sorted_once)
                repeated.append(parent)
            kept += own
        self._mention_repeats(repeated)
        return sorted(kept)

    def _indented(self, ended: set[int]) -> Iterator[BillLine]:
        table, column, indents = self.table, self.table.roles["child"], indents_in(self.table)
        names = {row: (self._name(row, "child") or "").removeprefix(indents[row].lstrip()) for row in table.rows}
        names = {row: name for row, name in names.items() if name.strip(indents[row])}
        for row in table.rows:
            if row not in names and any(text_in(table.cell(row, place)) for place in table.roles.values()):
                table.complain_blank(row, column, "part")
        depths, counted = depths_in(table, list(names), indents)
        path: list[int] = []
        lines, tops = list[BillLine](), list[BillLine]()
        for row, depth in depths.items():
            while path and depths[path[-1]] >= depth:
                path.pop()
            if depth > min(depths.values() if not path else [depths[path[-1]] + 1 if counted else depth]):
                table.complain(
                    row, table.roles.get("level", column), "no row above is its parent. Add one, or mend the level."
                )
            if path and path[-1] in ended:
                ended.add(row)
            if row not in ended and path:
                lines.append(BillLine(row, names[path[-1]], names[row], path[-1]))
            elif row not in ended:
                tops.append(BillLine(row, "", names[row], -1))
            path.append(row)
        if "level" not in table.roles and not self.product:
            self.warnings += _doubt_indents(lines, tops, indents) if lines else doubt_flat_list(table)
        if self.product or self._lacks_product(tops, {line.parent for line in lines}, counted and 0 in depths.values()):
            product = self.product or (f"{self.unnamed} (product)" if self.unnamed in names.values() else self.unnamed)
            yield from (line._replace(parent=product) for line in tops)
            if not self.product:
                self.assumptions.append(f"The top rows are the parts of one product, here called {shown(product)}.")
        else:
            self.bill |= {line.child: {} for line in tops}
            self._mention_batches(tops)
        yield from lines

    def _mention_batches(self, tops: list[BillLine]) -> None:
        if batches := [line.child for line in tops if self._content(line)[1] not in (0, 1)]:
            self.warnings.append(
                f"The quantity of {listed(batches)} is not 1, and is not used. Check that each below is for one."
            )

    def _lacks_product(self, tops: list[BillLine], assemblies: set[str], are_at_level_zero: bool) -> bool:
        quantities = {self.table.number(line.row, self.table.roles.get("quantity")) for line in tops}
        look_like_parts = any(line.child not in assemblies for line in tops) or not quantities <= {None, 0, 1}
        return len(tops) > 1 and look_like_parts and not are_at_level_zero

    def _first_listings(self, lines: list[BillLine]) -> list[BillLine]:
        kept, repeated = [], []
        for parent, own in _grouped(lines, "parent").items():
            first, *others = _grouped(own, "listing").values()
            kept += first
            if others:
                repeated.append(parent)
            if other := next((each for each in others if not self._agree(each, first)), None):
                self.warnings.append(
                    f"{shown(parent)} has other parts or quantities from row {other[0].row + 1} than from row "
                    f"{first[0].row + 1}, which are used. Check that each quantity is for one of its parent."
                )
        self._mention_repeats(repeated)
        return sorted(kept)

    def _content(self, line: BillLine) -> tuple[str, float]:
        return line.child, self.table.number(line.row, self.table.roles.get("quantity")) or 0.0

    def _agree(self, some: list[BillLine], others: list[BillLine]) -> bool:
        return sorted(map(self._content, some)) == sorted(map(self._content, others))

    def _mention_repeats(self, assemblies: list[str]) -> None:
        if assemblies:
            self.assumptions.append(f"Listed in several places, and counted once: the parts of {listed(assemblies)}.")

    def _add_up(self, lines: list[BillLine]) -> None:
        table, column, twice, none = self.table, self.table.roles.get("quantity"), [], []
        if column is None:
            self.assumptions.append("There are no quantities, so each is 1.")
        bases = self._base_quantities(lines)
        for row, parent, child, _ in lines:
            units = 1.0 if column is None else table.amount(row, column)
            if units is None:
                table.complain(row, column, "the quantity is blank, and a blank is not 0. Give one, or delete the row.")
            elif units == 0:
                none.append(child)
            else:
                inputs = self.bill.setdefault(parent, {})
                if child in inputs:
                    twice.append(child)
                inputs[child] = float(f"{inputs.get(child, 0.0) + units / bases.get(parent, 1):.15g}")
                self.bill.setdefault(child, {})
        if twice:
            self.assumptions.append(f"Listed again under one parent, and added up: {listed(dict.fromkeys(twice))}.")
        if none:
            self.warnings.append(f"Rows with a quantity of 0 are left out: {listed(dict.fromkeys(none))}.")
            self._drop_unreached(set(none))

    def _base_quantities(self, lines: list[BillLine]) -> dict[str, float]:
        """How many of each parent its rows are for. In an indented list, that stands in the parent's own row."""
        if (column := self.table.roles.get("base_quantity")) is None:
            return {}
        rows = {line.parent: line.row if "parent" in self.table.roles else line.listing for line in reversed(lines)}
        return {parent: (row >= 0 and self.table.amount(row, column)) or 1 for parent, row in rows.items()}

    def _drop_unreached(self, dropped: set[str]) -> None:
        """Remove dropped parts that nothing uses, or they would pass for products."""
        uses = Counter(child for inputs in self.bill.values() for child in inputs)
        unused = [part for part in dropped if not uses[part]]
        while unused:
            for child in self.bill.pop(unused.pop(), ()):
                uses[child] -= 1
                if not uses[child]:
                    unused.append(child)

    def _mention_lookalikes(self) -> None:
        used = {child for inputs in self.bill.values() for child in inputs}
        alike = {loosely(child): child for child in used}
        if pairs := [(part, alike[loosely(part)]) for part in self.bill if part not in used and loosely(part) in alike]:
            self.warnings.append(
                f"Nothing uses {listed(part for part, _ in pairs)}, so each is a product. If {shown(pairs[0][0])} "
                f"is {shown(pairs[0][1])}, spell them alike."
            )


def _doubt_indents(lines: list[BillLine], tops: list[BillLine], indents: dict[int, str]) -> list[str]:
    if len(tops) < 2 or any(indents[line.row] != " " for line in lines):
        return []
    return [f"One space puts {shown(lines[0].child)} into {shown(lines[0].parent)}. If that is a slip, remove it."]


def _grouped(lines: Iterable[BillLine], key: str) -> dict[str, list[BillLine]]:
    groups: dict[str, list[BillLine]] = {}
    for line in lines:
        groups.setdefault(getattr(line, key), []).append(line)
    return groups


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"
