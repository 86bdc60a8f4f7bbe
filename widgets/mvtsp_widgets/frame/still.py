"""The picture that stands in for a panel where no kernel runs it: a saved notebook, or an export.

It is a PNG beside an unchanging line of text, since nbval compares every other kind of output.
"""

from __future__ import annotations

import base64
import io
import logging
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from IPython.display import DisplayHandle, display

from mvtsp_widgets.frame.parts import Stoppable

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

# One transparent pixel.
BLANK = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAAC0lEQVR4nGNgAAIAAAUAAXpeqz8AAAAASUVORK5CYII="
)
FOOTER = "A still picture. For the live panel, choose Run > Run All Cells."
_DATED_FOOTER = (
    "A still picture from %Y-%m-%d at %H:%M; the panel may have moved on. "
    "Run > Run All Cells starts afresh."
)
_QUIET_S = 1.0  # after the last change, before a new picture is drawn
_LONGEST_WAIT_S = 15.0  # while the changes never cease

_log = logging.getLogger("mvtsp_widgets")


def in_app() -> bool:
    """Whether Voilà runs this kernel. Its page is never saved, and has no cells."""
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def in_open_notebook() -> bool:
    """Whether this kernel serves a notebook that is open in JupyterLab or Notebook 7."""
    return "JPY_SESSION_NAME" in os.environ and not in_app()


def png(
    title: str, picture: Callable[[FigureBase], object], inches: tuple[float, float], footer: str
) -> str:
    """A picture between a title and a footer, in base 64."""
    from matplotlib.figure import Figure

    from mvtsp_kit.drawing.paint import MUTED

    figure = Figure(figsize=inches, dpi=100, layout="constrained", facecolor="white")
    # Wrapping would read a pair of dollar signs as mathematics.
    figure.suptitle(title, size=11, parse_math=False, wrap="$" not in title)
    figure.supxlabel(footer, size=9, color=MUTED)
    picture(figure)
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=100, metadata={"Software": None, "Title": title})
    return base64.b64encode(stream.getvalue()).decode()


class Still(Stoppable):
    """An output of its own that follows the panel, so that the notebook is saved with its state.

    `draw` takes a footer and gives the picture, which `shown` then gets. panel.css hides the
    output while the live panel is below it.
    """

    def __init__(self, draw: Callable[[str], str], shown: Callable[[str], object]) -> None:
        self._draw, self._shown = draw, shown
        self._outputs: list[tuple[DisplayHandle, str]] = []
        self._lock = threading.Lock()
        self._outdated = self._held = False
        self._last_change = 0.0
        self.latest = ""  # the last picture that was sent as an update
        self._painter: threading.Thread | None = None

    def display(self, text: str) -> None:
        """Add the output to the running cell. `text` stays as it is, for nbval to compare."""
        picture = self._draw(FOOTER)
        handle = display(_bundle(text, picture), raw=True, display_id=True)  # type: ignore[no-untyped-call]
        self.latest = ""
        self._shown("")
        if handle:
            self._outputs.append((handle, text))

    def outdate(self) -> None:
        """Have the picture drawn again, once the panel has come to rest."""
        if self._held or not self._outputs or threading.current_thread() is self._painter:
            return
        with self._lock:
            self._outdated, self._last_change = True, time.monotonic()
            if self._painter is None:
                self._painter = threading.Thread(
                    target=self._follow, name="mvtsp-still", daemon=True
                )
                self._painter.start()

    def wait(self) -> None:
        """Have an outdated picture drawn now, and wait for it."""
        with self._lock:
            painter, self._last_change = self._painter, -math.inf
        if painter:
            painter.join()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Draw now and afterwards but not meanwhile, so as not to slow work that is timed."""
        self._held = True
        try:
            self.wait()
            yield
        finally:
            self._held = False
            self.outdate()

    def halt(self) -> None:
        self.wait()
        self._outputs = []

    def _follow(self) -> None:
        while True:
            deadline = time.monotonic() + _LONGEST_WAIT_S
            while time.monotonic() < min(self._last_change + _QUIET_S, deadline):
                time.sleep(_QUIET_S / 10)
            self._outdated = False
            self._refresh()
            with self._lock:
                if not self._outdated:
                    self._painter = None
                    return

    def _refresh(self) -> None:
        try:
            picture = self._draw(time.strftime(_DATED_FOOTER))
        except Exception:
            # No picture is better than an old one. A change in mid-drawing brings another try.
            if not self._outdated:
                _log.exception("a panel's still picture failed")
            picture = BLANK
        for handle, text in self._outputs:
            handle.update(_bundle(text, picture), raw=True)  # type: ignore[no-untyped-call]
        self.latest = picture
        self._shown(picture)


def _bundle(text: str, picture: str) -> dict[str, Any]:
    return {"text/plain": text, "image/png": picture}
