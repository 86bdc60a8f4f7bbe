"""Which columns of a list hold from, to and cost."""

from itertools import pairwise, product
from typing import NamedTuple

from ...model import InputError
from .. import remedies
from ..cells.grid import SAMPLE, Grid, holds_costs, holds_names
from ..cells.headings import FROM, TO, names_costs, names_id, names_machine, names_visits, words
from ..cells.labels import counts_up, is_whole, loose
from ..cells.spelling import is_cost
from ..draft import Mismatch, Reading
from ..quoting import quote_some

Sides = tuple[int, int]  # the columns of origins and of targets

_HEAD = 4 * SAMPLE  # rows enough to tell what a list's columns hold


class Columns(NamedTuple):
    first_row: int
    origin: int
    target: int
    cost: int | None  # None if the list only says which moves there are


def under_headings(grid: Grid, reading: Reading) -> Columns:
    """Under headings such as From and To, or any headings over two columns of the same names."""
    for top, header in enumerate(grid.rows[:SAMPLE] if reading.header is not False else []):
        if len(grid.filled(top)) < 2 or (sides := _sides(grid, top)) is None:
            continue
        body = range(top + 1, min(top + 1 + _HEAD, len(grid.rows)))
        if numeric := _numeric_columns(grid, header, body, sides):
            cost = _cost_column(header, numeric, reading)
            _doubt_headings(header, sides, cost, reading)
            return Columns(top + 1, *sides, cost)
        if _has_only(grid, header, body, sides):
            return Columns(top + 1, *sides, None)
    raise Mismatch("no headings such as From and To stand over its columns")


def _numeric_columns(grid: Grid, header: list[str], body: range, sides: Sides) -> list[int]:
    return [
        column
        for column, heading in enumerate(header[:SAMPLE])
        if heading and column not in sides and not names_visits(heading)
        if names_costs(heading) or (FROM | TO).isdisjoint(words(heading))
        if holds_costs(grid.column(column, body))
    ]


def _has_only(grid: Grid, header: list[str], body: range, sides: Sides) -> bool:
    """Whether there is no other column, but for a data frame's numbers of the rows."""
    others = (c for c in range(grid.width) if c not in sides and any(grid.column(c, body)))
    return bool(body) and all(not header[c] and counts_up(grid.column(c, body)) for c in others)


def _sides(grid: Grid, top: int) -> Sides | None:
    """The columns of origins and targets under this header: those that name the same cities.

    'Valid from' and 'Time to clean' do not. Failing any such word, two columns of names may.
    """
    header, body = grid.rows[top][:SAMPLE], range(top + 1, len(grid.rows))
    pairs = _from_and_to(header)
    sure = [pair for pair in pairs if not any(names_costs(header[c]) for c in pair)]
    if len(pairs) == len(sure) == 1:
        return sure[0]
    if not pairs and 3 < grid.width <= SAMPLE and len(grid.filled(top)) > 2 and holds_names(header):
        pairs = [pair for pair in _pairings(grid, body) if all(header[c] for c in pair)]
    shared = {pair: count for pair in pairs if (count := _count_shared(grid, body, pair))}
    return max(
        shared, key=lambda pair: (pair in sure, shared[pair]), default=next(iter(sure), None)
    )


def _from_and_to(header: list[str]) -> list[Sides]:
    named = [set(words(heading)) for heading in header]
    origins = [c for c, found in enumerate(named) if found & FROM and not found & TO]
    targets = [c for c, found in enumerate(named) if found & TO and not found & FROM]
    return list(product(origins, targets)) or _run_together(header)


def _run_together(header: list[str]) -> list[Sides]:
    """Headings such as FROMSKU and TOSKU."""
    upper = [heading.upper() for heading in header]
    pairs = product(range(len(header)), repeat=2)
    return [(a, b) for a, b in pairs if upper[a] != upper[a].replace("FROM", "TO") == upper[b]]


def _count_shared(grid: Grid, rows: range, sides: Sides) -> int:
    tails, heads = (set(map(loose, set(grid.column(column, rows)))) for column in sides)
    return len(tails & heads - {""})


def _pairings(grid: Grid, rows: range) -> list[Sides]:
    """Neighbours that hold the same names, in more pairs than a list of the cities would."""
    names = [column for column in range(grid.width) if holds_names(grid.column(column, rows))]
    found = []
    for first, second in pairwise(names):
        pairs = {(row[first], row[second]) for row in grid.rows[rows.start :] if row[second]}
        tails, heads = {tail for tail, _ in pairs}, {head for _, head in pairs}
        if len(pairs) > len(tails | heads) and 2 * len(tails & heads) >= len(tails | heads):
            found.append((first, second))
    return found


def _cost_column(header: list[str], numeric: list[int], reading: Reading) -> int:
    names = [header[column] for column in numeric]
    if (chosen := reading.choose(names)) is not None:
        return numeric[chosen]
    likely = [column for column in numeric if names_costs(header[column])]
    likely = likely or [c for c in numeric if not _names_key(header[c])] or numeric
    if len(likely) > 1:
        fact = f"any of the columns {quote_some(names)} could be the costs"
        raise InputError(fact, remedy=remedies.measure([header[column] for column in likely]))
    return likely[0]


def _names_key(heading: str) -> bool:
    return names_id(heading) or (names_machine(heading) and not any(map(str.isdigit, heading)))


def _doubt_headings(header: list[str], sides: Sides, cost: int, reading: Reading) -> None:
    origin, target = (set(words(header[column])) for column in sides)
    is_sure = names_costs(header[cost]) or sum(map(bool, header)) == 3 or reading.table
    if not (origin & FROM and target & TO and is_sure):
        _note_columns([header[column] for column in (*sides, cost)], reading)


def _note_columns(names: list[str], reading: Reading) -> None:
    origin, target, cost = names
    ways = ({"from": u, "to": v, "cost": cost} for u, v in [(origin, target), (target, origin)])
    fact = f"the columns {quote_some(names)} were read as from, to and cost"
    reading.warn(fact, remedies.columns(reading, "to say which is which, ", *ways))


def by_shape(grid: Grid, reading: Reading) -> Columns:
    """With no such headings: two columns that name the same cities, and the costs after them."""
    widths = [len(grid.filled(row)) for row in range(min(len(grid.rows), _HEAD))]
    width = max(widths)
    if not 2 <= width <= SAMPLE:
        raise Mismatch(f"its rows have {width} cells, and a move has from, to and cost")
    full = [row for row, count in enumerate(widths) if count == width]
    filled = [column for column, cell in enumerate(grid.rows[full[-1]]) if cell]
    origin, target, cost = _three_of(grid, filled, range(full[0], len(grid.rows)), reading)
    first = _first_move(grid, full, Columns(0, origin, target, cost), reading)
    rows = [row for row in grid.rows[first:] if row[origin] and row[target]]
    above = grid.rows[first - 1] if first else [""] * grid.width
    headings = [above[column] for column in (origin, target, cost) if column is not None]
    is_told = bool(reading.layout) or (all(headings) and names_costs(headings[-1]))
    _check_is_list([(row[origin], row[target]) for row in rows], rows[0][origin:], reading, is_told)
    if len(headings) == 3 and all(headings):
        _note_columns(headings, reading)
    return Columns(first, origin, target, cost)


def _three_of(
    grid: Grid, filled: list[int], rows: range, reading: Reading
) -> tuple[int, int, int | None]:
    if len(filled) <= 3:
        return filled[0], filled[1], filled[2] if len(filled) == 3 else None
    numeric = [column for column in filled if holds_costs(grid.column(column, rows))]
    pairs = _pairings(grid, rows)
    if reading.layout and not pairs:
        pairs = [max(pairwise(filled[:-1]), key=lambda pair: _count_shared(grid, rows, pair))]
    after = [column for column in numeric if pairs and column > pairs[0][1]]
    if len(after) != 1:
        raise Mismatch(
            "no two columns name the same cities and have one column of costs after them"
        )
    return *pairs[0], after[0]


def _first_move(grid: Grid, full: list[int], columns: Columns, reading: Reading) -> int:
    """The first row that has a cost, or with no costs, the first whose names stand again."""
    _, origin, target, cost = columns
    full = [
        row
        for row in full[bool(reading.header) :]
        if grid.rows[row][origin] and grid.rows[row][target]
    ]
    if cost is not None:
        rows = (row for row in full if is_cost(grid.rows[row][cost]))
    else:
        rest = grid.rows[full[0] + 1 :] if full else []
        later = {row[column] for row in rest for column in (origin, target)}
        rows = (r for r in full if later & {grid.rows[r][origin], grid.rows[r][target]})
    if (first := next(rows, None)) is None:
        raise Mismatch("no row has two names and a cost")
    return first


def _check_is_list(
    moves: list[tuple[str, str]], first_row: list[str], reading: Reading, is_told: bool
) -> None:
    tails, heads = ([move[side] for move in moves] for side in (0, 1))
    origins, targets = set(map(loose, set(tails))), set(map(loose, set(heads)))
    n, has_costs = len(origins | targets), len(first_row) > 2
    if len(origins & targets) < (1 if has_costs and not reading.layout else n / 2):
        raise Mismatch("its first two columns do not name the same cities")
    if not holds_costs(heads) or (is_told and 2 * len(origins & targets) >= n):
        return
    # Numbers throughout could be points, or a matrix with a row too many, so ask for every pair.
    is_complete = origins == targets or len(moves) in (n * (n - 1) // 2, n * (n + 1) // 2)
    is_matrix = len(moves) <= 3 or (len(moves) == 4 and counts_up(first_row))
    are_ids = all(map(is_whole, {*tails, *heads})) and len(set(moves)) == len(moves)
    if is_matrix or not (has_costs and are_ids and is_complete):
        raise Mismatch("its first two columns could as well be costs or coordinates")
