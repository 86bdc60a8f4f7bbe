"""Lemma 3.2's construction, Theorem 3.4 for other families, and the sharper kernel's proof."""

import random
from collections import Counter
from itertools import permutations

import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_kit.flow.kernel import sharper_kernel
from mvtsp_kit.paper import basics, dp, flows, kernel
from tests.support import clustered_costs, flow_cost


def tied_cases(seed, number):
    """Costs with many ties, a cheapest flow, and an optimum found with no kernel."""
    rng = random.Random(seed)
    while number:
        n = rng.randint(2, 5)
        d = clustered_costs(rng, n, top=rng.choice([1, 3, 20]))
        k = [rng.choice([1, 2, 3, 4, 5, 6, 9, 10**18]) for _ in range(n)]
        if (c := dp.cheapest_solution(d, k, k)) is not None:
            number -= 1
            yield d, k, flows.cheapest_subgraph(d, k, k), c


def is_tour(m, k):
    left, entered = Counter(), Counter()
    for (u, v), copies in m.items():
        left[u] += copies
        entered[v] += copies
    return left == entered == dict(enumerate(k)) and nx.is_connected(nx.Graph(list(m)))


def test_the_nearby_optimum_is_optimal_and_near():
    for d, k, r, c in tied_cases(0, 60):
        B = list(nx.bfs_edges(nx.DiGraph(list(c)), 0))
        near = kernel.nearby_optimum(r, c, B)
        assert is_tour(near, k) and set(B) <= set(near)
        assert basics.cost(d, near) == basics.cost(d, c)
        assert all(abs(near[arc] - r[arc]) <= len(B) for arc in r | near)


def test_a_far_optimum_comes_near():
    r, c = {(0, 0): 10**18, (1, 1): 10**18}, {(0, 1): 10**18, (1, 0): 10**18}
    near = {(0, 0): 10**18 - 1, (1, 1): 10**18 - 1, (0, 1): 1, (1, 0): 1}
    assert kernel.nearby_optimum(r, c, [(0, 1)]) == near
    with pytest.raises(mv.InputError, match="subgraph"):
        kernel.nearby_optimum(r, c, [(0, 0)])
    with pytest.raises(mv.InputError, match="same degrees"):
        kernel.nearby_optimum(r, {(0, 1): 1}, [(0, 1)])


def test_each_step_of_the_sharper_kernel_s_proof(number=150):
    for d, k, r, c in tied_cases(1, number):
        best, g = basics.cost(d, c), len(k) + 1
        heavy = nx.empty_graph(len(k))
        while (pieces := nx.number_connected_components(heavy)) < g:
            g, joined = pieces, nx.utils.UnionFind()
            for arc in heavy.edges:
                joined.union(*arc)
            B = [arc for arc in c if joined[arc[0]] != joined[arc[1]] and not joined.union(*arc)]
            c = kernel.nearby_optimum(r, c, B)
            assert len(B) == g - 1 and is_tour(c, k) and basics.cost(d, c) == best
            heavy.add_edges_from(arc for arc in r if r[arc] >= g)
        fixed, groups = sharper_kernel(dict(r), len(k))
        assert len(set(groups)) == g and all(c[arc] >= fixed[arc] for arc in fixed)


def test_the_sharper_kernel_could_fix_no_more():
    d = [[0 if u == v else None if u * v else 1 for v in range(4)] for u in range(4)]
    fixed, _ = sharper_kernel({(v, v): 100 for v in range(4)}, 4)
    assert fixed[0, 0] == dp.cheapest_solution(d, [100] * 4, [100] * 4)[0, 0]


def test_another_family_needs_its_own_s():
    d, k = [[6, 0, 2, 9], [0, 6, 1, 1], [2, 6, 4, 8], [6, 2, 9, 6]], [17, 28, 19, 10]
    complete = list(permutations(range(4), 2))
    m = kernel.through_kernel(d, k, k, lambda *small: dp.completed(*small, complete), s=12)
    rest = [visits - 3 for visits in k]
    assert basics.cost(d, m) == 131 == basics.cost(d, complete) + flow_cost(d, rest, rest)


def test_kernelize_takes_s_and_claims_nothing_from_too_small_a_one():
    star = mv.Instance([[0, 1, 1], [1, 0, 9], [1, 9, 0]], 50)
    assert mv.kernelize(star, s=12).problem.outdegree == (13, 13, 13)
    for s, expected in (2, (4, "optimal", 4)), (0, (11, "feasible", 0)):
        small = mv.kernelize(star, s)
        lifted = small.lift(mv.solve(small.problem))
        assert (lifted.cost, lifted.status, lifted.lower_bound) == expected
