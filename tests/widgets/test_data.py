"""The data parts that the panels share, worked through SolverLab."""

import io

import openpyxl
import pytest

import mvtsp_kit as mv
from mvtsp_widgets import KernelExplorer, SolverLab, SolverRace
from mvtsp_widgets.data.grid import NAME, VISITS
from mvtsp_widgets.data.reading import File
from tests.widgets import dairy
from tests.widgets.controls import control, press, settle, tell_grid, text_of, type_into, upload

PLAIN = b",A,B,C\nA,0,1,5\nB,2,0,1\nC,9,3,0\n"
BLANK_DIAGONAL = b",A,B,C\nA,,1,5\nB,2,,1\nC,9,3,\n"
FREE = "Yes, it costs nothing"


@pytest.fixture
def lab():
    lab = SolverLab()
    upload(lab, "line.csv", PLAIN)
    yield lab
    lab.close()
    settle()


def is_held_up(lab):
    press(lab, "Solve")
    return lab.solution is None and "a question is open" in text_of(lab)


def test_a_blank_diagonal_is_asked_about_once_a_count_is_typed(lab):
    upload(lab, "line.xlsx", dairy.workbook(orders=False))
    assert lab.solve().cost == dairy.cheapest_cycle()
    type_into(lab, 0, VISITS, "4")
    assert is_held_up(lab)
    with pytest.raises(mv.InputError, match="same city again"):
        lab.solve()
    press(lab, FREE)
    assert lab.solve().cost == dairy.cheapest_cycle()


def test_so_is_that_of_an_instance_read_in_a_cell():
    lab = SolverLab(mv.read(BLANK_DIAGONAL))
    type_into(lab, 1, VISITS, "2")
    assert is_held_up(lab)
    press(lab, "It may never follow itself")
    assert lab.solve().multiplicities.get(("B", "B")) is None


def test_the_answer_fills_only_the_blank_part_of_a_diagonal(lab):
    upload(lab, "line.csv", b",A,B,C,visits\nA,7,1,5,2\nB,2,,1,2\nC,9,3,x,1\n")
    control(lab, "No, it costs").value = "1.5"
    assert [lab.instance.cost(city, city) for city in "ABC"] == [7, 1.5, None]


def test_panels_that_add_visits_ask_about_a_blank_diagonal_too():
    race = SolverRace(mv.read(BLANK_DIAGONAL), sweep="k", methods=["dp"])
    assert "Ready" not in text_of(race)
    with pytest.raises(mv.InputError, match="same city again"):
        race.run()
    explorer = KernelExplorer(mv.read(BLANK_DIAGONAL), factor=10)
    assert explorer.kernel is None
    press(explorer, FREE)
    assert explorer.kernel.relaxation == {(city, city): 10 for city in "ABC"}


def test_refused_orders_hold_up_every_run_until_they_are_given_up(lab):
    lab.solve()
    upload(lab, "orders.csv", b"A,5\nB,6\nMauve,2\n", "Visits from a file")
    for _ in range(2):
        assert is_held_up(lab)
        assert "orders.csv" in text_of(lab) and "Mauve" in text_of(lab)
    press(lab, "Go on without these orders")
    assert lab.solve().problem.visits == (1, 1, 1)


def test_a_new_name_mends_refused_orders(lab):
    upload(lab, "orders.csv", b"A,5\nB,6\nMauve,2\n", "Visits from a file")
    type_into(lab, 2, NAME, "Mauve")
    assert lab.solve().problem.visits == (5, 6, 2)


def test_an_added_city_has_the_visits_that_later_orders_give_it(lab):
    upload(lab, "orders.csv", b"A,5\nB,6\nC,1\nMauve,2\n", "Visits from a file")
    control(lab, "Add a city").value = "Mauve"
    assert lab.instance.visits == (5, 6, 1, 2)
    upload(lab, "orders.csv", b"A,5\nB,6\nC,1\n", "Visits from a file")
    assert lab.instance.visits == (5, 6, 1, 0)


def test_orders_that_leave_out_a_pinned_city_raise_a_question():
    lab = SolverLab(mv.read(PLAIN, start="C"))
    lab._picker.store.set_orders(File("orders.csv", b"A,5\nB,6\nC,0\n"))
    assert is_held_up(lab) and "It is C, which has no visits" in text_of(lab)


def test_a_refused_file_holds_up_every_run_and_loses_nothing(lab):
    type_into(lab, 0, 1, "4")
    before = lab.instance
    upload(lab, "other.csv", b",A,B\nA,0,oops\nB,3,0\n")
    assert "other.csv" in text_of(lab) and "oops" in text_of(lab)
    assert is_held_up(lab)
    press(lab, "Go back")
    assert lab.solve().problem == before


def test_a_doubt_of_the_reader_is_a_question_with_buttons(lab):
    upload(lab, "line.csv", b";A;B\nA;0;1.250\nB;2;0\n")
    assert is_held_up(lab)
    assert "in Python" not in text_of(lab)
    press(lab, "A comma: 1,5")
    assert lab.solve().cost == 1252


def test_a_value_refused_on_the_way_to_solve_holds_up_the_run(lab):
    tell_grid(lab, row=0, column=VISITS, text="4o", left=True)
    assert is_held_up(lab)
    type_into(lab, 0, VISITS, "40")
    assert lab.solve().problem.visits == (40, 1, 1)


def test_a_pasted_column_fills_cells(lab):
    tell_grid(lab, row=0, column=VISITS, block="12\r\n150\r\n200\r\n")
    assert lab.instance.visits == (12, 150, 200)
    press(lab, "Undo")
    assert lab.instance.visits == (1, 1, 1)


def test_a_pasted_block_fills_cells_and_its_blanks_are_asked_about(lab):
    tell_grid(lab, row=1, column=VISITS, block="2\t7\t\tx\n3\t8\t1,200\t0\n")
    assert is_held_up(lab)
    press(lab, FREE)
    expected = mv.Instance([[0, 1, 5], [7, 0, None], [8, 1200, 0]], [1, 2, 3], labels="ABC")
    assert lab.instance == expected


@pytest.mark.parametrize(
    ("row", "column", "block", "message"),
    [
        (1, VISITS, "1\n2\n3", "3 × 1 cells were pasted where there is room for 2 × 4"),
        (0, VISITS, "5\nmany", "the visits of B"),
        (0, NAME, "B\t4\nA\t2", "cannot be pasted over names"),
    ],
)
def test_a_block_that_does_not_fit_changes_nothing(lab, row, column, block, message):
    tell_grid(lab, row=row, column=column, block=block)
    assert message in text_of(lab)
    assert lab.instance == mv.read(PLAIN)


def test_a_column_pasted_into_the_setting_is_not_one_number(lab):
    control(lab, "File settings").value = True
    control(lab, "Visits").value = "12 150 200"
    assert lab.instance.visits == (12, 150, 200)
    control(lab, "Visits").value = "1,000,000"
    assert is_held_up(lab)


def test_a_file_setting_keeps_the_edits_and_can_be_undone(lab):
    type_into(lab, 0, 1, "4")
    type_into(lab, 2, VISITS, "3")
    type_into(lab, 1, NAME, "Beige")
    edited = lab.instance
    control(lab, "File settings").value = True
    control(lab, "Loops").value = "2"
    costs = [[2, 4, 5], [2, 2, 1], [9, 3, 2]]
    assert lab.instance == mv.Instance(costs, [1, 1, 3], labels=["A", "Beige", "C"])
    press(lab, "Undo")
    assert (lab.instance, control(lab, "Loops").value) == (edited, "")


def test_edits_that_a_setting_leaves_with_no_city_are_asked_about(lab):
    book = openpyxl.Workbook()
    book.active.title = "Line 1"
    for sheet, size in (book.active, 4), (book.create_sheet("Line 2"), 3):
        for line in PLAIN.decode().splitlines()[:size]:
            sheet.append(line.split(",")[:size])
    book.save(stream := io.BytesIO())
    upload(lab, "lines.xlsx", stream.getvalue())
    press(lab, "Line 1")
    type_into(lab, 2, VISITS, "3")
    control(lab, "File settings").value = True
    control(lab, "Sheet").value = "Line 2"
    assert "Go on without some of your edits?" in text_of(lab)
    assert is_held_up(lab)
    press(lab, "Go back")
    assert lab.instance.visits == (1, 1, 3)


def test_another_file_or_an_example_does_not_lose_the_edits(lab):
    type_into(lab, 0, 1, "4")
    edited = lab.instance
    control(lab, "Start from").value = "Three cities"
    control(lab, "Start from").value = "Your file"
    assert lab.instance == edited
    upload(lab, "other.csv", BLANK_DIAGONAL)
    press(lab, "Undo")
    assert lab.instance == edited


def test_the_file_settings_unfold_only_when_no_question_leads_on(lab):
    assert not control(lab, "File settings").value
    upload(lab, "line.csv", b",A,B\nA,0,oops\nB,3,0\n")
    assert control(lab, "Separator").value == ""


def test_no_tour_stands_alone(lab):
    upload(lab, "line.csv", b",A,B\nA,0,1\nB,x,0\n")
    press(lab, "Solve")
    assert "No tour" in text_of(lab)
    assert "Ready" not in text_of(lab) and "Press Solve" not in text_of(lab)


def test_an_added_city_has_no_costs_until_they_are_given(lab):
    control(lab, "Add a city").value = "D"
    assert is_held_up(lab)
    control(lab, "Copy them from").value = "C"
    assert "C → D, D → C" in text_of(lab)
    type_into(lab, 2, 3, "6")
    press(lab, "Forbid those moves")
    costs = [[0, 1, 5, 5], [2, 0, 1, 1], [9, 3, 0, 6], [9, 3, None, 0]]
    assert lab.solve().problem == mv.Instance(costs, labels="ABCD")


def test_a_renamed_city_stays_pinned_and_a_removed_one_does_not(lab):
    control(lab, "First").label = "B"
    type_into(lab, 1, NAME, "Beige")
    assert (lab.instance.start, control(lab, "First").label) == ("Beige", "Beige")
    type_into(lab, 0, NAME, "Beige")
    assert "called Beige already" in text_of(lab)
    tell_grid(lab, row=1)
    assert lab.instance == mv.Instance([[0, 5], [9, 0]], labels="AC")
