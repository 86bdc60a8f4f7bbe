import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import HOSTILE_LABEL, LAPTOP, PHONE, overlapping_nodes
from tests.support import best_sequence

IMPORTS = "import mvtsp_kit as mv\nfrom mvtsp_widgets import *\n"
LONG_NAMES = [f"Greek Style Strawberry {grams}g" for grams in (150, 450, 750)]
LONG = f"mv.Instance([[0, 1, 5], [2, 0, 1], [9, 3, 0]], [2, 1, 1], labels={LONG_NAMES})"
# Free repeats, so the flow alone is no tour; and no two tours cost the same.
COSTS, VISITS = [[0, 4, 1], [2, 0, 3], [4, 1, 0]], [2, 1, 1]


def show(notebook, call):
    return notebook.show(f"{IMPORTS}player = {call}; player")


def press(panel, name):
    """Press a button, and wait for the step that it leads to."""
    place = panel.locator(".mvtsp-place")
    before = place.inner_text().strip()
    panel.get_by_role("button", name=re.compile(f"{name}$")).click()
    expect(place).not_to_have_text(before)


def is_at_the_end(panel):
    step, steps = panel.locator(".mvtsp-place").inner_text().strip().split(" of ")
    return step == steps


@pytest.mark.parametrize("algorithm", ["kernel", "algebraic", "approx", "dp", "polyspace"])
def test_stepping_leads_to_the_optimum(notebook, algorithm):
    panel = show(notebook, f"AlgorithmPlayer({algorithm!r}, mv.Instance({COSTS}, {VISITS}))")
    marked = panel.locator(".mvtsp-code .mvtsp-marked")
    expect(marked).to_contain_text("d, k = unpack(instance)")
    for _ in range(4):
        press(panel, "Step")
    while not is_at_the_end(panel):
        press(panel, "Next improvement")
        expect(marked).to_be_in_viewport()
    expect(marked).to_contain_text("return labelled(")
    expect(panel.get_by_role("status")).to_contain_text("This tour costs")
    found, optimum = int(panel.locator(".mvtsp-facts b").inner_text()), best_sequence(COSTS, VISITS)
    assert optimum <= found <= optimum * (1.5 if algorithm == "approx" else 1)
    assert notebook.value("sum(player.result.values())") == sum(VISITS)


def test_play_pause_back_and_another_algorithm(notebook):
    panel = show(notebook, "AlgorithmPlayer()")
    press(panel, "Play")
    panel.get_by_role("button", name="Pause").click()
    expect(panel.get_by_role("button", name="Play")).to_be_visible()
    step = notebook.value("player.step")
    expect(panel.locator(".mvtsp-place")).to_contain_text(f"{step} of")
    press(panel, "Back")
    assert notebook.value("player.step") == step - 1
    panel.get_by_label("Algorithm", exact=True).select_option("Kernel (Theorem 3.4)")
    expect(panel).to_contain_text("One flow will show")
    panel.get_by_role("slider").press("End")
    expect(panel).to_contain_text("This tour costs 144")


def test_it_fits_a_laptop_and_a_phone(notebook):
    panel = show(notebook, f"AlgorithmPlayer('polyspace', {LONG})")
    heights = set()
    for _ in range(4):
        press(panel, "Step")
        expect(panel).to_be_in_viewport(ratio=1)
        heights.add(panel.bounding_box()["height"])
    assert len(heights) == 1
    notebook.resize(PHONE)
    assert panel.evaluate("panel => panel.scrollWidth <= panel.clientWidth")
    assert overlapping_nodes(panel) == 0
    notebook.resize(LAPTOP)


def test_tree_explorer_tells_long_names_apart_on_a_phone(notebook):
    panel = show(notebook, f"TreeExplorer({LONG})")
    notebook.resize(PHONE)
    heads = panel.locator(".mvtsp-steppers .mvtsp-name").all_inner_texts()
    assert [head[-4:] for head in heads] == ["150g", "450g", "750g"]
    assert panel.evaluate("panel => panel.scrollWidth <= panel.clientWidth")
    assert overlapping_nodes(panel) == 0


def test_labels_stay_text(notebook):
    instance = f"mv.Instance({COSTS}, 9, labels=['$b$', {HOSTILE_LABEL!r}, 'c'])"
    panel = show(notebook, f"AlgorithmPlayer('dp', {instance})")
    press(panel, "Step")
    expect(panel.get_by_role("status")).to_contain_text(HOSTILE_LABEL)
    expect(panel.locator("img, mjx-container")).to_have_count(0)
