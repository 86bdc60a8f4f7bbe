"""The costs in a square, or in one half of it."""

import math
import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...model import InputError
from .. import limits
from ..advice import quote, remark
from ..cells import words
from ..cells.labels import Finder, as_labels, counts_up
from ..cells.numbers import numbers_in
from ..cells.spelling import is_cost, text_of
from ..cells.table import Table
from ..costs import Draft, draft_of
from ..options import Options

_END = re.compile(r"(?i)(?:from|to)[ _:]+(?=.)")


def is_shifted(table: Table) -> bool:
    """Whether a triangle leaves out its empty row and column, as B, C, D beside A, B, C does."""
    top, side, filled = table.row(0)[1:], table.column(0)[1:], table.filled[1:, 1:]
    if len(top) != len(side) or len(top) < 2 or top[0] == side[0]:
        return False
    lower = np.tri(len(top), dtype=bool)
    is_lower = top[1:] == side[:-1] and (filled == lower).all()
    return bool(is_lower or (top[:-1] == side[1:] and (filled == lower.T).all()))


def is_wrapped(table: Table) -> bool:
    """Whether it is n, and then n × n numbers, wherever the lines break."""
    cells = int(table.filled.sum()) - 1
    n, last = math.isqrt(max(cells, 0)), range(table.height)[-2:]
    is_counted = n > 1 and n * n == cells and table.sample(0)[:1] == [str(n)]
    return is_counted and table.holds_costs(last, range(table.width))


def read(table: Table, options: Options) -> Draft:
    """The first row has labels if `header` says so, and the first column if it is one too many."""
    if not options.header and is_wrapped(table):
        limits.CITIES.check(n := int(table.sample(0)[0]), f"a matrix of {n:,}")
        return _draft(table, np.flatnonzero(table.filled)[1:].reshape(n, n), [*range(n)], options)
    rows = np.arange(int(bool(options.header)), table.height)
    has_idle = words.names_idle(table.text(-1, 0)) and len(rows) == table.width
    columns = np.arange(int(has_idle or table.width > len(rows)), table.width)
    limits.CITIES.check(n := len(columns), f"a matrix of {n:,}")
    if options.header and columns[0] and is_shifted(table):
        top, side = [*table.values[0, 1:]], [*table.values[1:, 0]]
        names = top[:1] + side if table.filled[-1, 1] else side[:1] + top
        return _triangle(table, 1, 1, as_labels(names, as_given=table.keeps_labels), options)
    labels, order = _labels(table, rows, columns, options)
    if len(rows) - has_idle != n:
        raise InputError(f"the matrix is not square: it has {len(rows)} rows and {n} columns")
    spots = np.full((len(rows),) * 2, -1)  # the cell of each move, counted along the table's rows
    spots[:, :n] = rows[order, None] * table.width + columns
    filled, lower = table.filled[np.ix_(rows[:n], columns)], np.tri(n, k=-1, dtype=bool)
    if n > 2 and order == sorted(order) and (filled == ~lower[:, ::-1]).all():
        spots = np.where(lower, -1, spots - np.arange(n)[:, None])  # an upper half, pushed left
    elif table.lengths is not None and (filled & lower.T).any():
        needed = table.columns[columns[-1]] - (np.arange(len(rows)) == order[n - 1])
        for row in rows[table.lengths[rows] < needed][:1]:
            fact = f"row {table.rows[row]} ends after {table.lengths[row]} cells"
            raise InputError(f"{fact}, before its last cost; write x for a forbidden move")
    draft = _draft(table, spots, labels, options, has_idle=has_idle)
    draft.rows = {int(table.rows[rows[place]]): city for city, place in enumerate(order[:n])}
    draft.columns = {int(table.columns[column]): city for city, column in enumerate(columns)}
    corner = table.text(0, 0) if options.header and columns[0] else ""
    return draft.note(unit=draft.matrix.origin.unit or words.unit_in(corner))


def _labels(
    table: Table, rows: NDArray[np.intp], columns: NDArray[np.intp], options: Options
) -> tuple[list[Hashable], list[int]]:
    """The cities in the order of the columns, and the place of each among the rows."""
    n, order = len(columns), list(range(len(rows)))
    top = [*table.values[0, columns]] if options.header else []
    side = [*table.values[rows, 0]] if columns[0] else []
    found = [*map(Finder([*map(text_of, side)]).find, map(text_of, top))]
    if top and None not in found:
        order = [place for place in found if place is not None] + order[n:]
        if order != sorted(order) and options.size:
            remark("the rows are in another order, and the visits follow the columns")
    elif side and (not top or not counts_up([*map(text_of, side[:n])])):
        top = side[:n]
    if top and all(isinstance(name, str) and _END.match(name) for name in top):
        top = [_END.sub("", name, count=1) for name in top]
    labels = as_labels(top + side[n:], as_given=table.keeps_labels) or [*range(n)]
    [(label, uses)] = Counter(labels).most_common(1)
    if uses > 1 or len(set(order)) < len(order):
        raise InputError(f"the label {quote(label)} appears twice")
    if "" in labels:
        raise InputError(f"city {labels.index('') + 1} of {n} has no label")
    return labels, order


def read_triangle(table: Table, options: Options) -> Draft:
    """Half a matrix with no diagonal: in steps, perhaps after names, or in one line."""
    top = int(bool(options.header))
    is_named = not table.holds_costs(range(top, table.height), [0])
    labels = as_labels(table.values[top:, 0] if is_named else [], as_given=table.keeps_labels)
    return _triangle(table, top, int(is_named), labels, options)


def _triangle(table: Table, top: int, left: int, labels: list[Hashable], options: Options) -> Draft:
    rows, columns = np.nonzero(filled := table.filled[top:, left:])
    limits.CITIES.check(n := (1 + math.isqrt(1 + 8 * len(rows))) // 2, f"a triangle of {n:,}")
    if n * (n - 1) != 2 * len(rows) or len(labels) not in (0, n):
        raise InputError(f"{len(rows):,} costs do not make one for each pair of the cities")
    half = np.tril_indices(n, -1) if filled[0].sum() < filled[-1].sum() else np.triu_indices(n, 1)
    spots = np.full((n, n), -1)
    spots[half] = (rows + top) * table.width + columns + left
    both = replace(options, direction=options.direction or "both")
    return _draft(table, spots, labels or [*range(n)], both)


def _draft(
    table: Table,
    spots: NDArray[np.intp],
    labels: list[Hashable],
    options: Options,
    has_idle: bool = False,
) -> Draft:
    n, cells = len(labels), table.values.ravel()[spots]
    cells[spots < 0] = ""
    if options.loops is not None:  # the diagonal may say anything
        np.fill_diagonal(cells, [c if is_cost(text_of(c)) else "" for c in cells.diagonal()])

    def place(index: int) -> str:
        cell = table.place(*divmod(int(spots.flat[index]), table.width))
        return f"{cell} (from {labels[index // n]} to {labels[index % n]})"

    listed, mark, marker = cells.ravel().tolist(), options.decimal, options.forbidden
    numbers = numbers_in(listed, place, mark, is_english=table.commas_separate, marker=marker)
    return draft_of(numbers, labels, options, has_idle=has_idle)
