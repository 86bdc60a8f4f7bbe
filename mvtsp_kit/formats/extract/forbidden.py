"""A number that stands for no move: the one that the user names, or -1 as many files use it."""

import re
from fractions import Fraction

import numpy as np

from ...model import CostMatrix
from ...model.costs import Mask
from ...model.numbers import spell
from .. import remedies
from ..cells.spelling import plain
from ..draft import NO_MARKER, Reading


def is_minus_one(cell: str) -> bool:
    return bool(re.fullmatch("-1([.,]0*)?", plain(cell)))


def with_marks_as_x(cells: list[str], reading: Reading) -> list[str]:
    """Follow a marker that is a word, such as 'M' or 'no', before the cells are read."""
    if not isinstance(reading.forbidden, str) or reading.forbidden == NO_MARKER:
        return cells
    marks = {cell for cell in set(cells) if plain(cell) == plain(reading.forbidden)}
    return ["x" if cell in marks else cell for cell in cells]


def without_marked(matrix: CostMatrix, reading: Reading, *, idle: int = 0) -> CostMatrix:
    """Forbid the moves that a number marks. The last `idle` cities have no diagonal to judge by."""
    reading.followed.add("forbidden")
    if isinstance(reading.forbidden, str):
        return matrix
    if reading.forbidden is None:
        marked = _guess_marks(matrix, len(matrix) - idle, reading)
    else:
        marked = _equal_to(matrix, Fraction(reading.forbidden))
        if not marked.any():
            reading.warn(f"no cost is {spell(reading.forbidden)}, so that value forbids no move")
    if marked is None:
        return matrix
    return CostMatrix(matrix.scaled, matrix.allowed & ~marked, matrix.scale, matrix.origin)


def _equal_to(matrix: CostMatrix, value: Fraction) -> Mask:
    scaled = value * matrix.scale
    equal: Mask = matrix.allowed & (scaled.denominator == 1) & (matrix.scaled == scaled.numerator)
    return equal


def _guess_marks(matrix: CostMatrix, cities: int, reading: Reading) -> Mask | None:
    negative: Mask = matrix.scaled < 0
    if not negative.any():
        _doubt_zeros(matrix, reading)
        return None
    if (matrix.scaled[negative] != -matrix.scale).any():
        return None
    moves = np.count_nonzero(negative) - np.count_nonzero(negative.diagonal())
    if not moves and reading.loops_given:
        return None
    if not negative.diagonal()[:cities].all():
        reading.warn("-1 is the only negative value, and was read as a cost", remedies.IF_NO_MOVE)
        return None
    reading.warn(
        "-1 fills the diagonal and is the only negative value, so it was read as a forbidden move",
        remedies.IF_MINUS_ONE_COSTS,
    )
    return negative


def _doubt_zeros(matrix: CostMatrix, reading: Reading) -> None:
    """An adjacency matrix has 0 where there is no edge."""
    n, free = len(matrix), matrix.allowed & (matrix.scaled == 0)
    count = np.count_nonzero(free) - np.count_nonzero(free.diagonal())
    if n > 3 and 2 * count > n * (n - 1) and matrix.scaled.any():
        reading.warn(f"{count:,} of the {n * (n - 1):,} moves cost 0", remedies.IF_ZERO_FORBIDS)
