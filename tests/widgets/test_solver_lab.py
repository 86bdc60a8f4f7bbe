import re
import threading
import time
from fractions import Fraction

import pytest

import mvtsp_kit as mv
from mvtsp_widgets import SolverLab
from mvtsp_widgets.data.examples import EXAMPLES
from mvtsp_widgets.frame import words
from tests.widgets.controls import control, press, settle, text_of, type_into, upload


@pytest.fixture
def lab():
    lab = SolverLab()
    control(lab, "Time limit (s)").value = "inf"
    yield lab
    lab.close()
    settle()


def run_code(code):
    names = {}
    exec(code, names)
    return names["instance"], names["solution"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_needs_a_method(lab, name):
    control(lab, "Start from").value = name
    assert not lab.solve().stats.get("settled_by_relaxation")
    assert "Proved optimal" in text_of(lab)


def test_the_repr_tells_the_state_and_a_picture_stands_in(lab):
    assert repr(lab) == "SolverLab(6 cities, 12 visits; not solved yet)"
    press(lab, "Solve")
    bundle = lab._repr_mimebundle_()
    assert bundle["text/plain"] == "SolverLab(6 cities, 12 visits; optimal, cost 32)"
    assert bundle["image/png"].startswith("iVBOR")


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("7", 7),
        (" -2.5 ", Fraction(-5, 2)),
        ("1/3", Fraction(1, 3)),
        ("10^30", 10**30),
        ("x", None),
    ],
)
def test_an_edit_is_exact_and_withdraws_the_solution(lab, text, cost):
    before = lab.solve().problem
    type_into(lab, 0, 1, text)
    expected = before.costs
    expected[0][1] = cost
    assert (lab.instance.costs, lab.solution, lab.code) == (expected, None, "")
    press(lab, "Undo")
    assert lab.instance == before


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        (1, "soon", "the cost from White to Cream"),
        (1, "1,5,2", "the cost from White to Cream"),
        (1, "5 min", "no unit"),
        (1, "1e999999999", "the cost from White to Cream"),
        (-1, "2.5", "the visits of White must be a whole number"),
        (-1, "-1", "the visits of White must be a whole number"),
    ],
)
def test_a_bad_edit_is_explained_and_changes_nothing(lab, column, text, message):
    before = lab.instance
    type_into(lab, 0, column, text)
    assert message in text_of(lab)
    assert lab.instance == before


def test_no_tour_is_explained_in_the_users_labels():
    lab = SolverLab(mv.Instance([[0, 1], [None, 0]], labels=["Oslo", "Rome"]))
    press(lab, "Solve")
    assert "No tour" in text_of(lab)
    assert control(lab, "Stop").disabled
    with pytest.raises(mv.InfeasibleError, match=r"Oslo|Rome"):
        lab.solve()


def test_a_refused_run_leaves_the_solution_standing(lab):
    control(lab, "Start from").value = "A hundred products"
    solution = lab.solve()
    control(lab, "Method").value = "dp"
    press(lab, "Solve")
    assert "No result: dp would need" in text_of(lab)
    assert lab.solution is solution


def test_only_the_options_of_the_chosen_method_show(lab):
    control(lab, "Method").value = "polyspace"
    control(lab, "Layers K").value = "2"
    settle()
    assert "Estimated work" in text_of(lab)
    assert lab.solve().cost == 32
    assert "layers=2" in lab.code
    control(lab, "Method").value = "dp"
    with pytest.raises(ValueError, match="not enough values"):
        control(lab, "Layers K")


def test_a_late_result_for_an_edited_instance_is_discarded(lab, monkeypatch):
    solving, edited, solve = threading.Event(), threading.Event(), mv.solve

    def slow(instance, **_):
        solving.set()
        edited.wait()
        return solve(instance)

    monkeypatch.setattr(mv, "solve", slow)
    control(lab, "Solve").click()
    solving.wait()
    type_into(lab, 0, 3, "x")
    edited.set()
    settle()
    assert lab.solution is None
    assert "Edited" in text_of(lab)


def test_solving_after_each_edit_tells_the_difference(lab):
    control(lab, "Solve after each edit").value = True
    lab.solve()
    type_into(lab, 0, 0, "1")
    settle()
    assert lab.solution.cost == 34
    assert "since the edit +2" in text_of(lab)


def test_the_ends_can_be_pinned(lab):
    control(lab, "Return to the start").value = False
    control(lab, "First").label = "Black"
    assert (lab.instance.closed, lab.solve().tour[0]) == (False, "Black")


@pytest.mark.parametrize(
    "instance",
    [
        mv.Instance([[0.1, None], [2, Fraction(1, 3)]], 2, labels=["it's\n", (1, 2)], closed=False),
        mv.Instance([[1, 2], [3, 4]], [10**5000, 1], start=1),
        mv.Instance([[5]], 3),
    ],
    ids=["odd labels", "huge", "one city"],
)
def test_the_code_repeats_the_run(instance):
    lab = SolverLab(instance)
    solution = lab.solve()
    again, repeated = run_code(lab.code)
    assert (again, repeated.tour) == (instance, solution.tour)


def test_the_code_holds_the_generator_and_the_seed_that_was_drawn(lab):
    control(lab, "Start from").value = "A random instance"
    control(lab, "Cities").value = "5"
    control(lab, "Method").value = "algebraic"
    solution = lab.solve()
    assert "mv.generate.changeover(5, 5, max_cost=100, seed=1)" in lab.code
    assert run_code(lab.code)[1] == solution


def test_a_file_is_read_again_when_a_setting_changes(lab):
    upload(lab, "line.csv", b",A,B\nA,0,2\nB,3,0\n")
    control(lab, "File settings").value = True
    control(lab, "Visits").value = "4, 10^18"
    control(lab, "Loops").value = "1.5"
    assert lab.instance == mv.Instance([[1.5, 2], [3, 1.5]], [4, 10**18], labels="AB")
    upload(lab, "orders.csv", b"A,5\nB,6\n", "Visits from a file")
    assert lab.instance.visits == (5, 6)


def test_a_bad_file_is_named_and_leaves_the_instance_alone(lab):
    before = lab.instance
    upload(lab, "line.csv", b",A,B\nA,0,oops\nB,3,0\n")
    assert "line.csv" in text_of(lab)
    assert "oops" in text_of(lab)
    assert (lab.instance, control(lab, "Start from").value) == (before, "Paint line")


def test_the_player_reaches_any_stop_of_a_huge_tour(lab):
    control(lab, "Start from").value = "Paint line, 10¹⁸ times over"
    tour = lab.solve().tour
    press(lab, "Back")
    assert control(lab, "At stop").value == str(12 * 10**18)
    assert f"next move: {lab.instance.cost(tour[-1], tour[0])}" in text_of(lab)
    control(lab, "At stop").value = "10^20"
    assert "the tour has only" in text_of(lab)


def test_other_arguments_are_refused():
    with pytest.raises(mv.InputError, match="takes an Instance, not FixedDegree"):
        SolverLab(mv.FixedDegree([[0]], 1, 1))
    with pytest.raises(mv.InputError, match="'fastest' is not a method"):
        SolverLab(method="fastest")


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.0421, "42 ms"), (61.2, "61 s"), (9000, "2 hours"), (1e9, "32 years")]
)
def test_durations_are_rough(seconds, text):
    assert words.duration(seconds) == text


def test_a_function_of_one_s_own_is_run_plotted_and_copied_by_its_name():
    def two_tries(instance, *, flip):
        yield from ([0, 2, 1], [0, 1, 2])[:: -1 if flip else 1]

    instance = mv.Instance([[0, 1, 5], [5, 0, 1], [1, 5, 0]])
    lab = SolverLab(instance, method=two_tries, flip=False)
    assert lab.solve().method == "two_tries"
    assert [cost for _, cost in lab._progress.costs] == [15, 3]
    assert "method=two_tries" in lab._cell() and "flip=False" in lab.code
    lab = SolverLab(instance, method=mv.paper.dp.solve)
    lab.solve()
    exec(lab._cell(), names := {})
    assert names["lab"].solution.method == "dp.solve"


def test_the_proof_is_a_download():
    lab = SolverLab()
    solution = lab.solve()
    assert mv.read_proof(lab._file("proof.json")).bound == solution.cost


def test_a_stopped_method_gets_no_credit_for_a_bound_and_its_code_ends():
    lab = SolverLab(method="brute-force", time_limit=600)
    lab.instance = mv.Instance([[0, 1, 9], [9, 0, 1], [1, 9, 0]], 11)
    control(lab, "Solve").click()
    while "tours:" not in lab._status.value and not control(lab, "Stop").disabled:
        time.sleep(0.01)
    press(lab, "Stop")
    assert lab.solution.status == "optimal"
    assert "Stopped before brute-force had finished" in text_of(lab)
    assert "the cheapest flow" in text_of(lab) and "Proved optimal" not in text_of(lab)
    assert re.search(r"time_limit=\d+\)\nsolution\n$", lab.code)


def test_what_is_saved_tells_a_bound_and_a_lack_of_tours():
    lab = SolverLab(mv.generate.changeover(30, 3, seed=1), time_limit=None)
    solution = lab.solve(initial=mv.solve(lab.instance).tour, time_limit=0)
    assert repr(lab).endswith(
        f"feasible, cost {solution.cost:,}, lower bound {solution.lower_bound})"
    )
    lab.instance = mv.Instance([[0, None], [None, 0]])
    press(lab, "Solve")
    assert repr(lab).endswith("no tour)")
