"""The panel: a sequence goes to Algorithm 1, and its tree to Algorithm 2."""

from __future__ import annotations

from collections.abc import Hashable

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit.model.numbers import count
from mvtsp_kit.paper import flows, polyspace
from mvtsp_kit.paper.basics import Tree
from mvtsp_kit.polynomials.graph import Degrees, by_node
from mvtsp_widgets.course.cities import VILLAGE_SEQUENCE, Cities, villages
from mvtsp_widgets.course.tree import pictures, tables
from mvtsp_widgets.course.tree.steps import steps_of
from mvtsp_widgets.data.code import call, script
from mvtsp_widgets.frame import markup
from mvtsp_widgets.frame.controls import Text, beside, column, reveal, row
from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.frame.sheet import Sheet
from mvtsp_widgets.panel import Panel

_MOST_LAYERS = 8


class TreeExplorer(Panel):
    """Choose outdegrees or a tree, and see the DP's steps, the leaf layers and the flow network.

    It opens on `instance`, a closed one of 2 to 12 cities whose first is the root, or else on an
    example. `sequence` gives the children of each city, and `layers` is K. The next cell can read
    `sequence` and `tree`.
    """

    def __init__(
        self,
        instance: mv.Instance | None = None,
        *,
        sequence: Degrees | None = None,
        layers: int = 2,
    ) -> None:
        super().__init__("TreeExplorer", "A tour is a tree, plus a flow for the other moves")
        self._cities = cities = Cities(villages() if instance is None else instance)
        if not 1 <= count(layers, "layers") <= _MOST_LAYERS:
            raise mv.InputError(f"layers must be from 1 to {_MOST_LAYERS}, not {layers}")
        if instance is None and sequence is None:
            sequence = VILLAGE_SEQUENCE
        self._wanted = cities.first_sequence() if sequence is None else self._checked(sequence)
        self._draws = 0

        guard = self._guarded
        self._depth = w.IntSlider(layers, 1, _MOST_LAYERS, description="Layers K")
        self._step = 0
        self._steppers = Sheet("mvtsp-steppers", guard(self._change_children))
        self._steps_table = Sheet("mvtsp-ruled mvtsp-steps", guard(self._pick_step))
        self._dp_view = GraphView("The DP's tree", height=290)
        height = 340
        self._layers_view = GraphView("The leaf layers", height=height, on_node=guard(self._rehang))
        self._network_view = GraphView("The flow network", height=height, on_node=guard(self._open))
        self._objection, self._dp_verdict, self._step_words = Text(), Text(), Text()
        self._guess_verdict, self._tree_hint = Text(css="mvtsp-story"), Text()
        self._results = self._lay_out()
        story = "Nine villages and their distances. (Made-up data.)" if instance is None else ""
        presets = row(
            self._button("Random outdegrees", self._randomize, icon="random"),
            self._button("A tree of an optimal tour", self._take_best),
            Text(markup.hint(story)),
        )
        self._arrange(
            column(presets, self._steppers, self._objection, css="mvtsp-shaded"),
            self._message,
            column(self._dp_verdict, title="Algorithm 1 · the cheapest tree with these outdegrees"),
            self._results,
        )
        self._take_sequence()
        self._watch(self._peel, self._depth)

    @property
    def sequence(self) -> dict[Hashable, int]:
        """The number of children of each city."""
        return dict(zip(self._cities.labels, self._degrees, strict=True))

    @property
    def tree(self) -> list[tuple[Hashable, Hashable]]:
        """The arcs of the outbranching whose layers are shown. It is empty if there is none."""
        return [(self._cities.labels[u], self._cities.labels[v]) for u, v in self._tree]

    def _lay_out(self) -> w.Box:
        states = markup.hint(
            "A row is a state: the children that each city still needs. Its first 0 is a leaf, "
            "which is cut off. Best is the cost of the cheapest tree for the state. Click a step."
        )
        network = markup.hint(
            "Each vᴼ sends the moves that leave a city. One move into each peeled city ends at its "
            "vᶜ, and comes from the core or a later layer; the others end at vᴵ. The flow may find "
            "better parents than the tree had. Click a node for its unused arcs."
        )
        return column(
            beside(
                column(self._dp_view, self._step_words),
                column(self._steps_table, Text(states)),
            ),
            column(
                row(self._depth, self._guess_verdict),
                title="Algorithm 2 · peel K layers of leaves, and let the flow attach them",
            ),
            beside(
                column(self._layers_view, self._tree_hint),
                column(self._network_view, Text(network), css="mvtsp-wide"),
            ),
        )

    def _checked(self, sequence: Degrees) -> list[int]:
        degrees = list(by_node(sequence, tuple(self._cities.labels), "sequence").values())
        if objection := tables.objection(degrees):
            raise mv.InputError(f"no tree has this sequence. {objection}")
        return degrees

    def _change_children(self, key: str) -> None:
        city, step = map(int, key.split())
        self._wanted[city] = max(0, self._wanted[city] + step)
        self._take_sequence()

    def _randomize(self) -> None:
        self._draws += 1
        self._wanted = self._cities.random_sequence(self._draws)
        self._take_sequence()

    def _take_best(self) -> None:
        self._take_tree(self._cities.tree_of_a_best_tour())

    def _take_tree(self, tree: Tree) -> None:
        self._wanted = self._cities.sequence_of(parent for parent, _ in tree)
        self._take_sequence(tree)

    def _take_sequence(self, tree: Tree | None = None) -> None:
        """Run the DP. The layers are those of `tree`, or else of the one that it finds."""
        cities = self._cities
        self._steppers.show(tables.sequence(cities, self._wanted))
        if objection := tables.objection(self._wanted):
            waiting = "Below is the last sequence that fitted."
            self._objection.show(markup.callout(objection, waiting, tone="warning"))
            return
        self._objection.show()
        self._degrees = tuple(self._wanted)
        self._steps, states = steps_of(cities.costs, self._degrees)
        cheapest = [(step.parent, step.leaf) for step in self._steps]
        self._dp_verdict.show(tables.dp_verdict(cities, self._degrees, cheapest, states))
        self._tree = tree or cheapest
        self._is_dps = {*self._tree} == {*cheapest}
        reveal(self._results, bool(cheapest))
        if cheapest:
            self._dp_view.height = min(
                max(300, 66 * len(polyspace.leaf_layers(cheapest)) + 66), 560
            )
            self._show_step()
            self._peel()

    def _pick_step(self, key: str) -> None:
        self._step = int(key)
        self._show_step()

    def _show_step(self) -> None:
        shown = self._cities, self._steps, self._step
        self._dp_view.show(*pictures.step_scene(*shown))
        self._steps_table.show(tables.steps(*shown))
        self._step_words.show(tables.step_in_words(*shown))

    def _peel(self) -> None:
        self._guess = self._cities.guess(self._tree, self._depth.value)
        self._guess_verdict.show(tables.guess_verdict(self._cities, self._guess))
        R, layers = list(self._guess.core), self._guess.layers
        self._layers_view.show(*pictures.layers_scene(self._cities, self._tree, R, layers))
        self._hold(None)
        self._opened: flows.Node | None = None
        self._open(None)

    def _open(self, node: flows.Node | None) -> None:
        self._opened = None if node == self._opened else node
        self._network_view.show(*pictures.network_scene(self._cities, self._guess, [self._opened]))
        self._network_view.highlight([self._opened])

    def _hold(self, city: int | None) -> None:
        self._held = city
        self._layers_view.highlight([city])
        self._tree_hint.show(tables.tree_hint(self._cities, self._tree, city, self._is_dps))

    def _rehang(self, city: int) -> None:
        child = self._held
        self._hold(city if child is None and city else None)  # the root has no parent to change
        if child is None or child == city:
            return
        try:
            tree = self._cities.rehung(self._tree, child, city)
        except mv.InputError as error:  # said here, since the panel's top may be out of sight
            self._tree_hint.show(markup.callout("Not a tree:", f"{error}.", tone="bad"))
        else:
            self._take_tree(tree)

    def _summary(self) -> str:
        return f"δ = {self._degrees}, K = {self._depth.value}"

    def _cell(self) -> str:
        opening = call("TreeExplorer", {"sequence": [*self._degrees], "layers": self._depth.value})
        return script(
            self._cities.instance, None, opening, "from mvtsp_widgets import TreeExplorer"
        )
