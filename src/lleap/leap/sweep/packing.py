"""Tables for kernels, packed into one buffer that is reset and given its parameters at once.

Every field is eight bytes wide. Fields named `first` and `end`, or `first_x` and `end_x`, span rows of a table.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Floats, Integers
from lleap.jit.compiling import small_kernel
from lleap.model.changing import unchanging
from lleap.model.fields import rounding_of
from lleap.model.frozen import Frozen
from lleap.model.laws import Number
from lleap.model.network import Demand
from lleap.model.values import Distribution, Value
from lleap.sampling.draws import CONSTANT, EXPONENTIAL, kernel_form
from lleap.sampling.keys import source_key

Table: TypeAlias = NDArray[Any]
Record: TypeAlias = Any
Row: TypeAlias = dict[str, Any]

NONE = -1
TALLY_CODES = (
    "produced", "stock", "stock_time", "produced_at", "busy_time", "server_time", "cost", "window", "delivered_at",
    "delivered", "lost", "backlog_time", "on_time", "promised", "waited", "served", "unserved", "unserved_time",
)  # fmt: skip
PRODUCED, STOCK, STOCK_TIME, PRODUCED_AT, BUSY_TIME, SERVER_TIME, COST, WINDOW, DELIVERED_AT, DELIVERED = range(10)


class Patch(NamedTuple):
    """A cell that each replication fills with a parameter's value. A bare `$name` is neither whole nor signed."""

    parameter: str
    is_whole: bool = False
    is_signed: bool = False


def cell_of(owner: Frozen, field: str, number: Number | None = None, *, absent: float = 0) -> float | Patch:
    """A field's number, or a `number` from within it, rounded as the field's declaration says."""
    if number is None and (number := getattr(owner, field)) is None:
        return absent
    is_whole, is_signed = rounding_of(owner, field)
    if isinstance(number, str):
        return Patch(number, is_whole, is_signed)
    return math.floor(number + 0.5) if is_whole else number


def cells_of(owner: Frozen, fields: str) -> Row:
    return {field: cell_of(owner, field) for field in fields.split()}


def record(integers: str, floats: str = "") -> np.dtype[np.void]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields, align=True)


def span(name: str, rows: Row) -> Row:
    return {f"first_{name}": rows["first"], f"end_{name}": rows["end"]}


class Rows:
    """Tables as lists of rows, in which a field may still be a `Patch`. A field that is left out is zero."""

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
        signed = (Patch(number, is_signed=True) if isinstance(number, str) else number for number in numbers)
        return self.extend("arguments", [{"argument": number} for number in signed])

    def source(self, field: str, owner: str, value: Value, kind: int = CONSTANT) -> int:
        """Add a constant or a distribution, under the key that the DES gives it."""
        numbers: Sequence[Value] = [value]
        if isinstance(value, Distribution):
            kind, numbers = kernel_form(value)
        key = 0 if kind == CONSTANT else source_key(field, owner)
        return self.add("sources", {"kind": kind, "key": key, **self.arguments(numbers)})

    def gaps(self, name: str, demand: Demand) -> Row:
        """The fields that `order_times` reads, for a demand whose rate does not change."""
        gap = demand.every if demand.rate is None else demand.rate
        if isinstance(demand.rate, Distribution):
            source = self.source("every", name, demand.rate.arguments[0], EXPONENTIAL)
        else:
            source = NONE if gap is None else self.source("every", name, unchanging(gap))
        starts_with_gap = isinstance(gap, Distribution) and demand.first is None
        return {"gap": source, "gap_is_rate": demand.rate is not None, "starts_with_gap": starts_with_gap}


class Packed:
    """The tables in one buffer, `cells`, with parameters left at zero. `patch_cells` says where those belong."""

    def __init__(self, rows: Rows, parameters: Sequence[str]) -> None:
        self._types = rows.types
        self._spans: dict[str, slice] = {}
        cells: list[Integers] = []
        patches: dict[int, Patch] = {}
        columns = {f"${name}": column for column, name in enumerate(parameters)}
        start = 0
        for name, listed in rows.tables.items():
            table = np.zeros(len(listed), rows.types[name])
            fields = table.dtype.names or ()
            for place, field in enumerate(fields):
                values = [row.get(field, 0) for row in listed]
                for index, value in enumerate(values):
                    if isinstance(value, (str, Patch)):
                        patches[start + index * len(fields) + place] = Patch(value) if isinstance(value, str) else value
                        values[index] = 0
                table[field] = values
            cells.append(table.view(np.int64))
            self._spans[name] = slice(start, start + len(cells[-1]))
            start += len(cells[-1])
        self.cells = np.concatenate(cells)
        self.patch_cells = np.array(list(patches), np.int64)
        self._columns = np.array([columns[patch.parameter] for patch in patches.values()], np.int64)
        self._whole = np.array([patch.is_whole for patch in patches.values()], bool)
        self._lowest = np.array([-math.inf if patch.is_signed else 0 for patch in patches.values()])[:, None]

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
