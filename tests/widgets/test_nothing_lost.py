"""Two of a planner's inputs never overrule each other in silence."""

import pytest

import mvtsp_kit as mv
from mvtsp_widgets import Planner
from mvtsp_widgets.data.grid import VISITS
from mvtsp_widgets.planner.planner import DATA, RULES
from tests.widgets.controls import control, press, text_of, type_into, upload
from tests.widgets.test_planner import TIME, go_to
from tests.widgets.test_second_day import add, choose, give, order

ORDERS = {"A": 3, "B": 2, "C": 2}


@pytest.fixture
def planner():
    planner = Planner()
    give(planner, ORDERS)
    yield planner
    planner.close()


@pytest.mark.parametrize("card", ["Changeovers", "Orders"])
def test_a_broken_file_costs_nothing_and_is_not_saved(planner, card, tmp_path):
    type_into(planner, 0, VISITS, "9")
    plan = planner.solve()
    go_to(planner, DATA)
    upload(planner, "broken.xlsx", b"PK\x03\x04 cut short", card)
    planner.save(tmp_path / "work.json")
    assert "the work from before" in text_of(planner)
    assert Planner.load(tmp_path / "work.json").plan.runs == plan.runs
    if card == "Changeovers":
        give(planner, ORDERS)
    else:
        press(planner, "Go on without these orders")
    assert planner.instance.visits == (9, 2, 2)


def test_new_orders_with_an_unknown_product_rival_the_old_file(planner):
    order(planner, A=5, B=5)
    give(planner, {"A": 1, "Teak": 4})
    with pytest.raises(mv.InputError, match="Which orders hold"):
        planner.solve()


@pytest.mark.parametrize(("answer", "visits"), [("The same again", 7), ("Choose anew", 1)])
def test_yesterdays_column_is_asked_about(planner, answer, visits):
    upload(planner, "mon.csv", b"Product,Batches,Mon\nA,1,5\nB,2,6\n", "Orders")
    planner._store.set_option("visits_columns", "name=Product, visits=Mon")
    upload(planner, "tue.csv", b"Product,Batches,Mon\nA,1,7\nB,2,8\n", "Orders")
    with pytest.raises(mv.InputError, match="Which of the new orders hold"):
        planner.solve()
    press(planner, answer)
    assert planner.solve().instance.visits[0] == visits


@pytest.mark.parametrize("is_reopened", [False, True])
def test_orders_may_come_before_going_on(planner, is_reopened, tmp_path):
    choose(planner, "Set up now for", "A")
    assert planner.solve().runs[-1].city == "C"
    for batches, made in (1, 2), (4, 3):  # the second day ends where it began
        order(planner, C=batches)
        if is_reopened:
            planner.save(tmp_path / "work.json")
            planner = Planner.load(tmp_path / "work.json")
        press(planner, "Go on from the last plan")
        rules = planner.solve().rules
        assert (rules.after, rules.after_run) == ("C", made)


def test_a_last_product_waits_for_its_orders(planner):
    choose(planner, "Last", "C")
    order(planner, A=1, B=1)
    press(planner, "Let it wait")
    assert planner.solve().instance.end is None
    order(planner, A=1, C=1)
    assert planner.solve().instance.end == "C"


@pytest.mark.parametrize("back", ["10", ""])
def test_an_edit_is_marked_and_can_go_back(planner, back):
    type_into(planner, 0, 1, "77")
    assert planner._data._editor._cell(0, 1).was == "10"
    type_into(planner, 0, 1, back)
    upload(planner, "line.csv", b"min,A,B\nA,0,12\nB,9,0\n", "Changeovers")
    assert planner.instance.cost("A", "B") == 12 and not planner._data._editor._cell(0, 1).was


@pytest.mark.parametrize(("answer", "cost"), [("The file's", 12), ("Mine", 77)])
def test_a_corrected_figure_under_an_edit_is_a_question(planner, answer, cost):
    for column, text in (1, "77"), (2, "8"):
        type_into(planner, 0, column, text)
    upload(planner, "line.csv", b"min,A,B,C\nA,0,12,8\nB,9,0,1\nC,1,1,0\n", "Changeovers")
    with pytest.raises(mv.InputError, match=r": from A to B you typed 77, and it has 12\.$"):
        planner.solve()
    press(planner, answer)
    upload(planner, "line.csv", b"min,A,B,C\nA,0,12,6\nB,9,0,1\nC,1,1,0\n", "Changeovers")
    assert planner.solve().instance.costs[0] == [0, cost, 6]


def test_the_longest_run_holds_from_one_day_to_the_next(planner, tmp_path):
    choose(planner, "Set up now for", "A")
    control(planner, "Longest run").value = "3"
    days = []
    for batches in [{"A": 1, "C": 1}, {"C": 1}, {"C": 3, "B": 1}]:
        order(planner, **batches)
        days.append("".join(planner.solve().runs.stops()))
        press(planner, "Go on from this plan")
        planner.save(tmp_path / "work.json")
        planner = Planner.load(tmp_path / "work.json")
    assert days[:2] == ["AC", "C"] and "CCCC" not in "".join(days)
    choose(planner, "Set up now for", "A")
    assert control(planner, "after a run of").value == ""


def test_a_time_for_one_product_is_no_time_of_0_for_the_others(planner):
    go_to(planner, RULES)
    type_into(planner, 0, TIME, "15")
    with pytest.raises(mv.InputError, match="missing for B"):
        planner.solve()
    control(planner, "Time per batch").value = "0"
    assert planner.solve().rules.durations["A"] == 15


def test_a_second_try_begins_from_the_plan_so_far(monkeypatch):
    planner, plan = Planner(mv.generate.changeover(40, 3, seed=1)), mv.plan
    best = mv.plan(planner.instance)
    assert mv.plan(planner.instance, time_limit=0).cost > best.cost
    planner._finish(plan(planner.instance, initial=best.runs, time_limit=0), True)
    monkeypatch.setattr(mv, "plan", lambda *given, **more: plan(*given, **more | {"time_limit": 0}))
    assert planner.solve().cost == best.cost


def test_one_question_after_another_leads_to_a_plan(planner):
    rows = [f"{a},{b},2,{10 + (a < b)}" for a in "ABC" for b in "ABC"]
    text = "\n".join(["Outgoing grade,Incoming grade,Fitters,Stoppage", *rows])
    upload(planner, "grades.csv", text.encode(), "Changeovers")
    for _ in range(3):
        for question in planner._questions.open[:1]:
            answers = question.menu.answers if question.menu else question.answers
            answers[max(answers, key=lambda caption: "Stoppage" in caption)]()
    assert not planner._questions.open and planner.instance.cost("A", "B") == 11


def test_an_added_product_keeps_the_choice_of_rows(planner):
    rows = [f"{m},{a},{b},{5 * m}" for m in (1, 2) for a in "AB" for b in "AB"]
    upload(planner, "all.csv", "\n".join(["Line,From,To,Minutes", *rows]).encode(), "Changeovers")
    planner._store.set_option("where", {"Line": "2"})
    upload(planner, "orders.csv", b"Line,Product,Batches\n1,A,9\n2,A,1\n2,B,2\n2,C,3\n", "Orders")
    add(planner, "C")
    assert planner.instance.visits == (1, 2, 3) and planner.instance.cost("A", "B") == 10
    assert "{" not in text_of(planner)
