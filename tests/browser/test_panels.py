"""What all panels share: legible names, a narrow window, saved notebooks, and Notebook 7."""

import base64
import json
import re
from itertools import count, takewhile

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser import harness
from tests.drawing.test_names import products

IMPORTS = "import mvtsp_kit as mv\nfrom mvtsp_widgets import *\n"


def line(n):
    """Code for an instance of n products with long names."""
    return f"mv.Instance(mv.generate.changeover({n}, 1, seed=1).costs, 2, labels={products(n)})"


def solve(lab):
    lab.get_by_role("button", name=re.compile(r"Solve$")).click()
    expect(lab).to_contain_text("Proved optimal")


@pytest.mark.parametrize("n", [12, 40, 200])
def test_every_product_can_be_told_apart_on_a_laptop_and_at_420_px(notebook, n):
    graph = notebook.show(f"{IMPORTS}SolverLab({line(n)})").locator(".mvtsp-graph").first
    expect(graph.locator("[data-node] tspan").first).to_be_attached()
    for size in harness.LAPTOP, harness.PHONE:
        notebook.resize(size)
        assert harness.overlapping_nodes(graph) == 0
        names = graph.locator(".mvtsp-node-name").all_text_contents()
        assert len(set(names) - {""}) == n
        if names[-1] == str(n):
            expect(graph.get_by_role("listitem")).to_have_text(products(n))
    harness.node(graph, products(n)[5]).hover()
    expect(graph.locator(".mvtsp-pointed-at")).to_contain_text(products(n)[5])


@pytest.mark.parametrize("name", ["SolverLab", "SolverRace", "KernelExplorer"])
def test_a_panel_fits_a_window_of_420_px(notebook, name):
    panel = notebook.show(f"{IMPORTS}{name}({line(12)})")
    notebook.resize(harness.PHONE)
    assert panel.evaluate("panel => panel.scrollWidth - panel.clientWidth") == 0
    assert panel.bounding_box()["width"] < harness.PHONE["width"]


def test_in_notebook_7_a_result_is_saved_and_can_be_copied_as_a_cell(
    browser, server, served_folder
):
    path = served_folder / "saved.ipynb"
    harness.write_empty_notebook(path)
    notebook = harness.Notebook(browser, server, path.name, route="notebooks")
    page = notebook.page
    lab = notebook.show(f"{IMPORTS}lab = SolverLab()\nlab")
    picture = page.locator(".jp-RenderedImage img")
    expect(picture).to_be_hidden()
    lab.get_by_label("Start from").select_option("Delivery round")
    solve(lab)
    notebook.value("lab._still.wait()")
    expect(picture).to_have_attribute(
        "src", re.compile(re.escape(notebook.value("lab._header.still_ending")))
    )
    result = picture.get_attribute("src").partition(",")[2].strip()
    assert b"optimal, cost 397" in base64.b64decode(result)  # in the PNG's title field

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    lab.get_by_role("button", name="Copy as a cell").click()
    expect(lab).to_contain_text("Copied")
    cell = page.evaluate("navigator.clipboard.readText()")

    notebook.command("docmanager:save")
    (saved,) = json.loads(path.read_text(encoding="utf-8"))["cells"]
    texts = [output["data"].get("text/plain") for output in saved["outputs"]]
    assert texts == [["SolverLab(6 cities, 12 visits; not solved yet)"], None]  # as nbval will see
    exported, _ = HTMLExporter().from_notebook_node(nbformat.read(path, as_version=4))
    assert result in exported
    assert "not solved yet" not in exported

    assert notebook.complaints == []  # on a new kernel, Jupyter itself complains of the old widget
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    page.reload()
    notebook.wait_for_kernel()
    expect(picture.first).to_be_visible()
    assert result in picture.first.get_attribute("src")
    expect(notebook.show(cell)).to_contain_text("Proved optimal")
    assert notebook.value("lab.solution.cost") == 397
    page.close()


def test_a_view_that_starts_late_still_hears_from_python(notebook):
    notebook.page.evaluate(
        """() => {
            window.realTimeout = AbortSignal.timeout;
            AbortSignal.timeout = (ms) => realTimeout.call(AbortSignal, ms === 2000 ? 0 : ms);
        }"""
    )
    try:
        planner = notebook.show("from mvtsp_widgets import Planner\nPlanner()")
        harness.button(planner, "Solve").click()
        planner.get_by_role("tab", name="Data").click()
        planner.get_by_label("Add a product").fill("Umber")
        planner.get_by_label("Add a product").press("Enter")
        expect(harness.cell(planner, "Name of Umber")).to_be_attached()
    finally:
        notebook.page.evaluate("() => { AbortSignal.timeout = realTimeout; }")
    assert any("Failed to initialize model" in text for text in notebook.complaints)
    notebook.complaints.clear()


def saved_title(path):
    """What the picture in a saved notebook says of itself."""
    try:
        outputs = json.loads(path.read_text(encoding="utf-8"))["cells"][0]["outputs"]
    except ValueError:  # it is being written
        return ""
    picture = base64.b64decode(outputs[0]["data"]["image/png"]) if outputs else b""
    return picture[:400].decode("latin-1")


def test_ctrl_s_in_a_panel_saves_what_is_on_screen_also_after_a_reload(
    browser, server, served_folder
):
    harness.write_empty_notebook(path := served_folder / "keys.ipynb")
    notebook = harness.Notebook(browser, server, path.name, "lab/workspaces/keys/tree")
    notebook.show(f"{IMPORTS}SolverLab()")
    for example, cost in ("Delivery round", 397), ("Paint line", 32):
        lab = notebook.panel()
        lab.get_by_label("Start from").select_option(example)
        solve(lab)
        result = f"optimal, cost {cost}"
        assert result not in saved_title(path)
        notebook.page.keyboard.press("Control+s")
        notebook.wait_until(lambda result=result: result in saved_title(path))
        notebook.page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty")
        assert result in saved_title(path)  # and no later save has put an older picture back
        notebook.page.reload()
        notebook.wait_for_kernel()
    notebook.page.close()


_OUT_OF_FRAME = """arcs => arcs.filter(arc => {
    const [a, frame] = [arc, arc.ownerSVGElement].map(each => each.getBoundingClientRect());
    return a.left < frame.left || a.top < frame.top
        || a.right > frame.right || a.bottom > frame.bottom;
}).map(arc => arc.parentNode.dataset.arc)"""
_NOTE_CLICKS = """() => {
    window.clicked = [];
    const note = ({target}) => clicked.push(target.closest("[data-node]")?.dataset.node);
    addEventListener("pointerup", note, true);
}"""


@pytest.mark.parametrize(
    "panel",
    ["TreeExplorer()", "IdentityExplorer()", "CutStep()", "SolverLab()", "KernelExplorer()"],
)
def test_every_node_takes_a_real_click_and_no_arc_leaves_its_frame(notebook, panel):
    shown, page = notebook.show(f"{IMPORTS}{panel}"), notebook.page
    expect(shown.locator("[data-node]").first).to_be_visible()
    assert shown.locator(".mvtsp-line").evaluate_all(_OUT_OF_FRAME) == []
    page.evaluate(_NOTE_CLICKS)
    nodes = shown.locator("[data-node][role=button]").filter(visible=True)
    for place in takewhile(lambda place: place < nodes.count(), count()):  # a click may change it
        name = nodes.nth(place).get_attribute("data-node")
        nodes.nth(place).locator("rect").hover(force=True)
        page.mouse.down()
        page.mouse.up()
        assert page.evaluate("clicked.at(-1)") == name
        notebook.value("0")  # by now the click has been answered


def test_the_solved_kernel_stands_beside_the_other_pictures(notebook):
    explorer = notebook.show(f"{IMPORTS}KernelExplorer()")
    notebook.resize(harness.LAPTOP | {"width": 1116})  # as with the file browser open
    harness.button(explorer, "Solve the kernel").click()
    graphs = explorer.locator(".mvtsp-graph").filter(visible=True)
    expect(graphs).to_have_count(4)
    expect(graphs.last.locator("[data-arc]").first).to_be_attached()
    assert len({graph.bounding_box()["y"] for graph in graphs.all()}) == 1
    assert explorer.locator(".mvtsp-line").evaluate_all(_OUT_OF_FRAME) == []
