"""JSON text in and out, with numbers kept exact."""

import json
import re
from collections import Counter
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from ...model import InputError, spell
from .. import limits
from ..advice import quote

_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]]|(?:-?[0-9][0-9.]*|"[^"\n]*")\s*[,\]]))')
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')


def is_json(text: str, name: str | None) -> bool:
    named = (name or "").lower().removesuffix(".gz").endswith(".json")
    return bool(_START.match(text)) or (named and text.lstrip()[0] in "[{/")


def parse(text: str) -> Any:
    """Whole numbers become int and all others Decimal."""
    marks = np.frombuffer(_STRING.sub("", text).encode("ascii", "replace"), np.uint8)
    limits.CELLS.check(int(np.count_nonzero(marks == ord(","))), "the file")
    brackets = marks[((marks | 32) == ord("{")) | ((marks | 32) == ord("}"))] | 32  # [ is { - 32
    limits.ROWS.check(len(brackets) // 8, "the file")
    depth = np.cumsum(np.where(brackets == ord("{"), 1, -1))
    limits.NESTING.check(int(depth.max(initial=0)), "the file")
    try:
        return json.loads(
            text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_without_repeats
        )
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
        ) from None
    except (ValueError, InvalidOperation):
        raise limits.DIGITS.error("a number") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {quote(key)} appears twice in one object")
    return members


def dump(value: object, indent: str = "") -> str:
    """Write an object a key to a line, and a list of lists a row to a line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{_inline(key)}: {dump(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + _inline(item) for item in value) + f"\n{indent}]"
    return _inline(value)


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(k)}: {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        if all(type(item) is int and abs(item) < 1 << 999 for item in value):
            return json.dumps(value)  # the same, far sooner
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        text = spell(value)
        return f'"{text}"' if "/" in text else text
    return json.dumps(value)
