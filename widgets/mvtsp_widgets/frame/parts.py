"""Keeps track of all that a panel holds, so that none of it outlives its use.

ipywidgets keeps every widget, with its layout and its style, alive until it is closed by hand.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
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
    waiting: list[Any] = [panel]
    while waiting:
        part = waiting.pop()
        kind: type = type(part)
        if not _may_hold_widgets(kind) or id(part) in seen:
            continue
        seen[id(part)] = part
        if isinstance(part, dict):
            waiting += part.values()
        elif isinstance(part, list | tuple | set):
            waiting += part
        else:  # a widget's attributes include its children, layout and style
            held = dict(getattr(part, "__dict__", {}), _trait_notifiers=None)
            waiting += held.values()
            yield part


@cache
def _may_hold_widgets(kind: type) -> bool:
    is_ours = kind.__module__.startswith("mvtsp_widgets") and kind is not Parts
    return is_ours or issubclass(kind, w.Widget | dict | list | tuple | set)
