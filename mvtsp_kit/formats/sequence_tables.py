"""Tables that list cities down a column: a sequence, or a number for each city."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from html.parser import HTMLParser
from itertools import groupby

from ..model import Exact, InputError
from ..model.numbers import exact
from ..model.sequences import Blocks, Stretch
from .draft import Reading
from .grid import Grid
from .headings import names_total, names_visits, unit_in, words
from .labels import Finder, counts_up, tidy
from .quoting import quote, quote_some
from .spelling import is_blank, is_number
from .writers import tour
from .writers.cells import BATCHES, BLOCK, CHANGEOVER, EXTRA, PRODUCT, REPEAT

_NAME_WORDS = {"product", "products", "name", "names", "city", "cities", "item", "article", "sku"}
_HEADING_WORDS = _NAME_WORDS | {"sequence", "order", "today", "stop", "stops", "colour", "color"}


def read_sequence_table(
    grid: Grid, labels: Sequence[Hashable], reading: Reading
) -> Blocks[Stretch]:
    """Read a sheet that we wrote, a row of names, or a column of names with any run lengths."""
    for top, row in enumerate(grid.rows):
        if {PRODUCT, BATCHES, CHANGEOVER} <= set(row):
            return _run_sheet(_Sheet(grid, top, labels, reading))
        if tuple(row[: len(tour.HEADINGS)]) == tour.HEADINGS:
            return _tour_sheet(_Sheet(grid, top, labels, reading))
    finder = Finder(labels)
    if len(grid.rows) == 1 and not _is_name_and_length(grid.rows[0], finder):
        return [([Stretch(tidy(cell)) for cell in grid.rows[0] if cell], 1)]
    listed = CityColumn.of(grid, labels, reading)
    column = listed.number_column(_names_lengths, "run lengths")
    if column is None or (listed.heading(column) and not _names_lengths(listed.heading(column))):
        if column is not None:
            reading.warn(f"{quote(listed.heading(column))} was not read as the lengths of the runs")
        return [([Stretch(city) for city in listed.cities], 1)]
    lengths = grid.counts(grid.column(column, listed.rows), listed.place(column), reading)
    return [(list(map(Stretch, listed.cities, lengths)), 1)]


def _names_lengths(heading: str) -> bool:
    return names_visits(heading) or "length" in words(heading)


def _is_name_and_length(row: list[str], finder: Finder) -> bool:
    return len(row) == 2 and is_number(row[1]) and finder.find(row[1]) is None


def read_values(
    grid: Grid, labels: Sequence[Hashable], reading: Reading, heading_words: set[str]
) -> tuple[dict[Hashable, Exact], str]:
    """Read a number for each listed city, and the heading or unit that they have.

    Of several columns, the one whose heading has one of `heading_words` is taken.
    """

    def is_wanted(heading: str) -> bool:
        # The "min" of "Duration (min)" is a unit.
        return bool(heading_words & set(words(re.split(r"[(\[]", heading)[0])))

    listed = CityColumn.of(grid, labels, reading)
    column = listed.number_column(is_wanted, "values")
    if column is None:
        raise InputError("it has no column of numbers beside the names")
    if (heading := listed.heading(column)) and not is_wanted(heading):
        reading.warn(f"its only numbers, under {quote(heading)}, were taken")
    numbers = grid.numbers(grid.column(column, listed.rows), listed.place(column), reading)
    values: dict[Hashable, Exact] = {}
    for index, city in enumerate(listed.cities):
        if numbers.blank[index] or numbers.forbidden[index]:
            continue
        value = exact(Fraction(int(numbers.scaled[index]), numbers.scale))
        if values.setdefault(city, value) != value:
            raise InputError(f"{listed.place(column)(index)}: {city} has two different values")
    return values, numbers.unit or unit_in([listed.heading(column)]) or ""


@dataclass
class CityColumn:
    """The column of a table that names cities, and the rows in which it does."""

    grid: Grid
    column: int
    rows: list[int]
    cities: list[Hashable]

    @classmethod
    def of(cls, grid: Grid, labels: Sequence[Hashable], reading: Reading) -> "CityColumn":
        finder = Finder(labels)
        found = {
            column: {
                row: labels[city]
                for row, cells in enumerate(grid.rows)
                if cells[column] and (city := finder.find(tidy(cells[column]))) is not None
            }
            for column in range(grid.width)
        }
        columns = [cls(grid, c, list(named), list(named.values())) for c, named in found.items()]
        if not (columns := [column for column in columns if column.rows]):
            raise InputError(f"it names none of the cities, which are {quote_some(labels)}")
        best = max(columns, key=cls._merit)
        for other in columns:
            if other.cities != best.cities and not all(map(is_number, other._cells())):
                first, second = sorted([best.column + 1, other.column + 1])
                raise InputError(f"columns {first} and {second} both name cities; keep only one")
        for row in sorted(set(range(len(grid.rows))) - set(best.rows)):
            best._check_may_be_skipped(row, reading)
        return best

    def _cells(self) -> list[str]:
        return self.grid.column(self.column, self.rows)

    def _merit(self) -> tuple[bool, bool, int]:
        """Where labels are numbers, a column of counts can look like one of names."""
        heading = self.heading(self.column)
        named = bool(set(words(heading)) & _NAME_WORDS) and not _names_lengths(heading)
        return named, not names_visits(heading), len(self.rows)

    def _check_may_be_skipped(self, row: int, reading: Reading) -> None:
        """Titles, headings and totals may be. A misspelt name or a number with no name may not."""
        cells, place = self.grid.rows[row], self.grid.place(row, self.column)
        name, above, has_number = cells[self.column], row < self.rows[0], any(map(is_number, cells))
        if any(map(names_total, cells)):
            return
        if name and (has_number or not above):
            raise InputError(f"{place}: {quote(name)} is not one of the cities")
        if has_number and not above:
            raise InputError(f"{place}: the row has a number but no name")
        if name and self.grid.width == 1 and not _HEADING_WORDS & set(words(name)):
            reading.warn(f"{quote(name)} is not one of the cities, and was taken for a heading")

    def heading(self, column: int) -> str:
        """The text over a column. It may take two rows, as with units, but a title is not it."""
        above = self.grid.rows[: self.rows[0]][-2:]
        rows = [row for row in above[:-1] if sum(map(bool, row)) > 1] + above[-1:]
        return " ".join(row[column] for row in rows).strip()

    def place(self, column: int) -> Callable[[int], str]:
        return lambda index: self.grid.place(self.rows[index], column)

    def number_column(self, is_wanted: Callable[[str], bool], what: str) -> int | None:
        """The one column of numbers that is not a numbering, or the one with a fitting heading."""
        numeric = []
        for column in range(self.grid.width):
            cells = [cell for cell in self.grid.column(column, self.rows) if not is_blank(cell)]
            heading = self.heading(column)
            numbering = column < self.column and counts_up(cells) and not is_wanted(heading)
            if column != self.column and any(map(is_number, cells)) and not numbering:
                numeric.append(column)
        wanted = [column for column in numeric if is_wanted(self.heading(column))] or numeric
        if len(wanted) > 1:
            names = quote_some(self.heading(column) or f"column {column + 1}" for column in wanted)
            raise InputError(f"any of {names} could hold the {what}; keep only one of them")
        return wanted[0] if wanted else None


class _Sheet:
    """A sheet that we wrote, by its headings."""

    def __init__(self, grid: Grid, top: int, labels: Sequence[Hashable], reading: Reading) -> None:
        self._grid, self._hints, self._finder = grid, reading, Finder(labels)
        self._columns = {heading: column for column, heading in enumerate(grid.rows[top])}
        self.rows = range(top + 1, len(grid.rows))

    def text(self, row: int, heading: str) -> str:
        return self._grid.rows[row][self._columns[heading]] if heading in self._columns else ""

    def count(self, row: int, heading: str, default: int = 0) -> int:
        if not (cell := self.text(row, heading)):
            return default
        place = self._grid.place(row, self._columns[heading])
        return self._grid.counts([cell], lambda _: place, self._hints)[0]

    def names(self, cell: str) -> list[str]:
        """The one city in a cell, or those of a block. CSV may have put an apostrophe first."""
        for text in cell, re.sub("^'", "", cell):
            for names in [text], text.split(tour.ARROW):
                if all(self._finder.find(name) is not None for name in names):
                    return names
        return [cell]


def _run_sheet(sheet: _Sheet) -> Blocks[Stretch]:
    rows = (row for row in sheet.rows if sheet.text(row, PRODUCT))
    blocks: Blocks[Stretch] = []
    for _, group in groupby(rows, key=lambda row: sheet.text(row, BLOCK)):
        block, stretches = list(group), []
        for row in block:
            batches, extra = sheet.count(row, BATCHES), sheet.count(row, EXTRA)
            name = tour.ARROW.join(sheet.names(sheet.text(row, PRODUCT)))
            stretches.append(Stretch(name, batches + extra, extra))
        blocks.append((stretches, sheet.count(block[0], REPEAT, default=1)))
    return blocks


def _tour_sheet(sheet: _Sheet) -> Blocks[Stretch]:
    return [
        (list(map(Stretch, sheet.names(sheet.text(row, "stops")))), sheet.count(row, "repeat"))
        for row in sheet.rows
    ]


def grid_of_page(html: str) -> Grid:
    """The cells of a run sheet's page."""
    parser = _Cells()
    parser.feed(html)
    return Grid.of([[cell.strip() for cell in row] for row in parser.rows])


class _Cells(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = [[]]
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr"):
            self._in_cell = False

    def handle_data(self, data: str) -> None:
        if self._in_cell and self.rows[-1]:
            self.rows[-1][-1] += data
