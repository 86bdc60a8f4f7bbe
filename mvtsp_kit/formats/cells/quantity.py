"""A number with its unit, whether typed, in memory or in a cell, and its conversion."""

import datetime
import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...model import InputError
from ...model.numbers import exact, spell
from ..advice import refusal, remark
from .spelling import CLOCK, MINUTES_IN, amount, cell_of, is_number, plain, short_unit

_KINDS: tuple[dict[str, int | Fraction], ...] = (
    MINUTES_IN,
    {"g": 1, "kg": 1000, "t": 10**6, "lb": Fraction("453.59237")},
    {"ml": 1, "l": 1000, "hl": 10**5, "m3": 10**6},
    {"m": 1, "km": 1000, "mi": Fraction("1609.344")},
)
# These convert to nothing: there are two tons and two gallons, and any number of pieces in a box.
_OTHER_AMOUNTS = "tons|gal|pcs|pallets|cases|cartons|boxes|bags|drums|bottles|cans"
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d]+3?)\.?")
_POWER = re.compile(r"([0-9]{1,3})(?:\^|\*\*)([0-9]{1,3})")
_RATIO = re.compile(r"(-?[0-9]{1,1000})/([1-9][0-9]{0,1000})")


class Quantity(NamedTuple):
    value: Fraction
    unit: str = ""

    @property
    def is_time(self) -> bool:
        return self.unit in MINUTES_IN

    def to(self, unit: str) -> Fraction:
        """The value in another unit. Where either has none, they are taken to be the same."""
        if not unit or self.unit in ("", unit) or not self.value:
            return self.value
        if self.unit == "m" and unit in MINUTES_IN:  # beside other times, 45m is minutes
            return self.value / MINUTES_IN[unit]
        for sizes in _KINDS:
            if self.unit in sizes and unit in sizes:
                return self.value * sizes[self.unit] / sizes[unit]
        raise InputError(f"the unit {self.unit} cannot be converted to {unit}")


def known_unit(text: str) -> str:
    """The short name of a unit of time, length or goods, or else ''."""
    unit = short_unit(plain(text).rstrip("."))
    is_known = any(unit in sizes for sizes in _KINDS) or re.fullmatch(_OTHER_AMOUNTS, unit)
    return unit if is_known else ""


def unit_over(heading: str) -> str:
    """The unit in a heading such as 'Quantity (t)' or 'kg per batch'. Brackets come first."""
    for text in *re.findall(r"[(\[](.*?)[)\]]", heading), heading:
        units = set(map(known_unit, re.findall(r"[^\W\d_]+3?", plain(text)))) - {""}
        if len(units) == 1:
            return units.pop()
    return ""


def split_unit(cell: str) -> tuple[str, str]:
    """A cell's number, and the unit that follows it."""
    found = _WITH_UNIT.fullmatch(plain(cell))
    if found and (unit := known_unit(found[2])) and not re.search("[a-df-z]", found[1]):
        return found[1], unit
    return cell, ""


def spelled_quantity(cell: str, mark: str) -> Quantity:
    number, unit = split_unit(cell)
    value, other = amount(number, mark)
    return Quantity(value, unit or other)


def is_quantity(text: str) -> bool:
    text = text.strip()
    return bool(is_number(split_unit(text)[0]) or _POWER.fullmatch(text) or _RATIO.fullmatch(text))


def quantity(given: object, what: str, decimal: str | None = None) -> Quantity:
    """Read a number, a timedelta, or text such as 1,5 or 10^18 or 1/3 or 2 h or 1:30.

    `what` names it in an error.
    """
    try:
        if isinstance(given, str):
            return _typed(given.strip(), what, decimal)
        if isinstance(given, datetime.timedelta | np.timedelta64):
            return spelled_quantity(str(cell_of(given)), ".")
        return Quantity(Fraction(exact(given)))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _typed(text: str, what: str, decimal: str | None) -> Quantity:
    if power := _POWER.fullmatch(text):
        return Quantity(Fraction(int(power[1]) ** int(power[2])))
    if ratio := _RATIO.fullmatch(text):
        return Quantity(Fraction(int(ratio[1]), int(ratio[2])))
    if decimal and re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9.,]).*", text):
        return spelled_quantity(text, decimal)
    # A last comma is the decimal mark unless it could part thousands.
    is_comma = re.search(
        r"(?:^-?0,[0-9]+|,[0-9]{1,2}|,[0-9]{4,}|\.[0-9]{3},[0-9]+)[^0-9.,]*$", text
    )
    found = spelled_quantity(text, "," if is_comma else ".")
    if not is_comma and text.count(",") == 1 and "." not in text:
        remark(f"{what}: {text!r} was read as {spell(found.value)}, with ',' between thousands")
    return found


def as_costs(
    given: list[Quantity], unit: str | None, what: str, *, typed: bool = True
) -> list[Fraction]:
    """The values in the unit of the costs. Costs with none are taken to have that of a file."""
    if not unit and (units := {each.unit for each in given if each.value} - {""}):
        if typed:
            fact = f"{what} has a unit, but the costs name none; give a plain number, or their unit"
            raise refusal(fact, "unit", when=f"to convert --{what}, ")
        unit = min(units) if len(units) == 1 and CLOCK not in units else "min"
        remark(f"{what}: the costs name no unit, and were taken to be in {unit} too")
    try:
        return [each.to(unit or "") for each in given]
    except InputError as error:
        raise InputError(f"{what}: {error}, which the costs are in") from None


def typed_counts(text: str) -> int | list[int]:
    """One count of visits, or a list of them. A pasted column has spaces for its line ends."""
    parts = re.split(r"[\s,;]+", text.strip(" ,;[]"))
    if any(re.fullmatch(r"0[0-9]+|[0-9]{1,3}\.[0-9]{3}", part) for part in parts):
        raise InputError(f"visits {text}: write each count without thousands separators")
    counts = [as_count(quantity(part, "visits"), "visits") for part in parts]
    return counts if len(counts) > 1 else counts[0]


def as_count(given: Quantity, what: str, least: int = 0) -> int:
    if given.unit not in ("", "pcs", "batches"):
        kind = "a time" if given.is_time else f"in {given.unit}"
        raise InputError(f"{what} counts batches, but is {kind}")
    if given.value.denominator != 1 or given.value < least:
        raise InputError(
            f"{what} must be a whole number, {least} or more, not {spell(given.value)}"
        )
    return int(given.value)
