import math
import random
import subprocess
import sys
from fractions import Fraction
from itertools import pairwise, product

import pytest

import mvtsp_kit as mv
from tests.support import best_sequence, clustered_costs, optimum

HARD = mv.generate.changeover(5, 2, max_cost=20, seed=1)


@pytest.mark.parametrize("method", mv.METHODS)
def test_open_and_pinned_sequences(method):
    rng = random.Random(1)
    options = {"epsilon": 1e-3} if method == "approx" else {}
    for closed, start, end, _ in product([True, False], [None, 0], [None, 0, 1], range(3)):
        n = rng.randint(2, 4)
        costs, visits = clustered_costs(rng, n, top=9), [rng.randint(1, 2) for _ in range(n)]
        ends = {"closed": closed, "start": start, "end": end}
        found = optimum(mv.Instance(costs, visits, **ends), method, seed=0, **options)
        assert found == best_sequence(costs, visits, **ends), (costs, visits, ends)


@pytest.mark.parametrize("method", mv.METHODS)
@pytest.mark.parametrize("literal", [False, True])
def test_one_and_two_cities(method, literal):
    for instance, cost in [
        (mv.Instance([[5]]), 5),
        (mv.Instance([[5]], 3), 15),
        (mv.Instance([[None]], closed=False), 0),
        (mv.Instance([[0, 1], [2, 0]], [2, 1]), 3),
        (mv.FixedDegree([[5]], 0, 0), 0),
    ]:
        assert optimum(instance, method, literal=literal, seed=0) == cost


@pytest.mark.parametrize("method", [name for name in mv.METHODS if name != "approx"])
def test_negative_and_decimal_costs(method):
    costs = [[Fraction(cost - 15, 10) for cost in row] for row in HARD.costs]
    found = optimum(mv.Instance(costs, HARD.visits), method, seed=0)
    assert found == best_sequence(costs, HARD.visits)


def test_a_city_with_no_visits_is_left_out():
    solution = mv.solve(mv.Instance([[0, 1, 4], [1, 0, 1], [5, 1, 0]], [2, 0, 1], labels="ABC"))
    assert (solution.cost, list(solution.tour)) == (9, ["A", "A", "C"])


def test_astronomical_counts():
    solution = mv.solve(mv.Instance([[1, 2], [3, 1]], 10**30))
    assert (solution.cost, solution.tour.length) == (2 * 10**30 + 3, 2 * 10**30)


def test_the_relaxation_says_when_it_settles_an_instance():
    easy = mv.Instance([[9, 1], [1, 9]], 3)
    assert mv.solve(easy, "dp").stats == {"settled_by_relaxation": 1}
    assert mv.estimate(easy, "dp").work == 0
    assert "settled_by_relaxation" not in mv.solve(easy, "dp", literal=True).stats


@pytest.mark.parametrize(
    ("costs", "visits", "reason"),
    [
        ([[0, 1, None], [1, 0, None], [1, 1, 0]], 1, "C cannot be reached from A"),
        ([[0, 1, 1], [1, 0, 1], [None, None, 0]], 1, "A cannot be reached from C"),
        ([[None, 1, 1]] + [[1, 1, 1]] * 2, [5, 1, 2], "A needs 5 successors.* B, C, with 3 visits"),
        ([[None, 1, 1], [1, 0, None], [1, None, 0]], [1, 2, 2], "separate pieces"),
    ],
)
def test_infeasibility_is_explained_in_labels(costs, visits, reason):
    with pytest.raises(mv.InfeasibleError, match=reason):
        mv.solve(mv.Instance(costs, visits, labels="ABC"))


@pytest.mark.parametrize("closed", [True, False])
def test_one_visit_that_is_first_and_last_comes_with_advice_that_works(closed):
    with pytest.raises(mv.InfeasibleError, match="drop `end`"):
        mv.solve(mv.Instance([[0, 1], [2, 0]], closed=closed, start=1, end=1))
    assert list(mv.solve(mv.Instance([[0, 1], [2, 0]], start=1)).tour) == [1, 0]


def test_improved_is_given_ever_cheaper_solutions(monkeypatch):
    monkeypatch.setattr("mvtsp_kit.pipeline.result._NEWS_SECONDS", 0)
    instance, seen = mv.generate.changeover(7, 3, max_cost=50, seed=1), []
    best = mv.solve(instance, "dp", improved=seen.append)
    assert seen[0].status == "feasible"
    assert all(later.cost < earlier.cost for earlier, later in pairwise(seen))
    assert seen[0].lower_bound <= best.cost == seen[-1].cost < seen[0].cost


def test_unequal_degree_totals_have_no_solution():
    with pytest.raises(mv.InfeasibleError, match="add up to 1"):
        mv.solve(mv.FixedDegree([[0, 0], [0, 0]], [1, 1], [1, 0]))


@pytest.mark.parametrize(("method", "root"), [("dp", None), ("algebraic", 0), ("psaraftis", 0)])
def test_a_method_refuses_a_kind_that_it_does_not_solve(method, root):
    with pytest.raises(mv.InputError, match=f"{method} does not solve.*auto"):
        mv.solve(mv.FixedDegree([[0, 1], [1, 0]], [1, 2], [2, 1], root=root), method)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "magic"}, "'magic' is not a method"),
        ({"speed": 1}, "no option 'speed'; it takes none$"),
        ({"method": "polyspace", "K": 1}, "its options are layers$"),
        ({"improved": True}, "improved must be a callable"),
        ({"epsilon": 0.1}, "belongs to approx"),
        ({"method": "approx", "epsilon": 0}, "above 0"),
        ({"method": "algebraic", "error_probability": 1}, "between 0 and 1"),
        ({"method": "polyspace", "layers": 0}, "1 or more"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"time_limit": -1}, "time_limit"),
        ({"seed": "x"}, "seed"),
        ({"stop": True}, "stop must be a callable"),
        ({"progress": "yes"}, "progress"),
        ({"executor": object()}, "get_executor"),
        ({"method": "dp", "checkpoint": "saved.json"}, "dp cannot use a checkpoint"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(mv.InputError, match=message):
        mv.solve(HARD, **arguments)


def test_importing_loads_nothing_heavy():
    heavy = "numba", "galois", "sympy", "matplotlib", "ipywidgets", "highspy", "networkx"
    code = f"import sys, mvtsp_kit; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
