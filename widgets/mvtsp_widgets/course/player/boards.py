"""The small tables under the player's picture, as markup."""

import math
from collections.abc import Container, Mapping, Sequence
from itertools import groupby
from typing import Any

from mvtsp_kit.drawing.names import distinct_names
from mvtsp_kit.paper.basics import Arc, Costs
from mvtsp_widgets.course.cities import Cities
from mvtsp_widgets.frame.markup import Markup, hint, join, tag
from mvtsp_widgets.frame.words import in_full

_MOST_DIGITS = 1000
_MOST_COEFFICIENTS = 14
_MOST_CELLS, _NEWEST_CELLS = 10, 5  # a row with more than the first shows only the second
_LONG_GAP = 4  # zero coefficients in a row that become one cell


def spell(number: Any) -> str:
    """A cost in full, so that two that differ look different. None is a forbidden move."""
    return "∞" if number is None or number == math.inf else in_full(number, _MOST_DIGITS)


def _board(caption: str, *content: Markup) -> Markup:
    return join(hint(caption), tag("div", *content, css="mvtsp-scroll", tabindex=0))


def _cell(name: object, value: object, style: str = "") -> Markup:
    return tag("span", tag("small", name), tag("b", value), css=f"mvtsp-cell {style}".strip())


def costs(
    cities: Cities, d: Costs, marked: Container[Arc] = (), rounded: Costs | None = None
) -> Markup:
    """The matrix d or, with `rounded`, each cost beside what it has become."""
    short = distinct_names(cities.labels, width=12)
    names = [tag("th", short[label], title=label) for label in cities.labels]

    def entry(u: int, v: int) -> Markup:
        now = (d if rounded is None else rounded)[u][v]
        was = "" if rounded is None or d[u][v] is None else f"{spell(d[u][v])} → "
        style = "mvtsp-marked" if (u, v) in marked else "mvtsp-gone" if now is None else ""
        return tag("td", tag("small", was), spell(now), css=style)

    every = range(cities.n)
    rows = [tag("tr", names[u], *(entry(u, v) for v in every)) for u in every]
    caption = "The costs d" if rounded is None else "The costs d → the rounded costs d′"
    table = tag("table", tag("tr", tag("th"), *names), *rows)
    return _board(f"{caption}, from a row to a column", table)


def shrinking(flow: Mapping[str, tuple[int, int]], current: str = "") -> Markup:
    """A bar for each move of the flow, given its copies and how many of them are fixed."""
    longest, rows = max(copies for copies, _ in flow.values()), []
    for name, (copies, fixed) in flow.items():
        parts = {"mvtsp-blue": copies - fixed, "mvtsp-grey": fixed}
        bars = (tag("i", css=c, style=f"width: {n / longest:.1%}") for c, n in parts.items() if n)
        figures = tag("td", spell(copies - fixed), tag("small", f" + {spell(fixed)}" * bool(fixed)))
        cells = tag("th", name, title=name), tag("td", *bars, css="mvtsp-share"), figures
        rows.append(tag("tr", *cells, css="mvtsp-marked" if name == current else ""))
    return _board("The flow r: copies that stay free (blue) + fixed (grey)", tag("table", *rows))


def coefficients(R: Sequence[int]) -> Markup:
    """Which coefficients of the lowest powers of y are 0."""
    least, cells = next((w for w, value in enumerate(R) if value), None), []
    for is_zero, group in groupby(range(len(R)), key=lambda w: R[w] == 0):
        powers = list(group)
        if is_zero and len(powers) > _LONG_GAP:
            cells.append(_cell(join(_y(powers[0]), " to ", _y(powers[-1])), 0, "mvtsp-gone"))
            continue
        for w in powers:
            style = "mvtsp-marked" if w == least else "mvtsp-gone" if is_zero else ""
            cells.append(_cell(_y(w), "≠ 0" if R[w] else 0, style))
    shown = *cells[:_MOST_COEFFICIENTS], "…" if len(cells) > _MOST_COEFFICIENTS else ""
    caption = "The coefficients of P′ in GF(2¹⁶). One that is not 0 proves a connected matching"
    return _board(caption, tag("div", *shown, css="mvtsp-cells"))


def _y(power: int) -> Markup:
    return join("y", tag("sup", power))


def filling(
    caption: str, rows: Mapping[str, Mapping[str, str]], styles: Mapping[str, str]
) -> Markup:
    """Named rows of cells. A long row shows its newest cells, and those that have a style."""
    lines = []
    for name, values in rows.items():
        newest = list(values)[-_NEWEST_CELLS:] if len(values) > _MOST_CELLS else values
        shown = [key for key in values if key in newest or key in styles]
        hidden = [hint(f"{len(values) - len(shown)} more")] if len(shown) < len(values) else []
        cells = (_cell(key, values[key], styles.get(key, "")) for key in shown)
        lines.append(tag("div", tag("em", name), tag("div", *hidden, *cells, css="mvtsp-cells")))
    return _board(caption, tag("div", *lines, css="mvtsp-filling"))
