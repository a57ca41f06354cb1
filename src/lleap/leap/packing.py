"""Tables for kernels, packed into one buffer that is reset and given its parameters at once.

Every field is eight bytes wide. Fields named `first` and `end`, or `first_x` and `end_x`, span rows of a table.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lleap.compiled import small_kernel
from lleap.model.network import Demand
from lleap.model.values import Distribution, Value
from lleap.sampling.draws import CONSTANT, EXPONENTIAL, KINDS
from lleap.sampling.keys import source_key

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Table: TypeAlias = NDArray[Any]
Record: TypeAlias = Any
Row: TypeAlias = dict[str, Any]

NONE = -1
METRIC_KINDS = (
    "produced", "stock", "mean_stock", "time_to_produce", "time_to_deliver", "delivered",
    "lost", "fill_rate", "mean_backlog", "mean_wait", "total_cost", "cost_rate", "utilisation",
)  # fmt: skip
(
    PRODUCED, STOCK, MEAN_STOCK, TIME_TO_PRODUCE, TIME_TO_DELIVER, DELIVERED,
    LOST, FILL_RATE, MEAN_BACKLOG, MEAN_WAIT, TOTAL_COST, COST_RATE, UTILISATION,
) = range(len(METRIC_KINDS))  # fmt: skip

_WHOLE_FIELDS = {"stock", "capacity", "reorder_point", "target", "quantity", "servers", "lot_size", "min_lot"}
_SIGNED_FIELDS = {"reorder_point", "argument"}


def record(integers: str, floats: str = "") -> np.dtype[np.void]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields, align=True)


def span(name: str, rows: Row) -> Row:
    return {f"first_{name}": rows["first"], f"end_{name}": rows["end"]}


class Rows:
    """Tables as lists of rows, in which a field may still be a `$name`. A field that is left out is zero."""

    def __init__(self, types: Mapping[str, np.dtype[np.void]]) -> None:
        self.types = types
        self.tables: dict[str, list[Row]] = {name: [] for name in types}

    def extend(self, table: str, rows: Sequence[Row]) -> Row:
        first = len(self.tables[table])
        self.tables[table].extend(rows)
        return {"first": first, "end": first + len(rows)}

    def add(self, table: str, row: Row) -> int:
        self.tables[table].append(row)
        return len(self.tables[table]) - 1

    def arguments(self, numbers: Sequence[Any]) -> Row:
        return self.extend("arguments", [{"argument": number} for number in numbers])

    def source(self, field: str, owner: str, value: Value, kind: int = CONSTANT) -> int:
        """Add a constant or a distribution, under the key that the DES gives it."""
        numbers: Sequence[Value] = [value]
        if isinstance(value, Distribution):
            kind, numbers = KINDS[value.kind], value.arguments
        key = 0 if kind == CONSTANT else source_key(field, owner)
        return self.add("sources", {"kind": kind, "key": key, **self.arguments(numbers)})

    def gaps(self, name: str, demand: Demand) -> Row:
        """The fields that `order_time` reads."""
        gap = demand.every if demand.rate is None else demand.rate
        if isinstance(demand.rate, Distribution):
            source = self.source("every", name, demand.rate.arguments[0], EXPONENTIAL)
        else:
            source = NONE if gap is None else self.source("every", name, gap)
        starts_with_gap = isinstance(gap, Distribution) and demand.first is None
        return {"gap": source, "gap_is_rate": demand.rate is not None, "starts_with_gap": starts_with_gap}


class Packed:
    """`cells` holds the tables with every parameter left at zero, and `patch_cells` says where those belong."""

    def __init__(self, rows: Rows, parameters: Sequence[str]) -> None:
        self._types = rows.types
        self._spans: dict[str, slice] = {}
        cells: list[Integers] = []
        patches: list[tuple[int, int, str]] = []
        columns = {f"${name}": column for column, name in enumerate(parameters)}
        start = 0
        for name, listed in rows.tables.items():
            table = np.zeros(len(listed), rows.types[name])
            fields = table.dtype.names or ()
            for place, field in enumerate(fields):
                values = [row.get(field, 0) for row in listed]
                for index, value in enumerate(values):
                    if isinstance(value, str):
                        patches.append((start + index * len(fields) + place, columns[value], field))
                        values[index] = 0
                table[field] = np.floor(np.add(values, 0.5)) if field in _WHOLE_FIELDS else values
            cells.append(table.view(np.int64))
            self._spans[name] = slice(start, start + len(cells[-1]))
            start += len(cells[-1])
        self.cells = np.concatenate(cells)
        self.patch_cells = np.array([cell for cell, _, _ in patches], np.int64)
        self._columns = np.array([column for _, column, _ in patches], np.int64)
        self._whole = np.array([field in _WHOLE_FIELDS for _, _, field in patches], bool)
        self._lowest = np.array([-math.inf if field in _SIGNED_FIELDS else 0 for _, _, field in patches])[:, None]

    def copy(self) -> dict[str, Table]:
        """The buffer, as `cells`, and its tables, for one thread to write in. A table of one field is a plain array."""
        cells = self.cells.copy()
        plain = {name: kind[0] if kind.itemsize == 8 else kind for name, kind in self._types.items()}
        return {"cells": cells} | {name: cells[rows].view(plain[name]) for name, rows in self._spans.items()}

    def patches(self, parameters: Floats) -> Integers:
        """For each replication, the bits that go into `patch_cells`."""
        values = np.maximum(parameters.T[self._columns], self._lowest)  # a row for each cell, as the draws lie
        values[self._whole] = np.floor(values[self._whole] + 0.5)
        return np.ascontiguousarray(values.T).view(np.int64)


@small_kernel
def reset(cells: Integers, blank_cells: Integers, patch_cells: Integers, patches: Integers) -> None:
    for cell in range(len(blank_cells)):
        cells[cell] = blank_cells[cell]
    for patch in range(len(patch_cells)):
        cells[patch_cells[patch]] = patches[patch]
