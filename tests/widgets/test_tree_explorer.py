import re
from itertools import product

import networkx as nx
import pytest

import mvtsp_kit as mv
from mvtsp_widgets import TreeExplorer
from mvtsp_widgets.course.cities import villages
from tests.widgets.controls import control, press, text_of
from tests.widgets.gestures import click, click_node, view


def tours(panel):
    """The costs of the tours of Algorithms 1 and 2."""
    return [int(cost) for cost in re.findall(r"a tour of (\d+)", text_of(panel))]


def test_the_tree_is_the_cheapest_with_its_outdegrees():
    instance, wanted = mv.generate.uniform(5, 4, seed=3), (2, 0, 1, 1, 0)
    trees = (
        list(zip(parents, range(1, 5), strict=True))
        for parents in product(range(5), repeat=4)
        if tuple(map(parents.count, range(5))) == wanted
    )
    costs = {
        frozenset(tree): sum(instance.cost(*arc) for arc in tree)
        for tree in trees
        if nx.is_arborescence(nx.DiGraph(tree))
    }
    panel = TreeExplorer(instance, sequence=wanted)
    assert costs[frozenset(panel.tree)] == min(costs.values())
    assert f"cheapest such tree costs {min(costs.values()):,}," in text_of(panel)


def test_the_tree_of_an_optimal_tour_gives_the_optimum_for_every_k():
    panel, optimum = TreeExplorer(), mv.solve(villages()).cost
    press(panel, "A tree of an optimal tour")
    for layers in range(1, 9):
        control(panel, "Layers K").value = layers
        assert tours(panel) == [optimum, optimum]
    for _ in range(10):
        press(panel, "Random outdegrees")
        by_dp, by_layers = tours(panel)
        assert by_dp >= by_layers >= optimum


def test_each_step_adds_an_arc():
    panel = TreeExplorer()
    click(panel, "mvtsp-steps", "2")
    assert "The first leaf is d" in text_of(panel)
    click(panel, "mvtsp-steps", "7")
    assert sum(bool(arc.label) for arc in view(panel, "The DP's tree").scene.arcs) == 7


def test_a_sequence_takes_effect_once_it_adds_up():
    panel = TreeExplorer()
    click(panel, "mvtsp-steppers", "0 1")
    assert "add up to 9" in text_of(panel)
    assert panel.sequence["a"] == 2
    click(panel, "mvtsp-steppers", "1 -1")
    assert "add up to" not in text_of(panel)
    assert sum(parent == "a" for parent, _ in panel.tree) == panel.sequence["a"] == 3


def test_two_clicks_give_a_city_another_parent():
    panel = TreeExplorer()
    layers = view(panel, "The leaf layers")
    for city in (5, 8):
        click_node(layers, city)
    assert ("i", "f") in panel.tree
    assert (panel.sequence["b"], panel.sequence["i"]) == (1, 1)
    for city in (2, 5):
        click_node(layers, city)
    assert "f hangs below c" in text_of(panel)
    assert ("a", "c") in panel.tree


def test_only_the_core_and_later_layers_reach_a_connect_node():
    network = view(TreeExplorer(), "The flow network")
    click_node(network, (3, "connect"))
    into = {arc.source[0] for arc in network.scene.arcs if arc.target == (3, "connect")}
    assert into == {0, 1, 2}


def test_the_copied_cell_opens_the_same_sequence_and_layers():
    panel, names = TreeExplorer(layers=3), {}
    press(panel, "Random outdegrees")
    exec(panel._cell().replace("\nTreeExplorer(", "\ncopy = TreeExplorer("), names)
    assert (repr(names["copy"]), names["copy"].tree) == (repr(panel), panel.tree)


def test_sequences_that_give_no_tour():
    star = TreeExplorer(mv.generate.uniform(4, 1, seed=0), sequence=(3, 0, 0, 0))
    assert "more children than visits at 0" in text_of(star)
    ring = mv.Instance([[None, 1, None], [None, None, 1.5], [1, None, None]], 2)
    panel = TreeExplorer(ring)
    assert "needs a forbidden move" in text_of(panel)
    assert panel.tree == []
    assert panel._repr_mimebundle_()["image/png"]
    press(panel, "A tree of an optimal tour")
    assert panel.tree == [(0, 1), (1, 2)]
    assert "tree costs 2.5" in text_of(panel)


@pytest.mark.parametrize("n", [2, 12])
def test_the_smallest_and_the_largest_instance(n):
    panel = TreeExplorer(mv.generate.changeover(n, 10**30, seed=0))
    press(panel, "Random outdegrees")
    assert len(panel.tree) == n - 1
    assert "✕" not in text_of(panel)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sequence": [1, 1]}, "2 entries for 9"),
        ({"sequence": [0, *[1] * 8]}, "root needs a child"),
        ({"sequence": 3}, "sequence"),
        ({"layers": 0}, "from 1 to 8"),
        ({"instance": mv.generate.uniform(13, 1, seed=0)}, "up to 12 cities"),
        ({"instance": mv.Instance([[0]])}, "two cities"),
        ({"instance": mv.Instance([[0, 1], [1, 0]], closed=False)}, "closed"),
    ],
)
def test_what_the_panel_cannot_show_is_refused(arguments, message):
    with pytest.raises(mv.MVTSPError, match=message):
        TreeExplorer(**arguments)
