"""Puts the numbers of histories where a file refers to them, before the model is built."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from datetime import datetime
from pathlib import Path
from typing import Any, TypeGuard, TypeVar

from lleap.formats.histories.forecasts import dates_beside, forecast_values, misplaced
from lleap.formats.histories.orders import QUANTITIES, TIMES, Order, orders_in_columns, orders_in_row
from lleap.formats.histories.reference import Orders, Reference, Values
from lleap.formats.histories.table_cache import TableCache
from lleap.formats.limits import MOST_HISTORY_VALUES, too_many
from lleap.formats.tables.cells import is_missing
from lleap.formats.tables.table import Notation, Table
from lleap.model.clock_reading import Dial, order_dates, reading_by, time_for
from lleap.model.errors import Fault, ModelError, Place, PlacedError, listed, refusal
from lleap.model.frozen import reader_of, unchecked_copy
from lleap.model.reading import is_blank, read_number
from lleap.model.remarks import remarked
from lleap.model.time_words import read_start
from lleap.model.timing import time_at

Kind = TypeVar("Kind", bound=Reference)

_REFERENCE_KEYS = ("file", "sheet", "column", "row")
_ONLY_CONSTANTS = ("inputs", "outputs")


class _Filled(list[float]):
    """Values that remember their reference, as a YAML alias may put them in many places."""

    reference: Values


class Histories:
    """Replaces references by their numbers, or by 1 after a fault. `references` keeps them, by place."""

    def __init__(self, home: Path, notation: Notation) -> None:
        """`home` is the model's file or folder."""
        self.references: dict[Place, Reference] = {}
        self.faults: list[Fault] = []
        self.cache = TableCache()
        self._home = home
        self._notation = notation
        self._count = 0

    def fill_model(self, root: dict[str, Any]) -> None:
        self.fill_values(root, ())
        if not isinstance(demands := root.get("demands"), dict):
            return
        found, dated = {}, {}
        for name, demand in demands.items():
            if isinstance(demand, dict) and _refers(forecast := demand.get("forecast"), "values"):
                demands[name] = demand = copy(demand)
                demand["forecast"] = forecast = copy(forecast)
                with self._noting(place := ("demands", name, "forecast", "values")):
                    dated[name] = self._fill_forecast(forecast, place)
            if isinstance(demand, dict) and "orders" in demand:
                demands[name] = demand = copy(demand)  # an alias may have put it under two names
                with self._noting(("demands", name, "orders")):
                    found[name] = self._orders(demand, ("demands", name, "orders"), _time_unit(root))
                demand["at"] = []
        with self._noting(()):
            self._place_orders(root, found)
        for name, dates in dated.items():
            forecast = demands[name]["forecast"]
            forecast["values"] = remarked(forecast["values"], misplaced(dates, Dial.of(root).start))

    def fill_values(self, node: Any, place: Place) -> None:
        if isinstance(node, dict) and len(node) == 1 + ("shift" in node) and "empirical" in node:
            body, at = node["empirical"], (*place, "empirical")
            if _refers(node, "empirical"):
                node["empirical"] = [1.0]
                with self._noting(at):
                    node["empirical"] = self._values(self._reference(Values, body), place[:1] in ((), ("parameters",)))
            if isinstance(filled := node["empirical"], _Filled):
                self.references[at] = filled.reference
                self._add(len(filled))
                return
        for key, entry in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
            if isinstance(entry, dict | list) and not (len(place) == 2 and key in _ONLY_CONSTANTS):
                self.fill_values(entry, (*place, key))

    @contextmanager
    def _noting(self, place: Place) -> Iterator[None]:
        try:
            yield
        except PlacedError as error:
            self.faults += [fault.under(*place) for fault in error.faults]

    def _add(self, count: int) -> None:
        self._count += count
        if self._count > MOST_HISTORY_VALUES:
            raise ModelError(f"{self._home}: {too_many('values from histories', MOST_HISTORY_VALUES)}")

    def _reference(self, kind: type[Kind], written: object) -> Kind:
        given = reader_of(kind)(written)
        folder = self._home.parent if self._home.is_file() else self._home
        file = self._home if given.file is None else folder / given.file.replace("\\", "/")
        stated = {key: getattr(given, key) or getattr(self._notation, key) for key in ("decimal_mark", "date_order")}
        return unchecked_copy(given, {"file": str(file), **stated})

    def _cells(self, reference: Values) -> tuple[Table, list[tuple[int, int]]]:
        table = self.cache.table(Path(str(reference.file)), reference)
        if reference.column is None:
            row, table.numeric = self.cache.row(table, reference), self.cache.periods(table)
            return table, [(row, column) for column in table.numeric]
        table.numeric = [column := self.cache.column(table, reference.column)]
        return table, [(row, column) for row in self.cache.rows(table, reference)]

    def _fill_forecast(self, forecast: dict[str, Any], place: Place) -> list[datetime]:
        """Returns the dates that stand beside the values, if any do."""
        written, forecast["values"] = forecast["values"], [1.0]
        reference = self._reference(Values, written)
        table, cells = self._cells(reference)
        forecast["values"] = forecast_values(table, cells, is_whole_column=not (reference.row or reference.where))
        self.references[place] = reference
        self._add(len(cells))
        return dates_beside(table, cells, by_row=reference.column is None)

    def _values(self, reference: Values, may_be_negative: bool) -> list[float]:
        table, rows_and_columns = self._cells(reference)
        if all(is_missing(table.cell(*cell)) for cell in rows_and_columns):
            raise refusal(f"finds only blanks in {table.sheet.label}, and a blank is not 0. Give it some numbers.")
        numbers = ((table.number if may_be_negative else table.amount)(*cell) for cell in rows_and_columns)
        filled = _Filled([number for number in numbers if number is not None] or [1.0])
        filled.reference = reference
        return filled

    def _orders(self, demand: dict[str, Any], place: Place, time_unit: str) -> list[Order]:
        written = demand.pop("orders")
        if rivals := [key for key in ("every", "rate", "at", "first", "forecast") if key in demand]:
            for key in rivals:
                del demand[key]
            raise refusal(f"gives the times, and so excludes {listed(rivals)}. Keep one.")
        reference = self._reference(Orders, {"file": written} if isinstance(written, str) and written else written)
        if "quantity" in demand and (reference.row or reference.quantity):
            raise refusal('gives the quantities, and so excludes the demand\'s "quantity". Keep one.')
        if reference.earlier and "waiting" in demand:
            raise refusal('gives what is waiting, and so excludes the demand\'s "waiting". Keep one.')
        if reference.earlier and math.isinf(_constant({}, demand.get("quantity", 1))):
            raise refusal(
                'has "earlier", which needs the units of each order. Give the demand\'s quantity as a number.'
            )
        table = self.cache.table(Path(str(reference.file)), reference, (*TIMES, *QUANTITIES))
        if reference.row is None:
            orders = orders_in_columns(self.cache, table, reference, "quantity" in demand, time_unit)
        else:
            orders = orders_in_row(self.cache, table, reference)
        self.references[place] = reference
        self._add(len(orders))
        return orders

    def _place_orders(self, root: dict[str, Any], found: Mapping[str, list[Order]]) -> None:
        """All demands share one calendar, whose start is the earliest date unless the model states one."""
        if not found:
            return
        dates = [order.time for each in found.values() for order in each if isinstance(order.time, datetime)]
        start = _start(root, [*dates, *order_dates(root["demands"])])

        def on_clock(time: Any) -> Any:
            return time_at(time, start, _time_unit(root)) if isinstance(time, datetime) else time

        for name, orders in found.items():
            demand, kept, waiting = root["demands"][name], [], dict[float, float]()
            end = min(_constant(root, root.get("horizon")), _constant(root, demand.get("until")))
            reference = self.references["demands", name, "orders"]
            assert isinstance(reference, Orders)
            for time, quantity, spot in sorted(((on_clock(o.time), *o[1:]) for o in orders), key=lambda o: o[0]):
                if time < 0 and not reference.earlier:
                    continue
                if spot and quantity is None:
                    if time < end and not reference.blanks:
                        remedy = 'Fill it in, end the model before it, or leave such orders out with "blanks: skip".'
                        self.cache.faults.add(spot, f"the quantity is blank, and a blank is not 0. {remedy}")
                elif time < 0:
                    units = _constant({}, demand.get("quantity", 1)) if quantity is None else quantity
                    waiting[time] = waiting.get(time, 0.0) + units
                else:
                    kept.append((time, quantity))
            left_out = 0 if reference.earlier else sum(on_clock(order.time) < 0 for order in orders)
            if left_out == len(orders) > 0:
                self.faults.append(Fault(("demands", name, "orders"), "are all before start_date. Make that earlier."))
            demand["at"] = remarked([time for time, _ in kept], _left_out(left_out))
            if waiting:
                demand["waiting"] = waiting
            if kept and "quantity" not in demand:
                demand["quantity"] = [quantity for _, quantity in kept]


def _refers(holder: Any, key: str) -> TypeGuard[dict[str, Any]]:
    body = holder.get(key) if isinstance(holder, dict) else None
    return isinstance(body, Mapping) and any(each in body for each in _REFERENCE_KEYS)


def _left_out(rows: int) -> str:
    if not rows:
        return ""
    told = "1 row before the start, which is" if rows == 1 else f"{rows:,} rows before the start, which are"
    return f'has {told} left out. If such orders are still to be delivered, add "earlier: waiting".'


def _time_unit(root: Mapping[str, Any]) -> str:
    return str(root.get("time_unit", "day"))


def _start(root: dict[str, Any], dates: list[datetime]) -> datetime:
    if not is_blank(root.get("start_date")):
        with suppress(PlacedError):  # the model will say what is wrong with it
            return read_start(root["start_date"])
    elif dates:
        root["start_date"] = min(dates).replace(hour=0, minute=0, second=0, microsecond=0)
        return read_start(root["start_date"])
    return min(dates, default=datetime.min)


def _constant(root: Mapping[str, Any], written: Any) -> float:
    """Infinite if it is not known before a run."""
    with suppress(PlacedError, KeyError, TypeError), reading_by(Dial.of(root)):
        number = read_number(time_for(written, "moment"))
        if isinstance(number, str):
            number = read_number(time_for(root["parameters"][number[1:]], "moment"))
        return number if isinstance(number, float) else math.inf
    return math.inf
