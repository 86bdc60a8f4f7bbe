"""A user's edits, kept apart from the data that they change, so that it can be read again."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from mvtsp_kit.model import CostMatrix, Exact, Instance
from mvtsp_kit.model.costs import Mask

Key = Hashable  # a city's label in the data as read, or an `Added`; renaming leaves it alone


class Blank(Enum):
    """A cost that nobody has given. It is neither free nor forbidden, so it must be asked for."""

    BLANK = "blank"


BLANK = Blank.BLANK
Cost = Exact | Blank | None  # None forbids a move


@dataclass(frozen=True)
class Added:
    """The key of a city that the user added."""

    number: int


@dataclass(frozen=True, eq=False)
class EditedTable:
    """The data with its edits. A `blank` cost is forbidden in `instance` until it is given."""

    instance: Instance
    keys: tuple[Key, ...]
    blank: Mask

    @cached_property
    def rows(self) -> dict[Key, int]:
        return {key: row for row, key in enumerate(self.keys)}

    def cost(self, row: int, column: int) -> Cost:
        return BLANK if self.blank[row, column] else self.instance.matrix.at(row, column)


@dataclass(frozen=True)
class Edits:
    """What the user changed. An edit of a city that the data lacks waits for it to come back."""

    names: Mapping[Key, Hashable] = field(default_factory=dict)
    removed: frozenset[Key] = frozenset()
    visits: Mapping[Key, int] = field(default_factory=dict)
    costs: Mapping[tuple[Key, Key], Cost] = field(default_factory=dict)
    ends: Mapping[str, Any] = field(default_factory=dict)  # closed, and the keys of start and end

    def plus(self, **more: Any) -> Edits:
        """These edits, and more of the given kinds."""
        return replace(self, **{kind: getattr(self, kind) | more[kind] for kind in more})

    def keys(self, base: Instance) -> tuple[Key, ...]:
        added = (key for key in self.names if isinstance(key, Added))
        return tuple(key for key in (*base.labels, *added) if key not in self.removed)

    def astray(self, base: Instance) -> list[Key]:
        """The edited cities that `base` lacks."""
        known = {*self.keys(base), *self.removed}
        moves = (move for move in self.costs if move[0] != move[1])  # repeats are asked for anew
        edited = (*self.names, *self.visits, *(key for move in moves for key in move))
        return [key for key in dict.fromkeys(edited) if key not in known]

    def applied_to(self, base: Instance) -> EditedTable:
        keys = self.keys(base)
        rows = {key: row for row, key in enumerate(keys)}
        matrix, blank = _resized(base, keys)
        given = {
            (rows[origin], rows[target]): cost
            for (origin, target), cost in self.costs.items()
            if origin in rows and target in rows
        }
        for cell, cost in given.items():
            blank[cell] = cost is BLANK
        numbers = {cell: None if cost is BLANK else cost for cell, cost in given.items()}
        blank_loops = tuple(np.flatnonzero(blank.diagonal()).tolist())
        origin = replace(matrix.origin, blank_loops=blank_loops)
        counts = dict(zip(base.labels, base.visits, strict=True)) | dict(self.visits)
        labels = {key: self.names.get(key, key) for key in keys}
        ends = {"closed": base.closed, "start": base.start, "end": base.end, **self.ends}
        instance = Instance(
            _with_costs(matrix, numbers).with_origin(origin),
            [counts.get(key, 0) for key in keys],
            labels=labels.values(),
            closed=ends["closed"],
            start=labels.get(ends["start"]),
            end=labels.get(ends["end"]),
        )
        return EditedTable(instance, keys, blank)


def _resized(base: Instance, keys: tuple[Key, ...]) -> tuple[CostMatrix, Mask]:
    """The costs between the cities of `keys`, and which of them are blank."""
    kept = [base.index(key) for key in keys if not isinstance(key, Added)]
    matrix = base.matrix if len(kept) == base.n else base.matrix.among(kept)
    blank = np.zeros((len(kept), len(kept)), dtype=bool)
    for city in matrix.origin.blank_loops:
        blank[city, city] = True
    if not (added := len(keys) - len(kept)):
        return matrix, blank
    scaled = np.zeros((len(keys), len(keys)), dtype=matrix.scaled.dtype)
    scaled[:-added, :-added] = matrix.scaled
    allowed = np.pad(matrix.allowed, (0, added))
    origin = replace(matrix.origin, points=None)  # an added city has no place on the map
    blank = np.pad(blank, (0, added), constant_values=True)
    return CostMatrix(scaled, allowed, matrix.scale, origin), blank


def _with_costs(matrix: CostMatrix, costs: Mapping[tuple[int, int], Exact | None]) -> CostMatrix:
    """New costs by row and column. None forbids a move."""
    changes = {cell: cost for cell, cost in costs.items() if cost != matrix.at(*cell)}
    if not changes:
        return matrix
    scale = math.lcm(matrix.scale, *(cost.denominator for cost in changes.values() if cost))
    scaled = matrix.scaled.astype(object) * (scale // matrix.scale)
    allowed = matrix.allowed.copy()
    for cell, cost in changes.items():
        scaled[cell], allowed[cell] = int((cost or 0) * scale), cost is not None
    return CostMatrix(scaled, allowed, scale, matrix.origin)
