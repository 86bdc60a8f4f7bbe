"""A second file that tells something of cities that are known: their orders, or a sequence."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from typing import Any, TypeVar

from ...model import InputError
from .. import options
from ..cells.grid import Grid
from ..cells.labels import Finder
from ..cells.selection import selected
from ..draft import Reading, Selection, name_of, reporting
from ..exact import documents
from ..guess.sheet_choice import read_sheet_about
from ..sources import json_text
from ..sources.attempts import first_reading
from ..sources.delimited import SEPARATORS, grids_of
from ..sources.json_grids import grid_of
from ..sources.memory import InMemory, is_in_memory, is_list_of_rows
from ..sources.source import decode, is_source, load
from ..sources.workbook import is_workbook, open_workbook
from .by_city import ORDERS, Role
from .orders import orders_in

T = TypeVar("T")
Reader = Callable[[Grid, Reading], T]

_SAMPLE_ROWS = 200
_NO_SEPARATOR = "\x1f"  # no text has it, so that each line is one cell


def is_second_table(given: object) -> bool:
    return isinstance(given, Selection) or is_source(given) or is_list_of_rows(given)


def read_second(
    given: Any,
    labels: Sequence[Hashable],
    role: Role,
    reader: Reader[T],
    main: Reading | None = None,
    plain_json: Callable[[Any, Reading], T] | None = None,
) -> T:
    """Open a file, a table in memory or a `Selection`, and hand its cells to `reader`.

    The options of the `main` file hold here too, but for those that it has used up.
    """
    part, main = given if isinstance(given, Selection) else Selection(given), main or Reading()
    reading = Reading(
        encoding=main.encoding,
        decimal=main.decimal,
        table=part.table,
        cells=part.cells,
        columns=part.columns or (None if "columns" in main.followed else main.columns),  # type: ignore[arg-type]
        where=part.where or main.where,  # type: ignore[arg-type]
        hidden=part.hidden or main.hidden,
        followed={name for name in main.followed if name.startswith("where") and not part.where},
        keyword=role.keyword,
        selection=part,
    )
    with reporting(part.source, options.checked(reading)):
        found = _read(part.source, labels, role, reader, reading, plain_json)
        options.refuse_unfollowed(reading)
        options.refuse_unknown_columns(reading)
    return found


def _read(
    source: Any,
    labels: Sequence[Hashable],
    role: Role,
    reader: Reader[T],
    reading: Reading,
    plain_json: Callable[[Any, Reading], T] | None,
) -> T:
    def read_part(grid: Grid, attempt: Reading) -> T:
        return reader(selected(grid, attempt), attempt)

    if is_in_memory(source):
        value = InMemory(source).value
        if hasattr(source, "to_frame") and len(value[-1]) == 2:  # a Series says which is which
            reading.columns = reading.columns or {"name": "column A", "value": "column B"}
    else:
        content = load(source)
        if not isinstance(source, str | PathLike):
            reading.selection = replace(reading.selection, source=content)
        if is_workbook(content):
            return read_sheet_about(open_workbook(content), labels, role, read_part, reading)
        if not json_text.is_json(text := decode(content, reading), name_of(source)):
            return first_reading(_cuts_showing(labels, text, reading), read_part, reading)
        value = json_text.parse(text)
    if isinstance(value, dict) and (key := reading.choose(list(value))) is not None:
        value = list(value.values())[key]
    value = _listed_in(value)
    is_table = isinstance(value, list) and any(isinstance(v, list | dict | str) for v in value)
    if plain_json and not is_table and not reading.columns:
        return plain_json(value, reading)
    return read_part(grid_of(_as_rows(value), reading), reading)


def read_visits(given: Any, labels: list[Hashable], main: Reading | None = None) -> list[int]:
    """Read the counts of these cities from a table of their own."""
    return read_second(
        given,
        labels,
        ORDERS,
        lambda grid, reading: orders_in(grid, labels, reading),
        main,
        lambda value, reading: documents.read_json_visits(value, labels, reading),
    )


def _listed_in(value: Any) -> Any:
    """What stands under the key 'visits', by label if there are 'labels', or under the only key."""
    if not isinstance(value, dict):
        return value
    listed, keys = value.get("visits"), value.get("labels")
    if isinstance(listed, list) and isinstance(keys, list) and len(keys) == len(listed):
        return dict(zip(map(str, keys), listed, strict=True))
    if len(value) == 1:
        [listed] = value.values()
    return listed if isinstance(listed, list | dict) else value


def _as_rows(value: Any) -> Any:
    """A list of names as one column, and an object of values as two."""
    if isinstance(value, dict) and not any(isinstance(v, dict | list) for v in value.values()):
        return [list(pair) for pair in value.items()]
    if isinstance(value, list) and not any(isinstance(v, dict | list) for v in value):
        return [[item] for item in value]
    return value


def _cuts_showing(labels: Sequence[Hashable], text: str, reading: Reading) -> list[Grid]:
    """The ways to cut the text into cells that show most of these labels, the likeliest first."""
    grids: list[Grid] = []
    for separator in None, *(s for s in SEPARATORS if s in text), _NO_SEPARATOR:
        with suppress(InputError):
            grids += grids_of(text, reading.copy(separator=separator))
    grids, finder = grids or list(grids_of(text, reading)), Finder(labels)

    def mentions(grid: Grid) -> int:
        cells = (cell for row in grid.rows[:_SAMPLE_ROWS] for cell in row[:_SAMPLE_ROWS])
        return sum(finder.in_cell(cell) is not None for cell in cells)

    counts = list(map(mentions, grids))
    best = [grid for grid, count in zip(grids, counts, strict=True) if count == max(counts)]
    # One cell a line would hide the counts behind any label that the others show as well.
    return [grid for grid in best if grid.width == best[0].width or grid.width > 1]
