import csv
import random
import time
from collections import Counter
from fractions import Fraction
from itertools import permutations, product
from math import dist, isqrt
from threading import active_count, current_thread, main_thread
from traceback import extract_stack

import highspy
import networkx as nx
import numpy as np
import pytest

import mvtsp_kit as mv
from mvtsp_kit.methods.branch_and_cut import bounding, program, search, separation, tuning, worker
from mvtsp_kit.methods.branch_and_cut.formulation import Support
from mvtsp_kit.methods.branch_and_cut.orientation import oriented
from mvtsp_kit.methods.branch_and_cut.partner import Partner
from mvtsp_kit.methods.branch_and_cut.simplex import Simplex
from mvtsp_kit.methods.branch_and_cut.tours import TourFinder
from tests.support import (
    best_pairing,
    best_sequence,
    cases,
    clustered_costs,
    hard_cases,
    optimum,
    random_degrees,
)


def symmetric(costs):
    return [[costs[min(i, j)][max(i, j)] for j in range(len(costs))] for i in range(len(costs))]


def without_heuristics(monkeypatch):
    monkeypatch.setattr(TourFinder, "polish", lambda *_: None)
    monkeypatch.setattr(Partner, "_look_for_tours", lambda *_: None)


def with_short_shifts(monkeypatch):
    for name in "PARTNER_AFTER", "SHIFT_PER_CITY", "TOUR_SHARE":
        monkeypatch.setattr(tuning, name, 0)
    monkeypatch.setattr(tuning, "SHORTEST_SHIFT", 1000)


@pytest.fixture(params=["as it is", "no heuristics", "only branching"])
def handicap(request, monkeypatch):
    """Take away what would otherwise settle small instances before the search is tested."""
    if request.param != "as it is":
        without_heuristics(monkeypatch)
        monkeypatch.setattr("mvtsp_kit.runtime.prepare.patch", lambda arcs, _: arcs)
    if request.param == "only branching":
        monkeypatch.setattr(separation.Separator, "add_stronger_cuts", lambda *_: False)
        monkeypatch.setattr(tuning, "BORDER_SAVING", -3)
        monkeypatch.setattr(tuning, "ASCENT_GROUPS", 0)
        monkeypatch.setattr(tuning, "DENSE_COLUMNS", 0)
        monkeypatch.setattr(tuning, "ASCENT_ROUNDS", 5)


def test_agrees_with_the_oracle(handicap):
    for costs, visits, expected in hard_cases(1, 60, cities=(3, 7), max_visits=2):
        solution = mv.solve(mv.Instance(costs, visits), "branch-and-cut")
        assert (solution.cost, solution.status) == (expected, "optimal")


def test_symmetric_costs_agree_with_the_oracle(handicap):
    rng = random.Random(2)
    for _ in range(80):
        n = rng.randint(2, 6)
        costs = symmetric(clustered_costs(rng, n, forbidden=0.3))
        visits = [rng.choice([1, 1, 2, 7 if n < 5 else 2]) for _ in range(n)]
        assert optimum(mv.Instance(costs, visits)) == best_sequence(costs, visits)


@pytest.mark.parametrize("root", [None, 0, 2])
def test_fixed_degrees_agree_with_the_oracle(handicap, root):
    rng = random.Random(3)
    for _ in range(50):
        n = rng.randint(3, 5)
        costs, degrees = clustered_costs(rng, n), random_degrees(rng, n, 6)
        assert optimum(mv.FixedDegree(costs, *degrees, root=root)) == best_pairing(
            costs, *degrees, root
        )


def milp_optimum(costs, indegree, outdegree):
    """A single-commodity flow model, which shares nothing with ours but HiGHS."""
    n, model = len(costs), highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    arcs = [(i, j) for i in range(n) for j in range(n) if costs[i][j] is not None]
    used = {(i, j): model.addIntegral(obj=costs[i][j]) for i, j in arcs}
    flow = {arc: model.addVariable(lb=-n) for arc in arcs}  # negative against the arc
    for arc in arcs:
        model.addConstr(flow[arc] <= n * used[arc])
        model.addConstr(flow[arc] >= -n * used[arc] * int(indegree != outdegree))
    for v in range(n):
        leaving, entering = ([arc for arc in arcs if arc[end] == v] for end in (0, 1))
        model.addConstr(sum(used[arc] for arc in leaving) == outdegree[v])
        model.addConstr(sum(used[arc] for arc in entering) == indegree[v])
        if v:
            model.addConstr(sum(flow[a] for a in entering) - sum(flow[a] for a in leaving) == 1)
    model.run()
    return round(model.getObjectiveValue())


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_an_integer_program(seed):
    for family in mv.generate.changeover, mv.generate.plane:
        instance = family(10, [1, 3, 20, 40][seed], seed=seed)
        assert optimum(instance) == milp_optimum(instance.costs, instance.visits, instance.visits)


def nearly_balanced(n, seed):
    """Free repeats, and a few units of indegree moved between cities."""
    rng = random.Random(seed)
    outdegree = [rng.randint(1, 5) for _ in range(n)]
    indegree = outdegree.copy()
    for _ in range(n // 3):
        giver, taker = rng.sample(range(n), 2)
        if indegree[giver] > 1:
            indegree[giver] -= 1
            indegree[taker] += 1
    return mv.FixedDegree(mv.generate.changeover(n, 1, seed=seed).costs, indegree, outdegree)


@pytest.mark.parametrize("seed", range(6))
def test_unequal_degrees_agree_with_an_integer_program(seed):
    problem = nearly_balanced(9, seed)
    assert optimum(problem) == milp_optimum(problem.costs, problem.indegree, problem.outdegree)


def test_unequal_degrees_need_few_nodes():
    """Subtour cuts alone leave hundreds of nodes at 20 cities."""
    for seed in range(4):
        solution = mv.solve(nearly_balanced(30, seed), time_limit=60)
        assert solution.status == "optimal" and solution.stats["nodes"] < 50


def test_the_optimum_does_not_depend_on_the_tricks(monkeypatch):
    """Instances large enough for pricing, zero-half cuts and a real tree."""
    instances = [
        family(40, visits, seed=seed)
        for family, visits in (
            (mv.generate.changeover, 5),
            (mv.generate.uniform, 1),
            (mv.generate.plane, 1),
        )
        for seed in range(4)
    ]
    expected = [optimum(instance) for instance in instances]
    monkeypatch.setattr(separation.Separator, "add_stronger_cuts", lambda *_: False)
    without_heuristics(monkeypatch)
    solutions = [mv.solve(instance) for instance in instances]
    assert [solution.cost for solution in solutions] == expected
    assert sum(solution.stats["nodes"] for solution in solutions) > 3 * len(solutions)


def test_branching_on_sets_and_sharing_the_tree_agree_with_a_dynamic_program(monkeypatch):
    without_heuristics(monkeypatch)
    with_short_shifts(monkeypatch)
    monkeypatch.setattr(separation.Separator, "add_stronger_cuts", lambda *_: False)
    monkeypatch.setattr(tuning, "BORDER_SAVING", 0)
    monkeypatch.setattr(worker.PseudoCosts, "choose", lambda _, __, choices, ___: choices[0])
    entered, enter = Counter(), bounding.Bounder.enter

    def counted(bounder, branches):
        entered[type(branches[-1].variable), current_thread() is main_thread()] += 1
        return enter(bounder, branches)

    monkeypatch.setattr(bounding.Bounder, "enter", counted)
    for seed in range(30):
        rng = random.Random(seed)
        costs = mv.generate.changeover(14, 1, seed=seed).costs
        costs = symmetric(costs) if seed % 3 == 0 else costs
        costs = [[None if i == j else costs[i][j] for j in range(14)] for i in range(14)]
        visits = rng.choices([1, 1, 1, 1 + seed % 2], k=14)
        instance = mv.Instance(costs, visits)
        assert optimum(instance) == optimum(instance, "psaraftis")
    assert entered[bytes, True] > 5 and entered[bytes, False] + entered[int, False] > 0


@pytest.mark.parametrize(("family", "seed"), [(mv.generate.changeover, 0), (mv.generate.plane, 5)])
def test_the_tour_does_not_depend_on_which_thread_is_faster(monkeypatch, family, seed):
    with_short_shifts(monkeypatch)
    monkeypatch.setattr(separation.Separator, "add_stronger_cuts", lambda *_: False)
    instance, outcomes, run = family(60, 1, max_cost=100, seed=seed), [], Simplex.run
    for slow_caller in None, True, False:

        def delayed(simplex, iterations, slow_caller=slow_caller):
            time.sleep(0.002 * ((current_thread() is main_thread()) == slow_caller))
            return run(simplex, iterations)

        monkeypatch.setattr(Simplex, "run", delayed)
        solution = mv.solve(instance)
        outcomes.append((solution.tour, solution.stats))
    assert outcomes[0] == outcomes[1] == outcomes[2] and solution.stats["nodes"] > 4


def test_a_stop_inside_highs_is_heard_on_the_callers_thread_and_ends_the_partner(monkeypatch):
    monkeypatch.setattr(tuning, "UNWATCHED_WORK", 0)
    monkeypatch.setattr("mvtsp_kit.methods.branch_and_cut.simplex.POLL_SECONDS", 0)
    threads, before = [], active_count()

    def stop():
        threads.append(current_thread())
        return any(frame.name == "_run_watched" for frame in extract_stack()) and len(threads) > 20

    solution = mv.solve(mv.generate.changeover(250, 1, seed=1), "branch-and-cut", stop=stop)
    assert solution.status == "feasible"
    assert set(threads) == {current_thread()} and active_count() == before


def test_ties_between_17_digit_distances_take_few_nodes():
    """On a grid many tours tie exactly, and others differ only in the last digit."""
    for seed in range(6):
        rng = random.Random(seed)
        n = 9 if seed < 4 else 60
        points = rng.sample(list(product(range(isqrt(n) + 2), repeat=2)), n)
        costs = [[Fraction(repr(dist(p, q))) or None for q in points] for p in points]
        solution = mv.solve(mv.Instance(costs), "branch-and-cut")
        assert solution.status == "optimal" and solution.stats["nodes"] < 30
        if n == 9:
            assert solution.exact_cost == best_sequence(costs, [1] * n)


@pytest.mark.parametrize("make_symmetric", [False, True])
def test_no_zero_half_cut_removes_a_tour(monkeypatch, make_symmetric):
    n, found, original = 7, [], separation.zero_half_cuts
    monkeypatch.setattr(
        separation, "zero_half_cuts", lambda *a: found.append(original(*a)) or found[-1]
    )
    without_heuristics(monkeypatch)
    monkeypatch.setattr("mvtsp_kit.runtime.prepare.patch", lambda arcs, _: arcs)
    rng = random.Random(4)
    for _ in range(30 if make_symmetric else 150):
        costs = [[rng.randint(10, 19) if i != j else None for j in range(n)] for i in range(n)]
        if make_symmetric:  # two triangles, joined by three cheap paths
            for i, j in (
                (0, 3),
                (1, 4),
                (2, 6),
                (5, 6),
                (0, 1),
                (1, 2),
                (0, 2),
                (3, 4),
                (4, 5),
                (3, 5),
            ):
                costs[i][j] = 0 if j - i > 2 or j == 6 else 3
        mv.solve(mv.Instance(symmetric(costs) if make_symmetric else costs), "branch-and-cut")
    cuts = sum(found[1:], found[0])
    assert len(cuts) >= 10
    for order in permutations(range(1, n)):
        tails = np.array([0, *order])
        assert cuts.violations(Support(tails, tails, np.roll(tails, -1), np.ones(n))).max() <= 0


def test_wrong_duals_cannot_give_a_wrong_optimum(monkeypatch):
    rng, original = np.random.default_rng(5), bounding.certify

    def with_noise(lp, *arguments, **options):
        lp.duals += rng.normal(size=len(lp.duals))
        return original(lp, *arguments, **options)

    monkeypatch.setattr(bounding, "certify", with_noise)
    monkeypatch.setattr(search, "certify", with_noise)
    without_heuristics(monkeypatch)
    for costs, visits, expected in hard_cases(6, 25):
        solution = mv.solve(mv.Instance(costs, visits), "branch-and-cut")
        assert (solution.cost, solution.status) == (expected, "optimal")


def test_a_failing_lp_solver_leaves_an_exhaustive_search(monkeypatch):
    monkeypatch.setattr(program.Program, "solve", lambda *_: None)
    for costs, visits, expected in hard_cases(7, 10, cities=(3, 3), max_visits=2):
        assert optimum(mv.Instance(costs, visits), "branch-and-cut") == expected


@pytest.mark.parametrize("large", [10**9, 2**53, 2**62, 10**40, 10**400], ids=lambda m: len(str(m)))
def test_wide_ranges_and_near_ties_are_exact(large):
    rng = random.Random(large)
    for _ in range(12):
        n, most = rng.randint(4, 6), rng.choice([1, 2, 9])
        costs = [
            [large * rng.randint(0, most) * (i != j) + rng.randint(0, 3) for j in range(n)]
            for i in range(n)
        ]
        costs = symmetric(costs) if rng.random() < 0.3 else costs
        visits = [rng.randint(1, 2) for _ in range(n)]
        solution = mv.solve(mv.Instance(costs, visits))
        assert (solution.cost, solution.status) == (best_sequence(costs, visits), "optimal")


def test_too_many_near_ties_give_an_honest_answer(monkeypatch):
    monkeypatch.setattr(worker, "_MAX_BLIND_NODES", 3)
    small = mv.generate.changeover(7, 2, seed=1)
    costs = [[cost + 10**60 * bool(cost) for cost in row] for row in small.costs]
    instance, expected = mv.Instance(costs, small.visits), best_sequence(costs, small.visits)
    rounded = mv.solve(instance, "branch-and-cut")
    assert rounded.status == "approximate"
    assert rounded.lower_bound <= expected <= rounded.cost
    assert rounded.cost <= rounded.lower_bound * (1 + Fraction(1, 10**9))
    exact = mv.solve(instance)
    assert (exact.cost, exact.status, exact.method) == (expected, "optimal", "dp")


def test_a_graph_with_no_hamiltonian_cycle_is_proved_to_have_none():
    with pytest.raises(mv.InfeasibleError, match="separate pieces"):
        mv.solve(mv.Instance.from_networkx(nx.petersen_graph(), weight=None))


def test_every_stop_leaves_a_true_bound():
    instance = mv.generate.changeover(50, 10, seed=2)
    best, statuses = optimum(instance), set()
    for patience in range(1, 40, 3):
        calls = iter(range(patience, -1, -1))
        solution = mv.solve(instance, stop=lambda calls=calls: not next(calls, 0))
        assert solution.lower_bound <= best <= solution.cost
        statuses.add(solution.status)
    assert "feasible" in statuses


def test_orientation_balances_every_city():
    rng = random.Random(8)
    for _ in range(200):
        edges = Counter((rng.randrange(6), rng.randrange(6)) for _ in range(rng.randint(1, 20)))
        arcs = Counter(oriented(edges))
        assert Counter(map(frozenset, arcs.elements())) == Counter(map(frozenset, edges.elements()))
        graph = nx.MultiDiGraph(list(arcs.elements()))
        assert all(abs(graph.in_degree(v) - graph.out_degree(v)) <= 1 for v in graph)


def test_the_callers_own_highs_threads_keep_working():
    def run_own_model():
        model = highspy.Highs()
        model.silent()
        model.setOptionValue("threads", 2)
        model.addVariable(obj=1)
        return model.run()

    for _ in range(2):
        assert mv.solve(mv.generate.changeover(9, 3, seed=0)).status == "optimal"
        assert run_own_model() == highspy.HighsStatus.kOk


def test_corpus_small(corpus):
    for row in cases(corpus, "small.jsonl"):
        assert optimum(mv.Instance(row["costs"], row["visits"])) == row["optimum"]


def test_corpus_fixed_degrees(corpus):
    for row in cases(corpus, "fixed-degree.jsonl"):
        for root, column in (None, "connected"), (0, "rooted_at_0"):
            problem = mv.FixedDegree(row["costs"], row["indegree"], row["outdegree"], root=root)
            assert optimum(problem) == row[column]


def test_corpus_speed(corpus):
    for row in cases(corpus, "speed.jsonl"):
        solution = mv.solve(mv.Instance(row["costs"], row["visits"]))
        assert (solution.cost, solution.status) == (row.get("optimum", solution.cost), "optimal")


def test_corpus_tsplib_with_visits(corpus):
    for row in cases(corpus, "tsplib-visits.jsonl"):
        loops = "forbid" if row["loops"] is None else row["loops"]
        instance = mv.read(corpus / "tsplib" / row["file"], visits=row["visits"], loops=loops)
        assert optimum(instance) == row["optimum"]


def test_corpus_tsplib(corpus):
    for row in csv.DictReader((corpus / "tsplib/optima.csv").read_text().splitlines()):
        if row["file"].endswith(".atsp") or int(row["dimension"]) <= 130:
            solution = mv.solve(mv.read(corpus / "tsplib" / row["file"]))
            assert (solution.cost, solution.status) == (int(row["optimum"]), "optimal"), row["file"]


@pytest.mark.parametrize("large", [10**15, 10**400], ids=["1e15", "1e400"])
def test_a_huge_cost_that_must_be_paid_does_not_stall_the_proof(large):
    graph = nx.petersen_graph()
    costs = [[0 if graph.has_edge(i, j) else large for j in graph] for i in graph]
    solution = mv.solve(mv.Instance(costs), "branch-and-cut")
    assert (solution.cost, solution.status) == (large, "optimal")
    assert solution.stats["nodes"] < 100
    assert optimum(mv.Instance([[0, large], [0, 0]])) == large
