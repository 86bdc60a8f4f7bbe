"""A sequence in a table: a sheet that we wrote, or the user's own list."""

import re
from collections.abc import Hashable, Sequence
from html.parser import HTMLParser
from itertools import groupby

from ...model import InputError
from ...model.sequences import Blocks, NameOnly, Stretch
from ...model.wording import PLACES, PRODUCTS, Terms
from ..cells.grid import Grid
from ..cells.labels import Finder, tidy
from ..cells.spelling import is_blank, is_number
from ..draft import Reading
from ..quoting import quote
from ..writers import tour
from ..writers.cells import BLOCK, EXTRA, REPEAT, RUN, WAY_HOME
from .by_city import SEQUENCE, CityTable


def read_sequence_table(
    grid: Grid, labels: Sequence[Hashable], reading: Reading
) -> Blocks[Stretch]:
    """Read a sheet that we wrote, a row of names, or a column of names with any run lengths."""
    for top, row in enumerate([] if reading.columns else grid.rows):
        for terms in PRODUCTS, PLACES:
            if {terms.city, terms.visits, terms.cost} <= set(row):
                return _run_sheet(_Sheet(grid, top, labels, reading), terms)
        if tuple(row[: len(tour.HEADINGS)]) == tour.HEADINGS:
            return _tour_sheet(_Sheet(grid, top, labels, reading))
    finder = Finder(labels)
    if finder.find("") is not None:
        raise InputError("a city's label is empty, so its stops cannot be told from blank cells")
    if (
        len(grid.rows) == 1
        and not reading.columns
        and not _is_name_and_length(grid.rows[0], finder)
    ):
        return [([NameOnly(tidy(cell)) for cell in grid.rows[0] if cell], 1)]
    table = CityTable(grid, labels, SEQUENCE, reading)
    table.refuse_strays()
    column = table.figures
    if column is not None and table.heading(column) and column not in table.headings:
        fact = f"{quote(table.heading(column))} was not read as the lengths of the runs"
        reading.warn(fact, table.remedy("to say what they are, ", None, column))
        column = None
    if column is None:
        return [([NameOnly(labels[city]) for city in table.cities.values()], 1)]
    bare = {line for line in table.cities if is_blank(table.grid.rows[line][column])}
    if bare and reading.keyword == "sequence":  # `price` has no orders that would show a slip
        raise InputError(f"{table.grid.place(min(bare), column)}: the run has no length")
    counted = (Stretch(labels[city], length) for city, length in table.counts(column))
    rows = table.cities.items()
    return [([NameOnly(labels[city]) if line in bare else next(counted) for line, city in rows], 1)]


def _is_name_and_length(row: list[str], finder: Finder) -> bool:
    return len(row) == 2 and is_number(row[1]) and finder.find(row[1]) is None


class _Sheet:
    """A sheet that we wrote, by its headings."""

    def __init__(self, grid: Grid, top: int, labels: Sequence[Hashable], reading: Reading) -> None:
        self._grid, self._reading, self._finder = grid, reading, Finder(labels)
        self._columns = {heading: column for column, heading in enumerate(grid.rows[top])}
        self.rows = range(top + 1, len(grid.rows))

    def text(self, row: int, heading: str) -> str:
        return self._grid.rows[row][self._columns[heading]] if heading in self._columns else ""

    def is_run(self, row: int, terms: Terms) -> bool:
        is_unnamed = self._finder.find("") is not None and is_number(self.text(row, terms.visits))
        return self.text(row, RUN) != WAY_HOME and (is_unnamed or bool(self.text(row, terms.city)))

    def count(self, row: int, heading: str, default: int = 0) -> int:
        if not (cell := self.text(row, heading)):
            return default
        place = self._grid.place(row, self._columns[heading])
        return self._grid.counts([cell], lambda _: place, self._reading)[0]

    def names(self, cell: str) -> list[str]:
        """The one city in a cell, or those of a block. CSV may have put an apostrophe first."""
        for text in cell, re.sub("^'", "", cell):
            for names in [text], text.split(tour.ARROW):
                if all(self._finder.find(name) is not None for name in names):
                    return names
        return [cell]


def _run_sheet(sheet: _Sheet, terms: Terms) -> Blocks[Stretch]:
    rows = (row for row in sheet.rows if sheet.is_run(row, terms))
    blocks: Blocks[Stretch] = []
    for _, group in groupby(rows, key=lambda row: sheet.text(row, BLOCK)):
        block, stretches = list(group), []
        for row in block:
            batches, extra = sheet.count(row, terms.visits), sheet.count(row, EXTRA)
            name = tour.ARROW.join(sheet.names(sheet.text(row, terms.city)))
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
