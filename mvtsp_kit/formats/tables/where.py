"""One table for several machines or weeks, and the option that keeps the rows of one."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..advice import quote, quote_some, refusal
from ..cells import words
from ..cells.labels import Finder
from ..cells.spelling import text_of
from ..cells.table import SAMPLE, Indices, Table
from ..options import FileOptions

_MOST_VALUES = 50


def filled_down(table: Table, column: int, rows: Indices) -> list[Any]:
    """A pivot table writes a name only in the first of its rows."""
    places = np.maximum.accumulate(np.where(table.filled[rows, column], rows, rows[:1]))
    cells: list[Any] = table.values[places, column].tolist()
    return cells


def matching(table: Table, where: dict[str, str] | None) -> Table:
    """Follow each condition whose column is here. A list under headings of its own stays whole."""
    for name, wanted in (where or {}).items():
        if not table.has_column(name):
            continue
        top, found = table.locate({"where": name})
        first = 0 if top is None else top + 1
        is_other = (
            s
            for s in table.starts
            if s > first
            and not table.has_numbers(s)
            and table.filled[s].sum() > 1
            and table.row(s) != table.row(first - 1)
        )
        rows = np.arange(first, next(is_other, table.height))
        cells = filled_down(table, found["where"], rows)
        finder, values = Finder([wanted]), list(dict.fromkeys(cells))
        kept = {wanted} & {*values} or {
            value for value in values if finder.in_cell(text_of(value)) == 0
        }
        if not kept:
            ways = ({**(where or {}), name: text_of(value)} for value in values)
            raise refusal(f"no row has {quote(wanted)} under {quote(name)}", "where", *ways)
        dropped = rows[~np.fromiter(map(kept.__contains__, cells), bool, len(cells))]
        table = table.part(np.delete(np.arange(table.height), dropped))
    return table


def one_machine(
    table: Table, top: int | None, clash: Sequence[int], used: Collection[int], options: FileOptions
) -> None:
    """Ask which rows count, if a column parts two that `clash`, or with none, names machines."""
    rows, where = np.arange(0 if top is None else top + 1, table.height), options.where or {}
    others = [c for c in range(min(table.width, 2 * SAMPLE)) if c not in used]
    machines = [c for c in others if top is not None and words.names_machine(table.text(top, c))]
    for column in others if clash else machines * (options.where is None):
        cells, name = filled_down(table, column, rows), table.name(top, column)
        values = [text_of(value) for value in dict.fromkeys(cells) if value not in ("", name)]
        parts = not clash or cells[clash[0] - rows[0]] != cells[clash[1] - rows[0]]
        is_few = len(values) <= min(_MOST_VALUES, len(rows) // 2) or column in machines
        if parts and len(values) > 1 and is_few:
            ways = [dict[str, str]()] * (not clash) + [where | {name: value} for value in values]
            raise refusal(
                f"it has rows for each {quote(name)}: {quote_some(values)}", "where", *ways
            )
