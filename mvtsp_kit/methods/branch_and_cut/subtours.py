"""Finding sets of cities that a fractional solution barely leaves."""

from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled, compiled_inner
from ...model.arcs import components, unreached
from ...model.costs import Mask
from .formulation import Floats, Formulation, Ints, Support

# The values across the border of a set. A tour crosses it at least twice.
_VIOLATED = 2 - 1e-4
NEARLY_TIGHT = 2.6
_THIN = 3.7

_ROUND_OFF = 1e-9
_SETS_PER_GROUP = 4


class Sets(NamedTuple):
    """Sets of cities as rows of a mask, and the values of the arcs across the border of each."""

    members: Mask
    borders: Floats


class _Graph(NamedTuple):
    """Nodes, each a union of groups, and the values between them. Only its first edges count."""

    owner: Ints  # the node of each city
    border: Floats  # of each node
    ends: Ints
    weights: Floats


def thin_sets(formulation: Formulation, support: Support) -> tuple[Mask, Sets]:
    """Return the sets whose subtour cuts may be violated, and others with a thin border.

    Each is a union of groups, given by its smaller side. If the support is not connected, or
    does not reach every city from the root, some violated set is among the first.
    """
    task, size = formulation.task, formulation.group_count
    if task.root is not None:
        arcs = list(zip(support.tails.tolist(), support.heads.tolist(), strict=True))
        if missing := set(unreached(arcs, task.n, task.root)):
            pieces = np.array(components((arc for arc in arcs if missing.issuperset(arc)), task.n))
            sets = np.unique(pieces[list(missing)])[:, None] == pieces
            return sets, Sets(sets[:0], np.zeros(0))
    room = _SETS_PER_GROUP * size
    found = Sets(np.empty((room, task.n), bool), np.empty(room))
    count = _contract(task.groups, size, support, found)
    members, borders = found.members[:count], found.borders[:count]
    violated = borders < _VIOLATED
    return members[violated], Sets(members[~violated], borders[~violated])


@compiled
def _graph_of(groups: Ints, size: int, support: Support) -> _Graph:
    """Add up the arcs between each two groups. A group's edges to later ones form a chain."""
    arcs, edges = len(support.values), 0
    border, ends, weights = np.zeros(size), np.empty((arcs, 2), np.int64), np.zeros(arcs)
    first, following = np.full(size, -1, np.int64), np.empty(arcs, np.int64)
    for arc in range(arcs):
        tail, head = groups[support.tails[arc]], groups[support.heads[arc]]
        if tail != head:
            a, b, value = min(tail, head), max(tail, head), support.values[arc]
            edge = first[a]
            while edge >= 0 and ends[edge, 1] != b:
                edge = following[edge]
            if edge < 0:
                edge, edges = edges, edges + 1
                ends[edge, 0], ends[edge, 1], following[edge], first[a] = a, b, first[a], edge
            weights[edge] += value
            border[a] += value
            border[b] += value
    return _Graph(groups.copy(), border, ends[:edges], weights[:edges])


@compiled
def _contract(groups: Ints, size: int, support: Support, found: Sets) -> int:
    """Merge nodes two at a time, list the sets with a thin border on the way, and count those.

    An edge that carries half of each end's border is safe to merge (Padberg and Rinaldi). When
    there is none, a phase of Stoer and Wagner picks the pair. So a minimum cut is always seen.
    """
    graph = _graph_of(groups, size, support)
    owner, border, ends, weights = graph
    nodes, edges, count = len(border), len(weights), 0
    spare = len(found.borders) - 2 * nodes  # room beyond the sets that must be listed
    slots = np.full(nodes, -1, np.int64)
    for node in range(nodes):
        if border[node] < _VIOLATED and nodes > 1:
            count = _record(owner, (node, node), border[node], found, count)
    while edges and nodes > 2:
        a, b = _safe_pair(graph, edges)
        if a < 0:
            a, b = _last_two_by_adjacency(graph, edges)
        least, most = min(border[a], border[b]), max(border[a], border[b])
        edges, degree = _merge(graph, edges, (a, b), slots)
        nodes -= 1
        # A violated set that has merely grown would give a longer cut, and no better one.
        merely_grown = least - _ROUND_OFF <= border[a] < _VIOLATED <= most
        if border[a] < _THIN and not merely_grown:
            count = _record(owner, (a, a), border[a], found, count)
        for edge in range(edges - degree, edges):  # unions with a neighbour make teeth of combs
            neighbour = ends[edge, 1]
            union = border[a] + border[neighbour] - 2 * weights[edge]
            if spare and nodes > 2 and 4 - _VIOLATED < union < NEARLY_TIGHT:
                count, spare = _record(owner, (a, neighbour), union, found, count), spare - 1
    return count


@compiled_inner
def _safe_pair(graph: _Graph, edges: int) -> tuple[int, int]:
    """Find the ends of an edge that may be merged, among the latest first; or give -1."""
    _, border, ends, weights = graph
    for edge in range(edges - 1, -1, -1):
        a, b = ends[edge, 0], ends[edge, 1]
        if 2 * weights[edge] >= max(border[a], border[b]) - _ROUND_OFF:
            return a, b
    return -1, -1


@compiled
def _merge(graph: _Graph, edges: int, pair: tuple[int, int], slots: Ints) -> tuple[int, int]:
    """Merge the second node into the first, whose edges then come last. Count all, and those."""
    (owner, border, ends, weights), (a, b) = graph, pair
    for city in range(len(owner)):
        owner[city] = a if owner[city] == b else owner[city]
    last = edges
    for edge in range(edges - 1, -1, -1):
        u, v = ends[edge, 0], ends[edge, 1]
        if (u == a) | (u == b) | (v == a) | (v == b):
            last -= 1
            ends[edge, 0], ends[edge, 1] = ends[last, 0], ends[last, 1]
            ends[last, 0], ends[last, 1] = a, v if u in (a, b) else u
            weights[edge], weights[last] = weights[last], weights[edge]
    border[a], kept = 0.0, last
    for edge in range(last, edges):
        other, weight = ends[edge, 1], weights[edge]
        if other not in (a, b):
            if slots[other] < 0:
                slots[other], ends[kept, 1], weights[kept] = kept, other, 0.0
                kept += 1
            weights[slots[other]] += weight
            border[a] += weight
    for edge in range(last, kept):
        slots[ends[edge, 1]] = -1
    return kept, kept - last


@compiled
def _last_two_by_adjacency(graph: _Graph, edges: int) -> tuple[int, int]:
    """Order a component by maximum adjacency: the last one's border is a least cut of these two."""
    ends, weights, size = graph.ends, graph.weights, len(graph.border)
    # The edges of a node form a chain. Link 2e + s is edge e, as seen from its end s.
    first, following = np.full(size, -1, np.int64), np.empty(2 * edges, np.int64)
    for link in range(2 * edges):
        node = ends[link >> 1, link & 1]
        following[link], first[node] = first[node], link
    pull, frontier, waiting = np.zeros(size), np.empty(size, np.int64), 1
    before, last = -1, -1
    frontier[0] = ends[0, 0]
    while waiting:
        strongest = 0
        for place in range(waiting):
            if pull[frontier[place]] > pull[frontier[strongest]]:
                strongest = place
        waiting -= 1
        before, last, frontier[strongest] = last, frontier[strongest], frontier[waiting]
        pull[last], link = -np.inf, first[last]
        while link >= 0:
            other = ends[link >> 1, 1 - (link & 1)]
            if pull[other] == 0:
                frontier[waiting] = other
                waiting += 1
            pull[other] += weights[link >> 1]
            link = following[link]
    return before, last


@compiled_inner
def _record(owner: Ints, nodes: tuple[int, int], border: float, found: Sets, count: int) -> int:
    """List the cities of two nodes, or else all others if those are fewer."""
    row, members = found.members[count], 0
    for city in range(len(owner)):
        row[city] = (owner[city] == nodes[0]) | (owner[city] == nodes[1])
        members += 1 if row[city] else 0
    if 2 * members > len(owner):
        for city in range(len(owner)):
            row[city] = not row[city]
    found.borders[count] = border
    return count + 1
