"""A table's cells as text, whatever file they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import NamedTuple

from ...model import InputError
from ...model.wording import Sentence
from .. import limits
from ..draft import Reading
from . import spelling
from .numbers import Numbers, Place, decimal_mark, parse_numbers
from .spelling import Formatted, Stored, UnsureZero, is_cost, is_number

SAMPLE = 16  # cells enough to tell what a row or a column holds


class Hidden(NamedTuple):
    """What a sheet does not show, counted from 1."""

    rows: frozenset[int] = frozenset()
    columns: frozenset[int] = frozenset()


_NOTHING = Hidden()


@dataclass
class Grid:
    """The rows that hold anything, each padded with "" to one width."""

    rows: list[list[str]]
    row_numbers: list[int]  # as a spreadsheet counts them, for messages
    lengths: list[int]  # the cells that each row really had, empty ones too
    commas_separate: bool = False
    typed: bool = False  # from a workbook: numbers are Stored, and a short row has lost nothing
    mark: str | None = None  # the decimal mark, once some cells have shown it
    column_numbers: list[int] | None = None  # in the file, if only some columns are kept
    hidden: Hidden | None = _NOTHING  # None if the workbook does not tell

    @classmethod
    def of(
        cls, rows: Iterable[list[str]], *, commas_separate: bool = False, typed: bool = False
    ) -> "Grid":
        """Take rows of stripped cells."""
        grid = cls([], [], [], commas_separate, typed)
        cells = 0
        for number, row in enumerate(rows, 1):
            length = len(row)
            cells += length
            limits.CELLS.check(cells, "the table")
            if any(row):
                while not row[-1]:
                    row.pop()
                grid.append(row, number, length)
        width = max(map(len, grid.rows), default=0)
        limits.CELLS.check(width * len(grid.rows), "the table")
        for row in grid.rows:
            row += [""] * (width - len(row))
        return grid

    def append(self, row: list[str], number: int, length: int) -> None:
        self.rows.append(row)
        self.row_numbers.append(number)
        self.lengths.append(length)

    def part(self, rows: Iterable[int]) -> "Grid":
        """A copy of some rows."""
        part = replace(self, rows=[], row_numbers=[], lengths=[])
        for row in rows:
            part.append(list(self.rows[row]), self.row_numbers[row], self.lengths[row])
        return part.without_empty_end()

    def without_empty_end(self) -> "Grid":
        """Drop the last columns if they are empty, as `of` does."""
        width = next((c + 1 for c in reversed(range(self.width)) if not self.is_empty(c)), 0)
        for row in self.rows:
            del row[width:]
        return self

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def column(self, column: int, rows: Iterable[int]) -> list[str]:
        return [self.rows[row][column] for row in rows]

    def is_empty(self, column: int) -> bool:
        return not any(row[column] for row in self.rows)

    def filled(self, row: int) -> list[str]:
        return list(filter(None, self.rows[row]))

    def paragraphs(self) -> list[range]:
        """The stretches of rows that empty rows part."""
        numbers = self.row_numbers
        starts = [r for r in range(len(numbers)) if not r or numbers[r] > numbers[r - 1] + 1]
        return [range(*ends) for ends in pairwise([*starts, len(numbers)])]

    def column_number(self, column: int) -> int:
        return column + 1 if self.column_numbers is None else self.column_numbers[column]

    def place(self, row: int, column: int) -> str:
        return f"row {self.row_numbers[row]}, column {self.column_number(column)}"

    def numbers(self, cells: Sequence[str], place: Place, reading: Reading) -> Numbers:
        cells = self._unstored(self._with_units(cells, place, reading), place, reading)
        if self.mark is None:
            self.mark = decimal_mark(cells, place, reading, commas_separate=self.commas_separate)
        return parse_numbers(cells, place, self.mark or ".", reading)

    def counts(self, cells: Sequence[str], place: Place, reading: Reading) -> list[int]:
        """Visit counts, from cells that are not blank."""
        mark = self.mark_of(cells, place, reading, whole=True)
        counts = []
        for index, cell in enumerate(cells):
            try:
                counts.append(spelling.parse_count(cell, mark))
            except InputError as error:
                raise InputError(Sentence("{}: {}", place(index), error.plain)) from None
        return counts

    def mark_of(self, cells: Sequence[str], place: Place, reading: Reading, *, whole: bool) -> str:
        """Counts and goods are `whole`: more often in thousands than in thousandths."""
        spelled = self._unstored(cells, place, reading)
        mark = decimal_mark(
            spelled,
            place,
            reading,
            commas_separate=self.commas_separate,
            whole=whole,
            usual=self.mark,
        )
        return mark or "."

    def _with_units(self, cells: Sequence[str], place: Place, reading: Reading) -> Sequence[str]:
        """The cells with the units of their number formats written out."""
        if not self.typed or Formatted not in set(map(type, cells)):
            return cells
        units = {cell.unit for cell in cells if isinstance(cell, Formatted)}
        bare = [i for i, cell in enumerate(cells) if type(cell) is Stored and cell != "0"]
        usual = min(units) if len(units) == 1 else ""
        if bare and usual:
            reading.warn(
                f"{place(bare[0])} has no unit, and was taken to be in {usual} as others are"
            )
        return [
            f"{cell.without_mark()} {getattr(cell, 'unit', usual)}".strip()
            if isinstance(cell, Stored)
            else cell
            for cell in cells
        ]

    def _unstored(self, cells: Sequence[str], place: Place, reading: Reading) -> Sequence[str]:
        """The cells with each stored number spelled so that either decimal mark reads it."""
        if not self.typed:
            return cells
        if UnsureZero in (kinds := list(map(type, cells))):
            reading.warn(
                f"{place(kinds.index(UnsureZero))}: a formula was saved with the result 0; if the "
                "workbook was never calculated, open it in a spreadsheet, recalculate and save it"
            )
        return [cell.without_mark() if isinstance(cell, Stored) else cell for cell in cells]


def count_numbers(cells: Iterable[str]) -> int:
    """How many of the first cells with anything in them are numbers."""
    return sum(map(is_number, islice(filter(None, cells), SAMPLE)))


def count_costs(cells: Iterable[str]) -> int:
    """How many of the first cells with anything in them could be costs."""
    return sum(map(is_cost, islice(filter(None, cells), SAMPLE)))


def holds_costs(cells: Iterable[str]) -> bool:
    """Whether at least half of the first cells with anything in them could be costs."""
    sample = list(islice(filter(None, cells), SAMPLE))
    return 2 * count_costs(sample) >= len(sample) > 0 and not holds_names(sample)


def holds_names(cells: Iterable[str]) -> bool:
    """Whether the cells are words, although some, such as x or NA, could stand for a cost."""
    sample = list(islice(filter(None, cells), SAMPLE))
    return not any(map(is_number, sample)) and not all(map(is_cost, sample))
