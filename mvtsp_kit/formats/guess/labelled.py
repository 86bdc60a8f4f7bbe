"""A matrix with the same labels along its top and down its side, in any order.

Finding the labels twice shows where the matrix is, so that titles, notes, totals and other
columns may surround it.
"""

import operator
from collections.abc import Callable

from ...model import InputError
from ..cells.grid import Grid, count_numbers
from ..cells.headings import names_idle, names_total, names_visits, unit_in
from ..cells.labels import Finder, as_labels, counts_up, tidy
from ..cells.spelling import is_number
from ..draft import Draft, Mismatch, Reading
from ..extract.square import read_block
from ..quoting import quote_some
from .corner import add_missing_corner, find_corner
from .direction import orient, without_direction
from .margins import drop_margins
from .patterns import refuse_patterns
from .surroundings import Surroundings
from .visits import VisitCells

City = tuple[int | None, int | None]  # its row and its column


def read_labelled_matrix(grid: Grid, reading: Reading) -> Draft:
    top, left = _corner(grid, reading)
    across = {c: cell for c, cell in enumerate(grid.rows[top]) if c > left and cell}
    down = {r: grid.rows[r][left] for r in range(top + 1, len(grid.rows))}
    cities = _pair_labels(grid, across, down, reading)
    idle = _idle_rows(grid, cities, down)
    names = [down[r or 0] if c is None else across[c] for r, c in cities]
    refuse_patterns(names, reading, in_list=False)
    labels = as_labels(without_direction(names))
    rows, columns = [row for row, _ in cities], [column for _, column in cities]
    visits = VisitCells.around(grid, (top, left), rows, columns, labels)
    Surroundings(grid, (top, left), [*rows, *idle], columns, visits).account(reading)
    everyone = [*labels, *(tidy(down[row]) for row in idle)]
    draft = read_block(
        grid, [*rows, *idle], columns + [None] * len(idle), everyone, reading, idle=len(idle)
    )
    visits.put_into(draft, reading)
    _doubt_order_of_visits(rows, names, reading)
    titles = [cell for row in grid.rows[:top] for cell in row[: left + 2]]
    draft.note_unit(unit_in([*titles, grid.rows[top][left]]))
    orient(draft, grid, top, left, reading)
    return draft


def _corner(grid: Grid, reading: Reading) -> tuple[int, int]:
    if reading.header is False:
        raise Mismatch("the first row holds no labels")
    add_missing_corner(grid)
    corner = find_corner(grid, reading)
    if corner is None:
        raise Mismatch("no row has the same labels as a column")
    top, left = corner
    across, down = grid.rows[top][left + 1 :], grid.column(left, range(top + 1, len(grid.rows)))
    is_numbered = (counts_up(across) or across == ["0"]) and counts_up(down)
    if is_numbered and len(down) > max(1.5 * len(across), len(across) + 1):
        raise Mismatch("its rows and columns are numbered, but there are far more rows")
    return corner


def _pair_labels(
    grid: Grid, across: dict[int, str], down: dict[int, str], reading: Reading
) -> list[City]:
    """Each city's row and column, in the order of the columns."""
    firsts: dict[str, int] = {}
    for column, name in across.items():
        firsts.setdefault(tidy(name), column)
    columns, finder = list(firsts.values()), Finder(list(firsts))
    rows: dict[int, int] = {}
    for row, name in down.items():
        if (found := finder.in_cell(name)) is not None:
            rows.setdefault(columns[found], row)
    drop_margins(grid, across, rows, reading)
    if not rows:
        raise InputError("no label in the header belongs to a row")
    last = max(rows)
    if len(rows) > 1 and _is_visits_twice(across[last], grid.rows[rows[last]][last]):
        del rows[last]
    return _with_ends_of_triangle(grid, [(rows[c], c) for c in sorted(rows)], across, down)


def _is_visits_twice(name: str, crossing: str) -> bool:
    """Whether a row and a column both hold the visit counts, and are no city called 'Count'."""
    return names_visits(name) and len(name) > 1 and not crossing


def _with_ends_of_triangle(
    grid: Grid, cities: list[tuple[int, int]], across: dict[int, str], down: dict[int, str]
) -> list[City]:
    """A road atlas leaves out the one row and the one column of a triangle that would be empty."""
    rows, columns = zip(*cities, strict=True)
    above, below, before, after = min(rows) - 1, max(rows) + 1, columns[0] - 1, columns[-1] + 1

    def is_end(row: int, column: int) -> bool:
        names = down.get(row, ""), across.get(column, "")
        cities = all(name and not names_total(name) and not names_visits(name) for name in names)
        return cities and is_number(grid.rows[row][column])

    def is_empty(side: Callable[[int, int], bool]) -> bool:
        cells = (
            grid.rows[r][c] for i, r in enumerate(rows) for j, c in enumerate(columns) if side(i, j)
        )
        return not any(map(is_number, cells))

    if is_end(below, before) and is_empty(operator.le):
        return [(None, before), *cities, (below, None)]
    if is_end(above, after) and is_empty(operator.ge):
        return [(above, None), *cities, (None, after)]
    return list(cities)


def _idle_rows(grid: Grid, cities: list[City], down: dict[int, str]) -> list[int]:
    """The rows of first set-ups, under a name such as 'initial' that no column has."""
    taken = {row for row, _ in cities}
    columns = [column for _, column in cities if column is not None]
    names = {tidy(down[row]) for row in taken if row is not None}
    found: dict[str, int] = {}
    for row, name in down.items():
        is_new = row not in taken and names_idle(name) and tidy(name) not in names
        if is_new and count_numbers(grid.rows[row][column] for column in columns):
            found.setdefault(tidy(name), row)
    return list(found.values())


def _doubt_order_of_visits(rows: list[int | None], names: list[str], reading: Reading) -> None:
    present = [row for row in rows if row is not None]
    if reading.size and present != sorted(present):
        reading.warn(
            "the rows are in another order than the columns; the visits follow the columns: "
            + quote_some(names)
        )
