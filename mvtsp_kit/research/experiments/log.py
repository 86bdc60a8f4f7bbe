"""An experiment's log: a line of JSON for each finished run, found again by its key."""

import json
import os
from pathlib import Path
from typing import Any

from ...model import InputError
from .trial import Outcome

FORMAT = "mvtsp-kit experiment"
VERSION = 1

_OPENING = json.dumps({"format": FORMAT})[:-1].encode()


class Log:
    """A line that was cut off, or is damaged, is passed over, so its row runs again."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"log must be a path, not {path!r}")
        self.outcomes: dict[str, Outcome] = {}
        try:
            self._file = Path(path).open("a+b", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot open the log {path}: {error.strerror}") from None
        try:
            self._file.seek(0)
            self._read(self._file.read(), path)
        except BaseException:
            self.close()
            raise

    def _read(self, content: bytes, path: object) -> None:
        lines = content.removeprefix(b"\xef\xbb\xbf").strip().splitlines()
        if lines and not (lines[0].startswith(_OPENING) or _OPENING.startswith(lines[0])):
            raise InputError(f"{path} is not the log of an experiment, and is left as it is")
        for number, line in enumerate(lines, 1):
            try:
                entry = json.loads(line)
                version, key, outcome = entry["version"], str(entry["key"]), dict(entry["outcome"])
            except (ValueError, KeyError, TypeError, RecursionError):
                continue
            if version != VERSION:
                raise InputError(
                    f"{path}, line {number}, has format version {version!r}, and this release "
                    f"reads {VERSION}; upgrade mvtsp-kit"
                )
            self.outcomes[key] = outcome
        if content and not content.endswith(b"\n"):
            self._file.write(b"\n")

    def add(self, key: str, about: dict[str, Any], outcome: Outcome) -> None:
        entry = {"format": FORMAT, "version": VERSION, "key": key, **about, "outcome": outcome}
        self._file.write(json.dumps(entry).encode() + b"\n")

    def close(self) -> None:
        self._file.close()
