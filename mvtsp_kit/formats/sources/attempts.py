"""Reading the first of several ways to cut a file into cells."""

import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from ...model import InputError
from ..cells.grid import Grid
from ..cells.spelling import Uncalculated, is_number
from ..draft import Ambiguity, Reading
from .delimited import grids_of

T = TypeVar("T")


def first_reading(
    grids: Iterable[Grid], reader: Callable[[Grid, Reading], T], reading: Reading
) -> T:
    """Read the first of the grids that can be read, or raise what is wrong with the likeliest."""
    errors = []
    for grid in grids:
        attempt = reading.copy()
        try:
            result = reader(_with_lines_split(grid, reading), attempt)
        except InputError as error:
            errors.append(_blaming_formulas(error, grid))
            if isinstance(error, Ambiguity):
                raise errors[-1] from None
        else:
            reading.adopt(attempt)
            return result
    raise errors[0]


def _with_lines_split(grid: Grid, reading: Reading) -> Grid:
    """CSV that was opened with the wrong separator and saved again has each line in one cell."""
    if grid.width != 1 or len(grid.rows) == 1 or reading.separator:
        return grid
    lines = grid.column(0, range(len(grid.rows)))
    if not any(re.search("[;,\t]", line) and not is_number(line) for line in lines):
        return grid
    return next(grids_of("\n".join(lines), reading))


def _blaming_formulas(error: InputError, grid: Grid) -> InputError:
    """Formulas with no results can hide a whole table, so they are the first thing to mend."""
    rows = enumerate(grid.rows if grid.typed else [])
    cells = [(r, c) for r, row in rows for c, cell in enumerate(row) if type(cell) is Uncalculated]
    if not cells:
        return error
    advice = "open the workbook in a spreadsheet, recalculate it and save it"
    if "a formula" in error.plain:
        return InputError(f"{error}; {advice}")
    formulas = f"formulas with no saved result begin at {grid.place(*cells[0])}, so {advice}"
    return InputError(f"{formulas}; as it stands, {error.plain}", remedy=error.remedy)
