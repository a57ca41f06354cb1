"""Curves in ring buffers: point `k` takes the place of a point that is no longer needed.

`ring(rows, row)` is indexed by the point's own number. Its length is a power of two, and LANES spare places
follow it, so lanes that begin inside the ring may run over its end. `load` and `store` do not wrap there.
"""

import operator
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model

from lleap.arrays import Floats
from lleap.jit.compiling import small_kernel
from lleap.jit.lanes import (
    FLOATS,
    INTEGERS,
    LANES,
    Lanes,
    any_of,
    as_integers,
    counting_from,
    declare,
    gather_from,
    operation,
    shifted,
)

Ring: TypeAlias = Any

_MOST_WRITTEN_AT_ONCE = 2**18  # cells; a large network leaves most of its pages untouched
_CACHE_LINE = 64


class OutOfRingError(Exception):
    """A lead time or a wait is longer than the rings."""


def new_rings(rows: Sequence[int], length: int) -> list[Floats]:
    """Arrays with so many rings of zeros, each of which starts on a line of the cache."""
    size = sum(rows) * (length + LANES)
    memory = np.zeros(size + LANES)
    if size <= _MOST_WRITTEN_AT_ONCE:
        memory.fill(0)  # over pages that were never written, a small sweep can take eight times as long
    start = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    rings = memory[start : start + size].reshape(-1, length + LANES)
    return [rings[first:end] for first, end in pairwise(accumulate(rows, initial=0))]


class _RingType(types.Type):  # type: ignore[misc]
    pass


class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _RingType) -> None:
        super().__init__(manager, kind, [("numbers", types.CPointer(types.float64)), ("mask", types.int64)])


register_model(_RingType)(_Model)
_RING = _RingType("Ring")


def _ring(_: Any, rows: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        array = context.make_array(rows)(context, builder, values[0])
        width = builder.extract_value(array.shape, 1)
        numbers = builder.gep(array.data, [builder.mul(values[1], width)])
        return cgutils.make_anonymous_struct(builder, [numbers, builder.sub(width, width.type(LANES + 1))])

    return _RING(rows, types.int64), emit


ring: Callable[[Floats, int], Ring] = intrinsic(_ring)


def _address(builder: Any, curve: Any, k: Any) -> Any:
    return builder.gep(builder.extract_value(curve, 0), [builder.and_(k, builder.extract_value(curve, 1))])


def _lanes_at(builder: Any, curve: Any, k: Any) -> Any:
    return builder.bitcast(_address(builder, curve, k), ir.VectorType(ir.DoubleType(), LANES).as_pointer())


def _get(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return builder.load(_address(builder, *values))


def _set(context: Any, builder: Any, _: Any, values: Any) -> Any:
    builder.store(values[2], _address(builder, *values[:2]))
    return context.get_dummy_value()


declare(operator.getitem, lambda curve, _: types.float64(_RING, types.int64) if curve == _RING else None)
declare(operator.setitem, lambda curve, *_: types.none(_RING, types.int64, types.float64) if curve == _RING else None)
lower_builtin(operator.getitem, _RingType, types.int64)(_get)
lower_builtin(operator.setitem, _RingType, types.int64, types.float64)(_set)


@operation(lambda _: types.int64(_RING))
def length_of(builder: Any, curve: Any) -> Any:
    return builder.add(builder.extract_value(curve, 1), ir.IntType(64)(1))


@operation(lambda *_: FLOATS(_RING, types.int64))
def load(builder: Any, curve: Any, k: Any) -> Any:
    """The points from `k` on."""
    return builder.load(_lanes_at(builder, curve, k), align=8)


@operation(lambda *_: types.none(_RING, types.int64, FLOATS))
def store(builder: Any, curve: Any, k: Any, lanes: Any) -> None:
    builder.store(lanes, _lanes_at(builder, curve, k), align=8)


@operation(lambda *_: FLOATS(_RING, INTEGERS))
def gather(builder: Any, curve: Any, points: Any) -> Any:
    return gather_from(builder, lambda k: _address(builder, curve, k), points)


@operation(lambda *_: types.none(_RING, INTEGERS, FLOATS))
def _add_one_by_one(builder: Any, curve: Any, points: Any, amounts: Any) -> None:
    for lane in map(ir.IntType(32), range(LANES)):
        address = _address(builder, curve, builder.extract_element(points, lane))
        builder.store(builder.fadd(builder.load(address), builder.extract_element(amounts, lane)), address)


@small_kernel
def add_at(curve: Ring, points: Lanes, amounts: Lanes) -> None:
    """`points` are whole floats. Several lanes may add to one point."""
    k = int(points[0])
    if _is_unbroken(curve, k) and not any_of(abs(points - counting_from(points[0])) > 0):
        store(curve, k, load(curve, k) + amounts)
    else:
        _add_one_by_one(curve, as_integers(points), amounts)


@small_kernel
def _is_unbroken(curve: Ring, k: int) -> bool:
    return bool((k & (length_of(curve) - 1)) + LANES <= length_of(curve))


@small_kernel
def load_previous(curve: Ring, k: int) -> Lanes:
    """The points from `k - 1` on."""
    return shifted(curve[k - 1], load(curve, k))


@small_kernel
def load_around(curve: Ring, k: int) -> Lanes:
    """`load` for lanes that may lie on both sides of the ring's end."""
    if _is_unbroken(curve, k):
        return load(curve, k)
    return gather(curve, as_integers(counting_from(k)))


@small_kernel
def keep(curve: Ring, oldest: int, end: int) -> None:
    """Insist that writing up to `end` has not overwritten point `oldest`."""
    if end + LANES - oldest > length_of(curve):
        raise OutOfRingError


@small_kernel
def fill(curve: Ring, first: int, end: int, value: float) -> None:
    for k in range(first, end, LANES):
        store(curve, k, value)
