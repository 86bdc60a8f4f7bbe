"""The record of a run's progress, and a bar that shows it."""

import io
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any, Self

from ..model.errors import InputError

_QUIET_SECONDS = 0.3  # before the first sign in a notebook, and between two


@dataclass(frozen=True)
class Progress:
    """Where a run stands. `total` is None where work cannot be counted, `cost` before a tour."""

    phase: str
    done: int
    total: int | None
    cost: int | float | None = None
    lower_bound: int | float | None = None


Shown = bool | Callable[[Progress], object] | None  # the argument `progress`


class ProgressBar:
    """Hands each record to `progress` if that is a callable, and shows a bar if it is True.

    With `by_default`, None too shows a bar, unless it would go into a pipe. In a notebook the bar
    leaves nothing for nbval to compare. `last_words` stay in its place.
    """

    def __init__(self, progress: Shown, *, by_default: bool = False) -> None:
        if not isinstance(progress, bool | None) and not callable(progress):
            raise InputError(f"progress must be True or a callable, not {progress!r}")
        self._progress, self.last_words = progress, ""
        self._is_wanted = progress is True or (progress is None and by_default)
        self._due = time.monotonic() + _QUIET_SECONDS
        self._bar: Any = None
        self._output: Any = None

    def __enter__(self) -> Self:
        if self._is_wanted and _in_kernel():
            from IPython.display import display

            self._output = display({}, raw=True, display_id=True)  # type: ignore[no-untyped-call]
        elif self._is_wanted and (self._progress or sys.stderr.isatty()):
            from tqdm import tqdm

            self._bar = tqdm(unit="", leave=False)
        return self

    def __call__(self, record: Progress, note: str = "") -> None:
        if callable(self._progress):
            self._progress(record)
        elif self._bar is not None:
            if (self._bar.desc, self._bar.total) != (record.phase, _total(record)):
                self._bar.desc, self._bar.total = record.phase, _total(record)
                self._bar.reset()
            self._bar.set_postfix_str(note or _costs(record), refresh=False)
            self._bar.update(record.done - self._bar.n)
        elif self._output and time.monotonic() >= self._due:
            self._due = time.monotonic() + _QUIET_SECONDS
            self._output.update({"text/html": _as_html(record, note or _costs(record))}, raw=True)

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
        if self._output:
            self._output.update(_picture(self.last_words) if self.last_words else {}, raw=True)
        elif self.last_words and self._is_wanted:
            print(self.last_words, file=sys.stderr)


def _total(record: Progress) -> int | None:
    """tqdm divides in floats, and a bar that can never move says nothing."""
    return record.total if record.total and record.total < 10**18 else None


def _costs(record: Progress) -> str:
    facts = ("cost", record.cost), ("bound", record.lower_bound)
    return ", ".join(f"{name} {value}" for name, value in facts if value and abs(value) < 10**40)


def _as_html(record: Progress, note: str) -> str:
    share, done = "", f"{record.done:,}"
    if total := _total(record):
        share, done = f' value="{record.done}" max="{total}"', f"{done} of {total:,}"
    return f"<progress{share}></progress> {escape(f'{record.phase}: {done}. {note}')}"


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
