"""A run as it goes: its phase in words, and a plot of its cost and its bound."""

import math
from bisect import bisect_right
from fractions import Fraction
from operator import itemgetter

from mvtsp_kit import Progress
from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.model.numbers import exact
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Text
from mvtsp_widgets.frame.markup import Markup, tag

Number = int | float | Fraction
Steps = list[tuple[float, Fraction]]  # the time of each change, and the value from then on

_ACROSS, _DOWN = 400, 100  # the plot's own units, which the style sheet stretches
_OPENING = 0.1  # the share of the time whose values need not fit on the plot


def is_compiling(record: Progress) -> bool:
    return record.phase == "compiling"


def phase_words(record: Progress) -> tuple[str, str]:
    """A headline for what the run is doing, and the details."""
    if is_compiling(record):
        return "Compiling the solver.", "This happens once, and can take a minute. Stop works."
    if record.total:
        return "Solving:", f"{record.phase}: {brief(record.done)} of {brief(record.total)}"
    return "Solving:", f"{record.phase}: {brief(record.done)}" if record.done else record.phase


class ProgressPlot(Text):
    """The best cost and the lower bound against time. It takes no room until it has a value."""

    def __init__(self, cost: str = "best tour", bound: str = "lower bound") -> None:
        super().__init__(css="mvtsp-progress")
        self._names = {"blue": cost, "orange dashed": bound}
        self.clear()

    def clear(self) -> None:
        self.costs: Steps = []
        self.bounds: Steps = []
        self.show()

    def add(self, seconds: float, cost: Number | None, bound: Number | None) -> None:
        """Extend the plot to `seconds`. A value that is not known yet is None."""
        for steps, value in (self.costs, cost), (self.bounds, bound):
            known = value is not None and abs(value) != math.inf
            if known and (not steps or steps[-1][1] != exact(value)):
                steps.append((seconds, Fraction(exact(value))))
        lines = zip(self._names, (self.costs, self.bounds), strict=True)
        if drawn := {style: steps for style, steps in lines if steps}:
            latest = _told_apart([steps[-1][1] for steps in drawn.values()])
            key = {s: f"{self._names[s]} {text}" for s, text in zip(drawn, latest, strict=True)}
            self.show(_plot(drawn, max(seconds, 1e-3), ", ".join(key.values())), markup.legend(key))


def _told_apart(values: list[Fraction]) -> list[str]:
    """Short figures, unless two that differ would look alike."""
    short = list(map(brief, values))
    return short if len(set(short)) == len(set(values)) else list(map(words.in_full, values))


def _since(steps: Steps, seconds: float) -> Steps:
    """The steps from the one that held at that time."""
    return steps[max(0, bisect_right(steps, seconds, key=itemgetter(0)) - 1) :]


def _values(lines: dict[str, Steps]) -> set[Fraction]:
    return {value for steps in lines.values() for _, value in steps}


def _plot(lines: dict[str, Steps], end: float, latest: str) -> Markup:
    # A wild first guess would flatten all that follows, so it is left out once it is long past.
    later = {style: _since(steps, _OPENING * end) for style, steps in lines.items()}
    if len(_values(later)) > 1:
        low, high = min(_values(later)), max(_values(later))
        lines = {s: [step for step in lines[s] if low <= step[1] <= high] for s in lines}
    low, high = min(_values(lines)), max(_values(lines))

    def point(seconds: float, value: Fraction) -> tuple[int, float]:
        height = (value - low) / (high - low) if high > low else 0.5
        return round(_ACROSS * seconds / end), round(float(_DOWN * (1 - height)), 1)

    paths = []
    for style, steps in lines.items():
        heights = dict(point(*step) for step in steps)  # the last change in each column
        x, y = point(*steps[0])
        stairs = "".join(f"H{across}V{down}" for across, down in heights.items())
        dots = "".join(f"M{across},{down}h0" for across, down in heights.items())
        css = markup.classes(style)
        paths.append(tag("path", d=f"M{x},{y}{stairs}H{_ACROSS}", css=css))
        paths.append(tag("path", d=dots, css=f"{css} mvtsp-marks"))
    picture = tag("svg", *paths, viewBox=f"0 0 {_ACROSS} {_DOWN}", preserveAspectRatio="none")
    return tag(
        "div",
        tag("div", *(tag("span", text) for text in dict.fromkeys(_told_apart([high, low])))),
        picture,
        tag("div", tag("span", "0"), tag("span", words.duration(end))),
        css="mvtsp-axes",
        role="img",
        aria_label=f"After {words.duration(end)}: {latest}",
    )
