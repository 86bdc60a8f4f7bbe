import csv
import re

import pytest
from playwright.sync_api import expect

import mvtsp_kit as mv
from tests.browser.harness import (
    HOSTILE_LABEL,
    arc,
    button,
    cell,
    click_arc,
    drag,
    node,
    overlapping_nodes,
)


def open_lab(notebook, arguments=""):
    imports = "import mvtsp_kit as mv\nfrom mvtsp_widgets import SolverLab"
    return notebook.show(f"{imports}\nlab = SolverLab({arguments})\nlab")


def status(lab):
    return lab.locator(".mvtsp-status")


def solve(lab):
    button(lab, "Solve").click()
    expect(status(lab)).to_contain_text("Proved optimal")


def test_upload_edit_solve_and_download(notebook):
    lab = open_lab(notebook)
    table = b",A,B,C,visits\nA,0,1,5,3\nB,2,0,1,2\nC,9,3,0,1\n"
    with notebook.page.expect_file_chooser() as chooser:
        button(lab, "Upload a file").click()
    chooser.value.set_files({"name": "line.csv", "mimeType": "text/csv", "buffer": table})
    expect(status(lab)).to_contain_text("3 cities, 6 visits")

    cell(lab, "From C to A").fill("0.5")
    solve(lab)  # the click itself must commit the edit
    assert notebook.value("[lab.solution.cost, lab.instance.visits]") == [2.5, [3, 2, 1]]
    expect(arc(lab, "A", "A")).to_have_attribute("aria-label", "A → A, 2 times")

    with notebook.page.expect_download() as download:
        button(lab, "Plan (CSV)").click()
    assert download.value.suggested_filename == "plan.csv"
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert [row["stops"] for row in rows] == list("ABCA")
    assert rows[-1]["running cost"] == "2.5"

    with notebook.page.expect_download() as script:
        button(lab, "Python code").click()
    exec(script.value.path().read_text(encoding="utf-8"), names := {})
    assert names["solution"].cost == 2.5


def test_a_file_beyond_jupyters_message_limit_arrives_and_an_empty_one_is_explained(notebook):
    lab = open_lab(notebook)
    chooser = lab.locator("input[type=file]").first
    padded = b"[[0, 1]," + b" " * 12_000_000 + b"[1, 0]]"
    chooser.set_input_files({"name": "big.json", "mimeType": "text/plain", "buffer": padded})
    expect(status(lab)).to_contain_text("2 cities")
    chooser.set_input_files({"name": "empty.csv", "mimeType": "text/csv", "buffer": b""})
    expect(lab.get_by_role("alert")).to_contain_text("empty.csv")


def test_every_method_solves_the_first_example(notebook):
    lab = open_lab(notebook)
    lab.get_by_label("Time limit").fill("")
    for method in mv.METHODS:
        lab.get_by_label("Method").select_option(method)
        button(lab, "Solve").click()
        notebook.wait_until(lambda m=method: f"method='{m}'" in notebook.value("lab.code"))
        expect(status(lab)).to_contain_text("✓")
        cost = notebook.value("lab.solution.cost")
        assert 32 <= cost <= (35 if method == "approx" else 32)


def test_stop_ends_a_long_run_and_keeps_the_best_tour(notebook):
    lab = open_lab(notebook, "mv.generate.changeover(16, 5, seed=1), method='polyspace'")
    lab.get_by_label("Literal").check()
    lab.get_by_label("Time limit").fill("inf")
    expect(lab.locator(".mvtsp-work")).to_contain_text("Estimated work")
    button(lab, "Solve").click()
    expect(status(lab)).to_contain_text(re.compile("Solving.*best tour.*lower bound"))
    button(lab, "Stop").click()
    expect(status(lab)).to_contain_text("Stopped.")
    expect(lab.locator(".mvtsp-plan")).to_contain_text("back to")
    assert notebook.value("lab.solution.status") == "feasible"


def test_the_run_is_plotted_and_its_cuts_can_be_stepped_through(notebook):
    lab = open_lab(notebook)
    lab.get_by_label("Start from").select_option("Two triangles")
    expect(node(lab, "A1")).to_be_visible()
    solve(lab)
    expect(lab.get_by_role("img", name="best tour 10, lower bound 10")).to_be_visible()
    button(lab, "The cuts on the way").click()
    picture = lab.get_by_role("group", name="A solution of the linear program")
    expect(picture.get_by_text("½", exact=True)).to_have_count(6)
    button(lab, "2").click()
    expect(lab).to_contain_text("Whole and connected")
    expect(picture.locator(".mvtsp-dashed")).to_have_count(0)


def test_forbid_a_move_and_drag_a_city(notebook):
    lab = open_lab(notebook)
    lab.get_by_label("Start from").select_option("Delivery round")
    solve(lab)
    origin, target = notebook.value("lab.solution.tour[:2]")
    click_arc(arc(lab, origin, target))
    button(lab, "Forbid this move").click()
    expect(cell(lab, f"From {origin} to {target}")).to_have_value("✕")
    expect(status(lab)).to_contain_text("Edited")
    solve(lab)
    expect(arc(lab, origin, target)).to_have_count(0)

    here, depot = (node(lab, city).bounding_box() for city in ("Harbour", "Depot"))
    before = notebook.value("lab.instance.cost('Harbour', 'Depot')")
    drag(node(lab, "Harbour"), (depot["x"] - here["x"]) / 2, (depot["y"] - here["y"]) / 2)
    expect(status(lab)).to_contain_text("Edited")
    after = notebook.value("lab.instance.cost('Harbour', 'Depot')")
    assert after == pytest.approx(before / 2, rel=0.2)


def test_the_keyboard_alone_edits_solves_and_steps(notebook):
    lab, keys = open_lab(notebook), notebook.page.keyboard
    cell(lab, "Visits of White").focus()
    for key in ("5", "Enter", "ArrowRight", "x", "Escape", "ArrowRight", "q", "Enter"):
        keys.press(key)
    expect(lab.get_by_role("alert")).to_contain_text("the cost from Cream to Cream")
    expect(cell(lab, "From Cream to Cream")).to_have_value("0")
    button(lab, "Solve").press("Enter")
    expect(status(lab)).to_contain_text("Proved optimal")
    assert notebook.value("[lab.instance.visits[0], lab.instance.costs[1][0]]") == [5, 3]

    button(lab, "Back").press("Space")
    last = notebook.value("lab.solution.tour[-1]")
    expect(node(lab, last)).to_have_class(re.compile("mvtsp-lit"))
    expect(arc(lab, last, "White")).to_have_class(re.compile("mvtsp-lit"))

    node(lab, "White").press("ArrowRight")
    expect(node(lab, "Cream")).to_be_focused()
    keys.press("Enter")
    expect(cell(lab, "Visits of Cream")).to_have_class(re.compile("mvtsp-pointed"))


def test_the_keyboard_moves_a_city_and_zooms(notebook):
    lab = open_lab(notebook)
    white = node(lab, "White")
    expect(white).to_have_attribute("transform", re.compile("translate"))
    x, y = map(float, re.findall(r"[\d.]+", white.get_attribute("transform")))
    moved = f"translate({x:.1f},{y + 12:.1f})"
    white.press("Shift+ArrowDown")
    expect(white).to_have_attribute("transform", moved)
    assert notebook.value("list(lab._canvas.view.dragged)") == ["White"]
    white.press("+")
    expect(white).not_to_have_attribute("transform", moved)
    white.press("0")
    expect(white).to_have_attribute("transform", moved)


def test_the_player_plays(notebook):
    lab = open_lab(notebook)
    solve(lab)
    lab.locator(".widget-play button").first.click()
    expect(lab.get_by_label("At stop")).not_to_have_value("1")


def test_a_hundred_cities_stay_legible_and_editable(notebook):
    lab = open_lab(notebook, "mv.generate.changeover(100, 10, seed=1)")
    expect(lab.locator("[data-node]")).to_have_count(100)
    assert overlapping_nodes(lab) == 0
    lab.locator(".mvtsp-grid").evaluate("grid => grid.scrollTo(1e6, 1e6)")
    corner = cell(lab, "From 99 to 98")
    expect(corner).to_have_value(str(notebook.value("lab.instance.cost(99, 98)")))
    corner.fill("7")
    corner.press("Enter")
    expect(status(lab)).to_contain_text("Edited")
    assert notebook.value("lab.instance.cost(99, 98)") == 7


def test_labels_stay_text(notebook):
    labels = [HOSTILE_LABEL, "$x^2$"]
    lab = open_lab(notebook, f"mv.Instance([[0, 1], [1, 0]], labels={labels})")
    solve(lab)
    click_arc(arc(lab, *labels))
    for view in (".mvtsp-graph", ".mvtsp-grid", ".mvtsp-plan", ".mvtsp-tape", ".mvtsp-ends"):
        for label in labels:
            expect(lab.locator(view).first).to_contain_text(label)
    button(lab, "Forbid this move").click()
    button(lab, "Solve").click()
    expect(lab.get_by_role("alert")).to_contain_text(re.compile(r"<img src=x|\$x\^2\$"))
    expect(lab.locator("img, mjx-container")).to_have_count(0)


def test_the_panel_follows_the_theme(notebook):
    lab = open_lab(notebook)
    text = node(lab, "White").locator("text").first
    notebook.use_theme(dark=True)
    expect(text).to_have_css("fill", "rgb(255, 255, 255)")
    notebook.use_theme(dark=False)
    expect(text).to_have_css("fill", "rgb(0, 0, 0)")
