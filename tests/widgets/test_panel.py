"""What every panel has from its base: it frees its parts, and it leaves a still picture."""

import gc
import weakref

import ipywidgets as w
import pytest
from ipywidgets.widgets.widget import _instances as open_widgets
from matplotlib.mathtext import MathTextParser

import mvtsp_kit as mv
import mvtsp_widgets
from mvtsp_widgets import SolverLab
from mvtsp_widgets.frame import still
from mvtsp_widgets.frame.controls import Text, column
from mvtsp_widgets.panel import Panel
from tests.widgets.controls import control, settle, type_into

EXPORTED = [getattr(mvtsp_widgets, name) for name in mvtsp_widgets.__all__]
PANELS = [kind for kind in EXPORTED if issubclass(kind, Panel)]


@pytest.mark.parametrize("kind", PANELS)
def test_a_closed_panel_leaves_nothing_behind(kind):
    before = set(open_widgets)
    panel = kind()
    assert len(set(open_widgets) - before) > 10
    panel.close()
    panel.close()
    settle()
    assert [open_widgets[key] for key in set(open_widgets) - before] == []
    gone = weakref.ref(panel)
    del panel
    gc.collect()
    assert gone() is None


@pytest.mark.parametrize("kind", PANELS)
def test_a_still_leaves_matplotlib_s_formula_parser_to_the_user_s_thread(kind, monkeypatch):
    formulas, parse = [], MathTextParser.parse
    monkeypatch.setattr(
        MathTextParser,
        "parse",
        lambda self, s, *a, **k: formulas.append(s) or parse(self, s, *a, **k),
    )
    panel = kind()
    panel._snapshot("")
    if kind in (SolverLab, mvtsp_widgets.Planner, mvtsp_widgets.KernelExplorer):
        panel.solve()
        panel._snapshot("")
    panel.close()
    assert not formulas


def test_a_question_keeps_its_controls_until_it_changes():
    planner = mvtsp_widgets.Planner(mv.Instance(mv.read(b",A,B\nA,,1\nB,2,\n").matrix, 2))
    (card,) = planner._questions.box.children
    planner._refresh()
    assert planner._questions.box.children == (card,)
    control(planner, "Yes, it costs nothing").click()
    assert card.comm is None and planner.solve().cost == 3


def test_closing_stops_the_work():
    lab = SolverLab(mv.generate.changeover(16, 5, seed=1), method="polyspace")
    control(lab, "Literal").value = True
    control(lab, "Time limit (s)").value = "inf"
    control(lab, "Solve").click()
    lab.close()
    settle()  # which would otherwise take years
    assert lab.solution is None


class Note(Panel):
    def __init__(self):
        super().__init__("Note", "")
        self.kept = Text("first")
        self.box = column(self.kept)
        self._arrange(self.box)

    def _summary(self):
        return self.kept.value

    def _picture(self, figure):
        assert self.kept.value != "broken"


def test_a_replaced_child_is_closed_unless_an_attribute_holds_it():
    note = Note()
    note.box.children = [column(w.Button())]
    count = len(open_widgets)
    for _ in range(3):
        note.box.children = [column(w.Button())]
        note.box.children[0].children = [w.Button()]
    assert len(open_widgets) == count
    assert note.kept.comm is not None


@pytest.fixture
def outputs(monkeypatch):
    """The versions of a panel's still picture, as an open notebook would get them."""
    versions = []

    class Handle:
        def update(self, bundle, raw):
            versions.append(bundle)

    monkeypatch.setenv("JPY_SESSION_NAME", "a.ipynb")
    monkeypatch.setattr(still, "display", lambda bundle, **_: versions.append(bundle) or Handle())
    return versions


def test_the_still_follows_the_panel_but_its_text_stays_for_nbval(outputs):
    note = Note()
    note._ipython_display_()
    note.kept.show("second")
    note._still.wait()
    first, second = outputs
    assert first["text/plain"] == second["text/plain"] == "Note(first)"
    assert first["image/png"] != second["image/png"]
    assert set(second) == {"text/plain", "image/png"}


def test_a_still_that_cannot_be_drawn_is_withdrawn(outputs):
    note = Note()
    note._ipython_display_()
    note.kept.show("broken")
    note._still.wait()
    assert outputs[-1]["image/png"] == still.BLANK


def test_closing_leaves_the_last_state(outputs):
    note = Note()
    note._ipython_display_()
    note.kept.show("second")
    note.close()
    assert len(outputs) == 2


def test_outside_an_open_notebook_a_panel_is_one_output(monkeypatch):
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    note = Note()
    with pytest.raises(NotImplementedError):
        note._ipython_display_()
    kinds = {"text/plain", "image/png", "application/vnd.jupyter.widget-view+json"}
    assert set(note._repr_mimebundle_()) == kinds


def copied(panel):
    """The panel that the code of "Copy as a cell" opens."""
    *statements, shown = panel._cell().splitlines()
    exec("\n".join(statements), names := {})
    return names[shown]


def test_a_copied_lab_has_the_edits_the_settings_and_the_result():
    lab = SolverLab(method="approx", epsilon=0.5, time_limit=None)
    type_into(lab, 0, 1, "x")
    assert copied(lab).solution is None
    lab.solve()
    control(lab, "Method").value = "berger"  # which has not been run
    again = copied(lab)
    assert (again.instance, again.solution) == (lab.instance, lab.solution)
    assert (control(again, "ε").value, control(again, "Time limit (s)").value) == ("0.5", "")


def test_a_copied_lab_has_the_tour_of_a_run_that_was_cut_off():
    instance = mv.generate.changeover(16, 5, seed=1)
    lab, best = SolverLab(instance, method="polyspace", literal=True), mv.solve(instance)
    assert lab.solve(initial=best.tour, time_limit=0).status == "feasible"
    assert copied(lab).solution.cost == best.cost


def test_a_copied_race_and_kernel_have_their_results():
    race = mvtsp_widgets.SolverRace(sweep=None, methods=["dp"], time_limit=None)
    race.run()
    assert copied(race).solutions == race.solutions
    explorer = mvtsp_widgets.KernelExplorer(factor=10**18)
    assert explorer.solve() == copied(explorer).solution
