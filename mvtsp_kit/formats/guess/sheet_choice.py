"""Which sheet of a workbook holds the costs, and which the orders."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from ...model import InputError
from ...model.errors import Choice, Remedy
from ...model.wording import Sentence
from .. import remedies
from ..cells.grid import SAMPLE, Grid, count_costs
from ..cells.headings import FROM, axes_in, names_orders, names_stops, names_visits, words
from ..cells.labels import Finder
from ..cells.pointing import points_at_costs
from ..cells.selection import selected
from ..cells.spelling import plain
from ..draft import Draft, Reading
from ..extract.by_city import ORDERS, Role, has_heading
from ..extract.orders import orders_in
from ..quoting import quote, quote_some
from ..sources.attempts import first_reading
from ..sources.workbook import Workbook
from .corner import find_corner
from .rules import read_table

T = TypeVar("T")

_HEAD = 200  # rows enough to tell what a sheet holds
_COSTS, _POINTS, _ORDERS, _NOTES = range(4)  # what a sheet seems to hold, the likeliest first


def read_workbook(book: Workbook, reading: Reading) -> Draft:
    """Read the sheet that `table` names, or else the likeliest, with the orders of another."""
    chosen, within = _chosen_sheet(book, reading)
    is_alone = len(book.names) == 1
    heads = {book.names[0]: Grid.of([])} if is_alone else _heads(book, reading)
    kinds = {name: _kind(name, head) for name, head in heads.items()}
    pointed = _with_columns(heads, reading) if points_at_costs(reading) else []
    name = chosen or _likeliest({name: kinds[name] for name in pointed or kinds}, reading)
    if not chosen:
        _doubt_hidden(book, name, within)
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


def _heads(book: Workbook, reading: Reading) -> dict[str, Grid]:
    """The first rows of each sheet that has any."""
    names = [name for name in book.names if reading.hidden != "skip" or name not in book.hidden]
    heads = {name: book.grid(name, _HEAD) for name in names}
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
    if names_orders(name) or (is_narrow and has_heading(head, names_visits)):
        return _ORDERS
    return _POINTS if _has_axes(head) else _COSTS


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
        raise InputError(
            Sentence("sheet {}: {}", quote(name), error.plain), remedy=remedy
        ) from None


def _or_another_sheet(error: InputError, pick: Remedy) -> InputError:
    if error.remedy is None or not error.choices:
        pick = replace(pick, choices=pick.choices[1:])
        # An error that no option settles, as in one cell, is more likely in the right sheet.
        return InputError(error.plain, remedy=pick if error.remedy else remedies.remark(pick))
    advice = f"{error.remedy.advice}; {pick.advice}"
    return InputError(error.plain, remedy=replace(error.remedy, advice=advice))


def _add_orders(
    draft: Draft, book: Workbook, heads: dict[str, Grid], reading: Reading
) -> list[str]:
    """Take the visits from a sheet that says that it holds them. Return the sheets left over."""
    labels, columns = draft.counted, None if "columns" in reading.followed else reading.columns
    side = reading.copy(table=None, cells=None, columns=columns, keyword=ORDERS.keyword)
    lists = _lists_of(labels, heads, ORDERS)
    orders = _with_columns(heads, side) if columns else _fitting(lists, heads, ORDERS)
    # Beside coordinates, a demand is a load to carry.
    orders = [name for name in orders if columns or not _has_loads(name, heads[name])]
    if orders:
        draft.visits = _read_first(
            book, orders, ORDERS, lambda grid, at: orders_in(selected(grid, at), labels, at), side
        )
        reading.adopt(side)
        draft.note(visits_from=f"the sheet {quote(orders[0])}")
    elif unread := list(filter(names_orders, heads)):
        reading.warn(
            Sentence(
                "the sheet {} is no list of these {cities}, so each has one {visit}",
                quote(unread[0]),
            )
        )
    return [name for name in heads if name not in orders]


def _has_loads(name: str, head: Grid) -> bool:
    return _has_axes(head) and not names_orders(name) and not has_heading(head, names_stops)


def _has_axes(head: Grid) -> bool:
    cells = (cell for row in head.rows[:SAMPLE] for cell in row[:SAMPLE] if cell)
    return len({axis for cell in cells for axis in axes_in(cell)}) > 1


def _with_columns(heads: dict[str, Grid], reading: Reading) -> list[str]:
    """The sheets that have the most of the headings that `columns` names, if any has one."""
    asked = set(map(plain, (reading.columns or {}).values()))
    found = {
        name: len(asked & {plain(cell) for row in head.rows[:SAMPLE] for cell in row[: 4 * SAMPLE]})
        for name, head in heads.items()
    }
    return [name for name, count in found.items() if 0 < count == max(found.values())]


def read_sheet_about(
    book: Workbook,
    labels: Sequence[Hashable],
    role: Role,
    reader: Callable[[Grid, Reading], T],
    reading: Reading,
) -> T:
    """Read the sheet of a second file that `table` names, or else the likeliest for this role."""
    if (chosen := reading.choose(book.names)) is not None:
        return _read_first(book, [book.names[chosen]], role, reader, reading)
    if reading.table is not None:
        remedy = remedies.second_sheet(reading, book.names, role.what)
        fact = f"there is no sheet {quote(reading.table)}, only {quote_some(book.names)}"
        raise InputError(fact, remedy=remedy)
    if not (heads := _heads(book, reading)):
        raise InputError("there is no table in it")
    lists, pointed = _lists_of(labels, heads, role), _with_columns(heads, reading)
    lists = [name for name in lists if name in pointed] or lists
    headed = [name for name in heads if has_heading(heads[name], role.heads_figures)]
    names = _fitting(lists, heads, role) or lists or headed or list(heads)
    return _read_first(book, names, role, reader, reading)


def _read_first(
    book: Workbook,
    names: list[str],
    role: Role,
    reader: Callable[[Grid, Reading], T],
    reading: Reading,
) -> T:
    pick = remedies.second_sheet(reading, names, role.what) if names[1:] else None
    if len(book.names) > 1 and reading.table is None:
        rest = f", and not from {quote_some(names[1:])}" if names[1:] else ""
        what = Sentence("{visits}") if role is ORDERS else role.what
        fact = Sentence("the {} were read from the sheet {}{}", what, quote(names[0]), rest)
        reading.warn(fact, pick)
        _doubt_hidden(book, names[0], reading)
    reading.selection = replace(reading.selection, table=names[0])
    with _in_sheet(names[0]):
        return first_reading([book.grid(names[0])], reader, reading)


def _doubt_hidden(book: Workbook, name: str, reading: Reading) -> None:
    if name in book.hidden and reading.hidden is None:
        reading.warn(f"the sheet {quote(name)} is hidden, and was read", remedies.hidden())


def _fitting(names: list[str], heads: dict[str, Grid], role: Role) -> list[str]:
    """The sheets whose names or headings speak of this role, and of no other."""
    headed = {name for name in names if has_heading(heads[name], role.heads_figures)}
    headed -= set() if role is ORDERS else {name for name in names if names_orders(name)}
    return [name for name in names if role.names_sheet(name) or name in headed]


def _lists_of(labels: Sequence[Hashable], heads: dict[str, Grid], role: Role) -> list[str]:
    """The sheets that name some of the cities, but not as costs, the likeliest first."""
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
        names,
        key=lambda name: (
            not role.names_sheet(name),
            not has_heading(heads[name], role.heads_figures),
        ),
    )
