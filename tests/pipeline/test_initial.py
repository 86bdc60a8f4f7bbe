"""Beginning from a known tour."""

import random
from itertools import pairwise, permutations, product

import pytest

import mvtsp_kit as mv
from tests.support import best_sequence, clustered_costs

HARD = mv.generate.changeover(8, 4, max_cost=20, seed=2)


def some_sequence(rng, costs, visits, closed, start, end):
    stops = [city for city, k in enumerate(visits) for _ in range(k)]
    fitting = [s for s in permutations(stops) if start in (None, s[0]) and end in (None, s[-1])]
    stops = rng.choice(fitting)
    return list(stops), sum(costs[u][v] for u, v in pairwise(stops + stops[:closed]))


@pytest.mark.parametrize("method", mv.METHODS)
def test_the_result_is_never_dearer_and_as_good_as_ever(method):
    rng = random.Random(2)
    options = {"epsilon": 1e-3} if method == "approx" else {}
    for closed, start, end, _ in product([True, False], [None, 0], [None, 1], range(2)):
        costs, visits = clustered_costs(rng, 4, 9, forbidden=0), [1, 2, 1, rng.randint(1, 2)]
        ends = {"closed": closed, "start": start, "end": end}
        instance = mv.Instance(costs, visits, **ends)
        stops, cost = some_sequence(rng, costs, visits, **ends)
        best = mv.solve(instance, method, initial=stops, seed=0, **options)
        assert best.cost == best_sequence(costs, visits, **ends)
        for literal, (given, most) in product(
            [False, True], [(stops, cost), (best.tour, best.cost)]
        ):
            stopped = mv.solve(instance, method, initial=given, literal=literal, time_limit=0)
            assert stopped.lower_bound <= best.cost <= stopped.cost <= most


@pytest.mark.parametrize("method", ["auto", "dp", "algebraic"])
def test_a_tour_that_nothing_beats_keeps_its_moves(method):
    instance = mv.Instance([[1] * 4] * 4, [2, 1, 1, 1])
    for stops in [0, 0, 3, 1, 2], [0, 2, 0, 1, 3]:
        solution = mv.solve(instance, method, initial=stops, seed=0)
        assert solution.multiplicities == dict.fromkeys(pairwise([*stops, 0]), 1)


def test_literal_approx_gives_its_own_tour_unless_the_initial_one_is_cheaper():
    instance = mv.generate.changeover(4, 1, max_cost=100, seed=6)
    options = {"literal": True, "epsilon": 9, "seed": 0}
    patched = mv.solve(instance, "approx", time_limit=0)
    assert mv.solve(instance, "approx", **options).cost > patched.cost
    assert mv.solve(instance, "approx", initial=patched.tour, **options).cost == patched.cost


def test_a_stop_inside_the_relaxation_returns_the_initial_tour(monkeypatch):
    best = mv.solve(HARD)
    monkeypatch.setattr("mvtsp_kit.flow.transport._STEPS_PER_SLICE", 1)
    solution = mv.solve(HARD, initial=best.tour, time_limit=0)
    assert (solution.status, solution.multiplicities) == ("feasible", best.multiplicities)


@pytest.mark.parametrize(
    "method", [name for name, row in mv.METHODS.items() if row.splits and not row.raises_bound]
)
def test_a_checkpoint_fits_with_any_initial_tour(method, tmp_path):
    instance = mv.generate.changeover(7, 3, max_cost=50, seed=1)
    best = mv.solve(instance)
    assert best.cost < mv.solve(instance, time_limit=0).cost
    paths = tmp_path / "without.json", tmp_path / "with.json"
    for path, initial in zip(paths, (None, best.tour), strict=True):
        mv.solve(instance, method, seed=1, checkpoint=path, initial=initial)
    assert paths[0].read_text() == paths[1].read_text()


def test_what_is_no_tour_is_refused():
    with pytest.raises(mv.InputError):
        mv.solve(HARD, initial=HARD.labels[:2])
    with pytest.raises(mv.InputError, match="FixedDegree"):
        mv.solve(mv.FixedDegree([[0, 0], [0, 0]], [1, 2], [2, 1]), initial=[0])
