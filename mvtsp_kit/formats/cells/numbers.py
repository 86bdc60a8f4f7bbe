"""Many cells at once to exact numbers: one decimal mark, one unit, one denominator."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import InputError
from ...model.costs import Integers, Mask, integers
from .. import limits
from ..advice import quote, refusal, remark
from . import spelling

Place = Callable[[int], str]  # says where the cell with this index stands in the file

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


class Numbers(NamedTuple):
    """A cell is worth scaled / scale, unless it is blank or forbidden; then scaled is 0."""

    scaled: Integers
    scale: int
    blank: Mask
    forbidden: Mask
    unit: str | None = None


def decimal_mark(cells: Sequence[Any], place: Place, *, is_english: bool = False) -> str:
    """Only a number like 1.234 can be read two ways, and nearly any other settles it."""
    return _mark_in(
        "".join(_joined([c if type(c) is str else "" for c in cells])), place, is_english
    )


def _joined(cells: Sequence[str]) -> list[str]:
    """A few thousand cells at a time, each ended by a zero byte."""
    starts = range(0, max(len(cells), 1), _SCAN_CELLS)
    return ["\0".join([*cells[first : first + _SCAN_CELLS], ""]) for first in starts]


def _mark_in(text: str, place: Place, is_english: bool) -> str:
    text = "\0" + text
    if "." not in text and "," not in text:
        return "."
    proved = [mark for mark, proofs in _PROOFS.items() if any(p.search(text) for p in proofs)]
    if len(proved) > 1:  # some cell is wrong; blame one of the fewer
        proved.sort(key=lambda mark: -len(_PROOFS[mark][0].findall(text)))
    if proved or not (doubtful := _COULD_BE_EITHER.search(text)):
        return [*proved, "."][0]
    index = text.count("\0", 0, doubtful.start()) - 1
    cell = f"{place(index)}: {quote(text.split(chr(0), index + 2)[index + 1])}"
    if not is_english:
        marks = ",." if doubtful[0][0] == "." else ".,"
        raise refusal(
            f"{cell} could have three decimals or a thousands separator", "decimal", *marks
        )
    if "," in text or re.search(r"\x00[1-9][0-9]{0,2}(?![^\x00])", text):
        remark(f"{cell} was read the English way, as commas part the cells", "decimal", ".", ",")
    return "."


def numbers_in(
    cells: Sequence[Any],
    place: Place,
    mark: str | None = None,
    *,
    is_english: bool = False,
    marker: Any = None,
) -> Numbers:
    """Read cells exactly. A `marker` that is a word forbids a move, and a number needs no unit."""
    kinds: set[type] = {str}
    try:
        texts = _joined(cells)
        mark = mark or _mark_in("".join(texts), place, is_english)
    except TypeError:  # a number that was stored as one is no matter of locale
        if (kinds := set(map(type, cells))) == {int}:
            return Numbers(integers(np.asarray(cells)), 1, *np.zeros((2, len(cells)), bool))
        mark = mark or decimal_mark(cells if str in kinds else [], place, is_english=is_english)
        cells = [cell if type(cell) is str else str(cell).replace(".", mark) for cell in cells]
        texts = _joined(cells)
    scans = [_scan(text, mark) for text in texts]
    if sum(len(scan[0]) for scan in scans) > len(cells):
        raise InputError("a cell holds a zero byte")
    tops, places, scanned, blank = (np.concatenate(part) for part in zip(*scans, strict=True))
    bottoms = (10 ** np.arange(_SCAN_DIGITS + 1, dtype=np.int64))[places]
    scale, forbidden, unit = int(bottoms.max(initial=1)), np.zeros_like(blank), None
    if (rest := np.flatnonzero(~scanned & ~blank)).size:
        firsts: dict[str, int] = {}  # each spelling is parsed once, where it first stands
        first_alike, amounts = [firsts.setdefault(cells[i], i) for i in rest.tolist()], {}
        for cell, index in firsts.items():
            is_marked = isinstance(marker, str) and spelling.plain(cell) == spelling.plain(marker)
            forbidden[index] = spelling.is_forbidden(cell) or (is_marked and marker != "none")
            blank[index] = spelling.is_blank(cell) and not forbidden[index]
            if not blank[index] and not forbidden[index]:
                amounts[index] = _amount(cell, mark, place(index), Fraction in kinds)
        is_bare = (tops != 0) & (tops != (marker if isinstance(marker, Fraction) else -1))
        values, unit = _in_one_unit(amounts, np.flatnonzero(is_bare)[:1].tolist(), cells, place)
        if any(max(abs(v.numerator), v.denominator) >= 2**62 for v in values.values()):
            tops, bottoms = tops.astype(object), bottoms.astype(object)
        tops[list(values)] = [value.numerator for value in values.values()]
        bottoms[list(values)] = [value.denominator for value in values.values()]
        scale = math.lcm(scale, *{value.denominator for value in values.values()})
        for array in tops, bottoms, blank, forbidden:
            array[rest] = array[first_alike]
    bits = scale.bit_length() + int(np.abs(tops).max(initial=0)).bit_length()
    limits.ALL_DIGITS.check(bits * 3 // 10 * len(tops), "the table")
    if bits > 62:
        tops, bottoms = tops.astype(object), bottoms.astype(object)
    return Numbers(tops if scale == 1 else tops * (scale // bottoms), scale, blank, forbidden, unit)


def _amount(cell: str, mark: str, place: str, has_ratios: bool) -> tuple[Fraction, str]:
    try:
        return (Fraction(cell), "") if has_ratios and "/" in cell else spelling.amount(cell, mark)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def _scan(text: str, mark: str) -> tuple[NDArray[np.int64], NDArray[np.int8], Mask, Mask]:
    """Read cells like -12.5 side by side, one character of each at a time.

    Gives their digits as a whole number, their decimal places, which cells were of this form,
    and which were empty.
    """
    data = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    ends = np.flatnonzero(data == 0)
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
    amounts: dict[int, tuple[Fraction, str]], bare: list[int], cells: Sequence[str], place: Place
) -> tuple[dict[int, Fraction], str | None]:
    """Every number but 0 must have the same unit, or be a time. `bare` has a cell with none."""
    firsts = dict(zip([""], bare, strict=False))
    for index, (value, unit) in amounts.items():
        if value:
            firsts.setdefault(unit, index)
    if len(firsts) <= 1 and spelling.CLOCK not in firsts:
        return {index: value for index, (value, _) in amounts.items()}, "".join(firsts) or None
    if not firsts.keys() <= {*spelling.MINUTES_IN, "m"}:  # beside other times, 45m is minutes
        listed = "; ".join(f"{place(index)}: {quote(cells[index])}" for index in firsts.values())
        raise InputError(f"the costs must all be in one unit, but they differ ({listed})")
    minutes = {i: value * spelling.MINUTES_IN.get(unit, 1) for i, (value, unit) in amounts.items()}
    example = next(index for unit, index in firsts.items() if unit != "min")
    shown = f"{Decimal(minutes[example].numerator) / minutes[example].denominator:.6g}"
    remark(f"times were read as minutes, so that {quote(cells[example])} is {shown}")
    return minutes, "min"
