"""Writing a thing in the format that a file's name asks for."""

import os
from collections.abc import Callable, Mapping
from functools import singledispatch
from pathlib import Path
from typing import Any, NamedTuple

from ..model import FixedDegree, InputError, Instance, Solution
from ..model.files import write_atomically
from .exact import documents
from .quoting import quote
from .writers import tour

Writer = Callable[[Any], bytes]


class _Formats(NamedTuple):
    noun: str
    writers: dict[str, Writer]  # by the ending of the file's name


@singledispatch
def _formats(item: object) -> _Formats:
    *others, last = dict.fromkeys(formats.noun for formats in _all_formats())
    raise InputError(f"write takes {', '.join(others)} or {last}, not {type(item).__name__}")


def _all_formats() -> list[_Formats]:
    return [of(None) for kind, of in _formats.registry.items() if kind is not object]


def register(kind: type, noun: str, writers: Mapping[str, Writer]) -> None:
    """Let `write` take a type, or more endings for it. The layers above call this."""
    known = _formats.registry[kind](None).writers if kind in _formats.registry else {}
    formats = _Formats(noun, known | dict(writers))
    _formats.register(kind, lambda _: formats)


def write(instance_or_solution: object, path: str | os.PathLike[str]) -> None:
    """Save a problem, a solution, a plan or a proof. The file is replaced whole, or not at all.

    `.json` takes any of them and reads back exactly. For a solution, `.csv` and `.xlsx` have a row
    for each run or repeated block, and `.tour` is TSPLIB's list of every stop. For a plan, `.csv`,
    `.xlsx` and `.html` are its run sheet. For a problem, `.mps` and `.lp` are an integer program,
    and `.atsp` and `.tsp` are TSPLIB, which takes closed tours with single visits.
    """
    suffix = _checked_suffix(path, _formats(instance_or_solution))
    write_atomically(path, to_bytes(instance_or_solution, suffix))


def suffix_of(path: str | os.PathLike[str], kind: type = Solution) -> str:
    """The ending of a path, if this kind of thing can be written so."""
    return _checked_suffix(path, _formats.dispatch(kind)(None))


def to_bytes(item: object, suffix: str) -> bytes:
    """What `write` would put in a file with this ending."""
    formats = _formats(item)
    if suffix not in formats.writers:
        raise InputError(_advice(formats, suffix))
    return formats.writers[suffix](item)


def _checked_suffix(path: str | os.PathLike[str], formats: _Formats) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"write() needs a path, not {type(path).__name__}")
    suffix = Path(path).suffix.lower()
    if suffix not in formats.writers:
        raise InputError(f"cannot write {quote(path)}: {_advice(formats, suffix)}")
    return suffix


def _advice(formats: _Formats, suffix: str) -> str:
    *others, last = formats.writers
    owners = dict.fromkeys(other.noun for other in _all_formats() if suffix in other.writers)
    belongs = f"; {suffix} is for {' or '.join(owners)}" if owners else ""
    endings = f"{', '.join(others)} or {last}" if others else last
    return f"{formats.noun} is written as {endings}{belongs or ', so end it in one of those'}"


register(Instance, "a problem", {".json": documents.to_json})
register(FixedDegree, "a problem", {".json": documents.to_json})
register(
    Solution,
    "a solution",
    {
        ".json": documents.to_json,
        ".csv": tour.to_csv,
        ".xlsx": tour.to_xlsx,
        ".tour": tour.to_tsplib_tour,
    },
)
