"""Watching some functions run, line by line, with no change to them."""

import inspect
import sys
import threading
from collections.abc import Callable, Container, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from types import CodeType, FrameType, FunctionType
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Line:
    """A line that has just run. `line["x"]` is the value of x there, until the run goes on.

    `entered` says that the line below comes next: an `if` held, or a `for` began another turn.
    `returned` is the function's result, if this was its last line.
    """

    frame: FrameType
    number: int
    entered: bool
    returned: Any

    def __getitem__(self, name: str) -> Any:
        return self.frame.f_locals[name]

    def callers(self) -> Iterator[FrameType]:
        """Yield the calls that wait for this one, the innermost first."""
        frame = self.frame.f_back
        while frame is not None:
            yield frame
            frame = frame.f_back


def follow(run: Callable[[], T], watched: Container[CodeType], listen: Callable[[Line], None]) -> T:
    """Return `run()`, after calling `listen` with each line of the watched functions.

    An error in `listen` ends the run. A thread has just one trace function, so the run gets a
    thread of its own, and a debugger or a profiler of the caller's keeps its place.
    """
    abandoned = threading.Event()

    def on_call(frame: FrameType, _event: str, _argument: object) -> Any:
        if abandoned.is_set():
            raise CancelledError
        return _tracer(listen) if frame.f_code in watched else None

    def traced() -> T:
        _set_trace(on_call)
        try:
            return run()
        finally:
            _set_trace(None)

    with ThreadPoolExecutor(1, "mvtsp-tracing") as thread:
        try:
            return thread.submit(traced).result()
        finally:
            abandoned.set()  # after Ctrl-C, nobody waits for the rest


def rebound(function: Callable[..., Any], **names: object) -> Callable[..., Any]:
    """The same code, in which some global names mean something else. Its module is untouched."""
    plain = inspect.unwrap(function)
    return FunctionType(plain.__code__, plain.__globals__ | names)


def _set_trace(function: Any) -> None:
    """`sys.settrace`. JupyterLab's debugger wraps that in a warning, even on a thread of ours."""
    wrapping = getattr(sys.modules.get("pydevd_tracing"), "TracingFunctionHolder", None)
    (getattr(wrapping, "_original_tracing", None) or sys.settrace)(function)


def _tracer(listen: Callable[[Line], None]) -> Any:
    """Follow one call. Python announces a line before it runs, so each event ends the last."""
    running: int | None = None

    def on_event(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal running
        if event == "exception":
            running = None
        elif event == "return" or frame.f_lineno != running:  # a comprehension repeats its line
            if running is not None:
                listen(Line(frame, running, frame.f_lineno == running + 1, argument))
            running = frame.f_lineno
        return on_event

    return on_event
