"""What a reading tells its user: refusals with the option that settles them, and remarks.

A doubt that could change the problem is a refusal. A remark only states what was done.
"""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..model.errors import Choice, InputError, InputWarning, Remedy, warn_caller

_MOST_CHOICES = 40
_COLLECTED: ContextVar[list[InputWarning] | None] = ContextVar("remarks", default=None)

# What each option asks of somebody who knows the data, and its values in words.
QUESTIONS = {
    "loops": "Does making the same product again cost nothing?",
    "encoding": "Which alphabet are the names written in?",
    "separator": "What stands between the cells of a row?",
    "decimal": "What marks the decimals in this file?",
    "header": "Are the numbers in the first row names or costs?",
    "table": "Which of these should be kept low?",
    "cells": "Which cells hold the table?",
    "columns": "Which column is which?",
    "where": "Which rows is the plan for?",
    "layout": "What does this file hold?",
    "metric": "How is the way between two places measured?",
    "forbidden": "What does that number say about a changeover?",
    "direction": "Which way do the costs go?",
    "hidden": "Do the hidden cells count?",
    "unit": "Which unit are the costs in?",
}
VALUES: dict[str, dict[Any, str]] = {
    "loops": {0: "Yes, it costs nothing", "forbid": "It may never follow itself"},
    "encoding": {
        "cp1252": "Western European",
        "cp1250": "Central European",
        "cp1251": "Cyrillic",
        "cp932": "Japanese",
        "gb18030": "Chinese",
        "utf-16": "Wide Unicode",
    },
    "separator": {",": "A comma", ";": "A semicolon", "\t": "A tab", " ": "Spaces"},
    "decimal": {".": "A point: 1.5", ",": "A comma: 1,5"},
    "header": {True: "Names", False: "Costs"},
    "layout": {
        "matrix": "A table of costs from each to each",
        "moves": "A list of from, to and cost",
        "points": "Places, by their coordinates",
        "triangle": "One half of a symmetric table",
        "flow-shop": "The times of jobs on machines",
    },
    "metric": {
        "euclidean": "In a straight line",
        "manhattan": "Along one axis and then the other",
        "chebyshev": "Along both axes at once",
        "great-circle": "Over the globe, from latitude and longitude",
    },
    "forbidden": {"none": "It is a cost", -1: "It is not allowed", 0: "It is not allowed"},
    "direction": {
        "rows": "From the row, or the first name, only",
        "columns": "From the column, or the second name, only",
        "both": "Both ways",
    },
    "hidden": {"read": "Yes, read them", "skip": "No, only what is shown"},
    "unit": {"min": "Minutes", "h": "Hours", "s": "Seconds"},
}


def settled_by(
    option: str, *values: Any, when: str = "", question: str = "", form: str = ""
) -> Remedy:
    """The likeliest value comes first. With no values, all are offered, or a `form` to fill in."""
    known = VALUES.get(option, {})
    choices = tuple(Choice(v, _caption(v, known)) for v in [*(values or known)][:_MOST_CHOICES])
    flags = " or ".join(_flag(option, value) for value, _ in choices[:3] if value not in (None, {}))
    advice = f"{when}set {flags or f'--{option} {form}'} ({option}= in Python)"
    return Remedy(option, advice, question or QUESTIONS[option], choices)


def _caption(value: Any, known: Mapping[Any, str]) -> str:
    if not isinstance(value, Mapping):
        return known.get(value, str(value))
    said = ", ".join(f"{key}: {part}" for key, part in value.items()) or "All together"
    return f"One for each row ({said})" if list(value) == ["name"] else said


def _flag(option: str, value: Any) -> str:
    if isinstance(value, bool):
        return f"--{option}" if value else f"--no-{option}"
    if not isinstance(value, Mapping):
        return f"--{option} {shlex.quote({' ': 'space', chr(9): 'tab'}.get(value, str(value)))}"
    pairs = [f"{key}={part}" for key, part in value.items()]
    parts = pairs if option == "where" else [",".join(pairs)]
    return " ".join(f"--{option} {shlex.quote(part)}" for part in parts)


def refusal(fact: str, option: str, *values: Any, **wording: str) -> InputError:
    return InputError(fact, remedy=settled_by(option, *values, **wording))


def remark(fact: str, option: str = "", *values: Any, when: str = "otherwise, ") -> None:
    """Say what was done. Of the `values` of an option that changes it, the first was taken."""
    remedy = None
    if option:
        others = settled_by(option, *values[1:], when=when)
        remedy = Remedy(option, others.advice, None, settled_by(option, *values).choices)
    tell(InputWarning(fact, remedy=remedy))


def tell(warning: InputWarning) -> None:
    if (collected := _COLLECTED.get()) is None:
        warn_caller(warning)
    elif all(warning.plain != earlier.plain for earlier in collected):
        collected.append(warning)


@contextmanager
def collected_remarks() -> Iterator[list[InputWarning]]:
    """Gather what reading would warn of, in this thread alone, and warn of nothing."""
    token = _COLLECTED.set(remarks := list[InputWarning]())
    try:
        yield remarks
    finally:
        _COLLECTED.reset(token)


@contextmanager
def reporting(place: str | None, *, is_file: bool = True) -> Iterator[None]:
    """Put a file's or a sheet's name on each message. Remarks are told once the reading stands."""
    try:
        with collected_remarks() as remarks:
            yield
    except InputError as error:
        raise error.within(place, is_file=is_file) from None
    for warning in remarks:
        tell(warning.within(place, is_file=is_file))


def quote(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def quote_some(values: Iterable[object], most: int = 6) -> str:
    listed = list(values)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(map(quote, listed[:most])) + rest
