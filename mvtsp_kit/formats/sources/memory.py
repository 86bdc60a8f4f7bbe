"""A table in memory as the value that JSON would give, so that the same rules read it."""

import datetime
import math
from collections.abc import Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ...model import InputError, spell
from ..cells.labels import tidy
from .workbook import text_of


def is_in_memory(value: object) -> bool:
    return (
        isinstance(value, Mapping | list | tuple | np.ndarray)
        or hasattr(value, "to_frame")
        or is_data_frame(value)
    )


def is_data_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "iloc")


def is_list_of_rows(value: object) -> bool:
    """Whether this can only be a table, where a list of counts or of labels is taken too."""
    is_records = isinstance(value, list) and bool(value) and isinstance(value[0], Mapping)
    return is_records or is_data_frame(value)


class InMemory:
    """`value` has only lists, dicts, text, numbers and None. `labels` leads from text back."""

    def __init__(self, source: Any) -> None:
        self.labels: dict[str, Hashable] = {}
        if hasattr(source, "to_frame"):  # a Series
            source = source.to_dict() if source.index.nlevels == 2 else source.to_frame()
        if isinstance(source, Mapping) and source and all(map(_is_move, source.items())):
            source = [{"from": u, "to": v, "cost": cost} for (u, v), cost in source.items()]
            self.value: Any = [{key: self._cell(x) for key, x in move.items()} for move in source]
        else:
            self.value = self._frame(source) if is_data_frame(source) else self._nested(source)

    def _frame(self, frame: Any) -> Any:
        names = list(frame.columns)
        is_numbered = frame.index.dtype.kind == "i" and frame.index.name is None
        is_bare = names == list(range(len(names)))
        is_square = set(map(str, frame.index)) == set(map(str, names))
        if is_square and is_numbered and is_bare and list(frame.index) == names:
            return self._nested(frame.to_numpy(object))
        columns = [frame.iloc[:, place].array for place in range(len(names))]
        if is_square or not is_numbered:
            levels = map(frame.index.get_level_values, range(frame.index.nlevels))
            names, columns = [*frame.index.names, *names], [*levels, *columns]
        rows = [list(map(self._cell, row)) for row in zip(*columns, strict=True)]
        header = [None if name is None else str(self._cell(name)) for name in names]
        return rows if is_bare and not is_square else [header, *rows]

    def _nested(self, value: Any, depth: int = 0) -> Any:
        if isinstance(value, Mapping):
            return {str(self._cell(k)): self._nested(v, depth + 1) for k, v in value.items()}
        if is_data_frame(value):
            return self._frame(value)
        is_array = isinstance(value, np.ndarray) and value.ndim > 0
        if is_array or (isinstance(value, list | tuple) and depth < 2) or isinstance(value, list):
            items = value.tolist() if is_array and value.dtype.kind in "iu" else value
            return [self._nested(item, depth + 1) for item in items]
        return self._cell(value)

    def _cell(self, value: Any) -> Any:
        if isinstance(value, np.timedelta64):
            value = value.astype("timedelta64[us]").item() or (0 if value == value else "")
        if value is None or type(value) is int:
            return value
        if isinstance(value, np.integer):
            return int(value)
        if isinstance(value, float | np.floating | Decimal):
            return Decimal(str(value)) if math.isfinite(value) else str(value).lower()
        if isinstance(value, Fraction):
            if "/" in (spelled := spell(value)):
                raise InputError(f"{spelled} has no last decimal; mv.Instance takes such costs")
            return Decimal(spelled)
        if isinstance(value, datetime.timedelta) or str(value) == "NaT":
            return "" if str(value) == "NaT" else text_of(value)
        if isinstance(value, Hashable):
            self.labels.setdefault(
                tidy(str(value)), str(value) if isinstance(value, str) else value
            )
        return str(value)


def _is_move(item: tuple[Any, Any]) -> bool:
    key, value = item
    is_cost = not isinstance(value, Mapping | list | tuple | np.ndarray)
    return isinstance(key, tuple) and len(key) == 2 and is_cost
