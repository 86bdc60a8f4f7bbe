"""Other people's JSON: a service's reply, a table, or an object with a table among its members."""

from collections.abc import Hashable
from typing import Any

from ...model import InputError
from ..cells.headings import names_product, names_table_of_costs, names_visits, unit_in
from ..cells.labels import as_labels, told_apart
from ..cells.pointing import points_at_costs
from ..cells.spelling import is_cost
from ..draft import Draft, Reading
from ..exact import documents
from ..exact.routing import reader_of_reply
from ..extract.json_matrix import in_order, read_matrix
from ..quoting import quote_some
from ..sources.json_grids import as_text, choose_measure, grid_of, is_frame, is_table, note_measure
from .rules import read_table

_NAME_KEYS = ("name", "label", "title", "address", "id")
_SIDES = [
    ("origins", "destinations"),
    ("sources", "destinations"),
    ("from", "to"),
    ("rows", "columns"),
]


def read_json_table(value: Any, reading: Reading) -> Draft:
    if reader := reader_of_reply(value):
        return reader(value, reading)
    if isinstance(value, dict) and (tables := _tables_among(value)):
        return _read_member(value, tables, reading)
    if _is_bare_matrix(value, reading):
        return read_matrix(value, None, reading)
    return read_table(grid_of(value, reading), reading)


def _is_numbers(value: Any) -> bool:
    """Whether this is a list of rows with no text in them."""
    is_list = isinstance(value, list) and bool(value)
    is_rows = is_list and all(isinstance(row, list) for row in value)
    return is_rows and not any(str in set(map(type, row)) for row in value)


def _is_bare_matrix(value: Any, reading: Reading) -> bool:
    """Whether null forbids. Rows of one length that make no square are left to the layouts."""
    is_told = reading.header is not None or reading.cells or reading.layout not in (None, "matrix")
    if is_told or reading.metric or points_at_costs(reading) or not _is_numbers(value):
        return False
    lengths = set(map(len, value))
    return lengths == {len(value)} or (len(lengths) > 1 and len(value) != len(value[0]) + 1)


def _tables_among(members: dict[str, Any]) -> list[str]:
    """The keys of the members that could be the costs, if the object is not itself the table."""
    if is_frame(members):
        return []
    tables = [key for key, value in members.items() if _holds_table(value)]
    named = list(filter(names_table_of_costs, tables))
    if not named and len(members) > 1 and is_table(members):
        return []
    return [key for key in named or tables if _is_square(members[key])] or named or tables


def _is_square(value: Any) -> bool:
    return _is_numbers(value) and len(value) == len(value[0])


def _holds_table(value: Any) -> bool:
    return is_table(value) or (isinstance(value, dict) and any(map(is_table, value.values())))


def _read_member(members: dict[str, Any], tables: list[str], reading: Reading) -> Draft:
    """Read one member, with any names and visits that stand beside it."""
    is_for_inside = len(tables) == 1 and reading.choose(tables) is None
    key = tables[0] if is_for_inside else choose_measure(tables, reading)
    if not members.keys() >= {"durations", "distances"}:  # as a service gives them
        note_measure(key, tables, reading)
    table, rest = members[key], {k: v for k, v in members.items() if k not in tables}
    if isinstance(table, list) and _is_bare_matrix(_without_quoted_costs(table), reading):
        draft = read_matrix(*_with_names(table, rest), reading)
    else:
        within = reading.copy(table=reading.table if is_for_inside else None)
        draft = read_json_table(table, within)
        reading.adopt(within)
    draft.note_unit(unit_in([key]))
    _account_for(rest, draft, reading)
    return draft


def _account_for(rest: dict[str, Any], draft: Draft, reading: Reading) -> None:
    """Take the visits from the other members, and name any that could have mattered."""
    lists = (key for key, value in rest.items() if isinstance(value, list | dict))
    if visits := next(filter(names_visits, lists), None):
        documents.add_visits(draft, rest, visits, reading)
        del rest[visits]
    if unused := [k for k, v in rest.items() if not isinstance(v, str | None) and k != "metadata"]:
        reading.warn(f"these keys were not used: {quote_some(unused)}")


def _without_quoted_costs(rows: list[Any]) -> list[Any]:
    """Costs written as text, such as "12" or "n/a", do not make a table one with labels."""
    first = rows[0] if isinstance(rows[0], list) else []
    if not first or not all(is_cost(cell) for cell in first if isinstance(cell, str)):
        return rows
    return [[0] * len(row) if isinstance(row, list) else row for row in rows]


def _with_names(rows: list[Any], rest: dict[str, Any]) -> tuple[list[Any], list[Hashable] | None]:
    """The rows, and the names from a list of the same length. That list is taken out of `rest`."""
    lists = {key: names for key, value in rest.items() if (names := _names_in(key, value))}
    for origins, targets in _SIDES:
        if origins in lists and targets in lists:
            rows = in_order(rows, lists[origins], lists.pop(targets))
            del rest[targets]
    fitting = [key for key in lists if len(lists[key]) == len(rows)]
    if not fitting:
        if key := next((key for key in lists if key in ("labels", "names")), None):
            raise InputError(f"there are {len(lists[key])} {key} for {len(rows)} rows of costs")
        return rows, None
    key = max(fitting, key=lambda key: (len(set(lists[key])), key in ("labels", "names")))
    names = lists[key]
    if 2 * len(set(names)) <= len(names):  # families or units, and no names
        return rows, None
    del rest[key]
    labels = as_labels(names)
    return rows, labels if all(names) and len(set(labels)) == len(names) else told_apart(names)


def _names_in(key: str, value: Any) -> list[str] | None:
    """A list of texts, of ids under a key that says so, or of objects that each have a name."""
    if not isinstance(value, list) or names_visits(key):
        return None
    if all(isinstance(item, dict) for item in value):
        field = next((f for f in _NAME_KEYS if any(f in item for item in value)), None)
        return None if field is None else [as_text(item.get(field)) for item in value]
    may_be_ids = key in ("labels", "names", "ids", "nodes", "cities") or names_product(key)
    kinds = {str, int} if may_be_ids else {str}
    return list(map(as_text, value)) if set(map(type, value)) <= kinds else None
