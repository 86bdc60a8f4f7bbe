"""A count of finished work, which leaves nothing in a notebook for nbval to compare."""

import io
import sys
import time
from collections.abc import Callable
from html import escape
from typing import Any

from ..model.errors import InputError
from ..runtime.progress import Progress

Shown = bool | Callable[[Progress], object] | None

_QUIET_SECONDS = 0.3  # before the first sign, and between two


class Meter:
    """`progress` is a callable, False for nothing, or else a bar: in a pipe, only if it is True."""

    def __init__(self, phase: str, total: int, progress: Shown) -> None:
        if not isinstance(progress, bool | None) and not callable(progress):
            raise InputError(f"progress must be True, False or a callable, not {progress!r}")
        self._phase, self._total, self._progress = phase, total, progress
        self._due = time.monotonic() + _QUIET_SECONDS
        self._bar: Any = None
        self._output: Any = None
        self.last_words = ""
        if progress in (None, True) and _in_kernel():
            from IPython.display import display

            self._output = display({}, raw=True, display_id=True)  # type: ignore[no-untyped-call]
        elif progress is True or (progress is None and sys.stderr.isatty()):
            from tqdm import tqdm

            self._bar = tqdm(desc=phase, total=total, unit="", leave=False)

    def show(self, done: int, note: str = "") -> None:
        if callable(self._progress):
            self._progress(Progress(self._phase, done, self._total, None, None))
        elif self._bar is not None:
            self._bar.set_postfix_str(note, refresh=False)
            self._bar.update(done - self._bar.n)
        elif self._output and time.monotonic() >= self._due:
            self._due = time.monotonic() + _QUIET_SECONDS
            words = escape(f"{self._phase}: {done:,} of {self._total:,}. {note}")
            bar = f'<progress value="{done}" max="{self._total}"></progress> {words}'
            self._output.update({"text/html": bar}, raw=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        if self._output:
            self._output.update(_picture(self.last_words) if self.last_words else {}, raw=True)
        elif self.last_words and self._progress in (None, True):
            print(self.last_words, file=sys.stderr)


def _in_kernel() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _picture(words: str) -> dict[str, str]:
    """Words that differ from run to run, as the one kind of output that nbval passes over."""
    from base64 import b64encode

    from PIL import Image, ImageDraw

    image, file = Image.new("RGBA", (8 * len(words), 20)), io.BytesIO()
    ImageDraw.Draw(image).text((0, 2), words, fill="#80868b", font_size=14)
    image.save(file, "png")
    return {"image/png": b64encode(file.getvalue()).decode()}
