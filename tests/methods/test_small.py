"""What `auto` does for few cities: branching on flows, and the pruned table."""

import math
import random

import pytest

import mvtsp_kit as mv
from mvtsp_kit.methods import auto, few_cities
from mvtsp_kit.methods.pruned_table import PrunedTable
from mvtsp_kit.model.numbered import numbered_problem
from mvtsp_kit.runtime.run import Run
from tests.support import best_sequence, clustered_costs, hard_cases, optimum


def varied(seed, number):
    """Directed or symmetric, with negative costs and bans, and some with no tour."""
    rng = random.Random(seed)
    for _ in range(number):
        n, shift = rng.randint(1, 8), rng.choice([0, -7])
        costs = clustered_costs(rng, n, top=rng.choice([3, 50]), forbidden=rng.choice([0, 0.4]))
        if rng.random() < 0.5:
            costs = [[costs[min(u, v)][max(u, v)] for v in range(n)] for u in range(n)]
        costs = [[None if c is None else c + shift for c in row] for row in costs]
        yield costs, [rng.randint(1, rng.choice([1, 12 // n])) for _ in range(n)]


def test_branching_on_flows_needs_no_linear_program(monkeypatch):
    monkeypatch.setattr(few_cities, "MOST_NODES", 10**6)
    monkeypatch.setattr(auto, "_solve_exactly", None)
    for costs, visits in varied(0, 300):
        assert optimum(mv.Instance(costs, visits)) == best_sequence(costs, visits)
    for costs, visits, _ in hard_cases(1, 30):
        huge = mv.Instance(costs, [k * 10**17 if k > 1 else 1 for k in visits])
        assert optimum(huge) == optimum(huge, "dp")


def test_what_it_gives_up_on_goes_to_the_search(monkeypatch):
    monkeypatch.setattr(few_cities, "MOST_NODES", 2)
    for costs, visits, best in hard_cases(2, 30):
        assert optimum(mv.Instance(costs, visits)) == best


@pytest.mark.parametrize("above", [0, 1, None])
def test_the_table_prunes_nothing_that_beats_the_bound(above):
    for costs, visits in varied(3, 200):
        run, best = Run(numbered_problem(mv.Instance(costs, visits))), best_sequence(costs, visits)
        run.cost = None if None in (best, above) else best + above
        table = PrunedTable(run)
        while not table.fill(0.01):
            pass
        assert run.cost == best and (run.best is None) == (best is None or above == 0)


def test_a_hard_instance_is_handed_over_and_repeats():
    """Three long paths side by side, which fool the subtour bound."""
    points = [(x, 1.4 * y) for y in range(3) for x in range(7)]
    instance = mv.Instance(
        [[round(100 * math.dist(p, q)) + (p[1] != q[1]) * 300 for q in points] for p in points]
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto, "_TABLE_AFTER", 1)
        patch.setattr(auto, "_TABLE_SHARE", 100)
        first, second = mv.solve(instance), mv.solve(instance)
    assert (first.method, first.status) == ("psaraftis", "optimal") and first == second
    assert first.cost == mv.solve(instance, "branch-and-cut").cost
