"""sympy's polynomials and galois's values are the same thing."""

import copy
import pickle

import galois
import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_kit.polynomials import MatchingGraph, numeric, symbolic

FIELD = galois.GF(2**4)
G = nx.DiGraph([(u, v) for u in "abc" for v in "abc"])
B = MatchingGraph(G, [1, 1, 2], [2, 1, 1])


def test_the_three_agree():
    values = set()
    for seed in range(6):
        point = numeric.random_point(B, FIELD, seed)
        values.add(int(value := numeric.R(B, point)))
        assert value == numeric.P(B, point) == numeric.P_compiled(B, point)
        for poly in symbolic.P(B), symbolic.P(B, modulus=None), symbolic.R(B).as_expr():
            assert numeric.evaluate(poly, B, point) == value
    assert len(values) > 2


def test_weights_and_what_cannot_be_evaluated():
    point, weights = numeric.random_point(B, FIELD, 1), dict(zip(G.edges, range(9), strict=True))
    poly = symbolic.P(B, weights=weights)
    expected = numeric.R(B, numeric.weighted(B, point, weights, 7))
    assert numeric.evaluate(poly, B, point, y=7) == expected
    assert numeric.evaluate(3, B, point) == 1
    for bad, named in (poly, "y="), (symbolic.P(B, modulus=3), "modulo 3"), ("x", "str"):
        with pytest.raises(mv.InputError, match=named):
            numeric.evaluate(bad, B, point)


@pytest.mark.parametrize("function", [symbolic.P, symbolic.R, symbolic.tutte_matrix])
def test_a_digraph_is_asked_to_become_a_matching_graph(function):
    with pytest.raises(mv.InputError, match="MatchingGraph"):
        function(G)


def test_a_stored_p_is_still_r():
    for modulus in 2, 3, None:
        P = symbolic.P(B, modulus=modulus)
        for stored in pickle.loads(pickle.dumps(P)), copy.deepcopy(P):
            assert stored == P and stored.domain == P.domain
    assert pickle.loads(pickle.dumps(symbolic.P(B))) == symbolic.R(B)
