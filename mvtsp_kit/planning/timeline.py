"""A plan as bars along the clock, under today's sequence: as SVG, or painted by matplotlib."""

from __future__ import annotations

import colorsys
import math
import re
import textwrap
from collections.abc import Hashable, Iterator
from decimal import Decimal
from fractions import Fraction
from html import escape
from typing import TYPE_CHECKING, NamedTuple

from ..drawing.figures import painter
from ..model import Exact, spell
from ..model.numbers import counted
from ..model.wording import PRODUCTS, Terms
from .result import Plan
from .rules import terms_of, with_unit
from .runs import PlanRun, PlanRuns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHANGEOVER_COLOUR = "#c5221f"
_BLOCK_COLOUR = "#c4c7cc"
_INK = "#202124"
_MOST_RUNS_DRAWN = 1000  # beyond that, a repeated block is one bar
_GOLDEN_TURN = (3 - math.sqrt(5)) / 2  # neighbours in the list get hues that lie far apart

_INCHES, _LETTERS_PER_INCH = 9, 15  # of a matplotlib figure

# The SVG, in its own units.
_WIDTH, _LANE, _BAR, _AXIS, _LETTER = 900, 58, 30, 40, 6.4


class Bar(NamedTuple):
    """A stretch of a lane, as shares of the longest lane. `texts` go from long to short."""

    left: float
    width: float
    colour: str
    hint: str
    texts: tuple[str, ...] = ()

    @property
    def height(self) -> float:
        """As a share of its lane. A changeover is thin, so that it also shows in grey print."""
        return 0.4 if self.colour == CHANGEOVER_COLOUR else 1

    def text(self, letters_in_all: float) -> str:
        """The longest text that fits, if the whole lane has room for so many letters."""
        return next((t for t in self.texts if len(t) + 1 <= self.width * letters_in_all), "")


class Timeline(NamedTuple):
    lanes: dict[str, list[Bar]]  # by their titles
    ticks: list[tuple[float, str]]
    caption: str


def product_numbers(plan: Plan) -> dict[Hashable, int]:
    """Each city's row in the instance, from 1, which stands in for a name that does not fit."""
    return {city: number for number, city in enumerate(plan.instance.labels, 1)}


def colours(plan: Plan) -> dict[Hashable, str]:
    """A pale colour for each city, on which dark text can be read. Red is for changeovers."""

    def colour(number: int) -> str:
        hue = 0.08 + 0.8 * ((0.25 + number * _GOLDEN_TURN) % 1)
        shades = colorsys.hls_to_rgb(hue, (0.70, 0.78, 0.86)[number % 3], 0.62)
        return "#" + "".join(f"{round(255 * shade):02x}" for shade in shades)

    return {city: colour(number) for city, number in product_numbers(plan).items()}


def timeline(plan: Plan) -> Timeline:
    sequences = {"Plan": plan.runs}
    if plan.today is not None:
        sequences = {"Today": plan.today} | sequences
    scale = _Lanes(plan, list(sequences.values()))
    unit, terms = plan.instance.matrix.origin.unit, terms_of(plan.instance)
    moves = "changeovers" if terms is PRODUCTS else "journeys"
    total = f"{{}}: {{}} of {moves}" if unit else f"{{}}: the {moves} cost {{}}"
    lanes = {
        total.format(name, with_unit(plan.instance, runs.exact_cost)): scale.bars(runs)
        for name, runs in sequences.items()
    }
    if plan.rules.durations is None:
        widths = f"{terms.visits.capitalize()} have a nominal width."
        return Timeline(lanes, [], f"{moves.capitalize()} are red, and to scale. {widths}")
    caption = f"Time{f' in {unit}' if unit else ''}. {moves.capitalize()} are red."
    return Timeline(lanes, list(_ticks(scale.span)), caption)


class _Lanes:
    """Lays out sequences on one scale."""

    def __init__(self, plan: Plan, sequences: list[PlanRuns]) -> None:
        self._plan, self._colours, self._numbers = plan, colours(plan), product_numbers(plan)
        # Without durations, the batches get twice the room of the dearer sequence's changeovers.
        dearest = max(self._total(runs, changeovers_only=True) for runs in sequences)
        self._nominal = Fraction(2 * dearest or 1, sum(plan.instance.visits))
        self.span = max(self._total(runs) for runs in sequences) or 1

    def _length(self, run: PlanRun) -> Exact:
        if run.begin is None or run.end is None:
            return (run.length - run.extra) * self._nominal + max(0, run.within)
        return max(0, run.end - run.begin)

    def _total(self, runs: PlanRuns, *, changeovers_only: bool = False) -> Exact:
        return sum(
            repeat * (max(0, run.changeover) + (0 if changeovers_only else self._length(run)))
            for block, repeat in runs.blocks
            for run in block
        )

    def bars(self, runs: PlanRuns) -> list[Bar]:
        bars = []
        now: Exact = 0
        for length, colour, hint, texts in self._pieces(runs):
            bars.append(Bar(float(now / self.span), float(length / self.span), colour, hint, texts))
            now += length
        return bars

    def _pieces(self, runs: PlanRuns) -> Iterator[tuple[Exact, str, str, tuple[str, ...]]]:
        terms = terms_of(self._plan.instance)
        going = "Change" if terms is PRODUCTS else "Travel"
        for block, repeat in runs.blocks:
            if repeat > 1 and runs.length > _MOST_RUNS_DRAWN:
                period = sum(max(0, run.changeover) + self._length(run) for run in block)
                times = f"×{_short(repeat)}"
                names = " → ".join(str(run.city) for run in block)
                numbers = " ".join(str(self._numbers[run.city]) for run in block)
                texts = f"({names}) {times}", f"({numbers}) {times}", times
                yield period * repeat, _BLOCK_COLOUR, f"{names}, {spell(repeat)} times", texts
                continue
            for run in block * repeat:
                if run.changeover > 0:
                    cost = with_unit(self._plan.instance, run.changeover)
                    yield run.changeover, CHANGEOVER_COLOUR, f"{going} to {run.city}: {cost}", ()
                hint = _hint(run, terms)
                yield self._length(run), self._colours[run.city], hint, self._texts(run)

    def _texts(self, run: PlanRun) -> tuple[str, ...]:
        name = " ".join(str(run.city).split())
        texts = f"{name} ×{_short(run.length)}", name
        # A number in place of a name would be misread among names that are numbers.
        return texts if name.isdecimal() else (*texts, str(self._numbers[run.city]))


def _hint(run: PlanRun, terms: Terms) -> str:
    batches = run.length - run.extra
    what = counted(batches, terms.visits) if batches else "extra stop"
    when = (
        "" if run.begin is None or run.end is None else f", {spell(run.begin)} to {spell(run.end)}"
    )
    return f"{run.city}: {what}{when}"


def _short(number: Exact) -> str:
    text = spell(number)
    return text if len(text) <= 7 else f"{Decimal(number.numerator) / number.denominator:.1e}"


def _ticks(span: Exact) -> Iterator[tuple[float, str]]:
    """Round values, of which there are four to ten."""
    power = Fraction(10) ** ((Decimal(span.numerator) / span.denominator).adjusted() - 1)
    step = next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= 10)
    for count in range(span // step + 1):
        yield float(count * step / span), _short(count * step)


def timeline_svg(laid_out: Timeline, width: int = _WIDTH) -> str:
    """The timeline as an element that fills its box, with text in the page's own colour.

    `width` is that of the box in pixels, at which the text has its true size. Pointing at a bar
    gives its full name. A bar too narrow for a name has the number from `product_numbers`.
    """
    lanes, ticks, caption = laid_out
    parts = []
    for place, (title, bars) in enumerate(lanes.items()):
        top = place * _LANE + 20
        parts.append(f'<text y="{top - 6}" font-size="13" font-weight="600">{_safe(title)}</text>')
        parts += (_svg_bar(bar, top, width) for bar in bars)
    axis = len(lanes) * _LANE - 6
    for share, text in ticks:
        anchor = "start" if not share else "end" if share > 0.97 else "middle"
        x = f"{share * width:.1f}"
        parts.append(f'<path d="M{x} {axis}v5" stroke="currentColor"/>')
        parts.append(f'<text x="{x}" y="{axis + 17}" text-anchor="{anchor}">{text}</text>')
    bottom = axis + (_AXIS if ticks else _AXIS // 2)
    parts.append(f'<text y="{bottom - 5}" opacity=".75">{_safe(caption)}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {bottom}" width="100%" '
        'role="img" aria-label="Timeline" font-family="system-ui, sans-serif" font-size="11" '
        f'fill="currentColor">{"".join(parts)}</svg>'
    )


def _svg_bar(bar: Bar, top: int, width: int) -> str:
    # An extra stop takes no time, but must still show, and answer to pointing.
    size = max(bar.width * width, 1.0 if bar.colour != CHANGEOVER_COLOUR else 0.2)
    height = bar.height * _BAR
    shape = f'x="{bar.left * width:.2f}" y="{top + (_BAR - height) / 2:g}" width="{size:.2f}"'
    edge = ' stroke="#fff"' if bar.colour == _BLOCK_COLOUR else ""
    box = f'<rect {shape} height="{height:g}" fill="{bar.colour}"{edge}/>'
    text = bar.text(width / _LETTER)
    middle = f'x="{(bar.left + bar.width / 2) * width:.1f}" y="{top + _BAR // 2 + 4}"'
    label = (
        f'<text {middle} text-anchor="middle" fill="{_INK}">{_safe(text)}</text>' if text else ""
    )
    return f"<g><title>{_safe(bar.hint)}</title>{box}{label}</g>"


def _safe(text: str) -> str:
    return escape(re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", "\ufffd", text))


@painter.register(Plan)
def paint_timeline(plan: Plan, ax: Axes | None, title: str | None = None, _: object = None) -> None:
    """Paint the timeline with matplotlib, on new axes if none are given."""
    lanes, ticks, caption = timeline(plan)
    width = _INCHES if ax is None else ax.bbox.width / ax.figure.dpi
    letters = width * _LETTERS_PER_INCH
    shown = {bar.text(letters) for bars in lanes.values() for bar in bars}
    key = (f"{n} = {city}" for city, n in product_numbers(plan).items() if str(n) in shown)
    if not any(str(city).isdecimal() for city in plan.instance.labels):
        caption = textwrap.fill(f"{caption}  {';  '.join(key)}", int(0.85 * letters))
    if ax is None:
        import matplotlib.pyplot as plt

        height = 0.75 * len(lanes) + 0.7 + 0.15 * caption.count("\n")
        _, ax = plt.subplots(figsize=(width, height), layout="constrained")
    for place, (name, bars) in enumerate(lanes.items()):
        ax.text(0, place + 0.32, name, fontsize=10, weight="bold", parse_math=False)
        _paint_lane(ax, bars, place + 0.68, letters)
    ax.set(xlim=(0, 1), ylim=(len(lanes), 0), yticks=[])
    ax.set_xticks([share for share, _ in ticks], [text for _, text in ticks])
    ax.set_xlabel(caption, loc="left", fontsize=9, parse_math=False, multialignment="left")
    ax.grid(False)
    for side in "left", "right", "top", "bottom":
        ax.spines[side].set_visible(side == "bottom" and bool(ticks))
    if title is not None:
        ax.set_title(title, parse_math=False)


def _paint_lane(ax: Axes, bars: list[Bar], y: float, letters: float) -> None:
    for share in {bar.height for bar in bars}:
        alike, height = [bar for bar in bars if bar.height == share], 0.55 * share
        fills = [bar.colour for bar in alike]
        # An edge in its own colour shows a stop that takes no time.
        edges = ["white" if fill == _BLOCK_COLOUR else fill for fill in fills]
        spans = [(bar.left, bar.width) for bar in alike]
        ax.broken_barh(spans, (y - height / 2, height), fc=fills, ec=edges, lw=share / 2)
    for bar in bars:
        if text := bar.text(letters):
            x = bar.left + bar.width / 2
            ax.text(x, y, text, ha="center", va="center", size=8, color=_INK, parse_math=False)
