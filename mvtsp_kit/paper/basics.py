"""Section 2: the notation that all the algorithms share.

    d         the costs: d[u][v] is that of the arc (u, v), or None for the paper's ∞
    In, Out   the indegree and the outdegree that each city must have; for a tour, both are k
    m, f, r   multiplicity functions: a Counter of arcs, so that f + m is the paper's sum
    T         an out-tree: a list of arcs (parent, child)
    delta     an out-tree sequence δ: the number of children of each city that the tree spans

Where no solution exists, a function returns None, which costs ∞.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import repeat

from ..model.numbers import Exact
from .arguments import checked

__all__ = ["cost", "finite_costs", "residual", "sequences"]

Arc = tuple[int, int]
Costs = Sequence[Sequence[Exact | None]]
Degrees = Sequence[int]
Multigraph = Counter[Arc]
Tree = list[Arc]
Delta = dict[int, int]


@checked
def cost(d: Costs, m: Mapping[Arc, int] | Tree | None) -> Exact | float:
    """d(m), exactly. It is infinite if m is None or takes a forbidden arc."""
    if m is None:
        return math.inf
    total: Exact = 0
    for (u, v), copies in _copies(m):
        if (each := d[u][v]) is None:
            return math.inf
        total += copies * each
    return total


@checked
def finite_costs(d: Costs) -> dict[Arc, Exact]:
    """The graph G of the allowed arcs, with the cost of each."""
    return {(u, v): c for u, row in enumerate(d) for v, c in enumerate(row) if c is not None}


@checked
def residual(In: Degrees, Out: Degrees, m: Mapping[Arc, int] | Tree) -> tuple[Degrees, Degrees]:
    """In' = In - indeg(m) and Out' = Out - outdeg(m): the degrees that m leaves to be met."""
    In_left, Out_left = list(In), list(Out)
    for (u, v), copies in _copies(m):
        Out_left[u] -= copies
        In_left[v] -= copies
    return In_left, Out_left


def _copies(m: Mapping[Arc, int] | Tree) -> Iterable[tuple[Arc, int]]:
    return m.items() if isinstance(m, Mapping) else zip(m, repeat(1))


@checked
def sequences(X: Iterable[int], root: int = 0) -> Iterator[Delta]:
    """Lemma 2.2: δ belongs to an out-tree on X if it adds up to |X| - 1 and δ(root) ≥ 1."""
    cities = list(X)
    arcs = len(cities) - 1
    low = {v: min(1, arcs) if v == root else 0 for v in cities}  # a lone root has no child
    return vectors(low, dict.fromkeys(cities, arcs), arcs)


def vectors(low: Delta, high: Delta, total: int) -> Iterator[Delta]:
    """Yield each δ with low ≤ δ ≤ high that adds up to `total`, in polynomial space."""
    if not sum(low.values()) <= total <= sum(high.values()):
        return
    if not low:
        yield {}
        return
    v, *others = low
    low_rest, high_rest = {u: low[u] for u in others}, {u: high[u] for u in others}
    for children in range(min(high[v], total), low[v] - 1, -1):
        for rest in vectors(low_rest, high_rest, total - children):
            yield {v: children, **rest}
