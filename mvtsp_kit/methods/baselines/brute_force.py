"""Trying every tour: the definition of the problem, as a program."""

import math
from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled
from ...model.arcs import Arcs
from ...model.costs import Integers
from ...runtime import fitted
from ...runtime.ceilings import Prices, duration, priced, total_moves
from ...runtime.run import Run
from ...runtime.task import OPTIMAL, Estimate, Guarantee, Task

_SLICE_SECONDS = 0.002  # short enough for a stop even while the loop runs as plain Python
_COUNTLESS = 10**300


class _Path(NamedTuple):
    """The stops chosen so far, the cost up to each, their moves, and the visits still owed."""

    stops: Integers
    spent: Integers
    moves: Integers
    owed: Integers


def estimate(task: Task) -> Estimate:
    tours, length, prices = _count_tours(task), total_moves(task), priced(task, terms=2)
    # From one tour to the next, about this many stops at the end change.
    changed = 3 * length // (length - max(task.outdegree.tolist()))
    seconds = duration(tours * changed, _step_seconds(prices))
    return Estimate(tours, "tours", seconds, length * (8 + prices.bytes_each))


def solve(task: Task, run: Run) -> Guarantee:
    """Price all (ℓ - 1)! / ∏k! orders of the ℓ - 1 stops after the first; `stats` counts them.

    It prunes nothing and takes no kernel, so it reaches about 13 stops in all.
    """
    prices, length, total = priced(task, terms=2), total_moves(task), _count_tours(task)
    owed = task.outdegree.astype(np.int64)
    owed[0] -= 1
    stops, spent = np.zeros(length + 1, np.int64), np.zeros(length, prices.costs.dtype)
    path = _Path(stops, spent, np.zeros((task.n, task.n), np.int64), owed)
    best_moves = path.moves.copy()
    walk, steps = prices.runnable(_walk), math.ceil(_SLICE_SECONDS / _step_seconds(prices))
    place, best = 1, prices.ceiling
    while place:
        run.report("tours", run.stats["tours"], total if total < _COUNTLESS else None)
        place, cost, tours = walk(prices.costs, path, best_moves, place, best, steps)
        run.stats["tours"] += tours
        if cost < best:
            best = cost
            run.offer(_arcs(best_moves))
    return OPTIMAL


def _arcs(moves: Integers) -> Arcs:
    return {(tail, head): moves.item(tail, head) for tail, head in np.argwhere(moves).tolist()}


def _count_tours(task: Task) -> int:
    """Count the tours from city 0, or give up with a lower bound when they are countless."""
    first, *others = task.outdegree.tolist()
    tours, placed = 1, 0
    for visits in sorted([first - 1, *others], reverse=True):
        if tours < _COUNTLESS:
            tours *= math.comb(min(placed + visits, _COUNTLESS), min(visits, placed, 1000))
        placed += visits
    return tours


def _step_seconds(prices: Prices) -> float:
    crowding = 1 + len(prices.costs) / fitted.BRUTE_FORCE_DOUBLING_CITIES
    return fitted.BRUTE_FORCE_STEP_SECONDS * crowding * prices.slowdown


@compiled
def _walk(
    costs: Integers, path: _Path, best_moves: Integers, place: int, best: int, steps: int
) -> tuple[int, int, int]:
    """Go on with a depth-first search. Return its place (0 at the end), best cost and new tours.

    The stops before `place` are chosen, and `stops[place]` is the next city to try there.
    """
    stops, spent, moves, owed = path
    n, tours = len(costs), 0
    while place and steps:
        steps -= 1
        last, city = stops[place - 1], stops[place]
        while city < n and not owed[city]:
            city += 1
        if city < n:
            owed[city] -= 1
            moves[last, city] += 1
            # A sum that has reached the best cost stays there, so that it cannot overflow.
            spent[place] = min(best, spent[place - 1] + costs[last, city])
            stops[place], stops[place + 1] = city, 0
            place += 1
            continue
        if place == len(spent):
            tours += 1
            if spent[place - 1] + costs[last, 0] < best:
                best = spent[place - 1] + costs[last, 0]
                for tail in range(n):
                    for head in range(n):
                        best_moves[tail, head] = moves[tail, head]
                best_moves[last, 0] += 1
        place -= 1
        if place:
            owed[last] += 1
            moves[stops[place - 1], last] -= 1
            stops[place] += 1
    return place, best, tours
