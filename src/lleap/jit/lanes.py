"""SIMD for kernels: "lanes" are eight numbers that are treated as one.

Numba vectorises a loop only if no step depends on the one before, and silently gives up on much else. Lanes
are LLVM's own vectors, so they do not depend on its choice, and LLVM splits them to suit narrower processors.

Lanes hold floats, unsigned integers or truths. Operators, `min`, `max` and `abs` work lane by lane, a plain
number beside lanes counts in each of them, and `lanes[i]` is one number. The functions from `where` to
`as_floats` take plain numbers too, so that a formula is written once for both.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

LANES = 8
Lanes: TypeAlias = Any


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, number: Any) -> None:
        self.number = number
        super().__init__(f"Lanes({number})")


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.number).get_value_type(), LANES))


register_model(LanesType)(_Model)
FLOATS, INTEGERS, TRUTHS = LanesType(types.float64), LanesType(types.uint64), LanesType(types.boolean)
_FLOATS, _INTEGERS = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(64), LANES)


def operation(signature: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a function for kernels from one that takes an LLVM builder and values. `signature` gets the types."""

    def decorate(emit: Callable[..., Any]) -> Callable[..., Any]:
        def stub(*_: Any) -> Any:
            raise TypeError(f"{emit.__name__} works only in a kernel.")

        stub.__name__, stub.__doc__ = emit.__name__, emit.__doc__
        declare(stub, signature)
        lower_builtin(stub, types.VarArg(types.Any))(
            lambda context, builder, _, values: emit(builder, *values) or context.get_dummy_value()
        )
        return stub

    return decorate


def declare(function: Any, signature: Callable[..., Any]) -> None:
    """Type a function for Numba, which casts the arguments to the signature returned. None declines the call."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Sequence[Any], _: Any) -> Any:
            return signature(*arguments)

    infer_global(function, types.Function(Template))


def _shuffle(builder: Any, first: Any, second: Any, places: Sequence[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), LANES), list(places)))


def _spread(builder: Any, number: Any) -> Any:
    blank = ir.Constant(ir.VectorType(number.type, LANES), None)
    return _shuffle(builder, builder.insert_element(blank, number, ir.IntType(32)(0)), blank, [0] * LANES)


def _call(builder: Any, name: str, value: Any) -> Any:
    suffix = f"v{LANES}f64" if value.type == _FLOATS else "f64"
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), [value])


def _compare(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: (builder.fcmp_ordered if a.type == _FLOATS else builder.icmp_unsigned)(symbol, a, b)


def _choose(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(_compare(symbol)(builder, a, b), a, b)


def _arithmetic(of_floats: str, of_integers: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, of_floats if a.type == _FLOATS else of_integers)(a, b)


def _overload(functions: Sequence[Any], emit: Callable[..., Any], arity: int = 2, result: Any = None) -> None:
    def signature(*arguments: Any) -> Any:
        lanes = {each for each in arguments if isinstance(each, LanesType)}
        lanes -= {TRUTHS} if operator.mul in functions else set()  # which count as one or zero
        if len(lanes) != 1 or len(arguments) != arity:
            return None
        kind = lanes.pop()
        return (result or kind)(*[kind] * arity)

    for function in functions:
        declare(function, signature)
        lower_builtin(function, *[LanesType] * arity)(lambda _, builder, __, values: emit(builder, *values))


def _cast_to_lanes(context: Any, builder: Any, number: Any, lanes: LanesType, value: Any) -> Any:
    return _spread(builder, context.cast(builder, value, number, lanes.number))


lower_cast(types.Number, LanesType)(_cast_to_lanes)
lower_cast(types.Boolean, LanesType)(_cast_to_lanes)
_overload([operator.add, operator.iadd], _arithmetic("fadd", "add"))
_overload([operator.sub, operator.isub], _arithmetic("fsub", "sub"))
_overload([operator.mul, operator.imul], _arithmetic("fmul", "mul"))
_overload([operator.truediv], ir.IRBuilder.fdiv)
_overload([operator.and_, operator.iand], ir.IRBuilder.and_)
_overload([operator.or_], ir.IRBuilder.or_)
_overload([operator.xor], ir.IRBuilder.xor)
_overload([operator.lshift], ir.IRBuilder.shl)
_overload([operator.rshift], ir.IRBuilder.lshr)
_overload([operator.invert], ir.IRBuilder.not_, arity=1)
_overload([abs], lambda builder, lanes: _call(builder, "fabs", lanes), arity=1)
_overload([min], _choose("<"))
_overload([max], _choose(">"))
for _function, _symbol in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">"), (operator.ge, ">=")):
    _overload([_function], _compare(_symbol), result=TRUTHS)
_overload([operator.eq], _compare("=="), result=TRUTHS)
declare(operator.getitem, lambda lanes, _: lanes.number(lanes, types.int64) if isinstance(lanes, LanesType) else None)
lower_builtin(operator.getitem, LanesType, types.int64)(lambda _, builder, __, values: builder.extract_element(*values))


@lower_cast(TRUTHS, FLOATS)  # type: ignore[untyped-decorator]
def _ones_and_zeros(context: Any, builder: Any, given: Any, wanted: Any, truths: Any) -> Any:
    return builder.uitofp(truths, _FLOATS)


def _like(given: Any, lanes: LanesType) -> Any:
    return lanes if isinstance(given, LanesType) else lanes.number


def _of_floats(given: Any) -> Any:
    return _like(given, FLOATS)(_like(given, FLOATS))


def _where_signature(truths: Any, *choices: Any) -> Any:
    kind = next((each for each in choices if isinstance(each, LanesType)), _like(truths, FLOATS))
    return kind(truths, kind, kind)


@operation(_where_signature)
def where(builder: Any, truths: Any, if_true: Any, if_false: Any) -> Any:
    return builder.select(truths, if_true, if_false)


@operation(_of_floats)
def floor(builder: Any, value: Any) -> Any:
    return _call(builder, "floor", value)


@operation(_of_floats)
def ceil(builder: Any, value: Any) -> Any:
    return _call(builder, "ceil", value)


@operation(lambda given: types.float64(_like(given, FLOATS)))
def total(builder: Any, value: Any) -> Any:
    """The sum over the lanes, in one order on every processor."""
    if value.type != _FLOATS:
        return value
    for step in (4, 2, 1):
        value = builder.fadd(value, _shuffle(builder, value, value, [lane ^ step for lane in range(LANES)]))
    return builder.extract_element(value, ir.IntType(32)(0))


@operation(lambda given: _like(given, INTEGERS)(given))
def as_integers(builder: Any, value: Any) -> Any:
    """Floats lose their fractions, and what is negative wraps around."""
    if value.type in (_FLOATS, _FLOATS.element):
        return builder.fptosi(value, _INTEGERS if value.type == _FLOATS else _INTEGERS.element)
    return value


@operation(lambda given: _like(given, FLOATS)(_like(given, INTEGERS)))
def as_floats(builder: Any, value: Any) -> Any:
    return builder.sitofp(value, _FLOATS if value.type == _INTEGERS else _FLOATS.element)


@operation(lambda given: (INTEGERS if given == FLOATS else FLOATS)(given))
def same_bits(builder: Any, lanes: Any) -> Any:
    """Floats read as integers, or integers as floats."""
    return builder.bitcast(lanes, _INTEGERS if lanes.type == _FLOATS else _FLOATS)


@operation(lambda _: FLOATS(FLOATS))
def spread(_: Any, lanes: Any) -> Any:
    """The same number in every lane."""
    return lanes


@operation(lambda _: types.float64(FLOATS))
def lowest(builder: Any, lanes: Any) -> Any:
    for step in (4, 2, 1):
        others = _shuffle(builder, lanes, lanes, [lane ^ step for lane in range(LANES)])
        lanes = builder.select(builder.fcmp_ordered("<", lanes, others), lanes, others)
    return builder.extract_element(lanes, ir.Constant(ir.IntType(32), 0))


@operation(lambda _: FLOATS(FLOATS))
def counting_from(builder: Any, start: Any) -> Any:
    return builder.fadd(start, ir.Constant(_FLOATS, [float(lane) for lane in range(LANES)]))


@operation(lambda _: TRUTHS(INTEGERS))
def first_lanes(builder: Any, count: Any) -> Any:
    """True in so many lanes, which may be none or more than all."""
    return builder.icmp_signed("<", ir.Constant(_INTEGERS, list(range(LANES))), count)


@operation(lambda _: FLOATS(FLOATS))
def last(builder: Any, lanes: Any) -> Any:
    """The last lane's number, in every lane."""
    return _shuffle(builder, lanes, lanes, [LANES - 1] * LANES)


@operation(lambda *_: FLOATS(FLOATS, FLOATS))
def shifted(builder: Any, earlier: Any, lanes: Any) -> Any:
    """Each lane's predecessor. That of the first is the last of `earlier`."""
    return _shuffle(builder, earlier, lanes, range(LANES - 1, 2 * LANES - 1))


@operation(lambda *_: FLOATS(FLOATS, FLOATS))
def zip_front(builder: Any, evens: Any, odds: Any) -> Any:
    """The first halves of the two, in turns."""
    return _shuffle(builder, evens, odds, [lane // 2 + lane % 2 * LANES for lane in range(LANES)])


@operation(lambda *_: FLOATS(FLOATS, FLOATS))
def zip_back(builder: Any, evens: Any, odds: Any) -> Any:
    return _shuffle(builder, evens, odds, [(LANES + lane) // 2 + lane % 2 * LANES for lane in range(LANES)])


@operation(lambda *_: FLOATS(FLOATS, types.int64, types.float64))
def with_lane(builder: Any, lanes: Any, lane: Any, number: Any) -> Any:
    return builder.insert_element(lanes, number, lane)


@operation(lambda _: types.boolean(TRUTHS))
def any_of(builder: Any, truths: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(truths, ir.IntType(LANES)), ir.IntType(LANES)(0))


@operation(lambda _: types.int64(TRUTHS))
def as_bits(builder: Any, truths: Any) -> Any:
    """The first lane is the lowest bit."""
    return builder.zext(builder.bitcast(truths, ir.IntType(LANES)), ir.IntType(64))


@operation(lambda _: types.int64(TRUTHS))
def first_true(builder: Any, truths: Any) -> Any:
    """The first lane that is true, or LANES."""
    return builder.zext(builder.cttz(builder.bitcast(truths, ir.IntType(LANES)), cgutils.false_bit), ir.IntType(64))


def _running(emit: Callable[..., Any], neutral: float) -> Callable[..., Any]:
    def scan(builder: Any, lanes: Any) -> Any:
        for step in (1, 2, 4):
            earlier = _shuffle(builder, _FLOATS([neutral] * LANES), lanes, range(LANES - step, 2 * LANES - step))
            lanes = emit(builder, earlier, lanes)
        return lanes

    return operation(lambda _: FLOATS(FLOATS))(scan)


running_sum = _running(ir.IRBuilder.fadd, 0.0)
running_min = _running(_choose("<"), math.inf)
running_max = _running(_choose(">"), -math.inf)


def gather_from(builder: Any, address: Callable[[Any], Any], places: Any) -> Any:
    """For other operations: LLVM's code that reads a float from the address of each place."""
    lanes = ir.Constant(_FLOATS, None)
    for lane in map(ir.IntType(32), range(LANES)):
        lanes = builder.insert_element(lanes, builder.load(address(builder.extract_element(places, lane))), lane)
    return lanes


def _pick(_: Any, array: Any, places: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        numbers = context.make_array(array)(context, builder, values[0]).data
        return gather_from(builder, lambda place: builder.gep(numbers, [place]), values[1])

    return FLOATS(array, INTEGERS), emit


pick: Callable[[Any, Lanes], Lanes] = intrinsic(_pick)
"""The floats at these places of a contiguous array."""
