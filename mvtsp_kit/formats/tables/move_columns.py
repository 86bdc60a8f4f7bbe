"""Which columns and rows of a table are a list of moves: by headings, or by shared names."""

import re
from dataclasses import replace
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from ...model import InputError
from ..advice import quote_some, refusal, remark
from ..cells import words
from ..cells.labels import counts_up, loose
from ..cells.spelling import is_cost, is_digits, is_number, text_of
from ..cells.table import HEAD, SAMPLE, Table
from ..options import Options
from ..sources.records import chosen

_LOOKED_AT = 2_000  # rows
_WIDEST = 4 * SAMPLE


def _names(table: Table, first: int, column: int) -> set[str]:
    cells = {*table.values[first : first + _LOOKED_AT, column]}
    return {loose(text_of(cell)) for cell in cells} - {""}


def _shared(table: Table, first: int, pair: tuple[int, int]) -> tuple[int, float]:
    """How many names two columns share, and what part of the shorter list that is."""
    a, b = (_names(table, first, column) for column in pair)
    return len(a & b), len(a & b) / max(1, min(len(a), len(b)))


def by_headings(table: Table, options: Options) -> Options | None:
    for top in table.heads:
        header, rows = table.row(top, slice(_WIDEST)), range(top + 1, table.height)
        short = sorted(range(len(header)), key=lambda column: len(header[column]))
        ends = ([c for c in short if words.names_end(header[c], e)] for e in (words.FROM, words.TO))
        pairs = [(a, b) for a, b in product(*ends) if a != b]
        is_square = len(rows) == table.width > 3 and table.holds_costs(rows, range(2))
        if pairs and rows and not is_square:
            pair = max(pairs, key=lambda pair: _shared(table, top + 1, pair))
            return _with_costs(table, top, top + 1, pair, options)
    return None


def by_names(table: Table, options: Options) -> Options | None:
    """Two columns share names. Numbers are names only in the first two of three columns."""
    widths = table.filled[: 5 * HEAD].sum(axis=1)
    first = int((widths >= max(2, np.median(widths))).argmax())
    rows, above = range(first, table.height), table.sample(first - 1) if first else []
    counts = [int(cell[:18]) for cell in above if is_digits(cell)] if len(above) == 2 else []
    body = rows[1:][:HEAD] or rows
    columns = np.flatnonzero(table.filled[body].any(axis=0)).tolist()[:SAMPLE]
    pairs = [*combinations((c for c in columns if not table.holds_costs(body, [c])), 2)]
    if not pairs and len(columns) > 1 and (options.layout or _are_numbered(table, rows, counts)):
        pairs = [(columns[0], columns[1])]
    if not pairs:
        return None
    pair = max(pairs, key=lambda pair: _shared(table, first, pair))
    shared, part = _shared(table, first + (len(rows) > 3), pair)
    if not options.layout and (part < 0.5 or shared < 1 + (len(columns) != 3)):
        return None
    if first and table.filled[first - 1, pair].all() and table.filled[first - 1].sum() > 2:
        first -= not table.has_numbers(first - 1)  # headings, but for that of an index
    known = _names(table, first + 1, pair[0]) | _names(table, first + 1, pair[1])
    is_new = known.isdisjoint(map(loose, table.row(first, pair))) and not table.has_numbers(first)
    if is_headed := is_new if options.header is None else options.header:
        headings = quote_some(table.row(first, pair))
        remark(f"{headings} were read as from and to", "direction", "rows", "columns")
    found = _with_costs(table, first if is_headed else None, first + is_headed, pair, options)
    ends = table.values[first + is_headed :][table.filled[first + is_headed :, pair[1]]][:, pair]
    n, moves = len({*ends.flat}), len(ends)
    if len(counts) == 2 and (counts[1] > moves or (counts[0] > n and counts[1] == moves)):
        fact = f"its first line counts {counts[0]:,} cities and {counts[1]:,} moves"
        raise InputError(f"{fact}, but it has {n:,} and {moves:,}")
    if not options.direction and len(counts) != 2 and _has_each_pair_once(ends, n):
        return replace(found, direction="both")
    return found


def _are_numbered(table: Table, rows: range, counts: list[int]) -> bool:
    """Whether three columns of numbers begin with two of cities: these repeat, or are counted."""
    ends = [table.column(column, rows[1:][:_LOOKED_AT]) for column in range(table.width)[:2]]
    if table.filled[rows[:HEAD]].sum(axis=1).max() != 3 or len(rows) < 4:
        return False
    repeats = len({*zip(*ends, strict=True)}) > max(len({*end}) for end in ends)
    is_headed = re.fullmatch(r"(\D{3,})1 \1[2] \D+", " ".join(table.sample(rows[0])))
    is_whole = all(is_digits(cell) for end in ends for cell in end[:HEAD] if cell)
    return is_whole and bool(repeats or is_headed or counts[1:] == [len(rows)])


def _has_each_pair_once(moves: NDArray[np.object_], n: int) -> bool:
    """Three moves in a ring more likely go one way."""
    between = {(u, v) for u, v in moves if u != v} if 2 * len(moves) <= n * (n + 1) else set()
    is_ring = n == 3 == len({u for u, _ in between})
    is_half = 2 * len(between) == n * (n - 1) and not any((v, u) in between for u, v in between)
    return is_half and not is_ring


def _with_costs(
    table: Table, top: int | None, first: int, pair: tuple[int, int], options: Options
) -> Options:
    rows = range(first, table.height)[:_LOOKED_AT]
    others = {*range(table.width)[:_WIDEST]} - {*pair}
    header = {c: "" if top is None else table.text(top, c) for c in sorted(others)}
    cells = {c: table.column(c, rows) for c in header}
    numeric = [c for c in header if table.holds_costs(rows, [c]) and any(map(is_number, cells[c]))]
    figures = [c for c in numeric if not words.names_other_figures(header[c])]
    varied = [c for c in figures if len({*cells[c]}) > 1 and not counts_up(cells[c])]
    named = [c for c in header if words.names_costs(header[c])]
    mistyped = [c for c in header if top is None and any(map(is_number, cells[c]))]
    costs = [c for c in named if c in numeric] or named or varied or figures or numeric or mistyped
    names = {table.name(top, c): c for c in (numeric if options.table else costs)}
    roles = {"from": pair[0], "to": pair[1]}
    if len(names) > 1 and top is None and not options.table:
        ways = ({r: table.name(top, c) for r, c in roles.items()} | {"cost": n} for n in names)
        raise refusal(f"any of {quote_some(names)} could be the costs", "columns", *ways)
    if names:
        roles["cost"], options = (
            names[chosen([*names], options.table)],
            replace(options, table=None),
        )
    return pointed(table, top, first, roles, options)


def pointed(
    table: Table, top: int | None, first: int, roles: dict[str, int], options: Options
) -> Options:
    """The options for these columns, without the notes, totals and other lists among the rows."""
    a, b, cost = roles["from"], roles["to"], roles.get("cost")
    keep = table.filled[:, b] & (np.arange(table.height) >= first)
    for row in (np.flatnonzero(~keep[first:] & table.filled[first:, cost or 0]) + first).tolist():
        is_total = any(map(words.names_total, words.words(table.text(row, a))))
        keep[row] = cost is not None and is_number(table.text(row, cost)) and not is_total
    for rows in table.paragraphs(first)[1:]:
        has_costs = cost is not None and any(map(is_cost, table.column(cost, rows[:HEAD])))
        if not has_costs and not any(cell in table.values[:, a] for cell in table.values[rows, b]):
            keep[rows] = False
    if top is not None:
        again = np.flatnonzero(table.values[:, b] == table.text(top, b))  # on each page
        keep[again[table.values[again, a] == table.text(top, a)]] = False
    elif cost is not None and options.header is None:  # headings, over columns given by letter
        keep[first] &= is_cost(table.text(first, cost) or "-")
    kept, head = np.flatnonzero(keep), np.array([] if top is None else [top], np.intp)
    if not kept.size:
        raise InputError("it lists no moves")
    if len(kept) > 2 and not table.has_numbers(kept[0]):
        rest = table.values[kept[1:]][:, [a, b]]
        if not any(cell in rest for cell in table.values[kept[0], [a, b]]):
            fact = f"row {table.rows[kept[0]]} looks like more headings, and not like a move"
            cells = table.address(np.r_[head, kept[1:]], range(table.width))
            raise refusal(fact, "cells", cells, when="to leave it out, ")
    if top is not None:
        table.refuse_overhang(top, kept)
    columns = {role: table.name(None, column) for role, column in roles.items()}
    cells = table.address(np.r_[head, kept], range(table.width))
    return replace(options, layout="moves", header=top is not None, cells=cells, columns=columns)
