"""Today's sequence as the Planner holds it: a file, or runs by name."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import mvtsp_kit as mv
from mvtsp_kit.formats import collected_remarks
from mvtsp_kit.formats.lists.sequences import as_listed, in_labels
from mvtsp_kit.model import Exact
from mvtsp_kit.model.sequences import Blocks, NameOnly, Stretch, merged, sequence_cost
from mvtsp_kit.planning.breaches import breaches
from mvtsp_kit.planning.rules import Rules
from mvtsp_kit.planning.runs import PlanRuns
from mvtsp_widgets.data.reading import File

TYPED, PASTED, EXAMPLE = "as typed below", "pasted today's sequence", "the example's"
_FROM_PYTHON = "from Python"
_MOST_RUNS_AS_A_TOUR = 1000


class NamedRuns(NamedTuple):
    name: str
    blocks: Blocks[Stretch]


def held(given: Any, instance: mv.Instance) -> File | NamedRuns:
    """A sequence in any form that `mv.plan` takes, so that it can be read again and be saved."""
    if isinstance(given, bytes):
        return File(_FROM_PYTHON, given)
    if isinstance(given, str | os.PathLike) and os.path.isfile(given):
        return File.at(Path(given))
    try:
        return NamedRuns(_FROM_PYTHON, as_listed(instance, given))
    except mv.InputError as error:
        raise error.about("compare") from None


def as_text(given: File | NamedRuns | None) -> str:
    """What stands in the box for typing."""
    if given is None or given.name not in (TYPED, PASTED, EXAMPLE):
        return ""
    if isinstance(given, File):
        return given.content.decode(errors="replace")
    runs = (run for some, repeat in given.blocks for run in [*some] * repeat)
    return "\n".join(
        f"{r.city}" if isinstance(r, NameOnly) else f"{r.city}, {r.length}" for r in runs
    )


def _listed(given: File | NamedRuns, instance: mv.Instance) -> Blocks[Stretch]:
    if isinstance(given, File):
        return as_listed(instance, given.content)
    return in_labels(instance, given.blocks)


def _if_readable(given: File | NamedRuns | None, instance: mv.Instance) -> Blocks[Stretch]:
    try:
        with collected_remarks():
            return _listed(given, instance) if given else []
    except mv.InputError:
        return []


def has_counts(given: File | NamedRuns | None, instance: mv.Instance) -> bool:
    """Whether it is more than an order of the names, which would fit any day's orders."""
    blocks = _if_readable(given, instance)
    once = _named_once(blocks)
    return any(run.city not in once for some, _ in blocks for run in some)


def renamed(
    given: File | NamedRuns, instance: mv.Instance, names: Mapping[Hashable, Hashable]
) -> File | NamedRuns:
    """The same after some of the cities of `instance` got new `names`."""
    blocks: Blocks[Stretch] = [
        ([run._replace(city=names.get(run.city, run.city)) for run in some], repeat)
        for some, repeat in _if_readable(given, instance)
    ]
    return NamedRuns(given.name, blocks) if blocks else given


def _named_once(blocks: Blocks[Stretch]) -> set[Hashable]:
    uses = Counter(run.city for some, repeat in blocks for run in [*some] * min(repeat, 2))
    bare = (run.city for some, _ in blocks for run in some if isinstance(run, NameOnly))
    return {city for city in bare if uses[city] == 1}


def runs_of(
    given: File | NamedRuns, instance: mv.Instance, via: Collection[Hashable]
) -> Blocks[Stretch]:
    """A name that stands once, with no number, means all that is ordered of it."""
    blocks = _listed(given, instance)
    whole = {c: instance.visits[instance.index(c)] or int(c in via) for c in _named_once(blocks)}
    return merged(
        [
            (
                [Stretch(city, whole.get(city, length), extra) for city, length, extra in some],
                repeat,
            )
            for some, repeat in blocks
        ]
    )


def for_code(runs: PlanRuns, labels: Mapping[Hashable, Hashable]) -> mv.Tour | bytes:
    """A form that can be written as Python, with other `labels`."""
    if runs.length <= _MOST_RUNS_AS_A_TOUR:
        return mv.Tour(([labels[run.city]], run.length) for run in runs)
    blocks = [
        {"runs": [run._asdict() | {"city": labels[run.city]} for run in some], "repeat": repeat}
        for some, repeat in runs.stretches
    ]
    return json.dumps({"blocks": blocks}).encode()


def listed_order_cost(instance: mv.Instance, rules: Rules) -> Exact | None:
    """What one run of each city, in the order of the rows, costs if it keeps the rules."""
    ordered = compress(zip(instance.labels, instance.visits, strict=True), instance.visits)
    blocks: Blocks[Stretch] = [([Stretch(label, visits) for label, visits in ordered], 1)]
    try:
        cost = sequence_cost(instance, blocks, rules.after)
    except mv.InputError:
        return None
    return None if any(breaches(instance, rules, PlanRuns(instance, rules, blocks))) else cost
