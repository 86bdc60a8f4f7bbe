"""The one list of the options of reading, for Python, the command line and the panels."""

import re
from collections.abc import Callable, Mapping, Sized
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from ..model import InputError
from .advice import VALUES, quote
from .cells.quantity import known_unit, quantity
from .cells.spelling import is_number
from .cells.table import blocks_in

NO_MARKER = "none"  # the value of `forbidden` by which every number is a cost
AXES = ("x", "y", "z", "latitude", "longitude")
ROLES = ("from", "to", "cost", "name", *AXES, "visits", "size", "value")

_ROLE_NAMES = {"lat": "latitude", "lon": "longitude", "lng": "longitude"}
_ROLE_NAMES |= dict.fromkeys(["duration", "durations", "min_run", "max_run", "length"], "value")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Option(NamedTuple):
    """`form` shows how a value is typed. With none, it is one of the option's `VALUES`."""

    caption: str
    form: str
    help: str
    checked: Callable[[Any], Any]


def _option(caption: str, form: str, help: str, checked: Callable[[Any], Any] = str) -> Any:
    return field(default=None, metadata={"option": Option(caption, form, help, checked)})


def _separator(given: Any) -> str:
    separator = _SEPARATOR_NAMES.get(str(given).lower(), str(given))
    if len(separator) != 1 or separator in '"\r\n\0':
        raise InputError(f"separator must be one character, 'tab' or 'space', not {quote(given)}")
    return separator


def _cells(given: Any) -> str:
    blocks_in(str(given).rpartition("!")[2])
    return str(given)


def _conditions(where: Any) -> dict[str, str]:
    """A mapping, or 'column=value' once, in a list, or parted by semicolons."""
    if isinstance(where, Mapping):
        return {str(column): str(value).strip() for column, value in where.items()}
    found: dict[str, str] = {}
    for text in where if isinstance(where, list | tuple) else re.split(";(?=[^;]*=)", str(where)):
        column, equals, value = map(str.strip, str(text).partition("="))
        if not column or not equals:
            raise InputError(f"where must be like 'line=Filler 2', not {quote(text)}")
        if found.setdefault(column, value) != value:
            raise InputError(f"where takes one value for {quote(column)}, not several")
    return found


def _roles(columns: Any) -> dict[str, str]:
    """A mapping, or 'from=job1,to=job2'."""
    parts = re.split(r"[,;](?=\s*[\w-]+\s*=)", str(columns))
    pairs = (
        columns.items() if isinstance(columns, Mapping) else (p.partition("=")[::2] for p in parts)
    )
    found: dict[str, str] = {}
    for given, column in pairs:
        role = str(given).strip().lower().replace("-", "_")
        role = _ROLE_NAMES.get(role, role)
        if role not in ROLES or not str(column).strip() or role in found:
            raise InputError(
                f"columns gives each role one heading or letter, as in 'from=job1,to=B', and "
                f"{quote(given)} does not fit; the roles are {', '.join(ROLES)}"
            )
        found[role] = str(column).strip()
    if not found or ("size" in found and "visits" not in found):
        raise InputError("columns needs a role, and with size the quantities as visits")
    return found


def _marker(given: Any) -> Any:
    if given == float("inf") or (isinstance(given, str) and not is_number(given)):
        return NO_MARKER if str(given).strip().lower() == NO_MARKER else str(given)
    try:
        return quantity(given, "forbidden").value
    except InputError:
        raise InputError(f"forbidden must be one value or 'none', not {quote(given)}") from None


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """Those that each file has for itself. What is None is left to a guess."""

    table: str | None = _option(
        "Sheet", "NAME", "A sheet, a list's column of costs, or a routing service's 'distances'."
    )
    cells: str | None = _option("Cells", "B3:M14", "Read only this block.", _cells)
    columns: Any = _option(
        "Columns",
        "ROLE=COLUMN,...",
        "The heading or letter of each role: from, to and cost for moves; name with x, y and z, or "
        "latitude and longitude, for points; name, visits and a batch size for orders. Orders with "
        "only a name count one visit for each row.",
        _roles,
    )
    where: Any = _option(
        "Only rows with", "COLUMN=VALUE", "The rows to keep, of costs and of orders.", _conditions
    )
    hidden: str | None = _option("Hidden cells", "", "Whether what a workbook hides counts.")
    header: bool | None = _option("First row", "", "Whether the first row holds labels.", bool)
    encoding: str | None = _option("Encoding", "NAME", "Such as cp1250.")
    separator: str | None = _option("Separator", "C", "A character, tab or space.", _separator)
    decimal: str | None = _option("Decimal mark", "", "The decimal mark.")

    def __post_init__(self) -> None:
        for name, option in options_of(type(self)).items():
            if (given := getattr(self, name)) is not None:
                value = option.checked(given)
                if not option.form and isinstance(value, str):
                    value = value.lower().replace("_", "-")
                    if value not in VALUES[name]:
                        listed = ", ".join(map(repr, VALUES[name]))
                        raise InputError(f"{name} must be one of {listed}, not {quote(given)}")
                object.__setattr__(self, name, value)
        if self.cells and "!" in self.cells:
            sheet, _, cells = self.cells.rpartition("!")
            object.__setattr__(self, "table", self.table or sheet.strip("'"))
            object.__setattr__(self, "cells", cells)


@dataclass(frozen=True)
class Selection(FileOptions):
    """A part of a second file, or of a table in memory, wherever one is taken.

    Its options are those of `read`: table, cells, columns, where, hidden, header, encoding,
    separator and decimal. `columns` has a `name`, and the figure under `visits` for orders, with
    any `size`, or under `value` for run limits, durations and run lengths.
    """

    source: Any = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Options(FileOptions):
    """All that `read` is told about a file of costs."""

    layout: str | None = _option("Layout", "", "How the table is laid out.")
    direction: str | None = _option(
        "Moves go from", "", "Whether a move starts at its row or first name, or goes both ways."
    )
    forbidden: Any = _option(
        "Forbidden", "VALUE|none", "A value that forbids a move, or none if all are costs.", _marker
    )
    metric: str | None = _option("Distance", "", "Between points; great-circle is in km.")
    unit: str | None = _option(
        "Unit", "UNIT", "That of the costs, if they name none.", lambda u: known_unit(u) or str(u)
    )
    loops: Any = _option(
        "Loops",
        "forbid|COST",
        "The cost of visiting a city twice in a row, such as 0 or '1 h'. It replaces the diagonal.",
        lambda given: given,
    )
    visits: Any = _option(
        "Visits",
        "N|N,N,...|FILE",
        "One count for all, one for each city, or orders. The default is what the file says, or 1.",
        lambda given: given,
    )

    @property
    def points_at_costs(self) -> bool:
        """Whether `columns` is about moves or points. If not, it is about orders."""
        return not {"from", "to", "cost", *AXES}.isdisjoint(self.columns or ())

    @property
    def size(self) -> int | None:
        """How many cities there are, if a list of visits tells."""
        visits = self.visits
        is_list = isinstance(visits, Sized) and not isinstance(visits, str | bytes)
        is_counts = is_list and not hasattr(visits, "items") and getattr(visits, "ndim", 1) == 1
        return len(visits) if is_counts else None


def options_of(kind: type[FileOptions]) -> dict[str, Option]:
    return {each.name: each.metadata["option"] for each in fields(kind) if each.metadata}


def given_in(options: FileOptions) -> dict[str, Any]:
    """The options of one file that are not left to a guess."""
    values = {name: getattr(options, name) for name in options_of(FileOptions)}
    return {name: value for name, value in values.items() if value is not None}
