"""The columns that `columns` names, by heading or by letter."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ...model import InputError
from ..draft import Mismatch, Reading
from ..quoting import quote, quote_some
from .grid import SAMPLE, Grid, count_numbers
from .labels import Finder
from .selection import column_letters
from .spelling import is_cost

_OF_COSTS = ("from", "to", "cost", "x", "y", "z", "latitude", "longitude")
ROLES = (*_OF_COSTS, "name", "visits", "size", "value")
_NAMES = ("from", "to", "name")
_HEAD = 200  # rows in which the headings may stand


class Pointed(NamedTuple):
    first: int  # the row below the headings
    columns: dict[str, int]  # by role


def points_at_costs(reading: Reading) -> bool:
    """Whether `columns` is for moves or points, and not for the orders alone."""
    return any(role in _OF_COSTS for role in reading.columns or ())


def pointed_at(grid: Grid, reading: Reading, cities: Sequence[Hashable] = ()) -> Pointed:
    """A name is a heading if one row has it, and else a letter. No heading is one of `cities`."""
    asked = reading.columns or {}
    letters = {column_letters(grid.column_number(c)): c for c in range(grid.width)}
    lettered = {
        role: letters[letter]
        for role, name in asked.items()
        if (letter := re.sub("^COLUMN ", "", name.upper())) in letters
    }
    first, columns = None, lettered
    for top, row in enumerate(grid.rows[:_HEAD] if reading.header is not False else []):
        finder = Finder(row)
        headed = {role: c for role, name in asked.items() if (c := finder.find(name)) is not None}
        if len(lettered) == len(asked) and (  # letters can also be the names of cities
            headed.keys() != asked.keys()
            or headed == lettered
            or top > 0
            or count_numbers(row)
            or Finder(cities).count_in(row)
        ):
            continue
        if headed and (lettered | headed).keys() == asked.keys():
            if twice := [row[c] for c in headed.values() if row.count(row[c]) > 1]:
                raise InputError(f"columns: two are headed {quote(twice[0])}, so give a letter")
            first, columns = top + 1, lettered | headed
            break
    if columns.keys() != asked.keys():
        seen = headings_of(grid)
        lacking = [
            asked[r] for r in asked if r not in lettered and Finder(seen).find(asked[r]) is None
        ]
        raise Mismatch(
            f"columns: there is no column {quote_some(lacking or asked.values())}; "
            f"it has {quote_some(seen, 12)}"
        )
    if len(set(columns.values())) < len(columns):
        raise InputError("columns gives one column two roles")
    reading.followed.add("columns")
    return Pointed(_first_record(grid, columns, reading) if first is None else first, columns)


def _first_record(grid: Grid, columns: dict[str, int], reading: Reading) -> int:
    """The first row with a figure, or with no figures, the first whose names stand again."""
    if reading.header is not None:
        return int(reading.header)
    figures = [column for role, column in columns.items() if role not in _NAMES]
    if not figures:
        later = {row[column] for row in grid.rows[1:] for column in columns.values()}
        return int("name" not in columns and later.isdisjoint(grid.rows[0]))
    names = [column for role, column in columns.items() if role in ("from", "to")]

    def is_record(row: list[str]) -> bool:
        cells = [row[column] for column in figures]
        return any(map(is_cost, cells)) or (
            not any(cells) and bool(names) and all(row[c] for c in names)
        )

    return next((number for number, row in enumerate(grid.rows) if is_record(row)), 0)


def headings_of(grid: Grid) -> list[str]:
    """What `columns` may call the columns that hold anything."""
    head = grid.rows[:SAMPLE]
    header = max(head, key=lambda row: (not count_numbers(row)) * sum(map(bool, row)), default=[])
    filled = [c for c in range(min(grid.width, 4 * SAMPLE)) if any(row[c] for row in head)]
    is_header = not count_numbers(header) and 2 * sum(map(bool, header)) > len(filled)
    return names_of(grid, header if is_header else [], filled)


def names_of(grid: Grid, header: Sequence[str], columns: Iterable[int]) -> list[str]:
    """Each column's heading, if it has one of its own, or else its letter."""
    return [
        header[c]
        if header and header[c] and header.count(header[c]) == 1
        else column_letters(grid.column_number(c))
        for c in columns
    ]
