"""Lemma 6.1, leaf layers and guesses: the plain Algorithm 2, and the compiled one against it."""

import math
import random
import tracemalloc

import numpy as np
import pytest

import mvtsp_kit as mv
from mvtsp_kit.methods.trees import search
from mvtsp_kit.paper.basics import cost, residual, sequences
from mvtsp_kit.paper.counts import shapes
from mvtsp_kit.paper.dp import best_outbranching
from mvtsp_kit.paper.out_tree import cheapest_out_tree
from mvtsp_kit.paper.polyspace import create_network, guesses, layerings, leaf_layers, peel
from mvtsp_kit.runtime.ceilings import Prices
from tests.support import clustered_costs, hard_cases


def random_tree(rng, n):
    return [(rng.randrange(max(0, child - 3), child), child) for child in range(1, n)]


def guess_costs(d, k, K):
    """Yield the cost of the best solution of each guess that has one."""
    for R, L_next, delta in guesses(len(d), K):
        T_R, best = best_outbranching(d, delta, {}), math.inf
        for layers in layerings([v for v in range(len(d)) if v not in R], K, len(L_next)):
            F = create_network(d, *residual(k, k, T_R), R, layers)
            if (f := F.cheapest_flow()) is not None:
                best = min(best, cost(d, T_R) + F.cost(f))
        if best < math.inf:
            yield best


@pytest.mark.parametrize("n", range(1, 9))
def test_lemma_6_1_agrees_with_algorithm_1(n):
    """For any root, and for a tree that spans only some of the cities."""
    rng = random.Random(n)
    for _ in range(20):
        d, R = clustered_costs(rng, n + 1, forbidden=0.2), rng.sample(range(n + 1), n)
        tails = R[:1] + rng.choices(R, k=n - 2) if n > 1 else []
        delta = {v: tails.count(v) for v in R}
        T = cheapest_out_tree(d, delta, R[0])
        assert cost(d, T) == cost(d, best_outbranching(d, delta, {}, R[0]))
        if T is not None:
            assert sorted(u for u, _ in T) == sorted(tails)
            assert sorted(v for layer in leaf_layers(T) for v in layer) == sorted(R[1:])


def test_sequences_and_guesses_are_streamed():
    """A list of them would lose polynomial space."""
    tracemalloc.start()
    try:
        assert next(sequences(range(40)))[0] == 39
        assert sum(1 for _ in guesses(7, 1)) > 500
        assert tracemalloc.get_traced_memory()[1] < 150_000
    finally:
        tracemalloc.stop()


def test_leaf_layers_of_a_small_tree():
    tree = [(0, 1), (0, 2), (1, 3), (3, 4), (3, 5)]
    assert leaf_layers(tree) == [[2, 4, 5], [3], [1]]
    assert peel(tree, 0, 1) == ({0: 1, 1: 1, 3: 0}, [[2, 4, 5]])
    assert peel(tree, 0, 4) == ({0: 0}, [[2, 4, 5], [3], [1], []])


@pytest.mark.parametrize("K", [1, 2, 3, 4])
def test_every_outbranching_fits_a_guess(K):
    """Lemma 6.2: peeling a tree meets the constraints C1 to C5."""
    rng, every = random.Random(K), list(guesses(7, K))
    for _ in range(30):
        delta, layers = peel(random_tree(rng, 7), 0, K)
        (L_next,) = (leaves for _, leaves, guessed in every if guessed == delta)
        assert layers in layerings([v for v in range(7) if v not in delta], K, len(L_next))


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize(("depth", "fixed"), [(1, 6), (2, 0), (2, 2), (3, 0), (3, 3), (4, 1)])
def test_each_compiled_guess_costs_what_the_plain_one_does(depth, fixed, literal, monkeypatch):
    """Many guesses lead to the optimum, so a whole run would hide a lost one."""
    monkeypatch.setattr(search.Part, "fixed", property(lambda p: min(fixed, 6 - p.shape.size)))
    costs, visits, _ = next(hard_cases(depth + fixed, 1, cities=(6, 6)))
    ceiling, degrees = 1000, np.array(visits)
    matrix = np.array([[ceiling if c is None else c for c in row] for row in costs])
    shared = Prices(matrix, ceiling), degrees, degrees - (np.arange(6) > 0)
    found = []
    for shape in (shape for size in range(1, 7) for shape in shapes(6, depth, size)):
        part = search.Part(shape, depth, literal)
        by_guess = search.Round(*shared, part, first=0, each=depth**part.fixed, best=ceiling)
        for index in range(shape.guesses):
            if moves := search._job(by_guess, index, np.zeros(1, np.uint8))[0]:
                found.append(sum(costs[u][v] * copies for u, v, copies in moves))
    assert sorted(found) == sorted(guess_costs(costs, visits, depth))


def test_negative_capacities_are_not_clamped():
    """With a supply of -3 read as 0, the star from city 0 would give 3."""
    costs = [[0] * 5] + [[1] * 5] * 4
    assert mv.solve(mv.Instance(costs), "polyspace", layers=1, literal=True).cost == 4
