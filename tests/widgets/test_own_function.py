"""A user's function in SolverLab and SolverRace, and the tours after the best."""

import time

import mvtsp_kit as mv
from mvtsp_widgets import SolverLab, SolverRace
from tests.widgets.controls import control, press, settle, text_of

FOUR = mv.Instance([[0, 1, 9, 9], [1, 0, 9, 8], [9, 7, 0, 1], [9, 9, 1, 0]], labels="abcd")


def defined(body, names):
    """As a cell of a notebook defines it."""
    exec(compile(f"def mine(instance):\n    {body}", "cell.py", "exec"), names)
    return names["mine"]


def test_stop_ends_a_loop_and_the_next_run_has_the_new_function():
    names = {"__name__": "__main__"}
    lab = SolverLab(FOUR, method=defined("yield 'abcd'\n    while True: pass", names))
    control(lab, "Solve").click()
    while "best tour" not in text_of(lab):
        time.sleep(0.05)
    control(lab, "Stop").click()
    settle()
    assert list(lab.solution.tour) == [*"abcd"] and "initial=" in lab._cell()
    defined("return 'acbd'", names)
    press(lab, "Solve")
    assert list(lab.solution.tour) == [*"acbd"] and "initial=" not in lab._cell()
    assert lab._file("proof.json")
    assert lab.solution.status == "optimal" and "which is now shown" in text_of(lab)
    defined("pass\n    return 1 / 0", names)
    press(lab, "Solve")
    assert "mine failed in line 3: ZeroDivisionError" in text_of(lab)
    assert lab.solution is None and "Proved optimal" not in text_of(lab)


def test_next_best_steps_through_all_tours():
    for instance, said in (FOUR, "is the only one"), (mv.Instance([[1] * 4] * 4), "not the only"):
        costs = [(lab := SolverLab(instance)).solve().cost]
        for _ in range(5):
            press(lab, "Next best")
            costs.append(lab.solution.cost)
        assert costs == [tour.cost for tour in mv.tours(instance)] and said in text_of(lab)
        press(lab, "Next best")
        assert "no further tour" in text_of(lab)


def test_a_race_plots_seconds_and_names_what_went_wrong():
    methods = {"one": lambda i: i.labels[::-1], "two": lambda i: i.labels[::-1]}
    race = SolverRace(FOUR, methods=methods | {"bad": lambda _: 1 / 0}, time_limit=None)
    race.run()
    assert "bad failed (ZeroDivisionError" in repr(race)
    assert "2 runs agree" in repr(race)  # on three cities a flow proves them optimal
    assert "in place of seconds" in text_of(race)
