"""Vectors of 16 elements of GF(2^30), as a type for compiled code.

An element is a polynomial over GF(2) modulo x^30 + x + 1, one coefficient to a bit.
A set of lanes is an integer with one bit for each. The functions here work only in compiled code.
Each has a plain form in `plain_lanes`, for when that code runs as Python.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, register_model
from numpy.typing import NDArray

from ..._jit.carryless import WORD, filled, half_products, operation, pick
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

_ELEMENT = ir.IntType(32)
_VECTOR = ir.VectorType(_ELEMENT, LANES)
_PAIRS = ir.VectorType(WORD, LANES // 2)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    """numba's name for `_VECTOR`."""


register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
_LANES = _LanesType("gf30_lanes")


_ARRAY = types.uint32[::1]


def _address(context: Any, builder: Any, array: Any, place: Any) -> Any:
    data = context.make_array(_ARRAY)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [place])


@operation(plain_lanes.load, _LANES, _ARRAY, types.int64)
def load(context: Any, builder: Any, array: Any, place: Any) -> Any:
    """`load(array, place)` reads the place-th vector of the array."""
    return builder.load(_address(context, builder, array, place), align=4)


@operation(plain_lanes.store, types.none, _ARRAY, types.int64, _LANES)
def store(context: Any, builder: Any, array: Any, place: Any, value: Any) -> Any:
    """`store(array, place, value)` writes them."""
    builder.store(value, _address(context, builder, array, place), align=4)
    return context.get_dummy_value()


@operation(plain_lanes.spread, _LANES, types.int64)
def spread(_context: Any, builder: Any, element: Any) -> Any:
    """`spread(element)` has the element in every lane."""
    first = builder.insert_element(_VECTOR(None), builder.trunc(element, _ELEMENT), _ELEMENT(0))
    return pick(builder, first, first, [0] * LANES)


@operation(plain_lanes.nonzero, types.int64, _LANES)
def nonzero(_context: Any, builder: Any, value: Any) -> Any:
    """`nonzero(value)` is the set of lanes that do not hold 0."""
    flags = builder.icmp_unsigned("!=", value, _VECTOR(None))
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), WORD)


@operation(plain_lanes.only, _LANES, _LANES, types.int64)
def only(_context: Any, builder: Any, value: Any, lanes: Any) -> Any:
    """`only(value, lanes)` has 0 outside that set of lanes."""
    flags = builder.bitcast(builder.trunc(lanes, ir.IntType(LANES)), _FLAGS)
    return builder.select(flags, value, _VECTOR(None))


@operation(plain_lanes.add, _LANES, _LANES, _LANES)
def add(_context: Any, builder: Any, a: Any, b: Any) -> Any:
    """`add(a, b)` is the sum in each lane, which is also the difference."""
    return builder.xor(a, b)


@operation(plain_lanes.multiply, _LANES, _LANES, _LANES)
def multiply(context: Any, builder: Any, a: Any, b: Any) -> Any:
    """`multiply(a, b)` is the product in each lane."""
    # The shift moves the terms from x^30 up into the upper half of each 64-bit product.
    a, b = (builder.bitcast(v, _PAIRS) for v in (builder.shl(a, filled(_VECTOR, 32 - BITS)), b))
    lower = [builder.and_(v, filled(_PAIRS, 2**32 - 1)) for v in (a, b)]
    upper = [builder.lshr(v, filled(_PAIRS, 32)) for v in (a, b)]
    products = (half_products(context, builder, x, y) for x, y in (lower, upper))
    even, odd = (builder.bitcast(product, _VECTOR) for product in products)
    low, high = (
        pick(builder, even, odd, (i - i % 2 + half + i % 2 * LANES for i in range(LANES)))
        for half in (0, 1)
    )
    folded = builder.xor(high, builder.shl(high, filled(_VECTOR, 1)))  # x^30 = x + 1
    return builder.xor(builder.lshr(low, filled(_VECTOR, 32 - BITS)), folded)
