"""Reading a panel's files. What goes wrong is handed back, to be put to the user as a question."""

from __future__ import annotations

import io
import logging
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from mvtsp_kit.formats import UNDECIDED, Selection, collected_doubts, limits, read
from mvtsp_kit.formats.draft import Reading
from mvtsp_kit.formats.extract.side_files import read_visits
from mvtsp_kit.model import InputError, InputWarning, Instance
from mvtsp_widgets.data.edits import Edits, Key
from mvtsp_widgets.frame import words

T = TypeVar("T")
ORDER_PARTS = {"visits_table": "table", "visits_columns": "columns"}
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
        alone = _attempt(costs, None, {k: v for k, v in settings.items() if k not in ORDER_PARTS})
        if alone.instance and not edits.names:
            return replace(alone, error=both.error)
    if alone.instance is None or orders is None:
        return alone
    names = {key: edits.names.get(key, key) for key in edits.keys(alone.instance)}
    spelling = {
        name: settings[name] for name in settings.keys() & {"encoding", "decimal", "hidden"}
    }
    labels: list[Hashable] = list(names.values())
    given = _orders(orders, settings)
    visits, error, doubts = _tried(orders, lambda: read_visits(given, labels, Reading(**spelling)))
    by_key = dict(zip(names, visits, strict=True)) if visits else {}
    return Outcome(alone.instance, error, (*alone.doubts, *doubts), by_key)


def selection_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that select a part of the orders, as `mv.Selection` takes them."""
    return {part: settings[name] for name, part in ORDER_PARTS.items() if name in settings}


def _orders(file: File, settings: Mapping[str, Any]) -> Selection:
    return Selection(file.open(), **selection_of(settings))


def _attempt(costs: File, orders: File | None, settings: Mapping[str, Any]) -> Outcome:
    def attempt() -> Instance:
        options: dict[str, Any] = {"loops": UNDECIDED}
        options |= {k: _option(k, value) for k, value in settings.items() if k not in ORDER_PARTS}
        if orders or selection_of(settings):
            options["visits"] = _orders(orders or costs, settings)
        return checked(read(costs.open(), **options))

    return Outcome(*_tried(costs, attempt))


def _tried(
    file: File, attempt: Callable[[], T]
) -> tuple[T | None, InputError | None, tuple[InputWarning, ...]]:
    with collected_doubts() as doubts:
        try:
            return attempt(), None, tuple(doubts)
        except InputError as error:
            return None, error, ()
        except Exception as error:  # or the data from before could pass for this file's
            _log.error("reading %s failed", file.name, exc_info=error)
            return None, InputError(f"{file.name}: {type(error).__name__}: {error}"), ()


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
    if name == "where":
        pairs = [part.partition("=") for part in value.split(";")]
        if not all(sign for _, sign, _ in pairs):
            raise InputError("name a column and its value, as in: line = Filler 2")
        return {column.strip(): wanted.strip() for column, _, wanted in pairs}
    return value
