"""KernelExplorer: however large the visit counts grow, what is left to solve stays small."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w
import networkx as nx

import mvtsp_kit as mv
from mvtsp_kit import Kernel
from mvtsp_kit.drawing.layout import Point, arrange, fits_a_ring, given_points
from mvtsp_kit.drawing.scene import Arc, Node, brief, counted_arcs, in_tour_order
from mvtsp_kit.model.numbers import count
from mvtsp_widgets.data.code import call, script
from mvtsp_widgets.data.picker import SourcePicker
from mvtsp_widgets.data.reading import Source
from mvtsp_widgets.frame import markup
from mvtsp_widgets.frame.background import Job, RunControls
from mvtsp_widgets.frame.controls import Text, beside, column, reveal, row
from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.frame.markup import Markup, tag
from mvtsp_widgets.frame.progress import phase_words
from mvtsp_widgets.frame.sheet import Sheet
from mvtsp_widgets.frame.words import counted, in_full
from mvtsp_widgets.panel import Panel

Counts = Mapping[tuple[Any, Any], int]

_FACTORS = [*range(1, 11), 20, 50, *(10**power for power in range(2, 19))]
_TITLES = ("The relaxation", "= the fixed copies", "+ what is left", "What is left, solved")
_SOLVED = 3  # the picture that is there only after solving. The others always add up.
_LABELS_UP_TO = 100  # arcs
_TABLE_ROWS = 300
_IMPORT = "from mvtsp_widgets import KernelExplorer"


class KernelExplorer(Panel):
    """Multiply the visit counts by up to 10¹⁸, and see the kernel of Theorem 3.4 stay small.

    It opens on `instance`, which must be closed, or else on an example, with the slider at
    `factor`. The next cell can read `instance` as multiplied, its `kernel`, and after "Solve the
    kernel" the lifted `solution`.
    """

    def __init__(self, instance: mv.Instance | None = None, *, factor: int | None = None) -> None:
        super().__init__("KernelExplorer", "Most of a long tour is settled by one flow")
        usual = 1000 if instance is None else 1
        if (factor := usual if factor is None else count(factor, "factor")) == 0:
            raise mv.InputError("factor must be 1 or more, not 0")
        self._factor = w.SelectionSlider(
            options=[(brief(stop), stop) for stop in sorted({factor, *_FACTORS})],
            value=factor,
            description="Multiply the visits by",
        )
        self._runs = RunControls("Solve the kernel", self._guarded(self._start), self._fail)
        self._views = [GraphView(title) for title in _TITLES]
        self._captions = [Text() for _ in _TITLES]
        self._columns = [
            column(view, caption, title=title)
            for view, caption, title in zip(self._views, self._captions, _TITLES, strict=True)
        ]
        self._which = w.ToggleButtons(options=_TITLES[:_SOLVED])
        self._status, self._table, self._bars = Text(), Text(), Sheet("mvtsp-bars")
        self._kernel: Kernel | None = None
        self._solution: mv.Solution | None = None
        first = "Delivery round" if instance is None else instance
        self._picker = SourcePicker(first, self._load, self._guarded, multiplies=lambda: True)
        self._arrange(
            self._picker.box,
            column(row(self._factor, *self._runs.buttons), self._bars, css="mvtsp-shaded"),
            self._message,
            self._status,
            self._which,
            beside(*self._columns),
            column(self._table, title="City by city"),
        )
        with self._errors_shown():
            self._load(self._picker.source)
        self._watch(self._shrink, self._factor)
        self._watch(self._lay_out, self._which)

    @property
    def instance(self) -> mv.Instance:
        """The instance with its visits multiplied."""
        base = self._picker.source.instance
        return mv.Instance(
            base.matrix,
            [visits * self._factor.value for visits in base.visits],
            labels=base.labels,
            closed=base.closed,
            start=base.start,
            end=base.end,
        )

    @property
    def kernel(self) -> Kernel | None:
        """What `mvtsp_kit.kernelize` gives for `instance`, or None if it has no kernel."""
        return self._kernel

    @property
    def solution(self) -> mv.Solution | None:
        """The kernel's solution lifted to `instance`, or None until it has been solved."""
        return self._solution

    def solve(self) -> mv.Solution:
        """Do what "Solve the kernel" does, but wait for the solution, and raise any error."""
        return self._runs.run(partial(self._solve, self._sure_kernel()))

    def _load(self, source: Source) -> None:
        self._large = not fits_a_ring(source.instance.labels)
        # A large instance takes a while, so it waits for the slider to be let go.
        self._factor.continuous_update = not self._large
        self._map = given_points(source.instance)
        self._positions: dict[Hashable, Point] = self._map or {}
        self._shrink()

    def _lay_out(self) -> None:
        """Show small pictures side by side, or one large one at a time."""
        reveal(self._which, self._large)
        titles = _TITLES if self._solution else _TITLES[:_SOLVED]
        if self._which.options != titles:
            self._which.options = titles
        shown = [self._which.value] if self._large else titles
        for view, box in zip(self._views, self._columns, strict=True):
            view.height = 460 if self._large else 360
            reveal(box, view.name in shown)

    def _shrink(self) -> Kernel:
        self._runs.abandon()
        self._solution = self._kernel = None
        self._lay_out()
        if self._picker.source.instance.n > 100:  # a smaller flow is done at once
            self._status.show(markup.callout("Finding the flow.", "Its first use compiles it."))
        try:
            self._picker.settled()
            self._kernel = kernel = mv.kernelize(self.instance)
        except mv.MVTSPError:
            for view in self._views:
                view.show([], [])
            for text in (*self._captions, self._status, self._table):
                text.show()
            self._bars.show()
            raise
        n, joined = kernel.problem.n, nx.Graph(list(kernel.relaxation))
        self._positions = self._positions or _positions(joined, self._large)
        pieces = nx.number_connected_components(joined)
        self._draw(
            0,
            counted_arcs(kernel.relaxation),
            "The cheapest moves with the right number of visits. They form ",
            tag("b", counted(pieces, "pieces")),
            ", so they are an optimal tour already." if pieces == 1 else ", but a tour is in one.",
        )
        self._draw(
            1,
            counted_arcs(kernel.fixed, "green"),
            f"Every copy of an arc beyond the first n = {n}. Some optimal tour holds them all."
            if kernel.fixed
            else f"None yet: no arc has more than n = {n} copies. Slide to the right.",
        )
        self._draw(
            2,
            counted_arcs(_left(kernel), "grey"),
            f"At most {n} copies of each arc. ",
            "Only these need rearranging to join the pieces." * (pieces > 1),
        )
        self._bars.show(_bars(kernel))
        self._table.show(_table(kernel))
        self._status.show(_verdict(kernel))
        return kernel

    def _draw(self, which: int, arcs: list[Arc], *caption: object) -> None:
        positions = self._positions
        if which == _SOLVED and self._solution and self._large and not self._map:
            # It has no picture beside it to match, so its cities can follow the tour.
            positions = arrange(in_tour_order(self._solution), self._solution.multiplicities)
        nodes = [Node(city, *point) for city, point in positions.items()]
        if len(nodes) > 3 and not self._large:  # long arcs across need less of a curve
            side = {city: x for city, (x, _) in self._positions.items()}
            pairs = {
                (arc.target, arc.source) for arc in arcs if side[arc.source] != side[arc.target]
            }
            arcs = [replace(a, bend=0.085) if (a.source, a.target) in pairs else a for a in arcs]
        if len(arcs) > _LABELS_UP_TO:  # each count is still in its arc's tooltip
            arcs = [replace(arc, label="", width=min(arc.width, 2)) for arc in arcs]
        self._views[which].show(nodes, arcs, stretch=not self._map)
        self._captions[which].show(markup.hint(*caption))

    def _start(self) -> None:
        self._runs.start(partial(self._solve, self._sure_kernel()))

    def _sure_kernel(self) -> Kernel:
        """The kernel. If there is none, trying again raises the reason."""
        return self._kernel or self._shrink()

    def _solve(self, kernel: Kernel, job: Job) -> mv.Solution:
        def progress(record: mv.Progress) -> None:
            job.deliver(self._status.show, markup.callout(*phase_words(record)))

        job.deliver(self._status.show, markup.callout("Solving the kernel."))
        small = mv.solve(kernel.problem, stop=job.is_stopped, progress=progress)
        job.deliver(self._show_solved, kernel, small, lifted := kernel.lift(small))
        return lifted

    def _show_solved(self, kernel: Kernel, small: mv.Solution, lifted: mv.Solution) -> None:
        self._solution, before = lifted, _left(kernel)
        self._lay_out()
        self._which.value = _TITLES[_SOLVED]
        arcs = [
            arc
            if (arc.source, arc.target) in before
            else replace(arc, color="orange", width=arc.width + 1, dashed=True)
            for arc in counted_arcs(small.multiplicities, "grey")
        ]
        new = counted(len(small.multiplicities.keys() - before.keys()), "arcs")
        self._draw(
            _SOLVED,
            arcs,
            f"The same degrees in one piece, with {new} that the relaxation lacks (dashed). "
            "With the fixed copies, this is the tour.",
        )
        fixed, proved = lifted.exact_cost - small.exact_cost, lifted.status == "optimal"
        self._status.show(
            markup.callout(
                f"{'An optimal' if proved else 'The best known'} tour costs "
                f"{in_full(lifted.exact_cost)}:",
                f"{in_full(fixed)} for the fixed copies, and {in_full(small.exact_cost)} for the "
                f"kernel's {counted(sum(kernel.problem.outdegree), 'moves')}.",
                tone="good" if proved else "warning",
            )
        )

    def _fail(self, error: Exception) -> None:
        self._status.show()
        self._show_error(error)

    def _summary(self) -> str:
        asked = counted(sum(self.instance.visits), "visits")
        if self._kernel is None:
            return f"{asked}, no kernel"
        return f"{asked}, of which the kernel keeps {brief(sum(self._kernel.problem.outdegree))}"

    def _cell(self) -> str:
        source = self._picker.settled()
        opening = call("KernelExplorer", {"factor": self._factor.value})
        solve = "explorer.solve()\n" if self._solution else ""
        rest = f"explorer = {opening}\n{solve}explorer"
        return script(source.instance, source.expression, rest, _IMPORT)


def _left(kernel: Kernel) -> Counts:
    return {arc: copies - kernel.fixed.get(arc, 0) for arc, copies in kernel.relaxation.items()}


def _positions(joined: nx.Graph[Any], large: bool) -> dict[Hashable, Point]:
    """Keep each piece together, with its arcs running across, where their labels have room."""
    if large or len(joined) <= 3:
        return arrange(list(nx.dfs_preorder_nodes(joined)), joined.edges)
    columns: list[list[Hashable]] = [[], []]
    for first in joined:
        if first not in columns[0] + columns[1]:
            depths = nx.single_source_shortest_path_length(joined, first)
            sides = [[city for city in depths if depths[city] % 2 == side] for side in (0, 1)]
            for cities, side in zip(
                sorted(columns, key=len), sorted(sides, key=len)[::-1], strict=True
            ):
                cities += side
    return {city: (x, -y) for x, cities in enumerate(columns) for y, city in enumerate(cities)}


def _verdict(kernel: Kernel) -> Markup:
    small, n = kernel.problem, kernel.problem.n
    bound = f"No city keeps more than {max(*small.indegree, *small.outdegree):,} moves in or out, "
    bound += f"and Theorem 3.4 promises at most n² = {n * n:,}."
    if min(kernel.relaxation.values()) >= n:
        return markup.callout("The kernel has stopped growing.", bound)
    return markup.callout("The kernel is small." if kernel.fixed else "Nothing to fix yet.", bound)


def _bars(kernel: Kernel) -> Markup:
    """The moves of the tour and of the kernel, on a logarithmic scale."""
    asked, kept = sum(kernel.relaxation.values()), sum(kernel.problem.outdegree)
    longest = max(20, math.log10(asked))
    lines = (
        tag(
            "div",
            tag("span", name),
            tag("div", tag("i", style=f"width: {100 * math.log10(moves) / longest:.1f}%"), css=hue),
            tag("b", in_full(moves, digits=21)),
            css="mvtsp-bar",
        )
        for name, moves, hue in [
            ("Moves in the tour", asked, "mvtsp-blue"),
            ("Moves in the kernel", kept, "mvtsp-grey"),
        ]
    )
    return markup.join(*lines, markup.hint("The bars are on a logarithmic scale."))


def _table(kernel: Kernel) -> Markup:
    small = kernel.problem
    fixed = dict.fromkeys(small.labels, 0)
    for (origin, _), copies in kernel.fixed.items():
        fixed[origin] += copies
    rows = [
        (city, in_full(fixed[city] + leaving), in_full(fixed[city]), leaving, entering)
        for city, leaving, entering in zip(
            small.labels, small.outdegree, small.indegree, strict=True
        )
    ]
    head = "city", "visits", "fixed moves out", "left: Out′", "left: In′"
    more = markup.hint(f"These are the first {_TABLE_ROWS}.") if len(rows) > _TABLE_ROWS else ""
    return markup.join(markup.table(head, rows[:_TABLE_ROWS], numeric=range(1, 5)), more)
