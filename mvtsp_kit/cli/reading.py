"""The flags that say how to read a file, shared by the commands that take one."""

import io
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from ..formats import Selection, describe, limits, read
from ..formats.cells.quantity import as_count, is_quantity, quantity
from ..formats.remedies import DIRECTIONS, HIDDEN, LAYOUTS, METRICS
from ..model import InputError, InputWarning, Problem
from .terminal import say

F = TypeVar("F", bound=Callable[..., Any])

_PARTS = {
    "table": "SHEET",
    "cells": "B3:C14",
    "columns": "ROLE=COLUMN,...",
    "where": "COLUMN=VALUE",
}


def part_flags(name: str, *, listed: bool = False) -> Callable[[F], F]:
    """Give a command --NAME-table and its like, which select a part of the file of --NAME."""

    def decorate(command: F) -> F:
        for part, metavar in reversed(_PARTS.items()):
            text = f"As --{part}, for the file of --{name}."
            flag = click.option(f"--{name}-{part}", metavar=metavar, help=text, hidden=not listed)
            command = flag(command)
        return command

    return decorate


def selection(name: str, given: Any, file: str | None, flags: dict[str, Any]) -> Any:
    """Take the flags of `part_flags` out of `flags`. With no file of its own, a part is of FILE."""
    parts = {part: flags.pop(f"{name}_{part}") for part in _PARTS}
    is_file = isinstance(given, str) and Path(given).is_file()
    if any(parts.values()) and not isinstance(given or file, str):
        raise InputError(f"--{name} names no file to select a part of")
    if any(parts.values()) or (is_file and flags["hidden"]):
        return Selection(given or file, hidden=flags["hidden"], **parts)
    return given


file_argument = click.argument("file", type=click.Path(allow_dash=True))
_FLAGS: list[Callable[[Any], Any]] = [
    click.option(
        "--visits", metavar="N|N,N,...|FILE", help="For all cities, for each, or by label."
    ),
    part_flags("visits", listed=True),
    click.option(
        "--loops", metavar="forbid|COST", help="A visit right after one to the same city."
    ),
    click.option("--open", "is_open", is_flag=True, help="Do not return to the first stop."),
    click.option("--start", metavar="LABEL", help="The first stop."),
    click.option("--end", metavar="LABEL", help="The last stop."),
    click.option("--encoding", metavar="NAME", help="Such as cp1250. [default: guessed]"),
    click.option("--separator", metavar="C", help="A character, tab or space. [default: guessed]"),
    click.option("--decimal", metavar=".|,", help="The decimal mark. [default: guessed]"),
    click.option("--header/--no-header", default=None, help="Whether the first row holds labels."),
    click.option("--table", metavar="NAME", help="A sheet, a column of costs, or 'distances'."),
    click.option("--layout", type=click.Choice(list(LAYOUTS)), help="[default: guessed]"),
    click.option("--cells", metavar="B3:M14", help="Read only this block."),
    click.option(
        "--where", metavar="COLUMN=VALUE", multiple=True, help="Keep only these rows of a list."
    ),
    click.option("--forbidden", metavar="VALUE|none", help="A cost that means: no such move."),
    click.option("--metric", type=click.Choice(list(METRICS)), help="The distance between points."),
    click.option("--columns", metavar="ROLE=COLUMN,...", help="Such as from=job1,to=job2,cost=D."),
    click.option("--direction", type=click.Choice(list(DIRECTIONS)), help="Where moves start."),
    click.option("--hidden", type=click.Choice(list(HIDDEN)), help="What a workbook hides."),
]


def reading_flags(command: F) -> F:
    """Give a command the flags that `read_instance` takes."""
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command


def standard_input() -> bytes:
    """Its bytes, which are read once for each command."""
    kept = click.get_current_context().meta
    if "standard input" not in kept:
        kept["standard input"] = sys.stdin.buffer.read(limits.BYTES.most + 1)
    return bytes(kept["standard input"])


def read_instance(
    file: str, visits: str | None, is_open: bool, where: Any, **options: Any
) -> Problem:
    """Read FILE as the flags say, and tell how it was understood."""
    orders = selection("visits", _visits(visits), file, options)
    with relaying_warnings():
        problem = read(
            io.BytesIO(standard_input()) if file == "-" else file,
            visits=orders,
            closed=False if is_open else None,
            where=where or None,
            **options,
        )
    say("read", describe(problem))
    return problem


@contextmanager
def relaying_warnings() -> Iterator[None]:
    """Print each doubt about the input, even if reading then fails."""
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", InputWarning)
        try:
            yield
        finally:
            for doubt in doubts:
                say("warning", doubt.message)


def _visits(text: str | None) -> int | list[int] | str | None:
    """One count, a list of counts, or else the name of a file."""
    if text is None:
        return None
    parts = re.split(r"\s*[,;]\s*|\s+", text.strip(" ,;[]"))
    if not all(map(is_quantity, parts)):
        if len(parts) > 1 and is_quantity(parts[0]) and not Path(text).suffix:
            wrong = next(part for part in parts if not is_quantity(part))
            raise InputError(f"--visits: {wrong!r} is not a number")
        return text
    if any(re.fullmatch(r"0[0-9]+|[0-9]{1,3}\.[0-9]{3}", part) for part in parts):
        raise InputError(f"--visits {text}: write each count without thousands separators")
    counts = [as_count(quantity(part, "--visits"), "visits") for part in parts]
    return counts if len(counts) > 1 else counts[0]
