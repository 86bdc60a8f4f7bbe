"""Undo and Redo, with a line on what they changed."""

from mvtsp_widgets.data.store import Store
from mvtsp_widgets.frame import markup
from mvtsp_widgets.frame.controls import Guard, Text, button


class History:
    def __init__(self, store: Store, guard: Guard) -> None:
        self._store = store
        self.undo = button("Undo", guard(store.undo), icon="undo")
        self.redo = button("Redo", guard(store.redo), icon="repeat")
        self.news = Text(css="mvtsp-news")
        store.listen(lambda _: self._show())
        self._show()

    def _show(self) -> None:
        self.undo.disabled, self.redo.disabled = not self._store.past, not self._store.future
        self.news.show(self._store.news and markup.tag("span", self._store.news, role="status"))
