"""The small widgets and boxes that panels are laid out with."""

import uuid
from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from mvtsp_widgets.frame import markup

# Turns an action into a callback whose errors show in the panel.
Guard = Callable[[Callable[..., object]], Callable[..., None]]


class View(anywidget.AnyWidget):  # type: ignore[misc]
    """An anywidget whose repr holds no address, so that nbval can compare it."""

    _own_id = traitlets.Unicode().tag(sync=True)  # for start.js

    def __init__(self, **traits: Any) -> None:
        own_id = uuid.uuid4().hex
        super().__init__(model_id=own_id, _own_id=own_id, **traits)

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class Text(w.HTML):  # type: ignore[misc]
    """A place for text and markup, which takes no room while it is empty."""

    def __init__(self, *parts: object, css: str = "") -> None:
        super().__init__(_dom_classes=["mvtsp-text", *css.split()])
        self.show(*parts)

    def show(self, *parts: object) -> None:
        self.value = str(markup.join(*parts))


def row(*children: w.Widget, css: str = "") -> w.Box:
    """Controls side by side, wrapping in a narrow window."""
    return w.Box(children, _dom_classes=["mvtsp-row", *css.split()])


def column(*children: w.Widget, title: str = "", css: str = "") -> w.Box:
    """Widgets one above the other, under a small heading if there is a title."""
    heading = [Text(markup.tag("h4", title))] if title else []
    return w.Box([*heading, *children], _dom_classes=["mvtsp-column", *css.split()])


def beside(*children: w.Widget) -> w.Box:
    """Columns of equal width, which stack in a narrow window. Class mvtsp-wide doubles one."""
    return w.Box(children, _dom_classes=["mvtsp-beside"])


def reveal(widget: w.Widget, shown: bool) -> None:
    widget.layout.display = None if shown else "none"


def button(text: str, action: Callable[[], object], **traits: Any) -> w.Button:
    made = w.Button(description=text, **traits)
    made.on_click(lambda _: action())
    return made


def field(name: str, value: object = "", **traits: Any) -> w.Text:
    """A text box that reports when its user has finished typing."""
    return w.Text(str(value), description=name, continuous_update=False, **traits)


def literal_box(value: bool) -> w.Checkbox:
    tip = "Run every step with no shortcut, so that the counted work follows the theory"
    return w.Checkbox(value, description="Literal", indent=False, tooltip=tip)


def watch(action: Callable[[], object], *controls: w.Widget) -> None:
    """Run `action` whenever the value of one of the controls changes."""
    for control in controls:
        control.observe(lambda change: "is_assigned" in vars(change.owner) or action(), "value")


def assign(control: w.Widget, **traits: Any) -> None:
    """Make a control show the state, in the order given, unheard by `watch`."""
    control.is_assigned = True
    try:
        for name, value in traits.items():
            setattr(control, name, value)
    finally:
        del control.is_assigned
