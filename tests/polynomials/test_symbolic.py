import math
from collections import Counter
from itertools import compress, product

import networkx as nx
import pytest
import sympy

from mvtsp_kit import InputError, LimitError
from mvtsp_kit.polynomials import MatchingGraph, symbolic
from tests.polynomials.graphs import components_by_matching, digraph, random_graph


def test_p_equals_r_on_every_digraph_with_three_vertices():
    arcs, tours = list(product("abc", repeat=2)), 0
    for present in product((0, 1), repeat=9):
        B = MatchingGraph(digraph("abc", compress(arcs, present)), 1, 1)
        R = symbolic.R(B)
        assert symbolic.P(B) == R
        tours += not R.is_zero
    assert tours == 2 * 2**6 - 2**3  # the digraphs that hold either triangle


@pytest.mark.parametrize("seed", range(60))
def test_p_equals_r_with_mixed_demands(seed):
    B = random_graph(seed)
    assert symbolic.P(B) == symbolic.R(B)
    terms = symbolic.P(B, modulus=None).as_dict()
    found = {frozenset(compress(B.edges, powers)): c for powers, c in terms.items()}
    assert found == {M: 2 ** (parts - 1) for M, parts in components_by_matching(B).items()}


BRIDGE = digraph([1, 2, 3, 4], [(1, 2), (2, 1), (3, 4), (4, 3), (2, 3)])


@pytest.mark.parametrize(
    ("G", "indegree", "outdegree", "connected", "coefficients", "at_one", "by_cut"),
    [
        (digraph([1, 2, 3]), 1, 1, 2, {1: 2, 2: 3, 4: 1}, 12, {1: 2, 12: 2, 13: 2, 123: 6}),
        (digraph([1, 2]), 2, 2, 20, {1: 20, 2: 4}, 28, {1: 4, 12: 24}),
        (digraph([1, 2, 3]), [1, 1, 2], [2, 1, 1], 18, {1: 18, 2: 6}, 30, {13: 6, 123: 24}),
        (BRIDGE, 1, 1, 0, {2: 1}, 2, {12: 1, 1234: 1}),
    ],
)
def test_reference_figures(G, indegree, outdegree, connected, coefficients, at_one, by_cut):
    B = MatchingGraph(G, indegree, outdegree)
    P = symbolic.P(B, modulus=None)
    assert len(list(B.perfect_matchings())) == sum(coefficients.values())
    assert len(symbolic.R(B).as_dict()) == connected
    assert Counter(P.coeffs()) == coefficients
    assert sum(P.coeffs()) == at_one
    terms = {
        int("".join(map(str, X))): math.prod(
            sum(symbolic.P_X(B, side, modulus=None).coeffs()) for side in (X, B.complement(X))
        )
        for X in B.cuts()
    }
    assert {X: term for X, term in terms.items() if term} == by_cut


def test_p_x_is_the_permanent_and_modulo_two_the_determinant():
    B = MatchingGraph(digraph("abc"), [1, 2, 1], [2, 1, 1])
    block = symbolic.tutte_matrix(B, "ab")
    assert symbolic.P_X(B, iter("ab"), modulus=None).as_expr() == sympy.expand(block.per())
    P_X = symbolic.P_X(B, "ab")
    assert sympy.Poly(block.det(), *P_X.gens, modulus=2) == P_X


def test_only_the_block_with_no_rows_and_no_columns_is_one():
    B = MatchingGraph(digraph("ab", []), [0, 1], [1, 0])
    assert symbolic.P_X(B, []).is_one
    assert symbolic.P_X(B, "a").is_zero
    assert symbolic.P_X(B, "b").is_zero
    assert symbolic.P(B).is_zero
    lone = MatchingGraph(digraph("a", []), 0, 0)
    assert symbolic.P(lone).is_one
    assert symbolic.R(lone).is_one


def test_unequal_sums_leave_no_matching():
    B = MatchingGraph(digraph("ab"), [1, 1], [1, 0])
    assert symbolic.P(B, modulus=None).is_zero
    assert symbolic.R(B).is_zero


def test_the_identity_fails_in_characteristic_three():
    B = MatchingGraph(BRIDGE, 1, 1)
    assert symbolic.R(B, modulus=3).is_zero
    assert not symbolic.P(B, modulus=3).is_zero


def test_the_lowest_power_of_y_is_the_optimum():
    B = MatchingGraph(digraph("ab"), 2, 2)
    weights = {(u, v): int(u != v) for u, v in product("ab", repeat=2)}
    P = symbolic.P(B, weights=weights)
    assert symbolic.R(B, weights=weights) == P
    assert P.gens[0] == symbolic.y
    assert Counter(powers[0] for powers in P.monoms()) == {2: 16, 4: 4}


def test_variables_are_named_after_their_edges():
    B = MatchingGraph(digraph("ab", ["ab"]), [1, 2], 1)
    assert [sympy.latex(x) for x in symbolic.variables(B).values()] == ["x_{a,b_1}", "x_{a,b_2}"]


def test_awkward_labels_stay_text_and_distinct():
    labels = [1, "1", "a_1", "$\\href{x}", "", (1, 2)]
    B = MatchingGraph(digraph(labels), 1, 1)
    names = [sympy.latex(x) for x in symbolic.variables(B).values()]
    assert len(set(names)) == 36
    assert r"\$\backslash href\{x\}" in names[3]


@pytest.mark.parametrize("expand", [symbolic.P, symbolic.R, lambda B: symbolic.P_X(B, B.nodes)])
@pytest.mark.parametrize(("n", "size"), [(9, "362,880 monomials"), (40, "1600 edges")])
def test_a_large_request_is_refused_with_its_size(expand, n, size):
    with pytest.raises(LimitError, match=f"{size}.*numeric"):
        expand(MatchingGraph(digraph(range(n)), 1, 1))


def test_other_ways_to_be_too_large():
    ring = MatchingGraph(nx.cycle_graph(40, nx.DiGraph), 1, 1)
    assert len(symbolic.R(ring).terms()) == 1
    with pytest.raises(LimitError, match=r"2\^39 cuts"):
        symbolic.P(ring)
    # No matching can even start, but one block is complete.
    stranded = MatchingGraph(digraph(range(12), product(range(1, 12), repeat=2)), 1, 1)
    with pytest.raises(LimitError, match="monomials"):
        symbolic.P(stranded)
    with pytest.raises(LimitError, match="degree in y"):
        symbolic.P(MatchingGraph(digraph("a"), 1, 1), weights={("a", "a"): 10**9})


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ("z", {}, "'z'"),
        (3, {}, "collection of vertices"),
        ("a", {"modulus": 1}, "from 2"),
        ("a", {"weights": {}}, "no entry for the arc"),
        ("a", {"weights": {("a", "a"): -1}}, "weight of the arc"),
    ],
)
def test_bad_input_is_named(X, options, message):
    with pytest.raises(InputError, match=message):
        symbolic.P_X(MatchingGraph(digraph("a"), 1, 1), X, **options)
