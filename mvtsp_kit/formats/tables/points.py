"""A list of places with their coordinates."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import InputError
from .. import limits
from ..advice import quote, refusal, remark
from ..cells import words
from ..cells.coordinates import is_coordinate, pair_in, without_degrees
from ..cells.labels import as_labels, counts_up, told_apart
from ..cells.numbers import numbers_in
from ..cells.spelling import is_number
from ..cells.table import HEAD, SAMPLE, Table
from ..costs import Draft
from ..distances import GREAT_CIRCLE, Floats, distances_between
from ..options import AXES, Options
from .block import Block, block_in

_LARGEST = 10**15  # beyond which a double cannot hold a distance to the unit


def by_headings(table: Table, options: Options) -> Options | None:
    for top in table.heads:
        header, below = table.row(top, slice(4 * SAMPLE)), slice(top + 1, top + SAMPLE)
        named = [(axis, c) for c, name in enumerate(header) for axis in words.axes_in(name)]
        named = [(axis, c) for axis, c in named if any(map(is_coordinate, table.column(c, below)))]
        for kind in AXES[3:], AXES[:3]:
            axes = {axis: column for axis, column in named if axis in kind}
            if not axes.keys() >= {*kind[:2]}:
                continue
            if sum(axis in kind for axis, _ in named) > len(axes):
                raise refusal("each row has more than one place", "columns", form="name=…,x=…,y=…")
            block = (
                block_in(table) if "x" in kind and not (options.layout or options.metric) else None
            )
            if block and block.left is None and len(block.rows) == len(block.columns):
                if len(block.rows) > 2 and block.looks_like_costs(table):
                    return None
                if block == block.without_ids(table) or len(axes) == len(block.columns):
                    raise refusal("these may be points, or a matrix", "layout", "points", "matrix")
            return _with_names(table, top, top + 1, axes, options)
    return None


def by_pairs(table: Table, options: Options) -> Options | None:
    """Both coordinates in one cell, under any heading."""
    for column in range(table.width)[:SAMPLE]:
        cells = table.column(column, slice(HEAD))
        rows = [row for row, cell in enumerate(cells) if pair_in(cell)]
        if len(rows) > max(2, len(cells) // 2):
            top = rows[0] - 1 if rows[0] and cells[rows[0] - 1] else None
            return _unheaded(table, top, rows[0], {"x": column, "y": column}, options)
    return None


def by_shape(table: Table, block: Block, options: Options) -> Options | None:
    """Two columns of numbers, perhaps after names or ids."""
    head, n = table.sample(block.rows[0]), len(block.rows) - 1
    is_shape = head == [str(n), "2"]
    if is_shape or (head == ["0", "1"] and not table.filled[block.rows[0], 0]):  # or a data frame's
        block = block._replace(rows=block.rows[1:])
    rows, columns = block.rows, (block.without_ids(table) if block.columns[2:] else block).columns
    is_plain = len(columns) == 2 and len(rows) > 2 and not (block.others or block.counts[1:])
    is_plain = is_plain and not is_shape and not counts_up(table.column(columns[0], rows[1:]))
    if len(columns) < 2 or not (is_plain or options.layout):
        return None
    if len(block.counts) == 1 and block.counts[0] != len(rows):
        raise InputError(
            f"its first line counts {block.counts[0]:,} rows, but {len(rows):,} follow"
        )
    return _unheaded(table, block.top, rows[0], {"x": columns[0], "y": columns[1]}, options)


def _unheaded(
    table: Table, top: int | None, first: int, axes: dict[str, int], options: Options
) -> Options | None:
    """No heading says which axis is which, so latitude comes first, as people write it."""
    if options.metric == GREAT_CIRCLE:
        axes = {"latitude": axes["x"], "longitude": axes["y"]}
    found = _with_names(table, top, first, axes, options)
    if options.metric or options.layout:
        return found
    if _could_be_degrees(_coordinates(table.within(found.cells), found)):
        fact = "these could be degrees of latitude and longitude, or points in a plane"
        raise refusal(fact, "metric", GREAT_CIRCLE, "euclidean")
    return found if top is None or axes["x"] == axes["y"] else None


def _could_be_degrees(points: Floats) -> bool:
    """Whether they are in range, and have decimals to spare."""
    is_fine = (np.abs(points * 100 - np.rint(points * 100)) > 1e-6).mean() > 0.4
    largest = np.abs(points).max(axis=0)
    return bool(is_fine and 1 < largest.max() <= 180 and largest.min() <= 90)


def _with_names(
    table: Table, top: int | None, first: int, axes: dict[str, int], options: Options
) -> Options:
    rows = range(first, table.height)[:SAMPLE]
    others = [c for c in range(table.width)[: 4 * SAMPLE] if c not in axes.values()]
    header = {c: "" if top is None else table.text(top, c) for c in others}
    texts = [c for c in others if table.filled[rows, c].any() and not table.holds_costs(rows, [c])]
    texts.sort(key=lambda c: (not words.names_product(header[c]), -len({*table.column(c, rows)})))
    ids = [c for c in others if words.names_id(header[c]) or counts_up(table.column(c, rows[:3]))]
    names = texts + [c for c in ids if not words.names_visits(header[c])]
    found = pointed(table, top, first, axes | dict(zip(["name"], names, strict=False)), options)
    is_open = options.visits is None and not any(map(words.names_stops, header.values()))
    for name in filter(words.may_name_visits, header.values() if is_open else ()):
        fact = f"the numbers under {quote(name)} may or may not be visits"
        raise refusal(fact, "columns", found.columns | {"visits": name}, found.columns)
    return found


def pointed(
    table: Table, top: int | None, first: int, roles: dict[str, int], options: Options
) -> Options:
    """The options for these columns, without the notes and totals among the rows."""
    limits.CITIES.check(table.height - first - HEAD, f"a list of {table.height - first:,}")
    axes, name = [c for role, c in roles.items() if role in AXES], roles.get("name")
    given = [sum(map(is_coordinate, table.row(row, axes))) for row in range(table.height)]
    lists = (rows for rows in table.paragraphs(first) if any(given[r] == len(axes) for r in rows))
    names = [""] * table.height if name is None else table.column(name)
    rows = [row for rows in lists for row in rows if given[row] or names[row] not in ("", "EOF")]
    if not rows:
        raise InputError("it lists no coordinates")
    is_headed = table.filled[rows[0], axes].all() and not table.holds_costs(rows[:1], axes)
    if top is None and is_headed and not given[rows[0]]:  # over columns given by letter
        top = rows[0]
    rows = [row for row in rows if top is None or table.row(row) != table.row(top)]
    is_total = len(rows) > 2 and any(map(words.names_total, table.sample(rows[-1])))
    if is_total and (not given[rows[-1]] or table.sums_up(rows[-1], rows[:-1], axes)):
        rows.pop()
    columns = {role: table.name(None, column) for role, column in roles.items()}
    cells = table.address(rows if top is None else [top, *rows], range(table.width))
    return replace(options, layout="points", header=top is not None, cells=cells, columns=columns)


def _coordinates(table: Table, options: Options) -> Floats:
    """As (x, y), (x, y, z) or (longitude, latitude)."""
    roles, rows = table.locate(options.columns)[1], range(int(bool(options.header)), table.height)
    axes = [axis for axis in ("longitude", "latitude", *AXES[:3]) if axis in roles]
    columns = [roles[axis] for axis in axes]
    cells: NDArray[Any] = table.at(rows, columns)
    if columns[0] == columns[1]:
        written = words.axes_in(table.text(0, columns[0])) if options.header else []
        step = -1 if [*written, "latitude"][0] == axes[1] else 1
        for row, cell in enumerate(table.column(columns[0], rows)):
            cells[row, :2] = (pair_in(cell) or (cell, cell and "?"))[::step]

    def place(index: int) -> str:
        return table.place(rows[index // len(axes)], columns[index % len(axes)])

    listed = [without_degrees(c) if type(c) is str and not is_number(c) else c for c in cells.flat]
    numbers = numbers_in(listed, place, options.decimal, is_english=table.commas_separate)
    for index in np.flatnonzero(numbers.blank | numbers.forbidden)[:1]:
        raise InputError(f"{place(index)}: a coordinate is missing")
    for index in np.flatnonzero(np.abs(numbers.scaled) // numbers.scale > _LARGEST)[:1]:
        raise InputError(f"{place(index)}: the coordinate is over the limit of 1e15")
    values = [value / numbers.scale for value in numbers.scaled.tolist()]
    return np.array(values).reshape(-1, len(axes))


def read(table: Table, options: Options) -> Draft:
    roles, rows = table.locate(options.columns)[1], range(int(bool(options.header)), table.height)
    limits.CITIES.check(len(rows), f"a list of {len(rows):,}")
    cells: Any = table.values[rows, roles["name"]] if "name" in roles else []
    labels = told_apart(as_labels(cells, as_given=table.keeps_labels)) or [*range(len(rows))]
    points, is_plane = _coordinates(table, options), "x" in roles
    if not options.metric and is_plane and _could_be_degrees(points):
        fact, when = "the points were taken to lie in a plane", "if they are degrees, "
        remark(fact, "metric", "euclidean", GREAT_CIRCLE, when=when)
    metric = options.metric or ("euclidean" if is_plane else GREAT_CIRCLE)
    cities = {int(table.rows[row]): city for city, row in enumerate(rows)}
    return Draft(labels, distances_between(points, metric, labels), rows=cities)
