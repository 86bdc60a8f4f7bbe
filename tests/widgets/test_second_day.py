"""What the Planner was given stays, through new files, Undo, and a saved file."""

import datetime
import io
import json
import random
from pathlib import Path
from string import ascii_lowercase

import openpyxl
import pytest

import mvtsp_kit as mv
from mvtsp_widgets import Planner
from mvtsp_widgets.data.grid import NAME, VISITS
from mvtsp_widgets.planner import on_file
from mvtsp_widgets.planner.planner import DATA, RULES
from tests.widgets.controls import control, press, tell_grid, text_of, type_into, upload
from tests.widgets.test_planner import LONGEST, PASSED, TIME, card, go_to

REPEATS = "The plan repeats, so the last run leads back to the first"
MINUTES = {"A": [0, 10, 50, 25], "B": [20, 0, 10, 45], "C": [90, 30, 0, 15], "D": [5, 35, 40, 0]}
SAMPLE = Path(__file__).parent / "version_1/planner-work.json"


def workbook(orders=None, names="ABC", called=None, heading="Batches"):
    called = called or {}
    book = openpyxl.Workbook()
    book.active.title = "Changeovers"
    book.active.append(["min", *(called.get(name, name) for name in names)])
    for a in names:
        book.active.append([called.get(a, a), *(MINUTES[a]["ABCD".index(b)] for b in names)])
    if orders:
        sheet = book.create_sheet("Orders")
        for row in ("Product", heading), *orders.items():
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def give(planner, *arguments, name="line.xlsx", **options):
    go_to(planner, DATA)
    upload(planner, name, workbook(*arguments, **options), "Changeovers")


def order(planner, **batches):
    go_to(planner, DATA)
    rows = "".join(f"{name},{count}\n" for name, count in batches.items())
    upload(planner, "orders.csv", f"Product,Batches\n{rows}".encode(), "Orders")


def choose(planner, name, label):
    go_to(planner, RULES)
    control(planner, name).label = label


def add(planner, name):
    go_to(planner, DATA)
    control(planner, "Add a product").value = name


def type_today(planner, text):
    planner._today._typed.value = text


@pytest.fixture
def planner():
    planner = Planner()
    give(planner, {"A": 3, "B": 2, "C": 2})
    yield planner
    planner.close()


@pytest.mark.parametrize("name", ["line.xlsx", "tuesday.xlsx"])
def test_edits_and_ends_outlast_a_new_workbook_whose_rows_have_moved(planner, name):
    type_into(planner, 0, 1, "x")
    type_into(planner, 2, VISITS, "9")
    choose(planner, "Last", "B")
    control(planner, REPEATS).value = False
    give(planner, {"A": 1, "B": 4, "C": 2}, "CAB", name=name)
    instance = planner.solve().instance
    assert (instance.cost("A", "B"), instance.end, instance.closed) == (None, "B", False)
    assert instance.visits == (2, 1, 4)
    assert "the changeover from A to B (forbidden)" in text_of(planner)
    assert "replace what you typed: the batches of C (9)" in text_of(planner)


def test_an_edit_that_no_longer_fits_is_listed_and_waits(planner):
    type_into(planner, 0, 2, "x")
    choose(planner, "Last", "C")
    give(planner, {"A": 1, "B": 4}, "AB")
    with pytest.raises(mv.InputError, match=r"from A to C \(forbidden\); Last \(C\)"):
        planner.solve()
    assert "Still in force" not in text_of(planner)
    press(planner, "Go on")
    assert planner.solve().cost == 30
    give(planner, {"A": 1, "B": 4, "C": 1})
    assert (planner.instance.cost("A", "C"), planner.instance.end) == (None, "C")


def test_edits_find_a_product_that_the_file_now_has_under_its_new_name(planner):
    type_into(planner, 0, NAME, "Amber")
    type_into(planner, 0, 1, "x")
    add(planner, "D")
    press(planner, "Forbid those moves")
    give(planner, {"Amber": 1, "B": 1, "C": 1}, "ABCD", called={"A": "Amber", "B": "b "})
    press(planner, "Mine")
    instance = planner.solve().instance
    assert instance.labels == ("Amber", "b", "C", "D")
    assert instance.cost("Amber", "b") is instance.cost("D", "b") is None


@pytest.mark.parametrize(
    ("answer", "visits"), [("next.xlsx", (1, 1, 7)), ("orders.csv", (5, 5, 5))]
)
def test_a_new_orders_sheet_beside_an_old_orders_file_is_a_question(planner, answer, visits):
    order(planner, A=5, B=5, C=5)
    give(planner, {"A": 1, "B": 1, "C": 7}, name="next.xlsx")
    with pytest.raises(mv.InputError, match="Which orders hold"):
        planner.solve()
    press(planner, f"Those in {answer}")
    assert answer in card(planner, "Orders")
    assert planner.solve().instance.visits == visits


@pytest.mark.parametrize("renamed", [False, True])
@pytest.mark.parametrize(("answer", "n"), [("Bring back C", 3), ("Leave out C", 2)])
def test_orders_for_a_removed_product_are_a_question(planner, answer, n, renamed):
    tell_grid(planner, row=2)
    assert planner.solve().instance.labels == ("A", "B")
    if renamed:
        go_to(planner, DATA)
        type_into(planner, 0, NAME, "Amber")
    order(planner, **{"Amber" if renamed else "A": 1}, B=1, C=6)
    with pytest.raises(mv.InputError, match="6 batches of it, but you removed it"):
        planner.solve()
    press(planner, answer)
    assert planner.solve().instance.visits == (1, 1, 6)[:n]


def test_a_rinse_starts_with_no_batches_and_takes_no_time_of_its_own(planner):
    add(planner, "Rinse")
    assert planner.instance.visits == (3, 2, 2, 0)
    go_to(planner, RULES)
    type_into(planner, 3, PASSED, "yes")
    type_into(planner, 3, TIME, "15")
    assert "Rinse is only passed, and an extra stop has no time of its own" in text_of(planner)
    assert planner._rules._cell(3, TIME).style == "off"


def test_a_time_is_converted_to_the_unit_of_the_changeovers(planner):
    go_to(planner, RULES)
    control(planner, "Time per batch").value = "1h 30min"
    type_into(planner, 1, TIME, "2 h")
    assert planner.solve().rules.durations == {"A": 90, "B": 120, "C": 90}


def test_going_on_starts_from_the_last_run_and_waits_for_orders(planner):
    choose(planner, "Set up now for", "A")
    type_today(planner, "C, 2\nB, 2\nA, 3")
    assert [run.city for run in planner.solve().runs] == ["A", "B", "C"]
    press(planner, "Go on from this plan")
    with pytest.raises(mv.InputError, match="What are the new orders"):
        planner.solve()
    order(planner, A=1, B=1, C=1)
    plan = planner.solve()
    assert (plan.rules.after, plan.cost, plan.today) == ("C", 0 + 30 + 20, None)


def test_undo_and_redo_cover_everything_and_say_what_they_changed(planner):
    go_to(planner, RULES)
    control(planner, "Longest run").value = "2"
    choose(planner, "First", "B")
    plan = planner.solve()
    press(planner, "Undo")
    assert "Undo changed First (B → not set)." in text_of(planner) and planner.plan is None
    for _ in range(3):
        press(planner, "Undo")
    assert "the changeovers (line.xlsx → Made-up example)" in text_of(planner)
    for _ in range(3):
        press(planner, "Redo")
    assert planner.plan is plan and control(planner, "Redo").disabled
    go_to(planner, RULES)
    assert control(planner, "Longest run").value == "2"


def test_orders_that_lack_the_first_product_are_not_blamed(planner):
    choose(planner, "First", "C")
    order(planner, A=1, B=2)
    assert "What becomes of First? It is C, which has no batches." in text_of(planner)
    assert "3 batches of 2 products" in card(planner, "Orders")
    choose(planner, "First", "any")
    assert planner.solve().cost == 30


def test_an_unknown_product_in_the_workbooks_own_orders_can_be_added(planner):
    give(planner, {"A": 1, "B": 1, "Teak": 4})
    assert "'Teak' is none of" in text_of(planner)
    press(planner, "Add Teak as a product")
    control(planner, "Copy them from").value = "C"
    press(planner, "Forbid those moves")
    assert planner.solve().instance.visits == (1, 1, 0, 4)


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("Salt, fine\nC\nB", 50 + 30 + 20),
        ("Salt, fine, 3\nC\nB, 2", 50 + 30 + 20),
        ("Salt, fine, 2\nB\nSalt, fine\nC", 10 + 20 + 50 + 90),
        ("Product\tBatches\r\nC\t\r\nB\t2\r\nSalt, fine\t3", 30 + 20 + 50),
    ],
)
def test_todays_sequence_is_taken_as_planners_write_it_and_follows_a_new_name(planner, text, cost):
    type_into(planner, 0, NAME, "Salt, fine")
    type_today(planner, text)
    assert planner.solve().today.exact_cost == cost
    for name in "Pepper", "Clove":
        go_to(planner, DATA)
        type_into(planner, 0, NAME, name)
    assert planner.solve().today.exact_cost == cost and "Clove" in planner._today._typed.value


def test_a_count_that_was_typed_into_todays_sequence_is_held_to(planner):
    type_today(planner, "A, 1\nB\nC")
    with pytest.raises(mv.InputError, match="1 of A in place of 3"):
        planner.solve()


def test_the_examples_sequence_gives_way_to_a_change():
    planner = Planner()
    type_into(planner, 0, VISITS, "7")
    assert planner.solve().today is None


def test_compare_takes_what_plan_takes():
    line = mv.Instance([row[:3] for row in MINUTES.values()][:3], 2, labels="ABC")
    for make in (
        lambda: "A, C, B, A, C, B",
        lambda: io.BytesIO(b"B,2\nA,2\nC,2"),
        lambda: mv.plan(line).runs,
    ):
        assert Planner(line, compare=make()).solve().saving == mv.plan(line, compare=make()).saving


def test_messages_are_written_in_the_planners_words_and_names_stay(planner):
    type_into(planner, 0, NAME, "inner city")
    order(planner, **{"inner city": 1, "a city": 2})
    assert "'a city' is none of 'inner city'" in text_of(planner)
    order(planner, **{"inner city": 1, "B": 1})
    choose(planner, "First", "B")
    choose(planner, "Last", "B")
    press(planner, "Solve")
    assert text_of(planner).endswith("B has one batch, but must be first and last.")
    order(planner, B=1)
    type_into(planner, 1, VISITS, "0")
    assert "at least one product must have batches." in text_of(planner)


def test_text_in_a_cell_is_not_a_question_about_sheets(planner):
    book = openpyxl.load_workbook(io.BytesIO(workbook({"A": 1, "B": 1}, "ABCD")))
    book.active["C4"] = "ask"
    book.save(stream := io.BytesIO())
    upload(planner, "line.xlsx", stream.getvalue(), "Changeovers")
    assert "could not be read" in text_of(planner) and "Which sheet" not in text_of(planner)


def test_kilograms_are_not_taken_for_batches_unasked(planner):
    upload(planner, "orders.csv", b"Product,Quantity (kg)\nA,2000\nB,450\n", "Orders")
    with pytest.raises(mv.InputError, match="orders are in kg"):
        planner.solve()


def test_a_run_sheet_has_its_date_and_its_orders_file(planner):
    type_into(planner, 0, NAME, "Amber")
    order(planner, Amber=1, B=2)
    planner.solve()
    sheet = planner._file("run-sheet.csv").decode()
    assert "orders,orders.csv" in sheet and f"date,{datetime.date.today()}" in sheet


def test_orders_keep_their_meaning_through_later_names(planner, tmp_path):
    for row, name in (0, "Z"), (1, "A"):
        type_into(planner, row, NAME, name)
    order(planner, A=5, C=1)
    assert planner.instance.visits == (0, 5, 1)
    for row, name in (1, "Y"), (0, "A"):
        type_into(planner, row, NAME, name)
    planner.save(tmp_path / "work.json")
    assert Planner.load(tmp_path / "work.json").solve().instance.visits == (0, 5, 1)
    order(planner, A=2, Y=1)
    assert planner.instance.visits == (2, 1, 0)


@pytest.mark.parametrize("in_workbook", [False, True])
def test_a_product_that_was_removed_and_added_again_gets_its_orders(planner, in_workbook):
    tell_grid(planner, row=2)
    add(planner, "C")
    press(planner, "Forbid those moves")
    give(planner, {"A": 1, "C": 5}) if in_workbook else order(planner, A=1, C=5)
    assert planner.instance.visits == (1, 0, 5) and not planner._questions.open


def test_orders_for_nothing_but_a_removed_product_bring_it_back(planner):
    tell_grid(planner, row=2)
    order(planner, C=5)
    assert planner.instance.visits == (0, 0, 5) and "they are back" in text_of(planner)


def test_typed_times_are_converted_for_a_file_in_another_unit(planner):
    type_into(planner, 0, 1, "30")
    go_to(planner, RULES)
    control(planner, "Time per batch").value = "15"
    type_into(planner, 1, TIME, "2 h")
    go_to(planner, DATA)
    upload(planner, "hours.csv", b"hours,A,B,C\nA,0,1,2\nB,1,0,1\nC,2,1,0\n", "Changeovers")
    press(planner, "Mine")
    assert planner.instance.cost("A", "B") == 0.5
    assert planner.solve().rules.durations == {"A": 0.25, "B": 2, "C": 0.25}


def test_settings_stay_for_the_next_files_but_for_one_that_does_not_fit(planner):
    planner._store.set_option("table", "Changeovers")
    planner._store.set_option("direction", "columns")
    upload(planner, "other.csv", b"min,A,B\nA,0,1\nB,9,0\n", "Changeovers")
    assert planner.instance.cost("A", "B") == 9 and "do not fit this file: table." in text_of(
        planner
    )
    upload(planner, "mon.csv", b"Product,Batches,Urgent\nA,1,5\nB,2,6\n", "Orders")
    planner._store.set_option("visits_columns", "name=Product, visits=Urgent")
    upload(planner, "tue.csv", b"Product,Batches,Urgent\nA,1,7\nB,2,8\n", "Orders")
    assert planner.instance.visits == (7, 8)


def test_after_going_on_only_orders_end_the_wait_and_they_replace_typed_ones(planner):
    type_into(planner, 0, VISITS, "9")
    planner.solve()
    press(planner, "Go on from this plan")
    give(planner)
    assert "What are the new orders?" in text_of(planner)
    press(planner, "Undo")
    give(planner, {"A": 3, "B": 2, "C": 2})
    assert planner.solve().instance.visits == (3, 2, 2)


def much_work():
    planner = Planner()
    give(planner, {"A": 3, "B": 10**18, "C": 2}, "ABCD")
    type_into(planner, 0, 2, "1/3")
    type_into(planner, 1, 0, "x")
    tell_grid(planner, row=3)
    add(planner, "Rinse")
    control(planner, "Copy them from").value = "C"
    press(planner, "Forbid those moves")
    order(planner, A=3, B=10**18, C=2)
    choose(planner, "Set up now for", "C")
    control(planner, "Time per batch").value = "0.5"
    type_into(planner, 0, LONGEST, "2")
    type_into(planner, 3, PASSED, "yes")
    type_today(planner, "A, 2\nC\nA\nB")
    go_to(planner, DATA)
    type_into(planner, 0, NAME, "Amber")
    planner.solve()
    return planner


def test_saved_work_opens_whole_today_and_from_each_version(tmp_path):
    planner = much_work()
    planner.save(tmp_path / "work.json")
    by_button = Planner()
    upload(by_button, "work.json", planner._file("planner-work.json"), "Open")
    for other in (
        Planner.load(tmp_path / "work.json"),
        Planner.load(SAMPLE),
        Planner.load(SAMPLE.parents[1] / "version_2" / SAMPLE.name),
        by_button,
        on_file(SAMPLE),
    ):
        assert other._store.state.edits == planner._store.state.edits
        assert other.plan.runs == planner.plan.runs and "best possible" in text_of(other)
        assert other.solve().saving == planner.plan.saving
        give(other, {"A": 1, "B": 1, "C": 1}, "ABCD")
        assert other.instance.cost("B", "Amber") is None


@pytest.mark.filterwarnings("error::mvtsp_kit.InputWarning")
def test_an_instance_from_python_is_saved_with_its_map(tmp_path):
    planner = Planner(mv.read(b"name,x,y\nMill,0,0\nInn,4,3\nFarm,4,0\n"), max_run=2)
    planner.solve()
    planner.save(tmp_path / "work.json")
    assert "3 visits of 3 places" in text_of(Planner.load(tmp_path / "work.json"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "upgrade mvtsp-kit"),
        ('"base64": "', '"base64": "!', "line.xlsx in it is damaged"),
        ('"kind": "cost"', '"kind": "price"', "no edit 'price'"),
        ('"value": "1/3"', '"value": []', "must be a number"),
        ('"mvtsp-planner"', '"mvtsp-kit"', "not work that the Planner saved"),
    ],
)
def test_a_damaged_file_is_refused_and_nothing_is_lost(planner, old, new, message):
    before = planner.instance
    upload(planner, "work.json", SAMPLE.read_text().replace(old, new, 1).encode(), "Open")
    assert message in text_of(planner) and planner.instance == before


def test_a_saved_plan_for_other_data_is_left_out(planner):
    saved = json.loads(SAMPLE.read_text())
    saved["edits"] = [edit for edit in saved["edits"] if edit["value"] != "1/3"]
    upload(planner, "work.json", json.dumps(saved).encode(), "Open")
    assert planner.plan is None and "The saved plan was left out" in text_of(planner)


DEEDS = ["cost", "visits", "name", "longest", "Last", "after", "closed", "book", "open", "broken"]
DEEDS += ["undo", "undo", "redo", "doubt"]


class Model:
    """What a planner believes that the screen says, kept by the names in the workbook."""

    def __init__(self):
        self.now = {"rows": "ABCD", "ordered": dict.fromkeys("ABCD", 2), "typed": {}, "costs": {}}
        self.now |= {"names": {}, "longest": {}, "Last": None, "after": None, "closed": True}
        self.past, self.future = [], []

    def change(self, **changes):
        self.past.append(self.now)
        self.now, self.future = self.now | changes, []

    def name(self, key):
        return key and self.now["names"].get(key, key)

    def visits(self, key):
        return (self.now["ordered"] | self.now["typed"])[key]

    def cost(self, a, b):
        return self.now["costs"].get((a, b), MINUTES[a]["ABCD".index(b)])

    def instance(self):
        now, rows = self.now, self.now["rows"]
        return mv.Instance(
            [[self.cost(a, b) for b in rows] for a in rows],
            list(map(self.visits, rows)),
            labels=map(self.name, rows),
            closed=now["closed"],
            end=self.name(now["Last"]),
        )

    def plan(self):
        longest = {self.name(key): most for key, most in self.now["longest"].items()}
        return mv.plan(self.instance(), after=self.name(self.now["after"]), max_run=longest)


def ask(rng, planner, model, path):
    """Give a workbook that raises a question, save, and answer in the planner that reopens."""
    now, ordered = model.now, {key: rng.randint(4, 6) for key in "ABCD"}
    give(planner, ordered, now["rows"], heading="Amount " + "".join(rng.sample(ascii_lowercase, 9)))
    with pytest.raises(mv.InputError, match="a question is open"):
        planner.solve()
    planner.save(path)
    saved = Planner.load(path)
    assert saved.instance == model.instance()
    saved.close()
    next(iter(planner._questions.open[0].answers.values()))()
    assert not planner._questions.open
    planner._store.forget_history()
    model.now, model.past, model.future = now | {"ordered": ordered, "typed": {}}, [], []


def play(rng, planner, model, path):
    """Do one thing to both. Return the planner to go on with."""
    now = model.now
    rows, (i, j), number = now["rows"], rng.sample(range(4), 2), rng.randint(1, 4)
    a, b = rows[i], rows[j]
    go_to(planner, DATA)
    match rng.choice(DEEDS):
        case "cost" if (cost := rng.choice([None, number])) != model.cost(a, b):
            type_into(planner, i, j, str(cost or "x"))
            model.change(costs=now["costs"] | {(a, b): cost})
        case "visits" if number != model.visits(a):
            type_into(planner, i, VISITS, str(number))
            model.change(typed=now["typed"] | {a: number})
        case "name" if (name := f"{a}, no. {number}") != model.name(a):
            type_into(planner, i, NAME, name)
            model.change(names=now["names"] | {a: name})
        case "longest" if number != now["longest"].get(a):
            go_to(planner, RULES)
            type_into(planner, i, LONGEST, str(number))
            model.change(longest=now["longest"] | {a: number})
        case "Last" | "after" as pin if a != now[pin]:
            choose(planner, "Last" if pin == "Last" else "Set up now for", model.name(a))
            model.change(**{pin: a})
        case "closed" if now["after"] is None:
            go_to(planner, RULES)
            control(planner, REPEATS).value = not now["closed"]
            model.change(closed=not now["closed"])
        case "book":
            ordered = {key: rng.randint(1, 3) for key in "ABCD"}
            give(planner, ordered, rows := "".join(rng.sample("ABCD", 4)), name=f"{number}.xlsx")
            typed = now["typed"] if ordered == now["ordered"] else {}
            model.change(rows=rows, ordered=ordered, typed=typed)
        case "undo" if model.past:
            press(planner, "Undo")
            model.future.append(now)
            model.now = model.past.pop()
        case "redo" if model.future:
            press(planner, "Redo")
            model.past.append(now)
            model.now = model.future.pop()
        case "doubt":
            ask(rng, planner, model, path)
        case "open" | "broken" as deed:
            if deed == "broken":
                card = rng.choice(["Changeovers", "Orders"])
                upload(planner, "line.xlsx", b"PK\x03\x04 cut short", card)
            planner.save(path)
            planner.close()
            planner, model.past, model.future = Planner.load(path), [], []
    return planner


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_always_that_of_what_was_entered(seed, tmp_path):
    rng, planner, model = random.Random(seed), Planner(), Model()
    give(planner, model.now["ordered"], "ABCD")
    for _ in range(35):
        planner = play(rng, planner, model, tmp_path / "work.json")
        planner.save(tmp_path / "step.json")
        saved = Planner.load(tmp_path / "step.json")
        assert saved.instance == model.instance()
        saved.close()
        try:
            expected = model.plan()
        except mv.InfeasibleError:
            with pytest.raises(mv.InfeasibleError):
                planner.solve()
            continue
        shown = planner.plan or planner.solve()
        assert (shown.instance, shown.rules, shown.cost) == (
            expected.instance,
            expected.rules,
            expected.cost,
        )
        go_to(planner, RULES)
        assert control(planner, "Last").label == (model.name(model.now["Last"]) or "any")
    planner.close()
