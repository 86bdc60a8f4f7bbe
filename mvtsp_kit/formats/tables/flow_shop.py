"""The times of jobs on machines. They are read as a no-wait flow shop, but only when asked.

The same files serve other flow-shop problems, whose optima differ.
"""

from dataclasses import replace

import numpy as np

from ...model import CostMatrix, InputError, Origin
from ...scheduling import EMPTY_LINE, no_wait_costs
from .. import limits
from ..advice import quote, refusal, remark
from ..cells import words
from ..cells.labels import as_labels, counts_up, told_apart
from ..cells.spelling import is_digits
from ..cells.table import Table
from ..costs import Draft
from ..options import Options
from .block import Block


def _are_stages(names: list[str]) -> bool:
    return len(names) > 1 and all(map(words.names_stage, names))


def _has_pairs(table: Table, block: Block) -> bool:
    """Whether every other number is a machine's, as OR-Library writes them."""
    first = table.row(block.rows[0], block.columns[::2])
    numbers = sorted(first, key=lambda number: (len(number), number))
    is_counted = block.counts[1:2] == (len(numbers),)
    is_route = numbers[0] in ("0", "1") and (counts_up(numbers) or is_counted)
    if len(block.columns) % 2 or not is_route or not all(map(is_digits, first)):
        return False
    routes = {tuple(table.row(row, block.columns[::2])) for row in block.rows}
    is_likely = is_counted or (len(block.rows) > 2 and len(block.rows) * len(first) > 8)
    if not is_likely or any({*route} != {*first} for route in routes):
        return False
    if len(routes) > 1:
        fact = "this is a job shop, whose jobs pass the machines in different orders"
        raise InputError(f"{fact}; only a flow-shop can be read as a tour")
    return True


def refuse_unasked(table: Table, block: Block) -> None:
    """A line that counts jobs and machines, their numbers or their names give a shop away."""
    times = block if block.top is None else block.without_ids(table)
    shape, sides = [len(times.rows), len(times.columns)], (times.across(table), times.down(table))
    is_square = shape[0] == shape[1]
    is_counted = sorted(block.counts[:2]) == sorted(shape) and min(shape) > 1
    has_two_lists = is_square and all(sides) and not any(map(counts_up, sides))
    is_shop = is_counted or has_two_lists or any(map(_are_stages, sides))
    if _has_pairs(table, block) or (is_shop and not times.looks_like_costs(table)):
        fact = "this looks like the times of jobs on machines, and not like the costs of moves"
        rival = "matrix" if is_square else "points" if shape[1] == 2 else "moves"
        when = "for the least makespan when no job may wait, "
        raise refusal(
            fact, "layout", "flow-shop", *[rival] * (is_square or shape[1] < 4), when=when
        )


def guess(table: Table, block: Block, options: Options) -> Options:
    """`direction` is 'columns' if each column is a job."""
    rows, columns, across = block.rows, block.columns, block.across(table)
    # With two machines a count line looks like a job, and a second shop like more of them.
    for end in [len(rows), *(rows.index(start) for start in table.starts if start in rows[1:])]:
        if not block.counts and table.sample(rows[0]) == [str(end - 1), "2"]:
            block = block._replace(rows=rows[1:end], others=(*block.others, *rows[end:]))
    is_turned = _are_stages(block.down(table)) and not _are_stages(across)
    if _has_pairs(table, block):
        if block.counts[:1] > (len(rows),):
            raise InputError(f"it counts {block.counts[0]} jobs, but {len(rows)} whole rows follow")
        block = block._replace(columns=columns[1::2])
    elif block.counts[:2] == (len(columns), len(rows)):  # Taillard, who also gives a seed
        is_turned = len(block.counts) > 2 or len(rows) != len(columns)
    elif len(across) > 2 and not words.names_stage(across[0]):
        block = block.without_ids(table)
    if block.others:
        fact = f"only the flow shop that ends in row {table.rows[block.rows[-1]]} was read"
        remark(fact, "cells", when="to read another, ")
    return replace(
        options,
        header=block.top is not None,
        cells=block.cells(table),
        columns=None if block.left is None else {"name": table.name(None, block.left)},
        direction=options.direction or ("columns" if is_turned else "rows"),
    )


def read(table: Table, options: Options) -> Draft:
    top, left = int(bool(options.header)), int(bool(options.columns))
    unit = words.unit_in(table.text(0, left)) if top else None
    if options.direction == "columns":
        table, top, left = table.turned(), left, top
    rows, columns = range(top, table.height), range(left, table.width)
    limits.CITIES.check(len(rows) + 1, f"a flow shop of {len(rows):,} jobs")
    limits.OPERATIONS.check(len(rows) * len(columns), "the flow shop")
    names = as_labels(table.values[top:, 0] if left else [], as_given=table.keeps_labels)
    if EMPTY_LINE in (jobs := told_apart(names) or [*range(len(rows))]):
        raise InputError(f"a job cannot be called {quote(EMPTY_LINE)}, as the empty line is")
    times = table.numbers(rows, columns, options.decimal)
    for index in np.flatnonzero(times.blank | times.forbidden | (times.scaled < 0))[:1]:
        cell = rows[index // len(columns)], columns[index % len(columns)]
        raise InputError(f"{table.place(*cell)}: {quote(table.text(*cell))} is not a time")
    origin = Origin(layout="flow-shop", unit=times.unit or unit)
    matrix = CostMatrix(*no_wait_costs(times.scaled.reshape(len(jobs), -1)), times.scale, origin)
    draft = Draft([EMPTY_LINE, *jobs], matrix, fixed_visits={EMPTY_LINE: 1}, start=EMPTY_LINE)
    lines = draft.columns if table.is_turned else draft.rows
    lines.update({int(table.rows[row]): job for job, row in enumerate(rows)})
    return draft
