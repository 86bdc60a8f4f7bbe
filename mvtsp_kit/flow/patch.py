"""A quick first tour: join the pieces of a flow by exchanging the heads of two arcs."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .._jit.dispatch import compiled
from ..model.arcs import Arcs, added, components
from ..model.costs import Integers, Mask
from ..model.numbered import NumberedProblem

Indices = NDArray[np.int64]


def rough(costs: Integers, allowed: Mask) -> NDArray[np.float64]:
    """Return costs of 0 or more as floats for a heuristic, with inf at forbidden moves."""
    if costs.dtype == object:
        costs = costs >> max(0, int(costs.max()).bit_length() - 900)
    return np.where(allowed, costs, np.inf).astype(np.float64)


def nearest_neighbour(problem: NumberedProblem) -> Arcs | None:
    """Return a tour that makes all of a city's visits in one run, or None if it gets stuck.

    It needs no flow and no compiled code, so a run that is stopped very early still has a tour.
    """
    costs = rough(problem.costs - problem.costs.min(), problem.allowed)
    first = problem.gap or 0
    left = [city for city in range(problem.n) if city != first]
    # The last city is chosen at once, since a pinned end leaves no other.
    last = [left.pop(int(costs[left, first].argmin()))] if left else []
    order = [first]
    while left:
        order.append(left.pop(int(costs[order[-1], left].argmin())))
    repeats = {(city, city): visits - 1 for city, visits in enumerate(problem.outdegree)}
    arcs = added(repeats, dict.fromkeys(pairwise([*order, *last, first]), 1))
    return arcs if problem.is_solved_by(arcs) else None


def patch(arcs: Arcs, costs: NDArray[np.float64]) -> Arcs:
    """Return a multigraph with the same degrees, in as few pieces as greedy exchanges reach.

    With In = Out each exchange joins two pieces. Otherwise it may split one too, so callers
    must check the result.
    """
    n = len(costs)
    pieces = np.array(components(arcs, n))
    table = np.zeros((3, len(arcs) + 2 * n), dtype=np.int64)
    table[:2, : len(arcs)] = np.array(list(arcs), dtype=np.int64).reshape(-1, 2).T
    table[2, : len(arcs)] = [min(copies, n) for copies in arcs.values()]
    before = table[2].copy()
    _join_pieces(costs, pieces, table[0], table[1], table[2], len(arcs))
    table[2] -= before
    changes: Arcs = {}
    for tail, head, change in table[:, table[2] != 0].T.tolist():
        changes[tail, head] = changes.get((tail, head), 0) + change
    return added(arcs, changes)


@compiled
def _join_pieces(
    costs: NDArray[np.float64],
    pieces: Indices,
    tails: Indices,
    heads: Indices,
    copies: Indices,
    used: int,
) -> None:
    """Join the smallest piece to another in the cheapest way, until none can be joined."""
    n = len(pieces)
    sizes = np.zeros(n, np.int64)
    for city in range(n):
        sizes[pieces[city]] += 1
    while True:
        smallest = -1
        for piece in range(n):
            if sizes[piece] > 0 and (smallest < 0 or sizes[piece] < sizes[smallest]):
                smallest = piece
        if smallest < 0:
            return
        best, inner, outer = np.inf, -1, -1
        for first in range(used):
            a, b = tails[first], heads[first]
            if copies[first] > 0 and pieces[a] == smallest:
                for second in range(used):
                    c, d = tails[second], heads[second]
                    if copies[second] > 0 and pieces[c] != smallest:
                        extra = costs[a, d] + costs[c, b] - costs[a, b] - costs[c, d]
                        if extra < best:
                            best, inner, outer = extra, first, second
        if inner >= 0:
            for old, other in (inner, outer), (outer, inner):
                copies[old] -= 1
                tails[used], heads[used], copies[used] = tails[old], heads[other], 1
                used += 1
            joined = pieces[tails[outer]]
            sizes[joined] += sizes[smallest]
            for city in range(n):
                if pieces[city] == smallest:
                    pieces[city] = joined
        sizes[smallest] = 0
