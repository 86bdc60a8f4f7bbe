"""Visit counts in the table of costs: a column or a row of it, or a list by label nearby."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import product

from .. import remedies
from ..cells.grid import Grid, holds_costs
from ..cells.headings import names_visits
from ..cells.labels import Finder, counts_up
from ..cells.spelling import is_number
from ..draft import Draft, Reading
from ..extract.counts import (
    Cell,
    CountCells,
    Entries,
    by_label,
    clearest,
    count_visits,
    several,
    size_column,
    tally,
)
from ..extract.square import Lines
from ..quoting import quote

_NEARBY = 64  # how many rows and columns around the costs are searched


@dataclass
class VisitCells:
    """The cells that hold each city's count, and the rows and columns that they explain."""

    grid: Grid
    labels: Sequence[Hashable]
    lists: dict[Cell, Entries] = field(default_factory=dict)  # by their heading
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    own_columns: set[int] = field(default_factory=set)  # those that go by the matrix's rows
    size: int | None = None  # the column of batch sizes, if `columns` gives one

    @classmethod
    def around(
        cls,
        grid: Grid,
        corner: tuple[int | None, int | None],
        rows: Lines,
        columns: Lines,
        labels: Sequence[Hashable],
    ) -> "VisitCells":
        """Look for a heading such as 'visits' in the header, among the labels and further out."""
        found, (top, left) = cls(grid, labels), corner
        for row, column in found.add_lists({top, *rows}, {left, *columns}):
            # In a header of two rows, a merged cell keeps its text in the upper one.
            in_header = top is not None and row == top - (not grid.rows[top][column])
            if in_header and column != left and column not in columns:
                found._add_column((row, column), rows)
            elif column == left and row != top and row not in rows:
                found._add_row((row, column), columns)
        return found

    def _add_column(self, heading: Cell, rows: Lines) -> None:
        top, column = heading
        entries = [(city, (row, column)) for city, row in enumerate(rows) if row is not None]
        if self.grid.rows[top][column] != "#" or not counts_up(self._texts(entries)):
            self.lists[heading] = entries
        if (size := size_column(self.grid, heading, entries, Reading())) is not None:
            self.columns.add(size)
        self.own_columns.add(column)
        self.columns.add(column)

    def _add_row(self, heading: Cell, columns: Lines) -> None:
        entries = [(city, (heading[0], c)) for city, c in enumerate(columns) if c is not None]
        if holds_costs(self._texts(entries)):
            self.lists[heading] = entries
            self.rows.add(heading[0])

    def add_lists(self, rows: set[int | None], columns: set[int | None]) -> list[Cell]:
        """Take the lists with labels of their own that stand clear of these rows and columns.

        Return the other headings that speak of visits.
        """
        table = _Table({r for r in rows if r is not None}, {c for c in columns if c is not None})
        return [cell for cell in self._headings(table) if not self._add_list(cell, table)]

    def _headings(self, table: "_Table") -> list[Cell]:
        grid, height = self.grid, len(self.grid.rows)
        free_rows = [row for row in range(height) if row not in table.rows][:_NEARBY]
        free_columns = [c for c in range(grid.width) if c not in table.columns][:_NEARBY]
        cells = {
            *product(free_rows, range(min(grid.width, _NEARBY))),
            *product(range(min(min(table.rows) + _NEARBY, height)), free_columns),
        }
        return sorted((r, c) for r, c in cells if grid.rows[r][c] and names_visits(grid.rows[r][c]))

    def _add_list(self, heading: Cell, table: "_Table") -> bool:
        grid, (row, column), first = self.grid, heading, min(table.rows)
        is_beside = column not in table.columns and row + 1 >= first
        below = range(row + 1, len(grid.rows) if is_beside or row >= first else first)
        is_clear = table.rows.isdisjoint(below)
        left = self._column_of_labels(column, below, table) if is_clear or is_beside else None
        if left is None or not any(map(is_number, grid.column(column, below))):
            return False
        self.lists[heading] = by_label(grid, below, left, column, self.labels)
        self.columns |= {left, column}
        self.rows.update(below if is_clear else ())
        return True

    def _column_of_labels(self, counts: int, rows: range, table: "_Table") -> int | None:
        """The column near that of the counts which names most cities."""
        grid, finder = self.grid, Finder(self.labels)
        near = [c for c in (counts + step for step in (-1, 1, -2, 2, -3, 3)) if 0 <= c < grid.width]
        if not table.rows.isdisjoint(rows):
            near = [column for column in near if column not in table.columns]
            if not self._stands_apart(counts, table, rows):
                near = [column for column in near if self._is_just_labels(column, rows)]
        known = {column: finder.count_in(grid.column(column, rows)) for column in near}
        return max(known, key=known.__getitem__) if any(known.values()) else None

    def _is_just_labels(self, column: int, rows: range) -> bool:
        """Within the table, a column such as 'Priority' or 'Base' may only look like labels."""
        cells = list(filter(None, self.grid.column(column, rows)))
        is_each_once = Finder(self.labels).count_in(cells) == len(cells) == len(self.labels)
        return is_each_once and not holds_costs(cells)

    def _stands_apart(self, column: int, table: "_Table", rows: range) -> bool:
        """Whether an empty column parts this one from the nearest of the table's."""
        nearest = min(table.columns, key=lambda c: abs(c - column))
        between = range(min(column, nearest) + 1, max(column, nearest))
        return any(not any(self.grid.column(c, rows)) for c in between)

    def _texts(self, entries: Entries) -> list[str]:
        return [self.grid.rows[row][column] for _, (row, column) in entries]

    def put_into(self, draft: Draft, reading: Reading) -> None:
        """Read the counts under the clearest heading, unless the user gave some."""
        if reading.visits_given or not self.lists:
            return
        grid = self.grid
        names = {cell: grid.rows[cell[0]][cell[1]] for cell in self.lists}
        best = clearest(names, [cell for row, _ in names for cell in grid.rows[row]])
        lists = (CountCells(cell, self.lists[cell], self.size) for cell in best)
        pairs = (count_visits(grid, counted, self.labels, reading) for counted in lists)
        counts = [tally(some, self.labels, reading) for some in pairs]
        if any(other != counts[0] for other in counts):
            ways = ({"visits": names[cell]} for cell in best)
            raise several(
                [names[c] for c in best], "visit counts", remedies.columns(reading, "", *ways)
            )
        draft.visits = counts[0]
        draft.note(visits_from=f"the heading {quote(names[best[0]])}")


@dataclass
class _Table:
    """The rows and columns that the costs and their labels take."""

    rows: set[int]
    columns: set[int]
