"""The bar that leads through the steps."""

from __future__ import annotations

from typing import Any

import traitlets

from mvtsp_widgets.frame.controls import View
from mvtsp_widgets.frame.markup import Tone
from mvtsp_widgets.frame.scripts import STATIC


class StepBar(View):
    """Numbered tabs, each with a note on how its step stands. `value` is the one that is open."""

    _esm = STATIC / "steps.js"
    _css = STATIC / "planner.css"
    value = traitlets.Int().tag(sync=True)
    steps: traitlets.List[Any] = traitlets.List().tag(sync=True)

    def __init__(self, *titles: str) -> None:
        super().__init__(steps=[{"title": title, "note": "", "tone": "plain"} for title in titles])

    def note(self, step: int, text: str, tone: Tone = "plain") -> None:
        steps = list(self.steps)
        steps[step] = {**steps[step], "note": text, "tone": tone}
        self.steps = steps

    def go_to(self, step: int) -> None:
        """Open a step, and scroll to it."""
        self.value = step
        self.send({})
