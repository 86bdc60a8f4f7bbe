"""Keeps track of all that a panel holds, so that none of it outlives its use.

ipywidgets keeps every widget, with its layout and its style, alive until it is closed by hand.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import ipywidgets as w


class Stoppable:
    """Something that works in the background for a panel, and ends when that is closed."""

    def halt(self) -> None:
        raise NotImplementedError


class Parts:
    """The widgets of a panel. `changed` hears of every change to one of them."""

    def __init__(self, panel: w.Widget, changed: Callable[[], object]) -> None:
        self._panel, self._changed = panel, changed
        self._lock = threading.RLock()
        self._known: set[w.Widget] = set()

    def update(self) -> None:
        """Take in the widgets that the panel has gained, and close those that it has let go."""
        with self._lock:
            held = set(self._widgets())
            gained, lost = held - self._known, self._known - held
            self._known = held
            for widget in gained:
                widget.observe(self._notice)
            self._close(lost)

    def close(self) -> None:
        """Halt the panel's work, and close all its widgets but the panel itself."""
        for part in list(_reachable(self._panel)):
            if isinstance(part, Stoppable):
                part.halt()
        with self._lock:
            self.update()
            known, self._known = self._known, set()
            self._close(known)

    def _widgets(self) -> Iterator[w.Widget]:
        return (part for part in _reachable(self._panel) if isinstance(part, w.Widget))

    def _close(self, widgets: Iterable[w.Widget]) -> None:
        for widget in widgets:
            widget.unobserve(self._notice)
            if widget is not self._panel:
                widget.close()

    def _notice(self, change: Mapping[str, Any]) -> None:
        if change["name"] == "children":
            self.update()
        self._changed()


def _reachable(panel: w.Widget) -> Iterator[object]:
    """The panel and what it holds: as a child, or in an attribute of an object of this package."""
    seen: dict[int, object] = {}
    waiting: list[object] = [panel]
    while waiting:
        part = waiting.pop()
        if id(part) in seen or isinstance(part, Parts):
            continue
        if isinstance(part, dict):
            waiting.extend(list(part.values()))
        elif isinstance(part, list | tuple | set):
            waiting.extend(list(part))
        elif isinstance(part, w.Widget) or type(part).__module__.startswith("mvtsp_widgets"):
            # A widget's attributes include its traits, and so its children, layout and style.
            waiting.append(getattr(part, "__dict__", ()))
            yield part
        else:
            continue
        seen[id(part)] = part
