"""What a call does when its function has not been compiled yet.

Small work runs as plain Python, which gives the same result. Other work waits while another
process compiles into numba's cache on disk, so that the wait can be shown and cut short. A thread
would not do: it holds the interpreter lock, and cannot be left behind at exit.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from . import signals

# Plain Python may take this long in all before a compiler is started to relieve it.
_PLAIN_SECONDS = 0.5
_POLL_SECONDS = 0.05
_IDLE_SECONDS = 3  # after which the compiling process ends
_ATTEMPTS = 2  # the first may reach a process that is just ending
_CANNOT_SAVE = 3  # its exit status if the cache takes nothing, as on a full disk


class _Policy(NamedTuple):
    interpret: bool
    on_wait: Callable[[], None]


_policy: ContextVar[_Policy | None] = ContextVar("first calls", default=None)


@contextmanager
def first_calls(*, interpret: bool, on_wait: Callable[[], None] | None = None) -> Iterator[None]:
    """Say what happens, inside this block, to calls of functions that are not compiled yet.

    They run as plain Python if this and every enclosing block says `interpret`, which suits calls
    that are short even at some 400 times the cost. Otherwise they wait, and call the innermost
    `on_wait`, which may raise. Outside any block, and with MVTSP_COMPILE=now, numba compiles on
    the spot.
    """
    outer = _policy.get() or _Policy(interpret=True, on_wait=lambda: None)
    token = _policy.set(_Policy(interpret and outer.interpret, on_wait or outer.on_wait))
    try:
        yield
    finally:
        _policy.reset(token)


class Order(NamedTuple):
    """A function to compile, and numba's types of its arguments."""

    module: str
    name: str
    signature: tuple[Any, ...]


def should_interpret(order: Order, is_cached: Callable[[], bool], *, can_cache: bool) -> bool:
    """Decide on a call that found no compiled code. If it is to wait, wait before saying no."""
    policy = None if os.environ.get("MVTSP_COMPILE") == "now" else _policy.get()
    compiler = _compiler(os.getpid())
    if policy and policy.interpret:
        if compiler.plain_seconds < _PLAIN_SECONDS:
            return True
        if can_cache and compiler.works_on(order, urgent=False):
            return True
    _say_compiling()
    while policy and can_cache and not is_cached() and compiler.works_on(order, urgent=True):
        signals.deliver()
        policy.on_wait()
        time.sleep(_POLL_SECONDS)
    return False


def count_plain_time(seconds: float) -> None:
    _compiler(os.getpid()).plain_seconds += seconds


@cache
def _say_compiling() -> None:
    logging.getLogger("mvtsp_kit").info("compiling; later runs reuse the compiled code")


def start_python(code: str, stdout: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes] | None":
    """Start a silent interpreter that imports what this one does, or return None if none starts.

    Its standard input is a pipe, which closes when this process ends. Ctrl-C does not reach it.
    """
    if getattr(sys, "frozen", False) or not sys.executable:
        return None
    settings = {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "MVTSP_COMPILE": "now",
    }
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=stdout,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
            start_new_session=True,
        )
    except OSError:
        return None


class _Compiler:
    """The process that compiles for this one. It is started when needed, and ends by itself."""

    def __init__(self) -> None:
        self.plain_seconds = 0.0
        self._process: subprocess.Popen[bytes] | None = None
        self._sent: set[tuple[Order, bool]] = set()
        self._attempts: Counter[tuple[Order, bool]] = Counter()
        self._is_useless = False
        self._lock = threading.Lock()

    def works_on(self, order: Order, *, urgent: bool) -> bool:
        """See to it that a living process has the order. Return False if that is of no use."""
        request = order, urgent
        with self._lock:
            if self._process and self._process.poll() is not None:
                self._process.communicate()  # closes the pipe
                self._is_useless = self._process.returncode == _CANNOT_SAVE
                self._process, self._sent = None, set()
            if request in self._sent:
                return True
            if self._is_useless or self._attempts[request] == _ATTEMPTS:
                return False
            self._attempts[request] += 1
            self._process = self._process or start_python(f"from {__name__} import serve; serve()")
            if self._process is None or self._process.stdin is None:
                return False
            self._sent.add(request)
            with suppress(OSError):  # it has just ended, which the next call finds out
                self._process.stdin.write(f"{urgent:d} {pickle.dumps(order).hex()}\n".encode())
            return True


@cache
def _compiler(_process_id: int) -> _Compiler:
    """Return this process's compiler. A fork must not share its parent's."""
    return _Compiler()


def serve() -> None:
    """Compile the orders on standard input, until it closes or falls silent.

    Urgent ones come first, and are done even then, so that short runs too warm the cache.
    """
    urgent_rank, end_rank, other_rank = range(3)
    orders: queue.PriorityQueue[tuple[int, float, str]] = queue.PriorityQueue()

    def listen() -> None:
        for line in sys.stdin:
            urgent, order = line.split()
            orders.put((urgent_rank if int(urgent) else other_rank, time.monotonic(), order))
        orders.put((end_rank, 0.0, ""))

    threading.Thread(target=listen, daemon=True).start()
    try:
        while text := orders.get(timeout=_IDLE_SECONDS)[2]:
            order = pickle.loads(bytes.fromhex(text))
            function = getattr(import_module(order.module), order.name)
            function.compile(order.signature)
            if not function.is_cached(order.signature):
                os._exit(_CANNOT_SAVE)
    finally:
        os._exit(0)  # an orderly exit would trip over the thread that still reads
