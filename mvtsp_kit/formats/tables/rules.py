"""The layouts that a table can have, as one list of rules.

A rule reads a grid, or raises `Mismatch` to say why the grid is not of its kind. Any other
`InputError` means that it is, and has a mistake. When `layout` names a rule's kind, the rule
asks for less evidence.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ...model import InputError
from ...model.errors import Remedy
from .. import remedies
from ..draft import Draft, Mismatch, Reading
from ..grid import SAMPLE, Grid
from ..selection import where_asked, within_cells
from . import blocks, flow_shop, labelled, moves, points, streams, unlabelled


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
    if not grid.rows:
        raise InputError("there is no table in it")
    grid = where_asked(within_cells(grid, reading), reading)
    try:
        return _by_first_rule(grid, reading)
    except Mismatch as mismatch:
        seen = mismatch.plain
        if reading.layout:
            seen = f"it cannot be read with the layout {reading.layout!r}: {seen}"
        raise InputError(seen, remedy=_remedy(mismatch, grid, reading)) from None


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
    """The rule's own advice, then the layouts that do read the table, then to mark it out."""
    layouts = [name for name in remedies.LAYOUTS if _reads_as(name, grid, reading)]
    other = [remedies.layout("if it holds something else, ", *layouts)] if layouts else []
    part = remedies.cells("if the costs are only a part of it")
    every = [remedy for remedy in (mismatch.remedy, *other, part) if remedy]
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
