"""A race in pictures. Methods count unlike things, so only their times share an axis."""

import io
import math
import re

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mvtsp_kit.drawing.scene import PALETTE, power_of_ten
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.race.runs import Race, log_bound, outcome

_COLUMNS = 5  # of small plots, in a still picture
_SHORTEST = -3.3  # the logarithm of the seconds at which a bar begins


def plot(figure: FigureBase, race: Race) -> None:
    """Bars of time for one instance. For a sweep, a small plot of each method's counted work."""
    if race.sweep is None:
        _times(figure.subplots(), race)
        return
    for place, method in enumerate(_plotted(race), 1):
        _growth(figure.add_subplot(*_grid(race), place), method, race)


def inches(race: Race) -> tuple[float, float]:
    """The size of a figure for `plot`."""
    rows, columns = _grid(race)
    return (8.6, 4.6) if race.sweep is None else (max(8.6, 2.1 * columns), 1.2 + 2.1 * rows)


def _plotted(race: Race) -> list[str]:
    """A method that has only failed has nothing to show."""
    return [
        m for m in race.methods if {outcome(row) for row, _ in race.runs(method=m)} != {"failed"}
    ]


def _grid(race: Race) -> tuple[int, int]:
    count = max(1, len(_plotted(race)))
    rows = math.ceil(count / _COLUMNS)
    return rows, math.ceil(count / rows)


def inline(race: Race) -> markup.Markup:
    """The same as pictures that wrap in a narrow window. Text becomes outlines."""
    if race.sweep is None:
        ax = _axes(5.2, 0.7 + 0.26 * len(race.methods))
        _times(ax, race)
        return markup.tag("div", _svg(ax, "The time of each method"), css="mvtsp-plot")
    pictures = []
    for method in _plotted(race):
        _growth(ax := _axes(2.15, 1.9), method, race)
        pictures.append(_svg(ax, f"The counted work of {method}, on a logarithmic scale"))
    key = {"blue": "counted work", "orange dashed": "the slope of the time bound, if it has one"}
    return markup.join(
        markup.tag("div", *pictures, css="mvtsp-plot mvtsp-multiples"),
        markup.legend(key),
        markup.hint(
            "Each plot has its own unit. All are to one scale, so compare their slopes. "
            "A cross is a run that timed out.",
            " To plot a count in place of seconds, let your function take stats and add to it."
            * any(_measured(method, race)[0] == "seconds" for method in race.methods),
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


def _times(ax: Axes, race: Race) -> None:
    ends = [0.0]
    for row, _ in race.runs():
        place, said = list(race.methods).index(row["method"]), outcome(row)
        finished = said in ("solved", "no tour")
        end = _SHORTEST if said == "refused" else math.log10(max(row["seconds"], 1e-3))
        color = PALETTE.blue if finished else PALETTE.grey
        ax.barh(place, end - _SHORTEST, left=_SHORTEST, height=0.6, color=color)
        text = words.duration(row["seconds"]) if finished else said
        ax.annotate(text, (end, place), (5, 0), textcoords="offset points", va="center", size=9)
        ends.append(end)
    ax.set_xlim(_SHORTEST, max(ends) + 1)
    ax.set_ylim(len(race.methods) - 0.4, -0.6)
    ax.set_yticks(range(len(race.methods)), race.methods, parse_math=False)
    ax.set_xlabel("seconds", size=9)
    _dress(ax, ax.xaxis)


def _measured(method: str, race: Race) -> tuple[str, dict[int, float]]:
    """A method's unit of work, and the logarithm of its count by size."""
    unit, counts = race.work(method)
    if not counts and race.methods[method][0].function:
        rows = (row for row, found in race.runs(method=method, timed_out=False) if found)
        return "seconds", {row["instance"]: math.log10(max(row["seconds"], 1e-6)) for row in rows}
    return unit, {size: math.log10(count) for size, count in counts.items()}


def _growth(ax: Axes, method: str, race: Race) -> None:
    across = {s: math.log10(s) if race.sweep == "k" else s for s in race.instances}
    unit, measured = _measured(method, race)
    bounds = {
        size: bound
        for size, instance in race.instances.items()
        if (bound := log_bound(race.methods[method][0], instance)) is not None
    }
    if measured and (last := max(measured)) in bounds:
        # The bound has no constant factor, so its line is laid through the last measured point.
        heights = [bound + measured[last] - bounds[last] for bound in bounds.values()]
        ax.plot([across[s] for s in bounds], heights, "--", color=PALETTE.orange, linewidth=1.4)
    places = [across[size] for size in measured]
    ax.plot(places, list(measured.values()), "o-", color=PALETTE.blue, markersize=4)
    ax.set_title(method, size=9.5, weight="bold", loc="left", parse_math=False)
    for late, _ in race.runs(method=method, timed_out=True):
        edge = ax.get_xaxis_transform()
        ax.plot(across[late["instance"]], 0.95, "x", color=PALETTE.orange, transform=edge)
    first, last_place = min(across.values()), max(across.values())
    ax.set_xlim(first - (pad := 0.06 * (last_place - first) or 1), last_place + pad)
    ax.set_xlabel(race.sweep or "", size=9, labelpad=0)
    bottom = math.floor(min(measured.values(), default=0)) - 0.4
    ax.set_ylim(bottom, bottom + _decades(race))
    ax.set_ylabel(unit or "nothing counted", size=9, labelpad=1, parse_math=False)
    _dress(ax, ax.yaxis)
    if race.sweep == "k":
        _label_powers(ax.xaxis)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))


def _decades(race: Race) -> float:
    """The powers of ten that every plot spans, so that equal growth has an equal slope."""
    heights = (_measured(method, race)[1].values() for method in race.methods)
    return 1.4 + max([1, *(max(own) - math.floor(min(own)) for own in heights if own)])
