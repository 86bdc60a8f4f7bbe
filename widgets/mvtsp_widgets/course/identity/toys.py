"""The small graphs that the explorer works on."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, groupby, product
from string import ascii_lowercase
from typing import Any, NamedTuple

import networkx as nx

from mvtsp_kit.model import InputError, LimitError, Problem, spell
from mvtsp_kit.model.numbered import numbered_problem
from mvtsp_kit.model.numbers import counted
from mvtsp_kit.polynomials import Edge, MatchingGraph
from mvtsp_kit.polynomials.graph import Copy, Matching
from mvtsp_widgets.frame.sheet import subscript

MOST = 6  # vertices, and copies on either side: up to 720 monomials

Cut = tuple[Hashable, ...]


@dataclass(frozen=True)
class Toy:
    """A digraph with demands. An edit makes a new one, so what is worked out stays true."""

    arcs: frozenset[tuple[Hashable, Hashable]]
    indegree: Mapping[Hashable, int]
    outdegree: Mapping[Hashable, int]
    costs: Mapping[tuple[Hashable, Hashable], int] | None = None

    def __post_init__(self) -> None:
        copies = max(sum(self.indegree.values()), sum(self.outdegree.values()))
        if max(copies, len(self.indegree)) > MOST:
            excess = (len(self.indegree) - MOST, "cities"), (copies - MOST, "visits")
            fewer = " and ".join(counted(number, noun) for number, noun in excess if number > 0)
            raise LimitError(
                f"this panel lists every matching, so it takes up to {MOST} vertices and {MOST} "
                f"copies on a side, not {len(self.indegree)} and {spell(copies)}; leave out "
                f"{fewer}, or evaluate P with mvtsp_kit.polynomials.numeric"
            )

    @classmethod
    def of(cls, graph: Problem | MatchingGraph | nx.DiGraph[Any]) -> Toy:
        if isinstance(graph, Problem):
            numbered = numbered_problem(graph)
            cls(frozenset(), dict(enumerate(numbered.indegree)), {})  # the size, before B is built
            return replace(cls.of(B := MatchingGraph.from_problem(graph)), costs=B.costs)
        B = graph if isinstance(graph, MatchingGraph) else MatchingGraph(graph, 1, 1)
        toy = cls(frozenset(edge.arc for edge in B.edges), dict(B.indegree), dict(B.outdegree))
        if toy.B.edges != B.edges:
            raise InputError("this panel switches whole arcs, so it takes B_G and not a subgraph")
        return toy

    @classmethod
    def complete(cls, visits: Mapping[Hashable, int]) -> Toy:
        """Every move is allowed, loops too."""
        return cls(frozenset(product(visits, visits)), visits, visits)

    def with_vertex(self) -> Toy:
        """One more, with no arcs, which is entered and left once."""
        new = next(name for name in ascii_lowercase if name not in map(str, self.indegree))
        return Toy(self.arcs, {**self.indegree, new: 1}, {**self.outdegree, new: 1}, self.costs)

    def without(self, gone: Hashable) -> Toy:
        if len(self.indegree) == 1:
            raise InputError("a graph needs one vertex at least")
        In, Out = ({v: s[v] for v in s if v != gone} for s in (self.indegree, self.outdegree))
        return Toy(frozenset(arc for arc in self.arcs if gone not in arc), In, Out, self.costs)

    @cached_property
    def has_costs(self) -> bool:
        """An arc that was switched on may have none."""
        return self.costs is not None and self.arcs <= self.costs.keys()

    def cost(self, M: Matching) -> int:
        return sum(self.costs[edge.arc] for edge in M) if self.costs and self.has_costs else 0

    @cached_property
    def optimum(self) -> int | None:
        return min(map(self.cost, self.by_components.get(1, [])), default=None)

    @cached_property
    def B(self) -> MatchingGraph:
        G: nx.DiGraph[Any] = nx.DiGraph()
        G.add_nodes_from(self.indegree)
        G.add_edges_from(self.arcs)
        return MatchingGraph(G, self.indegree, self.outdegree)

    @cached_property
    def matchings(self) -> dict[Matching, list[tuple[Hashable, ...]]]:
        """Each perfect matching with its components, those with the fewest, and cheapest, first."""
        found = [(M, self.B.components(M)) for M in self.B.perfect_matchings()]
        return dict(sorted(found, key=lambda entry: (len(entry[1]), self.cost(entry[0]))))

    @cached_property
    def by_components(self) -> dict[int, list[Matching]]:
        """The perfect matchings for each number of components that occurs."""
        groups = groupby(self.matchings, key=lambda M: len(self.matchings[M]))
        return {components: list(group) for components, group in groups}

    @cached_property
    def numbers(self) -> dict[Matching, int]:
        return {M: number for number, M in enumerate(self.matchings)}

    @cached_property
    def cuts(self) -> list[Cut]:
        return sorted(self.B.cuts(), key=len)

    @cached_property
    def names(self) -> dict[Hashable, str]:
        """One character for each vertex, to fit in a subscript."""
        own = [str(v) for v in self.indegree]
        short = len(set(own)) == len(own) and all(len(name) == 1 for name in own)
        return dict(zip(self.indegree, own if short else ascii_lowercase, strict=False))

    def counting(self, M: Matching) -> list[Cut]:
        """The cuts that no edge of M crosses."""
        return [X for X in self.cuts if self.B.is_consistent(M, X)]

    def moved_across(self, cut: Cut, vertices: Collection[Hashable]) -> Cut:
        """The cut with these vertices on their other side. The first vertex stays in X."""
        first, *others = self.B.nodes
        return first, *(v for v in others if (v in cut) != (v in vertices))

    def monomials(self, polynomial: Any) -> dict[Matching, int]:
        """The coefficient of each set of edges in a polynomial of B, in the table's order."""
        terms = {
            tuple(compress(self.B.edges, powers)): int(coefficient)
            for powers, coefficient in polynomial.as_dict(native=True).items()
        }
        return dict(sorted(terms.items(), key=lambda term: self.numbers.get(term[0], 0)))

    def copy_name(self, copy: Copy, degrees: Mapping[Hashable, int]) -> str:
        v, number = copy
        return self.names[v] + (subscript(number) if degrees[v] > 1 else "")

    def edge_name(self, edge: Edge) -> str:
        return self.copy_name(edge[:2], self.outdegree) + self.copy_name(edge[2:], self.indegree)

    def word(self, vertices: Cut) -> str:
        return "".join(self.names[v] for v in vertices)

    def set_name(self, vertices: Cut) -> str:
        return "{" + ", ".join(self.names[v] for v in vertices) + "}"


class Preset(NamedTuple):
    story: str
    toy: Toy


def _example(story: str, indegree: str, outdegree: str, arcs: str = "") -> Preset:
    nodes = ascii_lowercase[: len(indegree)]
    pairs = [(arc[0], arc[1]) for arc in arcs.split()] or list(product(nodes, nodes))
    entering, leaving = (zip(nodes, map(int, side), strict=True) for side in (indegree, outdegree))
    return Preset(story, Toy(frozenset(pairs), dict(entering), dict(leaving)))


EXAMPLES = {
    "Three cities, every move": _example(
        "Six ways to leave and enter each city once. Only two of them are tours.", "111", "111"
    ),
    "A triangle": _example(
        "One matching, and it is a tour. Switch on some loops to give it rivals.",
        *("111", "111", "ab bc ca"),
    ),
    "A one-way bridge": _example(
        "A matching, but no tour. Which arc is missing?", "1111", "1111", "ab ba cd dc bc"
    ),
    "A hub": _example(
        "Every way leads through a, which is visited twice and so has two copies.",
        *("211", "211", "aa ab ba ac ca bc cb"),
    ),
    "Two cities, twice each": _example(
        "Many matchings stand for the same tour, each with a monomial of its own.", "22", "22"
    ),
    "Three cities, twice each": _example(
        "720 matchings, of which 128 fall apart and must cancel. There are still only 4 cuts.",
        *("222", "222"),
    ),
    "In differs from Out": _example(
        "As in a kernel. A block that is not square has no matching, so its P is 0.", "112", "211"
    ),
    "Five cities, every move": _example(
        "120 matchings and 16 cuts. Matchings grow as n!, but cuts only as 2ⁿ.", "11111", "11111"
    ),
    "Blank": Preset(
        "Click the faint arcs to draw a graph of your own.",
        Toy(frozenset(), dict.fromkeys("abc", 1), dict.fromkeys("abc", 1)),
    ),
}
