"""The options of `read`: checked on the way in, and refused if the file has no use for them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ..model import Exact, InputError
from ..model.numbers import exact
from . import remedies
from .cells.pointing import ROLES
from .cells.quantity import Quantity, quantity
from .cells.selection import parse_blocks
from .cells.spelling import is_forbidden, is_number
from .draft import NO_MARKER, Reading
from .quoting import quote, quote_some

_OTHER_NAMES = {"lat": "latitude", "lon": "longitude", "lng": "longitude"}
_OTHER_NAMES |= dict.fromkeys(["duration", "durations", "min_run", "max_run", "length"], "value")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def checked(reading: Reading) -> Reading:
    """The options as readers take them, from the many forms in which a user may give them."""
    if reading.decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {quote(reading.decimal)}")
    reading.separator = _separator(reading.separator)
    reading.layout = _one_of(remedies.LAYOUTS, reading.layout, "layout")
    reading.metric = _one_of(remedies.METRICS, reading.metric, "metric")
    reading.direction = _one_of(remedies.DIRECTIONS, reading.direction, "direction")
    reading.hidden = _one_of(remedies.HIDDEN, reading.hidden, "hidden")
    reading.columns = None if reading.columns is None else _roles(reading.columns)
    reading.where = None if reading.where is None else _conditions(reading.where)
    reading.forbidden = None if reading.forbidden is None else _marker(reading.forbidden)
    reading.table = None if reading.table is None else str(reading.table)
    if reading.cells is not None:
        sheet, _, reading.cells = str(reading.cells).rpartition("!")
        parse_blocks(reading.cells)
        reading.table = reading.table or sheet.strip("'") or None
    return reading


def _separator(name: str | None) -> str | None:
    separator = _SEPARATOR_NAMES.get(str(name).lower(), name)
    if separator is not None and (len(str(separator)) != 1 or str(separator) in '"\r\n\0'):
        raise InputError(f"separator must be one character, 'tab' or 'space', not {quote(name)}")
    return separator and str(separator)


def _one_of(names: Iterable[str], given: object, option: str) -> str | None:
    if given is None:
        return None
    name = str(given).lower().replace("_", "-")
    if name not in names:
        listed = ", ".join(map(repr, names))
        raise InputError(f"{option} must be one of {listed}, not {quote(given)}")
    return name


def _conditions(where: Any) -> dict[str, str]:
    """A mapping, or 'column=value' once or in a list, as on the command line."""
    if isinstance(where, Mapping):
        return {str(column): str(value).strip() for column, value in where.items()}
    found: dict[str, str] = {}
    for text in where if isinstance(where, list | tuple) else [where]:
        column, equals, value = map(str.strip, str(text).partition("="))
        if not column or not equals:
            raise InputError(f"where must be like 'line=Filler 2', not {quote(text)}")
        if found.setdefault(column, value) != value:
            raise InputError(f"where takes one value for {quote(column)}, not several")
    return found


def _roles(columns: Any) -> dict[str, str]:
    """A mapping, or 'from=job1,to=job2' as on the command line."""
    if isinstance(columns, str):
        parts = re.split(r"[,;](?=\s*[\w-]+\s*=)", columns)
        pairs = [part.partition("=")[::2] for part in parts]
    elif isinstance(columns, Mapping):
        pairs = list(columns.items())
    else:
        raise InputError(f"columns must be like {{'from': 'job1', 'to': 'B'}}, not {columns!r}")
    found: dict[str, str] = {}
    for given, column in pairs:
        role = str(given).strip().lower().replace("-", "_")
        role = _OTHER_NAMES.get(role, role)
        if role not in ROLES or not str(column).strip() or role in found:
            raise InputError(
                f"columns gives each role one heading or letter, as in 'from=job1,to=B', and "
                f"{quote(given)} does not fit; the roles are {', '.join(ROLES)}"
            )
        found[role] = str(column).strip()
    if not found or ("size" in found and "visits" not in found):
        raise InputError("columns needs a role, and with size the quantities as visits")
    return found


def _marker(forbidden: Any) -> Exact | str:
    if isinstance(forbidden, str) and not is_number(forbidden):
        return NO_MARKER if forbidden.strip().lower() == NO_MARKER else forbidden
    try:
        return "inf" if forbidden == float("inf") else exact(quantity(forbidden, "forbidden").value)
    except (InputError, ValueError):
        raise InputError(f"forbidden must be one value or 'none', not {quote(forbidden)}") from None


def loop_cost(loops: Any, decimal: str | None) -> Quantity | None:
    """The cost of a repeat, or None if it is forbidden."""
    try:
        if isinstance(loops, str):
            forbids = loops.strip().lower() == "forbid" or is_forbidden(loops)
        else:
            forbids = str(loops).lower() in ("inf", "infinity")
        return None if forbids else quantity(loops, "loops", decimal)
    except (InputError, ValueError):
        raise InputError(f"loops must be 'forbid' or a cost, not {quote(loops)}") from None


def refuse_unfollowed(reading: Reading) -> None:
    """An option that changed nothing was meant for another file, or is misspelt."""
    reasons = {
        "table": f"there is no table {quote(reading.table)} in it",
        "cells": "cells applies only to a sheet or a table",
        "metric": "metric applies only to points",
        "forbidden": "forbidden applies only to costs that the file lists",
        "direction": "direction applies only to a table or a list of costs",
        "layout": f"this kind of file has a layout of its own, not {reading.layout!r}",
    }
    says_nothing = {"layout": "matrix", "forbidden": NO_MARKER}
    for name, reason in reasons.items():
        is_given = getattr(reading, name) not in (None, says_nothing.get(name))
        if is_given and name not in reading.followed:
            raise InputError(reason)


def refuse_unknown_columns(reading: Reading) -> None:
    """Each column of `where` and `columns` must be in the costs or in the orders."""
    if reading.columns and "columns" not in reading.followed:
        raise InputError(f"columns: it has no table with {quote_some(reading.columns.values())}")
    for column in (reading.where or {}).keys() - reading.where_followed().keys():
        raise InputError(f"where: there is no column {quote(column)} in it")
