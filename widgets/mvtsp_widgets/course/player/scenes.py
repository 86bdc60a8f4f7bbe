"""The player's pictures of moves and of B_G. Those of trees and networks are TreeExplorer's."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from mvtsp_kit.drawing.layout import arrange
from mvtsp_kit.drawing.scene import Arc, Node, Scene, brief, counted_arcs
from mvtsp_kit.paper.basics import Costs, finite_costs
from mvtsp_kit.polynomials import Edge, MatchingGraph
from mvtsp_widgets.course.cities import Cities
from mvtsp_widgets.frame.words import counted

_PRICED_UP_TO = 16  # arcs; more labels would be a tangle, and the table below has the costs

ByColour = Mapping[str, Mapping[tuple[int, int], int]]


def _ring(cities: Cities, notes: Sequence[str] = ()) -> list[Node]:
    notes = notes or [counted(visits, "visits") for visits in cities.visits]
    places = arrange(range(cities.n))
    return [
        Node(city, *places[city], label=str(label), note=notes[city])
        for city, label in enumerate(cities.labels)
    ]


def all_moves(cities: Cities, d: Costs | None = None) -> Scene:
    """The allowed moves, with their costs: the instance's own, or else `d`."""
    allowed = finite_costs(cities.costs if d is None else d)
    arcs = [
        Arc(
            u,
            v,
            label=brief(cost) if len(allowed) <= _PRICED_UP_TO else "",
            color="grey",
            width=1.2,
            dashed=True,
            tip=f"{cities.labels[u]} → {cities.labels[v]} costs {brief(cost)}",
        )
        for (u, v), cost in allowed.items()
    ]
    return Scene(_ring(cities), arcs)


def moves(cities: Cities, parts: ByColour, notes: Sequence[str] = ()) -> Scene:
    """Some multiplicity functions, each in its colour."""
    arcs = [
        replace(arc, tip=f"{cities.labels[u]} → {cities.labels[v]}, {counted(copies, 'times')}")
        for colour, m in parts.items()
        for (u, v), copies in m.items()
        for arc in counted_arcs({(u, v): copies}, colour)
    ]
    return Scene(_ring(cities, notes), arcs)


def matchings(
    cities: Cities, B: MatchingGraph, kept: Collection[Edge], doubted: Collection[Edge] = ()
) -> Scene:
    """The `kept` edges of B_G, with the out-copies above the in-copies."""
    sides: dict[str, Any] = {"out": (B.out_copies, 1), "in": (B.in_copies, 0)}
    nodes = []
    for side, (copies, y) in sides.items():
        nodes.append(Node(side, -0.7, y, shape="caption"))
        for x, (v, i) in enumerate(copies):
            name = str(cities.labels[v])
            nodes.append(Node((side, v, i), x, y, name, tip=f"{side}-copy {i} of {name}"))
    whole = len(kept) == len(B.out_copies)
    arcs = [
        Arc(
            ("out", e.u, e.i),
            ("in", e.v, e.j),
            color="orange" if e in doubted else "blue",
            width=2.6 if whole else 1.6,
            dashed=e in doubted,
            directed=False,
            bend=0,
        )
        for e in B.edges
        if e in kept
    ]
    return Scene(nodes, arcs)
