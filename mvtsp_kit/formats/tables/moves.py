"""The costs in a list with one move in each row."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import InputError
from .. import limits
from ..advice import quote, quote_some, refusal, remark
from ..cells import words
from ..cells.labels import as_labels, loose
from ..cells.numbers import Numbers
from ..cells.quantity import known_unit
from ..cells.spelling import text_of
from ..cells.table import HEAD, SAMPLE, Table
from ..costs import Draft, draft_of
from ..options import Options
from .where import filled_down, one_machine


class _Ends(NamedTuple):
    """The city at each end of each move. With `has_idle`, no move leads to the last one."""

    labels: list[Hashable]
    origins: NDArray[np.intp]
    targets: NDArray[np.intp]
    has_idle: bool


def read(table: Table, options: Options) -> Draft:
    roles, top = table.locate(options.columns)[1], 0 if options.header else None
    rows = np.arange(int(bool(options.header)), table.height)
    labels, u, v, has_idle = _ends(table, rows, roles)
    n, moves = len(labels), u * len(labels) + v
    listed = _costs(table, top, rows, roles.get("cost"), options)
    given = np.flatnonzero(~listed.blank)[::-1]
    firsts = np.full(n * n, -1)  # the first row that gives a cost for each move
    firsts[moves[given]] = given
    blank = firsts < 0
    scaled, barred = listed.scaled[firsts] * ~blank, listed.forbidden[firsts] & ~blank
    differs = (scaled[moves] != listed.scaled) | (barred[moves] != listed.forbidden)
    for row in np.flatnonzero(differs & ~listed.blank)[:1]:
        clash = rows[[firsts[moves[row]], row]].tolist()
        one_machine(table, top, clash, roles.values(), options)
        costs = (f"{quote(table.text(r, roles['cost']))} in row {table.rows[r]}" for r in clash)
        move = f"the move from {labels[u[row]]} to {labels[v[row]]}"
        raise InputError(f"{move} costs {' but '.join(costs)}")
    known = ~blank.reshape(n, n) & ~np.eye(n, dtype=bool)
    if not options.direction and known[: n - has_idle].any() and not (known & known.T).any():
        ways = ("both", "rows") if "cost" in roles else ("rows", "both")
        question = "Does each cost hold both ways?"
        raise refusal("no pair is listed both ways", "direction", *ways, question=question)
    numbers = Numbers(scaled, listed.scale, blank, barred, listed.unit)
    draft = draft_of(numbers, labels, options, has_idle=has_idle)
    if table.width > len(roles):
        draft.rows = dict(zip(table.rows[rows].tolist(), u.tolist(), strict=True))
    return draft.note(layout="moves")


def _ends(table: Table, rows: NDArray[np.intp], roles: dict[str, int]) -> _Ends:
    """Spellings of a name are joined, unless two moves would become one."""
    ends = filled_down(table, roles["from"], rows), table.values[rows, roles["to"]].tolist()
    places: dict[Any, int] = defaultdict(count().__next__)
    u, v = (np.fromiter(map(places.__getitem__, names), np.intp, len(rows)) for names in ends)
    for role, names in zip(("from", "to"), ends, strict=True) if "" in places else ():
        if "" in names:
            place = table.place(rows[names.index("")], roles[role])
            raise InputError(f"{place}: the move has no name there")
    if table.lengths is not None and "cost" in roles:
        for short in np.flatnonzero(table.lengths[rows] < table.columns[roles["cost"]])[:HEAD]:
            if ends[1][short] not in ends[0]:
                raise InputError(f"row {table.rows[rows[short]]} ends before its cost")
    firsts: dict[Any, int] = {}
    keys = places if table.keeps_labels else (loose(text_of(name)) for name in places)
    same = np.array([firsts.setdefault(key, place) for place, key in enumerate(keys)])
    limits.CITIES.check(len(firsts), f"a list of {len(firsts):,}")
    size, names = len(same), list(places)
    if len(firsts) < size and len({*same[u] * size + same[v]}) < len({*u * size + v}):
        same = np.arange(size)
    order = np.unique(same).tolist()
    spelled: list[Any] = as_labels([names[place] for place in order], as_given=table.keeps_labels)
    labels = dict(zip(order, spelled, strict=True))
    reached = {*same[np.flatnonzero(np.bincount(v))].tolist()}
    if all(type(label) is int for label in spelled):
        order.sort(key=labels.__getitem__)
    idle = [p for p in order if p not in reached and words.names_idle(str(labels[p]))][:1]
    order = [place for place in order if place not in idle] + idle
    cities = np.zeros(size, np.intp)
    cities[order] = np.arange(len(order))
    return _Ends([labels[place] for place in order], cities[same][u], cities[same][v], bool(idle))


def _costs(
    table: Table, top: int | None, rows: NDArray[np.intp], column: int | None, options: Options
) -> Numbers:
    """Their unit stands in the cells, in the next column, or else in the heading."""
    if column is None:
        remark("it has no column of costs, so each move was given the cost 1")
        return Numbers(np.ones(len(rows), np.int64), 1, *np.zeros((2, len(rows)), bool))
    listed = table.numbers(rows, [column], options.decimal, options.forbidden)
    beside = {*table.values[rows, column + 1]} - {""} if column + 1 < table.width else set()
    units = sorted({known_unit(str(cell)) for cell in beside}) if len(beside) < SAMPLE else []
    if len(units) > 1 and all(units):
        fact = f"column {table.columns[column + 1]} has {quote_some(units)}"
        raise InputError(f"the costs must all be in one unit, but {fact}")
    heading = "" if top is None else table.text(top, column)
    return listed._replace(unit=listed.unit or min(units, default="") or words.unit_in(heading))
