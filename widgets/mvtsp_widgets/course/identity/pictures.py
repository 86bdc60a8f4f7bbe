"""G and B_G, with a cut and a matching marked in them."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import product
from typing import Literal, cast

from mvtsp_kit.drawing.layout import arrange
from mvtsp_kit.drawing.scene import Arc, Node, Scene, times
from mvtsp_kit.polynomials.graph import Edge, Matching
from mvtsp_widgets.course.identity.toys import Cut, Toy

_COMPONENT_COLOURS = ("blue", "orange", "green", "red", "purple", "sky")


def _colours(toy: Toy, matching: Matching | None) -> dict[Hashable, str]:
    parts = [toy.B.nodes] if matching is None else toy.matchings[matching]
    return {v: hue for part, hue in zip(parts, _COMPONENT_COLOURS, strict=False) for v in part}


def _shape(v: Hashable, cut: Cut) -> Literal["box", "round"]:
    return "box" if v in cut else "round"


def digraph_scene(toy: Toy, cut: Cut, matching: Matching | None) -> Scene:
    """G, with the arcs that are switched off left faintly in place to be clicked."""
    colours, positions = _colours(toy, matching), arrange(toy.B.nodes)
    used = toy.B.contraction(matching or ())
    nodes = [
        Node(
            v,
            *positions[v],
            label=name,
            color=colours[v],
            shape=_shape(v, cut),
            tip=f"{v}: " + ("v*, always in X" if v == cut[0] else "click to move across the cut"),
        )
        for v, name in toy.names.items()
    ]
    arcs = []
    for u, v in product(toy.B.nodes, repeat=2):
        present, copies = (u, v) in toy.arcs, used.get((u, v), 0)
        arcs.append(
            Arc(
                u,
                v,
                label=times(copies) if copies > 1 else "",
                color=colours[u] if copies or (present and matching is None) else "grey",
                width=3.2 if copies else 1.6,
                dashed=not present,
                faded=not present,
                tip=f"{u} → {v}: click to switch {'off' if present else 'on'}",
            )
        )
    return Scene(nodes, arcs)


def moves_scene(toy: Toy, matching: Matching) -> Scene:
    """The moves that a matching stands for, with a colour for each component."""
    colours, positions = _colours(toy, matching), arrange(toy.B.nodes)
    nodes = [Node(v, *positions[v], label=name, color=colours[v]) for v, name in toy.names.items()]
    arcs = [
        Arc(u, v, label=times(copies) if copies > 1 else "", color=colours[u], width=2.6)
        for (u, v), copies in toy.B.contraction(matching).items()
    ]
    return Scene(nodes, arcs, stretch=False)


def sides_scene(toy: Toy, cut: Cut, matching: Matching) -> Scene:
    """Those moves with X on the left of a line. The moves that cross it are red and dashed."""
    nodes, arcs, _ = moves_scene(toy, matching)
    frame = [
        Node("X", -4, 0.6, shape="caption"),
        Node("V∖X", 4, 0.6, shape="caption"),
        Node("top", 0, 1, label="", shape="caption"),
        Node("bottom", 0, -len(nodes), label="", shape="caption"),
    ]
    line = Arc("top", "bottom", color="purple", width=5, directed=False, bend=0, tip="the cut")
    # A city has a row of its own, and every other one stands back, out of the way of the arcs.
    placed = [
        replace(node, x=(-1 if node.key in cut else 1) * (1.3 + 1.7 * (row % 2)), y=-row)
        for row, node in enumerate(nodes)
    ]
    marked = [
        replace(arc, color="red", dashed=True)
        if (arc.source in cut) != (arc.target in cut)
        else arc
        for arc in arcs
    ]
    return Scene([*frame, *placed], [line, *marked])


def bipartite_scene(toy: Toy, cut: Cut, matching: Matching | None) -> Scene:
    """B_G, with the out-copies on the left. The edges that cross the cut are dashed."""
    B, colours = toy.B, _colours(toy, matching)
    top = max(len(B.out_copies), len(B.in_copies))
    nodes = []
    for x, (side, copies, degrees) in enumerate(
        [("out", B.out_copies, B.outdegree), ("in", B.in_copies, B.indegree)]
    ):
        nodes.append(Node(side, x, 0.12 * top + 0.1, shape="caption"))
        nodes += [
            Node(
                (side, v, number),
                x,
                -row,
                label=toy.copy_name((v, number), degrees),
                color=colours[v],
                shape=_shape(v, cut),
                tip=f"{side}-copy {number} of {v}",
            )
            for row, (v, number) in enumerate(copies)
        ]
    chosen = set(matching or ())
    arcs = [
        Arc(
            ("out", edge.u, edge.i),
            ("in", edge.v, edge.j),
            color=colours[edge.u] if edge in chosen or matching is None else "grey",
            width=3.2 if edge in chosen else 1.2,
            dashed=not B.is_consistent([edge], cut),
            directed=False,
            bend=0,
            tip=f"the edge of the variable x {toy.edge_name(edge)}",
        )
        for edge in sorted(B.edges, key=chosen.__contains__)
    ]
    return Scene(nodes, arcs)


def edge_of(arc: Arc) -> Edge:
    """The edge of B_G that an arc of `bipartite_scene` shows."""
    (_, u, i), (_, v, j) = (
        cast("tuple[str, Hashable, int]", end) for end in (arc.source, arc.target)
    )
    return Edge(u, i, v, j)
