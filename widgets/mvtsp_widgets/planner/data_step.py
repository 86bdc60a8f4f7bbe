"""The first step: the files, what was understood of them, and the grid."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from mvtsp_kit.model import InputError
from mvtsp_kit.model.wording import Terms
from mvtsp_widgets.data.editor import Editor
from mvtsp_widgets.data.edits import EditedTable, Edits
from mvtsp_widgets.data.file_settings import FileSettings
from mvtsp_widgets.data.reading import File, read_all
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.data.upload import DropZone
from mvtsp_widgets.frame import words
from mvtsp_widgets.frame.controls import Guard, beside, column
from mvtsp_widgets.planner import work_file

_ROWS_IN_SIGHT = 12
_LAYOUTS = {
    "moves": "A list of {costs} between {cities}",
    "points": "The positions of {cities}",
    "flow-shop": "The times on each machine of {cities}",
}


def total_visits(store: Store) -> str:
    return words.counted(
        sum(store.table.instance.visits), store.terms.visits, written=words.in_full
    )


class DataStep:
    """The cards in `files`, and the grid in `box`. The panel puts its questions between them."""

    def __init__(self, store: Store, guard: Guard, opened: Callable[[File], object]) -> None:
        """`opened` gets a saved work file, onto whichever card it was dropped."""
        self._store, self._opened = store, opened
        clear_orders = guard(lambda: store.set_orders(None))
        self._costs = DropZone("Changeovers", guard(self.take), lambda: None)
        self._orders = DropZone("Orders", guard(self._take_orders), clear_orders)
        settings = FileSettings(store, guard, without=("visits", "loops"))
        self._editor = Editor(store, guard, settings.toggle, rows_in_sight=_ROWS_IN_SIGHT, added=0)
        self.files = beside(self._costs, self._orders)
        self.box = column(self._editor.box, settings.box)

    def take(self, *files: File) -> None:
        """Take a file of costs, or that and the orders in either order."""
        if len(files) > 2:
            raise InputError("give two files at most: the changeovers and the orders")
        if len(files) == 1 and work_file.is_one(files[0]):
            self._opened(files[0])
            return
        if len(files) == 2 and _faults(*files[::-1]) < _faults(*files):
            files = files[::-1]
        self._store.load(*files)

    def _take_orders(self, *files: File) -> None:
        if len(files) == 1 and not work_file.is_one(files[0]):
            self._store.set_orders(files[0])
        else:
            self.take(*files)

    def show(self) -> None:
        store, terms = self._store, self._store.terms
        is_read = store.reading.instance is not None
        self._editor.show()
        name, orders = store.state.costs_name, store.state.orders
        if not is_read:
            text = "Not read yet: see below."
        elif store.source.made_up:
            name = ""
            text = (
                "Start here, with a workbook, a matrix or a list of changeovers, or places on a "
                "map. Until then, the data below is a made-up example."
            )
        else:
            text = _understood(store.table, terms)
        self._costs.show(text, name, title=f"{terms.cost.capitalize()}s")
        self._show_orders(orders)

    def _show_orders(self, orders: File | None) -> None:
        store, terms = self._store, self._store.terms
        read = store.reading.instance
        found_in = read.matrix.origin.visits_from if read else None
        wish = f"Give a list of {terms.cities} and their {terms.visits}, or type them in below."
        if (orders or read) and (store.reading.error or store.reading.has_rival):
            name, text = orders.name if orders else "", "Not used yet: see below."
        elif not read or (store.source.made_up and not orders):
            name, text = "", f"{wish} A sheet of orders in the same workbook is found by itself."
        elif not orders and not found_in and max(store.table.instance.visits) == 1:
            name, text = "", f"None yet, so each {terms.city} has 1 {terms.visit}. {wish}"
        else:
            ordered = sum(map(bool, store.table.instance.visits))
            name = orders.name if orders else (read.matrix.origin.file or "") if found_in else ""
            typed = (
                ", with your changes"
                if name and any(store.state.edits.by_city("visits").values())
                else ""
            )
            where = f", from {found_in}" if found_in and not orders else ""
            text = f"{total_visits(store)} of {words.counted(ordered, terms.cities)}{where}{typed}."
        self._orders.show(text, name, clearable=orders is not None)


def _faults(costs: File, orders: File) -> int:
    """How badly two files read in these roles."""
    reading = read_all(costs, orders, {}, Edits())
    unread = reading.instance is None and not (reading.error and reading.error.needs_answer)
    return unread + (reading.error is not None)


def _understood(table: EditedTable, terms: Terms) -> str:
    """Enough about the costs for their owner to notice a misreading."""
    matrix, origin = table.instance.matrix, table.instance.matrix.origin
    cities = words.counted(table.instance.n, terms.cities)
    layout = _LAYOUTS.get(origin.layout or "", "A matrix of {cities}")
    parts = [layout.format(costs=f"{terms.cost}s", cities=cities)]
    between = ~np.eye(table.instance.n, dtype=bool)
    if (costs := matrix.scaled[matrix.allowed & between]).size:
        low, high = (Fraction(int(cost), matrix.scale) for cost in (costs.min(), costs.max()))
        span = f"from {words.in_full(low, 9)} to {words.in_full(high, 9)} {origin.unit or ''}"
        parts.append(f"{terms.cost.capitalize()}s {span.strip()}")
    if forbidden := int((between & ~matrix.allowed & ~table.blank).sum()):
        parts.append(f"{words.counted(forbidden, 'moves')} forbidden")
    return f"{'. '.join(parts)}."
