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
from mvtsp_kit.formats.sources.workbook import is_workbook
from mvtsp_kit.model import InputError, InputWarning, Instance
from mvtsp_widgets.data.edits import Added, Edits, Key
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
    has_rival: bool = False  # whether the costs have orders of their own, beside a file of them

    @property
    def orders(self) -> dict[Key, int] | None:
        """The visits that a file gave, if one did."""
        if self.instance is None or self.error or not self.instance.matrix.origin.visits_from:
            return None
        read = self.visits or dict(zip(self.instance.labels, self.instance.visits, strict=True))
        return {key: count for key, count in read.items() if count}


def checked(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"this panel takes an Instance, not {type(instance).__name__}")
    return instance


def read_all(
    costs: Source | File,
    orders: File | None,
    settings: Mapping[str, Any],
    edits: Edits,
    seek_rival: bool = False,
) -> Outcome:
    """Read the costs with the orders. These may also name cities that were renamed or added."""
    if isinstance(costs, Source):
        return _with_orders(Outcome(costs.instance), orders, settings, edits)
    of_costs = {name: value for name, value in settings.items() if name not in ORDER_PARTS}
    if seek_rival:
        own = _attempt(costs, None, of_costs).orders
        return replace(read_all(costs, orders, settings, edits), has_rival=own is not None)
    both = _attempt(costs, orders, settings)
    is_book = is_workbook(costs.content)
    # A name that was typed may be the one that the costs have for another city.
    named = edits.by_city("name") | edits.by_city("called")
    is_unclear = both.orders and any(n != k and n in both.orders for k, n in named.items())
    if not (both.error or is_unclear) or not (orders or is_book):
        return both
    alone = _attempt(costs, None, of_costs | ({"visits": 1} if is_book else {}))
    if alone.instance is None:
        return alone if orders else both
    alone = replace(alone, instance=_from(alone.instance, None))
    if not named:
        return replace(alone, error=both.error)
    return _with_orders(alone, orders or costs, settings, edits, are_own=orders is None)


def _with_orders(
    alone: Outcome,
    orders: File | None,
    settings: Mapping[str, Any],
    edits: Edits,
    are_own: bool = False,
) -> Outcome:
    """The orders may call the cities as the user does, or as the costs do, which their own will."""
    if alone.instance is None or orders is None:
        return alone
    spelling = {key: settings[key] for key in settings.keys() & {"encoding", "decimal", "hidden"}}

    def read_as(names: Mapping[Key, Hashable]) -> Outcome:
        # A removed city may be ordered too, unless another has taken its name.
        order = sorted(names, key=lambda key: not edits.get("removed", key))
        keys = {names[key]: key for key in order}
        labels = [name for key, name in names.items() if keys[name] == key]
        visits, error, doubts = _tried(
            orders, lambda: read_visits(_orders(orders, settings), labels, Reading(**spelling))
        )
        if not visits or not alone.instance:
            return replace(alone, error=error)
        by_key = dict.fromkeys(names, 0) | dict(zip(map(keys.get, labels), visits, strict=True))
        return Outcome(_from(alone.instance, orders.name), None, alone.doubts + doubts, by_key)

    names = {k: edits.get("called", k, default=n) for k, n in edits.names(alone.instance).items()}
    as_read = {key: name if isinstance(key, Added) else key for key, name in names.items()}
    first, second = (as_read, names) if are_own else (names, as_read)
    found = read_as(first)
    other = read_as(second) if found.error and first != second else found
    return found if other.error else other


def _from(instance: Instance, orders: str | None) -> Instance:
    """The same, with a note of where its visits stood."""
    matrix = instance.matrix.with_origin(replace(instance.matrix.origin, visits_from=orders))
    ends: dict[str, Any] = {"closed": instance.closed, "start": instance.start, "end": instance.end}
    return Instance(matrix, instance.visits, labels=instance.labels, **ends)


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
        instance = checked(read(costs.open(), **options))
        return _from(instance, None) if "visits" in settings else instance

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
