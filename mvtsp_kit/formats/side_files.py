"""A second file that tells something of cities that are known: their orders, or a sequence."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from ..model import InputError
from . import documents, json_text
from .attempts import first_reading
from .delimited import SEPARATORS, grids_of
from .draft import Reading, name_of, reporting
from .grid import Grid
from .json_grids import grid_of
from .labels import Finder
from .quoting import quote
from .sheet_choice import read_orders_sheet, sheets_about
from .source import Source, decode, load
from .tables.orders import read_orders
from .workbook import is_workbook, open_workbook

_SAMPLE_ROWS = 200
_NO_SEPARATOR = "\x1f"  # no text has it, so that each line is one cell


@contextmanager
def side_file(
    source: Source,
    labels: Sequence[Hashable],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Iterator[tuple[Grid, Reading]]:
    """Give the file's cells. Errors and doubts that arise meanwhile get the file's name."""
    reading = Reading(encoding=encoding, decimal=decimal)
    with reporting(source, reading):
        content = load(source)
        if is_workbook(content):
            name = sheets_about(labels, book := open_workbook(content))[0]
            if len(book.names) > 1:
                reading.warn(f"the sheet {quote(name)} was read")
            yield book.grid(name), reading
        elif json_text.is_json(text := decode(content, reading), name_of(source)):
            yield grid_of(_as_rows(json_text.parse(text)), reading), reading
        else:
            yield _cuts_showing(labels, text, reading)[0], reading


def read_visits(source: Source, labels: list[Hashable], reading: Reading) -> list[int]:
    """Read the counts of these cities from a file of their own."""

    def reader(grid: Grid, reading: Reading) -> list[int]:
        return read_orders(grid, labels, reading)

    content = load(source)
    if is_workbook(content):
        book = open_workbook(content)
        return read_orders_sheet(book, sheets_about(labels, book), labels, reading)
    text = decode(content, reading)
    if not json_text.is_json(text, name_of(source)):
        return first_reading(_cuts_showing(labels, text, reading), reader, reading)
    value = _listed_in(json_text.parse(text))
    if isinstance(value, list) and any(isinstance(item, list | dict | str) for item in value):
        return reader(grid_of(_as_rows(value), reading), reading)
    return documents.read_json_visits(value, labels, reading)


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
