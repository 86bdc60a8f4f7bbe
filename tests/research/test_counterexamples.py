"""Planted bugs are found and shrunk, and right methods are left in peace."""

from fractions import Fraction
from functools import partial

import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_kit import paper
from mvtsp_kit.paper import dp, flows, kernel
from tests.support import best_sequence


def exact(costs, visits):
    return mv.solve(mv.Instance(costs, visits)).multiplicities


def zero_is_no_move(instance):
    return exact([[c or None for c in row] for row in instance.costs], instance.visits)


def counts_as_floats(instance):
    return {move: float(k) for move, k in exact(instance.costs, instance.visits).items()}


def connectivity_skipped(instance):
    d, k = paper.unpack(instance)
    return flows.cheapest_subgraph(d, k, k)


def transposed(instance):
    return exact(list(zip(*instance.costs, strict=True)), instance.visits)


def ban_as_a_high_cost(instance):
    high = 1 + max(c or 0 for row in instance.costs for c in row)
    return exact([[high if c is None else c for c in r] for r in instance.costs], instance.visits)


def kernel_too_bold(instance):
    def rest(d, In, Out):
        return mv.solve(mv.FixedDegree(d, In, Out)).multiplicities

    d, k = paper.unpack(instance)
    return kernel.through_kernel(d, k, k, rest, s=0)


def fails(function, costs, visits):
    instance = mv.Instance(costs, visits)
    try:
        best = mv.solve(instance, "dp").cost
    except mv.InfeasibleError:
        return False
    try:
        return mv.solve(instance, function).cost > best
    except mv.MVTSPError:
        return True


@pytest.mark.parametrize(
    "bug",
    [
        zero_is_no_move,
        counts_as_floats,
        connectivity_skipped,
        transposed,
        ban_as_a_high_cost,
        kernel_too_bold,
    ],
)
def test_a_planted_bug_is_found_and_shrunk(bug):
    options = {"max_visits": 10**18} if bug is counts_as_floats else {}
    found = mv.counterexample(bug, **options)
    costs, visits, V = found.instance.costs, found.instance.visits, range(found.instance.n)
    assert fails(bug, costs, visits) and bug.__name__ in found.reason
    for v in V:
        kept = [u for u in V if u != v]
        fewer = [[costs[a][b] for b in kept] for a in kept], [visits[u] for u in kept]
        assert not kept or not fails(bug, *fewer)
        assert visits[v] == 1 or not fails(bug, costs, [k - (u == v) for u, k in enumerate(visits)])
    assert eval(repr(found)) == found.instance == mv.counterexample(bug, **options).instance
    assert "an optimum" in found._repr_html_()


@pytest.mark.parametrize("method", [dp.solve, "dp", "algebraic"])
def test_nothing_is_found_in_a_right_method(method):
    records = []
    assert mv.counterexample(method, tries=60, max_cities=4, progress=records.append) is None
    assert records[-1].done == records[-1].total == 60


def nearest_insertion(instance):
    """Rosenkrantz, Stearns and Lewis: at most 2 - 2/n times the optimum, and that is tight."""
    d, tour = instance.cost, [0]
    while outside := [v for v in instance.labels if v not in tour]:
        v = min(outside, key=lambda v: min(d(u, v) for u in tour))
        detours = [
            d(a, v) + d(v, b) - d(a, b) for a, b in zip(tour[-1:] + tour, tour, strict=False)
        ]
        tour.insert(detours.index(min(detours)), v)
    return tour


def symmetric_metric(instance):
    d, V = instance.costs, range(instance.n)
    costs = [[0 if u == v else d[min(u, v)][max(u, v)] for v in V] for u in V]
    return mv.generate.metric_closure(mv.Instance(costs, 1))


def test_the_worst_case_comes_near_a_known_one_and_never_beyond():
    worst = mv.worst_case(nearest_insertion, 5, max_visits=1, repair=symmetric_metric, tries=1500)
    assert worst.optimum == best_sequence(worst.instance.costs, [1] * 5)
    assert Fraction(5, 4) <= worst.ratio == Fraction(worst.cost, worst.optimum) <= Fraction(8, 5)
    assert mv.counterexample(nearest_insertion, ratio=2, repair=symmetric_metric, tries=200) is None
    found = mv.counterexample(nearest_insertion, repair=symmetric_metric)
    assert found.ratio > 1 and symmetric_metric(found.instance) == found.instance


def doubled_tree(instance):
    graph = nx.complete_graph(instance.n)
    nx.set_edge_attributes(graph, {edge: instance.cost(*edge) for edge in graph.edges}, "weight")
    return list(nx.dfs_preorder_nodes(nx.minimum_spanning_tree(graph), 0))


def test_a_climb_finds_what_no_draw_does():
    metric = partial(mv.generate.metric_closure, symmetric=True)
    found = mv.counterexample(doubled_tree, ratio=1.5, max_visits=1, repair=metric)
    costs = found.instance.costs
    assert 2 * found.cost > 3 * best_sequence(costs, found.instance.visits)
    assert costs == [[*column] for column in zip(*costs, strict=True)]


def test_open_sequences_and_another_yardstick():
    def as_if_closed(instance):
        return list(mv.solve(mv.Instance(instance.costs, instance.visits)).tour)

    assert mv.counterexample(as_if_closed, tries=40) is None
    assert not mv.counterexample(as_if_closed, closed=False, tries=40).instance.closed
    found = mv.counterexample("auto", against=mv.relax, tries=60)
    assert found.cost > mv.relax(found.instance).cost


def test_a_search_that_tried_nothing_is_no_verdict():
    with pytest.raises(mv.InputError, match="nothing was tried"):
        mv.counterexample(dp.solve, repair=lambda _: None, tries=20)
