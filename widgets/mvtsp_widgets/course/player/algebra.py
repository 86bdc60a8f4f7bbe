"""The recordings of Theorems 1.1 and 1.2: coefficients and a witness, and rounded costs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

import mvtsp_kit as mv
from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.model.arcs import Multiplicities
from mvtsp_kit.model.numbers import exact
from mvtsp_kit.paper import algebraic, approx, dp, kernel
from mvtsp_kit.paper.basics import Costs, Degrees, Multigraph, cost, finite_costs
from mvtsp_kit.polynomials import Edge
from mvtsp_kit.polynomials.seeds import Seed
from mvtsp_widgets.course.player import boards, scenes
from mvtsp_widgets.course.player.boards import spell
from mvtsp_widgets.course.player.recording import MOST_STEPS, Options, Recording, after
from mvtsp_widgets.course.player.tracing import Line, rebound
from mvtsp_widgets.frame.words import counted

_MOST_MOVES = 32  # in the kernel: the copies on one side of B_G
_MOST_POINTS = 4000  # values of y in one test
_MOST_EVALUATIONS = 6000  # a few seconds, after which the tests that remain are skipped


class _Skipped(Exception):
    """The rest of the run would only repeat what has been shown."""


class _ByPolynomials(Recording):
    """What the two share: the kernel comes first, and each test evaluates P many times."""

    def __init__(self, instance: mv.Instance, options: Options) -> None:
        self._evaluations = self._lowest = self._noes = 0
        self._f: Multigraph = Counter()
        self._has_skipped = False
        super().__init__(instance, options)

    @after(kernel.through_kernel, "In_left, Out_left =")
    def _shrunk(self, at: Line) -> None:
        self._f, self._ell = at["f"], sum(at["Out_left"])
        self._relaxation = cost(at["d"], at["r"] - at["f"])
        if self._f:
            self.scene = scenes.moves(self.cities, {"grey": self._f})
            sentence = (
                f"The kernel sets these {spell(self._f.total())} moves aside, at "
                f"{self.price(self._f)}, and leaves {self._ell}. They come back at the end."
            )
            self.tell(at, sentence, {"d(f)": self.price(self._f), "Out_left": at["Out_left"]})

    def _whole(self, w: Any) -> Any:
        """The cost of the tour that a solution of the kernel with the weight w stands for."""
        return w + self._lowest * self._ell + cost(self.d, self._f)

    def _tour_of(self, w: Any) -> str:
        """A clause that goes from such a weight to its tour."""
        raised = spell(-self._lowest * self._ell)
        steps = [f"the raise of {raised} taken off"] * bool(self._lowest)
        steps += [f"{self.price(self._f)} for the moves set aside"] * bool(self._f)
        tour = f"a tour costs {spell(self._whole(w))}"
        return f"with {' and '.join(steps)}, {tour}" if steps else tour


class AlgebraicRecording(_ByPolynomials):
    title = "Algebraic (Theorem 1.1)"
    module = algebraic
    example = mv.Instance([[0, 1, 3], [2, None, 1], [2, 2, 0]], [2, 1, 1], labels="abc")
    plan = (
        "A polynomial will have a term yʷ for each solution of weight w. Its lowest power gives "
        "the optimum, and more such tests then find a tour with that cost."
    )
    featured = "extract_witness"
    scene_height = 290

    def run(self) -> Multiplicities:
        try:
            return algebraic.solve(self.instance, seed=self.options.seed)
        except _Skipped:  # which has also ended the tracing
            self._has_skipped = True
            return kernel.solve(self.instance)

    def verdict(self) -> str:
        if self._has_skipped:
            skip = "The other tests go the same way, so they are skipped, and Algorithm 1 finishes."
            return f"{skip} {super().verdict()}"
        odds = (algebraic.FIELD_SIZE // self._ell) ** algebraic.REPEATS
        return (
            f"This tour costs {spell(self.best)}, which is the optimum unless all the random "
            f"points were unlucky: a chance below 1 in {spell(10 ** (len(str(odds)) - 1))}."
        )

    @after(algebraic.solve, "d = [[")
    def _raised(self, at: Line) -> None:
        if lowest := at["lowest"]:
            self._lowest = lowest
            self.board = boards.costs(self.cities, at["d"])
            sentence = (
                "A power of y cannot be negative, so all the costs are raised alike, "
                f"by {spell(-lowest)}."
            )
            self.tell(at, sentence, {"lowest": spell(at["lowest"])})

    @after(algebraic.cheapest_solution, "B = matching_graph")
    def _built(self, at: Line) -> None:
        self._B, self._w, self._points = at["B"], math.inf, 0
        self._require_small(max(finite_costs(at["d"]).values(), default=0))
        self.scene = scenes.matchings(self.cities, self._B, self._B.edges)
        sentence = (
            "In the graph B_G each visit has an out-copy and an in-copy, and each allowed move "
            "joins them. A tour is a perfect matching whose moves are connected."
        )
        self.tell(at, sentence, {"ℓ": self._ell, "edges": len(self._B.edges)})

    def _require_small(self, dearest: Any) -> None:
        if (ell := self._ell) > _MOST_MOVES:
            advice = "Take fewer cities or visits, choose Approximation"
            raise self.too_large(f"its kernel has {ell} moves", f"{_MOST_MOVES}", advice)
        if (points := ell * dearest + 1) > _MOST_POINTS:
            advice = f"Keep the costs within {(_MOST_POINTS - 1) // ell:,}, choose Approximation"
            reason = f"one test needs {spell(points)} values of y"
            raise self.too_large(reason, f"{_MOST_POINTS:,}", advice)

    @after(algebraic.coefficients, "values =")
    def _evaluated(self, at: Line) -> None:
        self._evaluations += len(at["ys"])
        if not self._points:
            cuts, points = 2 ** (self.cities.n - 1), len(at["ys"])
            sentence = (
                "Each edge gets a random value x, times y to the power of its cost. P is then "
                f"evaluated at {counted(points, 'values')} of y, as a sum over {cuts} cuts."
            )
            self.tell(at, sentence, {"ℓD + 1": points})

    @after(algebraic.coefficients, "return interpolate")
    def _interpolated(self, at: Line) -> None:
        self.board = boards.coefficients(at.returned)
        if not self._points:
            sentence = (
                "Interpolation gives the coefficients of y. The lightest matching weighs "
                f"{self._relaxation}, but only the connected ones are left: all others cancel."
            )
            self.tell(at, sentence, {"terms": sum(map(bool, at.returned))})

    @after(algebraic.least_weight, "return min")
    def _read(self, at: Line) -> None:
        self._least = at.returned

    @after(algebraic.cheapest_solution, "w = min")
    def _tested(self, at: Line) -> None:
        lower, self._w, self._points = at["w"] < self._w, at["w"], self._points + 1
        if lower:
            self.best = self._whole(self._w)
            sentence = (
                f"The lowest power of y that is left is {self._w}, so {self._tour_of(self._w)}."
            )
        else:
            sentence = "A coefficient can vanish by chance, but this point finds nothing cheaper."
        values = {"w": spell(self._w), "point": f"{self._points} of {algebraic.REPEATS}"}
        self.tell(at, sentence, values, improved=lower)

    @after(algebraic.extract_witness, "if oracle(W - set(A_1))")
    def _asked_first_half(self, at: Line) -> None:
        self._asked(at, at["A_1"])

    @after(algebraic.extract_witness, "elif oracle(W - set(A_2))")
    def _asked_second_half(self, at: Line) -> None:
        self._asked(at, at["A_2"])

    @after(algebraic.extract_witness, "if e in W and")
    def _asked_one_edge(self, at: Line) -> None:
        if at["e"] in at["W"]:
            self._asked(at, [at["e"]])

    def _asked(self, at: Line, doubted: Collection[Edge]) -> None:
        self.scene = scenes.matchings(self.cities, self._B, at["W"], doubted)
        these = "the orange edge" if len(doubted) == 1 else f"the {len(doubted)} orange edges"
        if at.entered:
            outcome = f"the power {self._least} is still there: the oracle says yes"
        elif self._least == math.inf:
            outcome = "every coefficient is 0: the oracle says no"
        else:
            outcome = f"the lowest power is {self._least}, not {self._w}: the oracle says no"
        if at.entered or not self._noes:  # a row of noes is shown by its first
            passed = f"It said no to {self._noes - 1} more. " * (self._noes > 1)
            self.tell(at, f"{passed}Without {these}, {outcome}.", self._progress(at))
        self._noes = 0 if at.entered else self._noes + 1
        if self._evaluations > _MOST_EVALUATIONS or len(self.moments) > MOST_STEPS // 10:
            raise _Skipped

    @after(algebraic.extract_witness, "W -= set(A_1)")
    @after(algebraic.extract_witness, "W -= set(A_2)")
    @after(algebraic.extract_witness, "W.remove")
    def _dropped(self, at: Line) -> None:
        self.scene, left = scenes.matchings(self.cities, self._B, at["W"]), len(at["W"])
        sentence = (
            f"A yes is never wrong, so what was orange falls away. {left} edges are left, and a "
            f"matching has {self._ell}."
        )
        self.tell(at, sentence, self._progress(at), improved=True)

    def _progress(self, at: Line) -> dict[str, object]:
        return {"|W|": len(at["W"]), "size": at["size"], "w": self._w}

    @after(algebraic.cheapest_solution, "return Counter")
    def _contracted(self, at: Line) -> None:
        self.best = cost(self.d, self._f + at.returned)
        self.scene = scenes.moves(self.cities, {"blue": at.returned, "grey": self._f})
        sentence = (
            "The witness is a connected matching. Merging each city's copies gives its moves."
        )
        self.tell(at, sentence, {"|M|": len(at["M"]), "w": self._w})


class ApproxRecording(_ByPolynomials):
    title = "Approximation (Theorem 1.2)"
    module = approx
    example = mv.Instance(
        [
            [None, 410, 130, 520],
            [410, None, 480, 700],
            [130, 480, None, 450],
            [520, 700, 450, None],
        ],
        labels="abcd",
    )
    plan = (
        "The algebraic solver is slow for large costs, so they will be rounded. The right unit "
        "depends on E, the optimum's dearest move, so every cost is tried as E."
    )
    featured = "approximate_solution"

    def run(self) -> Multiplicities:
        approx.rounded([[0]], 0, self.options.epsilon, 1)  # checks ε, as `solve` below does not
        solver = SimpleNamespace(cheapest_solution=self._cheapest_solution)
        inner = rebound(approx.approximate_solution, algebraic=solver)
        solve: Callable[..., Multiplicities] = rebound(approx.solve, approximate_solution=inner)
        return solve(self.instance, self.options.epsilon, seed=self.options.seed)

    def _cheapest_solution(
        self, d: Costs, In: Degrees, Out: Degrees, seed: Seed
    ) -> Multigraph | None:
        """No step of this is shown, so where it would be slow, another exact solver will do."""
        points = self._ell * int(max(finite_costs(d).values(), default=0)) + 1
        self._evaluations += points * (algebraic.REPEATS + self._ell**2)
        self._has_skipped = self._evaluations > _MOST_EVALUATIONS
        if self._has_skipped:
            return dp.cheapest_solution(d, In, Out)
        return algebraic.cheapest_solution(d, In, Out, seed)

    @property
    def _solver(self) -> str:
        return (
            "Algorithm 1, which stands in to save time,"
            if self._has_skipped
            else "the algebraic solver"
        )

    def verdict(self) -> str:
        optimum = cost(self.d, dp.cheapest_solution(self.d, self.k, self.k))
        return (
            f"This tour costs {spell(self.best)}, and the theorem promises at most "
            f"{spell(1 + exact(self.options.epsilon))} times the optimum. "
            f"(Algorithm 1 says that the optimum is {spell(optimum)}.)"
        )

    @after(approx.approximate_solution, "d_rounded =")
    def _rounded(self, at: Line) -> None:
        self.scene = scenes.all_moves(self.cities, at["d_rounded"])
        self.board = boards.costs(self.cities, self.d, rounded=at["d_rounded"])
        rest = "the others are free"
        if at["E"]:
            unit = brief(Fraction(exact(at["epsilon"]) * at["E"], self._ell))
            rest = f"the others are rounded up to whole units of εE/ℓ = {unit}"
        sentence = f"Guess E = {spell(at['E'])}. Dearer moves are forbidden, and {rest}."
        self.tell(at, sentence, self._guess(at))

    @after(approx.approximate_solution, "m = algebraic")
    def _solved(self, at: Line) -> None:
        if (m := at["m"]) is None:
            self.tell(at, f"Among these moves {self._solver} finds no tour.", self._guess(at))
            return
        self.scene = scenes.moves(self.cities, {"blue": m, "grey": self._f})
        self.board = boards.costs(self.cities, self.d, m, at["d_rounded"])
        units = spell(cost(at["d_rounded"], m))
        sentence = (
            f"Under the rounded costs {self._solver} needs {units} units. In true costs that is "
            f"{self.price(m)}, so {self._tour_of(cost(self.d, m))}."
        )
        self.tell(at, sentence, self._guess(at) | {"d′(m)": units, "d(m)": self.price(m)})

    @after(approx.approximate_solution, "best = m")
    def _improved(self, at: Line) -> None:
        self.best = cost(self.d, self._f + at["m"])
        sentence = "Guesses have different units, so true costs decide. This is the best so far."
        self.tell(at, sentence, self._guess(at) | {"d(best)": self.price(at["m"])}, improved=True)

    def _guess(self, at: Line) -> dict[str, object]:
        return {"E": spell(at["E"]), "epsilon": spell(exact(at["epsilon"])), "ℓ": self._ell}
