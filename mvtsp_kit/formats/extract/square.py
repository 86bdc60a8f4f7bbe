"""A square of cells to a cost matrix: what its blanks mean."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ...model import CostMatrix, InputError, Origin
from ...model.costs import Integers, Mask
from ...model.wording import Sentence
from .. import limits, remedies
from ..cells.grid import Grid
from ..cells.numbers import Numbers
from ..cells.spelling import is_forbidden
from ..draft import Draft, Reading
from ..quoting import quote, quote_some
from .forbidden import is_minus_one, with_marks_as_x, without_marked

USED_BOTH_WAYS = "each pair of cities has one cost, which was used in both directions"
Lines = Sequence[int | None]  # each city's row or column; None is all blank


def read_block(
    grid: Grid,
    rows: Lines,
    columns: Lines,
    labels: list[Hashable],
    reading: Reading,
    *,
    idle: int = 0,
) -> Draft:
    """Read the cells where each city's row meets each city's column."""
    n = len(labels)
    limits.CITIES.check(n, f"a matrix of {n:,}")
    first = columns[0] or 0
    side_by_side = list(columns) == list(range(first, first + n))
    cells: list[str] = []
    for row in rows:
        if row is None:
            cells += [""] * n
        elif side_by_side:
            cells += grid.rows[row][first : first + n]
        else:
            cells += ["" if column is None else grid.rows[row][column] for column in columns]

    def where(index: int) -> str:
        return grid.place(rows[index // n] or 0, columns[index % n] or 0)

    if not grid.typed:
        _refuse_short_rows(grid, rows, columns, cells)
    return read_square(grid, cells, labels, where, reading, idle=idle)


def _refuse_short_rows(grid: Grid, rows: Lines, columns: Lines, cells: list[str]) -> None:
    """A row that ends early may have lost a cell anywhere, unless it is a step of a triangle."""
    n = len(rows)
    last = max(column or 0 for column in columns)
    short = (
        (city, row)
        for city, row in enumerate(rows)
        if row is not None and grid.lengths[row] <= last
    )
    city, row = next(short, (0, None))
    if row is None or (city == n - 1 and (grid.lengths[row] == last or not any(cells[-n:]))):
        return  # at most the diagonal is missing, or the last row of an upper triangle
    if any(any(cells[i * n + i + 1 : (i + 1) * n]) for i in range(n)):
        raise InputError(
            f"row {grid.row_numbers[row]} ends after {grid.lengths[row]} cells, but the table "
            f"is {last + 1} wide; fill in what is missing, with x for a forbidden move"
        )


def read_square(
    grid: Grid,
    cells: list[str],
    labels: list[Hashable],
    where: Callable[[int], str],
    reading: Reading,
    *,
    idle: int = 0,
    two_way: bool = False,
) -> Draft:
    """Read n² cells, row after row. `where` tells the place of one in the file.

    The last `idle` cities can only be left. With `two_way`, a cost stands for its way back too.
    """
    n = len(labels)
    cells = with_marks_as_x(cells, reading)
    if reading.loops_given:  # -1 stays, as it tells what the same number means elsewhere
        cells[:: n + 1] = [cell if is_minus_one(cell) else "" for cell in cells[:: n + 1]]

    def place(index: int) -> str:
        return f"{where(index)} (from {labels[index // n]} to {labels[index % n]})"

    numbers = grid.numbers(cells, place, reading)
    is_gap = numbers.blank.reshape(n, n)[:, : n - idle] & ~np.eye(n, n - idle, dtype=bool)
    is_cost = ~(numbers.blank | numbers.forbidden).reshape(n, n) & ~np.eye(n, dtype=bool)
    if is_gap.any() and not is_cost.any():
        raise _no_costs(cells)
    return draft_of(numbers, labels, reading, idle=idle, two_way=two_way)


def draft_of(
    numbers: Numbers,
    labels: list[Hashable],
    reading: Reading,
    *,
    idle: int = 0,
    two_way: bool = False,
) -> Draft:
    """The same for n² cells that are numbers already."""
    n, cities = len(labels), len(labels) - idle
    scaled, blank = numbers.scaled.reshape(n, n), numbers.blank.reshape(n, n)
    allowed = ~blank & ~numbers.forbidden.reshape(n, n)
    missing = blank & ~np.eye(n, dtype=bool)
    missing[:, cities:] = False
    inner = np.s_[:cities, :cities]
    zeros = _zero_triangle(scaled[inner], allowed[inner], reading)
    if reading.direction is None:
        mirrored = two_way or _is_one_sided(missing[inner], reading)
    elif mirrored := reading.direction == "both":
        missing[inner] |= zeros
    if mirrored:
        for array in scaled, allowed:
            array[inner] = np.where(missing[inner], array[inner].T, array[inner])
        missing[inner] &= missing[inner].T
    may_be_two_way = bool(missing.any()) and not (allowed & allowed.T & (scaled != scaled.T)).any()
    _doubt_gaps(missing, mirrored and not two_way, may_be_two_way, labels, reading)
    origin = Origin(
        layout="triangle" if mirrored else "matrix",
        unit=numbers.unit,
        blank_loops=tuple(np.flatnonzero(blank.diagonal()[:cities]).tolist()),
    )
    matrix = without_marked(CostMatrix(scaled, allowed, numbers.scale, origin), reading, idle=idle)
    if idle:
        reading.warn(
            f"{quote_some(labels[cities:])} can be left but not reached, and was read as the line "
            "before its first stop: it has no visits, and counts only if a plan begins after it"
        )
    return Draft(labels, matrix, fixed_visits=dict.fromkeys(labels[cities:], 0))


def _no_costs(cells: list[str]) -> InputError:
    if mark := next(filter(is_forbidden, dict.fromkeys(cells)), None):
        return InputError(
            f"the table has only blanks and marks such as {quote(mark)}, and no costs; write a "
            "cost, such as 1, for each move that is allowed, and x for each that is not"
        )
    return InputError(Sentence("the table has no {cost}s between its {cities}"))


def _is_one_sided(missing: Mask, reading: Reading) -> bool:
    """Whether each pair has its cost once: in one triangle, in any order of cities, or anyhow."""
    if not missing.any():
        return False
    moves = ~np.eye(len(missing), dtype=bool)
    filled = moves & ~missing
    if not np.triu(filled).any() or not np.tril(filled).any():
        return True
    if not (missing != missing.T)[moves].all():
        return False
    if (np.sort(filled.sum(axis=1)) == np.arange(len(filled))).all():
        return True
    if len(missing) > 3:  # three such moves are a round trip
        reading.warn(USED_BOTH_WAYS, remedies.direction("both", "rows"))
    return len(missing) > 3


def _doubt_gaps(
    missing: Mask, mirrored: bool, may_be_two_way: bool, labels: list[Hashable], reading: Reading
) -> None:
    if count := np.count_nonzero(missing):
        i, j = divmod(int(missing.argmax()), len(labels))
        moves = (
            "1 move has no cost and is" if count == 1 else f"{count:,} moves have no cost and are"
        )
        is_open = may_be_two_way and reading.direction is None and (missing != missing.T).any()
        reading.warn(
            ("one triangle was read as symmetric, and " if mirrored else "")
            + f"{moves} forbidden, such as from {quote(labels[i])} to {quote(labels[j])}; "
            "a blank is not 0",
            remedies.direction("rows", "both") if is_open else None,
        )


def _zero_triangle(scaled: Integers, allowed: Mask, reading: Reading) -> Mask | bool:
    """The triangle that is all 0 where the other is not. It may stand for the other's costs."""
    n, nonzero = len(scaled), scaled != 0
    if n < 3 or reading.forbidden == 0 or not (allowed | np.eye(n, dtype=bool)).all():
        return False
    if (has_upper := np.triu(nonzero, 1).any()) == np.tril(nonzero, -1).any():
        return False
    if reading.direction is None:
        fact = "one triangle is all 0, so those moves are free, unless the costs are symmetric"
        reading.warn(fact, remedies.direction("rows", "both"))
    lower = np.tri(n, k=-1, dtype=bool)
    return lower if has_upper else lower.T
