"""The recordings of Algorithms 1 and 2: a table of trees, and guesses with their networks."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import mvtsp_kit as mv
from mvtsp_kit.drawing.scene import Arc, Scene
from mvtsp_kit.model.arcs import Multiplicities
from mvtsp_kit.paper import dp, polyspace
from mvtsp_kit.paper.basics import Delta, Tree, cost
from mvtsp_widgets.course.cities import FittingGuess
from mvtsp_widgets.course.player import boards, scenes
from mvtsp_widgets.course.player.boards import spell
from mvtsp_widgets.course.player.recording import Options, Recording, after
from mvtsp_widgets.course.player.tracing import Line
from mvtsp_widgets.course.tree import pictures
from mvtsp_widgets.frame.sheet import subscript

_EXAMPLE = mv.Instance(
    [[0, 5, 6, 9], [1, 0, 8, 4], [1, 3, 0, 2], [6, 8, 4, 0]], [3, 2, 2, 2], labels="abcd"
)


class DPRecording(Recording):
    title = "Algorithm 1 (Theorem 1.3)"
    module = dp
    example = _EXAMPLE
    plan = (
        "Every tour holds a tree. For each choice δ of how many children the cities have, a "
        "table will give the cheapest tree, and a flow the other moves."
    )
    featured = "best_outbranching"

    def __init__(self, instance: mv.Instance, options: Options) -> None:
        self._table: dict[str, dict[str, str]] = {}
        self._sequences = 0
        super().__init__(instance, options)

    @after(dp.best_outbranching, "v_first =")
    def _begun(self, at: Line) -> None:
        delta, leaf = at["delta"], at["v_first"]
        self._enter(delta, "?")
        self._sequences += (on_top := len(delta) == self.cities.n)
        if len(delta) == 2:
            return
        # The tree that this call will find only says where the cities stand.
        self._show(at, dp.best_outbranching(self.d, delta, dict(at["memo"])), drawn=False)
        every = math.comb(2 * self.cities.n - 3, self.cities.n - 1)
        state = f"Sequence {self._sequences} of {every} is" if on_top else "The table lacks"
        sentence = (
            f"{state} δ = {self._state(delta)}. Its first 0 makes {self.cities.names[leaf]} a "
            "leaf, and any city with a child to spare may be its parent."
        )
        self.tell(at, sentence, self._values(at))

    @after(dp.best_outbranching, "R_w =")
    def _tried(self, at: Line) -> None:
        R_w, smaller = at["R_w"], at["smaller"]
        self._show(at, R_w, looked_up=smaller)
        sentence = (
            f"Try the move {self.move(R_w[-1])}, at {self.price(R_w[-1:])}. That leaves "
            f"δ = {self._state(smaller)}, whose tree the table has at {self.price(R_w[:-1])}."
        )
        tried = {"w": self.cities.names[at["w"]], "d(R_w)": self.price(R_w)}
        self.tell(at, sentence, self._values(at) | tried)

    @after(dp.best_outbranching, "memo[state] =")
    def _stored(self, at: Line) -> None:
        delta, best = at["delta"], at["best"]
        self._enter(delta, self.price(best))
        self._show(at, best)
        tree = "Two cities have one tree, which" if len(delta) == 2 else "The cheapest tree"
        sentence = f"{tree} costs {self.price(best)}. The table keeps it for {self._state(delta)}."
        self.tell(at, sentence, self._values(at) | {"d(best)": self.price(best)})

    @after(dp.cheapest_solution, "m = completed")
    def _completed(self, at: Line) -> None:
        T, m = at["T"], at["m"]
        r = Counter() if m is None else m - Counter(T)
        self.scene = scenes.moves(self.cities, {"blue": Counter(T), "green": r})
        if over := self.cities.overdrawn(list(at["delta"].values())):
            sentence = (
                f"No tour holds this tree: {self.cities.names[over[0]]} has too few visits for it."
            )
        elif cost(self.d, m) == math.inf:
            sentence = "No tour of allowed moves has a tree with these outdegrees."
        else:
            sentence = (
                f"The cheapest flow, in green, makes the other visits. With the blue tree that "
                f"is a tour of {self.price(T)} + {self.price(r)} = {self.price(m)}."
            )
        values = {"delta": self._state(at["delta"]), "d(T)": self.price(T), "d(m)": self.price(m)}
        self.tell(at, sentence, values)

    @after(dp.cheapest_solution, "best = m")
    def _improved(self, at: Line) -> None:
        before, self.best = self.best, cost(self.d, at["m"])
        values = {"delta": self._state(at["delta"]), "d(best)": spell(self.best)}
        self.tell(at, _record(self.best, before), values, improved=True)

    def _state(self, delta: Delta) -> str:
        """δ as (2, –, 0, 0), with a dash for each city that has been cut off."""
        return f"({', '.join(self._digits(delta))})"

    def _digits(self, delta: Delta) -> str:
        return "".join(str(delta.get(city, "–")) for city in range(self.cities.n))

    def _values(self, at: Line) -> dict[str, object]:
        return {"delta": self._state(at["delta"]), "v_first": self.cities.names[at["v_first"]]}

    def _enter(self, delta: Delta, value: str) -> None:
        self._table.setdefault(f"|S| = {len(delta)}", {})[self._digits(delta)] = value

    def _show(
        self, at: Line, tree: Tree, *, drawn: bool = True, looked_up: Delta | None = None
    ) -> None:
        """Show a tree on S, whose last arc leads to the leaf, and the arcs cut off on the way."""
        delta, leaf = at["delta"], at["v_first"]
        waiting = (frame.f_locals for frame in at.callers() if frame.f_code is at.frame.f_code)
        cut = [(call["w"], call["v_first"]) for call in waiting]
        arcs = [Arc(u, v, color="grey", width=1, faded=True) for u, v in cut]
        if drawn:
            arcs += pictures.priced(self.cities, tree[:-1])
            arcs += pictures.priced(self.cities, tree[-1:], "orange")
        else:
            parents = (w for w, children in delta.items() if children > (w == 0))
            arcs += [Arc(w, leaf, color="orange", width=1.3, dashed=True) for w in parents]
        self.scene = Scene(pictures.state_nodes(self.cities, tree + cut, delta, leaf), arcs)
        styles = {self._digits(delta): "mvtsp-marked"}
        if looked_up:
            styles[self._digits(looked_up)] = "mvtsp-looked-up"
        caption = "The table: each δ over its tree's cost; – is a city that is cut off"
        self.board = boards.filling(caption, self._table, styles)


class PolyspaceRecording(Recording):
    title = "Algorithm 2 (Theorem 1.4)"
    module = polyspace
    example = _EXAMPLE
    plan = (
        "Peel K layers of leaves off a tree, and a core R is left. With no table, this will guess "
        "R and the layers, and let one flow attach the layers and make all other moves."
    )
    featured = "cheapest_solution"
    scene_height = 300
    if_too_long = "Take fewer cities or a smaller K"

    def __init__(self, instance: mv.Instance, options: Options) -> None:
        self._tours: dict[str, str] = {}
        self._guesses = self._flows = 0
        super().__init__(instance, options)

    def run(self) -> Multiplicities:
        return polyspace.solve(self.instance, self.options.K)

    @after(polyspace.cheapest_solution, "T_R =")
    def _guessed(self, at: Line) -> None:
        self._guesses += 1
        R, T_R = at["R"], at["T_R"]
        if T_R is None:
            self.scene = pictures.layers_scene(self.cities, [], [0], [])
            outcome = "Every tree on it with these outdegrees needs a forbidden move."
        else:
            self.scene = pictures.layers_scene(self.cities, T_R, R, [])
            outcome = f"Lemma 6.1 finds its cheapest tree with these outdegrees: {self.price(T_R)}."
        if len(R) == 1:
            outcome = "The root alone needs no tree."
        values = {"R": self.set_of(R), "delta": list(at["delta"].values())}
        sentence = f"Guess {self._guesses}: the core is {self.set_of(R)}. {outcome}"
        self.tell(at, sentence, values | {"d(T_R)": self.price(T_R)})

    @after(polyspace.cheapest_solution, "for layers in")
    def _layered(self, at: Line) -> None:
        if at.entered:
            self.scene = pictures.layers_scene(self.cities, at["T_R"], at["R"], at["layers"])
            self._flows += 1
            self._enter("?")
            sentence = (
                "Guess which of the other cities are the leaves L₁, and which the later layers. "
                "Each will get a parent from the core or from a later layer."
            )
            self.tell(at, sentence, self._values(at))

    @after(polyspace.cheapest_solution, "F = create_network")
    def _built(self, at: Line) -> None:
        self._guess = FittingGuess(at["delta"], at["layers"], at["F"], None, 0)
        connecting = {node for node in at["F"].demand if node[1] == "connect"}
        self.scene = pictures.network_scene(self.cities, self._guess, connecting)
        sentence = (
            "In the network, one move into each city outside R must end at its node vᶜ. Only "
            "the dashed arcs lead there, from the core or a later layer."
        )
        self.tell(at, sentence, self._values(at))

    @after(polyspace.cheapest_solution, "m = None if")
    def _flowed(self, at: Line) -> None:
        T_R, f, m = at["T_R"], at["f"], at["m"]
        self._enter(self.price(m))
        sentence = "No flow meets all the demands, so this guess gives no tour."
        if f is not None:
            self.scene = pictures.network_scene(self.cities, replace(self._guess, flow=f), ())
            sentence = (
                "The cheapest flow picks the parents, in colour, and all other moves. With the "
                f"core's tree that is a tour of {spell(at['F'].cost(f))} + "
                f"{self.price(T_R)} = {self.price(m)}."
            )
        self.tell(at, sentence, self._values(at) | {"d(m)": self.price(m)})

    @after(polyspace.cheapest_solution, "best = m")
    def _improved(self, at: Line) -> None:
        before, self.best = self.best, cost(self.d, at["m"])
        attached = [(u, v) for (u, _), (v, kind) in at["f"] if kind == "connect"]
        tree = at["T_R"] + attached
        self.scene = pictures.layers_scene(self.cities, tree, at["R"], at["layers"])
        sentence = f"{_record(self.best, before)} This tree holds it together."
        values = self._values(at) | {"d(best)": spell(self.best)}
        self.tell(at, sentence, values, improved=True)

    def _values(self, at: Line) -> dict[str, object]:
        layers = enumerate(at["layers"], 1)
        return {"R": self.set_of(at["R"])} | {f"L{subscript(i)}": self.set_of(L) for i, L in layers}

    def _enter(self, value: str) -> None:
        self._tours[newest := f"#{self._flows}"] = value
        caption = "The cost of the tour from each flow so far. The algorithm keeps only the best"
        self.board = boards.filling(caption, {"": self._tours}, {newest: "mvtsp-marked"})


def _record(best: float, before: float) -> str:
    if before == math.inf:
        return f"That is the first tour, so {spell(best)} is the cost to beat."
    return f"{spell(best)} beats {spell(before)}, so this is the best tour so far."
