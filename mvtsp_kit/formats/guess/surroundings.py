"""Numbers around a labelled matrix. They are refused or reported, and never just dropped."""

from collections import Counter

from ...model import InputError
from ...model.errors import Remedy
from .. import remedies
from ..cells.grid import SAMPLE, Grid, count_costs, holds_costs
from ..cells.headings import names_attribute, names_machine, names_summary
from ..cells.labels import counts_up, loose
from ..cells.selection import address_of
from ..cells.spelling import is_number
from ..draft import Reading
from ..extract.square import Lines
from ..quoting import quote
from .direction import columns_are_origins
from .visits import VisitCells


class Surroundings:
    def __init__(
        self,
        grid: Grid,
        corner: tuple[int, int],
        rows: Lines,
        columns: Lines,
        visits: VisitCells,
    ) -> None:
        self.grid, self.visits, self.size = grid, visits, len(columns)
        self.top, self.left = corner
        self.rows = [row for row in rows if row is not None]
        self.columns = [column for column in columns if column is not None]
        self.header = grid.rows[self.top]

    def account(self, reading: Reading) -> None:
        explained = {self.left, *self.columns, *self.visits.columns}
        for column in sorted(set(range(self.grid.width)) - explained):
            self._account_for_column(column, reading)
        below = set(range(self.top + 1, len(self.grid.rows)))
        for row in sorted(below - set(self.rows) - self.visits.rows):
            if self._is_stray_row(row):
                raise self._stray_row(row, reading)

    def _account_for_column(self, column: int, reading: Reading) -> None:
        name, cells = self.header[column], self.grid.column(column, self.rows)
        touches = column > self.left and (column - 1 in self.columns or column < max(self.columns))
        if names_summary(name) or (counts_up(cells) and not touches):
            return
        if not _are_numbers(cells) and not (touches and self._has_lost_its_row(column)):
            return
        if (touches or self._is_spill(column)) and not self._is_explained(name, reading):
            raise self._stray_column(column)
        number = self.grid.column_number(column)
        reading.warn(f"the numbers in column {number} {quote(name)} were not used")

    def _has_lost_its_row(self, column: int) -> bool:
        """In a lower triangle, a city whose row is lost leaves only an empty column behind."""
        before, own = (
            self.grid.column(column - 1, self.rows[:-1]),
            self.grid.column(column, self.rows),
        )
        return bool(self.header[column]) and len(self.rows) > 1 and not any(before + own)

    def _is_spill(self, column: int) -> bool:
        """Whether a split number has pushed the visits of some rows one column on."""
        after_visits = column > self.left and column - 1 in self.visits.own_columns
        is_partial = not all(self.grid.column(column, self.rows))
        return after_visits and is_partial and not self.header[column]

    def _is_explained(self, name: str, reading: Reading) -> bool:
        cities = self.grid.column(self.left, self.rows)
        return bool(name) and (reading.size == self.size or names_attribute(name, cities))

    def _stray_column(self, column: int) -> InputError:
        grid, name = self.grid, self.header[column]
        if not name:
            row = next(row for row in self.rows if grid.rows[row][column])
            return self._refusal(
                f"{grid.place(row, column)}: {quote(grid.rows[row][column])} has no label over it; "
                f"if a decimal comma split a number, quote it or use another separator"
            )
        if Counter(map(loose, self.header[self.left + 1 :]))[loose(name)] > 1:
            place = grid.place(self.top, column)
            return self._refusal(f"{place}: the label {quote(name)} appears twice")
        near = set(range(self.top + 1, min(max(self.rows) + 2, len(grid.rows)))) - set(self.rows)
        strays = [grid.rows[r] for r in sorted(near) if count_costs(grid.rows[r][self.left + 1 :])]
        return self._refusal(
            f"the matrix is not square: column {quote(name)} has no row of that name"
            + (f", and row {quote(strays[0][self.left])} has no column" if strays else "")
            + "; add the row, delete the column, or call it 'visits' if it holds the counts"
        )

    def _is_stray_row(self, row: int) -> bool:
        whole = self.grid.rows[row]
        name, cells = whole[self.left], [whole[column] for column in self.columns]
        if names_summary(name) or cells == [self.header[column] for column in self.columns]:
            return False
        is_ordered = any(is_number(whole[column]) for column in self.visits.own_columns)
        if name and is_ordered and row - 1 in self.rows:
            return True
        one_will_do = len(cells) == 1 or self._is_a_label(name)
        enough = 1 if one_will_do else max(2, min(len(cells), SAMPLE) // 2)
        return count_costs(cells) >= enough and any(map(is_number, cells))

    def _is_a_label(self, name: str) -> bool:
        return bool(name) and any(loose(name) == loose(self.header[c]) for c in self.columns)

    def _stray_row(self, row: int, reading: Reading) -> InputError:
        place, name = f"row {self.grid.row_numbers[row]}", self.grid.rows[row][self.left]
        if self._is_a_label(name):
            fact = f"{place}: the label {quote(name)} appears twice"
            return InputError(fact, remedy=self._choice_of_tables(reading))
        return self._refusal(
            f"the matrix is not square: {place} {quote(name)} has no column of that name; "
            "add the column, or call the row 'visits' if it holds the counts"
        )

    def _choice_of_tables(self, reading: Reading) -> Remedy:
        for column, heading in enumerate(self.header[: self.left]):
            cells = self.grid.column(column, range(self.top + 1, len(self.grid.rows)))
            values = [cell for cell in dict.fromkeys(cells) if cell not in ("", heading)]
            if names_machine(heading) and len(values) > 1:
                return remedies.where(heading, values, reading.where_followed())
        tables = [self._address(), *self._tables_below()]
        return remedies.cells("to read one table of several", tables)

    def _refusal(self, fact: str) -> InputError:
        return InputError(fact, remedy=remedies.cells("to leave it out", [self._address()]))

    def _address(self) -> str | None:
        """The block of the matrix and its visits, with any words that turn it over."""
        rows = {self.top, *self.rows, *self.visits.rows}
        columns = {self.left, *self.columns, *self.visits.columns}
        if columns_are_origins(self.grid, self.top, self.left):
            rows |= {max(self.top - 1, 0)} | (
                {self.top + 1} if self._is_bare(self.top + 1) else set()
            )
            columns |= set(range(self.left))
        return address_of(self.grid, rows, columns)

    def _is_bare(self, row: int) -> bool:
        return not any(self.grid.rows[row][self.left + 1 :])

    def _tables_below(self) -> list[str | None]:
        """The blocks that begin with the same header again."""
        grid, columns = self.grid, [self.left, *self.columns, *self.visits.own_columns]
        names = {self.header[column] for column in self.columns}
        tops = (
            top
            for top in range(max(self.rows) + 1, len(grid.rows) - len(self.rows))
            if {grid.rows[top][column] for column in self.columns} == names
        )
        return [address_of(grid, range(top, top + len(self.rows) + 1), columns) for top in tops]


def _are_numbers(cells: list[str]) -> bool:
    return holds_costs(cells) and any(map(is_number, cells))
