"""Parts of the costs that every solution pays alike, and what is left without them.

A *potential* is a charge for leaving a city, or for entering it. The degrees fix how often each
is paid, so potentials change no solution's rank, but they can hide a symmetry or a common divisor.
"""

import math

import numpy as np

from ..model.costs import Integers, Mask, integers


def potentials(costs: Integers, allowed: Mask) -> tuple[Integers, Integers]:
    """Return charges for leaving and for entering that add up to the costs on a spanning forest.

    If any charges add up to the costs of all allowed moves, these do. Sums of 4n costs must fit.
    """
    n = len(costs)
    sides = (costs, allowed), (costs.T, allowed.T)
    charges, unknown = np.zeros((2, n), costs.dtype), np.ones((2, n), bool)
    while unknown[0].any():
        side, frontier = 0, np.flatnonzero(unknown[0])[:1]
        unknown[0, frontier] = False
        while len(frontier):
            table, usable = sides[side]
            links = usable[frontier] & unknown[1 - side]
            reached = np.flatnonzero(links.any(axis=0))
            parents = frontier[links[:, reached].argmax(axis=0)]
            charges[1 - side, reached] = table[parents, reached] - charges[side, parents]
            unknown[1 - side, reached] = False
            side, frontier = 1 - side, reached
    return charges[0], charges[1]


def heights(costs: Integers, allowed: Mask) -> Integers | None:
    """Return h with c(u, v) − c(v, u) = h(u) − h(v), or None if there is none.

    It exists just if every cycle may be run backwards, and at the same cost.
    """
    corner = slice(3), slice(3)  # a first triangle tells most problems apart at once
    if len(costs) > 2 and (allowed[corner] | np.eye(3, dtype=bool)).all():
        (_, ab, ac), (ba, _, bc), (ca, cb, _) = costs[corner].tolist()
        if ab + bc + ca != ac + cb + ba:
            return None
    if not np.array_equal(allowed, allowed.T):
        return None
    costs = integers(costs, 2**59 // len(costs))
    skew = costs - costs.T
    if not skew.any():
        return np.zeros(len(costs), np.int64)
    height, _ = potentials(skew, allowed | np.eye(len(costs), dtype=bool))
    return None if ((skew != height[:, None] - height) & allowed).any() else height


def cost_steps(costs: Integers, allowed: Mask) -> tuple[int, list[int]]:
    """Return a step, and charges for leaving and then for entering that leave only its multiples.

    So any two solutions differ by a multiple of the step. On a grid, say, all tours are even.
    """
    costs = integers(costs, 2**60 // len(costs))
    leaving, entering = potentials(costs, allowed)
    step = 0
    for city in range(len(costs)):
        left_over = costs[city] - leaving[city] - entering
        if (step := math.gcd(step, *left_over[allowed[city]].tolist())) == 1:
            break
    return step or 1, [*leaving.tolist(), *entering.tolist()]
