"""The ways in which one cell spells an angle, or both coordinates of a place."""

import re

from .spelling import is_fractional, is_number, plain

_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?"
_MARKED = r"[nsew]? ?[-0-9.,]+ ?°[-0-9.,'\"′″ ]*[nsew]?|[0-9.,]+ ?[nsew]"
_WELL_KNOWN_TEXT = re.compile(rf"point ?\(({_NUMBER}) ({_NUMBER})\)")
_PAIRS = [
    re.compile(rf"[(\[] ?({_NUMBER}) ?[,; ] ?({_NUMBER}) ?[)\]]"),
    re.compile(r"(-?[0-9]+\.[0-9]+)(?:, ?| )(-?[0-9]+\.[0-9]+)"),
    re.compile(rf"({_MARKED})(?<=[ns°])[,; ]+({_MARKED})"),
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
    patterns = _PAIRS if len(cell) <= _LONGEST else []
    found = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
    return (found[1].upper(), found[2].upper()) if found else None


def without_degrees(cell: str) -> str | float:
    """50°46'37"N or 12.4 W as a signed number. Any other cell stays as it is."""
    if not (angle := _ANGLE.fullmatch(plain(cell).replace(",", "."))):
        return cell
    before, degrees, minutes, seconds, after = angle.groups("0")
    value = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return -value if {before, after} & {"-", "s", "w"} else value


def is_coordinate(cell: str) -> bool:
    return (
        is_number(cell)
        or bool(pair_in(cell))
        or (bool(re.search("°|[.,].*[NSEW]$", cell)) and without_degrees(cell) != cell)
    )
