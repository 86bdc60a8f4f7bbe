"""Algorithm 1, its ranked form and Lemma 6.1: three ways to the cheapest out-tree."""

import math
import random
from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pytest

import mvtsp_kit as mv
from mvtsp_kit._jit.plain import plain
from mvtsp_kit.methods.trees.halving import cheapest_tree
from mvtsp_kit.methods.trees.ranked import TreeTable
from mvtsp_kit.methods.trees.vectors import next_vector, subset_at
from mvtsp_kit.model.numbered import numbered_problem
from mvtsp_kit.paper import basics
from mvtsp_kit.paper.dp import best_outbranching
from mvtsp_kit.runtime.ceilings import Prices
from mvtsp_kit.runtime.run import Run
from tests.support import clustered_costs

RUNNING = np.zeros(1, dtype=np.uint8)
CEILING = 10**6


def with_ceiling(costs):
    return np.array([[CEILING if cost is None else cost for cost in row] for row in costs])


def outdegrees(tree, n):
    children = Counter(parent for parent, _ in tree)
    return tuple(children[city] for city in range(n))


def assert_tree(tree, costs, degrees, cost):
    assert nx.is_arborescence(nx.DiGraph(tree))
    assert outdegrees(tree, len(costs)) == tuple(degrees)
    assert sum(costs[parent][child] for parent, child in tree) == cost


def every_tree(costs, root):
    """The least cost for each outdegree sequence, by giving each city every parent."""
    n, best = len(costs), {}
    children = [city for city in range(n) if city != root]
    for parents in product(range(n), repeat=n - 1):
        tree = list(zip(parents, children, strict=True))
        prices = [costs[parent][child] for parent, child in tree]
        if None not in prices and nx.is_directed_acyclic_graph(nx.DiGraph(tree)):
            degrees = outdegrees(tree, n)
            best[degrees] = min(best.get(degrees, math.inf), sum(prices))
    return best


def sequences(n, root):
    return [tuple(delta.values()) for delta in basics.sequences(range(n), root)]


def random_sequence(rng, n):
    favourites = rng.choices(range(n), k=rng.randint(1, 3 * n))
    tails = (
        rng.sample(range(1, n), n - 2) if rng.random() < 0.2 else rng.choices(favourites, k=n - 2)
    )
    return outdegrees([(tail, None) for tail in (0, *tails)], n)


@pytest.mark.parametrize("n", range(2, 6))
def test_algorithm_1_finds_the_cheapest_of_all_trees(n):
    rng = random.Random(n)
    for root in range(n):
        costs = clustered_costs(rng, n, forbidden=0.25)
        memo, best = {}, every_tree(costs, root)
        assert best.keys() <= set(sequences(n, root))
        for degrees in sequences(n, root):
            tree = best_outbranching(costs, degrees, memo, root)
            assert basics.cost(costs, tree) == best.get(degrees, np.inf)
            if degrees in best:
                assert_tree(tree, costs, degrees, best[degrees])


@pytest.mark.parametrize("seed", range(24))
def test_the_ranked_table_agrees_with_algorithm_1(seed):
    rng, n = random.Random(seed), 2 + seed % 6
    costs, root = clustered_costs(rng, n), rng.randrange(n)
    most = [rng.choice([0, 1, 2, 3, n]) for _ in range(n)]
    most[root] += 1
    run = Run(numbered_problem(mv.Instance([[0]])))
    table = TreeTable(Prices(with_ceiling(costs), CEILING), root, most, run)
    memo, listed = {}, []
    for first, rows, values in table.sequences():
        for rank, (row, value) in enumerate(zip(rows, values, strict=True), first):
            listed.append(tuple(row.tolist()))
            tree = best_outbranching(costs, row, memo, root)
            assert basics.cost(costs, tree) == (value if value < CEILING else np.inf)
            if value < CEILING:
                assert_tree(table.tree(rank, row), costs, row, value)
    assert listed == sorted(d for d in sequences(n, root) if (np.array(d) <= most).all())


@pytest.mark.parametrize("prune", [False, True])
@pytest.mark.parametrize("n", range(2, 12))
def test_lemma_6_1_agrees_with_algorithm_1(n, prune):
    rng = random.Random(n)
    for _ in range(40 if n <= 9 else 5):
        costs = clustered_costs(rng, n, top=rng.choice([4, 1000]), forbidden=rng.choice([0, 0.4]))
        degrees, tree = random_sequence(rng, n), np.zeros(n, dtype=np.int64)
        best = basics.cost(costs, best_outbranching(costs, degrees, {}))
        arguments = with_ceiling(costs), np.array(degrees)
        cost, _ = cheapest_tree(*arguments, CEILING, prune, tree, RUNNING)
        assert cost == min(CEILING, best)
        if best < CEILING:
            assert_tree([divmod(arc, n) for arc in tree[:-1].tolist()], costs, degrees, best)
            for budget in best // 2, best, best + 1:
                assert cheapest_tree(*arguments, budget, prune, tree, RUNNING)[0] == min(
                    best, budget
                )


def test_lemma_6_1_is_exact_for_long_costs():
    rng = random.Random(0)
    for prune in [False, True] * 4:
        costs = [
            [rng.randint(0, 2) * 10**30 + rng.randint(0, 9) for _ in range(6)] for _ in range(6)
        ]
        degrees, tree = random_sequence(rng, 6), np.zeros(6, dtype=np.int64)
        matrix = np.array(costs, dtype=object)
        cost, _ = plain(cheapest_tree)(matrix, np.array(degrees), 10**32, prune, tree, RUNNING)
        assert cost == basics.cost(costs, best_outbranching(costs, degrees, {}))


def test_lemma_6_1_grows_as_four_to_the_n():
    """On a path, its worst case; the centroid split would grow by 6.75 for each city."""
    steps = {}
    for n in 8, 12:
        path, tree = np.array([1] * (n - 1) + [0]), np.zeros(n, dtype=np.int64)
        steps[n] = cheapest_tree(np.ones((n, n), np.int64), path, CEILING, False, tree, RUNNING)[1]
    assert 3 < (steps[12] / steps[8]) ** (1 / 4) < 5


@pytest.mark.parametrize(("size", "ones"), [(0, 0), (4, 0), (4, 4), (7, 3)])
def test_subsets_are_ranked_in_the_order_in_which_they_stream(size, ones):
    expected = [list(bits) for bits in product((0, 1), repeat=size) if sum(bits) == ones]
    assert [subset_at(rank, size, ones).tolist() for rank in range(len(expected))] == expected
    vector, bounds = subset_at(0, size, ones), (np.zeros(size, np.int64), np.ones(size, np.int64))
    streamed = [vector.tolist()]
    while next_vector(vector, *bounds):
        streamed.append(vector.tolist())
    assert streamed == expected
    assert vector.tolist() == expected[0]
