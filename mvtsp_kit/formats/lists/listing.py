"""Which column of a list names the cities, which has their figures, and which rows count."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from ...model import InputError
from ..advice import quote, quote_some, refusal, remark
from ..cells import words
from ..cells.labels import Finder, counts_up
from ..cells.quantity import unit_over
from ..cells.spelling import UNCALCULATED, is_blank, is_digits, is_number
from ..cells.table import HEAD, SAMPLE, Table
from ..options import FileOptions

_DATE = re.compile(r"[0-9]{1,2}\.[0-9]{1,2}\.(?:[0-9]{2}){1,2}")
_AMOUNT = re.compile(r"[x×]? ?[0-9][0-9.,]* ?[^\W\d]*\.?")
_WIDEST = 4 * SAMPLE
_ID_DIGITS = 4  # an order's number has at least so many, and a count of batches seldom does


class Role(NamedTuple):
    """What a list is for: the argument that takes it, and the words by which it is found."""

    keyword: str
    what: str
    heads_figures: Callable[[str], bool]
    names_sheet: Callable[[str], bool]
    counts: bool = False


def _any_of(listed: str) -> Callable[[str], bool]:
    # The "min" of "Duration (min)" is a unit.
    return lambda text: not {*listed.split()}.isdisjoint(words.words(re.split(r"[(\[]", text)[0]))


_TIMES = _any_of("duration durations time times minutes hours seconds dauer durée duración")
_LIMITS = _any_of("min minimum max maximum limit limits rules runs")
_TODAY = _any_of("today sequence current plan schedule run tour reihenfolge heute")
_HEADS_NAMES = _any_of("names cities sequence order orders today stops colour color")
ORDERS = Role("visits", "counts", words.names_visits, words.names_orders, counts=True)
DURATIONS = Role("durations", "durations", _TIMES, _TIMES)
MIN_RUN = Role("min_run", "shortest runs", _any_of("min minimum least shortest"), _LIMITS)
MAX_RUN = Role("max_run", "longest runs", _any_of("max maximum most longest"), _LIMITS)
SEQUENCE = Role(
    "compare",
    "run lengths",
    lambda h: words.names_visits(h) or "length" in words.words(h),
    _TODAY,
    counts=True,
)


@dataclass
class Listing:
    """The city of each row, under the headings in `top`. `is_sure` if `columns` gave them."""

    table: Table
    labels: Sequence[Hashable]
    cities: dict[int, int]
    top: int | None
    name: int | None
    value: int | None = None
    size: int | None = None
    is_sure: bool = False

    def heading(self, column: int | None) -> str:
        return "" if self.top is None or column is None else self.table.text(self.top, column)

    def cells(self, column: int) -> list[str]:
        return self.table.column(column, [*self.cities])

    @property
    def others(self) -> list[int]:
        return [column for column in range(min(self.table.width, _WIDEST)) if column != self.name]

    @property
    def repeats(self) -> bool:
        return len({*self.cities.values()}) < len(self.cities)

    def holds_numbers(self, column: int) -> bool:
        cells = self.cells(column)
        is_dated = any(map(_DATE.fullmatch, cells[:SAMPLE]))
        holds_costs = self.table.holds_costs([*self.cities], [column])
        return holds_costs and any(map(is_number, cells)) and not is_dated

    def place(self, row: int, column: int) -> str:
        return f"{self.table.place(row, column)} ({self.labels[self.cities[row]]})"

    def called(self, column: int) -> str:
        return self.table.name(self.top, column)

    def way(
        self, value: int | None, size: int | None = None, key: str = "visits"
    ) -> dict[str, str]:
        """What `columns` must be to take these."""
        roles = {"name": self.name, key: value, "size": size}
        return {role: self.called(column) for role, column in roles.items() if column is not None}


def listing_in(
    table: Table, labels: Sequence[Hashable], role: Role, options: FileOptions
) -> Listing:
    finder = Finder(labels)
    down = max(map(finder.count_in, table.values.T[:_WIDEST]))
    if not options.columns and max(map(finder.count_in, table.values[:SAMPLE])) > down:
        table = table.turned()
    top, pointed = table.locate(options.columns) if options.columns else (None, {})
    top = 0 if top is None and options.header else top

    def merit(column: int) -> tuple[bool, bool, int]:
        """Where the labels are numbers, a column of figures can look like one of names."""
        head, count = table.column(column, slice(3)), finder.count_in(table.values[:, column])
        is_figures = column in pointed.values() or words.clarity(head[0]) > 1
        return (
            count > 0 and not is_figures,
            count > 0 and any(map(words.names_product, head)),
            count,
        )

    name = pointed["name"] if "name" in pointed else max(range(table.width)[:_WIDEST], key=merit)
    cities = cities_in(table, name, range(0 if top is None else top + 1, table.height), finder)
    if not cities:
        raise InputError(f"it names none of {quote_some(labels)}")
    if top is None and options.header is None:
        top = _headings(table, name, min(cities), role)
    listing = Listing(table, labels, cities, top, name, None, pointed.get("size"), bool(pointed))
    listing.value = (
        pointed.get("visits", pointed.get("value")) if pointed else _figures(listing, role)
    )
    refuse_strays(listing, name)
    return listing


def cities_in(table: Table, column: int, rows: range, finder: Finder) -> dict[int, int]:
    cells = table.values[rows, column]
    found = {cell: finder.in_cell(cell) for cell in {*cells}}
    return {
        r: city for r, cell in zip(rows, cells, strict=True) if (city := found[cell]) is not None
    }


def _headings(table: Table, name: int, first: int, role: Role) -> int | None:
    """The row above the `first` city that heads the figures, the names, or at least two columns."""

    def merit(row: int) -> tuple[int, int]:
        own, others = table.text(row, name), table.row(row, slice(_WIDEST))
        others = [cell for column, cell in enumerate(others) if cell and column != name]
        is_text = bool(others) and not any(map(is_number, others))
        is_named = words.names_product(own) and bool(others or row == first - 1)
        is_index = not own and row == first - 1  # as a data frame writes it
        has_role = is_text and any(map(role.heads_figures, others))
        return 3 if has_role else 2 if is_named else int(is_text or is_index), row

    rank, top = max(map(merit, range(first)[:HEAD]), default=(0, 0))
    return top if rank else None


def _figures(listing: Listing, role: Role) -> int | None:
    """The column with the clearest heading. Even with no numbers, one headed 'Qty' is it."""
    header = {column: listing.heading(column) for column in listing.others}
    numeric = list(filter(listing.holds_numbers, header))
    ids = [column for column in numeric if _holds_ids(listing, column, role)]
    has_details = role.counts and (ids or listing.repeats)
    figures = [
        c for c in numeric if c not in ids and not (has_details and words.names_detail(header[c]))
    ]
    headed = {c: name for c, name in header.items() if c in figures or words.clarity(name) > 1}
    headed = {c: name for c, name in headed.items() if role.heads_figures(name)}
    best = (clearest(headed, [*header.values()]) if role.counts else [*headed]) or figures
    key, names = "visits" if role is ORDERS else "value", quote_some(map(listing.called, best))
    ways = [listing.way(column, key=key) for column in best] + [listing.way(None)] * role.counts
    is_unclear = best and not headed and len("".join(words.words(header[best[0]]))) > 1
    if len(best) > 1 or (is_unclear and role is ORDERS):
        fact = f"any of {names} could be" if best[1:] else f"{names} may or may not be"
        rival = ", or each row may count once" * (role.counts and listing.repeats)
        raise refusal(f"{fact} the {role.what}{rival}", "columns", *ways)
    if is_unclear and role.counts:
        remark(f"{names} was not read as the {role.what}", "columns", *ways[::-1])
        return None
    if is_unclear:
        remark(f"its only numbers, under {names}, were taken")
    if not best and role.counts:
        _refuse_unread(listing, [column for column in header if column not in numeric])
    if not best and role is ORDERS:
        fact = f"each of the {len(listing.cities):,} rows was counted once"
        if named := [header[column] for column in ids if header[column]]:
            fact += f", and the numbers under {quote_some(named)} were read as ids"
        if not listing.repeats and not all(map(words.names_id, named)):
            fact = f"the numbers under {quote_some(named)} may be ids or counts"
            raise refusal(fact, "columns", *ways, *map(listing.way, numeric))
        remark(fact, "columns" * bool(numeric), *ways, *map(listing.way, numeric))
    return best[0] if best else None


def _refuse_unread(listing: Listing, texts: list[int]) -> None:
    """Rows are not counted beside formulas or other names, nor single ones beside '3 pallets'."""
    finder, names = Finder(listing.labels), listing.cells(listing.name or 0)
    for column in texts:
        cells = listing.cells(column)
        if finder.count_in(cells) > 1 and cells != names:
            ways = listing.way(None), {"name": listing.called(column)}
            raise refusal("two of its columns have the names", "columns", *ways)
        for row, cell in zip(listing.cities, cells, strict=True):
            is_amount = _AMOUNT.fullmatch(cell) and not _DATE.fullmatch(cell)
            if UNCALCULATED in cell or (is_amount and not listing.repeats):
                fact = f"{listing.table.place(row, column)}, {quote(cell)}, is not a count"
                raise refusal(fact, "columns", listing.way(None), when="to count each row once, ")


def clearest(headings: dict[int, str], header: Sequence[str]) -> list[int]:
    """The headings that most surely stand over counts. Beside litres or a size, 'Batches' is."""
    has_size = any(map(words.names_batch_size, header)) or any(map(unit_over, headings.values()))

    def rank(heading: str) -> tuple[int, bool, bool]:
        is_size = words.names_batch_size(heading) or "batch" in words.words(heading)
        return words.clarity(heading), has_size and words.names_stops(heading), not is_size

    best = max(map(rank, headings.values()), default=None)
    return [column for column, heading in headings.items() if rank(heading) == best]


def _holds_ids(listing: Listing, column: int, role: Role) -> bool:
    """Whether the numbers name the rows: the heading says so, or allows it and they do."""
    heading, is_before = listing.heading(column), column < (listing.name or 0)
    numbers = [re.sub(" |[.,]0$", "", cell) for cell in listing.cells(column) if not is_blank(cell)]
    if words.names_id(heading) or words.clarity(heading) > 1 or not all(map(is_digits, numbers)):
        return words.names_id(heading)
    if role is not ORDERS or (not heading and listing.top is not None):
        return is_before and counts_up(numbers) and not role.heads_figures(heading)
    are_distinct, are_long = len({*numbers}) == len(numbers), min(map(len, numbers)) >= _ID_DIGITS
    if heading:
        are_ids = are_long or counts_up(numbers) or (are_distinct and listing.repeats)
        return are_ids and words.may_name_id(heading)
    return listing.repeats and (counts_up(numbers) or (is_before and are_distinct and are_long))


def refuse_strays(listing: Listing, name: int) -> None:
    """Titles, notes and totals may be skipped, but no misspelt name and no lone number."""
    table, value, top, rows = listing.table, listing.value, listing.top, [*listing.cities]
    spans = [span for span in table.paragraphs() if rows[0] < span.stop and span.start <= rows[-1]]
    inside = range(spans[0].start if top is None else top, spans[-1].stop)
    for row in sorted({*range(0 if top is None else top + 1, table.height)} - {*rows}):
        text, is_total = table.text(row, name), any(map(words.names_total, table.sample(row)))
        if value is not None:
            is_listed = row in inside or table.filled[row].sum() >= table.filled[rows[-1]].sum()
            is_stray = is_listed and np.nansum(table.sizes([row], [value])) != 0
            is_stray = is_stray and not (is_total and table.sums_up(row, rows, [value]))
        elif not text or is_total or text == listing.heading(name):
            continue
        elif top is None and row < rows[0]:  # a heading, unless it is nearly a name
            is_stray = bool(get_close_matches(text, map(str, listing.labels)))
        else:
            is_stray = row in inside
        if is_stray:
            fact = f"{quote(text)} is none of {quote_some(listing.labels)}"
            error = InputError(f"{table.place(row, name)}: {fact if text else 'a name is missing'}")
            error.unknown = text or None
            raise error
        if value is None and not _HEADS_NAMES(text):
            remark(f"{quote(text)} in row {table.rows[row]} is no known name, and was left out")
