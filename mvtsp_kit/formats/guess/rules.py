"""The layouts that a table can have, as one list of rules.

A rule reads a grid, or raises `Mismatch` to say why the grid is not of its kind. Any other
`InputError` means that it is, and has a mistake. When `layout` names a rule's kind, the rule
asks for less evidence.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ...model import InputError
from ...model.errors import Remedy
from .. import remedies
from ..cells.grid import SAMPLE, Grid
from ..cells.headings import names_visits
from ..cells.pointing import headings_of, pointed_at, points_at_costs
from ..cells.selection import selected
from ..draft import Draft, Mismatch, Reading
from ..extract import moves
from ..extract.by_city import ORDERS, CityTable, has_heading
from ..extract.orders import read_orders
from ..quoting import quote_some
from . import blocks, flow_shop, labelled, points, streams, unlabelled


class Rule(NamedTuple):
    read: Callable[[Grid, Reading], Draft]
    layouts: tuple[str, ...]  # the values of `layout` that ask for it


# From the one that is hardest to mistake to the one that is easiest.
RULES = (
    Rule(flow_shop.read_benchmark, ("flow-shop",)),
    Rule(labelled.read_labelled_matrix, ("matrix", "triangle")),
    Rule(moves.read_list_under_headings, ("moves",)),
    Rule(moves.read_counted_edges, ("moves",)),
    Rule(moves.read_list_by_shape, ("moves",)),
    Rule(points.read_points_under_headings, ("points",)),
    Rule(flow_shop.read_jobs_by_machines, ("flow-shop",)),
    Rule(streams.read_triangle_in_a_line, ("triangle",)),
    Rule(unlabelled.read_bare_matrix, ("matrix", "triangle")),
    Rule(streams.read_wrapped_matrix, ("matrix",)),
    Rule(blocks.read_square_among_numbers, ("matrix",)),
    Rule(points.read_points_by_shape, ("points",)),
)

_MOST_CELLS_TO_TRY = 20_000


def read_table(grid: Grid, reading: Reading) -> Draft:
    """Read the part of the grid that was asked for, by the first rule that recognises it."""
    if reading.columns and not points_at_costs(reading) and not reading.visits_given:
        with suppress(Mismatch):  # or they are in another sheet
            return _with_pointed_visits(grid, reading)
    grid = selected(grid, reading)
    if points_at_costs(reading):
        is_list = {"from", "to", "cost"} & set(reading.columns or ())
        return (moves.read_pointed if is_list else points.read_pointed)(grid, reading)
    try:
        return _by_first_rule(grid, reading)
    except Mismatch as mismatch:
        seen = mismatch.plain
        if reading.layout:
            seen = f"it cannot be read with the layout {reading.layout!r}: {seen}"
        raise InputError(seen, remedy=_remedy(mismatch, grid, reading)) from None
    except InputError as error:
        if error.option != "layout" or reading.layout or not (squares := blocks.squares_in(grid)):
            raise
        remedy = _together(error.remedy, remedies.cells("if the costs are a part of it", squares))
        raise InputError(error.plain, remedy=remedy) from None


def _with_pointed_visits(grid: Grid, reading: Reading) -> Draft:
    """The costs are what is left of the table without the figures of the orders."""
    attempt, costs = reading.copy(visits_given=True), grid.part(range(len(grid.rows)))
    first, columns = pointed_at(grid, attempt)
    for row, role in product(costs.rows[max(first - 1, 0) :], columns.keys() - {"name"}):
        row[columns[role]] = ""
    draft = read_table(costs.without_empty_end(), attempt)
    reading.adopt(attempt)
    orders = selected(grid, reading.copy(cells=None))
    draft.visits = read_orders(CityTable(orders, draft.counted, ORDERS, reading))
    return draft


def _by_first_rule(grid: Grid, reading: Reading) -> Draft:
    reasons = {}
    for rule in RULES:
        if reading.layout is None or reading.layout in rule.layouts:
            attempt = reading.copy()
            try:
                draft = rule.read(grid, attempt)
            except Mismatch as reason:
                reasons[rule.read] = reason
                continue
            except InputError:
                reading.adopt(attempt)
                raise
            reading.adopt(attempt)
            reading.followed.add("layout")
            return draft
    # Most files are meant as a matrix, and that rule tells best what was seen.
    raise reasons.get(unlabelled.read_bare_matrix, list(reasons.values())[-1])


def _remedy(mismatch: Mismatch, grid: Grid, reading: Reading) -> Remedy:
    """A square that was seen, the rule's own advice, and the options that would read the table."""
    layouts = [name for name in remedies.LAYOUTS if _reads_as(name, grid, reading)]
    other = remedies.layout("if it holds something else, ", *layouts) if layouts else None
    squares = blocks.squares_in(grid)
    part = remedies.cells("if the costs are only a part of it", squares)
    if squares:
        return _together(part, mismatch.remedy, other)
    listed = None
    if 2 <= len(names := headings_of(grid)) <= SAMPLE:
        condition = f"its columns are {quote_some(names, SAMPLE)}, and if they list moves, "
        listed = remedies.columns(reading, condition, dict.fromkeys(["from", "to", "cost"], "…"))
    if has_heading(grid, names_visits):
        orders = Remedy("visits", f"if it lists orders, give it as {remedies.option('visits')}")
        return _together(mismatch.remedy, other, part, listed, orders)
    is_long = len(grid.rows) > 2 * grid.width > 5
    return _together(
        mismatch.remedy, *((listed, other, part) if is_long else (other, part, listed))
    )


def _together(*remedies: Remedy | None) -> Remedy:
    """The first, with the advice of all."""
    every = list(filter(None, remedies))
    return replace(every[0], advice="; ".join(remedy.advice for remedy in every))


def _reads_as(layout: str, grid: Grid, reading: Reading) -> bool:
    if len(grid.rows) * grid.width > _MOST_CELLS_TO_TRY:
        likely = ("moves", "points", "triangle") if grid.width <= SAMPLE else ("flow-shop",)
        return layout in likely and layout != reading.layout
    try:
        _by_first_rule(grid.part(range(len(grid.rows))), reading.copy(layout=layout))
    except InputError:
        return False
    return True
