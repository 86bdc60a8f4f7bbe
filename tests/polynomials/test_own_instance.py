"""From a problem to its polynomial, in any field, and back to its tours."""

import os
import random
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from itertools import pairwise, permutations, product

import galois
import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_kit._jit import carryless
from mvtsp_kit.paper import algebraic
from mvtsp_kit.polynomials import Edge, MatchingGraph, numeric, symbolic, tutte

from ..support import clustered_costs, random_degrees

THREE = MatchingGraph(nx.DiGraph(product("abc", repeat=2)), 1, 1)


def listed_tours(instance):
    """The moves of every order of the stops."""
    stops = [
        city for city, k in zip(instance.labels, instance.visits, strict=True) for _ in range(k)
    ]
    for order in {*permutations(stops)}:
        moves = [*pairwise(order + order[:1] * instance.closed)]
        fits = instance.start in (None, order[0]) and instance.end in (None, order[-1])
        if fits and all(instance.cost(*move) is not None for move in moves):
            yield frozenset(Counter(moves).items())


def listed_subgraphs(problem):
    tails, heads = (
        [v for v in range(problem.n) for _ in range(d[v])]
        for d in (problem.outdegree, problem.indegree)
    )
    for moves in ([*zip(tails, order, strict=True)] for order in {*permutations(heads)}):
        graph = nx.compose(nx.empty_graph(problem.n), nx.Graph(moves))
        if nx.is_connected(graph) and all(problem.cost(*move) is not None for move in moves):
            yield frozenset(Counter(moves).items())


def random_problem(rng):
    costs = clustered_costs(rng, n := rng.randint(2, 4), forbidden=0.15)
    if rng.random() < 0.25:
        return mv.FixedDegree(costs, *random_degrees(rng, n, rng.randint(n, 5)))
    visits = [rng.choice([0, 1, 1, 2]) for _ in range(n - 1)] + [1]
    labels = ["gap", "b", ("c", 1), 4][:n]
    ends = [None, None, *(label for label, k in zip(labels, visits, strict=True) if k)]
    pins = {"closed": rng.random() < 0.5, "start": rng.choice(ends), "end": rng.choice(ends)}
    return mv.Instance(costs, visits if sum(visits) < 6 else 1, labels=labels, **pins)


def test_the_monomials_are_the_tours_and_the_least_power_is_the_optimum():
    rng, solved = random.Random(0), 0
    for problem in (random_problem(rng) for _ in range(150)):
        is_tour, found = isinstance(problem, mv.Instance), []
        with suppress(mv.InfeasibleError):
            B = MatchingGraph.from_problem(problem)
            poly = symbolic.P(B, weights=B.costs)
            found = [B.moves(M) for M in symbolic.matchings(poly, B)]
        expected = {*(listed_tours if is_tour else listed_subgraphs)(problem)}
        assert {frozenset(moves.items()) for moves in found} == expected
        costs = [sum(k * problem.cost(*move) for move, k in moves.items()) for moves in found]
        assert costs == sorted(costs)
        if found:
            assert costs[0] == min(poly.monoms())[0] == mv.solve(problem).cost
            mv.verify(problem, found[0])
            solved += 1
    assert solved > 90


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: MatchingGraph.from_problem(mv.Instance([[0.5]])).costs, "0.5, cannot be a power"),
        (lambda: MatchingGraph.from_problem(mv.Instance([[-1]])).costs, "-1, cannot be a power"),
        (lambda: MatchingGraph.from_problem(mv.FixedDegree([[1]], 1, 1, root=0)), "no root"),
        (lambda: THREE.costs, "from_problem"),
        (lambda: symbolic.P(THREE, weights={("a", "d"): 1}), "no arc of G"),
        (lambda: symbolic.P(THREE, weights={Edge("a", 2, "b", 1): 1}), "no edge of B"),
        (lambda: symbolic.matchings(symbolic.P(THREE) ** 2, THREE), "stands for no edge"),
    ],
)
def test_what_has_no_meaning_is_refused(call, cause):
    with pytest.raises(mv.InputError, match=cause):
        call()


def test_an_edge_may_have_a_weight_of_its_own():
    B = MatchingGraph(nx.DiGraph(["aa"]), 2, 2)
    by_edge = dict(zip(B.edges, [1, 2, 4, 8], strict=True))
    assert [powers[0] for powers in symbolic.P(B, weights=by_edge).monoms()] == [9, 6]
    mixed = {("a", "a"): 1, B.edges[0]: 50}
    assert [powers[0] for powers in symbolic.R(B, weights=mixed).monoms()] == [51, 2]


@pytest.mark.parametrize(("modulus", "terms"), [(2, 2), (4, 5), (6, 6), (None, 6)])
def test_any_modulus_gives_what_sympy_makes_of_the_sum(modulus, terms):
    x, poly = symbolic.variables(THREE), symbolic.P(THREE, modulus=modulus)
    counted = {
        tuple(int(edge in M) for edge in x): 2 ** (len(THREE.components(M)) - 1)
        for M in THREE.perfect_matchings()
    }
    assert poly == type(poly).from_dict(counted, *x.values(), domain=poly.domain)
    assert len(poly.terms()) == terms


@pytest.mark.parametrize("order", [3, 9, 101])
def test_p_is_not_r_in_odd_characteristic(order):
    field = galois.GF(order, compile="python-calculate")
    point, P = field.Ones(9), symbolic.P(THREE, modulus=None)
    assert numeric.R(THREE, point) == 2
    assert numeric.evaluate(P, THREE, point) == 12 % field.characteristic
    drawn = numeric.random_point(THREE, field, seed=0)
    assert numeric.R(THREE, drawn) == numeric.evaluate(
        symbolic.R(THREE, modulus=None), THREE, drawn
    )
    with pytest.raises(mv.InputError, match="modulo 2 has no value"):
        numeric.evaluate(symbolic.P(THREE), THREE, point)
    with pytest.raises(mv.InputError, match="determinant"):
        numeric.P(THREE, point)


def fields():
    """galois is the oracle. It is told that z generates, which none of the sums here relies on."""
    unchecked = {"verify": False, "primitive_element": 2, "compile": "python-calculate"}
    yield galois.GF(2)
    for t in range(2, 65):
        yield galois.GF(2**t, irreducible_poly=galois.conway_poly(2, t), **unchecked)
    for modulus in 0x11B, 2**32 + 0x8D, 2**64 + 0x1B, 2**64 + 0xB000_0000_0000_0001:
        yield galois.GF(2 ** (modulus.bit_length() - 1), irreducible_poly=modulus, **unchecked)


def test_every_compiled_field_agrees_with_galois(monkeypatch):
    monkeypatch.setattr(tutte, "TABLES_UP_TO", 0)
    monkeypatch.setattr(tutte, "_PLAIN_STEPS", 0)
    B = MatchingGraph(nx.DiGraph(product("abc", repeat=2)), [2, 1, 1], [2, 1, 1])
    for field in fields():
        a, b, *_ = point = numeric.random_point(B, field, seed=field.degree)
        assert numeric.P_compiled(B, point) == numeric.R(B, point), field.name
        plain = getattr(carryless.field_product, "plain_form", carryless.field_product)
        assert plain(a, b, carryless.constants(int(field.irreducible_poly))) % 2**64 == a * b


def test_the_papers_coefficients_in_a_large_field():
    d, field = [[0, 1], [2, 0]], galois.GF(2**32, compile="python-calculate")
    assert algebraic.least_weight(algebraic.matching_graph(d, [1, 1], [1, 1]), d, 0, field) == 3


def test_large_fields_without_the_carryless_instruction(tmp_path):
    script = (
        "import galois, networkx; from mvtsp_kit.polynomials import MatchingGraph, numeric\n"
        "B = MatchingGraph(networkx.complete_graph(5, networkx.DiGraph), 1, 1)\n"
        "point = numeric.random_point(B, galois.GF(2**64), seed=0)\n"
        "assert numeric.P_compiled(B, point) == numeric.R(B, point)"
    )
    settings = {"CPU_NAME": "generic", "CPU_FEATURES": "", "CACHE_DIR": str(tmp_path)}
    env = os.environ | {f"NUMBA_{name}": value for name, value in settings.items()}
    assert not subprocess.run(
        [sys.executable, "-c", script], env=env | {"MVTSP_COMPILE": "now"}
    ).returncode
