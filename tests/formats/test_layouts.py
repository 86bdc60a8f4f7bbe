"""Where the costs and the visits stand in a table."""

from itertools import count

import pytest

import mvtsp_kit as mv

from .samples import BARE, CLEAN, COSTS, NAMES, ONCE, VISITS, advised, read, table, text, workbook

HEAD, *BODY = table()
MATRIX = [row[:-1] for row in table()]
LIST = [["Product", "Order qty"], *([n, k] for n, k in zip(NAMES[::-1], VISITS[::-1], strict=True))]
MOVES = [[u, v, COSTS[i][j]] for i, u in enumerate(NAMES) for j, v in enumerate(NAMES)]
SYMMETRIC = [[0, 7, 12, 25], [7, 0, 5, 16], [12, 5, 0, 9], [25, 16, 9, 0]]
NO_LOOPS = [[cost or None for cost in row] for row in SYMMETRIC]


def either(rows):
    """The same rows as CSV and as a workbook."""
    return [text(rows), workbook(rows)]


SAME_AS_CLEAN = {
    "plain": table(),
    "titles and footers": [["Sawmill"], ["Week", 12], [], *table(), [], ["Printed", 2031]],
    "empty rows between": [row for line in table() for row in (line, [])],
    "margins": [[], [], *(["", "", *row] for row in table())],
    "empty column between": [[*row[:3], "", *row[3:]] for row in table()],
    "a corner": [["from \\ to", *HEAD[1:]], *BODY],
    "a number in the corner": [[4, *HEAD[1:]], *BODY],
    "rows in another order": [HEAD, *BODY[::-1]],
    "case and spaces": [
        HEAD,
        *([f" {row[0].upper().replace(' ', '  ')}\xa0", *row[1:]] for row in BODY),
    ],
    "decomposed accents": [[cell.replace("É", "E\u0301") for cell in HEAD], *BODY],
    "from and to in the labels": [HEAD, *([f"from {row[0]}", *row[1:]] for row in BODY)],
    "visits first": [[row[-1], *row[:-1]] for row in table()],
    "visits second": [[row[0], row[-1], *row[1:-1]] for row in table()],
    "labels last": [[*row[1:], row[0]] for row in [HEAD, *BODY[::-1]]],
    "visits as the last row": [*MATRIX, ["Demand (batches)", *VISITS]],
    "visits over the header": [["Qty", *VISITS], *MATRIX],
    "visits as row and column": [*table(), ["visits", *VISITS]],
    "a list beside": [[*row, "", *entry] for row, entry in zip(MATRIX, LIST, strict=True)],
    "a list below": [*MATRIX, [], *LIST],
    "a list above": [*LIST, [], *MATRIX],
    "a list to the left": [[*entry, "", *row] for row, entry in zip(MATRIX, LIST, strict=True)],
    "a list with counts first": [[*e[::-1], "", *row] for row, e in zip(MATRIX, LIST, strict=True)],
    "a wider list beside": [[*r, "", n, "-", k] for r, (n, k) in zip(MATRIX, LIST, strict=True)],
    "a wider list below": [*MATRIX, [], *([*entry, "due"] for entry in LIST)],
    "a list lower down beside": [
        *MATRIX[:2],
        *([*r, "", *e] for r, e in zip([*MATRIX[2:], [""] * 5, [""] * 5], LIST, strict=True)),
    ],
    "moves with a list below": [["From", "To", "Minutes"], *MOVES, [], *LIST, ["Printed", "today"]],
    "moves with a list beside": [
        *([*m, "", *e] for m, e in zip([["From", "To", "km"], *MOVES], LIST, strict=False)),
        *MOVES[4:],
    ],
    "rows of extremes": [*table(), ["Min", 0, 0, 0, 0], ["Max", 44, 38, 13, 25]],
    "a row of totals": [*table(), ["Total", 83, 51, 30, 50, 10]],
    "a column of totals": [[*HEAD, "Sum"], *([*row, sum(row[1:-1])] for row in BODY)],
    "notes": [[*HEAD, "Note"], [*BODY[0], "ask first"], *BODY[1:]],
    "descriptions": [["Code", "About", *HEAD[1:]], *([r[0], "wood", *r[1:]] for r in BODY)],
    "numbered rows": [["#", *HEAD], *([i, *row] for i, row in enumerate(BODY, 1))],
    "a row of units": [HEAD, ["", "min", "min", "min", "min", "-"], *BODY],
    "a header on each page": [HEAD, *BODY[:2], HEAD, *BODY[2:]],
    "From beside and To above": [["", "", "To"], ["", *HEAD], ["From", *BODY[0]]]
    + [["", *row] for row in BODY[1:]],
    "families": [["", "", "Hard", "", "Soft", "", "visits"], ["", *HEAD[:-1]]]
    + [[family, *row] for family, row in zip(["Hard", "", "Soft", ""], BODY, strict=True)],
    "no corner, as R writes": [HEAD[1:], *BODY],
    "no row labels": [row[1:] for row in table()],
    "numbered rows for labels": [["id", *HEAD[1:]], *([i, *r[1:]] for i, r in enumerate(BODY))],
    "no header": [*(row[:-1] for row in BODY), ["visits", *VISITS]],
    "moves": [["From", "To", "Minutes", "Qty"], *([*m, VISITS[NAMES.index(m[0])]] for m in MOVES)],
}


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_a_layout_gives_the_clean_instance(name):
    for content in either(SAME_AS_CLEAN[name]):
        assert read(content) == CLEAN


@pytest.mark.parametrize(
    "rows",
    [
        MOVES,
        [
            ["Setups"],
            [],
            ["fromProduct", "toProduct", "time to change"],
            *MOVES,
            ["Total", "", 214],
        ],
        [["cost", "id", "to", "from"], *([c, i, v, u] for i, (u, v, c) in enumerate(MOVES))],
        [["source", "target", "weight"], *MOVES, MOVES[1]],
        [["source", "target", "weight"], *MOVES[:-4], ["Ash", "oak ", 44], *MOVES[-3:]],
        [["", 1, 2, 3, 4], *(row[:-1] for row in BODY)],
    ],
)
def test_layouts_without_visits(rows):
    for content in either(rows):
        assert read(content) == ONCE


@pytest.mark.parametrize(
    "rows",
    [
        COSTS,
        [[4], *COSTS],
        [["Minutes"], [], *COSTS, ["checked", 2031]],
        [[0, 1, 2, 3], *COSTS],
        [["", 0, 1, 2, 3], *([i, *row] for i, row in enumerate(COSTS))],
        [[0, 1, 2, 3], *([i, *row] for i, row in enumerate(COSTS))],
        [[i, *row] for i, row in enumerate(COSTS)],
        [[i, j, COSTS[i][j]] for i in (2, 0, 3, 1) for j in range(4)],
    ],
)
def test_cities_numbered_from_zero(rows):
    assert read(rows) == BARE


@pytest.mark.parametrize(
    "names",
    [
        [9010, 1015, 3020, 9005],
        ["007", "7", "08", "9"],
        ["0.5", "1.25", "2", "3.175"],
        ["NA", "null", "inf", "x"],
        ["a", "A", "b", "B"],
        ["From", "To", "Count", "k"],
        ["Visit 1", "Visit 2", "Visit 3", "Visit 4"],
        ["Total", "Max", "Min", "12 mm"],
        ['12" pipe', "a;b", "c,d", "@home"],
        ["白", "Żółć", "Белый", "🎨"],
    ],
)
def test_any_text_may_be_a_label(names):
    for content in either(table(names=names)):
        assert read(content) == mv.Instance(COSTS, VISITS, labels=names)


def test_labels_match_after_a_spreadsheet_has_dropped_their_zeros():
    rows = [["", "007", "010"], [10, 4, 0], [7, 0, 3]]
    assert read(rows) == mv.Instance([[0, 3], [4, 0]], labels=["007", "010"])


@pytest.mark.parametrize("keep", [lambda i, j: i >= j, lambda i, j: i <= j])
def test_one_triangle_is_symmetric(keep):
    half = [[c if keep(i, j) else "" for j, c in enumerate(row)] for i, row in enumerate(SYMMETRIC)]
    whole = mv.Instance(SYMMETRIC, VISITS, labels=NAMES)
    head, *body = table(half)
    assert read([head, *body]) == read([head, *body[::-1]]) == whole
    assert read(half) == mv.Instance(SYMMETRIC)
    moves = [
        [u, v, c]
        for u, row in zip(NAMES, half, strict=True)
        for v, c in zip(NAMES, row, strict=True)
        if c != ""
    ]
    assert read(moves, visits=VISITS) == whole


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C\nB,7\nC,12,5\nD,25,16,9",
        ",B,C,D\nA,7,12,25\nB,,5,16\nC,,,9",
        ",A,B,C,D\nA\nB,7\nC,12,5\nD,25,16,9",
        "    A   B   C   D\nA       7  12  25\nB           5  16\nC               9\nD",
        "    A   B   C   D\nA       7  12  25\nB   7       5  16\nC  12   5       9\nD  25  16   9",
        "A,B,7\nA,C,12\nA,D,25\nB,C,5\nB,D,16\nC,D,9",
    ],
)
def test_symmetric_costs_without_a_diagonal(content):
    instance = read(content)
    assert sorted(instance.labels) == list("ABCD")
    assert [[instance.cost(u, v) for v in "ABCD"] for u in "ABCD"] == NO_LOOPS


def test_blanks_keep_their_place_in_aligned_text_among_titles():
    content = "Changeovers\n    1   2   3\n1       7   9\n2   4       5\n3   6   8\nas of 3 May"
    assert read(content) == mv.Instance(
        [[None, 7, 9], [4, None, 5], [6, 8, None]], labels=[1, 2, 3]
    )


def test_the_count_of_visits_settles_a_bare_triangle():
    with pytest.raises(mv.InputError, match=r"3 cities .* 4 if not.*--visits"):
        read("7\n12 5\n25 16 9")
    assert read("7\n12 5\n25 16 9", visits=[1] * 4).costs == NO_LOOPS
    assert read("7\n12 5\n25 16 9", visits=[1] * 3).cost(2, 2) == 9


def test_a_symmetric_matrix_is_not_taken_for_its_own_labels():
    assert read(SYMMETRIC).costs == SYMMETRIC
    for marker in "x", "-", "inf":
        assert read([[cost or marker for cost in row] for row in SYMMETRIC]).costs == NO_LOOPS
    with pytest.raises(mv.InputError, match=r"labels or costs.*--header"):
        read(NO_LOOPS)
    assert read(NO_LOOPS, header=False).costs == read(NO_LOOPS, visits=[1] * 4).costs == NO_LOOPS
    assert (
        read(NO_LOOPS, header=True).labels == read(NO_LOOPS, visits=[1] * 3).labels == (7, 12, 25)
    )


def test_a_header_of_numbers_that_do_not_count_up():
    rows = [[90, 15, 30, 95], *COSTS]
    with pytest.raises(mv.InputError, match=r"5 by 4.*--header"):
        read(rows)
    expected = mv.Instance(COSTS, VISITS, labels=rows[0])
    assert read(rows, visits=VISITS) == read(rows, header=True, visits=iter(VISITS)) == expected


def test_a_number_in_the_corner_of_numbered_labels():
    rows = [[0, 1, 2, 3, 4], *([i, *row] for i, row in enumerate(COSTS, 1))]
    assert read(rows).costs == COSTS
    assert read(rows, header=False).n == 5
    assert read(rows, header=True).costs == read(rows, visits=VISITS).costs == COSTS


TURNED = [list(column) for column in zip(*COSTS, strict=True)]


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ([["to \\ from", *HEAD[1:]], *table(TURNED)[1:]], "columns were read as 'from'"),
        ([["", "From"], ["To", *HEAD[1:]], *table(TURNED)[1:]], "columns were read as 'from'"),
        ([[*HEAD, "Price"], *([*row, 50] for row in BODY)], "'Price' were not used"),
        ([["", "O", "E", "S", "A", "visits"], *BODY], "taken to be in the same order"),
    ],
)
def test_a_rule_that_was_applied_is_told(rows, doubt):
    assert read(rows, doubt=doubt) == CLEAN


@pytest.mark.parametrize(
    ("rows", "option"),
    [
        ([[*HEAD[:-1], "Quantity (kg)"], *BODY], "columns"),
        ([["To/From", *HEAD[1:]], *BODY], "direction"),
    ],
)
def test_a_doubt_is_refused_until_it_is_answered(rows, option):
    assert advised(rows, option) == CLEAN


def test_a_total_that_does_not_add_up_may_be_a_city():
    rows = [[*MATRIX[0], "Total"], *([*row, 9] for row in MATRIX[1:]), ["Total", 1, 2, 3, 4, 36]]
    assert advised(rows, "cells") == ONCE and read(rows, layout="matrix").n == 5


def test_scattered_blanks_are_counted_and_forbidden():
    instance = read(",A,B,C\nA,0,,2\nB,3,0,n/a\nC,–,6,0", doubt="3 moves have no cost")
    assert instance.costs == [[0, None, 2], [3, 0, None], [None, 6, 0]]
    assert read("0,1,x\n∞,0,2\n3,Inf,0").costs == [[0, 1, None], [None, 0, 2], [3, None, 0]]


def test_pairs_listed_once_in_any_direction_are_symmetric():
    instance = read("A,B,7\nC,A,12\nA,D,25\nB,C,5\nD,B,16\nC,D,9")
    assert [[instance.cost(u, v) for v in "ABCD"] for u in "ABCD"] == NO_LOOPS


def test_a_round_of_moves_is_not_made_symmetric():
    assert advised("A,B,1\nB,C,2\nC,A,3", "direction", 1).cost("B", "A") is None


def test_a_triangle_of_zeros_is_asked_about():
    assert [advised("0,1,2\n0,0,3\n0,0,0", "direction", i).cost(2, 0) for i in (0, 1)] == [0, 2]


def test_a_blank_diagonal_matters_only_where_a_city_repeats():
    blank = ",A,B\nA,-,1\nB,2,5"
    assert read(blank, visits=[1, 3]).costs == [[None, 1], [2, 5]]
    with pytest.raises(mv.InputError, match=r"blank for 'A'.*--loops"):
        read(blank, visits=[2, 1])
    assert read(blank, visits=2, loops="forbid").costs == [[None, 1], [2, None]]
    assert read(blank, visits=2, loops=0.5).costs == [[0.5, 1], [2, 0.5]]
    assert read(blank.replace("-", "same"), loops=10**30).cost("A", "A") == 10**30
    with pytest.raises(mv.InputError, match="'forbid' or a cost, not 'never'"):
        read(blank, loops="never")


def test_several_columns_of_costs_need_a_choice():
    rows = [["from", "to", "km", "minutes"], *([u, v, 2 * c, c] for u, v, c in MOVES)]
    with pytest.raises(mv.InputError, match=r"'km', 'minutes'.*--table"):
        read(rows)
    assert read(rows, table="Minutes") == ONCE


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEAD, *BODY[:3]], "column 'Ash' has no row"),
        ([row[:4] for row in table()], "row 5 'Ash' has no column"),
        ([HEAD, ["Oka", *BODY[0][1:]], *BODY[1:]], "'Oak' has no row .* 'Oka' has no column"),
        ([*table(), BODY[1]], "row 6: the label 'Érable' appears twice"),
        ([*table(), [], *table()], "appears twice"),
        ([[*row[:2], *row[1:]] for row in table()], "'Oak' appears twice"),
        ([HEAD, ["Oak", 0, 12, 25, 3], *BODY[1:]], "row 2, column 6 .Oak.: the row ends"),
        ([MATRIX[0], ["Oak", 0, 12, 25], *MATRIX[2:]], "row 2 ends after 4 cells"),
        ([MATRIX[0], ["Oak", 0, 7, 5, 12, 25], *MATRIX[2:]], "'25' has no heading"),
        (
            [HEAD, ["Oak", 0, "7a", 12, 25, 3], *BODY[1:]],
            "row 2, column 3 .from Oak to Érable.: '7a'",
        ),
        ([["1O", 7], [8, 0]], "not square"),
        ([["1O", *COSTS[0][1:]], *COSTS[1:]], "row 1, column 1 .* '1O'"),
        (table(visits=[3, 1.5, 4, 2]), "Érable.*whole number.*'1.5'"),
        (table(visits=[3, "x", 4, 2]), "Érable.*'x'"),
        (table(visits=[""] * 4), "all blank"),
        ([[*HEAD[:-1], "Qty", "Lots"], *([*row, 9] for row in BODY)], "'Qty', 'Lots' could be"),
        ([[*row, k] for row, k in zip(COSTS, VISITS, strict=True)], "put 'visits' over it"),
        ([HEAD, ["Oak", 0, 7, 5, 12, 25, 3], *BODY[1:]], "'3' has no heading"),
        ([["A", "B", "C"], [0, 1, 2], [1, 0, 1]], "2 by 3"),
        (COSTS[:2], "2 by 4"),
        ([*MOVES, ["Oak", "Ash", 26]], "'25' in row 4 but '26' in row 17"),
        ([["from", "to", "cost"], *MOVES, ["Oak", "", 3]], "row 18, column 2"),
        ([["from", "to", "cost"], ["Oak", "Ash", 2, 5]], "'5' has no heading"),
        (LIST, "look like orders"),
        ([["Dear all,"], ["see you at", 5], ["Regards"]], "not square"),
        ([NAMES], "no numbers"),
    ],
)
def test_what_is_wrong_is_named(rows, message):
    with pytest.raises(mv.InputError, match=message):
        read(rows)


@pytest.mark.parametrize(
    "visits",
    [
        VISITS,
        {"ash": 2, "OAK": 3, "Scots pine": 4, "Érable": 1},
        *either(LIST),
        text(LIST[1:], ";"),
        text([["Orders for week", 12], [], *LIST, ["Total", 10], ["Teak", 0]]),
        text([["No.", "Price", *LIST[0]], *([i, 9.5, *row] for i, row in enumerate(LIST[1:]))]),
        text([NAMES[::-1], VISITS[::-1]]),
        text(table()),
        "Ash 2\nScots pine 4\nÉrable 1\nOak 3",
        "3\n1\n4\n2",
        "visits\n3.0\n1.0\n4.0\n2.0",
        "3,1,4,2",
        "[3, 1, 4, 2]",
        '{"Ash": 2, "Oak": 3, "Scots pine": 4, "érable": 1}',
        '{"labels": ["Ash", "Oak", "Scots pine", "Érable"], "visits": [2, 3, 4, 1]}',
        '[{"name": "Ash", "count": 2}, {"name": "Oak", "count": 3},'
        ' {"name": "Scots pine", "count": 4}, {"name": "Érable", "count": 1}]',
        workbook(LIST),
    ],
    ids=count(),
)
def test_visits_from_elsewhere_replace_the_files_own(visits):
    visits = visits.encode() if isinstance(visits, str) else visits
    assert read(table(visits=["?"] * 4), visits=visits) == CLEAN


def test_a_list_of_orders_may_skip_and_repeat_products():
    orders = b"Item,Qty\nOak,2\nAsh,1\nOak,5"
    assert read(MATRIX, visits=orders, doubt="counts added: 'Oak'").visits == (7, 0, 0, 1)
    assert read(table(visits=[3, "", 4, 2]), doubt="left out").visits == (3, 0, 4, 2)


@pytest.mark.parametrize(
    ("visits", "message"),
    [
        (b"Oak,1\nTeak,2", "row 2, column 1: 'Teak' is none of"),
        (b"Elm,1\nTeak,2", "names none of"),
        (b"1\n2\n3", "3 counts, and 4 are"),
        (b"Item,May,June\nOak,1,2\nAsh,3,4", "'May', 'June' could be"),
        (b'{"Oak": 2, "Teak": 1}', "'Teak' is none of"),
    ],
)
def test_a_bad_list_of_visits_is_named(visits, message):
    with pytest.raises(mv.InputError, match=message):
        read(MATRIX, visits=visits)


def test_a_column_of_ranks_is_not_taken_for_labels():
    rows = table(names=[1, 2, 3, 4])
    ranked = [[*row, rank] for row, rank in zip(rows, ["Rank", 4, 3, 2, 1], strict=True)]
    assert read(ranked, doubt="'Rank' were not used") == read(rows)


def test_listed_visits_follow_the_columns():
    assert read([MATRIX[0], *MATRIX[:0:-1]], visits=VISITS, doubt="follow the columns") == CLEAN


def test_ends_are_found_in_any_spelling():
    instance = read(table(names=[10, 20, 30, 40]), closed=False, start="20", end=40)
    assert (instance.closed, instance.start, instance.end) == (False, 20, 40)
    assert read(table(), start="scots  PINE").start == "Scots pine"
    with pytest.raises(mv.InputError, match="start: 'Teak' is not a city"):
        read(table(), start="Teak")
