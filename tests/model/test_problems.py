import math
import random
import warnings
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mvtsp_kit as mv
from mvtsp_kit.model import spell


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1, Fraction(1, 10)),
        (0.1 + 0.2, Fraction(30000000000000004, 10**17)),
        (1e23, 10**23),
        (5e-324, Fraction(5, 10**324)),
        (2**63, 2**63),
        (2**53 + 1, 2**53 + 1),
        (-(10**400), -(10**400)),
        (Decimal("1.25"), Fraction(5, 4)),
        (Fraction(1, 3), Fraction(1, 3)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (math.inf, None),
        (Decimal("inf"), None),
    ],
    ids=lambda value: type(value).__name__,
)
@pytest.mark.parametrize("neighbour", [1, 0.5, None, math.inf])
def test_a_cost_keeps_its_exact_value_whatever_stands_beside_it(given, meant, neighbour):
    assert mv.Instance([[given, neighbour], [0, 0]]).cost(0, 0) == meant


def test_float_arrays_mean_their_shortest_spelling():
    rng = random.Random(0)
    for digits in range(18):
        rows = [[round(rng.uniform(-99, 99), digits) for _ in range(4)] for _ in range(4)]
        meant = [[Fraction(repr(value)) for value in row] for row in rows]
        assert mv.Instance(np.array(rows)).costs == meant
    assert mv.Instance(np.array([[0.1]], dtype=np.float32)).costs == [[Fraction(1, 10)]]


def test_masked_entries_are_forbidden():
    costs = np.ma.masked_equal([[0, 1], [2, 0]], 0)
    assert mv.Instance(costs).costs == [[None, 1], [2, None]]


def test_frames_and_series_are_matched_by_label():
    frame = pd.DataFrame({"b": [2**60 + 1, 0], "a": [0.5, 3.0]}, index=["a", "b"])
    instance = mv.Instance(frame, pd.Series({"b": 7, "a": 2}))
    assert instance.labels == ("a", "b")
    assert instance.costs == [[Fraction(1, 2), 2**60 + 1], [3, 0]]
    assert instance.visits == (2, 7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"costs": []}, "at least one city"),
        ({"costs": "paint.csv"}, "square table"),
        ({"costs": [[1, 2], [3]]}, "row 1 has 1 entries"),
        ({"costs": [1, 2]}, "row 0 of costs"),
        ({"costs": [[1, math.nan], [1, 1]], "labels": "AB"}, "from A to B: nan"),
        ({"costs": [[1, 1], [-math.inf, 1]]}, "from 1 to 0: -inf"),
        ({"costs": [[1, "2"], [1, 1]]}, "'2' is not a number"),
        ({"costs": [[Decimal("1e999999999")]]}, "exponent beyond"),
        ({"costs": pd.DataFrame([[1]], index=["a"], columns=["b"])}, "row for a"),
        ({"visits": [1]}, "1 entries for 2 cities"),
        ({"visits": [1, -2]}, "visits of 1 .* not -2"),
        ({"visits": 1.5}, "not 1.5"),
        ({"visits": "12"}, "not '12'"),
        ({"visits": 0}, "nothing to visit"),
        ({"visits": {0: 1}}, "no entry for 1"),
        ({"visits": {0: 1, 1: 1, 2: 1}}, "2 is not a city"),
        ({"labels": "AA"}, "'A' stands for more"),
        ({"labels": [[], []]}, "hashable"),
        ({"labels": [1, None]}, "label 1 is None"),
        ({"labels": [1, math.nan]}, "label 1 is nan"),
        ({"labels": [pd.NA, 1]}, "label 0 is <NA>"),
        ({"labels": {"A", "B"}}, "set does not have"),
        ({"start": "X"}, "start: 'X' is not a city"),
        ({"visits": [1, 0], "end": 1}, "end: 1 has 0 visits"),
        ({"closed": "no"}, "True or False"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(mv.InputError, match=message):
        mv.Instance(**{"costs": [[0, 1], [1, 0]]} | arguments)


@pytest.mark.parametrize(
    ("index", "columns", "costs"),
    [
        ([1, "1"], [1, "1"], [[0, 5], [4, 0]]),
        ([0.0, 1.0], [1, 0], [[5, 0], [0, 4]]),
        ([7, 8], ["8", "7"], [[5, 0], [0, 4]]),
        (None, ["a", "b"], [[0, 5], [4, 0]]),
    ],
)
def test_columns_are_matched_by_value_and_then_by_spelling(index, columns, costs):
    assert mv.Instance(pd.DataFrame([[0, 5], [4, 0]], index, columns)).costs == costs


@pytest.mark.parametrize("dtypes", ["float32", "Float32", {0: "float32", 1: "float64"}])
def test_short_floats_in_a_frame_keep_their_spelling(dtypes):
    frame = pd.DataFrame([[0.1, 1], [1, 1]]).astype(dtypes)
    assert mv.Instance(frame).cost(0, 0) == Fraction(1, 10)


def test_numpy_labels_can_stand_beside_tuples():
    instance = mv.Instance([[0, 1], [1, 0]], labels=[np.int64(1), (1, 2)], start=(1, 2))
    assert list(mv.solve(instance).tour) == [(1, 2), 1]


def test_an_instance_does_not_change_with_its_source():
    costs = np.array([[0, 1], [2, 0]])
    instance = mv.Instance(costs)
    costs[0, 1] = 9
    instance.costs[1][0] = 9
    assert instance.costs == [[0, 1], [2, 0]]


def test_networkx_round_trip():
    labels = ["a", (1, 2)]
    instance = mv.Instance([[None, 0.5], [3, 1]], [2, 10**30], labels=labels, closed=False, end="a")
    graph = instance.to_networkx()
    assert not graph.has_edge("a", "a")
    assert mv.Instance.from_networkx(graph) == instance


def test_an_attribute_that_is_missing_is_told():
    graph = nx.Graph([("a", "b", {"km": 5}), ("b", "c", {"km": 2, "toll": 1})])
    with pytest.raises(mv.InputError, match=r"2 of the 2 edges have no 'weight'.*'km', 'toll'"):
        mv.Instance.from_networkx(graph)
    with pytest.warns(mv.InputWarning, match="so each costs 1"):
        assert mv.Instance.from_networkx(nx.path_graph(3)).cost(0, 1) == 1
    with pytest.raises(mv.InputError, match=r"1 of the 2 edges have no 'toll'.*from a to b"):
        mv.Instance.from_networkx(graph, weight="toll")
    with pytest.raises(mv.InputError, match="no node has the attribute 'demand'"):
        mv.Instance.from_networkx(graph, weight="km", visits="demand")
    with warnings.catch_warnings(action="error"):
        assert mv.Instance.from_networkx(graph, weight=None).cost("a", "b") == 1


def test_undirected_and_parallel_edges():
    graph = nx.MultiGraph([("a", "b", {"km": 5}), ("b", "a", {"km": 2})])
    assert mv.Instance.from_networkx(graph, weight="km").costs == [[None, 2], [2, None]]


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (Fraction(-1, 8), "-0.125"),
        (Fraction(1, 3), "1/3"),
        (Fraction(2501, 25), "100.04"),
        (0, "0"),
    ],
)
def test_spell(number, text):
    assert spell(number) == text


def test_numbers_beyond_pythons_digit_limit_can_be_shown():
    solution = mv.solve(mv.Instance([[1]], 10**5000))
    assert repr(solution).count("1" + "0" * 5000) == 2


def test_long_floats_mean_their_shortest_spelling():
    rng = np.random.default_rng(0)
    tens = 10.0 ** np.arange(-9, 15)
    edges = [*tens, *np.nextafter(tens, 0), *np.nextafter(tens, np.inf), *2.0 ** np.arange(-30, 40)]
    drawn = rng.normal(size=6400) * 10.0 ** rng.integers(-9, 14, 6400)
    drawn[::5] = [float(f"{x:.{rng.integers(1, 17)}g}") for x in drawn[::5]]
    drawn[: len(edges) + 2] = [*edges, 0, 5e-324]
    costs = mv.Instance(drawn.reshape(80, 80)).costs
    assert [c for row in costs for c in row] == [Fraction(repr(x)) for x in drawn.tolist()]


def test_a_pivot_table_is_taken_as_read_takes_it():
    moves = pd.DataFrame({"from": [*"abcc"], "to": [*"bcab"], "cost": [1, 2, 3, 4.5]})
    expected = mv.Instance([[None, 1, None], [None, None, 2], [3, 4.5, None]], labels="abc")
    for rows, columns in ("from", "to"), ("to", "from"):
        for values in "cost", ["cost"]:
            pivot = moves.pivot(index=rows, columns=columns, values=values)
            assert mv.Instance(pivot) == expected
    assert mv.Instance(moves[:2].pivot(index="from", columns="to", values="cost")).n == 3
    with pytest.raises(mv.InputError, match="twice in a row"):
        mv.Instance(pivot, 2)


def test_a_graph_is_sent_to_from_networkx():
    with pytest.raises(mv.InputError, match="from_networkx"):
        mv.solve(nx.path_graph(3))
