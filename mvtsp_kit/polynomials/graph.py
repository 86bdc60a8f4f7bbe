"""The bipartite graph B_G, whose connected perfect matchings are the solutions (Lemma 4.3)."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import count as counting
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..model.errors import InputError, LimitError
from ..model.numbered import NumberedProblem, numbered_problem
from ..model.numbers import count, listed, spell
from ..model.problems import Problem

if TYPE_CHECKING:
    import networkx as nx

Copy = tuple[Hashable, int]
Weights = Mapping[Any, int]  # by arc or by edge
Degrees = int | Mapping[Any, int] | Iterable[int]

MOST_ELEMENTS = 4_000_000  # copies and edges: about 400 MB


class Edge(NamedTuple):
    """The edge from out-copy `i` of `u` to in-copy `j` of `v`. Copies count from 1."""

    u: Hashable
    i: int
    v: Hashable
    j: int

    @property
    def arc(self) -> tuple[Hashable, Hashable]:
        return self.u, self.v


Matching = tuple[Edge, ...]


class MatchingGraph:
    """B_G: Out(v) out-copies and In(v) in-copies of each vertex, joined wherever G has an arc.

    `digraph` is a `networkx.DiGraph`, loops allowed. Each of `indegree` and `outdegree` is a
    mapping by node, a sequence in the order of the nodes, or one number for all.

    Attributes
    ----------
    nodes
        The vertices of G. The first is the paper's v*.
    indegree, outdegree
        Dictionaries by node.
    out_copies, in_copies
        The two sides of B_G, as pairs (vertex, number).
    edges
        Every `Edge`, ordered by out-copy and then by in-copy.
    """

    def __init__(self, digraph: nx.DiGraph[Any], indegree: Degrees, outdegree: Degrees) -> None:
        import networkx as nx  # slow to load, and the solvers import this module

        if not isinstance(digraph, nx.DiGraph):
            raise InputError(f"the graph must be a networkx.DiGraph, not {type(digraph).__name__}")
        if not digraph:
            raise InputError("the graph has no vertices")
        self.nodes: tuple[Hashable, ...] = tuple(digraph)
        self.indegree = entering = by_node(indegree, self.nodes, "indegree")
        self.outdegree = leaving = by_node(outdegree, self.nodes, "outdegree")
        self._arcs = frozenset((u, v) for u in digraph for v in digraph[u])
        self._problem: NumberedProblem | None = None
        copies = sum(entering.values()) + sum(leaving.values())
        _require_size(copies + sum(leaving[u] * entering[v] for u, v in self._arcs))
        self.out_copies, self.in_copies = _copies(leaving), _copies(entering)
        place = {v: number for number, v in enumerate(self.nodes)}
        self.edges: tuple[Edge, ...] = tuple(
            Edge(u, i, v, j)
            for u, i in self.out_copies
            for v in sorted(digraph[u], key=place.__getitem__)
            for j in range(1, entering[v] + 1)
        )

    @classmethod
    def from_problem(cls, problem: Problem) -> MatchingGraph:
        """Return B_G for an `Instance`, or a `FixedDegree` with no root.

        Cities with no visits are left out. An open sequence or a pinned end adds a last vertex,
        "gap", which stands between the last stop and the first.
        """
        import networkx as nx

        numbered = numbered_problem(problem)
        if numbered.root is not None:
            raise InputError("P counts connected subgraphs, so the FixedDegree must have no root")
        _require_size(int(numbered.allowed.sum()))
        gap = next(n for primes in counting() if (n := "gap" + "'" * primes) not in problem.labels)
        nodes = [*numbered.labels, gap][: numbered.n]
        G: nx.DiGraph[Any] = nx.empty_graph(nodes, nx.DiGraph)
        G.add_edges_from((nodes[u], nodes[v]) for u, v in np.argwhere(numbered.allowed).tolist())
        B = cls(G, numbered.indegree, numbered.outdegree)
        B._problem = numbered
        return B

    @property
    def costs(self) -> dict[tuple[Hashable, Hashable], int]:
        """The problem's cost of each arc, as `weights`. All must be whole and not negative."""
        if self._problem is None:
            raise InputError(
                "this graph has no costs; MatchingGraph.from_problem makes one that has"
            )
        costs = {}
        for i, j in np.argwhere(self._problem.allowed).tolist():
            u, v, cost = self.nodes[i], self.nodes[j], self._problem.costs.item(i, j)
            if (cost := self._problem.user_cost(cost)) < 0 or cost.denominator > 1:
                fact = f"the cost from {u} to {v}, {spell(cost)}, cannot be a power of y"
                raise InputError(f"{fact}; scale or shift the costs to whole numbers from 0")
            costs[u, v] = int(cost)
        return costs

    def moves(self, matching: Iterable[Edge]) -> dict[tuple[Hashable, Hashable], int]:
        """Return the problem's moves for a matching, as `verify`, `price` and `draw` take them."""
        arcs, place = self.contraction(matching), {v: i for i, v in enumerate(self.nodes)}
        if self._problem is None:
            return arcs
        return self._problem.labelled({(place[u], place[v]): k for (u, v), k in arcs.items()})

    def subgraph(self, edges: Iterable[Edge]) -> MatchingGraph:
        """Return the graph with the same copies and only these edges."""
        kept = set(self._known(edges))
        smaller = copy.copy(self)
        smaller.edges = tuple(edge for edge in self.edges if edge in kept)
        vars(smaller).pop("_edge_set", None)
        return smaller

    def cuts(self) -> Iterator[tuple[Hashable, ...]]:
        """Yield the 2^(n-1) sets X that hold v*. Bit i of a cut's number puts node i + 1 in X."""
        first, *others = self.nodes
        for bits in product((False, True), repeat=len(others)):
            yield first, *(v for v, taken in zip(others, bits[::-1], strict=True) if taken)

    def complement(self, X: Iterable[Hashable]) -> tuple[Hashable, ...]:
        """Return the vertices outside X."""
        inside = self._vertex_set(X)
        return tuple(v for v in self.nodes if v not in inside)

    def block(self, X: Iterable[Hashable]) -> tuple[list[Copy], list[Copy]]:
        """Return O_X and I_X: the rows and the columns of the Tutte matrix of B[X]."""
        inside = self._vertex_set(X)
        return (
            [(u, i) for u, i in self.out_copies if u in inside],
            [(v, j) for v, j in self.in_copies if v in inside],
        )

    def perfect_matchings(self) -> Iterator[Matching]:
        """Yield every perfect matching, lazily. There can be ℓ! of them."""
        if len(self.out_copies) != len(self.in_copies):
            return
        choices: dict[Copy, list[Edge]] = {out_copy: [] for out_copy in self.out_copies}
        for edge in reversed(self.edges):
            choices[edge.u, edge.i].append(edge)
        pending: list[Matching] = [()]
        while pending:
            begun = pending.pop()
            if len(begun) == len(self.out_copies):
                yield begun
                continue
            taken = {(edge.v, edge.j) for edge in begun}
            options = choices[self.out_copies[len(begun)]]
            pending += [(*begun, edge) for edge in options if (edge.v, edge.j) not in taken]

    def contraction(self, matching: Iterable[Edge]) -> dict[tuple[Hashable, Hashable], int]:
        """Return the multigraph on V that a matching stands for, as `{(u, v): copies}`."""
        return dict(Counter(edge.arc for edge in self._known(matching)))

    def components(self, matching: Iterable[Edge]) -> list[tuple[Hashable, ...]]:
        """Return the components of the contraction, ignoring directions; that of v* is first."""
        part = {v: [v] for v in self.nodes}
        for u, _, v, _ in self._known(matching):
            if part[u] is not part[v]:
                part |= dict.fromkeys(joined := part[u] + part[v], joined)
        parts: dict[Hashable, list[Hashable]] = {}
        for v in self.nodes:
            parts.setdefault(part[v][0], []).append(v)
        return [tuple(vertices) for vertices in parts.values()]

    def is_connected(self, matching: Iterable[Edge]) -> bool:
        """Tell whether the contraction of a matching joins all the vertices."""
        return len(self.components(matching)) == 1

    def is_consistent(self, matching: Iterable[Edge], X: Iterable[Hashable]) -> bool:
        """Tell whether no edge of a matching crosses the cut X, so that X counts it in P."""
        inside = self._vertex_set(X)
        return all((edge.u in inside) == (edge.v in inside) for edge in self._known(matching))

    def __repr__(self) -> str:
        return (
            f"MatchingGraph(vertices={len(self.nodes)}, out-copies={len(self.out_copies)}, "
            f"in-copies={len(self.in_copies)}, edges={len(self.edges)})"
        )

    @cached_property
    def _edge_set(self) -> frozenset[Edge]:
        return frozenset(self.edges)

    def _known(self, edges: Iterable[Edge]) -> Iterator[Edge]:
        for edge in edges:
            if not isinstance(edge, tuple) or edge not in self._edge_set:
                raise InputError(f"{edge!r} is not an edge of this graph; take edges from .edges")
            yield edge if isinstance(edge, Edge) else Edge(*edge)

    def _vertex_set(self, X: Iterable[Hashable]) -> set[Hashable]:
        try:
            inside = set(X)
        except TypeError:
            raise InputError(f"X must be a collection of vertices, not {X!r}") from None
        if unknown := inside - self.indegree.keys():
            raise InputError(f"X holds {listed(sorted(map(repr, unknown)))}, which G does not")
        return inside


def _require_size(size: int) -> None:
    if size > MOST_ELEMENTS:
        raise LimitError(
            f"B_G would have {spell(size)} or more copies and edges, and the limit is "
            f"{MOST_ELEMENTS}; mvtsp_kit.kernelize makes the degrees small"
        )


def require_graph(B: object) -> None:
    if not isinstance(B, MatchingGraph):
        raise InputError(
            f"B must be a MatchingGraph, not {type(B).__name__}; "
            "MatchingGraph.from_problem(instance) or MatchingGraph(digraph, In, Out) makes one"
        )


def edge_weights(B: MatchingGraph, weights: Mapping[Any, object]) -> list[int]:
    """Return the power of y on each edge: its own weight, or else that of its arc."""
    if not isinstance(weights, Mapping):
        raise InputError("weights must be a mapping by arc (u, v) or by Edge")
    copies, checked = ({*B.out_copies}, {*B.in_copies}), {}
    for key, weight in weights.items():
        is_edge = isinstance(key, tuple) and key[:2] in copies[0] and key[2:] in copies[1]
        if (key[::2] if is_edge else key) not in B._arcs:  # a subgraph takes those of the whole
            raise InputError(f"weights has {key!r}, which is no arc of G and no edge of B")
        checked[key] = count(weight, f"the weight of the {'edge' if is_edge else 'arc'} {key!r}")
    for edge in (edge for edge in B.edges if edge not in checked and edge.arc not in checked):
        raise InputError(f"weights has no entry for the arc {edge.arc!r}, nor for its {edge!r}")
    return [checked[edge if edge in checked else edge.arc] for edge in B.edges]


def _copies(degrees: dict[Hashable, int]) -> tuple[Copy, ...]:
    return tuple((v, i) for v, degree in degrees.items() for i in range(1, degree + 1))


def by_node(given: Any, nodes: tuple[Hashable, ...], what: str) -> dict[Hashable, int]:
    """Return a count for each node, from a mapping, a sequence or one number."""
    if isinstance(given, Mapping):
        if missing := [v for v in nodes if v not in given]:
            raise InputError(f"{what} has no entry for {listed(missing)}")
        if unknown := given.keys() - set(nodes):
            raise InputError(f"{what} names {listed(sorted(map(repr, unknown)))}, not a vertex")
        values = [given[v] for v in nodes]
    elif isinstance(given, Iterable):
        values = list(given)
        if len(values) != len(nodes):
            raise InputError(f"{what} has {len(values)} entries for {len(nodes)} vertices")
    else:
        values = [given] * len(nodes)
    return {v: count(value, f"the {what} of {v}") for v, value in zip(nodes, values, strict=True)}
