"""The ways in which one cell spells a number, a blank or a forbidden move."""

import datetime
import re
import unicodedata
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from ...model import InputError
from .. import limits
from ..advice import quote

UNCALCULATED = "(a formula with no saved result)"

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


def cell_of(value: Any) -> Any:
    """What a source stored, as a cell: a time becomes text, and what is missing becomes ""."""
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item() or (0 if value == value else None)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        minutes, rest = divmod(value, datetime.timedelta(minutes=1))
        part = f".{rest.microseconds:06}" if rest.microseconds else ""
        return f"{minutes // 60}:{minutes % 60:02}:{rest.seconds:02}{part}"
    if isinstance(value, str):
        return str(value).strip()
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, np.number):
        return value.item() if isinstance(value, np.integer) else Decimal(str(value))
    is_text = isinstance(value, bool | np.bool_ | datetime.date) or not isinstance(value, Hashable)
    return str(value) if is_text else value


def text_of(cell: Any) -> str:
    return cell if type(cell) is str else str(cell).removesuffix(".0")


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


@lru_cache(maxsize=2**10)
def short_unit(unit: str) -> str:
    """One spelling for each unit: 'minutes' is 'min'."""
    shorts = (short for short, longer in _SHORT_UNITS.items() if re.fullmatch(longer, unit))
    return next(shorts, unit.upper() if unit in ("eur", "usd", "gbp", "chf") else unit)


def is_cost(cell: str) -> bool:
    """Whether something is written in the cell that could stand in a matrix."""
    return bool(cell) and (is_number(cell) or is_blank(cell) or is_forbidden(cell))


def amount(cell: str, mark: str = ".") -> tuple[Fraction, str]:
    """The cell's exact value and its unit, if it has one. A time such as 1:30 is in minutes."""
    if len(cell) < 19 and is_digits(cell):
        return Fraction(int(cell)), ""
    text = _figures(cell)
    found = _AMOUNT.fullmatch(text)
    if not found and (parts := _time_parts(text)):
        days, hours, minutes, seconds = (Fraction((n or "0").replace(",", ".")) for n in parts)
        return (days * 24 + hours) * 60 + minutes + seconds / 60, CLOCK
    signs = found and found["sign"] + found["inner_sign"] + found["last_sign"]
    if not found or signs not in ("", "+", "-", "()"):
        advice = "; open the workbook in a spreadsheet, recalculate and save it" * (
            UNCALCULATED in cell
        )
        raise InputError(f"{quote(cell)} is not a number{advice}")
    digits = _DIGITS[mark].fullmatch(found["digits"])
    if not digits:
        raise InputError(f"{quote(cell)} is not a number when the decimal mark is {mark!r}")
    value = _magnitude(digits["whole"], digits["part"] or "", found["exponent"] or "0", cell)
    unit = (found["before"] or "") + (found["after"] or "")
    return -value if signs in ("-", "()") else value, unit and short_unit(unit)


def _magnitude(whole: str, part: str, exponent: str, cell: str) -> Fraction:
    figures = re.sub("[^0-9]", "", whole) + part
    if len(exponent) > 9 or len(figures) + abs(int(exponent)) > limits.DIGITS.most:
        raise limits.DIGITS.error(quote(cell))
    shift = int(exponent) - len(part)
    return Fraction(int(figures) * 10 ** max(shift, 0), 10 ** max(-shift, 0))
