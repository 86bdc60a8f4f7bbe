"""The ways in which one cell spells an angle, or both coordinates of a place."""

import re

from .spelling import Stored, is_fractional, plain

_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?"
_MARKED = r"[nsew]? ?[-0-9.,]+ ?°[-0-9.,'\"′″ ]*[nsew]?|[0-9.,]+ ?[nsew]"
_WELL_KNOWN_TEXT = re.compile(rf"point ?\(({_NUMBER}) ({_NUMBER})\)")
_SURE_PAIRS = [
    re.compile(rf"[(\[] ?({_NUMBER}) ?[,; ] ?({_NUMBER}) ?[)\]]"),
    re.compile(r"(-?[0-9]+\.[0-9]+)(?:, ?| )(-?[0-9]+\.[0-9]+)"),
    re.compile(rf"({_MARKED})(?<=[ns°])[,; ]+({_MARKED})"),
]
_OTHER_PAIRS = [
    re.compile(rf"({_NUMBER})(?:, | ?[;/] ?)({_NUMBER})"),
    re.compile(r"(-?[0-9]+,[0-9]+)(?:; ?|, | )(-?[0-9]+,[0-9]+)"),
]
_ANGLE = re.compile(
    r"([nsew-]?) ?([0-9]{1,3}(?:\.[0-9]+)?) ?(?:° ?(?:([0-9]{1,2}(?:\.[0-9]+)?) ?['′] ?"
    r"(?:([0-9]{1,2}(?:\.[0-9]+)?) ?(?:\"|″|['′]{2})? ?)?)?|(?=[nsew]))([nsew]?)"
)
_LONGEST = 80  # characters in a pair


def pair_in(cell: str) -> tuple[str, str] | None:
    """The two numbers of '50.78, 12.41', '(3, 4)' or 'POINT (12.41 50.78)', latitude first."""
    text = plain(cell[: _LONGEST + 1])
    if point := _WELL_KNOWN_TEXT.fullmatch(text):
        is_angle = abs(float(point[1])) <= 180 and abs(float(point[2])) <= 90
        return (point[2], point[1]) if is_angle and is_fractional(text) else (point[1], point[2])
    patterns = _SURE_PAIRS + _OTHER_PAIRS if len(cell) <= _LONGEST else []
    found = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
    return (found[1].upper(), found[2].upper()) if found else None


def without_degrees(cell: str) -> str:
    """50°46'37"N or 12.4 W as a signed number. Any other cell stays as it is."""
    if not (angle := _ANGLE.fullmatch(plain(cell).replace(",", "."))):
        return cell
    before, degrees, minutes, seconds, after = angle.groups("0")
    value = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return Stored(repr(-value if {before, after} & {"-", "s", "w"} else value))


def is_angle(cell: str) -> bool:
    """Whether the cell has a degree sign, or decimals and a capital N, S, E or W."""
    is_marked = "°" in cell or (is_fractional(cell) and cell[-1] in "NSEW")
    return is_marked and without_degrees(cell) != cell


def is_place(cell: str) -> bool:
    """Whether the cell is an angle or a pair, and no piece of a row that was cut wrongly."""
    if not 3 < len(cell) <= _LONGEST:
        return False
    text = plain(cell)
    return is_angle(cell) or any(p.fullmatch(text) for p in (*_SURE_PAIRS, _WELL_KNOWN_TEXT))
