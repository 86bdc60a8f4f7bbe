"""One column of an experiment against another."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from numbers import Real
from statistics import median
from typing import TYPE_CHECKING, Any

from ...drawing.scene import PALETTE
from ...model import InputError
from .rows import Row, require_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CAPTIONS = {"n": "cities n", "visits": "visits in all", "ratio": "ratio of costs"}
_LOGARITHMIC_SPAN = 30
_BEYOND = {"timed out": "x", "no value": "_"}


def paint_rows(
    rows: Sequence[Row],
    ax: "Axes | None",
    title: str | None,
    *,
    x: str = "n",
    y: str = "ratio",
    by: str | None = "method",
) -> None:
    """A line through the medians, in a band from the least to the most.

    A run that timed out is a cross: at its value, or on the top edge if it has none. So is any
    other run whose value is infinite or that gave no tour, with a mark of its own.
    """
    import matplotlib.pyplot as plt
    from matplotlib.lines import Line2D

    require_columns(rows, x, y, *([by] if by else []))
    if not any(_is_finite(row[y]) or row["timed_out"] for row in rows):
        advice = "; add an exact method, or give reference=" * (y == "ratio")
        raise InputError(f"no row has a number for {y!r}{advice}")
    ax = ax or plt.figure(figsize=(6.4, 3.8), layout="constrained").subplots()
    rows = [row for row in rows if row[x] is not None]
    places = _places(ax, [row[x] for row in rows])
    groups: dict[Any, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row[by] if by else y].append(row)
    colours = cycle(colour for colour in PALETTE if colour != PALETTE.yellow)
    key: dict[str, Any] = {}
    marks: dict[str, Any] = {}
    for (name, own), colour, marker in zip(groups.items(), colours, cycle("osD^vP"), strict=False):
        key[str(name)] = _line(ax, own, places, x, y, colour, marker)
        for row in own:
            if row["timed_out"] or row["cost"] is None or row[y] == math.inf:
                kind = "timed out" if row["timed_out"] else "no value"
                spot: dict[str, Any] = (
                    {} if _is_finite(row[y]) else {"transform": ax.get_xaxis_transform()}
                )
                style: dict[str, Any] = {
                    "marker": _BEYOND[kind],
                    "markersize": 8,
                    "linestyle": "",
                    "clip_on": False,
                }
                ax.plot(places[row[x]], 1 if spot else float(row[y]), color=colour, **style, **spot)
                marks[kind] = Line2D([], [], color="black", **style)
    if _suits_logarithm([row[y] for row in rows if _is_finite(row[y])]):
        ax.set_yscale("log")
    key |= marks
    legend = ax.legend(
        key.values(), [f" {name}" for name in key], title=None if by == "method" else by
    )
    texts = [ax.set_xlabel(_CAPTIONS.get(x, x)), ax.set_ylabel(_CAPTIONS.get(y, y))]
    for text in *texts, *legend.get_texts(), ax.set_title(title or ""):
        text.set_parse_math(False)


def _line(
    ax: "Axes", rows: list[Row], places: dict[Any, float], x: str, y: str, colour: str, marker: str
) -> Any:
    values: dict[float, list[float]] = defaultdict(list)
    for row in rows:
        if _is_finite(row[y]) and not row["timed_out"] and row["cost"] is not None:
            values[places[row[x]]].append(float(row[y]))
    across = sorted(values)
    least, middle, most = ([of(values[place]) for place in across] for of in (min, median, max))
    ax.fill_between(across, least, most, color=colour, alpha=0.12, linewidth=0)
    ax.vlines(across, least, most, color=colour, alpha=0.5, linewidth=1)
    return ax.plot(across, middle, color=colour, marker=marker, markersize=5)[0]


def _places(ax: "Axes", values: list[Any]) -> dict[Any, float]:
    """Where each value of x lies, on an axis that is set up for them."""
    from matplotlib.ticker import MaxNLocator

    if not all(map(_is_finite, values)):
        places = {value: float(place) for place, value in enumerate(dict.fromkeys(values))}
        ax.set_xticks(
            [*places.values()], map(str, places), rotation=30, ha="right", parse_math=False
        )
        return places
    if _suits_logarithm(values):
        ax.set_xscale("log")
    elif all(isinstance(value, int) for value in values):
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return {value: float(value) for value in values}


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and -1e300 < value < 1e300  # type: ignore[operator]


def _suits_logarithm(values: list[Any]) -> bool:
    return bool(values) and min(values) > 0 and max(values) > _LOGARITHMIC_SPAN * min(values)
