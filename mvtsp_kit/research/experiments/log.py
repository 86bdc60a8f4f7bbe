"""An experiment's log: a line of JSON for each finished row, and what that row depends on."""

import hashlib
import json
import os
import warnings
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ...model import InputError
from .inputs import PROGRAM, digest_of
from .pickling import Packed, by_value
from .trial import Outcome
from .workers import Report

FORMAT = "mvtsp-kit experiment"
VERSION = 1

_OPENING = json.dumps({"format": FORMAT})[:-1].encode()
_PASSING = ("error", "refused")  # their cause may be gone by the next call
_distributions = cache(metadata.packages_distributions)


class Log:
    """A row is found by its key, while its digest fits its outcome and its inputs as they are now.

    So a damaged line costs its row, and no value that a row has read is kept.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"log must be a path, not {path!r}")
        self._path, self._now = Path(path).absolute(), cache(_digest_now)
        try:
            with self._path.open("a+b") as file:
                file.seek(0)
                content = file.read()
        except OSError as error:
            raise InputError(f"cannot open the log {path}: {error.strerror}") from None
        lines = content.strip().splitlines()
        is_ours = any(_OPENING[1:] in line[: len(_OPENING) + 3] for line in lines)
        if lines and not is_ours and not _OPENING.startswith(lines[0]):
            raise InputError(f"{path} is not the log of an experiment, and is left as it is")
        self._is_cut_off, self._has_failed = content[-1:] not in b"\n", False
        self._entries: dict[str, list[Any]] = defaultdict(list)
        for line in reversed(lines):
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                self._entries[(entry := json.loads(line))["key"]].append(entry)

    def find(self, key: str) -> Outcome | None:
        for entry in self._entries[key]:
            with suppress(ValueError, LookupError, TypeError):
                inputs = ((kind, name, self._now(kind, name)) for kind, name in entry["read"])
                if entry["digest"] == _digest(key, entry["outcome"], inputs):
                    return dict(entry["outcome"])
        return None

    def add(self, key: str, about: dict[str, Any], report: Report) -> None:
        """A failure must not end the experiment, so it gets one warning."""
        entry = {"format": FORMAT, "version": VERSION, "key": key, **about}
        entry["outcome"] = outcome = report.outcome
        if outcome["status"] not in _PASSING and PROGRAM not in report.read:
            entry["read"] = read = sorted(report.read)
            inputs = ((*each, report.read[each] or self._now(*each)) for each in read)
            entry["digest"] = _digest(key, outcome, inputs)
        try:
            with open(self._path, "ab") as file:
                file.write(b"\n" * self._is_cut_off + json.dumps(entry).encode() + b"\n")
            self._is_cut_off = False
        except OSError as error:
            if not self._has_failed:
                fact = f"cannot write the log {self._path}: {error.strerror}"
                warnings.warn(f"{fact}; the rows go on without it", RuntimeWarning, stacklevel=3)
            self._is_cut_off = self._has_failed = True


def _digest(key: str, outcome: Outcome, inputs: Iterable[object]) -> str:
    return hashlib.sha256(json.dumps([key, outcome, *inputs], sort_keys=True).encode()).hexdigest()


def _digest_now(kind: str, name: str) -> str:
    if kind == "library":
        return " ".join(map(metadata.version, _distributions().get(name, ())))
    if kind != "module":
        return digest_of(kind, name)
    with by_value() as modules:
        return Packed(modules[name], name, modules).digest(modules) if name in modules else ""
