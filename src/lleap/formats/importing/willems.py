"""The 38 chains of Willems, "Real-World Multiechelon Supply Chains Used for Inventory Optimization"."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lleap.formats.importing.imported import Imported, built
from lleap.formats.importing.stocking import Daily, base_stock, exploded, holding_cost, inputs_first
from lleap.formats.tables.cells import folded, text_in
from lleap.formats.tables.columns import column_named
from lleap.formats.tables.sheets import Sheet, read_sheets
from lleap.formats.tables.table import Faults, Notation, Spot, Table, find_header
from lleap.model.errors import ModelError, listed, shown

_CLASSES = ("Dist", "Manuf", "Part", "Retail", "Trans")
_STAGE_COLUMNS = ("Stage Name", "stageCost", "avgDemand", "stdDevDemand", "maxServiceTime", "stageTime")
_SLACK = 0.01
_ASSUMPTIONS = (
    "Each stage is a part and a process of unlimited capacity, which takes one of each stage upstream.",
    "Demand is daily and gamma, over 365 days. It is due within maxServiceTime.",
    "Stock and base stock cover the demand in a lead time, and 1.645 standard deviations more. That is no optimum.",
    "Holding a unit for a year costs 25% of its rolled-up stage cost.",
)


@dataclass
class _Stage:
    row: int
    cost: float
    time: float
    sd: float
    points: dict[float, float]
    sales: Daily | None
    due: float


def import_willems(workbook: str | os.PathLike[str], *, chain: int) -> Imported:
    """Make a model of one chain in the workbook that Willems published."""
    file, faults = Path(workbook), Faults()
    if isinstance(chain, bool) or not isinstance(chain, int):
        raise ModelError(f"chain is {shown(chain)}. Give its number, such as 3.")
    table, arcs = _tables(file, chain, faults)
    stages = _stages(table)
    bill = _bill(arcs, stages)
    faults.refuse_any()
    order = inputs_first(bill, arcs.sheet.label)
    daily = exploded(bill, order, {name: stage.sales for name, stage in stages.items() if stage.sales})
    value: dict[str, float] = {}
    for name in order:
        value[name] = stages[name].cost + sum(value[used] * units for used, units in bill[name].items())
    model: dict[str, Any] = {"parts": {}, "processes": {}, "demands": {}}
    for name, stage in stages.items():
        level = base_stock(daily[name], stage.time, stage.sd)
        model["parts"][name] = {
            "stock": level,
            "holding_cost": holding_cost(value[name]),
            "policy": {"base_stock": level},
        }
        model["processes"][f"supply_{name}"] = {"inputs": bill[name], "outputs": {name: 1}, "lead_time": _time(stage)}
        if stage.sales and stage.sales.mean:
            mean, sd = stage.sales.mean, math.sqrt(stage.sales.variance)
            quantity = {"gamma": {"mean": mean, "sd": sd}} if sd else mean
            model["demands"][f"sales_{name}"] = {"part": name, "every": 1, "quantity": quantity, "due": stage.due}
    model |= {"name": f"Willems (2008) chain {chain:02}", "horizon": 365, "metrics": ["fill_rate", "total_cost"]}
    return Imported(built(model, file), _ASSUMPTIONS, tuple(_oddities(table, stages)))


def _tables(file: Path, chain: int, faults: Faults) -> tuple[Table, Table]:
    names = f"{chain:02}_SD", f"{chain:02}_LL"
    sheets = {sheet.name.strip().upper(): sheet for sheet in read_sheets(file, names)}
    if lacking := [name for name in names if name not in sheets]:
        chains = sorted(name[:-3] for name in sheets if name.endswith("_SD"))
        remedy = f"It has the chains {chains[0]} to {chains[-1]}." if chains else "Name the workbook of Willems."
        raise ModelError(f"{file}: there is no sheet {listed(lacking, 'or')}. {remedy}")
    tables = (
        _table(sheets[names[0]], _STAGE_COLUMNS, faults),
        _table(sheets[names[1]], ("sourceStage", "destinationStage"), faults),
    )
    faults.refuse_any()
    return tables


def _table(sheet: Sheet, headings: tuple[str, ...], faults: Faults) -> Table:
    table = Table(sheet, find_header(sheet, lambda texts: folded(headings[0]) in texts), Notation("."), faults)
    for heading in headings:
        if _place(table, heading) is None:
            table.complain(table.header, None, f"there must be one column {shown(heading)}. Add it.")
    return table


def _place(table: Table, heading: str) -> int | None:
    return found if isinstance(found := column_named(table, heading), int) else None


def _stages(table: Table) -> dict[str, _Stage]:
    names, *others = (_place(table, heading) for heading in (*_STAGE_COLUMNS, "stdDev stageTime"))
    # Folding drops the % sign, so these go by their exact headings.
    exact = {heading.lower(): place for place, heading in enumerate(table.headings)}
    pairs = [(exact.get(f"stagetime_{n}"), exact.get(f"stagetime_%_{n}")) for n in range(1, table.width // 2)]
    stages: dict[str, _Stage] = {}
    for row in table.rows:
        cost, mean, spread, due, time, sd = (table.amount(row, column) for column in others)
        name, points = table.name(row, names), dict[float, float]()
        for when, share in pairs:
            if (point := table.amount(row, when)) is not None and (weight := table.amount(row, share)):
                points[point] = points.get(point, 0.0) + weight
        if name is None or name in stages:
            table.complain(row, names, "the name is blank or stands above too. Give each stage its own.")
        elif cost is None or time is None:
            table.complain(row, others[0 if cost is None else 4], "this is blank, and a blank is not 0. Give a number.")
        else:
            sales = None if mean is None else Daily(mean, (spread or 0.0) ** 2)
            stages[name] = _Stage(row, cost, time, sd or 0.0, points, sales, due or 0.0)
    return stages


def _bill(arcs: Table, stages: dict[str, _Stage]) -> dict[str, dict[str, float]]:
    bill: dict[str, dict[str, float]] = {name: {} for name in stages}
    columns = _place(arcs, "sourceStage"), _place(arcs, "destinationStage")
    for row in arcs.rows:
        source, destination = ends = [arcs.name(row, column) or "" for column in columns]
        for name, column in zip(ends, columns, strict=True):
            if name not in stages:
                arcs.complain(row, column, f"{shown(name)} is not among the stages. Add it there.")
        bill.get(destination, {})[source] = 1.0
    return bill


def _time(stage: _Stage) -> Any:
    if stage.points:
        return {"discrete": stage.points}
    return {"normal": {"mean": stage.time, "sd": stage.sd}} if stage.sd else stage.time


def _oddities(table: Table, stages: dict[str, _Stage]) -> Iterator[str]:
    classes = _place(table, "stageClassification")
    odd: dict[str, list[str]] = {}
    for name, stage in stages.items():
        total, problems = sum(stage.points.values()), []
        mean = sum(time * weight for time, weight in stage.points.items()) / total if total else stage.time
        if abs(mean - stage.time) > _SLACK * max(stage.time, 1):
            problems.append(
                f"the time points have a mean of {mean:g}, but stageTime is {stage.time:g}. The points are used"
            )
        if total and abs(total - 1) > _SLACK:
            problems.append(f"the shares of the time points add up to {total:g}. They are scaled to 1")
        if classes is not None and (kind := text_in(table.cell(stage.row, classes))) not in _CLASSES:
            problems.append(f"the class is {shown(kind)}, and not {listed(_CLASSES, 'or')}. The model does not use it")
        if stage.sales and not stage.sales.mean:
            problems.append("the demand is zero, so the model has none there")
        for problem in problems:
            odd.setdefault(problem, []).append(name)
    for problem, names in odd.items():
        yield f"{Spot(table, stages[names[0]].row)}: at {listed(names)}, {problem}."
    if table.rows and (blank := len(table.sheet.rows) - 1 - table.rows[-1]):
        yield f"{Spot(table)}: the last {blank:,} rows are blank, and are left out."
