"""From the cells of an order list, wherever it stands, to a number of visits for each city."""

import re
from collections.abc import Hashable, Sequence
from typing import TypeVar

from ...model import InputError
from ..draft import Reading
from ..grid import Grid
from ..headings import clarity, names_batch_size, names_stops, names_total, words
from ..labels import Finder
from ..quoting import quote, quote_some
from ..spelling import is_blank, is_measure, is_number

Cell = tuple[int, int]  # row, column
Entries = list[tuple[int, Cell]]  # a city, and the cell of one of its counts
T = TypeVar("T")

_MANY = 100  # for a count of batches
_SIZE_WORDS = {"batch", "lot", "size", "capacity"}
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d]+)\.?")
_AMOUNTS = {"kg", "t", "tons", "tonnes", "l", "litres", "liters", "lb", "lbs", "gal", "m"}


def by_label(
    grid: Grid, rows: range, left: int, column: int, labels: Sequence[Hashable]
) -> Entries:
    """Which city each row of a list counts. A row without a number is a title or a note."""
    finder, entries = Finder(labels), []
    for row in rows:
        name, count = grid.rows[row][left], grid.rows[row][column]
        if (city := finder.in_cell(name)) is not None:
            entries.append((city, (row, column)))
        elif is_number(count) and count != "0" and not any(map(names_total, grid.rows[row])):
            raise unknown_city(grid, (row, left), labels)
    return entries


def unknown_city(grid: Grid, cell: Cell, labels: Sequence[Hashable]) -> InputError:
    return InputError(
        f"{grid.place(*cell)}: {quote(grid.rows[cell[0]][cell[1]])} has visits but no costs; "
        f"the cities are {quote_some(labels)}"
    )


def clearest(headings: dict[T, str], header: Sequence[str]) -> list[T]:
    """The headings that most surely stand over counts. Beside a batch size, 'Batches' is surer."""
    has_size = any(map(names_batch_size, header))

    def rank(heading: str) -> tuple[int, bool, bool]:
        is_size = names_batch_size(heading) or "batch" in words(heading)
        return clarity(heading), has_size and names_stops(heading), not is_size

    best = max(map(rank, headings.values()), default=None)
    return [place for place, heading in headings.items() if rank(heading) == best]


def several(headings: list[str]) -> InputError:
    return InputError(
        f"any of {quote_some(headings)} could be the visit counts; call the right one 'visits'"
    )


def count_visits(
    grid: Grid,
    heading: Cell | None,
    entries: Entries,
    labels: Sequence[Hashable],
    reading: Reading,
) -> list[int]:
    """Read the counts under a heading. Beside a batch size they are quantities, and are divided."""
    for city, (row, column) in entries:
        if not grid.typed and grid.lengths[row] <= column:
            raise InputError(
                f"{grid.place(row, column)}: the row ends before the visits of {labels[city]}"
            )
    entries = [(city, (r, c)) for city, (r, c) in entries if not is_blank(grid.rows[r][c])]
    if not entries:
        raise InputError("the visit counts are all blank")
    name = "" if heading is None else grid.rows[heading[0]][heading[1]]
    size = None if heading is None else size_column(grid, heading, entries)
    if heading is not None and size is not None:
        counts = _batches(grid, entries, size, labels, reading)
        reading.warn(
            f"each {quote(name)} was divided by its {quote(grid.rows[heading[0]][size])} and "
            f"rounded up, which gives {sum(counts):,} visits"
        )
    else:
        counts = _whole_counts(grid, entries, labels, reading)
        _doubt_amounts(grid, name, entries, labels, reading)
        if heading is not None:
            _doubt_goods(grid, heading, counts, reading)
    return tally([(city, k) for (city, _), k in zip(entries, counts, strict=True)], labels, reading)


def size_column(grid: Grid, heading: Cell, entries: Entries) -> int | None:
    """The column of batch sizes that goes with a column of quantities."""
    top, column = heading
    if names_stops(grid.rows[top][column]) or any(cell[1] != column for _, cell in entries):
        return None
    sizes = [c for c, name in enumerate(grid.rows[top]) if c != column and _names_size(name)]
    if len(sizes) > 1:
        names = quote_some(grid.rows[top][c] for c in sizes)
        raise InputError(f"any of {names} could be the batch size; keep one of these columns")
    return sizes[0] if sizes else None


def _names_size(heading: str) -> bool:
    """Beside another quantity, 'Batch qty' is the size too."""
    return names_batch_size(heading) or words(heading) in (["batch", "qty"], ["batch", "quantity"])


def _whole_counts(
    grid: Grid, entries: Entries, labels: Sequence[Hashable], reading: Reading
) -> list[int]:
    def place(index: int) -> str:
        city, cell = entries[index]
        return f"{grid.place(*cell)} (visits of {labels[city]})"

    return grid.counts([grid.rows[row][column] for _, (row, column) in entries], place, reading)


def _batches(
    grid: Grid, entries: Entries, size: int, labels: Sequence[Hashable], reading: Reading
) -> list[int]:
    """Each order makes whole batches of its own."""
    places = [cell for _, (row, column) in entries for cell in ((row, column), (row, size))]
    cells = [grid.rows[row][column] for row, column in places]

    def place(index: int) -> str:
        return f"{grid.place(*places[index])} (the order of {labels[entries[index // 2][0]]})"

    numbers = grid.amounts(_without_common_unit(cells), place, reading)
    amounts = numbers.scaled.tolist()
    for index, amount in enumerate(amounts):
        is_size = index % 2 == 1
        if (
            amount < 0
            or numbers.forbidden[index]
            or (is_size and amounts[index - 1] and not amount)
        ):
            kind = "a batch size" if is_size else "a quantity"
            raise InputError(f"{place(index)}: {quote(cells[index])} is not {kind}")
    pairs = zip(amounts[::2], amounts[1::2], strict=True)
    return [quantity and -(-quantity // batch) for quantity, batch in pairs]


def _without_common_unit(cells: list[str]) -> list[str]:
    """A unit is often written beside the quantities alone, or the sizes alone."""
    found = [_WITH_UNIT.fullmatch(cell) if is_number(cell) else None for cell in cells]
    if len({amount[2].lower() for amount in found if amount}) != 1:
        return cells
    return [amount[1] if amount else cell for amount, cell in zip(found, cells, strict=True)]


def _doubt_goods(grid: Grid, heading: Cell, counts: list[int], reading: Reading) -> None:
    """Large quantities beside 'Batch' or 'Tank size' may be meant to be divided by it."""
    name, header = grid.rows[heading[0]][heading[1]], grid.rows[heading[0]]
    others = (cell for cell in header if cell != name and _SIZE_WORDS.intersection(words(cell)))
    if not names_stops(name) and min(counts) >= _MANY and (other := next(others, None)):
        reading.warn(
            f"{quote(name)} was read as {sum(counts):,} visits; if {quote(other)} is how much "
            "one visit makes, call it 'Batch size'"
        )


def _doubt_amounts(
    grid: Grid, heading: str, entries: Entries, labels: Sequence[Hashable], reading: Reading
) -> None:
    """Numbers under 'Order' or 'Qty (kg)', or beside 'KG', are seldom counts of visits."""
    beside = {cell for _, (r, c) in entries for cell in grid.rows[r][c + 1 : c + 2]} - set(labels)
    if units := sorted(filter(is_measure, beside)):
        reading.warn(f"amounts in {quote_some(units)} were read as numbers of visits")
    found = [] if is_number(heading) else words(heading)
    if _AMOUNTS.intersection(found) or (clarity(heading) < 2 and len("".join(found)) > 1):
        reading.warn(f"{quote(heading)} was read as a number of visits")


def tally(given: list[tuple[int, int]], labels: Sequence[Hashable], reading: Reading) -> list[int]:
    """Add up (city, count) pairs, as in a list of orders, and say what was not one for one."""
    lists: list[list[int]] = [[] for _ in labels]
    for city, count in given:
        lists[city].append(count)
    doubt_missing([label for label, k in zip(labels, lists, strict=True) if not k], reading)
    if repeated := [label for label, counts in zip(labels, lists, strict=True) if len(counts) > 1]:
        reading.warn(f"listed more than once, and the counts added: {quote_some(repeated)}")
    return [sum(counts) for counts in lists]


def doubt_missing(labels: list[Hashable], reading: Reading) -> None:
    if labels:
        reading.warn(f"left out for want of a visit count: {quote_some(labels)}")
