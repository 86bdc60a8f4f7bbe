"""IdentityExplorer: watch the disconnected matchings cancel, so that P = R (Lemma 4.6)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import ipywidgets as w

from mvtsp_kit import polynomials
from mvtsp_kit.drawing.scene import Arc
from mvtsp_kit.model import Problem
from mvtsp_kit.polynomials import MatchingGraph
from mvtsp_kit.polynomials.graph import Matching
from mvtsp_widgets.course.identity import formulas, pictures, terms
from mvtsp_widgets.course.identity.toys import EXAMPLES, Cut, Preset, Toy
from mvtsp_widgets.frame import markup
from mvtsp_widgets.frame.controls import Text, assign, beside, column, reveal, row
from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.frame.sheet import Sheet
from mvtsp_widgets.frame.words import counted
from mvtsp_widgets.panel import Panel

if TYPE_CHECKING:
    import networkx as nx

_EDITED = "Your edits"
_FIELDS = {"GF(2²)": 2, "GF(2⁴)": 4, "GF(2⁸)": 8, "GF(2¹⁶)": 16}


class IdentityExplorer(Panel):
    """G and B_G, the Tutte blocks of a cut, and P beside R, on a graph that can be edited.

    `graph` is an `Instance`, whose costs show as powers of y, a `MatchingGraph`, or a
    `networkx.DiGraph` whose demands start at 1. It may have up to six vertices, and six copies on a
    side. The attribute `graph` gives B_G as edited.
    """

    def __init__(self, graph: Problem | MatchingGraph | nx.DiGraph[Any] | None = None) -> None:
        super().__init__("IdentityExplorer", "Why summing over cuts leaves only the tours")
        own = {} if graph is None else {"Your graph": Preset("", Toy.of(graph))}
        self._examples = own | EXAMPLES
        self._menu = w.Dropdown(options=list(self._examples), description="Start from")
        self._balanced = w.Checkbox(value=True, description="Keep In = Out", indent=False)
        self._cut_menu = w.Dropdown(description="X =")
        self._ring = w.ToggleButtons(options=[("Integers", 0), ("GF(2)", 2)])
        self._ring.value = 2 * isinstance(graph, Problem)
        self._field = w.Dropdown(options=_FIELDS, value=8, description="in")
        self._digraph = GraphView(
            "The graph G",
            height=290,
            on_arc=self._guarded(self._switch_arc),
            on_node=self._guarded(self._move_across),
        )
        self._bipartite = GraphView("The bipartite graph of G", height=290)
        self._demands = Sheet("mvtsp-steppers", self._guarded(self._change_demand))
        self._blocks = Sheet("mvtsp-tutte")
        self._polynomials = Sheet("mvtsp-polynomials", self._guarded(self._choose))
        self._table = Sheet("mvtsp-cuts", self._guarded(self._choose))
        self._point = Sheet("mvtsp-point")
        self._story, self._caption = Text(css="mvtsp-story"), Text()
        self._verdict = Text(css="mvtsp-story mvtsp-verdict")
        self._draws = 0
        draw = self._button("Draw a random point", self._draw_point, icon="random")
        grow = self._button("Add a vertex", lambda: self._reshape(self._toy.with_vertex()))
        self._removal = w.Dropdown(description="Remove")
        self._arrange(
            row(self._menu, grow, self._removal, self._balanced, self._story),
            beside(
                column(
                    self._digraph, self._demands, title="The graph G · click an arc or a vertex"
                ),
                column(self._bipartite, self._caption, title="Its bipartite graph B"),
                column(row(self._cut_menu), self._blocks, title="A cut, and its Tutte blocks"),
            ),
            self._message,
            column(row(self._ring, self._verdict), self._polynomials, css="mvtsp-shaded"),
            column(self._table, title="Which cuts count each matching"),
            column(row(draw, self._field), self._point, title="The randomized test"),
        )
        self._load()
        self._watch(self._load, self._menu)
        self._watch(self._remove_vertex, self._removal)
        self._watch(self._show_demands, self._balanced)
        self._watch(self._change_ring, self._ring)
        self._watch(self._cut_picked, self._cut_menu)
        self._watch(self._draw_point, self._field)

    @property
    def graph(self) -> MatchingGraph:
        """B_G as it now stands, for `mvtsp_kit.polynomials`."""
        return self._toy.B

    def _load(self) -> None:
        story, toy = self._examples[self._menu.value]
        self._story.show(markup.hint(story))
        self._open_on(toy)
        self._balanced.value = toy.indegree == toy.outdegree

    def _note_edit(self, toy: Toy) -> None:
        """An example's caption may no longer be true, so an edit is an entry of its own."""
        name = self._menu.value
        if not name.startswith(_EDITED):  # the edits of another graph stay
            number = sum(known.startswith(_EDITED) for known in self._examples) + 1
            name = f"{_EDITED} {number}".removesuffix(" 1")
        self._examples = self._examples | {name: Preset("", toy)}
        self._story.show()
        assign(self._menu, options=list(self._examples), value=name)

    def _edit(self, toy: Toy) -> None:
        self._note_edit(toy)
        self._take(toy)

    def _reshape(self, toy: Toy) -> None:
        self._note_edit(toy)
        self._open_on(toy)

    def _remove_vertex(self) -> None:
        gone = self._toy.B.nodes[self._removal.index - 1]
        assign(self._removal, index=0)
        self._reshape(self._toy.without(gone))

    def _open_on(self, toy: Toy) -> None:
        self._cut: Cut = toy.B.nodes[: (len(toy.B.nodes) + 1) // 2]
        # Open on a matching that cancels, if there is one, and on a cut that counts it.
        ranked = sorted(
            (M for page in terms.pages(toy, {}) for M in page.shown),
            key=lambda M: (
                toy.cost(M),
                len(toy.matchings[M]) != 2,
                self._cut not in toy.counting(M),
            ),
        )
        self._matching: Matching | None = ranked[0] if ranked else None
        if ranked and self._cut not in toy.counting(ranked[0]):
            self._cut = toy.counting(ranked[0])[0]
        assign(self._cut_menu, options=[toy.set_name(X) for X in toy.cuts])
        assign(self._removal, options=["a vertex", *toy.names.values()], index=0)
        self._take(toy)

    def _take(self, toy: Toy) -> None:
        self._toy = toy
        self._turned: Counter[int] = Counter()  # pages, for each number of components
        if self._matching not in toy.matchings:
            self._matching = None
        self._show_demands()
        self._point.show(
            markup.hint(
                "The algorithm never expands P. It gives each variable a random value, takes two "
                "determinants for each cut, and asks whether the sum is 0."
            )
        )
        self._expand()
        self._redraw()

    def _show_demands(self) -> None:
        toy = self._toy
        reveal(self._balanced, is_balanced := toy.indegree == toy.outdegree)
        apart = {"Out": toy.outdegree, "In": toy.indegree}
        together = is_balanced and self._balanced.value
        self._demands.show(formulas.steppers(toy, {"visits": toy.indegree} if together else apart))

    def _change_ring(self) -> None:
        self._expand()
        self._show_terms()

    def _expand(self) -> None:
        toy, modulus = self._toy, self._ring.value or None
        self._P = toy.monomials(polynomials.symbolic.P(toy.B, modulus=modulus))
        self._R = toy.monomials(polynomials.symbolic.R(toy.B, modulus=modulus))
        self._verdict.show(
            formulas.verdict(toy, self._P, self._R, modulus), formulas.least_power(toy)
        )

    def _redraw(self) -> None:
        toy, cut, chosen = self._toy, self._cut, self._matching
        assign(self._cut_menu, index=toy.cuts.index(cut))
        self._digraph.show(*pictures.digraph_scene(toy, cut, chosen))
        self._bipartite.show(*pictures.bipartite_scene(toy, cut, chosen))
        self._caption.show(formulas.chosen_matching(toy, chosen))
        self._blocks.show(formulas.tutte_blocks(toy, cut, chosen))
        self._show_terms()

    def _show_terms(self) -> None:
        toy, chosen = self._toy, self._matching
        pages = terms.pages(toy, self._turned)
        self._table.show(terms.cuts_table(toy, pages, self._P, self._cut, chosen))
        self._polynomials.show(
            terms.polynomial(toy, pages, "P", self._P, chosen),
            terms.polynomial(toy, pages[:1], "R", self._R, chosen),
            formulas.definitions(),
        )

    def _switch_arc(self, arc: Arc) -> None:
        self._edit(replace(self._toy, arcs=self._toy.arcs ^ {(arc.source, arc.target)}))

    def _move_across(self, vertex: Hashable) -> None:
        self._cut = self._toy.moved_across(self._cut, [vertex])
        self._redraw()

    def _cut_picked(self) -> None:
        self._cut = self._toy.cuts[self._cut_menu.index]
        self._redraw()

    def _change_demand(self, key: str) -> None:
        side, number, step = key.split()
        toy = self._toy
        v, degrees = toy.B.nodes[int(number)], {"In": {**toy.indegree}, "Out": {**toy.outdegree}}
        wanted = max(0, degrees.get(side, toy.indegree)[v] + int(step))
        for name in [side] if side in degrees else degrees:
            degrees[name][v] = wanted
        self._edit(replace(toy, indegree=degrees["In"], outdegree=degrees["Out"]))

    def _choose(self, key: str) -> None:
        kind, number, *rest = key.split()
        if kind == "page":
            self._turned[int(number)] += int(rest[-1])
        elif kind == "cut":
            self._cut = self._toy.cuts[int(number)]
        else:
            clicked = list(self._toy.matchings)[int(number)]
            self._matching = None if clicked == self._matching else clicked
        self._redraw()

    def _draw_point(self) -> None:
        if not self._draws:
            self._point.show(markup.hint("Loading the field's arithmetic…"))
        import galois

        self._draws += 1
        field = galois.GF(2**self._field.value)
        point = polynomials.numeric.random_point(self.graph, field, seed=self._draws)
        self._point.show(formulas.evaluation(self._toy, point))

    def _cell(self) -> str:
        # A vertex may be any object, so it goes by the name that the panel shows.
        toy, names = self._toy, self._toy.names
        if toy.costs and toy.has_costs:
            costs = [
                [toy.costs[u, v] if (u, v) in toy.arcs else None for v in names] for u in names
            ]
            degrees = f"{[*toy.indegree.values()]}, {[*toy.outdegree.values()]}"
            return (
                "import mvtsp_kit as mv\nfrom mvtsp_widgets import IdentityExplorer\n\n"
                f"costs = {costs}\n"
                f"IdentityExplorer(mv.FixedDegree(costs, {degrees}, labels={[*names.values()]}))"
            )
        successors = {names[u]: [names[v] for v in names if (u, v) in toy.arcs] for u in names}
        return (
            "import networkx as nx\n\n"
            "from mvtsp_kit.polynomials import MatchingGraph\n"
            "from mvtsp_widgets import IdentityExplorer\n\n"
            f"G = nx.DiGraph({successors})\n"
            f"In, Out = {[*toy.B.indegree.values()]}, {[*toy.B.outdegree.values()]}\n"
            "IdentityExplorer(MatchingGraph(G, In, Out))"
        )

    def _summary(self) -> str:
        toy = self._toy
        best = f", optimum {toy.optimum}" if toy.has_costs and self._R else ""
        return f"{counted(len(toy.matchings), 'perfect matchings')}, {len(self._R)} connected{best}"
