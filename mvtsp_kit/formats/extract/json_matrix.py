"""A list of rows of costs in JSON, in which null forbids a move."""

from collections.abc import Hashable
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from ...model import InputError
from .. import limits
from ..cells.grid import Grid
from ..cells.numbers import Numbers
from ..draft import Draft, Reading
from ..sources.json_grids import as_text
from .square import draft_of, read_square


def read_matrix(rows: Any, labels: list[Hashable] | None, reading: Reading) -> Draft:
    n = _size(rows)
    if labels is not None and len(labels) != n:
        raise InputError(f"there are {len(labels)} labels for {n} rows of costs")
    kinds = {kind for row in rows for kind in set(map(type, row))}
    labels = list(range(n)) if labels is None else labels
    if kinds == {int} and (whole := np.array(rows)).dtype.kind == "i":
        blank, forbidden = np.zeros((2, n * n), dtype=bool)
        return draft_of(Numbers(whole.ravel(), 1, blank, forbidden), labels, reading)
    has_text, values = str in kinds, chain.from_iterable(rows)
    if kinds <= {int, Decimal}:
        cells = list(map(str, values))
    else:
        cells = ["x" if value is None else as_text(value) for value in values]
    grid = Grid([], [], [], typed=has_text, mark=None if has_text else ".")

    def where(index: int) -> str:
        return f"row {index // n + 1}, column {index % n + 1}"

    return read_square(grid, cells, labels, where, reading)


def _size(rows: Any) -> int:
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) for row in rows):
        raise InputError("the costs must be a list of rows, each a list of numbers")
    n = len(rows)
    limits.CITIES.check(n, f"a matrix of {n:,}")
    for number, row in enumerate(rows, 1):
        if len(row) != n:
            raise InputError(
                f"the matrix is not square: it has {n} rows, "
                f"and row {number} has {len(row)} entries"
            )
    return n


def in_order(rows: list[list[Any]], origins: list[str], targets: list[str]) -> list[list[Any]]:
    """Put the columns in the order of the rows. They must be the same places."""
    if len(origins) != len(targets):
        raise InputError(
            f"the matrix is not square: it has {len(origins)} origins and {len(targets)} "
            "destinations; ask the service for the same places as both"
        )
    if origins == targets or any(len(row) != len(targets) for row in rows):
        return rows
    columns = {place: column for column, place in enumerate(targets)}
    if len(columns) < len(targets) or columns.keys() != set(origins):
        raise InputError("the origins and the destinations are not the same places")
    return [[row[columns[place]] for place in origins] for row in rows]
