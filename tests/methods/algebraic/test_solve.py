"""The algebraic method from instance to tour, in both forms."""

import math
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_kit.methods.algebraic import lagrange, oracle, search, walk_order
from mvtsp_kit.methods.algebraic.chance import repeats_for, rounded_up
from mvtsp_kit.paper.algebraic import extract_witness
from mvtsp_kit.runtime.control import Control
from tests.methods.algebraic.unaided import unaided
from tests.support import (
    best_pairing,
    best_sequence,
    cases,
    clustered_costs,
    hard_cases,
    optimum,
    random_degrees,
)

both_forms = pytest.mark.parametrize("literal", [False, True])


def from_graph(graph):
    """The instance whose tours are the Hamiltonian cycles."""
    return mv.Instance([[0 if graph.has_edge(u, v) else None for v in graph] for u in graph])


def test_default_finds_the_optimum():
    for seed, (costs, visits, best) in enumerate(hard_cases(1, 60, cities=(3, 7), max_visits=2)):
        problem = mv.Instance(costs, visits)
        cost, stats = unaided(problem, "algebraic", seed=seed)
        assert cost == best == optimum(problem, "algebraic", seed=seed)
        assert stats["evaluations"] > 0


def test_literal_finds_the_optimum():
    for costs, visits, best in hard_cases(2, 10, cities=(2, 4), max_visits=2, top=8):
        assert unaided(mv.Instance(costs, visits), "algebraic", literal=True)[0] == best


@both_forms
def test_different_in_and_outdegrees(literal):
    rng, reached = random.Random(3), 0
    for seed in range(25 if literal else 200):
        n = rng.randint(2, 5)
        costs, degrees = clustered_costs(rng, n, 6), random_degrees(rng, n, rng.randint(n, 6))
        problem = mv.FixedDegree(costs, *degrees)
        cost, stats = unaided(problem, "algebraic", literal=literal, seed=seed)
        assert cost == best_pairing(costs, *degrees)
        reached += "evaluations" in stats
    assert reached >= 10


@pytest.mark.parametrize("seed", range(6))
def test_huge_counts_agree_with_branch_and_cut(seed):
    family = mv.generate.changeover if seed % 2 else mv.generate.plane
    problem = family(6 if seed % 2 else 14, 10**30, max_cost=20, seed=seed)
    assert optimum(problem, "algebraic", seed=seed) == optimum(problem, "branch-and-cut")


def test_costs_that_need_several_passes():
    for costs, visits, best in hard_cases(4, 8, cities=(4, 5), max_visits=1, top=30_000):
        assert unaided(mv.Instance(costs, visits), "algebraic")[0] == best


@both_forms
def test_negative_costs_and_open_ends(literal):
    for costs, visits, _ in hard_cases(5, 4, cities=(3, 4), max_visits=1, top=6):
        costs = [[None if cost is None else cost - 4 for cost in row] for row in costs]
        problem = mv.Instance(costs, visits, closed=False, start=0)
        best = best_sequence(costs, visits, closed=False, start=0)
        assert optimum(problem, "algebraic", literal=literal, seed=0) == best


def test_decides_hamiltonicity():
    with pytest.raises(mv.InfeasibleError, match="wrong with probability at most"):
        mv.solve(from_graph(nx.petersen_graph()), "algebraic", seed=0)
    solution = mv.solve(from_graph(nx.dodecahedral_graph()), "algebraic", seed=0)
    assert (solution.status, solution.error_probability) == ("optimal", 0)
    assert sorted(solution.tour) == list(range(20))


def test_literal_says_how_sure_it_is_of_no_tour():
    bow_tie = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2)])
    with pytest.raises(mv.InfeasibleError, match="wrong with probability at most"):
        mv.solve(from_graph(bow_tie), "algebraic", literal=True, seed=0)


@pytest.mark.parametrize("job_steps", [lagrange._JOB_STEPS, 200])
def test_literal_counts_are_the_papers(job_steps, monkeypatch):
    """The loops count their own turns, however the work is dealt into jobs."""
    monkeypatch.setattr(lagrange, "_JOB_STEPS", job_steps)
    problem = mv.Instance([[0, 3, 2], [1, 0, 3], [3, 2, 0]], [1, 2, 1])
    stats = mv.solve(problem, "algebraic", literal=True, seed=0).stats
    assert stats["evaluations"] == stats["tests"] * (4 * 3 + 1)
    assert stats["cuts"] == stats["evaluations"] * 2**2


@both_forms
def test_the_counters_follow_the_work_that_is_done(literal, monkeypatch):
    """With each evaluation done twice over, a counter that a formula sets would not move."""
    problem = mv.generate.changeover(4, 2, max_cost=9, seed=1)
    once = mv.solve(problem, "algebraic", literal=literal, seed=0).stats
    fold = Control.fold

    def twice(*arguments, **options):
        fold(*arguments, **options | {"planned": None})
        return fold(*arguments, **options | {"planned": None})

    monkeypatch.setattr(Control, "fold", twice)
    again = mv.solve(problem, "algebraic", literal=literal, seed=0).stats
    assert (again["evaluations"], again["cuts"]) == (2 * once["evaluations"], 2 * once["cuts"])


@both_forms
@pytest.mark.parametrize("allowed", [0.3, 1e-6, 1e-40])
def test_the_reported_chance_is_within_the_request(literal, allowed):
    problem = mv.generate.changeover(4, 2, max_cost=9, seed=1)
    solution = mv.solve(problem, "algebraic", literal=literal, seed=0, error_probability=allowed)
    assert solution.status == "probably-optimal"
    assert 0 < solution.error_probability <= allowed


def test_a_smaller_chance_takes_more_tests():
    problem = mv.generate.changeover(4, 2, max_cost=9, seed=1)
    loose, strict = (
        mv.solve(problem, "algebraic", seed=0, error_probability=p) for p in (1e-6, 1e-20)
    )
    assert strict.stats["tests"] == loose.stats["tests"] + 2
    assert strict.error_probability == pytest.approx(loose.error_probability**3, rel=1e-9, abs=0)


def test_a_single_literal_test_misses_but_no_more_often_than_its_bound():
    """Two cities and one tour, in GF(8): the tour is missed when either of its edges draws 0."""
    problem = mv.Instance([[None, 1], [1, None]])
    options = {"literal": True, "error_probability": 0.25}
    found = [unaided(problem, "algebraic", seed=seed, **options)[0] for seed in range(300)]
    assert set(found) == {2, None}
    assert 45 < found.count(None) < 95  # 15/64 of 300 is 70


def test_chances_are_rounded_against_us():
    assert repeats_for(Fraction(1, 4), Fraction(1, 16)) == 2
    assert repeats_for(Fraction(1, 4), Fraction(1, 17)) == 3
    assert rounded_up(Fraction(1, 3)) > Fraction(1, 3)
    assert rounded_up(Fraction(1, 10**400)) > 0
    assert rounded_up(Fraction(10**400)) == math.inf


def test_the_search_takes_no_more_passes_than_the_bound_counts(monkeypatch):
    def truthful(best, _degree, weights, passes, _phase):
        passes.append(weights)
        return [weight for weight in weights if weight >= best]

    monkeypatch.setattr(search, "admitted", truthful)
    for upper in range(1, 60):
        for best in range(upper + 1):
            passes = []
            assert search._least_weight(best, passes, upper, upper, 3, 1) == best
            assert len(passes) <= search._passes(upper, 3)
            assert max(map(len, passes)) <= 3


def test_false_noes_while_merging_cost_only_time(monkeypatch):
    rng = random.Random(0)

    def forgetful(*arguments):
        forget = arguments[-1].startswith("finding the tour") and rng.random() < 0.7
        return [] if forget else oracle.admitted(*arguments)

    monkeypatch.setattr(search, "admitted", forgetful)
    for costs, visits, best in hard_cases(6, 12, cities=(5, 6), max_visits=2):
        assert unaided(mv.Instance(costs, visits), "algebraic")[0] == best


def test_a_witness_survives_an_oracle_that_misses():
    rng = random.Random(1)
    for _ in range(100):
        witnesses = [set(rng.sample(range(60), 5)) for _ in range(rng.randint(1, 4))]

        def holds(subset, witnesses=witnesses):
            return any(witness <= subset for witness in witnesses) and rng.random() > 0.25

        assert set(extract_witness(tuple(range(60)), 5, holds)) in witnesses


def test_many_small_jobs_give_the_same_optimum(monkeypatch):
    problem = mv.generate.changeover(12, 1, max_cost=20, seed=2)
    best = optimum(problem, "branch-and-cut")
    monkeypatch.setattr(walk_order, "_JOB", 1)
    totals = []
    solution = mv.solve(problem, "algebraic", seed=0, progress=lambda p: totals.append(p.total))
    assert solution.cost == best
    assert max(filter(None, totals)) > 20


@both_forms
def test_a_seed_repeats_a_run_on_any_number_of_threads(literal):
    problem = mv.generate.changeover(5 if literal else 15, 2, max_cost=9, seed=3)
    runs = []
    for threads in 1, 3:
        with ThreadPoolExecutor(threads) as pool:
            runs.append(mv.solve(problem, "algebraic", literal=literal, seed=5, executor=pool))
    assert runs[0].multiplicities == runs[1].multiplicities
    assert runs[0].stats == runs[1].stats


@both_forms
@pytest.mark.parametrize("top", [10**8, 10**15])
def test_large_costs_are_refused_with_a_pointer_to_approx(literal, top):
    with pytest.raises(mv.LimitError, match="approx"):
        mv.solve(mv.generate.changeover(12, 3, max_cost=top, seed=0), "algebraic", literal=literal)


@both_forms
def test_costs_beyond_the_field_are_refused_even_with_no_hurry(literal):
    problem = mv.generate.changeover(4, 2, max_cost=10**15, seed=0)
    with pytest.raises(mv.LimitError, match="approx"):
        mv.solve(problem, "algebraic", literal=literal, time_limit=math.inf)


@both_forms
@pytest.mark.parametrize(("n", "visits"), [(80, 1), (14, 10**9)])
def test_a_hopeless_run_stops_with_a_tour(literal, n, visits):
    problem, seen = mv.generate.changeover(n, visits, max_cost=20, seed=0), []
    threads = threading.active_count()
    solution = mv.solve(
        problem,
        "algebraic",
        literal=literal,
        time_limit=math.inf,
        progress=lambda record: seen.append(record.total),
        stop=lambda: sum(map(bool, seen)) > 2,
    )
    assert solution.status == "feasible"
    assert solution.lower_bound < solution.cost
    assert threading.active_count() == threads


@both_forms
def test_the_estimate_is_near_the_counted_work(literal):
    problem = mv.generate.changeover(5 if literal else 12, 2, max_cost=20, seed=4)
    counted = mv.solve(problem, "algebraic", literal=literal, seed=0).stats["cuts"]
    assert counted / 4 < mv.estimate(problem, "algebraic", literal=literal).work < counted * 5


def finite(row):
    return [cost for costs in row["costs"] for cost in costs if cost is not None]


@both_forms
def test_small_corpus(corpus, literal):
    rows = [row for row in cases(corpus, "small.jsonl") if max(finite(row), default=0) <= 20]
    if literal:
        rows = [r for r in rows if sum(r["visits"]) <= 7 and max(finite(r), default=0) <= 9]
    assert len(rows) > 10
    for seed, row in enumerate(rows):
        problem = mv.Instance(row["costs"], row["visits"])
        assert optimum(problem, "algebraic", literal=literal, seed=seed) == row["optimum"]
        assert literal or unaided(problem, "algebraic", seed=seed)[0] == row["optimum"]


@both_forms
def test_fixed_degree_corpus(corpus, literal):
    for seed, row in enumerate(cases(corpus, "fixed-degree.jsonl")):
        problem = mv.FixedDegree(row["costs"], row["indegree"], row["outdegree"])
        assert optimum(problem, "algebraic", literal=literal, seed=seed) == row["connected"]
