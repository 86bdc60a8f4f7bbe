"""Reading a file: tell its format from its content, then apply what the user adds to it."""

from collections.abc import Hashable, Iterator, Mapping, Sized
from os import PathLike
from typing import Any, cast

from ..model import FixedDegree, InputError, Instance, Solution
from . import options
from .assembly import instance_of, refuse_unclear_loops, set_direction, set_loops
from .draft import Draft, Reading, Selection, name_of, reporting
from .exact import documents
from .exact.tsplib import is_tsplib, read_tsplib
from .extract.side_files import is_second_table, read_visits
from .guess.ampl import kind_of_data_file, read_data_file
from .guess.json_tables import read_json_table
from .guess.rules import read_table
from .guess.sheet_choice import read_workbook
from .sources import json_text
from .sources.attempts import first_reading
from .sources.delimited import grids_of
from .sources.memory import InMemory, is_in_memory
from .sources.source import Source, decode, is_source, load
from .sources.workbook import is_workbook, open_workbook

UNDECIDED = object()  # for `loops`: leave a blank diagonal forbidden, for a caller who will ask


def read(
    source: Any,
    *,
    visits: Any = None,
    loops: Any = None,
    closed: bool | None = None,
    start: Hashable | None = None,
    end: Hashable | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    table: str | None = None,
    layout: str | None = None,
    cells: str | None = None,
    where: Mapping[str, Any] | None = None,
    forbidden: Any = None,
    metric: str | None = None,
    columns: Mapping[str, Any] | str | None = None,
    direction: str | None = None,
    hidden: str | None = None,
) -> Instance | FixedDegree:
    """Read a problem from CSV, aligned text, a workbook, JSON or TSPLIB, or from memory.

    What cannot be read safely raises `InputError`, with the place and the option that settles
    it. What was read one way but could mean another gives an `InputWarning`. The result is an
    `Instance`, unless the file is a `FixedDegree` that `write` saved.

    Parameters
    ----------
    source
        A path, bytes, or an open file, gzipped or not. Or a DataFrame, an array, a list of
        records, a mapping of mappings (from, then to), or a mapping by pairs.
    visits
        One number, a sequence, a mapping by label, or orders: a second file, a DataFrame, a Series
        or a `Selection`. The default is what the file says, or else 1 each.
    loops
        "forbid", or the cost of visiting a city twice in a row, such as 0 or "1 h". It replaces
        the diagonal.
    closed, start, end
        As for `Instance`. A label may be given in any spelling that matches only one city.
    encoding, separator, decimal, header
        Guessed when None. `header` says whether the first row of the table holds labels.
    table
        A workbook's sheet, a list's column of costs, or a routing service's "distances".
    layout
        "matrix", "moves", "points", "triangle" or "flow-shop". Guessed when None.
    cells
        A block such as "B3:M14". The rest of the sheet or the table is left out.
    where
        Such as {"line": "Filler 2"}: the rows to keep, of the costs and of the orders.
    forbidden
        A value that forbids a move, or "none" if every number is a cost.
    metric
        For points: "euclidean", "manhattan", "chebyshev", or "great-circle" in km.
    columns
        The heading or letter of each role: "from", "to" and "cost" for a list of moves; "name" with
        "x", "y" and "z", or "latitude" and "longitude", for points; "name", "visits" and a batch
        "size" for orders. Orders with only a name count one visit for each row.
    direction
        "rows" if a move goes from its row, or its first name, and only that way; "columns" for the
        reverse; "both" if each cost holds both ways.
    hidden
        "read" or "skip", for the rows, columns and sheets that a workbook hides or filters out.
    """
    if isinstance(visits, Iterator) and not is_source(visits):
        visits = list(visits)
    has_loops = loops is not None and loops is not UNDECIDED
    has_orders = is_second_table(visits) or _is_series_of_orders(visits)
    reading = options.checked(
        Reading(
            encoding=encoding,
            separator=separator,
            decimal=decimal,
            header=header,
            table=table,
            layout=layout,
            cells=cells,
            where=cast(Any, where),
            forbidden=forbidden,
            metric=metric,
            columns=cast(Any, columns),
            direction=direction,
            hidden=hidden,
            size=None if has_orders else _count_listed(visits),
            visits_given=visits is not None,
            loops_given=has_loops,
        )
    )
    loop_cost = options.loop_cost(loops, decimal) if has_loops else None
    with reporting(source, reading):
        draft = _read_draft(source, reading)
        if isinstance(draft, Draft):
            set_direction(draft, reading)
        options.refuse_unfollowed(reading)
        if not has_orders:
            options.refuse_unknown_columns(reading)
    if isinstance(draft, FixedDegree):
        if has_loops or any(given is not None for given in (visits, closed, start, end)):
            raise InputError("visits, loops, closed, start and end do not apply to fixed degrees")
        return draft
    draft.note(file=name_of(source))
    if has_orders:
        draft.note(visits_from=name_of(getattr(visits, "source", visits)) or "a second file")
        visits = read_visits(visits, draft.counted, reading)
    elif visits is not None:
        draft.note(visits_from="visits=")
    if has_loops:
        set_loops(draft, loop_cost)
    instance = instance_of(draft, visits, closed=closed, start=start, end=end)
    if loops is not UNDECIDED:
        refuse_unclear_loops(instance)
    return instance


def read_solution(source: Source) -> Solution:
    """Read a solution that `write` saved as JSON, and verify it against the problem saved with it.

    Its moves, tour and cost are checked. That it is optimal, if it says so, is not proved again,
    but a file that was edited is only "feasible".
    """
    reading = Reading()
    with reporting(source, reading):
        document = documents.load_saved(source, "solution", reading)
        draft = documents.read_problem(document, reading)
        problem = draft if isinstance(draft, FixedDegree) else instance_of(draft)
        return documents.solution_of(document, problem)


def _count_listed(visits: Any) -> int | None:
    """How many counts a sequence has, which tells how many cities the table must have."""
    is_sequence = isinstance(visits, Sized) and not hasattr(visits, "items")
    return len(visits) if is_sequence and getattr(visits, "ndim", 1) > 0 else None


def _is_series_of_orders(visits: Any) -> bool:
    """Counts under the numbers 0 to n - 1 are for `Instance`, which may take them by position."""
    if not hasattr(visits, "to_frame"):
        return False
    return list(visits.index) != list(range(len(visits))) or isinstance(visits.iloc[0], str)


def _read_in_memory(source: Any, reading: Reading) -> Draft:
    table = InMemory(source)
    if isinstance(source, Mapping) and all(isinstance(row, Mapping) for row in source.values()):
        reading.followed.add("outer keys")  # as in d[u][v]
    draft = read_json_table(table.value, reading)
    own = {label: table.labels.get(str(label), label) for label in draft.labels}
    draft.labels = list(own.values())
    draft.fixed_visits = {own[label]: count for label, count in draft.fixed_visits.items()}
    return draft


def _read_draft(source: Any, reading: Reading) -> Draft | FixedDegree:
    if is_in_memory(source):
        return _read_in_memory(source, reading)
    content = load(source)
    reading.selection = Selection(source if isinstance(source, str | PathLike) else content)
    if is_workbook(content):
        return read_workbook(open_workbook(content), reading)
    text = decode(content, reading)
    if json_text.is_json(text, name_of(source)):
        value = json_text.parse(text)
        reader = documents.read_problem if documents.is_document(value) else read_json_table
        return reader(value, reading)
    if is_tsplib(text):
        return read_tsplib(text, reading)
    if text.lstrip()[:14].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError("this is HTML or XML; save the table as .xlsx or .csv")
    if reading.cells is None and (kind := kind_of_data_file(text)):
        return read_data_file(text, kind, reading)
    return first_reading(grids_of(text, reading), read_table, reading)
