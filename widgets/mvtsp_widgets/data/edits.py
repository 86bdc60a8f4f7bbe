"""A user's edits, kept apart from the data that they change, so that it can be read again."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from mvtsp_kit.formats.cells.labels import Finder
from mvtsp_kit.formats.cells.quantity import Quantity, as_costs
from mvtsp_kit.formats.cells.spelling import is_number
from mvtsp_kit.model import CostMatrix, Exact, InputError, Instance
from mvtsp_kit.model.costs import Mask
from mvtsp_kit.model.numbers import exact
from mvtsp_kit.model.wording import Sentence

Key = Hashable  # a city's label in the data as read, or an `Added`; renaming leaves it alone

# What an edit is of: its kind, and then the keys of the cities that it concerns.
#   ("name", a)  ("removed", a)  ("visits", a)  ("cost", a, b)  ("closed",)
#   ("repeat", a) is a cost for the diagonal that holds only where the data has none.
#   ("called", a) is the name that the present orders have for a city that was renamed since.
#   ("disputed", a, b) marks an edited cost under which a new file has a new figure.
#   ("start",), ("end",) and ("after",) have a key as their value, or None.
# A panel may keep more kinds here, as the Planner does its rules.
Entry = tuple[Any, ...]
PINS = "start", "end", "after"
UNSPOKEN = "repeat", "called", "awaiting", "disputed", "ended"  # not worth listing to the user
UNSET: Any = object()  # as a value, it takes an edit back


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
    pins: Mapping[str, Key]  # as they were asked for, whether or not `instance` can keep them

    @cached_property
    def rows(self) -> dict[Key, int]:
        return {key: row for row, key in enumerate(self.keys)}

    def cost(self, row: int, column: int) -> Cost:
        return BLANK if self.blank[row, column] else self.instance.matrix.at(row, column)


@dataclass(frozen=True)
class Edits:
    """What the user changed. An edit of a city that the data lacks waits for it to come back."""

    entries: Mapping[Entry, Any] = field(default_factory=dict)

    def get(self, *entry: Any, default: Any = None) -> Any:
        return self.entries.get(entry, default)

    def by_city(self, kind: str) -> dict[Key, Any]:
        return {e[1]: value for e, value in self.entries.items() if e[0] == kind and e[1:]}

    def plus(self, more: Mapping[Entry, Any]) -> Edits:
        return Edits({e: v for e, v in {**self.entries, **more}.items() if v is not UNSET})

    def without(self, *kinds: str) -> Edits:
        return Edits({e: value for e, value in self.entries.items() if e[0] not in kinds})

    def name(self, key: Key) -> Hashable:
        name: Hashable = self.entries.get(("name", key), key)
        return name

    def cities_of(self, entry: Entry) -> tuple[Key, ...]:
        pinned = self.entries.get(entry) if entry[0] in PINS else None
        return entry[1:] if pinned is None else (pinned,)

    def names(self, base: Instance) -> dict[Key, Hashable]:
        """All cities, the removed ones too. A new name gives way to a city that `base` calls so."""
        given = self.by_city("name")
        added = (key for key in given if isinstance(key, Added))
        names = {key: given.get(key, key) for key in (*base.labels, *added)}
        while True:
            uses = Counter(name for key, name in names.items() if not self.get("removed", key))
            clashing = [key for key in given if uses[names.get(key)] > 1 and names[key] != key]
            if not clashing:
                return names
            names[clashing[0]] = clashing[0]
            if isinstance(clashing[0], Added):
                del names[clashing[0]]

    def astray(self, base: Instance) -> list[Entry]:
        """The edits that do not fit `base`. A repeat's cost or a removal is then of no matter."""
        names = self.names(base)
        return [
            entry
            for entry, value in self.entries.items()
            if entry[0] not in (*UNSPOKEN, "removed")
            if any(key not in names for key in self.cities_of(entry))
            or (entry[0] == "name" and names[entry[1]] != value)
        ]

    def following(self, base: Instance) -> Edits:
        """The same for other data, which may have a city under its new name or another spelling."""
        keys = dict.fromkeys(key for entry in self.entries for key in self.cities_of(entry))
        free = {str(label): label for label in base.labels if label not in keys}
        finder, moved = Finder(list(free)), dict[Key, Key]()
        for key in [key for key in keys if key not in base.labels]:
            respelled = None if isinstance(key, Added) else finder.find(key)
            name = str(self.name(key))
            found = name if name in free or respelled is None else list(free)[respelled]
            if found in free and free[found] not in moved.values():
                moved[key] = free[found]
        entries = {
            (kind, *(moved.get(key, key) for key in cities)): (
                moved.get(value, value) if kind in PINS else value
            )
            for (kind, *cities), value in self.entries.items()
        }
        named_so = (key for key in moved.values() if entries.get(("name", key)) == str(key))
        return Edits(entries).plus({("name", key): UNSET for key in named_so}) if moved else self

    def converted(self, old: str | None, new: str | None) -> Edits:
        """The same for costs in another unit, if the one can be turned into the other."""
        if not old or not new or old == new:
            return self
        try:
            (factor,) = as_costs([Quantity(Fraction(1), old)], new, "the unit")
        except InputError:
            return self
        amounts = {e: v for e, v in self.entries.items() if e[0] in ("cost", "repeat", "durations")}
        numbers = {
            e: exact(v * factor) for e, v in amounts.items() if isinstance(v, int | Fraction)
        }
        texts = {e: f"{v} {old}" for e, v in amounts.items() if isinstance(v, str) and is_number(v)}
        return self.plus(numbers | texts)

    def applied_to(self, base: Instance) -> EditedTable:
        """A first or last city that has no visits is not pinned. `questions` asks about it."""
        labels = {k: name for k, name in self.names(base).items() if not self.get("removed", k)}
        counts = dict(zip(base.labels, base.visits, strict=True)) | self.by_city("visits")
        visits = {key: counts.get(key, 0) for key in labels}
        if not any(visits.values()):
            raise InputError(Sentence("at least one {city} must have {visits}"))
        keys = tuple(labels)
        pins = {end: self.get(end, default=getattr(base, end)) for end in ("start", "end")}
        matrix, blank = self._costs(base, keys)
        instance = Instance(
            matrix,
            list(visits.values()),
            labels=labels.values(),
            closed=self.get("closed", default=base.closed),
            start=labels[pins["start"]] if visits.get(pins["start"]) else None,
            end=labels[pins["end"]] if visits.get(pins["end"]) else None,
        )
        return EditedTable(instance, keys, blank, pins | {"after": self.get("after")})

    def _costs(self, base: Instance, keys: tuple[Key, ...]) -> tuple[CostMatrix, Mask]:
        rows = {key: row for row, key in enumerate(keys)}
        matrix, blank = _resized(base, keys)
        repeats = {rows[key]: cost for key, cost in self.by_city("repeat").items() if key in rows}
        given = {(row, row): cost for row, cost in repeats.items() if blank[row, row]}
        given |= {
            (rows[cities[0]], rows[cities[1]]): cost
            for (kind, *cities), cost in self.entries.items()
            if kind == "cost" and cities[0] in rows and cities[1] in rows
        }
        for cell, cost in given.items():
            blank[cell] = cost is BLANK
        numbers = {cell: None if cost is BLANK else cost for cell, cost in given.items()}
        blank_loops = tuple(np.flatnonzero(blank.diagonal()).tolist())
        origin = replace(matrix.origin, blank_loops=blank_loops)
        return _with_costs(matrix, numbers).with_origin(origin), blank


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
