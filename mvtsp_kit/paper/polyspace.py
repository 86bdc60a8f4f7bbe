"""Section 6: guess the core R of an outbranching and its leaf layers, and let a flow join them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from ..model.arcs import Multiplicities
from ..model.problems import Instance
from .arguments import checked
from .basics import Arc, Costs, Degrees, Delta, Multigraph, cost, finite_costs, residual, sequences
from .flows import Network, contraction, degree_network
from .instances import labelled, unpack
from .out_tree import cheapest_out_tree

__all__ = [
    "cheapest_solution",
    "create_network",
    "guesses",
    "layerings",
    "leaf_layers",
    "peel",
    "solve",
]

Layers = Sequence[Sequence[int]]  # L_1, ..., L_K


def leaf_layers(T: Iterable[Arc]) -> list[list[int]]:
    """L_1(T), L_2(T), ...: remove all the leaves, again and again, until only the root is left."""
    parent_of = {child: parent for parent, child in T}
    layers = []
    while leaves := sorted(parent_of.keys() - parent_of.values()):
        layers.append(leaves)
        for leaf in leaves:
            del parent_of[leaf]
    return layers


@checked
def peel(T: Sequence[Arc], root: int, K: int) -> tuple[Delta, Layers]:
    """Lemma 6.5: the guess that fits an outbranching, as δ on its core and its first K layers."""
    layers = (leaf_layers(T) + [[] for _ in range(K)])[:K]
    peeled = {v for layer in layers for v in layer}
    T_R = [(u, v) for u, v in T if v not in peeled]
    R = sorted({root, *(v for _, v in T_R)})
    return {v: sum(u == v for u, _ in T_R) for v in R}, layers


@checked
def guesses(n: int, K: int, root: int = 0) -> Iterator[tuple[list[int], list[int], Delta]]:
    """Yield each (R, L_{K+1}, δ) that meets the constraints C1 to C3."""
    others = [v for v in range(n) if v != root]
    for r in range(1, n + 1):
        for chosen in combinations(others, r - 1):
            R = [root, *chosen]
            for delta in sequences(R, root):
                L_next = [v for v in chosen if delta[v] == 0]
                if len(L_next) * K <= n - r:
                    yield R, L_next, delta


@checked
def layerings(cities: Sequence[int], K: int, least: int) -> Iterator[Layers]:
    """C4 and C5: yield each split of the cities with |L_1| ≥ ... ≥ |L_K| ≥ `least`."""
    if K == 1:
        if len(cities) >= least:
            yield [list(cities)]
        return
    for size in range(least, len(cities) // K + 1):
        for L_K in combinations(cities, size):
            rest = [v for v in cities if v not in L_K]
            for earlier in layerings(rest, K - 1, size):
                yield [*earlier, list(L_K)]


@checked
def create_network(
    d: Costs, In: Degrees, Out: Degrees, R: Collection[int], layers: Layers
) -> Network:
    """Section 6.2: one arc into each city outside R must come from R or from a later layer."""
    level = {v: i for i, layer in enumerate([*layers, R]) for v in layer}
    F = degree_network(d, In, Out)
    for v in range(len(d)):
        if v not in R:
            F.demand[v, "in"] -= 1
            F.demand[v, "connect"] = 1
    for (u, v), c in finite_costs(d).items():
        if level[u] > level[v]:
            F.arcs[(u, "out"), (v, "connect")] = c
    return F


@checked
def cheapest_solution(
    d: Costs, In: Degrees, Out: Degrees, K: int = 4, root: int = 0
) -> Multigraph | None:
    """Algorithm 2. A full flow gives a solution (Lemma 6.3), and one of them is optimal (6.4)."""
    best = None
    for R, L_next, delta in guesses(len(d), K, root):
        T_R = cheapest_out_tree(d, delta, root)
        if T_R is None:
            continue
        In_left, Out_left = residual(In, Out, T_R)
        outside = [v for v in range(len(d)) if v not in R]
        for layers in layerings(outside, K, least=len(L_next)):
            F = create_network(d, In_left, Out_left, R, layers)
            f = F.cheapest_flow()
            m = None if f is None else Counter(T_R) + contraction(f)
            if cost(d, m) < cost(d, best):
                best = m
    return best


@checked
def solve(instance: Instance, K: int = 4) -> Multiplicities:
    """Theorem 1.4: an optimal tour in polynomial space and, for K = 4, in O(7.88^n) time.

    Eight cities take seconds.
    """
    d, k = unpack(instance)
    K = min(K, len(d))  # further layers would all be empty
    return labelled(instance, cheapest_solution(d, k, k, K))
