"""A table of its own that gives the visits: counts by label or in order, or one row for each."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from ...model import InputError
from .. import remedies
from ..draft import Reading
from ..grid import SAMPLE, Grid, holds_costs, holds_names
from ..headings import (
    clarity,
    may_name_id,
    names_detail,
    names_id,
    names_machine,
    names_product,
    names_total,
    names_visits,
)
from ..labels import Finder, counts_up
from ..quoting import quote, quote_some
from ..selection import where_asked
from ..spelling import Uncalculated, in_digits, is_blank, is_number
from .counts import Cell, by_label, clearest, count_visits, doubt_missing, several, unknown_city
from .several_lines import all_or_one

_AMOUNT = re.compile(r"[x×]? ?[0-9][0-9.,]* ?[^\W\d]*\.?")
_DATE = re.compile(r"[0-9]{1,2}\.[0-9]{1,2}\.(?:[0-9]{2}){1,2}")
_WIDEST = 4 * SAMPLE
_ID_DIGITS = 4  # an order's number has at least so many, and a count of batches seldom does


def has_visits_heading(grid: Grid) -> bool:
    return any(names_visits(cell) for row in grid.rows[:SAMPLE] for cell in row[:SAMPLE])


def read_orders(grid: Grid, labels: Sequence[Hashable], reading: Reading) -> list[int]:
    grid, finder = where_asked(grid, reading), Finder(labels)
    if (line := _only_line(grid)) and not _names_cities(grid, line, labels):
        return _counts_in_order(grid, line, labels, reading)
    down = max(map(finder.count_in, _columns(grid)), default=0)
    if max(map(finder.count_in, grid.rows[:SAMPLE]), default=0) > down:
        turned = [list(column) for column in zip(*grid.rows, strict=True)]
        grid = _TurnedGrid.of(turned, commas_separate=grid.commas_separate, typed=grid.typed)
    return _OrderList(grid, labels).read(reading)


class _TurnedGrid(Grid):
    def place(self, row: int, column: int) -> str:
        return f"column {self.row_numbers[row]}"


def _columns(grid: Grid) -> list[list[str]]:
    return [grid.column(c, range(len(grid.rows))) for c in range(min(grid.width, _WIDEST))]


def _only_line(grid: Grid) -> list[Cell]:
    """The cells of a table that is one row or one column."""
    filled = [column for column in range(grid.width) if not grid.is_empty(column)]
    if len(filled) > 1 and len(grid.rows) > 1:
        return []
    return [(r, c) for r, row in enumerate(grid.rows) for c in filled if row[c]]


def _names_cities(grid: Grid, line: list[Cell], labels: Sequence[Hashable]) -> bool:
    """Whether a line holds names and not counts. Numbers do if they are the labels of articles."""
    cells, finder = [grid.rows[row][column] for row, column in line], Finder(labels)
    if any(not is_number(cell) and finder.in_cell(cell) is not None for cell in cells):
        return True
    numbers = list(filter(is_number, cells))
    if not numbers:
        return True
    are_labels = all(finder.in_cell(cell) is not None for cell in numbers)
    are_places = counts_up(sorted(map(str, labels), key=lambda name: (len(name), name)))
    are_articles = not are_places or _are_long(numbers)
    return are_labels and not names_visits(cells[0]) and (are_articles or names_product(cells[0]))


def _counts_in_order(
    grid: Grid, line: list[Cell], labels: Sequence[Hashable], reading: Reading
) -> list[int]:
    if len(line) > 1 and not is_number(grid.rows[line[0][0]][line[0][1]]):
        line = line[1:]
    if len(line) != len(labels):
        raise InputError(f"it lists {len(line):,} visit counts for {len(labels):,} cities")
    return count_visits(grid, None, list(enumerate(line)), labels, reading)


def _are_numbers(cells: list[str]) -> bool:
    return holds_costs(cells) and not any(map(_DATE.fullmatch, cells[:SAMPLE]))


def _are_distinct(numbers: list[str]) -> bool:
    return len(set(numbers)) == len(numbers)


def _are_long(numbers: list[str]) -> bool:
    return min(map(len, numbers)) >= _ID_DIGITS


@dataclass
class _OrderList:
    """A column of names, and perhaps one of counts."""

    grid: Grid
    labels: Sequence[Hashable]

    def __post_init__(self) -> None:
        finder = Finder(self.labels)
        self.columns = _columns(self.grid)
        self.headings = self._visits_headings()
        known = [
            (c not in self.headings and finder.count_in(cells), any(map(names_product, cells[:2])))
            for c, cells in enumerate(self.columns)
        ]
        if not any(count for count, _ in known):
            raise InputError(f"it names none of the cities, which are {quote_some(self.labels)}")
        self.left = known.index(max(known))
        found = enumerate(map(finder.in_cell, self.columns[self.left]))
        self.cities = {row: city for row, city in found if city is not None}

    def _visits_headings(self) -> dict[int, int]:
        """For each column that has a heading such as 'Qty' over numbers, that heading's row."""
        found: dict[int, int] = {}
        for r, row in enumerate(self.grid.rows[:SAMPLE]):
            is_title = sum(map(bool, row)) == 1 and row[0]
            for c, cell in enumerate([] if is_title else row[:_WIDEST]):
                if names_visits(cell) and any(map(is_number, self.columns[c][r + 1 : r + SAMPLE])):
                    found.setdefault(c, r)
        return found

    @cached_property
    def top(self) -> int | None:
        """The header: the last row above the first city that has no number, or else any."""
        first = min(self.cities)
        named = (r for r in reversed(range(first)) if holds_names(self.grid.rows[r]))
        return next(named, first - 1) if first else None

    def heading(self, column: int) -> str:
        row = self.headings.get(column, self.top)
        return "" if row is None else self.columns[column][row]

    def cells(self, column: int) -> list[str]:
        return self.grid.column(column, self.cities)

    def read(self, reading: Reading) -> list[int]:
        self._doubt_machines(reading)
        others = [column for column in range(len(self.columns)) if column != self.left]
        numeric = [c for c in others if c in self.headings or _are_numbers(self.cells(c))]
        ids = [column for column in numeric if self._holds_ids(column)]
        candidates = [column for column in numeric if column not in ids]
        if ids or self._repeats():
            candidates = [column for column in candidates if not names_detail(self.heading(column))]
        if (column := self._column_of_counts(candidates, others)) is None:
            self._refuse_unread_counts(set(others) - set(numeric))
            return self._count_rows(ids, reading)
        top = self.headings.get(column, self.top)
        rows = range(self.headings.get(column, -1) + 1, len(self.grid.rows))
        entries = by_label(self.grid, rows, self.left, column, self.labels)
        heading = None if top is None else (top, column)
        return count_visits(self.grid, heading, entries, self.labels, reading)

    def _repeats(self) -> bool:
        return len(set(self.cities.values())) < len(self.cities)

    def _holds_ids(self, column: int) -> bool:
        """Whether the numbers name the orders: the heading says so, or allows it and they do."""
        heading = self.heading(column)
        if names_id(heading):
            return True
        numbers = [in_digits(cell) for cell in self.cells(column) if not is_blank(cell)]
        if clarity(heading) > 1 or not may_name_id(heading) or not numbers or not all(numbers):
            return False
        if not heading:
            return self._are_unheaded_ids(column, numbers)
        is_numbering = _are_distinct(numbers) and (self._repeats() or counts_up(numbers))
        return is_numbering or (_are_long(numbers) and not names_detail(heading))

    def _are_unheaded_ids(self, column: int, numbers: list[str]) -> bool:
        if self.heading(self.left):  # a data frame's index
            return column < self.left and counts_up(numbers)
        # With no header at all, numbers are counts unless they are much like numbers of orders.
        are_like_ids = column < self.left and _are_distinct(numbers) and _are_long(numbers)
        return self._repeats() and (are_like_ids or counts_up(numbers))

    def _column_of_counts(self, candidates: list[int], others: list[int]) -> int | None:
        """The one with the clearest heading. Even with no numbers, one headed 'Qty' is it."""
        header = {column: self.heading(column) for column in others}
        headed = [column for column in others if clarity(header[column]) > 1]
        with_numbers = [column for column in candidates if column in self.headings]
        named = [column for column in candidates if header[column]]
        columns = with_numbers or headed or named or candidates
        best = clearest({column: header[column] for column in columns}, list(header.values()))
        if len(best) > 1:
            raise several([header[column] or self.columns[column][0] for column in best])
        return best[0] if best else None

    def _refuse_unread_counts(self, columns: set[int]) -> None:
        """Rows are not counted beside formulas, nor single products beside '3 pallets'."""
        for row, column in product(self.cities, sorted(columns)):
            cell = self.grid.rows[row][column]
            is_amount = _AMOUNT.fullmatch(cell) and not _DATE.fullmatch(cell)
            if isinstance(cell, Uncalculated) or (is_amount and not self._repeats()):
                raise InputError(
                    f"it has no column of visit counts: {self.grid.place(row, column)}, "
                    f"{quote(cell)}, is not a count; delete that column to count each row once"
                )

    def _count_rows(self, ids: list[int], reading: Reading) -> list[int]:
        """Each row is one visit. A name that is not known is refused, unless it stands apart."""
        names, first, last = self.columns[self.left], min(self.cities), max(self.cities)
        end = next(rows.stop for rows in self.grid.paragraphs() if last in rows)
        start = first if self.top is None else self.top + 1
        heading = self.heading(self.left)
        for row in sorted(set(range(start, end)) - set(self.cities)):
            if names[row] not in ("", heading) and not names_total(names[row]):
                raise unknown_city(self.grid, (row, self.left), self.labels)
        counts = Counter(self.cities.values())
        under = f" under {quote(heading)}" if heading else ""
        said = f"each of the {len(self.cities):,} rows{under} was counted as one visit"
        if numbers := [self.heading(column) for column in ids if self.heading(column)]:
            said += f", and the numbers under {quote_some(numbers)} were read as ids"
        if rest := list(filter(None, names[end:])):
            said += f"; {quote_some(rest)} below them was not"
        reading.warn(said)
        doubt_missing(
            [name for city, name in enumerate(self.labels) if city not in counts], reading
        )
        return [counts[city] for city in range(len(self.labels))]

    def _doubt_machines(self, reading: Reading) -> None:
        for column in range(len(self.columns)):
            name, values = (
                self.heading(column),
                list(dict.fromkeys(filter(None, self.cells(column)))),
            )
            if names_machine(name) and len(values) > 1 and holds_names(values):
                fact = f"the orders of every {quote(name)} ({quote_some(values)}) were counted"
                reading.warn(fact, remedies.remark(all_or_one(name, values, reading)))
