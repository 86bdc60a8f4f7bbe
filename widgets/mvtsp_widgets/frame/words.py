"""Numbers as people type them into a box, and as they like to read them."""

import re
from fractions import Fraction
from functools import partial

from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.formats import collected_remarks
from mvtsp_kit.formats.cells import spelling
from mvtsp_kit.formats.cells.quantity import Quantity, as_costs, as_count, quantity
from mvtsp_kit.model import InputError, numbers, spell
from mvtsp_kit.model.wording import Terms, in_words

_DURATIONS = {"years": 365 * 86400, "days": 86400, "hours": 3600, "minutes": 60}


def _typed(text: str, what: str) -> Quantity:
    with collected_remarks():  # the box shows what was read
        return quantity(text, what)


def parse_number(text: str, what: str, unit: str | None = None) -> Fraction:
    """Read 12, 2.5, 10^18 or 1/3 exactly, or 2 h if it is known which `unit` to convert to."""
    found = _typed(text, what)
    if found.unit and not unit:
        raise InputError(f"{what}: write {text.strip()!r} as a plain number, with no unit")
    return as_costs([found], unit, what)[0]


def parse_count(text: str, what: str, least: int = 0) -> int:
    return as_count(_typed(text, what), what, least)


def parse_cost(text: str, what: str, unit: str | None = None) -> Fraction | None:
    """A cost, or None for a forbidden move."""
    forbids = text.strip() in ("", "✕", "forbid") or spelling.is_forbidden(text)
    return None if forbids else parse_number(text, what, unit)


def parse_time_limit(text: str) -> int | float | None:
    """Seconds, or None if the box is empty."""
    if not text.strip():
        return None
    seconds = (
        float("inf") if text.strip() in ("inf", "∞") else parse_number(text, "the time limit", "s")
    )
    if seconds <= 0:
        raise InputError(f"the time limit must be above 0 seconds, not {text.strip()}")
    if seconds > 10**15:
        return float("inf")
    return int(seconds) if seconds == int(seconds) else float(seconds)


def in_full(number: int | Fraction, digits: int = 40) -> str:
    """Every digit of a number, in groups of three, or its short form if it has over `digits`."""
    whole, point, part = spell(number).partition(".")
    if len(whole + part) > digits or "/" in whole:
        return brief(number)
    return re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", whole) + point + part


counted = partial(numbers.counted, written=brief)


def duration(seconds: float) -> str:
    """A rough time, in the unit that suits it."""
    if seconds > 1e18:
        return "longer than the age of the universe"
    for unit, size in _DURATIONS.items():
        if seconds >= 2 * size:
            return f"{brief(int(float(f'{seconds / size:.2g}')))} {unit}"
    if seconds < 0.1:
        return f"{max(1000 * seconds, 1):.0f} ms"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"


def as_sentence(message: str, terms: Terms, **more: str) -> str:
    """A message of the kit in a panel's terms, and with `more` for its keywords."""
    text = in_words(message, terms._asdict() | more)
    return text if text.endswith((".", "?")) else f"{text}."
