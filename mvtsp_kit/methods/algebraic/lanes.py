"""Vectors of 16 elements of GF(2^30), as a type for compiled code.

An element is a polynomial over GF(2) modulo x^30 + x + 1, one coefficient to a bit. A product
uses carry-less multiplication where the processor has it, and integer multiplication elsewhere.
A set of lanes is an integer with one bit for each. The functions here work only in compiled code.
Each has a plain form in `plain_lanes`, for when that code runs as Python.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from . import plain_lanes
from .plain_lanes import BITS, LANES

__all__ = [
    "ALL",
    "BITS",
    "LANES",
    "Elements",
    "Lanes",
    "add",
    "load",
    "multiply",
    "nonzero",
    "only",
    "spread",
    "store",
]

ALL = 2**LANES - 1

Elements = NDArray[np.uint32]
Lanes = Any

_ELEMENT, _WORD = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_ELEMENT, LANES)
_PAIRS = ir.VectorType(_WORD, LANES // 2)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    """numba's name for `_VECTOR`."""


register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
_LANES = _LanesType("gf30_lanes")


def _operation(result: Any, *parameters: Any) -> Callable[[Any], Callable[..., Any]]:
    """Make `emit(context, builder, *values)`, which writes LLVM code, callable from numba."""

    def declare(emit: Any) -> Callable[..., Any]:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return emit(context, builder, *values)

        typed = result(*parameters), generate
        by_arity = (lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed)
        operation = intrinsic(by_arity[len(parameters) - 1])
        operation.plain_form = getattr(plain_lanes, emit.__name__)
        return cast(Callable[..., Any], operation.plain_form if config.DISABLE_JIT else operation)

    return declare


_ARRAY = types.uint32[::1]


def _address(context: Any, builder: Any, array: Any, place: Any) -> Any:
    data = context.make_array(_ARRAY)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [place])


@_operation(_LANES, _ARRAY, types.int64)
def load(context: Any, builder: Any, array: Any, place: Any) -> Any:
    """`load(array, place)` reads the place-th vector of the array."""
    return builder.load(_address(context, builder, array, place), align=4)


@_operation(types.none, _ARRAY, types.int64, _LANES)
def store(context: Any, builder: Any, array: Any, place: Any, value: Any) -> Any:
    """`store(array, place, value)` writes them."""
    builder.store(value, _address(context, builder, array, place), align=4)
    return context.get_dummy_value()


@_operation(_LANES, types.int64)
def spread(_context: Any, builder: Any, element: Any) -> Any:
    """`spread(element)` has the element in every lane."""
    first = builder.insert_element(_VECTOR(None), builder.trunc(element, _ELEMENT), _ELEMENT(0))
    return _pick(builder, first, first, [0] * LANES)


@_operation(types.int64, _LANES)
def nonzero(_context: Any, builder: Any, value: Any) -> Any:
    """`nonzero(value)` is the set of lanes that do not hold 0."""
    flags = builder.icmp_unsigned("!=", value, _VECTOR(None))
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), _WORD)


@_operation(_LANES, _LANES, types.int64)
def only(_context: Any, builder: Any, value: Any, lanes: Any) -> Any:
    """`only(value, lanes)` has 0 outside that set of lanes."""
    flags = builder.bitcast(builder.trunc(lanes, ir.IntType(LANES)), _FLAGS)
    return builder.select(flags, value, _VECTOR(None))


@_operation(_LANES, _LANES, _LANES)
def add(_context: Any, builder: Any, a: Any, b: Any) -> Any:
    """`add(a, b)` is the sum in each lane, which is also the difference."""
    return builder.xor(a, b)


@_operation(_LANES, _LANES, _LANES)
def multiply(context: Any, builder: Any, a: Any, b: Any) -> Any:
    """`multiply(a, b)` is the product in each lane."""
    # The shift moves the terms from x^30 up into the upper half of each 64-bit product.
    a, b = (builder.bitcast(v, _PAIRS) for v in (builder.shl(a, _all(_VECTOR, 32 - BITS)), b))
    lower = [builder.and_(v, _all(_PAIRS, 2**32 - 1)) for v in (a, b)]
    upper = [builder.lshr(v, _all(_PAIRS, 32)) for v in (a, b)]
    width = _carryless_width(context.codegen().magic_tuple()[2])
    even, odd = (
        builder.bitcast(
            _carryless(builder, x, y, width) if width else _with_gaps(builder, x, y), _VECTOR
        )
        for x, y in (lower, upper)
    )
    low, high = (
        _pick(builder, even, odd, (i - i % 2 + half + i % 2 * LANES for i in range(LANES)))
        for half in (0, 1)
    )
    folded = builder.xor(high, builder.shl(high, _all(_VECTOR, 1)))  # x^30 = x + 1
    return builder.xor(builder.lshr(low, _all(_VECTOR, 32 - BITS)), folded)


def _carryless_width(features: str) -> int:
    """The number of 64-bit words that one carry-less instruction takes, or 0 with none."""
    present = set(features.split(","))
    if present >= {"+vpclmulqdq", "+avx", "+avx2"}:
        return 4
    return 2 if "+pclmul" in present else 0


def _carryless(builder: Any, a: Any, b: Any, width: int) -> Any:
    """Multiply word by word. An instruction takes the even or the odd words of a register."""
    register = ir.VectorType(_WORD, width)
    instruction = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(register, [register, register, ir.IntType(8)]),
        "llvm.x86.pclmulqdq" + ".256" * (width == 4),
    )
    parts = []
    for start in range(0, _PAIRS.count, width):
        x, y = (_pick(builder, v, v, range(start, start + width)) for v in (a, b))
        even, odd = (builder.call(instruction, [x, y, ir.IntType(8)(way)]) for way in (0, 0x11))
        parts.append(_pick(builder, even, odd, (i - i % 2 + i % 2 * width for i in range(width))))
    while len(parts) > 1:
        both = range(2 * parts[0].type.count)
        parts = [_pick(builder, parts[i], parts[i + 1], both) for i in range(0, len(parts), 2)]
    return parts[0]


def _with_gaps(builder: Any, a: Any, b: Any) -> Any:
    """Multiply word by word as integers, every fourth bit at a time, so carries fall in gaps."""
    combs = [_all(_PAIRS, 0x1111_1111_1111_1111 << shift) for shift in range(4)]
    xs, ys = ([builder.and_(v, comb) for comb in combs] for v in (a, b))
    sums = (
        reduce(builder.xor, (builder.mul(xs[i], ys[k - i]) for i in range(4))) for k in range(4)
    )
    return reduce(builder.or_, map(builder.and_, sums, combs))


def _all(kind: Any, value: int) -> Any:
    return kind([value] * kind.count)


def _pick(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    """Gather entries of two vectors laid end to end."""
    chosen = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(_ELEMENT, len(chosen))(chosen))
