"""Reading a panel's files. What goes wrong is handed back, to be put to the user as a question."""

from __future__ import annotations

import io
import logging
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from mvtsp_kit.formats import Selection, collected_remarks, limits
from mvtsp_kit.formats.cells.quantity import typed_counts
from mvtsp_kit.formats.costs import Draft
from mvtsp_kit.formats.opening import orders_for
from mvtsp_kit.formats.options import FileOptions, Options, options_of
from mvtsp_kit.formats.reading import costs_of, instance_of, refuse_unfollowed
from mvtsp_kit.model import InputError, InputWarning, Instance
from mvtsp_widgets.data.edits import UNSET, Added, Edits, Entry, Key

T = TypeVar("T")
ORDER_PARTS = {f"visits_{part}": part for part in options_of(FileOptions) if part != "hidden"}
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
    remarks: tuple[InputWarning, ...] = ()
    visits: Mapping[Key, int] = field(default_factory=dict)  # orders that follow the edited names
    has_rival: bool = False  # whether the costs have orders of their own, beside a file of them

    @property
    def orders(self) -> dict[Key, int] | None:
        """The visits that a file gave, if one did."""
        if self.instance is None or self.error or not self.instance.matrix.origin.visits_from:
            return None
        read = self.visits or dict(zip(self.instance.labels, self.instance.visits, strict=True))
        return {key: count for key, count in read.items() if count}

    def under(self, entry: Entry) -> Any:
        """The cost or the visits that the data has under an edit, or else `UNSET`."""
        (kind, *keys), base = entry, self.instance
        if base is None or any(key not in base.labels for key in keys):
            return UNSET
        places = [base.index(key) for key in keys]
        if kind == "visits":
            return self.visits.get(keys[0], base.visits[places[0]])
        is_blank = places[0] == places[1] and places[0] in base.matrix.origin.blank_loops
        return UNSET if is_blank else base.matrix.at(*places)


def checked(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"this panel takes an Instance, not {type(instance).__name__}")
    return instance


def with_option(settings: Mapping[str, Any], name: str, value: object) -> dict[str, Any]:
    """None leaves an option to a guess. A `Selection` sets all those of the orders."""
    given = {name: value}
    if isinstance(value, Selection):
        given = {setting: getattr(value, part) for setting, part in ORDER_PARTS.items()}
    return {name: value for name, value in {**settings, **given}.items() if value is not None}


def read_all(
    costs: Source | File,
    orders: File | None,
    settings: Mapping[str, Any],
    edits: Edits,
    seek_rival: bool = False,
) -> Outcome:
    """Read the costs, and then the orders, which may name cities that were renamed or added."""
    found, error, remarks = _tried(costs, lambda: _costs(costs, settings))
    if found is None:
        return Outcome(None, error)
    draft, options, alone = found
    part = {part: settings[name] for name, part in ORDER_PARTS.items() if name in settings}
    file = orders or (costs if part and isinstance(costs, File) else None)
    # Orders that are refused, as for a new product, are rivals all the same.
    has_rival = seek_rival and any(_tried(costs, lambda: draft.orders(draft.counted))[:2])
    outcome = Outcome(alone, None, remarks, has_rival=has_rival)

    def read_as(names: Mapping[Key, Hashable]) -> Outcome:
        def attempt() -> list[int] | None:
            given = file and Selection(file.open(), **part)
            visits = (
                None if options.visits else orders_for(draft, given, [*names.values()], options)
            )
            refuse_unfollowed(draft, options)
            return visits

        visits, error, more = _tried(file or costs, attempt)
        if visits is None:
            return replace(outcome, error=error)
        by_key = dict(zip(names, visits, strict=True))
        if [*names] == draft.counted and any(visits) and draft.start is draft.end is None:
            return replace(outcome, instance=instance_of(draft, by_key), remarks=remarks + more)
        return replace(outcome, instance=instance_of(draft), remarks=remarks + more, visits=by_key)

    names = {
        k: edits.get("called", k, default=n)
        for k, n in edits.names(alone).items()
        if k not in draft.fixed_visits
    }
    as_read = {key: name if isinstance(key, Added) else key for key, name in names.items()}
    # Orders of their own call the cities as the costs do, and others more likely as the user does.
    ways = [names, as_read] if orders else [as_read, names]
    if not orders and all(name == key or name not in draft.labels for key, name in names.items()):
        ways.insert(0, {key: key for key in draft.counted})
    refused = []
    for way in [
        _told_apart(way, edits) for place, way in enumerate(ways) if way not in ways[:place]
    ]:
        if (tried := read_as(way)).error is None:
            return tried
        refused.append(tried)
    return refused[0 if orders else -1]


def _told_apart(names: Mapping[Key, Hashable], edits: Edits) -> dict[Key, Hashable]:
    """A removed city may be ordered too, unless another has taken its name."""
    owners = {
        names[key]: key for key in sorted(names, key=lambda key: not edits.get("removed", key))
    }
    return {key: name if owners[name] == key else (name, key) for key, name in names.items()}


def _costs(costs: Source | File, settings: Mapping[str, Any]) -> tuple[Draft, Options, Instance]:
    """The instance has the visits that were typed, or else one each. Those of a `Source` stay."""
    if isinstance(costs, Source):
        given = costs.instance
        draft = Draft(
            [*given.labels], given.matrix, closed=given.closed, start=given.start, end=given.end
        )
        return draft, Options(hidden=settings.get("hidden")), given
    chosen = {name: value for name, value in settings.items() if name not in ORDER_PARTS}
    if isinstance(chosen.get("visits"), str):
        chosen["visits"] = typed_counts(chosen["visits"])
    read = costs_of(costs.open(), options := Options(**chosen))
    if not isinstance(read, Draft):
        raise InputError("this panel takes an Instance, not FixedDegree")
    bare = replace(read).note(visits_from=None)
    return read, options, instance_of(bare, options.visits)


def _tried(
    file: Source | File, attempt: Callable[[], T]
) -> tuple[T | None, InputError | None, tuple[InputWarning, ...]]:
    with collected_remarks() as remarks:
        try:
            return attempt(), None, tuple(remarks)
        except InputError as error:
            return None, error, ()
        except Exception as error:  # or the data from before could pass for this file's
            name = file.name if isinstance(file, File) else file.title
            _log.error("reading %s failed", name, exc_info=error)
            return None, InputError(f"{name}: {type(error).__name__}: {error}"), ()
