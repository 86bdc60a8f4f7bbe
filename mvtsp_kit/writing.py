"""Writing a thing in the format that a file's name asks for."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from .formats.exact import documents
from .formats.writers import tour
from .model import FixedDegree, InputError, Instance, Solution
from .model.files import write_atomically
from .planning import Plan, document, page, run_sheet
from .research import exports
from .research.proofs import Proof, proving

Writers = dict[str, Callable[[Any], bytes]]  # by the ending of the file's name

_MODELS: Writers = {
    ".json": documents.to_json,
    ".mps": partial(exports.to_model, suffix=".mps"),
    ".lp": partial(exports.to_model, suffix=".lp"),
}
_TSPLIB: Writers = {
    ".atsp": partial(exports.to_tsplib, kind="ATSP"),
    ".tsp": partial(exports.to_tsplib, kind="TSP"),
}
_TOURS: Writers = {".csv": tour.to_csv, ".xlsx": tour.to_xlsx, ".tour": tour.to_tsplib_tour}
_SHEETS: Writers = {".csv": run_sheet.to_csv, ".xlsx": run_sheet.to_xlsx, ".html": page.to_html}
_FORMATS: dict[type, tuple[str, Writers]] = {
    Instance: ("a problem", _MODELS | _TSPLIB),
    FixedDegree: ("a problem", _MODELS),
    Solution: ("a solution", {".json": documents.to_json, **_TOURS}),
    Plan: ("a plan", {".json": document.to_json, **_SHEETS}),
    Proof: ("a proof", {".json": proving.to_json}),
}


def write(instance_or_solution: object, path: str | os.PathLike[str]) -> None:
    """Save a problem, a solution, a plan or a proof. The file is replaced whole, or not at all.

    `.json` takes any of them and reads back exactly. For a solution, `.csv` and `.xlsx` have a row
    for each run or repeated block, and `.tour` is TSPLIB's list of every stop. For a plan, `.csv`,
    `.xlsx` and `.html` are its run sheet. For a problem, `.mps` and `.lp` are an integer program,
    and `.atsp` and `.tsp` are TSPLIB, which takes closed tours with single visits.
    """
    writer = writer_for(type(instance_or_solution), path)
    write_atomically(path, writer(instance_or_solution))


def to_bytes(item: object, suffix: str) -> bytes:
    """What `write` would put in a file with this ending."""
    return writer_for(type(item), f"*{suffix}")(item)


def writer_for(kind: type, path: str | os.PathLike[str]) -> Callable[[Any], bytes]:
    """The function that writes this kind of thing to such a file, or else `InputError`."""
    known = [formats for base, formats in _FORMATS.items() if issubclass(kind, base)]
    if not known:
        raise InputError(
            f"write takes a problem, a solution, a plan or a proof, not {kind.__name__}"
        )
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"write() needs a path, not {type(path).__name__}")
    (noun, writers), suffix = known[0], Path(path).suffix.lower()
    if suffix in writers:
        return writers[suffix]
    *others, last = writers
    endings = f"{', '.join(others)} or {last}" if others else last
    owners = " or ".join(dict.fromkeys(n for n, theirs in _FORMATS.values() if suffix in theirs))
    advice = f"; {suffix} is for {owners}" if owners else ", so end it in one of those"
    raise InputError(f"cannot write {os.fspath(path)!r}: {noun} is written as {endings}{advice}")
