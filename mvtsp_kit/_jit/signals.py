"""Keeping Ctrl-C out of compiled code, without losing it.

Python runs a signal's handler at its next instruction, which may be one that numba or HiGHS has
called and cannot unwind from. An exception there can crash the process. So inside `deferred` a
signal is only noted, and the user's handler runs at the next `deliver`.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from types import FrameType
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

# Those whose handlers are used to end a computation. Ctrl-C is given back last.
_SIGNALS = [
    getattr(signal, name) for name in ("SIGALRM", "SIGTERM", "SIGINT") if hasattr(signal, name)
]


class _Mode(Enum):
    OPEN = auto()  # a handler runs at once
    BREAKABLE = auto()  # the same, but for a first Ctrl-C
    DEFERRED = auto()


class _State:
    """Of the main thread, which is the only one that gets signals."""

    def __init__(self) -> None:
        self.mode = _Mode.OPEN
        self.handlers: dict[int, Any] = {}
        self.pending: list[int] = []


_state = _State()


def _on_main_thread() -> bool:
    return threading.get_ident() == threading.main_thread().ident


def _note(number: int, frame: FrameType | None) -> None:
    is_first_interrupt = number == signal.SIGINT and number not in _state.pending
    _state.pending.append(number)
    if _state.mode is _Mode.OPEN or (_state.mode is _Mode.BREAKABLE and not is_first_interrupt):
        deliver(frame)


def deliver(frame: FrameType | None = None) -> None:
    """Run the handlers of the signals that were noted. Call it only where they may raise."""
    if _state.pending and _on_main_thread():
        numbers, _state.pending = _state.pending, []
        for number in numbers:
            _state.handlers[number](number, frame)


@contextmanager
def deferred() -> Iterator[None]:
    """Only note signals in this block. What is left over is delivered at its end."""
    if not _on_main_thread() or _state.mode is _Mode.DEFERRED:
        yield
        return
    outer, earlier = _state.mode, _state.handlers
    found = {number: signal.getsignal(number) for number in _SIGNALS}
    taken = {
        n: handler for n, handler in found.items() if callable(handler) and handler is not _note
    }
    try:
        _state.handlers, _state.mode = earlier | taken, _Mode.DEFERRED
        for number in taken:
            signal.signal(number, _note)
        yield
    finally:
        _state.mode = _Mode.DEFERRED
        for number, handler in taken.items():
            if (newer := signal.signal(number, handler)) is not _note:  # a callback has set it
                signal.signal(number, newer)
        try:
            _state.mode = outer
            deliver()
        finally:
            _state.handlers = earlier


def breakable(function: F) -> F:
    """Wrap a function that may hang, such as a user's callback, so that a second Ctrl-C ends it."""
    return _in_mode(_Mode.BREAKABLE, function)


def interruptible(function: F) -> F:
    """Wrap a user's own long function, so that signals reach it as if we were not there."""
    return _in_mode(_Mode.OPEN, function)


def _in_mode(mode: _Mode, function: F) -> F:
    def call(*arguments: Any, **options: Any) -> Any:
        if not _on_main_thread():
            return function(*arguments, **options)
        outer = _state.mode
        try:
            _state.mode = mode
            return function(*arguments, **options)
        finally:
            _state.mode = outer

    return cast(F, call)
