"""A table's cells, whatever file they came from, and the addresses of its parts."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import InputError
from .. import limits
from ..advice import quote, quote_some, refusal
from .labels import Finder
from .numbers import Numbers, numbers_in
from .spelling import amount, is_cost, is_digits, is_number, text_of

HEAD = 40  # rows in which a heading may stand, besides those that follow an empty row
SAMPLE = 16  # cells enough to tell what a row or a column holds

Indices = Sequence[int] | NDArray[np.intp]

_END = "([A-Z]{0,3})([0-9]{0,8})"
_LAST = 10**8


@dataclass(frozen=True, eq=False)
class Table:
    """The rows and columns that hold anything. A cell is text, or what its source stored.

    `rows` and `columns` are their numbers in the file, from 1. In text, `lengths` has the number of
    each row's last cell, empty or not. `hidden` has the rows and the columns that a sheet hides.
    """

    values: NDArray[np.object_]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    lengths: NDArray[np.intp] | None = None
    hidden: tuple[frozenset[int], frozenset[int]] = (frozenset(), frozenset())
    commas_separate: bool = False
    keeps_labels: bool = False  # in memory, a label is the user's own object
    is_turned: bool = False

    @classmethod
    def of(cls, rows: Iterable[Sequence[Any]], *, is_text: bool = False, **facts: Any) -> "Table":
        cells, sizes = list[Any](), []
        # No row is kept, or the garbage collector would visit each again and again.
        for row in rows:
            cells += row
            sizes.append(len(row))
        lengths = np.array(sizes, np.intp)
        numbers, lengths = np.flatnonzero(lengths) + 1, lengths[lengths > 0]
        limits.CELLS.check((width := int(lengths.max(initial=0))) * len(lengths), "the table")
        flat = np.fromiter(cells, object, len(cells))
        if len(cells) < width * len(lengths):
            flat, given = np.full(width * len(lengths), "", dtype=object), flat
            flat[(np.arange(width) < lengths[:, None]).ravel()] = given
        values, columns = flat.reshape(len(lengths), width), np.arange(width) + 1
        return cls(values, numbers, columns, lengths if is_text else None, **facts).trimmed()

    def trimmed(self) -> "Table":
        rows, columns = self.filled.any(axis=1), self.filled.any(axis=0)
        is_full = rows.all() and columns.all()
        return self if is_full else self.part(np.flatnonzero(rows), np.flatnonzero(columns))

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        is_text = self.lengths is not None  # whose truth is found sooner
        return np.asarray(self.values if is_text else self.values != "", dtype=bool)

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    def at(self, rows: Indices, columns: Indices) -> NDArray[np.object_]:
        return self.values[np.asarray(rows, np.intp)[:, None], np.asarray(columns, np.intp)]

    def text(self, row: int, column: int) -> str:
        return text_of(self.values[row, column])

    def row(self, row: int, columns: Indices | slice = slice(None)) -> list[str]:
        return list(map(text_of, self.values[row][_listed(columns)]))

    def column(self, column: int, rows: Indices | slice = slice(None)) -> list[str]:
        return list(map(text_of, self.values[:, column][_listed(rows)]))

    def sample(self, row: int) -> list[str]:
        """The first cells of a row that hold anything."""
        return self.row(row, np.flatnonzero(self.filled[row])[:SAMPLE])

    def has_numbers(self, row: int) -> bool:
        return any(map(is_number, self.sample(row)))

    def holds_costs(self, rows: Indices, columns: Indices) -> bool:
        """Whether most of the first cells that hold anything could stand in a matrix."""
        cells = [cell for row in rows[:SAMPLE] for cell in self.row(row, columns[:SAMPLE]) if cell]
        return 2 * sum(map(is_cost, cells)) > len(cells)

    def numbers(
        self, rows: Indices, columns: Indices, decimal: str | None, marker: Any = None
    ) -> Numbers:
        """The exact values of some cells, row by row."""

        def place(index: int) -> str:
            return self.place(rows[index // len(columns)], columns[index % len(columns)])

        cells = self.at(rows, columns).ravel().tolist()
        return numbers_in(cells, place, decimal, is_english=self.commas_separate, marker=marker)

    def sizes(self, rows: Indices, columns: Indices) -> NDArray[np.float64]:
        """About how large some cells are, for a guess. What is no number is NaN."""

        def size(cell: Any) -> float:
            if is_digits((text := text_of(cell)).replace(self._marks[0], "", 1)):
                return float(text.replace(",", "."))
            for mark in self._marks if type(cell) is str else ".":
                with suppress(InputError, OverflowError):
                    return float(amount(text, mark)[0])
            return np.nan

        cells = self.at(rows, columns)
        return np.fromiter(map(size, cells.flat), float, cells.size).reshape(cells.shape)

    @cached_property
    def _marks(self) -> str:
        head = " ".join(cell for row in self.heads[:SAMPLE] for cell in self.sample(row))
        return ",." if re.search(r"[0-9],[0-9]{1,2}\b", head) else ".,"

    def sums_up(self, line: int, rows: Indices, columns: Indices) -> bool:
        """Whether a row has the sums, means or extremes of some others, but for rounding."""
        [total], parts = self.sizes([line], columns[:4]), self.sizes(rows, columns[:4])
        sums, known = np.nansum(parts, axis=0), ~np.isnan(total)
        means = sums / np.maximum((~np.isnan(parts)).sum(axis=0), 1)
        summaries = sums, means, np.fmin.reduce(parts), np.fmax.reduce(parts)
        ways = summaries if len(columns) > 2 else summaries[:2]  # or a match would be too likely
        return bool(known.any()) and any(np.allclose(total[known], x[known], 2e-3) for x in ways)

    def refuse_overhang(self, top: int, rows: Indices) -> None:
        """A number right after the last heading is what a decimal comma has pushed out."""
        over = int(np.flatnonzero(self.filled[max(top - 1, 0) : top + 1].any(axis=0))[-1]) + 1
        if over < self.width and self.gaps[over] == self.gaps[over - 1]:
            for row in (row for row in rows if is_number(self.text(row, over))):
                fact = f"{self.place(row, over)}: {quote(self.text(row, over))} has no heading"
                cells = self.address(range(self.height), range(over))
                raise refusal(fact, "cells", cells, when="if no decimal comma has split a number, ")

    @cached_property
    def gaps(self) -> NDArray[np.intp]:
        """For each column, a number that grows at each empty column of the file."""
        return self.columns - np.arange(self.width)

    def paragraphs(self, first: int = 0) -> list[range]:
        """The rows from `first` on, parted at the empty ones."""
        ends = [first, *(start for start in self.starts if start > first), self.height]
        return [range(a, b) for a, b in pairwise(ends) if a < b]

    @cached_property
    def starts(self) -> list[int]:
        """The rows that follow an empty one."""
        return list((np.flatnonzero(np.diff(self.rows) > 1) + 1).tolist())

    @property
    def heads(self) -> list[int]:
        """The rows in which headings are looked for."""
        near = (start + step for start in self.starts[:HEAD] for step in range(3))
        return sorted(row for row in {*range(HEAD), *near} if row < self.height)

    def place(self, row: int, column: int) -> str:
        numbers = self.rows[row], self.columns[column]
        return "row {}, column {}".format(*numbers[:: -1 if self.is_turned else 1])

    def turned(self) -> "Table":
        flipped = {"rows": self.columns, "columns": self.rows, "is_turned": not self.is_turned}
        return replace(self, values=self.values.T, lengths=None, **flipped)  # type: ignore[arg-type]

    def part(self, rows: Indices, columns: Indices | None = None) -> "Table":
        down = np.asarray(rows, np.intp)
        across = np.arange(self.width) if columns is None else np.asarray(columns, np.intp)
        if all(
            np.array_equal(a, np.arange(n)) for a, n in ((down, self.height), (across, self.width))
        ):
            return self
        values, lengths = self.at(down, across), self.lengths
        lengths = None if lengths is None else lengths[down]
        return replace(
            self, values=values, rows=self.rows[down], columns=self.columns[across], lengths=lengths
        )

    def indices(self, address: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The rows and the columns of an address, in its own order."""

        def inside(numbers: NDArray[np.intp], spans: Iterable[tuple[int, int]]) -> Any:
            found = [
                np.flatnonzero((a <= numbers) & (numbers <= b)) for a, b in dict.fromkeys(spans)
            ]
            joined = np.concatenate(found)
            return joined if len(found) == 1 else joined[np.sort(np.unique(joined, True)[1])]

        down, across = zip(*blocks_in(address)[:], strict=True)
        down, across = (across, down) if self.is_turned else (down, across)
        return inside(self.rows, down), inside(self.columns, across)

    def within(self, address: str | None) -> "Table":
        part = self if address is None else self.part(*self.indices(address))
        if not part.filled.any():
            raise InputError(
                f"there is nothing in the cells {address}" if address else "it is empty"
            )
        return part

    def address(self, rows: Indices, columns: Indices) -> str:
        """What `cells` must be to give just these rows and columns."""
        down, across = _spans(self.rows, rows), _spans(self.columns, columns)
        down, across = (across, down) if self.is_turned else (down, across)
        blocks = product(down, across)
        return ",".join(f"{letters(c[0])}{r[0]}:{letters(c[1])}{r[1]}" for r, c in blocks)

    def name(self, top: int | None, column: int) -> str:
        """What `columns` may call a column: its heading in the row `top`, or else its letter."""
        row = [] if top is None else self.row(top)
        is_clear = (
            row and row[column] and row.count(row[column]) == 1 and not is_number(row[column])
        )
        return row[column] if is_clear else f"column {letters(self.columns[column])}"

    def locate(self, columns: Mapping[str, str]) -> tuple[int | None, dict[str, int]]:
        """The row of the headings that are named, if any are, and the column of each role."""
        names = set(columns.values())
        words = {name for name in names if not re.fullmatch("(?i:column )?[A-Z]{1,2}", name)}
        found = {row: self._headed(row, names) for row in self.heads}
        top = max(found, key=lambda row: (len(found[row].keys() & words), len(found[row])))
        is_heading = len(found[top]) == len(names) > 1 and not self.has_numbers(top)
        headed = found[top] if found[top].keys() & words or is_heading else {}
        by_letter = {letters(number): column for column, number in enumerate(self.columns.tolist())}
        for name in names - headed.keys():
            if (letter := name.upper().removeprefix("COLUMN ")) not in by_letter:
                known = quote_some(filter(None, self.row(top)), 12)
                raise InputError(f"there is no column {quote(name)}; it has {known}")
            headed[name] = by_letter[letter]
        is_used = bool(found[top]) and found[top].items() <= headed.items()
        return top if is_used and (words or is_heading) else None, {
            role: headed[name] for role, name in columns.items()
        }

    def has_column(self, name: str) -> bool:
        return name.startswith("column ") or any(self._headed(row, {name}) for row in self.heads)

    def _headed(self, row: int, names: set[str]) -> dict[str, int]:
        finder = Finder(self.row(row, slice(10 * SAMPLE)))
        return {name: column for name in names if (column := finder.find(name)) is not None}


def blocks_in(address: str) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """Read 'B3:M14', whole rows '3:14' or columns 'B:M', 'B3' and on, or several with commas."""

    def number(column: str) -> int:
        return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(column)))

    blocks = []
    for part in re.split("[,;]", re.sub(r"[$\s]", "", address).upper()):
        if not (ends := re.fullmatch(f"(?=[^:]){_END}(?::(?=.){_END})?", part)):
            raise InputError(f"cells must be a block such as 'B3:M14', not {quote(address)}")
        left, top, right, bottom = ends.groups("")
        rows = (int(top or 1), int(bottom or _LAST))
        columns = (number(left), number(right) or _LAST)
        blocks.append(((min(rows), max(rows)), (min(columns), max(columns))))
    return blocks


def letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (letters(before) if before else "") + chr(65 + last)


def _spans(numbers: NDArray[np.intp], indices: Indices) -> list[tuple[int, int]]:
    runs = np.split(indices, np.flatnonzero(np.diff(indices) != 1) + 1)
    return [(int(numbers[run[0]]), int(numbers[run[-1]])) for run in runs]


def _listed(indices: Indices | slice) -> Any:
    return indices if isinstance(indices, slice) else np.asarray(indices, np.intp)
