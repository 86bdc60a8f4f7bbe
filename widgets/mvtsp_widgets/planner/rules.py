"""The second step: the rules of the line, as the arguments of `mv.plan`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np

from mvtsp_kit.model import Exact, InputError, spell
from mvtsp_kit.planning.rules import Rules
from mvtsp_widgets.data.desk import Desk
from mvtsp_widgets.data.editor import CityMenu, Ends, typed_visits
from mvtsp_widgets.data.edits import Key
from mvtsp_widgets.data.grid import VISITS, Cell, Entries, GridView
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Guard, Text, beside, column, field, reveal, row, watch
from mvtsp_widgets.planner.data_step import terms_of

_SEARCH_SECONDS = 60
_TICKS = {"yes": True, "x": True, "1": True, "true": True}
_TICKS |= {"no": False, "": False, "0": False, "false": False}


def _run_length(text: str, what: str) -> int:
    return words.parse_count(text, what, least=1)


def _time(text: str, what: str) -> Exact:
    if (time := words.parse_number(text, what)) < 0:
        raise InputError(f"{what} cannot be negative")
    return time


class _Figure(NamedTuple):
    """A rule that is a number: one for all cities, with exceptions."""

    keyword: str
    caption: str
    parse: Callable[[str, str], Exact]


_FIGURES = [
    _Figure("min_run", "Shortest run", _run_length),
    _Figure("max_run", "Longest run", _run_length),
    _Figure("durations", "Time per batch", _time),
]
_VIA = len(_FIGURES)  # the grid's last column


class RulesStep:
    """`changed` hears of each new rule. Rules go by a city's key, so they outlast its name."""

    def __init__(
        self, desk: Desk, guard: Guard, changed: Callable[[], object], *beside_them: w.Widget
    ) -> None:
        self._desk, self._changed = desk, changed
        self.after: Key = None
        self._exceptions: dict[tuple[Key, int], Exact] = {}
        self._via: set[Key] = set()
        self._quiet = False
        self._ends = Ends(desk, guard)
        self._ends.closed.description = "The plan repeats, so the last run leads back to the first"
        self._after = CityMenu("Set up now for", guard(self._set_after), "nothing in particular")
        self._once = Text(markup.hint("A plan from today's set-up is made once, with no way back."))
        self._for_all = [field(figure.caption, placeholder="any") for figure in _FIGURES]
        self._for_all[-1].placeholder = "0"
        self._seconds = field("Search for at most (seconds)", _SEARCH_SECONDS, placeholder="no end")
        self._pass_all = w.Checkbox(indent=False)
        self._grid = GridView(guard, self._enter, desk.note_lost_entry, rows_in_sight=12)
        self._units, self._hint = Text(), Text()
        tell = guard(changed)
        watch(lambda: self._quiet or tell(), *self._for_all, self._pass_all, self._seconds)
        sequence = column(
            row(self._after),
            self._ends.closed,
            self._once,
            row(self._ends.first, self._ends.last),
            row(self._seconds),
            title="The sequence",
        )
        runs = column(
            row(*self._for_all, self._units), self._grid, self._hint, self._pass_all, title="Runs"
        )
        self._fault = Text()
        self.box = column(self._fault, beside(sequence, *beside_them), runs, css="mvtsp-rules")

    def use(self, rules: Rules) -> None:
        """Put `rules` in place of all that are set."""
        table = self._desk.table
        keys = dict(zip(table.instance.labels, table.keys, strict=True))
        self.after, self._via = keys.get(rules.after), {keys[label] for label in rules.via}
        self._exceptions = {}
        self._quiet = True
        self._pass_all.value = False
        for place, figure in enumerate(_FIGURES):
            given = {keys[label]: v for label, v in (getattr(rules, figure.keyword) or {}).items()}
            ordered = compress(table.keys, table.instance.visits)
            values = {given.get(key) for key in ordered if self._applies(key, place)}
            for_all = values.pop() if len(values) == 1 else None
            self._for_all[place].value = "" if for_all is None else spell(for_all)
            self._exceptions |= {(key, place): v for key, v in given.items() if v != for_all}
        self._quiet = False

    def start_from_idle(self) -> None:
        """Take the set-up from a row such as "initial", which can be left but not reached."""
        table, allowed = self._desk.table, self._desk.table.instance.matrix.allowed
        only_left = allowed.any(axis=1) & ~allowed.any(axis=0)
        idle = [table.keys[i] for i in np.flatnonzero(only_left) if not table.instance.visits[i]]
        if len(idle) == 1 and self.after not in table.rows:
            self.after = idle[0]

    def arguments(self, labels: Sequence[Hashable]) -> dict[str, Any]:
        """The rules that are set, for `mv.plan` on cities that have these labels."""
        names = dict(zip(self._desk.table.keys, labels, strict=True))
        via = [label for key, label in names.items() if self._is_passed(key)]
        given: dict[str, Any] = {"via": via} if via else {}
        if self.after in names:
            given["after"] = names[self.after]
        for place, figure in enumerate(_FIGURES):
            if (value := self._figure(place, names)) is not None:
                given[figure.keyword] = value
        return given

    def time_limit(self) -> float | None:
        return words.parse_time_limit(self._seconds.value)

    def _figure(self, place: int, names: dict[Key, Hashable]) -> object:
        """One number, a number by label, or None."""
        figure, text = _FIGURES[place], self._for_all[place].value
        what = f"the {figure.caption.lower()}"
        if len(text.split()) > 1:  # a pasted column, which would pass for thousands
            raise InputError(f"{what} takes one number; paste a column into the grid below")
        for_all = figure.parse(text, what) if text.strip() else None
        if not any((key, place) in self._exceptions for key in names):
            return for_all
        if for_all is None and figure.parse is _time:
            for_all = 0
        values = {
            label: self._exceptions.get((key, place), for_all)
            for key, label in names.items()
            if self._applies(key, place)
        }
        return {label: value for label, value in values.items() if value is not None}

    def _is_passed(self, key: Key) -> bool:
        return self._pass_all.value or key in self._via

    def _applies(self, key: Key, place: int) -> bool:
        """A limit for all runs skips the cities that may be passed."""
        is_limit = _FIGURES[place].parse is _run_length
        return (key, place) in self._exceptions or not (is_limit and self._is_passed(key))

    def show(self) -> None:
        table, terms = self._desk.table, terms_of(self._desk)
        self._after.show(table, self.after)
        self._after.description = terms.now
        reveal(self._once, self.after in table.rows)
        reveal(self._ends.closed, self.after not in table.rows)
        unit = table.instance.matrix.origin.unit or f"the unit of the {terms.cost}s"
        self._units.show(
            markup.hint(f"Runs count {terms.visits}. The time, in {unit}, sets the clock.")
        )
        self._for_all[-1].description = f"Time per {terms.visit}"
        heads = [*(box.description for box in self._for_all), "May be passed"]
        self._grid.show(table.instance.labels, terms.visits, self._cell, heads)
        self._hint.show(
            markup.hint(
                f"Type or paste exceptions here. A {terms.city} that may be passed, such as a "
                "rinse or a junction, is put in as an extra stop wherever that pays."
            )
        )
        self._pass_all.description = f"Every {terms.city} may be passed"

    def show_fault(self, text: str) -> None:
        self._fault.show(markup.callout("Please correct:", text, tone="bad") if text else "")

    def _cell(self, i: int, j: int) -> Cell:
        table = self._desk.table
        key = table.keys[i]
        if j == VISITS:
            return Cell.of(table.instance.visits[i])
        if j == _VIA:
            return Cell("", "yes" if self._is_passed(key) else "no", "tick")
        if (key, j) in self._exceptions:
            return Cell.of(self._exceptions[key, j])
        return Cell(self._for_all[j].value if self._applies(key, j) else "", "", "default")

    def _set_after(self, key: Key) -> None:
        self.after = key
        self._changed()

    def _enter(self, entries: Entries) -> None:
        table = self._desk.table
        exceptions = dict(self._exceptions)
        via = set(filter(self._is_passed, table.keys))
        for (i, j), text in entries.items():
            key, label = table.keys[i], table.instance.labels[i]
            if j == _VIA:
                if (passed := _TICKS.get(text.strip().lower())) is None:
                    raise InputError(f"whether {label} may be passed is yes or no, not {text!r}")
                via = via | {key} if passed else via - {key}
            elif j != VISITS and text.strip():
                what = f"the {_FIGURES[j].caption.lower()} of {label}"
                exceptions[key, j] = _FIGURES[j].parse(text, what)
            else:
                exceptions.pop((key, j), None)
        if visits := typed_visits(table, entries, terms_of(self._desk)):
            self._desk.edit(visits=visits)
        self._exceptions = exceptions
        if via != set(filter(self._is_passed, table.keys)):
            self._via, self._pass_all.value = via, False
        self._desk.note_lost_entry(None)  # which also tells the panel of the change
