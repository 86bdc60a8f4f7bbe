"""The visits of each city, from a list of their own or from the table of the costs."""

from collections.abc import Hashable, Sequence, Set
from dataclasses import replace

import numpy as np

from ...model import InputError
from ..advice import quote_some, refusal
from ..cells import words
from ..cells.labels import Finder, counts_up, tally
from ..cells.spelling import is_cost, is_number
from ..cells.table import SAMPLE, Table
from ..costs import Draft
from ..options import FileOptions
from ..tables.where import one_machine
from .figures import counts_in
from .listing import ORDERS, Listing, cities_in, clearest, listing_in, refuse_strays


def orders_in(table: Table, labels: Sequence[Hashable], options: FileOptions) -> list[int]:
    listing = None if options.columns else _counts_alone(table, labels)
    listing = listing or listing_in(table, labels, ORDERS, options)
    if listing.top is not None and listing.repeats:
        one_machine(listing.table, listing.top, (), [listing.name or 0], options)
    return _visits(listing, options)


def _visits(listing: Listing, options: FileOptions) -> list[int]:
    table, column = listing.table, listing.value
    if table.lengths is not None and column is not None:
        for row in (row for row in listing.cities if table.lengths[row] < table.columns[column]):
            raise InputError(f"{listing.place(row, column)}: the row ends before its count")
    pairs = ((listing.cities[row], k) for row, k in counts_in(listing, options.decimal).items())
    return tally(pairs, listing.labels, says_sums=column is not None)


def _counts_alone(table: Table, labels: Sequence[Hashable]) -> Listing | None:
    """One line of counts in the cities' order. Numbers are names if they are those of articles."""
    table = table.turned() if table.height == 1 else table
    cells, finder = table.column(0), Finder(labels)
    numbers = list(filter(is_number, cells))
    if table.width > 1 or not numbers or finder.count_in({*cells} - {*numbers}):
        return None
    are_places = counts_up(sorted(map(str, labels), key=lambda name: (len(name), name)))
    are_articles = not are_places or min(map(len, numbers)) > 3 or words.names_product(cells[0])
    are_labels = all(finder.find(number) is not None for number in numbers)
    if are_articles and are_labels and not words.names_visits(cells[0]):
        return None
    first = int(not is_number(cells[0]))
    if len(cells) - first != len(labels):
        raise InputError(f"it lists {len(cells) - first:,} counts, and {len(labels):,} are needed")
    cities = {first + city: city for city in range(len(labels))}
    return Listing(table, labels, cities, 0 if first else None, None, 0)


def own_orders(
    table: Table, draft: Draft, labels: list[Hashable], options: FileOptions
) -> tuple[list[int], Listing] | None:
    """The counts under or after a heading such as 'Qty', outside the cells of the costs."""
    sides = (table, draft.used, draft.rows), (table.turned(), draft.used[::-1], draft.columns)
    for view, (rows, columns), lines in sides[: 1 + bool(draft.columns)]:
        asked, pointed = view.locate(options.columns) if options.columns else (None, {})
        for top in [asked or 0] if pointed else [r for r in view.heads if r + 1 < view.height]:
            is_beside = view.is_turned or not rows.isdisjoint(view.rows[top : top + 2].tolist())
            taken = columns if is_beside else ()
            free = [c for c, n in enumerate(view.columns.tolist()) if n not in taken][: 4 * SAMPLE]
            value = pointed["visits"] if pointed else _counts_under(view, top, free, draft)
            if value is None:
                continue
            listing = Listing(
                view, labels, {}, top, None, value, pointed.get("size"), bool(pointed)
            )
            _find_names(listing, value, free, set() if is_beside else rows)
            if not listing.cities and is_beside:
                listing.cities = _by_row(view, value, lines, draft)
            if listing.cities:
                return _visits(listing, options), listing
    return None


def _counts_under(table: Table, top: int, free: list[int], draft: Draft) -> int | None:
    """Beside coordinates, a demand is a load to carry."""
    cells = zip(free, table.row(top, free), strict=True)
    header = {c: name for c, name in cells if not is_cost(name or "-") and name not in draft.labels}
    headed = {c: name for c, name in header.items() if words.clarity(name) > 1 or name in "kK"}
    if draft.matrix.origin.layout == "points":
        headed = {c: name for c, name in headed.items() if words.names_stops(name)}
    if table.is_turned or table.filled[top].sum() < 3:  # it may be a title
        below = slice(top + 1, top + SAMPLE)
        headed = {c: h for c, h in headed.items() if any(map(is_number, table.column(c, below)))}
    if len(best := clearest(headed, [*header.values()])) > 1:
        fact = f"any of {quote_some(header[c] for c in best)} could be the counts"
        raise refusal(fact, "columns", *({"visits": table.name(top, c)} for c in best))
    return best[0] if best else None


def _find_names(listing: Listing, value: int, free: list[int], costs: Set[int]) -> None:
    """A list has names of its own, and ends at other headings, or at the rows of the `costs`."""
    table, first, finder = listing.table, (listing.top or 0) + 1, Finder(listing.labels)
    ends = [r for r in table.starts if r > first and not is_number(table.text(r, value) or "0")]
    ends += (np.flatnonzero(np.isin(table.rows[first:], [*costs]))[:1] + first).tolist()
    rows = range(first, min(ends, default=table.height))
    beside = [c for c in free if c != value and table.gaps[c] == table.gaps[value]]
    is_apart = len(beside) + 1 == np.count_nonzero(table.gaps == table.gaps[value])
    for name in beside:
        is_named = words.names_product(listing.heading(name))
        if is_named or (is_apart and not table.holds_costs(rows, [name])):
            cities = cities_in(table, name, rows, finder)
            if len(cities) > len(listing.cities):
                listing.name, listing.cities = name, cities
    if listing.name is not None:
        refuse_strays(replace(listing, table=table.part(range(rows.stop))), listing.name)


def _by_row(table: Table, value: int, lines: dict[int, int], draft: Draft) -> dict[int, int]:
    """Each row of costs has the count of its city. A list of moves may repeat it."""
    n, numbers = len(draft.counted), enumerate(table.rows.tolist())
    cities = {row: lines[number] for row, number in numbers if lines.get(number, n) < n}
    if draft.matrix.origin.layout == "moves":
        given = ((row, city) for row, city in cities.items() if table.filled[row, value])
        rows = {(city, table.text(row, value)): row for row, city in given}
        cities = {row: city for (city, _), row in rows.items()}
    return cities if len({*cities.values()}) == len(cities) else {}
