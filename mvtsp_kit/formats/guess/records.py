"""A table with a row for each thing and a column for each of its figures: points, or jobs."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from ...model import InputError
from .. import remedies
from ..cells.grid import SAMPLE, Grid, count_numbers, holds_costs
from ..cells.headings import may_name_id, names_id, names_product, names_total, names_visits
from ..cells.labels import as_labels, counts_up, is_whole, told_apart
from ..cells.selection import address_of
from ..cells.spelling import in_digits, is_fractional, is_number
from ..draft import Mismatch, Reading
from ..quoting import quote, quote_some
from .visits import VisitCells

_HEAD = 200  # rows enough to tell how many figures a row has


@dataclass
class Records:
    grid: Grid
    top: int | None  # the header
    rows: list[int]

    @classmethod
    def find(cls, grid: Grid, reading: Reading) -> "Records":
        """The rows from the first to the last that have about as many numbers as most rows do."""
        counts = [count_numbers(row) for row in grid.rows[:_HEAD]]
        usual = max(Counter(filter(None, counts)).items(), key=lambda c: c[::-1], default=(0, 0))[0]
        if not usual:
            raise Mismatch("no numbers were found in it")
        first = next(row for row, count in enumerate(counts) if count >= usual)
        if (reading.header and first == 0) or _is_numbered_header(grid, first, reading):
            first += 1
        has_header = (
            first > 0 and len(grid.filled(first - 1)) >= usual and reading.header is not False
        )
        records = cls.below(grid, first - 1 if has_header else None, first)
        if not records.rows:
            raise Mismatch("no numbers were found below its header")
        return records

    @classmethod
    def below(cls, grid: Grid, top: int | None, first: int) -> "Records":
        """The rows from `first` to the last one with numbers, but for totals and a footer."""
        width = len(grid.filled(first)) if first < len(grid.rows) else 0
        starts = {rows.start for rows in grid.paragraphs()}
        rows = [r for r in range(first, len(grid.rows)) if not names_total(grid.filled(r)[0])]
        while rows and _is_footer(grid, rows[-1], width, rows[-1] in starts):
            rows.pop()
        if rows and not count_numbers(grid.rows[rows[0]]) and len(grid.filled(rows[0])) > 1:
            del rows[0]  # the units
        header = None if top is None else grid.rows[top]
        return cls(grid, top, [row for row in rows if grid.rows[row] != header])

    def heading(self, column: int) -> str:
        return "" if self.top is None else self.grid.rows[self.top][column]

    def cells(self, column: int) -> list[str]:
        return self.grid.column(column, self.rows)

    def sample(self, column: int) -> list[str]:
        return self.grid.column(column, self.rows[:SAMPLE])

    def numeric(self) -> list[int]:
        """The columns of numbers, but for those of totals."""
        return [
            column
            for column in range(self.grid.width)
            if holds_costs(cells := self.sample(column)) and count_numbers(cells)
            if not names_total(self.heading(column))
        ]

    def textual(self) -> list[int]:
        filled = (column for column in range(self.grid.width) if any(self.sample(column)))
        return [
            column for column in filled if 2 * count_numbers(self.sample(column)) < self._height
        ]

    @property
    def _height(self) -> int:
        return min(len(self.rows), SAMPLE)

    def holds_ids(self, column: int) -> bool:
        """Whether a column numbers its rows: it counts up, or its heading says so."""
        cells, heading = self.cells(column), self.heading(column)
        if len(set(cells)) < len(cells):
            return False
        is_named = names_id(heading) or names_product(heading) or may_name_id(heading)
        return counts_up(cells) or (bool(heading) and is_named and all(map(is_whole, cells)))

    def is_fractional(self, column: int) -> bool:
        return any(map(is_fractional, self.sample(column)))

    def labels(self, ids: int | None) -> list[Hashable]:
        """The best column of names, or else the ids, or else 0..n-1."""
        names = [self.cells(column) for column in self.textual()]
        for cells in [*names, *([] if ids is None else [list(map(in_digits, self.cells(ids)))])]:
            if all(cells) and len(set(labels := as_labels(cells))) == len(cells):
                return labels
        most_varied = max(names, key=lambda cells: len(set(cells)), default=[])
        is_varied = 2 * len(set(most_varied)) > len(self.rows)
        return (is_varied and told_apart(most_varied)) or list(range(len(self.rows)))

    def visits(self, labels: list[Hashable], columns: Iterable[int]) -> VisitCells:
        """Those of these columns whose headings speak of visits."""
        visits = VisitCells(self.grid, labels)
        for column in columns:
            if self.top is not None and names_visits(self.heading(column)):
                cells = [(city, (row, column)) for city, row in enumerate(self.rows)]
                visits.lists[self.top, column] = cells
                visits.columns.add(column)
        return visits

    def doubt_the_rest(self, used: Iterable[int | None], reading: Reading) -> None:
        """Say which numbers were not used, and refuse a count of rows that is not met."""
        if unused := [column for column in self.numeric() if column not in set(used)]:
            names = [self.heading(c) or f"column {self.grid.column_number(c)}" for c in unused]
            reading.warn(f"the numbers under {quote_some(names)} were not used")
        outside = set(range(len(self.grid.rows))) - {self.top, *self.rows}
        for row in sorted(outside):
            cells, place = self.grid.filled(row), f"row {self.grid.row_numbers[row]}"
            if row == 0 and len(cells) == 1 and is_whole(cells[0]):
                if int(cells[0]) != len(self.rows):
                    fact = f"{place} counts {cells[0]} rows, but {len(self.rows)} follow"
                    last = self.rows[-int(cells[0]) :]
                    block = address_of(self.grid, last, range(self.grid.width))
                    raise InputError(fact, remedy=remedies.cells("to read only these", [block]))
            elif self._looks_like_a_record(row):
                reading.warn(f"{place} ({quote(' '.join(cells))}) was not used")

    def _looks_like_a_record(self, row: int) -> bool:
        cells = self.grid.filled(row)
        if names_total(cells[0]) or cells[0] in ("EOF", str(len(self.rows))):
            return False
        follows = self.grid.row_numbers[row] == self.grid.row_numbers[self.rows[-1]] + 1
        return follows or ((self.top is None or row > self.top) and any(map(is_number, cells)))


def _is_numbered_header(grid: Grid, row: int, reading: Reading) -> bool:
    """Whether the row is a data frame's 0, 1, 2: over names, or over numbers with decimals."""
    cells = grid.filled(row)
    if (
        reading.header is False
        or row + 1 == len(grid.rows)
        or cells[0] != "0"
        or not counts_up(cells)
    ):
        return False
    below = grid.rows[row + 1]
    return bool(below[0] and not grid.rows[row][0]) or all(map(is_fractional, filter(None, below)))


def _is_footer(grid: Grid, row: int, width: int, stands_apart: bool) -> bool:
    cells = grid.filled(row)
    return not count_numbers(cells) or (stands_apart and len(cells) < width)
