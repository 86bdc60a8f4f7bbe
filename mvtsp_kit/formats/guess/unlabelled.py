"""A matrix with labels on one side or none, so that only position tells what a cell is."""

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import islice
from statistics import median_high

from ...model import InputError
from ...model.errors import Remedy
from .. import remedies
from ..cells.grid import SAMPLE, Grid, count_costs, holds_costs, holds_names
from ..cells.headings import (
    axes_in,
    may_name_id,
    names_attribute,
    names_idle,
    names_total,
    names_visits,
    unit_in,
)
from ..cells.labels import as_labels, counts_up, loose, tidy
from ..cells.selection import address_of
from ..cells.spelling import is_blank, is_cost, is_nonzero, is_number
from ..draft import Draft, Mismatch, Reading
from ..extract.square import read_block
from ..quoting import quote, quote_some
from ..remedies import option
from .corner import unclear_header
from .patterns import refuse_patterns
from .visits import VisitCells

_MOST_ROWS = 20_000  # to look at: more than a matrix has


def read_bare_matrix(grid: Grid, reading: Reading) -> Draft:
    block = _Block(grid, reading)
    rows, columns = block.with_diagonal()
    labels = block.labels() or list(range(len(rows)))
    visits = VisitCells.around(grid, (block.top, block.left), rows, columns, labels)
    idle = len(block.idle)
    everyone = [*labels, *block.idle.values()]
    draft = read_block(
        grid, [*rows, *block.idle], columns + [None] * idle, everyone, reading, idle=idle
    )
    visits.put_into(draft, reading)
    block.refuse_records()
    block.doubt_points()
    block.doubt_other_rows(visits.rows)
    above = block.rows[0] if block.top is None else block.top
    draft.note_unit(unit_in(grid.filled(row)[0] for row in range(above) if any(grid.rows[row])))
    return draft


class _Block:
    """The rows and columns of the costs, the row `top` over them and the column `left` of them."""

    def __init__(self, grid: Grid, reading: Reading) -> None:
        self.grid, self.reading = grid, reading
        self.top: int | None = None
        self.left: int | None = None
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.idle: dict[int, str] = {}  # the rows of first set-ups, and their names
        self._find_numbers()
        self._find_names()
        self._add_tips_of_triangle()
        self._set_aside_idle_rows()
        self._find_numbers_as_names()
        if len(self.rows) != len(self.columns) or not self.rows:
            raise self._not_square()
        only_header = self.top is not None and self.left is None
        if len(self.rows) == 1 and len(grid.rows) > 1 + only_header:
            raise Mismatch("no table of costs was found in it, only a lone number")
        self._follow_far_labels()

    def _follow_far_labels(self) -> None:
        """The labels of the rows may stand to their right, and those of the columns below them."""
        grid = self.grid
        if self.top is not None:
            others = sorted(set(range(grid.width)) - set(self.columns))
            sides = (grid.column(column, self.rows) for column in others)
            self.rows = _in_order_of(self._row(self.top), self.rows, sides)
        if self.left is not None:
            sides = (self._row(row) for row in range(self.rows[-1] + 1, len(grid.rows)))
            self.columns = _in_order_of(grid.column(self.left, self.rows), self.columns, sides)

    def _row(self, row: int) -> list[str]:
        return [self.grid.rows[row][column] for column in self.columns]

    def _find_numbers(self) -> None:
        """From the first to the last row with many numbers; titles and footers have few."""
        grid, solid = self.grid, self._solid_rows()
        is_cut_off = solid[-1] + 1 == _MOST_ROWS
        self.rows = list(range(solid[0], len(grid.rows) if is_cut_off else solid[-1] + 1))
        sample = solid if len(solid) < 40 else solid[:20] + solid[-20:]
        filled = [c for c in range(grid.width) if any(grid.rows[row][c] for row in solid)]
        numeric = [c for c in filled if _is_numeric(grid.column(c, sample))]
        if not numeric:
            raise Mismatch("no column of numbers was found in it")
        self.columns = filled[filled.index(numeric[0]) : filled.index(numeric[-1]) + 1]
        self.beside = filled[: filled.index(numeric[0])]  # the columns of names and descriptions
        self.left = next(iter(self.beside), None)

    def _solid_rows(self) -> list[int]:
        rows = self.grid.rows[:_MOST_ROWS]
        counts = [0 if holds_names(row[1:]) else count_costs(row) for row in rows]
        if not any(counts):
            first, last = self.grid.filled(0)[0], dict.fromkeys(self.grid.filled(-1))
            raise Mismatch(
                f"no numbers were found in it, so it has no costs; it begins {quote(first)} "
                f"and ends {quote_some(last, 4)}"
            )
        enough = min(max(counts), max(2, (max(counts) + 1) // 2))
        solid = [row for row, count in enumerate(counts) if count >= enough]
        counts_both = len(solid) > 3 and self.grid.filled(solid[0]) == [str(len(solid) - 1)] * 2
        return solid[1:] if counts_both else solid

    def _find_names(self) -> None:
        """Take the header, and set aside the rows and columns that it or their names explain."""
        header, first = self.reading.header, self.rows[0]
        over = next((row for row in reversed(range(first)) if not self._is_tip(row)), None)
        names = [] if over is None else self._row(over)
        if header is not False and any(names) and all(names[1:]):
            self.top = over
        elif header or (header is None and any(map(names_visits, self._row(first)))):
            self.top = self.rows.pop(0)
        if self.top is not None:
            self.columns = _without_asides(self.columns, self._row(self.top))
        if self.left is not None:
            self.rows = _without_asides(self.rows, self.grid.column(self.left, self.rows))

    def _set_aside_idle_rows(self) -> None:
        if self.left is None:
            return
        names = zip(self.rows, self.grid.column(self.left, self.rows), strict=True)
        idle = {row: tidy(name) for row, name in names if names_idle(name)}
        if (
            len(self.rows) - len(set(idle.values()))
            == len(self.columns)
            == len(self.rows) - len(idle)
        ):
            self.idle, self.rows = idle, [row for row in self.rows if row not in idle]

    def _is_tip(self, row: int) -> bool:
        """Whether a row of few numbers could be the narrow end of a triangle."""
        cells = [
            cell for c, cell in enumerate(self.grid.rows[row]) if cell and c not in self.beside
        ]
        named = self.left is None or bool(self.grid.rows[row][self.left])
        return named and bool(cells) and all(map(is_cost, cells[:SAMPLE]))

    def _add_tips_of_triangle(self) -> None:
        grid = self.grid
        while 0 < len(self.rows) < len(self.columns):
            before, after = self.rows[0] - 1, self.rows[-1] + 1
            if before >= 0 and before != self.top and self._is_tip(before):
                row, into = before, 0
            elif after < len(grid.rows) and self._is_tip(after):
                row, into = after, len(self.rows)
            else:
                return
            if self.left is not None and _is_aside(grid.rows[row][self.left], True):
                return
            self.rows.insert(into, row)

    def _find_numbers_as_names(self) -> None:
        """Numbers are names if the count of visits says so, or if they count up beside a square."""
        height, width = len(self.rows), len(self.columns)
        may_have_header = self.top is None and self.reading.header is None
        if may_have_header and height == width + 1 > 1:
            self._take_numbers_as_header()
        elif self.left is None and width == height + 1 > 1:
            self._take_numbers_as_side()
        elif may_have_header and self.left is None and height == width > 2:
            self._doubt_first_row()

    def _take_numbers_as_header(self) -> None:
        first_row = self._row(self.rows[0])
        if self.reading.size == len(self.columns) or counts_up(first_row):
            if self._has_zero_diagonal(0, 0) and not self._has_zero_diagonal(1, 0):
                self.reading.warn(
                    f"the row {quote_some(first_row)} was read as labels", remedies.IF_COSTS
                )
            self.top = self.rows.pop(0)

    def _take_numbers_as_side(self) -> None:
        cells = self.grid.column(self.columns[0], self.rows)
        zeros = self._has_zero_diagonal(0, 1)
        is_expected = zeros and (self.top is not None or self.reading.size == len(cells))
        is_numbered = counts_up(cells) and (zeros or not self._has_zero_diagonal(0, 0))
        if is_numbered or (is_expected and len(set(cells)) == len(cells)):
            self.left = self.columns.pop(0)
            if not zeros:
                fact = f"the column {quote_some(cells)} was read as labels"
                self.reading.warn(fact, self._outright() if self.reading.layout is None else None)

    def _doubt_first_row(self) -> None:
        grid, first_row = self.grid, self._row(self.rows[0])
        if not first_row[0] and not is_blank(grid.rows[self.rows[1]][self.columns[1]]):
            raise unclear_header(grid.row_numbers[self.rows[0]], first_row[1:])
        is_mirrored = first_row == grid.column(self.columns[0], self.rows)
        if len(first_row) > 3 and counts_up(first_row[1:]) and is_mirrored:
            fact = "the first row and column count up but were read as costs"
            self.reading.warn(fact, remedies.IF_LABELS)

    def _has_zero_diagonal(self, down: int, across: int) -> bool:
        """Whether the diagonal that starts so far in has no cost but 0, as most diagonals do."""
        pairs = zip(self.rows[down:], self.columns[across:], strict=False)
        return not any(is_nonzero(self.grid.rows[row][column]) for row, column in pairs)

    def with_diagonal(self) -> tuple[list[int | None], list[int | None]]:
        """A triangle without its diagonal has one city more than it has rows."""
        rows: list[int | None] = list(self.rows)
        columns: list[int | None] = list(self.columns)
        n = len(rows)
        size, bare = self.reading.size, self.top is None and self.left is None
        if size == n or not self._is_triangle_without_zeros():
            return rows, columns
        if size == n + 1 and bare:
            return (
                ([None, *rows], [*columns, None])
                if self._is_lower()
                else ([*rows, None], [None, *columns])
            )
        advice = "label both its rows and its columns"
        if bare:
            advice += f", or list each city's count in {option('visits')}"
        raise InputError(
            f"this triangle has {n} cities if its diagonal is in it, and {n + 1} if not; {advice}"
        )

    def _is_triangle_without_zeros(self) -> bool:
        lower, upper = (
            self._is_lower(),
            not any(any(self._row(r)[:i]) for i, r in enumerate(self.rows)),
        )
        edge = (self.grid.rows[r][c] for r, c in zip(self.rows, self.columns, strict=True))
        return lower != upper and all(map(is_nonzero, edge))

    def _is_lower(self) -> bool:
        return not any(any(self._row(row)[i + 1 :]) for i, row in enumerate(self.rows))

    def labels(self) -> list[Hashable]:
        across = [] if self.top is None else self._row(self.top)
        down = [] if self.left is None else self.grid.column(self.left, self.rows)
        is_named_down = bool(down) and not counts_up(down)
        if across and is_named_down and not counts_up(across):
            self.reading.warn(
                f"the columns ({quote_some(across, 3)}) are not named as the rows are "
                f"({quote_some(down, 3)}), and were taken to be in the same order",
                self._outright() if self.reading.layout is None else None,
            )
        names = across if across and all(across) and not is_named_down else down
        _check_names(names)
        refuse_patterns(names, self.reading, in_list=False)
        return as_labels(names)

    def refuse_records(self) -> None:
        """Numbered jobs under headings such as 'run_min' and 'family' are a square by chance."""
        if self.top is None or self.reading.layout:
            return
        first = self.columns[0] if self.left is None else self.left
        corner, across = self.grid.rows[self.top][first], self._row(self.top)
        is_numbered = counts_up(self.grid.column(first, self.rows))
        is_listed = may_name_id(corner) and any(names_attribute(name, []) for name in across)
        if corner and is_numbered and is_listed and not self._has_zero_diagonal(0, 0):
            fact = (
                f"{quote_some(across)} look like figures of each {quote(corner)}, not like cities"
            )
            raise InputError(fact, remedy=self._outright())

    def _outright(self) -> Remedy:
        return remedies.layout("to say outright that it is a matrix, ", "matrix")

    def doubt_points(self) -> None:
        """Two or three points can be a square: under x and y, or with their ids."""
        if len(self.rows) > 3 or self.reading.layout or self._has_zero_diagonal(0, 0):
            return
        if self.top is None:
            first = self.grid.column(self.columns[0], self.rows)
            could_be = self.left is None and len(first) == 3 and counts_up(first)
        else:
            could_be = len(self.rows) > 1 and all(map(axes_in, self._row(self.top)))
        if could_be:
            remedy = remedies.layout("to say which it is, ", "matrix", "points")
            self.reading.warn("it was read as a matrix, though it could be a few points", remedy)

    def doubt_other_rows(self, explained: set[int]) -> None:
        """Rows of a few numbers below the matrix, such as time windows, are no mere footer."""
        below = sorted(set(range(self.rows[-1] + 1, len(self.grid.rows))) - explained)
        unused = [row for row in below if all(map(is_number, self.grid.filled(row)[:SAMPLE]))]
        if len(unused) > 1:
            first = self.grid.row_numbers[unused[0]]
            block = address_of(self.grid, range(unused[0]), range(self.grid.width))
            self.reading.warn(
                f"{len(unused):,} rows of numbers, from row {first} on, were not used",
                remedies.cells("to say so outright", [block]),
            )

    def _not_square(self) -> Mismatch:
        grid, height, width = self.grid, len(self.rows), len(self.columns)
        seen = f"the matrix is not square: it has {height:,} rows and {width:,} columns of numbers"
        if self.top is not None:
            seen += f", under {quote_some(self._row(self.top), 4)}"
        lengths = {row: len(grid.filled(row)) for row in self.rows[:_MOST_ROWS]}
        usual = median_high(lengths.values() or [0])
        if odd := [row for row, length in lengths.items() if length != usual]:
            seen += f", and row {grid.row_numbers[odd[0]]} is not as long as the others"
        elif height == width + 1 and self.top is None:
            return Mismatch(seen, remedy=remedies.IF_FIRST_ROW_LABELS)
        elif width == height + 1:
            seen += "; if one column holds the visit counts, put 'visits' over it"
        return Mismatch(seen)


def _is_numeric(cells: list[str]) -> bool:
    return holds_costs(cells) or not any(cells)


def _check_names(names: list[str]) -> None:
    if not all(names):
        raise InputError("a row has no label")
    for name, uses in Counter(map(tidy, names)).most_common(1):
        if uses > 1:
            raise InputError(f"the label {quote(name)} appears twice")


def _in_order_of(names: list[str], lines: list[int], sides: Iterable[list[str]]) -> list[int]:
    """Order rows or columns by the first of `sides` that gives them these names."""
    keys = list(map(loose, names))
    for side in islice(sides, SAMPLE):
        found = dict(zip(map(loose, side), lines, strict=True))
        if holds_costs(side) or 2 * len(found.keys() & set(keys) - {""}) < len(keys):
            continue
        if strays := [name for name, key in zip(names, keys, strict=True) if key not in found]:
            raise InputError(f"the matrix is not square: {quote_some(strays)} is on one side only")
        return [found[key] for key in keys]
    return lines


def _without_asides(lines: list[int], names: list[str]) -> list[int]:
    kept = [n for n, name in zip(lines, names, strict=True) if not _is_aside(name, n == lines[-1])]
    return kept if 2 * len(kept) >= len(lines) else lines  # cities such as 'Visit 1', 'Visit 2'


def _is_aside(name: str, is_last: bool) -> bool:
    """Whether a row or column of this name holds something other than a city's costs."""
    return (names_visits(name) and len(name) > 1) or (is_last and names_total(name))
