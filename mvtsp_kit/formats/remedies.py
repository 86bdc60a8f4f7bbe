"""What each option of `read` can settle: the advice in a message, and the same as a question.

Following the advice must work, and an option that is given must end the doubt that named it.
"""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..model.errors import Choice, Remedy
from .draft import Reading
from .quoting import quote_some

_MOST_CHOICES = 40


def option(name: str) -> str:
    """An option's name for a message that may be read in a shell or in Python."""
    return f"--{name} ({name}= in Python)"


def remark(remedy: Remedy) -> Remedy:
    """The same for a reading that is nearly sure, so that nobody needs to be asked."""
    return replace(remedy, question=None)


def _named(names: Iterable[str]) -> tuple[Choice, ...]:
    return tuple(Choice(name, name) for name in names)[:_MOST_CHOICES]


LOOPS = Remedy(
    "loops",
    f"set {option('loops')} to 0, another cost, or 'forbid'",
    "Does making the same product again cost nothing?",
    (Choice(0, "Yes, it costs nothing"), Choice("forbid", "It may never follow itself")),
)
SEPARATOR = Remedy(
    "separator",
    f"close its quotation marks, or set {option('separator')}",
    "What stands between the cells of a row?",
    (Choice(",", "A comma"), Choice(";", "A semicolon"), Choice("\t", "A tab")),
)

_POINT, _COMMA = Choice(".", "A point: 1.5"), Choice(",", "A comma: 1,5")
DECIMAL = Remedy(
    "decimal",
    f"set {option('decimal')} to '.' or ','",
    "What marks the decimals in this file?",
    (_POINT, _COMMA),
)
DECIMAL_COMMA = replace(
    DECIMAL, advice=f"if it is the other way round, set {option('decimal')} to ','"
)

_NAMES, _COSTS = Choice(True, "Names of products"), Choice(False, "Costs")
HEADER = Remedy(
    "header",
    f"set {option('header')} or --no-header",
    "Are the numbers in the first row names or costs?",
    (_NAMES, _COSTS),
)
IF_LABELS = replace(
    HEADER, advice=f"if they are labels, set {option('header')}", choices=(_COSTS, _NAMES)
)
IF_COSTS = replace(HEADER, advice="if they are costs, set --no-header (header=False in Python)")
IF_FIRST_ROW_LABELS = replace(
    HEADER, advice=f"if the first row holds labels, set {option('header')}", choices=(_NAMES,)
)

_ENCODINGS = {
    "utf-8": "Unicode",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Chinese",
}


def encoding(condition: str = "", guess: str | None = None) -> Remedy:
    names = dict.fromkeys([guess, *_ENCODINGS] if guess else _ENCODINGS)
    return Remedy(
        "encoding",
        f"{condition}set {option('encoding')}",
        "Which alphabet are the names written in?",
        tuple(Choice(name, _ENCODINGS.get(name, name)) for name in names),
    )


def sheet(names: Sequence[str]) -> Remedy:
    advice = f"the sheets are {quote_some(names)}, and {option('table')} picks one"
    return Remedy("table", advice, "Which sheet holds the changeovers?", _named(names))


def measure(names: Sequence[str]) -> Remedy:
    advice = f"choose one with {option('table')}"
    return Remedy("table", advice, "Which of these should be kept low?", _named(names))


_IS_A_COST, _MINUS_ONE_FORBIDS = Choice("none", "It is a cost"), Choice(-1, "It is not allowed")
IF_NO_MOVE = Remedy(
    "forbidden",
    f"if it means that there is no such move, set {option('forbidden')} to -1",
    "What does -1 say about a changeover?",
    (_IS_A_COST, _MINUS_ONE_FORBIDS),
)
IF_MINUS_ONE_COSTS = Remedy(
    "forbidden",
    f"if it is a cost, set {option('forbidden')} to 'none'",
    choices=(_MINUS_ONE_FORBIDS, _IS_A_COST),
)
IF_ZERO_FORBIDS = Remedy(
    "forbidden",
    f"if 0 means that there is no such move, set {option('forbidden')} to 0",
    "What does 0 say about a changeover?",
    (Choice("none", "It costs nothing"), Choice(0, "It is not allowed")),
)

LAYOUTS = {
    "matrix": "A table of costs from each to each",
    "moves": "A list of from, to and cost",
    "points": "Places, by their coordinates",
    "triangle": "One half of a symmetric table",
    "flow-shop": "The times of jobs on machines",
}
METRICS = {
    "euclidean": "In a straight line",
    "manhattan": "Along one axis and then the other",
    "chebyshev": "Along both axes at once",
    "great-circle": "Over the globe, from latitude and longitude",
}


def layout(condition: str, *names: str) -> Remedy:
    """`condition` is a phrase such as 'if it is one, '."""
    choices = tuple(Choice(name, LAYOUTS[name]) for name in names)
    return _one_of("layout", condition, "What does this file hold?", choices)


def metric(condition: str, *names: str) -> Remedy:
    choices = tuple(Choice(name, METRICS[name]) for name in names)
    return _one_of("metric", condition, "How is the way between two places measured?", choices)


def _one_of(name: str, condition: str, question: str, choices: tuple[Choice, ...]) -> Remedy:
    settings = " or ".join(f"--{name} {choice.value}" for choice in choices)
    return Remedy(name, f"{condition}set {settings} ({name}= in Python)", question, choices)


def cells(purpose: str, blocks: Iterable[str | None] = ()) -> Remedy:
    """`purpose` is a phrase such as 'to read only the matrix'."""
    known = [block for block in blocks if block][:_MOST_CHOICES]
    settings = " or ".join(f"--cells {block}" for block in known[:3])
    return Remedy(
        "cells",
        f"{purpose}, set {settings or '--cells to its block, such as B3:M14'} (cells= in Python)",
        "Which cells hold the changeovers?",
        tuple(Choice(block, f"Only {block}") for block in known),
    )


def where(column: str, values: Sequence[str], others: Mapping[str, str]) -> Remedy:
    """Choose one of a column's values, besides the `others` that are chosen already."""
    example = shlex.quote(f"{column}={values[0] if values else 'VALUE'}")
    return Remedy(
        "where",
        f"choose one, as with --where {example} (where= in Python)",
        f"Which {column} is the plan for?",
        tuple(Choice({**others, column: value}, value) for value in values[:_MOST_CHOICES]),
    )


def assuming(choice: Choice, remedy: Remedy) -> Remedy:
    """The same for a warning, whose first choice is what was done."""
    return replace(
        remedy, choices=(choice, *(c for c in remedy.choices if c.value != choice.value))
    )


DIRECTIONS = {
    "rows": "From the row, or the first name, only",
    "columns": "From the column, or the second name, only",
    "both": "Both ways",
}
HIDDEN = {"read": "Yes, read them", "skip": "No, only what is shown"}


def direction(assumed: str, other: str) -> Remedy:
    choices = tuple(Choice(name, DIRECTIONS[name]) for name in (assumed, other))
    return _one_of("direction", "to say which, ", "Which way do the costs go?", choices)


def hidden() -> Remedy:
    choices = tuple(Choice(*pair) for pair in HIDDEN.items())
    return _one_of("hidden", "to say which, ", "Do the hidden cells count?", choices)


def columns(reading: Reading, condition: str, *ways: Mapping[str, str]) -> Remedy:
    """Each of `ways` gives the roles their columns. One with '…' is a form to fill in."""

    def spelled(way: Mapping[str, str]) -> str:
        return ",".join(f"{role}={column}" for role, column in way.items())

    def caption(way: Mapping[str, str]) -> str:
        said = ", ".join(f"{role}: {column}" for role, column in way.items())
        return f"One for each row ({said})" if list(way) == ["name"] else said

    choices = [Choice(dict(way), caption(way)) for way in ways if "…" not in way.values()]
    examples = list(map(spelled, ways[:2]))
    return _of_part(reading, "columns", condition, examples, "Which column is which?", choices)


def second_sheet(reading: Reading, names: Sequence[str], what: str) -> Remedy:
    question = f"Which sheet holds the {what}?"
    return _of_part(reading, "table", "to pick a sheet, ", names[:2], question, _named(names))


def _of_part(
    reading: Reading,
    name: str,
    condition: str,
    examples: Sequence[str],
    question: str,
    choices: Sequence[Choice],
) -> Remedy:
    """For a second file, the option is the argument that takes it, and a choice a `Selection`."""
    flag, python = f"--{name}", f"{name}="
    if keyword := reading.keyword:
        flag, python = f"--{keyword.replace('_', '-')}-{name}", f"mv.Selection(file, {name}=…)"
        parts: list[tuple[dict[str, Any], str]] = [({name: v}, text) for v, text in choices]
        choices = [Choice(replace(reading.selection, **part), text) for part, text in parts]
    if keyword == "sequence":  # `price` has no command
        return Remedy(keyword, f"{condition}give {python}", question, tuple(choices))
    quoted = (text if "…" in text else shlex.quote(text) for text in examples)
    advice = (
        f"{condition}set {' or '.join(f'{flag} {text}' for text in quoted)} ({python} in Python)"
    )
    return Remedy(keyword or name, advice, question, tuple(choices[:_MOST_CHOICES]))
