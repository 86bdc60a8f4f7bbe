"""The shapes in which JSON holds a table, each turned into rows of cells."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from ...model import InputError
from .. import limits, remedies
from ..cells.grid import Grid
from ..cells.headings import FROM, axes_in, names_visits, words
from ..cells.labels import Finder
from ..cells.spelling import Stored
from ..draft import Reading
from ..quoting import quote, quote_some

Rows = list[list[Any]]


def grid_of(value: Any, reading: Reading) -> Grid:
    shape = next((rows for fits, rows in _SHAPES if fits(value)), None)
    if shape is None:
        found = f"; its keys are {quote_some(value)}" if isinstance(value, dict) and value else ""
        raise InputError(f"this JSON holds neither a matrix nor the key 'costs'{found}")
    return Grid.of((list(map(as_text, row)) for row in shape(value, reading)), typed=True)


def is_table(value: Any) -> bool:
    return any(fits(value) for fits, _ in _SHAPES)


def is_frame(value: dict[str, Any]) -> bool:
    """Whether pandas wrote this with orient="split" or "table" as its form."""
    return "data" in value and ("schema" in value or "columns" in value)


def as_text(cell: object) -> str:
    if isinstance(cell, int | Decimal):
        return Stored(cell)
    if isinstance(cell, list):  # such as a pair of coordinates
        return f"[{', '.join(map(str, cell))}]"
    return "" if cell is None else str(cell).strip()


def list_under(value: Any, key: str, kind: type = object) -> list[Any]:
    items = value.get(key)
    if not isinstance(items, list) or not all(isinstance(item, kind) for item in items):
        raise InputError(f"{key!r} is missing or is not the list that it should be")
    return items


def choose_measure(offered: list[str], reading: Reading) -> str:
    """The one that `table` names, or else the duration, or else the only one."""
    if (chosen := reading.choose(offered)) is not None:
        return offered[chosen]
    if reading.table is not None:
        fact = f"there is no table {quote(reading.table)}, only {quote_some(offered)}"
        raise InputError(fact, remedy=remedies.measure(offered))
    usual = [name for name in offered if name.lower() in ("duration", "durations")] or offered
    if len(usual) > 1:
        fact = f"any of {quote_some(offered)} could be the costs"
        raise InputError(fact, remedy=remedies.measure(offered))
    return usual[0]


def note_measure(measure: str, offered: list[str], reading: Reading) -> None:
    if reading.table is None and (others := [name for name in offered if name != measure]):
        fact = f"{quote(measure)} was read, and not {quote_some(others)}"
        reading.warn(fact, remedies.measure([measure, *others]))


def _all(items: Iterable[Any], kind: type) -> bool:
    return all(isinstance(item, kind) for item in items)


def _keys(objects: Iterable[dict[str, Any]]) -> list[str]:
    return list({key: None for each in objects for key in each})


def _records(records: list[dict[str, Any]], reading: Reading) -> Rows:
    records = [_flat(record) for record in records]
    keys = _keys(records)
    limits.CELLS.check(len(keys) * len(records), "the table")
    return [keys, *(list(map(record.get, keys)) for record in records)]


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """{"place": {"lat": 1}} as {"place lat": 1}."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= (
            {f"{key} {k}": v for k, v in value.items()}
            if value and isinstance(value, dict)
            else {key: value}
        )
    return flat


def _features(collection: dict[str, Any], reading: Reading) -> Rows:
    """GeoJSON, whose points are longitude first."""
    records = []
    for number, feature in enumerate(list_under(collection, "features", dict), 1):
        geometry, properties = feature.get("geometry"), feature.get("properties")
        if not isinstance(geometry, dict) or geometry.get("type") != "Point":
            raise InputError(f"feature {number} is not a point")
        place = dict(
            zip(("longitude", "latitude"), list_under(geometry, "coordinates"), strict=False)
        )
        known = properties if isinstance(properties, dict) else {}
        records.append({key: value for key, value in known.items() if not axes_in(key)} | place)
    return _records(records, reading)


def _split_frame(frame: dict[str, Any], reading: Reading) -> Rows:
    data = list_under(frame, "data", list)
    index = list_under(frame, "index") if "index" in frame else [None] * len(data)
    header = [None, *list_under(frame, "columns")]
    return [header, *([name, *row] for name, row in zip(index, data, strict=False))]


def _are_headings(keys: Iterable[str]) -> bool:
    """Whether the keys are those of a list of points or of moves."""
    names = list(keys)
    origins = sum(not FROM.isdisjoint(words(name)) for name in names)
    return sum(map(bool, map(axes_in, names))) > 1 or (origins == 1 and len(names) > 2)


def _lists_by_key(lists: dict[str, list[Any]], reading: Reading) -> Rows:
    """Each list is a column under its key, or the row of the city that its key names."""
    rows = [[key, *items] for key, items in lists.items()]
    if not _are_headings(lists) and lists.keys().isdisjoint((reading.columns or {}).values()):
        return rows
    if len(set(map(len, rows))) > 1:
        raise InputError(f"the lists {quote_some(lists)} are not equally long")
    return [list(column) for column in zip(*rows, strict=True)]


def _objects_by_key(outer: dict[str, dict[str, Any]], reading: Reading) -> Rows:
    """From each outer key to each inner one, or else a table by its rows or by its columns."""
    inner = _keys(outer.values())
    limits.CELLS.check(len(inner) * len(outer), "the table")
    if Finder(list(outer)).count_in(inner):
        return _from_outer_to_inner(_with_one_measure(outer, reading), inner, reading)
    asked = set((reading.columns or {}).values())
    if _are_headings(outer) or asked & outer.keys():
        return [list(outer), *([column.get(key) for column in outer.values()] for key in inner)]
    if _are_headings(inner) or asked or reading.layout not in (None, "matrix"):
        return _records([{"name": name} | row for name, row in outer.items()], reading)
    raise InputError(
        f"the outer keys ({quote_some(outer, 3)}) and the inner ones ({quote_some(inner, 3)}) "
        "share no name; give each city one name as both, as pandas does if index and columns agree"
    )


def _with_one_measure(
    outer: dict[str, dict[str, Any]], reading: Reading
) -> dict[str, dict[str, Any]]:
    """Each move may be an object, such as {"distance": 2000, "duration": 26}."""
    moves = [move for row in outer.values() for move in row.values() if isinstance(move, dict)]
    numeric = ({key: 0 for key, v in move.items() if type(v) in (int, Decimal)} for move in moves)
    if not (offered := _keys(numeric)):
        return outer
    measure = choose_measure(offered, reading)
    note_measure(measure, offered, reading)
    return {
        origin: {
            key: move.get(measure) if isinstance(move, dict) else move for key, move in row.items()
        }
        for origin, row in outer.items()
    }


def _from_outer_to_inner(
    outer: dict[str, dict[str, Any]], inner: list[str], reading: Reading
) -> Rows:
    rows, columns = Finder(list(outer)), Finder(inner)
    only_inner = [key for key in inner if rows.find(key) is None and not names_visits(key)]
    only_outer = [key for key in outer if columns.find(key) is None]
    if only_inner and only_outer:
        odd = f"{quote_some(only_outer)} is only an outer key"
        odd += f", and {quote_some(only_inner)} only an inner one"
        if len(only_inner) > 1 or len(only_outer) > 1:
            raise InputError(f"{odd}; give each city one name as both")
        reading.warn(f"{odd}; they were read as two cities")
    keys = [*inner, *only_outer]
    limits.CELLS.check(len(keys) ** 2, "the table")
    if reading.direction is None and "outer keys" not in reading.followed:
        reading.warn(
            "the outer keys were read as 'from' and the inner ones as 'to'; pandas writes them the "
            'other way round, unless it is given orient="split" or orient="index"',
            remedies.direction("rows", "columns"),
        )
    names = [*outer, *only_inner]
    return [[None, *keys], *([name, *map(outer.get(name, {}).get, keys)] for name in names)]


def _has(*keys: str) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, dict) and value.keys() >= set(keys)


def _holds(container: type, kind: type) -> Callable[[Any], bool]:
    def fits(value: Any) -> bool:
        items = value.values() if isinstance(value, dict) else value
        return isinstance(value, container) and bool(value) and _all(items, kind)

    return fits


def _is_lists_of_cells(value: Any) -> bool:
    return _holds(dict, list)(value) and not any(map(is_table, value.values()))


# How to know each shape, and how to make its rows.
_SHAPES: list[tuple[Callable[[Any], bool], Callable[[Any, Reading], Rows]]] = [
    (
        _has("schema", "data"),
        lambda frame, reading: _records(list_under(frame, "data", dict), reading),
    ),
    (_has("columns", "data"), _split_frame),
    (_has("type", "features"), _features),
    (_holds(dict, dict), _objects_by_key),
    (_is_lists_of_cells, _lists_by_key),
    (_holds(list, dict), _records),
    (_holds(list, list), lambda rows, _: rows),
]
