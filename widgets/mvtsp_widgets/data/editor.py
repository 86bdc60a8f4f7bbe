"""The grid of costs and visits, where cities are added, renamed and removed too."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable
from typing import Any

import ipywidgets as w

from mvtsp_kit.model import InputError
from mvtsp_widgets.data.desk import Desk
from mvtsp_widgets.data.edits import BLANK, Added, Cost, EditedTable, Key
from mvtsp_widgets.data.grid import NAME, VISITS, Cell, Entries, GridView
from mvtsp_widgets.data.terms import CITIES, Terms
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Guard, Text, button, column, field, reveal, row, watch


def typed_visits(table: EditedTable, entries: Entries, terms: Terms) -> dict[Key, int]:
    """The entries of the column of visits. An empty cell is none."""
    labels = table.instance.labels
    return {
        table.keys[i]: words.parse_count(text.strip() or "0", f"the {terms.visits} of {labels[i]}")
        for (i, j), text in entries.items()
        if j == VISITS
    }


class Editor:
    """Edits the data of a desk. `extra` controls stand beside its own, under the grid."""

    def __init__(self, desk: Desk, guard: Guard, *extra: w.Widget, rows_in_sight: int = 9) -> None:
        self._desk, self._terms = desk, CITIES
        self._used: Collection[tuple[Hashable, Hashable]] = ()
        self.grid = GridView(
            guard, self._enter, desk.note_lost_entry, self._remove, rows_in_sight=rows_in_sight
        )
        self._hint = Text()
        self._new_name = field("Add", placeholder="its name, then Enter")
        self._new_name.add_class("mvtsp-add")
        add = guard(self._add)
        watch(lambda: self._new_name.value.strip() and add(), self._new_name)
        self._undo = button("Undo", guard(desk.undo), icon="undo")
        self.box = column(self.grid, self._hint, row(self._new_name, self._undo, *extra))

    def show(self, terms: Terms = CITIES, used: Collection[tuple[Hashable, Hashable]] = ()) -> None:
        """Show the desk's data, with the `used` moves marked."""
        self._terms, self._used = terms, used
        self.grid.show(self._desk.table.instance.labels, terms.visits, self._cell)
        self._new_name.description = f"Add a {terms.city}"
        self._undo.disabled = not self._desk.can_undo
        for part in self.grid, self._hint, self._new_name:
            reveal(part, self._desk.reading.instance is not None)
        advice = "Type, paste or rename; x forbids."
        if (n := self._desk.table.instance.n) > self.grid.rows_in_sight:
            advice += f" Scroll for all {terms.count_cities(n)}."
        self._hint.show(markup.hint(f"{terms.cost.capitalize()}s go from row to column. {advice}"))

    def _cell(self, i: int, j: int) -> Cell:
        table, labels = self._desk.table, self._desk.table.instance.labels
        if j == VISITS:
            return Cell.of(table.instance.visits[i])
        cost = table.cost(i, j)
        if cost is BLANK:
            return Cell("", "", "blank")
        if cost is None:
            return Cell("✕", "x", "forbidden")
        return Cell.of(cost)._replace(style="used" if (labels[i], labels[j]) in self._used else "")

    def _enter(self, entries: Entries) -> None:
        table = self._desk.table
        keys, labels, unit = table.keys, table.instance.labels, table.instance.matrix.origin.unit
        names: dict[Key, Hashable] = {}
        costs: dict[tuple[Key, Key], Cost] = {}
        for (i, j), text in entries.items():
            if j == NAME and text.strip() != str(labels[i]):
                names[keys[i]] = self._free_name(text)
            elif j >= 0:
                what = f"the {self._terms.cost} from {labels[i]} to {labels[j]}"
                costs[keys[i], keys[j]] = (
                    words.parse_cost(text, what, unit) if text.strip() else BLANK
                )
        visits = typed_visits(table, entries, self._terms)
        same = (
            not names
            and all(table.instance.visits[table.rows[key]] == visits[key] for key in visits)
            and all(table.cost(table.rows[a], table.rows[b]) == costs[a, b] for a, b in costs)
        )
        if not same or self._desk.state.lost_entry:
            self._desk.edit(names=names, visits=visits, costs=costs)

    def _free_name(self, text: str) -> str:
        name = " ".join(text.split())
        if not name:
            raise InputError(f"a {self._terms.city} needs a name; its × removes it")
        if name in map(str, self._desk.table.instance.labels):
            raise InputError(f"there is a {self._terms.city} called {name} already")
        return name

    def _add(self) -> None:
        name, table = self._free_name(self._new_name.value), self._desk.table
        key = Added(len(self._desk.state.edits.names))
        repeats = {table.cost(city, city) for city in range(table.instance.n)}
        repeat = repeats.pop() if len(repeats) == 1 else BLANK
        visits = {} if self._desk.reading.error else {key: 1}  # refused orders may name it
        self._desk.edit(names={key: name}, visits=visits, costs={(key, key): repeat})
        self._new_name.value = ""
        self.grid.point_at(table.instance.n, VISITS)

    def _remove(self, city: int) -> None:
        table = self._desk.table
        if table.instance.visits[city] == sum(table.instance.visits):
            raise InputError(f"no other {self._terms.city} has {self._terms.visits}")
        self._desk.edit(removed={table.keys[city]})


class CityMenu(w.Dropdown):  # type: ignore[misc]
    """A choice of one city or none. `chosen` hears only of the user's choices."""

    def __init__(
        self, description: str, chosen: Callable[[Key], object], none: str = "any"
    ) -> None:
        super().__init__(description=description)
        self._none, self._quiet = none, False
        watch(lambda: self._quiet or chosen(self._keys[self.index]), self)

    def show(self, table: EditedTable, key: Key) -> None:
        self._quiet = True
        self._keys: list[Key] = [None, *table.keys]
        names = [self._none, *map(str, table.instance.labels)]
        self.options = tuple((name, place) for place, name in enumerate(names))
        self.index = 1 + table.rows.get(key, -1)
        self._quiet = False


class Ends:
    """Whether the tour returns, and its first and last stop."""

    def __init__(self, desk: Desk, guard: Guard) -> None:
        self._desk = desk
        change = guard(self._change)
        self.closed = w.Checkbox(description="Return to the start", indent=False)
        self.first = CityMenu("First", lambda key: change("start", key))
        self.last = CityMenu("Last", lambda key: change("end", key))
        self.show()
        watch(lambda: self._is_shown() or change("closed", self.closed.value), self.closed)
        desk.listen(lambda _: self.show())

    def show(self) -> None:
        table, instance = self._desk.table, self._desk.table.instance
        self.closed.value = instance.closed
        for menu, label in (self.first, instance.start), (self.last, instance.end):
            menu.show(table, None if label is None else table.keys[instance.index(label)])

    def _is_shown(self) -> bool:
        return bool(self.closed.value == self._desk.table.instance.closed)

    def _change(self, name: str, value: Any) -> None:
        try:
            self._desk.edit(ends={name: value})
        finally:
            self.show()
