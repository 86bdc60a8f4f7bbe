"""Timing work without the time that goes into compiling."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _CompileClock:
    """The time for which any thread of this process has compiled, loaded or awaited code."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads, self._since, self._total = 0, 0.0, 0.0

    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.perf_counter() - self._since if self._threads else 0.0)

    @contextmanager
    def running(self) -> Iterator[None]:
        self._count(+1)
        try:
            yield
        finally:
            self._count(-1)

    def _count(self, change: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self._total += now - self._since if self._threads else 0.0
            self._threads, self._since = self._threads + change, now


compile_clock = _CompileClock()


class Stopwatch:
    """The time since it was made, split into work and waiting for compiled code."""

    def __init__(self) -> None:
        self._began, self._compiled = time.perf_counter(), compile_clock.seconds()

    @property
    def compile_seconds(self) -> float:
        return compile_clock.seconds() - self._compiled

    @property
    def seconds(self) -> float:
        return max(0.0, time.perf_counter() - self._began - self.compile_seconds)
