"""The ways in which one cell spells a number, a blank or a forbidden move."""

import re
import unicodedata
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from ...model import InputError
from ...model.wording import Sentence
from .. import limits
from ..quoting import quote

_BLANK = {"", "-", "--", "---", "n/a", "n.a.", "na", "#n/a", "<na>", "nan", "null", "none"}
_BLANK |= {"#nv", "#n/d", "#n/b"}  # Excel's #N/A in other languages
_FORBIDDEN = {"inf", "+inf", "infinity", "∞", "+∞", "x", "×", "forbidden"}

# Every dash is a minus, a curly apostrophe is a straight one, and invisible marks go.
_PLAIN = str.maketrans(
    "\u2010\u2011\u2012\u2013\u2014\u2015\u2212\u2019", "-------'", "\u200b\u200e\u200f\u2060"
)
_CURRENCY = r"[$€£¥₹]|[a-z]{1,2}\$|eur|usd|gbp|chf|kr|zł|kč"  # only these may lead: M1 is a name
_PIECES = "pcs?|pieces?|ea|stk|(?<![0-9])st|units?|batch(?:es)?|lots?|runs?"
_UNIT = (
    rf"{_CURRENCY}|{_PIECES}|%|s|secs?|seconds?|mins?|minutes?|minuten|h|hrs?|hours?|std|days?"
    r"|m|km|mi|miles|kg|t|l"
)
_AMOUNT = re.compile(
    rf"(?P<sign>[-+(]?) ?(?P<before>{_CURRENCY})? ?(?P<inner_sign>[-(]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '][0-9]{3}(?![0-9]))*)(?:e(?P<exponent>[-+]?[0-9]+))?"
    rf"(?: ?(?P<after>{_UNIT})\.?)?(?P<last_sign>[-)]?)"
)
_BARE = re.compile("[0-9.,]+")
_ACCOUNTING_ZERO = re.compile("[$€£¥₹] ?-|- ?[$€£¥₹]")
_CLOCK = re.compile(
    r"(?:([0-9]{1,9}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,6})?))?"
)
_PART = r"([0-9]{1,9}(?:[.,][0-9]{1,9})?)"
_AFTER_HOURS = "(?<=h[0-5][0-9])$|(?<=h [0-5][0-9])$"  # as in 1h30, minutes need no unit there
_ISO_DURATION = re.compile(rf"p(?:{_PART}d)?t(?=.)(?:{_PART}h)?(?:{_PART}m)?(?:{_PART}s)?")
_WORDED_DURATION = re.compile(
    rf"(?:{_PART} ?(?:d|days?)[, ]*)?"
    rf"(?:{_PART} ?(?:h|hrs?|hours?|std|stunden?|heures?|horas?)\.?[, ]*(?:and )?)?"
    rf"(?:{_PART} ?(?:m|mn|mins?|minutes?|minuten|minutos?|{_AFTER_HOURS})\.?[, ]*)?"
    rf"(?:{_PART} ?(?:s|secs?|seconds?|sek)\.?)?"
)
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}})"  # lakhs and crores
        rf"(?:[{mark}](?P<part>[0-9]*))?"
    )
    for mark, group in (".,", ",.")
}
CLOCK = "h:mm"  # the unit of any time in several parts, whose value is in minutes
MINUTES_IN: dict[str, int | Fraction] = {
    "days": 1440,
    "h": 60,
    "min": 1,
    CLOCK: 1,
    "s": Fraction(1, 60),
}
_SHORT_UNITS = {
    "s": "secs?|seconds?|sekunden",
    "min": "mins|minutes?|minuten|minutos|minuti",
    "h": "hrs?|hours?|std|stunden|heures|horas",
    "days": "day",
    "km": "kilomet(?:er|re)s?",
    "m": "met(?:er|re)s",
    "mi": "miles",
    "kg": "kgs|kilos?|kilogram(?:me)?s?",
    "g": "gram(?:me)?s?",
    "t": "tonnes?|tonnen",
    "tons": "ton",
    "lb": "lbs|pounds",
    "l": "ltrs?|lit(?:er|re)s?",
    "gal": "gallons?",
    "pcs": "pc|pieces?|ea|stk|st|units?",
    "batches": "batch|lots?|runs?",
}


class Stored(str):
    """A number that its file holds as a number, so that its point is no matter of locale."""

    __slots__ = ()

    def without_mark(self) -> str:
        digits, _, exponent = self.lower().partition("e")
        whole, _, part = digits.partition(".")
        return f"{whole}{part}e{int(exponent or 0) - len(part)}" if part else self


class Formatted(Stored):
    """A stored number whose format, such as 0" h", gives it a unit."""

    unit: str


class Merged(str):
    """An empty cell that is merged with one above it, whose text is `text`."""

    text: str


class UnsureZero(Stored):
    """The 0 that was saved with a formula, in a workbook that may never have been calculated."""

    __slots__ = ()


class Uncalculated(str):
    """A formula that was saved without its result."""

    __slots__ = ()


def plain(cell: str) -> str:
    """The cell in lower case, with one kind of space and dash, and no spreadsheet quoting."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_PLAIN)
    return " ".join(unquote(cell).casefold().split())


def unquote(cell: str) -> str:
    """The text within ="...", by which a CSV file keeps the zeros of 007 in a spreadsheet."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def is_blank(cell: str) -> bool:
    return plain(cell) in _BLANK


def is_forbidden(cell: str) -> bool:
    return plain(cell) in _FORBIDDEN


def _figures(cell: str) -> str:
    """One space may part thousands, but several part two numbers."""
    if _BARE.fullmatch(cell):
        return cell
    text = "" if re.search("[0-9](  +|\t)[0-9]", cell) else plain(cell).strip("'")
    return "0" if _ACCOUNTING_ZERO.fullmatch(text) else text


def is_digits(cell: str) -> bool:
    """The commonest cell by far, which needs no pattern."""
    return cell.isdecimal() and cell.isascii()


def is_number(cell: str) -> bool:
    if is_digits(cell):
        return True
    text = _figures(cell)
    return bool(_AMOUNT.fullmatch(text) or _time_parts(text))


def _time_parts(text: str) -> tuple[str | None, ...] | None:
    """The days, hours, minutes and seconds of 1:30, PT90M or 1h 30min."""
    if found := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        return found.groups()
    found = _WORDED_DURATION.fullmatch(text)
    return found.groups() if found and found.groups().count(None) < 3 else None


def is_fractional(cell: str) -> bool:
    return bool(re.search("[.,][0-9]*[1-9]", cell))


def is_nonzero(cell: str) -> bool:
    return is_number(cell) and bool(cell.strip("0.,"))


def is_unit(cell: str) -> bool:
    return bool(re.fullmatch(_UNIT, plain(cell)))


@lru_cache(maxsize=2**10)
def short_unit(unit: str) -> str:
    """One spelling for each unit: 'minutes' is 'min'."""
    shorts = (short for short, longer in _SHORT_UNITS.items() if re.fullmatch(longer, unit))
    return next(shorts, unit.upper() if unit in ("eur", "usd", "gbp", "chf") else unit)


def is_measure(cell: str) -> bool:
    """Whether the cell is a unit, such as kg, that does not count things."""
    return is_unit(cell) and not re.fullmatch(_PIECES, plain(cell))


def is_cost(cell: str) -> bool:
    """Whether something is written in the cell that could stand in a matrix."""
    return bool(cell) and (is_number(cell) or is_blank(cell) or is_forbidden(cell))


def parse_number(cell: str, mark: str = ".") -> tuple[Fraction, str]:
    """The cell's exact value and its unit, if it has one. A time such as 1:30 is in minutes."""
    if len(cell) < 19 and is_digits(cell):
        return Fraction(int(cell)), ""
    mark, text = "." if isinstance(cell, Stored) else mark, _figures(cell)
    amount = _AMOUNT.fullmatch(text)
    if not amount and (parts := _time_parts(text)):
        days, hours, minutes, seconds = (Fraction((n or "0").replace(",", ".")) for n in parts)
        return (days * 24 + hours) * 60 + minutes + seconds / 60, CLOCK
    signs = amount and amount["sign"] + amount["inner_sign"] + amount["last_sign"]
    if not amount or signs not in ("", "+", "-", "()"):
        raise InputError(f"{quote(cell)} is not a number")
    digits = _DIGITS[mark].fullmatch(amount["digits"])
    if not digits:
        raise InputError(f"{quote(cell)} is not a number when the decimal mark is {mark!r}")
    value = _magnitude(digits["whole"], digits["part"] or "", amount["exponent"] or "0", cell)
    unit = (amount["before"] or "") + (amount["after"] or "")
    return -value if signs in ("-", "()") else value, unit


def _magnitude(whole: str, part: str, exponent: str, cell: str) -> Fraction:
    figures = re.sub("[^0-9]", "", whole) + part
    if len(exponent) > 9 or len(figures) + abs(int(exponent)) > limits.DIGITS.most:
        raise limits.DIGITS.error(quote(cell))
    shift = int(exponent) - len(part)
    return Fraction(int(figures) * 10 ** max(shift, 0), 10 ** max(-shift, 0))


def in_digits(cell: str) -> str:
    """A whole number such as 4,401 or 4401.0 in digits alone, or else ''."""
    for mark in ".", ",":
        with suppress(InputError):
            return str(parse_count(cell, mark))
    return ""


def parse_count(cell: str, mark: str = ".") -> int:
    value, unit = parse_number(cell, mark)
    if value < 0 or value.denominator != 1 or (unit and not re.fullmatch(_PIECES, unit)):
        raise InputError(
            Sentence("{visits} must be a whole number, 0 or more, not {}", quote(cell))
        )
    return int(value)
