"""Reading a panel's files. What goes wrong is handed back, to be put to the user as a question."""

from __future__ import annotations

import io
import json
import logging
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from mvtsp_kit.formats import UNDECIDED, collected_doubts, limits, read
from mvtsp_kit.model import InputError, InputWarning, Instance
from mvtsp_widgets.data.edits import Edits, Key
from mvtsp_widgets.frame import words

_log = logging.getLogger("mvtsp_widgets")


class File(NamedTuple):
    name: str
    content: bytes

    @classmethod
    def at(cls, path: Path) -> File:
        try:
            with path.open("rb") as stream:
                # One byte more than the reader takes, so that it can name its limit.
                return cls(path.name, stream.read(limits.BYTES.most + 1))
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None

    def open(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream


class Source(NamedTuple):
    """An instance, whether it is made up, and a short expression that makes it if there is one."""

    instance: Instance
    made_up: bool
    expression: str | None = None
    title: str = "Your instance"
    story: str = ""


@dataclass(frozen=True)
class Outcome:
    """With an `error`, the orders were refused if there is an `instance`, and else the costs."""

    instance: Instance | None
    error: InputError | None = None
    doubts: tuple[InputWarning, ...] = ()
    visits: Mapping[Key, int] = field(default_factory=dict)  # orders that follow the edited names


def checked(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"this panel takes an Instance, not {type(instance).__name__}")
    return instance


def read_all(
    costs: Source | File, orders: File | None, settings: Mapping[str, Any], edits: Edits
) -> Outcome:
    """Read the costs with the orders. These may also name cities that were renamed or added."""
    if isinstance(costs, Source):
        alone = Outcome(costs.instance)
    elif orders is None:
        return _attempt(costs, None, settings)
    else:
        both = _attempt(costs, orders, settings)
        if both.error is None:
            return both
        alone = _attempt(costs, None, settings)
        if alone.instance and not edits.names:
            return replace(alone, error=both.error)
    if alone.instance is None or orders is None:
        return alone
    names = {key: edits.names.get(key, key) for key in edits.keys(alone.instance)}
    spelling = {name: settings[name] for name in settings.keys() & {"encoding", "decimal"}}
    listed = _attempt(_only_names(names), orders, spelling)
    visits = dict(zip(names, listed.instance.visits, strict=True)) if listed.instance else {}
    return Outcome(alone.instance, listed.error, (*alone.doubts, *listed.doubts), visits)


def _only_names(names: Mapping[Key, Hashable]) -> File:
    """A file of costs that are all 0, for orders to be matched with."""
    table = {"labels": list(map(str, names.values())), "costs": [[0] * len(names)] * len(names)}
    return File("names.json", json.dumps(table).encode())


def _attempt(costs: File, orders: File | None, settings: Mapping[str, Any]) -> Outcome:
    with collected_doubts() as doubts:
        try:
            options: dict[str, Any] = {"loops": UNDECIDED}
            options |= {name: _option(name, value) for name, value in settings.items()}
            if orders:
                options["visits"] = orders.open()
            instance = checked(read(costs.open(), **options))
        except InputError as error:
            return Outcome(None, error)
        except Exception as error:  # or the data from before could pass for this file's
            _log.error("reading %s failed", costs.name, exc_info=error)
            return Outcome(None, InputError(f"{costs.name}: {type(error).__name__}: {error}"))
    return Outcome(instance, doubts=tuple(doubts))


def _option(name: str, value: Any) -> Any:
    """A setting as `mv.read` takes it. Text is what the user typed."""
    if not isinstance(value, str):
        return value
    if name == "visits":
        # A column that is pasted into a text box arrives with spaces for its line ends.
        parts = re.split(r"[,;\s]+", value.strip())
        if any(re.match(r"0\d", part) for part in parts):
            raise InputError("write the visits with no separators between thousands")
        counts = [words.parse_count(part, "visits") for part in parts]
        return counts if len(counts) > 1 else counts[0]
    if name == "loops":
        cost = words.parse_cost(value, "loops")
        return "forbid" if cost is None else cost
    if name == "where":
        pairs = [part.partition("=") for part in value.split(";")]
        if not all(sign for _, sign, _ in pairs):
            raise InputError("name a column and its value, as in: line = Filler 2")
        return {column.strip(): wanted.strip() for column, _, wanted in pairs}
    return value
