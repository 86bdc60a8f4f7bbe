"""The picture of the instance and its tour, where a move can be picked and a city dragged."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from fractions import Fraction

import ipywidgets as w

from mvtsp_kit.drawing import layout, scene
from mvtsp_kit.model import Instance, Solution
from mvtsp_widgets.data.edits import Cost
from mvtsp_widgets.data.grid import VISITS
from mvtsp_widgets.data.reading import Source
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Guard, Text, button, column, reveal, row, watch
from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.lab.cuts import CutViewer, has_cuts, is_small

_ROOMY_FROM = 17  # cities, which then get the whole width of the panel
_TOUR, _CUTS = "The tour", "The cuts on the way"
_CUTS_TIP = "After solving with auto or branch-and-cut"


class Canvas:
    """Hands new costs by cell to `edited`, and the grid cell of a clicked thing to `picked`."""

    def __init__(
        self,
        edited: Callable[[Mapping[tuple[int, int], Cost]], object],
        picked: Callable[[int, int], object],
        guard: Guard,
        player: w.Widget,
    ) -> None:
        self._edited, self._picked = edited, picked
        self.view = GraphView(
            "The cities and the moves between them",
            on_node=guard(self._pick_city),
            on_arc=guard(self._pick_move),
            on_drag=guard(self._drag),
        )
        self._legend, self._move_text = Text(), Text()
        self._moves_costs = w.Checkbox(description="Dragging changes distances", indent=False)
        forbid = button("Forbid this move", guard(self._forbid), icon="ban")
        self._move_row = row(self._move_text, forbid, css="mvtsp-shaded")
        self._tour_box = column(
            self.view, row(self._legend, self._moves_costs), self._move_row, player
        )
        self._cuts = CutViewer(guard)
        self._which = w.ToggleButtons(options=[_TOUR, _CUTS], tooltips=["", _CUTS_TIP])
        self.box = column(self._which, self._tour_box, self._cuts.box, css="mvtsp-canvas")
        watch(guard(self._switch), self._which)

    def load(self, source: Source) -> None:
        """Find places for the cities of a new instance."""
        instance = source.instance
        points = layout.given_points(instance)
        # A map that is drawn from the costs is in their units, so dragging can change them.
        self._map = None if points else layout.on_a_map(instance)
        moves = [(arc.source, arc.target) for arc in scene.priced_arcs(instance)]
        self._places = points or (
            layout.spread(self._map) if self._map else layout.arrange(instance.labels, moves)
        )
        self._settled = bool(points or self._map)
        self._true_shape = bool(points or (self._map and instance.n <= scene.TRUE_SHAPE_UP_TO))
        self._tour: list[scene.Arc] = []
        self.view.dragged = {}
        self._moves_costs.value = source.made_up  # real data must not change by a slip of the hand
        reveal(self._moves_costs, self._map is not None)
        roomy = instance.n >= _ROOMY_FROM
        self.view.height = min(660, 380 + 4 * instance.n) if roomy else 400
        self.box.layout.flex = "1 1 100%" if roomy else None

    def show(self, instance: Instance, solution: Solution | None) -> None:
        """Draw the tour. Without one, draw the tour from before the edit, or else some costs."""
        self._instance, self._solution = instance, solution
        reveal(self._move_row, False)
        if solution:
            arcs = self._tour = scene.counted_arcs(solution.multiplicities)
            self._follow(solution)
            key = {"blue": "the tour; click a move to forbid it"}
        elif self._tour:
            arcs = [replace(arc, color="grey", dashed=True) for arc in self._tour]
            key = {"grey dashed": "the tour before the edit"}
        else:
            arcs = scene.priced_arcs(instance)
            few = instance.n <= scene.ALL_MOVES_UP_TO
            key = {"grey dashed": "a move and its cost" if few else "the cheapest move from a city"}
        self._legend.show(markup.legend(key))
        self.view.show(scene.city_nodes(instance, self._places), arcs, not self._true_shape)
        # The switch is there before solving too, so that the picture does not jump.
        reveal(self._which, is_small(instance))
        self._which.disabled = not (solution and has_cuts(solution))
        if self._which.disabled:
            self._which.value = _TOUR
        self._switch()

    def _switch(self) -> None:
        cuts = self._which.value == _CUTS
        if cuts and self._solution:
            self._cuts.show(self._solution, self._places | self.view.dragged, not self._true_shape)
        reveal(self._tour_box, not cuts)
        reveal(self._cuts.box, cuts)

    def _follow(self, solution: Solution) -> None:
        """Line the cities up along the tour. A ring does so once, so that later changes show."""
        if not self._settled and not self.view.dragged:
            self._places = layout.arrange(scene.in_tour_order(solution), solution.multiplicities)
            self._settled = layout.fits_a_ring(self._instance.labels)

    def _pick_city(self, city: Hashable) -> None:
        reveal(self._move_row, False)
        self.view.highlight(nodes=[city])
        self._picked(self._instance.index(city), VISITS)

    def _pick_move(self, arc: scene.Arc) -> None:
        self._move = self._instance.index(arc.source), self._instance.index(arc.target)
        cost = self._instance.matrix.at(*self._move)
        price = " is forbidden." if cost is None else f" costs {words.in_full(cost)}."
        self._move_text.show(markup.tag("b", arc.source, " → ", arc.target), price)
        reveal(self._move_row, True)
        self.view.highlight(arcs=[arc])
        self._picked(*self._move)

    def _forbid(self) -> None:
        self._edited({self._move: None})

    def _drag(self, city: Hashable, _point: layout.Point) -> None:
        if self._map is None or not self._moves_costs.value:
            return
        # Cities are drawn a little off their true points, to keep them apart.
        points = dict(self._map)
        for moved, (x, y) in self.view.dragged.items():
            (true_x, true_y), (drawn_x, drawn_y) = self._map[moved], self._places[moved]
            points[moved] = true_x + x - drawn_x, true_y + y - drawn_y
        matrix, i = self._instance.matrix, self._instance.index(city)
        costs: dict[tuple[int, int], Cost] = {}
        for j, other in enumerate(self._instance.labels):
            length = round(math.dist(points[city], points[other]) * matrix.scale)
            moves = (cell for cell in [(i, j), (j, i)] if i != j and matrix.allowed[cell])
            costs |= dict.fromkeys(moves, Fraction(length, matrix.scale))
        self._edited(costs)
