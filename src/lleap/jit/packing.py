"""Lays linked records out in one buffer of eight-byte cells, for `structs` to read in kernels."""

from dataclasses import dataclass
from functools import cache
from typing import Any, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Integers


class Struct:
    """A record whose annotations are its fields. One that is not given is zero, false, empty or not linked."""

    def __init__(self, **fields: Any) -> None:
        vars(self).update(fields)


@dataclass(frozen=True)
class Blank:
    """Stands for a float that is written into the buffer later. `what` says which."""

    what: Any


def offsets_of(kind: type) -> dict[str, int]:
    """Where each field begins, and under "" where the record ends. A list takes two cells: its address and length."""
    return _offsets_of(kind)


@cache
def _offsets_of(kind: type) -> dict[str, int]:
    offsets, end = {}, 0
    for field, hint in get_type_hints(kind).items():
        offsets[field] = end
        end += 2 if get_origin(hint) is list else 1
    return offsets | {"": end}


@cache
def _hints_of(kind: Any) -> dict[str, tuple[int, bool, Any]]:
    """For each field: its offset, whether it is a list, and the type of it or of its items."""
    hints, offsets = get_type_hints(kind), offsets_of(kind)
    return {name: (offsets[name], bool(get_args(hint)), (*get_args(hint), hint)[0]) for name, hint in hints.items()}


class Image:
    """A root record and all that it links to, as `cells` in which links are still offsets. The root is at 0."""

    def __init__(self, root: Struct) -> None:
        self.blanks: dict[int, Any] = {}
        self._places: dict[Struct, int] = {}
        self._floats: dict[int, float] = {}
        self._integers: dict[int, int] = {}
        self._links: dict[int, int] = {}
        self._size = 0
        self._waiting = [root]
        self._places[root] = self._reserve(offsets_of(root.__class__)[""])
        for record in self._waiting:
            self._write(record)
        self.cells = np.zeros(self._size, np.int64)
        self.cells.view(float)[list(self._floats)] = list(self._floats.values())
        self.cells[list(self._integers)] = list(self._integers.values())
        self._link_cells = np.array(list(self._links), np.intp)
        self.cells[self._link_cells] = 8 * np.array(list(self._links.values()), np.int64)
        del self._floats, self._integers, self._links, self._waiting

    def place_of(self, record: Struct, field: str) -> int:
        return self._places[record] + offsets_of(type(record))[field]

    def linked_at(self, memory: Integers, lent: dict[tuple[Struct, str], NDArray[Any]]) -> Integers:
        """Cells that work once they are copied into `memory`. The lists in `lent` are arrays that the caller keeps."""
        cells = self.cells.copy()
        cells[self._link_cells] += memory.ctypes.data
        for (record, field), array in lent.items():
            place = self.place_of(record, field)
            cells[place : place + 2] = array.ctypes.data, array.size
        return cells

    def _reserve(self, cells: int) -> int:
        self._size += cells
        return self._size - cells

    def _write(self, record: Struct) -> None:
        start, hints = self._places[record], _hints_of(cast(type, type(record)))
        for field, value in vars(record).items():
            offset, is_list, kind = hints[field]
            if not is_list:
                self._put(start + offset, kind, value)
            elif value:
                self._links[start + offset] = first = self._reserve(len(value))
                self._integers[start + offset + 1] = len(value)
                for place, item in enumerate(value, first):
                    self._put(place, kind, item)

    def _put(self, place: int, kind: type, value: Any) -> None:
        if isinstance(value, Blank):
            self.blanks[place] = value.what
        elif kind is float:
            self._floats[place] = value
        elif kind in (int, bool):
            self._integers[place] = value
        elif value is not None:
            if value not in self._places:
                self._places[value] = self._reserve(offsets_of(type(value))[""])
                self._waiting.append(value)
            self._links[place] = self._places[value]
