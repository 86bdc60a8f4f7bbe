"""A function as a method, and moves as an answer."""

import random
from collections import Counter
from dataclasses import replace
from itertools import count, pairwise

import pytest
from matplotlib.figure import Figure

import mvtsp_kit as mv
from mvtsp_kit import drawing
from mvtsp_kit.paper import dp
from tests.support import best_sequence, hard_cases

COSTS = [[0, 1, 9, 9], [9, 0, 9, 1], [1, 9, 0, 9], [9, 9, 1, 0]]
INSTANCE = mv.Instance(COSTS, [2, 1, 1, 1], labels="abcd")
DEAR = {("a", "a"): 1, ("a", "b"): 1, ("b", "c"): 1, ("c", "d"): 1, ("d", "a"): 1}


@pytest.mark.parametrize(
    "answer",
    [DEAR, list("aabcd"), "aabcd", iter("aabcd"), mv.Tour([("a", 2), ("bcd", 1)])],
)
def test_each_form_of_answer(answer):
    found = mv.solve(INSTANCE, lambda _: answer)
    assert (found.cost, found.status, found.multiplicities) == (28, "feasible", DEAR)
    assert found.lower_bound <= 4


def test_the_paper_s_solvers_are_such_functions_and_no_bound_is_too_high():
    statuses = set()
    for costs, visits, best in hard_cases(3, 25):
        found = mv.solve(mv.Instance(costs, visits), dp.solve)
        assert found.lower_bound <= found.cost == best and found.method == "dp.solve"
        statuses.add(found.status)
    assert statuses == {"optimal", "feasible"}


def test_no_claim_is_believed():
    lie = replace(mv.Solution.from_moves(INSTANCE, DEAR), status="optimal", exact_cost=0)
    assert mv.solve(INSTANCE, lambda _: lie).status == "feasible"
    cheaper = mv.solve(mv.Instance([[0] * 4] * 4, INSTANCE.visits, labels="abcd"))
    found = mv.solve(INSTANCE, lambda _: cheaper)
    assert found.cost == mv.price(INSTANCE, cheaper.tour) > 0


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (None, "gave no tour"),
        (42, "not 42"),
        (list("abcd"), "1 of a in place of 2"),
        (list("aabcx"), "'x' is none of"),
        ({"a": 2}, "a move is a pair"),
        (DEAR | {("a", "a"): 0.5}, "whole number"),
        (DEAR | {("a", "a"): 2}, "leave a 3 times, not 2"),
        ({("a", "a"): 2, ("b", "b"): 1, ("c", "d"): 1, ("d", "c"): 1}, "3 separate pieces"),
        (mv.solve(mv.Instance([[1]])), "is none of"),
    ],
)
def test_rubbish_is_named(answer, fault):
    def greedy(instance):
        return answer

    with pytest.raises(mv.InputError, match=f"greedy.*{fault}"):
        mv.solve(INSTANCE, greedy)


def test_its_own_errors_pass_and_its_options_are_checked():
    def broken(instance, depth=1):
        raise mv.InputError(f"mine {depth}")

    with pytest.raises(mv.InputError, match=r"^mine 3$"):
        mv.solve(INSTANCE, broken, depth=3)
    with pytest.raises(mv.InputError, match=r"broken cannot be called so.*width"):
        mv.solve(INSTANCE, broken, width=3)


def test_a_function_that_yields_is_counted_shown_and_stopped():
    closed, records = [], []

    def shuffling(instance, *, stats, seed):
        rng, stops = random.Random(seed), list("aabcd")
        try:
            for stats["tours"] in count(1):
                yield rng.sample(stops, 5)
        finally:
            closed.append(stats["tours"])

    asked = count()
    found = mv.solve(
        INSTANCE, shuffling, seed=1, stop=lambda: next(asked) > 98, progress=records.append
    )
    assert (found.cost, found.seed, found.stats, closed) == (4, 1, {"tours": 100}, [100])
    assert records[0].cost > records[-1].cost == 4 and records[0].phase == "shuffling"
    assert mv.solve(INSTANCE, shuffling, time_limit=0).stats == {"tours": 1}


def test_a_plan_by_a_function():
    plan = mv.plan(INSTANCE, max_run=1, method=dp.solve)
    assert (plan.cost, plan.method) == (mv.plan(INSTANCE, max_run=1).cost, "dp.solve")


def test_moves_of_open_and_pinned_sequences():
    rng = random.Random(0)
    for _ in range(200):
        stops = rng.sample([0, 0, 0, 1, 1, 2, 3], 7)
        ends = {"start": rng.choice([None, stops[0]]), "end": rng.choice([None, stops[-1]])}
        instance = mv.Instance(COSTS, [3, 2, 1, 1], closed=rng.random() < 0.5, **ends)
        moves = Counter(pairwise(stops + stops[:1] * instance.closed))
        found = mv.Solution.from_moves(instance, moves)
        mv.verify(instance, found)
        assert (found.multiplicities, found.status) == (moves, "feasible")
        assert found.cost == sum(COSTS[u][v] * k for (u, v), k in moves.items())
        with pytest.raises(mv.InputError):
            mv.verify(instance, moves + Counter([(2, 2)]))


def test_moves_are_taken_wherever_a_tour_is():
    huge = mv.Instance(COSTS, 10**18, labels="abcd")
    moves = dp.solve(huge)
    mv.verify(huge, moves)
    assert mv.price(huge, moves) == 4 == mv.solve(huge, initial=moves, time_limit=0).cost
    kernel = mv.kernelize(huge)
    assert kernel.lift(mv.solve(kernel.problem).multiplicities).cost == 4
    drawing.draw(moves, ax := Figure().subplots())
    assert {*"abcd"} <= {text.get_text() for text in ax.texts}


def test_metric_instances():
    def is_metric(instance):
        d, V = instance.costs, range(instance.n)
        ways = [(d[u][w], d[u][v], d[v][w]) for u in V for v in V for w in V]
        return all(c is not None and c <= a + b for c, a, b in ways if None not in (a, b))

    for seed in range(20):
        instance = mv.generate.metric(1 + seed % 9, 5, max_cost=[1, 5, 1000][seed % 3], seed=seed)
        assert is_metric(instance) and instance.costs == [
            *map(list, zip(*instance.costs, strict=True))
        ]
        doubled = mv.Instance(instance.costs, [2 * k for k in instance.visits])
        assert mv.solve(doubled).cost > mv.solve(instance).cost
    for costs, visits, best in hard_cases(4, 20):
        closure = mv.generate.metric_closure(mv.Instance(costs, visits))
        assert is_metric(closure) and best_sequence(closure.costs, visits) <= best
        assert mv.generate.metric_closure(closure) == closure
    with pytest.raises(mv.InputError, match="negative"):
        mv.generate.metric_closure(mv.Instance([[0, -2], [1, 0]]))
