"""What goes into what, from rows of parent and child or from an indented list."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from lleap.formats.tables.cells import is_missing, text_in
from lleap.formats.tables.columns import what_it_holds
from lleap.formats.tables.dates import looks_like_date
from lleap.formats.tables.numbers import looks_like_number
from lleap.importing.outline import depths_in, is_outline, unindented
from lleap.importing.roles import ANY_PART, Export
from lleap.model.errors import ModelError, listed, shown
from lleap.model.graphs import find_circle

_POSITIONS = ("itemno", "item", "itemnumber", "no", "pos", "position", "number", "line", "")
_SAMPLE = 1000


class Line(NamedTuple):
    """`listing` tells one place where the parent's parts are listed from another."""

    row: int
    parent: str
    child: str
    listing: int


@dataclass
class Structure:
    """Call `read`. `bill` then has every part, with the units of each other that go into one."""

    table: Export
    as_of: date
    product: str | None
    unnamed: str
    bill: dict[str, dict[str, float]] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def read(self) -> None:
        table = self.table
        _settle_roles(table)
        self.assumptions.append(table.roles_told())
        out_of_date = self._out_of_date()
        if "parent" in table.roles:
            lines = self._without_repeats([line for line in self._paired() if line.row not in out_of_date])
        else:
            lines = self._first_listings(list(self._indented(out_of_date)))
        self._add_up(lines)
        self._mention_unused_dates()

    def _out_of_date(self) -> set[int]:
        table, rows = self.table, set()
        for row in table.rows:
            start, end = (table.date(row, table.roles.get(role)) for role in ("start_date", "end_date"))
            if (start and start.date() > self.as_of) or (end and end.date() < self.as_of):
                rows.add(row)
        if rows:
            self.assumptions.append(f"Left out, as not in force on {self.as_of}: {_rows(len(rows))}.")
        return rows

    def _name(self, row: int, role: str) -> str | None:
        name = self.table.name(row, self.table.roles[role])
        if name and name.startswith("$"):
            self.table.complain(row, self.table.roles[role], "a name cannot begin with $. Change it.")
        return name

    def _paired(self) -> list[Line]:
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
        if filled := sum(not text_in(table.cell(line.row, table.roles["parent"])) for line in lines):
            self.assumptions.append(f"A blank parent is the one above it, in {_rows(filled)}.")
        if tops := sum(child is not None for _, _, child in rows) - len(lines):
            self.assumptions.append(f"A row with no parent stands for a product, and adds nothing: {_rows(tops)}.")
        return lines

    def _filled_down(self, rows: list[tuple[int, str | None, str | None]], tops: set[str | None]) -> Iterator[Line]:
        table, above, seen = self.table, None, Counter[str]()
        for row, parent, child in rows:
            above = parent or above
            is_top = parent is None and (child in tops or text_in(table.cell(row, table.roles.get("level"))) == "0")
            if child is None and not is_missing(table.cell(row, table.roles.get("quantity"))) and parent is None:
                table.complain(row, table.roles["child"], "the part is blank. Give one, or delete the row.")
            if child is not None and above is not None and not is_top:
                yield Line(row, above, child, seen[above])
                seen[child] += 1

    def _without_repeats(self, lines: list[Line]) -> list[Line]:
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

    def _indented(self, out_of_date: set[int]) -> Iterator[Line]:
        table, column = self.table, self.table.roles["child"]
        names = {row: name for row in table.rows if (name := unindented(self._name(row, "child") or ""))}
        for row in table.rows:
            if row not in names and any(text_in(table.cell(row, place)) for place in table.roles.values()):
                table.complain(row, column, "the part is blank. Give one, or delete the row.")
        depths, counted = depths_in(table, list(names))
        path: list[int] = []
        lines, tops = list[Line](), list[Line]()
        for row, depth in depths.items():
            while path and depths[path[-1]] >= depth:
                path.pop()
            if depth > min(depths.values() if not path else [depths[path[-1]] + 1 if counted else depth]):
                table.complain(
                    row, table.roles.get("level", column), "no row above is its parent. Add one, or mend the level."
                )
            if path and path[-1] in out_of_date:
                out_of_date.add(row)
            if row not in out_of_date:
                (lines if path else tops).append(
                    Line(row, names[path[-1]] if path else "", names[row], path[-1] if path else -1)
                )
            path.append(row)
        if self.product or self._lacks_product(tops, {line.parent for line in lines}, counted and 0 in depths.values()):
            product = self.product or self.unnamed + " (product)" * (self.unnamed in names.values())
            yield from (line._replace(parent=product) for line in tops)
            if not self.product:
                self.assumptions.append(f"The top rows are the parts of one product, here called {shown(product)}.")
        else:
            self.bill |= {line.child: {} for line in tops}
        yield from lines

    def _lacks_product(self, tops: list[Line], assemblies: set[str], are_at_level_zero: bool) -> bool:
        quantities = {self.table.number(line.row, self.table.roles.get("quantity")) for line in tops}
        look_like_parts = any(line.child not in assemblies for line in tops) or not quantities <= {None, 0, 1}
        return len(tops) > 1 and look_like_parts and not are_at_level_zero

    def _first_listings(self, lines: list[Line]) -> list[Line]:
        kept, repeated = [], []
        for parent, own in _grouped(lines, "parent").items():
            first, *others = _grouped(own, "listing").values()
            kept += first
            repeated += [parent] * bool(others)
            if other := next((each for each in others if not self._agree(each, first)), None):
                self.warnings.append(
                    f"{shown(parent)} has other parts or quantities from row {other[0].row + 1} than from row "
                    f"{first[0].row + 1}, which are used. Check that each quantity is for one of its parent."
                )
        self._mention_repeats(repeated)
        return sorted(kept)

    def _content(self, line: Line) -> tuple[str, float]:
        return line.child, self.table.number(line.row, self.table.roles.get("quantity")) or 0.0

    def _agree(self, some: list[Line], others: list[Line]) -> bool:
        return sorted(map(self._content, some)) == sorted(map(self._content, others))

    def _mention_repeats(self, assemblies: list[str]) -> None:
        if assemblies:
            self.assumptions.append(f"Listed in several places, and counted once: the parts of {listed(assemblies)}.")

    def _add_up(self, lines: list[Line]) -> None:
        table, column, twice, none = self.table, self.table.roles.get("quantity"), [], []
        if column is None:
            self.assumptions.append("There are no quantities, so each is 1.")
        for row, parent, child, _ in lines:
            units = 1.0 if column is None else table.amount(row, column)
            if units is None:
                table.complain(row, column, "the quantity is blank, and a blank is not 0. Give one, or delete the row.")
            elif units == 0:
                none.append(child)
            else:
                inputs = self.bill.setdefault(parent, {})
                twice += [child] * (child in inputs)
                inputs[child] = float(f"{inputs.get(child, 0.0) + units:.15g}")
                self.bill.setdefault(child, {})
        if twice:
            self.assumptions.append(f"Listed again under one parent, and added up: {listed(dict.fromkeys(twice))}.")
        if none:
            self.warnings.append(f"Rows with a quantity of 0 are left out: {listed(dict.fromkeys(none))}.")
            self._drop_unreached(set(none))

    def _drop_unreached(self, dropped: set[str]) -> None:
        """Or a subassembly that nothing uses would pass for a product."""
        uses = Counter(child for inputs in self.bill.values() for child in inputs)
        unused = [part for part in dropped if not uses[part]]
        while unused:
            for child in self.bill.pop(unused.pop(), ()):
                uses[child] -= 1
                unused += [child] * (not uses[child])

    def _mention_unused_dates(self) -> None:
        table = self.table
        dated = [place for place in _unused(table) if any(map(looks_like_date, _sample(table, place)))]
        if dated and "end_date" not in table.roles:
            columns = ", ".join(map(table.column_shown, dated))
            self.warnings.append(
                f"Every row is taken to be in force. If one of {columns} ends rows, give it the role end_date."
            )


def _settle_roles(table: Export) -> None:
    """A heading such as Item may stand over children, parents or outline numbers."""
    roles = table.roles
    if "parent" not in roles and "level" not in roles:
        for place in table.free(_POSITIONS):
            if is_outline(table, place) and ("child" in roles or set(table.free(ANY_PART)) - {place}):
                roles.setdefault("level", place)
    if "child" in roles and "level" not in roles:
        for place in table.free(ANY_PART):
            if not _counts_rows(table, place):
                roles.setdefault("parent", place)
    table.recognise("child", ANY_PART)
    has_numbers = any(all(map(looks_like_number, _sample(table, place) or [""])) for place in _unused(table))
    if lacking := [
        role for role, needed in (("child", True), ("quantity", has_numbers)) if needed and role not in roles
    ]:
        remedy = "Say which, as in --column parent=2 --column child=3 --column quantity=Qty."
        problem = f"no column is known to be the {' or the '.join(lacking)}."
        raise ModelError(f"{table.sheet.label}: {problem} {remedy} {what_it_holds(table)}")


def _counts_rows(table: Export, column: int) -> bool:
    texts = list(map(text_in, table.column(column)))
    return len(set(texts)) == len(texts) > 1 and all(text.isdigit() for text in texts)


def _unused(table: Export) -> list[int]:
    return [place for place in range(table.width) if place not in table.roles.values()]


def _sample(table: Export, column: int) -> list[str]:
    return [text for row in table.rows[:_SAMPLE] if (text := text_in(table.cell(row, column)))]


def _grouped(lines: Iterable[Line], key: str) -> dict[str, list[Line]]:
    groups: dict[str, list[Line]] = {}
    for line in lines:
        groups.setdefault(getattr(line, key), []).append(line)
    return groups


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"
