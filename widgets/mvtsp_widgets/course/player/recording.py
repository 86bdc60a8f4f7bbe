"""A run of one algorithm, told as moments: a line of its code, a sentence and a picture."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import CodeType, ModuleType
from typing import Any, ClassVar, NamedTuple, TypeVar

import mvtsp_kit as mv
from mvtsp_kit.drawing.scene import Scene
from mvtsp_kit.model.arcs import Multiplicities
from mvtsp_kit.paper import unpack
from mvtsp_kit.paper.basics import Arc, Tree, cost
from mvtsp_widgets.course.cities import Cities
from mvtsp_widgets.course.player import boards, scenes, source
from mvtsp_widgets.course.player.boards import spell
from mvtsp_widgets.course.player.tracing import Line, follow
from mvtsp_widgets.frame.markup import Markup, Tone
from mvtsp_widgets.frame.words import counted

MOST_STEPS = 3000

Handler = TypeVar("Handler", bound=Callable[..., None])


class Options(NamedTuple):
    """The arguments of the algorithms' `solve`."""

    K: int
    epsilon: float
    seed: int | None
    pulse: Callable[[int], object] = lambda steps: None  # hears of the work, and may raise


@dataclass(frozen=True)
class Moment:
    """What the player shows just after a line has run."""

    code: CodeType
    line: int
    sentence: str
    values: Mapping[str, object]
    scene: Scene
    board: Markup
    best: Any  # the cost of the best tour so far, or infinity
    improved: bool = False
    tone: Tone = "plain"


def _code(function: Callable[..., object]) -> CodeType:
    return inspect.unwrap(function).__code__  # type: ignore[no-any-return]


def after(function: Callable[..., object], start: str) -> Callable[[Handler], Handler]:
    """Have a `Recording`'s method called whenever the line that begins so has run in `function`."""

    def mark(handler: Handler) -> Handler:
        vars(handler).setdefault("cues", []).append((_code(function), start))
        return handler

    return mark


class Recording:
    """Runs `module.solve` on an instance, and keeps the `moments` and the `result`.

    A subclass marks methods with `after`. They see the real variables, and call `tell`. The
    `scene` and the `board` under it stay until one of them sets another.
    """

    title: ClassVar[str]
    module: ModuleType
    example: ClassVar[mv.Instance]
    plan: ClassVar[str]  # the sentence of the first moment
    featured: ClassVar[str]  # the function that the still picture shows
    most_cities: ClassVar[int] = 6
    if_too_long: ClassVar[str] = "Take fewer cities"
    scene_height: ClassVar[int] = 236  # pixels; the board gets the rest

    def __init__(self, instance: mv.Instance, options: Options) -> None:
        self.d, self.k = unpack(instance)
        if len(self.k) > self.most_cities:
            raise self.too_large(
                f"it has {len(self.k)} cities", f"{self.most_cities}", "Take fewer"
            )
        self.instance, self.options, self.cities = instance, options, Cities(instance)
        self.scene, self.board = scenes.all_moves(self.cities), boards.costs(self.cities, self.d)
        self.best: Any = math.inf
        self.moments: list[Moment] = []
        self.result = self._record()

    @property
    def highlight(self) -> Moment:
        """The moment that says most: that of `featured` which leads to the last improvement."""
        last = max((i for i, moment in enumerate(self.moments) if moment.improved), default=0)
        shown = (moment for moment in self.moments[:last] if moment.code.co_name == self.featured)
        return [self.moments[0], *shown][-1]

    def run(self) -> Multiplicities:
        """Call the algorithm."""
        return self.module.solve(self.instance)  # type: ignore[no-any-return]

    def verdict(self) -> str:
        """What is known at the end about the tour, whose cost is `best`."""
        return f"This tour costs {spell(self.best)}, which is the optimum."

    def tell(
        self, at: Line, sentence: str, values: Mapping[str, object], *, improved: bool = False
    ) -> None:
        """Add a moment."""
        if len(self.moments) >= MOST_STEPS:
            raise self.too_large("its run is too long", f"{MOST_STEPS:,} steps", self.if_too_long)
        code, shown = at.frame.f_code, (self.scene, self.board, self.best)
        tone: Tone = "good" if improved else "plain"
        self.moments.append(Moment(code, at.number, sentence, values, *shown, improved, tone))

    def too_large(self, reason: str, limit: str, advice: str) -> mv.LimitError:
        return mv.LimitError(
            f"this instance is too large to step through: {reason}, and the player takes up to "
            f"{limit}. {advice}, or run the algorithm in SolverLab"
        )

    def price(self, m: Mapping[Arc, int] | Tree | None) -> str:
        """d(m), in words."""
        return spell(cost(self.d, m))

    def move(self, arc: Arc) -> str:
        return f"{self.cities.names[arc[0]]} → {self.cities.names[arc[1]]}"

    def set_of(self, cities: Iterable[int]) -> str:
        return "{" + ", ".join(self.cities.names[city] for city in cities) + "}"

    def _record(self) -> Multiplicities | None:
        handlers = {
            (code, source.find_line(code, start)): getattr(self, name)
            for name in dir(type(self))
            for code, start in getattr(getattr(type(self), name), "cues", ())
        }

        def listen(at: Line) -> None:
            self.options.pulse(len(self.moments))
            if handler := handlers.get((at.frame.f_code, at.number)):
                handler(at)

        size = {"n": len(self.k), "ℓ": spell(sum(self.k))}
        self._tell_of_solve("d, k =", self.plan, size, "plain")
        try:
            result = follow(self.run, {code for code, _ in handlers}, listen)
        except mv.InfeasibleError:
            self.scene = scenes.all_moves(self.cities)
            self._tell_of_solve("return", "No tour makes these visits.", size, "warning")
            return None
        self._conclude(result)
        return result

    def _conclude(self, result: Multiplicities) -> None:
        number = self.cities.labels.index
        m = {(number(u), number(v)): copies for (u, v), copies in result.items()}
        self.best, self.scene = cost(self.d, m), scenes.moves(self.cities, {"blue": m})
        self.board = boards.costs(self.cities, self.d, marked=m)
        values = {"d(m)": self.price(m), "m": counted(sum(m.values()), "moves")}
        self._tell_of_solve("return", self.verdict(), values, "good")

    def _tell_of_solve(
        self, start: str, sentence: str, values: Mapping[str, object], tone: Tone
    ) -> None:
        code = _code(self.module.solve)
        line = source.find_line(code, start)
        shown = self.scene, self.board, self.best
        self.moments.append(Moment(code, line, sentence, values, *shown, tone=tone))
