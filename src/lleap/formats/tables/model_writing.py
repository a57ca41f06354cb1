"""From a model, as plain mappings and lists, to the rows of its tables."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from lleap.formats.tables.cells import Cell, cell_for
from lleap.formats.tables.changing_cells import changing_text
from lleap.formats.tables.expressions import expression_for, expression_with_sample
from lleap.formats.tables.layout import LATER_COLUMNS, NESTED, PLANS, POLICY_COLUMNS, SETTINGS, TABLES, USUAL
from lleap.model.calendar_words import days_text, read_days
from lleap.model.errors import printable
from lleap.model.reading import read_date
from lleap.model.timing import first_of_month

_LONGEST_CELL = 1_000  # a spreadsheet allows 32,767 characters, and nobody could edit them
_MOST_NAMES_IN_A_CELL = 5
_WIDEST = 250  # periods; an .xls sheet has 256 columns
_MOST_DATED = 10_000  # periods; dates end in 9999
_WITH_FIELDS = {path[0] for path in NESTED.values()}


class TableRows:
    """Lays a model out as `sheets`: the usual tables and any others needed, each with its header."""

    def __init__(self, model: Mapping[str, Any], comments: Mapping[str, Sequence[str]]) -> None:
        self._rows: dict[str, list[list[Cell]]] = {name: [list(layout.columns)] for name, layout in TABLES.items()}
        self._samples = self._series = 0
        for setting in SETTINGS:
            if setting in model and setting != "metrics":
                self._add("settings", setting=setting, value=model[setting])
        for metric in model.get("metrics", ()):
            self._rows["settings"].append(["metric", cell_for(metric, quoted="," in metric or ";" in metric)])
        for section, column in (("parameters", "value"), ("resources", "servers")):
            for name, value in model.get(section, {}).items():
                is_pool = section == "resources" and isinstance(value, Mapping) and "calc" not in value
                self._add(section, name=name, **({"servers": 1, **value} if is_pool else {column: value}))
        for section, add in (("parts", self._part), ("processes", self._process), ("demands", self._demand)):
            for name, fields in model.get(section, {}).items():
                add(name, dict(fields))
        for name, fields in model.get("disruptions", {}).items():
            self._add("disruptions", name=name, **fields)
        for name, fields in model.get("calendars", {}).items():
            self._calendar(name, fields)
        for name, fields in model.get("shipments", {}).items():
            self._shipment(name, dict(fields))
        self._forecasts(model)
        for first, second, correlation in model.get("correlations", ()):
            self._add("correlations", first=first, second=second, correlation=correlation)
        self.sheets = {name: _trimmed(rows) for name, rows in self._rows.items() if name in USUAL or rows[1:]}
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
        if isinstance(waiting := demand.get("waiting"), Mapping) and "calc" not in waiting:
            for time, quantity in demand.pop("waiting").items():
                self._add("waiting", demand=name, time=time, quantity=quantity)
        if isinstance(demand.get("forecast", {}).get("values"), list):
            demand["forecast"] = {key: held for key, held in demand["forecast"].items() if key != "values"}
        self._add("demands", name=name, **demand)

    def _calendar(self, name: str, calendar: Mapping[str, Any]) -> None:
        days, hours, closed = (_as_list(calendar.get(key, [])) for key in ("days", "hours", "closed"))
        for row, closure in enumerate(closed or [None]):
            texts = (
                {} if row else {"days": days_text(read_days(days)) if days else None, "hours": ", ".join(hours) or None}
            )
            self._add("calendars", name=name, closed=closure, **texts)

    def _shipment(self, name: str, shipment: dict[str, Any]) -> None:
        carried = _as_list(shipment.pop("carries"))
        cells = [carried] if len(carried) <= _MOST_NAMES_IN_A_CELL else carried
        self._add("shipments", name=name, carries=cells[0], **shipment)
        for each in cells[1:]:
            self._add("shipments", name=name, carries=each)

    def _forecasts(self, model: Mapping[str, Any]) -> None:
        """Wide if all have the same periods, and else long."""
        forecasts = {
            name: demand["forecast"] for name, demand in model.get("demands", {}).items() if "forecast" in demand
        }
        listed = {name: each for name, each in forecasts.items() if isinstance(each["values"], list)}
        labels = {
            name: _periods(each["per"], len(each["values"]), model.get("start_date")) for name, each in listed.items()
        }
        first = next(iter(labels.values()), [])
        if len(first) <= _WIDEST and all(each == first for each in labels.values()):
            rows = ([cell_for(name), *map(self._cell, each["values"])] for name, each in listed.items())
            self._rows["forecasts"] = [["demand", *map(self._cell, first)], *rows]
            return
        for name, each in listed.items():
            for period, quantity in zip(labels[name], each["values"], strict=True):
                self._add("forecasts", demand=name, period=period, quantity=quantity)

    def _add(self, table: str, /, **cells: Any) -> None:
        for field in _WITH_FIELDS.intersection(cells):
            cells |= _flattened(field, cells.pop(field))
        row = [self._cell(cells.pop(column, None)) for column in TABLES[table].columns]
        assert not cells, f"{table} has no column for {list(cells)}"
        self._rows[table].append(row)

    def _cell(self, value: Any) -> Cell:
        if isinstance(value, list):
            return ", ".join(cell_for(name, quoted=not set(name).isdisjoint(",;[]")) for name in value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, Mapping):
            return "" if value is None else cell_for(value) if isinstance(value, str) else float(value)
        if "over_time" in value or "cover" in value:
            return self._changing(value)
        kind, body = next(iter(value.items()))
        text = expression_for(value)
        if len(text) <= _LONGEST_CELL or not (kind == "discrete" or (kind == "empirical" and isinstance(body, list))):
            return text
        self._samples += 1
        for entry, weight in body.items() if kind == "discrete" else ((each, None) for each in body):
            self._add("samples", sample=self._samples, value=entry, weight=weight)
        return expression_with_sample(value, self._samples)

    def _changing(self, value: Mapping[str, Any]) -> str:
        steps = value.get("over_time", {})
        if text := changing_text(value):
            return text
        self._series += 1
        for row, (time, step) in enumerate(steps.items()):
            self._add(
                "over_time", series=self._series, time=time, value=step, repeat=None if row else value.get("repeat")
            )
        return f"over_time({self._series})"


def _flattened(field: str, held: Mapping[str, Any]) -> dict[str, Any]:
    inner = {key: entry for key, entry in held.items() if key != "error"} | held.get("error", {})
    return {f"{field}_{key}": entry for key, entry in inner.items()}


def _as_list(held: str | list[str]) -> list[str]:
    return [held] if isinstance(held, str) else held


def _periods(per: Any, count: int, start_date: str | None) -> list[Any]:
    if start_date is None or per not in ("week", "month") or count > _MOST_DATED:
        return list(range(1, count + 1))
    start = read_date(start_date)
    if per == "month":
        return [str(first_of_month(start, months).date()) for months in range(count)]
    return [str(start.date() + timedelta(7 * weeks - start.weekday())) for weeks in range(count)]


def _trimmed(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Without the later columns that are empty, as most models use few of them."""
    kept = [
        place
        for place, column in enumerate(rows[0])
        if column not in LATER_COLUMNS or any(row[place] != "" for row in rows[1:])
    ]
    return [[row[place] for place in kept] for row in rows]
