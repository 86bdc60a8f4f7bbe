"""Branch and cut in pictures: a solution of the linear program, and the cut that removes it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

import ipywidgets as w

from mvtsp_kit.drawing.layout import Point, arrange
from mvtsp_kit.drawing.scene import Arc, Node, amount, brief
from mvtsp_kit.model import Instance, Solution
from mvtsp_kit.model.numbered import numbered_problem
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Guard, Text, column, watch
from mvtsp_widgets.frame.graph_view import GraphView

if TYPE_CHECKING:
    from mvtsp_kit.methods.branch_and_cut.rounds import CuttingRound, Move

_MOST_CITIES = 12
_MOST_VISITS = 10**6  # beyond which floats no longer show the fractions
_GAP = "start and end"  # the city that closes an open sequence


def is_small(instance: Instance) -> bool:
    """Whether its rounds of cutting can be followed in a picture."""
    visits = [count for count in instance.visits if count]
    return 1 < len(visits) <= _MOST_CITIES and sum(visits) <= _MOST_VISITS


def has_cuts(solution: Solution) -> bool:
    problem = solution.problem
    cutting = solution.method in ("auto", "branch-and-cut")
    return cutting and isinstance(problem, Instance) and is_small(problem)


class CutViewer:
    """Steps through the rounds of cutting. It opens on the first fractional solution, if any."""

    def __init__(self, guard: Guard) -> None:
        self.view = GraphView("A solution of the linear program, and a cut")
        self._round = w.ToggleButtons(description="Round", _dom_classes=["mvtsp-rounds"])
        self._verdict, self._legend = Text(), Text()
        self.box = column(self._round, self._verdict, self.view, self._legend)
        watch(guard(self._draw), self._round)

    def show(self, solution: Solution, places: Mapping[Hashable, Point], stretch: bool) -> None:
        from mvtsp_kit.methods.branch_and_cut.rounds import cutting_rounds

        problem = numbered_problem(solution.problem)
        self._solution, self._rounds, self._stretch = solution, cutting_rounds(problem), stretch
        self.view.height = 240 + 15 * problem.n
        self._names = [str(label) for label in problem.labels]
        self._places = [places[label] for label in problem.labels]
        if problem.gap is not None:
            self._names.append(_GAP)
            self._places = list(arrange(range(problem.n)).values())
        self._round.options = [str(number) for number in range(1, len(self._rounds) + 1)]
        fractional = [i for i, found in enumerate(self._rounds) if found.fractional and found.cuts]
        self._round.index = min(fractional, default=0)
        self._draw()

    def _draw(self) -> None:
        if self._round.index is None:
            return
        found = self._rounds[self._round.index]
        cut = found.cuts[0] if found.cuts else None
        nodes = [
            Node(city, *place, label=name, color="orange" if cut and city in cut.cities else "blue")
            for city, (name, place) in enumerate(zip(self._names, self._places, strict=True))
        ]
        arcs = [
            self._arc(move, value, cut.coefficients.get(move, 0) if cut else 0, found.directed)
            for move, value in found.x.items()
        ]
        self.view.show(nodes, arcs, self._stretch)
        key = {"blue": "moves of the linear program's solution"}
        key |= {"orange": "counted by the cut"} if cut else {}
        key |= {"grey dashed": "fractional"} if found.fractional else {}
        self._legend.show(markup.legend(key), markup.hint(_cost(found, self._solution)))
        self._verdict.show(_verdict(found))

    def _arc(self, move: Move, value: Fraction, weight: int, directed: bool) -> Arc:
        tail, head = move
        ends = (" → " if directed else " – ").join(self._names[city] for city in move)
        counted = f", counted {weight} times" if weight > 1 else ""
        return Arc(
            tail,
            head,
            label=("" if value == 1 and not counted else amount(value)) + counted,
            color="orange" if weight else "blue",
            dashed=value.denominator > 1,
            directed=directed,
            tip=f"{ends}: {amount(value)}",
        )


def _verdict(found: CuttingRound) -> markup.Markup:
    if not found.cuts and found.fractional:
        return markup.callout("No cut is found.", "The search now branches on a fractional move.")
    if not found.cuts:
        return markup.callout(
            "Whole and connected.", "This is a tour, so the cutting ends.", tone="good"
        )
    cut, others = found.cuts[0], len(found.cuts) - 1
    total = amount(cut.left_side(found.x))
    more = f" The round adds {words.counted(others, 'other cuts')} too." if others else ""
    if cut.cities:
        return markup.callout(
            "A subtour cut.",
            f"The moves among the orange cities add up to {total}. A tour must also leave these "
            f"cities, so it has at most {brief(cut.limit)} there.{more}",
        )
    return markup.callout(
        "A zero-half cut.",
        f"The orange moves add up to {total}. Halving a sum of constraints and rounding down shows "
        f"that a tour, whose moves are whole, has at most {brief(cut.limit)} of them.{more}",
    )


def _cost(found: CuttingRound, solution: Solution) -> str:
    said = f"This solution costs {brief(found.cost)}, and the tour {brief(solution.exact_cost)}. "
    undirected = "" if found.directed else "The costs are symmetric, so moves have no direction. "
    return f"{said}{undirected}The rounds are replayed on the instance as given, with no kernel."
