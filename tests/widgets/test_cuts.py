"""The rounds of cutting that SolverLab shows are true: checked against a list of all tours."""

from collections import Counter
from itertools import permutations

import pytest

import mvtsp_kit as mv
from mvtsp_kit.methods.branch_and_cut.rounds import cutting_rounds
from mvtsp_kit.model.numbered import numbered_problem
from mvtsp_widgets import SolverLab
from mvtsp_widgets.data.examples import EXAMPLES
from tests.widgets.controls import control, parts, text_of, type_into
from tests.widgets.gestures import view

PICTURE = "A solution of the linear program, and a cut"


def all_tours(problem, directed):
    first, *others = [city for city, k in enumerate(problem.outdegree) for _ in range(k)]
    for order in set(permutations(others)):
        moves = list(zip((first, *order), (*order, first), strict=True))
        if all(problem.allowed[move] for move in moves):
            yield Counter(move if directed else tuple(sorted(move)) for move in moves)


@pytest.mark.parametrize(
    "instance",
    [
        EXAMPLES["Two triangles"].make(),
        *(mv.generate.changeover(6, 1, max_cost=20, seed=seed) for seed in (1, 3)),
        mv.Instance(EXAMPLES["Paint line"].make().costs, [2, 1, 2, 1, 1, 1]),
        mv.Instance(mv.generate.changeover(6, 1, seed=1).costs, closed=False),
    ],
    ids=["triangles", "first", "second", "repeats", "open"],
)
def test_each_cut_removes_its_solution_and_no_tour(instance):
    problem = numbered_problem(instance)
    *cutting, last = rounds = cutting_rounds(problem)
    tours = list(all_tours(problem, last.directed))
    assert cutting
    for found, following in zip(cutting, rounds[1:], strict=True):
        assert found.cost <= following.cost <= min(map(problem.cost_of, tours))
        for cut in found.cuts:
            assert cut.left_side(following.x) <= cut.limit < cut.left_side(found.x)
            assert max(map(cut.left_side, tours)) <= cut.limit
    assert last.fractional or last.x in tours


def switch(lab):
    (found,) = (p for p in parts(lab) if "The tour" in getattr(p, "options", ()))
    return found


def test_the_lab_shows_half_moves_and_the_cut_that_removes_them():
    lab = SolverLab(EXAMPLES["Two triangles"].make())
    assert switch(lab).disabled
    lab.solve()
    switch(lab).index = 1
    assert sorted(arc.label for arc in view(lab, PICTURE).scene.arcs) == [*[""] * 3, *["½"] * 6]
    assert "A zero-half cut. The orange moves add up to 4½" in text_of(lab)
    assert "costs 9, and the tour 10" in text_of(lab)
    control(lab, "Round").index = 1
    assert "Whole and connected" in text_of(lab)
    type_into(lab, 0, 1, "3")
    assert "Whole and connected" not in text_of(lab)


def test_a_subtour_cut_marks_its_cities_and_an_open_tour_has_a_city_for_its_ends():
    paint = EXAMPLES["Paint line"].make()
    lab = SolverLab(mv.Instance(paint.costs, paint.visits, labels=paint.labels, closed=False))
    lab.solve()
    switch(lab).index = 1
    control(lab, "Round").index = 0
    nodes = view(lab, PICTURE).scene.nodes
    assert nodes[-1].label == "start and end"
    assert 0 < sum(node.color == "orange" for node in nodes) < len(nodes)
    assert "A subtour cut" in text_of(lab)


def test_another_method_has_no_cuts_to_show():
    lab = SolverLab(method="dp")
    lab.solve()
    assert switch(lab).disabled
