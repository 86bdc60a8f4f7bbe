"""Exact numbers: taking them in, and writing them out."""

import math
import re
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from .errors import InputError

Exact = int | Fraction

# A Decimal is tiny whatever its exponent, but the integer that it stands for is not.
MAX_EXPONENT = 100_000


def exact(value: object) -> Exact:
    """Return a finite number exactly. A float means its shortest decimal spelling."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64):
        return int(value)
    number = Decimal(str(value)) if isinstance(value, float | np.floating) else value
    if isinstance(number, Decimal):
        if not number.is_finite():
            raise InputError(f"{value} is not a finite number")
        if abs(number.adjusted()) > MAX_EXPONENT:
            raise InputError(f"{value} has an exponent beyond the limit of {MAX_EXPONENT:,}")
        number = Fraction(number)
    if not isinstance(number, Fraction):
        raise InputError(f"{value!r} is not a number")
    return number.numerator if number.denominator == 1 else number


def count(value: object, what: str) -> int:
    """Return a whole number that is 0 or more; `what` names it in the error."""
    try:
        number = exact(value)
    except InputError:
        raise InputError(f"{what} must be a whole number, not {value!r}") from None
    if not isinstance(number, int) or number < 0:
        raise InputError(f"{what} must be a whole number, 0 or more, not {spell(number)}")
    return number


def rounded(number: Exact, *, whole: bool) -> int | float:
    """Return an int for a problem with whole costs, and otherwise the nearest float."""
    if whole:
        return math.ceil(number)
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def spell(number: Exact) -> str:
    """Write a number of any size exactly: as a decimal if it has one, else as a fraction."""
    numerator, denominator = number.numerator, number.denominator
    if denominator == 1:
        return str(Decimal(numerator))  # str(int) refuses more than 4,300 digits
    places = denominator.bit_length()
    shifted, remainder = divmod(abs(numerator) * 10**places, denominator)
    if remainder:
        return f"{spell(numerator)}/{spell(denominator)}"
    digits = spell(shifted).rjust(places + 1, "0")
    return f"{'-' * (numerator < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def listed(labels: Iterable[Hashable], most: int = 8) -> str:
    """Name some cities in a message, without filling the screen."""
    names = [str(label) for label in labels]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(number: int, things: str, written: Callable[[int], str] = spell) -> str:
    """Write "2 batches" or "1 batch", given the plural."""
    thing = re.sub("(?<=ss|ch)es$|s$", "", re.sub("ies$", "y", things))
    return f"{written(number)} {thing if number == 1 else things}"
