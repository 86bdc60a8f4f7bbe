"""A matrix of exact costs, held as whole numbers over one common denominator."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .decimals import shortest_decimals
from .errors import InputError
from .machine import room_for_moves
from .numbers import Exact, exact
from .origin import Origin

Integers = NDArray[Any]  # int64, or Python integers in an object array
Mask = NDArray[np.bool_]

# A double tells apart all decimals of up to 15 digits.
_SAFE_FLOAT = 1e15


def integers(values: Any, limit: int = 2**62) -> Integers:
    """Return whole numbers as int64 if all are below `limit` in size, and else as Python ints."""
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    small = array.size == 0 or (-limit < int(array.min()) and int(array.max()) < limit)
    return np.ascontiguousarray(array, dtype=np.int64 if small else object)


@dataclass(frozen=True, eq=False)
class CostMatrix:
    """The move from i to j costs `scaled[i, j] / scale` where `allowed[i, j]` holds.

    It is kept in lowest terms, with 0 at forbidden moves, so equal costs make equal matrices.
    """

    scaled: Integers
    allowed: Mask
    scale: int = 1
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        allowed = np.array(self.allowed, dtype=bool, order="C")
        scaled, scale = integers(np.where(allowed, self.scaled, 0)), self.scale
        if scale > 1 and scaled.size:
            common = math.gcd(scale, int(np.gcd.reduce(scaled, axis=None)))
            scaled = integers(scaled // common) if scaled.any() else scaled
            scale //= common
        scaled.flags.writeable = allowed.flags.writeable = False
        for name, value in ("scaled", scaled), ("allowed", allowed), ("scale", scale):
            object.__setattr__(self, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        # Built anew, so that a copy is frozen too.
        return CostMatrix, (self.scaled, self.allowed, self.scale, self.origin)

    def __len__(self) -> int:
        return len(self.scaled)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, CostMatrix)
            and self.scale == other.scale
            and np.array_equal(self.allowed, other.allowed)
            and np.array_equal(self.scaled, other.scaled)
        )

    def at(self, row: int, column: int) -> Exact | None:
        """Return one cost, or None for a forbidden move."""
        if not self.allowed[row, column]:
            return None
        value = int(self.scaled[row, column])
        return value if self.scale == 1 else exact(Fraction(value, self.scale))

    def rows(self) -> list[list[Exact | None]]:
        """Return all costs as nested lists."""
        if self.scale == 1:
            return list(np.where(self.allowed, self.scaled.astype(object), np.array(None)).tolist())
        return [[self.at(i, j) for j in range(len(self))] for i in range(len(self))]

    def with_origin(self, origin: Origin) -> "CostMatrix":
        """Return the same costs, which are shared and not checked again, with another origin."""
        clone = object.__new__(CostMatrix)
        vars(clone).update(vars(self), origin=origin)
        return clone

    def among(self, cities: Sequence[int]) -> "CostMatrix":
        """Return the costs between some of the cities."""
        part = np.ix_(cities, cities)
        return CostMatrix(
            self.scaled[part], self.allowed[part], self.scale, self.origin.among(cities)
        )


def square_array(costs: Any) -> NDArray[Any]:
    """Return nested lists or an array as a square array, changing no value."""
    if isinstance(costs, np.ma.MaskedArray):
        costs = costs.tolist()  # masked entries become None
    if isinstance(costs, np.ndarray) and costs.ndim == 2 and costs.shape[0] == costs.shape[1] > 0:
        return np.asarray(costs)
    demand = "costs must be a square table (nested lists, an array or a DataFrame)"
    rows = list(_as_list(costs, demand))
    if not rows:
        raise InputError("costs must hold at least one city")
    for number, row in enumerate(rows):
        rows[number] = entries = _as_list(row, f"row {number} of costs must be a list of numbers")
        if len(entries) != len(rows):
            raise InputError(
                f"costs must be square: it has {len(rows)} rows, "
                f"but row {number} has {len(entries)} entries"
            )
    with room_for_moves(len(rows), 8):
        cells = np.fromiter(chain.from_iterable(rows), dtype=object, count=len(rows) ** 2)
    return cells.reshape(len(rows), -1)


def _as_list(value: Any, demand: str) -> list[Any]:
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    if not is_array and (not isinstance(value, Sequence) or isinstance(value, str | bytes)):
        raise InputError(f"{demand}, not {type(value).__name__}")
    return value if isinstance(value, list) else list(value)


def cost_matrix(array: NDArray[Any], labels: Sequence[Hashable]) -> CostMatrix:
    """Read a square array, in which None and infinity forbid a move."""
    if array.dtype.kind in "iu":
        return CostMatrix(array, np.ones(array.shape, dtype=bool))
    kinds = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
    if kinds <= {int, type(None)}:
        allowed = np.not_equal(array, np.array(None))
        return CostMatrix(array, allowed)
    if kinds <= {int, float, np.float64, type(None)} and (matrix := _of_doubles(array)):
        return matrix
    return _any_numbers(array, labels)


def _of_doubles(array: NDArray[Any]) -> CostMatrix | None:
    """Do what `_any_numbers` does, without a Python loop, unless a cost is huge or no number."""
    if array.dtype == object:
        array = np.where(np.equal(array, np.array(None)), math.inf, array)
    try:
        values = array.astype(float)
    except OverflowError:
        return None
    allowed = values != math.inf
    values[~allowed] = 0
    largest = np.abs(values).max()
    if not largest < _SAFE_FLOAT:
        return None
    for scale in (10**places for places in range(16) if largest < _SAFE_FLOAT / 10**places):
        for some in values[0], values:  # the first row rules out most
            if not np.array_equal((scaled := np.rint(some * scale)) / scale, some):
                break
        else:
            return CostMatrix(scaled.astype(np.int64), allowed, scale)
    digits, places = shortest_decimals(values)
    powers = np.array([10**p for p in range(int(places.max()) + 1)], dtype=object)
    return CostMatrix(digits.astype(object) * powers[::-1][places], allowed, powers[-1])


def _any_numbers(array: NDArray[Any], labels: Sequence[Hashable]) -> CostMatrix:
    costs: list[Exact | None] = []
    for place, value in enumerate(array.flat):
        try:
            costs.append(None if _forbids(value) else exact(value))
        except InputError as error:
            row, column = divmod(place, len(array))
            raise InputError(
                f"the cost from {labels[row]} to {labels[column]}: {error} "
                "(None or inf forbids a move; in a DataFrame, use .fillna(math.inf))"
            ) from None
    scale = math.lcm(*{cost.denominator for cost in costs if cost is not None})
    scaled = [0 if cost is None else cost.numerator * (scale // cost.denominator) for cost in costs]
    allowed = np.array([cost is not None for cost in costs])
    return CostMatrix(integers(scaled).reshape(array.shape), allowed.reshape(array.shape), scale)


def _forbids(value: object) -> bool:
    if isinstance(value, Decimal):
        return value.is_infinite() and value > 0
    return value is None or (isinstance(value, float | np.floating) and bool(value == math.inf))
