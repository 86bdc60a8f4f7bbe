"""Which sheet of a workbook holds the costs, and which the orders."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ..model import InputError
from ..model.errors import Choice, Remedy
from . import remedies
from .attempts import first_reading
from .draft import Draft, Reading
from .grid import SAMPLE, Grid, count_costs
from .headings import FROM, axes_in, names_orders, words
from .labels import Finder
from .quoting import quote, quote_some
from .tables import read_table
from .tables.corner import find_corner
from .tables.orders import has_visits_heading, read_orders
from .workbook import Workbook

_HEAD = 200  # rows enough to tell what a sheet holds
_COSTS, _POINTS, _ORDERS, _NOTES = range(4)  # what a sheet seems to hold, the likeliest first


def read_workbook(book: Workbook, reading: Reading) -> Draft:
    """Read the sheet that `table` names, or else the likeliest, with the orders of another."""
    chosen, within = _chosen_sheet(book, reading)
    heads = _heads(book) if len(book.names) > 1 else {name: Grid.of([]) for name in book.names}
    kinds = {name: _kind(name, head) for name, head in heads.items()}
    name = chosen or _likeliest(kinds, reading)
    others = [other for other in heads if other != name]
    pick = remedies.sheet([name, *others])
    try:
        with _in_sheet(name, is_chosen=chosen is not None):
            draft = first_reading([book.grid(name)], read_table, within)
    except InputError as error:
        raise (error if chosen or not others else _or_another_sheet(error, pick)) from None
    _follow_table(within, reading, pick)
    if draft.visits is None and not reading.visits_given:
        others = _add_orders(draft, book, {other: heads[other] for other in others}, reading)
    if others and not chosen:
        has_rival = min(map(kinds.__getitem__, others)) <= _POINTS
        fact = f"only the sheet {quote(name)} was read for costs"
        reading.warn(fact, pick if has_rival else remedies.remark(pick))
    return draft


def _likeliest(kinds: dict[str, int], reading: Reading) -> str:
    if not kinds:
        raise InputError("there is no table in it")
    wanted = _POINTS if reading.metric or reading.layout == "points" else _COSTS
    return min(kinds, key=lambda name: (kinds[name] != wanted, kinds[name]))


def _follow_table(within: Reading, reading: Reading, pick: Remedy) -> None:
    """`table` must have named the sheet or a column of it."""
    if within.table is not None and "table" not in within.followed:
        raise InputError(f"there is no sheet {quote(within.table)}", remedy=pick)
    reading.adopt(within)
    reading.followed.add("table")


def _chosen_sheet(book: Workbook, reading: Reading) -> tuple[str | None, Reading]:
    """The sheet that `table` names, and the reading for it. 'May!km' names a column too."""
    if reading.table is None:
        return None, reading.copy()
    finder, (sheet, _, column) = Finder(book.names), reading.table.rpartition("!")
    if (found := finder.find(reading.table)) is not None:
        return book.names[found], reading.copy(table=None)
    if (found := finder.find(sheet)) is not None:
        return book.names[found], reading.copy(table=column)
    return None, reading.copy()


def _heads(book: Workbook) -> dict[str, Grid]:
    """The first rows of each sheet that has any."""
    heads = {name: book.grid(name, _HEAD) for name in book.names}
    heads = {name: head if head.rows else book.grid(name) for name, head in heads.items()}
    return {name: head for name, head in heads.items() if head.rows}


def _kind(name: str, head: Grid) -> int:
    widths = _costs_in_rows(head)
    if len(widths) < 2:
        return _NOTES
    cells = [cell for row in head.rows[:SAMPLE] for cell in row[:SAMPLE] if cell]
    if not FROM.isdisjoint(words(" ".join(cells))) or _has_corner(head):
        return _COSTS
    is_narrow = max(widths) < min(len(widths), SAMPLE // 2)
    if names_orders(name) or (is_narrow and has_visits_heading(head)):
        return _ORDERS
    return _POINTS if len({axis for cell in cells for axis in axes_in(cell)}) > 1 else _COSTS


def _costs_in_rows(head: Grid) -> list[int]:
    """How many costs there are in each row that has two, or one beside two names."""
    counts = ((count_costs(row), sum(map(bool, row))) for row in head.rows)
    return [costs for costs, filled in counts if costs > 1 or (costs > 0 and filled > 2)]


def _has_corner(head: Grid) -> bool:
    try:
        return find_corner(head, Reading()) is not None
    except InputError:  # there is one, though its labels could be costs
        return True


@contextmanager
def _in_sheet(name: str, *, is_chosen: bool = False) -> Iterator[None]:
    """Put the sheet's name on an error. If `table` chose the sheet, it must go on doing so."""
    try:
        yield
    except InputError as error:
        remedy = error.remedy
        if remedy and remedy.option == "table" and is_chosen:
            choices = tuple(Choice(f"{name}!{value}", text) for value, text in remedy.choices)
            advice = f"{remedy.advice}, as in {quote(choices[0].value)}"
            remedy = replace(remedy, advice=advice, choices=choices)
        raise InputError(f"sheet {quote(name)}: {error.plain}", remedy=remedy) from None


def _or_another_sheet(error: InputError, pick: Remedy) -> InputError:
    if error.remedy is None or not error.choices:
        return InputError(error.plain, remedy=replace(pick, choices=pick.choices[1:]))
    advice = f"{error.remedy.advice}; {pick.advice}"
    return InputError(error.plain, remedy=replace(error.remedy, advice=advice))


def _add_orders(
    draft: Draft, book: Workbook, heads: dict[str, Grid], reading: Reading
) -> list[str]:
    """Take the visits from a sheet that says that it holds them. Return the sheets left over."""
    if orders := _orders_among(_lists_of(draft.counted, heads), heads):
        draft.visits = read_orders_sheet(book, orders, draft.counted, reading)
        draft.note(visits_from=f"the sheet {quote(orders[0])}")
    elif unread := list(filter(names_orders, heads)):
        reading.warn(
            f"the sheet {quote(unread[0])} is no list of these cities, so each has one visit"
        )
    return [name for name in heads if name not in orders]


def read_orders_sheet(
    book: Workbook, names: list[str], labels: Sequence[Hashable], reading: Reading
) -> list[int]:
    """Read the first of these sheets."""
    if len(book.names) > 1:
        rest = f", and not from {quote_some(names[1:])}" if names[1:] else ""
        reading.warn(f"the visits were read from the sheet {quote(names[0])}{rest}")
    with _in_sheet(names[0]):
        return first_reading([book.grid(names[0])], lambda g, h: read_orders(g, labels, h), reading)


def sheets_about(labels: Sequence[Hashable], book: Workbook) -> list[str]:
    """The sheets of a second file that may list these cities, the likeliest first."""
    heads = _heads(book)
    if not heads:
        raise InputError("there is no table in it")
    with_counts = [name for name in heads if has_visits_heading(heads[name])]
    lists = _lists_of(labels, heads)
    return _orders_among(lists, heads) or lists or with_counts or list(heads)


def _orders_among(names: list[str], heads: dict[str, Grid]) -> list[str]:
    return [name for name in names if names_orders(name) or has_visits_heading(heads[name])]


def _lists_of(labels: Sequence[Hashable], heads: dict[str, Grid]) -> list[str]:
    """The sheets that name some of the cities, but not in a matrix or as moves; orders first."""
    finder = Finder(labels)

    def is_list(head: Grid) -> bool:
        rows = [row[: 4 * SAMPLE] for row in head.rows]
        named = [
            count for row in rows if (count := finder.count_in(c for c in row if not c.isdigit()))
        ]
        is_two_way = sum(count > 1 for count in named) > 1 or _has_corner(head)
        return not is_two_way and any(map(finder.count_in, rows))

    names = [name for name, head in heads.items() if is_list(head)]
    return sorted(
        names, key=lambda name: (not names_orders(name), not has_visits_heading(heads[name]))
    )
