"""From a table to its costs: first the options that the user left open, then one extractor."""

from dataclasses import replace

from ...model import InputError
from ..cells.table import Table
from ..costs import Draft, refuse_patterns
from ..options import AXES, Options
from . import flow_shop, labelled, matrix, move_columns, moves, points, square
from .block import block_in
from .where import one_machine

# The rules that go by names, in order, each with the layouts that it may find.
_RULES = [
    (labelled.guess, "matrix triangle"),
    (move_columns.by_headings, "moves"),
    (points.by_headings, "points"),
    (points.by_pairs, "points"),
    (move_columns.by_names, "moves"),
]
_EXTRACTORS = {
    "matrix": matrix.read,
    "triangle": matrix.read_triangle,
    "moves": moves.read,
    "points": points.read,
    "flow-shop": flow_shop.read,
}


def costs_in(table: Table, given: Options) -> tuple[Draft, Options]:
    """The costs, and the options that would have left nothing to guess."""
    options = _pointed(table, given) if given.points_at_costs else _guessed(table, given)
    layout, part = str(options.layout), table.within(options.cells)
    draft = _EXTRACTORS[layout](part, options)
    if layout in ("moves", "matrix"):
        refuse_patterns(draft.labels, layout, are_names=given.layout is not None)
    if layout == "moves" and options.header and not given.points_at_costs:
        one_machine(part, 0, (), part.locate(options.columns)[1].values(), options)
    return draft, options


def _guessed(table: Table, options: Options) -> Options:
    """The first rule that fits gives `layout`, `cells`, `header` and any `columns`."""
    asked = options.layout or ""
    for rule, layouts in _RULES:
        if asked in layouts and (found := rule(table, options)):
            return found
    if asked in "matrix" and matrix.is_wrapped(table):
        return replace(options, layout="matrix", header=False)
    if (block := block_in(table)) is None:
        raise square.refuse(table, block, options)
    if asked == "flow-shop":
        return flow_shop.guess(table, block, options)
    if asked == "triangle" and (line := square.line_in(table, block)):
        return replace(options, header=False, cells=line.cells(table))
    if not asked:
        flow_shop.refuse_unasked(table, block)
    if asked in "matrix triangle" and (found := square.guess(table, block, options)):
        return found
    if asked in "points" and (found := points.by_shape(table, block, options)):
        return found
    squares = [each for each in square.squares_in(table) if not each.others]
    if asked in "matrix" and len(squares) == 1:
        others = tuple(sorted({*block.rows, *block.others} - {*squares[0].rows}))
        if found := square.guess(table, squares[0]._replace(others=others), options):
            return found
    raise square.refuse(table, block, options)


def _pointed(table: Table, options: Options) -> Options:
    top, found = table.locate(options.columns)
    top = 0 if top is None and options.header else top
    first = 0 if top is None else top + 1
    roles = {role: column for role, column in found.items() if role not in ("visits", "size")}
    axes, asked = roles.keys() & {*AXES}, options.layout or ""
    if len({*roles.values()}) < len(roles) - bool(axes):  # one cell may hold both coordinates
        raise InputError("columns gives one column two roles")
    if not axes and {"from", "to"} <= roles.keys() and asked in "moves":
        return move_columns.pointed(table, top, first, roles, options)
    if roles.keys() - {"name", "z"} in ({*AXES[:2]}, {*AXES[3:]}) and asked in "points":
        return points.pointed(table, top, first, roles, options)
    raise InputError(
        "columns and layout do not fit: a list of moves has from and to, and points have x, y, "
        "or latitude and longitude"
    )
