"""A bill of materials, as an ERP system exports it."""

import math
import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Literal

from lleap.formats.importing.bill_columns import doubts_about_columns
from lleap.formats.importing.imported import Imported, built
from lleap.formats.importing.items import Items
from lleap.formats.importing.roles import OF_A_BILL, OF_ITEMS, Export, role_named
from lleap.formats.importing.stocking import Bill, Daily, base_stock, exploded, holding_cost, inputs_first
from lleap.formats.importing.structure import Structure
from lleap.formats.limits import MOST_PARTS, too_many
from lleap.formats.loading import collector_paused
from lleap.formats.tables.table import Faults, Notation, read_date_order, read_decimal_mark
from lleap.model.errors import ModelError, listed, shown, suggestion
from lleap.model.reading import read_at, read_date, read_name

File = str | os.PathLike[str]

_GUESSES = {"daily_demand": 1.0, "buy_days": 7.0, "make_days": 1.0}
_DAYS_IN_AN_ORDER = 7


def import_bom(
    file: File,
    *,
    items: File | Sequence[File] = (),
    columns: Mapping[str, str | int] | None = None,
    sheet: str | None = None,
    product: str | None = None,
    as_of: date | str | None = None,
    decimal_mark: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
) -> Imported:
    """Make a model of a bill of materials: rows of parent, child and quantity, or an indented list.

    `items` are tables of stock, lead time, cost and reorder point. `columns` gives a heading, or a number from 1, for
    each role that is not recognised; `"stock.csv:item"` is a role in that table alone. `product` names the parent of a
    list's top rows. Rows that are not in force on the date `as_of`, today if absent, are left out.
    """
    path, faults = Path(file), Faults()
    tables = [Path(each) for each in ([items] if isinstance(items, str | os.PathLike) else items)]
    notation = Notation(
        decimal_mark and read_at("decimal_mark", read_decimal_mark, decimal_mark),
        date_order and read_at("date_order", read_date_order, date_order),
        as_options=True,
    )
    of_bill, of_items = _given_roles(columns or {}, path, tables)
    day = date.today() if as_of is None else read_at("as_of", read_date, as_of).date()
    with collector_paused():
        export = Export(path, sheet, OF_A_BILL, of_bill, notation, faults)
        structure = Structure(export, day, product and read_at("product", read_name, product), path.stem.lstrip("$"))
        structure.read()
        facts = Items(structure.bill)
        for table, given in zip(tables, of_items, strict=True) if structure.bill else ():
            facts.add(Export(table, None, OF_ITEMS, given, notation, faults))
        faults.refuse_any()
        if not any(structure.bill.values()):
            raise ModelError(" ".join([f"{export.sheet.label}: no part goes into another.", *structure.assumptions]))
        if len(structure.bill) > MOST_PARTS:
            raise ModelError(f"{export.sheet.label}: {too_many('parts', MOST_PARTS)}")
        fields, guesses = _model(structure.bill, inputs_first(structure.bill, export.sheet.label), facts)
        model = built({"name": path.stem, **fields}, path)
    warnings = (*structure.warnings, *doubts_about_columns(export, bool(tables)), *facts.warnings)
    return Imported(model, (*structure.assumptions, *facts.assumptions, *guesses), warnings)


def _given_roles(
    columns: Mapping[str, str | int], bill: Path, tables: list[Path]
) -> tuple[dict[str, str], list[dict[str, str]]]:
    of_bill: dict[str, str] = {}
    of_items: list[dict[str, str]] = [{} for _ in tables]
    for key, column in columns.items():
        name, _, word = key.rpartition(":")
        role = role_named(word)
        chosen = [
            given
            for table, given in zip(tables, of_items, strict=True)
            if name in ("", str(table), table.name, table.stem)
        ]
        if role == "item" and not tables:
            role = "child"
        if role in OF_A_BILL and name in ("", str(bill), bill.name, bill.stem):
            chosen = [of_bill]
        elif role in OF_A_BILL:
            raise ModelError(
                f"{role} is a role in the bill of materials, and not in {shown(name)}. Leave out that name."
            )
        elif not chosen:
            remedy = suggestion(name, [table.name for table in tables]) if tables else "Name one with --items."
            raise ModelError(f"{shown(key)} is a role in a table of items, and there is no such table. {remedy}")
        elif len(chosen) > 1 and role != "item":
            raise ModelError(
                f"{role} could be in several tables. Say which, as in {shown(f'{tables[0].name}:{role}')}."
            )
        for given in chosen:
            if name or role not in given:
                given[role] = str(column).strip()
    return of_bill, of_items


def _model(bill: Bill, order: list[str], items: Items) -> tuple[dict[str, Any], list[str]]:
    used = {part for inputs in bill.values() for part in inputs}
    products = [part for part in bill if part not in used]
    daily = exploded(bill, order, dict.fromkeys(products, Daily(*[_GUESSES["daily_demand"]] * 2)))
    values, costs = _costs(bill, order, items.of("cost"))
    parts, processes, parameters = {}, {}, {"daily_demand"}
    for part, inputs in bill.items():
        verb = "make" if inputs else "buy"
        days = items.of("lead_time").get(part)
        parameters |= {f"{verb}_days"} if days is None else set()
        level = base_stock(daily[part], _GUESSES[f"{verb}_days"] if days is None else days)
        policy = {"base_stock": level}
        if (point := items.of("reorder_point").get(part)) is not None:
            lot = math.ceil(items.of("order_quantity").get(part) or min(_DAYS_IN_AN_ORDER * daily[part].mean, 1e18))
            policy, level = {"reorder_point": point, "quantity": lot}, point + lot
        stock = items.of("stock").get(part, level)
        parts[part] = {"stock": stock, "holding_cost": holding_cost(values[part]), "policy": policy}
        lead_time = f"${verb}_days" if days is None else days
        processes[f"{verb}_{part}"] = {
            "inputs": inputs,
            "outputs": {part: 1},
            "lead_time": lead_time,
            "cost": costs[part],
        }
    fields = {
        "horizon": 365,
        "parameters": {name: guess for name, guess in _GUESSES.items() if name in parameters},
        "parts": parts,
        "processes": processes,
        "demands": {f"sales_{part}": {"part": part, "rate": {"poisson": "$daily_demand"}} for part in products},
        "metrics": ["fill_rate", "total_cost" if any(values.values()) else "delivered"],
    }
    return fields, _guesses(bill, products, items)


def _costs(bill: Bill, order: list[str], stated: Mapping[str, float]) -> tuple[dict[str, float], dict[str, float]]:
    """The value of each part, and the cost of a run that yields one."""
    values, costs = dict[str, float](), {}
    for part in order:
        inside = sum(values[used] * units for used, units in bill[part].items())
        values[part] = stated.get(part) or inside
        costs[part] = round(max(values[part] - inside, 0.0), 9)
    return values, costs


def _guesses(bill: Bill, products: list[str], items: Items) -> list[str]:
    def lacking(role: str) -> str:
        missing = [part for part in bill if part not in items.of(role)]
        return "any part" if len(missing) == len(bill) else listed(missing, most=3)

    guesses = [
        f"Customers order {listed(products)} at random, 1 a day{' of each' if len(products) > 1 else ''} for 365 days "
        "(the parameter daily_demand). Put in your own demand.",
        "A part with no parts of its own is bought, and the others are made. Capacity is unlimited.",
    ]
    if parts := lacking("lead_time"):
        guesses.append(f"No lead_time is given for {parts}. Buying takes 7 days (buy_days), and making 1 (make_days).")
    if parts := lacking("reorder_point"):
        guesses.append(f"No reorder_point is given for {parts}. A base stock covers that demand in 95% of lead times.")
    if any(not items.of("order_quantity").get(part) for part in items.of("reorder_point")):
        guesses.append("With a reorder_point and no order_quantity, an order is for a week of that demand.")
    if parts := lacking("stock"):
        guesses.append(f"No stock is given for {parts}. It starts at the top of its policy's range.")
    if items.of("cost"):
        guesses.append("An assembly's cost includes its parts. Holding a unit for a year costs 25% of its cost.")
    if parts := lacking("cost"):
        guesses.append(f"No cost is given for {parts}. A part is then worth what goes into it.")
    return guesses
