"""The decorators that compile a function with numba.

A function's plain form runs on big integers, and in place of code that is not compiled yet, so both
must give the same result: no random numbers from numpy, and no reliance on overflow.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np

from . import signals
from .cache import CheckedCache, source_digest
from .clock import compile_clock
from .first_call import Order, count_plain_time, should_interpret
from .plain import plain

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first use, release the interpreter lock, and cache the code on disk."""
    return _dispatcher(function, counts_references=True)


def compiled_inner(function: F) -> F:
    """The same for a function that makes no array and returns none, such as a hot inner step.

    numba then counts no references to its arrays, which can take longer than the step itself.
    """
    return _dispatcher(function, counts_references=False)


def _dispatcher(function: F, *, counts_references: bool) -> F:
    # The name decides the cache's files, so code from other sources is never taken for this.
    function.__qualname__ += f"_{source_digest(function)}"
    if numba.config.DISABLE_JIT:
        return function
    own = _own_dispatcher()
    if own is None:
        dispatcher = numba.njit(nogil=True)(function)
    else:
        options = {"nopython": True, "nogil": True, "_nrt": counts_references}
        dispatcher = own(function, targetoptions=options)
    with suppress(RuntimeError, OSError):  # no folder can hold a cache
        dispatcher.enable_caching()
    return cast(F, dispatcher)


@cache
def _own_dispatcher() -> Any:
    """Return our kind of dispatcher, or None if numba has lost a private name that it needs."""
    try:
        from numba.core.cpu import CPUTargetOptions
        from numba.core.registry import CPUDispatcher

        probe = CPUDispatcher(_as_python, targetoptions={"nopython": True})
        _ = probe._compile_for_args, probe._cache, CPUTargetOptions._nrt
        with suppress(RuntimeError, OSError):
            CheckedCache(_as_python)
    except (ImportError, AttributeError, TypeError):
        return None
    return type("Dispatcher", (_FirstCalls, CPUDispatcher), {})


class _FirstCalls:
    """Gives numba's dispatcher a checked cache, and a say in calls that find no compiled code."""

    py_func: Any
    targetctx: Any
    _cache: Any

    def enable_caching(self) -> None:
        self._cache = CheckedCache(self.py_func)

    def is_cached(self, signature: tuple[Any, ...]) -> bool:
        return self._cache.cache_path is not None and self._cache.holds(signature, self.targetctx)

    def _compile_for_args(self, *arguments: Any) -> Any:
        """numba calls this when it has no code for these types, and then calls the result."""
        source = self.py_func
        order = Order(source.__module__, source.__name__, tuple(map(numba.typeof, arguments)))
        compile_or_load = super()._compile_for_args  # type: ignore[misc]
        with compile_clock.running(), signals.deferred():
            if self.is_cached(order.signature):
                return compile_or_load(*arguments)
            can_cache = self._cache.cache_path is not None
            if should_interpret(
                order, lambda: self.is_cached(order.signature), can_cache=can_cache
            ):
                return self._interpret
            return signals.breakable(compile_or_load)(*arguments)

    def _interpret(self, *arguments: Any) -> Any:
        began = time.perf_counter()
        with np.errstate(all="ignore"):
            result = plain(cast(Any, self))(*arguments)
        count_plain_time(time.perf_counter() - began)
        return _as_python(result)


def _as_python(result: Any) -> Any:
    """Return numbers as compiled code does, since numpy's would overflow in the caller's sums."""
    if type(result) is tuple:
        return tuple(map(_as_python, result))
    return result.item() if isinstance(result, np.generic) else result
