"""The plain form of a compiled function: the same source, run as Python."""

import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

from numba.extending import is_jitted

F = TypeVar("F", bound=Callable[..., Any])

_forms: dict[Any, FunctionType] = {}
_lock = threading.Lock()


def plain(function: F) -> F:
    """Return a compiled function, and all that it calls, as Python that takes object arrays."""
    with _lock:
        return cast(F, _form(function))


def _form(function: Any) -> Any:
    if not is_jitted(function):
        return getattr(function, "plain_form", function)  # an intrinsic brings its own
    if function not in _forms:
        source = function.py_func
        names = dict(source.__globals__)
        _forms[function] = FunctionType(source.__code__, names, argdefs=source.__defaults__)
        names.update({name: _form(names[name]) for name in source.__code__.co_names & names.keys()})
    return _forms[function]
