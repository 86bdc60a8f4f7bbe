"""A table that lists known cities, perhaps with a figure for each: the one reader of all such."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from ...model import InputError
from ...model.errors import Remedy
from ...model.wording import Sentence
from .. import remedies
from ..cells.grid import SAMPLE, Grid, holds_costs, holds_names
from ..cells.headings import (
    clarity,
    may_name_id,
    names_detail,
    names_id,
    names_orders,
    names_product,
    names_total,
    names_visits,
    words,
)
from ..cells.labels import Finder, counts_up, is_whole
from ..cells.pointing import names_of, pointed_at
from ..cells.quantity import Quantity
from ..cells.spelling import Merged, in_digits, is_blank, is_forbidden, is_number
from ..draft import Reading
from ..quoting import quote, quote_some
from .counts import CountCells, by_label, clearest, count_visits, quantities, several

DATE = re.compile(r"[0-9]{1,2}\.[0-9]{1,2}\.(?:[0-9]{2}){1,2}")
_WIDEST = 4 * SAMPLE
_ID_DIGITS = 4  # an order's number has at least so many, and a count of batches seldom does


class Role(NamedTuple):
    """What a table is for: the argument that takes it, and the words by which it is found."""

    keyword: str
    what: str
    heads_figures: Callable[[str], bool]
    names_sheet: Callable[[str], bool]


def _any_of(listed: str) -> Callable[[str], bool]:
    # The "min" of "Duration (min)" is a unit.
    return lambda text: not set(listed.split()).isdisjoint(words(re.split(r"[(\[]", text)[0]))


_TIMES = _any_of("duration durations time times minutes hours seconds dauer durée duración")
_LIMITS = _any_of("min minimum max maximum limit limits rules runs")
ORDERS = Role("visits", "visit counts", names_visits, names_orders)
DURATIONS = Role("durations", "durations", _TIMES, _TIMES)
MIN_RUN = Role("min_run", "shortest runs", _any_of("min minimum least shortest"), _LIMITS)
MAX_RUN = Role("max_run", "longest runs", _any_of("max maximum most longest"), _LIMITS)
SEQUENCE = Role(
    "compare",
    "run lengths",
    lambda heading: names_visits(heading) or "length" in words(heading),
    _any_of("today sequence current plan schedule run tour reihenfolge heute"),
)


def has_heading(grid: Grid, is_wanted: Callable[[str], bool]) -> bool:
    return any(is_wanted(cell) for row in grid.rows[:SAMPLE] for cell in row[:SAMPLE])


def are_long(numbers: list[str]) -> bool:
    return min(map(len, numbers)) >= _ID_DIGITS


class _TurnedGrid(Grid):
    def place(self, row: int, column: int) -> str:
        return f"column {self.row_numbers[row]}"


def _columns(grid: Grid) -> list[list[str]]:
    return [grid.column(c, range(len(grid.rows))) for c in range(min(grid.width, _WIDEST))]


class CityTable:
    """The column `left` names the `cities`, by row. `figures` is the column that the role wants."""

    def __init__(
        self, grid: Grid, labels: Sequence[Hashable], role: Role, reading: Reading
    ) -> None:
        self.labels, self.role, self.reading = labels, role, reading
        finder = Finder(labels)
        first, self.pointed = pointed_at(grid, reading, labels) if reading.columns else (0, {})
        down = max(map(finder.count_in, _columns(grid)), default=0)
        if not self.pointed and max(map(finder.count_in, grid.rows[:SAMPLE]), default=0) > down:
            turned = [list(column) for column in zip(*grid.rows, strict=True)]
            grid = _TurnedGrid.of(turned, commas_separate=grid.commas_separate, typed=grid.typed)
        self.grid, self.columns = grid, _columns(grid)
        figures = [column for name, column in self.pointed.items() if name not in ("name", "size")]
        if len(figures) > 1:
            raise InputError(f"columns: the {role.what} have a name and one column of figures")
        self.headings = dict.fromkeys(figures, first - 1) if self.pointed else self._headings()
        self.left = self.pointed["name"] if "name" in self.pointed else self._names(finder)
        for row in grid.rows:
            if isinstance(name := row[self.left], Merged):
                row[self.left] = name.text
        found = {r: finder.in_cell(grid.rows[r][self.left]) for r in range(first, len(grid.rows))}
        self.cities = {row: city for row, city in found.items() if city is not None}
        if not self.cities:
            raise InputError(
                Sentence("it names none of the {cities}, which are {}", quote_some(labels))
            )
        # The header is the last row above the first city that has no number, or else any.
        start = min(self.cities)
        named = (r for r in reversed(range(start)) if holds_names(grid.rows[r]))
        self.top = first - 1 if first else next(named, start - 1)
        self.ids: list[int] = []
        self.figures = next(iter(figures), None) if self.pointed else self._figures()

    def _headings(self) -> dict[int, int]:
        """For each column that has a heading such as 'Qty' over numbers, that heading's row."""
        found: dict[int, int] = {}
        for r, row in enumerate(self.grid.rows[:SAMPLE]):
            is_title = sum(map(bool, row)) == 1 and row[0]
            for c, cell in enumerate([] if is_title else row[:_WIDEST]):
                below = self.columns[c][r + 1 : r + SAMPLE]
                if self.role.heads_figures(cell) and any(map(is_number, below)):
                    found.setdefault(c, r)
        return found

    def _names(self, finder: Finder) -> int:
        """Where the labels are numbers, a column of figures can look like one of names."""
        are_numbers = all(is_whole(str(label)) for label in self.labels)

        def merit(column: int) -> tuple[bool, int, bool]:
            cells = self.columns[column]
            count = 0 if column in self.headings else finder.count_in(cells)
            is_headed = any(map(names_product, cells[:2]))
            return are_numbers and is_headed and count > 0, count, is_headed

        return max(range(len(self.columns)), key=merit)

    def heading(self, column: int) -> str:
        row = self.headings.get(column, self.top)
        return "" if row < 0 else self.grid.rows[row][column]

    def cells(self, column: int) -> list[str]:
        return self.grid.column(column, self.cities)

    @property
    def others(self) -> list[int]:
        return [column for column in range(len(self.columns)) if column != self.left]

    @property
    def repeats(self) -> bool:
        return len(set(self.cities.values())) < len(self.cities)

    def holds_numbers(self, column: int) -> bool:
        cells = self.cells(column)
        is_numeric = holds_costs(cells) and not any(map(DATE.fullmatch, cells[:SAMPLE]))
        return is_numeric or column in self.headings

    def remedy(self, condition: str, *columns: int | None) -> Remedy:
        """To take the figures from one of these columns, or with None from none."""
        key = "visits" if self.role is ORDERS else "value"
        ways = (
            {"name": self._name(self.left)} | ({} if c is None else {key: self._name(c)})
            for c in columns
        )
        return remedies.columns(self.reading, condition, *ways)

    def _name(self, column: int) -> str:
        return names_of(self.grid, self.grid.rows[self.top] if self.top >= 0 else [], [column])[0]

    def _figures(self) -> int | None:
        """The column with the clearest heading. Even with no numbers, one headed 'Qty' is it."""
        numeric = list(filter(self.holds_numbers, self.others))
        self.ids = [column for column in numeric if self._holds_ids(column)]
        header = {column: self.heading(column) for column in self.others}
        candidates = [column for column in numeric if column not in self.ids]
        is_counted = self.role in (ORDERS, SEQUENCE)
        if is_counted and (self.ids or self.repeats):
            candidates = [column for column in candidates if not names_detail(header[column])]
        best = (
            [column for column in candidates if column in self.headings]
            or [column for column in header if is_counted and clarity(header[column]) > 1]
            or [column for column in candidates if header[column]]
            or candidates
        )
        if is_counted:
            best = clearest({column: header[column] for column in best}, list(header.values()))
        if len(best) > 1:
            remedy = self.remedy("", *best, *([None] if is_counted and self.repeats else []))
            raise several(list(map(self._name, best)), self.role.what, remedy)
        return best[0] if best else None

    def _holds_ids(self, column: int) -> bool:
        """Whether the numbers name the rows: the heading says so, or allows it and they do."""
        heading = self.heading(column)
        if names_id(heading):
            return True
        numbers = [in_digits(cell) for cell in self.cells(column) if not is_blank(cell)]
        is_wanted = clarity(heading) > 1 or (self.role is not ORDERS and column in self.headings)
        if is_wanted or not numbers or not all(numbers):
            return False
        if self.role is not ORDERS:
            return column < self.left and counts_up(numbers)
        are_distinct = len(set(numbers)) == len(numbers)
        if heading:
            is_numbering = are_distinct and (self.repeats or counts_up(numbers))
            is_id = is_numbering or (are_long(numbers) and not names_detail(heading))
            return is_id and may_name_id(heading)
        if self.heading(self.left):  # a data frame's index
            return column < self.left and counts_up(numbers)
        # With no header at all, numbers are counts unless they are much like numbers of orders.
        are_like_ids = column < self.left and are_distinct and are_long(numbers)
        return self.repeats and (are_like_ids or counts_up(numbers))

    def counts(self, column: int) -> list[tuple[int, int]]:
        """The city and the count of each row that has one."""
        top = self.headings.get(column, self.top)
        rows = range(self.headings.get(column, -1) + 1, len(self.grid.rows))
        entries = by_label(self.grid, rows, self.left, column, self.labels)
        counted = CountCells(
            (top, column), entries, self.pointed.get("size"), self._name(self.left)
        )
        return count_visits(self.grid, counted, self.labels, self.reading)

    def values(self) -> dict[Hashable, Quantity]:
        """One figure for each city that has one."""
        self.refuse_strays()
        if (column := self.figures) is None:
            raise InputError("it has no column of numbers beside the names")
        top = max(self.headings.get(column, self.top), 0)
        heading = " ".join(self.grid.column(column, range(top, min(self.cities))))
        if heading and column not in self.headings:
            fact = f"its only numbers, under {quote(heading)}, were taken"
            self.reading.warn(fact, self.remedy("to say so outright, ", column))
        if self.role is not DURATIONS:  # here 'min' is more likely a minimum than minutes
            heading = re.sub(
                r"(?i)(?<![(\[])(?<!in )\bmin\b" if self.role is MIN_RUN else r"(?i)^min\b",
                "",
                heading,
            )
        filled = zip(self.cities, self.cells(column), strict=True)
        cells = [(r, column) for r, cell in filled if not is_blank(cell) and not is_forbidden(cell)]

        def place(index: int) -> str:
            return self.grid.place(*cells[index])

        values: dict[Hashable, Quantity] = {}
        found = quantities(self.grid, cells, heading, place, self.reading, whole=False)
        for index, value in enumerate(found):
            label = self.labels[self.cities[cells[index][0]]]
            if values.setdefault(label, value) != value:
                raise InputError(f"{place(index)}: {label} has two different values")
        return values

    def refuse_strays(self) -> None:
        """Titles, headings and totals may be skipped, but no misspelt name or lone number."""
        finder, names, start = Finder(self.labels), self.cells(self.left), min(self.cities)
        for column in [] if self.pointed else self.others:
            rival = [cell for cell in self.cells(column) if finder.in_cell(cell) is not None]
            if rival not in ([], names) and not all(map(is_number, rival)):
                first, second = sorted(map(self.grid.column_number, [self.left, column]))
                ways = ({"name": self._name(c)} for c in (self.left, column))
                remedy = remedies.columns(self.reading, "", *ways)
                raise InputError(
                    Sentence("columns {} and {} both name {cities}", first, second), remedy=remedy
                )
        for row, cells in enumerate(self.grid.rows):
            name, above, has_number = cells[self.left], row < start, any(map(is_number, cells))
            if (
                row in self.cities
                or any(map(names_total, cells))
                or (self.pointed and row <= self.top)
            ):
                continue
            place = self.grid.place(row, self.left)
            if name and (has_number or not above):
                raise InputError(Sentence("{}: {} is not one of the {cities}", place, quote(name)))
            if has_number and not above:
                raise InputError(f"{place}: the row has a number but no name")
            if name and self.grid.width == 1 and not (names_product(name) or _HEADS_LIST(name)):
                self.reading.warn(
                    Sentence(
                        "{} is not one of the {cities}, and was taken for a heading", quote(name)
                    )
                )


_HEADS_LIST = _any_of("names cities sequence order today stops colour color")
