"""The bar that leads through the steps."""

from collections.abc import Callable

from mvtsp_widgets.frame.markup import Tone, tag
from mvtsp_widgets.frame.sheet import Sheet, choice


class StepBar(Sheet):
    """Numbered tabs, each with a note on how its step stands. `opened` hears of each `step`."""

    def __init__(self, *titles: str, opened: Callable[[], object]) -> None:
        super().__init__("mvtsp-tabs", lambda key: self.go_to(int(key)))
        self._titles, self._opened, self.step = titles, opened, 0
        self._notes: dict[int, tuple[str, Tone]] = dict.fromkeys(range(len(titles)), ("", "plain"))

    def note(self, step: int, text: str, tone: Tone = "plain") -> None:
        self._notes[step] = text, tone
        self._draw()

    def go_to(self, step: int, *, scroll: bool = False) -> None:
        self.step = step
        self._draw()
        self._opened()
        if scroll:
            self.send({})

    def _draw(self) -> None:
        tabs = (
            choice(
                step,
                tag("i", step + 1, aria_hidden="true"),
                tag("b", self._titles[step]),
                tag("small", note),
                css=f"mvtsp-{tone}",
                title=note,
                role="tab",
                aria_selected=str(step == self.step).lower(),
            )
            for step, (note, tone) in self._notes.items()
        )
        self.show(tag("div", *tabs, role="tablist"))
