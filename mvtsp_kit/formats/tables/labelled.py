"""The first rule: the same names along a row and down a column."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import InputError
from ..advice import quote, refusal, remark
from ..cells import words
from ..cells.labels import Finder, counts_up, loose
from ..cells.spelling import is_cost, is_number, plain
from ..cells.table import HEAD, SAMPLE, Table
from ..options import Options
from .matrix import is_shifted
from .where import one_machine

_MARKS = {"yes", "no", "y", "n", "true", "false", "ok", "ja", "nein", "x", "✓", "✔"}


class Square(NamedTuple):
    """The row `top` and the column `left` have the labels of `columns` and `rows`."""

    top: int
    left: int
    rows: list[int]
    columns: list[int]

    def cells(self, table: Table) -> str:
        return table.address([self.top, *self.rows], [self.left, *self.columns])

    def sample(self, table: Table) -> list[str]:
        cells = (table.row(row, self.columns[:SAMPLE]) for row in self.rows[:SAMPLE])
        return [cell for row in cells for cell in row if cell]

    def turned(self) -> "Square":
        return Square(self.left, self.top, self.columns, self.rows)


def with_corner(table: Table) -> Table:
    """R writes no corner, so that its labels stand one column to the left."""
    for top in range(table.height - 2)[:SAMPLE]:
        is_short = table.lengths is None or table.lengths[top] < table.columns[-1]
        if is_short and table.filled[top, :-1].all() and not table.filled[top, -1]:
            names = [loose(name) for name in table.row(top)[:-1] if not words.names_visits(name)]
            side = [*map(loose, table.column(0, slice(top + 1, top + 1 + len(names))))]
            if len(set(side)) > 1 and sorted(names) == sorted(side):
                values = table.values.copy()
                values[top] = np.roll(values[top], 1)
                return replace(table, values=values)
    return table


def guess(table: Table, options: Options) -> Options | None:
    if (square := square_in(table, options)) is None:
        return None
    marks = {*square.sample(table)} - {"-"}
    if marks and {*map(plain, marks)} <= _MARKS and len(square.rows) > 1 + (marks == {"x"}):
        fact = f"it has no costs, only marks such as {quote(min(marks))}"
        raise InputError(f"{fact}; write a number for each move that is allowed, and x for others")
    if not options.layout and len(square.rows) > 2:
        square = _without_margins(table, square)
    cells = _with_the_rest(table, square, options).cells(table)
    direction = options.direction or _direction(table, square)
    return replace(options, layout="matrix", header=True, cells=cells, direction=direction)


def square_in(table: Table, options: Options) -> Square | None:
    """The row and the column that share the most names, around cells that could be costs."""
    best, numeric = None, {r for r in table.heads if table.holds_costs([r], range(table.width))}
    tops = [r for r in table.heads if not {r, r - 1, r - 2} <= numeric or r in table.starts[:HEAD]]
    for top in tops if options.header is not False else []:
        names = [*filter(None, table.row(top))]
        if len(names) - len({*names}) > max(SAMPLE, len(names) // 10):
            continue
        for left in dict.fromkeys([*range(table.width)[:6], *range(table.width)[-3:]]):
            square = _shared_names(table, top, left)
            # Of two columns with all the names, one may be a list's, beyond an empty column.
            is_nearer = best and best.top == top and left < best.columns[0]
            is_nearer = is_nearer and best and table.gaps[left] > table.gaps[best.left]
            least = len(best.rows) - bool(is_nearer) if best else int(table.height > 2)
            if len(square.rows) > least and _are_labels(table, square, options):
                best = square
        if best and 2 * len(best.columns) > table.width:
            break
    return best


def _shared_names(table: Table, top: int, left: int) -> Square:
    near, header = range(top + 1, table.height)[: 2 * table.width + HEAD], table.row(top)
    side = table.column(left, near)
    keys = {*map(loose, side)} - {""}
    columns = [c for c, name in enumerate(header) if loose(name) in keys and c != left]
    finder, rows = Finder([header[c] for c in columns]), dict[int | None, int]()
    for row, name in zip(near, side, strict=True) if columns else ():
        rows.setdefault(finder.in_cell(name), row)
    return Square(top, left, [row for city, row in rows.items() if city is not None], columns)


def _are_labels(table: Table, square: Square, options: Options) -> bool:
    top, left, rows, columns = square
    header, cells = table.row(top, columns), square.sample(table)
    if names := {loose(name) for name in header[:SAMPLE] if not is_cost(name)}:
        # A list of moves has names under names, or a cost beside them.
        is_move = len(rows) < 3 and table.has_numbers(top) and not is_number(table.text(top, left))
        is_filled = any(is_cost(cell) or plain(cell) in _MARKS for cell in cells) or not cells
        return is_filled and not is_move and names.isdisjoint(map(loose, cells))
    after, corner = [*filter(None, table.row(top)[left + 1 :])], table.text(top, left)
    numbers = [*filter(is_cost, after)]
    if len({*numbers}) < len(numbers) - 1 or 3 * len(rows) < 2 * len(numbers) or len(rows) < 2:
        return False
    if table.filled[top + 1 :, columns].all(axis=1).sum() >= 2 * len(rows):
        return False  # a list, in which a few numbers match by chance
    diagonal = [table.text(top + i, left + i) for i in range(1, min(len(rows), len(after)) + 1)]
    is_unlike = any(plain(cell) != plain(corner) for cell in diagonal) and not is_number(corner)
    if not table.filled[rows, :left].any() and (is_unlike or len(numbers) < len(after)):
        return True
    if corner and not is_cost(corner):
        return True
    around = [r for r in (top - 1, rows[-1] + 1) if 0 <= r < table.height]
    goes_on = table.filled[around][:, [left, *columns]].all(axis=1).any()
    if goes_on or table.filled[rows, :left].any() or {len(numbers), rows[-1] - top} != {len(rows)}:
        return False
    if options.header or options.size in (len(rows), len(rows) + 1):
        return options.header or options.size == len(rows)
    return _are_numbered(table, square)


def _are_numbered(table: Table, square: Square) -> bool:
    """The corner is like the diagonal, so the numbers beside it may be the first city's costs."""
    top, left, rows, columns = square
    header, is_blank = table.row(top, columns), not table.filled[top, left]
    sizes, labels = table.sizes(rows[:SAMPLE], columns[:SAMPLE]), table.sizes([top], columns)
    is_aligned = [*map(loose, header)] == [*map(loose, table.column(left, rows))]
    is_strange = is_aligned and not np.array_equal(sizes, sizes.T, equal_nan=True)  # for costs
    if len(rows) > 2 and is_strange + is_blank + (is_aligned and counts_up(header)) > 1:
        return True
    are_articles = labels.min() > 10 * np.nanmax(sizes, initial=0)
    is_doubtful = is_strange or are_articles or (len(rows) > 3 and counts_up(header))
    if is_blank or (len(rows) > 2 and is_doubtful):
        raise refusal(f"row {table.rows[top]} and its column could be labels or costs", "header")
    return False


def _without_margins(table: Table, square: Square) -> Square:
    """A pivot table's totals have one name on both sides, as a city has."""
    top, left, rows, columns = square
    finder = Finder(table.column(left, rows))
    for column in columns[-1], columns[0], columns[-2]:
        row = rows[finder.find(name := table.text(top, column)) or 0]
        others = [r for r in rows if r != row], [c for c in columns if c != column]
        rest, [[corner]] = Square(top, left, *others), table.sizes([row], [column])
        across, is_total = table.sizes([row], rest.columns), words.names_total(name)
        is_plain = corner == 0 or (np.ptp(across) == 0 and not corner > across.max())
        may_be = not is_plain and (is_total or len(rows) > 3) and table.sums_up(row, *others)
        if may_be and table.turned().sums_up(column, *others[::-1]):
            remark(f"the row and the column {quote(name)} hold sums or means, and were left out")
            return rest
        if (
            words.clarity(name) > 1
            and table.filled[rows[1], columns[1]] > table.filled[row, column]
        ):
            return rest  # the visits, given twice
        if is_total and (
            corner > across.max() or table.filled[row, column] < table.filled[rows[1], columns[1]]
        ):
            fact = f"{quote(name)} looks like a total, but does not add up"
            when = "if it is a city, set --layout matrix; if not, "
            raise refusal(fact, "cells", rest.cells(table), when=when)
    return square


def _strays(table: Table, square: Square) -> dict[int, str]:
    """The other rows that have numbers under most of the labels, and are no visits or totals."""
    top, left, rows, columns = square
    could_be = 2 * table.filled[:, columns].sum(axis=1) > len(columns)
    could_be[[top, *rows]] = False
    found = {}
    for row in np.flatnonzero(could_be).tolist()[:HEAD]:
        cells = table.row(row, columns[:SAMPLE])
        name = table.text(row, left) or table.text(row, max(left - 1, 0))
        is_numeric = 2 * sum(map(is_number, cells)) > len(cells)
        if is_numeric and cells != table.row(top, columns[:SAMPLE]):
            is_total = table.sums_up(row, rows, columns) and (words.names_total(name) or rows[2:])
            if not (is_total or words.names_visits(name) or words.names_batch_size(name)):
                found[row] = name
    return found


def _with_the_rest(table: Table, square: Square, options: Options) -> Square:
    """A row or a column of numbers with no partner may be a city that was lost."""
    top, left, rows, columns = square
    down, across = _strays(table, square), _strays(table.turned(), square.turned())
    wider = Square(top, left, sorted([*rows, *down]), sorted([*columns, *across]))
    if down and across and is_shifted(table.within(wider.cells(table))):
        return wider
    idle, facts = [row for row, name in down.items() if words.names_idle(name)][:1], []
    asked = {*(options.where or ()), *(options.columns or {}).values()}
    for column, name in across.items():
        touches = columns[0] - 1 <= column <= columns[-1] + 1 and name not in asked
        is_detail = words.names_id(name) or words.names_detail(name)
        if touches and not is_detail and table.gaps[column] <= table.gaps[columns[-1]]:
            facts.append(f"the column {quote(name or table.name(None, column))} has no row")
        elif name not in asked and not counts_up(table.column(column, rows)):
            remark(f"the numbers under {quote(name or table.name(None, column))} were not used")
    for row in [row for row in down if row not in idle][:1]:
        if (first := Finder(table.column(left, rows)).find(down[row])) is not None:
            one_machine(table, top, (rows[first], row), [left, *columns], options)
            starts = [start for start in table.starts if rows[-1] < start <= row][-1:]
            again = (f"{table.rows[start]}:{table.rows[-1]}" for start in starts)
            fact = f"row {table.rows[row]}: the label {quote(down[row])} appears twice"
            raise refusal(fact, "cells", square.cells(table), *again)
        facts.append(f"row {table.rows[row]} {quote(down[row])} has no column")
    if facts:
        says_from = top > 0 and _ends_in(table.row(top - 1, columns)) == "f"
        cells = table.address([top - 1] * says_from + [top, *rows], [left, *columns])
        fact = f"the matrix is not square: {' and '.join(facts[:3])}"
        raise refusal(fact, "cells", cells, when="to leave that out, ")
    table.refuse_overhang(top, rows)
    return square._replace(rows=rows + idle)


def _ends_in(cells: list[str]) -> str:
    """'f' for a word such as from, and 't' for to, if the cells say little else."""
    found = words.words(" ".join(cells[:SAMPLE]))
    said = "".join("f" * (word in words.FROM) + "t" * (word in words.TO) for word in found)
    return said if len(found) <= 2 * len(said) else ""


def _direction(table: Table, square: Square) -> str | None:
    """Whether the corner, or a word beside the labels, says that the columns are 'from'."""
    top, left, rows, columns = square
    corner = _ends_in([text := table.text(top, left)])
    above = _ends_in(table.row(top - 1, columns)) if top else ""
    beside = _ends_in(table.column(left, range(top + 1, rows[0])) + table.row(rows[0], range(left)))
    is_prefixed = all(plain(label).startswith("from ") for label in table.row(top, columns))
    is_drawn = corner == "tf" and re.search(r"[\\↓→]", text)
    if is_prefixed or is_drawn or above == "f" or (beside, corner) == ("t", "f"):
        remark("the columns were read as 'from', as the table says", "direction", "columns", "rows")
        return "columns"
    if corner in ("t", "tf") and beside != "f" and above != "t":
        fact = f"the corner {quote(text)} may mean that the rows are 'to'"
        raise refusal(fact, "direction", "rows", "columns")
    return None
