"""The one way to run code in another process, for compiling, for experiments and for the panels.

A worker is a plain subprocess: those of multiprocessing and loky cannot start inside a Dask worker.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

_POLL_SECONDS = 0.05


class Died(Exception):
    """A worker could not be started, or ended before it had answered."""


class Worker:
    """A silent Python that imports what this one does, and runs one call after another.

    A second, small process ends it when this one ends. The worker could not see to that itself,
    as a call may never let go of the interpreter lock.
    """

    def __init__(self) -> None:
        self._process = _python("_serve()", subprocess.PIPE)
        self._guard = _python(f"_guard({os.getpid()}, {self._process.pid})", subprocess.DEVNULL)
        self._pipe: Any = self._process.stdin
        self._messages: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, name="mvtsp-worker", daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def submit(self, function: Callable[..., object], *arguments: Any) -> None:
        """Have it call a function of a module, and do not wait."""
        with suppress(OSError, ValueError):  # it has ended: EPIPE, or EINVAL on Windows
            self._pipe.write(pickle.dumps((function, arguments)))
            self._pipe.flush()

    def call(
        self, function: Callable[..., object], *arguments: Any, hear: Callable[[Any], object] = bool
    ) -> Any:
        """Return the function's result. Any error, such as one from `hear`, ends the worker.

        `hear` gets all that the function passes to `tell`, and None at short intervals.
        """
        try:
            self.submit(function, *arguments)
            while True:
                try:
                    is_result, message = self._messages.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    # The pipe would not tell, since a child of the worker may hold it open.
                    if (status := self._process.poll()) is not None:
                        raise Died(f"its process ended with status {status}") from None
                    is_result, message = False, None
                if is_result:
                    return message
                hear(message)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """End it now, with all that it has started."""
        if self._guard.returncode is None:
            _kill_tree(self._process.pid)
            self.release()
            self._process.wait()

    def release(self) -> None:
        """Let it finish the calls that it was given and end by itself, even after this process."""
        self._guard.kill()
        self._guard.wait()
        with suppress(OSError):
            self._pipe.close()

    def _listen(self) -> None:
        pipe: Any = self._process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                self._messages.put(pickle.load(pipe))


def _python(call: str, pipes: int) -> "subprocess.Popen[bytes]":
    """Start an interpreter that Ctrl-C does not reach. PYTHONPATH cannot hold every path."""
    if getattr(sys, "frozen", False):
        raise Died("a frozen program has no Python to start")
    code = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as this; this.{call}"
    try:
        return subprocess.Popen(
            [sys.executable or "", "-P", "-c", code, *map(os.path.abspath, sys.path)],
            stdin=pipes,
            stdout=pipes,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"MVTSP_COMPILE": "now"},
            start_new_session=True,  # which Windows ignores
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError as error:
        raise Died(f"no process could be started: {error}") from None


def _kill_tree(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for process in (root := psutil.Process(pid)), *root.children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
    if sys.platform != "win32":
        with suppress(OSError):  # those whose own parent has gone
            os.killpg(pid, signal.SIGKILL)


def _guard(parent: int, worker: int) -> None:
    import psutil

    with suppress(psutil.Error):
        both = psutil.Process(parent), psutil.Process(worker)
        while all(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in both):
            time.sleep(4 * _POLL_SECONDS)
    _kill_tree(worker)


_replies: dict[int, IO[bytes]] = {}  # by process, so that a forked child has none
_sending = threading.RLock()


def tell(message: object, *, is_result: bool = False) -> None:
    """In a worker, send something to the caller's `hear`."""
    if pipe := _replies.get(os.getpid()):
        with _sending, suppress(OSError):
            pipe.write(pickle.dumps((is_result, message)))
            pipe.flush()


def _serve() -> None:
    calls, _replies[os.getpid()] = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a call reads or prints stays off the pipes. On Windows, loading a DLL may touch them.
    for stream in 0, 1:
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    with suppress(EOFError):
        while os.getpid() in _replies:
            function, arguments = pickle.load(calls)
            tell(function(*arguments), is_result=True)
