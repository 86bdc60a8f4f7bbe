"""The one graph view of all the widgets. It draws a scene and reports gestures."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import ipywidgets as w
import traitlets

from mvtsp_kit.drawing.layout import Point
from mvtsp_kit.drawing.names import spellings
from mvtsp_kit.drawing.scene import Arc, Node, Scene, bends
from mvtsp_widgets.frame.controls import View
from mvtsp_widgets.frame.static import script

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHORT_NAME = 4  # characters, which a number would not improve on


class GraphView(View):
    """A directed multigraph whose nodes can be dragged, and nodes and arcs clicked.

    `on_node` gets a node's key, `on_arc` an `Arc`, and `on_drag` a key and its new position.
    `name` tells a screen reader what the picture is. Give nodes their full names: the view wraps
    or abbreviates them to fit, or else numbers them and adds a key.
    """

    _esm = script("graph.js")

    name = traitlets.Unicode().tag(sync=True)
    height = traitlets.Int().tag(sync=True)
    _drawing: traitlets.Dict[str, Any] = traitlets.Dict().tag(sync=True)
    _lit: traitlets.Dict[str, Any] = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        name: str,
        *,
        height: int = 380,
        on_node: Callable[[Any], object] | None = None,
        on_arc: Callable[[Arc], object] | None = None,
        on_drag: Callable[[Any, Point], object] | None = None,
    ) -> None:
        super().__init__(name=name, height=height)
        self._on_node, self._on_arc, self._on_drag = on_node, on_arc, on_drag
        self.scene = Scene([], [])
        self._ids: dict[Hashable, int] = {}
        self.dragged: dict[Hashable, Point] = {}
        self._edition = 0
        self.on_msg(self._receive)
        self.show([], [])

    def show(self, nodes: Iterable[Node], arcs: Iterable[Arc], stretch: bool = True) -> None:
        """Replace the picture. A dragged node stays put unless it is given a new position."""
        before = {node.key: (node.x, node.y) for node in self.scene.nodes}
        self.scene = Scene(list(nodes), list(arcs), stretch)
        self.dragged = {
            node.key: self.dragged[node.key]
            for node in self.scene.nodes
            if node.key in self.dragged and before[node.key] == (node.x, node.y)
        }
        self._edition += 1
        with self.hold_sync():
            self.highlight()
            self._publish()

    def highlight(
        self, nodes: Iterable[Hashable] = (), arcs: Iterable[Arc | tuple[Any, Any]] = ()
    ) -> None:
        """Light up some nodes, and some arcs: an `Arc`, or a pair for all arcs between them."""
        wanted = set(arcs)
        self._lit = {
            "nodes": [self._ids[key] for key in nodes if key in self._ids],
            "arcs": [
                index
                for index, arc in enumerate(self.scene.arcs if wanted else ())
                if arc in wanted or (arc.source, arc.target) in wanted
            ],
        }

    def inches(self) -> tuple[float, float]:
        """The size of a still picture that has room for the scene."""
        from mvtsp_kit.drawing.paint import figure_size

        width, height = figure_size(self.scene)
        return width, height + 0.6

    def draw(self, ax: Axes) -> None:
        """Paint the scene with matplotlib, for a panel's still picture."""
        from mvtsp_kit.drawing.paint import paint

        # Names are fitted to the axes, which by now should have the size that they will keep.
        ax.set_axis_off()
        if engine := ax.figure.figure.get_layout_engine():
            engine.execute(ax.figure.figure)
        moved = (
            replace(node, x=point[0], y=point[1]) if (point := self.dragged.get(node.key)) else node
            for node in self.scene.nodes
        )
        paint(self.scene._replace(nodes=list(moved)), ax)

    def _publish(self) -> None:
        nodes, arcs, stretch = self.scene
        # A key keeps its id from scene to scene, so that the view can glide its node along.
        ids = [self._ids.setdefault(node.key, len(self._ids)) for node in nodes]
        self._drawing = {
            "edition": self._edition,
            "stretch": stretch,
            **_names(nodes),
            "clickable": {"node": bool(self._on_node), "arc": bool(self._on_arc)},
            "nodes": [
                asdict(replace(node, key=number, label=node.text, x=float(node.x), y=float(node.y)))
                | {"dragged": self.dragged.get(node.key)}
                for node, number in zip(nodes, ids, strict=True)
            ],
            "arcs": [
                asdict(replace(arc, source=self._ids[arc.source], target=self._ids[arc.target]))
                | {"bend": bend, "free": arc.bend is None}
                for arc, bend in zip(arcs, bends(arcs), strict=True)
            ],
        }

    def _receive(self, _widget: object, gesture: dict[str, Any], _buffers: object) -> None:
        if gesture["kind"] == "arc":
            # Arcs go by position, which means nothing once the scene has been replaced.
            if self._on_arc and gesture["edition"] == self._edition:
                self._on_arc(self.scene.arcs[gesture["index"]])
            return
        for node in self.scene.nodes:
            if self._ids[node.key] != gesture["key"]:
                continue
            if gesture["kind"] == "drag":
                point = self.dragged[node.key] = (gesture["x"], gesture["y"])
                self._publish()
                if self._on_drag:
                    self._on_drag(node.key, point)
            elif self._on_node:
                self._on_node(node.key)


def graphs_in_sight(widget: w.Widget) -> Iterator[GraphView]:
    if widget.layout.display != "none":
        if isinstance(widget, GraphView) and widget.scene.nodes:
            yield widget
        for child in getattr(widget, "children", ()):
            yield from graphs_in_sight(child)


def _names(nodes: Sequence[Node]) -> dict[str, Any]:
    """The ways to spell the nodes' names, and the key to the last of them if that is numbers."""
    key = list(dict.fromkeys(node.text for node in nodes if node.shape != "caption"))
    ways = [(spelling.names, {"whole": spelling.whole}) for spelling in spellings(key)]
    if any(len(name) > _SHORT_NAME for name in key):
        numbers = {name: str(number) for number, name in enumerate(key, 1)}
        ways.append((numbers, {"numbered": True}))
    listed = [{"names": [names.get(node.text) for node in nodes], **kind} for names, kind in ways]
    return {"spellings": listed, "key": key}
