"""Costs in one long line or column, where line breaks carry no meaning."""

import math
from collections.abc import Hashable
from itertools import combinations

from .. import limits, remedies
from ..cells.grid import Grid, holds_costs, holds_names
from ..cells.labels import counts_up, is_whole
from ..draft import Ambiguity, Draft, Mismatch, Reading
from ..extract.counts import Cell
from ..extract.square import read_square


def read_triangle_in_a_line(grid: Grid, reading: Reading) -> Draft:
    """The costs of 0-1, 0-2, ..., 1-2, ..., as SciPy's `pdist` and R's `dist` keep them."""
    places = _one_line(grid)
    first = grid.rows[places[0][0]][places[0][1]] if places else ""
    if is_whole(first) and _cities_of(len(places) - 1) == int(first):
        del places[0]  # the number of cities
    if (n := _cities_of(len(places))) is None or n < 3:
        raise Mismatch(f"{len(places):,} numbers are not one for each pair of some cities")
    if reading.layout is None:
        raise Ambiguity(
            f"it has one line of {len(places):,} numbers, as many as {n:,} cities have pairs",
            remedy=remedies.layout("if they are the costs of 0-1, 0-2 and so on, ", "triangle"),
        )
    limits.CITIES.check(n, f"a triangle of {n:,}")
    pairs = zip(combinations(range(n), 2), places, strict=True)
    return _read(grid, {i * n + j: place for (i, j), place in pairs}, n, reading)


def _one_line(grid: Grid) -> list[Cell]:
    """The cells of the only row or column of numbers, but for a heading and a numbering."""
    if len(grid.rows) == 1:
        places = [(0, column) for column, cell in enumerate(grid.rows[0]) if cell]
        return places if holds_costs(grid.rows[0]) else []
    if grid.width > 2:
        return []
    column = grid.width - 1
    rows = [row for row, cells in enumerate(grid.rows) if cells[column]]
    rows = rows[1:] if _is_heading(grid.rows[rows[0]], grid.width) else rows
    is_alone = column == 0 or grid.is_empty(0) or counts_up(grid.column(0, rows))
    return (
        [(row, column) for row in rows]
        if is_alone and holds_costs(grid.column(column, rows))
        else []
    )


def _is_heading(row: list[str], width: int) -> bool:
    return holds_names(row[-1:]) or row[-1] == "x" or (width == 2 and row == ["", "0"])


def _cities_of(pairs: int) -> int | None:
    n = (1 + math.isqrt(1 + 8 * max(pairs, 0))) // 2
    return n if n * (n - 1) // 2 == pairs else None


def read_wrapped_matrix(grid: Grid, reading: Reading) -> Draft:
    """The number of cities, and then all costs row after row, with so many to a line."""
    counts = grid.filled(0)
    n = int(counts[0]) if len(counts) == 1 and is_whole(counts[0]) else 0
    lengths = [len(grid.filled(row)) for row in range(1, len(grid.rows))]
    if n < 3 or sum(lengths) != n * n or not holds_costs(grid.rows[1]):
        raise Mismatch("its first line does not count the rows of the numbers that follow")
    limits.CITIES.check(n, f"a matrix of {n:,}")
    places = ((r, c) for r, row in enumerate(grid.rows) for c, cell in enumerate(row) if r and cell)
    return _read(grid, dict(enumerate(places)), n, reading)


def _read(grid: Grid, places: dict[int, Cell], n: int, reading: Reading) -> Draft:
    """`places` has the cell for each index of the square that is given."""
    cells = [""] * n**2
    for index, (row, column) in places.items():
        cells[index] = grid.rows[row][column]
    labels: list[Hashable] = list(range(n))
    return read_square(grid, cells, labels, lambda index: grid.place(*places[index]), reading)
