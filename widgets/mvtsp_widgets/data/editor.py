"""The grid of costs and visits, where cities are added, renamed and removed too."""

from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any

import ipywidgets as w

from mvtsp_kit.model import InputError, spell
from mvtsp_widgets.data.edits import BLANK, UNSET, Added, Cost, Entry
from mvtsp_widgets.data.grid import NAME, VISITS, Cell, Entries, GridView
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Guard, Text, assign, column, field, reveal, row, watch


def typed_visits(store: Store, entries: Entries) -> dict[Entry, Any]:
    """The edits in the column of visits. An empty cell is none."""
    table, edits = store.table, dict[Entry, Any]()
    for (i, j), text in entries.items():
        if j == VISITS:
            what = f"the {store.terms.visits} of {table.instance.labels[i]}"
            count = words.parse_count(text.strip() or "0", what)
            edits |= _change(store, ("visits", table.keys[i]), table.instance.visits[i], count)
    return edits


def _change(store: Store, entry: Entry, old: Any, new: Any) -> dict[Entry, Any]:
    """What the data says anyway is no edit, so that a corrected file is not overruled."""
    typed = {entry: UNSET if new == store.reading.under(entry) else new}
    return {} if new == old else typed | {("disputed", *entry[1:]): UNSET}


class Editor:
    """Edits the data of a store. `extra` controls stand beside its own, under the grid."""

    def __init__(
        self, store: Store, guard: Guard, *extra: w.Widget, rows_in_sight: int = 9, added: int = 1
    ) -> None:
        """A new city has `added` visits."""
        self._store, self._added = store, added
        self._used: Collection[tuple[Hashable, Hashable]] = ()
        self.grid = GridView(
            guard, self._enter, store.note_lost_entry, self._remove, rows_in_sight=rows_in_sight
        )
        self._hint = Text()
        self._new_name = field("Add", placeholder="its name, then Enter")
        self._new_name.add_class("mvtsp-add")
        watch(guard(self._add), self._new_name)
        self.box = column(self.grid, self._hint, row(self._new_name, *extra))

    def show(self, used: Collection[tuple[Hashable, Hashable]] = ()) -> None:
        """Show the store's data, with the `used` moves marked."""
        terms, self._used = self._store.terms, used
        self.grid.show(self._store.table.instance.labels, terms.visits, self._cell)
        self._new_name.description = f"Add a {terms.city}"
        for part in self.grid, self._hint, self._new_name:
            reveal(part, self._store.reading.instance is not None)
        advice = "Type, paste or rename; x forbids."
        if any(entry[0] == "cost" for entry in self._store.state.edits.entries):
            advice += " Empty an underlined cost to get the old one back."
        if (n := self._store.table.instance.n) > self.grid.rows_in_sight:
            advice += f" Scroll for all {words.counted(n, terms.cities)}."
        self._hint.show(markup.hint(f"{terms.cost.capitalize()}s go from row to column. {advice}"))

    def _was(self, entry: Entry) -> Any:
        """What the data has under a cell that was edited, or else `UNSET`."""
        return (
            self._store.reading.under(entry) if entry in self._store.state.edits.entries else UNSET
        )

    def _cell(self, i: int, j: int) -> Cell:
        keys, cell = self._store.table.keys, self._plain_cell(i, j)
        was = self._was(("visits", keys[i]) if j == VISITS else ("cost", keys[i], keys[j]))
        return cell if was is UNSET else cell._replace(was="x" if was is None else spell(was))

    def _plain_cell(self, i: int, j: int) -> Cell:
        table, labels = self._store.table, self._store.table.instance.labels
        if j == VISITS:
            return Cell.of(table.instance.visits[i])
        cost = table.cost(i, j)
        if cost is BLANK:
            return Cell("", "", "blank")
        if cost is None:
            return Cell("✕", "x", "forbidden")
        return Cell.of(cost)._replace(style="used" if (labels[i], labels[j]) in self._used else "")

    def _enter(self, entries: Entries) -> None:
        table, terms = self._store.table, self._store.terms
        keys, labels, unit = table.keys, table.instance.labels, table.instance.matrix.origin.unit
        edits = typed_visits(self._store, entries)
        for (i, j), text in entries.items():
            if j == NAME and text.strip() != str(labels[i]):
                edits["name", keys[i]] = _free_name(self._store, text)
            elif j >= 0:
                what = f"the {terms.cost} from {labels[i]} to {labels[j]}"
                cost = words.parse_cost(text, what, unit) if text.strip() else BLANK
                entry = "cost", keys[i], keys[j]
                if cost is BLANK and len(entries) == 1 and self._was(entry) is not UNSET:
                    cost = self._was(entry)
                edits |= _change(self._store, entry, table.cost(i, j), cost)
        self._store.edit(edits)

    def set_costs(self, costs: Mapping[tuple[int, int], Cost]) -> None:
        """Edit costs by row and column."""
        store, keys, edits = self._store, self._store.table.keys, dict[Entry, Any]()
        for (i, j), cost in costs.items():
            edits |= _change(store, ("cost", keys[i], keys[j]), store.table.cost(i, j), cost)
        store.edit(edits)

    def _add(self) -> None:
        if name := self._new_name.value.strip():
            add_city(self._store, name, self._added)
            assign(self._new_name, value="")
            self.grid.point_at(self._store.table.instance.n - 1, VISITS)

    def _remove(self, city: int) -> None:
        # Its visits go with it, so that only later orders for it raise a question.
        key = self._store.table.keys[city]
        self._store.edit({("removed", key): True, ("visits", key): 0})


def add_city(store: Store, name: str, visits: int = 0) -> None:
    numbers = (key.number for key in store.state.edits.by_city("name") if isinstance(key, Added))
    key = Added(max(numbers, default=0) + 1)
    edits: dict[Entry, Any] = {("name", key): _free_name(store, name)}
    repeats = {store.table.cost(city, city) for city in range(store.table.instance.n)}
    if len(repeats) == 1 and BLANK not in repeats:
        edits["repeat", key] = repeats.pop()
    if visits and not store.reading.error:  # refused orders may name it
        edits["visits", key] = visits
    store.edit(edits)


def _free_name(store: Store, text: str) -> str:
    name = " ".join(text.split())
    if not name:
        raise InputError(f"a {store.terms.city} needs a name; its × removes it")
    if name in map(str, store.table.instance.labels):
        raise InputError(f"there is a {store.terms.city} called {name} already")
    return name


class CityMenu(w.Dropdown):  # type: ignore[misc]
    """A choice of one city or none, for one of the store's pins."""

    def __init__(
        self, description: str, store: Store, pin: str, guard: Guard, none: str = "any"
    ) -> None:
        super().__init__(description=description)
        self._store, self._pin, self._none = store, pin, none
        self.show()
        watch(guard(self._choose), self)
        store.listen(lambda _: self.show())

    def show(self) -> None:
        table = self._store.table
        names = [self._none, *map(str, table.instance.labels)]
        index = 1 + table.rows.get(table.pins[self._pin], -1)
        assign(self, options=[(name, place) for place, name in enumerate(names)], index=index)

    def _choose(self) -> None:
        edits: dict[Entry, Any] = {(self._pin,): [None, *self._store.table.keys][self.index]}
        try:
            self._store.edit(edits | ({("after_run",): UNSET} if self._pin == "after" else {}))
        finally:
            self.show()


def bind(
    control: w.Widget, store: Store, guard: Guard, entry: Entry, shown: Callable[[], Any]
) -> None:
    """Let a control edit one entry of the store, and always hold what `shown` gives."""

    def show() -> None:
        assign(control, value=shown())

    def take() -> None:
        try:
            store.edit({entry: control.value})
        finally:
            show()

    show()
    watch(guard(take), control)
    store.listen(lambda _: show())


class Ends:
    """Whether the tour returns, and its first and last stop."""

    def __init__(self, store: Store, guard: Guard) -> None:
        self.closed = w.Checkbox(description="Return to the start", indent=False)
        bind(self.closed, store, guard, ("closed",), lambda: store.table.instance.closed)
        self.first = CityMenu("First", store, "start", guard)
        self.last = CityMenu("Last", store, "end", guard)
