"""The Planner's work as one file: the data as given and as read, edits, rules and the plan."""

from __future__ import annotations

import base64
import binascii
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import mvtsp_kit as mv
from mvtsp_kit.formats.exact import documents
from mvtsp_kit.formats.exact.json_values import json_count, json_label, json_number, member
from mvtsp_kit.formats.sources import json_text
from mvtsp_kit.model.sequences import NameOnly, Stretch
from mvtsp_kit.planning import document as plans
from mvtsp_widgets.data.edits import BLANK, Added, Edits, Entry, Key
from mvtsp_widgets.data.reading import File, Outcome, Source
from mvtsp_widgets.data.state import State
from mvtsp_widgets.planner import sequence
from mvtsp_widgets.planner.migration import migrated
from mvtsp_widgets.planner.sequence import NamedRuns

FORMAT, VERSION = "mvtsp-planner", 2


def is_one(file: File) -> bool:
    mark = rb'"format"\s*:\s*"%b"' % FORMAT.encode()
    return b"{" in file.content[:20] and re.search(mark, file.content) is not None


def to_bytes(state: State, reading: Outcome, plan: mv.Plan | None, instance: mv.Instance) -> bytes:
    """`instance` is the one on the screen, by whose names today's sequence was read."""
    edits, today = state.edits, state.edits.get("compare")
    if isinstance(today, File):
        edits = edits.plus({("compare",): sequence.renamed(today, instance, {})})
    members = {
        "format": FORMAT,
        "version": VERSION,
        "costs": _written(state.costs),
        "orders": _written(state.orders),
        "settings": dict(state.settings),
        "read": _written(reading),
        "answers": sorted(state.confirmed),
        "edits": [
            {"kind": kind, "of": [*map(_written, keys)], "value": _written(value)}
            for (kind, *keys), value in edits.entries.items()
        ],
        "plan": plan and plans.members_of(plan),
    }
    return (json_text.dump(members) + "\n").encode()


def _written(value: Any) -> Any:
    if isinstance(value, File):
        return {"file": value.name, "base64": base64.b64encode(value.content).decode()}
    if isinstance(value, Source):
        about = {"title": value.title, "made_up": value.made_up}
        origin = plans.origin_members(value.instance)
        return about | documents.members_of(value.instance) | {"origin": origin}
    if isinstance(value, Outcome):
        if value.instance is None or value.error:
            return None
        return {
            "instance": _written(Source(value.instance, made_up=False)),
            "visits": [
                {"of": _written(key), "count": count} for key, count in value.visits.items()
            ],
            "remarks": [remark.plain for remark in value.remarks],
            "has_rival": value.has_rival,
        }
    if isinstance(value, NamedRuns):
        blocks = [
            {"runs": [_written_run(run) for run in runs], "repeat": repeat}
            for runs, repeat in value.blocks
        ]
        return {"name": value.name, "blocks": blocks}
    if isinstance(value, Added):
        return {"added": value.number}
    if value is BLANK:
        return "blank"
    return value if isinstance(value, bool) or hasattr(value, "denominator") else json_label(value)


def _written_run(run: Stretch) -> dict[str, Any]:
    lengths = {} if isinstance(run, NameOnly) else {"length": run.length, "extra": run.extra}
    return {"city": json_label(run.city)} | lengths


def read(file: File) -> tuple[State, Outcome | None, mv.Plan | None]:
    try:
        if not is_one(file):
            raise mv.InputError("it is not work that the Planner saved")
        saved = json_text.parse(file.content.decode("utf-8-sig", errors="replace"))
        if (version := str(member(saved, "version"))) not in ("1", str(VERSION)):
            fact = f"it has format version {version}, and this release reads {VERSION}"
            raise mv.InputError(f"{fact}; upgrade mvtsp-kit")
        costs, orders = member(saved, "costs", dict), member(saved, "orders", dict, type(None))
        plan = member(saved, "plan", dict, type(None))
        plan = plan and plans.plan_in(plan)
        state = State(
            _file(costs) if "file" in costs else _source(costs),
            orders and _file(orders),
            {name: _setting(value) for name, value in member(saved, "settings", dict).items()},
            Edits(dict(map(_edit, member(saved, "edits", list)))),
            frozenset(map(_text, member(saved, "answers", list))),
        )
        if version == "1":
            return migrated(state, plan), None, plan
        as_read = member(saved, "read", dict, type(None))
        return state, as_read and _outcome(as_read), plan
    except mv.InputError as error:
        raise mv.InputError(f"{file.name}: {error.plain}") from None


def _file(saved: Any) -> File:
    name = member(saved, "file", str)
    try:
        return File(name, base64.b64decode(member(saved, "base64", str), validate=True))
    except (binascii.Error, ValueError):
        raise mv.InputError(f"the copy of {name} in it is damaged") from None


def _source(saved: dict[str, Any]) -> Source:
    title, made_up = member(saved, "title", str), member(saved, "made_up", bool)
    rest = {key: value for key, value in saved.items() if key not in ("title", "made_up")}
    return Source(plans.instance_in(rest), made_up, title=title)


def _outcome(saved: dict[str, Any]) -> Outcome:
    return Outcome(
        _source(member(saved, "instance", dict)).instance,
        remarks=tuple(mv.InputWarning(_text(text)) for text in member(saved, "remarks", list)),
        visits={
            _key(member(each, "of")): _count(member(each, "count"))
            for each in member(saved, "visits", list)
        },
        has_rival=member(saved, "has_rival", bool),
    )


def _setting(value: Any) -> Any:
    return json_number(value, "a setting") if isinstance(value, Decimal) else value


def _key(saved: Any) -> Key:
    is_added = isinstance(saved, dict)
    return Added(json_count(member(saved, "added"), "added")) if is_added else json_label(saved)


def _text(saved: Any) -> str:
    return str(member({"a text": saved}, "a text", str))


def _flag(saved: Any) -> bool:
    return bool(member({"a tick": saved}, "a tick", bool))


def _count(saved: Any) -> int:
    return json_count(saved, "a count")


def _number(saved: Any) -> Any:
    return json_number(saved, "a number")


def _cost(saved: Any) -> Any:
    return None if saved is None else BLANK if saved == "blank" else _number(saved)


def _sequence(saved: Any) -> File | NamedRuns:
    if isinstance(saved, dict) and "file" in saved:
        return _file(saved)
    blocks = member(saved, "blocks", list)
    runs = [[*map(_run, member(block, "runs", list))] for block in blocks]
    repeats = [_count(member(block, "repeat")) for block in blocks]
    return NamedRuns(member(saved, "name", str), list(zip(runs, repeats, strict=True)))


def _run(saved: Any) -> Stretch:
    city = json_label(member(saved, "city"))
    if "length" not in saved:
        return NameOnly(city)
    return Stretch(city, _count(saved["length"]), _count(member(saved, "extra")))


# How each edit's value is read, by its kind and the number of cities that it concerns.
_VALUES: dict[tuple[str, int], Callable[[Any], Any]] = {
    **{(kind, 0): _key for kind in ("start", "end", "after")},
    **{(kind, 0): _text for kind in ("min_run", "max_run", "after_run", "durations")},
    ("time_limit", 0): _text,
    ("disputed", 2): _flag,
    **{(kind, 0): _flag for kind in ("closed", "via", "awaiting")},
    **{(kind, 1): _flag for kind in ("removed", "via")},
    **{(kind, 1): _count for kind in ("visits", "min_run", "max_run", "ended")},
    ("name", 1): _text,
    ("called", 1): json_label,
    ("durations", 1): _number,
    ("repeat", 1): _cost,
    ("cost", 2): _cost,
    ("compare", 0): _sequence,
}


def _edit(saved: Any) -> tuple[Entry, Any]:
    kind, keys = member(saved, "kind", str), member(saved, "of", list)
    if (read_value := _VALUES.get((kind, len(keys)))) is None:
        raise mv.InputError(f"there is no edit {kind!r} of {len(keys)} cities")
    return (kind, *map(_key, keys)), read_value(member(saved, "value"))
