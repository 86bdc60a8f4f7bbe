"""What all the widgets share: the frame, the look, errors in the panel, and a still picture."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import ipywidgets as w
import traitlets
from IPython.display import display

from mvtsp_kit.model import InfeasibleError, InputError, LimitError, MVTSPError
from mvtsp_kit.model.wording import CITIES, Terms
from mvtsp_widgets.frame import markup, still
from mvtsp_widgets.frame.controls import Text, View, button, watch
from mvtsp_widgets.frame.graph_view import graphs_in_sight
from mvtsp_widgets.frame.parts import Parts
from mvtsp_widgets.frame.static import script, style
from mvtsp_widgets.frame.words import as_sentence

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

_log = logging.getLogger("mvtsp_widgets")


class _Header(View):
    _esm, _css = script("header.js"), style()
    title = traitlets.Unicode().tag(sync=True)
    subtitle = traitlets.Unicode().tag(sync=True)
    copies = traitlets.Bool().tag(sync=True)
    unsaved = traitlets.Bool().tag(sync=True)  # whether leaving the page would lose work
    panel_id = traitlets.Unicode().tag(sync=True)
    still_ending = traitlets.Unicode().tag(sync=True)

    def expect_still(self, picture: str) -> None:
        """Tell the view which picture the notebook should hold. A PNG ends in its checksum."""
        self.still_ending = picture[-40:]


def _in_words(error: MVTSPError, terms: Terms) -> tuple[str, str]:
    """A headline for one of our errors, and the rest of its message."""
    headline, message = "Check the input:", str(error)
    if isinstance(error, InfeasibleError):
        headline = f"No {error.wanted} exists:" if error.reason else "No tour:"
        message = error.reason or message
    elif isinstance(error, LimitError):
        headline = "No result:"
    elif isinstance(error, InputError) and not error.remedy:
        message = error.plain
    return headline, as_sentence(message, terms)


class Panel(w.Box):  # type: ignore[misc]
    """The frame of a widget. A subclass calls `_arrange`, and defines `_summary`.

    A widget that is taken out of a box is closed, unless an attribute still holds it.
    """

    def __init__(self, title: str, subtitle: str) -> None:
        super().__init__(_dom_classes=["mvtsp", f"mvtsp-{type(self).__name__}"])
        copies = type(self)._cell is not Panel._cell and not still.in_app()
        self._header = _Header(
            title=title, subtitle=subtitle, copies=copies, panel_id=self.model_id
        )
        self._header.on_msg(self._answer_header)
        self._message = Text(css="mvtsp-message")
        self._still = still.Still(self._snapshot, self._header.expect_still)
        self._parts = Parts(self, self._still.outdate)

    def close(self) -> None:
        """Stop the panel's work, and free all its widgets."""
        if self.comm is not None and hasattr(self, "_parts"):
            self._parts.close()
        super().close()

    def _summary(self) -> str:
        """What the panel shows, in a few words that are the same on every machine."""
        raise NotImplementedError

    def _picture(self, figure: FigureBase) -> None:
        """Draw the present state, for where no kernel runs: by default, its graphs side by side.

        This may be called on any thread, so use no $formula$: matplotlib has one parser for them,
        which fails in both threads if a cell is plotting at the same time.
        """
        if views := [*graphs_in_sight(self)]:
            widths = [len(view.scene.nodes) ** 0.5 for view in views]
            (axes,) = figure.subplots(1, len(views), squeeze=False, width_ratios=widths)
            for ax, view in zip(axes, views, strict=True):
                ax.set_title(view.name, size=10)
                view.draw(ax)

    def _terms(self) -> Terms:
        return CITIES

    def _picture_inches(self) -> tuple[float, float]:
        views = [*graphs_in_sight(self)]
        return views[0].inches() if len(views) == 1 else (min(12, 4 * len(views)), 4.2)

    def _cell(self) -> str:
        """Code that opens the panel again with its user's work. Without it there is no button."""
        raise NotImplementedError

    def _answer_header(self, _header: object, request: Mapping[str, Any], _buffers: object) -> None:
        if request.get("still"):
            self._still.wait()
            self._header.send({**request, "picture": self._still.latest})
        else:
            self._guarded(lambda: self._header.send({**request, "code": self._cell()}))()

    def _arrange(self, *children: w.Widget) -> None:
        """Fill the panel. Errors appear at the top, or wherever `_message` is among these."""
        message = [] if self._message in children else [self._message]
        self.children = [self._header, *message, *children]
        self._parts.update()

    def _button(self, text: str, action: Callable[[], object], **traits: Any) -> w.Button:
        return button(text, self._guarded(action), **traits)

    def _watch(self, action: Callable[[], object], *controls: w.Widget) -> None:
        watch(self._guarded(action), *controls)

    def _guarded(self, action: Callable[..., object]) -> Callable[..., None]:
        """`action` as a callback that clears the last error, and shows its own."""

        def callback(*arguments: object) -> None:
            self._message.show()
            with self._errors_shown():
                action(*arguments)

        return callback

    @contextmanager
    def _errors_shown(self) -> Iterator[None]:
        # Jupyter shows nothing of an exception in a callback or a thread.
        try:
            yield
        except Exception as error:
            self._show_error(error)

    def _show_error(self, error: Exception) -> None:
        if isinstance(error, MVTSPError):
            headline, detail = _in_words(error, self._terms())
        else:
            _log.error("%s failed", type(self).__name__, exc_info=error)
            headline, detail = "Something went wrong:", f"{type(error).__name__}: {error}"
        self._message.show(markup.callout(headline, detail, tone="bad"))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._summary()})"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        bundle: dict[str, Any] = super()._repr_mimebundle_(**options) | {"text/plain": repr(self)}
        return bundle if still.in_app() else bundle | {"image/png": self._snapshot(still.FOOTER)}

    def _ipython_display_(self) -> None:
        """In an open notebook the still picture is an output of its own.

        JupyterLab would otherwise show "model not found" in its place after reopening, and could
        not update it without rebuilding the live panel.
        """
        if self.comm is None or not still.in_open_notebook():
            raise NotImplementedError  # which makes IPython turn to _repr_mimebundle_
        self._still.display(repr(self))
        live = super()._repr_mimebundle_()
        del live["text/plain"]
        display(live | {"image/png": still.BLANK}, raw=True)  # type: ignore[no-untyped-call]

    def _snapshot(self, footer: str) -> str:
        title = f"{self._header.title}: {self._summary()}"
        width, height = self._picture_inches()
        return still.png(title, self._picture, (max(width, 8.6), height), footer)
