"""Python code that repeats a run."""

import ast
import math
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from mvtsp_kit import paper
from mvtsp_kit.model import Instance, Tour
from mvtsp_kit.pipeline.table import Method, method_of

_SPELLED_UP_TO = 150  # cities; a larger matrix belongs in a file
_LONGEST_CALL = 70  # characters of arguments on one line


def code_for(instance: Instance, expression: str | None, arguments: Mapping[str, Any]) -> str:
    """A script that solves `instance`. `expression` is a shorter way to make it, if any."""
    if expression is None and instance.n > _SPELLED_UP_TO:
        expression = 'mv.read("instance.json")  # saved by the button "Instance"'
    return script(instance, expression, f"solution = {call('mv.solve', arguments)}\nsolution")


def script(instance: Instance, expression: str | None, rest: str, imports: str = "") -> str:
    """Code that makes `instance`, of any size, and goes on with `rest`."""
    body = f"{f'instance = {expression}' if expression else _spelled(instance)}\n{rest}\n"
    fractions = "from fractions import Fraction\n\n" if "Fraction(" in body else ""
    modules = sorted(set(re.findall(r"\b(\w+)\.solve\b(?!\()", rest)) & set(paper.__all__))
    plain = f"from mvtsp_kit.paper import {', '.join(modules)}" if modules else ""
    ours = "\n".join(filter(None, ["import mvtsp_kit as mv", plain, imports]))
    return f"{fractions}{ours}\n\n{body}"


def call(function: str, arguments: Mapping[str, Any]) -> str:
    """A call on the `instance` of a script."""
    passed = [f"{name}={_literal(value)}" for name, value in arguments.items()]
    if sum(map(len, passed)) > _LONGEST_CALL:
        return "".join([f"{function}(\n    instance,\n", *(f"    {p},\n" for p in passed), ")"])
    return f"{function}({', '.join(['instance', *passed])})"


def following(method: Method) -> Callable[[], Method]:
    """A method as it is now: a function gives way to its new self when its cell is run again."""
    names, name = getattr(method.function, "__globals__", {}), method.name
    if method.function is None or names.get(name) is not method.function:
        return lambda: method
    return lambda: method_of(names[name]) if callable(names.get(name)) else method


def labels_in_code(instance: Instance) -> Sequence[Hashable]:
    """Labels that cannot be written as code give way to the cities' numbers."""
    return instance.labels if all(map(_is_literal, instance.labels)) else range(instance.n)


def _spelled(instance: Instance) -> str:
    labels = labels_in_code(instance)
    given: dict[str, object] = {"visits": list(instance.visits)}
    if tuple(labels) != tuple(range(instance.n)):
        given["labels"] = list(labels)
    if not instance.closed:
        given["closed"] = False
    for name, city in ("start", instance.start), ("end", instance.end):
        if city is not None:
            given[name] = labels[instance.index(city)]
    rows = "".join(f"    {_literal(costs)},\n" for costs in instance.costs)
    rest = "".join(f"    {name}={_literal(value)},\n" for name, value in given.items())
    return f"costs = [\n{rows}]\ninstance = mv.Instance(\n    costs,\n{rest})"


def _is_literal(label: Hashable) -> bool:
    try:
        return bool(ast.literal_eval(repr(label)) == label)
    except (ValueError, SyntaxError):
        return False


def _literal(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, dict):
        pairs = (f"{key!r}: {_literal(entry)}" for key, entry in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, tuple) and any(map(callable, value)):
        return f"({', '.join(map(_literal, value))})"
    if callable(value):
        name = method_of(value).name
        is_named = name.replace(".", "").isidentifier() and hasattr(value, "__name__")
        return name if is_named else "your_function"
    if isinstance(value, Tour):
        return f"mv.Tour({_literal([[list(stops), repeat] for stops, repeat in value.blocks])})"
    if isinstance(value, Fraction):
        if abs(value) < 10**15 and Fraction(repr(float(value))) == value:
            return repr(float(value))
        return f"Fraction({_literal(value.numerator)}, {_literal(value.denominator)})"
    if isinstance(value, int) and value.bit_length() > 10_000:
        return hex(value)  # Python refuses to read that many decimal digits
    return "float('inf')" if value == math.inf else repr(value)
