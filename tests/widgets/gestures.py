"""Read and click the explorers' sheets and graph views, as the browser would."""

import html
import re

from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.frame.sheet import Sheet
from tests.widgets.controls import parts


def sheet(panel, css):
    (found,) = (p for p in parts(panel) if isinstance(p, Sheet) and css in p.css.split())
    return found


def sheet_text(panel, css):
    """The text of a sheet with no spaces, such as P=xabxba+2xaaxbb."""
    return "".join(html.unescape(re.sub("<[^>]*>", "", sheet(panel, css).value)).split())


def click(panel, css, key):
    found = sheet(panel, css)
    assert f'data-key="{key}"' in found.value
    found._handle_custom_msg({"key": key}, [])


def view(panel, name):
    (found,) = (p for p in parts(panel) if isinstance(p, GraphView) and p.name == name)
    return found


def click_node(graph, key):
    graph._handle_custom_msg({"kind": "node", "key": graph._ids[key]}, [])


def click_arc(graph, source, target):
    index = [(arc.source, arc.target) for arc in graph.scene.arcs].index((source, target))
    gesture = {"kind": "arc", "index": index, "edition": graph._drawing["edition"]}
    graph._handle_custom_msg(gesture, [])
