"""Fast evaluation of P', the polynomial P with y^d(u,v) on each edge (Lemma 4.12)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled, compiled_inner
from ..._jit.halt import halted
from ...runtime.jobs import Halt
from .field import inverse_tables, invert, power
from .lanes import LANES, Elements, add, load, multiply, only, spread, store
from .walk import COLUMNS, ROWS, START, Indices, View, Workspace, eliminate, walk
from .walk_order import WalkOrder, make_plan


@dataclass(frozen=True, eq=False)
class Matrix:
    """The matrix of B_G, in the order of its plan: an entry is `x` times y^exponents[kind]."""

    plan: WalkOrder
    x: Elements
    kinds: Indices
    exponents: Indices


class _Entries(NamedTuple):
    """A `Matrix` for one job. `by_row[side]` has the lanes in which each row is on that side."""

    x: Elements
    kinds: Indices
    exponents: Indices
    by_row: Indices
    by_column: Indices


def arrange(
    x: Elements, rows: Indices, columns: Indices, weights: Indices, groups: Indices, points: int
) -> Matrix:
    """Prepare to evaluate at so many values of y.

    `x` is 0 where B_G has no edge, and `rows` and `columns` give the city of each of its copies.
    `weights` and `groups` go by city.
    """
    count = groups.max() + 1
    heights, widths = (np.bincount(groups[side], minlength=count) for side in (rows, columns))
    plan = make_plan(heights, widths, points)
    place = np.argsort(plan.order)[groups]
    down, across = (np.argsort(place[side], kind="stable") for side in (rows, columns))
    x = x.take(down, axis=0).take(across, axis=1)
    # No connected matching uses the loop of a group with one row and one column, so P does not
    # depend on it. With one, lanes that put the group alone on a side need no other pivots.
    end = len(x)
    for size in plan.heights[: -plan.copies.bit_length() : -1].tolist():
        end -= size
        if size == 1:
            x[end, end] = 1
    exponents, kinds = np.unique(weights, return_inverse=True)
    kinds = kinds.reshape(weights.shape).take(rows[down], axis=0).take(columns[across], axis=1)
    return Matrix(plan, x, kinds, exponents)


def partial_sums(matrix: Matrix, ys: Elements, choice: int, halt: Halt) -> tuple[Elements, int]:
    """Return, for each y, the terms of P' whose cuts agree with `choice` on the chosen groups.

    P' is the sum of these over all choices below 2^chosen. Also returns the number of cuts
    dealt with, over all values of y.
    """
    plan = matrix.plan
    lanes = plan.lanes.copy()
    for bit in range(plan.chosen):
        lanes[choice >> bit & 1, plan.tail + bit] = 0
    by_row, by_column = (np.repeat(lanes, sizes, axis=1) for sizes in (plan.heights, plan.widths))
    in_lanes = np.resize(ys.repeat(plan.copies), -(-len(ys) * plan.copies // LANES) * LANES)
    entries = _Entries(matrix.x, matrix.kinds, matrix.exponents, by_row, by_column)
    space = Workspace(np.empty(plan.vectors * LANES, np.uint32), inverse_tables(), halt)
    sums, cuts = _evaluate(space, entries, plan.levels, in_lanes, len(ys) * plan.copies)
    total: Elements = np.bitwise_xor.reduce(sums.reshape(-1, plan.copies), axis=1)
    return total[: len(ys)], cuts


@compiled
def _evaluate(
    space: Workspace, entries: _Entries, levels: Indices, ys: Elements, wanted: int
) -> tuple[Elements, int]:
    """Walk the cuts for the first `wanted` of `ys`; the rest only fill the last vector."""
    exponents = entries.exponents
    y_powers = np.empty(len(exponents) * LANES, np.uint32)
    sums, cuts = np.empty(len(ys), np.uint32), 0
    rows, columns, start = levels[0, ROWS], levels[0, COLUMNS], levels[-1, START]
    for batch in range(len(ys) // LANES):
        value, reached = spread(1), 0
        for kind in range(len(exponents)):
            value = multiply(value, power(load(ys, batch), exponents[kind] - reached))
            store(y_powers, kind, value)
            reached = exponents[kind]
        total, waiting = spread(0), (1 << min(LANES, wanted - batch * LANES)) - 1
        while waiting and not halted(space.halt):
            a = _fill(space, start, entries, 0, y_powers)
            b = _fill(space, start + entries.x.size, entries, 1, y_powers)
            a, pivots, lanes = eliminate(space, a, rows, columns, spread(1), waiting)
            b, pivots, lanes = eliminate(space, b, rows, columns, pivots, lanes)
            terms, walked = walk(space, levels, a, b, lanes)
            total, cuts = add(total, multiply(pivots, terms)), cuts + walked
            waiting &= ~lanes
        store(sums, batch, total)
    return sums, cuts


@compiled_inner
def _fill(space: Workspace, corner: int, entries: _Entries, side: int, y_powers: Elements) -> View:
    """Write one side's matrix. A group that only some lanes have is an identity in the others."""
    (work, _, halt), x, kinds = space, entries.x, entries.kinds
    by_row, by_column = entries.by_row[side], entries.by_column[side]
    size, rows, columns = len(x), 0, 0
    for column in range(size):
        columns += by_column[column] != 0
    for row in range(size):
        if by_row[row] and not halted(halt):
            place = corner + rows * size
            for column in range(size):
                if by_column[column]:
                    entry = multiply(spread(x[row, column]), load(y_powers, kinds[row, column]))
                    entry = only(entry, by_row[row] & by_column[column])
                    if row == column:
                        entry = add(entry, only(spread(1), ~by_row[row]))
                    store(work, place, entry)
                    place += 1
            rows += 1
    return corner, size, rows, columns


@compiled
def sums_up_to(
    values: Elements, zs: Elements, lowest: int, step: int, count: int, tables: Elements
) -> Elements:
    """For w = lowest, lowest + step, ..., add up value · (1 + z + ... + z^w). No z may be 1."""
    sums = np.zeros((count + 1) * LANES, np.uint32)
    scratch = sums[count * LANES :]
    for batch in range(len(values) // LANES):
        z = load(zs, batch)
        share = multiply(load(values, batch), invert(add(z, spread(1)), tables, scratch))
        term, ratio = multiply(share, power(z, lowest + 1)), power(z, step)
        for index in range(count):
            store(sums, index, add(load(sums, index), add(share, term)))
            term = multiply(term, ratio)
    return sums[: count * LANES]
