"""Sixteen single-precision floats that a kernel handles as one value, one label to a lane.

LLVM's vectoriser gives up on loops as short as a row of labels, so the vectors are spelt out. They
become whatever registers the processor has. `+`, `-`, `*` and `/` work lane by lane. A row of k
labels takes `width_for(k)` floats of a flat array. `load_half` and `splat_half` give vectors of
eight, for kernels whose rows are often that short. The two kinds do not mix.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils
from numpy.typing import NDArray

from zeroext.kernels.span import lower_builtin, type_callable, types

LANES = 16
HALF = LANES // 2

Lanes: TypeAlias = Any  # exists only in compiled code


def width_for(count: int) -> int:
    """The least multiple of `LANES` that holds this many labels."""
    return -(-count // LANES) * LANES


def aligned_zeros(size: int) -> NDArray[np.float32]:
    """Floats in which no vector straddles two cache lines."""
    spacious = np.zeros(size + LANES, np.float32)
    first = -spacious.ctypes.data // spacious.itemsize % LANES
    return spacious[first : first + size]


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"lanes({count})")


def _vector(count: int) -> Any:
    return ir.VectorType(ir.FloatType(), count)


def _are_alike(*given: Any) -> bool:
    return isinstance(given[0], _LanesType) and len(set(given)) == 1


@extending.register_model(_LanesType)
class _LanesModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, _vector(lanes.count))


def _lanewise(symbol: Callable[..., Any], instruction: str) -> None:
    @type_callable(symbol)
    def _(_: Any) -> Any:
        return lambda a, b: a if _are_alike(a, b) else None

    @lower_builtin(symbol, _LanesType, _LanesType)
    def _(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


for _symbols, _instruction in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul, operator.imul), "fmul"),
    ((operator.truediv, operator.itruediv), "fdiv"),
):
    for _symbol in _symbols:
        _lanewise(_symbol, _instruction)


def _address(context: Any, builder: Any, span: Any, index: Any, count: int) -> Any:
    if numba.config.BOUNDSCHECK:
        is_past = builder.icmp_signed(
            ">", builder.add(index, index.type(count)), builder.extract_value(span, 1)
        )
        with builder.if_then(builder.or_(is_past, builder.icmp_signed("<", index, index.type(0)))):
            context.call_conv.return_user_exc(builder, IndexError, ("outside the span",))
    first = builder.gep(builder.extract_value(span, 0), [index], inbounds=True)
    return builder.bitcast(first, _vector(count).as_pointer())


def _shuffled(builder: Any, a: Any, b: Any, places: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(cgutils.int32_t, a.type.count)(list(places)))


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _loader(count: int) -> Callable[[Any, int], Lanes]:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        span, index = arguments
        return builder.load(_address(context, builder, span, index, count), align=4)

    def define(_: Any, span: Any, index: Any) -> Any:
        signature = _LanesType(count)(span, numba.int64)
        return (signature, generate) if span.item == numba.float32 else None

    return extending.intrinsic(define)  # type: ignore[no-any-return]


def _load_whole(_: Any, span: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        address = _address(context, builder, arguments[0], arguments[1], LANES)
        items = ir.VectorType(ir.IntType(span.item.bitwidth), LANES)
        whole = builder.load(builder.bitcast(address, items.as_pointer()), align=1)
        return (builder.sitofp if span.item.signed else builder.uitofp)(whole, _vector(LANES))

    return _LanesType(LANES)(span, numba.int64), generate


def _gather(_: Any, span: Any, start: Any, places: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        span, start, places = arguments
        whole, found = builder.fptosi(places, ir.VectorType(cgutils.int32_t, LANES)), places
        for lane in map(cgutils.int32_t, range(LANES)):
            place = builder.sext(builder.extract_element(whole, lane), start.type)
            one = builder.load(_address(context, builder, span, builder.add(start, place), 1))
            found = builder.insert_element(found, builder.extract_element(one, lane.type(0)), lane)
        return found

    return (places(span, numba.int64, places), generate) if span.item == numba.float32 else None


def _store(_: Any, span: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        span, index, vector = arguments
        builder.store(vector, _address(context, builder, span, index, value.count), align=4)

    return (numba.void(span, numba.int64, value), generate) if span.item == numba.float32 else None


def _splatter(count: int) -> Callable[[float], Lanes]:
    def generate(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first = builder.insert_element(_vector(count)(None), arguments[0], cgutils.int32_t(0))
        return _shuffled(builder, first, first, [0] * count)

    def define(_: Any, number: Any) -> Any:
        return _LanesType(count)(numba.float32), generate

    return extending.intrinsic(define)  # type: ignore[no-any-return]


def _first(_: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.extract_element(arguments[0], cgutils.int32_t(0))

    return numba.float32(value), generate


def _of_two(combine: Callable[[Any, Any, Any], Any]) -> Callable[[Lanes, Lanes], Lanes]:
    def define(_: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda _c, builder, _s, both: combine(builder, *both)

    return extending.intrinsic(define)  # type: ignore[no-any-return]


def _of_all_lanes(combine: Callable[[Any, Any, Any], Any]) -> Callable[[Lanes], Lanes]:
    def generate(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        (value,) = arguments
        distance = count = value.type.count
        while distance := distance // 2:
            partners = _shuffled(builder, value, value, (i ^ distance for i in range(count)))
            value = combine(builder, value, partners)
        return value

    def define(_: Any, value: Any) -> Any:
        return value(value), generate

    return extending.intrinsic(define)  # type: ignore[no-any-return]


def _where_below(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def generate(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return a(a, a, a, a), generate


def _bits_below(_: Any, a: Any, b: Any) -> Any:
    def generate(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *arguments), ir.IntType(a.count))
        return builder.zext(bits, ir.IntType(64))

    return numba.int64(a, a), generate


def _bit_count(_: Any, bits: Any) -> Any:
    return numba.int64(numba.int64), lambda _c, builder, _s, given: builder.ctpop(given[0])


def _lowest_bit(_: Any, bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return numba.int64(numba.int64), generate


def _window(start: int) -> Callable[[Lanes, Lanes], Lanes]:
    return _of_two(lambda builder, a, b: _shuffled(builder, a, b, range(start, start + LANES)))


# load(span, i) and store(span, i, value) take the floats from span[i] on.
load, load_half = _loader(LANES), _loader(HALF)
store: Callable[[Any, int, Lanes], None] = extending.intrinsic(_store)
# load_whole(span, i) makes floats of the integers from span[i] on. gather(span, i, places) takes
# the floats at i plus each of the places, which are whole.
load_whole: Callable[[Any, int], Lanes] = extending.intrinsic(_load_whole)
gather: Callable[[Any, int, Lanes], Lanes] = extending.intrinsic(_gather)
# splat(x) has x in every lane, and first(value) is the float in lane 0.
splat, splat_half = _splatter(LANES), _splatter(HALF)
first: Callable[[Lanes], float] = extending.intrinsic(_first)
minimum, maximum = _of_two(_lesser), _of_two(_greater)
# These give the least, the greatest and the sum of the lanes, in every lane.
least, greatest = _of_all_lanes(_lesser), _of_all_lanes(_greater)
total = _of_all_lanes(lambda builder, a, b: builder.fadd(a, b))
# where_below(a, b, then, otherwise) chooses by a < b. bits_below(a, b) has bit i set if lane i is.
where_below: Callable[[Lanes, Lanes, Lanes, Lanes], Lanes] = extending.intrinsic(_where_below)
bits_below: Callable[[Lanes, Lanes], int] = extending.intrinsic(_bits_below)
bit_count: Callable[[int], int] = extending.intrinsic(_bit_count)
lowest_bit: Callable[[int], int] = extending.intrinsic(_lowest_bit)
# Of two consecutive vectors: each label's predecessor in the second, or its successor in the first.
predecessors, successors = _window(LANES - 1), _window(1)
# The same for the labels that lie 2, 4 and 8 before and after.
before_2, before_4, before_8 = (_window(LANES - distance) for distance in (2, 4, 8))
after_2, after_4, after_8 = (_window(distance) for distance in (2, 4, 8))
