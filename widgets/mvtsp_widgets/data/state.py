"""All that a user has given a panel, as one value, and the difference between two in words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from mvtsp_kit.model import spell
from mvtsp_kit.model.wording import Terms
from mvtsp_widgets.data.edits import BLANK, PINS, UNSET, Added, Edits, Entry
from mvtsp_widgets.data.reading import File, Source

_MOST_NAMED = 4
_CAPTIONS = {
    "name": "the name of {0}",
    "removed": "the removal of {0}",
    "visits": "the {visits} of {0}",
    "cost": "the {cost} from {0} to {1}",
    "repeat": "the cost of repeating {0}",
    "closed": "the way back",
    "start": "First",
    "end": "Last",
    "after": "the set-up",
    "after_run": "the run that the line is in",
    "min_run": "the shortest run of {0}",
    "max_run": "the longest run of {0}",
    "durations": "the time per {visit} of {0}",
    "via": "the passing of {0}",
    "time_limit": "the time for the search",
    "compare": "today's sequence",
    "awaiting": "the wait for new orders",
}


@dataclass(frozen=True, eq=False)
class State:
    costs: Source | File
    orders: File | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # options of mv.read
    edits: Edits = field(default_factory=Edits)
    confirmed: frozenset[str] = frozenset()  # the questions that the user has waved through

    @property
    def costs_name(self) -> str:
        return self.costs.name if isinstance(self.costs, File) else self.costs.title


def changes(before: State, after: State, terms: Terms) -> str:
    """Such as "First (not set → Red); the changeover from Red to Blue (not set → forbidden)"."""
    said = []
    if before.costs is not after.costs:
        said.append(f"the {terms.cost}s ({before.costs_name} → {after.costs_name})")
    if before.orders is not after.orders:
        old, new = (state.orders.name if state.orders else "no file" for state in (before, after))
        said.append(f"the orders ({old} → {new})")
    for name in {**before.settings, **after.settings}:
        old, new = (
            setting_in_words(state.settings.get(name, "guessed")) for state in (before, after)
        )
        said += [f"the file setting “{setting_name(name)}” ({old} → {new})"] if old != new else []
    one, other = before.edits, after.edits
    entries = [
        entry
        for entry in {**one.entries, **other.entries}
        if entry[0] not in ("called", "disputed", "ended")
        and one.get(*entry, default=UNSET) != other.get(*entry, default=UNSET)
    ]
    for entry in entries[:_MOST_NAMED]:
        caption = _caption(entry, other if entry in other.entries else one, terms)
        said.append(f"{caption} ({value_in_words(entry, one)} → {value_in_words(entry, other)})")
    return _some(said, len(entries) - _MOST_NAMED) or "your answer to a question"


def setting_name(name: str) -> str:
    return name.replace("visits_", "orders' ")


def setting_in_words(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{column} = {wanted}" for column, wanted in value.items())
    return str(value)


def entries_in_words(entries: list[Entry], edits: Edits, terms: Terms) -> str:
    said = (
        f"{_caption(e, edits, terms)} ({value_in_words(e, edits)})" for e in entries[:_MOST_NAMED]
    )
    return _some(said, len(entries) - _MOST_NAMED)


def _some(said: Iterable[str], more: int) -> str:
    return "; ".join(said) + (f"; and {more:,} more" if more > 0 else "")


def _caption(entry: Entry, edits: Edits, terms: Terms) -> str:
    kind, *keys = entry
    if kind == "name" and isinstance(keys[0], Added):
        return f"the added {terms.city}"
    names = keys if kind == "name" else [edits.name(key) for key in keys]
    return _CAPTIONS[kind].format(*names or [f"every {terms.city}"], **terms._asdict())


def value_in_words(entry: Entry, edits: Edits) -> str:
    value = edits.get(*entry, default=UNSET)
    if entry[0] in PINS:
        return "not set" if value in (None, UNSET) else str(edits.name(value))
    if value is UNSET or value is BLANK or value is None:
        return "not set" if value is UNSET else "blank" if value is BLANK else "forbidden"
    if value == "":
        return "empty"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return spell(value) if isinstance(value, int | Fraction) else str(getattr(value, "name", value))
