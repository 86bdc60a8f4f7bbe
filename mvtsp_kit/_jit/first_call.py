"""What a call does when its function has not been compiled yet.

Small work runs as plain Python, which gives the same result. Other work waits while another
process compiles into numba's cache on disk, so that the wait can be shown and cut short. A thread
would not do: it holds the interpreter lock, and cannot be left behind at exit.
"""

import atexit
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from . import signals

if TYPE_CHECKING:
    from ..processes import Worker

# Plain Python may take this long in all before a compiler is started to relieve it.
_PLAIN_SECONDS = 0.5
_POLL_SECONDS = 0.05
_IDLE_SECONDS = 3  # after which the compiling process ends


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


class _Compiler:
    """Hands orders to a worker, urgent ones first. The worker ends when there are none."""

    def __init__(self) -> None:
        self.plain_seconds = 0.0
        self._worker: Worker | None = None
        self._orders: dict[Order, bool] = {}  # whether each is urgent
        self._done: set[Order] = set()
        self._is_useless = False
        self._changed = threading.Condition()

    def works_on(self, order: Order, *, urgent: bool) -> bool:
        """See to it that a worker gets the order. Return False if that is of no use."""
        from ..processes import Died, Worker

        with self._changed:
            if self._is_useless or order in self._done:
                return False
            if self._worker is None:
                try:
                    self._worker = Worker()
                except Died:
                    return False
                threading.Thread(target=self._hand_out, args=[self._worker], daemon=True).start()
            self._orders[order] = urgent or self._orders.get(order, False)
            self._changed.notify()
            return True

    def _hand_out(self, worker: "Worker") -> None:
        while order := self._next():
            is_cached = False
            with suppress(Exception):  # then numba compiles on the spot
                is_cached = worker.call(_compile, order)
            with self._changed:
                del self._orders[order]
                self._done.add(order)
                self._is_useless = not is_cached  # as on a full disk
        worker.close()

    def _next(self) -> Order | None:
        with self._changed:
            if not self._is_useless and self._changed.wait_for(lambda: self._orders, _IDLE_SECONDS):
                return max(self._orders, key=self._orders.__getitem__)
            self._worker = None
            return None

    def leave(self) -> None:
        """Let it finish what a run has waited for, or short runs would never get any code."""
        with self._changed:
            if self._worker and self._orders:
                for order in filter(self._orders.get, self._orders):
                    self._worker.submit(_compile, order)
                self._worker.release()


@cache
def _compiler(_process_id: int) -> _Compiler:
    """Return this process's compiler. A fork must not share its parent's."""
    atexit.register(lambda: _compiler(os.getpid()).leave())
    return _Compiler()


def _compile(order: Order) -> bool:
    function = getattr(import_module(order.module), order.name)
    function.compile(order.signature)
    return bool(function.is_cached(order.signature))
