import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import HOSTILE_LABEL, arc, node

IMPORTS = "import mvtsp_kit as mv, networkx as nx\nfrom mvtsp_widgets import *\n"
LABELS = [HOSTILE_LABEL, "$b$", '" onfocus="alert(1)']
INSTANCE = f"mv.Instance([[0, 1, 5], [2, 0, 1], [9, 3, 0]], [3, 2, 2], labels={LABELS!r})"


def show(notebook, call):
    return notebook.show(f"{IMPORTS}panel = {call}\npanel")


def graph(panel, name):
    return panel.get_by_role("group", name=name)


def test_the_kernel_stays_small_to_the_end_of_the_slider(notebook):
    panel = show(notebook, "KernelExplorer()")
    panel.get_by_role("slider").press("End")
    expect(panel.locator(".mvtsp-bars b")).to_have_text(["12,000,000,000,000,000,000", "80"])
    panel.get_by_role("button", name="Solve the kernel").press("Enter")
    expect(panel).to_contain_text("An optimal tour costs")
    expect(graph(panel, "What is left, solved").locator(".mvtsp-dashed").first).to_be_attached()
    assert notebook.value("panel.solution.tour.length") == 12 * 10**18
    panel.get_by_role("slider").press("Home")
    expect(panel).to_contain_text("Nothing to fix yet")


def test_steps_layers_and_another_parent(notebook):
    panel = show(notebook, "TreeExplorer()")
    depth = panel.get_by_role("slider")
    panel.locator(".mvtsp-steps button").nth(1).click()
    expect(panel).to_contain_text("The first leaf is g")
    depth.press("ArrowLeft")
    expect(panel).to_contain_text("R keeps 5 of 9")
    expect(graph(panel, "flow network").get_by_label("(connect)")).to_have_count(4)
    layers = graph(panel, "leaf layers")
    node(layers, "f").click()
    expect(panel).to_contain_text("new parent of f")
    node(layers, "i").press("Enter")
    expect(arc(layers, "i", "f")).to_be_attached()
    panel.get_by_label("Raise the children of a").click()
    expect(panel).to_contain_text("add up to 9")


@pytest.mark.parametrize(
    "call",
    [
        f"IdentityExplorer(nx.complete_graph({LABELS!r}, nx.DiGraph))",
        f"KernelExplorer({INSTANCE})",
        f"TreeExplorer({INSTANCE})",
    ],
    ids=["identity", "kernel", "tree"],
)
def test_labels_stay_text_and_both_themes_are_legible(notebook, call):
    panel = show(notebook, call)
    expect(panel).to_contain_text(HOSTILE_LABEL)
    expect(panel.locator("img, [onfocus], mjx-container")).to_have_count(0)
    for dark in (True, False):
        notebook.use_theme(dark)
        ink, paper = (
            sum(map(int, re.findall(r"\d+", colour)[:3])) / 3
            for colour in panel.evaluate(
                """panel => [
                    getComputedStyle(panel.querySelector(".mvtsp-sheet b")).color,
                    getComputedStyle(panel).backgroundColor,
                ]"""
            )
        )
        assert (ink - paper if dark else paper - ink) > 150
