"""Work a panel without a browser, by the names that its user sees."""

import html
import re
import threading

import ipywidgets as w

from mvtsp_widgets.data.grid import GridView


def parts(widget):
    """The widget and all that is visible inside it."""
    if widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from parts(child)


def control(panel, description):
    (found,) = (p for p in parts(panel) if getattr(p, "description", None) == description)
    return found


def text_of(panel):
    source = " ".join(part.value for part in parts(panel) if isinstance(part, w.HTML))
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", source)).split())


def settle():
    """Wait until the panels' threads have ended."""
    for thread in threading.enumerate():
        if thread.name == "mvtsp-widget":
            thread.join()


def press(panel, description):
    control(panel, description).click()
    settle()


def upload(panel, name, content, description="Upload a file", more=False):
    part = {"name": name, "size": len(content), "offset": 0, "more": more}
    control(panel, description)._handle_custom_msg(part, [memoryview(content)])


def tell_grid(panel, **message):
    """Send what the visible grid would: a row and a column, with `text` or a pasted `block`."""
    (grid,) = (p for p in parts(panel) if isinstance(p, GridView))
    grid._handle_custom_msg(message, [])


def type_into(panel, row, column, text):
    tell_grid(panel, row=row, column=column, text=text)
