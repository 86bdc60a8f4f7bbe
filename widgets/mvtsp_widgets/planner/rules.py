"""The second step: the rules of the line, as edits and as the arguments of `mv.plan`.

A rule for all cities is the entry (keyword,), as typed. An exception is (keyword, key).
"""

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import compress
from typing import Any

import ipywidgets as w

from mvtsp_kit.model import Exact, InputError, Instance, spell
from mvtsp_kit.model.numbers import listed
from mvtsp_kit.model.wording import PRODUCTS
from mvtsp_kit.planning.rules import Rules
from mvtsp_widgets.data.editor import CityMenu, Ends, bind, typed_visits
from mvtsp_widgets.data.edits import UNSET, Entry, Key
from mvtsp_widgets.data.grid import VISITS, Cell, Entries, GridView
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Guard, Text, beside, column, field, reveal, row

_SEARCH_SECONDS = "60"
_TICKS = {"yes": True, "x": True, "1": True, "true": True}
_TICKS |= {"no": False, "": False, "0": False, "false": False}
_TIME = "durations"
_COLUMNS = "min_run", "max_run", _TIME, "via"
_NO_TIME = "an extra stop has no time of its own, so count it in the {cost}s that lead to it"


def as_edits(rules: Rules, instance: Instance) -> dict[Entry, Any]:
    """Rules for an instance that has no edits yet."""
    edits: dict[Entry, Any] = {("via", label): True for label in rules.via}
    if rules.after is not None:
        edits["after",] = rules.after
    if rules.after_run:
        edits["after_run",] = spell(rules.after_run)
    for keyword in _COLUMNS[:3]:
        given = getattr(rules, keyword) or {}
        ordered = compress(instance.labels, instance.visits)
        values = {given.get(city) for city in ordered if keyword == _TIME or city not in rules.via}
        for_all = values.pop() if len(values) == 1 else None
        for_all = 0 if keyword == _TIME and None in values else for_all
        edits |= {} if for_all is None else {(keyword,): spell(for_all)}
        edits |= {(keyword, city): value for city, value in given.items() if value != for_all}
    return edits


class RulesStep:
    """Rules go by a city's key, so they outlast its name."""

    def __init__(self, store: Store, guard: Guard, *beside_them: w.Widget) -> None:
        self._store = store
        self._ends = Ends(store, guard)
        self._ends.closed.description = "The plan repeats, so the last run leads back to the first"
        self._after = CityMenu("Set up now for", store, "after", guard, "nothing in particular")
        self._after_run = field("after a run of", placeholder="0")
        self._once = Text(markup.hint("A plan from today's set-up is made once, with no way back."))
        self._for_all = {
            "min_run": field("Shortest run", placeholder="any"),
            "max_run": field("Longest run", placeholder="any"),
            _TIME: field("Time per batch", placeholder="0"),
        }
        seconds = field("Search for at most (seconds)", placeholder="no end")
        self._pass_all = w.Checkbox(indent=False)
        more = {"time_limit": seconds, "via": self._pass_all, "after_run": self._after_run}
        for keyword, control in (self._for_all | more).items():
            bind(control, store, guard, (keyword,), partial(self._given_for_all, keyword))
        self._grid = GridView(guard, self._enter, store.note_lost_entry, rows_in_sight=12)
        self._units, self._hint = Text(), Text()
        sequence = column(
            row(self._after, self._after_run),
            self._ends.closed,
            self._once,
            row(self._ends.first, self._ends.last),
            row(seconds),
            title="The sequence",
        )
        for_all = row(*self._for_all.values(), self._units)
        runs = column(for_all, self._grid, self._hint, self._pass_all, title="Runs")
        self._fault = Text()
        self.box = column(self._fault, beside(sequence, *beside_them), runs, css="mvtsp-rules")

    def _given_for_all(self, keyword: str) -> Any:
        default = {"time_limit": _SEARCH_SECONDS, "via": False}.get(keyword, "")
        return self._store.state.edits.get(keyword, default=default)

    def arguments(self, labels: Sequence[Hashable]) -> dict[str, Any]:
        """The rules that are set, for `mv.plan` on cities that have these labels."""
        names = dict(zip(self._store.table.keys, labels, strict=True))
        via = [label for key, label in names.items() if self._is_passed(key)]
        given: dict[str, Any] = {"via": via} if via else {}
        if (after := self._store.table.pins["after"]) in names:
            given["after"] = names[after]
            if made := self._given_for_all("after_run").strip():
                given["after_run"] = words.parse_count(made, "the run that the line is in")
        for keyword in self._for_all:
            if (value := self._figure(keyword, names)) is not None:
                given[keyword] = value
        return given

    def time_limit(self) -> float | None:
        return words.parse_time_limit(self._given_for_all("time_limit"))

    def _figure(self, keyword: str, names: dict[Key, Hashable]) -> object:
        """One number, a number by label, or None."""
        text, what = self._given_for_all(keyword), self._caption(keyword)
        if sum(part[0].isdigit() for part in text.split()) > 1 and not any(map(str.isalpha, text)):
            # a pasted column, which would pass for thousands
            raise InputError(f"{what} takes one number; paste a column into the grid below")
        for_all = self._parsed(keyword, text, what) if text.strip() else None
        exceptions = self._store.state.edits.by_city(keyword)
        if not any(key in exceptions and not self._is_off(keyword, key) for key in names):
            return for_all
        if for_all is None and keyword == _TIME:
            ordered = compress(names, self._store.table.instance.visits)
            if lacking := [names[key] for key in ordered if key not in exceptions]:
                raise InputError(
                    f"{what} is missing for {listed(lacking, 3)}; type one for all, if only 0"
                )
            for_all = 0
        values = {
            label: exceptions.get(key, for_all)
            for key, label in names.items()
            if self._applies(keyword, key) and not self._is_off(keyword, key)
        }
        return {label: value for label, value in values.items() if value is not None}

    def _caption(self, keyword: str) -> str:
        return f"the {self._for_all[keyword].description.lower()}"

    def _parsed(self, keyword: str, text: str, what: str) -> Exact:
        if keyword != _TIME:
            return words.parse_count(text, what, least=1)
        if (
            time := words.parse_number(text, what, self._store.table.instance.matrix.origin.unit)
        ) < 0:
            raise InputError(f"{what} cannot be negative")
        return time

    def _is_passed(self, key: Key) -> bool:
        return bool(self._given_for_all("via") or self._store.state.edits.get("via", key))

    def _applies(self, keyword: str, key: Key) -> bool:
        """A limit for all runs skips the cities that may be passed."""
        is_own = self._store.state.edits.get(keyword, key) is not None
        return is_own or keyword == _TIME or not self._is_passed(key)

    def _is_off(self, keyword: str, key: Key) -> bool:
        """Only an ordered visit takes time."""
        table = self._store.table
        is_idle = not table.instance.visits[table.rows[key]]
        return keyword == _TIME and is_idle and self._is_passed(key)

    def show(self) -> None:
        table, terms = self._store.table, self._store.terms
        self._after.description = "Set up now for" if terms is PRODUCTS else "We are now at"
        reveal(self._once, table.pins["after"] in table.rows)
        reveal(self._after_run, table.pins["after"] in table.rows)
        reveal(self._ends.closed, table.pins["after"] not in table.rows)
        unit = table.instance.matrix.origin.unit or f"the unit of the {terms.cost}s"
        self._units.show(
            markup.hint(f"Runs count {terms.visits}. The time, in {unit}, sets the clock.")
        )
        self._for_all[_TIME].description = f"Time per {terms.visit}"
        heads = [*(box.description for box in self._for_all.values()), "May be passed"]
        self._grid.show(table.instance.labels, terms.visits, self._cell, heads)
        self._hint.show(
            markup.hint(
                f"Type or paste exceptions here. A {terms.city} that may be passed, such as a "
                f"rinse or a junction, is put in wherever that pays; {self._no_time()}."
            )
        )
        self._pass_all.description = f"Every {terms.city} may be passed"

    def _no_time(self) -> str:
        return _NO_TIME.format(cost=self._store.terms.cost)

    def show_fault(self, text: str) -> None:
        self._fault.show(markup.callout("Please correct:", text, tone="bad") if text else "")

    def _cell(self, i: int, j: int) -> Cell:
        table = self._store.table
        if j == VISITS:
            return Cell.of(table.instance.visits[i])
        key, keyword = table.keys[i], _COLUMNS[j]
        if keyword == "via":
            return Cell("", "yes" if self._is_passed(key) else "no", "tick")
        if self._is_off(keyword, key):
            return Cell("–", self._no_time(), "off")
        if (own := self._store.state.edits.get(keyword, key)) is not None:
            return Cell.of(own)
        return Cell(
            self._given_for_all(keyword) if self._applies(keyword, key) else "", "", "default"
        )

    def _enter(self, entries: Entries) -> None:
        table = self._store.table
        edits = typed_visits(self._store, entries)
        passed = before = set(filter(self._is_passed, table.keys))
        for (i, j), text in entries.items():
            key, label, keyword = table.keys[i], table.instance.labels[i], _COLUMNS[j]
            if j == VISITS:
                continue
            if keyword == "via":
                if (tick := _TICKS.get(text.strip().lower())) is None:
                    raise InputError(f"whether {label} may be passed is yes or no, not {text!r}")
                passed = passed | {key} if tick else passed - {key}
            elif not text.strip():
                edits[keyword, key] = UNSET
            elif self._is_off(keyword, key) and not edits.get(("visits", key)):
                raise InputError(f"{label} is only passed, and {self._no_time()}")
            else:
                edits[keyword, key] = self._parsed(
                    keyword, text, f"{self._caption(keyword)} of {label}"
                )
        if passed != before:
            edits |= {("via", key): key in passed or UNSET for key in table.keys} | {
                ("via",): UNSET
            }
        self._store.edit(edits)
