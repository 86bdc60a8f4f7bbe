"""The recording of Theorem 3.4: a flow shrinks to a kernel."""

from collections import Counter

import mvtsp_kit as mv
from mvtsp_kit.model.arcs import components
from mvtsp_kit.paper import kernel
from mvtsp_kit.paper.basics import Arc, Multigraph, cost
from mvtsp_widgets.course.player import boards, scenes
from mvtsp_widgets.course.player.boards import spell
from mvtsp_widgets.course.player.recording import Recording, after
from mvtsp_widgets.course.player.tracing import Line


class KernelRecording(Recording):
    title = "Kernel (Theorem 3.4)"
    module = kernel
    example = mv.Instance(
        [[3, 1, 6, 8], [1, 2, 4, 7], [7, 6, 2, 1], [5, 8, 1, 3]], [30, 42, 27, 24], labels="abcd"
    )
    plan = (
        "One flow will show which moves an optimal tour repeats anyway. "
        "Setting those aside leaves a small problem, however many visits there are."
    )
    featured = "through_kernel"
    most_cities = 8

    @after(kernel.through_kernel, "r = cheapest_subgraph")
    def _relaxed(self, at: Line) -> None:
        self._r: Multigraph = at["r"]
        if self._r is None:
            self.tell(at, "Even without connectivity, no flow meets the visits.", {"r": None})
            return
        pieces = 1 + max(components(self._r, self.cities.n))
        shape = "is connected" if pieces == 1 else f"falls into {pieces} pieces, so it is no tour"
        self._show_left(Counter())
        sentence = (
            f"The cheapest flow r makes all the visits for {self.price(self._r)}. It {shape}."
        )
        self.tell(at, sentence, {"d(r)": self.price(self._r), "pieces": pieces})

    @after(kernel.fixed_copies, "if copies >")
    def _spared(self, at: Line) -> None:
        if not at.entered:
            sentence = (
                "has no more than s + 1 copies, so none is set aside: they stay in the kernel."
            )
            self._tell_of_arc(at, sentence, improved=False)

    @after(kernel.fixed_copies, "f[arc] =")
    def _fixed(self, at: Line) -> None:
        sentence = (
            f"has {spell(at['copies'])} copies. Connecting the cities takes away at most "
            f"s = {at['s']}, and one more stays free, which fixes {spell(at['f'][at['arc']])}."
        )
        self._tell_of_arc(at, sentence, improved=True)

    def _tell_of_arc(self, at: Line, sentence: str, improved: bool) -> None:
        arc, f = at["arc"], at["f"]
        self._show_left(f, arc)
        values = {"arc": self.move(arc), "copies": spell(at["copies"]), "s": at["s"]}
        values["moves left"] = spell((self._r - f).total())
        self.tell(at, f"{self.move(arc)} {sentence}", values, improved=improved)

    def _show_left(self, f: Multigraph, current: Arc | None = None) -> None:
        left = self._r - f
        lit = {current: left.pop(current)} if current else {}
        self.scene = scenes.moves(self.cities, {"blue": left, "orange": lit})
        bars = {self.move(arc): (copies, f[arc]) for arc, copies in self._r.items()}
        self.board = boards.shrinking(bars, self.move(current) if current else "")

    @after(kernel.through_kernel, "In_left, Out_left =")
    def _shrunk(self, at: Line) -> None:
        In, Out = at["In_left"], at["Out_left"]
        self._notes = [f"in {entering}, out {Out[v]}" for v, entering in enumerate(In)]
        self._show_left(at["f"])
        self.scene = scenes.moves(self.cities, {"blue": self._r - at["f"]}, self._notes)
        sentence = (
            f"This is the kernel: {sum(Out)} of the {spell(sum(self.k))} moves are left, "
            f"and no degree is above n² = {self.cities.n**2}."
        )
        self.tell(at, sentence, {"In_left": In, "Out_left": Out})

    @after(kernel.through_kernel, "m = solver")
    def _solved(self, at: Line) -> None:
        if (m := at["m"]) is None:
            self.tell(at, "No solution of the kernel connects the cities.", {"m": None})
            return
        new = Counter({arc: copies for arc, copies in m.items() if arc not in self._r})
        self.scene = scenes.moves(self.cities, {"blue": m - new, "orange": new}, self._notes)
        joining = " The orange moves were not in the flow." if new else ""
        sentence = (
            f"An exact solver finds the kernel's cheapest solution m, at {self.price(m)}.{joining}"
        )
        self.tell(at, sentence, {"d(m)": self.price(m), "d(f)": self.price(at["f"])})

    @after(kernel.through_kernel, "return None if m")
    def _lifted(self, at: Line) -> None:
        if at.returned is not None:
            self.best = cost(self.d, at.returned)
            self.scene = scenes.moves(self.cities, {"blue": at.returned})
            parts = {"d(f)": self.price(at["f"]), "d(m)": self.price(at["m"])}
            sentence = f"The fixed copies f come back, and f + m costs {' + '.join(parts.values())}"
            self.tell(at, f"{sentence} = {spell(self.best)}.", parts, improved=True)
