"""The sum over all cuts X of det(A[X]) · det(B[not X]), with the eliminations shared.

The cuts are the leaves of a binary tree with one group of rows and columns per level. The side
that takes a group eliminates it, which leaves a Schur complement, and the other side drops it.
Rows and columns that find no pivot stay *pending*, at the end of the matrix, for later levels.
Most nodes lie near the leaves, where the matrices are small, so a cut costs the same at any n.
`polynomials.numeric.P` is the plain version.

Every entry is a vector of lanes, and all lanes share their pivots. Lanes in which a pivot is 0
are left out, and walk that branch again afterwards. Characteristic 2 has no signs to track.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._jit.dispatch import compiled, compiled_inner
from ..._jit.halt import halted
from ...runtime.jobs import Halt
from .field import invert
from .lanes import Elements, Lanes, add, load, multiply, nonzero, only, spread, store

Indices = NDArray[np.int64]
# A matrix in the workspace: the place of its corner, the step from row to row, rows, columns.
View = tuple[int, int, int, int]

# The columns of `levels`: the rows and columns left before a level, and where it writes.
ROWS, COLUMNS, START = range(3)


class Workspace(NamedTuple):
    """The vectors that hold all matrices, the `inverse_tables`, and the flag that ends the work."""

    work: Elements
    tables: Elements
    halt: Halt


def lay_out(heights: Indices, widths: Indices) -> Indices:
    """Return `levels` for groups of these sizes. The last START is the workspace they need.

    The workspace begins with one vector of scratch and a product of pivots for each level.
    """
    levels = np.zeros((len(heights) + 1, 3), dtype=np.int64)
    levels[:-1, ROWS], levels[:-1, COLUMNS] = (np.cumsum(s[::-1])[::-1] for s in (heights, widths))
    # Pending rows need distinct columns among those left, so they at most double a matrix.
    room = (levels[:-1, ROWS] + levels[:-1, COLUMNS]) ** 2
    levels[:, START] = np.cumsum([len(levels) + 1, *room])
    return levels


@compiled
def walk(space: Workspace, levels: Indices, a: View, b: View, lanes: int) -> tuple[Lanes, int]:
    """Return the sum in the given lanes. Both matrices begin with the groups of `levels`.

    Also returns the cuts that it has dealt with, over all lanes: summed, or shown to add 0.
    """
    work, _, halt = space
    depth = len(levels) - 1
    views = np.empty((depth + 1, 2, 4), np.int64)
    waiting = np.empty((depth + 1, 2), np.int64)  # the lanes that have yet to take each branch
    singles = depth >= 3
    for left in range(1, 4):
        singles = singles and levels[depth - left, ROWS] == levels[depth - left, COLUMNS] == left
    total, pivots, level, cuts = spread(0), spread(1), -1, 0
    while not halted(halt):
        # Arrive at the node that `a`, `b`, `pivots` and `lanes` describe, one below `level`.
        rows, columns = levels[level + 1, ROWS], levels[level + 1, COLUMNS]
        if not (_can_finish(work, b, rows, columns) and _can_finish(work, a, rows, columns)):
            cuts += _count(lanes) << (depth - level - 1)
        elif level + 1 == depth:
            total = add(total, only(pivots, lanes))
            cuts += _count(lanes)
        elif singles and level + 4 == depth and a[2] == a[3] == b[2] == b[3] == 3:
            total = add(total, only(multiply(pivots, _last_three(work, a, b)), lanes))
            cuts += 8 * _count(lanes)
        else:
            level += 1
            store(work, level + 1, pivots)
            waiting[level, 0] = waiting[level, 1] = lanes
            for field in range(4):
                views[level, 0, field], views[level, 1, field] = a[field], b[field]
        while level >= 0 and not waiting[level, 0] | waiting[level, 1]:
            level -= 1
        if level < 0:
            break
        side = 0 if waiting[level, 0] else 1
        rows, columns = levels[level + 1, ROWS], levels[level + 1, COLUMNS]
        height, width = levels[level, ROWS] - rows, levels[level, COLUMNS] - columns
        # The sum is symmetric in its two matrices, so the one that takes the group becomes `a`.
        corner, step, b_rows, b_columns = _view(views, level, 1 - side)
        b = corner + height * step + width, step, b_rows - height, b_columns - width
        lanes = waiting[level, side]
        if _can_finish(work, b, rows, columns):
            a = _rotate(work, _view(views, level, side), height, width, levels[level, START])
            pivots = load(work, level + 1)
            a, pivots, lanes = eliminate(space, a, rows, columns, pivots, lanes)
        waiting[level, side] &= ~lanes
    return total, cuts


@compiled_inner
def eliminate(
    space: Workspace, matrix: View, kept_rows: int, kept_columns: int, pivots: Lanes, lanes: int
) -> tuple[View, Lanes, int]:
    """Pivot, in place, on all that lies beyond the kept rows and columns, until it is 0.

    Returns the smaller matrix, `pivots` times the new ones, and those of `lanes` that it holds for.
    """
    work, tables, halt = space
    corner, step, rows, columns = matrix
    while not halted(halt):
        best, best_row, best_column = 0, 0, 0
        for row in range(rows - 1, kept_rows - 1, -1):
            for column in range(columns - 1, kept_columns - 1, -1):
                usable = nonzero(load(work, corner + row * step + column)) & lanes
                if usable > best:
                    best, best_row, best_column = usable, row, column
                if best == lanes:
                    break
            if best == lanes:
                break
        if not best:
            break
        lanes, rows, columns = best, rows - 1, columns - 1
        last = corner + rows * step
        _swap(work, corner + best_row * step, last, 1, columns + 1)
        _swap(work, corner + best_column, corner + columns, step, rows + 1)
        pivot = load(work, last + columns)
        pivots = multiply(pivots, pivot)
        if rows and columns:
            inverse = invert(pivot, tables, work)
            for row in range(rows):
                first = corner + row * step
                if nonzero(load(work, first + columns)):
                    factor = multiply(load(work, first + columns), inverse)
                    for column in range(columns):
                        change = multiply(factor, load(work, last + column))
                        store(work, first + column, add(load(work, first + column), change))
    return (corner, step, rows, columns), pivots, lanes


@compiled_inner
def _count(lanes: int) -> int:
    number = 0
    while lanes:
        lanes, number = lanes & (lanes - 1), number + 1
    return number


@compiled_inner
def _view(views: Indices, level: int, side: int) -> View:
    return (
        views[level, side, 0],
        views[level, side, 1],
        views[level, side, 2],
        views[level, side, 3],
    )


@compiled_inner
def _rotate(work: Elements, matrix: View, height: int, width: int, target: int) -> View:
    """Copy a matrix, with its first `height` rows and `width` columns moved to the end."""
    corner, step, rows, columns = matrix
    for row in range(rows):
        source = corner + (row + height if row + height < rows else row + height - rows) * step
        for column in range(columns):
            moved = column + width if column + width < columns else column + width - columns
            store(work, target + row * columns + column, load(work, source + moved))
    return target, columns, rows, columns


@compiled_inner
def _swap(work: Elements, first: int, second: int, step: int, count: int) -> None:
    if first != second:
        for index in range(count):
            held = load(work, first + index * step)
            store(work, first + index * step, load(work, second + index * step))
            store(work, second + index * step, held)


@compiled_inner
def _can_finish(work: Elements, matrix: View, rows_left: int, columns_left: int) -> bool:
    """Tell whether each pending row and column may yet find a pivot among the groups left."""
    corner, step, rows, columns = matrix
    if rows - rows_left > columns_left or columns - columns_left > rows_left:
        return False
    for row in range(rows_left, rows):
        if _is_zero(work, corner + row * step, 1, columns_left):
            return False
    for column in range(columns_left, columns):
        if _is_zero(work, corner + column, step, rows_left):
            return False
    return True


@compiled_inner
def _is_zero(work: Elements, first: int, step: int, count: int) -> bool:
    index = 0
    while index < count and not nonzero(load(work, first + index * step)):
        index += 1
    return index == count


@compiled_inner
def _last_three(work: Elements, a: View, b: View) -> Lanes:
    """The sum for 3 × 3 matrices: over permutations, with each cycle drawn from either side."""
    total, loops = spread(0), spread(1)
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        loop = add(_entry(work, a, i, i), _entry(work, b, i, i))
        swap = add(
            multiply(_entry(work, a, j, k), _entry(work, a, k, j)),
            multiply(_entry(work, b, j, k), _entry(work, b, k, j)),
        )
        total, loops = add(total, multiply(loop, swap)), multiply(loops, loop)
    for side in a, b:
        for j in range(1, 3):
            path = multiply(_entry(work, side, 0, j), _entry(work, side, j, 3 - j))
            total = add(total, multiply(path, _entry(work, side, 3 - j, 0)))
    return add(total, loops)


@compiled_inner
def _entry(work: Elements, matrix: View, row: int, column: int) -> Lanes:
    return load(work, matrix[0] + row * matrix[1] + column)
