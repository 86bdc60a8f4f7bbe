"""Determinants of the blocks of the Tutte matrix over GF(2^t) (Lemma 4.7).

`determinant` is the plain version, in galois. `sum_over_cuts` takes the same two determinants for
each cut in compiled code, for fields up to GF(2^64).
"""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._jit.carryless import constants, field_product
from .._jit.dispatch import compiled, compiled_inner
from .._jit.first_call import first_calls
from .graph import MatchingGraph

Integers = NDArray[np.int64]

TABLES_UP_TO, COMPILED_UP_TO = 2**20, 2**64  # field elements
_STEPS_PER_CALL = 2**26  # between two chances for Ctrl-C
_PLAIN_STEPS = 2**16  # so few are done sooner in plain Python than a compiler starts


def tutte_matrix(B: MatchingGraph, point: Any) -> Any:
    """Return the matrix that holds each edge's value at its out-copy and in-copy."""
    row = {copy: place for place, copy in enumerate(B.out_copies)}
    column = {copy: place for place, copy in enumerate(B.in_copies)}
    values = point.view(np.ndarray)
    matrix = np.zeros((len(row), len(column)), values.dtype)
    matrix[[row[edge[:2]] for edge in B.edges], [column[edge[2:]] for edge in B.edges]] = values
    return matrix.view(type(point))


def determinant(B: MatchingGraph, X: Iterable[Hashable], matrix: Any) -> Any:
    """Return P_X. Signs vanish in characteristic 2, so each matching is added once."""
    rows, columns = B.block(X)
    if len(rows) != len(columns) or not rows:
        return type(matrix)(int(len(rows) == len(columns)))
    at = np.ix_([*map(B.out_copies.index, rows)], [*map(B.in_copies.index, columns)])
    return np.linalg.det(matrix[at])


def sum_over_cuts(B: MatchingGraph, matrix: Any, start: int, stop: int) -> int:
    """Return the sum of P_X · P_(V∖X) over the cuts with numbers from `start` to `stop` - 1."""
    field: Any = type(matrix)
    total = 0
    if field.order > COMPILED_UP_TO:
        for X in islice(B.cuts(), start, stop):
            total ^= int(determinant(B, X, matrix) * determinant(B, B.complement(X), matrix))
        return total
    place = {v: number for number, v in enumerate(B.nodes)}
    row_owner, column_owner = (
        np.array([place[v] for v, _ in side], np.int64) for side in (B.out_copies, B.in_copies)
    )
    values = matrix.view(np.ndarray).astype(np.uint64).view(np.int64)
    power, logarithm = tables(field) if field.order <= TABLES_UP_TO else _without_tables(field)
    steps_per_cut = (len(values) + 1) ** 3
    batch = max(1, _STEPS_PER_CALL // steps_per_cut)
    plain_steps = (stop - start) * steps_per_cut * (1 if len(logarithm) else field.degree)
    with first_calls(interpret=plain_steps <= _PLAIN_STEPS):
        for first in range(start, stop, batch):
            last = min(first + batch, stop)
            total ^= sum_over_numbered_cuts(
                values, row_owner, column_owner, first, last, power, logarithm
            )[0]
    return total % 2**64


@lru_cache(maxsize=8)
def tables(field: Any) -> tuple[Integers, Integers]:
    """Return powers and logarithms, with a logarithm of 0 so large that its products are 0."""
    period = field.order - 1
    power, logarithm = np.zeros(4 * period + 1, np.int64), np.zeros(field.order, np.int64)
    with first_calls(interpret=period <= _PLAIN_STEPS):
        _fill_powers(power[:period], int(field.primitive_element), int(field.irreducible_poly))
    power[period : 2 * period] = power[:period]
    logarithm[power[:period]], logarithm[0] = np.arange(period), 2 * period
    return power, logarithm


def _without_tables(field: Any) -> tuple[Integers, Integers]:
    """A field too large for them has the constants of `field_product`, and no logarithms."""
    return np.array(constants(int(field.irreducible_poly))), np.zeros(0, np.int64)


@compiled
def _fill_powers(power: Integers, generator: int, modulus: int) -> None:
    # galois would compile its own multiplication for each field, in every process.
    power[0] = 1
    for exponent in range(1, len(power)):
        shifted, bits = power[exponent - 1], generator
        while bits:
            power[exponent] ^= shifted * (bits & 1)
            shifted, bits = min(shifted << 1, (shifted << 1) ^ modulus), bits >> 1


@compiled_inner
def _factor(element: int, logarithm: Integers) -> int:
    """An element in the form in which `_times` takes it."""
    return logarithm[element] if len(logarithm) else element


@compiled_inner
def _times(a: int, b: int, power: Integers, logarithm: Integers) -> int:
    """The product of two factors, as an element."""
    if len(logarithm):
        return int(power[a + b])
    return int(field_product(a, b, (power[0], power[1], power[2])))


@compiled_inner
def _reciprocal(factor: int, power: Integers, logarithm: Integers) -> int:
    if len(logarithm):
        return len(logarithm) - 1 - factor
    result = 1
    for _ in range(63 - power[0]):  # the power 2 + 4 + ... + 2^(t-1)
        factor = _times(factor, factor, power, logarithm)
        result = _times(result, factor, power, logarithm)
    return result


@compiled
def sum_over_numbered_cuts(
    matrix: Integers,
    row_owner: Integers,
    column_owner: Integers,
    start: int,
    stop: int,
    power: Integers,
    logarithm: Integers,
) -> tuple[int, int]:
    """Do the work of `sum_over_cuts`, given the number of the vertex behind each row and column.

    Returns the sum, and the number of cuts that it went through.
    """
    rows, columns = np.empty_like(row_owner), np.empty_like(column_owner)
    block, total, cuts = np.empty_like(matrix), 0, 0
    for number in range(start, stop):
        X, product = 2 * number + 1, 1
        for side in (X, ~X):
            size = _select(row_owner, side, rows)
            if product == 0 or size != _select(column_owner, side, columns):
                product = 0
                break
            for i in range(size):
                for j in range(size):
                    block[i, j] = matrix[rows[i], columns[j]]
            value = _eliminate(block, size, power, logarithm)
            product = _times(
                _factor(product, logarithm), _factor(value, logarithm), power, logarithm
            )
        total ^= product
        cuts += 1
    return total, cuts


@compiled
def _select(owner: Integers, side: int, chosen: Integers) -> int:
    """List the copies whose vertex has its bit set in `side`, and return their number."""
    size = 0
    for place in range(len(owner)):
        if side >> owner[place] & 1:
            chosen[size] = place
            size += 1
    return size


@compiled
def _eliminate(block: Integers, size: int, power: Integers, logarithm: Integers) -> int:
    """Return the determinant of the top left corner of `block`, which is overwritten."""
    result = 1
    for k in range(size):
        pivot = k
        while pivot < size and block[pivot, k] == 0:
            pivot += 1
        if pivot == size:
            return 0
        for j in range(k, size):  # the pivot's row moves up, and turns into factors
            entry = block[pivot, j]
            block[pivot, j] = block[k, j]
            block[k, j] = _factor(entry, logarithm)
        result = _times(_factor(result, logarithm), block[k, k], power, logarithm)
        inverse = _reciprocal(block[k, k], power, logarithm) if k + 1 < size else 0
        for i in range(k + 1, size):
            if block[i, k]:
                ratio = _times(_factor(block[i, k], logarithm), inverse, power, logarithm)
                factor = _factor(ratio, logarithm)
                for j in range(k + 1, size):
                    block[i, j] ^= _times(factor, block[k, j], power, logarithm)
    return result
