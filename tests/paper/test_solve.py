"""The plain algorithms, from an instance to multiplicities, against outside answers."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import partial

import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_kit.paper import algebraic, approx, dp, kernel, out_tree, polyspace
from mvtsp_kit.paper.basics import cost
from tests.support import (
    best_pairing,
    best_sequence,
    cases,
    clustered_costs,
    hard_cases,
    random_degrees,
)

DETERMINISTIC = {
    "kernel": kernel.solve,
    "dp": dp.solve,
    "out_tree": out_tree.solve,
    **{f"polyspace, K = {K}": partial(polyspace.solve, K=K) for K in (1, 2, 4)},
}
EXACT = DETERMINISTIC | {"algebraic": partial(algebraic.solve, seed=0)}
EVERY = EXACT | {"approx": partial(approx.solve, epsilon=1, seed=0)}


def tour_cost(solve, instance):
    """The cost of what `solve` returns, once that is shown to be a tour; None if it finds none."""
    try:
        moves = solve(instance)
    except mv.InfeasibleError:
        return None
    leaving, entering = Counter(), Counter()
    for (u, v), copies in moves.items():
        assert type(copies) is int and copies > 0
        leaving[u] += copies
        entering[v] += copies
    assert leaving == entering == +Counter(dict(zip(instance.labels, instance.visits, strict=True)))
    assert type(moves) is dict and nx.is_strongly_connected(nx.DiGraph(list(moves)))
    return sum(instance.cost(*move) * copies for move, copies in moves.items())


@pytest.fixture(scope="module")
def small(corpus):
    rows = cases(corpus, "small.jsonl")
    return [(mv.Instance(row["costs"], row["visits"]), row["optimum"]) for row in rows]


@pytest.fixture(scope="module")
def tiny(small):
    """The rows with at most 5 visits in all, and costs up to 9."""

    def dearest(instance):
        return max(c or 0 for row in instance.costs for c in row)

    rows = [(one, best) for one, best in small if sum(one.visits) <= 5 and dearest(one) <= 9]
    assert len(rows) > 20
    return rows


@pytest.mark.parametrize("name", [name for name in DETERMINISTIC if name[:2] in ("dp", "po")])
def test_the_corpus_up_to_five_cities(name, small):
    rows = [(instance, best) for instance, best in small if instance.n <= 5]
    assert len(rows) > 200 and any(max(instance.visits) > 10**20 for instance, _ in rows)
    for instance, best in rows:
        assert tour_cost(DETERMINISTIC[name], instance) == best


def test_algebraic_on_the_corpus(tiny):
    for instance, best in tiny:
        assert tour_cost(EXACT["algebraic"], instance) == best


def test_approx_on_the_corpus(tiny):
    for instance, best in tiny:
        found = tour_cost(EVERY["approx"], instance)
        assert found is None if best is None else best <= found <= 2 * best


@pytest.mark.parametrize("name", EXACT)
def test_instances_that_the_relaxation_does_not_solve(name):
    for costs, visits, best in hard_cases(1, 5, cities=(3, 4), max_visits=2, top=5):
        assert tour_cost(EXACT[name], mv.Instance(costs, visits)) == best


def test_approx_keeps_its_ratio_where_the_rounding_shows():
    """With the dearest cost as E, the two cycles look alike; by d', the dear one may look best."""
    instance = mv.Instance([[10**15, 10, 21], [21, 10**15, 10], [10, 21, 10**15]])
    for seed in range(3):
        assert tour_cost(partial(approx.solve, epsilon=1, seed=seed), instance) == 30
    assert approx.rounded([[0, 1], [7, 11]], E=10, epsilon=0.1, ell=3) == [[0, 3], [21, None]]
    assert approx.rounded([[0, 1], [None, 0]], E=0, epsilon=1, ell=2) == [[0, None], [None, 0]]


def test_degrees_that_differ_and_any_root():
    rng, solved = random.Random(0), 0
    for _ in range(25):
        n = rng.randint(2, 4)
        problem, root = (
            (clustered_costs(rng, n, 4), *random_degrees(rng, n, n + 1)),
            rng.randrange(n),
        )
        d, best = problem[0], best_pairing(*problem, root)
        found = [module.cheapest_solution(*problem, root) for module in (dp, out_tree)]
        found += [polyspace.cheapest_solution(*problem, K, root) for K in (1, 2, 4)]
        assert {cost(d, m) for m in found} == {math.inf if best is None else best}
        connected = best_pairing(*problem)
        m = algebraic.cheapest_solution(*problem, seed=0)
        assert cost(d, m) == (math.inf if connected is None else connected)
        solved += best is not None
    assert solved > 5


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize(
    ("costs", "visits", "best"),
    [
        ([[5]], 1, 5),
        ([[5]], 10**400, 5 * 10**400),
        ([[None]], 2, None),
        ([[0, 0], [0, 0]], 2, 0),
        ([[0, None], [None, 0]], 1, None),
        ([[None, None], [None, None]], 1, None),
        ([[None, 1], [1, None]], [1, 2], None),
        ([[0.5, 1, 1], [1, None, 2], [1, 3, None]], [0, 10**30, 10**30], 5 * 10**30),
    ],
    ids=range(8),
)
def test_edge_cases_with_any_labels(name, costs, visits, best):
    labels = [("a", 1), 0, "<b>"][: len(costs)]
    assert tour_cost(EVERY[name], mv.Instance(costs, visits, labels=labels)) == best


@pytest.mark.parametrize("name", EXACT)
def test_negative_costs(name):
    costs = [[-3, 1, -1], [2, -2, None], [0, -1, -4]]
    instance = mv.Instance(costs, [2, 1, 2], start=2)
    assert tour_cost(EXACT[name], instance) == best_sequence(costs, [2, 1, 2])


def test_the_kernel_leaves_small_degrees():
    instance, seen = mv.generate.changeover(4, 10**18, seed=1), []

    def solver(d, In, Out):
        seen.extend([*In, *Out])
        return dp.cheapest_solution(d, In, Out)

    m = kernel.through_kernel(instance.costs, instance.visits, instance.visits, solver)
    assert cost(instance.costs, m) == mv.solve(instance).exact_cost
    assert 0 < max(seen) <= 4**2


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([[0, 1], [1, 0]], "take an Instance, not list"),
        (mv.FixedDegree([[0]], 1, 1), "not FixedDegree"),
        (mv.Instance([[0, 1], [1, 0]], closed=False), "closed tour"),
        (mv.Instance([[0, 1], [1, 0]], end=1), "no pinned end"),
        (mv.Instance([[0, 1.5], [1, 0]], labels="ab"), "from a to b costs 1.5"),
    ],
)
def test_unsuitable_instances_are_refused(name, given, message):
    with pytest.raises(mv.InputError, match=message):
        EVERY[name](given)


def test_unsuitable_options_are_refused():
    two = mv.Instance([[0, 1], [1, 0]])
    for K in 0, -1, 1.5, "4", None:
        with pytest.raises(mv.InputError, match="K must be"):
            polyspace.solve(two, K)
    for epsilon in 0, -1, math.nan, math.inf, "1", None:
        with pytest.raises(mv.InputError, match="epsilon must be a number above 0"):
            approx.solve(two, epsilon)
    with pytest.raises(mv.InputError, match="seed"):
        algebraic.solve(two, seed=-1)
    with pytest.raises(mv.InputError, match="costs of 0 or more, and one is -1"):
        approx.solve(mv.Instance([[-1]]), 1)
    with pytest.raises(mv.LimitError, match="approx"):
        algebraic.solve(mv.Instance([[0, 10**30], [1, 0]]))
    tour = {(0, 1): 1, (1, 0): 1}
    assert polyspace.solve(two, 10**9) == approx.solve(two, Fraction(1, 3)) == tour


def test_a_seed_settles_the_ties():
    flat = mv.Instance([[1] * 4] * 4)
    assert algebraic.solve(flat, seed=3) == algebraic.solve(flat, seed=3)


def test_a_small_field_errs_within_its_bound_and_repeats_help():
    import galois

    triangle = mv.Instance([[None, 0, 1], [1, None, 0], [0, 1, None]])

    def wrong(repeats):
        solve = partial(algebraic.solve, field=galois.GF(8), repeats=repeats)
        return sum(tour_cost(partial(solve, seed=seed), triangle) != 0 for seed in range(100))

    assert 0 < wrong(2) < 100 * (3 / 8) ** 2 + 6 < wrong(1) < 100 * 3 / 8 + 10
    with pytest.raises(mv.LimitError, match="larger field"):
        algebraic.solve(triangle, field=galois.GF(2))
    with pytest.raises(mv.InputError, match="field"):
        algebraic.solve(triangle, field=16)
