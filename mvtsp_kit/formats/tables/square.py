"""The last rule: one square of numbers, with labels on one side or on none."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...model import InputError
from ..advice import quote, quote_some, refusal, remark
from ..cells import words
from ..cells.labels import counts_up
from ..cells.table import HEAD, SAMPLE, Table
from ..options import Options
from .block import Block, widths_of


def guess(table: Table, block: Block, options: Options) -> Options | None:
    if triangle := _steps(table, block, options):
        return triangle
    rows, columns, n = block.rows, block.columns, len(block.columns)
    idle = [r for r, name in zip(rows, block.down(table), strict=False) if words.names_idle(name)]
    if len(rows) == n + 1 and idle:
        block = block._replace(rows=[row for row in rows if row != idle[0]] + idle[:1])
        return _found(table, block, options)
    if len(rows) == n + 1 and block.top is None and options.header is not False:
        if (
            options.header
            or options.size == n
            or (n > 2 and counts_up(table.row(rows[0], columns)))
        ):
            block = block._replace(top=rows[0], rows=rows[1:])
    elif len(rows) == n - 1 and (block.top is None or n > 3):
        block = block.without_ids(table)
    if len(block.rows) != len(block.columns) or (n == 1 and table.height > 2 - (block.top is None)):
        return None
    is_listed = len(rows) > 2 and counts_up(table.column(columns[0], block.rows))
    if is_listed and not options.layout and not block.looks_like_costs(table):
        each = "row" if block.top is None else quote(table.text(block.top, columns[0]))
        fact = f"the first column counts up, so these may be figures of each {each}, and no costs"
        raise refusal(fact, "layout", "matrix", "points")
    return _found(table, block, options)


def _found(table: Table, block: Block, options: Options) -> Options:
    block = block._replace(top=None) if options.header is False else block
    cells, sides = block.cells(table), (block.across(table), block.down(table))
    if all(sides) and not any(map(counts_up, sides)) and sides[0] != sides[1]:
        remark("the rows and the columns have other names, and were taken to be in the same order")
    below = range(table.height)[block.rows[-1] + 1 :][:1] if not sides[0] else []
    if any(len({*table.row(row)} & {*sides[1]}) > 1 for row in below):
        raise InputError("the labels of its columns stand below them; put them above")
    if block.others:
        rivals = (s for s in squares_in(table) if len(s.rows) >= len(block.rows))
        if others := [rival.cells(table) for rival in rivals if rival.rows != block.rows]:
            raise refusal("it has more than one square of numbers", "cells", cells, *others)
        rest = f"{len(block.others):,} rows of numbers, from row {table.rows[block.others[0]]}"
        remark(f"the costs are {cells}, and {rest}, were left out")
    return replace(options, layout="matrix", header=block.top is not None, cells=cells)


def _steps(table: Table, block: Block, options: Options) -> Options | None:
    """Rows that grow or shrink by one are a triangle, whose diagonal may be left out."""
    rows, left, n = block.rows, block.left, len(block.rows)
    widths = table.filled[np.ix_(rows, block.columns)].sum(axis=1).tolist()
    is_triangle = widths in ([*range(1, n + 1)], [*range(n, 0, -1)]) and n > 1
    if not is_triangle or block.top is not None or options.layout == "matrix":
        return None
    shortest, bare = (rows[0], rows[0] - 1) if widths[0] == 1 else (rows[-1], rows[-1] + 1)
    if left is not None:  # the city that needs no cost has only its name
        if bare not in range(table.height) or table.sample(bare) != [table.text(bare, left)]:
            return None
        block = block._replace(rows=sorted([*rows, bare]))
    elif n in (options.size, *block.counts) or not np.nansum(
        table.sizes([shortest], block.columns)
    ):
        return None
    elif not options.layout and n + 1 not in (options.size, *block.counts):
        fact = f"the triangle has {n} cities if it has a diagonal, and {n + 1} if not"
        raise refusal(fact, "layout", "triangle", "matrix", when="list the --visits of each, or ")
    return replace(options, layout="triangle", header=False, cells=block.cells(table))


def line_in(table: Table, block: Block) -> Block | None:
    """One line with a number for each pair of some cities, perhaps after their count."""
    if len(block.columns) == 2 and len(block.rows) > 2:
        is_headed = not table.filled[block.rows[0], block.columns[0]]
        block = block._replace(rows=block.rows[is_headed:]).without_ids(table)
    for rows in block.rows, block.rows[1:]:
        size = len(rows) * len(block.columns)
        is_half = math.isqrt(8 * size + 1) ** 2 == 8 * size + 1 and size > 2
        if is_half and 1 in (len(rows), len(block.columns)):
            return Block(rows, block.columns)
    return None


def squares_in(table: Table) -> list[Block]:
    """The squares among rows of numbers: runs of one width, or parts with one value as diagonal."""
    widths, found = widths_of(table), []
    runs = (run for rows in table.paragraphs()[:HEAD] for run in groupby(rows, widths.__getitem__))
    for n, run in runs:
        if 2 < n <= len(rows := [*run]) <= 2 * n:
            columns = np.flatnonzero(table.filled[rows[0]]).tolist()[-n:]
            for part in (rows[start : start + n] for start in range(len(rows) - n + 1)):
                if part == rows or len({*map(table.text, part, columns)}) == 1:
                    found.append(Block(part, columns, others=tuple({*rows} - {*part})))
    return found


def refuse(table: Table, block: Block | None, options: Options) -> InputError:
    """No rule fits, so say what the shape could be."""
    if any("[[" in cell for row in table.heads for cell in table.sample(row)):
        return InputError("it has nested lists within other text; save the costs alone, as JSON")
    if block is None:
        return InputError("it has no numbers, and so no costs")
    height, width = len(block.rows), len(block.columns)
    header = [] if block.top is None else table.sample(block.top)
    fact = f"its numbers are not square, but {height:,} by {width:,}"
    fact += f", under {quote_some(header, SAMPLE)}" if header else ""
    if options.layout:
        fact = f"it cannot be read with the layout {quote(options.layout)}: {fact}"
        return refusal(fact, "cells", form="B3:M14", when="leave --layout out, or ")
    if any(words.clarity(name) > 1 for name in header):
        fact = f"these look like orders, and not like costs: {fact}"
        return refusal(fact, "cells", form="B3:M14", when="give them as --visits, or ")
    if height == width + 1 > 3 and not (block.others or block.counts or header):
        return refusal(fact, "header", True, when="if the first row has labels, ")
    if squares := [square.cells(table) for square in squares_in(table)]:
        return refusal(fact, "cells", *squares, when="to read a square in it, ")
    if line_in(table, block):
        return refusal(fact, "layout", "triangle", when="if it has one cost for each pair, ")
    fact += "; if the last column has the counts, put 'visits' over it" * (width == height + 1)
    when = "name its --columns from=…,to=…,cost=…, or its --cells, or "
    return refusal(fact, "layout", "points", "flow-shop", "moves", when=when)
