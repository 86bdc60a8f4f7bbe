"""The panel that shows one moment of a recording at a time."""

from __future__ import annotations

import math
import textwrap
import time
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit.drawing.scene import PALETTE
from mvtsp_kit.model.numbers import count, listed
from mvtsp_widgets.course.player import boards, source
from mvtsp_widgets.course.player.algebra import AlgebraicRecording, ApproxRecording
from mvtsp_widgets.course.player.kernel import KernelRecording
from mvtsp_widgets.course.player.recording import Moment, Options, Recording
from mvtsp_widgets.course.player.trees import DPRecording, PolyspaceRecording
from mvtsp_widgets.frame import markup
from mvtsp_widgets.frame.background import Background, Job
from mvtsp_widgets.frame.controls import Text, beside, column, reveal, row
from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.frame.sheet import Sheet
from mvtsp_widgets.panel import Panel

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

STORIES: dict[str, type[Recording]] = {
    "kernel": KernelRecording,
    "algebraic": AlgebraicRecording,
    "approx": ApproxRecording,
    "dp": DPRecording,
    "polyspace": PolyspaceRecording,
}
_PLAY_MILLISECONDS = 1500  # for each step
_BRIEF_SECONDS = 2  # a run that ends within them needs no Stop
_CODE_FONTS = ["DejaVu Sans Mono", "DejaVu Sans"]  # matplotlib's own; the first lacks ℓ


class AlgorithmPlayer(Panel):
    """Step through the code of `mvtsp_kit.paper` as it solves a small instance.

    `algorithm` is "kernel", "algebraic", "approx", "dp" or "polyspace". It runs on `instance`, a
    closed one with whole costs and 2 to 6 cities, or else on an example of its own. `K`, `epsilon`
    and `seed` go to the algorithms that take them. The algebraic ones skip tests that would
    take long. What is too large to step through raises `LimitError`.
    """

    def __init__(
        self,
        algorithm: str = "dp",
        instance: mv.Instance | None = None,
        *,
        K: int = 2,
        epsilon: float = 0.5,
        seed: int | None = 0,
    ) -> None:
        if not isinstance(algorithm, str) or algorithm not in STORIES:
            known = listed(map(repr, STORIES))
            raise mv.InputError(f"the algorithm must be one of {known}, not {algorithm!r}")
        self._instance, self._options = instance, Options(K, epsilon, seed)
        # First, so that a refusal leaves no widget behind.
        recording = self._story_of(algorithm, self._options)
        made_up = ", on made-up data" if instance is None else ""
        super().__init__("AlgorithmPlayer", f"The paper's algorithms as they run{made_up}")
        titles = [(kind.title, name) for name, kind in STORIES.items()]
        self._choice = w.Dropdown(options=titles, value=algorithm, description="Algorithm")
        self._slider = w.IntSlider(1, 1, 1, readout=False, tooltip="Place in the run")
        self._ticks = w.Play(max=10**9, interval=_PLAY_MILLISECONDS, layout={"display": "none"})
        self._play = self._button("Play", self._play_or_pause, icon="play")
        self._place, self._sentence = Text(css="mvtsp-place"), Text(css="mvtsp-sentence")
        self._values = Text(css="mvtsp-variables")
        self._code = Sheet("mvtsp-code", self._guarded(self._go_to_line))
        self._view, self._board = GraphView("This moment"), Sheet("mvtsp-board")
        self._background, self._working = Background(), Text(css="mvtsp-status")
        self._stop = self._button("Stop", lambda: self._background.job.stop(), icon="stop")
        self._waiting = row(self._stop, self._working)
        self._lay_out()
        self._take(algorithm, recording)
        self._watch(self._choose, self._choice)
        self._watch(self._show, self._slider)
        self._watch(self._tick, self._ticks)
        self._ticks.observe(self._name_play_button, "playing")

    @property
    def algorithm(self) -> str:
        """The name of the algorithm that is shown."""
        return self._algorithm

    @property
    def instance(self) -> mv.Instance:
        """The instance that it runs on."""
        return self._recording.instance

    @property
    def result(self) -> dict[tuple[Hashable, Hashable], int] | None:
        """What the algorithm returns at the end of the run, or None if there is no tour."""
        return self._recording.result

    @property
    def steps(self) -> int:
        """The number of steps in the run."""
        return len(self._recording.moments)

    @property
    def step(self) -> int:
        """The step that is shown, from 1. Assign to it to go there."""
        return int(self._slider.value)

    @step.setter
    def step(self, number: int) -> None:
        if not 1 <= count(number, "step") <= self.steps:
            raise mv.InputError(f"step must be from 1 to {self.steps}, not {number}")
        self._slider.value = int(number)

    def _lay_out(self) -> None:
        buttons = [
            self._button("Back", lambda: self._go(self.step - 1), icon="step-backward"),
            self._button(
                "Step", lambda: self._go(self.step + 1), icon="step-forward", button_style="primary"
            ),
            self._play,
            self._button("Next improvement", self._skip, icon="fast-forward"),
        ]
        picture = column(self._view, self._board, css="mvtsp-moment")
        code = column(self._code, self._values, css="mvtsp-source")
        self._arrange(
            row(
                self._choice, *buttons, self._slider, self._place, self._ticks, css="mvtsp-controls"
            ),
            self._message,
            self._waiting,
            self._sentence,
            beside(code, picture),
        )
        self._body = [*buttons, self._slider, self._place, *self.children[-2:]]

    def _story_of(self, algorithm: str, options: Options) -> Recording:
        kind = STORIES[algorithm]
        return kind(kind.example if self._instance is None else self._instance, options)

    def _choose(self) -> None:
        self._ticks.playing, algorithm = False, self._choice.value
        self._background.renew()
        for part in self._body:  # they still show another algorithm
            reveal(part, False)
        reveal(self._waiting, True)
        self._background.start(lambda job: self._prepare(algorithm, job)).join(_BRIEF_SECONDS)

    def _prepare(self, algorithm: str, job: Job) -> None:
        due = 0.0

        def pulse(steps: int) -> None:
            nonlocal due
            if job.is_stopped():
                raise mv.LimitError("you stopped the run; choose an algorithm to start again")
            if time.monotonic() > due:
                due = time.monotonic() + 0.2
                said = markup.callout("Running the algorithm:", f"{steps:,} steps so far")
                job.deliver(self._working.show, said)

        try:
            recording = self._story_of(algorithm, self._options._replace(pulse=pulse))
            job.deliver(self._take, algorithm, recording)
        except Exception as error:
            job.deliver(reveal, self._waiting, False)
            job.deliver(self._show_error, error)

    def _take(self, algorithm: str, recording: Recording) -> None:
        self._slider.value = 1
        self._algorithm, self._recording = algorithm, recording
        reveal(self._waiting, False)
        self._slider.max, self._view.height = self.steps, recording.scene_height
        for part in self._body:
            reveal(part, True)
        self._show()

    def _go(self, number: int) -> None:
        self._ticks.playing = False
        self._slider.value = number  # which the slider keeps within its ends

    def _go_to_next(self, wanted: Callable[[Moment], bool], otherwise: int) -> None:
        later = enumerate(self._recording.moments[self.step :], self.step + 1)
        self._go(next((number for number, moment in later if wanted(moment)), otherwise))

    def _skip(self) -> None:
        self._go_to_next(lambda moment: moment.improved, otherwise=self.steps)

    def _go_to_line(self, line: str) -> None:
        place = self._moment.code, int(line)
        places = [(moment.code, moment.line) for moment in self._recording.moments]
        if place in places:  # a click can arrive after the code has changed
            first = places.index(place) + 1
            self._go_to_next(lambda moment: (moment.code, moment.line) == place, otherwise=first)

    def _play_or_pause(self) -> None:
        if self.step == self.steps:
            self._slider.value = 1
        self._ticks.playing = not self._ticks.playing

    def _name_play_button(self, _change: object) -> None:
        self._play.description = "Pause" if self._ticks.playing else "Play"
        self._play.icon = self._play.description.lower()

    def _tick(self) -> None:
        if self._ticks.playing:
            self._slider.value += 1

    @property
    def _moment(self) -> Moment:
        return self._recording.moments[self.step - 1]

    def _show(self) -> None:
        moment = self._moment
        if self.step == self.steps:
            self._ticks.playing = False
        stops = {other.line for other in self._recording.moments if other.code is moment.code}
        self._code.show(source.listing(moment.code, moment.line, stops))
        self._view.show(*moment.scene)
        self._board.show(moment.board)
        self._values.show(
            *(markup.tag("span", markup.tag("code", name), " = ", markup.tag("b", value))
              for name, value in moment.values.items())
        )  # fmt: skip
        self._place.show(f"{self.step} of {self.steps}")
        best = "–" if moment.best == math.inf else boards.spell(moment.best)
        self._sentence.show(
            markup.callout("", moment.sentence, tone=moment.tone),
            markup.facts({"best so far": best}),
        )

    def _summary(self) -> str:
        return f"{self._algorithm} on {self._recording.cities.n} cities"

    def _picture(self, figure: FigureBase) -> None:
        from mvtsp_kit.drawing.paint import paint

        moment = self._moment if self.step > 1 else self._recording.highlight
        left, right = figure.subplots(1, 2, width_ratios=[8, 5])
        paint(moment.scene, right)
        left.set_axis_off()
        left.set_title(textwrap.fill(moment.sentence, 80), loc="left", size=9, parse_math=False)
        for row_number, (number, line) in enumerate(source.lines_of(moment.code).items()):
            marker = {"facecolor": PALETTE.orange, "alpha": 0.3, "linewidth": 0, "pad": 1.5}
            left.text(
                0, 0.95 - row_number / 25, line, family=_CODE_FONTS, size=7.2, in_layout=False,
                bbox=marker if number == moment.line else None, parse_math=False,
            )  # fmt: skip

    def _picture_inches(self) -> tuple[float, float]:
        return 10.4, 4.6
