"""Reading a file: tell its format from its content, then apply what the user adds to it."""

from collections.abc import Hashable, Iterator, Mapping, Sized
from typing import Any

from ..model import FixedDegree, InputError, Instance, Solution
from . import documents, json_text, options
from .ampl import kind_of_data_file, read_data_file
from .assembly import instance_of, refuse_unclear_loops, set_loops
from .attempts import first_reading
from .delimited import grids_of
from .draft import Draft, Reading, name_of, reporting
from .json_tables import read_json_table
from .sheet_choice import read_workbook
from .side_files import read_visits
from .source import Source, decode, is_source, load
from .tables import read_table
from .tsplib import is_tsplib, read_tsplib
from .workbook import is_workbook, open_workbook

UNDECIDED = object()  # for `loops`: leave a blank diagonal forbidden, for a caller who will ask


def read(
    source: Source,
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
) -> Instance | FixedDegree:
    """Read a problem from CSV, aligned text, a workbook, JSON or TSPLIB, gzipped or not.

    What cannot be read safely raises `InputError`, with the place and the option that settles
    it. What was read one way but could mean another gives an `InputWarning`. The result is an
    `Instance`, unless the file is a `FixedDegree` that `write` saved.

    Parameters
    ----------
    source
        A path, bytes, or an open file.
    visits
        One number, a sequence, a mapping by label, or a second source that lists the counts.
        The default is what the file says, or else 1 each.
    loops
        "forbid", or the cost of visiting a city twice in a row. It replaces the diagonal.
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
    """
    if isinstance(visits, Iterator) and not is_source(visits):
        visits = list(visits)
    has_loops = loops is not None and loops is not UNDECIDED
    loop_cost = options.loop_cost(loops) if has_loops else None
    reading = options.checked(
        Reading(
            encoding=encoding,
            separator=separator,
            decimal=decimal,
            header=header,
            table=table,
            layout=layout,
            cells=cells,
            where=None if where is None else options.conditions(where),
            forbidden=forbidden,
            metric=metric,
            size=_count_listed(visits),
            visits_given=visits is not None,
            loops_given=has_loops,
        )
    )
    with reporting(source, reading):
        draft = _read_draft(source, reading)
        options.refuse_unfollowed(reading)
        if not is_source(visits):
            options.refuse_unknown_columns(reading)
    if isinstance(draft, FixedDegree):
        if has_loops or any(given is not None for given in (visits, closed, start, end)):
            raise InputError("visits, loops, closed, start and end do not apply to fixed degrees")
        return draft
    draft.note(file=name_of(source))
    if is_source(visits):
        draft.note(visits_from=name_of(visits) or "a second file")
        orders = Reading(
            encoding=encoding, decimal=decimal, where=reading.where, followed=reading.followed
        )
        with reporting(visits, orders):
            visits = read_visits(visits, draft.counted, orders)
            options.refuse_unknown_columns(orders)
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

    Its moves, tour and cost are checked. That it is optimal, if it says so, is not proved again.
    """
    reading = Reading()
    with reporting(source, reading):
        document = documents.load_saved(source, "solution", reading)
        draft = documents.read_problem(document, reading)
        problem = draft if isinstance(draft, FixedDegree) else instance_of(draft)
        return documents.solution_of(document, problem)


def _count_listed(visits: Any) -> int | None:
    """How many counts a sequence has, which tells how many cities the table must have."""
    is_sequence = (
        isinstance(visits, Sized) and not is_source(visits) and not hasattr(visits, "items")
    )
    return len(visits) if is_sequence and getattr(visits, "ndim", 1) > 0 else None


def _read_draft(source: Source, reading: Reading) -> Draft | FixedDegree:
    content = load(source)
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
