"""A race in pictures. Methods count unlike things, so only their times share an axis."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mvtsp_kit.drawing.scene import PALETTE, power_of_ten
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.race.heats import Programme, Result, log_bound, work

_COLUMNS = 5  # of small plots, in a still picture
_SHORTEST = -3.3  # the logarithm of the seconds at which a bar begins


def plot(figure: FigureBase, programme: Programme, results: Sequence[Result]) -> None:
    """Bars of time for one instance. For a sweep, a small plot of each method's counted work."""
    if programme.sweep is None:
        _times(figure.subplots(), programme, results)
        return
    for place, method in enumerate(programme.methods, 1):
        _growth(figure.add_subplot(*_grid(programme), place), method, programme, results)


def inches(programme: Programme) -> tuple[float, float]:
    """The size of a figure for `plot`."""
    rows, columns = _grid(programme)
    return (8.6, 4.6) if programme.sweep is None else (max(8.6, 2.1 * columns), 1.2 + 2.1 * rows)


def _grid(programme: Programme) -> tuple[int, int]:
    count = max(1, len(programme.methods))
    rows = math.ceil(count / _COLUMNS)
    return rows, math.ceil(count / rows)


def inline(programme: Programme, results: Sequence[Result]) -> markup.Markup:
    """The same as pictures that wrap in a narrow window. Text becomes outlines."""
    if programme.sweep is None:
        ax = _axes(5.2, 0.7 + 0.26 * len(programme.methods))
        _times(ax, programme, results)
        return markup.tag("div", _svg(ax, "The time of each method"), css="mvtsp-plot")
    pictures = []
    for method in programme.methods:
        _growth(ax := _axes(2.15, 1.9), method, programme, results)
        pictures.append(_svg(ax, f"The counted work of {method}, on a logarithmic scale"))
    key = {"blue": "counted work", "orange dashed": "the slope of the time bound, if it has one"}
    return markup.join(
        markup.tag("div", *pictures, css="mvtsp-plot mvtsp-multiples"),
        markup.legend(key),
        markup.hint(
            "Each plot has its own unit. All are to one scale, so compare their slopes. "
            "A cross is a run that timed out."
        ),
    )


def _axes(width: float, height: float) -> Axes:
    return Figure(figsize=(width, height), layout="constrained").subplots()


def _svg(ax: Axes, name: str) -> markup.Markup:
    """SVG whose text takes the theme's ink."""
    stream = io.StringIO()
    ax.figure.figure.savefig(stream, format="svg", transparent=True)
    # matplotlib's style sheet would apply to the whole page.
    svg = re.sub(
        r"^.*?(?=<svg)|<(style|metadata).*?</\1>|<!--.*?-->", "", stream.getvalue(), flags=re.DOTALL
    )
    svg = svg.replace(PALETTE.blue, "var(--mvtsp-blue)")
    return markup.tag("div", markup.Markup(svg), role="img", aria_label=name)


def _dress(ax: Axes, logarithmic: Axis) -> None:
    """Exponents are plotted on a plain axis, since a bound can be too large for a float."""
    _label_powers(logarithmic)
    ax.grid(False)
    logarithmic.grid(True, color=PALETTE.grey, alpha=0.25)
    ax.spines[:].set_color(PALETTE.grey)
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9, color=PALETTE.grey)
    ax.set_axisbelow(True)


def _label_powers(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(5, integer=True))
    axis.set_major_formatter(FuncFormatter(lambda exponent, _: power_of_ten(round(exponent))))


def _times(ax: Axes, programme: Programme, results: Sequence[Result]) -> None:
    ends = [0.0]
    for result in results:
        place = list(programme.methods).index(result.method)
        finished = result.outcome in ("solved", "no tour")
        end = _SHORTEST if result.outcome == "refused" else math.log10(max(result.seconds, 1e-3))
        color = PALETTE.blue if finished else PALETTE.grey
        ax.barh(place, end - _SHORTEST, left=_SHORTEST, height=0.6, color=color)
        text = words.duration(result.seconds) if finished else result.outcome
        ax.annotate(text, (end, place), (5, 0), textcoords="offset points", va="center", size=9)
        ends.append(end)
    ax.set_xlim(_SHORTEST, max(ends) + 1)
    ax.set_ylim(len(programme.methods) - 0.4, -0.6)
    ax.set_yticks(range(len(programme.methods)), programme.methods, parse_math=False)
    ax.set_xlabel("seconds", size=9)
    _dress(ax, ax.xaxis)


def _measured(method: str, results: Sequence[Result]) -> tuple[str, dict[int, float]]:
    """A method's unit of work, and the logarithm of its count by size."""
    unit, counts = work([result for result in results if result.method == method])
    return unit, {size: math.log10(count) for size, count in counts.items()}


def _growth(ax: Axes, method: str, programme: Programme, results: Sequence[Result]) -> None:
    across = {s: math.log10(s) if programme.sweep == "k" else s for s in programme.instances}
    unit, measured = _measured(method, results)
    bounds = {
        size: bound
        for size, instance in programme.instances.items()
        if (bound := log_bound(programme.methods[method][0], instance)) is not None
    }
    if measured and (last := max(measured)) in bounds:
        # The bound has no constant factor, so its line is laid through the last measured point.
        heights = [bound + measured[last] - bounds[last] for bound in bounds.values()]
        ax.plot([across[s] for s in bounds], heights, "--", color=PALETTE.orange, linewidth=1.4)
    places = [across[size] for size in measured]
    ax.plot(places, list(measured.values()), "o-", color=PALETTE.blue, markersize=4)
    ax.set_title(method, size=9.5, weight="bold", loc="left", parse_math=False)
    for late in (r for r in results if r.method == method and r.outcome == "out of time"):
        edge = ax.get_xaxis_transform()
        ax.plot(across[late.size], 0.95, "x", color=PALETTE.orange, transform=edge)
    first, last_place = min(across.values()), max(across.values())
    ax.set_xlim(first - (pad := 0.06 * (last_place - first) or 1), last_place + pad)
    ax.set_xlabel(programme.sweep or "", size=9, labelpad=0)
    bottom = math.floor(min(measured.values(), default=0)) - 0.4
    ax.set_ylim(bottom, bottom + _decades(programme, results))
    ax.set_ylabel(unit or "nothing counted", size=9, labelpad=1, parse_math=False)
    _dress(ax, ax.yaxis)
    if programme.sweep == "k":
        _label_powers(ax.xaxis)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))


def _decades(programme: Programme, results: Sequence[Result]) -> float:
    """The powers of ten that every plot spans, so that equal growth has an equal slope."""
    heights = (_measured(method, results)[1].values() for method in programme.methods)
    return 1.4 + max([1, *(max(own) - math.floor(min(own)) for own in heights if own)])
