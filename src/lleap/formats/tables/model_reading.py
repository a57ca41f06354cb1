"""From a model's tables to what a YAML file would have given, with the cell that each value came from."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from lleap.formats.tables.cells import text_in
from lleap.formats.tables.dates import looks_like_date
from lleap.formats.tables.layout import (
    LABEL_COLUMNS,
    NAME_COLUMNS,
    PLANS,
    POLICY_COLUMNS,
    SECTIONS,
    TABLES,
    WORD_COLUMNS,
)
from lleap.formats.tables.model_cells import ModelCells
from lleap.formats.tables.model_correlations import read_correlations
from lleap.formats.tables.model_settings import read_settings, stated_notation
from lleap.formats.tables.model_tables import ModelTable, model_sheets, refuse_too_large
from lleap.formats.tables.sheets import Sheet
from lleap.formats.tables.table import Faults, Spot
from lleap.model.errors import Fault, Place, shown


class TableModel:
    """A model's tables, read into `root` for `Model`. Always call `told` afterwards, with any faults found."""

    def __init__(self, path: Path) -> None:
        sheets, self._faults = model_sheets(path), Faults()
        notation = stated_notation(sheets["settings"])
        self._tables = {
            name: ModelTable(name, sheets.get(name) or Sheet(str(path), name, []), notation, self._faults)
            for name in TABLES
        }
        refuse_too_large(path, self._tables)
        if not all(table.is_sound for table in self._tables.values()):
            self._faults.refuse_any()
        self.has_notes = any(table.has_notes for table in self._tables.values())
        self._spots: dict[Place, Spot] = {(): Spot(self._tables["settings"])}
        sections = dict.fromkeys(("parameters", *SECTIONS.values(), "disruptions"))
        self._rows = {section: self._named_rows(section) for section in sections}
        self._cells = ModelCells(self._rows, self._tables["samples"])
        self.root: dict[str, Any] = read_settings(self._tables["settings"], self._cells, self._spots)
        for section, column in (("parameters", "value"), ("resources", "servers")):
            rows = self._rows[section].items()
            self.root[section] = {name: self._cells.needed(self._tables[section], row, column) for name, row in rows}
            for name, row in rows:
                self._spots[section, name] = self._tables[section].spot(row, column)
        for section in ("parts", "processes", "demands", "disruptions"):
            self.root[section] = {name: self._fields(section, row) for name, row in self._rows[section].items()}
        self.root["correlations"] = read_correlations(self._tables["correlations"], self._cells, self._spots)
        self._gather_policies()
        self._add_links()
        self._add_outputs()
        self._add_orders()

    def told(self, faults: Iterable[Fault]) -> list[str]:
        """Messages for these faults and the cells' own, without those that follow from a faulty cell."""
        is_whole = not self._faults.found
        for fault in faults:
            spot = self._spot_of(fault)
            is_of_one_value = spot.column is not None and fault.place[-1:] != ("outcomes",)
            if is_whole or is_of_one_value or not fault.place:
                self._faults.add(spot, fault.sentence())
        return self._faults.told()

    def _spot_of(self, fault: Fault) -> Spot:
        place = fault.place if fault.key is None else (*fault.place, fault.key)
        depth = next(depth for depth in range(len(place), -1, -1) if place[:depth] in self._spots)
        spot, steps = self._spots[place[:depth]], [step for step in place[depth:] if isinstance(step, str)]
        if spot.column is not None or not isinstance(spot.table, ModelTable):
            return spot
        if steps[:1] == ["policy"]:
            steps = [column for column, field in POLICY_COLUMNS.items() if field in steps[1:2]] or ["policy"]
        return spot._replace(column=spot.table.columns.get(steps[0]) if steps else None)

    def _named_rows(self, section: str) -> dict[str, int]:
        table, rows = self._tables[section], dict[str, int]()
        self._spots[section,] = Spot(table)
        for row in table.rows:
            if (name := table.name(row, table.columns["name"])) is None:
                table.complain_blank(row, table.columns["name"], "name")
            elif rows.setdefault(name, row) != row:
                table.fault(row, "name", f"{shown(name)} is also in row {rows[name] + 1}. Keep one.")
            else:
                self._spots[section, name] = Spot(table, row)
        return rows

    def _fields(self, section: str, row: int) -> dict[str, Any]:
        table, fields = self._tables[section], dict[str, Any]()
        for column, place in table.columns.items():
            if column == "name" or not (text := text_in(table.cell(row, place))):
                continue
            if column in WORD_COLUMNS:
                fields[column] = "_".join(text.lower().replace("-", " ").split())
            elif column in LABEL_COLUMNS:
                fields[column] = table.name(row, place)
            elif column in NAME_COLUMNS:
                fields[column] = self._cells.reference(table, row, column) or text
            elif column == "orders":
                fields[column] = table.read(row, place, partial(self._cells.parsed, table)) if text[0] == "{" else text
            elif (value := self._cells.value(table, row, column)) is not None:
                fields[column] = value
        return fields

    def _gather_policies(self) -> None:
        for name, part in self.root["parts"].items():
            policy = {field: part.pop(column) for column, field in POLICY_COLUMNS.items() if column in part}
            if part.get("policy", "to_order") != "to_order" or ("policy" in part and "base_stock" in policy):
                problem = "this can only be to_order, with no base_stock. Clear it, as the other columns give the rule."
                self._tables["parts"].fault(self._rows["parts"][name], "policy", problem)
            if part.pop("policy", None) and "reorder_point" not in policy:
                policy = {"base_stock": 0.0} | policy
            if policy:
                part["policy"] = policy

    def _add_links(self) -> None:
        for table, row, process in self._owned_rows("inputs"):
            inputs = self.root["processes"][process].setdefault("inputs", {})
            self._link(table, row, ("processes", process, "inputs"), inputs, "part", "quantity")
        for table, row, part in self._owned_rows("sources"):
            shares = self.root["parts"][part].setdefault("policy", {}).setdefault("source", {})
            if isinstance(shares, str):
                table.fault(row, "part", "the part has a source among the parts too. Keep one.")
            else:
                self._link(table, row, ("parts", part, "policy", "source"), shares, "process", "share")
        for name, field in PLANS.items():
            for table, row, process in self._owned_rows(name):
                plan = self.root["processes"][process].setdefault(field, {})
                if table.has_any(row, "time", "runs"):
                    self._link(table, row, ("processes", process, field), plan, "time", "runs")

    def _add_outputs(self) -> None:
        outcomes: dict[str, dict[str, int]] = {}
        for table, row, name in self._owned_rows("outputs"):
            place: Place = ("processes", name)
            holder = self.root["processes"][name]
            if table.has_any(row, "outcome", "probability"):
                label = table.name(row, table.columns.get("outcome")) or f"row {row}"
                index = outcomes.setdefault(name, {}).setdefault(label, len(outcomes[name]))
                self._spots.setdefault((*place, "outcomes"), table.spot(row, "probability"))
                place, holder = (*place, "outcomes", index), self._outcome(table, row, holder, index)
                self._spots.setdefault(place, Spot(table, row))
                if not table.has_any(row, "part", "quantity"):
                    continue
            self._link(table, row, (*place, "outputs"), holder.setdefault("outputs", {}), "part", "quantity")

    def _outcome(self, table: ModelTable, row: int, process: dict[str, Any], index: int) -> dict[str, Any]:
        outcomes: list[dict[str, Any]] = process.setdefault("outcomes", [])
        if index == len(outcomes):
            outcomes.append({"probability": self._cells.needed(table, row, "probability")})
        elif self._cells.value(table, row, "probability") not in (None, outcomes[index]["probability"]):
            problem = "the outcome has another probability above. Give it once, or use another label."
            table.fault(row, "probability", problem)
        return outcomes[index]

    def _add_orders(self) -> None:
        rows: dict[str, list[int]] = {}
        table = self._tables["orders"]
        for _, row, name in self._owned_rows("orders"):
            own = rows.setdefault(name, [])
            if table.has_any(row, "time", "quantity"):
                own.append(row)
        for name, own in rows.items():
            demand, columns = self.root["demands"][name], {"at": "time"}
            if any(table.has_any(row, "quantity") for row in own):
                columns["quantity"] = "quantity"
            for field, column in columns.items():
                if field in demand:
                    problem = "the demand's orders have quantities of their own. Clear these or those."
                    self._tables["demands"].fault(self._rows["demands"][name], field, problem)
                demand[field] = [self._order_cell(table, row, column) for row in own]
                self._spots |= {("demands", name, field, n): table.spot(row, column) for n, row in enumerate(own)}

    def _order_cell(self, table: ModelTable, row: int, column: str) -> Any:
        if column == "time" and looks_like_date(table.under(row, column)):
            return table.date(row, table.columns[column]) or 0.0
        return self._cells.needed(table, row, column)

    def _owned_rows(self, name: str) -> Iterator[tuple[ModelTable, int, str]]:
        table, column = self._tables[name], TABLES[name].columns[0]
        for row, owner in table.filled_down(column):
            if owner in self._rows[SECTIONS[column]]:
                yield table, row, owner
            elif table.has_any(row, column):
                self._cells.reference(table, row, column)

    def _link(self, table: ModelTable, row: int, place: Place, links: dict[Any, Any], key: str, amount: str) -> None:
        target = self._cells.reference(table, row, key) if key in NAME_COLUMNS else self._cells.needed(table, row, key)
        value = self._cells.needed(table, row, amount)
        if isinstance(target, Mapping):
            table.fault(row, key, "this must be a number or a $parameter.")
        elif target in links:
            table.fault(row, key, f"{shown(target)} is there twice. Keep one, or add them up.")
        elif target is not None:
            links[target] = value
            self._spots[(*place, target if isinstance(target, str) else shown(target))] = table.spot(row, amount)
