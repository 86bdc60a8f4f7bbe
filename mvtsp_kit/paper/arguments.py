"""The checks of every public function's arguments, so that the algorithms need none.

An argument is known by its name. It is brought into the form that `basics` describes, or refused.
"""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, TypeVar, cast

from ..model.errors import InputError
from ..model.numbers import count, exact

F = TypeVar("F", bound=Callable[..., Any])
Given = dict[str, Any]  # a call's arguments by name, and `n` if they tell the number of cities

_is_checked = ContextVar("inside a call whose arguments were checked", default=False)


def checked(function: F) -> F:
    """Check the arguments of the outermost call. Those that it makes pass straight through."""
    signature = inspect.signature(function)

    @wraps(function)
    def checking(*values: Any, **named: Any) -> Any:
        if _is_checked.get():
            return function(*values, **named)
        call = signature.bind(*values, **named)
        call.apply_defaults()
        given = dict(call.arguments)
        for name, check in _CHECKS.items():
            if (key := name.removeprefix(f"{function.__name__}: ")) in call.arguments:
                given[key] = call.arguments[key] = check(given[key], key, given)
        return _called(True, function, *call.args, **call.kwargs)

    return cast(F, checking)


def unchecked(function: F) -> F:
    """The function alone, for a tuned method that calls it often."""
    return cast(F, inspect.unwrap(function))


def _called(is_checked: bool, function: Callable[..., Any], /, *values: Any, **named: Any) -> Any:
    token = _is_checked.set(is_checked)
    try:
        return function(*values, **named)
    finally:
        _is_checked.reset(token)


def _number(value: Any, what: str, _: Any = None, *, whole: bool = False) -> Any:
    try:
        if isinstance(number := exact(value), int) or not whole:
            return number
    except InputError:
        pass
    raise InputError(f"{what} must be a {'whole ' * whole}number, not {value!r}")


def _positive(value: Any, what: str, _: Given) -> Any:
    with suppress(InputError):
        if (number := _number(value, what, whole=what != "epsilon")) > 0:
            return number
    least = "a number above 0" if what == "epsilon" else "1 or more, and whole"
    raise InputError(f"{what} must be {least}, not {value!r}")


def _by_city(values: Any, what: str, given: Given) -> list[Any]:
    if isinstance(values, str | set) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list with an entry for each city, not {values!r}")
    listed = list(values.keys() if hasattr(values, "keys") else values)
    if len(listed) != (n := given.setdefault("n", len(listed))) or not n:
        raise InputError(f"{what} has {len(listed)} entries, for {n or 'one or more'} cities")
    if hasattr(values, "columns") or (hasattr(values, "keys") and set(listed) != set(range(n))):
        raise InputError(f"{what} must be a list, or a mapping from the cities 0 to {n - 1}")
    return [cast(Any, values)[v] for v in range(n)] if hasattr(values, "keys") else listed


def _costs(d: Any, what: str, given: Given) -> Any:
    rows = [_by_city(row, f"d[{u}]", given) for u, row in enumerate(_by_city(d, what, given))]
    return [
        [None if c in (None, math.inf) else _number(c, f"d[{u}][{v}]") for v, c in enumerate(row)]
        for u, row in enumerate(rows)
    ]


def _degrees(values: Any, what: str, given: Given) -> list[int]:
    degrees = _by_city(values, what, given)  # a residual degree may be negative
    return [_number(x, f"{what}[{v}]", whole=True) for v, x in enumerate(degrees)]


def _city(v: Any, what: str, given: Given) -> int:
    if (city := count(v, what)) >= given.get("n", math.inf) or city not in given.get("X", [city]):
        raise InputError(f"{what} is {v!r}, which is none of the cities")
    return city


def _arcs(m: Any, what: str, given: Given) -> Any:
    def arc(pair: Any) -> tuple[Any, ...]:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f"{what} must hold arcs (u, v), not {pair!r}")
        return tuple(_city(v, f"a city of {what}", given) if "n" in given else v for v in pair)

    if isinstance(m, Mapping):
        return Counter({arc(a): _number(x, f"{what}[{a}]", whole=True) for a, x in m.items()})
    return None if m is None else [arc(a) for a in (m if isinstance(m, Iterable) else [m])]


def _delta(delta: Any, what: str, given: Given) -> dict[int, int]:
    pairs = delta.items() if isinstance(delta, Mapping) else enumerate(_by_city(delta, what, {}))
    return {_city(v, f"a city of {what}", given): count(x, f"{what}[{v}]") for v, x in pairs}


def is_sequence(delta: Mapping[int, int], root: int) -> bool:
    """Lemma 2.2: whether some out-tree has these outdegrees."""
    arcs = len(delta) - 1
    return root in delta and sum(delta.values()) == arcs and delta[root] >= min(1, arcs)


def _sequence(delta: dict[int, int], what: str, given: Given) -> dict[int, int]:
    if not is_sequence(delta, given["root"]):
        why = "they must add up to one less than the cities, and the root needs a child"
        raise InputError(f"no out-tree has the outdegrees {what} = {delta}: {why}")
    return delta


def _layers(layers: Any, what: str, given: Given) -> Any:
    if sorted(v for part in [*layers, given["R"]] for v in part) != list(range(given["n"])):
        raise InputError(f"R and the {what} must hold each city once")
    return layers


_CHECKS: dict[str, Callable[[Any, str, Given], Any]] = {
    **dict.fromkeys(["n", "K", "size", "least"], lambda value, what, _: count(value, what)),
    **dict.fromkeys(["epsilon", "ell", "repeats"], _positive),
    **{f"{name}: K": _positive for name in ("solve", "cheapest_solution", "layerings", "base")},
    "s": lambda s, what, _: None if s is None else count(s, what),
    "E": _number,
    "d": _costs,
    **dict.fromkeys(["In", "Out"], _degrees),
    "X": lambda X, *_: list(dict.fromkeys(X)),
    "root": _city,
    **dict.fromkeys(["m", "r", "T", "nearby_optimum: c", "nearby_optimum: B"], _arcs),
    **dict.fromkeys(["delta", "start", "end"], _delta),
    "best_outbranching: delta": _sequence,
    "layers": _layers,
    "extract_witness: U": lambda U, *_: list(dict.fromkeys(U)),
    # The user's own functions may call ours, with arguments that nobody has checked.
    "oracle": lambda oracle, *_: partial(_called, False, oracle),
    "solver": lambda solver, *_: partial(_solved, solver),
}


def _solved(solver: Callable[..., Any], d: Any, In: Any, Out: Any) -> Any:
    m = _arcs(_called(False, solver, d, In, Out), "the solver's m", {"n": len(d)})
    return None if m is None else Counter(m)
