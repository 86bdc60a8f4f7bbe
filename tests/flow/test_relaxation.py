"""The bounds and the tour that a run falls back on when it is stopped."""

import random
from itertools import product

import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_kit.flow.patch import nearest_neighbour
from mvtsp_kit.flow.relaxation import capped_loops_bound
from mvtsp_kit.model.numbered import numbered_problem
from tests.support import best_pairing, best_sequence, clustered_costs, random_degrees


def capped_flow(costs, visits):
    graph = nx.DiGraph()
    for city, k in enumerate(visits):
        graph.add_node(("out", city), demand=-k)
        graph.add_node(("in", city), demand=k)
    for i, j in product(range(len(visits)), repeat=2):
        if costs[i][j] is not None:
            graph.add_edge(("out", i), ("in", j), weight=costs[i][j], capacity=visits[i] - (i == j))
    return nx.network_simplex(graph)[0]


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize("method", [m for m, row in mv.METHODS.items() if not row.raises_bound])
def test_a_stopped_method_reports_the_relaxation_with_capped_loops(method, literal):
    instance = mv.generate.changeover(7, 3, max_cost=20, seed=1)
    bound = capped_flow(instance.costs, instance.visits)
    for control in {"time_limit": 0}, {"stop": lambda: True, "time_limit": 99}:
        assert mv.solve(instance, method, literal=literal, **control).lower_bound == bound > 0


def test_no_bound_is_above_the_best_sequence():
    rng = random.Random(1)
    for closed, start, end, _ in product([True, False], [None, 0], [None, 0], range(25)):
        n = rng.randint(1, 4)
        costs, visits = clustered_costs(rng, n), [rng.randint(1, 3) for _ in range(n)]
        ends = {"closed": closed, "start": start, "end": end}
        if (best := best_sequence(costs, visits, **ends)) is not None:
            problem = numbered_problem(mv.Instance(costs, visits, **ends))
            assert problem.cheapest_moves_bound() <= capped_loops_bound(problem) <= best


def test_no_bound_is_above_the_best_subgraph():
    rng, tight = random.Random(2), 0
    for _ in range(300):
        n = rng.randint(1, 4)
        costs, degrees = clustered_costs(rng, n), random_degrees(rng, n, rng.randint(n, 5))
        root = rng.choice([None, 0])
        if (best := best_pairing(costs, *degrees, root)) is not None:
            bound = capped_loops_bound(numbered_problem(mv.FixedDegree(costs, *degrees, root=root)))
            assert bound <= best
            tight += bound == best
    assert tight > 50


@pytest.mark.parametrize("ends", [{}, {"closed": False}, {"start": 2, "end": 0}])
def test_nearest_neighbour_finds_a_tour_where_no_move_is_forbidden(ends):
    costs = clustered_costs(random.Random(3), 6, forbidden=0)
    problem = numbered_problem(mv.Instance(costs, [1, 10**20, 2, 1, 3, 1], **ends))
    assert problem.is_solved_by(nearest_neighbour(problem))
    assert nearest_neighbour(numbered_problem(mv.Instance([[None, 1], [1, None]], 2))) is None
