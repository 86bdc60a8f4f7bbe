"""All tours in order, and the subtour program, each against a listing of everything."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, islice, pairwise, permutations, product

import highspy
import pytest

import mvtsp_kit as mv

from ..support import clustered_costs

PAIRS = mv.Instance([[0, 1, 9, 9], [1, 0, 9, 8], [9, 7, 0, 1], [9, 9, 1, 0]], 2, labels="abcd")


def random_instance(rng, cities=(1, 5), most=7):
    n, scale = rng.randint(*cities), rng.choice([1, 1, Fraction(1, 4), 10**20])
    costs = clustered_costs(rng, n, top=rng.choice([3, 20]), forbidden=0.15)
    if rng.random() < 0.3:
        costs = [[costs[min(u, v)][max(u, v)] for v in range(n)] for u in range(n)]
    costs = [
        [c if c is None else (c - 1) * scale + rng.randint(0, 1) for c in row] for row in costs
    ]
    while not 0 < sum(visits := [rng.choice([0, 1, 1, 1, 2, 2, 3]) for _ in costs]) <= most:
        pass
    ends = [None, None, None, *(city for city in range(n) if visits[city])]
    pins = {"closed": rng.random() < 0.6, "start": rng.choice(ends), "end": rng.choice(ends)}
    return mv.Instance(costs, visits, **pins)


def every_tour(instance):
    found = {}
    for order in {*permutations(v for v, k in enumerate(instance.visits) for _ in range(k))}:
        moves = [*pairwise(order + order[:1] * instance.closed)]
        costs = [instance.cost(*move) for move in moves]
        if (
            instance.start in (None, order[0])
            and instance.end in (None, order[-1])
            and None not in costs
        ):
            found[frozenset(Counter(moves).items())] = sum(costs)
    return found


@pytest.mark.parametrize(("method", "cases"), [("auto", 120), ("branch-and-cut", 25)])
def test_tours_agree_with_a_listing(method, cases):
    rng, seen = random.Random(0), 0
    for instance in (random_instance(rng) for _ in range(cases)):
        moves = rng.sample(
            [*product(range(instance.n), repeat=2)], rng.choice([0, 0, 1, min(2, instance.n)])
        )
        limits = {move: rng.choice([(0, 0), (0, 1), (1, None), (1, 2), (2, 2)]) for move in moves}
        listed = every_tour(instance)
        fitting = {
            tour: cost
            for tour, cost in listed.items()
            if all(
                a <= dict(tour).get(m, 0) <= (9 if b is None else b) for m, (a, b) in limits.items()
            )
        }
        found = list(mv.tours(instance, moves=limits, method=method))
        assert {frozenset(s.multiplicities.items()): s.exact_cost for s in found} == fitting
        assert [s.exact_cost for s in found] == sorted(fitting.values())
        for solution in found:
            mv.verify(instance, solution)
            assert (solution.status == "optimal") == (solution.exact_cost == min(listed.values()))
        seen += len(found)
    assert seen > cases


def test_counts_of_any_size():
    huge = mv.Instance(PAIRS.costs, 10**18, labels="abcd")
    expected = [s.cost for s in islice(mv.tours(mv.Instance(PAIRS.costs, 30)), 25)]
    assert [s.cost for s in islice(mv.tours(huge), 25)] == expected
    forced = next(mv.tours(huge, moves={("a", "b"): 10**17}))
    assert forced.multiplicities["a", "b"] == 10**17 and forced.status == "feasible"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"moves": {("a", "z"): 1}}, "'z'"),
        ({"moves": {("a", "b"): (3, 2)}}, "at least 3, but at most 2"),
        ({"moves": {("a", "b"): 1.5}}, r"\('a', 'b'\)"),
        ({"moves": {("a", "b"): None}}, r"\('a', 'b'\)"),
        ({"moves": [("a", "b")]}, "mapping"),
        ({"method": "approx"}, "exact"),
    ],
)
def test_what_cannot_be_meant_is_refused_at_once(options, cause):
    with pytest.raises(mv.InputError, match=cause):
        mv.tours(PAIRS, **options)


def test_a_run_that_is_cut_off_yields_nothing_out_of_turn():
    found, instance = [], mv.generate.changeover(12, 3, seed=1)
    with pytest.raises(mv.LimitError, match="stopped before tour 4"):
        for solution in mv.tours(instance, stop=lambda: len(found) == 3):
            found.append(solution.cost)
    assert found == [s.cost for s in islice(mv.tours(instance), 3)]
    with pytest.raises(mv.LimitError, match="time limit"):
        next(mv.tours(instance, time_limit=0))


def with_every_cut(costs, visits):
    """The program as it is defined, in floats."""
    model, cities = highspy.Highs(), [v for v, k in enumerate(visits) if k]
    model.silent()
    arcs = [(u, v) for u, v in product(cities, repeat=2) if costs[u][v] is not None]
    x = {(u, v): model.addVariable(obj=float(costs[u][v])) for u, v in arcs}
    nothing = model.addVariable(ub=0)
    for side, city in product((0, 1), cities):
        model.addConstr(sum((x[a] for a in x if a[side] == city), nothing) == visits[city])
    for some in (s for size in range(1, len(cities)) for s in combinations(cities, size)):
        model.addConstr(sum((x[u, v] for u, v in x if u in some and v not in some), nothing) >= 1)
    model.run()
    return model.getObjectiveValue() if model.getModelStatus().name == "kOptimal" else None


def test_relax_agrees_with_a_program_that_has_every_cut():
    rng, fractional = random.Random(0), 0
    for number in range(200):
        n = rng.randint(2, 7)
        costs = clustered_costs(rng, n, forbidden=rng.choice([0, 0.4]))
        if number % 2:
            costs = [[costs[min(u, v)][max(u, v)] for v in range(n)] for u in range(n)]
        visits = [rng.choice([1, 1, 1, 2, rng.choice([1, 300])]) for _ in range(n)]
        if (expected := with_every_cut(costs, visits)) is None:
            with pytest.raises(mv.InfeasibleError):
                mv.relax(mv.Instance(costs, visits))
            continue
        x = (found := mv.relax(mv.Instance(costs, visits))).multiplicities
        assert float(found.cost) == pytest.approx(expected, abs=1e-6)
        assert found.cost == sum(costs[u][v] * k for (u, v), k in x.items())
        for some in (s for size in range(1, n) for s in combinations(range(n), size)):
            assert sum(k for (u, v), k in x.items() if u in some and v not in some) >= 1
        fractional += any(k % 1 for k in x.values())
    assert fractional >= 5


def test_relax_is_exact_where_floats_cannot_tell():
    """Under a huge first term the small one breaks the ties, as it does under a large one."""
    rng = random.Random(1)
    for _ in range(25):
        coarse, fine = (
            clustered_costs(rng, 9, top=3, forbidden=0),
            clustered_costs(rng, 9, forbidden=0),
        )
        pairs = [[*zip(*rows, strict=True)] for rows in zip(coarse, fine, strict=True)]
        large, huge = (
            mv.relax(mv.Instance([[big * a + b for a, b in row] for row in pairs])).cost
            for big in (10**5, 10**40)
        )
        first = mv.relax(mv.Instance(coarse)).cost
        assert huge - 10**40 * first == large - 10**5 * first


def test_relax_bounds_open_sequences_and_any_counts():
    rng = random.Random(2)
    for instance in (random_instance(rng) for _ in range(60)):
        if listed := every_tour(instance):
            found = mv.relax(instance)
            assert found.cost <= min(listed.values())
            assert sum(found.multiplicities.values()) == sum(instance.visits) - (
                not instance.closed
            )
    assert (
        mv.relax(mv.Instance(PAIRS.costs, 10**18)).cost
        == mv.relax(PAIRS).cost
        == pytest.approx(with_every_cut(PAIRS.costs, [2] * 4))
    )
    assert mv.relax(PAIRS)._repr_png_().startswith(b"\x89PNG")


def test_the_published_subtour_bounds(corpus):
    for name, bound in ("eil51", 422.5), ("st70", 671), ("pr76", 105120), ("kroA100", 20936.5):
        assert mv.relax(mv.read(corpus / "tsplib" / f"{name}.tsp")).cost == bound
