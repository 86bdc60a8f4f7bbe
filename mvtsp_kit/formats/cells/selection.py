"""The part of a table that `cells`, `hidden` and `where` ask for."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ...model import InputError
from ...model.numbers import listed
from .. import remedies
from ..draft import Reading
from ..quoting import quote, quote_some
from .grid import SAMPLE, Grid
from .headings import names_visits
from .labels import Finder, loose

_END = r"([A-Z]{0,3})([1-9][0-9]{0,8})?"
_LAST = 10**9
_MOST_BLOCKS = 4  # in an address that someone is advised to type


class Block(NamedTuple):
    """Rows and columns as a spreadsheet counts them, from 1."""

    rows: range
    columns: range


def parse_blocks(address: str) -> list[Block]:
    """Read 'B3:M14', whole rows '3:14' or columns 'B:M', 'B3' and on, or several with commas."""
    blocks = []
    for part in re.split("[,;]", re.sub(r"[$\s]", "", address).upper()):
        ends = re.fullmatch(f"(?=[^:]){_END}(?::(?=.){_END})?", part)
        if not ends:
            raise InputError(f"cells must be a block such as 'B3:M14', not {quote(address)}")
        left, top, right, bottom = ends.groups("")
        rows = sorted([int(top or 1), int(bottom or _LAST)])
        columns = sorted([_column_number(left) or 1, _column_number(right) or _LAST])
        blocks.append(Block(range(rows[0], rows[1] + 1), range(columns[0], columns[1] + 1)))
    return blocks


def _column_number(letters: str) -> int:
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(65 + last)


def address_of(grid: Grid, rows: Iterable[int], columns: Iterable[int]) -> str | None:
    """What `cells` must be to keep just these rows and columns, unless that is long."""
    down = _runs(sorted(set(rows)))
    kept = set(columns)
    empty = {c for c in range(min(kept), max(kept)) if c not in kept and grid.is_empty(c)}
    across = _runs(sorted(kept | empty))
    if len(down) * len(across) > _MOST_BLOCKS:
        return None

    def cell(row: int, column: int) -> str:
        return f"{column_letters(grid.column_number(column))}{grid.row_numbers[row]}"

    return ",".join(f"{cell(r[0], c[0])}:{cell(r[-1], c[-1])}" for r, c in product(down, across))


def _runs(numbers: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs


def selected(grid: Grid, reading: Reading) -> Grid:
    if not grid.rows:
        raise InputError("there is no table in it")
    return _where_asked(_shown(_within_cells(grid, reading), reading), reading)


def _within_cells(grid: Grid, reading: Reading) -> Grid:
    if reading.cells is None:
        return grid
    blocks = parse_blocks(reading.cells)
    kept = [c for c in range(grid.width) if any(c + 1 in block.columns for block in blocks)]
    part = _only(
        grid, kept, lambda row, c: any(row in b.rows and c + 1 in b.columns for b in blocks)
    )
    if not part.rows:
        raise InputError(f"there is nothing in the cells {reading.cells}")
    reading.followed.add("cells")
    return part


def _only(grid: Grid, kept: list[int], is_kept: Callable[[int, int], bool]) -> Grid:
    """Some cells, by row number and column, which keep their places for messages."""
    numbers = list(map(grid.column_number, kept))
    part = replace(grid, rows=[], row_numbers=[], lengths=[], column_numbers=numbers)
    for row, number, length in zip(grid.rows, grid.row_numbers, grid.lengths, strict=True):
        if any(cells := [row[c] if is_kept(number, c) else "" for c in kept]):
            part.append(cells, number, sum(c < length for c in kept))
    return part.without_empty_end()


def _shown(grid: Grid, reading: Reading) -> Grid:
    if grid.hidden is None:
        if reading.hidden == "skip":
            reading.warn(
                "only an .xlsx file tells which rows and columns it hides, so all were read"
            )
        return grid
    rows = sorted(grid.hidden.rows.intersection(grid.row_numbers))
    columns = [c for c in range(grid.width) if grid.column_number(c) in grid.hidden.columns]
    if reading.hidden == "skip":
        kept, gone = [c for c in range(grid.width) if c not in columns], set(rows)
        if not (grid := _only(grid, kept, lambda row, _: row not in gone)).rows:
            raise InputError("all of it is hidden")
    elif reading.hidden is None:
        letters = [column_letters(grid.column_number(c)) for c in columns if not grid.is_empty(c)]
        for kind, names in ("row", rows), ("column", letters):
            if names:
                fact = (
                    f"what the sheet hides or filters out was read too: {kind} {listed(names, 4)}"
                )
                reading.warn(fact, remedies.hidden())
    return grid


def _where_asked(grid: Grid, reading: Reading) -> Grid:
    """The rows that `reading.where` asks for. A column that the table lacks is passed over."""
    for name, value in (reading.where or {}).items():
        if (heading := _find_column(grid, name)) is not None:
            grid = _rows_with(grid, *heading, value, reading)
            reading.followed.add(f"where {name}")
    return grid


def _find_column(grid: Grid, name: str) -> tuple[int, int] | None:
    """The first row under a heading, and its column. 'column B' needs no heading."""
    for row, cells in enumerate(grid.rows[:SAMPLE]):
        if sum(map(bool, cells)) > 1 and (column := Finder(cells).find(name)) is not None:
            return row + 1, column
    lettered = {column_name(grid, [], c).lower(): c for c in range(min(grid.width, 4 * SAMPLE))}
    return (0, lettered[name.lower()]) if name.lower() in lettered else None


def column_name(grid: Grid, header: list[str], column: int) -> str:
    """What `where` calls a column."""
    heading = header[column] if header else ""
    return heading or f"column {column_letters(grid.column_number(column))}"


def _rows_with(grid: Grid, first: int, column: int, value: str, reading: Reading) -> Grid:
    """Keep the rows with this value. Their column is emptied, so that it is taken for nothing."""
    body = range(first, _end_of_list(grid, first))
    cells = filled_down(grid.column(column, body))
    values = list(dict.fromkeys(filter(None, cells)))
    name = column_name(grid, grid.rows[first - 1] if first else [], column)
    if not (wanted := {cell for cell in values if loose(cell) == loose(value)}):
        raise InputError(
            f"no row has {quote(value)} under {quote(name)}, only {quote_some(values)}",
            remedy=remedies.where(name, values, reading.where_followed()),
        )
    wanted = {value} if value in wanted else wanted  # 'a' and 'A' may be two machines
    if blank := cells.count(""):
        reading.warn(f"rows with nothing under {quote(name)} were left out: {blank:,} of them")
    part = replace(grid, rows=[], row_numbers=[], lengths=[])
    for row, old in enumerate(grid.rows):
        if row not in body or cells[row - first] in wanted:
            new = [*old[:column], "", *old[column + 1 :]] if row < body.stop else old
            if any(new):
                part.append(new, grid.row_numbers[row], grid.lengths[row])
    return part


def _end_of_list(grid: Grid, first: int) -> int:
    """Where a list of visits begins below the list, or else the end of the table."""
    starts = (block.start for block in grid.paragraphs() if block.start > first)
    below = (row for row in starts if any(map(names_visits, grid.rows[row][:SAMPLE])))
    return next(below, len(grid.rows))


def filled_down(cells: list[str]) -> list[str]:
    """A pivot table or merged cells give each value once, beside the first of its rows."""
    values = list(filter(None, cells))
    if len(set(values)) < len(values):
        return cells
    last = ""
    return [last := cell or last for cell in cells]
