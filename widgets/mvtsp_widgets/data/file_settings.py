"""The options of `mv.read` as controls, folded away until they are needed."""

from __future__ import annotations

from functools import partial
from typing import Any

import ipywidgets as w

from mvtsp_widgets.data.reading import File
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.frame.controls import Guard, field, reveal, row, watch


def _menu(name: str, choices: dict[str, object]) -> w.Dropdown:
    return w.Dropdown(options=[("guess", ""), *choices.items()], description=name)


def _same(*names: str) -> dict[str, object]:
    return {name: name for name in names}


class FileSettings:
    """`toggle` unfolds `box`. Both show only for a file. `without` names options to leave out."""

    def __init__(self, store: Store, guard: Guard, without: tuple[str, ...] = ()) -> None:
        self._store = store
        self._controls = {
            "visits": field("Visits", placeholder="as in file", tooltip="3, or a list: 3, 1, 2"),
            "loops": field("Loops", placeholder="as in file", tooltip="A repeat's cost, or forbid"),
            "table": field("Sheet", placeholder="guess", tooltip="A sheet, or a column of costs"),
            "cells": field("Cells", placeholder="all", tooltip="A block such as B3:M14"),
            "where": field("Only rows with", placeholder="all", tooltip="As in: line = Filler 2"),
            "columns": field(
                "Columns", placeholder="guess", tooltip="As in: from=A, to=B, cost=km"
            ),
            "direction": _menu("Moves go from", {**_same("rows", "columns"), "both ways": "both"}),
            "hidden": _menu("Hidden cells", _same("read", "skip")),
            "visits_table": field("Orders sheet", placeholder="guess"),
            "visits_columns": field(
                "Orders columns", placeholder="guess", tooltip="As in: name=Product, visits=Tue"
            ),
            "layout": _menu("Layout", _same("matrix", "moves", "points", "triangle", "flow-shop")),
            "metric": _menu(
                "Distance", _same("euclidean", "manhattan", "chebyshev", "great-circle")
            ),
            "forbidden": field(
                "Forbidden", placeholder="guess", tooltip="A value that forbids a move, or none"
            ),
            "header": _menu("First row", {"names": True, "numbers": False}),
            "decimal": _menu("Decimal", {"point": ".", "comma": ","}),
            "separator": _menu("Separator", {"comma": ",", "semicolon": ";", "tab": "\t"}),
            "encoding": field("Encoding", placeholder="guess"),
        }
        for name in without:
            reveal(self._controls[name], False)
        self.toggle = w.ToggleButton(description="File settings", icon="sliders")
        self.box = row(*self._controls.values(), css="mvtsp-shaded")
        self._quiet = False
        for name, control in self._controls.items():
            watch(partial(self._changed, guard, name), control)
        watch(self._fold, self.toggle)
        store.listen(lambda change: self._show(afresh=change == "loaded"))
        self._show(afresh=True)

    def _changed(self, guard: Guard, name: str) -> None:
        if not self._quiet:
            value = self._controls[name].value
            guard(self._store.set_option)(name, None if value == "" else value)

    def _show(self, afresh: bool) -> None:
        self._quiet = True
        for name, control in self._controls.items():
            value = self._store.state.settings.get(name, "")
            if isinstance(control, w.Dropdown):
                control.value = value if value in dict(control.options).values() else ""
            else:
                control.value = _spelled(value)
        self._quiet = False
        instance, error = self._store.reading.instance, self._store.reading.error
        if instance is None and error and not error.needs_answer:
            self.toggle.value = True  # no question leads on from here, but a setting may
        elif afresh:
            self.toggle.value = False
        self._fold()

    def _fold(self) -> None:
        is_file = isinstance(self._store.state.costs, File)
        reveal(self.toggle, is_file)
        reveal(self.box, is_file and self.toggle.value)


def _spelled(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{column} = {wanted}" for column, wanted in value.items())
    return str(value)
