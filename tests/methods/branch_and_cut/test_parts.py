"""The ascent, the separation, the rows and the local search, each against a plain restatement."""

import random
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

import mvtsp_kit as mv
from mvtsp_kit.methods.branch_and_cut import search, tuning
from mvtsp_kit.methods.branch_and_cut.ascent import ascend
from mvtsp_kit.methods.branch_and_cut.formulation import Formulation, Support
from mvtsp_kit.methods.branch_and_cut.local_search import Neighbourhood, improve, stops_near
from mvtsp_kit.methods.branch_and_cut.merging import merged
from mvtsp_kit.methods.branch_and_cut.subtours import thin_sets
from mvtsp_kit.model.numbered import numbered_problem
from mvtsp_kit.runtime.task import make_task
from tests.support import best_sequence, clustered_costs


def formulation_of(instance):
    problem = numbered_problem(instance)
    task = make_task(problem, {}, problem.costs, "tour", literal=True, upper=None)
    object.__setattr__(task, "root", None)
    return Formulation(task, task.ceiling, undirected=False)


def test_the_first_round_of_the_ascent_is_a_cheapest_outbranching_and_one_more_arc():
    for seed in range(10):
        costs = [[c or None for c in row] for row in mv.generate.changeover(15, 1, seed=seed).costs]
        graph = nx.DiGraph((u, v, {"weight": costs[u][v]}) for u, v in permutations(range(15), 2))
        tree = nx.minimum_spanning_arborescence(graph).size("weight")
        bounds = []
        reduced = ascend(formulation_of(mv.Instance(costs)), 10**6, bounds.append)
        assert tree < bounds[0] <= tree + 1000 and reduced.min() == 0


def test_no_round_of_the_ascent_passes_the_optimum(monkeypatch):
    """Bounds are taken before the run caps them at its tour, and groups and huge costs occur."""
    monkeypatch.setattr(tuning, "DENSE_COLUMNS", 0)
    monkeypatch.setattr(tuning, "ASCENT_GROUPS", 0)
    monkeypatch.setattr(tuning, "ASCENT_ROUNDS", 20)
    monkeypatch.setattr("mvtsp_kit.runtime.prepare.patch", lambda arcs, _: arcs)
    bounds, rng, tight = [], random.Random(1), 0

    def recorded(formulation, upper, _):
        task = formulation.task
        return ascend(formulation, upper, lambda b: bounds.append(task.base + task.unit * b))

    monkeypatch.setattr(search, "ascend", recorded)
    for _ in range(80):
        n, scale = rng.randint(3, 5), rng.choice([1, 10**20])
        costs = [
            [None if c is None else (c - 5) * scale + rng.randrange(2) for c in row]
            for row in clustered_costs(rng, n)
        ]
        visits, closed = rng.choices([1, 2, 7 if n < 5 else 1], k=n), rng.random() < 0.6
        if (expected := best_sequence(costs, visits, closed=closed)) is not None:
            bounds.clear()
            mv.solve(mv.Instance(costs, visits, closed=closed), "branch-and-cut")
            assert max(bounds, default=expected) <= expected
            tight += expected in bounds
    assert tight > 5


def test_the_ascent_alone_comes_close_on_free_repeats(monkeypatch):
    monkeypatch.setattr(tuning, "DENSE_COLUMNS", 0)
    instance, bounds = mv.generate.changeover(60, 10, seed=1), []
    best = mv.solve(instance).cost
    ascend(formulation_of(instance), best, bounds.append)
    assert bounds[0] < 0.95 * best < max(bounds) <= best


def test_a_minimum_cut_is_found_whenever_it_is_violated():
    rng, n, violated = random.Random(2), 9, 0
    formulation = formulation_of(mv.generate.uniform(n, 1, seed=1))
    for _ in range(300):
        edges = rng.sample(list(combinations(range(n), 2)), rng.randint(6, 24))
        values = np.array(rng.choices([0.25, 0.5, 1.0, 1.0], k=len(edges)))
        tails, heads = np.array(edges).T.copy()
        graph = nx.empty_graph(n)
        graph.add_weighted_edges_from(zip(tails, heads, values, strict=True))
        least = nx.stoer_wagner(graph)[0] if nx.is_connected(graph) else 0
        sets, thin = thin_sets(formulation, Support(tails, tails, heads, values))
        borders = [values[members[tails] != members[heads]].sum() for members in sets]
        assert min(borders, default=2) == min(least, 2)
        assert all(0 < members.sum() <= n / 2 for members in (*sets, *thin.members))
        assert [values[m[tails] != m[heads]].sum() for m in thin.members] == list(thin.borders)
        violated += least < 2
    assert 100 < violated < 290


@pytest.mark.parametrize("symmetric", [False, True])
def test_local_search_never_loses_and_finds_small_optima(symmetric):
    rng = np.random.default_rng(3)
    for seed in range(1, 16):
        n = int(rng.integers(4, 8))
        costs = rng.integers(50, size=(n, n))
        costs = (costs + costs.T * symmetric).astype(float)
        cities = np.append(np.arange(n), rng.integers(n, size=seed % 3))
        neighbours = stops_near(np.argsort(costs, axis=1), cities)
        landscape = Neighbourhood(
            cities, costs, neighbours, symmetric, np.array(tuning.BREADTHS), 3
        )
        order, lengths = rng.permutation(len(cities)), []
        for budget in 0, 100, 20_000:
            lengths.append(costs[cities[order], np.roll(cities[order], -1)].sum())
            improve(landscape, order, True, budget, seed)
        lengths.append(costs[cities[order], np.roll(cities[order], -1)].sum())
        assert sorted(order) == list(range(len(cities))) and lengths == sorted(lengths)[::-1]
        assert lengths[-1] == best_sequence(costs.tolist(), np.bincount(cities).tolist())


@pytest.mark.parametrize("undirected", [False, True])
def test_merging_takes_the_better_half_of_each_tour(undirected):
    def arcs_of(*stops):
        return dict.fromkeys(zip(stops, (*stops[1:], stops[0]), strict=True), 1)

    ring = [[min((i - j) % 10, (j - i) % 10) for j in range(10)] for i in range(10)]
    problem = numbered_problem(mv.Instance(ring))
    first, second = arcs_of(0, 2, 1, 3, 4, 5, 6, 7, 8, 9), arcs_of(0, 1, 2, 3, 4, 5, 7, 6, 8, 9)
    best = merged(problem, first, second, undirected=undirected)
    assert problem.is_solved_by(best) and problem.cost_of(best) == 10
