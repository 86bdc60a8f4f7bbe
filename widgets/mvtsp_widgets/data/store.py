"""A panel's state, with what was read of it and with its history."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal

from mvtsp_kit.model import InputError
from mvtsp_kit.model.wording import CITIES, Sentence, Terms
from mvtsp_widgets.data.edits import UNSET, UNSPOKEN, EditedTable, Edits, Entry
from mvtsp_widgets.data.reading import ORDER_PARTS, File, Outcome, Source, with_option
from mvtsp_widgets.data.settling import (
    KEPT_CHOICE,
    ORDERS_CHOSEN,
    followed,
    read_state,
    table_of,
    with_settings_that_fit,
)
from mvtsp_widgets.data.state import (
    State,
    changes,
    entries_in_words,
    setting_in_words,
    setting_name,
)

Change = Literal["loaded", "edited", "undone"]

OF_THE_ORDERS = "visits", "awaiting"  # the kinds of edit that end when new orders come

_UNDO_DEPTH = 50


class Store:
    """The data of a panel. Every change can be undone, and is told to the listeners.

    While a file is refused, `table` and `source` stay those of the last data that was read.
    `news` tells what the last step changed that its user may not have seen. `lost_entry` is why
    a typed value was refused, if its typist may not know.
    """

    state: State
    reading: Outcome
    table: EditedTable
    source: Source

    def __init__(self, first: Source, edits: Edits | None = None) -> None:
        self._listeners: list[Callable[[Change], object]] = []
        self.past: list[tuple[State, Outcome]] = []
        self.future: list[tuple[State, Outcome]] = []
        self.lost_entry: str | None = None
        self.news = ""
        self._take(State(first, edits=edits or Edits()), Outcome(first.instance))

    def listen(self, listener: Callable[[Change], object]) -> None:
        self._listeners.append(listener)

    @property
    def terms(self) -> Terms:
        return CITIES

    @property
    def title(self) -> str:
        """The names of the files, or what else the data is."""
        name, orders = self.state.costs_name, self.state.orders
        return f"{name} and {orders.name}" if orders else name

    def last_read(self, *, whole: bool = False) -> tuple[State, Outcome]:
        """The state from before a refused file of costs or, with `whole`, of orders too."""
        steps = [*self.past, (self.state, self.reading)]
        while steps[-1][1].instance is None or (
            whole
            and steps[-1][1].error
            and steps[1:]
            and _differ_in_files(steps[-2][0], steps[-1][0])
        ):
            steps.pop()
        return steps[-1]

    def load(self, costs: Source | File, orders: File | None = None) -> None:
        """Take other costs. All else stays if they are a new edition of the last that were read."""
        before, is_file = self.last_read()[0], isinstance(costs, File)
        if is_file and self.state.orders is not before.orders:  # they came with a refused file
            orders = orders or self.state.orders
        chosen = frozenset([ORDERS_CHOSEN] if orders else [])
        if not self._continues(costs):
            orders = orders or (self.state.orders if is_file and self.reading.error else None)
            self.restore(State(costs, orders, {}, self._kept_for(costs), chosen))
            return
        settings = {name: value for name, value in before.settings.items() if name != "visits"}
        edits = before.edits if before.orders and not orders else before.edits.without("called")
        confirmed = before.confirmed - {ORDERS_CHOSEN} | chosen
        confirmed |= {KEPT_CHOICE} if orders or not before.orders else set()
        state = State(costs, orders or before.orders, settings, edits, confirmed)
        self._take_edition(*with_settings_that_fit(state))

    def _take_edition(self, state: State, reading: Outcome) -> None:
        """The same orders again are new only if new ones were asked for. Else corrections stay."""
        (before, known), edits = self.last_read(), state.edits
        if reading.instance:
            are_own = reading.orders is not None and not state.orders
            are_new = are_own and (edits.get("awaiting") or reading.orders != known.orders)
            if are_new or (state.orders and state.orders is not before.orders):
                edits = edits.without(*OF_THE_ORDERS)
            elif known.orders and reading.orders != known.orders:
                edits = edits.without("visits")
            units = (each.matrix.origin.unit for each in (self.table.instance, reading.instance))
            state = replace(state, edits=_disputed(edits.converted(*units), known, reading))
        self._commit(state, reading, "loaded", self._what_stays(state, reading))

    def _continues(self, costs: Source | File) -> bool:
        before = self.last_read()[0].costs
        return isinstance(costs, File) and isinstance(before, File) and before.name == costs.name

    def _kept_for(self, costs: Source | File) -> Edits:
        """The edits that outlast the costs which they were made on."""
        return Edits()

    def _what_stays(self, state: State, reading: Outcome) -> str:
        edits, before = state.edits, self.last_read()[0]
        waiting = set(edits.astray(reading.instance) if reading.instance else edits.entries)
        kept = [e for e in edits.entries if e[0] not in UNSPOKEN and e not in waiting]
        typed = [("visits", key) for key, count in before.edits.by_city("visits").items() if count]
        lists = {
            "Still in force": entries_in_words(kept, edits, self.terms),
            "Read with your settings": ", ".join(
                f"{setting_name(k)} ({setting_in_words(v)})" for k, v in state.settings.items()
            ),
            "Your settings do not fit this file": ", ".join(
                map(setting_name, sorted(before.settings.keys() - {*state.settings, "visits"}))
            ),
            "The new orders replace what you typed": entries_in_words(
                [] if edits.by_city("visits") else typed, before.edits, self.terms
            ),
        }
        return " ".join(f"{heading}: {text}." for heading, text in lists.items() if text)

    def restore(self, state: State, reading: Outcome | None = None) -> None:
        """Go on from a state, and from what was read of its files, if that is known."""
        self._commit(*((state, reading) if reading else followed(state)), "loaded")

    def set_orders(self, orders: File | None) -> None:
        """Take the visits from a file, or with None from the costs, in place of typed ones."""
        before = self.state
        gone = ("visits",) if orders and before.orders else ("visits", *ORDER_PARTS)
        settings = {name: value for name, value in before.settings.items() if name not in gone}
        edits = before.edits if orders is before.orders else before.edits.without("called")
        confirmed = before.confirmed | {
            ORDERS_CHOSEN,
            *[KEPT_CHOICE] * (orders is not before.orders),
        }
        state, reading = with_settings_that_fit(
            State(before.costs, orders, settings, edits, confirmed),
            doubted=ORDER_PARTS.keys(),
        )
        if orders or reading.orders:
            state = replace(state, edits=state.edits.without(*OF_THE_ORDERS))
        news = self._what_stays(state, reading) if before.settings.keys() & ORDER_PARTS else ""
        self._commit(state, reading, "edited" if self.reading.instance else "loaded", news)

    def set_option(self, name: str, value: object) -> None:
        """Read the files with another option of `mv.read`, or with None let it be guessed."""
        settings = with_option(self.state.settings, name, value)
        orders = None if "visits" in settings else self.state.orders
        confirmed = self.state.confirmed - {KEPT_CHOICE}
        state, reading = followed(
            State(self.state.costs, orders, settings, self.state.edits, confirmed)
        )
        if self.reading.instance is None and self._continues(state.costs):
            self._take_edition(state, reading)
        else:
            self._commit(state, reading, "edited" if self.reading.instance else "loaded")

    def edit(self, entries: Mapping[Entry, Any], news: str = "") -> None:
        """Add edits, or with `UNSET` take them back."""
        edits = self.state.edits.plus(entries)
        if edits == self.state.edits:
            if self.lost_entry:
                self.note_lost_entry(None)
            return
        if self.reading.instance is None:
            raise InputError("the file has not been read, so there is nothing to edit yet")
        old, renamed = self.state.edits, [entry[1] for entry in entries if entry[0] == "name"]
        if self.reading.orders:  # they are read again later, and must mean the same then
            known = (key for key in renamed if key in self.table.rows)
            edits = edits.plus(
                {("called", k): old.get("called", k, default=old.name(k)) for k in known}
            )
        state = replace(self.state, edits=edits)
        reading = read_state(state) if renamed and self.reading.error else self.reading
        table_of(state, reading)  # which raises if the edits leave nothing to solve
        self._commit(state, reading, "edited", news)

    def confirm(self, doubt: str) -> None:
        """Wave a question through. `KEPT_CHOICE` is there only until then."""
        state = replace(
            self.state, confirmed=(self.state.confirmed | {doubt}) - ({doubt} & {KEPT_CHOICE})
        )
        self._commit(state, self.reading, "edited")

    def note_lost_entry(self, reason: str | None) -> None:
        self.lost_entry = reason
        self._tell("edited")

    def undo(self) -> None:
        self._travel(self.past, self.future, "Undo")

    def redo(self) -> None:
        self._travel(self.future, self.past, "Redo")

    def forget_history(self) -> None:
        if self.reading.instance:  # or `give_up` would have nowhere to go
            self.past.clear()
            self._tell("edited")

    def give_up(self) -> None:
        """Go back to the last data that could be read."""
        while self.past[-1][1].instance is None:
            self.past.pop()
        self.undo()

    def _travel(
        self, ahead: list[tuple[State, Outcome]], behind: list[tuple[State, Outcome]], verb: str
    ) -> None:
        if ahead:
            behind.append((left := self.state, self.reading))
            self._take(*ahead.pop())
            self.news = f"{verb} changed {changes(left, self.state, self.terms)}."
            self._tell("undone" if self.state.costs is left.costs else "loaded")

    def _completed(self, state: State, table: EditedTable) -> State:
        """A new state with what follows from it, so that one Undo takes back both."""
        return state

    def _commit(self, state: State, reading: Outcome, change: Change, news: str = "") -> None:
        back = {("removed", key): UNSET for key in reading.orders or ()}
        if back and back.keys() <= state.edits.entries.keys() and not state.edits.by_city("visits"):
            state = replace(state, edits=state.edits.plus(back))
            news = f"Only removed {self.terms.cities} are ordered, so they are back."
        try:
            table = table_of(state, reading)
        except InputError as error:  # as when only removed cities have visits
            fact = Sentence("it does not fit the rest of your data: {}", error.plain)
            table, reading = None, Outcome(None, InputError(fact))
        before = self.state, self.reading
        self._take(self._completed(state, table) if table else state, reading)
        self.past.append(before)
        self.future.clear()
        if len(self.past) > _UNDO_DEPTH:
            # The oldest state stays one that was read, for `give_up` to return to.
            del self.past[0 if self.past[1][1].instance else 1]
        self.news = news
        self._tell(change)

    def _take(self, state: State, reading: Outcome) -> None:
        if table := table_of(state, reading):
            self.table, costs = table, state.costs
            if isinstance(costs, File):
                costs = Source(table.instance, made_up=False, title="Your file")
            expression = costs.expression if table.instance == costs.instance else None
            self.source = costs._replace(instance=table.instance, expression=expression)
        self.state, self.reading, self.lost_entry = state, reading, None

    def _tell(self, change: Change) -> None:
        for listener in self._listeners:
            listener(change)


def _disputed(edits: Edits, old: Outcome, new: Outcome) -> Edits:
    """An edited cost that the file has changed too is in doubt, unless the two agree."""
    marks: dict[Entry, Any] = {}
    for entry, value in edits.entries.items():
        if entry[0] == "cost" and (now := new.under(entry)) not in (UNSET, old.under(entry)):
            marks |= {entry: UNSET} if now == value else {("disputed", *entry[1:]): True}
    return edits.plus(marks)


def _differ_in_files(one: State, other: State) -> bool:
    return one.costs is not other.costs or one.orders is not other.orders
