"""A table of its own that gives the visits: counts by label or in order, or one row for each."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import product

from ...model import InputError
from ...model.wording import Sentence
from ..cells.grid import Grid, holds_names
from ..cells.headings import names_machine, names_product, names_total, names_visits
from ..cells.labels import Finder, counts_up
from ..cells.spelling import Uncalculated, is_number
from ..draft import Reading
from ..guess.several_lines import all_or_one
from ..quoting import quote, quote_some
from .by_city import DATE, ORDERS, CityTable, are_long
from .counts import Cell, CountCells, count_visits, doubt_missing, tally, unknown_city

_AMOUNT = re.compile(r"[x×]? ?[0-9][0-9.,]* ?[^\W\d]*\.?")


def orders_in(grid: Grid, labels: Sequence[Hashable], reading: Reading) -> list[int]:
    if not reading.columns and (line := _only_line(grid)) and not _names_cities(grid, line, labels):
        return _counts_in_order(grid, line, labels, reading)
    return read_orders(CityTable(grid, labels, ORDERS, reading))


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
    are_articles = not are_places or are_long(numbers)
    return are_labels and not names_visits(cells[0]) and (are_articles or names_product(cells[0]))


def _counts_in_order(
    grid: Grid, line: list[Cell], labels: Sequence[Hashable], reading: Reading
) -> list[int]:
    if len(line) > 1 and not is_number(grid.rows[line[0][0]][line[0][1]]):
        line = line[1:]
    if len(line) != len(labels):
        raise InputError(
            Sentence("it lists {:,} {visit} counts for {:,} {cities}", len(line), len(labels))
        )
    counts = count_visits(grid, CountCells(None, list(enumerate(line))), labels, reading)
    return tally(counts, labels, reading)


def read_orders(table: CityTable) -> list[int]:
    _doubt_machines(table)
    if table.figures is not None:
        return tally(table.counts(table.figures), table.labels, table.reading)
    if not table.pointed:
        _refuse_unread_counts(table)
    return _count_rows(table)


def _refuse_unread_counts(table: CityTable) -> None:
    """Rows are not counted beside formulas, nor single products beside '3 pallets'."""
    texts = [column for column in table.others if not table.holds_numbers(column)]
    for row, column in product(table.cities, texts):
        cell = table.grid.rows[row][column]
        is_amount = _AMOUNT.fullmatch(cell) and not DATE.fullmatch(cell)
        if isinstance(cell, Uncalculated) or (is_amount and not table.repeats):
            raise InputError(
                Sentence(
                    "it has no column of {visit} counts: {}, {}, is not a count",
                    table.grid.place(row, column),
                    quote(cell),
                ),
                remedy=table.remedy("to count each row once, ", None),
            )


def _count_rows(table: CityTable) -> list[int]:
    """Each row is one visit. A name that is not known is refused, unless it stands apart."""
    grid, labels, heading = table.grid, table.labels, table.heading(table.left)
    names = grid.column(table.left, range(len(grid.rows)))
    end = next(rows.stop for rows in grid.paragraphs() if max(table.cities) in rows)
    for row in sorted(set(range(table.top + 1, end)) - set(table.cities)):
        if names[row] not in ("", heading) and not names_total(names[row]):
            raise unknown_city(grid, (row, table.left), labels)
    under = f" under {quote(heading)}" if heading else ""
    said = ""
    if numbers := [table.heading(column) for column in table.ids if table.heading(column)]:
        said += f", and the numbers under {quote_some(numbers)} were read as ids"
    if rest := list(filter(None, names[end:])):
        said += f"; {quote_some(rest)} below them was not"
    if rest or not table.pointed:
        numeric = [] if table.pointed else list(filter(table.holds_numbers, table.others))
        remedy = table.remedy("to say what counts, ", None, *numeric) if numeric else None
        fact = "each of the {:,} rows{} was counted as one {visit}{}"
        table.reading.warn(Sentence(fact, len(table.cities), under, said), remedy)
    counts = Counter(table.cities.values())
    doubt_missing([name for city, name in enumerate(labels) if city not in counts], table.reading)
    return [counts[city] for city in range(len(labels))]


def _doubt_machines(table: CityTable) -> None:
    for column in table.others:
        name, values = table.heading(column), list(dict.fromkeys(filter(None, table.cells(column))))
        is_open = table.reading.where is None and len(values) > 1
        if is_open and names_machine(name) and holds_names(values):
            fact = f"the orders of every {quote(name)} ({quote_some(values)}) were counted"
            table.reading.warn(fact, all_or_one(name, values, table.reading))
