"""From a model's tables to what a YAML file would have given, with the cell that each value came from."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial, reduce
from pathlib import Path
from typing import Any

from lleap.formats.tables.cells import is_missing, text_in
from lleap.formats.tables.dates import looks_like_date
from lleap.formats.tables.layout import (
    LABEL_COLUMNS,
    LISTS_OF_NAMES,
    NAME_COLUMNS,
    NESTED,
    PLANS,
    POLICY_COLUMNS,
    SECTIONS,
    SWITCH_COLUMNS,
    TABLES,
    WORD_COLUMNS,
)
from lleap.formats.tables.model_calendars import read_calendars
from lleap.formats.tables.model_cells import ModelCells
from lleap.formats.tables.model_correlations import read_correlations
from lleap.formats.tables.model_forecasts import ForecastTable
from lleap.formats.tables.model_settings import read_settings, stated_notation
from lleap.formats.tables.model_tables import ModelTable, model_sheets, refuse_too_large
from lleap.formats.tables.sheets import Sheet
from lleap.formats.tables.table import Faults, Spot
from lleap.model.clock_reading import Dial
from lleap.model.errors import Fault, Place, PlacedError, shown
from lleap.model.time_words import date_text

_OF_FIELDS = ("parts", "processes", "demands", "disruptions", "shipments")
_SWITCHES = dict.fromkeys(("1", "y", "x", "wahr", "vrai"), True) | dict.fromkeys(("0", "n", "falsch", "faux"), False)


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
        self._rows = {section: self._named_rows(section) for section in ("parameters", "resources", *_OF_FIELDS)}
        calendars = read_calendars(self._tables["calendars"], self._spots)
        names: dict[str, Collection[str]] = {**self._rows, "calendars": calendars}
        self._cells = ModelCells(names, self._tables["samples"], self._tables["over_time"])
        self.root: dict[str, Any] = read_settings(self._tables["settings"], self._cells, self._spots)
        self.root["calendars"] = calendars
        for section, column in (("parameters", "value"), ("resources", "servers")):
            rows = self._rows[section].items()
            self.root[section] = {name: self._number_or_fields(section, name, row, column) for name, row in rows}
        for section in _OF_FIELDS:
            self.root[section] = {name: self._fields(section, row) for name, row in self._rows[section].items()}
        self.root["correlations"] = read_correlations(self._tables["correlations"], self._cells, self._spots)
        self._gather_policies()
        self._add_links()
        self._add_outputs()
        self._add_orders()
        self._add_carried()
        self._add_waiting()
        self._add_forecasts()
        for name, row in () if self._faults.found else self._cells.unused_series.items():
            problem = f"nothing uses this series. Write over_time({name}) where it applies, or delete its rows."
            self._tables["over_time"].fault(row, "series", problem)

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
            columns = [column for column, field in POLICY_COLUMNS.items() if field in steps[1:2]]
            steps = [*columns, *steps[2:]] or ["policy"]
        nested = [column for column, path in NESTED.items() if tuple(steps[: len(path)]) == path]
        places = (spot.table.columns[column] for column in (*nested, *steps[:1]) if column in spot.table.columns)
        return spot._replace(column=next(places, None))

    def _named_rows(self, section: str) -> dict[str, int]:
        table, rows = self._tables[section], dict[str, int]()
        self._spots[section,] = Spot(table)
        for row in table.rows:
            name = table.name(row, table.columns["name"])
            if section == "shipments" and rows and (name is None or name in rows) and _only_carries(table, row):
                continue
            if name is None:
                table.complain_blank(row, table.columns["name"], "name")
            elif rows.setdefault(name, row) != row:
                table.fault(row, "name", f"{shown(name)} is also in row {rows[name] + 1}. Keep one.")
            else:
                self._spots[section, name] = Spot(table, row)
        return rows

    def _number_or_fields(self, section: str, name: str, row: int, column: str) -> Any:
        table = self._tables[section]
        if table.has_any(row, *(each for each in table.columns if each not in ("name", column))):
            return self._fields(section, row)
        self._spots[section, name] = table.spot(row, column)
        return self._cells.needed(table, row, column)

    def _fields(self, section: str, row: int) -> dict[str, Any]:
        table, fields = self._tables[section], dict[str, Any]()
        for column, place in table.columns.items():
            if column == "name" or not (text := text_in(table.cell(row, place))):
                continue
            if column in LISTS_OF_NAMES.get(section, ()):
                fields[column] = self._cells.references(table, row, column)
            elif column in SWITCH_COLUMNS:
                fields[column] = False if is_missing(text) else _SWITCHES.get(text.lower(), text)
            elif column == "forecast_per" and text.isalpha() and not is_missing(text):
                fields[column] = text
            elif column == "forecast_values" and not is_missing(text):
                fields[column] = table.read(row, place, partial(self._cells.numbers, table)) or [1.0]
            elif column in WORD_COLUMNS:
                fields[column] = "_".join(text.lower().replace("-", " ").split())
            elif column in LABEL_COLUMNS:
                fields[column] = table.name(row, place)
            elif column in NAME_COLUMNS:
                fields[column] = self._cells.reference(table, row, column) or text
            elif column == "orders":
                fields[column] = table.read(row, place, partial(self._cells.parsed, table)) if text[0] == "{" else text
            elif (value := self._cells.value(table, row, column)) is not None:
                fields[column] = value
        for column in [column for column in fields if column in NESTED]:
            *path, key = NESTED[column]
            if path[0] in table.columns and not is_missing(table.under(row, path[0])):
                table.fault(row, column, f"the column {path[0]} gives this too. Keep one.")
                del fields[column]
            else:
                reduce(lambda holder, step: holder.setdefault(step, {}), path, fields)[key] = fields.pop(column)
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
                if table.has_any(row, "time", "runs") and field == "under_way":
                    self._add_up(table, row, ("processes", process, field), plan, "runs")
                elif table.has_any(row, "time", "runs"):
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

    def _add_carried(self) -> None:
        """A shipment may have further rows, with more of what it carries."""
        table, firsts = self._tables["shipments"], self._rows["shipments"]
        for row, name in table.filled_down("name"):
            if firsts.get(name, row) != row and _only_carries(table, row):
                carried = self._cells.references(table, row, "carries")
                self.root["shipments"][name].setdefault("carries", []).extend(carried)

    def _add_waiting(self) -> None:
        for table, row, name in self._owned_rows("waiting"):
            if self._tables["demands"].has_any(self._rows["demands"][name], "waiting"):
                table.fault(row, "demand", "the demand has a number waiting among the demands too. Keep one.")
            else:
                waiting = self.root["demands"][name].setdefault("waiting", {})
                self._add_up(table, row, ("demands", name, "waiting"), waiting, "quantity")

    def _add_forecasts(self) -> None:
        table, rows = self._tables["forecasts"], dict[str, list[int]]()
        for _, row, name in self._owned_rows("forecasts"):
            rows.setdefault(name, []).append(row)
        forecasts = ForecastTable(table, self._cells, self.root)
        for name, own in rows.items():
            forecast = self.root["demands"][name].setdefault("forecast", {})
            if not isinstance(forecast, dict) or "values" in forecast:
                table.fault(own[0], "demand", "the demand has forecast values among the demands too. Keep one.")
                continue
            spots = enumerate(forecasts.fill(forecast, own))
            self._spots |= {("demands", name, "forecast", "values", index): spot for index, spot in spots}

    def _add_up(self, table: ModelTable, row: int, place: Place, totals: dict[Any, Any], amount: str) -> None:
        """Rows of one time add up. Where orders are waiting, the table may have no times."""
        has_times = "time" in table.columns or amount == "runs"
        time, count = self._cells.time(table, row) if has_times else 0.0, self._cells.needed(table, row, amount)
        if isinstance(count, float) and count < 0:
            table.fault(row, amount, f"{count:g} is below zero. Change it, or delete the row.")
        elif time not in totals:
            totals[time] = count
        elif isinstance(count, float) and isinstance(totals[time], float):
            totals[time] += count
        else:
            table.fault(row, amount, "another row has this time, and a parameter cannot be added to. Make them one.")
        self._note(table, row, place, time, amount)

    def _note(self, table: ModelTable, row: int, place: Place, key: Any, amount: str) -> None:
        """Where an entry came from, under each way in which a fault may spell its key."""
        if isinstance(key, datetime):
            self._spots.setdefault((*place, str(key)), table.spot(row, "time"))
            with suppress(PlacedError):
                self._spots.setdefault((*place, shown(Dial.of(self.root).time_of(key))), table.spot(row, "time"))
        else:
            self._spots[(*place, key if isinstance(key, str) else shown(key))] = table.spot(row, amount)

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
        target = self._cells.reference(table, row, key) if key in NAME_COLUMNS else self._cells.time(table, row)
        value = self._cells.needed(table, row, amount)
        if target in links:
            told = date_text(target) if isinstance(target, datetime) else shown(target)
            table.fault(row, key, f"{told} is there twice. Keep one, or add them up.")
        elif target is not None:
            links[target] = value
            self._note(table, row, place, target, amount)


def _only_carries(table: ModelTable, row: int) -> bool:
    return [column for column in table.columns if column != "name" and table.has_any(row, column)] == ["carries"]
