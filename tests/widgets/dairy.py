"""A made-up dairy line, saved as planners save theirs: long names, a blank diagonal, two sheets."""

import io
from itertools import product

import openpyxl

_KINDS, _FLAVOURS = (
    ["Greek Style", "Low Fat", "Organic"],
    ["Natural", "Lemon", "Coconut", "Hazelnut"],
)
_PRODUCTS = list(product(range(3), range(4)))
NAMES = [f"{_KINDS[kind]} {_FLAVOURS[flavour]} Yoghurt 450g" for kind, flavour in _PRODUCTS]
BATCHES = [6, 4, 8, 3, 2, 6, 4, 8, 5, 4, 2, 1]


def _minutes(origin, target):
    """A base time, a change of milk, and a wash that is longer after a stronger flavour."""
    return 10 + 25 * (origin[0] != target[0]) + 15 * max(0, origin[1] - target[1]) + origin[1]


MINUTES = [[None if a == b else _minutes(a, b) for b in _PRODUCTS] for a in _PRODUCTS]
MATRIX = [
    ["From / To (min)", *NAMES],
    *([name, *row] for name, row in zip(NAMES, MINUTES, strict=True)),
]
ORDERS = [["Product", "Batches"], *map(list, zip(NAMES, BATCHES, strict=True))]


def cheapest_cycle():
    """By Held and Karp. Repeats are free and no detour pays, so each product has one run."""
    best = {(1, 0): 0}
    for seen in range(1, 2**12, 2):
        for last, following in product(range(12), repeat=2):
            if (seen, last) in best and not seen >> following & 1:
                state, cost = (seen | 1 << following, following), best[seen, last]
                cost += MINUTES[last][following]
                best[state] = min(cost, best.get(state, cost))
    return min(best[2**12 - 1, last] + MINUTES[last][0] for last in range(1, 12))


def workbook(orders=True):
    book = openpyxl.Workbook()
    book.active.title = "Changeovers"
    for row in ["Line 3 changeover minutes"], [], *MATRIX:
        book.active.append(row)
    if orders:
        sheet = book.create_sheet("Orders")
        for row in ORDERS:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def cells(rows):
    """Rows as a spreadsheet puts them on the clipboard."""
    return "".join("\t".join("" if v is None else str(v) for v in row) + "\r\n" for row in rows)
