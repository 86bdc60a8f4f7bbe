"""Whether a labelled matrix goes from its rows to its columns, as is usual, or the other way."""

import re
from itertools import pairwise

from .. import remedies
from ..cells.grid import SAMPLE, Grid
from ..cells.headings import FROM, TO, words
from ..draft import Draft, Reading


def orient(draft: Draft, grid: Grid, top: int, left: int, reading: Reading) -> None:
    """Turn the costs over if the words around the corner at (top, left) ask for it."""
    if reading.direction is None and columns_are_origins(grid, top, left):
        draft.turn_over()
        fact = "as its headings say, the columns were read as 'from', the rows as 'to'"
        reading.warn(fact, remedies.direction("columns", "rows"))
    elif reading.direction is None and _corner_says_to(grid, top, left):
        fact = "the rows were read as 'from', though the corner begins with 'to'"
        reading.warn(fact, remedies.direction("rows", "columns"))


def columns_are_origins(grid: Grid, top: int, left: int) -> bool:
    """Whether the corner reads 'to \\ from', or 'From' stands over the header and 'To' beside."""
    corner = grid.rows[top][left]
    if re.search(r"[\\↓]", corner):
        return any(a in TO and b in FROM for a, b in pairwise(words(corner))) and (
            not re.search("→.*↓", corner)
        )
    over = grid.rows[top - 1][left + 1 :] if top else []
    header, below = grid.rows[top], grid.rows[top + 1]
    if all(_begins(cell, FROM) for cell in header[left + 1 : left + 3]):
        return _begins(below[left], TO)
    if not any(below[left + 1 :]) and _begins(corner, FROM):  # a data frame's two axis names
        return _begins(below[left], TO)
    return any(_begins(cell, FROM) for cell in over[:SAMPLE]) and any(
        _begins(cell, TO) for cell in [*header[: left + 1], *below[:left]]
    )


def _corner_says_to(grid: Grid, top: int, left: int) -> bool:
    """Whether the corner begins with 'to', and nothing else shows that it means the header."""
    corner = grid.rows[top][left]
    near = [cell for row in grid.rows[top : top + 2] for cell in row[: left + 1]]
    return _begins(corner, TO) and "→" not in corner and not any(_begins(c, FROM) for c in near)


def _begins(cell: str, direction: frozenset[str]) -> bool:
    return not direction.isdisjoint(words(cell)[:1])


def without_direction(names: list[str]) -> list[str]:
    """The names in labels such as 'To Oak' and 'To Ash'."""
    found = [re.fullmatch("(?:from|to)[ _:]+(.+)", name, re.IGNORECASE) for name in names]
    return [name[1] for name in found if name] if all(found) else names
