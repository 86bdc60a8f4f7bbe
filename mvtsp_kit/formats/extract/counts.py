"""From the cells of an order list, wherever it stands, to a number of visits for each city."""

import math
import re
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ...model import InputError
from ...model.errors import Remedy
from ...model.wording import Sentence
from .. import remedies
from ..cells.grid import SAMPLE, Grid
from ..cells.headings import clarity, names_batch_size, names_stops, names_total, words
from ..cells.labels import Finder
from ..cells.numbers import Place
from ..cells.pointing import names_of
from ..cells.quantity import Quantity, is_quantity, known_unit, spelled_quantity, unit_over
from ..cells.spelling import is_blank, is_measure, is_number
from ..draft import Reading
from ..quoting import quote, quote_some

Cell = tuple[int, int]  # row, column
Entries = list[tuple[int, Cell]]  # a city, and the cell of one of its counts
T = TypeVar("T")

_SEQUENCES = "compare", "initial"  # where a name may stand alone in its row
_MANY = 100  # for a count of batches
_SIZE_WORDS = {"batch", "lot", "size", "capacity"}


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
    name, template = (
        grid.rows[cell[0]][cell[1]],
        "{}: {} has {visits} but no {cost}s; the {cities} are {}",
    )
    return InputError(
        Sentence(template, grid.place(*cell), quote(name), quote_some(labels), unknown=name)
    )


def clearest(headings: dict[T, str], header: Sequence[str]) -> list[T]:
    """The headings that most surely stand over counts. Beside litres or a size, 'Batches' is."""
    has_size = any(map(names_batch_size, header)) or any(map(unit_over, headings.values()))

    def rank(heading: str) -> tuple[int, bool, bool]:
        is_size = names_batch_size(heading) or "batch" in words(heading)
        return clarity(heading), has_size and names_stops(heading), not is_size

    best = max(map(rank, headings.values()), default=None)
    return [place for place, heading in headings.items() if rank(heading) == best]


def several(names: list[str], what: str, remedy: Remedy) -> InputError:
    return InputError(f"any of {quote_some(names)} could be the {what}", remedy=remedy)


class CountCells(NamedTuple):
    """Where the counts stand, and the name of the column that tells whose they are."""

    heading: Cell | None
    entries: Entries
    size: int | None = None  # the column of batch sizes, if `columns` gives one
    name: str | None = None


def count_visits(
    grid: Grid, counted: CountCells, labels: Sequence[Hashable], reading: Reading
) -> list[tuple[int, int]]:
    """Each entry's city and count. Beside a batch size the figures are goods, and are divided."""
    heading, entries, size, _ = counted
    for city, (row, column) in entries if reading.keyword not in _SEQUENCES else ():
        if not grid.typed and grid.lengths[row] <= column:
            raise InputError(
                Sentence(
                    "{}: the row ends before the {visits} of {}",
                    grid.place(row, column),
                    labels[city],
                )
            )
    entries = [(city, (r, c)) for city, (r, c) in entries if not is_blank(grid.rows[r][c])]
    if not entries:
        raise InputError(Sentence("the {visit} counts are all blank"))
    header = grid.rows[heading[0]] if heading and heading[0] >= 0 else [""] * grid.width
    if heading and not reading.columns:
        size = size_column(grid, heading, entries, reading)
    if heading and size is not None:
        counts = _batches(grid, header, entries, size, labels, reading)
        if not reading.columns:
            fact = "each {} was divided by its {} and rounded up, which gives {:,} {visits}"
            reading.warn(
                Sentence(fact, quote(header[heading[1]]), quote(header[size]), sum(counts))
            )
    else:
        counts = _whole_counts(grid, entries, labels, reading)
        if not reading.columns:
            _doubt_goods(grid, header, counted._replace(entries=entries), counts, labels, reading)
    return [(city, count) for (city, _), count in zip(entries, counts, strict=True)]


def quantities(
    grid: Grid, cells: list[Cell], heading: str, place: Place, reading: Reading, *, whole: bool
) -> list[Quantity]:
    """A figure's unit stands in its cell, or else in the next cell, or else in the heading."""
    texts = [grid.rows[row][column] for row, column in cells]
    mark = grid.mark_of(texts, place, reading, whole=whole)
    found = []
    for index, (row, column) in enumerate(cells):
        try:
            value, unit = spelled_quantity(texts[index], mark)
        except InputError as error:
            raise InputError(Sentence("{}: {}", place(index), error)) from None
        beside = "".join(grid.rows[row][column + 1 : column + 2])
        is_unit = known_unit(beside) and _holds_units(grid, column + 1, cells)
        found.append(
            Quantity(value, unit or (known_unit(beside) if is_unit else unit_over(heading)))
        )
    return found


def _holds_units(grid: Grid, column: int, cells: list[Cell]) -> bool:
    """Sizes such as S, M, L and XL are not all units."""
    some = {grid.rows[row][column] for row, _ in cells[:SAMPLE]} - {""}
    return (all(map(known_unit, some)) and not some <= {"S", "M", "L"}) or some == {"L"}


def size_column(grid: Grid, heading: Cell, entries: Entries, reading: Reading) -> int | None:
    """The column of batch sizes that goes with a column of quantities."""
    top, column = heading
    if names_stops(grid.rows[top][column]) or any(cell[1] != column for _, cell in entries):
        return None
    sizes = [c for c, name in enumerate(grid.rows[top]) if c != column and _names_size(name)]
    if len(sizes) > 1:
        names = [grid.rows[top][c] for c in sizes]
        ways = ({"visits": grid.rows[top][column], "size": grid.rows[top][c]} for c in sizes)
        raise several(names, "batch size", remedies.columns(reading, "", *ways))
    return sizes[0] if sizes else None


def _names_size(heading: str) -> bool:
    """Beside another quantity, 'Batch qty' is the size too."""
    return names_batch_size(heading) or words(heading) in (["batch", "qty"], ["batch", "quantity"])


def _whole_counts(
    grid: Grid, entries: Entries, labels: Sequence[Hashable], reading: Reading
) -> list[int]:
    def place(index: int) -> str:
        city, cell = entries[index]
        return Sentence("{} ({visits} of {})", grid.place(*cell), labels[city])

    return grid.counts([grid.rows[row][column] for _, (row, column) in entries], place, reading)


def _batches(
    grid: Grid,
    header: list[str],
    entries: Entries,
    size: int,
    labels: Sequence[Hashable],
    reading: Reading,
) -> list[int]:
    """Each order makes whole batches of its own."""

    def figures(column: int, some: Entries, kind: str, least: int) -> list[Quantity]:
        cells = [(row, column) for _, (row, _) in some]

        def place(index: int) -> str:
            return f"{grid.place(*cells[index])} (the order of {labels[some[index][0]]})"

        for index, cell in enumerate(grid.rows[row][column] for row, _ in cells):
            if not is_quantity(cell) or "-" in cell[0] or (least and not re.search("[1-9]", cell)):
                raise InputError(f"{place(index)}: {quote(cell)} is not {kind}")
        return quantities(grid, cells, header[column], place, reading, whole=True)

    goods = figures(entries[0][1][1], entries, "a quantity", 0)
    ordered = [entry for entry, amount in zip(entries, goods, strict=True) if amount.value]
    sizes, counts = iter(figures(size, ordered, "a batch size", 1)), []
    for (_, cell), amount in zip(entries, goods, strict=True):
        batch = next(sizes) if amount.value else Quantity(Fraction(1))
        try:
            counts.append(math.ceil(amount.to(batch.unit) / batch.value))
        except InputError as error:
            raise InputError(f"{grid.place(*cell)}: {error}, that of the batch size") from None
    return counts


def _doubt_goods(
    grid: Grid,
    header: list[str],
    counted: CountCells,
    counts: list[int],
    labels: Sequence[Hashable],
    reading: Reading,
) -> None:
    """Numbers under 'Order' or 'Qty (kg)', or beside 'KG' or 'Tank size', may count no visits."""
    cells = [cell for _, cell in counted.entries]
    heading = header[counted.heading[1]] if counted.heading else ""
    way = {"name": counted.name} if counted.name else {}
    ways = [way | {"visits": heading or names_of(grid, [], [cells[0][1]])[0]}]
    sizes = [cell for cell in header if cell != heading and _SIZE_WORDS.intersection(words(cell))]
    ways += [ways[0] | {"size": size} for size in sizes] + [way] * bool(way)
    is_column = len({column for _, column in cells}) == 1
    remedy = remedies.columns(reading, "to say what they are, ", *ways) if is_column else None
    beside = {cell for r, c in cells for cell in grid.rows[r][c + 1 : c + 2]} - set(labels)
    formats = {getattr(grid.rows[r][c], "unit", "") for r, c in cells}
    found = [] if is_number(heading) else words(heading)
    is_amount = not names_stops(heading) and unit_over(heading) not in ("", "pcs")
    if units := sorted(filter(is_measure, beside | formats)):
        reading.warn(
            Sentence("amounts in {} were read as numbers of {visits}", quote_some(units)), remedy
        )
    elif is_amount or (clarity(heading) < 2 and len("".join(found)) > 1 and "length" not in found):
        reading.warn(Sentence("{} was read as a number of {visits}", quote(heading)), remedy)
    if sizes and not names_stops(heading) and min(counts) >= _MANY:
        fact = "{} was read as {:,} {visits}, and not divided by {}"
        reading.warn(Sentence(fact, quote(heading), sum(counts), quote(sizes[0])), remedy)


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
        reading.warn(Sentence("left out for want of a {visit} count: {}", quote_some(labels)))
