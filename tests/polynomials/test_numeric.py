from itertools import combinations, product

import galois
import networkx as nx
import numpy as np
import pytest

from mvtsp_kit import InputError, LimitError
from mvtsp_kit.polynomials import MatchingGraph, numeric, symbolic, tutte
from tests.polynomials.graphs import components_by_matching, digraph, random_graph

# Without a galois compilation for each, which would be most of the time here.
FIELDS = [galois.GF(2**t, compile="python-calculate") for t in (1, 3, 17, 64)]


def substitute(polynomial, values):
    total = type(values)(0)
    for powers in polynomial.as_dict():
        total += np.prod(values ** np.array(powers)) if len(values) else type(values)(1)
    return total


@pytest.mark.parametrize("seed", range(32))
def test_symbolic_polynomials_take_the_numeric_values(seed):
    B = random_graph(seed, longest=4)
    point = numeric.random_point(B, FIELDS[seed // 8], seed=seed)
    assert numeric.P(B, point) == substitute(symbolic.P(B), point)
    assert numeric.R(B, point) == substitute(symbolic.R(B), point)
    for size in range(len(B.nodes) + 1):
        for X in combinations(B.nodes, size):
            assert numeric.P_X(B, X, point) == substitute(symbolic.P_X(B, X), point)


@pytest.mark.parametrize("y", [0, 1, 5])
def test_weights_give_the_polynomials_in_y(y):
    B, field = MatchingGraph(digraph("abc"), [1, 1, 2], [2, 1, 1]), FIELDS[1]
    weights = dict(zip(product("abc", repeat=2), [0, 7, 0, 14, 3, 0, 0, 9, 1], strict=True))
    point = numeric.random_point(B, field, seed=1)
    expected = substitute(symbolic.P(B, weights=weights), field([y, *point.tolist()]))
    assert numeric.P(B, numeric.weighted(B, point, weights, y)) == expected


def test_a_field_whose_generator_is_not_x():
    field = galois.GF(2**8, irreducible_poly=0x11B, compile="python-calculate")
    B = MatchingGraph(digraph("abc"), [2, 2, 2], [3, 2, 1])
    point = numeric.random_point(B, field, seed=0)
    assert numeric.P(B, point) == numeric.R(B, point) != 0


def test_ranges_of_cuts_agree_with_plain_determinants():
    B = MatchingGraph(digraph(range(5)), [2, 3, 1, 2, 2], [3, 2, 1, 2, 2])
    point = numeric.random_point(B, FIELDS[1], seed=2)
    matrix = tutte.tutte_matrix(B, point)
    for number, X in enumerate(B.cuts()):
        term = numeric.P_X(B, X, point) * numeric.P_X(B, B.complement(X), point)
        assert tutte.sum_over_cuts(B, matrix, number, number + 1) == int(term)


def test_the_test_agrees_with_listing_on_subgraphs():
    answers = []
    for seed in range(120):
        B = random_graph(seed, longest=5)
        answers.append(numeric.has_connected_matching(B, seed=seed))
        assert answers[-1] == (1 in components_by_matching(B).values())
    assert 20 < sum(answers) < 100


def test_beyond_listing_two_cliques_need_a_way_back():
    G = nx.disjoint_union(digraph(range(6)), digraph(range(6)))
    G.add_edge(0, 6)
    assert not numeric.has_connected_matching(MatchingGraph(G, 2, 2), seed=0)
    G.add_edge(7, 1)
    assert numeric.has_connected_matching(MatchingGraph(G, 2, 2), seed=0)


def test_the_papers_field_misses_a_two_cycle_at_seven_points_of_sixteen():
    B = MatchingGraph(digraph("ab", ["ab", "ba"]), 1, 1)
    field = numeric.paper_field(B)
    assert field.order == 4
    assert sum(numeric.P(B, field(x)) == 0 for x in product(range(4), repeat=2)) == 7
    assert all(numeric.has_connected_matching(B, seed=seed, field=field) for seed in range(50))
    assert numeric.paper_field(MatchingGraph(digraph("abc"), 1, [1, 1, 3])).order == 32


def test_bad_input_is_named():
    B, field = MatchingGraph(digraph("ab"), 1, 1), FIELDS[0]
    point = field([1, 0, 1, 1])
    for call, message in [
        (lambda: numeric.P(B, galois.GF(3, compile="python-calculate").Ones(4)), "modulus=None"),
        (lambda: numeric.random_point(B, 16), "galois.GF"),
        (lambda: numeric.random_point(B, field, seed=-1), "seed"),
        (lambda: numeric.P(B, [1, 0, 1, 1]), "galois array"),
        (lambda: numeric.P(B.subgraph(B.edges[1:]), point), "3 edges"),
        (lambda: numeric.weighted(B, point, {}, 2), "element of GF"),
        (lambda: numeric.has_connected_matching(B, error_probability=0), "between 0 and 1"),
        (lambda: numeric.has_connected_matching(B, field=field), "too small"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_what_would_not_finish_is_refused():
    B = MatchingGraph(digraph(range(70)), 1, 1)
    point = numeric.random_point(B, FIELDS[1], seed=0)
    for evaluate in (numeric.P, numeric.R):
        with pytest.raises(LimitError):
            evaluate(B, point)


def test_the_field_that_just_fills_a_signed_word():
    field = galois.GF(2**63)
    modulus, ones = int(field.irreducible_poly), dict.fromkeys(range(3), 1)

    def times(a, b):
        product = 0
        for place in range(63):
            product ^= a * (b >> place & 1)
            a = min(a << 1, (a << 1) ^ modulus)
        return product

    B = MatchingGraph(nx.cycle_graph(3, nx.DiGraph), ones, ones)
    point = numeric.random_point(B, field, seed=0)
    a, b, c = map(int, point)
    assert int(numeric.P(B, point)) == int(numeric.R(B, point)) == times(times(a, b), c)
