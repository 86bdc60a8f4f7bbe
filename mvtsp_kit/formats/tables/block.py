"""Where the numbers of a table stand, for the rules that have no names to go by."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..cells import words
from ..cells.labels import counts_up
from ..cells.spelling import is_cost, is_digits, is_number
from ..cells.table import HEAD, SAMPLE, Table

_COUNT_LINE = 5  # numbers at most: Taillard has jobs, machines, a seed and two bounds


class Block(NamedTuple):
    """The `rows` and `columns` of numbers, with a row of headings and a column of names, if any.

    `counts` are the whole numbers in short lines above, and `others` the further rows of numbers.
    """

    rows: list[int]
    columns: list[int]
    top: int | None = None
    left: int | None = None
    counts: tuple[int, ...] = ()
    others: tuple[int, ...] = ()

    def cells(self, table: Table) -> str:
        top, left = ([] if side is None else [side] for side in (self.top, self.left))
        return table.address(top + self.rows, left + self.columns)

    def across(self, table: Table) -> list[str]:
        return [] if self.top is None else table.row(self.top, self.columns)

    def down(self, table: Table) -> list[str]:
        return [] if self.left is None else table.column(self.left, self.rows)

    def without_ids(self, table: Table) -> "Block":
        """A first column that counts up names the rows, unless they have names."""
        if not counts_up(table.column(self.columns[0], self.rows)):
            return self
        left = self.columns[0] if self.left is None else self.left
        return self._replace(columns=self.columns[1:], left=left)

    def looks_like_costs(self, table: Table) -> bool:
        """Whether it is a square that is symmetric, or whose diagonal mostly stands out."""
        if len(self.rows) != len(self.columns):
            return False
        sizes = table.sizes(self.rows[:SAMPLE], self.columns[:SAMPLE])
        if np.isnan(sizes).any() or (sizes == sizes.T).all():
            return True
        usual = np.median(sizes.diagonal()), sizes.min(axis=1), sizes.max(axis=1)
        return any((sizes.diagonal() == each).mean() >= 0.75 for each in usual)


def widths_of(table: Table) -> list[int]:
    """How many costs each row has. In the middle of a long table, no cell is looked at."""
    names = np.zeros(table.height, np.intp)
    for row in {*range(table.height)[: 5 * HEAD], *range(table.height)[-HEAD:]}:
        sample = table.sample(row)
        names[row] = sum(map(_is_name, sample))
        if names[row] and not any(map(is_number, sample)):  # a city may be called x or NA
            names[row] = table.filled[row].sum() if names[row] > _is_name(sample[0]) else 1
    names[5 * HEAD : -HEAD] = names[: 5 * HEAD][-1]
    return list(np.maximum(table.filled.sum(axis=1) - names, 0).tolist())


def block_in(table: Table) -> Block | None:
    """The run of rows that has the most numbers, without the titles and notes that touch it."""
    widths = widths_of(table)
    if not (rows := _longest_run(table, widths)):
        return None
    body = rows[len(rows) // 3 :][:SAMPLE]
    named = [c for c in range(table.width)[:SAMPLE] if _holds_names(table, body, c)]
    rows = _trimmed(table, rows, widths, named)
    used = np.flatnonzero(table.filled[rows].any(axis=0)).tolist()
    notes = [c for c in used[-4:] if _holds_names(table, body, c)]
    if not (columns := [c for c in used if c not in named and c not in notes]):
        return None
    above = [r for r in range(rows[0])[-3:] if _is_count_line(table, r)]
    counts = tuple(int(cell) for row in above for cell in table.sample(row))
    if len(counts) > 2 and (
        len(counts) > _COUNT_LINE or counts[0] not in (len(rows), len(columns))
    ):
        above, counts = [], ()
    block = _headed(table, Block(rows, columns, None, next(iter(named), None), counts), widths)
    others = {row for row, width in enumerate(widths) if width > 1} - {*rows, *above, block.top}
    others = {row for row in others if not words.names_visits(table.sample(row)[0])}
    return block._replace(others=tuple(sorted(others)))


def _is_name(cell: str) -> bool:
    return bool(cell) and not is_cost(cell)


def _holds_names(table: Table, rows: list[int], column: int) -> bool:
    cells = list(filter(None, table.column(column, rows)))
    return 2 * sum(map(_is_name, cells)) >= max(1, len(cells) + (column > 0))


def _is_count_line(table: Table, row: int) -> bool:
    cells = table.sample(row)
    is_whole = all(is_digits(cell) and len(cell) < 19 for cell in cells)
    return 0 < len(cells) <= _COUNT_LINE and is_whole and cells[0] != "0"


def _longest_run(table: Table, widths: list[int]) -> list[int]:
    """An empty row ends a run only if the width changes there."""
    runs: list[list[int]] = []
    for paragraph in table.paragraphs():
        for has_numbers, group in groupby(paragraph, lambda row: widths[row] > 0):
            run = [*group]
            follows = has_numbers and runs and runs[-1][-1] == run[0] - 1
            if follows and abs(widths[run[0] - 1] - widths[run[0]]) <= (len(run) == 1):
                runs[-1] += run
            elif has_numbers:
                runs.append(run)
    return max(runs, key=lambda run: sum(widths[row] for row in run), default=[])


def _trimmed(table: Table, rows: list[int], widths: list[int], named: list[int]) -> list[int]:
    width = max(widths[row] for row in rows[len(rows) // 3 :])

    def is_note(row: int) -> bool:
        name = table.text(row, first := int(table.filled[row].argmax()))
        is_spare = len(rows) > width and (words.names_visits(name) or widths[row] + 1 < width)
        return _is_name(name) and (
            is_spare or (first not in named and widths[row] + 1 < max(width, 3))
        )

    def is_count(row: int) -> bool:
        is_step = len(rows) == width and widths[row + 1] == widths[row] + 1
        has_blank = table.filled[row + 1, 0] > table.filled[row, 0] and not named
        is_narrow = widths[row] < width + len(named)
        return is_narrow and not is_step and not has_blank and _is_count_line(table, row)

    while len(rows) > 1 and (is_note(rows[0]) or is_count(rows[0])):
        rows = rows[1:]
    while len(rows) > 1 and is_note(rows[-1]):
        rows = rows[:-1]
    return rows


def _headed(table: Table, block: Block, widths: list[int]) -> Block:
    """With the row above, if it has a name for each column, and without any column of visits."""
    top, columns = block.rows[0] - 1, block.columns
    header = dict(zip(columns, table.row(top, columns), strict=True))
    are_names = 2 * widths[top] <= len(columns) or counts_up([*header.values()])
    if top < 0 or len({*header.values()} - {""}) < len(columns) or not are_names:
        return block
    costs = [column for column in columns if not _is_about_visits(header[column])]
    costs = [column for column in costs if header[column] != "k" or len(costs) == len(block.rows)]
    is_whole = block.looks_like_costs(table) or not costs
    return block._replace(top=top, columns=columns if is_whole else costs)


def _is_about_visits(heading: str) -> bool:
    return words.clarity(heading) > 1 or words.names_batch_size(heading)
