"""The members, labels and numbers of this package's own JSON, each checked."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...model import InputError
from ...model.numbers import Exact, count, exact
from .. import limits
from ..advice import quote


def member(document: Any, key: str, *kinds: type) -> Any:
    if not isinstance(document, dict) or key not in document:
        raise InputError(f"the key {key!r} is missing")
    if kinds and type(document[key]) not in kinds:
        raise InputError(f"{key!r} cannot be {quote(document[key])}")
    return document[key]


def json_label(label: Any, depth: int = 0) -> Any:
    """Check a label on its way out or in. A tuple is a list in the file."""
    if isinstance(label, tuple | list):
        limits.NESTING.check(depth + 10, "a label")
        return tuple(json_label(part, depth + 1) for part in label)
    if isinstance(label, str) or (label is None and not depth):
        return label
    if isinstance(label, numbers.Integral) and not isinstance(label, bool):
        return int(label)
    raise InputError(f"JSON keeps strings, integers and tuples of them as labels, not {label!r}")


def json_number(value: Any, what: str) -> Exact:
    """A JSON number, or the text "1/3" where no decimal is exact."""
    if isinstance(value, str) and (parts := re.fullmatch("(-?[0-9]+)/(0*[1-9][0-9]*)", value)):
        limits.DIGITS.check(max(map(len, parts.groups())), what)
        return exact(Fraction(value))
    if isinstance(value, Decimal) and value.is_finite():
        limits.DIGITS.check(abs(value.adjusted()), what)
        return exact(value)
    if type(value) is not int:
        raise InputError(f"{what} must be a number, not {quote(value)}")
    limits.DIGITS.check(value.bit_length() * 3 // 10, what)
    return value


def json_count(value: Any, what: str) -> int:
    digits = isinstance(value, str) and re.fullmatch("[0-9]{1,999}", value.strip())
    return count(int(value) if digits else json_number(value, what), what)


def finite(rounded: int | float, number: Fraction) -> int | float:
    return round(number) if abs(rounded) == float("inf") else rounded


def json_positive(value: Any, what: str) -> int:
    if not (number := json_count(value, what)):
        raise InputError(f"{what} must be 1 or more, not 0")
    return number
