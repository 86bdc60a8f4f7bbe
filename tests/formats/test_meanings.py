"""Tables that look like one problem and mean another, and the options that settle them."""

import json
import random
from itertools import count, product

import pytest

import mvtsp_kit as mv
from mvtsp_kit.writing import to_bytes

from .samples import (
    BARE,
    CLEAN,
    COSTS,
    NAMES,
    ONCE,
    VISITS,
    advised,
    as_bytes,
    loosely,
    read,
    refusal,
    saved_again,
    table,
    text,
    workbook,
)
from .test_tsplib import explicit

MATRIX = [row[:-1] for row in table()]
MOVES = [[u, v, COSTS[i][j]] for i, u in enumerate(NAMES) for j, v in enumerate(NAMES)]
MARKED = [[-1, 7, -1], [8, -1, 5], [31, -1, -1]]
UNMARKED = [[None, 7, None], [8, None, 5], [31, None, None]]


@pytest.mark.parametrize(
    "content",
    [
        *saved_again(MARKED),
        text([[f"{cost:.1f}" for cost in row] for row in MARKED]),
        json.dumps(MARKED),
        text([i, j, MARKED[i][j]] for i, j in product(range(3), repeat=2)),
        explicit("FULL_MATRIX", text(MARKED, " "), "ATSP", 3),
    ],
    ids=count(),
)
def test_minus_one_forbids_if_it_fills_the_diagonal(content):
    assert read(content, doubt="read as a forbidden move").costs == UNMARKED
    assert read(content, loops=0, doubt="-1").costs == [[0, 7, None], [8, 0, 5], [31, None, 0]]
    assert read(content, forbidden=-1).costs == UNMARKED
    assert read(content, forbidden="none").costs[0][2] == -1


def test_minus_one_is_otherwise_asked_about():
    assert [advised("0,-1\n2,0", "forbidden", i).cost(0, 1) for i in (0, 1)] == [-1, None]
    assert read("-1,-2\n2,-1").costs == [[-1, -2], [2, -1]]
    assert read(to_bytes(mv.Instance(MARKED), ".json")).costs == MARKED
    assert read(json.dumps({"costs": MARKED})).costs == MARKED
    assert read(json.dumps({"costs": MARKED}), forbidden="-1").costs == UNMARKED


@pytest.mark.parametrize(("cell", "marker"), [(0, 0), (999.5, "999,5"), ("M", "m"), (1e9, 10**9)])
def test_any_value_may_forbid(cell, marker):
    rows = [[cell if cost == -1 else cost for cost in row] for row in MARKED]
    assert read(table(rows, "ABC", [1] * 3), forbidden=marker).costs == UNMARKED
    assert read(COSTS, forbidden=999, doubt="no cost is 999") == BARE


def test_a_table_of_mostly_zeros_may_be_a_graph():
    ring = [[5 * ((j - i) % 4 == 1) for j in range(4)] for i in range(4)]
    assert [advised(ring, "forbidden", i).cost(0, 2) for i in (0, 1)] == [0, None]


def test_a_first_move_with_no_cost_is_no_header():
    rows = [["from", "to", "min"], ["Oak", "Érable", ""], *MOVES[2:]]
    assert read(rows, doubt="1 move has no cost").cost("Oak", "Ash") == 25


def test_marks_are_no_costs():
    assert "'X'" in str(refusal(",A,B,C\nA,X,X,X\nB,,X,X\nC,,,X"))


def test_article_numbers_with_0_in_the_corner():
    def rows(names, costs=COSTS):
        return [[0, *names], *([name, *row] for name, row in zip(names, costs, strict=True))]

    for names in [35249, 31890, 13425, 97255], [12, 40, 7, 33]:
        for content in saved_again(rows(names)):
            assert advised(content, "header") == mv.Instance(COSTS, labels=names)
        assert advised(rows(names), "header", 1).n == 5
    head, *body = rows([35249, 31890, 13425, 97255])
    assert advised([head, *body[::-1]], "header").costs == COSTS
    assert read(rows([101, 102, 103, 104])).costs == COSTS
    symmetric = [[max(COSTS[i][j], COSTS[j][i]) for j in range(4)] for i in range(4)]
    assert read(rows([12, 40, 7, 33], symmetric)).n == 5


@pytest.mark.parametrize("name", ["*", ".*", "Scots*", "light*", "*_dark", "Sc%", "As?", "(any)"])
def test_a_pattern_is_no_product(name):
    error = refusal([["from", "to", "min"], *MOVES, ["Oak", name, 70], [name, "Oak", 80]])
    assert repr(name) in str(error) and "pattern" in str(error)


def test_names_that_only_look_like_patterns():
    names = ["Cream 30%", "Cream 30% 1l", "2*4", "2*6"]
    assert read([[u, v, 1] for u, v in product(names, repeat=2)]).labels == tuple(names)
    starred = ["Oak*", "Ash", "Elm", "Yew"]
    assert read(table(names=starred)).labels == tuple(starred)
    assert advised([[u, v, 1] for u, v in product(starred, repeat=2)], "layout").n == 4
    assert "pattern" in str(refusal(table(names=["Oak", "Ash", "Elm", "*"])))


def two_machines(header, row, names=("Filler 1", "Filler 2")):
    rows = [
        row(name, u, v, c * k) for k, name in zip((2, 1), names, strict=True) for u, v, c in MOVES
    ]
    return [header] * bool(header) + rows


@pytest.mark.parametrize(
    "rows",
    [
        two_machines(["line_id", "from", "to", "minutes"], lambda m, u, v, c: [m, u, v, c]),
        two_machines(["From", "To", "Setup", "Anlage"], lambda m, u, v, c: [u, v, c, m]),
        two_machines(["machine", "from", "to", "value"], lambda *row: list(row), (1, 2)),
        two_machines(["Plant", "Res", "From", "To", "Time"], lambda *row: [1000, *row], "AB"),
        two_machines(["Linea", "Da", "A", "Tempo"], lambda *row: list(row)),
        two_machines(None, lambda *row: list(row), ("M1", "M2")),
        two_machines(
            ["Line", "From", "To", "Min"], lambda m, *r: [m * (r[:2] == ("Oak",) * 2), *r]
        ),
    ],
    ids=count(),
)
def test_one_list_for_several_machines(rows):
    for content in saved_again(rows):
        assert advised(content, "where", 1) == ONCE
    assert advised(rows, "where", 0).cost("Oak", "Ash") == 50


def test_where_keeps_rows_of_the_orders_too():
    rows = two_machines(["line", "from", "to", "minutes"], lambda *row: list(row))
    orders = [["Line", "Product", "Qty"], ["Filler 1", "Teak", 9]]
    orders += [["Filler 2", name, k] for name, k in zip(NAMES, VISITS, strict=True)]
    where = {"line": "filler 2"}
    assert read(rows, visits=as_bytes(orders), where=where) == CLEAN
    assert read(MATRIX, visits=as_bytes(orders), where=where) == CLEAN
    assert read(workbook(Setups=rows, Orders=orders), where=where, doubt="'Orders'") == CLEAN
    assert (
        read([*rows, [], *(row[1:] for row in orders if "Teak" not in row)], where=where) == CLEAN
    )
    assert advised(rows, "where", 1, where={"line": "Filler 3"}) == ONCE
    assert "no column 'plant'" in str(refusal(MATRIX, where={"plant": 1}))
    orders[1][1] = "Oak"
    assert advised(MATRIX, "visits", visits=as_bytes(orders)).visits[0] == 12


def test_two_columns_that_part_the_machines():
    rows = [["plant", "line", "from", "to", "minutes"]]
    for k, key in enumerate(product(["North", "South"], "AB"), 1):
        rows += [[*key, u, v, k * c] for u, v, c in MOVES]
    first = refusal(rows).choices[0].value
    assert advised(rows, "where", where=first) == ONCE


def test_machines_with_few_moves_or_with_matrices():
    assert advised("machine,from,to,min\nM1,A,B,3\nM1,B,A,4\nM2,A,B,5", "where").cost("A", "B") == 3
    stacked = "line,from,A,B\nL1,A,0,1\nL1,B,2,0\nL2,A,0,5\nL2,B,6,0"
    assert advised(stacked, "where", 1).costs == [[0, 5], [6, 0]]


def test_minus_one_needs_no_unit():
    content = ",A,B\nA,-1,1h 30min\nB,45 min,-1"
    assert read(content, doubt="forbidden move").costs == [[None, 90], [45, None]]


def test_time_windows_below_a_matrix_are_not_dropped_in_silence():
    rows = [*([cost] * 6 for cost in range(6)), *([opens, 99] for opens in range(6))]
    assert read(rows, doubt="6 rows of numbers, from row 7").n == 6


def test_machines_whose_moves_do_not_clash():
    rows = [
        ["machine", "from", "to", "min"],
        *(["AB"[i % 2], *move] for i, move in enumerate(MOVES)),
    ]
    assert advised(rows, "where") == read(rows, where={}) == ONCE


FIRST = [36, 16, 27, 15]


@pytest.mark.parametrize(
    "rows",
    [
        [MATRIX[0], ["initial", *FIRST], *MATRIX[1:]],
        [*MATRIX, ["Idle line", *FIRST]],
        [*MATRIX, [], ["(start)", *FIRST]],
        [["Leerlauf", *FIRST], *MATRIX[1:]],
        [
            ["from", "to", "min"],
            *(["START", v, c] for v, c in zip(NAMES, FIRST, strict=True)),
            *MOVES,
        ],
    ],
    ids=count(),
)
def test_a_row_of_first_setups_is_a_city_with_no_visits(rows):
    for content in saved_again(rows):
        instance = read(content, visits=VISITS, doubt="has no visits")
        assert instance.costs == [[*row, None] for row in [*COSTS, FIRST]]
        assert instance.visits == (*VISITS, 0)
    idle = instance.labels[-1]
    for visits in (
        dict(zip(NAMES, VISITS, strict=True)),
        b"Oak,3\nAsh,2\nScots pine,4\n\xc3\x89rable,1",
    ):
        assert loosely(rows, visits=visits) == instance
    assert loosely(rows, visits=2, loops=0).visits == (2, 2, 2, 2, 0)
    assert loosely(rows, closed=False, start=idle).visits == (1,) * 5


@pytest.mark.parametrize(
    "rows",
    [
        [MATRIX[0], ["Article", 35249, 31890, 13425, 97255], ["Family", *"wwdd"], [], *MATRIX[1:]],
        [*MATRIX, ["Start time", *FIRST]],
        [*MATRIX, [], ["Route", 0, 1, 2, 3], ["", *FIRST]],
        [[*row, cell] for row, cell in zip(MATRIX, ["Weight", *FIRST], strict=True)],
        [*MATRIX, [], [], *table([[9] * 4] * 4)],
        [
            ["", "From"],
            *([*r] for r in zip(["To", *NAMES], *MATRIX[1:], strict=True)),
            ["Rate", *FIRST],
        ],
    ],
    ids=count(),
)
def test_a_refusal_gives_the_cells_of_the_matrix(rows):
    for content in saved_again(rows):
        assert advised(content, "cells") == ONCE


def test_cells_choose_a_block():
    twice = [[2 * cost for cost in row] for row in COSTS]
    rows = [[], *([""] * 27 + row for row in [*MATRIX, [], *table(twice)])]
    for content in text(rows), workbook(Notes=[["-"]], May=rows):
        assert (
            loosely(content, cells="ab2:$AF$6", table="May" if content[:2] == b"PK" else None)
            == ONCE
        )
    assert read(workbook(April=MATRIX, May=rows), cells="May!AB8").visits == tuple(VISITS)
    assert read(text(rows), cells="AC9:AF12").costs == twice
    assert advised([*MATRIX, [], *table(twice)], "cells", 1).costs == twice
    rows[3][30] = "1O"
    assert "row 4, column 31" in str(refusal(rows, cells="AB2:AF6"))
    assert "nothing in the cells" in str(refusal(rows, cells="A1:C3"))


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (MATRIX, {"cells": "top left"}, "such as 'B3:M14'"),
        (MATRIX, {"layout": "round"}, "layout must be one of"),
        (MATRIX, {"layout": "moves"}, "could be the costs"),
        (MATRIX, {"layout": "flow-shop", "forbidden": 1}, "costs that the file lists"),
        (MATRIX, {"metric": "manhattan"}, "only to points"),
        (MATRIX, {"where": "line"}, "like 'line=Filler 2'"),
        (MATRIX, {"forbidden": [1, 2]}, "one value"),
        ("x,y\n0,0\n1,1\n2,0", {"forbidden": 0}, "costs that the file lists"),
        (explicit("UPPER_ROW", "1 2 3 4 5 6"), {"cells": "A1:B2"}, "only to a sheet"),
    ],
    ids=count(),
)
def test_an_option_is_never_passed_over(content, options, cause):
    with pytest.raises(mv.InputError, match=cause):
        read(content, **options)


HALF = [7, 12, 25, 5, 16, 9]
WHOLE = [[None, 7, 12, 25], [7, None, 5, 16], [12, 5, None, 9], [25, 16, 9, None]]


@pytest.mark.parametrize(
    "rows",
    [
        [[cost] for cost in HALF],
        [HALF],
        [[4], *([cost] for cost in HALF)],
        [["x"], *([cost] for cost in HALF)],
        [["", "dist"], *enumerate(HALF, 1)],
        [["", 0], *enumerate(HALF)],
    ],
    ids=count(),
)
def test_a_triangle_in_one_line(rows):
    for content in saved_again(rows):
        assert advised(content, "layout").costs == WHOLE


def test_a_triangle_with_two_columns_of_names():
    rows = [[name, "Mill Lane", *WHOLE[i][:i], 0] for i, name in enumerate(NAMES)]
    assert read(rows, loops="forbid") == mv.Instance(WHOLE, labels=NAMES)


def test_a_matrix_wrapped_or_among_other_numbers():
    flat = [cost for row in COSTS for cost in row]
    assert read([[4], flat[:7], flat[7:14], flat[14:]]) == read([[4], *zip(flat)]) == BARE
    vectors = [[4], [], FIRST, VISITS, [], ["setups"], *COSTS]
    assert read(text(vectors, " "), doubt="A7:D10") == read(vectors, cells="A7:D10") == BARE
    assert advised([*vectors, [], *[FIRST] * 4], "cells") == BARE


def test_edges_below_a_line_that_counts_them():
    edges = [[i + 1, j + 1, WHOLE[i][j]] for i, j in [(0, 1), (2, 0), (1, 2), (3, 2), (0, 3)]]
    instance = advised(text([[4, 5], *edges], " "), "direction")
    assert (instance.cost(1, 3), instance.cost(3, 1), instance.cost(2, 4)) == (12, 12, None)
    assert "counts 5 cities" in str(refusal([[5, 5], *edges]))
    assert advised([["node1", "node2", "km"], *edges[:4]], "direction").cost(3, 1) == 12
    named = [[NAMES[u - 1][0], NAMES[v - 1][0], cost] for u, v, cost in edges]
    for rows in named, [[4, 5], *named]:
        assert advised(text(rows, " "), "direction").cost("S", "O") == 12
    one_way = loosely([[4, 6], *edges, [2, 1, 99]])
    assert (one_way.cost(2, 1), one_way.cost(1, 3)) == (99, None)
    assert advised([*edges, [5, 1, 3]], "direction", layout="moves").cost(3, 1) == 12


@pytest.mark.parametrize("header", [[["from", "to"]], [["Before", "After"]], []])
def test_moves_with_no_costs_cost_1(header):
    ring = [[NAMES[i], NAMES[(i + 1) % 4]] for i in range(4)]
    instance = read([*header, *ring], direction="rows", doubt="cost 1")
    assert instance.costs == [[1 if (j - i) % 4 == 1 else None for j in range(4)] for i in range(4)]


def shop(jobs, machines):
    rng = random.Random(jobs * machines)
    return [[rng.randint(100, 999) for _ in range(machines)] for _ in range(jobs)]


def pairs(times, first=0):
    return [[x for pair in enumerate(job, first) for x in pair] for job in times]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def with_names(times, corner="Job"):
    header = [corner, *(f"M{m + 1}" for m in range(len(times[0])))]
    return [header, *([f"J{j + 1}", *job] for j, job in enumerate(times))]


SHOPS = {
    "OR-Library": lambda t: [[len(t), len(t[0])], *pairs(t)],
    "with a title": lambda t: [["instance demo"], ["+++++"], [len(t), len(t[0])], *pairs(t, 1)],
    "pairs alone": pairs,
    "Taillard": lambda t: [
        ["number of jobs, number of machines, initial seed, upper bound and lower bound :"],
        [len(t), len(t[0]), 5242, 500, 400],
        ["processing times :"],
        *turned(t),
    ],
    "a row for each job": lambda t: [[len(t), len(t[0])], *t],
    "counts on two lines": lambda t: [[len(t)], [len(t[0])], *t],
    "named": with_names,
    "named, a row for each machine": lambda t: turned(with_names(t, "")),
    "numbered jobs": lambda t: [with_names(t)[0], *([j, *job] for j, job in enumerate(t, 1))],
    "named steps": lambda t: [
        ["", *["Cut", "Sew", "Dye", "Dry", "Pack"][: len(t[0])]],
        *with_names(t)[1:],
    ],
}


@pytest.mark.parametrize("name", SHOPS)
def test_a_flow_shop_is_refused_until_it_is_asked_for(name):
    for times in shop(6, 3), shop(5, 5), shop(7, 4), shop(4, 5), shop(8, 2):
        for content in saved_again(SHOPS[name](times)):
            assert "--layout flow-shop" in str(refusal(content)), content
            expected = mv.scheduling.no_wait_flow_shop(times)
            assert loosely(content, layout="flow-shop").matrix == expected.matrix, content


def test_the_counts_of_a_flow_shop_are_those_of_its_jobs():
    times = shop(4, 3)
    expected = mv.scheduling.no_wait_flow_shop(times, VISITS)
    assert read(times, layout="flow-shop", visits=VISITS) == expected
    rows = [[*row, k] for row, k in zip(with_names(times), ["Count", *VISITS], strict=True)]
    assert read(rows, layout="flow-shop").visits == (1, *VISITS)
    assert read(rows, layout="flow-shop", visits=3).visits == (1, 3, 3, 3, 3)


def test_what_is_nearly_a_flow_shop():
    rows = SHOPS["OR-Library"](shop(6, 3))
    assert read([*rows, ["next"], *rows], layout="flow-shop", doubt="ends in row 7").n == 7
    assert "counts 6 jobs, but 5" in str(refusal(rows[:-1], layout="flow-shop"))
    rows[2][0], rows[2][2] = 1, 0
    assert "job shop" in str(refusal(rows, layout="flow-shop"))
    assert read([[4, 4], *COSTS]) == BARE
    assert advised([[5, 5], *shop(5, 5)], "layout", 1).costs == shop(5, 5)


ROWS = [", ".join(map(str, row)) for row in COSTS]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (
            "param n := 4;\nparam c: 0 1 2 3 := # min\n"
            + text([[i, *r] for i, r in enumerate(COSTS)], " ")
            + ";",
            "AMPL",
        ),
        ("% demo\nn = 4;\nc = [| " + "\n | ".join(ROWS) + " |];", "MiniZinc"),
        ("c = array2d(1..n, 1..n, [" + ",\n".join(ROWS) + "]);\ndue = [1, 2, 3, 4];", "MiniZinc"),
        ("/* demo */\nn = 4;\nc = [[" + "],\n [".join(ROWS) + "]];", "OPL"),
    ],
    ids=count(),
)
def test_the_data_files_of_modelling_languages(content, kind):
    assert read(content, doubt=kind) == BARE
    assert advised(content + "\nother = [[1, 2], [3, 4]];", "table") == BARE


@pytest.mark.parametrize(
    "content", ["param c (tr): A B := A 0 1 B 2 0;", "param c default 9 := A B 1 B A 2;"]
)
def test_a_data_file_with_no_plain_table_is_named(content):
    assert "AMPL" in str(error := refusal(content)) and ".csv" in str(error)
