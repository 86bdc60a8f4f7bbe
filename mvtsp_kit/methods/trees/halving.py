"""Lemma 6.1: the cheapest out-tree with given outdegrees, in 4^(n+o(n)) time and polynomial space.

Algorithm 1 takes a tree apart along a path of n - 1 steps through its states. In place of a memo,
guess the state in the middle of the path and solve both halves in the same way. A stretch of m
steps has at most C(m, m/2) vectors in its middle and m leaves for each, so the time obeys
T(m) ≤ 2m · 2^m · T(m/2), which gives 4^n · n^O(log n). Only log n stretches are open at once.

A state is a vector of outdegrees, and its next leaf. After i steps the first i + 1 zeros of the
vector are "taken": they are the i removed cities and that leaf (Lemma 5.4).

`paper.out_tree` is the version to read. Here the recursion has a stack of its own, with an entry
for each `depth`, because numba cannot cache a function that calls itself.
"""

from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled, compiled_inner
from ..._jit.halt import halted
from ...model.costs import Integers, Mask
from ...runtime.jobs import Halt
from .vectors import first_vector, next_vector

# What an open stretch does next.
_BEGIN, _GUESS, _SECOND_HALF, _COMPARE = range(4)


class _States(NamedTuple):
    """The states in use, one in each row: outdegrees, taken zeros, next leaf, and steps made."""

    vector: Integers
    taken: Mask
    leaf: Integers
    step: Integers


@compiled
def cheapest_tree(
    costs: Integers, degrees: Integers, budget: int, prune: bool, tree: Integers, halt: Halt
) -> tuple[int, int]:
    """Find the cheapest tree with these outdegrees and the root 0, if it costs under `budget`.

    Returns its cost, or else `budget`, and the number of stretches opened. Its arcs go into
    `tree`, as parent · n + child. `prune` skips guesses by a lower bound and changes no result.
    """
    n = len(degrees)
    if n == 1:
        return 0, 0
    depths = 1
    while 2 ** (depths - 1) < n - 1:
        depths += 1
    # State 0 is the first and state 1 the last; the stretch at depth d guesses state d + 2.
    vector, taken = np.zeros((depths + 2, n), np.int64), np.zeros((depths + 2, n), np.bool_)
    leaf, step = np.zeros(depths + 2, np.int64), np.zeros(depths + 2, np.int64)
    for city in range(n - 1, -1, -1):
        vector[0, city], taken[1, city] = degrees[city], True
        if degrees[city] == 0:
            leaf[0] = city
    taken[0, leaf[0]], step[1] = True, n - 1
    states = _States(vector, taken, leaf, step)
    # The stretches: their end states, least vector, best cost, and the arcs of two solutions.
    start, end = np.zeros(depths, np.int64), np.zeros(depths, np.int64)
    stage, low = np.zeros(depths, np.int64), np.zeros((depths, n), np.int64)
    best, first_half = np.zeros(depths, costs.dtype), np.zeros(depths, costs.dtype)
    arcs, trial = np.zeros((depths, n), np.int64), np.zeros((depths, n), np.int64)
    allowance = np.zeros(depths, costs.dtype)  # the budget of the half that is being solved
    children, least = np.zeros(n, np.int64), np.zeros(n, costs.dtype)
    depth, opened = 0, 1
    end[0], best[0] = 1, budget
    while depth >= 0 and not halted(halt):
        a, b, c = start[depth], end[depth], depth + 2
        if stage[depth] == _BEGIN and step[b] - step[a] == 1:
            for parent in range(n):
                if vector[a, parent] != vector[b, parent]:
                    best[depth] = min(best[depth], costs[parent, leaf[a]])
                    arcs[depth, step[a]] = parent * n + leaf[a]
            depth -= 1
            continue
        if stage[depth] == _BEGIN:
            step[c], leaf[c], stage[depth] = (step[a] + step[b]) // 2, -1, _GUESS
            for city in range(n):
                low[depth, city] = vector[b, city]
            low[depth, 0] = max(1, vector[b, 0])  # the root keeps a child until the last step
            spare = step[b] - step[c] - (low[depth, 0] - vector[b, 0])
            first_vector(vector[c], low[depth], vector[a], spare, n)
        if stage[depth] == _GUESS:
            if not _next_middle(states, low[depth], a, b, c, halt):
                depth -= 1
                continue
            allowance[depth] = budget
            if prune:
                allowance[depth] = best[depth] - _bound(costs, states, c, b, children, least)
                if _bound(costs, states, a, c, children, least) >= allowance[depth]:
                    continue
            stage[depth], start[depth + 1], end[depth + 1] = _SECOND_HALF, a, c
        else:
            for place in range(step[start[depth + 1]], step[end[depth + 1]]):
                trial[depth, place] = arcs[depth + 1, place]
            if stage[depth] == _COMPARE or (prune and best[depth + 1] == allowance[depth]):
                if stage[depth] == _COMPARE and first_half[depth] + best[depth + 1] < best[depth]:
                    best[depth] = first_half[depth] + best[depth + 1]
                    for place in range(step[a], step[b]):
                        arcs[depth, place] = trial[depth, place]
                stage[depth] = _GUESS
                continue
            first_half[depth] = best[depth + 1]
            allowance[depth] = best[depth] - first_half[depth] if prune else budget
            stage[depth], start[depth + 1], end[depth + 1] = _COMPARE, c, b
        stage[depth + 1], best[depth + 1] = _BEGIN, allowance[depth]
        depth, opened = depth + 1, opened + 1
    for place in range(n - 1):
        tree[place] = arcs[0, place]
    return best[0], opened


@compiled_inner
def _next_middle(states: _States, low: Integers, a: int, b: int, c: int, halt: Halt) -> bool:
    """Move state c on to the next one that a path from a to b can pass, if there is one."""
    vector, taken, leaf, step = states
    n = len(low)
    while not halted(halt):  # exponentially many vectors in a row can be unfit
        if leaf[c] < 0:
            wanted = step[c] + 1
            for city in range(n):
                taken[c, city] = wanted > 0 and vector[c, city] == 0
                wanted -= vector[c, city] == 0
        if not taken[c, leaf[b]]:
            for city in range(leaf[c] + 1, n):
                if taken[c, city] and not taken[a, city]:
                    leaf[c] = city
                    return True
        leaf[c] = -1
        if not next_vector(vector[c], low, vector[a]):
            break
    return False


@compiled_inner
def _bound(
    costs: Integers, states: _States, a: int, b: int, children: Integers, least: Integers
) -> int:
    """Bound the cost of the arcs between two states; `children` and `least` are scratch space.

    Each child pays for its cheapest parent, and each parent for the least that it adds to that.
    """
    vector, taken, leaf, _ = states
    number, total = 0, 0
    for child in range(len(costs)):
        if child == leaf[a] or (taken[b, child] and not taken[a, child] and child != leaf[b]):
            cheapest = -1
            for parent in range(len(costs)):
                offered = vector[a, parent] > vector[b, parent] and parent != child
                if offered and (cheapest < 0 or costs[parent, child] < cheapest):
                    cheapest = costs[parent, child]
            children[number], least[number] = child, cheapest
            number, total = number + 1, total + cheapest
    for parent in range(len(costs)):
        if vector[a, parent] > vector[b, parent]:
            extra = -1
            for place in range(number):
                added = costs[parent, children[place]] - least[place]
                if children[place] != parent and (extra < 0 or added < extra):
                    extra = added
            total += extra * int(vector[a, parent] - vector[b, parent])
    return max(0, total)
