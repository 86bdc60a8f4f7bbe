"""Saved work of version 1, which has the files but not what was read of them.

Its reader assumed much that is now asked. The first choice of each question is what it assumed.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import mvtsp_kit as mv
from mvtsp_kit.formats.advice import VALUES
from mvtsp_kit.formats.cells.quantity import is_quantity, quantity
from mvtsp_kit.formats.cells.spelling import CLOCK
from mvtsp_kit.formats.cells.words import unit_in
from mvtsp_widgets.data.reading import File, with_option
from mvtsp_widgets.data.settling import read_state
from mvtsp_widgets.data.state import State

_MOST_QUESTIONS = 8


def migrated(state: State, plan: mv.Plan | None) -> State:
    if state.edits.by_city("durations") and not state.edits.get("durations", default="").strip():
        state = replace(state, edits=state.edits.plus({("durations",): "0"}))
    for name in {"encoding", "decimal"} & state.settings.keys() if state.orders else ():
        state = _set(state, f"visits_{name}", state.settings[name])
    for _ in range(_MOST_QUESTIONS):
        error = read_state(state).error
        if error is None or not error.choices:
            break
        value = _unit(state, plan) if error.option == "unit" else error.choices[0].value
        state = _set(state, str(error.option), value)
    reading = read_state(state)
    if any(remark.option == "encoding" for remark in reading.remarks):
        state = _with_known_names(state, plan)
    has_unit = reading.instance is None or reading.instance.matrix.origin.unit
    return state if has_unit else _set(state, "unit", _unit(state, plan))


def _set(state: State, option: str, value: Any) -> State:
    return replace(state, settings=with_option(state.settings, option, value))


def _unit(state: State, plan: mv.Plan | None) -> str | None:
    """Costs with no unit had that of their title, or else that of a time that was typed."""
    texts = [str(text) for text in (state.settings.get("loops"), state.edits.get("durations"))]
    typed = next(filter(None, (quantity(t, "a time").unit for t in texts if is_quantity(t))), None)
    if plan and plan.instance.matrix.origin.unit:
        return plan.instance.matrix.origin.unit
    title = state.costs.content[:200].partition(b"\n")[0] if isinstance(state.costs, File) else b""
    return typed and (unit_in(title.decode(errors="replace")) or typed.replace(CLOCK, "min"))


def _with_known_names(state: State, plan: mv.Plan | None) -> State:
    """The code page was guessed. The right one gives the names of the plan and the edits."""
    names = {
        *(plan.instance.labels if plan else ()),
        *(key for _, *keys in state.edits.entries for key in keys),
    }

    def known(tried: State) -> int:
        reading = read_state(tried)
        return (
            len(names & {*reading.instance.labels}) + (not reading.error) if reading.instance else 0
        )

    pages = [_set(state, "encoding", page) for page in VALUES["encoding"]]
    both = [
        _set(each, "visits_encoding", each.settings["encoding"]) for each in pages if state.orders
    ]
    return max([state, *pages, *both], key=known)
