"""A settled model laid out as the tables of `layout`."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from lleap.leap import layout
from lleap.leap.layout import Floats, Integers, Network
from lleap.leap.support import upstream_first
from lleap.model.metrics import Metric
from lleap.model.network import Demand, Model, Policy, Process
from lleap.model.structure import pulls, review_order
from lleap.model.values import Distribution, Number, Value
from lleap.sampling.draws import CONSTANT, EXPONENTIAL, KINDS
from lleap.sampling.keys import source_key

_TYPES: dict[str, np.dtype[Any]] = {
    "parts": layout.PART,
    "lines": layout.LINE,
    "claimants": layout.CLAIMANT,
    "processes": layout.PROCESS,
    "demands": layout.DEMAND,
    "metrics": layout.METRIC,
    "sources": layout.SOURCE,
    "arguments": np.dtype([("value", "f8")]),
    "measured_demands": np.dtype([("demand", "i8")]),
}
_WHOLE_FIELDS = ("stock", "reorder_point", "target")


class _Claimant(NamedTuple):
    priority: float
    row: int
    units: float
    has_server: bool


class Tables:
    """`cells` holds the tables with every parameter left at zero; `patch_cells` says where those belong."""

    def __init__(self, model: Model, metrics: Sequence[Metric]) -> None:
        self.parameters = len(model.parameters)
        self.parts = upstream_first(model)
        self._spans: dict[str, slice] = {}
        cells: list[Integers] = []
        patches: list[tuple[int, int, str]] = []
        columns = {f"${name}": column for column, name in enumerate(model.parameters)}
        start = 0
        for name, rows in _Rows(model, metrics).tables.items():
            fields = _TYPES[name].names or ()
            values = [row.get(field, 0) for row in rows for field in fields]
            for index, value in enumerate(values):
                if isinstance(value, str):
                    patches.append((start + index, columns[value], fields[index % len(fields)]))
                    values[index] = 0
            records = [tuple(values[at : at + len(fields)]) for at in range(0, len(values), len(fields))]
            table = np.array(records, _TYPES[name])
            for field in set(fields) & set(_WHOLE_FIELDS):
                table[field] = np.floor(table[field] + 0.5)
            cells.append(table.view(np.int64))
            self._spans[name] = slice(start, start + len(values))
            start += len(values)
        self.cells = np.concatenate(cells)
        self.patch_cells = np.array([cell for cell, _, _ in patches], np.int64)
        self._columns = np.array([column for _, column, _ in patches], np.int64)
        self._whole = np.array([field in _WHOLE_FIELDS for _, _, field in patches], bool)
        self._lowest = np.array([-math.inf if f in ("reorder_point", "value") else 0 for _, _, f in patches])

    def network(self) -> Network:
        """A copy of the tables for one thread to write in."""
        cells = self.cells.copy()
        views = {name: cells[span].view(_TYPES[name]) for name, span in self._spans.items()}
        views["arguments"] = views["arguments"].view(np.float64)
        views["measured_demands"] = views["measured_demands"].view(np.int64)
        return Network(cells, **views)

    def patches(self, parameters: Floats) -> Integers:
        """For each replication, the bits that go into `patch_cells`."""
        values = np.maximum(parameters[:, self._columns], self._lowest, order="C")
        values[:, self._whole] = np.floor(values[:, self._whole] + 0.5)
        return np.asarray(values.view(np.int64))


class _Rows:
    """Each table as a list of rows, in which a field may still be a `$name`."""

    def __init__(self, model: Model, metrics: Sequence[Metric]) -> None:
        self.model = model
        self.tables: dict[str, list[dict[str, Any]]] = {name: [] for name in _TYPES}
        self.parts = {name: index for index, name in enumerate(upstream_first(model))}
        self.demands = {name: index for index, name in enumerate(model.demands)}
        self.processes = {name: index for index, name in enumerate(model.processes)}
        self.suppliers = {made: name for name, process in model.processes.items() for made in process.outputs}
        for name, process in model.processes.items():
            self._add_process(name, process)
        measured = {name for metric in metrics if metric.kind != "time_to_deliver" for name in metric.demands}
        if any(metric.kind in ("stock", "mean_stock", "total_cost", "cost_rate") for metric in metrics):
            measured = set(model.demands)
        for name, demand in model.demands.items():
            self._add_demand(name, demand, name in measured)
        claimants = self._claimants()
        for name in self.parts:
            self._add_part(name, claimants[name])
        for metric in metrics:
            self._add_metric(metric)

    def _append(self, table: str, rows: Sequence[dict[str, Any]]) -> dict[str, int]:
        first = len(self.tables[table])
        self.tables[table].extend(rows)
        return {"first": first, "end": first + len(rows)}

    def _arguments(self, numbers: Sequence[Any]) -> dict[str, int]:
        return self._append("arguments", [{"value": number} for number in numbers])

    def _source(self, field: str, owner: str, value: Value, kind: int = CONSTANT) -> int:
        numbers: Sequence[Value] = [value]
        if isinstance(value, Distribution):
            kind, numbers = KINDS[value.kind], value.arguments
        row = {"kind": kind, "key": source_key(field, owner), **self._arguments(numbers)}
        return self._append("sources", [row])["first"]

    def _add_process(self, name: str, process: Process) -> None:
        ((made, units),) = process.outputs.items()
        rate: Number = 0
        capacity = layout.UNLIMITED if process.unlimited else layout.STEADY
        if isinstance(process.rate, Distribution):
            capacity, rate = layout.POISSON_CLOCK, process.rate.arguments[0]
        elif process.rate is not None:
            rate = process.rate
        elif isinstance(process.cycle_time, float):
            rate = 1 / process.cycle_time
        row = {
            "part": self.parts[made],
            "units": units,
            "capacity": capacity,
            "rate": rate,
            "pushes": not pulls(self.model, process),
            "inputs": len(process.inputs),
            "lead_time": self._source("lead_time", name, process.lead_time),
            "clock_key": source_key("clock 0", name),
            "cost": process.cost,
        }
        self._append("processes", [row])

    def _add_demand(self, name: str, demand: Demand, measured: bool) -> None:
        row: dict[str, Any] = {
            "part": self.parts[demand.part],
            "gap": -1,
            "first": demand.first or 0,
            "until": math.inf if demand.until is None else demand.until,
            "due": demand.due,
            "backlog_cost": demand.backlog_cost,
            "measured": measured,
            "gap_is_rate": demand.rate is not None,
        }
        gap = demand.every if demand.rate is None else demand.rate
        if isinstance(demand.rate, Distribution):
            row["gap"] = self._source("every", name, demand.rate.arguments[0], EXPONENTIAL)
        elif gap is not None:
            row["gap"] = self._source("every", name, gap)
        row["starts_with_gap"] = isinstance(gap, Distribution) and demand.first is None
        times = np.array(demand.at or (), float)
        order = np.argsort(times, kind="stable")
        listed = self._arguments(times[order].tolist())
        row["first_listed"], row["end_listed"] = listed["first"], listed["end"]
        if isinstance(demand.quantity, tuple):  # they follow the times in `arguments`
            self._arguments([demand.quantity[index] for index in order])
            row["quantities_listed"] = True
        else:
            row["quantity"] = self._source("quantity", name, demand.quantity)
        self._append("demands", [row])

    def _claimants(self) -> dict[str, list[_Claimant]]:
        """Each part's claimants, in the order in which they place claims within one instant."""
        found: dict[str, list[_Claimant]] = {part: [] for part in self.parts}
        for row, demand in enumerate(self.model.demands.values(), len(self.processes)):
            found[demand.part].append(_Claimant(float(demand.priority), row, 1, False))
        ordering = [self.suppliers[part] for part in review_order(self.model)]
        for name in dict.fromkeys([*ordering, *self.processes]):
            process = self.model.processes[name]
            for used, units in process.inputs.items():
                found[used].append(
                    _Claimant(float(process.priority), self.processes[name], float(units), not process.unlimited)
                )
        return found

    def _add_part(self, name: str, claimants: list[_Claimant]) -> None:
        part = self.model.parts[name]
        supplier = self.model.processes[self.suppliers[name]] if name in self.suppliers else None
        smooth = bool(supplier and not supplier.unlimited and not isinstance(supplier.lead_time, Distribution))
        lines = []
        for _, line in groupby(sorted(claimants, key=lambda c: -c.priority), key=lambda c: c.priority):
            rows = [{"row": c.row, "units": c.units, "takes_stream": smooth and c.has_server} for c in line]
            lines.append({**self._append("claimants", rows), "pointer": 1})
        span = self._append("lines", lines)
        row = {
            "supplier": self.processes[self.suppliers[name]] if supplier else -1,
            "first_line": span["first"],
            "end_line": span["end"],
            "smooth": smooth,
            "feeds_server": any(claimant.has_server for claimant in claimants),
            "stock": part.stock,
            "holding_cost": part.holding_cost,
        }
        self._append("parts", [row | _policy_fields(part.policy)])

    def _add_metric(self, metric: Metric) -> None:
        row = {
            "kind": layout.METRIC_KINDS.index(metric.kind),
            "part": self.parts.get(metric.subject or "", -1),
            "count": metric.count or 0,
            **self._append("measured_demands", [{"demand": self.demands[name]} for name in metric.demands]),
        }
        self._append("metrics", [row])


def _policy_fields(policy: Policy | None) -> dict[str, Any]:
    if policy is None:
        return {"policy": layout.NO_POLICY}
    if policy.base_stock is not None:
        rule, target = layout.BASE_STOCK, policy.base_stock
    elif policy.order_up_to is not None:
        rule, target = layout.UP_TO, policy.order_up_to
    else:
        rule, target = layout.WATCH_STOCK if policy.watch == "stock" else layout.BATCHES, policy.quantity or 0
    point = policy.reorder_point or 0
    return {"policy": rule, "target": target, "reorder_point": point, "order_cost": policy.order_cost}
