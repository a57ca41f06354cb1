"""A settled model as rows of the tables in `layout`."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lleap.leap.sweep import layout
from lleap.leap.sweep.groups import group_parts, islands
from lleap.leap.sweep.packing import NONE, TALLY_CODES, Row, Rows, cell_of, cells_of, span
from lleap.leap.sweep.timed_rows import TimedRows
from lleap.leap.sweep.timed_scope import has_rules
from lleap.model.changing import Cover, OverTime
from lleap.model.laws import Number
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.network import Demand, Policy, Process
from lleap.model.structure import pulls, review_order
from lleap.model.values import Distribution, Value
from lleap.sampling.keys import source_key


class _Claimant(NamedTuple):
    priority: float
    row: int
    units: float
    has_server: bool


class SweepRows(Rows):
    """The tables for sweeps. Parts stand upstream first, and all else in the file's order."""

    def __init__(self, model: Model, tallies: Sequence[Tally]) -> None:
        self.model = model
        super().__init__(layout.TYPES | layout.TIMED_TYPES)
        self.timed = TimedRows(model, self)
        groups = group_parts(model)
        self.parts = {name: index for index, name in enumerate(name for group in groups for name in group.parts)}
        self.demands = {name: index for index, name in enumerate(model.demands)}
        self.processes = {name: index for index, name in enumerate(model.processes)}
        self.suppliers = {made: name for name, process in model.processes.items() for made in process.outputs}
        self.islands = islands(model)
        self.time_rows = len(set(self.islands.values()))
        self._own_times = self._give_own_times()
        self._outages = {each.process: each for each in model.disruptions.values()}
        self._opened: set[int] = set()
        kinds = {tally.name for tally in tallies}
        priced, reads_stock = "cost" in kinds, not kinds.isdisjoint(("cost", "stock", "stock_time"))
        for name, process in model.processes.items():
            self._add_process(name, process, reads_stock)
        tallied = {name for tally in tallies if tally.name != "delivered_at" for name in tally.demands}
        for name, demand in model.demands.items():
            self._add_demand(name, demand, reads_stock or name in tallied)
        claimants = self._claimants()
        averaged = {tally.part for tally in tallies if tally.name == "stock_time"}
        kept = {tally.part for tally in tallies if tally.name == "produced_at"}
        kept |= {name for group in groups if group.feedback for name in group.parts}
        for row, name in enumerate(self.parts, 1):
            measured = name in averaged or bool(priced and model.parts[name].holding_cost)
            self._add_part(name, claimants[name], {"row": row if name in kept else 0, "measured": measured})
        for group in groups:
            first = self.parts[group.parts[0]]
            self.add("groups", {"first": first, "end": first + len(group.parts), "feedback": group.feedback})
        for tally in tallies:
            self._add_tally(tally)
        self.add("progress", {"unknown": len(tallies)})

    def _give_own_times(self) -> dict[str, int]:
        """A row of `order_time` for each part in an island where orders or starts may wait for a time of their own."""
        model = self.model
        timed = {name for name, part in model.parts.items() if has_rules(part.policy)}
        closing = (each for each in model.processes.values() if self.timed.timelines.hours(each.calendar) != NONE)
        timed.update(made for process in closing for made in process.outputs)
        timed_islands = {self.islands[name] for name in timed}
        parts = [name for name in self.suppliers if self.islands[name] in timed_islands]
        self.time_rows += len(parts)
        return {name: row for row, name in enumerate(parts, self.time_rows - len(parts))}

    def _add_process(self, name: str, process: Process, measured: bool) -> None:
        ((made, units),) = process.outputs.items()
        rate: Number = 0
        service = layout.UNLIMITED if process.unlimited else layout.STEADY
        if isinstance(process.rate, Distribution):
            service, rate = layout.POISSON_CLOCK, process.rate.arguments[0]
        elif isinstance(process.rate, float | str):
            rate = process.rate
        elif isinstance(process.cycle_time, float):
            rate = 1 / process.cycle_time
        row = {
            "part": self.parts[made],
            "island": self._own_times.get(made, self.islands[made]),
            "units": units,
            "service": service,
            "rate": rate,
            "pushes": not pulls(self.model, process),
            "inputs": len(process.inputs),
            "lead_time": self.source("lead_time", name, _plain(process.lead_time)),
            "clock_key": source_key("clock 0", name),
            "cost": _plain(process.cost),
            "measured": measured,
        }
        row |= self.timed.of_process(name, process, self.processes[name], rate)
        outage = self._outages.get(name)
        self.add("processes", row | ({"down_at": outage.start, "down_for": outage.duration} if outage else {}))

    def _add_demand(self, name: str, demand: Demand, measured: bool) -> None:
        row: Row = {
            "part": self.parts[demand.part],
            "island": self.islands[demand.part],
            "first_at": demand.from_ if demand.first is None else demand.first,
            "last_order": demand.from_ if demand.first is None else 0,
            "until": math.inf if demand.until is None else demand.until,
            "due": demand.due,
            "backlog_cost": demand.backlog_cost,
            "stockout_cost": demand.stockout_cost,
            "measured": measured,
        }
        row |= self.timed.of_demand(name, demand, len(self.processes) + self.demands[name])
        times = np.array(demand.at or (), float)
        order = np.argsort(times, kind="stable")
        if demand.at and (demand.calendar or demand.from_):
            order = order[
                (self.timed.timelines.are_open(demand.calendar, times) & (times >= float(demand.from_)))[order]
            ]
        row |= span("listed", self.arguments(times[order].tolist()))
        if isinstance(demand.quantity, tuple):  # they follow the times in `arguments`
            self.arguments([demand.quantity[index] for index in order])
            row["quantities_listed"] = True
        else:
            row["size"] = self.source("quantity", name, 1.0 if row["stream"] != NONE else _plain(demand.quantity))
        self.add("demands", row)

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

    def _add_part(self, name: str, claimants: list[_Claimant], usage: Row) -> None:
        part = self.model.parts[name]
        supplier = self.model.processes[self.suppliers[name]] if name in self.suppliers else None
        smooth = bool(supplier and not supplier.unlimited and not isinstance(supplier.lead_time, Distribution))
        smooth &= not (supplier and supplier.lead_time_calendar)
        lines = []
        for _, equals in groupby(sorted(claimants, key=lambda c: -c.priority), key=lambda c: c.priority):
            line = list(equals)
            rows = [
                {"row": row, "units": units, "opens": row not in self._opened, "takes_stream": smooth and has_server}
                for _, row, units, has_server in line
            ]
            self._opened.update(claimant.row for claimant in line)
            lines.append(self.extend("claimants", rows))
        row = {
            "supplier": self.processes[self.suppliers[name]] if supplier else NONE,
            **span("line", self.extend("lines", lines)),
            "island": self._own_times.get(name, self.islands[name]),
            "has_own_time": name in self._own_times,
            "rules": self.timed.of_policy(name, part.policy),
            "smooth": smooth,
            "feeds_server": any(claimant.has_server for claimant in claimants),
            **cells_of(part, "stock holding_cost"),
        }
        self.add("parts", row | usage | _policy_fields(part.policy))

    def _add_tally(self, tally: Tally) -> None:
        row = {
            "kind": TALLY_CODES.index(tally.name),
            "part": self.parts.get(tally.part or "", NONE),
            "count": tally.count or 0,
            **self.extend("measured_demands", [{"demand": self.demands[name]} for name in tally.demands]),
        }
        self.add("tallies", row)


def _policy_fields(policy: Policy | None) -> Row:
    if policy is None:
        return {"policy": layout.NO_POLICY}
    if policy.base_stock is not None:
        rule, target = layout.BASE_STOCK, "base_stock"
    elif policy.order_up_to is not None:
        rule, target = layout.UP_TO, "order_up_to"
    else:
        rule, target = layout.WATCH_STOCK if policy.watch == "stock" else layout.BATCHES, "quantity"
    levels = {"target": target, "reorder_point": "reorder_point"}
    fixed = {key: field for key, field in levels.items() if not isinstance(getattr(policy, field), OverTime | Cover)}
    return {
        "policy": rule,
        **{key: cell_of(policy, field) for key, field in fixed.items()},
        **cells_of(policy, "order_cost"),
    }


def _plain(value: Value | OverTime) -> Value:
    """What changes is read from the timed tables instead."""
    return 0.0 if isinstance(value, OverTime) else value
