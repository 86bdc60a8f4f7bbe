"""P = R in small steps: one idea to a panel, all on the same three cities."""

from collections.abc import Hashable, Mapping
from itertools import pairwise

from mvtsp_kit.drawing.scene import Arc
from mvtsp_kit.polynomials import Edge
from mvtsp_kit.polynomials.graph import Matching
from mvtsp_widgets.course.identity import formulas, pictures
from mvtsp_widgets.course.identity.toys import MOST, Cut, Toy
from mvtsp_widgets.frame.controls import Text, beside, column, row
from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.frame.markup import Markup, callout, facts, hint, join, tag
from mvtsp_widgets.frame.sheet import Sheet, choice
from mvtsp_widgets.frame.words import counted
from mvtsp_widgets.panel import Panel

_HEIGHT = 320  # of a picture, so that a whole step fits on a laptop's screen with its text


def _matching(*moves: str) -> Matching:
    return tuple(Edge(move[0], 1, move[1], 1) for move in moves)


class _Step(Panel):
    """A step holds one perfect matching of a toy graph, and says something about it."""

    def __init__(self, title: str, subtitle: str, matching: Matching) -> None:
        super().__init__(title, subtitle)
        self._toy = Toy.complete({"a": 1, "b": 1, "c": 1})
        self._matching = matching
        self._choices = Sheet("mvtsp-choices", self._guarded(self._choose))
        self._verdict = Text()

    def _redraw(self) -> None:
        raise NotImplementedError

    def _choose(self, key: str) -> None:
        self._matching = list(self._toy.matchings)[int(key.split()[1])]
        self._redraw()

    def _offer_matchings(self) -> None:
        buttons = (formulas.monomial(self._toy, M, self._matching) for M in self._toy.matchings)
        self._choices.show(hint("Matching:"), *(tag("span", b, css="mvtsp-math") for b in buttons))

    @property
    def _components(self) -> list[Cut]:
        return self._toy.matchings[self._matching]


class _EdgeStep(_Step):
    """A step that shows B_G, whose edges can be clicked, beside the moves of the matching."""

    def __init__(self, title: str, subtitle: str) -> None:
        super().__init__(title, subtitle, _matching("ab", "bc", "ca"))
        self._bipartite = GraphView(
            "The matching", height=_HEIGHT - 50, on_arc=self._guarded(self._use)
        )
        self._moves = GraphView("Its moves", height=_HEIGHT - 50)
        self._pictures = beside(
            column(self._bipartite, title="A perfect matching of the copies"),
            column(self._moves, title="The moves that it stands for"),
        )

    def _use(self, arc: Arc) -> None:
        """Put an edge in. The two copies that lose their partners are matched to each other."""
        new = pictures.edge_of(arc)
        partner = {(edge.u, edge.i): (edge.v, edge.j) for edge in self._matching}
        (rival,) = (copy for copy in partner if partner[copy] == (new.v, new.j))
        partner[rival], partner[new.u, new.i] = partner[new.u, new.i], partner[rival]
        self._matching = tuple(Edge(*copy, *partner[copy]) for copy in partner)
        self._redraw()

    def _show_matching(self) -> None:
        toy, M = self._toy, self._matching
        self._bipartite.show(*pictures.bipartite_scene(toy, (), M))
        self._moves.show(*pictures.moves_scene(toy, M))
        if len(self._components) == 1:
            self._verdict.show(callout("A tour.", "The moves hang together.", tone="good"))
        else:
            parts = f"{len(self._components)} components: {formulas.components(toy, M)}"
            self._verdict.show(callout("No tour.", f"The moves fall into {parts}", tone="warning"))


class MatchingStep(_EdgeStep):
    """A perfect matching of B_G beside the moves that it stands for (Lemma 4.3)."""

    def __init__(self) -> None:
        super().__init__("A matching", "Click a grey edge to put it in")
        self._arrange(self._pictures, self._choices, self._verdict)
        self._redraw()

    def _redraw(self) -> None:
        self._show_matching()
        self._offer_matchings()

    def _summary(self) -> str:
        return counted(len(self._components), "components")


class CopiesStep(_EdgeStep):
    """A city has a pair of copies for each visit. The matrix grows, but the cuts stay as few."""

    def __init__(self) -> None:
        super().__init__("Many visits", "Add a visit, or click a grey edge")
        self._visits = Sheet("mvtsp-steppers", self._guarded(self._change_visits))
        self._figures = Text()
        self._arrange(row(self._visits, self._figures), self._pictures, self._verdict)
        self._load({"a": 2, "b": 1, "c": 1})

    def _change_visits(self, key: str) -> None:
        _, number, step = key.split()
        visits, city = dict(self._toy.indegree), self._toy.B.nodes[int(number)]
        visits[city] = max(1, visits[city] + int(step))
        if sum(visits.values()) > MOST:
            self._message.show(callout("The picture is full.", f"It holds {MOST} visits in all."))
        else:
            self._load(visits)

    def _load(self, visits: Mapping[Hashable, int]) -> None:
        self._toy = Toy.complete(visits)
        # Open on the tour that takes all the first visits, then all the second ones, and so on.
        stops = sorted(self._toy.B.out_copies, key=lambda copy: copy[1])
        following = dict(pairwise([*stops, stops[0]]))
        self._matching = tuple(Edge(*copy, *following[copy]) for copy in self._toy.B.out_copies)
        self._redraw()

    def _redraw(self) -> None:
        toy, size = self._toy, len(self._matching)
        moves = toy.B.contraction(self._matching)
        self._visits.show(formulas.steppers(toy, {"visits": toy.indegree}))
        figures = {
            "matrix": f"{size} × {size}",
            "matchings": len(toy.matchings),
            "with these same moves": sum(toy.B.contraction(M) == moves for M in toy.matchings),
            "cuts": len(toy.cuts),
        }
        self._figures.show(facts(figures))
        self._show_matching()

    def _summary(self) -> str:
        toy = self._toy
        return f"{len(self._matching)} visits, {len(toy.matchings)} matchings, {len(toy.cuts)} cuts"


class CutStep(_Step):
    """A cut X beside its two blocks. P_X · P_(V∖X) holds the matchings that do not cross it."""

    def __init__(self) -> None:
        super().__init__(
            "A cut", "Click b or c to move it across the line", _matching("ab", "ba", "cc")
        )
        self._cut: Cut = ("a", "b")
        self._sides = GraphView("The cut", height=_HEIGHT, on_node=self._guarded(self._move))
        self._blocks = Sheet("mvtsp-tutte")
        self._arrange(
            self._choices,
            beside(
                column(self._sides, title="The matching's moves, and the cut"),
                column(self._blocks, title="The cut's two blocks of the matrix"),
            ),
            self._verdict,
        )
        self._redraw()

    def _move(self, city: Hashable) -> None:
        if city == self._cut[0]:
            self._message.show(callout(f"{city} stays in X,", "so that no cut comes twice."))
        self._cut = self._toy.moved_across(self._cut, [city])
        self._redraw()

    def _redraw(self) -> None:
        toy, cut, M = self._toy, self._cut, self._matching
        self._offer_matchings()
        self._sides.show(*pictures.sides_scene(toy, cut, M))
        kept = [other for other in toy.matchings if cut in toy.counting(other)]
        terms = (
            tag("span", formulas.product(toy, other), css="mvtsp-matched" if other == M else "")
            for other in kept
        )
        both = join(formulas.symbol("P", "X"), "·", formulas.symbol("P", "V∖X"))
        self._blocks.show(
            formulas.tutte_blocks(toy, cut, M), formulas.equation(both, formulas.summed(terms))
        )
        if M in kept:
            why = "No move crosses the line, so the matching is a term of the product."
            self._verdict.show(callout("This cut counts it.", why, tone="good"))
        else:
            crossing = (f"{e.u} → {e.v}" for e in M if not toy.B.is_consistent([e], cut))
            why = f"{' and '.join(crossing)} cross the line, and lie in neither block."
            self._verdict.show(callout("This cut does not count it.", why, tone="warning"))

    def _summary(self) -> str:
        verb = "counts" if self._cut in self._toy.counting(self._matching) else "does not count"
        return f"X = {self._toy.set_name(self._cut)} {verb} the matching"


class CancellingStep(_Step):
    """Two cuts that count one disconnected matching, and so cancel it modulo 2 (Lemma 4.6)."""

    def __init__(self) -> None:
        super().__init__(
            "Two cuts that cancel", "Pick each matching in turn", _matching("ab", "ba", "cc")
        )
        self._pair = 0
        self._views = [GraphView(name, height=_HEIGHT) for name in ("One cut", "Its partner")]
        self._captions = [Text(), Text()]
        self._pair_choices = Sheet("mvtsp-choices mvtsp-pairs", self._guarded(self._turn))
        self._arrange(
            self._choices,
            beside(*map(column, self._captions, self._views)),
            self._pair_choices,
            self._verdict,
        )
        self._redraw()

    def _pairs(self) -> list[list[Cut]]:
        """The counting cuts, each with the one that has the last component on its other side."""
        cuts, last = self._toy.counting(self._matching), self._components[-1]
        if len(self._components) == 1:
            return [cuts]
        return [[X, self._toy.moved_across(X, last)] for X in cuts if last[0] not in X]

    def _turn(self, key: str) -> None:
        self._pair = int(key)
        self._redraw()

    def _redraw(self) -> None:
        toy, pairs = self._toy, self._pairs()
        self._pair %= len(pairs)
        self._offer_matchings()
        for view, caption, cut in zip(self._views, self._captions, pairs[self._pair], strict=False):
            view.show(*pictures.sides_scene(toy, cut, self._matching))
            caption.show(f"X = {toy.set_name(cut)} counts it.")
        if len(self._components) == 1:
            self._views[1].show([], [])
            self._captions[1].show("No other cut does.")
        buttons = [
            choice(number, " and ".join(map(toy.set_name, pair)), chosen=number == self._pair)
            for number, pair in enumerate(pairs)
        ]
        self._pair_choices.show(*([hint("Pair of cuts:"), *buttons] if len(pairs) > 1 else []))
        self._verdict.show(self._outcome())

    def _outcome(self) -> Markup:
        if len(self._components) == 1:
            why = "It is connected, so it crosses every cut that has a city on each side."
            return callout("Counted once: it stays.", why, tone="good")
        ones = " + ".join("1" for _ in self._toy.counting(self._matching))
        last = self._toy.set_name(self._components[-1])
        why = f"The component {last} may lie on either side, so the cuts come in pairs."
        return callout(f"Counted {ones} = 0 times, modulo 2: it cancels.", why, tone="warning")

    def _summary(self) -> str:
        return f"counted by {counted(len(self._toy.counting(self._matching)), 'cuts')}"
