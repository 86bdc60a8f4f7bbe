"""Processes that run trials, so that a function which hangs or dies costs only its own row.

They are plain subprocesses. Those of multiprocessing and loky cannot be started inside a Dask
worker, which is a daemon, and rows on any executor should be as safe as rows here.
"""

import io
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from ..._jit.clock import compile_clock
from ..._jit.first_call import start_python
from ...model import LimitError
from ...model.machine import processors
from .trial import Outcome, Trial, attempt, no_tour

_GRACE_SECONDS = 1  # past its limit and a tenth, before a run is ended by force
_POLL_SECONDS = 0.1
_CLOCK_STARTS = "the clock starts"  # also sent while compiling, which is off the clock

_idle: list["_Worker"] = []
_lock = threading.Lock()


def run_guarded(
    trial: Trial, setting: str, abandoned: Callable[[], object] | None = None
) -> Outcome | None:
    """Run a trial in a worker, and return None if it was `abandoned`.

    A worker is used again for the same `setting`, which stands for the modules that it imported.
    """
    with _lock:
        for stale in [w for w in _idle if w.setting != setting or w.process.poll() is not None]:
            _idle.remove(stale)
            stale.end()
        worker = _idle.pop() if _idle else None
    worker = worker or _Worker(setting)
    try:
        outcome = worker.run(trial, abandoned or bool)
    except BaseException:
        worker.end()
        raise
    with _lock:
        if worker.process.poll() is None and len(_idle) < processors():
            _idle.append(worker)
        else:
            worker.end()
    return outcome


class _Worker:
    def __init__(self, setting: str) -> None:
        process = start_python(f"from {__name__} import _serve; _serve()", stdout=subprocess.PIPE)
        if process is None or process.stdin is None or process.stdout is None:
            raise LimitError("no worker process could be started")
        raw: Any = process.stdin, process.stdout  # which may read or write only a part
        self.process, self.setting, self._orders = process, setting, io.BufferedWriter(raw[0])
        self._news = _listened(io.BufferedReader(raw[1]), at_end=lambda: None)

    def run(self, trial: Trial, abandoned: Callable[[], object]) -> Outcome | None:
        with suppress(OSError):  # it has died, as its news will say
            _send(self._orders, trial)
        allowed = None if trial.time_limit is None else 1.1 * trial.time_limit + _GRACE_SECONDS
        began = None
        while not abandoned():
            seconds = 0.0 if began is None else time.monotonic() - began
            try:
                news = self._news.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if allowed is not None and seconds > allowed:
                    self.end()
                    return no_tour("timeout", "it did not stop at the time limit", seconds)
                continue
            if news is None:
                return no_tour("error", f"its process ended with status {self.end()}", seconds)
            if news != _CLOCK_STARTS:
                return dict(news)
            began = time.monotonic()
        self.end()
        return None

    def end(self) -> int:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(0.02)  # one that is dying keeps its own status
        self.process.kill()
        with suppress(OSError):
            self._orders.close()
        return self.process.wait()


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _listened(pipe: IO[bytes], at_end: Callable[[], object]) -> "queue.SimpleQueue[Any]":
    """The messages from a pipe, and None when it has closed."""
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                messages.put(pickle.load(pipe))
        at_end()
        messages.put(None)

    threading.Thread(target=listen, name="mvtsp-worker", daemon=True).start()
    return messages


def _serve() -> None:
    """The worker's side. It ends with its parent, whatever it is doing."""
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in sys.stdin, sys.stdout:  # what a function reads or prints stays off the pipes
        os.dup2(os.open(os.devnull, os.O_RDWR), stream.fileno())
    trials, sending = _listened(orders, at_end=lambda: os._exit(0)), threading.Lock()

    def tell(message: Any) -> None:
        with sending:
            _send(answers, message)

    def excuse_compiling() -> None:
        while True:
            before = compile_clock.seconds()
            time.sleep(2 * _POLL_SECONDS)
            if busy.is_set() and compile_clock.seconds() > before:
                tell(_CLOCK_STARTS)

    from ...flow import relaxation as _  # noqa: F401  numba loads now, and not on a row's clock

    busy = threading.Event()
    threading.Thread(target=excuse_compiling, daemon=True).start()
    for trial in iter(trials.get, None):
        busy.set()
        outcome = attempt(trial, lambda: tell(_CLOCK_STARTS))
        busy.clear()
        tell(outcome)
