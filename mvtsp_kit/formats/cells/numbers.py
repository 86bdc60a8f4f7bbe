"""Many cells at once to exact numbers: one decimal mark, one unit, one denominator."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model import InputError
from .. import limits, remedies
from ..draft import Reading
from ..quoting import quote
from . import spelling

Place: TypeAlias = Callable[[int], str]  # says where the cell with this index stands in the file

_SCAN_DIGITS = 18  # these fit in int64
_SCAN_CELLS = 2**15  # these fit in the processor's cache
_COULD_BE_EITHER = re.compile(r"[.,](?<=[0-9].)[0-9]{3}")
# A mark is the decimal one if it has other than three digits after it, or before it nothing, a
# lone 0 or over three digits. So it is if the other mark stands twice in a number.
_PROOFS = {
    mark: (
        re.compile(
            rf"[{mark}](?=[0-9])(?:[0-9]{{1,2}}(?![0-9.,])|[0-9]{{4}}|[0-9]{{3}}[eE]"
            rf"|(?<![0-9].)|(?<=[^0-9]0.)|(?<=[0-9{group}' \xa0\u202f\u2019][0-9]{{3}}.))"
        ),
        re.compile(rf"[{group}][0-9]{{2,3}}[{group}][0-9]{{3}}"),
    )
    for mark, group in (".,", ",.")
}


@dataclass
class Numbers:
    """Cell i is worth scaled[i] / scale, unless it is blank or forbidden; then scaled[i] is 0."""

    scaled: NDArray[Any]
    scale: int
    blank: NDArray[np.bool_]
    forbidden: NDArray[np.bool_]
    unit: str | None = None


def decimal_mark(
    cells: Sequence[str],
    place: Place,
    reading: Reading,
    *,
    commas_separate: bool = False,
    whole: bool = False,
    usual: str | None = None,
) -> str | None:
    """The decimal mark of these cells, or None if it makes no difference to them.

    Only a number like 1.234 or 1,234 can be read two ways, and nearly any other settles it.
    So does knowing that the numbers are `whole`, or the `usual` mark in the rest of the file.
    """
    if reading.decimal:
        return reading.decimal
    text = "\0" + "\0".join(cells)
    if "." not in text and "," not in text:
        return None
    proved = [mark for mark, proofs in _PROOFS.items() if any(p.search(text) for p in proofs)]
    if len(proved) > 1:  # some cell is wrong; blame one of the fewer
        proved.sort(key=lambda mark: -len(_PROOFS[mark][0].findall(text)))
    if proved:
        return proved[0]
    doubtful = _COULD_BE_EITHER.search(text)
    if not doubtful:
        return None
    if usual:
        return usual
    if whole and (grouped := re.search("([.,])(?!000)[0-9]{3}", text)):
        return "." if grouped[1] == "," else ","
    index = text.count("\0", 0, doubtful.start()) - 1
    cell = f"{place(index)}: {quote(cells[index])}"
    if not commas_separate:
        raise InputError(
            f"{cell} could have three decimals or a thousands separator", remedy=remedies.DECIMAL
        )
    if "," in text or re.search(r"\x00[1-9][0-9]{0,2}(?![^\x00])", text):
        reading.warn(
            f"{cell} was read with '.' as the decimal mark and ',' between thousands",
            remedies.DECIMAL_COMMA,
        )
    return "."


def parse_numbers(cells: Sequence[str], place: Place, mark: str, reading: Reading) -> Numbers:
    """Read cells exactly. `_scan` takes the plain ones, and `parse_number` all the others."""
    chunks = range(0, max(len(cells), 1), _SCAN_CELLS)
    scans = [_scan(cells[first : first + _SCAN_CELLS], mark) for first in chunks]
    numerators, places, scanned, blank = (np.concatenate(part) for part in zip(*scans, strict=True))
    forbidden = np.zeros_like(blank)
    denominators = (10 ** np.arange(_SCAN_DIGITS + 1, dtype=np.int64))[places]
    scale = int(denominators.max(initial=1))

    unit = None
    rest = np.flatnonzero(~scanned & ~blank)
    if rest.size:
        firsts: dict[str, int] = {}  # each spelling is parsed once, where it first stands
        first_alike = [firsts.setdefault(cells[index], index) for index in rest.tolist()]
        amounts = {}
        for cell, index in firsts.items():
            blank[index], forbidden[index] = spelling.is_blank(cell), spelling.is_forbidden(cell)
            if not blank[index] and not forbidden[index]:
                amounts[index] = _amount(cell, mark, place, index)
        marker = reading.forbidden if isinstance(reading.forbidden, int) else -1  # it needs no unit
        is_bare = (numerators != 0) & ((numerators != marker) | (places > 0))
        bare = int(is_bare.argmax()) if is_bare.any() else None
        values, unit = _in_one_unit(amounts, bare, cells, place, reading)
        numerators, denominators = _with_values(numerators, denominators, values)
        scale = math.lcm(scale, *{value.denominator for value in values.values()})
        for array in (numerators, denominators, blank, forbidden):
            array[rest] = array[first_alike]
    return Numbers(_times(scale, numerators, denominators), scale, blank, forbidden, unit)


def _amount(cell: str, mark: str, place: Place, index: int) -> tuple[Fraction, str]:
    try:
        value, unit = spelling.parse_number(cell, mark)
    except InputError as error:
        raise InputError(f"{place(index)}: {error}") from None
    return value, unit and spelling.short_unit(unit)


def _with_values(
    numerators: NDArray[Any], denominators: NDArray[Any], values: dict[int, Fraction]
) -> tuple[NDArray[Any], NDArray[Any]]:
    ratios = [value.as_integer_ratio() for value in values.values()]
    if any(max(abs(top), bottom) >= 2**62 for top, bottom in ratios):
        numerators, denominators = numerators.astype(object), denominators.astype(object)
    numerators[list(values)] = [top for top, _ in ratios]
    denominators[list(values)] = [bottom for _, bottom in ratios]
    return numerators, denominators


def _scan(
    cells: Sequence[str], mark: str
) -> tuple[NDArray[np.int64], NDArray[np.int8], NDArray[np.bool_], NDArray[np.bool_]]:
    """Read cells like -12.5 side by side, one character of each at a time.

    Gives their digits as a whole number, their decimal places, which cells were of this form,
    and which were empty.
    """
    data = np.frombuffer("\0".join([*cells, ""]).encode("ascii", "replace"), np.uint8)
    ends = np.flatnonzero(data == 0)
    if len(ends) > len(cells):
        return _scan([cell.replace("\0", "?") for cell in cells], mark)
    lengths = np.diff(ends, prepend=-1) - 1
    negative = data[ends - lengths] == ord("-")
    starts = ends - lengths + negative
    value = np.zeros(len(ends), np.int64)
    digits, marks, places = np.zeros((3, len(ends)), np.int8)
    for offset in range(min(lengths.max(initial=0), _SCAN_DIGITS + 1)):
        character = data[np.minimum(starts + offset, ends)]
        digit = character - np.uint8(ord("0"))
        is_digit = digit < 10
        value = np.where(is_digit, value * 10 + digit, value)
        digits += is_digit
        places += is_digit & (marks > 0)
        marks += character == ord(mark)
    scanned = (digits + marks == ends - starts) & (marks <= 1)
    scanned &= (digits > 0) & (digits <= _SCAN_DIGITS)
    return np.where(negative, -value, value) * scanned, places * scanned, scanned, lengths == 0


def _in_one_unit(
    amounts: dict[int, tuple[Fraction, str]],
    bare: int | None,
    cells: Sequence[str],
    place: Place,
    reading: Reading,
) -> tuple[dict[int, Fraction], str | None]:
    """Every number but 0 must have the same unit, or be a time. `bare` is a cell that has none."""
    firsts = {} if bare is None else {"": bare}
    for index, (value, unit) in amounts.items():
        if value:
            firsts.setdefault(unit, index)
    if len(firsts) <= 1 and spelling.CLOCK not in firsts:
        return {index: value for index, (value, _) in amounts.items()}, next(
            iter(firsts), ""
        ) or None
    if not firsts.keys() <= {*spelling.MINUTES_IN, "m"}:  # beside other times, 45m is minutes
        listed = "; ".join(f"{place(index)}: {quote(cells[index])}" for index in firsts.values())
        raise InputError(f"the costs must all be in one unit, but they differ ({listed})")
    minutes = {i: value * spelling.MINUTES_IN.get(unit, 1) for i, (value, unit) in amounts.items()}
    example = next(index for unit, index in firsts.items() if unit != "min")
    shown = f"{Decimal(minutes[example].numerator) / minutes[example].denominator:.6g}"
    reading.warn(f"times were read as minutes, so that {quote(cells[example])} is {shown}")
    return minutes, "min"


def _times(scale: int, numerators: NDArray[Any], denominators: NDArray[Any]) -> NDArray[Any]:
    if scale == 1 and numerators.dtype != object:
        return numerators
    bits = scale.bit_length() + int(np.abs(numerators).max()).bit_length()
    limits.ALL_DIGITS.check(bits * 3 // 10 * len(numerators), "the table")
    if bits > 62:
        numerators, denominators = numerators.astype(object), denominators.astype(object)
    scaled: NDArray[Any] = numerators * (scale // denominators)
    return scaled
