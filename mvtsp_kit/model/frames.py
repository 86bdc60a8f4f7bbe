"""The labels of a problem, and its costs from a DataFrame."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .costs import CostMatrix, cost_matrix, square_array
from .errors import InputError
from .numbers import listed
from .origin import Origin

_ENDS_OF_MOVES = ("from", "to"), ("source", "target"), ("origin", "destination"), ("src", "dst")
_BLANK = ""


def checked_labels(labels: Any, size: int) -> tuple[Hashable, ...]:
    if isinstance(labels, set | frozenset):
        raise InputError("labels must be in the order of the rows, which a set does not have")
    try:
        # A numpy scalar would compare itself to a tuple item by item.
        names = tuple(name.item() if isinstance(name, np.generic) else name for name in labels)
        uses = Counter(names)
    except TypeError as error:
        raise InputError(f"labels must be a sequence of hashable values: {error}") from None
    if len(names) != size:
        raise InputError(f"labels has {len(names)} entries for {size} cities")
    if len(uses) < size:
        raise InputError(f"the label {uses.most_common(1)[0][0]!r} stands for more than one city")
    for place, name in enumerate(names):
        if name is None or (name == name) is not True:  # NaN and its kin equal nothing
            raise InputError(f"label {place} is {name}, which cannot name a city")
    return names


def from_frame(frame: Any, labels: Iterable[Hashable] | None) -> tuple[Any, list[Hashable]]:
    """Return a DataFrame's costs and labels. Only in a pivot table may a cost be missing."""
    if frame.columns.names[-1] is None:
        return _aligned(frame, labels)
    costs, names = _aligned(_unpivoted(frame), labels)
    return _with_blanks(costs, names), names


def is_default(index: Any) -> bool:
    return list(index) == list(range(len(index)))


def _aligned(frame: Any, given: Iterable[Hashable] | None) -> tuple[Any, list[Hashable]]:
    """Return a DataFrame's values and labels, with the columns in the order of the rows."""
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    headings = {str(name).lower() for name in columns}
    if any({*ends} <= headings for ends in _ENDS_OF_MOVES) and set(rows) != set(columns):
        raise InputError("costs must be a square table, and this is a list of moves for mv.read")
    if len(rows) != len(columns):
        raise InputError(f"costs must be square: it has {len(rows)} rows, {len(columns)} columns")
    order, labels = _column_order(rows, columns)
    if given is not None:
        names = list(checked_labels(given, len(rows)))
        places = {str(label): place for place, label in enumerate(labels)}
        is_labelled = not (is_default(rows) and is_default(columns))
        if is_labelled and len(places) == len(names) and set(map(str, names)) == places.keys():
            wanted = [places[str(name)] for name in names]
            frame, order = frame.iloc[wanted], [order[place] for place in wanted]
        labels = names
    if len(set(frame.dtypes)) == 1 and isinstance(frame.dtypes.iloc[0], np.dtype):
        return frame.to_numpy()[:, order], labels
    # One common dtype would round large integers, and lengthen the spelling of short floats.
    return list(zip(*(frame.iloc[:, place].array for place in order), strict=True)), labels


def _unpivoted(frame: Any) -> Any:
    """A pivot table as a square, with a row and a column for each city. Rows are 'from'."""
    if frame.columns.nlevels == 2 and len(frame.columns.levels[0]) == 1:
        frame = frame.droplevel(0, axis="columns")
    if any(str(frame.columns.name).lower() == origin for origin, _ in _ENDS_OF_MOVES):
        frame = frame.T
    if frame.index[-1] == frame.columns[-1] == "All":
        raise InputError("the pivot table has margins; leave them out, or give it to mv.read")
    if frame.index.intersection(frame.columns).empty:
        return frame
    cities = frame.index.union(frame.columns, sort=False)
    frame = frame.astype(object).reindex(index=cities, columns=cities)
    return frame.where(frame.notna(), _BLANK)


def _with_blanks(costs: Any, labels: list[Hashable]) -> CostMatrix:
    """A pair that the list did not have is forbidden, though a repeat may as well be free."""
    cells = square_array(costs).astype(object)
    blank = np.asarray(cells == _BLANK)
    matrix = cost_matrix(np.where(blank, np.array(None), cells), labels)
    return matrix.with_origin(Origin(blank_loops=tuple(np.flatnonzero(blank.diagonal()).tolist())))


def _column_order(rows: list[Any], columns: list[Any]) -> tuple[list[int], list[Hashable]]:
    # pandas reads a header as text even where it reads the same labels in the index as numbers.
    for wanted, given in (rows, columns), (list(map(str, rows)), list(map(str, columns))):
        places = {label: place for place, label in enumerate(given)}
        if len(places) == len(rows) and places.keys() == set(wanted):
            return [places[label] for label in wanted], rows
    if is_default(rows) or is_default(columns):
        return list(range(len(rows))), columns if is_default(rows) else rows
    strays = set(checked_labels(rows, len(rows))) - set(columns)
    raise InputError(f"costs has a row for {listed(sorted(map(str, strays)))} but no such column")
