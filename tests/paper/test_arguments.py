"""A public function takes a researcher's slip rightly, or names it."""

import math
from collections import Counter
from functools import partial

import numpy as np
import pytest

import mvtsp_kit as mv
from mvtsp_kit import paper
from mvtsp_kit.paper import algebraic, approx, basics, dp, flows, kernel, out_tree, polyspace

D = [[0, 1], [1, 0]]
BEST = {(0, 0): 1, (0, 1): 1, (1, 0): 1, (1, 1): 1}
SOLVERS = [
    dp.cheapest_solution,
    out_tree.cheapest_solution,
    polyspace.cheapest_solution,
    partial(algebraic.cheapest_solution, seed=0),
    partial(approx.approximate_solution, epsilon=0.5, seed=0),
    partial(kernel.through_kernel, solver=dp.cheapest_solution),
]


@pytest.mark.parametrize("solver", SOLVERS)
def test_other_forms_of_the_same_input(solver):
    for degrees in {0: 2, 1: 2}, np.array([2, 2]), (2.0, 2.0), Counter([0, 1, 1, 0]):
        assert solver(np.array(D), degrees, degrees) == BEST
    assert solver([[math.inf, 1], [1, math.inf]], [2, 2], [2, 2]) == {(0, 1): 2, (1, 0): 2}
    assert solver([[0, math.inf], [1, 0]], [2, 2], [2, 2]) is None


@pytest.mark.parametrize("solver", [*SOLVERS, flows.cheapest_subgraph])
@pytest.mark.parametrize(
    ("d", "degrees", "named"),
    [
        (D, [2], "In has 1 entries"),
        (D, {1: 2, 2: 2}, "In must be"),
        (D, [2, 2.5], r"In\[1\]"),
        (D, 2, "In must be a list"),
        ([[0, math.nan], [1, 0]], [2, 2], r"d\[0\]\[1\]"),
        ([[0, 1], [1]], [2, 2], r"d\[1\] has 1"),
        ([], [], "d has 0"),
    ],
)
def test_a_slip_is_named(solver, d, degrees, named):
    with pytest.raises(mv.InputError, match=named):
        solver(d, degrees, degrees)


def test_numbers_stay_exact():
    assert flows.cheapest_subgraph(D, {0: 2, 1: 2}, {0: 2, 1: 2}) == {(0, 0): 2, (1, 1): 2}
    m = dp.cheapest_solution(D, [1e18, 1e18], [1e18, 1e18])
    assert m == BEST | {(0, 0): 10**18 - 1, (1, 1): 10**18 - 1}
    assert basics.cost(np.array([[0, 100], [1, 0]]), {(0, 1): np.int64(10**18)}) == 10**20


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: dp.cheapest_solution(D, [2, 2], [2, 2], root=-1), "root"),
        (lambda: polyspace.cheapest_solution(D, [2, 2], [2, 2], root=2), "root"),
        (lambda: polyspace.cheapest_solution(D, [2, 2], [2, 2], K=0), "K must be 1"),
        (lambda: basics.sequences([1, 2]), "root"),
        (lambda: basics.cost(D, [(0, -1)]), "a city of m"),
        (lambda: algebraic.extract_witness(range(9), 1, lambda Y: {2, 5} <= Y), "size is 1"),
        (lambda: dp.best_outbranching([[1] * 3] * 3, {0: 0, 1: 1, 2: 1}, {}), "no out-tree"),
        (lambda: approx.approximate_solution([[-9, 1], [1, 0]], [2, 2], [2, 2], 1), "0 or more"),
        (lambda: paper.labelled(mv.Instance(D, 1), {(0, 0): 1, (1, 1): 1}), "no tour"),
        (lambda: kernel.through_kernel(D, [2, 2], [2, 2], partial(SOLVERS[0], root=-1)), "root"),
    ],
)
def test_what_cannot_be_meant_is_refused(call, named):
    with pytest.raises(mv.InputError, match=named):
        call()


def test_no_result_takes_a_forbidden_arc():
    d = [[0, None], [1, 0]]
    assert out_tree.cheapest_out_tree(d, {0: 1, 1: 0}) is None
    assert out_tree.cheapest_out_tree([[1] * 3] * 3, {0: 0, 1: 1, 2: 1}) is None
    assert dp.completed(d, [1, 1], [1, 1], [(0, 1)]) is None


def test_between_labels_and_numbers():
    instance = mv.Instance(D, 2, labels="ab")
    d, k = paper.unpack(instance)
    assert paper.labelled(instance, dp.cheapest_solution(d, k, k)) == dp.solve(instance)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (algebraic.solve, {"repeats": 0}),
        (approx.solve, {"epsilon": 0}),
        (polyspace.solve, {"K": 0}),
    ],
)
def test_a_call_by_way_of_the_kit_is_checked_too(method, options):
    with pytest.raises(mv.InputError, match=f"{next(iter(options))} must be"):
        mv.solve(mv.Instance(D, 2), method, **options)


def test_a_call_from_an_oracle_or_after_an_error_is_checked_too():
    with pytest.raises(mv.InputError, match="a city of m"):
        algebraic.extract_witness(range(3), 1, lambda Y: basics.cost(D, [(0, -1)]))
    with pytest.raises(mv.InputError, match="epsilon"):
        approx.round_up(1, 1, 0, 3)
