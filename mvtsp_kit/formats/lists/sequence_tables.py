"""A sequence in a table: a sheet that we wrote, or the user's own list."""

import re
from collections.abc import Hashable, Sequence
from itertools import groupby

from ...model import InputError
from ...model.sequences import Blocks, NameOnly, Stretch
from ...model.wording import PLACES, PRODUCTS, Terms
from ..cells.labels import Finder, tidy
from ..cells.quantity import as_count, quantity
from ..cells.spelling import is_number
from ..cells.table import Table
from ..options import FileOptions
from ..writers import tour
from ..writers.sheets import BLOCK, EXTRA, REPEAT, RUN, WAY_HOME
from .figures import counts_in
from .listing import Role, listing_in


def sequence_in(
    table: Table, labels: Sequence[Hashable], role: Role, options: FileOptions
) -> Blocks[Stretch]:
    """Read a sheet that we wrote, a row of names, or a column of names with any run lengths."""
    for top in [] if options.columns else table.heads:
        row = table.row(top)
        for terms in PRODUCTS, PLACES:
            if {terms.city, terms.visits, terms.cost} <= set(row):
                return _run_sheet(_Sheet(table, top, labels), terms)
        if tuple(row[: len(tour.HEADINGS)]) == tour.HEADINGS:
            return _tour_sheet(_Sheet(table, top, labels))
    finder, row = Finder(labels), table.row(0)
    if finder.find("") is not None:
        raise InputError("a city's label is empty, so its stops cannot be told from blank cells")
    is_run = len(row) == 2 and is_number(row[1]) and finder.find(row[1]) is None
    if table.height == 1 and not options.columns and not is_run:
        return [([NameOnly(tidy(cell)) for cell in row if cell], 1)]
    listing = listing_in(table, labels, role, options)
    lengths = {} if listing.value is None else counts_in(listing, options.decimal)
    bare = listing.cities.keys() - lengths.keys()
    if lengths and bare and role.keyword == "sequence":  # `price` has no orders that show a slip
        raise InputError(
            f"{listing.table.place(min(bare), listing.value or 0)}: the run has no length"
        )
    runs = listing.cities.items()
    return [
        (
            [
                NameOnly(labels[city]) if row in bare else Stretch(labels[city], lengths[row])
                for row, city in runs
            ],
            1,
        )
    ]


class _Sheet:
    """A sheet that we wrote, by its headings."""

    def __init__(self, table: Table, top: int, labels: Sequence[Hashable]) -> None:
        self._table, self._finder = table, Finder(labels)
        self._columns = {heading: column for column, heading in enumerate(table.row(top))}
        self.rows = range(top + 1, table.height)

    def text(self, row: int, heading: str) -> str:
        return self._table.text(row, self._columns[heading]) if heading in self._columns else ""

    def is_run(self, row: int, terms: Terms) -> bool:
        is_unnamed = self._finder.find("") is not None and is_number(self.text(row, terms.visits))
        return self.text(row, RUN) != WAY_HOME and (is_unnamed or bool(self.text(row, terms.city)))

    def count(self, row: int, heading: str, default: int = 0) -> int:
        if not (cell := self.text(row, heading)):
            return default
        place = self._table.place(row, self._columns[heading])
        return as_count(quantity(cell, place, "."), place)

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


def table_of_page(html: str) -> Table:
    """The cells of a run sheet's page."""
    from bs4 import BeautifulSoup

    rows = BeautifulSoup(html, "html.parser").find_all("tr")
    return Table.of([[cell.text.strip() for cell in row.find_all(["td", "th"])] for row in rows])
