"""A state of Algorithm 1, the leaf layers of a guess, and the flow network."""

from collections.abc import Container, Iterable, Sequence
from itertools import count

import networkx as nx

from mvtsp_kit.drawing.scene import Arc, Node, Scene, brief, times
from mvtsp_kit.paper import flows, polyspace
from mvtsp_kit.paper.basics import Delta, Tree
from mvtsp_widgets.course.cities import Cities, FittingGuess
from mvtsp_widgets.course.tree.steps import Step
from mvtsp_widgets.frame.sheet import subscript
from mvtsp_widgets.frame.words import in_full

_LAYER_COLOURS = ("green", "purple", "sky", "red")
_NETWORK_ROWS = {"in": ("vᴵ", 1), "out": ("vᴼ", 0), "connect": ("vᶜ", -1)}


def _across(tree: Tree) -> dict[int, float]:
    """The leaves side by side, and each parent over the middle of its children."""
    graph, places = nx.DiGraph(sorted(tree)), count()
    x: dict[int, float] = {}
    for city in nx.dfs_postorder_nodes(graph, 0):
        below = [x[child] for child in graph[city]]
        x[city] = (min(below) + max(below)) / 2 if below else next(places)
    return x


def state_nodes(cities: Cities, tree: Tree, delta: Delta, leaf: int | None = None) -> list[Node]:
    """The cities where `tree` puts them, root on top. Those that have left the state are faded."""
    x, depth = _across(tree), nx.shortest_path_length(nx.DiGraph(tree), 0)
    return [
        Node(
            city,
            x[city],
            -depth[city],
            label=str(label),
            note=f"δ = {delta[city]}" if city in delta else "",
            color="orange" if city == leaf else "blue",
            faded=bool(delta) and city not in delta,
        )
        for city, label in enumerate(cities.labels)
    ]


def priced(cities: Cities, arcs: Tree, color: str = "blue") -> list[Arc]:
    """The arcs of a tree, each with its cost."""
    costs = [cities.costs[u][v] for u, v in arcs]
    return [
        Arc(u, v, "∞" if cost is None else brief(cost), color, width=2.2)
        for (u, v), cost in zip(arcs, costs, strict=True)
    ]


def step_scene(cities: Cities, steps: Sequence[Step], done: int) -> Scene:
    """The DP's tree after `done` steps, with the parents that the next one tries."""
    tree = [(step.parent, step.leaf) for step in steps]
    arcs = priced(cities, tree[:done])
    step = steps[done]
    nodes = state_nodes(cities, tree, step.delta, step.leaf)
    arcs += [Arc(u, v, color="grey", width=1) for u, v in tree[done + 1 :]]
    arcs += [
        Arc(
            parent,
            step.leaf,
            color="orange",
            width=3 if parent == step.parent else 1.3,
            dashed=parent != step.parent,
            bend=0.25 if nodes[parent].x == nodes[step.leaf].x and parent != step.parent else None,
            tip=f"with this arc, the best tree on what is left costs {in_full(total)}",
        )
        for parent, total in step.options.items()
        if total is not None
    ]
    return Scene(nodes, arcs)


def _colours(R: Iterable[int], layers: polyspace.Layers) -> dict[int, str]:
    peeled = zip(layers, _LAYER_COLOURS * len(layers), strict=False)
    return dict.fromkeys(R, "blue") | {v: hue for layer, hue in peeled for v in layer}


def layers_scene(cities: Cities, tree: Tree, R: Sequence[int], layers: polyspace.Layers) -> Scene:
    """Each layer on a line of its own, under the core R, whose cities are squares.

    `tree` spans R, and may reach the layers too. A city that has no layer yet is grey.
    """
    colours = _colours(R, layers)
    rows = [(f"L{subscript(i)}", layer) for i, layer in enumerate(layers, 1) if layer]
    if undecided := [city for city in range(cities.n) if city not in colours]:
        rows.append(("rest", undecided))
    inner = polyspace.leaf_layers((u, v) for u, v in tree if v in R)
    rows += [("R", members) for members in (*inner, [0])]
    loose = set(range(1, cities.n)).difference(child for _, child in tree)
    x = _across([*tree, *((0, city) for city in loose)])
    margin = -0.35 - 0.16 * max(x.values())
    # A blank caption opposite the others keeps the tree in the middle.
    nodes = [Node("blank", max(x.values()) - margin, 0, label="", shape="caption")]
    nodes += [
        Node(("row", y), margin, y, name, shape="caption") for y, (name, _) in enumerate(rows)
    ]
    row_of = {city: (y, name) for y, (name, members) in enumerate(rows) for city in members}
    for city, label in enumerate(cities.labels):
        y, name = row_of[city]
        nodes.append(
            Node(
                city,
                x[city],
                y,
                label=str(label),
                color=colours.get(city, "grey"),
                shape="box" if city in R else "round",
                tip=f"{label}, in {name}",
            )
        )
    return Scene(nodes, [Arc(u, v, color=colours[v], width=2.2) for u, v in tree])


def network_scene(
    cities: Cities, guess: FittingGuess, opened: Container[flows.Node | None]
) -> Scene:
    """The arcs that carry flow, and the unused arcs at the nodes `opened`.

    The cities stand in the order R, L_K, ..., L_1, so that every arc into a v^C runs to the right.
    """
    network, flow = guess.network, guess.flow or {}
    colours = _colours(guess.core, guess.layers)
    order = [city for layer in [guess.core, *reversed(guess.layers)] for city in layer]
    nodes = [
        Node(kind, -0.7, y, label=name, shape="caption")
        for kind, (name, y) in _NETWORK_ROWS.items()
    ]
    for (city, kind), amount in (network.supply | network.demand).items():
        role = f"{'sends' if kind == 'out' else 'takes'} {brief(amount)}"
        nodes.append(
            Node(
                (city, kind),
                order.index(city),
                _NETWORK_ROWS[kind][1],
                label=str(cities.labels[city]),
                note=role,
                color=colours[city],
                shape="box" if city in guess.core else "round",
                faded=amount == 0,
                tip=f"{cities.labels[city]} ({kind}) {role}",
            )
        )
    arcs = [
        Arc(
            tail,
            head,
            label=times(amount) if amount > 1 else "",
            color=colours[head[0]] if head[1] == "connect" else "grey",
            width=2.2 if amount else 1,
            dashed=not amount,
            bend=0,
            tip=f"{cities.labels[tail[0]]} → {cities.labels[head[0]]} costs {brief(cost)}",
        )
        for (tail, head), cost in network.arcs.items()
        if (amount := flow.get((tail, head), 0)) or tail in opened or head in opened
    ]
    return Scene(nodes, arcs)
