"""Section 5: the cheapest outbranching for each sequence δ, and a flow for the other moves."""

import math
from collections import Counter

from ..model.arcs import Multiplicities
from ..model.problems import Instance
from .arguments import checked
from .basics import Costs, Degrees, Delta, Multigraph, Tree, cost, residual, sequences
from .flows import cheapest_subgraph
from .instances import labelled, unpack

__all__ = ["best_outbranching", "cheapest_solution", "completed", "solve"]

Memo = dict[tuple[tuple[int, int], ...], Tree]  # by the state (S, δ), as the pairs (v, δ(v))


@checked
def best_outbranching(d: Costs, delta: Delta, memo: Memo, root: int = 0) -> Tree:
    """Algorithm 1: the cheapest δ-out-tree on S. It may cost ∞."""
    S, state = list(delta), tuple(delta.items())
    if state in memo:
        return memo[state]
    v_first = min(v for v in S if delta[v] == 0)
    if len(S) <= 2:
        best = [(root, v) for v in S if v != root]
    else:
        best = []
        for w in S:
            if delta[w] >= (2 if w == root else 1):  # the root keeps its last child
                smaller = {v: delta[v] - (v == w) for v in S if v != v_first}
                R_w = [*best_outbranching(d, smaller, memo, root), (w, v_first)]
                if not best or cost(d, R_w) < cost(d, best):
                    best = R_w
    memo[state] = best
    return best


@checked
def completed(d: Costs, In: Degrees, Out: Degrees, T: Tree) -> Multigraph | None:
    """The cheapest m that holds the tree T: a flow meets the degrees that T leaves."""
    In_left, Out_left = residual(In, Out, T)
    r = cheapest_subgraph(d, In_left, Out_left)
    return None if r is None or cost(d, T) == math.inf else Counter(T) + r


@checked
def cheapest_solution(d: Costs, In: Degrees, Out: Degrees, root: int = 0) -> Multigraph | None:
    """Lemma 5.1: all sequences share one memo, which gets O*(4^n) states (Lemma 5.4)."""
    memo: Memo = {}
    best = None
    for delta in sequences(range(len(d)), root):
        T = best_outbranching(d, delta, memo, root)
        m = completed(d, In, Out, T)
        if cost(d, m) < cost(d, best):
            best = m
    return best


def solve(instance: Instance) -> Multiplicities:
    """Theorem 1.3: an optimal tour in O*(4^n) time and space. Nine cities take seconds."""
    d, k = unpack(instance)
    return labelled(instance, cheapest_solution(d, k, k))
