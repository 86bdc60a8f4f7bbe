"""Each tuned method against its plain twin: the same cost and, if literal, the same work.

The plain code has no counters. Its work is counted here, by watching its calls.
"""

from collections import Counter
from fractions import Fraction
from functools import partial

import pytest

import mvtsp_kit as mv
from mvtsp_kit.paper import algebraic, approx, dp, flows, kernel, out_tree, polyspace
from mvtsp_kit.paper.basics import cost, residual
from mvtsp_kit.paper.counts import count_work
from mvtsp_kit.polynomials import numeric, tutte
from tests.support import hard_cases

PLAIN = {
    "dp": dp.solve,
    "berger": out_tree.solve,
    "polyspace": polyspace.solve,
    "algebraic": partial(algebraic.solve, seed=0),
}


@pytest.fixture
def watch(monkeypatch):
    """watch(module, name) returns a list that gains the arguments of each call of the function."""

    def begin(owner, name):
        calls, function = [], getattr(owner, name)

        def watched(*arguments, **named):
            calls.append(arguments)
            return function(*arguments, **named)

        monkeypatch.setattr(owner, name, watched)
        return calls

    return begin


def hard(seed, number, **options):
    return [mv.Instance(costs, visits) for costs, visits, _ in hard_cases(seed, number, **options)]


@pytest.mark.parametrize("method", PLAIN)
def test_a_tuned_method_finds_the_cost_of_the_plain_form(method):
    for instance in hard(2, 4, cities=(4, 5), max_visits=2, top=4):
        plain = cost(instance.costs, PLAIN[method](instance))
        assert mv.solve(instance, method).cost == plain
        assert mv.solve(instance, method, literal=True).cost == plain


def test_approx_makes_the_guesses_of_the_plain_form(watch):
    """No two tours of these tie under the right E, so even the results agree."""
    guesses = watch(approx, "rounded")
    for instance in hard(3, 3, cities=(3, 4), max_visits=1, top=10**9):
        guesses.clear()
        plain = cost(instance.costs, approx.solve(instance, 1, seed=0))
        literal = mv.solve(instance, "approx", epsilon=1, literal=True, seed=0)
        assert (literal.cost, literal.stats["guesses"]) == (plain, len(guesses))
        assert Fraction(plain, 2) <= mv.solve(instance, "approx", epsilon=1).cost <= 2 * plain


def test_kernelize_fixes_the_copies_of_the_plain_form():
    for seed in range(5):
        instance = mv.generate.uniform(5, 10**12, max_cost=10**6, seed=seed)
        tuned, k = mv.kernelize(instance), instance.visits
        f = kernel.fixed_copies(flows.cheapest_subgraph(instance.costs, k, k), s=4)
        assert tuned.fixed == f
        assert (list(tuned.problem.indegree), list(tuned.problem.outdegree)) == residual(k, k, f)


@pytest.mark.parametrize("n", range(2, 7))
def test_the_counters_of_dp(n, watch):
    calls, posed = watch(dp, "best_outbranching"), watch(flows.Network, "cheapest_flow")
    instance = mv.generate.changeover(n, 3, seed=n)
    dp.solve(instance)
    states = {tuple(delta.items()) for _, delta, *_ in calls}
    stats = mv.solve(instance, "dp", literal=True).stats
    assert stats["states"] == len(states)
    assert stats["sequences"] == Counter(map(len, states))[n]
    assert stats["flows"] == len(posed)


@pytest.mark.parametrize(("n", "K"), [(4, 1), (6, 1), (6, 2), (6, 3), (6, 4), (5, 9)])
def test_the_counters_of_polyspace(n, K, watch):
    trees, paths = watch(polyspace, "cheapest_out_tree"), watch(out_tree, "cheapest_path")
    posed = watch(flows.Network, "cheapest_flow")
    instance = mv.generate.changeover(n, 3, seed=n)
    polyspace.solve(instance, K)
    stats = mv.solve(instance, "polyspace", literal=True, layers=K).stats
    assert (stats["guesses"], stats["flows"]) == (len(trees), len(posed)) == count_work(n, K)
    assert stats["tree_steps"] == sum(start != end for _, start, end, _ in paths)


@pytest.mark.parametrize("n", range(2, 7))
def test_the_counters_of_berger(n, watch):
    trees, paths = watch(out_tree, "cheapest_out_tree"), watch(out_tree, "cheapest_path")
    posed = watch(flows.Network, "cheapest_flow")
    instance = mv.generate.changeover(n, 3, seed=n)
    out_tree.solve(instance)
    stats = mv.solve(instance, "berger", literal=True).stats
    assert [stats[name] for name in ("guesses", "flows", "tree_steps")] == [
        len(calls) for calls in (trees, posed, paths)
    ]


@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_counters_of_algebraic(n, watch, monkeypatch):
    """The number of tests is random, so this compares the work of one."""
    (instance,) = hard(n, 1, cities=(n, n), max_visits=1, top=4)
    stats = mv.solve(instance, "algebraic", literal=True, seed=0).stats
    monkeypatch.setattr(tutte, "COMPILED_UP_TO", 0)  # so that each determinant is a call
    evaluations, determinants = watch(numeric, "P_compiled"), watch(tutte, "determinant")
    monkeypatch.setattr(tutte.np.linalg, "det", lambda block: block[0, 0])  # slow, and not needed
    B = algebraic.matching_graph(instance.costs, instance.visits, instance.visits)
    algebraic.coefficients(B, instance.costs, seed=0)
    assert stats["evaluations"] == stats["tests"] * len(evaluations) > 0
    assert 2 * stats["cuts"] == stats["tests"] * len(determinants)
