"""JSON, and tables in memory, as a table of cells with the options that their shape implies."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from ...model import InputError
from .. import limits
from ..advice import quote, quote_some, refusal, remark
from ..cells import words
from ..cells.labels import Finder, told_apart
from ..cells.spelling import cell_of, is_number, text_of
from ..cells.table import Table
from ..options import Options

Rows = list[list[Any]]


def is_in_memory(value: object) -> bool:
    return isinstance(value, Mapping | list | tuple | np.ndarray) or hasattr(value, "iloc")


def table_in(value: Any, options: Options, *, in_memory: bool) -> tuple[Table, Options]:
    """`table` is used up if it names a member."""
    if hasattr(value, "iloc"):
        return _of_frame(value), options
    if isinstance(value, Mapping) and "features" not in value:
        if value and all(isinstance(key, tuple) and len(key) == 2 for key in value):
            value = [["from", "to", "cost"], *([*move, cost] for move, cost in value.items())]
        elif (inner := _member(value, options)) is not None:
            return _beside(value, inner, options, in_memory)
    rows, options = _rows_in(value, options, in_memory)
    return Table.of(rows, keeps_labels=in_memory), options


def chosen(
    names: Sequence[str], wanted: str | None, usual: Iterable[str] = (), what: str = "costs"
) -> str:
    """The one that the option `table` names, with or without an s, or the only or usual one."""
    if wanted is None and (found := names if len(names) == 1 else [*usual][:1]):
        return found[0]
    for spelling in (wanted, f"{wanted}s", wanted.removesuffix("s")) if wanted else ():
        if (place := Finder(names).find(spelling)) is not None:
            return names[place]
    if not names:
        raise InputError("there is no table in it")
    fact = f"there is no table {quote(wanted)}, but " if wanted else ""
    question = "" if what == "costs" else f"Which of these has the {what}?"
    raise refusal(
        f"{fact}any of {quote_some(names)} could be the {what}", "table", *names, question=question
    )


def in_order(rows: Rows, origins: list[Any], targets: list[Any]) -> Rows:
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


def _of_frame(frame: Any) -> Table:
    """The index is left out if it only numbers the rows, and so are headings that only count."""
    if frame.ndim == 1:
        frame = frame.to_frame("cost" if frame.index.nlevels == 2 else "")
        frame.index = (
            frame.index.set_names(["from", "to"]) if frame.index.nlevels == 2 else frame.index
        )
    limits.CELLS.check(frame.size, "the table")
    names, index = [*frame.columns], frame.index
    is_square = len(index) == len(names) and set(map(str, index)) == set(map(str, names))
    is_bare = names == [*range(len(names))] and (not is_square or [*index] == names)
    columns = [column for _, column in frame.items()]
    if (is_square and not is_bare) or index.dtype.kind != "i" or index.name is not None:
        names = [*index.names, *names]
        columns = [*map(index.get_level_values, range(index.nlevels)), *columns]
    values = np.full((len(frame) + 1, len(names)), "", dtype=object, order="F")
    for place, (name, column) in enumerate(zip(names, columns, strict=True)):
        cells = column.to_numpy()
        if column.dtype.kind not in "iu" and column.dtype != float and column.dtype != "str":
            cells = np.fromiter(map(cell_of, column.array), object)
        values[0, place], values[1:, place] = "" if is_bare else cell_of(name), cells
        if cells.dtype.kind not in "iu":
            values[1:, place][np.asarray(column.isna())] = ""
    down, across = (np.arange(size) + 1 for size in values.shape)
    return Table(values, down, across, keeps_labels=True).trimmed()


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _holds_table(value: Any) -> bool:
    parts = list(value.values()) if isinstance(value, Mapping) else value if _is_list(value) else []
    return any(isinstance(part, Mapping) or _is_list(part) for part in parts[:9])


def _member(value: Mapping[Any, Any], options: Options) -> str | None:
    """The key of the table, if the object has one among its members, and is none itself."""
    tables = [
        key for key, member in value.items() if _holds_table(member) or hasattr(member, "iloc")
    ]
    if not tables or _is_square(value):
        return None
    if {"columns", "data"} <= value.keys() or {"schema", "data"} <= value.keys():  # of pandas
        return "data"
    named = [key for key in tables if words.names_table_of_costs(str(key))]
    squares = [
        key
        for key in tables
        if _is_list(m := value[key]) and _is_list(m[0]) and len(m) == len(m[0])
    ]
    is_other = (
        options.table is not None and Finder([*map(str, tables)]).find(options.table) is not None
    )
    likely = (
        tables
        if is_other
        else [key for key in squares if key in named] or squares or named or tables
    )
    usual = [key for key in likely if key == "durations"]
    return chosen(likely, options.table if is_other or len(likely) > 1 else None, usual)


def _is_square(value: Mapping[Any, Any]) -> bool:
    """Whether it is an object of objects that use its own keys."""
    if not all(isinstance(row, Mapping) for row in value.values()):
        return False
    return Finder([*value]).count_in({key for row in [*value.values()][:9] for key in row}) > 0


def _beside(
    value: Mapping[Any, Any], key: str, options: Options, in_memory: bool
) -> tuple[Table, Options]:
    """A member's table, with the names and the visits that stand beside it."""
    rows = value[key]
    if options.table and str(key).casefold().rstrip("s") == options.table.casefold().rstrip("s"):
        options = replace(options, table=None)
    if isinstance(directed := value.get("directed"), bool):  # as networkx says it
        options = replace(options, direction=options.direction or ("rows" if directed else "both"))
    if key == "data" and "columns" in value:
        index = value.get("index", range(len(rows)))
        return table_in(
            [["", *value["columns"]], *map(_led, index, rows)], options, in_memory=in_memory
        )
    if _is_list(rows) and all(_is_list(row) and len(row) == len(rows) for row in rows):
        lists = {
            k: member
            for k, member in value.items()
            if _is_list(member) and len(member) == len(rows)
        }
        found = {k: names for k, member in lists.items() if (names := _names_in(member))}
        counts = [[k, *member] for k, member in lists.items() if words.clarity(str(k)) > 1]
        if found:
            ends = [
                [k for k in found if word in str(k).lower()] for word in ("origin", "destination")
            ]
            best = max(found, key=lambda k: (len(set(found[k])), words.names_product(str(k))))
            side, top = (found[ends[0][0]], found[ends[1][0]]) if all(ends) else [found[best]] * 2
            labels = told_apart(side) or []
            rows = [["", *labels], *map(_led, labels, in_order(rows, side, top))]
        rows = [*rows, *counts]
    return table_in(rows, options, in_memory=in_memory)


def _led(name: Any, row: Iterable[Any]) -> list[Any]:
    return [name, *row]


def _names_in(members: Iterable[Any]) -> list[str] | None:
    keys = ("name", "label", "id")
    names = [
        next((str(m[k]) for k in keys if k in m), None) if isinstance(m, Mapping) else m
        for m in members
    ]
    return [*map(str, names)] if all(isinstance(name, str) for name in names) else None


def _rows_in(value: Any, options: Options, in_memory: bool) -> tuple[Rows, Options]:
    if isinstance(value, Mapping) and "features" in value:
        value = [_feature(feature) for feature in value["features"]]
    if isinstance(value, Mapping) and _is_square(value):
        if not in_memory and not options.direction:
            fact = "the outer keys were read as 'from', and the inner ones as 'to'"
            remark(fact, "direction", "rows", "columns", when="if pandas wrote it by columns, ")
        return _square(value, options)
    if isinstance(value, Mapping):
        return _by_keys(value), options
    if not _is_list(value):
        raise InputError(f"there is no table in {quote(value)}")
    if len(value) and all(isinstance(record, Mapping) for record in value):
        records = [_flat(record) for record in value]
        names = list(dict.fromkeys(name for record in records for name in record))
        return [names, *([record.get(name, "") for name in names] for record in records)], options
    return [_row(row) if _is_list(row) else [cell_of(row)] for row in value], options


def _row(values: Any) -> list[Any]:
    """Among numbers, null forbids a move."""
    if isinstance(values, np.ndarray) and (values.dtype.kind in "iu" or values.dtype.char == "d"):
        return list(values.tolist())
    if (
        len(values)
        and set(map(type, values[1:])) <= {int, float, Decimal}
        and values[0] is not None
    ):
        return [cell_of(values[0]), *values[1:]]
    cells = list(map(cell_of, values))
    has_names = any(isinstance(cell, str) and cell and not is_number(cell) for cell in cells[1:])
    return [("x" if v is None and not has_names else c) for v, c in zip(values, cells, strict=True)]


def _flat(record: Mapping[Any, Any]) -> dict[Any, Any]:
    """The members of an inner object are columns too, and a pair of numbers is one cell."""
    flat: dict[Any, Any] = {}
    for key, value in record.items():
        if isinstance(value, Mapping):
            flat |= {f"{key} {inner}": cell_of(part) for inner, part in value.items()}
        else:
            flat[key] = (
                f"({', '.join(map(str, value))})" if isinstance(value, list) else cell_of(value)
            )
    return flat


def _feature(feature: Any) -> dict[str, Any]:
    try:
        longitude, latitude, *_ = feature["geometry"]["coordinates"]
        return {**(feature.get("properties") or {}), "latitude": latitude, "longitude": longitude}
    except (TypeError, KeyError, ValueError):
        raise InputError("each feature of GeoJSON must be a point") from None


def _square(value: Mapping[Any, Any], options: Options) -> tuple[Rows, Options]:
    moves = [move for row in value.values() for move in row.values() if isinstance(move, Mapping)]
    measure = None
    if measures := list(dict.fromkeys(str(name) for move in moves for name in move)):
        measure = chosen(measures, options.table, {"duration", "weight"} & {*measures})
        if len(measures) > 1 and not options.table:
            remark(f"{quote(measure)} was read", "table", *dict.fromkeys([measure, *measures]))
    finder, names = Finder([*value]), list[Hashable](value)
    inner = {key: finder.find(key) for row in value.values() for key in row}
    if strays := [key for key, place in inner.items() if place is None]:
        raise InputError(
            f"the inner keys {quote_some(strays)} are no outer keys; both need the same names"
        )
    rows: Rows = [["", *names]]
    for name, row in value.items():
        costs = {
            inner[k]: m.get(measure, "") if isinstance(m, Mapping) else m for k, m in row.items()
        }
        rows.append([name, *_row([costs.get(place, "") for place in range(len(names))])])
    return rows, replace(options, table=None if measure else options.table)


def _by_keys(value: Mapping[Any, Any]) -> Rows:
    """An object whose keys are the headings of columns, or else the names of rows."""
    parts = list(value.values())
    inner = (key for part in parts if isinstance(part, Mapping) for key in part)
    if any(re.search("->|→", str(key)) for key in chain(value, inner)):
        raise InputError(
            "each key is a pair of names; list the moves with from, to and cost instead"
        )
    is_headed = any(words.is_heading(str(key)) for key in value)
    if all(isinstance(part, Mapping) for part in parts):
        names = list(dict.fromkeys(name for part in parts for name in part))
        if not is_headed and not any(words.is_heading(str(name)) for name in names):
            fact = f"the outer keys ({quote_some(value)}) and the inner ones ({quote_some(names)})"
            raise InputError(f"{fact} share no name")
        rows = [[key, *(cell_of(part.get(n)) for n in names)] for key, part in value.items()]
        rows.insert(0, ["", *names])
    elif all(map(_is_list, parts)) and len(set(map(len, parts))) == 1:
        rows = [
            [key, *(map(cell_of, part) if is_headed else _row(part))] for key, part in value.items()
        ]
    elif (
        all(not _is_list(part) and is_number(text_of(cell_of(part))) for part in parts)
        and len(parts) > 1
    ):
        return [[key, cell_of(part)] for key, part in value.items()]
    else:
        raise InputError(f"there is no table in it; its keys are {quote_some(value)}")
    return [list(column) for column in zip(*rows, strict=True)] if is_headed else rows
