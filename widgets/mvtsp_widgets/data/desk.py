"""All that a user has given a panel, with its history."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from mvtsp_kit.formats import Selection
from mvtsp_kit.model import InputError, Instance
from mvtsp_widgets.data.edits import EditedTable, Edits
from mvtsp_widgets.data.reading import ORDER_PARTS, File, Outcome, Source, read_all

Change = Literal["loaded", "edited", "undone"]

_UNDO_DEPTH = 50


@dataclass(frozen=True, eq=False)
class State:
    costs: Source | File
    orders: File | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # options of mv.read
    edits: Edits = field(default_factory=Edits)
    confirmed: frozenset[str] = frozenset()  # the doubts that the user has waved through
    lost_entry: str | None = None  # why a typed value was refused, if its typist may not know


class Desk:
    """The data of a panel. Every change can be undone, and is told to the listeners.

    While a file is refused, `table` and `source` stay those of the last data that was read.
    """

    state: State
    reading: Outcome
    table: EditedTable
    source: Source

    def __init__(self, first: Source) -> None:
        self._listeners: list[Callable[[Change], object]] = []
        self._history: list[tuple[State, Outcome]] = []
        self._take(State(first), Outcome(first.instance))

    def listen(self, listener: Callable[[Change], object]) -> None:
        self._listeners.append(listener)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    @property
    def title(self) -> str:
        """The names of the files, or what else the data is."""
        costs, orders = self.state.costs, self.state.orders
        name = costs.name if isinstance(costs, File) else costs.title
        return f"{name} and {orders.name}" if orders else name

    def load(self, costs: Source | File, orders: File | None = None) -> None:
        """Start on other costs. The orders stay for a file that they may have been waiting for."""
        before = self.state
        if isinstance(costs, File) and orders is None:
            corrected = isinstance(before.costs, File) and before.costs.name == costs.name
            orders = before.orders if corrected or self.reading.error else None
        self.restore(State(costs, orders))

    def restore(self, state: State) -> None:
        self._commit(state, _read(state), "loaded")

    def set_orders(self, orders: File | None) -> None:
        """Take the visits from a file, in place of any that were typed."""
        gone = "visits", *ORDER_PARTS
        settings = {name: v for name, v in self.state.settings.items() if name not in gone}
        edits = replace(self.state.edits, visits={}) if orders else self.state.edits
        self._read_again(orders=orders, settings=settings, edits=edits)

    def set_option(self, name: str, value: object) -> None:
        """Read the files with another option of `mv.read`, or with None let it be guessed."""
        given = {name: value}
        if isinstance(value, Selection):
            given = {setting: getattr(value, part) for setting, part in ORDER_PARTS.items()}
        settings = {k: v for k, v in {**self.state.settings, **given}.items() if v is not None}
        orders = None if "visits" in settings else self.state.orders
        self._read_again(settings=settings, orders=orders)

    def edit(self, **more: Any) -> None:
        """Add edits of the kinds that `Edits` has."""
        self.set_edits(self.state.edits.plus(**more))

    def set_edits(self, edits: Edits) -> None:
        if self.reading.instance is None:
            raise InputError("the file has not been read, so there is nothing to edit yet")
        state = replace(self.state, edits=edits, lost_entry=None)
        may_mend_orders = self.reading.error and edits.names != self.state.edits.names
        self._commit(state, _read(state) if may_mend_orders else self.reading, "edited")

    def adopt_costs(self, instance: Instance) -> None:
        """Take as edits the costs in which `instance` differs from the present one."""
        keys, old, new = self.table.keys, self.table.instance.matrix, instance.matrix
        differs = old.scaled.astype(object) * new.scale != new.scaled.astype(object) * old.scale
        cells = np.argwhere(differs | (old.allowed != new.allowed)).tolist()
        if cells:
            self.edit(costs={(keys[i], keys[j]): new.at(i, j) for i, j in cells})

    def confirm(self, doubt: str) -> None:
        state = replace(self.state, confirmed=self.state.confirmed | {doubt})
        self._commit(state, self.reading, "edited")

    def note_lost_entry(self, reason: str | None) -> None:
        self.state = replace(self.state, lost_entry=reason)
        self._tell("edited")

    def undo(self) -> None:
        if self._history:
            self._go_back()

    def give_up(self) -> None:
        """Go back to the last data that could be read."""
        while self._history[-1][1].instance is None:
            self._history.pop()
        self._go_back()

    def _go_back(self) -> None:
        costs = self.state.costs
        state, reading = self._history.pop()
        self._take(replace(state, lost_entry=None), reading)
        self._tell("undone" if state.costs is costs else "loaded")

    def _read_again(self, **changes: Any) -> None:
        state = replace(self.state, **changes)
        reading = _read(state)
        try:
            _table(state, reading)
        except InputError as error:  # as when a new name is now that of another city
            reading = Outcome(None, InputError(f"it does not fit the rest of your data: {error}"))
        self._commit(state, reading, "edited" if self.reading.instance else "loaded")

    def _commit(self, state: State, reading: Outcome, change: Change) -> None:
        before = self.state, self.reading
        self._take(state, reading)
        self._history.append(before)
        if len(self._history) > _UNDO_DEPTH:
            # The oldest state stays one that was read, for `give_up` to return to.
            del self._history[0 if self._history[1][1].instance else 1]
        self._tell(change)

    def _take(self, state: State, reading: Outcome) -> None:
        if table := _table(state, reading):
            self.table, costs = table, state.costs
            if isinstance(costs, File):
                costs = Source(table.instance, made_up=False, title="Your file")
            expression = costs.expression if table.instance == costs.instance else None
            self.source = costs._replace(instance=table.instance, expression=expression)
        self.state, self.reading = state, reading

    def _tell(self, change: Change) -> None:
        for listener in self._listeners:
            listener(change)


def _read(state: State) -> Outcome:
    return read_all(state.costs, state.orders, state.settings, state.edits)


def _table(state: State, reading: Outcome) -> EditedTable | None:
    if reading.instance is None:
        return None
    edits = replace(state.edits, visits={**reading.visits, **state.edits.visits})
    return edits.applied_to(reading.instance)
