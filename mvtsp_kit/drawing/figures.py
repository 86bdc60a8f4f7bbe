"""The public drawing functions, which check their arguments and choose a painter."""

from __future__ import annotations

import io
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import singledispatch
from typing import TYPE_CHECKING, Any

from mvtsp_kit.drawing.layout import Point, arrange
from mvtsp_kit.drawing.scene import PALETTE, Node, Scene, counted_arcs, scene_of
from mvtsp_kit.model import FixedDegree, InputError, Instance, Solution
from mvtsp_kit.model.numbers import count

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def use_style() -> None:
    """Give all later matplotlib figures the look of the course, with the colours of `PALETTE`."""
    import matplotlib.pyplot as plt
    from matplotlib import rcsetup

    from mvtsp_kit.drawing.paint import INK, MUTED

    # Starting the notebook's backend resets some settings, so let it start first.
    plt.get_backend()
    plt.rcParams.update(
        {
            "figure.figsize": (6.4, 3.8),
            "figure.dpi": 100,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "text.color": INK,
            "axes.prop_cycle": rcsetup.cycler(color=[c for c in PALETTE if c != PALETTE.yellow]),
            "axes.titlesize": 11,
            "axes.edgecolor": PALETTE.grey,
            "axes.labelcolor": INK,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "grid.color": "#e8eaed",
            "xtick.color": MUTED,
            "ytick.color": MUTED,
            "legend.frameon": False,
            "lines.markersize": 5,
        }
    )


def draw(
    subject: object,
    ax: Axes | None = None,
    *,
    positions: Mapping[Any, Point] | None = None,
    title: str | None = None,
    **options: Any,
) -> None:
    """Draw a solution, a relaxation, moves with their counts, a problem, or a plan's timeline.

    A problem of more than five cities shows only the cheapest move out of each. Without
    `positions`, cities that were read as points lie there. Others lie on a map if their costs are
    distances, else on a ring or a lattice.

    The results of an experiment become a plot of the column `y` against `x`, with a line for each
    value of `by`; the defaults are "ratio", "n" and "method".
    """
    painter(subject, ax, title, positions, **options)


@singledispatch
def painter(subject: object, ax: Axes | None, title: str | None, positions: Any) -> None:
    """What `draw` hands on to. A type of a layer above registers here."""
    given = type(subject).__name__
    raise InputError(f"draw needs a problem or a solution, or a plan, not {given}")


@painter.register(Instance)
@painter.register(FixedDegree)
@painter.register(Solution)
def _paint_graph(
    subject: Instance | FixedDegree | Solution, ax: Axes | None, title: str | None, positions: Any
) -> None:
    if positions is not None:
        problem = subject.problem if isinstance(subject, Solution) else subject
        _require(problem.labels, positions, "positions")
    show(scene_of(subject, positions), ax, title)


@painter.register(Mapping)
def _paint_moves(
    moves: Mapping[Any, Any], ax: Axes | None, title: str | None, positions: Any
) -> None:
    if odd := [move for move in moves if not isinstance(move, tuple) or len(move) != 2]:
        raise InputError(f"a move is a pair (from, to), not {odd[0]!r}")
    made = {move: count(copies, f"the count of {move}") for move, copies in moves.items() if copies}
    if not made:
        raise InputError("there are no moves to draw")
    draw_arcs(made, ax=ax, positions=positions, title=title)


def draw_arcs(
    arcs: Mapping[tuple[Any, Any], int],
    labels: Sequence[Hashable] | None = None,
    ax: Axes | None = None,
    *,
    positions: Mapping[Any, Point] | None = None,
    highlight: Collection[tuple[Any, Any]] = (),
    arc_labels: Mapping[tuple[Any, Any], object] | None = None,
    notes: Mapping[Any, object] | None = None,
    colors: Mapping[Any, str] | None = None,
    title: str | None = None,
) -> None:
    """Draw the multigraph `{(u, v): count}` on the cities `labels` (by default, the arcs' ends).

    Arcs in `highlight` are orange, and `arc_labels` replace the counts. By city, `positions`
    are (x, y) points, `notes` go under the name, and `colors` are matplotlib colours.
    """
    ends = list(dict.fromkeys(city for arc in arcs for city in arc))
    cities = list(labels if labels is not None else positions or ends)
    _require(ends, cities, "labels" if labels is not None else "positions")
    places = positions or arrange(cities, arcs)
    _require(cities, places, "positions")
    notes, colors, arc_labels = notes or {}, colors or {}, arc_labels or {}
    nodes = [
        Node(city, *places[city], note=str(notes.get(city, "")), color=colors.get(city, "blue"))
        for city in cities
    ]
    drawn = [
        replace(
            arc,
            label=str(arc_labels.get((arc.source, arc.target), arc.label)),
            color="orange" if (arc.source, arc.target) in highlight else arc.color,
        )
        for arc in counted_arcs(arcs)
    ]
    show(Scene(nodes, drawn), ax, title)


def _require(cities: Sequence[Hashable], known: Collection[Hashable], argument: str) -> None:
    for city in cities:
        if city not in known:
            raise InputError(f"the city {city!r} is missing from {argument}")


def show(scene: Scene, ax: Axes | None, title: str | None) -> None:
    from mvtsp_kit.drawing.paint import figure_size, paint

    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(figsize=figure_size(scene), layout="none").add_axes((0, 0, 1, 0.92))
    paint(scene, ax)
    if title is not None:
        ax.set_title(title, parse_math=False)


def as_png(scene: Scene, title: str) -> bytes:
    """The picture, with no use of pyplot."""
    from matplotlib.figure import Figure

    from mvtsp_kit.drawing.paint import figure_size

    figure, file = Figure(figure_size(scene)), io.BytesIO()
    figure.set_layout_engine("none")
    show(scene, figure.add_axes((0, 0, 1, 0.92)), title)
    figure.savefig(file, format="png", metadata={"Software": None})
    return file.getvalue()
