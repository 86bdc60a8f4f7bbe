import csv
import io
import threading
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise, permutations

import pytest

import mvtsp_kit as mv
from mvtsp_widgets import Planner
from mvtsp_widgets.data.grid import NAME, VISITS
from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.planner import on_file
from mvtsp_widgets.planner.planner import DATA, PLAN, RULES
from tests.widgets import dairy
from tests.widgets.controls import (
    control,
    parts,
    press,
    settle,
    tell_grid,
    text_of,
    type_into,
    upload,
)

FREE = "Yes, it costs nothing"
COSTS = [[0, 1, 5], [2, 0, 1], [9, 3, 0]]
SHORTEST, LONGEST, TIME, PASSED = range(4)


@pytest.fixture
def planner():
    planner = Planner(mv.Instance(COSTS, [3, 2, 2], labels="ABC"))
    yield planner
    planner.close()
    settle()


def go_to(planner, step):
    planner._steps.go_to(step)


def card(planner, name):
    return " ".join(map(str, control(planner, name).card.values()))


def cheapest(after=None, longest=3):
    """The least cost of the fixture's sequences, by trying them all."""
    costs = []
    for stops in set(permutations([0, 0, 0, 1, 1, 2, 2])):
        if max(len(list(run)) for _, run in groupby(stops)) <= longest:
            walk = [*stops, stops[0]] if after is None else [after, *stops]
            costs.append(sum(COSTS[i][j] for i, j in pairwise(walk)))
    return min(costs)


def test_it_opens_on_an_example_that_shows_a_saving():
    planner = Planner()
    assert planner.plan is None and "made-up" in card(planner, "Changeovers")
    plan = planner.solve()
    assert plan is planner.plan and plan.status == "optimal" and plan.saving > 0
    assert "Made-up example:" in text_of(planner)
    assert f"saving against today {plan.saving} min" in text_of(planner)
    assert repr(planner).endswith(f"optimal, cost {plan.cost} min, saving {plan.saving} min)")
    assert planner._repr_mimebundle_()["image/png"].startswith("iVBOR")


def test_a_workbook_becomes_a_run_sheet_after_one_question():
    planner = Planner()
    upload(planner, "line.xlsx", dairy.workbook(), "Changeovers")
    assert "line.xlsx" in card(planner, "Changeovers")
    assert "53 batches of 12 products, from the sheet 'Orders'" in card(planner, "Orders")
    go_to(planner, RULES)
    press(planner, "Solve")
    assert (planner.plan, planner._steps.step) == (None, DATA)
    assert "Does making the same product again cost nothing?" in text_of(planner)
    press(planner, FREE)
    press(planner, "Solve")
    plan = planner.plan
    assert (plan.cost, plan.today, plan.rules.durations) == (dairy.cheapest_cycle(), None, None)
    listed = sum(dairy.MINUTES[i - 1][i] for i in range(12))
    assert f"saving against the listed order {listed - plan.cost} min" in text_of(planner)
    assert all(name in text_of(planner) for name in dairy.NAMES)
    rows = csv.reader(io.StringIO(planner._file("run-sheet.csv").decode("utf-8-sig")))
    made = {row[1]: int(row[2]) for row in rows if row[0].isdigit()}
    assert made == dict(dairy.ORDERS[1:])


@pytest.mark.parametrize("way", ["costs first", "orders first", "together", "into the wrong card"])
def test_a_matrix_and_an_order_list_can_come_in_any_order(way):
    planner = Planner()
    matrix = "matrix.txt", dairy.cells(dairy.MATRIX).encode(), "Changeovers"
    orders = "orders.txt", dairy.cells(dairy.ORDERS).encode()
    if way == "costs first":
        upload(planner, *matrix)
        assert "None yet, so each product has 1 batch" in card(planner, "Orders")
        upload(planner, *orders, "Orders")
    elif way == "orders first":
        upload(planner, *orders, "Orders")
        assert "Which changeovers go with these orders?" in text_of(planner)
        upload(planner, *matrix)
    elif way == "together":
        upload(planner, *orders, "Changeovers", more=True)
        upload(planner, *matrix)
    else:
        upload(planner, *matrix)
        upload(planner, *orders, "Changeovers")
        assert repr(planner) == "Planner(orders.txt has not been read)"
        press(planner, "It holds the orders")
    assert planner.instance.visits == tuple(dairy.BATCHES)
    assert "orders.txt" in card(planner, "Orders")


def test_the_rules_reach_the_plan(planner):
    assert planner.solve().cost == cheapest()
    go_to(planner, RULES)
    control(planner, "Set up now for").label = "C"
    assert planner.plan is None
    control(planner, "Longest run").value = "2"
    control(planner, "Time per batch").value = "10"
    type_into(planner, 1, TIME, "2.5")
    plan = planner.solve()
    assert plan.cost == cheapest(after=2, longest=2)
    assert plan.runs[-1].end == plan.cost + 5 * 10 + 2 * 2.5


def test_rules_follow_a_product_through_a_new_name(planner):
    go_to(planner, RULES)
    tell_grid(planner, row=0, column=SHORTEST, block="\t2\t\tno\n\t\t\tyes")
    control(planner, "Shortest run").value = "1"
    go_to(planner, DATA)
    type_into(planner, 0, NAME, "Amber")
    rules = planner.solve().rules
    assert (rules.min_run, rules.max_run, rules.via) == ({"Amber": 1, "C": 1}, {"Amber": 2}, ("B",))


def test_a_blank_diagonal_matters_for_the_product_that_is_set_up():
    planner = Planner(mv.read(b",A,B\nA,,7\nB,8,\n"))
    go_to(planner, RULES)
    control(planner, "Set up now for").label = "A"
    with pytest.raises(mv.InputError, match="same product again"):
        planner.solve()
    press(planner, FREE)
    assert planner.solve().cost == 7


def test_a_row_for_the_idle_line_is_where_the_plan_starts(planner):
    upload(planner, "line.csv", b",Ash,Oak\nAsh,0,1\nOak,2,0\ninitial,50,30\n", "Changeovers")
    assert planner.solve().cost == 32
    assert "set up for: initial" in text_of(planner)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("Longest run", "two", "the longest run"),
        ("Shortest run", "1 150 200", "takes one number"),
        ("Time per batch", "-1", "cannot be negative"),
        ("Search for at most (seconds)", "0", "above 0 seconds"),
    ],
)
def test_a_bad_rule_holds_up_every_run(planner, name, text, message):
    go_to(planner, RULES)
    control(planner, name).value = text
    for _ in range(2):
        go_to(planner, DATA)
        press(planner, "Solve")
        assert planner.plan is None and message in text_of(planner)


def test_rules_that_cannot_be_met_are_explained(planner):
    go_to(planner, RULES)
    control(planner, "Shortest run").value = "3"
    press(planner, "Solve")
    assert "No plan is possible: B has 2 batches" in text_of(planner)
    assert "Press Solve" not in text_of(planner)


def test_todays_sequence_is_checked_against_the_orders_as_they_change(planner):
    go_to(planner, RULES)
    upload(planner, "today.csv", b"C,2\nB,2\nA,3\n", "Today's sequence")
    assert "3 runs, for 10." in card(planner, "Today's sequence")
    assert planner.solve().saving == 10 - cheapest()
    go_to(planner, RULES)
    type_into(planner, 0, VISITS, "4")
    press(planner, "Solve")
    assert planner.plan is None and "Please correct: today's sequence:" in text_of(planner)
    control(planner, "Today's sequence")._handle_custom_msg({"clear": True}, [])
    assert planner.solve().today is None


def test_a_search_shows_its_best_plan_and_the_gap_and_keeps_it_when_stopped(planner, monkeypatch):
    first = replace(mv.plan(planner.instance), status="feasible", exact_lower_bound=Fraction(3))
    shown = threading.Event()

    def search(instance, stop, progress, improved, **_):
        improved(first)
        progress(mv.Progress("searching", 0, None, first.cost, first.cost - 4))
        shown.set()
        while not stop():
            threading.Event().wait(0.01)
        return first

    monkeypatch.setattr(mv, "plan", search)
    control(planner, "Solve").click()
    assert shown.wait(60)
    assert f"best plan so far {first.cost} still to gain, at most 4" in text_of(planner)
    assert "changeover before it" in text_of(planner)
    press(planner, "Stop")
    assert planner.plan is first and "Stopped." in text_of(planner)
    assert "best possible" not in text_of(planner)


def test_points_are_places_on_a_map():
    planner = Planner()
    upload(
        planner, "stops.csv", b"name,x,y\nMill,0,0\nInn,4,3\nFarm,4,0\nPier,0,3\n", "Changeovers"
    )
    assert planner.solve().cost == 14
    (view,) = (part for part in parts(planner) if isinstance(part, GraphView))
    assert {frozenset((arc.source, arc.target)) for arc in view.scene.arcs} == {
        frozenset(pair) for pair in pairwise(["Mill", "Farm", "Inn", "Pier", "Mill"])
    }
    assert "4 visits of 4 places" in text_of(planner)


def test_the_code_and_the_cell_bring_the_work_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance = mv.Instance(COSTS, [3, 2, 2], labels=["it's", "B", (1, 2)])
    rules = {"after": "B", "max_run": {"it's": 2}, "via": ["B"], "durations": Fraction(1, 3)}
    planner = Planner(instance, compare=["it's", "B"] * 2 + ["it's", (1, 2), (1, 2)], **rules)
    plan = planner.solve()
    assert (plan.rules, planner._steps.step) == (mv.plan(instance, **rules).rules, PLAN)
    script, cell = {}, {}
    exec(planner._file("plan.py"), script)
    exec(planner._cell(), cell)
    assert script["plan"] == cell["planner"].plan == plan
    assert (tmp_path / "run-sheet.xlsx").exists()


def test_huge_counts_stay_a_few_rows():
    planner = Planner(mv.Instance(COSTS, 10**18, labels="ABC"), max_run=10**6)
    planner.solve()
    assert "best possible" in text_of(planner) and len(text_of(planner)) < 5000


def test_the_app_opens_on_its_file_or_says_why_not(tmp_path):
    (tmp_path / "line.xlsx").write_bytes(dairy.workbook())
    assert on_file(str(tmp_path / "line.xlsx")).instance.labels == tuple(dairy.NAMES)
    assert "gone.xlsx cannot be read" in text_of(on_file(str(tmp_path / "gone.xlsx")))
