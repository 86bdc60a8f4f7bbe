"""A row and a column of totals or means, which have the same label as a city's would."""

from fractions import Fraction

from ...model import InputError
from ..cells.grid import SAMPLE, Grid
from ..cells.headings import names_summary, names_total
from ..cells.spelling import is_nonzero, is_number, parse_number
from ..draft import Reading
from ..quoting import quote


def drop_margins(
    grid: Grid, across: dict[int, str], rows: dict[int, int], reading: Reading
) -> None:
    """Take totals and means out of `rows`, each column's row. A city may be called Total or Max."""
    for column in sorted((c for c in rows if names_summary(across[c])), reverse=True):
        if len(rows) > 1 and _is_named_margin(grid, across[column], column, rows):
            reading.warn(f"the row and the column {quote(across[column])} were left out")
            del rows[column]
    if len(rows) > 3 and _ends_in_margins(grid, rows):
        column = max(rows)
        reading.warn(
            f"the row and the column {quote(across[column])} were left out, being the sums or "
            "means of the others; if that is a city, do not put it last"
        )
        # Their name would not explain them to the search for numbers that were not used.
        grid.rows[rows.pop(column)][:] = [""] * grid.width
        for cells in grid.rows:
            cells[column] = ""


def _is_named_margin(grid: Grid, name: str, column: int, rows: dict[int, int]) -> bool:
    is_last = column == max(rows) or rows[column] == max(rows.values())
    is_sum = (is_last or column == min(rows)) and is_nonzero(grid.rows[rows[column]][column])
    return is_sum or (is_last and names_total(name))


def _ends_in_margins(grid: Grid, rows: dict[int, int]) -> bool:
    """Whether the last row and column are totals, in whatever language they are named."""
    across, down = sorted(rows), sorted(rows.values())
    corner, other = grid.rows[down[-1]][across[-1]], grid.rows[rows[across[0]]][across[0]]
    if rows[across[-1]] != down[-1] or not (is_nonzero(corner) or (other and not corner)):
        return False  # a city's own cell is 0, or as blank as the others are
    if len(set(grid.column(across[-1], down))) == 1:
        return False  # equal costs are their own mean
    lines = [[grid.rows[row][c] for c in across] for row in down[:-1][:SAMPLE]]
    lines += [grid.column(c, down) for c in across[: len(across) - (not corner)][-SAMPLE:]]
    return any(_all_add_up(lines, mark) for mark in ".,")


def _all_add_up(lines: list[list[str]], mark: str) -> bool:
    """Whether each line ends in the sum of the others, or each in their mean."""
    ways = {"sum", "mean"}
    for line in lines:
        ways &= _ways_to_add_up(line, mark)
        if not ways:
            return False
    return True


def _ways_to_add_up(line: list[str], mark: str) -> set[str]:
    try:
        *parts, last = (parse_number(cell, mark)[0] for cell in line if is_number(cell))
    except (InputError, ValueError):
        return set()
    total = sum(parts, Fraction(0))
    expected = {"sum": last, "mean": last * len(parts)} if parts else {}
    return {way for way, value in expected.items() if abs(total - value) <= abs(total) / 1000}
