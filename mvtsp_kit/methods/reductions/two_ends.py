"""An open or pinned sequence keeps the symmetry of its costs if each end has a city of its own.

The city that closes such a sequence is entered and left at different costs, which alone would
rule out the undirected search. So it becomes three: the start, the end, and a link that only
those two can reach. Every tour runs through end, link and start, in one direction or the other.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...flow.potentials import heights
from ...model.arcs import Arcs
from ...model.costs import integers
from ...model.numbered import NumberedProblem
from ...runtime.run import Reduction


def with_two_ends(problem: NumberedProblem) -> Reduction | None:
    """Return the problem with its last city split, if only that city spoils the symmetry."""
    start = problem.n - 1
    end, link, others = start + 1, start + 2, slice(start)
    if start < 2 or problem.outdegree[start] != 1:
        return None
    height = heights(problem.costs[others, others], problem.allowed[others, others])
    if height is None or heights(problem.costs, problem.allowed) is not None:
        return None
    costs = np.pad(integers(problem.costs, 2**59 // problem.n), (0, 2), "empty")
    allowed = np.pad(problem.allowed, (0, 2))
    costs[start:, start:], allowed[start, start] = 0, False
    leaving, entering = costs[start, others].copy(), costs[others, start].copy()
    costs[link], costs[:, link] = 0, 0
    costs[others, start] = leaving + height
    costs[others, end], costs[end, others] = entering, entering - height
    allowed[others, start] = problem.allowed[start, others]
    allowed[others, end] = allowed[end, others] = problem.allowed[others, start]
    allowed[link, [start, end]] = allowed[[start, end], link] = True
    visits = (*problem.outdegree, 1, 1)
    split = replace(
        problem,
        labels=tuple(range(link + 1)),
        costs=integers(costs * allowed),
        allowed=allowed,
        outdegree=visits,
        indegree=visits,
        root=None,
    )
    return Reduction(split, partial(_joined, start=start), project=partial(_split, start=start))


def _joined(arcs: Arcs, start: int) -> Arcs:
    end, link = start + 1, start + 2
    if (start, link) in arcs:
        arcs = {(head, tail): copies for (tail, head), copies in arcs.items()}
    return {
        (tail, start if head == end else head): copies
        for (tail, head), copies in arcs.items()
        if link not in (tail, head)
    }


def _split(arcs: Arcs, start: int) -> Arcs:
    end, link = start + 1, start + 2
    moved = {(tail, end if head == start else head): m for (tail, head), m in arcs.items()}
    return moved | {(end, link): 1, (link, start): 1}
