"""The options of `mv.read` as controls, folded away until they are needed."""

from functools import partial
from typing import Any

import ipywidgets as w

from mvtsp_kit.formats.advice import VALUES
from mvtsp_kit.formats.options import Options, options_of
from mvtsp_widgets.data.reading import ORDER_PARTS, File
from mvtsp_widgets.data.state import setting_in_words
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.frame.controls import Guard, assign, field, reveal, row, watch


def _control(name: str) -> Any:
    part = ORDER_PARTS.get(name, name)
    caption, form, tooltip, _ = options_of(Options)[part]
    caption = caption if part == name else f"Orders {caption.lower()}"
    if form:
        return field(
            caption, placeholder=form.lower() if part != "cells" else form, tooltip=tooltip
        )
    choices = [(text, value) for value, text in VALUES[part].items()]
    return w.Dropdown(options=[("guess", ""), *choices], description=caption, tooltip=tooltip)


class FileSettings:
    """`toggle` unfolds `box`. Both show only for a file. `without` names options to leave out."""

    def __init__(self, store: Store, guard: Guard, without: tuple[str, ...] = ()) -> None:
        self._store = store
        self._controls = {name: _control(name) for name in [*options_of(Options), *ORDER_PARTS]}
        self._rare = {*without, *ORDER_PARTS} - {"visits_table", "visits_columns"}  # shown if set
        self.toggle = w.ToggleButton(description="File settings", icon="sliders")
        self.box = row(*self._controls.values(), css="mvtsp-shaded")
        for name, control in self._controls.items():
            watch(guard(partial(self._take, name)), control)
        watch(self._fold, self.toggle)
        store.listen(lambda change: self._show(afresh=change == "loaded"))
        self._show(afresh=True)

    def _take(self, name: str) -> None:
        value = self._controls[name].value
        self._store.set_option(name, None if value == "" else value)

    def _show(self, afresh: bool) -> None:
        for name, control in self._controls.items():
            value = self._store.state.settings.get(name, "")
            reveal(control, name not in self._rare or (value != "" and name in ORDER_PARTS))
            if isinstance(control, w.Dropdown):
                assign(control, value=value if value in dict(control.options).values() else "")
            else:
                assign(control, value=setting_in_words(value))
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
