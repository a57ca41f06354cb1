"""From a model, as plain mappings and lists, to the rows of its tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from lleap.formats.tables.cells import Cell, cell_for
from lleap.formats.tables.expressions import expression_for, expression_with_sample
from lleap.formats.tables.layout import PLANS, POLICY_COLUMNS, SETTINGS, TABLES, USUAL
from lleap.model.errors import printable

_LONGEST_CELL = 1_000  # a spreadsheet allows 32,767 characters, and nobody could edit them


class TableRows:
    """Lays a model out as `sheets`: the usual tables and any others needed, each with its header."""

    def __init__(self, model: Mapping[str, Any], comments: Mapping[str, Sequence[str]]) -> None:
        self._rows: dict[str, list[list[Cell]]] = {name: [list(layout.columns)] for name, layout in TABLES.items()}
        self._samples = 0
        for setting in SETTINGS:
            if setting in model and setting != "metrics":
                self._add("settings", setting=setting, value=model[setting])
        for metric in model.get("metrics", ()):
            self._rows["settings"].append(["metric", cell_for(metric, quoted="," in metric or ";" in metric)])
        for section, column in (("parameters", "value"), ("resources", "servers")):
            for name, value in model.get(section, {}).items():
                self._add(section, name=name, **{column: value})
        for section, add in (("parts", self._part), ("processes", self._process), ("demands", self._demand)):
            for name, fields in model.get(section, {}).items():
                add(name, dict(fields))
        for name, fields in model.get("disruptions", {}).items():
            self._add("disruptions", name=name, **fields)
        for first, second, correlation in model.get("correlations", ()):
            self._add("correlations", first=first, second=second, correlation=correlation)
        self.sheets = {name: rows for name, rows in self._rows.items() if name in USUAL or len(rows) > 1}
        for key, lines in comments.items():
            self.sheets[key if key in self.sheets else "settings"] += [[f"# {printable(line)}"] for line in lines]

    def _part(self, name: str, part: dict[str, Any]) -> None:
        policy = dict(part.pop("policy")) if isinstance(part.get("policy"), Mapping) else {}
        for process, share in policy.pop("source").items() if isinstance(policy.get("source"), Mapping) else ():
            self._add("sources", part=name, process=process, share=share)
        rule = {column: policy[field] for column, field in POLICY_COLUMNS.items() if field in policy}
        self._add("parts", name=name, **part, **rule)

    def _process(self, name: str, process: dict[str, Any]) -> None:
        for table in ("inputs", "outputs"):
            for part, units in process.pop(table, {}).items():
                self._add(table, process=name, part=part, quantity=units)
        for number, outcome in enumerate(process.pop("outcomes", ()), 1):
            chance = {"outcome": number, "probability": outcome["probability"]}
            for part, units in outcome.get("outputs", {None: None}).items():
                self._add("outputs", process=name, part=part, quantity=units, **chance)
        for table, field in PLANS.items():
            for time, runs in (process.pop(field) or {None: None}).items() if field in process else ():
                self._add(table, process=name, time=time, runs=runs)
        self._add("processes", name=name, **process)

    def _demand(self, name: str, demand: dict[str, Any]) -> None:
        if "at" in demand:
            times = demand.pop("at") or [None]
            quantities = demand.pop("quantity") if isinstance(demand.get("quantity"), list) else [None] * len(times)
            for time, quantity in zip(times, quantities, strict=True):
                self._add("orders", demand=name, time=time, quantity=quantity)
        self._add("demands", name=name, **demand)

    def _add(self, table: str, /, **cells: Any) -> None:
        row = [self._cell(cells.pop(column, None)) for column in TABLES[table].columns]
        assert not cells, f"{table} has no column for {list(cells)}"
        self._rows[table].append(row)

    def _cell(self, value: Any) -> Cell:
        if not isinstance(value, Mapping):
            return "" if value is None else cell_for(value) if isinstance(value, str) else float(value)
        kind, body = next(iter(value.items()))
        text = expression_for(value)
        if len(text) <= _LONGEST_CELL or not (kind == "discrete" or (kind == "empirical" and isinstance(body, list))):
            return text
        self._samples += 1
        for entry, weight in body.items() if kind == "discrete" else ((each, None) for each in body):
            self._add("samples", sample=self._samples, value=entry, weight=weight)
        return expression_with_sample(value, self._samples)
