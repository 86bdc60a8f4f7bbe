"""What the figures of a list are worth: counts of visits, batches of goods, or other values."""

import math
import re
from collections.abc import Hashable

import numpy as np

from ...model import InputError
from ..advice import quote, quote_some, refusal, remark, reporting
from ..cells import words
from ..cells.numbers import decimal_mark
from ..cells.quantity import Quantity, known_unit, spelled_quantity, unit_over
from ..cells.spelling import is_blank, is_forbidden, text_of
from .listing import DURATIONS, MIN_RUN, Listing, Role

_MANY = 100  # for a count of batches
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")
_BATCH_QTY = re.compile(r"(?i)batch.?(qty|quantity)").fullmatch
_SIZE = re.compile(r"(?i)batch|\blot|size|capacity").search


def _quantities(
    listing: Listing, rows: list[int], column: int, heading: str, decimal: str | None
) -> list[Quantity]:
    """A figure's unit stands in its cell, or else in the next cell, or else in the heading."""
    table, found = listing.table, []
    columns = [column]  # and for their decimal mark, the others that hold numbers
    if any("." in cell or "," in cell for cell in table.values[rows, column] if type(cell) is str):
        columns += [c for c in listing.others if c != column and listing.holds_numbers(c)]

    def place(index: int) -> str:
        return listing.place(rows[index % len(rows)], columns[index // len(rows)])

    cells = table.values[np.ix_(rows, columns)].T.ravel().tolist()
    mark = decimal or decimal_mark(cells, place, is_english=table.commas_separate)
    beside = table.column(column + 1, rows) if column + 1 in listing.others else [""] * len(rows)
    units = {cell: known_unit(cell) for cell in {*beside} - {""}}
    units = units if all(units.values()) and not units.keys() & {"S", "M"} else {}  # no sizes
    usual = unit_over(heading)
    for index, (cell, unit) in enumerate(zip(cells, beside, strict=False)):
        try:
            value, own = spelled_quantity(text_of(cell), mark if type(cell) is str else ".")
        except InputError as error:
            raise InputError(f"{place(index)}: {error}") from None
        found.append(Quantity(value, own or units.get(unit, usual)))
    return found


def counts_in(listing: Listing, decimal: str | None) -> dict[int, int]:
    """The count of each row that has one. Beside a batch size the figures are goods."""
    table, column = listing.table, listing.value
    if column is None:
        return dict.fromkeys(listing.cities, 1)
    heading = listing.heading(column)
    if not (rows := [row for row in listing.cities if not is_blank(table.text(row, column))]):
        raise InputError("the counts are all blank")
    if listing.repeats and (blank := sorted(listing.cities.keys() - {*rows})):
        remark(f"{listing.place(blank[0], column)} is blank, so that row has no count")
    amounts = dict(zip(rows, _quantities(listing, rows, column, heading, decimal), strict=True))
    size = listing.size if listing.is_sure else _size_column(listing, column)
    are_alike = all(cell.endswith(".000") for cell in table.column(column, rows))
    for row, (value, _) in amounts.items():
        cell, place = table.text(row, column), listing.place(row, column)
        is_grouped = not decimal and _THOUSANDS.fullmatch(cell) and value < 1000 and not are_alike
        if is_grouped and size is None:
            fact = f"{place}: {quote(cell)} could have three decimals or a thousands separator"
            raise refusal(fact, "decimal", ",", ".")
        if value < 0 or (size is None and value.denominator > 1):
            raise InputError(f"{place}: a count is a whole number, 0 or more, not {quote(cell)}")
    if size is None:
        _refuse_goods(listing, column, [*amounts.values()])
        return {row: int(amount.value) for row, amount in amounts.items()}
    ordered, counts = [row for row in rows if amounts[row].value], dict.fromkeys(rows, 0)
    sizes = _quantities(listing, ordered, size, listing.heading(size), decimal)
    for row, batch in zip(ordered, sizes, strict=True):
        with reporting(listing.place(row, size), is_file=False):
            if batch.value <= 0:
                raise InputError(f"{quote(table.text(row, size))} is not a batch size")
            counts[row] = math.ceil(amounts[row].to(batch.unit) / batch.value)
    if not listing.is_sure:
        fact = f"each {quote(heading)} was divided by its {quote(listing.heading(size))}"
        remark(f"{fact} and rounded up, which gives {sum(counts.values()):,} batches")
    return counts


def _size_column(listing: Listing, column: int) -> int | None:
    """Beside another quantity, 'Batch qty' is the size too."""
    header = {c: listing.heading(c) for c in listing.others if c != column}
    sizes = [c for c, name in header.items() if words.names_batch_size(name) or _BATCH_QTY(name)]
    if words.names_stops(listing.heading(column)) or not sizes:
        return None
    if len(sizes) > 1:
        fact = f"any of {quote_some(map(header.get, sizes))} could be the batch size"
        raise refusal(fact, "columns", *(listing.way(column, size) for size in sizes))
    return sizes[0]


def _refuse_goods(listing: Listing, column: int, amounts: list[Quantity]) -> None:
    """Numbers in kg, or large ones beside 'Tank size', may count no visits."""
    heading = listing.heading(column)
    if listing.is_sure or (words.names_stops(heading) and not any(a.is_time for a in amounts)):
        return
    sizes = [c for c in listing.others if c != column and _SIZE(listing.heading(c))]
    sizes = list(filter(listing.holds_numbers, sizes))
    ways = [listing.way(column), *(listing.way(column, size) for size in sizes)]
    if units := {amount.unit for amount in amounts} - {"", "pcs", "batches"}:
        fact = f"the orders are in {min(units)}, and there is no batch size"
        raise refusal(fact, "columns", *ways, when="if they count batches all the same, ")
    if sizes and min(amount.value for amount in amounts) >= _MANY:
        fact = f"{quote(heading)} may have to be divided by {quote(listing.heading(sizes[0]))}"
        raise refusal(fact, "columns", *ways)


def values_in(listing: Listing, role: Role, decimal: str | None) -> dict[Hashable, Quantity]:
    """One figure for each city that has one."""
    table, column = listing.table, listing.value
    if column is None:
        raise InputError("it has no column of numbers beside the names")
    heading = " ".join(table.column(column, range(listing.top or 0, min(listing.cities))))
    if role is not DURATIONS:  # here 'min' is more likely a minimum than minutes
        heading = re.sub(
            r"(?i)(?<![(\[])(?<!in )\bmin\b" if role is MIN_RUN else r"(?i)^min\b", "", heading
        )
    rows = [
        row
        for row, cell in zip(listing.cities, listing.cells(column), strict=True)
        if not is_blank(cell) and not is_forbidden(cell)
    ]
    values: dict[Hashable, Quantity] = {}
    for row, value in zip(rows, _quantities(listing, rows, column, heading, decimal), strict=True):
        if values.setdefault(label := listing.labels[listing.cities[row]], value) != value:
            raise InputError(f"{table.place(row, column)}: {label} has two different values")
    return values
