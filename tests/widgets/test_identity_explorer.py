import re

import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_kit.drawing.scene import Arc
from mvtsp_kit.polynomials import MatchingGraph
from mvtsp_widgets import IdentityExplorer
from mvtsp_widgets.course.identity.toys import EXAMPLES
from tests.widgets.controls import control, press, text_of
from tests.widgets.gestures import click, click_arc, click_node, sheet, sheet_text, view


def polynomials(panel):
    return re.search("P=(.*)R=(.*)Padds", sheet_text(panel, "mvtsp-polynomials")).groups()


def use_gf2(panel):
    panel._ring.label = "GF(2)"


def test_the_switch_makes_the_disconnected_matchings_vanish():
    panel, tours = IdentityExplorer(), "xabxbcxca+xacxbaxcb"
    others = "+2xaaxbcxcb+2xabxbaxcc+2xacxbbxca+4xaaxbbxcc"
    assert polynomials(panel) == (tours + others, tours)
    assert "P ≠ R" in text_of(panel)
    use_gf2(panel)
    assert polynomials(panel) == (tours, tours)
    assert "4 disconnected matchings vanished, and 2 connected ones remain" in text_of(panel)
    assert sheet(panel, "mvtsp-cuts").value.count("mvtsp-vanished") == 4


def test_every_term_can_be_reached_and_those_that_cancel_are_shown_at_once():
    panel, seen = IdentityExplorer(), set()
    control(panel, "Start from").value = "Three cities, twice each"
    P, R = polynomials(panel)
    assert "592connectedmatchings" in P and "592connectedmatchings" in R
    assert "120matchingsof2components" in P and "8matchingsof3components" in P
    for _ in range(20):
        shown = sheet(panel, "mvtsp-polynomials").value
        seen |= set(re.findall(r'matching (\d+) P"[^>]*><b class="mvtsp-even">[24]<', shown))
        click(panel, "mvtsp-polynomials", "page 2 P 1")
        click(panel, "mvtsp-polynomials", "page 3 P -1")
    assert len(seen) == 128
    assert polynomials(panel) == (P, R)
    use_gf2(panel)
    assert polynomials(panel)[0].count("theyallcancel") == 2


def test_r_is_0_when_none_of_many_matchings_is_connected():
    panel = IdentityExplorer(MatchingGraph(nx.DiGraph(["aa", "bb"]), 3, 3))
    assert polynomials(panel)[1] == "0"


def test_the_missing_arc_of_the_bridge():
    panel = IdentityExplorer()
    control(panel, "Start from").value = "A one-way bridge"
    use_gf2(panel)
    assert polynomials(panel) == ("0", "0")
    press(panel, "Draw a random point")
    assert "asateverypoint" in sheet_text(panel, "mvtsp-point")
    click_arc(view(panel, "The graph G"), "d", "a")
    assert polynomials(panel) == 2 * ("xabxbcxcdxda",)
    assert "asateverypoint" not in sheet_text(panel, "mvtsp-point")
    assert len(panel.graph.edges) == 6


def test_a_monomial_lights_its_matching_and_components():
    panel = IdentityExplorer()
    click(panel, "mvtsp-polynomials", "matching 5 P")
    for name in ("The graph G", "The bipartite graph of G"):
        thick = [arc for arc in view(panel, name).scene.arcs if arc.width > 3]
        assert len({arc.color for arc in thick}) == len(thick) == 3
    assert "3 components : a | b | c" in text_of(panel)
    click_arc(view(panel, "The graph G"), "b", "b")
    assert "Click a monomial" in text_of(panel)


def test_three_ways_to_pick_a_cut():
    panel = IdentityExplorer()
    click_node(view(panel, "The graph G"), "b")
    assert sheet_text(panel, "mvtsp-tutte").endswith("PX=xaaPV∖X=xbcxcb+xbbxcc")
    control(panel, "X =").value = "{a, c}"
    assert sheet_text(panel, "mvtsp-tutte").endswith("PV∖X=xbb")
    click(panel, "mvtsp-cuts", "cut 3")
    assert control(panel, "X =").value == "{a, b, c}"
    assert sheet_text(panel, "mvtsp-tutte").endswith("PV∖X=1(theblockisempty)")


def test_demands_change_together_or_apart_up_to_a_limit():
    panel = IdentityExplorer()
    click(panel, "mvtsp-steppers", "visits 0 1")
    assert repr(panel) == "IdentityExplorer(24 perfect matchings, 12 connected)"
    control(panel, "Keep In = Out").value = False
    for _ in range(2):
        click(panel, "mvtsp-steppers", "In 1 1")
    assert "Out adds up to 4, and In to 6" in text_of(panel)
    click(panel, "mvtsp-steppers", "In 1 1")
    assert "takes up to 6 vertices and 6 copies" in text_of(panel)
    assert panel.graph.indegree == {"a": 2, "b": 3, "c": 1}


@pytest.mark.parametrize("name", EXAMPLES)
def test_p_and_r_agree_in_every_example(name):
    panel = IdentityExplorer()
    control(panel, "Start from").value = name
    use_gf2(panel)
    press(panel, "Draw a random point")
    assert "✓ P = R" in text_of(panel)
    assert re.search(r"=(\d+)R=\1\(by.*P=R=\1\b", sheet_text(panel, "mvtsp-point"))


def test_a_tiny_field_shows_an_unlucky_point():
    panel, seen = IdentityExplorer(), ""
    control(panel, "in").label = "GF(2²)"
    for _ in range(10):
        press(panel, "Draw a random point")
        seen += sheet_text(panel, "mvtsp-point")
    assert "Anunluckypoint" in seen
    assert "Not0" in seen


@pytest.mark.parametrize("degree", [0, 1, 6])
def test_one_vertex(degree):
    panel = IdentityExplorer(MatchingGraph(nx.DiGraph([("$x$", "$x$")]), degree, degree))
    press(panel, "Draw a random point")
    assert "✓ P = R." in text_of(panel)
    assert "✕" not in text_of(panel)
    assert panel._repr_mimebundle_()["image/png"]


def test_the_copied_cell_rebuilds_the_edited_graph():
    panel, names = IdentityExplorer(), {}
    control(panel, "Start from").value = "In differs from Out"
    click_arc(view(panel, "The graph G"), "a", "b")
    setup, _, last = panel._cell().rpartition("\n")
    exec(setup, names)
    assert eval(last, names).graph.edges == panel.graph.edges


def test_what_the_panel_cannot_show_is_refused():
    B = MatchingGraph(nx.complete_graph(2, nx.DiGraph), 2, 2)
    with pytest.raises(mv.InputError, match="not a subgraph"):
        IdentityExplorer(B.subgraph(B.edges[1:]))
    with pytest.raises(mv.LimitError, match="numeric"):
        IdentityExplorer(nx.cycle_graph(100, nx.DiGraph))
    with pytest.raises(mv.InputError, match="DiGraph"):
        IdentityExplorer("abc")


def test_a_graph_of_ones_own_is_drawn_from_blank_and_no_caption_outlasts_an_edit():
    explorer = IdentityExplorer()
    control(explorer, "Start from").value = "A one-way bridge"
    assert "but no tour" in text_of(explorer)
    explorer._switch_arc(Arc("d", "a"))
    assert "but no tour" not in text_of(explorer)
    control(explorer, "Start from").value = "Blank"
    assert not explorer.graph.edges
    press(explorer, "Add a vertex")
    for name in "abc":
        control(explorer, "Remove").value = name
    explorer._switch_arc(Arc("d", "d"))
    assert repr(explorer) == "IdentityExplorer(1 perfect matching, 1 connected)"
    control(explorer, "Remove").value = "d"
    assert "one vertex at least" in text_of(explorer)
    for _ in range(6):
        press(explorer, "Add a vertex")
    assert len(explorer.graph.nodes) == 6 and "up to 6 vertices" in text_of(explorer)


def test_an_instance_shows_its_optimum_beside_what_cancels():
    panel = IdentityExplorer(mv.Instance([[0, 1, 3], [3, 0, 1], [1, 3, 5]], [2, 1, 1]))
    assert "The optimum is 3." in text_of(panel) and "cheaper" not in text_of(panel)
    panel = IdentityExplorer(mv.Instance([[0, 1, 3], [3, 0, 1], [1, 3, 0]]))
    assert "1 cheaper matching, from 0, cancels." in text_of(panel)
    assert polynomials(panel) == ("x01x12x20y3+x02x10x21y9",) * 2
    assert sheet(panel, "mvtsp-polynomials").value.count("mvtsp-optimum") == 2
    setup, _, last = panel._cell().rpartition("\n")
    exec(setup, names := {})
    assert repr(eval(last, names)) == repr(panel)
    with pytest.raises(mv.LimitError, match="leave out 1 city and 8 visits"):
        IdentityExplorer(mv.Instance([[1] * 7] * 7, 2))


def test_a_drawn_graph_outlasts_an_edit_of_an_example():
    panel = IdentityExplorer()
    for name in "Blank", "A triangle":
        panel._menu.value = name
        panel._switch_arc(Arc("a", "a"))
    panel._menu.value = "Your edits"
    assert [edge.arc for edge in panel.graph.edges] == [("a", "a")]
