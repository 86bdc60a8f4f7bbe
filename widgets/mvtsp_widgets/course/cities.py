"""An instance as the tree algorithms see it, and what they make of one sequence or tree."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import networkx as nx

import mvtsp_kit as mv
from mvtsp_kit.drawing.names import distinct_names
from mvtsp_kit.model import Exact
from mvtsp_kit.paper import dp, flows, polyspace
from mvtsp_kit.paper.basics import Delta, Tree, residual

MOST_CITIES = 12
VILLAGE_SEQUENCE = (2, 2, 2, 1, 1, 0, 0, 0, 0)


def villages() -> mv.Instance:
    """Nine made-up places, with their distances as costs and no visit twice in a row."""
    places = {
        "a": (20, 20, 3),
        "b": (10, 22, 3),
        "c": (31, 17, 3),
        "d": (6, 13, 2),
        "e": (38, 9, 2),
        "f": (4, 29, 1),
        "g": (0, 5, 2),
        "h": (38, 25, 1),
        "i": (45, 2, 2),
    }
    costs = [
        [None if p is q else round(math.dist(p[:2], q[:2])) for q in places.values()]
        for p in places.values()
    ]
    return mv.Instance(costs, [visits for _, _, visits in places.values()], labels=places)


@dataclass(frozen=True)
class FittingGuess:
    """The guess of Algorithm 2 that fits a tree, its network, and what they cost."""

    core: Delta
    layers: polyspace.Layers
    network: flows.Network
    flow: flows.Flow | None
    core_cost: Exact

    @property
    def flow_cost(self) -> Exact:
        return self.network.cost(self.flow or {})


class Cities:
    """The visited cities of an instance, numbered from 0, which is the root."""

    def __init__(self, instance: mv.Instance) -> None:
        if not isinstance(instance, mv.Instance):
            raise mv.InputError(f"this panel takes an Instance, not {type(instance).__name__}")
        if not instance.closed or instance.end is not None:
            raise mv.InputError("this panel takes a closed tour with no pinned end")
        kept = [city for city, visits in enumerate(instance.visits) if visits]
        if len(kept) < 2:
            raise mv.InputError("a tree with arcs needs two cities or more")
        if len(kept) > MOST_CITIES:
            raise mv.LimitError(
                f"this panel follows the algorithms step by step, on up to {MOST_CITIES} cities, "
                f"not {len(kept)}; SolverLab runs them on more"
            )
        self.instance, self.n, costs = instance, len(kept), instance.costs
        self.labels = [instance.labels[city] for city in kept]
        self.names = list(distinct_names(self.labels, width=30).values())
        self.visits = [instance.visits[city] for city in kept]
        self.costs = [[costs[u][v] for v in kept] for u in kept]

    def first_sequence(self) -> list[int]:
        """Up to two children each, as far as the visits allow."""
        degrees: list[int] = []
        for visits in self.visits:
            degrees.append(min(2, visits, self.n - 1 - sum(degrees)))
        return degrees

    def random_sequence(self, seed: int) -> list[int]:
        """Any sequence that the visits allow."""
        slots = [v for v, k in enumerate(self.visits) for _ in range(min(k, self.n) - (v == 0))]
        return self.sequence_of([0, *random.Random(seed).sample(slots, self.n - 2)])

    def sequence_of(self, parents: Iterable[int]) -> list[int]:
        children = Counter(parents)
        return [children[city] for city in range(self.n)]

    def tree_of_a_best_tour(self) -> Tree:
        moves = mv.solve(self.instance).multiplicities
        graph = nx.DiGraph([(self.labels.index(u), self.labels.index(v)) for u, v in moves])
        return list(nx.bfs_edges(graph, 0))

    def rehung(self, tree: Tree, child: int, parent: int) -> Tree:
        """The tree with `child` under another parent."""
        names = self.labels[parent], self.labels[child]
        if nx.has_path(nx.DiGraph(tree), child, parent):
            raise mv.InputError("{} hangs below {}, so it cannot be its parent".format(*names))
        if self.costs[parent][child] is None:
            raise mv.InputError("the move from {} to {} is forbidden".format(*names))
        return [(parent if v == child else u, v) for u, v in tree]

    def cost(self, tree: Tree) -> Exact:
        return sum(self.costs[u][v] or 0 for u, v in tree)

    def overdrawn(self, degrees: Sequence[int]) -> list[int]:
        """The cities with more children than visits."""
        return [city for city in range(self.n) if degrees[city] > self.visits[city]]

    def guess(self, tree: Tree, depth: int) -> FittingGuess:
        """With no layers, the network is the plain flow that completes the DP's tree."""
        core, layers = polyspace.peel(tree, 0, depth)
        left = residual(self.visits, self.visits, [(u, v) for u, v in tree if v in core])
        network = polyspace.create_network(self.costs, *left, core, layers)
        inner = dp.best_outbranching(self.costs, core, {})
        return FittingGuess(core, layers, network, network.cheapest_flow(), self.cost(inner))
