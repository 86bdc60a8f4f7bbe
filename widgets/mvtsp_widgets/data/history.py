"""Undo and Redo, with a line on what they changed."""

from __future__ import annotations

from mvtsp_widgets.data.desk import Desk
from mvtsp_widgets.frame import markup
from mvtsp_widgets.frame.controls import Guard, Text, button


class History:
    def __init__(self, desk: Desk, guard: Guard) -> None:
        self._desk = desk
        self.undo = button("Undo", guard(desk.undo), icon="undo")
        self.redo = button("Redo", guard(desk.redo), icon="repeat")
        self.news = Text(css="mvtsp-news")
        desk.listen(lambda _: self._show())
        self._show()

    def _show(self) -> None:
        self.undo.disabled, self.redo.disabled = not self._desk.past, not self._desk.future
        self.news.show(self._desk.news and markup.tag("span", self._desk.news, role="status"))
