"""Markup with buttons in it, for the explorers' formulas and tables."""

from collections.abc import Callable
from typing import Any

import traitlets

from mvtsp_widgets.frame import markup
from mvtsp_widgets.frame.controls import View
from mvtsp_widgets.frame.static import script


def subscript(number: int) -> str:
    return str(number).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def choice(key: object, *parts: object, chosen: bool | None = None, **more: Any) -> markup.Markup:
    """A button on a sheet. `key` goes to the sheet's callback, as text."""
    pressed = {} if chosen is None else {"aria_pressed": str(chosen).lower()}
    return markup.tag("button", *parts, data_key=key, tabindex=-1, **pressed, **more)


def stepper(key: str, value: object, what: str) -> markup.Markup:
    """A number between two buttons, whose keys are `key` and then " -1" or " 1"."""
    less = choice(f"{key} -1", "−", aria_label=f"Lower {what}", title=f"Lower {what}")
    more = choice(f"{key} 1", "+", aria_label=f"Raise {what}", title=f"Raise {what}")
    return markup.tag("span", less, markup.tag("b", value), more, css="mvtsp-stepper")


class Sheet(View):
    """Shows markup, and reports the key of a clicked `choice`.

    It is one stop for the Tab key, with the arrow keys moving between its buttons. The focus and
    the scroll positions survive a new `show`. Any message scrolls the page to it.
    """

    _esm = script("sheet.js")

    value = traitlets.Unicode().tag(sync=True)
    css = traitlets.Unicode().tag(sync=True)

    def __init__(self, css: str, on_click: Callable[[str], object] | None = None) -> None:
        super().__init__(css=css)
        if on_click:
            self.on_msg(lambda _widget, key, _buffers: on_click(key["key"]))

    def show(self, *parts: object) -> None:
        self.value = str(markup.join(*parts))
