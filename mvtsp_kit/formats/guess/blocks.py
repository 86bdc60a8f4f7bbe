"""One square of numbers among other rows of numbers, with empty lines between, as in benchmarks."""

from collections.abc import Sequence
from itertools import groupby

from ...model import InputError
from .. import remedies
from ..cells.grid import Grid, holds_costs
from ..cells.selection import address_of
from ..draft import Draft, Mismatch, Reading
from .unlabelled import read_bare_matrix


def read_square_among_numbers(grid: Grid, reading: Reading) -> Draft:
    squares = [rows for block in grid.paragraphs() if (rows := _square_in(grid, block))]
    if not squares or len(grid.paragraphs()) == 1:
        raise Mismatch("no empty lines set a square of numbers apart")
    addresses = [address_of(grid, rows, _columns(grid, rows)) for rows in squares]
    if len(squares) > 1:
        fact = f"it has {len(squares)} squares of numbers"
        raise InputError(fact, remedy=remedies.cells("to read one of them", addresses))
    draft = read_bare_matrix(grid.part(squares[0]), reading)
    reading.warn(
        f"only the square of numbers in {addresses[0]} was read",
        remedies.cells("to say so outright", addresses),
    )
    return draft


def squares_in(grid: Grid) -> list[str | None]:
    """The addresses of stretches of equally long rows that end in a square with a diagonal of 0."""
    found = []
    for n, group in groupby(range(len(grid.rows)), lambda row: len(grid.filled(row))):
        rows = list(group)[-n:]
        cells = [grid.filled(row) for row in rows]
        is_square = len(rows) == n >= 3 and all(row[i] == "0" for i, row in enumerate(cells))
        if is_square and len({cell for row in cells for cell in row}) > 2:
            found.append(address_of(grid, rows, _columns(grid, rows)))
    return found


def _square_in(grid: Grid, block: range) -> range | None:
    """The rows of a paragraph, less a title or a count over them, if they make a square."""
    n = len(grid.filled(block[-1]))
    rows, above = block[-n:], block[:-n]
    is_square = len(rows) == n >= 3 and all(len(grid.filled(row)) == n for row in rows)
    has_title = all(len(grid.filled(row)) == 1 or not holds_costs(grid.rows[row]) for row in above)
    return rows if is_square and has_title and holds_costs(grid.rows[rows[0]]) else None


def _columns(grid: Grid, rows: Sequence[int]) -> list[int]:
    return [column for column in range(grid.width) if any(grid.column(column, rows))]
