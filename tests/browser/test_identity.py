import re

from playwright.sync_api import expect

from tests.browser.harness import LAPTOP, PHONE, arc, click_arc, node
from tests.browser.test_explorers import graph, show

# What reaches beyond the panel's right edge, or must be scrolled to sideways.
CLIPPED = """panel => [...panel.querySelectorAll(".mvtsp-cuts *, .mvtsp-polynomials *")]
    .filter(part => part.getBoundingClientRect().right > panel.getBoundingClientRect().right
        || part.matches(".mvtsp-scroll") && part.scrollWidth > part.clientWidth + 1).length"""


def monomials(panel, name):
    return panel.locator(f'.mvtsp-polynomials button[data-key$=" {name}"]')


def test_switching_an_arc_changes_the_polynomial(notebook):
    panel = show(notebook, "IdentityExplorer()")
    expect(monomials(panel, "P")).to_have_count(6)
    click_arc(arc(graph(panel, "The graph G"), "a", "b"))
    expect(monomials(panel, "P")).to_have_text(
        ["xacxbaxcb", "2xaaxbcxcb", "2xacxbbxca", "4xaaxbbxcc"]
    )
    panel.get_by_role("button", name="GF(2)").click()
    expect(monomials(panel, "P")).to_have_text(["xacxbaxcb"])
    expect(monomials(panel, "R")).to_have_text(["xacxbaxcb"])
    panel.locator(".mvtsp-cuts tbody tr").last.click()
    expect(panel).to_contain_text("3 components")
    panel.get_by_role("button", name="Draw a random point").click()
    expect(panel.locator(".mvtsp-point")).to_contain_text(re.compile(r"P = R = [1-9]"))
    assert notebook.value("len(panel.graph.edges)") == 8


def test_the_identity_explorer_by_keyboard(notebook):
    panel = show(notebook, "IdentityExplorer()")
    keyboard = notebook.page.keyboard
    arc(graph(panel, "The graph G"), "c", "c").press("Enter")
    expect(monomials(panel, "P")).to_have_count(4)
    monomials(panel, "P").first.focus()
    keyboard.press("ArrowRight")
    keyboard.press("Enter")
    expect(monomials(panel, "P").nth(1)).to_have_attribute("aria-pressed", "true")
    expect(monomials(panel, "P").nth(1)).to_be_focused()
    keyboard.press("Tab")
    expect(panel.locator(".mvtsp-cuts :focus")).to_have_count(1)
    panel.get_by_label("Raise visits(b)").press("Space")
    expect(node(graph(panel, "bipartite"), "b₂")).to_have_count(2)
    expect(panel.get_by_label("Raise visits(b)")).to_be_focused()


def test_terms_that_cancel_are_in_sight_on_a_laptop_and_a_phone(notebook):
    complete = "nx.DiGraph((u, v) for u in 'abcdef' for v in 'abcdef')"
    panel = show(notebook, f"IdentityExplorer({complete})")
    for example, rows in ("Your graph", 31), ("Three cities, twice each", 18):
        panel.get_by_label("Start from").select_option(example)
        expect(panel.locator(".mvtsp-cuts tbody tr")).to_have_count(rows)
        clipped = []
        for size in PHONE, LAPTOP:
            notebook.resize(size)
            clipped.append(panel.evaluate(CLIPPED))
        assert clipped == [0, 0]
    panel.get_by_label("Later of 120 matchings").click()
    expect(panel.locator(".mvtsp-polynomials")).to_contain_text("7–12")


def test_each_small_step_answers_a_click(notebook):
    panel = show(notebook, "MatchingStep()")
    click_arc(arc(graph(panel, "The matching"), "c", "c"))
    expect(panel).to_contain_text("2 components: ab | c")
    panel = show(notebook, "CutStep()")
    node(panel, "b").click()
    expect(panel).to_contain_text("a → b and b → a cross the line")
    panel = show(notebook, "CancellingStep()")
    panel.locator("button", has_text="xaaxbbxcc").click()
    expect(panel).to_contain_text("1 + 1 + 1 + 1 = 0")
    panel = show(notebook, "CopiesStep()")
    panel.get_by_label("Raise visits(b)").click()
    expect(node(graph(panel, "The matching"), "b₂")).to_have_count(2)
    panel = show(notebook, "FieldStep()")
    panel.get_by_title("3 × 5").click()
    expect(panel).to_contain_text("3 × 5 = 4")


def test_a_cut_parts_the_whole_picture_and_no_arc_passes_a_third_city(notebook):
    panel = notebook.show("from mvtsp_widgets import CutStep\n(step := CutStep())")
    touched = """panel => [...panel.querySelectorAll("[data-arc]")].flatMap(arc => {
        const line = arc.querySelector(".mvtsp-line"), step = line.getTotalLength() / 50;
        const points = Array.from({length: 50}, (_, i) =>
            line.getPointAtLength(i * step).matrixTransform(line.getScreenCTM()));
        return [..."abc"].filter(city => !arc.dataset.arc.includes(city)).filter(city => {
            const box = panel.querySelector(`[data-node=${city}] rect`).getBoundingClientRect();
            return points.some(({x, y}) =>
                x > box.left && x < box.right && y > box.top && y < box.bottom);
        });
    })"""
    panel.page.emulate_media(reduced_motion="reduce")
    for city, inside in ("b", "a"), ("c", "ac"), ("b", "abc"), ("c", "ab"):
        node(panel, city).click()
        notebook.wait_until(lambda inside=inside: "".join(notebook.value("step._cut")) == inside)
        for choice in panel.locator(".mvtsp-choices button").all():
            choice.click()
            expect(choice).to_have_attribute("aria-pressed", "true")
            assert panel.evaluate(touched) == []
    panel.page.emulate_media(reduced_motion="no-preference")
    line = panel.get_by_label("the cut", exact=True).bounding_box()
    top, bottom = (node(panel, city).bounding_box() for city in "ac")
    assert line["y"] < top["y"] and line["y"] + line["height"] > bottom["y"] + bottom["height"]
