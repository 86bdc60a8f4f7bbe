"""The time from a click in IdentityExplorer or AlgorithmPlayer to the repainted page."""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from benchmarks import report
from mvtsp_widgets.course.identity import terms
from mvtsp_widgets.course.identity.toys import EXAMPLES
from mvtsp_widgets.course.player.panel import STORIES
from tests.browser import harness

ROUNDS = 6
GRAPHS = [
    "Three cities, every move",
    "In differs from Out",
    "Five cities, every move",
    "Three cities, twice each",
]
MOST_STEPS = 30
SIX_CITIES = "mv.generate.changeover(6, 3, seed=1)"

# The baseline is the least that any widget can take: a button that changes one word.
BASELINE = """
import ipywidgets as w
from mvtsp_widgets.frame.controls import Text
from mvtsp_widgets.panel import Panel
class Bare(Panel):
    _summary, _picture = lambda self: "", lambda self, figure: None
bare, word = Bare("", ""), Text("0", css="word")
bare._arrange(bare._button("Go", lambda: word.show(int(word.value) + 1)), word)
bare
"""

# Times from the next press to two frames after the last change that follows it.
STOPWATCH = """([panel, watched]) => {
    window.lap = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error("the click changed nothing")), 60000);
        let began, settling;
        const start = () => (began = performance.now());
        addEventListener("pointerdown", start, { once: true, capture: true });
        const text = () => panel.querySelector(watched).innerHTML;
        const before = text();
        const changes = new MutationObserver(() => {
            if (text() === before) return;
            requestAnimationFrame(() => requestAnimationFrame(() => {
                const taken = performance.now() - began;
                clearTimeout(settling);
                settling = setTimeout(() => (changes.disconnect(), resolve(taken)), 150);
            }));
        });
        changes.observe(panel, { childList: true, attributes: true, subtree: true });
    });
}"""


def laps(panel, watched, gesture, rounds=ROUNDS):
    """Milliseconds for each of several clicks, after a first one that does not count."""
    taken = []
    for number in range(rounds + 1):
        panel.page.evaluate(STOPWATCH, [panel.element_handle(), watched])
        gesture(number)
        taken.append(panel.page.evaluate("lap"))
    return taken[1:]


def clicks(panel):
    """What to watch, and the gesture, for each kind of click."""
    loop = harness.arc(panel.get_by_role("group", name="The graph G"), "a", "a")
    table, rings = panel.locator(".mvtsp-cuts"), panel.locator(".widget-toggle-buttons button")
    other = 'button:not([aria-pressed="true"])'
    return {
        "monomial": (".mvtsp-cuts", lambda _: table.locator(f"tbody {other}").first.click()),
        "cut": (".mvtsp-cuts", lambda _: table.locator(f"thead {other}").last.click()),
        "ring": (".mvtsp-cuts", lambda i: rings.nth(1 - i % 2).click()),
        "random point": (".mvtsp-point", lambda _: panel.get_by_text("Draw a random").click()),
        "arc": (".mvtsp-cuts", lambda _: harness.click_arc(loop)),
    }


def spelled(taken):
    return f"{statistics.median(taken):.0f} ({max(taken):.0f})"


def measure(notebook):
    bare = notebook.show(BASELINE)
    floor = laps(bare, ".word", lambda _: bare.get_by_role("button").click())
    rows = []
    for name in GRAPHS:
        panel = notebook.show("from mvtsp_widgets import IdentityExplorer\nIdentityExplorer()")
        panel.get_by_text("Draw a random").click()  # the first use loads galois
        expect(panel.locator(".mvtsp-point")).to_contain_text("P = R")
        panel.get_by_label("Start from").select_option(name)
        toy = EXAMPLES[name].toy
        shown = sum(len(page.shown) for page in terms.pages(toy, {}))
        expect(panel.locator(".mvtsp-cuts tbody tr")).to_have_count(shown)
        times = [spelled(laps(panel, *click)) for click in clicks(panel).values()]
        rows.append([name, len(toy.B.out_copies), len(toy.matchings), *times])
    return (
        "Milliseconds from a click in IdentityExplorer to the repainted page: the median of "
        f"{ROUNDS} clicks after the first, and the slowest in brackets. The target is 500. "
        f"A button that changes one word takes {spelled(floor)}.\n\n"
        + report.table(["graph", "ℓ", "matchings", *clicks(panel)], rows)
    )


def player_row(notebook, title, arguments):
    """Time the last steps of a run, when its tables are fullest."""
    imports = "import mvtsp_kit as mv; from mvtsp_widgets import AlgorithmPlayer"
    panel = notebook.show(f"{imports}\nplayer = AlgorithmPlayer({arguments}); player")
    steps = notebook.value("player.steps")
    first = max(1, steps - MOST_STEPS - 1)
    notebook.value(f"setattr(player, 'step', {first})")
    expect(panel.locator(".mvtsp-place")).to_contain_text(f"{first} of")
    button = panel.get_by_role("button", name="Step")
    taken = laps(panel, ".mvtsp-place", lambda _: button.click(), steps - first - 1)
    return [title, steps, spelled(taken)]


def measure_player(notebook):
    runs = {name: repr(name) for name in STORIES}
    runs |= {f"{name}, six cities": f"{name!r}, {SIX_CITIES}" for name in ("dp", "polyspace")}
    return (
        "Milliseconds from a click on Step in AlgorithmPlayer to the repainted page: the median "
        f"over the last {MOST_STEPS} steps of each example, and the slowest in brackets. The "
        "target is 500.\n\n"
        + report.table(["run", "steps", "step"], [player_row(notebook, *r) for r in runs.items()])
    )


def main():
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        harness.write_empty_notebook(folder / "explorer.ipynb")
        with harness.jupyter_lab(folder / "home", folder) as server:
            browser = harness.launch(playwright)
            notebook = harness.Notebook(browser, server, "explorer.ipynb")
            markdown = f"{measure(notebook)}\n\n{measure_player(notebook)}"
            browser.close()
    report.publish("explorer", markdown)


if __name__ == "__main__":
    main()
