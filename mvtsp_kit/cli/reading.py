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
from ..formats.advice import VALUES
from ..formats.cells.quantity import is_quantity, typed_counts
from ..formats.options import FileOptions, Option, Options, options_of
from ..model import InputError, InputWarning, Problem
from .terminal import say

F = TypeVar("F", bound=Callable[..., Any])

_PARTS = {name: option for name, option in options_of(FileOptions).items() if name != "hidden"}


def _flag(name: str, option: Option, of: str = "", **more: Any) -> Callable[[F], F]:
    """The flag for an option of reading, or with `of`, for that of a second file."""
    flag = f"{of}-{name}" if of else name
    more["help"] = f"As --{name}, for the file of --{of}." if of else option.help
    if name == "header":
        return click.option(f"--{flag}/--no-{flag}", default=None, **more)
    kind = str if option.form else click.Choice(list(VALUES[name]), case_sensitive=False)
    return click.option(
        f"--{flag}", type=kind, metavar=option.form or None, multiple=name == "where", **more
    )


def part_flags(name: str, *, listed: bool = False) -> Callable[[F], F]:
    """Give a command --NAME-table and its like, which select a part of the file of --NAME."""

    def decorate(command: F) -> F:
        for part, option in reversed(_PARTS.items()):
            command = _flag(part, option, name, hidden=not listed)(command)
        return command

    return decorate


def selection(name: str, given: Any, file: str | None, flags: dict[str, Any]) -> Any:
    """Take the flags of `part_flags` out of `flags`. With no file of its own, a part is of FILE."""
    parts = {
        part: value for part in _PARTS if (value := flags.pop(f"{name}_{part}")) not in (None, ())
    }
    is_file = isinstance(given, str) and Path(given).is_file()
    if parts and not isinstance(given or file, str):
        raise InputError(f"--{name} names no file to select a part of")
    if parts or (is_file and flags["hidden"]):
        return Selection(given or file, hidden=flags["hidden"], **parts)
    return given


file_argument = click.argument("file", type=click.Path(allow_dash=True))


def reading_flags(command: F) -> F:
    """Give a command the flags that `read_instance` takes."""
    flags: list[Callable[[F], F]] = [
        click.option("--open", "is_open", is_flag=True, help="Do not return to the first stop."),
        click.option("--start", metavar="LABEL", help="The first stop."),
        click.option("--end", metavar="LABEL", help="The last stop."),
        *(_flag(name, option) for name, option in options_of(Options).items()),
        part_flags("visits", listed=True),
    ]
    for flag in reversed(flags):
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
    return typed_counts(text)
