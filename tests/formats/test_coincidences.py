"""Small tables of small numbers, in which costs often look like labels and labels like costs."""

import random
from fractions import Fraction
from itertools import product

import pytest

import mvtsp_kit as mv
from mvtsp_kit.formats import collected_remarks
from mvtsp_kit.formats.options import Options
from mvtsp_kit.formats.sources.delimited import table_of
from mvtsp_kit.formats.tables.layout import costs_in

from .samples import loosely, text

NAMES = [
    ["A", "B", "C", "D", "E", "F"],
    ["Light oak", "Dark oak", "Ash", "Red pine", "Elm", "Yew"],
    ["RAL 9010", "RAL 1015", "RAL 3020", "RAL 9005", "RAL 5002", "RAL 6018"],
    ["x", "y", "z", "NA", "k", "m"],
    [0, 1, 2, 3, 4, 5],
    [1, 2, 3, 4, 5, 6],
    [310, 120, 470, 205, 999, 8],
]


def random_costs(rng, n):
    top, scale = rng.choice([3, 9, 5000]), rng.choice([1, 1, 4])
    costs = [[Fraction(rng.randint(1, top), scale) for _ in range(n)] for _ in range(n)]
    symmetric, diagonal = rng.random() < 0.5, rng.choice([0, 0, None, "any"])
    for i in range(n):
        for j in range(n):
            costs[i][j] = costs[j][i] if symmetric and j < i else costs[i][j]
        costs[i][i] = costs[i][i] if diagonal == "any" else diagonal
    return costs


def random_file(rng, blank_loops=False):
    """A table's text, and the instance that its author meant."""
    n, names = rng.randint(2, 3 if blank_loops else 6), rng.choice(NAMES)
    costs, names, visits = random_costs(rng, n), names[:n], [1] * n
    separator, forbidden = rng.choice(",;\t|_"), rng.choice(["x", "inf"])
    if blank_loops:
        forbidden = ""
        for i in range(n):
            costs[i][i] = None
    mark = "." if separator == "," or (separator == "_" and blank_loops) else rng.choice(".,")

    def spelled(cost):
        return forbidden if cost is None else f"{float(cost):g}".replace(".", mark)

    rows = [list(map(spelled, row)) for row in costs]
    sides = rng.choice(["both", "both", "top", "left", "none"] if str(names[0]) > "9" else ["both"])
    if sides in ("both", "top"):
        rows.insert(0, list(names))
        if rng.random() < 0.5:
            visits = [rng.randint(1, 6) for _ in range(n)]
            rows = [[*row, k] for row, k in zip(rows, ["Qty", *visits], strict=True)]
    if sides in ("both", "left"):
        column = [rng.choice(["", "from/to"])] * (sides == "both") + names
        rows = [[name, *row] for name, row in zip(column, rows, strict=True)]
    if sides == "both" and rng.random() < 0.3:
        rows[1:] = rng.sample(rows[1:], n)
    if separator == "_":
        content = "".join("".join(f"{cell:>12}" for cell in row) + "\n" for row in rows)
    else:
        content = text(rows, separator)
    content = rng.choice(["", "Changeovers\n", "Line 4 (minutes)\n\n"]) + content
    content += rng.choice(["", "\nchecked on 3 May\n"])
    return content, mv.Instance(costs, visits, labels=None if sides == "none" else names)


def random_list(rng):
    """The same for a list of moves, with other columns, in any order and letter case."""
    n, names, separator = rng.randint(3, 6), rng.choice(NAMES), rng.choice(",;\t")
    costs, names, mark = random_costs(rng, n), sorted(names[:n]), rng.choice(".,")
    header = rng.choice([["from", "to", "cost"], ["Source", "Target", "Setup (min)"]])
    rows = [[*map(rng.choice([str, str.upper]), header), "Note", "Id"]]
    for i, j in product(range(n), repeat=2):
        cost = "x" if costs[i][j] is None else f"{float(costs[i][j]):.2f}".replace(".", mark)
        rows += [
            [names[i], names[j], cost, rng.choice(["", "rinse"]), len(rows)],
            *[[]] * (rng.random() < 0.1),
        ]
    columns = rng.sample(range(5), 5)
    content = text([[row[c] for c in columns] if row else [] for row in rows], separator)
    content = rng.choice(["", "Second line\n", "From May to June\n\n"]) + content
    return content + rng.choice(["", "\nchecked on 3 May\n"]), mv.Instance(costs, labels=names)


def readings(content, depth=2, **options):
    """What the file gives as it is, or else after each answer that its refusal offers."""
    try:
        yield loosely(content, **options)
    except mv.InputError as error:
        for choice in error.choices if depth else ():
            yield from readings(content, depth - 1, **options | {error.option: choice.value})


@pytest.mark.parametrize(
    ("make", "options", "most_refused"),
    [
        (random_file, {}, 15),
        (random_list, {}, 0),
        (lambda rng: random_file(rng, blank_loops=True), {"loops": "forbid"}, 90),
    ],
)
def test_a_table_reads_as_meant_or_is_refused_with_the_option_that_reads_it(
    make, options, most_refused
):
    rng, refused = random.Random(0), 0
    for _ in range(500):
        content, meant = make(rng)
        assert meant in readings(content, **options), content
        refused += not [*readings(content, 0, **options)]
    assert refused <= most_refused


def test_a_guess_gives_options_with_which_the_file_reads_the_same():
    rng = random.Random(1)
    for make in [random_file, random_list] * 100:
        content, meant = make(rng)
        if [*readings(content, 0)]:
            with collected_remarks():
                _, found = costs_in(table_of(content, None), Options())
            assert loosely(content, **vars(found)).matrix == meant.matrix, content
