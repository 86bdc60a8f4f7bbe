"""Powers, inverses and roots of unity in GF(2^30).

This field has a short reduction, is large enough that one random point nearly always decides,
and has roots of unity of many orders, because 2^30 - 1 = 3² · 7 · 11 · 31 · 151 · 331.
"""

import math
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from ..._jit.dispatch import compiled
from ..._jit.plain import plain
from .lanes import BITS, LANES, Elements, Lanes, load, multiply, spread, store

SIZE = 2**BITS
GENERATOR = 0b10011  # its powers are all the non-zero elements

# The orders of the proper subgroups of the non-zero elements.
_PRIME_POWERS = (1, 3, 9), (1, 7), (1, 11), (1, 31), (1, 151), (1, 331)
ORDERS = sorted({math.prod(factors) for factors in product(*_PRIME_POWERS)} - {SIZE - 1})

_SUBFIELD = 2**15
_CHUNK = 2**10


@compiled
def power(base: Lanes, exponent: int) -> Lanes:
    result = base if exponent & 1 else spread(1)
    while exponent > 1:
        base, exponent = multiply(base, base), exponent >> 1
        if exponent & 1:
            result = multiply(result, base)
    return result


@compiled
def powers(base: int, first: int, step: int, count: int) -> Elements:
    """Return base^first, base^(first + step), and so on."""
    result = np.empty(count + LANES, np.uint32)
    value, ratio = power(spread(base), first), power(spread(base), step)
    for index in range(min(count, LANES)):
        store(result[index:], 0, value)
        value = multiply(value, ratio)
    ratio = power(ratio, LANES)
    for vector in range(1, (count + LANES - 1) // LANES):
        store(result, vector, multiply(load(result, vector - 1), ratio))
    return result[:count]


@compiled
def invert(value: Lanes, tables: Elements, scratch: Elements) -> Lanes:
    """Return 1/value, or 0 for 0, given `inverse_tables()` and room for one vector.

    The conjugate value^(2^15) is linear in the bits. The value times its conjugate lies in the
    subfield GF(2^15), which is small enough for a table of inverses.
    """
    store(scratch, 0, value)
    for lane in range(LANES):
        bits = np.int64(scratch[lane])
        scratch[lane] = (
            tables[bits & (_CHUNK - 1)]
            ^ tables[_CHUNK + (bits >> 10 & (_CHUNK - 1))]
            ^ tables[2 * _CHUNK + (bits >> 20)]
        )
    conjugate = load(scratch, 0)
    store(scratch, 0, multiply(value, conjugate))
    for lane in range(LANES):
        scratch[lane] = tables[3 * _CHUNK + _slot(np.int64(scratch[lane]))]
    return multiply(conjugate, load(scratch, 0))


@compiled
def _slot(element: Any) -> Any:
    """Number the elements of the subfield; no two of them get the same number."""
    return (element ^ element >> 1) & (_SUBFIELD - 1)


@cache
def inverse_tables() -> Elements:
    """The conjugates of each third of the bits, followed by the inverses in the subfield."""
    bit_conjugates = powers(0b10, 0, _SUBFIELD, BITS).reshape(3, 1, 10)
    bits = (np.arange(_CHUNK)[:, None] >> np.arange(10)) & 1
    conjugates = np.bitwise_xor.reduce(bit_conjugates * bits, axis=2)
    subfield = powers(GENERATOR, 0, _SUBFIELD + 1, _SUBFIELD)
    inverses = np.zeros(_SUBFIELD, dtype=np.uint32)
    inverses[plain(_slot)(subfield)] = subfield[::-1]
    return np.concatenate([conjugates.ravel().astype(np.uint32), inverses])
