"""From what a file states to an instance, with the visits, loops and ends that the user adds."""

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..model import CostMatrix, InputError, Instance, spell
from . import remedies
from .cells.labels import Finder
from .cells.quantity import Quantity, as_costs
from .draft import Draft, Reading
from .quoting import quote_some


def set_direction(draft: Draft, reading: Reading) -> None:
    """Follow `direction`. Where the table has blanks, `draft_of` has seen to them."""
    matrix, n = draft.matrix, len(draft.counted)
    if reading.direction is None or matrix.origin.layout == "flow-shop":
        return
    reading.followed.add("direction")
    if reading.direction == "columns":
        draft.turn_over()
    elif reading.direction == "both":
        differ = (matrix.scaled != matrix.scaled.T) | (matrix.allowed != matrix.allowed.T)
        for i, j in np.argwhere(differ[:n, :n])[:1].tolist():
            costs = ("x" if c is None else spell(c) for c in (matrix.at(i, j), matrix.at(j, i)))
            raise InputError(
                f"direction is 'both', but between {draft.labels[i]} and {draft.labels[j]} "
                f"the costs are {' and '.join(costs)}"
            )


def set_loops(draft: Draft, cost: Quantity | None) -> None:
    """Replace the diagonal, but for that of an idle or empty line. None forbids."""
    matrix = draft.matrix
    cities = [row for row, label in enumerate(draft.labels) if label not in draft.fixed_visits]
    scaled, allowed = matrix.scaled.copy(), matrix.allowed.copy()
    [loop] = as_costs([cost or Quantity(Fraction())], matrix.origin.unit, "loops")
    loop *= matrix.scale
    if loop.denominator > 1 or abs(loop) >= 2**62:
        scaled = scaled.astype(object) * loop.denominator
    scaled[cities, cities], allowed[cities, cities] = loop.numerator, cost is not None
    draft.matrix = CostMatrix(scaled, allowed, matrix.scale * loop.denominator, matrix.origin)
    draft.note(blank_loops=())


def instance_of(
    draft: Draft,
    visits: Any = None,
    *,
    closed: bool | None = None,
    start: Hashable | None = None,
    end: Hashable | None = None,
) -> Instance:
    """What is None here is as the file says."""
    finder = Finder(draft.labels)

    def label(name: Hashable) -> Hashable:
        """The city that a name means. Instance refuses the name if there is none."""
        city = finder.find(name) if isinstance(name, Hashable) and name is not None else None
        return name if city is None else draft.labels[city]

    if isinstance(visits, Mapping) and len(set(map(label, visits))) == len(visits):
        visits = {label(name): count for name, count in visits.items()}
    visits = next(given for given in (visits, draft.visits, 1) if given is not None)
    start = draft.start if start is None else label(start)
    return Instance(
        draft.matrix,
        _with_fixed_visits(draft, visits, start) if draft.fixed_visits else visits,
        labels=draft.labels,
        closed=draft.closed if closed is None else closed,
        start=start,
        end=draft.end if end is None else label(end),
    )


def _with_fixed_visits(draft: Draft, visits: Any, start: Hashable) -> Any:
    """Counts need not mention an idle line. A sequence that starts from it stops there once."""
    fixed = {label: int(count or label == start) for label, count in draft.fixed_visits.items()}
    if isinstance(visits, Mapping):
        return fixed | dict(visits)
    if np.ndim(visits) == 1 and len(visits) == len(draft.labels):
        return visits
    rows = [draft.labels.index(label) for label in draft.counted]
    counts = Instance(draft.matrix.among(rows), visits, labels=draft.counted).visits
    return fixed | dict(zip(draft.counted, counts, strict=True))


def refuse_unclear_loops(instance: Instance) -> None:
    """A blank on the diagonal matters only where a city could follow itself."""
    is_alone = instance.closed and sum(instance.visits) == 1
    blank = instance.matrix.origin.blank_loops
    if unclear := [instance.labels[city] for city in blank if instance.visits[city] + is_alone > 1]:
        raise InputError(
            f"the diagonal is blank for {quote_some(unclear)}, "
            "so a second visit in a row could be free or forbidden",
            remedy=remedies.LOOPS,
        )
