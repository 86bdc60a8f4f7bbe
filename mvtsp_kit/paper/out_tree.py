"""Lemma 6.1: the cheapest out-tree with given outdegrees, in 4^(n+o(n)) time and polynomial space.

The paper cites this from Berger et al., and the proof here is our own. Algorithm 1 takes a tree
apart along a path of n - 1 steps through its states. In place of a memo, guess the state in the
middle of the path, and solve both halves in the same way. A path of s steps has at most s · 2^s
middles, so the time obeys T(s) ≤ 2s · 2^s · T(s/2), which gives 4^n · n^O(log n).
"""

import math
from collections.abc import Iterator

from ..model.arcs import Multiplicities
from ..model.problems import Instance
from .arguments import checked, is_sequence
from .basics import Costs, Degrees, Delta, Multigraph, Tree, cost, sequences, vectors
from .dp import completed
from .instances import labelled, unpack

__all__ = ["cheapest_out_tree", "cheapest_path", "cheapest_solution", "middles", "solve"]


@checked
def cheapest_out_tree(d: Costs, delta: Delta, root: int = 0) -> Tree | None:
    """Lemma 6.1: a δ-out-tree is a path from the state δ to the root alone."""
    T = cheapest_path(d, delta, {root: 0}, root) if is_sequence(delta, root) else None
    return None if cost(d, T) == math.inf else T


@checked
def cheapest_path(d: Costs, start: Delta, end: Delta, root: int = 0) -> Tree | None:
    """The cheapest arcs that Algorithm 1 can cut off on its way from one state to another."""
    if len(start) - len(end) <= 1:  # the city that is gone hung from the one that lost a child
        return [(w, v) for v in start.keys() - end.keys() for w in end if start[w] > end[w]]
    best = None
    for middle in middles(start, end, root):
        first = cheapest_path(d, start, middle, root)
        second = cheapest_path(d, middle, end, root)
        T = None if first is None or second is None else first + second
        if cost(d, T) < cost(d, best):
            best = T
    return best


@checked
def middles(start: Delta, end: Delta, root: int = 0) -> Iterator[Delta]:
    """Lemma 5.4: after h steps, all but one of the first h + 1 zeros of δ have been cut off."""
    h = (len(start) - len(end)) // 2
    first_leaf, last_leaf = (min(v for v in S if S[v] == 0) for S in (start, end))
    # No degree falls below its final one, and the root keeps a child until the last step.
    low = {v: end.get(v, 0) for v in start} | {root: max(1, end[root])}
    for delta in vectors(low, start, total=len(start) - 1 - h):
        zeros = sorted(v for v in delta if delta[v] == 0)[: h + 1]
        for kept in zeros:
            if kept != first_leaf and last_leaf not in zeros:  # one goes first, the other stays
                yield {v: delta[v] for v in delta if v == kept or v not in zeros}


@checked
def cheapest_solution(d: Costs, In: Degrees, Out: Degrees, root: int = 0) -> Multigraph | None:
    """Steps (i) to (iii) of Section 6: Lemma 6.1 and a flow for each of the O(4^n) sequences."""
    best = None
    for delta in sequences(range(len(d)), root):
        T = cheapest_out_tree(d, delta, root)
        m = None if T is None else completed(d, In, Out, T)
        if cost(d, m) < cost(d, best):
            best = m
    return best


def solve(instance: Instance) -> Multiplicities:
    """An optimal tour in 16^(n+o(n)) time and polynomial space, the bound before Theorem 1.4."""
    d, k = unpack(instance)
    return labelled(instance, cheapest_solution(d, k, k))
