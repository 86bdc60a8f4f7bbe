"""dp, polyspace, berger and the three baselines, through `solve`."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import count, permutations

import pytest

import mvtsp_kit as mv
from mvtsp_kit.methods.baselines.cosmadakis import count_skeleton_degrees, skeleton_degrees
from tests.support import (
    best_pairing,
    best_sequence,
    cases,
    clustered_costs,
    hard_cases,
    optimum,
    random_degrees,
)

TREE_METHODS = [("dp", {}), ("berger", {}), *(("polyspace", {"layers": k}) for k in (1, 2, 3, 4))]
BASELINES = [("cosmadakis", {}), ("psaraftis", {}), ("brute-force", {})]


def each(methods):
    names = [f"{method}{options.get('layers', '')}" for method, options in methods]
    return pytest.mark.parametrize(("method", "options"), methods, ids=names)


both_modes = pytest.mark.parametrize("literal", [False, True])


@each(TREE_METHODS + BASELINES)
@both_modes
def test_tours_that_the_relaxation_does_not_settle(method, options, literal):
    for costs, visits, best in hard_cases(1, 30, cities=(2, 5), max_visits=2):
        solution = mv.solve(mv.Instance(costs, visits), method, literal=literal, **options)
        assert (solution.cost, solution.status, solution.method) == (best, "optimal", method)
        assert "settled_by_relaxation" not in solution.stats


@each(TREE_METHODS + BASELINES)
def test_open_tours_negative_costs_and_no_tour(method, options):
    rng, outcomes = random.Random(2), set()
    for _ in range(60):
        n = rng.randint(2, 5)
        costs = [[c and c - 7 for c in row] for row in clustered_costs(rng, n, forbidden=0.35)]
        visits = [rng.randint(1, 2) for _ in range(n)]
        ends = rng.choice([{}, {"closed": False}, {"closed": False, "start": 1, "end": 0}])
        best = best_sequence(costs, visits, **ends)
        assert optimum(mv.Instance(costs, visits, **ends), method, **options) == best
        outcomes.add(best is None)
    assert outcomes == {False, True}


@each(TREE_METHODS + BASELINES)
@both_modes
def test_no_tour_although_the_relaxation_has_a_flow(method, options, literal):
    """The hub must be passed once for each of the other cities."""
    spokes = [[1, 1, None, None], [1, None, 1, None], [1, None, None, 1]]
    with pytest.raises(mv.InfeasibleError, match="separate pieces"):
        mv.solve(mv.Instance([[1] * 4, *spokes], 2), method, literal=literal, **options)


@each(TREE_METHODS)
@both_modes
def test_outbranchings_from_any_root(method, options, literal):
    rng, solved = random.Random(3), 0
    for _ in range(80):
        n = rng.randint(2, 5)
        costs, root = clustered_costs(rng, n), rng.randrange(n)
        degrees = random_degrees(rng, n, rng.randint(n - 1, 6))
        best = best_pairing(costs, *degrees, root)
        problem = mv.FixedDegree(costs, *degrees, root=root)
        assert optimum(problem, method, literal=literal, **options) == best
        solved += best is not None
    assert solved > 20


@each(TREE_METHODS + BASELINES)
@pytest.mark.parametrize("scale", [2**40, 2**48, 2**53, 2**57, 2**62, 10**40])
def test_costs_of_any_size_are_exact(method, options, scale):
    """The leading digits tie often, so that the last ones decide."""
    rng = random.Random(scale)
    for costs, visits, _ in hard_cases(4, 3, cities=(4, 5), max_visits=2, top=4):
        long = [[c if c is None else c * scale + rng.randint(0, 9) for c in row] for row in costs]
        for literal in False, True:
            found = optimum(mv.Instance(long, visits), method, literal=literal, **options)
            assert found == best_sequence(long, visits)


@each([*TREE_METHODS, ("cosmadakis", {})])
def test_visits_of_any_size(method, options):
    """Repeats are free, so the optimum is that of n - 1 visits to each city."""
    instance = mv.generate.changeover(4, 10**30, seed=5)
    assert mv.solve(instance, method, **options).cost == best_sequence(instance.costs, [3] * 4)


@each(TREE_METHODS)
@pytest.mark.parametrize("family", ["changeover", "plane", "uniform"])
def test_larger_instances_agree_with_branch_and_cut(method, options, family):
    for seed, visits in enumerate([1, 2, 3, 10, 10**9]):
        instance = getattr(mv.generate, family)(9, visits, seed=seed)
        assert optimum(instance, method, **options) == optimum(instance, "branch-and-cut")


@each(TREE_METHODS[::5])
def test_distances_with_all_their_digits(method, options):
    rng = random.Random(6)
    points = [(rng.random() * 100, rng.random() * 100) for _ in range(9)]
    instance = mv.Instance([[math.dist(p, q) for q in points] for p in points])
    assert optimum(instance, method, **options) == best_sequence(instance.costs, [1] * 9)


def test_dual_bounds_spare_most_flows():
    stats = mv.solve(mv.generate.changeover(10, 1000, seed=1), "dp").stats
    assert stats["sequences"] == 24310
    assert stats["flows"] < 50


def test_single_visits_leave_dp_the_states_of_held_and_karp():
    instance = mv.generate.changeover(14, 1, seed=1)
    solution = mv.solve(instance, "dp")
    assert solution.stats["states"] == mv.estimate(instance, "dp").work == 13 * 2**12
    assert solution.cost == mv.solve(instance, "psaraftis").cost


def test_the_baselines_count_their_work():
    instance = mv.Instance(mv.generate.changeover(3, 1, seed=1).costs, [2, 3, 2])
    tours = len(set(permutations([0, 1, 1, 1, 2, 2])))
    for method, counter, work in ("brute-force", "tours", tours), ("psaraftis", "states", 58):
        assert mv.solve(instance, method).stats[counter] == work
        assert mv.estimate(instance, method).work == work


def test_the_degrees_of_minimal_eulerian_digraphs():
    for n, number in enumerate([1, 4, 15, 66, 335, 1898], start=2):
        assert len(set(map(tuple, skeleton_degrees([n - 1] * n)))) == number
        assert count_skeleton_degrees([n - 1] * n) == number
    assert count_skeleton_degrees([1, 2, 5, 3, 1, 2]) == len(
        list(skeleton_degrees([1, 2, 5, 3, 1, 2]))
    )


@pytest.mark.parametrize("method", ["polyspace", "berger"])
def test_the_number_of_threads_changes_nothing(method):
    instance, results = mv.generate.changeover(10, 4, max_cost=20, seed=7), []
    for threads in 1, 3:
        with ThreadPoolExecutor(threads) as pool:
            solution = mv.solve(instance, method, executor=pool)
        results.append((solution.multiplicities, solution.stats))
    assert results[0] == results[1]


def test_a_stopped_search_resumes_to_the_same_tour_and_counts(tmp_path):
    instance, polls = mv.generate.changeover(10, 4, seed=8), count()
    path = tmp_path / "run.json"
    stopped = mv.solve(instance, "polyspace", checkpoint=path, stop=lambda: next(polls) > 8)
    resumed, unbroken = (
        mv.solve(instance, "polyspace", checkpoint=path),
        mv.solve(instance, "polyspace"),
    )
    assert stopped.status == "feasible"
    assert 0 < stopped.stats["guesses"] < unbroken.stats["guesses"]
    assert (resumed.multiplicities, resumed.stats) == (unbroken.multiplicities, unbroken.stats)


@each(TREE_METHODS[:3] + TREE_METHODS[-1:] + BASELINES)
@pytest.mark.parametrize("n", [30, 64, 120])
def test_far_beyond_reach_a_run_is_refused_or_stops(method, options, n):
    instance = mv.generate.changeover(n, 1000, seed=1)
    with pytest.raises(mv.LimitError, match="method='auto'"):
        mv.solve(instance, method, **options)
    if method in ("polyspace", "berger", "brute-force"):
        for literal in False, True:
            solution = mv.solve(instance, method, time_limit=0.1, literal=literal, **options)
            assert solution.status == "feasible"
    else:
        with pytest.raises(mv.LimitError, match="memory"):
            mv.solve(instance, method, time_limit=0.1)


@each(TREE_METHODS + BASELINES)
def test_the_small_cases_of_the_corpus(corpus, method, options):
    most_visits = {"psaraftis": 40, "brute-force": 11}.get(method, math.inf)
    rows = [row for row in cases(corpus, "small.jsonl") if sum(row["visits"]) <= most_visits]
    assert len(rows) > 100
    for row in rows:
        assert (
            optimum(mv.Instance(row["costs"], row["visits"]), method, **options) == row["optimum"]
        )


@each(TREE_METHODS)
@both_modes
def test_the_rooted_cases_of_the_corpus(corpus, method, options, literal):
    for row in cases(corpus, "fixed-degree.jsonl"):
        problem = mv.FixedDegree(row["costs"], row["indegree"], row["outdegree"], root=0)
        assert optimum(problem, method, literal=literal, **options) == row["rooted_at_0"]
