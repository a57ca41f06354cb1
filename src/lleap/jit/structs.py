"""Linked records for kernels: plain objects in Python, and bare pointers once they are packed and compiled.

A kernel reads `need.part.stock` as C would, with no index, bounds or reference count. Each field is tagged for
LLVM's alias analysis, so a store to one does not force the others to be loaded again. Numba's own `StructRef` and
`jitclass` need the runtime that these kernels do without.

A field is a `float`, an `int`, a `bool`, a link to a `Struct`, or a `list` of floats, integers or links. A link
that is not set is false. Nothing is checked: following such a link, or reading past a list's end, is a crash.
"""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl, lower_builtin, lower_cast, lower_setattr_generic
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model
from numba.np.arrayobj import make_array, populate_array

from lleap.arrays import Floats, Integers
from lleap.jit.lanes import FLOATS, LANES, declare, operation
from lleap.jit.packing import Struct, offsets_of

Record = TypeVar("Record", bound=Struct)

_CELL = ir.IntType(64)
_ADDRESS = _CELL.as_pointer()
_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean}


class _Link(types.Type):  # type: ignore[misc]
    def __init__(self, target: type) -> None:
        self.target = target
        super().__init__(f"Link({target.__name__})")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == types.none else None


class _List(types.SimpleIterableType):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"List({item})", _Cursor(item))


class _Cursor(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        super().__init__(f"Cursor({item})", item)


class _LinkModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, link: _Link) -> None:
        super().__init__(manager, link, _ADDRESS)


class _ListModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _List) -> None:
        super().__init__(manager, kind, [("cells", types.CPointer(types.int64)), ("length", types.int64)])


class _CursorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Cursor) -> None:
        cells, place = types.CPointer(types.int64), types.EphemeralPointer(types.int64)
        super().__init__(manager, kind, [("cells", cells), ("length", types.int64), ("place", place)])


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Link

    def generic_resolve(self, link: _Link, field: str) -> Any:
        return _field_types(link.target).get(field)


register_model(_Link)(_LinkModel)
register_model(_List)(_ListModel)
register_model(_Cursor)(_CursorModel)
infer_getattr(_Fields)


@cache
def _field_types(kind: type) -> dict[str, Any]:
    return {field: _numba_type(hint) for field, hint in get_type_hints(kind).items()}


def _numba_type(hint: Any) -> Any:
    if get_origin(hint) is list:
        return _List(_numba_type(get_args(hint)[0]))
    return _NUMBERS.get(hint) or _Link(hint)


def _tagged(builder: Any, access: Any, tag: str) -> Any:
    """Accesses with different tags never touch the same cell."""
    add, zero = builder.module.add_metadata, _CELL(0)
    scalar = add([tag, add(["lleap"]), zero])
    access.set_metadata("tbaa", add([scalar, scalar, zero]))
    return access


def _load(builder: Any, cells: Any, place: Any, kind: Any, tag: str) -> Any:
    held = ir.DoubleType() if kind == types.float64 else _ADDRESS if isinstance(kind, _Link | _List) else _CELL
    value = _tagged(builder, builder.load(builder.bitcast(builder.gep(cells, [place]), held.as_pointer())), tag)
    return builder.icmp_signed("!=", value, _CELL(0)) if kind == types.boolean else value


def _store(builder: Any, cells: Any, place: Any, value: Any, tag: str) -> None:
    value = builder.zext(value, _CELL) if value.type == ir.IntType(1) else value
    _tagged(builder, builder.store(value, builder.bitcast(builder.gep(cells, [place]), value.type.as_pointer())), tag)


@lower_getattr_generic(_Link)  # type: ignore[untyped-decorator]
def _get_field(context: Any, builder: Any, link: _Link, cells: Any, field: str) -> Any:
    kind, offset, tag = _field_types(link.target)[field], offsets_of(link.target)[field], f"{link}.{field}"
    value = _load(builder, cells, _CELL(offset), kind, tag)
    if not isinstance(kind, _List):
        return value
    length = _load(builder, cells, _CELL(offset + 1), types.int64, tag)
    return cgutils.make_anonymous_struct(builder, [value, length])


@lower_setattr_generic(_Link)  # type: ignore[untyped-decorator]
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, field: str) -> None:
    link, given = signature.args
    value = context.cast(builder, arguments[1], given, _field_types(link.target)[field])
    _store(builder, arguments[0], _CELL(offsets_of(link.target)[field]), value, f"{link}.{field}")


@lower_builtin("getiter", _List)  # type: ignore[untyped-decorator]
def _begin(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    place = cgutils.alloca_once_value(builder, _CELL(0))
    return cgutils.make_anonymous_struct(builder, [*cgutils.unpack_tuple(builder, arguments[0], 2), place])


@lower_builtin("iternext", _Cursor)  # type: ignore[untyped-decorator]
@iternext_impl(RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    (cells, length, held), item = cgutils.unpack_tuple(builder, arguments[0], 3), signature.args[0].yield_type
    place = builder.load(held)
    result.set_valid(is_valid := builder.icmp_signed("<", place, length))
    with builder.if_then(is_valid):
        result.yield_(_load(builder, cells, place, item, str(item)))
        builder.store(builder.add(place, _CELL(1)), held)


def _define(function: Any, first: type, signature: Callable[..., Any], emit: Callable[..., Any], *others: Any) -> None:
    """Teach a built-in function a link or a list as its first argument. `emit` gets that one's type, and the values."""
    declare(function, lambda *given: signature(*given) if given and isinstance(given[0], first) else None)
    lower_builtin(function, first, *others)(
        lambda context, builder, called, values: emit(builder, called.args[0], *values) or context.get_dummy_value()
    )


_define(
    operator.getitem,
    _List,
    lambda items, _: items.item(items, types.int64),
    lambda builder, kind, items, at: _load(builder, builder.extract_value(items, 0), at, kind.item, str(kind.item)),
    types.int64,
)
_define(
    operator.setitem,
    _List,
    lambda items, *_: types.none(items, types.int64, items.item),
    lambda builder, kind, items, at, item: _store(builder, builder.extract_value(items, 0), at, item, str(kind.item)),
    types.int64,
    types.Any,
)
_define(len, _List, types.int64, lambda builder, _, items: builder.extract_value(items, 1))
_define(bool, _Link, types.boolean, lambda builder, _, link: cgutils.is_not_null(builder, link))
_define(operator.not_, _Link, types.boolean, lambda builder, _, link: cgutils.is_null(builder, link))
_define(operator.eq, _Link, types.boolean, lambda builder, _, *links: builder.icmp_unsigned("==", *links), _Link)
_define(operator.ne, _Link, types.boolean, lambda builder, _, *links: builder.icmp_unsigned("!=", *links), _Link)
lower_cast(types.none, _Link)(lambda *_: _ADDRESS(None))

NOTHING: Any = None
"""To clear a link."""

lowest_bit = cast(Callable[[int], int], trailing_zeros)


@operation(lambda numbers, _: FLOATS(numbers, types.int64))
def load_lanes(builder: Any, numbers: Any, place: Any) -> Any:
    """Eight of a list's floats, from a place on."""
    return _tagged(builder, builder.load(_lanes_at(builder, numbers, place), align=8), str(types.float64))


@operation(lambda numbers, *_: types.none(numbers, types.int64, FLOATS))
def store_lanes(builder: Any, numbers: Any, place: Any, lanes: Any) -> None:
    _tagged(builder, builder.store(lanes, _lanes_at(builder, numbers, place), align=8), str(types.float64))


@operation(types.none)
def prefetch(builder: Any, link: Any) -> None:
    """Begin to load a record into the cache. Any address will do."""
    byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(ir.VoidType(), [byte, *[flag] * 3]), "llvm.prefetch.p0"
    )
    builder.call(function, [builder.bitcast(link, byte), flag(0), flag(3), flag(1)])


def _lanes_at(builder: Any, numbers: Any, place: Any) -> Any:
    address = builder.gep(builder.extract_value(numbers, 0), [place])
    return builder.bitcast(address, ir.VectorType(ir.DoubleType(), LANES).as_pointer())


def unlinked(kind: type[Record]) -> Callable[[], Record]:
    """A function for kernels that gives a link to no record of this kind."""
    return cast(Callable[[], Record], intrinsic(lambda _: (_Link(kind)(), lambda *_: _ADDRESS(None))))


def reader_at(kind: type[Record]) -> Callable[[Integers | list[int], int], Record]:
    """A function for kernels that takes the cells from a place on as a record of this kind."""

    def record_at(_: Any, cells: Any, place: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            held = cgutils.create_struct_proxy(cells)(context, builder, arguments[0])
            return builder.gep(held.cells if isinstance(cells, _List) else held.data, [arguments[1]])

        return _Link(kind)(cells, types.int64), emit

    return cast(Callable[[Integers | list[int], int], Record], intrinsic(record_at))


def _as_array(_: Any, numbers: Any) -> Any:
    kind = types.Array(types.float64, 1, "C")

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, (cells, length) = make_array(kind)(context, builder), cgutils.unpack_tuple(builder, arguments[0], 2)
        populate_array(array, builder.bitcast(cells, array.data.type), [length], [_CELL(8)], _CELL(8), None)
        return array._getvalue()

    return kind(numbers), emit


as_array = cast(Callable[[list[float]], Floats], intrinsic(_as_array))
"""In a kernel, a list of floats as an array on the same memory."""
